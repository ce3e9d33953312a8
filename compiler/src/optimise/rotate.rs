//! Repeats a loop's test at its end, so that each turn takes one jump instead of two.

use crate::ir::{Exit, Function, Instruction, Turn};

/// The most instructions that are repeated.
const SMALL: usize = 12;

pub fn rotate_loops(function: &mut Function) {
    for latch in 0..function.blocks.len() {
        let block = &function.blocks[latch];
        let (Some(Instruction::Turn(Turn { counted: false, .. })), &Exit::Jump(head)) =
            (block.instructions.last(), &block.exit)
        else {
            continue;
        };
        let head = function.blocks[head].clone();
        if matches!(head.exit, Exit::Branch { .. }) && head.instructions.len() <= SMALL && head.region == block.region {
            function.blocks[latch].instructions.extend(head.instructions);
            function.blocks[latch].exit = head.exit;
        }
    }
}
