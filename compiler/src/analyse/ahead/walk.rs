//! Follows the code of one function with each register either known or not, both ways where a test is not known.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::steps::Outlook;
use rustc_hash::FxHashMap;

use super::{Ahead, Constancy};
use crate::analyse::known;
use crate::ir::{
    Access, Base, BlockId, Exit, FunctionId, Home, Instruction, Operand, Operation, Place, Register, RootId,
};

/// The instructions followed in a call that does not matter but for its result.
const CALL_EFFORT: usize = 1000;
const CALL_DEPTH: usize = 32;

/// The registers whose values are known.
pub type Known = BTreeMap<Register, Word>;

/// How some code can end, if the walk is not given up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Return {
    Never,
    With(Option<Word>),
}

/// What was looked for lies ahead, or there is no telling.
pub struct GivenUp;

/// What a walk looks for.
pub trait Quest {
    /// How many different sets of values a block is entered with, before only what they have in common is kept.
    const VARIETY: usize;

    /// Whether to go on past an instruction.
    fn meets(&mut self, instruction: &Instruction, at: &Spot) -> Result<bool, GivenUp>;
    /// Whether a call may hold anything that is looked for.
    fn minds(&self, all: &Ahead, function: FunctionId) -> Result<bool, GivenUp>;
}

/// Where a walk has come to.
pub struct Spot<'s> {
    pub function: FunctionId,
    /// The addresses of its slots, if it has a frame already.
    slots: &'s [Word],
    known: &'s Known,
}

impl Spot<'_> {
    pub fn value(&self, operand: Operand) -> Option<Word> {
        value(operand, self.known)
    }

    pub fn address(&self, place: &Place) -> Option<Word> {
        let base = match place.base {
            Base::Globals => 0,
            Base::Slot(slot) => *self.slots.get(slot)?,
            Base::Register(register) => *self.known.get(&register)?,
        };
        let index = place.index.map_or(Some(0), |index| self.known.get(&index).copied())?;
        Some(base.wrapping_add(index).wrapping_add(place.offset))
    }
}

pub struct Walk<'w, Q> {
    pub all: &'w Ahead,
    pub outlook: &'w Outlook<'w>,
    pub quest: &'w mut Q,
    pub function: FunctionId,
    pub slots: Vec<Word>,
    pub depth: usize,
    pub effort: &'w mut usize,
    /// The roots that are known to change on the way, and those that this walk finds to.
    pub stale: &'w BTreeSet<RootId>,
    pub changed: &'w mut BTreeSet<RootId>,
}

