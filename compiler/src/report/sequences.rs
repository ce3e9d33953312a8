//! The interleavings of `verify --list`, each as a table with the values after every step.

use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::Trace;
use cobegin_runtime::steps::view::CellKind;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::style::{GAP, Style, aligned, folded, line};
use super::{trace, values};

/// The column that says what a step does, and the least room that will do for it.
const STEP: usize = 3;
const NARROWEST_STEP: usize = 20;

pub struct Sequence {
    pub token: String,
    pub trace: Trace,
}

/// The variables and the semaphores, and what each holds at the start and after each step.
fn states(trace: &Trace) -> (Vec<&str>, Vec<Vec<String>>) {
    let is_shown = |&cell: &usize| matches!(trace.cells[cell].kind, CellKind::Variable | CellKind::Semaphore);
    let shown = Vec::from_iter((0..trace.cells.len()).filter(is_shown));
    let (mut now, mut rows) = (vec![String::new(); trace.cells.len()], Vec::new());
    for changes in [&trace.start].into_iter().chain(trace.steps.iter().map(|step| &step.changes)) {
        changes.cells.iter().for_each(|(cell, content)| now[*cell].clone_from(&content.value));
        rows.push(shown.iter().map(|&cell| now[cell].clone()).collect());
    }
    (shown.iter().map(|&cell| &*trace.cells[cell].name).collect(), rows)
}

pub fn json(manifest: &Manifest, all: &[Sequence]) -> Value {
    let one = |Sequence { token, trace }: &Sequence| {
        let (mut document, (names, rows)) = (trace::json(manifest, trace), states(trace));
        for (number, row) in rows.into_iter().skip(1).enumerate() {
            document["steps"][number]["values"] = names.iter().copied().zip(row).collect();
        }
        document["schedule"] = token.clone().into();
        document
    };
    all.iter().map(one).collect()
}

/// `count` is in digits or `infinite`, unless the search did not finish.
pub fn text(manifest: &Manifest, all: &[Sequence], count: Option<&str>, style: Style) -> String {
    let (shown, has_end) =
        (all.len(), all.iter().any(|it| it.trace.status != Status::Cut && it.trace.cycle_from.is_none()));
    let heading = match count {
        Some("1") => "There is one interleaving.".into(),
        Some(count) if count == shown.to_string() => format!("There are {count} interleavings."),
        Some("infinite") if has_end => {
            "There are infinitely many interleavings. The list has only runs that never come back to a state.".into()
        }
        Some("infinite") => {
            "There are infinitely many interleavings. None was seen to end, so the list has the starts of some.".into()
        }
        Some(count) if shown == 1 => {
            format!("There are {count} interleavings. The first is shown, and `--list=N` asks for more.")
        }
        Some(count) => {
            format!("There are {count} interleavings. The first {shown} are shown, and `--list=N` asks for more.")
        }
        None => {
            "The interleavings could not be counted, since the search did not finish. The list has the first.".into()
        }
    };

    let mut text = format!("\n{}", style.wrapped(&heading));
    for (Sequence { trace, .. }, number) in all.iter().zip(1..) {
        text += &format!("\n{}\n{}", style.strong(&format!("Interleaving {number}")), table(manifest, trace, style));
        text += &style.wrapped(&format!("  Result: {}", result(trace)));
    }
    text
}

/// With too many variables for a column each, it shows only what each step changes.
fn table(manifest: &Manifest, trace: &Trace, style: Style) -> String {
    let (names, states) = states(trace);
    let mut rows = vec![Vec::from_iter(["", "process", "line", "step"].into_iter().chain(names).map(String::from))];
    for (number, values) in states.into_iter().enumerate() {
        let step = match number.checked_sub(1).map(|at| &trace.steps[at]) {
            Some(step) => {
                let line = manifest.site(step.site).line;
                [number.to_string(), trace.processes[step.process].clone(), line.to_string(), step.action.clone()]
            }
            None => ["", "", "", "at the start"].map(String::from),
        };
        rows.push(step.into_iter().chain(values).collect());
    }

    let widths = Vec::from_iter(aligned(&rows, &[])[0].iter().map(|cell| cell.width() + GAP));
    let room = (style.width + widths[STEP]).saturating_sub(widths.iter().sum::<usize>() + GAP);
    if room < NARROWEST_STEP {
        return trace::table(manifest, trace, style, usize::MAX);
    }

    let mut broken = Vec::new();
    for mut row in rows {
        let mut parts = folded(&row[STEP], room).into_iter();
        row[STEP] = parts.next().unwrap_or_default();
        broken.push(row);
        broken.extend(parts.map(|part| [vec![String::new(); STEP], vec![part]].concat()));
    }
    aligned(&broken, &[0, 2]).iter().map(|row| line(row)).collect()
}

fn result(trace: &Trace) -> String {
    match (trace.status, trace.cycle_from) {
        (Status::Finished, _) => values::contrasted(&[(&trace.variables, &trace.output)]).0.concat(),
        (Status::Cut, Some(start)) => format!("from step {} on, it can repeat for ever", start + 1),
        _ => trace::summary(trace),
    }
}
