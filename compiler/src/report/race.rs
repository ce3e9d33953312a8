//! The histogram of `race`.

use std::cmp::Reverse;

use cobegin_runtime::failure::{Failure, Status};
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::sample::Race;
use cobegin_runtime::steps::trace::Trace;
use cobegin_runtime::tally::Key;
use cobegin_runtime::value::{self, Variables};
use cobegin_runtime::waits::list;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::style::{Style, aligned, bar, counted, folded, grouped, line, padded, shortened};
use super::tokens::Tokens;
use super::{races, trace, values};

/// The most bars, and the most failures that are explained.
pub const BARS: usize = 24;
const EXPLAINED: usize = 3;
const BAR_WIDTH: usize = 20;
pub const TRACE_ROWS: usize = 60;

pub struct Histogram {
    pub manifest: &'static Manifest,
    pub runs: u64,
    pub seed: u64,
    /// Failures first, then the commonest.
    pub outcomes: Vec<Outcome>,
    /// The finished runs whose outcomes were too many to keep.
    others: u64,
    /// Known only to the step engine.
    races: Option<Vec<Race>>,
    step_limit: u64,
}

pub struct Outcome {
    pub status: Status,
    pub count: u64,
    /// The first run that ended so, counting from 0.
    pub first: u64,
    pub variables: Variables,
    pub output: String,
    pub failure: Option<Failure>,
    pub schedule: Option<String>,
    pub trace: Option<Trace>,
}

impl Outcome {
    pub fn of(manifest: &Manifest, key: Key, count: u64, first: u64) -> Self {
        let variables = if key.words.is_empty() { Vec::new() } else { value::variables(manifest, &key.words) };
        Outcome {
            status: key.status,
            count,
            first,
            variables,
            output: key.output,
            failure: None,
            schedule: None,
            trace: None,
        }
    }
}

impl Histogram {
    pub fn new(
        manifest: &'static Manifest,
        runs: u64,
        seed: u64,
        mut outcomes: Vec<Outcome>,
        others: u64,
        races: Option<Vec<Race>>,
        step_limit: u64,
    ) -> Self {
        outcomes.sort_by_key(|outcome| (!outcome.status.is_failure(), Reverse(outcome.count)));
        Histogram { manifest, runs, seed, outcomes, others, races, step_limit }
    }

    pub fn json(&self) -> Value {
        let outcome = |outcome: &Outcome| {
            let mut entry = json!({"status": outcome.status.name(), "count": outcome.count, "variables": values::json(&outcome.variables), "output": outcome.output, "first_run": outcome.first + 1});
            outcome.schedule.iter().for_each(|token| entry["schedule"] = token.clone().into());
            outcome.failure.iter().for_each(|failure| entry["message"] = failure.render(self.manifest).into());
            entry
        };
        let mut document = json!({"runs": self.runs, "seed": self.seed, "outcomes": Vec::from_iter(self.outcomes.iter().map(outcome)), "other_runs": self.others});
        if let Some(races) = &self.races {
            document["races"] = races::json(races, false);
            document["busy_waits"] = races::json(races, true);
        }
        document
    }