impl<Q: Quest> Walk<'_, Q> {
    pub fn from(&mut self, (block, position): (BlockId, usize), known: Known) -> Result<Return, GivenUp> {
        let function = &self.all.program.functions[self.function];
        let (mut entered, mut returned) = (FxHashMap::<BlockId, Vec<Known>>::default(), Return::Never);
        let mut pending = vec![(block, position, known)];
        'paths: while let Some((block, position, mut known)) = pending.pop() {
            let block = &function.blocks[block];
            *self.effort = self.effort.checked_sub(1 + block.instructions.len()).ok_or(GivenUp)?;
            for instruction in &block.instructions[position..] {
                let Return::With(value) = self.pass(instruction, &known)? else { continue 'paths };
                if let Some(to) = instruction.written() {
                    known.remove(&to);
                    known.extend(value.map(|value| (to, value)));
                }
            }

            let targets = match block.exit {
                Exit::Branch { test, left, right, then, otherwise } => match compute(test, left, right, &known) {
                    Some(holds) => vec![if holds != 0 { then } else { otherwise }],
                    None => vec![then, otherwise],
                },
                Exit::Return(operand) => {
                    let this = Return::With(value(operand, &known));
                    returned = if returned == Return::Never || returned == this { this } else { Return::With(None) };
                    continue;
                }
                Exit::Jump(target) => vec![target],
                Exit::Retry { .. } | Exit::Fail { .. } => continue,
            };
            for target in targets {
                let live = self.all.liveness[self.function].at_start(target);
                let mut known = known.clone();
                known.retain(|register, _| live.binary_search(register).is_ok());
                pending.extend(
                    enter(entered.entry(target).or_default(), known, Q::VARIETY).map(|known| (target, 0, known)),
                );
            }
        }
        Ok(returned)
    }

    /// Whether the process goes on after an instruction, and with which result.
    fn pass(&mut self, instruction: &Instruction, known: &Known) -> Result<Return, GivenUp> {
        if !self.quest.meets(instruction, &Spot { function: self.function, slots: &self.slots, known })? {
            return Ok(Return::Never);
        }
        Ok(Return::With(match instruction {
            Instruction::Call { function, arguments, .. } => return self.call(*function, arguments, known),
            &Instruction::Copy { from, .. } => value(from, known).filter(|_| !self.is_global(from)),
            &Instruction::Compute { operation, left, right, .. } => compute(operation, left, right, known),
            Instruction::Address { place, .. } => self.address(place, known),
            Instruction::Load { access, .. } => self.load(access, known),
            &Instruction::Store { access, value: stored } => {
                if value(stored, known).is_none_or(|stored| self.load(&access, known) != Some(stored)) {
                    self.change(&access.place);
                }
                None
            }
            Instruction::Zero { place, .. } => {
                self.change(place);
                None
            }
            Instruction::Runtime { .. }
            | Instruction::Step { .. }
            | Instruction::Check { .. }
            | Instruction::Scrub(_)
            | Instruction::Begin { .. }
            | Instruction::End
            | Instruction::Turn(_)
            | Instruction::EndSpin
            | Instruction::Reach(_)
            | Instruction::Changed(..)
            | Instruction::Look(_)
            | Instruction::LookAway { .. }
            | Instruction::Announce { .. } => None,
        }))
    }

    fn call(&mut self, function: FunctionId, arguments: &[Operand], known: &Known) -> Result<Return, GivenUp> {
        let matters = self.quest.minds(self.all, function)?;
        let parameters = self.all.program.functions[function].parameters.iter().zip(arguments);
        let given = parameters.filter_map(|(&parameter, &argument)| Some((parameter, value(argument, known)?)));

        let allowed = if matters { *self.effort } else { CALL_EFFORT.min(*self.effort) };
        let mut effort = if self.depth < CALL_DEPTH { allowed } else { 0 };
        let mut callee = Walk {
            function,
            slots: Vec::new(),
            depth: self.depth + 1,
            effort: &mut effort,
            changed: self.changed,
            quest: self.quest,
            ..*self
        };
        let returned = callee.from((0, 0), given.collect());
        *self.effort -= allowed - effort;
        if returned.is_err() && !matters {
            // What was not followed may have written anything.
            self.changed
                .extend((0..self.all.constancy.len()).filter(|&it| self.all.program.roots[it].home == Home::Routine));
            return Ok(Return::With(None));
        }
        returned
    }

    fn change(&mut self, place: &Place) {
        let is_in_new_frame = matches!(place.base, Base::Slot(_)) && self.slots.is_empty();
        if self.all.constancy[place.root] <= Constancy::Own && !is_in_new_frame {
            self.changed.insert(place.root);
        }
    }

    /// A global that is kept in a register is no more the process's own than one in memory.
    fn is_global(&self, operand: Operand) -> bool {
        let program = &self.all.program;
        let variable = operand.register().and_then(|it| program.functions[self.function].registers[it].variable);
        variable.is_some_and(|root| matches!(program.roots[root].home, crate::ir::Home::Global { .. }))
    }

    fn address(&self, place: &Place, known: &Known) -> Option<Word> {
        Spot { function: self.function, slots: &self.slots, known }.address(place)
    }

    fn load(&self, access: &Access, known: &Known) -> Option<Word> {
        let limit = if self.outlook.is_main { Constancy::Own } else { Constancy::BesideMain };
        let constancy = self.all.constancy[access.place.root];
        let address = self
            .address(&access.place, known)
            .filter(|_| constancy <= limit && !self.stale.contains(&access.place.root))?;
        let is_shown = constancy == Constancy::Fixed || self.outlook.shown.iter().any(|range| range.contains(&address));
        is_shown.then(|| self.outlook.memory.scalar(address, if access.byte { 1 } else { 8 }))
    }
}

/// The values with which a block has to be followed, unless it has been with no more of them.
fn enter(before: &mut Vec<Known>, mut known: Known, variety: usize) -> Option<Known> {
    let covers = |earlier: &Known| earlier.iter().all(|(register, value)| known.get(register) == Some(value));
    if before.iter().any(covers) {
        return None;
    }
    if before.len() >= variety {
        known.retain(|register, value| before.iter().all(|earlier| earlier.get(register) == Some(value)));
    }
    before.push(known.clone());
    Some(known)
}

fn value(operand: Operand, known: &Known) -> Option<Word> {
    match operand {
        Operand::Constant(value) => Some(value),
        Operand::Register(register) => known.get(&register).copied(),
    }
}

fn compute(operation: Operation, left: Operand, right: Operand, known: &Known) -> Option<Word> {
    known::compute(operation, value(left, known)?, value(right, known)?)
}
