//! The report of `verify`: the verdict in the course's words, then the evidence, then what to do next.

mod comparison;
mod remarks;
mod words;

use cobegin_runtime::input::Input;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps;
use cobegin_runtime::steps::schedule::Schedule;
use cobegin_runtime::steps::trace::{Trace, replay};
use cobegin_runtime::steps::verify::{Counterexample, Overtaking, Property};
use cobegin_runtime::tally::Key;
use cobegin_runtime::value::{self, Variables};
use serde_json::{Value, json};

use super::race::TRACE_ROWS;
use super::sequences::{self, Sequence};
use super::shell::Shell;
use super::style::{Style, counted, grouped, shortened};
use super::tokens::Tokens;
use super::{races, trace, values};
use crate::caveats::Caveats;
use crate::verdicts::Verdicts;
pub use comparison::comparison;
pub(crate) use comparison::comparison_heading;
pub(crate) use words::cell;
pub use words::title;

/// The most ways to finish that the text lists.
const LISTED: usize = 40;

pub struct Verification {
    /// Given when several are compared.
    pub discipline: Option<Discipline>,
    pub verdicts: Verdicts,
    /// The gravest first.
    pub counterexamples: Vec<Shown>,
    pub(crate) caveats: Caveats,
    /// Whether `verify` wrote the clients itself.
    pub(crate) wrote_clients: bool,
    pub(crate) diagnostics: Value,
    /// Those of `--list`.
    sequences: Option<Vec<Sequence>>,
    tokens: Tokens,
    with_output: bool,
}

pub struct Shown {
    pub property: Property,
    pub title: String,
    pub token: String,
    pub trace: Trace,
}

impl Verification {
    pub fn new(verdicts: Verdicts, tokens: Tokens, input: &Input, with_output: bool) -> Self {
        let shown = |(&property, example): (&Property, &Counterexample)| {
            let trace =
                replay(verdicts.executable, input, &example.schedule).expect("the search took these very moves");
            let title = words::violation(property, example, &trace);
            Shown { property, title, token: tokens.token(example.schedule.clone()), trace }
        };
        let mut counterexamples = Vec::from_iter(verdicts.findings.violations.iter().map(shown));
        counterexamples.sort_by_key(|shown| words::gravity(shown.property));
        Verification {
            discipline: None,
            verdicts,
            counterexamples,
            caveats: Caveats::default(),
            wrote_clients: false,
            diagnostics: json!([]),
            sequences: None,
            tokens,
            with_output,
        }
    }

    /// Adds the first interleavings to the report.
    pub(crate) fn list(&mut self, most: usize, input: &Input) {
        let executable = self.verdicts.executable;
        let sequence = |schedule: Schedule| Sequence {
            trace: replay(executable, input, &schedule).expect("the listing took these very moves"),
            token: self.tokens.token(schedule),
        };
        self.sequences = Some(steps::sequences::first(executable, input, most).into_iter().map(sequence).collect());
    }

