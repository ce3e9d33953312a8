//! Which writes of dropped values surely change them. Only within a loop that may be a spin does it matter.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analyse::influence::Holder;
use crate::analyse::loops::spins::{Direction, direction, stepped, suspects, within_suspects};
use crate::ir::{Access, BlockId, FunctionId, Instruction, Operand, Program};

pub struct Changes {
    within: Vec<BTreeSet<BlockId>>,
    /// For each variable that those blocks write: the way that they move it, if they only ever move it one way.
    directions: FxHashMap<Holder, Option<Direction>>,
    /// Whether no write that could outlast a turn is in doubt.
    pub are_all_sure: bool,
}

impl Changes {
    pub fn of(program: &Program, dropped: &FxHashSet<Holder>) -> Self {
        let within = within_suspects(program);
        let (mut directions, mut carried) = (FxHashMap::<Holder, Option<Direction>>::default(), FxHashSet::default());
        for (id, function) in program.functions.iter().enumerate() {
            let registers = suspects(function).into_iter().flat_map(|suspect| suspect.whole.carried);
            carried.extend(registers.map(|register| Holder::Register(id, register)));
            for instructions in within[id].iter().map(|&block| &function.blocks[block].instructions) {
                for (position, instruction) in instructions.iter().enumerate() {
                    let Some(variable) = variable(program, id, instruction).filter(|it| dropped.contains(it)) else {
                        continue;
                    };
                    let so_far = &instructions[..=position];
                    let way = direction(so_far).or(stored_direction(program, so_far));
                    let known = directions.entry(variable).or_insert(way);
                    *known = way.filter(|_| *known == way);
                }
            }
        }

        let may_last = |variable: &Holder| matches!(variable, Holder::Root(_)) || carried.contains(variable);
        let are_all_sure = directions.iter().all(|(variable, &way)| way.is_some() || !may_last(variable));
        Changes { within, directions, are_all_sure }
    }

    pub fn is_sure(&self, function: FunctionId, block: BlockId, variable: Holder) -> bool {
        !self.within[function].contains(&block) || self.directions[&variable].is_some()
    }
}

/// The declared variable that an instruction writes.
pub fn variable(program: &Program, function: FunctionId, instruction: &Instruction) -> Option<Holder> {
    if let Instruction::Store { access: Access { place, .. }, .. } | Instruction::Zero { place, .. } = instruction {
        return program.roots[place.root].declared.then_some(Holder::Root(place.root));
    }
    let registers = &program.functions[function].registers;
    let register = instruction.written().filter(|&it| registers.get(it).is_some_and(|it| it.variable.is_some()));
    register.map(|register| Holder::Register(function, register))
}

/// If these end in `v := v + c` or `v := v - c` for a variable in memory.
fn stored_direction(program: &Program, instructions: &[Instruction]) -> Option<Direction> {
    let [before @ .., Instruction::Store { access, value }] = instructions else { return None };
    let source = |operand: Operand| before.iter().rfind(|it| it.written().is_some_and(|to| operand == to.into()));
    let (old, way) = stepped(source(*value)?)?;
    let Instruction::Load { access: read, .. } = source(old)? else { return None };
    let is_same =
        read.place.root == access.place.root && program.manifest.text(read.site) == program.manifest.text(access.site);
    is_same.then_some(way)
}
