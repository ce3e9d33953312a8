//! A false `await` is no step, so whatever its condition wrote or printed is undone.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::routines::Routine;

use super::flow::predecessors;
use super::traits::{Summary, Traits};
use super::writes;
use crate::ir::{BlockId, Exit, Function, Instruction, Operand, Program};

/// The blocks of each condition, which are those from which it can still be refused, by the block that opens its region.
pub fn guards(function: &Function) -> BTreeMap<BlockId, BTreeSet<BlockId>> {
    let is_refusal = |&block: &BlockId| matches!(function.blocks[block].exit, Exit::Retry { .. });
    let mut pending: Vec<BlockId> = (0..function.blocks.len()).filter(is_refusal).collect();
    let predecessors = if pending.is_empty() { Vec::new() } else { predecessors(function) };
    let mut found = BTreeMap::<BlockId, BTreeSet<BlockId>>::new();
    while let Some(block) = pending.pop() {
        if let Some(start) = function.blocks[block].region
            && found.entry(start).or_default().insert(block)
        {
            pending.extend(&predecessors[block]);
        }
    }
    found
}

/// Has the runtime keep a copy of all that each condition may write, for a retry to put back.
pub fn make_tentative(program: &mut Program, summary: &Summary) {
    for id in 0..program.functions.len() {
        for (start, blocks) in guards(&program.functions[id]) {
            let roots = writes::lasting(program, summary, id, &blocks).into_keys();
            let extents = Vec::from_iter(roots.flat_map(|root| writes::extents(program, id, root)));
            let prints = blocks
                .iter()
                .any(|&it| summary.of_block(program, &program.functions[id].blocks[it]).any(Traits::PRINTS));

            let function = &mut program.functions[id];
            let keep = |arguments| Instruction::Runtime { to: None, routine: Routine::Keep, site: 0, arguments };
            let mut first = Vec::from_iter(prints.then(|| keep(vec![Operand::Constant(0); 2])));
            for extent in extents {
                let to = function.new_register(false);
                first.extend([
                    Instruction::Address { to, place: extent.place },
                    keep(vec![to.into(), extent.bytes.into()]),
                ]);
            }
            let inside = function.blocks[start].exit.targets()[0];
            function.blocks[inside].instructions.splice(..0, first);
        }
    }
}
