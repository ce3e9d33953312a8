//! Code for the step engine as a WebAssembly module, when cobegin is one itself.
//!
//! The new module shares cobegin's memory. A pointer to a function is its place in cobegin's table, so the module
//! imports each routine under that number, and the host appends its exports to the table.

mod layout;
mod selection;

use cobegin_runtime::Word;
use cobegin_runtime::routines::{self, Routine};
use wasm_encoder::{
    CodeSection, ConstExpr, EntityType, ExportKind, ExportSection, FunctionSection, GlobalSection, GlobalType,
    ImportSection, MemoryType, Module, TypeSection, ValType,
};

use super::translate::Translator;
use super::{Engine, Error, Unit, frame_bytes};
use crate::ir::Program;
use selection::Body;

/// Each call also takes room on the browser's own stack, which is small.
const RECURSION_BYTES: Word = 256 << 10;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Gives the place in the table of the first export.
    fn instantiate(module: *const u8, length: usize) -> usize;
}

/// Gives the address of each function.
pub(super) fn load<E: routines::Engine>(program: &Program, engine: Engine) -> Result<Vec<*const u8>, Error> {
    let Engine::Steps(plan) = engine else { return Err("a browser has no threads for a program".into()) };
    let (unit, margin) = (Unit::new(program, engine), frame_bytes(program));
    let (mut stack, stack_bytes) = (Vec::<Word>::new(), RECURSION_BYTES + 3 * margin);
    let words = usize::try_from(stack_bytes / 8).unwrap_or(usize::MAX);
    stack.try_reserve_exact(words).map_err(|_| "the program's variables need more memory than a browser gives")?;
    let bottom = stack.leak().as_ptr() as Word;

    // Type `n` takes the context and `n` words. The last takes the context and a frame.
    let (mut types, mut imports) = (TypeSection::new(), ImportSection::new());
    let arities = (0..program.functions.len()).map(|id| unit.arity(id));
    for words in 0..=arities.chain(Routine::ALL.iter().map(|routine| 1 + routine.arity())).max().unwrap_or(0) {
        types.ty().function([vec![ValType::I32], vec![ValType::I64; words]].concat(), [ValType::I64]);
    }
    let resumable = types.len();
    types.ty().function([ValType::I32, ValType::I32], [ValType::I64]);

    let memory = MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };
    imports.import("cobegin", "memory", memory);
    for routine in Routine::ALL {
        let place = routine.address::<E>() as usize;
        imports.import("table", &place.to_string(), EntityType::Function(1 + routine.arity() as u32));
    }
    let (mut globals, top) = (GlobalSection::new(), bottom + 8 * words as Word);
    globals.global(GlobalType { val_type: ValType::I64, mutable: true, shared: false }, &ConstExpr::i64_const(top));

    let (mut functions, mut exports, mut code) = (FunctionSection::new(), ExportSection::new(), CodeSection::new());
    for id in 0..program.functions.len() {
        let has_frame = unit.frame(id).is_some();
        functions.function(if has_frame { resumable } else { unit.arity(id) as u32 });
        exports.export(&format!("f{id}"), ExportKind::Func, (Routine::ALL.len() + id) as u32);
        let mut translator = Translator::new(&unit, id, Body::new(unit.arity(id), has_frame, bottom + 2 * margin));
        translator.translate(|this, instruction| this.in_steps(instruction, plan));
        code.function(&translator.backend.finish());
    }

    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&globals).section(&exports).section(&code);
    let bytes = module.finish();
    // SAFETY: the host only reads these bytes.
    let first = unsafe { instantiate(bytes.as_ptr(), bytes.len()) };
    Ok((0..program.functions.len()).map(|id| std::ptr::without_provenance(first + id)).collect())
}
