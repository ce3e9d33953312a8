//! The searches that one `verify` takes, and the verdicts that follow from them.

use std::collections::btree_map::Entry;

use cobegin_runtime::failure::Status;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Counterexample, Findings, Limit, Property, Settings, explore};
use cobegin_runtime::steps::{Executable, sample};

use crate::analyse::loops::may_loop;
use crate::analyse::slice::Slice;
use crate::codegen::{self, jit};
use crate::ir::Program;

/// The whole program is searched up to this many states, before any value is left out.
const WHOLE_STATES: u64 = 20_000;
/// And up to this many, unless a limit is given, if leaving values out has left a property open.
const DOUBTFUL_STATES: u64 = 1_000_000;
/// A search with no merged steps is tried, for the shortest counterexamples, up to this many states.
const UNMERGED_STATES: u64 = 2_000_000;
/// The runs that are sampled before a property is called unknown, and the steps of each.
const SAMPLED_RUNS: u64 = 120;
const SAMPLED_STEPS: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Violated,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Unknown => "unknown",
        }
    }
}

pub struct Verdicts {
    /// The whole program, on which every schedule replays.
    pub executable: &'static Executable,
    pub findings: Findings,
    /// The variables that were left out of the states.
    pub dropped: Vec<String>,
    /// Whether one of those may grow by more than a bounded amount at each step.
    pub grows_fast: bool,
    /// What stopped the listing of outputs, though the properties were decided.
    pub output_limit: Option<Limit>,
    /// Whether the counterexamples to safety are known to be the shortest.
    pub shortest: bool,
}

/// The searches of one program.
struct Searches<'s> {
    whole: &'static Executable,
    /// With no output in the states.
    settings: Settings,
    progress: &'s (dyn Fn(u64) + Sync),
}

pub fn verify(
    program: Program,
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    let slice = may_loop(&program).then(|| Slice::of(&program)).flatten();
    let whole = jit::for_search(program)?;
    let searches = Searches { whole, settings: Settings { output: false, ..settings.clone() }, progress };
    let mut verdicts = match slice {
        Some(slice) => searches.with_slice(slice)?,
        None => searches.conclude(whole, searches.up_to(u64::MAX)),
    };

    // Another search is no use to one who has interrupted this one, and a run would use up its fuel just the same.
    if !verdicts.is_complete() && !matches!(verdicts.findings.limit, Some(Limit::Interrupted | Limit::Fuel)) {
        searches.sample(&mut verdicts);
    }

    let findings = &mut verdicts.findings;
    if settings.output && !findings.outcomes.is_empty() {
        let printed = explore(whole, &Settings { count: false, ..settings.clone() }, progress);
        findings.outcomes = printed.outcomes;
        findings.outcomes_omitted = printed.outcomes_omitted;
        verdicts.output_limit = printed.limit;
    }
    findings.outcomes.sort_by(|first, second| first.0.cmp(&second.0));
    Ok(verdicts)
}

