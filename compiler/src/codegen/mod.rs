//! From the IR to native code, for either engine, through one translator.

mod arithmetic;
mod detours;
mod frames;
pub mod jit;
pub mod link;
mod looks;
pub mod object;
mod steps;
mod threads;
mod translate;
mod variables;

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, Linkage, Module};

use crate::analyse::traits::Summary;
use crate::ir::Program;

/// Why no code could be made. No program that passes `check` should cause one, unless it is enormous.
pub type Error = String;

/// The engine that code is made for.
#[derive(Clone, Copy)]
enum Engine<'a> {
    Threads { yields: bool },
    Steps(&'a frames::Plan),
}

/// What the translation of every function shares.
struct Unit<'a> {
    program: &'a Program,
    summary: Summary,
    engine: Engine<'a>,
    functions: Vec<FuncId>,
    routines: Vec<FuncId>,
}

/// The one place where Cranelift's flags are set.
fn target(builder: isa::Builder, position_independent: bool) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    let settings = [
        ("opt_level", "speed"),
        ("is_pic", if position_independent { "true" } else { "false" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // A large frame must not step over the end of its stack.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        // Compiled code is never unwound, and Mach-O objects cannot carry the tables.
        ("unwind_info", "false"),
    ];
    for (name, value) in settings {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
}

/// Takes `words` words, and gives one.
fn signature(module: &dyn Module, words: usize) -> Signature {
    let mut signature = module.make_signature();
    signature.params = vec![AbiParam::new(types::I64); words];
    signature.returns.push(AbiParam::new(types::I64));
    signature
}

/// Defines every function of a program in `module`. With `listing`, also appends Cranelift's form of each.
fn define(
    module: &mut dyn Module,
    program: &Program,
    engine: Engine,
    mut listing: Option<&mut String>,
) -> Result<Vec<FuncId>, Error> {
    let mut unit = Unit { program, summary: Summary::of(program), engine, functions: Vec::new(), routines: Vec::new() };
    for routine in Routine::ALL {
        let declared =
            module.declare_function(routine.symbol(), Linkage::Import, &signature(module, 2 + routine.arity()));
        unit.routines.push(declared.map_err(|error| error.to_string())?);
    }
    let words = |id: usize| match engine {
        Engine::Steps(plan) if plan.frames[id].is_some() => 2,
        _ if program.functions[id].is_entry => 2,
        _ => 1 + program.functions[id].parameters.len(),
    };
    for (id, function) in program.functions.iter().enumerate() {
        // Only letters of the user's name reach the symbol table.
        let name: String = function.name.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
        let declared = module.declare_function(&format!("f{id}_{name}"), Linkage::Local, &signature(module, words(id)));
        unit.functions.push(declared.map_err(|error| error.to_string())?);
    }
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    for (id, function) in program.functions.iter().enumerate() {
        context.func.signature = signature(module, words(id));
        translate::translate(&unit, id, module, &mut context.func, &mut scratch);
        if let Some(listing) = &mut listing {
            **listing += &format!("; f{id} {}\n{}\n", function.name, context.func.display());
        }
        module
            .define_function(unit.functions[id], &mut context)
            .map_err(|error| format!("cannot compile `{}`: {error:?}", function.name))?;
        module.clear_context(&mut context);
    }
    detours::define_all(module, &unit)?;
    Ok(unit.functions)
}

/// More than the native frames of all functions take together.
pub fn frame_bytes(program: &Program) -> Word {
    let slots = program.functions.iter().flat_map(|function| &function.slots).map(|slot| slot.bytes);
    let rest = program.functions.iter().map(|function| 256 + 16 * function.registers.len() as Word);
    slots.chain(rest).fold(0, Word::saturating_add)
}
