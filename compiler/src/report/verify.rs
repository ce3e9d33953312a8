//! The verdicts of `verify`, in the course's words.

use cobegin_runtime::input::Input;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::trace::{Trace, replay};
use cobegin_runtime::steps::verify::{Counterexample, Limit, Overtaking, Property};
use cobegin_runtime::value::{self, Variables};
use cobegin_runtime::waits::list;
use serde_json::{Value, json};

use super::race::TRACE_ROWS;
use super::style::{Style, aligned, counted, grouped, line, shortened};
use super::tokens::Tokens;
use super::{trace, values};
use crate::verdicts::{Verdict, Verdicts};

/// The most ways to finish that the text lists.
const LISTED: usize = 40;

pub struct Verification {
    /// Given when several are compared.
    pub discipline: Option<Discipline>,
    pub verdicts: Verdicts,
    pub counterexamples: Vec<Shown>,
    tokens: Tokens,
    with_output: bool,
}

pub struct Shown {
    pub property: Property,
    pub title: String,
    pub token: String,
    pub trace: Trace,
}

pub fn title(property: Property) -> &'static str {
    ["Assertions and invariants", "No run-time error", "No deadlock", "Mutual exclusion", "Progress", "No starvation"]
        [property as usize]
}

impl Verification {
    pub fn new(verdicts: Verdicts, tokens: Tokens, input: &Input, with_output: bool) -> Self {
        let shown = |(&property, example): (&Property, &Counterexample)| {
            let trace =
                replay(verdicts.executable, input, &example.schedule).expect("the search took these very moves");
            let victim = example.victim.as_deref().unwrap_or("a process");
            let way = format!(
                "{} way, {}",
                if verdicts.shortest { "Shortest" } else { "One" },
                counted((trace.steps.len() + trace.omitted) as u64, "step")
            );
            let title = match property {
                Property::Assertions => format!("An assertion or an invariant can fail. {way}"),
                Property::ErrorFreedom => format!("A run-time error can happen. {way}"),
                Property::DeadlockFreedom => format!("The program can deadlock. {way}"),
                Property::MutualExclusion => format!("Mutual exclusion can be violated. {way}"),
                Property::Progress => format!("Progress can fail: {victim} tries to enter, and nobody ever does"),
                Property::StarvationFreedom => format!("A process can starve: {victim} waits for ever"),
            };
            Shown { property, title, token: tokens.token(example.schedule.clone()), trace }
        };
        let counterexamples = verdicts.findings.violations.iter().map(shown).collect();
        Verification { discipline: None, verdicts, counterexamples, tokens, with_output }
    }

