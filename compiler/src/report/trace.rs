//! A run as the table that a student draws by hand.

use std::collections::BTreeSet;

use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::{KEPT_STEPS, Step, Trace};
use cobegin_runtime::steps::view::CellKind;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::style::{Style, aligned, counted, line, padded, shortened};
use super::values;

/// With more processes than this, a table has one column for all.
const MOST_COLUMNS: usize = 5;
/// Fewer repeated steps than this are shown, not folded.
const FOLDED: usize = 4;
const ACTION_WIDTH: usize = 64;

enum Row<'t> {
    Step(usize, &'t Step),
    Remark(String),
}

pub fn steps_json(manifest: &Manifest, trace: &Trace) -> Value {
    let step = |step: &Step| {
        let site = manifest.site(step.site);
        json!({"process": trace.processes[step.process], "line": site.line, "action": step.action, "file": manifest.sources[site.file as usize].name})
    };
    trace.steps.iter().map(step).collect()
}

pub fn json(manifest: &Manifest, trace: &Trace) -> Value {
    let mut document = json!({"status": trace.status.name(), "variables": values::json(&trace.variables), "output": trace.output, "steps": steps_json(manifest, trace)});
    trace.failure.iter().for_each(|failure| document["message"] = failure.render(manifest).into());
    trace.cycle_from.iter().for_each(|&start| document["cycle_from"] = start.into());
    if trace.omitted > 0 {
        document["steps_omitted"] = trace.omitted.into();
    }
    document
}

/// The steps, with those that only repeat a spin folded away.
fn rows(trace: &Trace) -> Vec<Row<'_>> {
    let (mut rows, mut seen, mut repeats) = (Vec::new(), BTreeSet::new(), Vec::new());
    fn flush<'t>(rows: &mut Vec<Row<'t>>, repeats: &mut Vec<Row<'t>>) {
        if repeats.len() >= FOLDED {
            *repeats =
                vec![Row::Remark(format!("{} of the same busy-waiting", counted(repeats.len() as u64, "more step")))];
        }
        rows.append(repeats);
    }
    for (position, step) in trace.steps.iter().enumerate() {
        let is_gap = position == KEPT_STEPS && trace.omitted > 0;
        if trace.cycle_from == Some(position) || is_gap {
            flush(&mut rows, &mut repeats);
            rows.push(Row::Remark(if is_gap {
                format!("{} not shown", counted(trace.omitted as u64, "step"))
            } else {
                "from here on, for ever".into()
            }));
            seen.clear();
        }
        let row = Row::Step(position + 1 + if position >= KEPT_STEPS { trace.omitted } else { 0 }, step);
        if !step.quiet {
            seen.retain(|(process, _, _)| *process != step.process);
        }
        if step.quiet && !seen.insert((step.process, step.site, &step.action)) {
            repeats.push(row);
        } else {
            flush(&mut rows, &mut repeats);
            rows.push(row);
        }
    }
    flush(&mut rows, &mut repeats);
    rows
}

/// What a step changed, in lines no wider than `room`. There is at least one.
fn effects(trace: &Trace, step: &Step, room: usize) -> Vec<String> {
    let change = |(cell, content): &(usize, cobegin_runtime::steps::view::Content)| {
        let cell = &trace.cells[*cell];
        format!(
            "{}{} {content}",
            cell.name,
            if matches!(cell.kind, CellKind::Variable | CellKind::Semaphore) { " =" } else { ":" }
        )
    };
    let mut lines = vec![String::new()];
    for change in step.changes.cells.iter().map(change).map(|change| shortened(&change, room)) {
        match lines.last_mut() {
            Some(last) if last.is_empty() => *last = change,
            Some(last) if last.width() + 2 + change.width() <= room => *last += &format!(", {change}"),
            _ => lines.push(change),
        }
    }
    lines
}

