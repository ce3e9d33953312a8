//! Which writes of dropped values surely change them. Only within a loop that may be a spin does it matter.

use std::collections::BTreeSet;

use cobegin_runtime::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analyse::influence::Holder;
use crate::analyse::loops::spins::{direction, stepped, suspects, within_suspects};
use crate::ir::{Access, BlockId, FunctionId, Instruction, Operand, Program};

pub struct Changes {
    within: Vec<BTreeSet<BlockId>>,
    /// For each variable that those blocks write: 1 if they only raise it, -1 if they only lower it, and otherwise 0.
    directions: FxHashMap<Holder, Word>,
    /// Whether no write that could outlast a turn is in doubt.
    pub are_all_sure: bool,
}

impl Changes {
    pub fn of(program: &Program, dropped: &FxHashSet<Holder>) -> Self {
        let within = within_suspects(program);
        let (mut directions, mut carried) = (FxHashMap::<Holder, Word>::default(), FxHashSet::default());
        for (id, function) in program.functions.iter().enumerate() {
            let registers = suspects(function).into_iter().flat_map(|suspect| suspect.whole.carried);
            carried.extend(registers.map(|register| Holder::Register(id, register)));
            for instructions in within[id].iter().map(|&block| &function.blocks[block].instructions) {
                for (position, instruction) in instructions.iter().enumerate() {
                    let Some(variable) = variable(program, id, instruction).filter(|it| dropped.contains(it)) else {
                        continue;
                    };
                    let so_far = &instructions[..=position];
                    let way = direction(so_far) + stored_direction(program, so_far);
                    let known = directions.entry(variable).or_insert(way);
                    *known = if *known == way { way } else { 0 };
                }
            }
        }

        let may_last = |variable: &Holder| matches!(variable, Holder::Root(_)) || carried.contains(variable);
        let are_all_sure = directions.iter().all(|(variable, &way)| way != 0 || !may_last(variable));
        Changes { within, directions, are_all_sure }
    }

    pub fn is_sure(&self, function: FunctionId, block: BlockId, variable: Holder) -> bool {
        !self.within[function].contains(&block) || self.directions[&variable] != 0
    }
}

/// The declared variable that an instruction writes.
pub fn variable(program: &Program, function: FunctionId, instruction: &Instruction) -> Option<Holder> {
    if let Instruction::Store { access: Access { place, .. }, .. } | Instruction::Zero { place, .. } = instruction {
        return program.roots[place.root].declared.then_some(Holder::Root(place.root));
    }
    let register = instruction.written().filter(|&it| program.functions[function].registers[it].variable.is_some());
    register.map(|register| Holder::Register(function, register))
}

/// 1 or -1 if these end in `v := v + c` or `v := v - c` for a variable in memory, and otherwise 0.
fn stored_direction(program: &Program, instructions: &[Instruction]) -> Word {
    let [before @ .., Instruction::Store { access, value }] = instructions else { return 0 };
    let source = |operand: Operand| before.iter().rfind(|it| it.written().is_some_and(|to| operand == to.into()));
    let Some((old, way)) = source(*value).and_then(stepped) else { return 0 };
    let Some(Instruction::Load { access: read, .. }) = source(old) else { return 0 };
    let is_same =
        read.place.root == access.place.root && program.manifest.text(read.site) == program.manifest.text(access.site);
    if is_same { way } else { 0 }
}
