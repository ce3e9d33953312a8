//! Hints that let each engine's scheduler put a waiting process last.

use std::collections::BTreeSet;

use super::loops;
use crate::ir::{Function, Instruction, Register};

/// For threads: a process that has left a spin is eager again in the next.
pub fn mark_spin_exits(function: &mut Function) {
    let spins = loops(function).into_iter().filter(|found| found.turn.spin);
    for (from, to) in spins.flat_map(|found| found.ways_out(function)).collect::<BTreeSet<_>>() {
        function.split_edge(from, to, vec![Instruction::EndSpin]);
    }
}

/// For the step engine: a step that changes a private variable for the next turn is not quiet.
pub fn mark_changes(function: &mut Function) {
    let mut carried = vec![BTreeSet::<Register>::new(); function.blocks.len()];
    for found in loops(function).into_iter().filter(|found| !found.turn.counted && !found.turn.endless) {
        found.body.iter().for_each(|&block| carried[block].extend(&found.carried));
    }
    for (block, carried) in function.blocks.iter_mut().zip(carried) {
        for instruction in std::mem::take(&mut block.instructions) {
            if let Instruction::Copy { to, from } = instruction
                && carried.contains(&to)
            {
                block.instructions.push(Instruction::Changed(to.into(), from));
            }
            block.instructions.push(instruction);
        }
    }
}