    pub fn manifest(&self) -> &'static Manifest {
        self.verdicts.executable.manifest
    }

    pub fn json(&self) -> Value {
        let (findings, manifest) = (&self.verdicts.findings, self.manifest());
        let properties =
            Value::from_iter(self.verdicts.properties().map(|(property, verdict)| (property.name(), verdict.name())));
        let mut document =
            json!({"complete": self.verdicts.is_complete(), "states": findings.states, "properties": properties});
        if self.verdicts.executable.has_sections {
            document["overtaking"] = match findings.overtaking {
                Some(Overtaking::AtMost(most)) => most.into(),
                Some(Overtaking::Unbounded) => "unbounded".into(),
                None => "unknown".into(),
            };
        }
        findings.interleavings.iter().for_each(|count| document["interleavings"] = count.clone().into());
        let outcome = |(key, schedule): &(cobegin_runtime::tally::Key, cobegin_runtime::steps::schedule::Schedule)| {
            let mut entry = json!({"status": "finished", "variables": values::json(&value::variables(manifest, &key.words)), "schedule": self.tokens.token(schedule.clone())});
            if self.with_output {
                entry["output"] = key.output.clone().into();
            }
            entry
        };
        let example = |shown: &Shown| {
            let mut entry = json!({"schedule": shown.token, "steps": trace::steps_json(manifest, &shown.trace), "message": shown.title});
            shown.trace.cycle_from.iter().for_each(|&start| entry["cycle_from"] = start.into());
            (shown.property.name(), entry)
        };
        document["outcomes"] = findings.outcomes.iter().map(outcome).collect();
        document["counterexamples"] = self.counterexamples.iter().map(example).collect();
        (document["outcomes_omitted"], document["notes"]) = (findings.outcomes_omitted.into(), self.remarks().into());
        document
    }

    pub fn heading(&self) -> String {
        let (findings, states) = (&self.verdicts.findings, counted(self.verdicts.findings.states, "state"));
        match findings.limit {
            None => format!("Every interleaving was tried: {states}."),
            Some(limit) => format!(
                "The search was stopped after {states}, {} deep, because {}.",
                counted(findings.depth, "step"),
                reason(limit)
            ),
        }
    }

    pub fn overtaking(&self) -> Option<String> {
        self.verdicts.executable.has_sections.then(|| match self.verdicts.findings.overtaking {
            Some(Overtaking::AtMost(most)) => format!("at most {most}"),
            Some(Overtaking::Unbounded) => "unbounded".into(),
            None => "unknown".into(),
        })
    }

    pub fn remarks(&self) -> Vec<String> {
        let Verdicts { findings, dropped, output_limit, .. } = &self.verdicts;
        let mut remarks: Vec<String> =
            findings.growing.iter().map(|what| format!("This keeps growing: {what}.")).collect();
        remarks.extend(findings.interleavings.iter().map(|count| format!("Interleavings: {count}.")));
        remarks
            .extend(output_limit.map(|limit| format!("The list of outputs is incomplete, because {}.", reason(limit))));
        if !dropped.is_empty() {
            let names = list(&Vec::from_iter(dropped.iter().map(|name| format!("`{name}`"))));
            remarks.push(format!("The values of {names} decide nothing, so they were left out."));
            remarks.push(match self.verdicts.grows_fast {
                true => "They may grow fast enough to overflow.".into(),
                false => "Each step adds a bounded amount, so it is assumed that they never overflow at 2^63.".into(),
            });
        }
        for property in self.verdicts.open().filter(|_| findings.limit.is_none()) {
            let cause = match dropped.is_empty() {
                true => "its loops have too many different turns to tell which are spins",
                false => "it depends on the values that were left out",
            };
            remarks.push(format!("\"{}\" is unknown, because {cause}.", title(property)));
        }
        remarks
    }

    /// A heading, and a line for each of the first ways to finish.
    pub fn endings(&self) -> (String, Vec<String>) {
        let findings = &self.verdicts.findings;
        let shown: Vec<(Variables, &str)> = findings
            .outcomes
            .iter()
            .take(LISTED)
            .map(|(key, _)| (value::variables(self.manifest(), &key.words), &*key.output))
            .collect();
        let (mut lines, shared) =
            values::contrasted(&Vec::from_iter(shown.iter().map(|(variables, output)| (variables, *output))));
        let count = findings.outcomes.len() as u64 + findings.outcomes_omitted;
        lines.extend(
            (count > LISTED as u64).then(|| format!("and {} more, which --json lists", grouped(count - LISTED as u64))),
        );
        lines.extend((!shared.is_empty()).then(|| format!("and in all of these: {shared}")));
        let heading = match (count, findings.limit.or(self.verdicts.output_limit).is_none()) {
            (0, true) => "The program never finishes.".into(),
            (0, false) => "No way to finish was found so far.".into(),
            (1, true) if lines == ["finishes"] => return ("The program can finish.".into(), Vec::new()),
            (_, complete) => format!(
                "The program can finish in {}{}:",
                if complete { "" } else { "at least " },
                counted(count, "way")
            ),
        };
        (heading, lines)
    }

    pub fn text(&self, style: Style) -> String {
        let mut rows: Vec<Vec<String>> = self
            .verdicts
            .properties()
            .map(|(property, verdict)| vec![title(property).into(), painted(verdict, verdict.name(), style)])
            .collect();
        rows.extend(self.overtaking().map(|overtaking| vec!["Overtaking".into(), overtaking]));
        let mut text = format!("{}\n\n", style.strong(&self.heading()));
        aligned(&rows, &[]).iter().for_each(|row| text += &line(row));
        let (heading, endings) = self.endings();
        text += &format!("\n{heading}\n");
        endings.iter().for_each(|ending| text += &line(&[shortened(ending, 2 * style.width)]));
        self.remarks().iter().for_each(|remark| text += &format!("{remark}\n"));
        self.counterexamples.iter().fold(text, |text, shown| text + &self.explained(shown, style))
    }

    fn explained(&self, shown: &Shown, style: Style) -> String {
        let (title, command) = (style.bad(&shown.title), self.tokens.command(&shown.token));
        let earlier = self.counterexamples.iter().take_while(|it| it.property != shown.property);
        let is_same = |other: &Shown| {
            other.token == shown.token || other.trace.failure.is_some() && other.trace.failure == shown.trace.failure
        };
        if earlier.into_iter().any(is_same) {
            return format!("\n{title}, as above.\n");
        }
        let (table, ending) = (
            trace::table(self.manifest(), &shown.trace, style, TRACE_ROWS),
            trace::ending(self.manifest(), &shown.trace, Style { color: false, ..style }),
        );
        format!("\n{title}:\n\n{table}{ending}See it again:  {command}\n")
    }
}