    pub fn manifest(&self) -> &'static Manifest {
        self.verdicts.executable.manifest
    }

    pub(crate) fn properties_json(&self) -> Value {
        Value::from_iter(self.verdicts.properties().map(|(property, verdict)| (property.name(), verdict.name())))
    }

    pub fn json(&self) -> Value {
        let (findings, manifest) = (&self.verdicts.findings, self.manifest());
        let mut document = json!({"complete": self.verdicts.is_complete(), "states": findings.states, "properties": self.properties_json()});
        if self.verdicts.executable.has_sections {
            document["overtaking"] = match findings.overtaking {
                Some(Overtaking::AtMost(most)) => most.into(),
                Some(Overtaking::Unbounded) => "unbounded".into(),
                None => "unknown".into(),
            };
        }
        if let Some(count) = &findings.interleavings {
            document["interleavings"] = count.clone().into();
        }
        if let Some(all) = &self.sequences {
            document["interleavings"] = findings.interleavings.clone().into();
            document["sequences"] = sequences::json(manifest, all);
        }

        let outcome = |(key, schedule): (&Key, Option<&Schedule>)| {
            let variables = values::json(&value::variables(manifest, &key.words));
            let token = schedule.map(|schedule| self.tokens.token(schedule.clone()));
            let mut entry = json!({"status": "finished", "variables": variables, "schedule": token});
            if self.with_output {
                entry["output"] = key.output.clone().into();
            }
            entry
        };
        let example = |shown: &Shown| {
            let steps = trace::steps_json(manifest, &shown.trace);
            let mut entry = json!({"schedule": shown.token, "steps": steps, "message": shown.title});
            if let Some(start) = shown.trace.cycle_from {
                entry["cycle_from"] = start.into();
            }
            (shown.property.name(), entry)
        };
        document["outcomes"] = self.outcomes().into_iter().map(outcome).collect();
        document["counterexamples"] = self.counterexamples.iter().map(example).collect();
        document["outcomes_omitted"] = findings.outcomes_omitted.into();
        document["notes"] = self.remarks().into();

        let lines = std::collections::BTreeSet::from_iter(self.caveats.never_reached.iter().map(|it| it.line));
        let is_unchecked = |it: &Property| it.is_about_sections() && !self.verdicts.executable.has_sections;
        document["diagnostics"] = self.diagnostics.clone();
        document["races"] = races::json(&self.caveats.races, false);
        document["busy_waits"] = races::json(&self.caveats.races, true);
        document["never_reached"] = lines.into_iter().collect();
        document["not_checked"] = Property::ALL.into_iter().filter(is_unchecked).map(Property::name).collect();
        document["clients"] = self.tokens.clients().iter().map(ToString::to_string).collect();
        document
    }

    pub fn overtaking(&self) -> Option<String> {
        self.verdicts.executable.has_sections.then(|| match self.verdicts.findings.overtaking {
            Some(Overtaking::AtMost(most)) => format!("at most {most}"),
            Some(Overtaking::Unbounded) => "unbounded".into(),
            None => "unknown".into(),
        })
    }

    fn outcomes(&self) -> Vec<(&Key, Option<&Schedule>)> {
        let findings = &self.verdicts.findings;
        let mut all = Vec::from_iter(findings.outcomes.iter().map(|(key, schedule)| (key, Some(schedule))));
        all.extend(findings.unscheduled.iter().map(|key| (key, None)));
        all.sort_by_key(|(key, _)| *key);
        all
    }

    /// A heading, and a line for each of the first ways to finish.
    pub fn endings(&self) -> (String, Vec<String>) {
        let findings = &self.verdicts.findings;
        let outcomes = self.outcomes();
        let listed = outcomes.iter().take(LISTED);
        let shown: Vec<(Variables, &str)> =
            listed.map(|(key, _)| (value::variables(self.manifest(), &key.words), &*key.output)).collect();
        let (mut lines, shared) =
            values::contrasted(&Vec::from_iter(shown.iter().map(|(variables, output)| (variables, *output))));
        let count = outcomes.len() as u64 + findings.outcomes_omitted;
        lines.extend(
            (count > LISTED as u64).then(|| format!("and {} more, which --json lists", grouped(count - LISTED as u64))),
        );
        lines.extend((!shared.is_empty()).then(|| format!("and in all of these: {shared}")));

        let heading = match (count, findings.limit.or(self.verdicts.output_limit).is_none()) {
            (0, true) => "The program never finishes.".into(),
            (0, false) => "No way to finish was found so far.".into(),
            (1, true) if lines == ["finishes"] => return ("The program can finish.".into(), Vec::new()),
            (_, true) => format!("The program can finish in {}:", counted(count, "way")),
            (_, false) => format!("The program can finish in at least {}:", counted(count, "way")),
        };
        (heading, lines)
    }

    pub fn text(&self, style: Style) -> String {
        let verdict = style.wrapped(&self.heading());
        let mut text = match &self.counterexamples[..] {
            [] if self.verdicts.is_complete() => style.good(verdict.trim_end()) + "\n",
            [] => style.doubtful(verdict.trim_end()) + "\n",
            [_, ..] => style.bad(verdict.trim_end()) + "\n",
        };
        text += &self.own_clients(style);
        for (position, shown) in self.counterexamples.iter().enumerate() {
            if position > 0 {
                text += &format!("\n{}\n", style.bad(style.wrapped(&shown.title).trim_end()));
            }
            text += &self.evidence(shown, style);
        }

        if !self.scope().is_empty() || !self.wrote_clients {
            text.push('\n');
        }
        text.extend(self.scope().iter().map(|line| style.wrapped(line)));
        let (heading, endings) = self.endings();
        if !self.wrote_clients {
            text += &style.wrapped(&heading);
        }
        text.extend(endings.iter().map(|ending| style.wrapped(&format!("  {}", shortened(ending, 2 * style.width)))));
        for paragraph in [self.remarks(), self.unchecked()].into_iter().filter(|lines| !lines.is_empty()) {
            text.push('\n');
            text.extend(paragraph.iter().map(|line| style.wrapped(line)));
        }
        let count = self.verdicts.findings.interleavings.as_deref();
        text.extend(self.sequences.iter().map(|all| sequences::text(self.manifest(), all, count, style)));
        text
    }

    fn own_clients(&self, style: Style) -> String {
        if !self.wrote_clients {
            return String::new();
        }
        let flags = self
            .tokens
            .clients()
            .iter()
            .map(|client| Shell::OWN.command("  ", &[Tokens::client_flag(client)], style.width));
        format!("\n{}{}", style.wrapped(words::OWN_CLIENTS), flags.collect::<String>())
    }

    /// The run that shows a violation, and how to see it again.
    fn evidence(&self, shown: &Shown, style: Style) -> String {
        let mut earlier = self.counterexamples.iter().take_while(|it| it.property != shown.property);
        let is_same = |other: &Shown| {
            other.token == shown.token || other.trace.failure.is_some() && other.trace.failure == shown.trace.failure
        };
        if earlier.any(is_same) {
            return "The run above shows that too.\n".into();
        }

        let table = trace::table(self.manifest(), &shown.trace, style, TRACE_ROWS);
        let mut ending = trace::circumstances(self.manifest(), &shown.trace, style);
        if !self.verdicts.shortest && shown.trace.cycle_from.is_none() {
            ending += "A shorter way may exist.\n";
        }
        format!("\n{table}\n{ending}{}", self.tokens.see_again(&shown.token, style))
    }
}
