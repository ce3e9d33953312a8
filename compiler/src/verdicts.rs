//! The searches that one `verify` takes, and the verdicts that follow from them.

use std::collections::btree_map::Entry;

use cobegin_runtime::failure::Status;
use cobegin_runtime::steps::schedule::Move;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Aim, Counterexample, Findings, Limit, Property, Settings, explore_reduced};
use cobegin_runtime::steps::{Executable, room, sample};

use crate::analyse::loops::may_loop;
pub use crate::analyse::reductions::Allowed;
use crate::analyse::reductions::mute;
use crate::analyse::slice::Slice;
use crate::codegen::jit::Model;
use crate::codegen::{self, jit};
use crate::ir::Program;
pub use crate::verdict::Verdict;

/// Up to this many states, a search takes less time than the analyses that would reduce it.
const PLAIN_STATES: u64 = 2000;
/// The whole program is searched up to this many states, before any value is left out or shifted.
const WHOLE_STATES: u64 = 20_000;
/// And up to this many, unless a limit is given, if that has left a property open.
const DOUBTFUL_STATES: u64 = 1_000_000;
/// A search that takes each step by itself is tried, for the shortest counterexamples, up to this many states.
const UNMERGED_STATES: u64 = 2_000_000;
/// And up to this many, for the faults behind the moves that an unfinished search has put off.
const SHALLOW_STATES: u64 = 100_000;
/// The runs that are sampled before a property is called unknown, and the steps of each.
const SAMPLED_RUNS: u64 = 120;
const SAMPLED_STEPS: u64 = 20_000;

pub struct Verdicts {
    /// The whole program, on which every schedule replays.
    pub executable: &'static Executable,
    pub findings: Findings,
    /// The variables that were left out of the states.
    pub dropped: Vec<String>,
    /// The counters of which only the differences were kept.
    pub shifted: Vec<String>,
    /// Whether a variable that was left out may grow by more than a bounded amount at each step.
    pub grows_fast: bool,
    /// What stopped the listing of outputs, though the properties were decided.
    pub output_limit: Option<Limit>,
    /// Whether the counterexamples to safety are known to be the shortest.
    pub shortest: bool,
}

/// The searches of one program.
struct Searches<'s> {
    /// The program as it is, on which every schedule replays.
    plain: Model,
    allowed: Allowed,
    /// With no output in the states.
    settings: Settings,
    progress: &'s (dyn Fn(u64) + Sync),
}

pub fn verify(
    program: Program,
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    let allowed = if settings.merge { Allowed::ALL } else { Allowed { slice: true, ..Allowed::NONE } };
    decide(program, settings, (allowed, PLAIN_STATES), progress)
}

/// Uses just these reductions, however small the program is.
pub fn verify_with(
    program: Program,
    settings: &Settings,
    allowed: Allowed,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    decide(program, settings, (allowed, 0), progress)
}

/// Only of the runs that start with these moves, which must replay without failing.
pub(crate) fn verify_after(
    program: Program,
    moves: &[Move],
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    let settings = Settings { merge: false, ..settings.clone() };
    let searches =
        Searches { plain: jit::for_model(program, Allowed::NONE)?, allowed: Allowed::NONE, settings, progress };
    let mut findings = searches.up_to(&searches.plain, u64::MAX, Aim::After(moves.into()));
    findings.outcomes.sort_by(|first, second| first.0.cmp(&second.0));
    Ok(searches.conclude(&searches.plain, findings))
}

fn decide(
    program: Program,
    settings: &Settings,
    (allowed, plain_states): (Allowed, u64),
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    let plain = jit::for_model(program.clone(), Allowed::NONE)?;
    let searches = Searches { plain, allowed, settings: Settings { output: false, ..settings.clone() }, progress };
    let glance = (plain_states > 0).then(|| searches.up_to(&searches.plain, plain_states, Aim::Glance));
    let is_small = glance.as_ref().is_some_and(|findings| findings.limit.is_none());
    let mut verdicts = match glance.filter(|_| is_small) {
        Some(findings) => searches.conclude(&searches.plain, findings),
        None => searches.reduced(&program, plain_states > 0)?,
    };

    // Another search is no use to one who has interrupted this one, and a run would use up its fuel just the same.
    if !verdicts.is_complete() && !matches!(verdicts.findings.limit, Some(Limit::Interrupted | Limit::Fuel)) {
        searches.sample(&mut verdicts);
    }

    let findings = &mut verdicts.findings;
    if settings.output && !findings.outcomes.is_empty() {
        let reduced = (!is_small).then(|| jit::for_model(program, Allowed { shifts: false, ..allowed })).transpose()?;
        let model = reduced.as_ref().unwrap_or(&searches.plain);
        let printed = searches.search(model, Aim::Decide, &Settings { count: false, ..settings.clone() });
        (findings.outcomes, findings.unscheduled) = (printed.outcomes, printed.unscheduled);
        findings.outcomes_omitted = printed.outcomes_omitted;
        verdicts.output_limit = printed.limit;
    }
    findings.outcomes.sort_by(|first, second| first.0.cmp(&second.0));
    Ok(verdicts)
}

