//! From the IR to code for either engine, through one translator. Its back end is Cranelift, or in a browser one that
//! writes WebAssembly.

mod arithmetic;
mod backend;
mod frames;
pub mod jit;
mod looks;
mod steps;
mod translate;
mod variables;

#[cfg(feature = "native")]
pub mod link;
#[cfg(feature = "native")]
mod native;
#[cfg(feature = "native")]
pub mod object;
#[cfg(not(feature = "native"))]
mod wasm;

use cobegin_runtime::Word;

use crate::analyse::traits::Summary;
use crate::ir::{FunctionId, Program};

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
}

impl<'a> Unit<'a> {
    fn new(program: &'a Program, engine: Engine<'a>) -> Self {
        Unit { program, summary: Summary::of(program), engine }
    }

    fn frame(&self, id: FunctionId) -> Option<&'a frames::Frame> {
        if let Engine::Steps(plan) = self.engine { plan.frames[id].as_ref() } else { None }
    }

    /// The words that a function takes after the context.
    fn arity(&self, id: FunctionId) -> usize {
        let function = &self.program.functions[id];
        if self.frame(id).is_some() || function.is_entry { 1 } else { function.parameters.len() }
    }
}

/// More than the native frames of all functions take together.
pub fn frame_bytes(program: &Program) -> Word {
    let slots = program.functions.iter().flat_map(|function| &function.slots).map(|slot| slot.bytes);
    let rest = program.functions.iter().map(|function| 256 + 16 * function.registers.len() as Word);
    slots.chain(rest).fold(0, Word::saturating_add)
}
