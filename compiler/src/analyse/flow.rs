//! Facts about one control-flow graph: order, predecessors and liveness.

use std::collections::BTreeSet;

use crate::ir::{BlockId, Function, Register};

/// The reachable blocks, each before those that it leads to, loops aside.
pub fn order(function: &Function) -> Vec<BlockId> {
    let (mut seen, mut finished) = (vec![false; function.blocks.len()], Vec::new());
    let mut path = vec![(0, function.blocks[0].exit.targets())];
    seen[0] = true;
    while let Some((block, targets)) = path.last_mut() {
        match targets.pop() {
            Some(next) if !std::mem::replace(&mut seen[next], true) => {
                path.push((next, function.blocks[next].exit.targets()))
            }
            Some(_) => {}
            None => {
                finished.push(*block);
                path.pop();
            }
        }
    }
    finished.reverse();
    finished
}

/// Also renumbers the blocks in the sequence of [`order`].
pub fn remove_unreachable(function: &mut Function) {
    let (order, mut number) = (order(function), vec![0; function.blocks.len()]);
    order.iter().enumerate().for_each(|(new, &old)| number[old] = new);
    function.blocks = order.iter().map(|&old| std::mem::take(&mut function.blocks[old])).collect();
    for block in &mut function.blocks {
        block.exit.targets_mut().into_iter().chain(&mut block.region).for_each(|target| *target = number[*target]);
    }
}

pub fn predecessors(function: &Function) -> Vec<Vec<BlockId>> {
    let mut all = vec![Vec::new(); function.blocks.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        block.exit.targets().into_iter().for_each(|target| all[target].push(id));
    }
    all
}

/// The registers whose values may still be read, at the start of each block.
pub struct Liveness(Vec<Vec<Register>>);

impl Liveness {
    /// Walks back from each use, so the cost is that of the live ranges and not of blocks times registers.
    pub fn of(function: &Function) -> Self {
        let count = function.registers.len();
        let (mut exposed, mut writers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (id, block) in function.blocks.iter().enumerate() {
            let effects =
                block.instructions.iter().map(|it| (it.read(), it.written())).chain([(block.exit.read(), None)]);
            for (read, written) in effects {
                read.into_iter()
                    .filter(|&register| writers[register].last() != Some(&id))
                    .for_each(|register| exposed[register].push(id));
                written.into_iter().for_each(|register| writers[register].push(id));
            }
        }
        let (predecessors, mut live) = (predecessors(function), vec![Vec::new(); function.blocks.len()]);
        for (register, mut pending) in exposed.into_iter().enumerate() {
            while let Some(block) = pending.pop() {
                if live[block].last() != Some(&register) {
                    live[block].push(register);
                    pending.extend(
                        predecessors[block].iter().filter(|before| writers[register].binary_search(before).is_err()),
                    );
                }
            }
        }
        Liveness(live)
    }

    /// In ascending order.
    pub fn at_start(&self, block: BlockId) -> &[Register] {
        &self.0[block]
    }

    /// Visits a block's instructions last to first, each with the registers that live across it.
    pub fn backwards(&self, function: &Function, block: BlockId, mut visit: impl FnMut(usize, &BTreeSet<Register>)) {
        let block = &function.blocks[block];
        let mut live: BTreeSet<Register> =
            block.exit.targets().into_iter().flat_map(|target| self.at_start(target)).copied().collect();
        live.extend(block.exit.read());
        for (position, instruction) in block.instructions.iter().enumerate().rev() {
            instruction.written().map(|written| live.remove(&written));
            visit(position, &live);
            live.extend(instruction.read());
        }
    }
}
