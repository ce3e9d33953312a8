//! Which instructions can still run once no process can start another. The search sorts and shifts only such states,
//! so what sets a program up may treat members unequally and give counters their first values.

use std::collections::BTreeSet;

use crate::analyse::traits::{Summary, Traits};
use crate::ir::{BlockId, FunctionId, Instruction, Program};

/// For each function and each block, whether each instruction is late, and then whether its exit is.
pub struct Lateness(Vec<Vec<Vec<bool>>>);

/// How much of a call of a function can be late.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Nothing,
    AfterItsFirstStep,
    All,
}

impl Lateness {
    /// For the processes that run these entry functions.
    pub fn of(program: &Program, summary: &Summary, entries: impl Iterator<Item = FunctionId>) -> Self {
        let mut extents = vec![Extent::Nothing; program.functions.len()];
        let mut late = vec![Vec::new(); program.functions.len()];
        let mut pending = Vec::from_iter(entries.map(|entry| (entry, Extent::AfterItsFirstStep)));
        while let Some((id, extent)) = pending.pop() {
            if extent > extents[id] {
                extents[id] = extent;
                late[id] = of_function(program, summary, id, extent, &mut pending);
            }
        }
        Lateness(late)
    }

    pub fn is_late(&self, function: FunctionId, block: BlockId, position: usize) -> bool {
        self.0[function].get(block).is_some_and(|block| block[position])
    }

    pub fn instructions<'p>(&self, program: &'p Program) -> impl Iterator<Item = &'p Instruction> {
        let blocks =
            self.0.iter().zip(&program.functions).flat_map(|(late, function)| late.iter().zip(&function.blocks));
        blocks.flat_map(|(late, block)| late.iter().zip(&block.instructions)).filter(|it| *it.0).map(|it| it.1)
    }
}

fn of_function(
    program: &Program,
    summary: &Summary,
    id: FunctionId,
    extent: Extent,
    callees: &mut Vec<(FunctionId, Extent)>,
) -> Vec<Vec<bool>> {
    let (blocks, leads_to_start) = (&program.functions[id].blocks, summary.leads_to(program, id, Traits::STARTS));
    let suspending = blocks.iter().filter(|block| summary.of_block(program, block).any(Traits::SUSPENDS));
    let mut pending = Vec::from_iter(suspending.flat_map(|block| block.exit.targets()));
    let mut after_a_step = BTreeSet::new();
    while let Some(block) = pending.pop() {
        if after_a_step.insert(block) {
            pending.extend(blocks[block].exit.targets());
        }
    }

    let mut late = Vec::new();
    for (number, block) in blocks.iter().enumerate() {
        let traits = Vec::from_iter(block.instructions.iter().map(|it| summary.of_instruction(program, it)));
        let starts_later = block.exit.targets().into_iter().any(|target| leads_to_start[target]);
        let last_start = traits.iter().rposition(|it| it.any(Traits::STARTS));
        let is_settled = |position: usize| !starts_later && last_start.is_none_or(|start| start < position);
        let first_step = traits.iter().position(|it| it.any(Traits::SUSPENDS));
        let is_resumed = |position: usize| {
            extent == Extent::All || after_a_step.contains(&number) || first_step.is_some_and(|step| step < position)
        };

        late.push(Vec::from_iter((0..=traits.len()).map(|position| is_settled(position) && is_resumed(position))));
        for (position, instruction) in block.instructions.iter().enumerate().filter(|it| is_settled(it.0 + 1)) {
            let extent = if late[number][position] { Extent::All } else { Extent::AfterItsFirstStep };
            callees.extend(instruction.callee().map(|callee| (callee, extent)));
        }
    }
    late
}
