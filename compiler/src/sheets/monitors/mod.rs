//! Replaces each monitor with semaphores.
//!
//! It edits the canonical text of the program, in which each construct has one spelling, and so keeps the comments.

mod classes;
mod construction;
mod edits;
mod limits;
mod procedures;
mod translate;

use std::collections::BTreeSet;

use cobegin_grammar::ast::{self, Item};
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::schedule::Schedule;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::steps::verify::{Property, Settings};
use cobegin_runtime::tally::Key;
use cobegin_runtime::types::{Type, TypeId, Types};
use cobegin_runtime::value;

use super::Rewritten;
use super::forms::compiled;
use crate::asked::Asked;
use crate::codegen::jit;
use crate::hir::Home;
use crate::lower;
use crate::pipeline::Front;
use crate::verdicts::{self, Verdict};
use construction::Manner;
use edits::Edits;
pub use limits::obstacle;

/// Of each search that compares a result with the original.
const MOST_STATES: u64 = 500_000;
/// The places of a queue, for a monitor that comes without its processes.
const USUAL_PLACES: usize = 10;

const SAFETY: [Property; 4] =
    [Property::Assertions, Property::ErrorFreedom, Property::DeadlockFreedom, Property::MutualExclusion];

const ALONE: &str = "This is the course's construction. A process frees the monitor before it joins a queue, so two can change places in between. With the processes that use the monitor, `rewrite` checks whether that matters.";
const SAME: &str = "This is the course's construction. It has been checked to give the same outcomes as the monitor, and the same verdicts on safety.";
const DIFFERS: &str = "The course's construction behaves otherwise than the monitor in this program, because a process frees the monitor before it joins a queue, and another can get ahead of it.";
const UNCOMPARED: &str = "In the course's construction a process frees the monitor before it joins a queue, and another can get ahead of it. This program is too large to check whether that matters.";
const EXACT: &str = "So here each process first takes a place in the queue, and waits on that place's semaphore.";

/// All that must stay the same.
#[derive(PartialEq, Eq)]
struct Behaviour {
    /// The variables and the output of each way to finish.
    outcomes: BTreeSet<(Vec<String>, String)>,
    violated: Vec<Property>,
}

/// The program must have no [`obstacle`].
pub fn rewrite(original: &Front, is_binary: bool, limits: &Settings) -> Result<Rewritten, String> {
    if original.settings.weak_semaphores {
        return Err(
            "a monitor can be written only with semaphores that queue their waiters, and not with weak ones".into()
        );
    }
    let settings = &original.settings;
    let canonical = compiled(&original.canonical_program(), settings)?;
    let front = compiled(&classes::expanded(&canonical)?, settings)?;
    let translated = |places: Option<usize>| -> Result<Front, String> {
        let rough = compiled(&translate::program(&front, Manner { is_binary, places }), settings)?;
        compiled(&rough.canonical_program(), settings)
    };
    let finished = |result: &Front, remarks: &[&str]| {
        let semaphores = semaphores(result) - semaphores(&front);
        let (program, remarks) = (result.sources.files[0].text.clone(), remarks.iter().map(|&it| it.into()).collect());
        Ok(Rewritten { program, remarks, semaphores, ..Rewritten::default() }.headed())
    };

    if !front.checked.runnable {
        // Under SC a condition can be given several units before one is taken.
        let continues = front.checked.program.monitors.iter().any(|it| it.discipline == Discipline::Continue);
        return match is_binary && continues {
            true => finished(
                &translated(Some(USUAL_PLACES))?,
                &["Each process takes a place in its queue, and waits on that place's semaphore."],
            ),
            false => finished(&translated(None)?, &[ALONE]),
        };
    }

    let names = globals(&front);
    let servers = Asked { servers: original.asked.servers.clone(), ..Asked::default() };
    let observed = |result: &Front| behaviour(&result.again(result.settings.clone(), servers.clone()), &names, limits);
    let (expected, course) = (behaviour(original, &names, limits)?, translated(None)?);
    let of_course = if expected.is_some() { observed(&course)? } else { None };
    if expected.is_some() && of_course == expected {
        return finished(&course, &[SAME]);
    }

    let exact = translated(Some(processes(&front, limits)?))?;
    if of_course.is_some() && observed(&exact)?.is_some_and(|found| Some(found) != expected) {
        return Err(
            "no way was found to write this program with semaphores and keep its outcomes and its verdicts".into()
        );
    }
    finished(&exact, &[if of_course.is_some() { DIFFERS } else { UNCOMPARED }, EXACT])
}

