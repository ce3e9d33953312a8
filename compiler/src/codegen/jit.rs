//! Compiles into memory, for either engine. The code lasts as long as the process does.

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps;
use cobegin_runtime::steps::reductions::Reductions;
#[cfg(feature = "native")]
use cobegin_runtime::threads;

use super::frames::Plan;
#[cfg(feature = "native")]
use super::native::load;
#[cfg(not(feature = "native"))]
use super::wasm::load;
use super::{Engine, Error, frame_bytes};
use crate::analyse::ahead::{self, Ahead};
use crate::analyse::loops::{self, spins};
use crate::analyse::reductions::{self, Allowed, drift, likeness};
use crate::analyse::traits::{Summary, Traits};
use crate::ir::{Instruction, Program};

/// A program as one search sees it.
pub(crate) struct Model {
    pub executable: &'static steps::Executable,
    pub reductions: Reductions,
    /// The counters that are shifted.
    pub shifted: Vec<String>,
}

#[cfg(feature = "native")]
pub fn for_threads(program: &Program, yields: bool) -> Result<threads::Executable, Error> {
    let code = load::<threads::Process>(program, Engine::Threads { yields })?;
    // SAFETY: an entry function is compiled with this signature.
    let entry = |function: usize| unsafe { std::mem::transmute::<*const u8, threads::Entry>(code[function]) };
    let entries = Vec::from_iter(program.entries.iter().map(|it| entry(it.function))).leak();
    Ok(threads::Executable { manifest: manifest(program), entries })
}

pub fn for_steps(mut program: Program) -> Result<&'static steps::Executable, Error> {
    program.drop_marks();
    for_search(program)
}

/// Code for the step engine that also marks the statements that it reaches.
pub(crate) fn for_search(program: Program) -> Result<&'static steps::Executable, Error> {
    for_model(program, Allowed::NONE).map(|model| model.executable)
}

/// The same, with what is known for the reductions that are allowed.
pub(crate) fn for_model(mut program: Program, allowed: Allowed) -> Result<Model, Error> {
    let begins_call = |it: &Instruction| matches!(it, Instruction::Runtime { routine: Routine::BeginCall, .. });
    let keeps_order = program.instructions().any(begins_call);
    let (awaited, largest_bound) = (loops::awaited_variables(&program), reductions::largest_bound(&program));
    if allowed.shifts {
        reductions::own_cells::keep_in_registers(&mut program);
    }
    program.functions.iter_mut().for_each(loops::mark_changes);
    spins::watch(&mut program, spins::Engine::Steps);
    let families = if allowed.shifts { drift::families(&mut program) } else { Vec::new() };

    let summary = Summary::of(&program);
    let plan = Plan::of(&program, &summary);
    let is_ordered = allowed.partial_order && reductions::steps_can_commute(&program, &summary);
    let points = if plan.has_sections || allowed != Allowed::NONE { plan.resumptions(&program) } else { Vec::new() };
    let ahead = (plan.has_sections || is_ordered).then(|| Ahead::new(program.clone(), points.clone()));
    let reductions = Reductions {
        prospector: ahead.clone().filter(|_| is_ordered).map(ahead::prospector),
        compares_ages: reductions::compares_ages(&program),
        likenesses: if allowed.symmetry { likeness::likenesses(&program, &summary, &points) } else { Vec::new() },
        drifts: families.iter().map(|family| family.drift(&program, &points)).collect(),
    };

    let code = load::<steps::Machine>(&program, Engine::Steps(&plan))?;
    // SAFETY: a function with a frame is compiled with this signature.
    let resumable = |code: *const u8| unsafe { std::mem::transmute::<*const u8, steps::Code>(code) };
    let entry = |entry: &crate::ir::Entry| steps::Entry {
        point: plan.frames[entry.function].as_ref().map_or(0, |frame| frame.first),
        has_remainder: summary.functions[entry.function].any(Traits::REMAINDER),
    };
    let executable = Box::leak(Box::new(steps::Executable {
        manifest: manifest(&program),
        code: code.into_iter().zip(&plan.frames).map(|(code, frame)| frame.as_ref().map(|_| resumable(code))).collect(),
        entries: program.entries.iter().map(entry).collect(),
        variables: program.roots.iter().map(|root| root.name.clone()).collect(),
        awaited,
        may_loop: loops::may_loop(&program),
        has_sections: plan.has_sections,
        plainly_endless: loops::plainly_endless(&program),
        is_recursive: summary.recursive.contains(&true),
        largest_bound,
        locals: plan.locals(&program),
        stack_bytes: plan.stack_bytes,
        suspects: plan.suspects(&program),
        foresight: ahead.filter(|_| plan.has_sections).map(ahead::foresight),
        statements: program.statements.len(),
        keeps_order,
        picks_in_brackets: reductions::picks_in_brackets(&program),
        picks_at_release: reductions::picks_at_release(&program),
        answer: program.answer,
        points: plan.points,
    }));
    Ok(Model { executable, reductions, shifted: drift::names(&program, &families) })
}

fn manifest(program: &Program) -> &'static Manifest {
    Box::leak(Box::new(Manifest { frame_bytes: frame_bytes(program), ..program.manifest.clone() }))
}
