//! The properties and their verdicts, as the course says them.

use cobegin_runtime::steps::trace::Trace;
use cobegin_runtime::steps::verify::{Counterexample, Limit, Property};
use cobegin_runtime::waits::list;

use super::Verification;
use crate::report::style::counted;
use crate::verdicts::Verdict;

pub const OWN_CLIENTS: &str =
    "The program has no processes, so the verdict is about these clients. Edit the flags to try others:";

/// The row of a property in a table.
pub fn title(property: Property) -> &'static str {
    match property {
        Property::Assertions => "Assertions and invariants",
        Property::ErrorFreedom => "Run-time errors",
        Property::DeadlockFreedom => "Deadlock",
        Property::MutualExclusion => "Mutual exclusion",
        Property::Progress => "Progress",
        Property::StarvationFreedom => "Starvation",
        Property::Order => "Order of the calls",
    }
}

/// The verdict, as it stands beside that title.
pub fn cell(property: Property, verdict: Verdict) -> &'static str {
    let is_named_for_its_fault =
        matches!(property, Property::ErrorFreedom | Property::DeadlockFreedom | Property::StarvationFreedom);
    match (verdict, is_named_for_its_fault) {
        (Verdict::Holds, true) => "none",
        (Verdict::Violated, true) => "possible",
        (Verdict::Holds | Verdict::Violated | Verdict::Unknown, _) => verdict.name(),
    }
}

/// What is so if a property holds.
pub fn kept(property: Property) -> &'static str {
    match property {
        Property::Assertions => "assertions and invariants",
        Property::ErrorFreedom => "no run-time error",
        Property::DeadlockFreedom => "no deadlock",
        Property::MutualExclusion => "mutual exclusion",
        Property::Progress => "progress",
        Property::StarvationFreedom => "no starvation",
        Property::Order => "the order of the calls",
    }
}

/// A failure of safety comes before the waiting that it may cause.
pub fn gravity(property: Property) -> usize {
    match property {
        Property::MutualExclusion => 0,
        Property::Assertions => 1,
        Property::ErrorFreedom => 2,
        Property::Order => 3,
        Property::DeadlockFreedom => 4,
        Property::Progress => 5,
        Property::StarvationFreedom => 6,
    }
}

pub fn violation(property: Property, example: &Counterexample, trace: &Trace) -> String {
    let victim = example.victim.as_deref().unwrap_or("a process");
    let cause = trace.failure.as_ref().map_or("", |failure| &failure.cause);
    let after = format!("after {}", counted((trace.steps.len() + trace.omitted) as u64, "step"));
    match property {
        Property::Assertions => format!("An assertion or an invariant can fail: {after}, {cause}."),
        Property::ErrorFreedom => format!("A run-time error can happen: {after}, {cause}."),
        Property::DeadlockFreedom => format!("The program can deadlock: {after}, {cause}."),
        Property::MutualExclusion => format!("Mutual exclusion can be violated: {after}, {cause}."),
        Property::Order => format!("Calls can be served out of order: {after}, {cause}."),
        Property::Progress => format!("Progress can fail: {victim} tries to enter, and nobody ever does."),
        Property::StarvationFreedom => format!("A process can starve: {victim} may wait for ever."),
    }
}

pub fn reason(limit: Limit) -> &'static str {
    match limit {
        Limit::States => "it reached the limit on states (--max-states)",
        Limit::Memory => "it reached the limit on memory (--max-memory)",
        Limit::Fuel => "a process computes for too long without taking a step",
        Limit::Choices => "one `random` has more than a million results",
        Limit::Backlog => "a queue or a semaphore has no bound",
        Limit::Interrupted | Limit::Ends => "it was interrupted",
    }
}

impl Verification {
    /// The verdict, in a sentence or two.
    pub fn heading(&self) -> String {
        if let Some(gravest) = self.counterexamples.first() {
            return gravest.title.clone();
        } else if let Some(stopped) = self.stopped() {
            return format!("There is no verdict, though no fault was found. {stopped}");
        }
        let unknown = self.titles_of(Verdict::Unknown);
        if !unknown.is_empty() {
            return format!("No fault was found, but there is no verdict on {}.", list(&unknown));
        }

        let executable = self.verdicts.executable;
        let stated = [
            (executable.has_sections, "mutual exclusion holds"),
            (self.caveats.has_assertions, "every assertion and invariant holds"),
            (executable.keeps_order, "calls are served in order"),
        ];
        let stated = Vec::from_iter(stated.into_iter().filter(|it| it.0).map(|it| it.1));
        match &stated[..] {
            [] => "No interleaving deadlocks, starves a process or has a run-time error.".into(),
            _ => format!("In every interleaving {}, and nothing deadlocks or starves.", stated.join(", ")),
        }
    }

    pub(super) fn stopped(&self) -> Option<String> {
        let findings = &self.verdicts.findings;
        let (states, depth) = (counted(findings.states, "state"), counted(findings.depth, "step"));
        if let Some(backlog) = &findings.searched_backlog {
            let fault = if findings.violations.is_empty() { "no fault" } else { "no other fault" };
            return Some(format!("The states have no end, and there is {fault} with {backlog}."));
        }
        findings.limit.map(|it| format!("The search was stopped after {states}, {depth} deep, because {}.", reason(it)))
    }

    fn titles_of(&self, wanted: Verdict) -> Vec<String> {
        let properties = self.verdicts.properties().filter(|&(_, verdict)| verdict == wanted);
        properties.map(|(property, _)| title(property).to_lowercase()).collect()
    }

    /// Whether the program gives a property anything to be about.
    pub(crate) fn states(&self, property: Property) -> bool {
        let is_broken = self.verdicts.findings.violations.contains_key(&property);
        property != Property::Assertions || self.caveats.has_assertions || is_broken
    }

    /// How far the search went, for beside a table of the verdicts.
    pub(crate) fn extent(&self) -> Vec<String> {
        let whole = || format!("The search covered all {}.", counted(self.verdicts.findings.states, "state"));
        vec![self.stopped().unwrap_or_else(whole)]
    }

    /// What else the search has settled, and what it has not.
    pub(crate) fn scope(&self) -> Vec<String> {
        let held = self
            .verdicts
            .properties()
            .filter(|&(property, verdict)| verdict == Verdict::Holds && self.states(property));
        let held = Vec::from_iter(held.map(|(property, _)| kept(property)));
        let has_failed = !self.counterexamples.is_empty();

        let mut lines = Vec::new();
        if !held.is_empty() {
            let opening = if has_failed { "Also checked," } else { "Checked" };
            let states = counted(self.verdicts.findings.states, "state");
            lines.push(format!("{opening} in all {states}: {}.", held.join(", ")));
        }
        let unknown = self.titles_of(Verdict::Unknown);
        if has_failed && !unknown.is_empty() {
            lines.extend(self.stopped());
            lines.push(format!("There is no verdict on {}.", list(&unknown)));
        }
        lines.extend(self.overtaking().filter(|it| it != "unknown").map(|most| format!("Overtaking: {most}.")));
        lines
    }
}
