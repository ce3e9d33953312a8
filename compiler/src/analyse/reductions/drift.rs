//! Finds the counters that matter only by their differences.
//!
//! Suppose that every value were larger by its own *weight* times some amount. A copy, a sum or a comparison works as
//! before only if the weights in it agree, and a value whose own size is used must weigh 0. Those are linear equations,
//! and each solution is a family of values that can be shifted together.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps::reductions::Drift;
use cobegin_runtime::types::{INTEGER, REAL};

use super::equations::Equations;
use super::lateness::Lateness;
use crate::analyse::ahead::Resumption;
use crate::analyse::flow::Liveness;
use crate::analyse::traits::Summary;
use crate::ir::{
    Access, Base, BlockId, Exit, Function, FunctionId, Home, Instruction, Operand, Operation, Operator, Program,
    Register, RootId, SlotId,
};

/// A shifted value beyond this is not taken to stay clear of overflow.
const LARGEST: Word = 1 << 40;
const LONGEST_PERIOD: Word = 1 << 16;

/// In the order in which they are preferred as the one that is kept at 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holder {
    Global(RootId),
    Local(RootId),
    Register(FunctionId, Register),
    Result(FunctionId),
    /// Every message that is an integer.
    Mail,
}

pub struct Family {
    /// It weighs 1 here, and 0 in every other family.
    mark: Holder,
    weights: BTreeMap<Holder, Word>,
    period: Word,
}

/// Also adds the checks that make a large value spoil the search.
pub fn families(program: &mut Program) -> Vec<Family> {
    let lateness = Lateness::of(program, &Summary::of(program), program.entries.iter().map(|entry| entry.function));
    let (stepped, remainders, written, addresses) = Default::default();
    let mut weighing =
        Weighing { program, equations: Equations::new(), function: 0, addresses, stepped, remainders, written };
    for id in 0..program.functions.len() {
        weighing.function(id, &lateness);
    }
    let families = weighing.families();

    for (id, function) in program.functions.iter_mut().enumerate() {
        let is_shifted = |to: &Register| families.iter().any(|it| it.weights.contains_key(&Holder::Register(id, *to)));
        function.rewrite(|instruction, out| {
            let computed = instruction.written().filter(|_| matches!(instruction, Instruction::Compute { .. }));
            out.push(instruction);
            let check = |to: Register| Instruction::Check {
                value: to.into(),
                low: -LARGEST,
                high: LARGEST,
                fault: FaultKind::Range,
                site: 0,
            };
            out.extend(computed.filter(is_shifted).map(check));
        });
    }
    families
}

pub(super) fn globals(families: &[Family]) -> BTreeSet<RootId> {
    let holders = families.iter().flat_map(|family| family.weights.keys());
    holders.filter_map(|holder| if let Holder::Global(root) = holder { Some(*root) } else { None }).collect()
}

pub fn names(program: &Program, families: &[Family]) -> Vec<String> {
    let root = |holder: &Holder| match *holder {
        Holder::Global(root) | Holder::Local(root) => Some(root),
        Holder::Register(function, register) => program.functions[function].registers[register].variable,
        Holder::Result(_) | Holder::Mail => None,
    };
    let roots = families.iter().flat_map(|family| family.weights.keys().filter_map(root)).map(|it| &program.roots[it]);
    let names =
        BTreeSet::from_iter(roots.filter(|root| root.declared && root.name != "result").map(|it| it.name.clone()));
    names.into_iter().collect()
}

struct Weighing<'w> {
    program: &'w Program,
    equations: Equations<Holder>,
    function: FunctionId,
    addresses: BTreeMap<Register, RootId>,
    /// The results of additions and subtractions.
    stepped: BTreeSet<Holder>,
    /// The values that are taken modulo a constant, which allows shifts by its multiples.
    remainders: Vec<(Holder, Word)>,
    /// The variables that late code assigns.
    written: BTreeSet<Holder>,
}

fn holder_of(program: &Program, root: RootId) -> Holder {
    if program.roots[root].home == Home::Routine { Holder::Local(root) } else { Holder::Global(root) }
}

