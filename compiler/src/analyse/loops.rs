//! Tells apart the loops that compute, those that wait, and those that never end.

use std::collections::BTreeSet;

use super::flow::{Liveness, predecessors};
use super::traits::{Summary, Traits};
use crate::ir::{BlockId, Exit, Function, Instruction, Manner, Operand, Program, Register, Turn};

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
        for found in loops(&program.functions[id]) {
            let function = &program.functions[id];
            let traits: Traits =
                found.body.iter().map(|&block| summary.of_block(program, &function.blocks[block])).collect();
            let counted = found.turn.counted;
            let endless = !counted && found.ways_out(function).is_empty();
            let keeps_registers = !counted && found.carried.is_empty();
            let polling = keeps_registers && !traits.any(Traits::COMPUTES | Traits::ACTS);
            let indivisible = function.indivisible || function.blocks[found.latch].region.is_some();
            let turn = Turn {
                endless,
                lap: traits.any(Traits::SECTION),
                polling,
                idles: (endless || keeps_registers && !traits.any(Traits::STORES)) && !indivisible,
                listening: traits.any(Traits::SHARED | Traits::POLLS | Traits::ACTS) && !indivisible,
                spin: polling && !endless && !traits.any(Traits::POLLS | Traits::UNBRACKETED),
                ..found.turn
            };
            let instructions = &mut program.functions[id].blocks[found.latch].instructions;
            instructions.pop();
            instructions.push(Instruction::Turn(turn));
        }
    }
}

/// For threads: a process tells the runtime when it leaves a spin, and when a test-and-set or its like changes a value.
pub fn mark_spin_exits(function: &mut Function) {
    let before = function.new_register(false);
    function.rewrite(|instruction, out| {
        if let Instruction::Store { access, value: value @ Operand::Constant(_) } = instruction
            && access.manner == Manner::Atomic
        {
            out.extend([Instruction::Load { to: before, access }, Instruction::Changed(before.into(), value)]);
        }
        out.push(instruction);
    });
    let spins = loops(function).into_iter().filter(|found| found.turn.spin);
    for (from, to) in spins.flat_map(|found| found.ways_out(function)).collect::<BTreeSet<_>>() {
        let between = function.new_block(function.blocks[to].region);
        function.blocks[between].instructions.push(Instruction::EndSpin);
        function.blocks[between].exit = Exit::Jump(to);
        function.blocks[from]
            .exit
            .targets_mut()
            .into_iter()
            .filter(|target| **target == to)
            .for_each(|target| *target = between);
    }
}

/// For the step engine: a turn that changes a private variable for the next turn is no spin.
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

/// For each root, whether some loop busy-waits on it.
pub fn awaited_variables(program: &Program) -> Vec<bool> {
    let (mut awaited, mut visited) = (vec![false; program.roots.len()], vec![false; program.functions.len()]);
    let mut pending: Vec<&Instruction> = Vec::new();
    for function in &program.functions {
        let waits = loops(function).into_iter().filter(|found| found.turn.polling && !found.turn.endless);
        pending.extend(waits.flat_map(|found| found.body).flat_map(|block| &function.blocks[block].instructions));
        // The condition of an `await` is all that lies between its start and its retry.
        let (predecessors, mut seen) = (predecessors(function), BTreeSet::new());
        let mut guards = Vec::from_iter(
            (0..function.blocks.len()).filter(|&block| matches!(function.blocks[block].exit, Exit::Retry { .. })),
        );
        while let Some(block) = guards.pop() {
            if function.blocks[block].region.is_some() && seen.insert(block) {
                pending.extend(&function.blocks[block].instructions);
                guards.extend(&predecessors[block]);
            }
        }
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
