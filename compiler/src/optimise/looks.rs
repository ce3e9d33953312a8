//! Stops watching the loops that cannot be spins after all.
//!
//! The pass that adds the looks sees progress only in a constant step of a local counter. This one comes after globals
//! are put in registers, and the ranges tell it that `j := j + i` moves `j` whenever `i` is positive.

use cobegin_runtime::manifest::Manifest;

use super::ranges;
use crate::analyse::loops::spins::suspects;
use crate::ir::{BlockId, Function, Instruction, Register, When};

pub fn drop_needless(function: &mut Function, manifest: &Manifest) {
    if function.instructions().all(|instruction| countdown_of(instruction).is_none()) {
        return;
    }

    let moves = ranges::moves(function, manifest);
    let direction_at = |block: BlockId, position: usize| moves.get(&(block, position)).copied();
    let mut needless: Vec<Register> = Vec::new();
    for suspect in suspects(function) {
        if !suspect.may_idle(function, |_| true, direction_at) {
            let ending = &function.blocks[suspect.whole.latch].instructions;
            let looks = ending.iter().filter(|instruction| matches!(instruction, Instruction::Look(_)));
            needless.extend(looks.filter_map(countdown_of));
        }
    }

    function.rewrite(|instruction, kept| {
        let register = countdown_of(&instruction).or(instruction.written());
        if !register.is_some_and(|register| needless.contains(&register)) {
            kept.push(instruction);
        }
    });
}

fn countdown_of(instruction: &Instruction) -> Option<Register> {
    if let Instruction::Look(look) = instruction
        && let When::CountedDown { to, .. } = look.when
    {
        return Some(to);
    }
    if let Instruction::LookAway { countdown, .. } = instruction { *countdown } else { None }
}