/// A table of more than `most` rows loses its middle.
pub fn table(manifest: &Manifest, trace: &Trace, style: Style, most: usize) -> String {
    let mut rows = rows(trace);
    if rows.len() > most {
        let left_out = Row::Remark(format!(
            "{} not shown; `cobegin replay` shows all",
            counted((rows.len() - most) as u64, "row")
        ));
        rows.splice(most / 4..rows.len() - most * 3 / 4, [left_out]);
    }
    let steps =
        || rows.iter().filter_map(|row| if let Row::Step(number, step) = row { Some((*number, *step)) } else { None });
    let Some(digits) = steps().map(|(_, step)| manifest.site(step.site).line.to_string().len()).max() else {
        return String::new();
    };
    let processes = Vec::from_iter(BTreeSet::from_iter(steps().map(|(_, step)| step.process)));
    let action = |step: &Step| {
        // The end of the report gives the reason in full.
        let action = step
            .action
            .split_once("fails: ")
            .filter(|_| std::ptr::eq(step, &trace.steps[trace.steps.len() - 1]) && trace.failure.is_some());
        let action = action.map_or(step.action.clone(), |(before, _)| format!("{before}fails"));
        format!("{:>digits$}  {}", manifest.site(step.site).line, shortened(&action, ACTION_WIDTH))
    };
    let widest = |process: usize| {
        steps()
            .filter(|it| it.1.process == process)
            .map(|it| action(it.1).width())
            .fold(trace.processes[process].width(), usize::max)
    };
    let side_by_side = processes.len() <= MOST_COLUMNS
        && processes.iter().map(|&process| widest(process) + 2).sum::<usize>() + 24 <= style.width;
    let mut cells = vec![vec![String::new()]];
    if side_by_side {
        cells[0].extend(processes.iter().map(|&process| trace.processes[process].clone()));
    } else {
        cells[0].extend(["process".into(), "line and step".into()]);
    }
    for (number, step) in steps() {
        let mut row = vec![number.to_string()];
        if side_by_side {
            row.extend(
                processes.iter().map(|&process| if process == step.process { action(step) } else { String::new() }),
            );
        } else {
            row.extend([trace.processes[step.process].clone(), action(step)]);
        }
        cells.push(row);
    }
    let mut cells = aligned(&cells, &[0]).into_iter();
    let heading = cells.next().unwrap_or_default();
    let (margin, room) =
        (padded("", heading[0].len()), style.width.saturating_sub(heading.join("  ").width() + 4).max(30));
    let last = if steps().any(|(_, step)| !step.changes.cells.is_empty()) { "changes" } else { "" };
    let mut text = line(&[style.strong(format!("{}  {last}", heading.join("  ")).trim_end())]);
    for row in &rows {
        text += &match row {
            Row::Step(_, step) => {
                let own = cells.next().unwrap_or_default().join("  ");
                let starts = [own.clone()].into_iter().chain(std::iter::repeat(padded("", own.width())));
                starts
                    .zip(effects(trace, step, room))
                    .map(|(start, effect)| line(&[start, style.faint(&effect)]))
                    .collect()
            }
            Row::Remark(remark) => line(&[margin.clone(), style.doubtful(&format!("--- {remark} ---"))]),
        };
    }
    text
}

/// How the run ended, in a sentence.
pub fn summary(trace: &Trace) -> String {
    match (trace.status, &trace.failure) {
        (_, Some(failure)) => failure.headline.clone(),
        (Status::Finished, _) if trace.variables.is_empty() => "The program has finished.".into(),
        (Status::Finished, _) => format!("The program has finished, with {}.", values::listed(&trace.variables)),
        _ if trace.cycle_from.is_some() => "The last part can repeat for ever.".into(),
        _ => "The run was cut here, before its end.".into(),
    }
}

pub fn ending(manifest: &Manifest, trace: &Trace, style: Style) -> String {
    let notes: String = trace.unreceived.iter().map(|line| format!("note: {line}\n")).collect();
    match &trace.failure {
        Some(failure) => format!(
            "\n{}{notes}",
            failure.render(manifest).replacen(&failure.headline, &style.bad(&failure.headline), 1)
        ),
        None => format!("\n{}\n{notes}", summary(trace)),
    }
}
