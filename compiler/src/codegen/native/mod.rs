//! Machine code, through Cranelift.

mod detours;
mod selection;
mod threads;

use cobegin_runtime::routines::{self, Routine};
use cranelift_codegen::ir::{AbiParam, Signature, types};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module};

use super::translate::Translator;
use super::{Engine, Error, Unit};
use crate::ir::Program;
use selection::Cranelift;

#[derive(Default)]
struct Symbols {
    functions: Vec<FuncId>,
    routines: Vec<FuncId>,
}

/// The one place where Cranelift's flags are set.
pub fn target(builder: isa::Builder, position_independent: bool) -> Result<OwnedTargetIsa, Error> {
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
pub fn signature(module: &dyn Module, words: usize) -> Signature {
    let mut signature = module.make_signature();
    signature.params = vec![AbiParam::new(types::I64); words];
    signature.returns.push(AbiParam::new(types::I64));
    signature
}

/// Defines every function of a program in `module`. With `listing`, also appends Cranelift's form of each.
pub(super) fn define(
    module: &mut dyn Module,
    program: &Program,
    engine: Engine,
    mut listing: Option<&mut String>,
) -> Result<Vec<FuncId>, Error> {
    let (unit, mut symbols) = (Unit::new(program, engine), Symbols::default());
    for routine in Routine::ALL {
        let declared =
            module.declare_function(routine.symbol(), Linkage::Import, &signature(module, 2 + routine.arity()));
        symbols.routines.push(declared.map_err(|error| error.to_string())?);
    }
    let words = |id: usize| 1 + unit.arity(id);
    for (id, function) in program.functions.iter().enumerate() {
        // Only letters of the user's name reach the symbol table.
        let name: String = function.name.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
        let declared = module.declare_function(&format!("f{id}_{name}"), Linkage::Local, &signature(module, words(id)));
        symbols.functions.push(declared.map_err(|error| error.to_string())?);
    }
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    for (id, function) in program.functions.iter().enumerate() {
        context.func.signature = signature(module, words(id));
        let backend = Cranelift::new(module, &symbols, FunctionBuilder::new(&mut context.func, &mut scratch));
        let mut translator = Translator::new(&unit, id, backend);
        match engine {
            Engine::Threads { yields } => translator.translate(|this, it| this.on_threads(it, yields)),
            Engine::Steps(plan) => translator.translate(|this, it| this.in_steps(it, plan)),
        }
        translator.backend.finish();
        if let Some(listing) = &mut listing {
            **listing += &format!("; f{id} {}\n{}\n", function.name, context.func.display());
        }
        module
            .define_function(symbols.functions[id], &mut context)
            .map_err(|error| format!("cannot compile `{}`: {error:?}", function.name))?;
        module.clear_context(&mut context);
    }
    detours::define_all(module, &symbols)?;
    Ok(symbols.functions)
}

/// Compiles into memory, and gives the address of each function.
pub(super) fn load<E: routines::Engine>(program: &Program, engine: Engine) -> Result<Vec<*const u8>, Error> {
    let mut builder =
        JITBuilder::with_isa(target(cranelift_native::builder()?, false)?, cranelift_module::default_libcall_names());
    builder.symbols(Routine::ALL.iter().map(|routine| (routine.symbol(), routine.address::<E>())));
    builder.symbol("memset", fill as *const u8);
    let mut module = JITModule::new(builder);
    let functions = define(&mut module, program, engine, None)?;
    module.finalize_definitions().map_err(|error| error.to_string())?;
    Ok(functions.into_iter().map(|function| module.get_finalized_function(function)).collect())
}

/// The only function of the C library that compiled code calls. A static executable has no table to look it up in.
unsafe extern "C" fn fill(start: *mut u8, byte: i32, length: usize) -> *mut u8 {
    // SAFETY: compiled code passes a variable and its size.
    unsafe { start.write_bytes(byte as u8, length) };
    start
}