impl Searches<'_> {
    fn search(&self, model: &Model, aim: Aim, settings: &Settings) -> Findings {
        explore_reduced(model.executable, &model.reductions, aim, settings, self.progress)
    }

    fn up_to(&self, model: &Model, states: u64, aim: Aim) -> Findings {
        self.search(model, aim, &Settings { max_states: self.settings.max_states.min(states), ..self.settings.clone() })
    }

    /// `prefers_whole` says to leave out and shift nothing if the search is small as it is.
    fn reduced(&self, program: &Program, prefers_whole: bool) -> Result<Verdicts, codegen::Error> {
        let mut muted = program.clone();
        mute(&mut muted);
        let whole = jit::for_model(muted.clone(), Allowed { shifts: false, ..self.allowed })?;
        let in_full = || self.conclude(&whole, self.up_to(&whole, u64::MAX, Aim::Decide));
        if !may_loop(program) || !self.allowed.slice && !self.allowed.shifts {
            return Ok(in_full());
        }

        // What is only printed must be seen to decide nothing, so the slice is taken before the muting.
        let mut slice = self.allowed.slice.then(|| Slice::of(program)).flatten();
        slice.iter_mut().for_each(|slice| mute(&mut slice.program));
        let endless = jit::for_model(slice.as_ref().map_or(muted, |slice| slice.program.clone()), self.allowed)?;
        if slice.is_none() && endless.reductions.drifts.is_empty() {
            return Ok(in_full());
        }
        let of_whole = self.up_to(&whole, if prefers_whole || slice.is_some() { WHOLE_STATES } else { 0 }, Aim::Glance);
        if of_whole.limit.is_none() {
            return Ok(self.conclude(&whole, of_whole));
        }
        Ok(self.endless(&endless, slice, &whole, of_whole).unwrap_or_else(in_full))
    }

    /// Searches a model in which values are left out or shifted. Nothing if that tells nothing about the whole.
    fn endless(&self, model: &Model, slice: Option<Slice>, whole: &Model, mut of_whole: Findings) -> Option<Verdicts> {
        let findings = self.search(model, Aim::Decide, &Settings { only_if_endless: true, ..self.settings.clone() });
        // A program that always stops, if only by failing, has nothing to gain.
        let is_endless = findings.limit != Some(Limit::Ends) && (findings.limit.is_some() || findings.cyclic);
        // A run that fails only in the model hides all that comes after.
        let error = findings.violations.get(&Property::ErrorFreedom);
        if !is_endless || error.is_some_and(|example| self.ending_of(example) != Some(Status::Error)) {
            return None;
        }

        let mut verdicts = Verdicts { shifted: model.shifted.clone(), ..self.conclude(model, findings) };
        let has_true_spins = slice.as_ref().is_none_or(|slice| slice.has_true_spins);
        if let Some(slice) = slice {
            (verdicts.dropped, verdicts.grows_fast) = (slice.names, !slice.grows_slowly);
        }
        self.keep_what_is_real(&mut verdicts, has_true_spins);
        let is_open =
            |it: &Property| !verdicts.findings.violations.contains_key(it) && !of_whole.violations.contains_key(it);
        if verdicts.findings.undecided.iter().any(is_open) {
            let states = if self.settings.max_states == u64::MAX { DOUBTFUL_STATES } else { u64::MAX };
            of_whole = self.up_to(whole, states, Aim::Glance);
            if of_whole.limit.is_none() {
                return Some(self.conclude(whole, of_whole));
            }
        }
        for (property, example) in of_whole.violations {
            verdicts.add(property, example, !of_whole.merged);
        }
        Some(verdicts)
    }

    /// Leaves open whatever the model says that need not be true of the whole one.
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
        replay(self.plain.executable, &self.settings.input, &example.schedule).ok().map(|trace| trace.status)
    }

    /// The verdicts of one search, with the shortest counterexamples that can be had.
    fn conclude(&self, model: &Model, mut findings: Findings) -> Verdicts {
        let mut shortest = !findings.merged;
        let has_put_off =
            matches!(findings.limit, Some(Limit::States | Limit::Memory)) && model.reductions.prospector.is_some();
        let wants_more = has_put_off || !findings.violations.is_empty();
        if findings.merged && wants_more && findings.limit != Some(Limit::Interrupted) {
            let (aim, states) = match findings.violations.is_empty() {
                true => (Aim::Glance, SHALLOW_STATES),
                false => (Aim::Find(findings.violations.keys().copied().collect()), UNMERGED_STATES),
            };
            let max_states = self.settings.max_states.min(states);
            let only_if_endless = !model.reductions.drifts.is_empty();
            let settings = Settings { merge: false, max_states, only_if_endless, ..self.settings.clone() };
            let shorter = self.search(model, aim, &settings);
            shortest = findings.violations.keys().all(|property| shorter.violations.contains_key(property));
            if shorter.violations.contains_key(&Property::StarvationFreedom) {
                findings.starves_spinning = shorter.starves_spinning;
            }
            findings.violations.extend(shorter.violations);
        }
        Verdicts {
            executable: self.plain.executable,
            shifted: Vec::new(),
            findings,
            dropped: Vec::new(),
            grows_fast: false,
            output_limit: None,
            shortest,
        }
    }

    /// Adds the faults that `race` would find at once.
    fn sample(&self, verdicts: &mut Verdicts) {
        // With less room than usual, a run could fail for that reason alone.
        let lacks_room = self.plain.executable.is_recursive || verdicts.findings.limit == Some(Limit::Memory);
        if room::limit().is_some() && lacks_room {
            return;
        }
        let Settings { input, workers, .. } = self.settings.clone();
        let settings = sample::Settings { runs: SAMPLED_RUNS, seed: 1, steps: Some(SAMPLED_STEPS), input, workers };
        for (key, entry) in sample::sample(self.plain.executable, &settings, &|_| ()).outcomes {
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
