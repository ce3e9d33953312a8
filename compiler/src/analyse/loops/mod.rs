//! Finds the loops, and tells apart those that compute, those that poll, and those that never end.
//!
//! These kinds only guide the schedulers. Whether a turn changes anything is decided as it runs, through [`spins`].

mod marks;
pub(crate) mod spins;
mod waits;

use std::collections::BTreeSet;

use cobegin_runtime::manifest::Role;

use super::flow::{Liveness, predecessors};
use super::traits::{Summary, Traits};
use super::writes;
use crate::ir::{BlockId, Exit, Function, Instruction, Program, Register, Turn};
pub use marks::{mark_changes, mark_spin_exits};
pub use waits::awaited_variables;

pub struct Loop {
    /// The block that ends in its `Turn`.
    pub latch: BlockId,
    pub turn: Turn,
    pub body: BTreeSet<BlockId>,
    /// The variables in registers that one turn may change for the next.
    pub carried: BTreeSet<Register>,
}

pub fn loops(function: &Function) -> Vec<Loop> {
    if !function.instructions().any(|instruction| matches!(instruction, Instruction::Turn(_))) {
        return Vec::new();
    }
    let (predecessors, liveness) = (predecessors(function), Liveness::of(function));
    let mut found = Vec::new();
    for (latch, block) in function.blocks.iter().enumerate() {
        let (Some(&Instruction::Turn(turn)), &Exit::Jump(head)) = (block.instructions.last(), &block.exit) else {
            continue;
        };
        let (mut body, mut pending) = (BTreeSet::from([head]), vec![latch]);
        while let Some(block) = pending.pop() {
            if body.insert(block) {
                pending.extend(&predecessors[block]);
            }
        }
        let written =
            body.iter().flat_map(|&block| &function.blocks[block].instructions).filter_map(Instruction::written);
        let is_carried = |register: &Register| {
            function.registers[*register].variable.is_some() && liveness.at_start(head).binary_search(register).is_ok()
        };
        found.push(Loop { latch, turn, carried: written.filter(is_carried).collect(), body });
    }
    found
}

impl Loop {
    /// The edges by which a process leaves it and goes on.
    pub fn ways_out(&self, function: &Function) -> Vec<(BlockId, BlockId)> {
        let edges = self
            .body
            .iter()
            .flat_map(|&from| function.blocks[from].exit.targets().into_iter().map(move |to| (from, to)));
        edges.filter(|&(_, to)| !self.body.contains(&to) && !only_fails(function, to)).collect()
    }
}

fn only_fails(function: &Function, block: BlockId) -> bool {
    matches!(function.blocks[block].exit, Exit::Fail { .. })
}

pub fn classify(program: &mut Program) {
    let summary = Summary::of(program);
    for id in 0..program.functions.len() {
        let mut kinds = program.entries.iter().zip(&program.manifest.roles);
        let serves = kinds.any(|(entry, &role)| entry.function == id && role == Role::Server);
        for found in loops(&program.functions[id]) {
            let function = &program.functions[id];
            let traits: Traits =
                found.body.iter().map(|&block| summary.of_block(program, &function.blocks[block])).collect();
            let counted = found.turn.counted;
            let endless = !counted && found.ways_out(function).is_empty();
            let keeps_registers = !counted && found.carried.is_empty();
            let computes = || {
                let stores = writes::lasting(program, &summary, id, &found.body);
                stores.values().flatten().any(|store| store.value.register().is_some())
            };
            let polling = keeps_registers && !traits.any(Traits::ACTS) && !computes();
            let indivisible = function.indivisible || function.blocks[found.latch].region.is_some();
            let turn = Turn {
                endless,
                may_wait: traits.any(Traits::SELECTS) || serves && traits.any(Traits::VISIBLE),
                lap: traits.any(Traits::SECTION),
                polling,
                idles: (endless || keeps_registers && !traits.any(Traits::STORES)) && !indivisible,
                listening: (endless || traits.any(Traits::SHARED | Traits::POLLS | Traits::ACTS)) && !indivisible,
                steps: traits.any(Traits::VISIBLE) && !indivisible,
                spin: polling && !endless && !traits.any(Traits::POLLS | Traits::UNBRACKETED),
                ..found.turn
            };
            let instructions = &mut program.functions[id].blocks[found.latch].instructions;
            instructions.pop();
            instructions.push(Instruction::Turn(turn));
        }
    }
}

/// Whether some process runs a loop with no way out.
pub fn plainly_endless(program: &Program) -> bool {
    program
        .functions
        .iter()
        .flat_map(Function::instructions)
        .any(|it| matches!(it, Instruction::Turn(turn) if turn.endless))
}

/// Whether any loop is not sure to end.
pub fn may_loop(program: &Program) -> bool {
    program
        .functions
        .iter()
        .flat_map(Function::instructions)
        .any(|it| matches!(it, Instruction::Turn(turn) if !turn.counted))
}