impl Weighing<'_> {
    fn families(mut self) -> Vec<Family> {
        // The analyses take what no late code writes to be constant, and couriers copy behind the code's back.
        for (id, root) in self.program.roots.iter().enumerate() {
            if root.transferred || root.declared && !self.written.contains(&holder_of(self.program, id)) {
                self.equations.demand([(holder_of(self.program, id), 1)]);
            }
        }
        let family = |(mark, weights): (Holder, BTreeMap<Holder, Word>)| {
            let mut moduli = self.remainders.iter().filter(|(holder, _)| weights.contains_key(holder));
            let period = moduli.try_fold(1, |period: Word, &(_, modulus)| {
                (period..=LONGEST_PERIOD).step_by(period as usize).find(|multiple| multiple % modulus == 0)
            })?;
            let has = |all: &BTreeSet<Holder>| weights.keys().any(|holder| all.contains(holder));
            (has(&self.stepped) && has(&self.written)).then_some(Family { mark, weights, period })
        };
        self.equations.solutions().filter_map(family).collect()
    }

    fn function(&mut self, id: FunctionId, lateness: &Lateness) {
        let function = &self.program.functions[id];
        let liveness = Liveness::of(function);
        (self.function, self.addresses) = (id, function.addresses());
        for (number, block) in function.blocks.iter().enumerate() {
            let mut is_needed_next = BTreeSet::from_iter(block.exit.read());
            is_needed_next.extend(block.exit.targets().into_iter().flat_map(|target| liveness.at_start(target)));
            for (position, instruction) in block.instructions.iter().enumerate().rev() {
                let is_used = instruction.written().is_some_and(|to| is_needed_next.remove(&to));
                is_needed_next.extend(instruction.read());
                // A call that has begun early may return late.
                let is_late = |position: usize| lateness.is_late(id, number, position);
                if let (&Instruction::Call { to: Some(to), function, .. }, true) =
                    (instruction, is_used && is_late(position + 1))
                {
                    self.equal(self.of(to.into()), Some(Holder::Result(function)));
                }
                if is_late(position) {
                    self.instruction(instruction, is_used);
                }
            }
            if lateness.is_late(id, number, block.instructions.len()) {
                self.exit(&block.exit);
            }
        }
    }

    /// Nothing for a constant, which weighs 0.
    fn of(&self, operand: Operand) -> Option<Holder> {
        operand.register().map(|register| Holder::Register(self.function, register))
    }

    fn demand<const N: usize>(&mut self, terms: [(Option<Holder>, Word); N]) {
        self.equations.demand(terms.into_iter().filter_map(|(holder, factor)| Some((holder?, factor))));
    }

    fn equal(&mut self, one: Option<Holder>, other: Option<Holder>) {
        self.demand([(one, 1), (other, -1)]);
    }

    fn pin(&mut self, registers: Vec<Register>) {
        registers.into_iter().for_each(|register| self.equal(self.of(register.into()), None));
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Branch { test: Operation::Integer(_), left, right, .. } => self.equal(self.of(left), self.of(right)),
            Exit::Branch { .. } | Exit::Retry { .. } => self.pin(exit.read()),
            Exit::Return(value) => self.equal(self.of(value), Some(Holder::Result(self.function))),
            Exit::Jump(_) | Exit::Fail { .. } => {}
        }
    }

    fn instruction(&mut self, instruction: &Instruction, is_used: bool) {
        let registers = &self.program.functions[self.function].registers;
        let variable = instruction.written().filter(|&to| registers[to].variable.is_some());
        self.written.extend(variable.and_then(|to| self.of(to.into())));
        match *instruction {
            Instruction::Copy { to, from } if is_used => self.equal(self.of(to.into()), self.of(from)),
            Instruction::Compute { to, operation, left, right, .. } => self.compute(to, operation, left, right),
            Instruction::Load { to, ref access } => self.access(access, to.into()),
            Instruction::Store { ref access, value } | Instruction::Announce { ref access, value } => {
                self.written.insert(holder_of(self.program, access.place.root));
                self.access(access, value);
            }
            Instruction::Zero { place, .. } => {
                self.equal(Some(holder_of(self.program, place.root)), None);
                self.pin(place.registers());
            }
            Instruction::Call { function, ref arguments, .. } => {
                for (&argument, &parameter) in arguments.iter().zip(&self.program.functions[function].parameters) {
                    self.equal(self.of(argument), Some(Holder::Register(function, parameter)));
                }
            }
            Instruction::Changed(before, after) => self.equal(self.of(before), self.of(after)),
            Instruction::Runtime { to, routine, site, ref arguments } => {
                self.pin(instruction.read().into_iter().chain(to).collect());
                self.lend(routine, site, arguments);
            }
            // A spin must be one in the values themselves.
            Instruction::Look(ref look) => {
                self.pin(instruction.read());
                for (address, _) in &look.memory {
                    self.equal(self.pointee(*address), None);
                }
            }
            Instruction::Check { .. } | Instruction::Address { .. } | Instruction::LookAway { .. } => {
                self.pin(instruction.read().into_iter().chain(instruction.written()).collect())
            }
            Instruction::Copy { .. }
            | Instruction::Step { .. }
            | Instruction::Scrub(_)
            | Instruction::Begin { .. }
            | Instruction::End
            | Instruction::Turn(_)
            | Instruction::EndSpin
            | Instruction::Reach(_) => {}
        }
    }

    fn compute(&mut self, to: Register, operation: Operation, left: Operand, right: Operand) {
        let (result, x, y) = (self.of(to.into()), self.of(left), self.of(right));
        match (operation, left, right) {
            (Operation::Integer(operator @ (Operator::Add | Operator::Subtract)), ..) => {
                self.stepped.extend(result);
                self.demand([(result, -1), (x, 1), (y, if operator == Operator::Add { 1 } else { -1 })]);
            }
            (Operation::Integer(Operator::Multiply), Operand::Constant(factor), _) => {
                self.demand([(result, -1), (y, factor)])
            }
            (Operation::Integer(Operator::Multiply), _, Operand::Constant(factor)) => {
                self.demand([(result, -1), (x, factor)])
            }
            (Operation::Integer(Operator::Mod), _, Operand::Constant(modulus @ 1..)) => {
                self.remainders.extend(x.map(|x| (x, modulus)));
                self.equal(result, None);
            }
            (Operation::Integer(operator), ..) if operator.is_comparison() => {
                self.equal(x, y);
                self.equal(result, None);
            }
            _ => [result, x, y].into_iter().for_each(|holder| self.equal(holder, None)),
        }
    }

    fn access(&mut self, access: &Access, value: Operand) {
        let (root, slots) = (access.place.root, &self.program.functions[self.function].slots);
        let is_temporary = self.program.roots[root].home == Home::Routine && !self.program.roots[root].declared;
        // Of the compiler's own memory, only a scalar that one function fills and empties can be kept track of.
        let is_tracked = match access.place.base {
            Base::Slot(slot) if slots[slot].root.is_none() => slots[slot].bytes == 8 && is_temporary,
            Base::Slot(_) | Base::Register(_) | Base::Globals => !is_temporary,
        };
        let holder = Some(holder_of(self.program, root));
        if access.byte || !is_tracked {
            self.equal(holder, None);
        }
        self.equal(holder, self.of(value));
        self.pin(access.place.registers());
    }

    fn pointee(&self, address: Operand) -> Option<Holder> {
        Some(holder_of(self.program, *self.addresses.get(&address.register()?)?))
    }

    /// The runtime uses the size of what it is lent, but for the value of a message.
    fn lend(&mut self, routine: Routine, site: SiteId, arguments: &[Operand]) {
        for (position, &argument) in arguments.iter().enumerate() {
            let variable = self.pointee(argument);
            match (routine, position) {
                (Routine::Keep, _) => {}
                (Routine::Send, 1) => self.message(variable, site),
                (Routine::Select, 2) => {
                    let accesses = self.program.functions[self.function].instructions().filter_map(Instruction::access);
                    for access in accesses.filter(|it| Some(holder_of(self.program, it.place.root)) == variable) {
                        self.message(variable, access.site);
                    }
                }
                _ => self.equal(variable, None),
            }
        }
        if matches!(routine, Routine::StartSend | Routine::StartReceive) {
            self.equal(Some(Holder::Mail), None);
        }
    }

    /// An integer may also be sent as a subrange, or received as one or as a real.
    fn message(&mut self, variable: Option<Holder>, site: SiteId) {
        let ty = self.program.manifest.site(site).ty;
        if self.program.manifest.types.base(ty) == INTEGER || ty == REAL {
            self.equal(variable, Some(Holder::Mail));
        }
        if ty != INTEGER {
            self.equal(variable, None);
        }
    }
}