fn monitors_of(front: &Front) -> impl Iterator<Item = &ast::Monitor> {
    front.items().iter().filter_map(|item| if let Item::Monitor(monitor) = item { Some(monitor) } else { None })
}

fn header_end(edits: &Edits, monitor: &ast::Monitor) -> usize {
    let last = monitor.parameters.last().map_or(monitor.name.span, |group| group.ty.span);
    edits.past_semicolon(last.end)
}

fn globals(front: &Front) -> BTreeSet<String> {
    let variables = front.checked.program.variables.iter();
    variables.filter(|it| it.home == Home::Global).map(|it| it.name.clone()).collect()
}

/// In the global variables.
fn semaphores(front: &Front) -> usize {
    fn within(types: &Types, ty: TypeId) -> usize {
        match &types[ty] {
            Type::Semaphore { .. } => 1,
            Type::Array { index, element } => types.count(*index) as usize * within(types, *element),
            _ => types.fields(ty).iter().map(|field| within(types, field.ty)).sum(),
        }
    }
    let program = &front.checked.program;
    let global = program.variables.iter().filter(|it| it.home == Home::Global);
    global.map(|variable| within(&program.types, variable.ty)).sum()
}

/// Nothing if the search is too large. `names` are the variables that count.
fn behaviour(front: &Front, names: &BTreeSet<String>, limits: &Settings) -> Result<Option<Behaviour>, String> {
    let program = front.lowered(lower::Options::default()).map_err(|error| error.message)?;
    let settings = Settings { max_states: MOST_STATES, output: true, ..limits.clone() };
    let verdicts = verdicts::verify(program, &settings, &|_| ())?;
    let findings = &verdicts.findings;
    if findings.limit.or(verdicts.output_limit).is_some() || findings.outcomes_omitted > 0 {
        return Ok(None);
    }

    let safety = Vec::from_iter(verdicts.properties().filter(|(property, _)| SAFETY.contains(property)));
    let outcome = |key: &Key| {
        let variables = value::variables(verdicts.executable.manifest, &key.words);
        let mut own =
            Vec::from_iter(variables.iter().filter(|(name, _)| names.contains(name)).map(|it| format!("{it:?}")));
        own.sort();
        (own, key.output.to_string())
    };
    let outcomes = findings.outcomes.iter().map(|(key, _)| key).chain(&findings.unscheduled).map(outcome).collect();
    let violated = safety.iter().filter(|(_, verdict)| *verdict == Verdict::Violated).map(|(property, _)| *property);
    let is_decided = safety.iter().all(|(_, verdict)| *verdict != Verdict::Unknown);
    Ok(is_decided.then(|| Behaviour { outcomes, violated: violated.collect() }))
}

/// As many as some runs show. The result asserts that its queues are long enough.
fn processes(front: &Front, limits: &Settings) -> Result<usize, String> {
    const RUNS: u64 = 6;
    const STEPS: u64 = 2000;
    let executable = jit::for_steps(front.lowered(lower::Options::default()).map_err(|error| error.message)?)?;
    let traces = (0..RUNS)
        .filter_map(|run| replay(executable, &limits.input, &Schedule::Sampled { seed: 1, run, steps: STEPS }).ok());
    let most = traces.map(|trace| trace.processes.len()).max().unwrap_or(USUAL_PLACES);
    // Without `fork`, the main block never runs beside another process.
    Ok((most - usize::from(!front.checked.program.forks)).max(1))
}
