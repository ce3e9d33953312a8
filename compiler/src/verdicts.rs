//! The searches that one `verify` takes, and the verdicts that follow from them.

use cobegin_runtime::failure::Status;
use cobegin_runtime::steps::Executable;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Counterexample, Findings, Limit, Property, Settings, explore};

use crate::analyse::loops::may_loop;
use crate::analyse::slice::slice;
use crate::codegen::{self, jit};
use crate::ir::Program;

/// The whole program is searched up to this many states, before any value is left out.
const WHOLE_STATES: u64 = 20_000;
/// A search with no merged steps is tried, for the shortest counterexamples, up to this many states.
const UNMERGED_STATES: u64 = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Violated,
    Unknown,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["holds", "violated", "unknown"][self as usize]
    }
}

pub struct Verdicts {
    /// The whole program, on which every schedule replays.
    pub executable: &'static Executable,
    pub findings: Findings,
    /// The variables that were left out of the states.
    pub dropped: Vec<String>,
    /// What stopped the listing of outputs, though the properties were decided.
    pub output_limit: Option<Limit>,
    /// Whether the counterexamples to safety are known to be the shortest.
    pub shortest: bool,
}

pub fn verify(
    program: Program,
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Result<Verdicts, codegen::Error> {
    let sliced = may_loop(&program).then(|| slice(&program)).flatten();
    let executable = jit::for_steps(program)?;
    let silent = Settings { output: false, ..settings.clone() };
    // A value that was left out may overflow on the way of a counterexample, which then shows nothing.
    let is_real = |(&property, example): (&Property, &Counterexample)| {
        replay(executable, &settings.input, &example.schedule)
            .is_ok_and(|trace| trace.status != Status::Error || property == Property::ErrorFreedom)
    };
    // Leaving values out makes every write of them a change, so it is done only where the whole is too large.
    let brief = Settings { max_states: settings.max_states.min(WHOLE_STATES), ..silent.clone() };
    let whole =
        sliced.as_ref().map(|_| explore(executable, &brief, progress)).filter(|findings| findings.limit.is_none());
    let mut searched = whole.map(|findings| (executable, findings, Vec::new()));
    if let (None, Some((sliced, dropped))) = (&searched, sliced) {
        let sliced = jit::for_steps(sliced)?;
        let findings = explore(sliced, &Settings { only_if_endless: true, ..silent.clone() }, progress);
        // A program that always stops, if only by failing, has nothing to gain.
        let is_endless = findings.limit != Some(Limit::Ends) && (findings.limit.is_some() || findings.cyclic);
        searched = (is_endless && findings.violations.iter().all(is_real)).then_some((sliced, findings, dropped));
    }
    let (searched, mut findings, dropped) =
        searched.unwrap_or_else(|| (executable, explore(executable, &silent, progress), Vec::new()));
    let mut shortest = !findings.merged;
    if findings.merged && !findings.violations.is_empty() && findings.limit != Some(Limit::Interrupted) {
        let unmerged = Settings { merge: false, max_states: settings.max_states.min(UNMERGED_STATES), ..silent };
        let mut shorter = explore(searched, &unmerged, progress).violations;
        shorter.retain(|property, example| is_real((property, example)));
        shortest = findings.violations.keys().all(|property| shorter.contains_key(property));
        findings.violations.extend(shorter);
    }
    let mut output_limit = None;
    if settings.output && !findings.outcomes.is_empty() {
        let printed = explore(executable, &Settings { count: false, ..settings.clone() }, progress);
        (findings.outcomes, findings.outcomes_omitted, output_limit) =
            (printed.outcomes, printed.outcomes_omitted, printed.limit);
    }
    findings.outcomes.sort_by(|first, second| first.0.cmp(&second.0));
    Ok(Verdicts { executable, findings, dropped, output_limit, shortest })
}

impl Verdicts {
    pub fn properties(&self) -> impl Iterator<Item = (Property, Verdict)> {
        let applies = |property: &Property| self.executable.has_sections || !property.is_about_sections();
        Property::ALL.into_iter().filter(applies).map(|property| {
            match (self.findings.violations.contains_key(&property), self.findings.limit) {
                (true, _) => (property, Verdict::Violated),
                (false, None) => (property, Verdict::Holds),
                (false, Some(_)) => (property, Verdict::Unknown),
            }
        })
    }

    pub fn is_complete(&self) -> bool {
        self.findings.limit.or(self.output_limit).is_none()
    }
}
