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

use super::style::{Style, aligned, bar, counted, grouped, line, shortened};
use super::tokens::Tokens;
use super::{trace, values};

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
            let listed = |awaited: bool| {
                races
                    .iter()
                    .filter(|race| race.awaited == awaited)
                    .map(|race| json!({"variable": race.variable, "lines": race.lines}))
                    .collect()
            };
            (document["races"], document["busy_waits"]) = (listed(false), listed(true));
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
        format!(
            "{} {engine}: {}{}",
            counted(self.runs, "run"),
            if self.others > 0 { "more than " } else { "" },
            counted(self.outcomes.len() as u64, "outcome")
        )
    }

    /// Sentences on what the bars leave out, on races, and on what sampling cannot show.
    pub fn remarks(&self) -> Vec<String> {
        let hidden = self.others + self.outcomes.iter().skip(BARS).map(|outcome| outcome.count).sum::<u64>();
        let mut remarks =
            Vec::from_iter((hidden > 0).then(|| format!("{} ended in rarer ways.", counted(hidden, "more run"))));
        let (mut awaited, races) = (Vec::new(), self.races.as_deref().unwrap_or_default());
        for same in races.chunk_by(|first, second| first.variable == second.variable).take(BARS) {
            let place = |race: &Race| {
                if race.lines[0] == race.lines[1] {
                    format!("line {} with itself", race.lines[0])
                } else {
                    format!("line {} with line {}", race.lines[0], race.lines[1])
                }
            };
            if same[0].awaited {
                awaited.push(format!("`{}`", same[0].variable));
            } else {
                remarks.push(format!(
                    "Data race on `{}`: nothing orders {}.",
                    same[0].variable,
                    list(&Vec::from_iter(same.iter().map(place)))
                ));
            }
        }
        remarks.extend(
            (!awaited.is_empty()).then(|| format!("The program synchronises by busy-waiting on {}.", list(&awaited))),
        );
        if !self.outcomes.iter().any(|outcome| outcome.status.is_failure()) {
            remarks
                .push("No run failed, but sampling proves nothing: `cobegin verify` tries every interleaving.".into());
        }
        remarks
    }

    pub fn text(&self, tokens: &Tokens, style: Style) -> String {
        let ((bars, shared), runs) = (self.bars(), self.runs.max(1) as f64);
        let tallest = bars.iter().map(|it| it.0.count).max().unwrap_or(1) as f64;
        let longest_token = bars.iter().filter_map(|it| it.0.schedule.as_ref()).map(String::len).max().unwrap_or(0);
        let room = style.width.saturating_sub(BAR_WIDTH + 24 + longest_token.min(24)).max(30);
        let row = |(outcome, label): &(&Outcome, String)| {
            let token = outcome.schedule.clone().filter(|_| !outcome.status.is_failure()).unwrap_or_default();
            vec![
                bar(outcome.count as f64 / tallest, BAR_WIDTH),
                grouped(outcome.count),
                format!("{:.1}%", 100.0 * outcome.count as f64 / runs),
                shortened(label, room),
                token,
            ]
        };
        let mut text = format!("{}\n\n", style.strong(&self.heading()));
        for (mut cells, (outcome, _)) in aligned(&Vec::from_iter(bars.iter().map(row)), &[1, 2]).into_iter().zip(&bars)
        {
            cells[0] = if outcome.status.is_failure() {
                style.bad(&cells[0])
            } else if outcome.status == Status::Cut {
                style.doubtful(&cells[0])
            } else {
                style.good(&cells[0])
            };
            cells[4] = style.faint(cells[4].trim_end());
            text += &line(&cells);
        }
        if !shared.is_empty() {
            text += &format!("\nIn all of those that finish: {}\n", shortened(&shared, 2 * style.width));
        }
        let failures = self.outcomes.iter().filter(|outcome| outcome.status.is_failure());
        for (position, outcome) in failures.enumerate().take(BARS) {
            match (&outcome.trace, &outcome.failure) {
                (Some(run), _) if position == 0 => {
                    text += &format!(
                        "\nA run that fails:\n\n{}{}",
                        trace::table(self.manifest, run, style, TRACE_ROWS),
                        trace::ending(self.manifest, run, style)
                    )
                }
                (_, Some(failure)) if position < EXPLAINED => text += &format!("\n{}", failure.render(self.manifest)),
                (_, failure) => {
                    text += &failure.as_ref().map_or(String::new(), |failure| format!("\n{}\n", failure.headline))
                }
            }
            outcome.schedule.iter().for_each(|token| text += &format!("See it again:  {}\n", tokens.command(token)));
        }
        text.push('\n');
        if self.races.is_some() && bars.iter().any(|it| !it.0.status.is_failure()) {
            text += &format!("See a run step by step:  {}\n", tokens.command("TOKEN"));
        }
        self.remarks().iter().fold(text, |text, remark| text + remark + "\n").trim_end().to_owned() + "\n"
    }
}
