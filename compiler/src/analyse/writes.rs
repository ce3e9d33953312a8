//! What some blocks may write that outlasts them, their callees included. A callee's own variables do not.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::traits::{Summary, Traits};
use crate::ir::{
    Access, Base, BlockId, Extent, FunctionId, Home, Instruction, Manner, Operand, Place, Program, RootId,
};

pub struct Store {
    pub access: Access,
    pub value: Operand,
}

pub fn lasting(
    program: &Program,
    summary: &Summary,
    function: FunctionId,
    blocks: &BTreeSet<BlockId>,
) -> BTreeMap<RootId, Vec<Store>> {
    let own = &program.functions[function];
    let (mut found, mut visited) = (BTreeMap::<RootId, Vec<Store>>::new(), FxHashSet::default());
    let mut pending: Vec<&Instruction> = blocks.iter().flat_map(|&block| &own.blocks[block].instructions).collect();
    while let Some(instruction) = pending.pop() {
        if let &Instruction::Store { access, value } = instruction
            && access.manner != Manner::Initial
        {
            found.entry(access.place.root).or_default().push(Store { access, value });
        }
        let callee = instruction.callee().filter(|&callee| summary.functions[callee].any(Traits::STORES));
        if let Some(callee) = callee.filter(|&callee| visited.insert(callee)) {
            pending.extend(program.functions[callee].instructions());
        }
    }

    let named: FxHashSet<RootId> = own.variables.iter().map(|variable| variable.place.root).collect();
    found.retain(|root, _| program.roots[*root].home != Home::Routine || named.contains(root));
    found
}

/// All of a root that a function or its callees can reach, unless it lies in another monitor.
pub fn extents(program: &Program, function: FunctionId, root: RootId) -> Vec<Extent> {
    if let Home::Global { offset, bytes } = program.roots[root].home {
        return vec![Extent { place: Place { base: Base::Globals, index: None, offset, root }, bytes }];
    }
    program.functions[function].variables.iter().copied().filter(|variable| variable.place.root == root).collect()
}