impl Family {
    /// Where its values lie.
    pub fn drift(&self, program: &Program, points: &[Resumption]) -> Drift {
        let mut globals = Vec::new();
        for holder in [self.mark].into_iter().chain(self.weights.keys().copied().filter(|&it| it != self.mark)) {
            let Holder::Global(root) = holder else { continue };
            let words = program.extents(root).into_iter().flatten().flat_map(|extent| extent.start / 8..extent.end / 8);
            globals.extend(words.map(|word| (word as usize, self.weights[&holder])));
        }
        let filled = Vec::from_iter(program.functions.iter().map(Filled::of));
        let frames = points.iter().map(|point| self.in_frame(program, point, &filled[point.function])).collect();
        Drift { period: self.period, globals, frames, messages: self.weights.get(&Holder::Mail).copied().unwrap_or(0) }
    }

    fn in_frame(&self, program: &Program, point: &Resumption, filled: &Filled) -> Vec<(usize, Word)> {
        let Some((block, position)) = point.after else { return Vec::new() };
        let function = &program.functions[point.function];
        let registers = point.registers.iter().map(|&register| Holder::Register(point.function, register));
        let mut words = Vec::from_iter((point.saved / 8..).zip(registers));

        let temporaries = filled.before(function, block, position);
        for (id, (slot, start)) in function.slots.iter().zip(point.slots.iter()).enumerate() {
            let holder = slot.root.or(temporaries.get(&id).copied()).map(Holder::Local);
            if let Some(holder) = holder.filter(|holder| self.weights.contains_key(holder)) {
                words.extend((start / 8..(start + slot.bytes) / 8).map(|word| (word, holder)));
            }
        }
        words.into_iter().filter_map(|(word, holder)| Some((word as usize, *self.weights.get(&holder)?))).collect()
    }
}

