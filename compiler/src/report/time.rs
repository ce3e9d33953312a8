//! The table of `time`, and what can honestly be concluded from it.

use serde_json::{Value, json};

use super::style::{Style, aligned, bar, line};
use crate::check::Define;

/// Below this many seconds, starting threads is most of what is measured.
const TOO_SMALL: f64 = 0.002;
const BAR_WIDTH: usize = 24;

pub struct Timings {
    /// By size, then by subject, each subject's sequential row first.
    pub rows: Vec<Row>,
    pub has_affinity: bool,
}

pub struct Row {
    pub subject: String,
    pub defines: Vec<(String, Define)>,
    pub sequential: bool,
    pub cpus: usize,
    pub seconds: Vec<f64>,
    pub agrees: bool,
    /// Whether the subject starts more than one process.
    pub has_processes: bool,
}

impl Row {
    pub fn median(&self) -> f64 {
        let mut sorted = self.seconds.clone();
        sorted.sort_by(f64::total_cmp);
        f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2]).max(1e-9)
    }

    pub(super) fn is_too_small(&self) -> bool {
        self.median() < TOO_SMALL
    }

    pub fn spread(&self) -> (f64, f64) {
        self.seconds.iter().fold((f64::MAX, 0.0), |(least, most), &it| (least.min(it), most.max(it)))
    }

    pub fn size(&self) -> String {
        self.defines.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }

    pub fn title(&self) -> String {
        let subject = if self.subject == "program" { "the program".into() } else { format!("`{}`", self.subject) };
        if self.defines.is_empty() { subject } else { format!("{subject} with {}", self.size()) }
    }

    pub fn mode(&self) -> String {
        if self.sequential {
            "sequentially".into()
        } else {
            format!("on {} CPU{}", self.cpus, if self.cpus == 1 { "" } else { "s" })
        }
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.2} s"),
        0.001.. => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{:.0} µs", seconds * 1e6),
    }
}

/// The slope of the least-squares line through the logarithms.
fn exponent(points: &[(f64, f64)]) -> Option<f64> {
    let logs: Vec<(f64, f64)> = points.iter().map(|(size, seconds)| (size.ln(), seconds.ln())).collect();
    let mean = logs.iter().map(|it| it.0).sum::<f64>() / logs.len() as f64;
    let variance: f64 = logs.iter().map(|(x, _)| (x - mean).powi(2)).sum();
    Some(logs.iter().map(|(x, y)| (x - mean) * y).sum::<f64>() / variance)
        .filter(|slope| slope.is_finite() && variance > 1e-9)
}

