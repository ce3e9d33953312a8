//! Whether a critical section still lies ahead of a process, given the private values that it has now.
//!
//! It follows the code with each register either known or not, and goes both ways where a test is not known. So a
//! process that its index keeps away from the section is not trying, and one that only others keep out is.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps::{self, Outlook};
use rustc_hash::FxHashMap;

use super::flow::Liveness;
use super::traits::{Summary, Traits};
use crate::ir::{
    Access, Base, BlockId, Exit, FunctionId, Home, Instruction, Manner, Operand, Operation, Operator, Place, Program,
    Register, Root, RootId,
};

/// The instructions followed for one question, and of those for a call that holds no section. Past them, anything
/// may lie ahead.
const EFFORT: usize = 100_000;
const CALL_EFFORT: usize = 1000;
const CALL_DEPTH: usize = 32;
/// How many different sets of values a block is entered with, before only what they have in common is kept.
const VARIETY: usize = 16;

/// What a frame that is suspended at some point holds.
#[derive(Clone, Default)]
pub struct Resumption {
    pub function: FunctionId,
    /// The instruction that suspended it, unless it has yet to start.
    pub after: Option<(BlockId, usize)>,
    /// These lie one after another, from the offset `saved`.
    pub registers: Vec<Register>,
    pub saved: Word,
    pub slots: Arc<[Word]>,
}

pub struct Foresight {
    program: Program,
    summary: Summary,
    liveness: Vec<Liveness>,
    points: Vec<Resumption>,
    constancy: Vec<Constancy>,
}

/// For how long a root keeps its value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Constancy {
    /// A global that has the same value in every run.
    Fixed,
    /// No other process writes it.
    Own,
    /// Only the main block writes it, and never while another process lives.
    BesideMain,
    Never,
}

/// The registers whose values are known.
type Known = BTreeMap<Register, Word>;

/// How some code can end, if it comes to no section.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Return {
    Never,
    With(Option<Word>),
}

/// A section lies ahead, or there is no telling.
struct Ahead;

/// The following of one function.
struct Walk<'w> {
    all: &'w Foresight,
    outlook: &'w Outlook<'w>,
    function: FunctionId,
    /// The addresses of its slots, if it has a frame already.
    slots: Vec<Word>,
    depth: usize,
    effort: &'w mut usize,
    /// The roots that are known to change on the way, and those that this walk finds to.
    stale: &'w BTreeSet<RootId>,
    changed: &'w mut BTreeSet<RootId>,
}

impl Foresight {
    pub fn new(program: Program, points: Vec<Resumption>) -> Self {
        let liveness = program.functions.iter().map(Liveness::of).collect();
        Foresight { summary: Summary::of(&program), liveness, points, constancy: constancy(&program), program }
    }

    pub fn boxed(self) -> steps::Foresight {
        Box::new(move |outlook| self.follow(outlook).is_err())
    }

    /// Takes memory to stay as it is, and starts again without that for each root that turns out to change.
    fn follow(&self, outlook: &Outlook) -> Result<(), Ahead> {
        let mut stale = BTreeSet::new();
        loop {
            let changed = self.follow_once(outlook, &stale)?;
            if changed.is_subset(&stale) {
                return Ok(());
            }
            stale.extend(changed);
        }
    }

    fn follow_once(&self, outlook: &Outlook, stale: &BTreeSet<RootId>) -> Result<BTreeSet<RootId>, Ahead> {
        let mut effort = EFFORT;
        let mut changed = BTreeSet::new();
        let mut result = None;
        for &(point, frame) in outlook.frames {
            let Resumption { function, after, registers, saved, slots } = &self.points[point];
            let values = (0..).map(|position| outlook.memory.get(frame + saved + 8 * position));
            let mut known: Known = registers.iter().copied().zip(values).collect();
            if let Some((block, position)) = *after {
                let suspended = &self.program.functions[*function].blocks[block].instructions[position];
                known.extend(suspended.written().zip(result));
            }

            let slots = slots.iter().map(|offset| frame + offset).collect();
            let mut walk = Walk {
                all: self,
                outlook,
                function: *function,
                slots,
                depth: 0,
                effort: &mut effort,
                stale,
                changed: &mut changed,
            };
            match walk.from(after.map_or((0, 0), |(block, position)| (block, position + 1)), known)? {
                Return::Never => break,
                Return::With(value) => result = value,
            }
        }
        Ok(changed)
    }
}