impl Searches<'_> {
    /// Searches the whole program.
    fn up_to(&self, states: u64) -> Findings {
        let max_states = self.settings.max_states.min(states);
        explore(self.whole, &Settings { max_states, ..self.settings.clone() }, self.progress)
    }

    fn with_slice(&self, slice: Slice) -> Result<Verdicts, codegen::Error> {
        let mut of_whole = self.up_to(WHOLE_STATES);
        if of_whole.limit.is_none() {
            return Ok(self.conclude(self.whole, of_whole));
        }

        let sliced = jit::for_search(slice.program)?;
        let findings = explore(sliced, &Settings { only_if_endless: true, ..self.settings.clone() }, self.progress);
        // A program that always stops, if only by failing, has nothing to gain.
        let is_endless = findings.limit != Some(Limit::Ends) && (findings.limit.is_some() || findings.cyclic);
        // A run that fails only in the sliced program hides all that comes after.
        let error = findings.violations.get(&Property::ErrorFreedom);
        if !is_endless || error.is_some_and(|example| self.ending_of(example) != Some(Status::Error)) {
            return Ok(self.conclude(self.whole, self.up_to(u64::MAX)));
        }

        let mut verdicts =
            Verdicts { dropped: slice.names, grows_fast: !slice.grows_slowly, ..self.conclude(sliced, findings) };
        self.keep_what_is_real(&mut verdicts, slice.has_true_spins);
        let is_open =
            |it: &Property| !verdicts.findings.violations.contains_key(it) && !of_whole.violations.contains_key(it);
        if verdicts.findings.undecided.iter().any(is_open) {
            of_whole = self.up_to(if self.settings.max_states == u64::MAX { DOUBTFUL_STATES } else { u64::MAX });
            if of_whole.limit.is_none() {
                return Ok(self.conclude(self.whole, of_whole));
            }
        }
        for (property, example) in of_whole.violations {
            verdicts.add(property, example, !of_whole.merged);
        }
        Ok(verdicts)
    }

    /// Leaves open whatever the sliced program says that need not be true of the whole one.
    fn keep_what_is_real(&self, verdicts: &mut Verdicts, has_true_spins: bool) {
        let findings = &mut verdicts.findings;
        if verdicts.grows_fast {
            findings.undecided.insert(Property::ErrorFreedom);
        }
        for (property, example) in std::mem::take(&mut findings.violations) {
            let ending = self.ending_of(&example);
            let is_real = match property {
                Property::Progress | Property::StarvationFreedom => {
                    let needs_spin = property == Property::StarvationFreedom && findings.starves_spinning;
                    let goes_on_for_ever = !verdicts.grows_fast && (has_true_spins || !needs_spin);
                    ending == Some(Status::Deadlock) || ending == Some(Status::Cut) && goes_on_for_ever
                }
                Property::Assertions
                | Property::ErrorFreedom
                | Property::DeadlockFreedom
                | Property::MutualExclusion
                | Property::Order => ending.and_then(Property::violated_by) == Some(property),
            };
            if is_real {
                findings.violations.insert(property, example);
            } else {
                findings.undecided.insert(property);
            }
        }
    }

    /// How a schedule ends in the whole program.
    fn ending_of(&self, example: &Counterexample) -> Option<Status> {
        replay(self.whole, &self.settings.input, &example.schedule).ok().map(|trace| trace.status)
    }

    /// The verdicts of one search, with the shortest counterexamples that can be had.
    fn conclude(&self, searched: &'static Executable, mut findings: Findings) -> Verdicts {
        let mut shortest = !findings.merged;
        if findings.merged && !findings.violations.is_empty() && findings.limit != Some(Limit::Interrupted) {
            let max_states = self.settings.max_states.min(UNMERGED_STATES);
            let shorter =
                explore(searched, &Settings { merge: false, max_states, ..self.settings.clone() }, self.progress);
            shortest = findings.violations.keys().all(|property| shorter.violations.contains_key(property));
            if shorter.violations.contains_key(&Property::StarvationFreedom) {
                findings.starves_spinning = shorter.starves_spinning;
            }
            findings.violations.extend(shorter.violations);
        }
        Verdicts {
            executable: self.whole,
            findings,
            dropped: Vec::new(),
            grows_fast: false,
            output_limit: None,
            shortest,
        }
    }

    /// Adds the faults that `race` would find at once.
    fn sample(&self, verdicts: &mut Verdicts) {
        let Settings { input, workers, .. } = self.settings.clone();
        let settings = sample::Settings { runs: SAMPLED_RUNS, seed: 1, steps: Some(SAMPLED_STEPS), input, workers };
        for (key, entry) in sample::sample(self.whole, &settings, &|_| ()).outcomes {
            if let Some(property) = Property::violated_by(key.status) {
                verdicts.add(property, Counterexample { schedule: entry.example, victim: None }, false);
            }
        }
    }
}

impl Verdicts {
    pub fn properties(&self) -> impl Iterator<Item = (Property, Verdict)> {
        let applies = |property: &Property| self.executable.has_sections || !property.is_about_sections();
        let asked = self.executable.keeps_order.then_some(Property::Order);
        Property::ALL.into_iter().filter(applies).chain(asked).map(|property| {
            if self.findings.violations.contains_key(&property) {
                (property, Verdict::Violated)
            } else if self.findings.limit.is_some() || self.findings.undecided.contains(&property) {
                (property, Verdict::Unknown)
            } else {
                (property, Verdict::Holds)
            }
        })
    }

    pub fn is_complete(&self) -> bool {
        self.findings.limit.or(self.output_limit).is_none() && self.open().next().is_none()
    }

    /// The properties that are unknown for another reason than a limit on the search.
    pub(crate) fn open(&self) -> impl Iterator<Item = Property> {
        self.findings.undecided.iter().copied().filter(|property| !self.findings.violations.contains_key(property))
    }

    /// Takes a counterexample, unless the property has one.
    fn add(&mut self, property: Property, example: Counterexample, is_shortest: bool) {
        if let Entry::Vacant(vacant) = self.findings.violations.entry(property) {
            vacant.insert(example);
            self.shortest &= is_shortest;
        }
    }
}
