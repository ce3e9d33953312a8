//! A run as the table that a student draws by hand, in the width that there is.

use std::collections::BTreeSet;

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::trace::{KEPT_STEPS, Step, Trace};
use cobegin_runtime::steps::view::CellKind;
use unicode_width::UnicodeWidthStr;

use super::style::{GAP, Style, counted, folded, line, padded, shortened};
use crate::clients;

/// With more processes than this, a table has one column for all.
const MOST_COLUMNS: usize = 5;
/// Fewer repeated steps than this are shown, not folded.
const FOLDED: usize = 4;
const ACTION_WIDTH: usize = 120;
/// With less room than this beside the steps, what they change goes under them.
const CHANGES_WIDTH: usize = 22;

enum Row<'t> {
    Step(usize, &'t Step),
    Remark(String),
}

struct Table<'t> {
    manifest: &'t Manifest,
    trace: &'t Trace,
    style: Style,
    /// The widths of a step's number and of its line's.
    number_width: usize,
    line_width: usize,
    /// Each process with the width of its column. None if all share one.
    columns: Vec<(usize, usize)>,
    /// Of the shared columns.
    name_width: usize,
    action_width: usize,
}

/// A table of more than `most` rows loses its middle.
pub fn table(manifest: &Manifest, trace: &Trace, style: Style, most: usize) -> String {
    let mut rows = rows(trace);
    if rows.len() > most {
        let left_out = counted((rows.len() - most) as u64, "row");
        let remark = Row::Remark(format!("{left_out} not shown; `cobegin replay` shows all"));
        rows.splice(most / 4..rows.len() - most * 3 / 4, [remark]);
    }
    let steps =
        rows.iter().filter_map(|row| if let Row::Step(number, step) = row { Some((*number, *step)) } else { None });
    let steps = Vec::from_iter(steps);
    if steps.is_empty() {
        return String::new();
    }

    let table = Table::fit(manifest, trace, style, &steps);
    let mut text = table.heading(steps.iter().any(|(_, step)| !table.changes(step).is_empty()));
    for row in &rows {
        text += &match row {
            Row::Step(number, step) => table.step(*number, step),
            Row::Remark(remark) => {
                let remark = style.wrapped(&format!("{}--- {remark} ---", padded("", table.number_width + 2 * GAP)));
                style.doubtful(remark.trim_end()) + "\n"
            }
        };
    }
    text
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

impl<'t> Table<'t> {
    fn fit(manifest: &'t Manifest, trace: &'t Trace, style: Style, steps: &[(usize, &Step)]) -> Self {
        let widest = |width: &dyn Fn(&Step) -> usize| steps.iter().map(|(_, step)| width(step)).max().unwrap_or(0);
        let mut table = Table {
            manifest,
            trace,
            style,
            number_width: steps[steps.len() - 1].0.to_string().len(),
            line_width: widest(&|step| manifest.site(step.site).line.to_string().len()),
            columns: Vec::new(),
            name_width: widest(&|step| trace.processes[step.process].width()).max("process".len()).min(style.width / 3),
            action_width: 0,
        };

        let cell_width = |step: &Step| table.line_width + GAP + table.action(step).width();
        let column = |process: usize| {
            let width = widest(&|step| if step.process == process { cell_width(step) } else { 0 });
            (process, width.max(trace.processes[process].width()))
        };
        let processes = BTreeSet::from_iter(steps.iter().map(|(_, step)| step.process));
        let columns = Vec::from_iter(processes.iter().copied().take(MOST_COLUMNS).map(column));
        let action_width = widest(&cell_width).max("line and step".len());

        let room = style.width.saturating_sub(GAP + table.number_width);
        if columns.len() == processes.len() && columns.iter().map(|(_, width)| GAP + width).sum::<usize>() <= room {
            table.columns = columns;
        }
        table.action_width = action_width.min(room.saturating_sub(table.name_width + 2 * GAP));
        table
    }

    /// The cells of a row, after its number, with `own` in the column of `process`.
    fn cells(&self, process: usize, name: &str, own: &str) -> Vec<String> {
        if self.columns.is_empty() {
            return vec![padded(&shortened(name, self.name_width), self.name_width), padded(own, self.action_width)];
        }
        self.columns.iter().map(|&(other, width)| padded(if other == process { own } else { "" }, width)).collect()
    }

    /// The width that is left for a column of changes, if it is enough.
    fn room_beside(&self) -> Option<usize> {
        let used: usize = self.cells(0, "", "").iter().map(|cell| GAP + cell.len()).sum();
        self.style.width.checked_sub(2 * GAP + self.number_width + used).filter(|&room| room >= CHANGES_WIDTH)
    }

    fn heading(&self, has_changes: bool) -> String {
        let mut cells = vec![padded("", self.number_width)];
        if self.columns.is_empty() {
            cells.extend(self.cells(0, "process", "line and step"));
        }
        cells.extend(self.columns.iter().map(|&(process, width)| padded(&self.trace.processes[process], width)));
        cells.extend(self.room_beside().filter(|_| has_changes).map(|_| "changes".into()));
        line(&[self.style.strong(cells.join("  ").trim_end())])
    }

    fn action(&self, step: &Step) -> String {
        // The verdict gives the reason in full.
        let is_last = std::ptr::eq(step, &self.trace.steps[self.trace.steps.len() - 1]) && self.trace.failure.is_some();
        match step.action.split_once("fails: ").filter(|_| is_last) {
            Some((before, _)) => shortened(&format!("{before}fails"), ACTION_WIDTH),
            None => shortened(&step.action, ACTION_WIDTH),
        }
    }

    /// What a step has changed, unless it says so itself.
    fn changes(&self, step: &Step) -> Vec<String> {
        let mut changes = Vec::new();
        for (cell, content) in &step.changes.cells {
            let cell = &self.trace.cells[*cell];
            let is_said =
                cell.kind == CellKind::Variable && step.action.contains(&format!("{} := {content}", cell.name));
            let is_element = cell.kind == CellKind::Variable
                && step.action.starts_with(&format!("{}[", cell.name))
                && self.room_beside().is_none();
            let sign = if matches!(cell.kind, CellKind::Variable | CellKind::Semaphore) { " =" } else { ":" };
            changes.extend((!is_said && !is_element).then(|| format!("{}{sign} {content}", cell.name)));
        }
        changes
    }

    fn step(&self, number: usize, step: &Step) -> String {
        let (site, name) = (self.manifest.site(step.site), &self.trace.processes[step.process]);
        let is_written = self.manifest.sources[site.file as usize].name != clients::FILE;
        let place = format!("{:>1$}", if is_written { site.line.to_string() } else { String::new() }, self.line_width);
        let own_width =
            self.columns.iter().find(|column| column.0 == step.process).map_or(self.action_width, |it| it.1);
        let actions = folded(&self.action(step), own_width.saturating_sub(self.line_width + GAP));

        let mut rows: Vec<Vec<String>> = Vec::new();
        for (position, action) in actions.iter().enumerate() {
            let (number, name, place) = match position {
                0 => (number.to_string(), &**name, &*place),
                _ => (String::new(), "", ""),
            };
            rows.push(vec![format!("{number:>0$}", self.number_width)]);
            rows[position].extend(self.cells(
                step.process,
                name,
                &format!("{}  {action}", padded(place, self.line_width)),
            ));
        }

        let Some(room) = self.room_beside() else {
            return rows.iter().map(|row| line(row)).collect::<String>() + &self.changes_below(step);
        };
        let blank = Vec::from_iter(rows[0].iter().map(|cell| padded("", cell.width())));
        for (position, changes) in joined(self.changes(step), room).into_iter().enumerate() {
            rows.resize(rows.len().max(position + 1), blank.clone());
            rows[position].push(self.style.faint(&changes));
        }
        rows.iter().map(|row| line(row)).collect()
    }

    fn changes_below(&self, step: &Step) -> String {
        let before = self.columns.iter().take_while(|column| column.0 != step.process).map(|(_, width)| GAP + width);
        let start = if self.columns.is_empty() { GAP + self.name_width } else { before.sum() };
        let indent = (self.number_width + start + self.line_width + 3 * GAP).min(self.style.width / 2);
        let lines = joined(self.changes(step), self.style.width - indent - GAP);
        lines.iter().map(|changes| line(&[padded("", indent) + &self.style.faint(changes)])).collect()
    }
}

/// As many to a line as fit.
fn joined(changes: Vec<String>, room: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for change in changes {
        match lines.last_mut() {
            Some(last) if last.width() + 2 + change.width() <= room => *last += &format!("; {change}"),
            _ => lines.extend(folded(&without_its_middle(&change, 2 * room), room)),
        }
    }
    lines
}

/// A queue changes at its ends.
fn without_its_middle(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.into();
    }
    let tail = text.char_indices().rev().nth(width / 2).map_or(0, |(at, _)| at);
    shortened(text, width / 2) + &text[tail..]
}