fn constancy(program: &Program) -> Vec<Constancy> {
    let mut is_beside_main = vec![program.forks; program.functions.len()];
    let mut pending = Vec::from_iter(program.entries[1..].iter().map(|entry| entry.function));
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut is_beside_main[function], true) {
            pending.extend(program.functions[function].instructions().filter_map(Instruction::callee));
        }
    }

    let at_best = |root: &Root| match root.home {
        _ if !root.declared || root.transferred => Constancy::Never,
        Home::Global { .. } => Constancy::Fixed,
        Home::Routine => Constancy::Own,
        Home::Monitor => Constancy::Never,
    };
    let mut all = Vec::from_iter(program.roots.iter().map(at_best));
    for (function, is_beside_main) in program.functions.iter().zip(is_beside_main) {
        for instruction in function.instructions() {
            let Instruction::Store { access, value } = instruction else { continue };
            let allowed = match (access.manner == Manner::Initial, value) {
                (true, Operand::Constant(_)) => Constancy::Fixed,
                (true, Operand::Register(_)) => Constancy::Own,
                (false, _) if !program.roots[access.place.root].visible => Constancy::Own,
                (false, _) if is_beside_main => Constancy::Never,
                (false, _) => Constancy::BesideMain,
            };
            all[access.place.root] = all[access.place.root].max(allowed);
        }
    }
    all
}

impl Walk<'_> {
    fn from(&mut self, (block, position): (BlockId, usize), known: Known) -> Result<Return, Ahead> {
        let function = &self.all.program.functions[self.function];
        let (mut entered, mut returned) = (FxHashMap::<BlockId, Vec<Known>>::default(), Return::Never);
        let mut pending = vec![(block, position, known)];
        'paths: while let Some((block, position, mut known)) = pending.pop() {
            let block = &function.blocks[block];
            *self.effort = self.effort.checked_sub(1 + block.instructions.len()).ok_or(Ahead)?;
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
                pending.extend(enter(entered.entry(target).or_default(), known).map(|known| (target, 0, known)));
            }
        }
        Ok(returned)
    }

    /// Whether the process goes on after an instruction, and with which result.
    fn pass(&mut self, instruction: &Instruction, known: &Known) -> Result<Return, Ahead> {
        Ok(Return::With(match instruction {
            Instruction::Runtime { routine: Routine::EnterSection, .. } => return Err(Ahead),
            Instruction::Runtime { routine: Routine::Remainder, .. } if self.outlook.stops_at_remainder => {
                return Ok(Return::Never);
            }
            Instruction::Call { function, arguments, .. } => return self.call(*function, arguments, known),
            &Instruction::Copy { from, .. } => value(from, known),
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

    fn call(&mut self, function: FunctionId, arguments: &[Operand], known: &Known) -> Result<Return, Ahead> {
        let holds_section = self.all.summary.functions[function].any(Traits::SECTION);
        let parameters = self.all.program.functions[function].parameters.iter().zip(arguments);
        let given = parameters.filter_map(|(&parameter, &argument)| Some((parameter, value(argument, known)?)));

        let allowed = if holds_section { *self.effort } else { CALL_EFFORT.min(*self.effort) };
        let mut effort = if self.depth < CALL_DEPTH { allowed } else { 0 };
        let mut callee = Walk {
            function,
            slots: Vec::new(),
            depth: self.depth + 1,
            effort: &mut effort,
            changed: self.changed,
            ..*self
        };
        let returned = callee.from((0, 0), given.collect());
        *self.effort -= allowed - effort;
        if returned.is_err() && !holds_section {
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

    fn address(&self, place: &Place, known: &Known) -> Option<Word> {
        let base = match place.base {
            Base::Globals => 0,
            Base::Slot(slot) => *self.slots.get(slot)?,
            Base::Register(register) => *known.get(&register)?,
        };
        let index = place.index.map_or(Some(0), |index| known.get(&index).copied())?;
        Some(base.wrapping_add(index).wrapping_add(place.offset))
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
fn enter(before: &mut Vec<Known>, mut known: Known) -> Option<Known> {
    let covers = |earlier: &Known| earlier.iter().all(|(register, value)| known.get(register) == Some(value));
    if before.iter().any(covers) {
        return None;
    }
    if before.len() >= VARIETY {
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
    let (x, y) = (value(left, known)?, value(right, known)?);
    let operator = match operation {
        Operation::Integer(operator) | Operation::Unsigned(operator) => operator,
        Operation::Xor => return Some(x ^ y),
        Operation::ToReal => return Some((x as f64).to_bits() as Word),
        Operation::Real(operator) => return compute_real(operator, f64::from_bits(x as u64), f64::from_bits(y as u64)),
    };
    match operator {
        Operator::Add => x.checked_add(y),
        Operator::Subtract => x.checked_sub(y),
        Operator::Multiply => x.checked_mul(y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem_euclid(y),
        _ => compare(operator, x, y),
    }
}

fn compute_real(operator: Operator, x: f64, y: f64) -> Option<Word> {
    let result = match operator {
        Operator::Add => x + y,
        Operator::Subtract => x - y,
        Operator::Multiply => x * y,
        Operator::Divide => x / y,
        _ => return compare(operator, x, y),
    };
    result.is_finite().then_some(result.to_bits() as Word)
}

fn compare<T: PartialOrd>(operator: Operator, x: T, y: T) -> Option<Word> {
    let holds = match operator {
        Operator::Equal => x == y,
        Operator::NotEqual => x != y,
        Operator::Less => x < y,
        Operator::LessEqual => x <= y,
        Operator::Greater => x > y,
        Operator::GreaterEqual => x >= y,
        _ => return None,
    };
    Some(holds.into())
}
