//! Settles what lowering cannot know from one routine: which accesses are steps, what is shared, and what each loop is.

pub(crate) mod ahead;
pub mod flow;
mod guards;
pub(crate) mod influence;
mod known;
pub mod loops;
pub(crate) mod reductions;
mod sharing;
pub mod slice;
pub mod traits;
mod writes;

use cobegin_runtime::routines::{RETRY_AT_ONCE, Routine};
use rustc_hash::FxHashMap;

use crate::ir::{Action, Base, BlockId, Exit, Function, Instruction, Manner, Place, Program, Root};
use traits::{Summary, Traits};

pub fn analyse(program: &mut Program) {
    for function in &mut program.functions {
        flow::remove_unreachable(function);
        function.rewrite(|instruction, kept| match instruction {
            Instruction::Step { action: Action::Read | Action::Write, root: Some(root), .. }
                if !program.roots[root].visible => {}
            other => kept.push(other),
        });
        forget_transfers(function, &program.roots);
    }
    let summary = Summary::of(program);
    for id in 0..program.functions.len() {
        let regions = summary.of_regions(program, id);
        settle_regions(&mut program.functions[id], &regions);
    }
    guards::make_tentative(program, &summary);
    sharing::classify(program);
    loops::classify(program);
}

/// An assertion about private things is no step. An `await` that draws a random value may pass at the next try.
fn settle_regions(function: &mut Function, regions: &FxHashMap<BlockId, Traits>) {
    let is_private = |function: &Function, start: BlockId| {
        matches!(function.blocks[start].instructions.last(), Some(Instruction::Begin { manner: Manner::Watching, .. }))
            && !regions[&start].any(Traits::VISIBLE)
    };
    let private: Vec<BlockId> = regions.keys().copied().filter(|&start| is_private(function, start)).collect();
    dissolve_regions(function, &private);
    for block in &mut function.blocks {
        if let Exit::Retry { object, start, .. } = &mut block.exit
            && regions[start].any(Traits::CHOOSES)
        {
            *object = RETRY_AT_ONCE.into();
        }
    }
}

/// Makes ordinary code of the regions that these blocks open.
pub fn dissolve_regions(function: &mut Function, starts: &[BlockId]) {
    let mut dissolved = vec![false; function.blocks.len()];
    for &start in starts {
        dissolved[start] = true;
        function.blocks[start].instructions.clear();
    }
    for block in &mut function.blocks {
        if block.region.take_if(|start| dissolved[*start]).is_some() {
            block.instructions.retain(|instruction| !matches!(instruction, Instruction::End));
        }
    }
}

/// Before a function returns, unties unfinished transfers from its variables.
fn forget_transfers(function: &mut Function, roots: &[Root]) {
    for (id, slot) in function.slots.clone().into_iter().enumerate() {
        let Some(root) = slot.root.filter(|&root| roots[root].transferred) else { continue };
        let (to, site) = (function.new_register(false), function.site);
        for block in function.blocks.iter_mut().filter(|block| matches!(block.exit, Exit::Return(_))) {
            block.instructions.extend([
                Instruction::Address { to, place: Place { base: Base::Slot(id), index: None, offset: 0, root } },
                Instruction::Runtime {
                    to: None,
                    routine: Routine::Forget,
                    site,
                    arguments: vec![to.into(), slot.bytes.into()],
                },
            ]);
        }
    }
}
