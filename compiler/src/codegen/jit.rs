//! Compiles into memory, for either engine. The code lasts as long as the process does.

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::routines::{self, Routine};
use cobegin_runtime::{steps, threads};
use cranelift_jit::{JITBuilder, JITModule};

use super::frames::Plan;
use super::{Engine, Error, define, frame_bytes, target};
use crate::analyse::foresight::Foresight;
use crate::analyse::loops::{self, spins};
use crate::analyse::traits::{Summary, Traits};
use crate::ir::{Function, Instruction, Program};

pub fn for_threads(program: &Program, yields: bool) -> Result<threads::Executable, Error> {
    let code = compile::<threads::Process>(program, Engine::Threads { yields })?;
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
pub(crate) fn for_search(mut program: Program) -> Result<&'static steps::Executable, Error> {
    let begins_call = |it: &Instruction| matches!(it, Instruction::Runtime { routine: Routine::BeginCall, .. });
    let keeps_order = program.functions.iter().flat_map(Function::instructions).any(begins_call);
    let awaited = loops::awaited_variables(&program);
    program.functions.iter_mut().for_each(loops::mark_changes);
    spins::watch(&mut program, spins::Engine::Steps);
    let summary = Summary::of(&program);
    let plan = Plan::of(&program, &summary);
    let code = compile::<steps::Machine>(&program, Engine::Steps(&plan))?;
    // SAFETY: a function with a frame is compiled with this signature.
    let resumable = |code: *const u8| unsafe { std::mem::transmute::<*const u8, steps::Code>(code) };
    let entry = |entry: &crate::ir::Entry| steps::Entry {
        point: plan.frames[entry.function].as_ref().map_or(0, |frame| frame.first),
        has_remainder: summary.functions[entry.function].any(Traits::REMAINDER),
    };
    Ok(Box::leak(Box::new(steps::Executable {
        manifest: manifest(&program),
        code: code.into_iter().zip(&plan.frames).map(|(code, frame)| frame.as_ref().map(|_| resumable(code))).collect(),
        entries: program.entries.iter().map(entry).collect(),
        variables: program.roots.iter().map(|root| root.name.clone()).collect(),
        awaited,
        may_loop: loops::may_loop(&program),
        has_sections: plan.has_sections,
        plainly_endless: loops::plainly_endless(&program),
        locals: plan.locals(&program),
        stack_bytes: plan.stack_bytes,
        suspects: plan.suspects(&program),
        foresight: plan.has_sections.then(|| Foresight::new(program.clone(), plan.resumptions(&program)).boxed()),
        statements: program.statements.len(),
        keeps_order,
        answer: program.answer,
        points: plan.points,
    })))
}

fn manifest(program: &Program) -> &'static Manifest {
    Box::leak(Box::new(Manifest { frame_bytes: frame_bytes(program), ..program.manifest.clone() }))
}

/// The address of each function.
fn compile<E: routines::Engine>(program: &Program, engine: Engine) -> Result<Vec<*const u8>, Error> {
    let mut builder =
        JITBuilder::with_isa(target(cranelift_native::builder()?, false)?, cranelift_module::default_libcall_names());
    builder.symbols(Routine::ALL.iter().map(|routine| (routine.symbol(), routine.address::<E>())));
    let mut module = JITModule::new(builder);
    let functions = define(&mut module, program, engine, None)?;
    module.finalize_definitions().map_err(|error| error.to_string())?;
    Ok(functions.into_iter().map(|function| module.get_finalized_function(function)).collect())
}
