//! The four disciplines side by side.

use cobegin_runtime::waits::list;

use super::{Verification, cell, title};
use crate::report::style::{Style, aligned, grouped, line};
use crate::verdicts::Verdict;

fn name(result: &Verification) -> String {
    result.discipline.map_or(String::new(), |discipline| discipline.name().to_uppercase())
}

pub fn comparison_heading(all: &[Verification]) -> String {
    let under = |test: &dyn Fn(&Verification) -> bool, opening: &str| {
        let titles = all.iter().filter(|it| test(it)).filter_map(|it| Some(it.discipline?.title().to_owned()));
        let titles = Vec::from_iter(titles);
        (!titles.is_empty()).then(|| format!("{opening} under {}.", list(&titles)))
    };
    let sentences = [
        under(&|it| !it.counterexamples.is_empty(), "The program can go wrong"),
        under(&|it| it.counterexamples.is_empty() && !it.verdicts.is_complete(), "There is no verdict"),
        under(&|it| it.counterexamples.is_empty() && it.verdicts.is_complete(), "All that was checked holds"),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

/// The disciplines against the properties, and the first counterexample of each.
pub fn comparison(all: &[Verification], style: Style) -> String {
    let mut text = style.strong(style.wrapped(&comparison_heading(all)).trim_end()) + "\n";
    text += &format!("{}\n{}", all[0].own_clients(style), table(all, style));

    let mut shared = all[0].remarks();
    shared.retain(|remark| all.iter().all(|result| result.remarks().contains(remark)));
    for result in all {
        let mut own = Vec::from_iter(result.stopped().into_iter().chain(result.remarks()));
        own.retain(|remark| !shared.contains(remark));
        let mut section: String = own.iter().map(|remark| style.wrapped(remark)).collect();
        if let Some(shown) = result.counterexamples.first() {
            section +=
                &format!("{}\n{}", style.bad(style.wrapped(&shown.title).trim_end()), result.evidence(shown, style));
        }
        if !section.is_empty() {
            text += &format!("\n{}\n{section}", style.strong(&format!("Under {}", name(result))));
        }
    }

    shared.extend(all[0].unchecked());
    text.extend((!shared.is_empty()).then_some('\n'));
    text.extend(shared.iter().map(|remark| style.wrapped(remark)));
    text
}

fn table(all: &[Verification], style: Style) -> String {
    let row = |title: &str, cell: &dyn Fn(&Verification) -> String| {
        Vec::from_iter([title.to_owned()].into_iter().chain(all.iter().map(cell)))
    };
    let verdict =
        |result: &Verification, at: usize| result.verdicts.properties().nth(at).map_or(Verdict::Unknown, |it| it.1);
    let mut rows = vec![row("", &name)];
    for (at, (property, _)) in all[0].verdicts.properties().enumerate() {
        rows.push(row(title(property), &|result| cell(property, verdict(result, at)).into()));
    }
    let properties = 1..rows.len();
    rows.extend(all[0].overtaking().map(|_| row("Overtaking", &|result| result.overtaking().unwrap_or_default())));
    rows.push(row("Ways to finish", &|result| grouped(result.verdicts.findings.outcomes.len() as u64)));
    rows.push(row("States", &|result| grouped(result.verdicts.findings.states)));

    let mut text = String::new();
    for (position, mut cells) in aligned(&rows, &[]).into_iter().enumerate() {
        for (cell, result) in cells[1..].iter_mut().zip(all).filter(|_| properties.contains(&position)) {
            *cell = match verdict(result, position - 1) {
                Verdict::Holds => style.good(cell),
                Verdict::Violated => style.bad(cell),
                Verdict::Unknown => style.doubtful(cell),
            };
        }
        text += &line(&cells);
    }
    text
}