impl Timings {
    /// The rows of each subject at each size.
    pub fn groups(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|_, next| !next.sequential)
    }

    /// The one constant that takes several values, if there is just one.
    pub fn varied(&self) -> Option<(usize, &str)> {
        let first = &self.rows.first()?.defines;
        let mut varied = (0..first.len()).filter(|&at| self.rows.iter().any(|row| row.defines[at] != first[at]));
        varied.next().filter(|_| varied.next().is_none()).map(|at| (at, &*first[at].0))
    }

    /// For each subject in each mode, its first row, and its time at each size.
    pub fn series(&self) -> Vec<(&Row, Vec<(f64, f64)>)> {
        let Some((at, _)) = self.varied() else { return Vec::new() };
        let point = |row: &Row| match row.defines[at].1 {
            Define::Integer(size @ 1..) => Some((size as f64, row.median())),
            Define::Real(size) if size > 0.0 => Some((size, row.median())),
            _ => None,
        };
        let like = |first: &Row, row: &Row| {
            (&row.subject, row.sequential, row.cpus) == (&first.subject, first.sequential, first.cpus)
        };
        let firsts = self.rows.iter().take_while(|row| row.defines == self.rows[0].defines);
        firsts
            .map(|first| (first, self.rows.iter().filter(|row| like(first, row)).filter_map(point).collect()))
            .collect()
    }

    pub fn json(&self) -> Value {
        let define = |(name, value): &(String, Define)| {
            (name.clone(), serde_json::from_str(&value.to_string()).unwrap_or_else(|_| Value::from(value.to_string())))
        };
        let mode = |row: &Row| if row.sequential { "sequential" } else { "concurrent" };
        let row = |row: &Row, sequential: &Row| {
            let speedup = sequential.median() / row.median();
            json!({"subject": row.subject, "defines": Value::from_iter(row.defines.iter().map(define)), "mode": mode(row), "cpus": row.cpus,
                "seconds": {"median": row.median(), "min": row.spread().0, "max": row.spread().1}, "speedup": speedup, "efficiency": speedup / row.cpus as f64, "agrees": row.agrees})
        };
        let rows: Vec<Value> = self.groups().flat_map(|group| group.iter().map(|it| row(it, &group[0]))).collect();
        let growth = |(row, points): (&Row, Vec<(f64, f64)>)| {
            Some(json!({"subject": row.subject, "mode": mode(row), "cpus": row.cpus, "exponent": exponent(&points)?}))
        };
        json!({"rows": rows, "growth": Vec::from_iter(self.series().into_iter().filter_map(growth)), "notes": self.remarks()})
    }

    /// A heading, then the cells of each row.
    pub fn cells(&self) -> Vec<Vec<String>> {
        let mut cells = vec![["", "", "", "median", "spread", "speed-up", "efficiency"].map(String::from).to_vec()];
        for (row, first) in self.groups().flat_map(|group| group.iter().map(move |row| (row, &group[0]))) {
            let ((least, most), speedup) = (row.spread(), first.median() / row.median());
            let [size, subject] = if row.sequential { [row.size(), row.subject.clone()] } else { Default::default() };
            let (spread, efficiency) = (
                format!("±{:.0}%", 50.0 * (most - least) / row.median()),
                format!("{:.0}%", 100.0 * speedup / row.cpus as f64),
            );
            cells.push(vec![
                size,
                subject,
                row.mode(),
                duration(row.median()),
                spread,
                format!("{speedup:.2}"),
                efficiency,
            ]);
        }
        cells
    }

    pub fn text(&self, style: Style) -> String {
        self.with_remarks(&self.remarks(), style)
    }

    pub(crate) fn with_remarks(&self, remarks: &[String], style: Style) -> String {
        let mut cells = aligned(&self.cells(), &[3, 4, 5, 6])
            .into_iter()
            .map(|row| Vec::from_iter(row.into_iter().filter(|cell| !cell.is_empty())));
        let mut text = line(&[style.strong(&cells.next().unwrap_or_default().join("  "))]);
        for (mut cells, row) in cells.zip(&self.rows) {
            let slowest = self.rows.iter().filter(|it| it.defines == row.defines).map(Row::median).fold(0.0, f64::max);
            let room = style.width.saturating_sub(cells.join("  ").chars().count() + 4);
            cells.push(style.good(bar(row.median() / slowest, room.clamp(1, BAR_WIDTH)).trim_end()));
            text += &line(&cells);
        }
        remarks.iter().fold(text + "\n", |text, remark| text + &style.wrapped(remark)).trim_end().to_owned() + "\n"
    }

    pub fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<String> =
            self.rows.chunk_by(|first, second| first.defines == second.defines).filter_map(ratios).collect();
        for (row, points) in self.series().into_iter().filter(|(row, _)| row.sequential) {
            let name = self.varied().map_or("", |it| it.1);
            remarks
                .extend(exponent(&points).map(|exponent| {
                    format!("The sequential time of `{}` grows as {name}^{exponent:.2}.", row.subject)
                }));
        }
        for group in self.groups() {
            let (first, last) = (&group[0], &group[group.len() - 1]);
            if let Some(row) = group.iter().find(|row| !row.agrees) {
                remarks.push(format!(
                    "The results of {} differ when it runs {}: `cobegin race` can show why.",
                    row.title(),
                    if row.sequential { "again".into() } else { row.mode() }
                ));
            }
            if first.is_too_small() {
                remarks.push(format!("The work of {} is too small to time: give it more to do.", first.title()));
            } else if !first.has_processes {
                remarks
                    .push(format!("More CPUs cannot help {}, which starts fewer than two processes.", first.title()));
            } else if first.spread().0 <= last.spread().1 && last.spread().0 <= first.spread().1 {
                remarks.push(format!(
                    "For {}, the difference between running {} and {} is within the noise.",
                    first.title(),
                    first.mode(),
                    last.mode()
                ));
            }
        }
        remarks.extend(
            (!self.has_affinity)
                .then(|| "This system cannot tie threads to CPUs, so the rows for fewer CPUs are left out.".into()),
        );
        remarks
    }
}

/// Compares the subjects of one size: each on one CPU, and on all if it has processes to share out.
fn ratios(rows: &[Row]) -> Option<String> {
    let groups: Vec<&[Row]> = rows.chunk_by(|_, next| !next.sequential).collect();
    let mut compared: Vec<&Row> = Vec::new();
    for group in Some(groups).filter(|groups| groups.len() > 1)? {
        let (one, all) = (group.iter().rfind(|row| row.cpus == 1)?, group.last()?);
        compared.extend([one].into_iter().chain((all.has_processes && all.cpus > 1).then_some(all)));
    }
    let fastest = compared.iter().map(|row| row.median()).fold(f64::MAX, f64::min);
    let names: Vec<String> = compared.iter().map(|row| format!("{} {}", row.subject, row.mode())).collect();
    let ratios: Vec<String> = compared.iter().map(|row| format!("{:.1}", row.median() / fastest)).collect();
    let size = if rows[0].defines.is_empty() { String::new() } else { format!("With {}, ", rows[0].size()) };
    Some(format!("{size}{} = {}", names.join(" : "), ratios.join(" : ")))
}