fn reason(limit: Limit) -> &'static str {
    match limit {
        Limit::States => "it reached the limit on states (--max-states)",
        Limit::Memory => "it reached the limit on memory (--max-memory)",
        Limit::Fuel => "a process computes for too long without taking a step",
        Limit::Choices => "one `random` has more than a million results",
        Limit::Interrupted | Limit::Ends => "it was interrupted",
    }
}

fn painted(verdict: Verdict, text: &str, style: Style) -> String {
    match verdict {
        Verdict::Holds => style.good(text),
        Verdict::Violated => style.bad(text),
        Verdict::Unknown => style.doubtful(text),
    }
}

/// The disciplines against the properties, and the first counterexample of each.
pub fn comparison(all: &[Verification], style: Style) -> String {
    let name =
        |result: &Verification| result.discipline.map_or(String::new(), |discipline| discipline.name().to_uppercase());
    let row = |title: &str, cell: &dyn Fn(&Verification) -> String| {
        Vec::from_iter([title.to_owned()].into_iter().chain(all.iter().map(cell)))
    };
    let verdict =
        |result: &Verification, at: usize| result.verdicts.properties().nth(at).map_or(Verdict::Unknown, |it| it.1);
    let mut rows = vec![row("", &name)];
    rows.extend(
        all[0]
            .verdicts
            .properties()
            .enumerate()
            .map(|(at, (property, _))| row(title(property), &|result| verdict(result, at).name().into())),
    );
    let properties = rows.len() - 1;
    rows.extend(all[0].overtaking().map(|_| row("Overtaking", &|result| result.overtaking().unwrap_or_default())));
    rows.push(row("Ways to finish", &|result| grouped(result.verdicts.findings.outcomes.len() as u64)));
    rows.push(row("States", &|result| grouped(result.verdicts.findings.states)));
    let mut text = String::new();
    for (position, mut cells) in aligned(&rows, &[]).into_iter().enumerate() {
        if (1..=properties).contains(&position) {
            cells[1..]
                .iter_mut()
                .zip(all)
                .for_each(|(cell, result)| *cell = painted(verdict(result, position - 1), cell, style));
        }
        text += &line(&cells);
    }
    for result in all {
        let stopped = result.verdicts.findings.limit.map(|_| result.heading());
        let lines: String = stopped.into_iter().chain(result.remarks()).map(|remark| remark + "\n").collect();
        let example = result.counterexamples.first().map_or(String::new(), |shown| result.explained(shown, style));
        if !lines.is_empty() || !example.is_empty() {
            text += &format!("\n{}\n{lines}{example}", style.strong(&format!("Under {}", name(result))));
        }
    }
    text
}