    /// The outcomes that get a bar, each with its label, and what all the finished ones share.
    pub fn bars(&self) -> (Vec<(&Outcome, String)>, String) {
        let (mut finished, rest): (Vec<&Outcome>, Vec<&Outcome>) =
            self.outcomes.iter().take(BARS).partition(|outcome| outcome.status == Status::Finished);
        finished.sort_by(|first, second| {
            (&first.variables, &first.output)
                .partial_cmp(&(&second.variables, &second.output))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let (labels, shared) =
            values::contrasted(&Vec::from_iter(finished.iter().map(|outcome| (&outcome.variables, &*outcome.output))));
        let label = |outcome: &Outcome| match &outcome.failure {
            Some(failure) if failure.status == Status::Deadlock => {
                let lines = std::collections::BTreeSet::from_iter(
                    failure.sites.iter().map(|&site| self.manifest.site(site).line),
                );
                format!(
                    "deadlock at line{} {}",
                    if lines.len() == 1 { "" } else { "s" },
                    list(&Vec::from_iter(lines.iter().map(u32::to_string)))
                )
            }
            Some(failure) => failure.headline.clone(),
            None if outcome.status == Status::Cut => {
                format!("still running when cut (the limit is {})", counted(self.step_limit, "step"))
            }
            None => outcome.status.name().into(),
        };
        (
            finished.into_iter().zip(labels).chain(rest.into_iter().map(|outcome| (outcome, label(outcome)))).collect(),
            shared,
        )
    }

    pub fn heading(&self) -> String {
        let engine = if self.races.is_some() { format!("with seed {}", self.seed) } else { "on OS threads".into() };
        let failures = self.outcomes.iter().filter(|outcome| outcome.status.is_failure());
        let verdict = match failures.map(|outcome| outcome.count).sum() {
            0 => "none failed".into(),
            count => format!("{} failed", grouped(count)),
        };
        let more = if self.others > 0 { "more than " } else { "" };
        let outcomes = counted(self.outcomes.len() as u64, "outcome");
        format!("{} {engine}: {more}{outcomes}, and {verdict}", counted(self.runs, "run"))
    }

    /// Sentences on what the bars leave out, on races, and on what sampling cannot show.
    pub fn remarks(&self) -> Vec<String> {
        let hidden = self.others + self.outcomes.iter().skip(BARS).map(|outcome| outcome.count).sum::<u64>();
        let mut remarks =
            Vec::from_iter((hidden > 0).then(|| format!("{} ended in rarer ways.", counted(hidden, "more run"))));
        remarks.extend(races::remarks(self.races.as_deref().unwrap_or_default()));
        if !self.outcomes.iter().any(|outcome| outcome.status.is_failure()) {
            remarks
                .push("No run failed, but sampling proves nothing: `cobegin verify` tries every interleaving.".into());
        }
        remarks
    }

    pub fn text(&self, tokens: &Tokens, style: Style) -> String {
        let (bars, shared) = self.bars();
        let mut text =
            format!("{}\n\n{}", style.strong(style.wrapped(&self.heading()).trim_end()), self.chart(&bars, style));
        if !shared.is_empty() {
            let shared = shortened(&shared, 2 * style.width);
            text += &format!("\n{}", style.wrapped(&format!("In all of those that finish: {shared}")));
        }

        let failures = self.outcomes.iter().filter(|outcome| outcome.status.is_failure());
        for (position, outcome) in failures.enumerate().take(BARS) {
            if let Some(run) = outcome.trace.as_ref().filter(|_| position == 0) {
                text += &format!("\nA run that fails:\n\n{}", trace::table(self.manifest, run, style, TRACE_ROWS));
                text += &trace::ending(self.manifest, run, style);
            } else if let Some(failure) = &outcome.failure {
                text += &format!("\n{}", style.wrapped(&failure.headline));
                text.extend((position < EXPLAINED).then(|| trace::details(self.manifest, failure, style)));
            }
            text.extend(outcome.schedule.iter().map(|token| tokens.see_again(token, style)));
        }

        text.push('\n');
        if self.races.is_some() && bars.iter().any(|it| !it.0.status.is_failure()) {
            text += &tokens.see_any(style);
        }
        text.extend(self.remarks().iter().map(|remark| style.wrapped(remark)));
        text.trim_end().to_owned() + "\n"
    }

    fn chart(&self, bars: &[(&Outcome, String)], style: Style) -> String {
        let tallest = bars.iter().map(|it| it.0.count).max().unwrap_or(1) as f64;
        let figures = |(outcome, _): &(&Outcome, String)| {
            let share = 100.0 * outcome.count as f64 / self.runs.max(1) as f64;
            let bar = bar(outcome.count as f64 / tallest, BAR_WIDTH.min(style.width / 7));
            vec![bar, grouped(outcome.count), format!("{share:.1}%")]
        };
        let token = |outcome: &Outcome| outcome.schedule.clone().filter(|_| !outcome.status.is_failure());
        let label_width = bars.iter().filter(|it| token(it.0).is_some()).map(|it| it.1.width()).max().unwrap_or(0);

        let mut text = String::new();
        for (mut cells, (outcome, label)) in
            aligned(&Vec::from_iter(bars.iter().map(figures)), &[1, 2]).into_iter().zip(bars)
        {
            let margin = cells.join("  ").width();
            let room = style.width.saturating_sub(margin + 4);
            cells[0] = match outcome.status {
                status if status.is_failure() => style.bad(&cells[0]),
                Status::Cut => style.doubtful(&cells[0]),
                _ => style.good(&cells[0]),
            };
            let mut lines = folded(&shortened(label, 2 * room), room);
            match token(outcome) {
                Some(token) if label_width + 2 + token.len() <= room => {
                    lines[0] = format!("{}  {}", padded(&lines[0], label_width), style.faint(&token))
                }
                token => {
                    lines.extend(token.iter().flat_map(|token| folded(token, room)).map(|part| style.faint(&part)))
                }
            }
            let starts = [cells.join("  ")].into_iter().chain(std::iter::repeat(padded("", margin)));
            text.extend(starts.zip(lines).map(|(start, rest)| line(&[start, rest])));
        }
        text
    }
}
