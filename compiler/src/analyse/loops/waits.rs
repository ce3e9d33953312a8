//! The variables on which a program busy-waits.

use super::loops;
use crate::analyse::guards::guards;
use crate::ir::{Instruction, Program};

/// For each root, whether some loop busy-waits on it.
pub fn awaited_variables(program: &Program) -> Vec<bool> {
    let (mut awaited, mut visited) = (vec![false; program.roots.len()], vec![false; program.functions.len()]);
    let mut pending: Vec<&Instruction> = Vec::new();
    for function in &program.functions {
        let waits = loops(function).into_iter().filter(|found| found.turn.polling && !found.turn.endless);
        pending.extend(waits.flat_map(|found| found.body).flat_map(|block| &function.blocks[block].instructions));
        pending.extend(guards(function).into_values().flatten().flat_map(|block| &function.blocks[block].instructions));
    }
    while let Some(instruction) = pending.pop() {
        match instruction {
            Instruction::Load { access, .. } => awaited[access.place.root] = true,
            Instruction::Call { function, .. } if !std::mem::replace(&mut visited[*function], true) => {
                pending.extend(program.functions[*function].instructions());
            }
            _ => {}
        }
    }
    awaited
}