/// For each block, the root that each temporary may hold at its start. An empty one is 0, and must stay so.
struct Filled {
    at_start: Vec<BTreeMap<SlotId, RootId>>,
    /// The slot and the root of each address of a slot.
    addresses: BTreeMap<Register, (SlotId, RootId)>,
}

impl Filled {
    fn of(function: &Function) -> Self {
        let mut filled = Filled { at_start: vec![BTreeMap::new(); function.blocks.len()], addresses: BTreeMap::new() };
        for instruction in function.instructions() {
            if let Instruction::Address { to, place } = instruction
                && let Base::Slot(slot) = place.base
            {
                filled.addresses.insert(*to, (slot, place.root));
            }
        }
        let mut pending = Vec::from_iter((0..function.blocks.len()).rev());
        while let Some(block) = pending.pop() {
            let after = filled.before(function, block, function.blocks[block].instructions.len());
            for target in function.blocks[block].exit.targets() {
                let known = &mut filled.at_start[target];
                let new = Vec::from_iter(after.iter().filter(|(slot, _)| !known.contains_key(slot)));
                pending.extend((!new.is_empty()).then_some(target));
                known.extend(new);
            }
        }
        filled
    }

    fn before(&self, function: &Function, block: BlockId, position: usize) -> BTreeMap<SlotId, RootId> {
        let mut filled = self.at_start[block].clone();
        for instruction in &function.blocks[block].instructions[..position] {
            if let Instruction::Store { access, .. } = instruction
                && let Base::Slot(slot) = access.place.base
            {
                filled.insert(slot, access.place.root);
            } else if let Instruction::Runtime { routine: Routine::Select, arguments, .. } = instruction {
                filled.extend(arguments[2].register().and_then(|address| self.addresses.get(&address).copied()));
            } else if let Instruction::Scrub(slot) = instruction {
                filled.remove(slot);
            }
        }
        filled
    }
}
