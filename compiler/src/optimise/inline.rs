//! Replaces calls of small functions with their bodies.

use crate::analyse::traits::Summary;
use crate::ir::{Base, Block, BlockId, Exit, Function, Instruction, Program};

/// The size of the largest callee, in instructions and blocks.
const SMALL: usize = 80;
/// A caller this large grows no further.
const LARGE: usize = 3000;

fn size(function: &Function) -> usize {
    function.instructions().count() + function.blocks.len()
}

/// A function with a loop or an array gains little from one call less, and would run out of registers or stack.
fn is_straight(function: &Function) -> bool {
    function.slots.iter().all(|slot| slot.bytes <= 64)
        && !function.instructions().any(|it| matches!(it, Instruction::Turn(_)))
}

/// A recursive function is inlined into itself once, which halves its calls.
pub fn inline(program: &mut Program, summary: &Summary) {
    for &caller in summary.groups.iter().flatten() {
        let mut function = program.functions[caller].clone();
        let (mut grown, mut pending) = (size(&function), Vec::from_iter(0..function.blocks.len()));
        while let Some(block) = pending.pop().filter(|_| grown < LARGE) {
            let fits = |callee: usize| {
                let body = &program.functions[callee];
                body.blocks.len() <= SMALL
                    && size(body) <= SMALL
                    && (!summary.recursive[callee] || callee == caller && is_straight(body))
            };
            let mut calls = function.blocks[block].instructions.iter().map(Instruction::callee).enumerate();
            if let Some((position, Some(callee))) = calls.find(|(_, callee)| callee.is_some_and(fits)) {
                grown += size(&program.functions[callee]);
                pending.push(splice(&mut function, block, position, program.functions[callee].clone()));
            }
        }
        program.functions[caller] = function;
    }
    let (mut is_used, mut pending) =
        (vec![false; program.functions.len()], Vec::from_iter(program.entries.iter().map(|entry| entry.function)));
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut is_used[function], true) {
            pending.extend(program.functions[function].instructions().filter_map(Instruction::callee));
        }
    }
    for (function, _) in program.functions.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used) {
        function.blocks = vec![Block::default()];
    }
}

/// Gives the block that holds what followed the call.
fn splice(function: &mut Function, block: BlockId, position: usize, mut callee: Function) -> BlockId {
    let (region, rest) = (function.blocks[block].region, function.blocks.len());
    let (first, registers, slots) = (rest + 1, function.registers.len(), function.slots.len());
    let before = &mut function.blocks[block];
    let after = Block {
        instructions: before.instructions.split_off(position + 1),
        exit: std::mem::replace(&mut before.exit, Exit::Jump(first)),
        region,
    };
    let Some(Instruction::Call { to, arguments, .. }) = before.instructions.pop() else {
        unreachable!("the caller found a call here")
    };
    before.instructions.extend(
        callee
            .parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, from)| Instruction::Copy { to: parameter + registers, from }),
    );
    for block in &mut callee.blocks {
        block.region = block.region.map(|start| start + first).or(region);
        for instruction in &mut block.instructions {
            let (written, read) = instruction.registers_mut();
            read.into_iter().chain(written).for_each(|register| *register += registers);
            if let Some(Base::Slot(slot)) = instruction.place_mut().map(|place| &mut place.base) {
                *slot += slots;
            }
        }
        block.exit.registers_mut().into_iter().for_each(|register| *register += registers);
        block.exit.targets_mut().into_iter().for_each(|target| *target += first);
        if let Exit::Return(from) = block.exit {
            block.instructions.extend(to.map(|to| Instruction::Copy { to, from }));
            block.exit = Exit::Jump(rest);
        }
    }
    function.blocks.push(after);
    function.blocks.append(&mut callee.blocks);
    function.registers.append(&mut callee.registers);
    function.slots.append(&mut callee.slots);
    rest
}
