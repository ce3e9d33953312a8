//! Finds the members of an array of processes that are alike.
//!
//! It runs over the code once for each member, with every value as an offset that may depend on the index, plus a rest
//! that does not. Wherever an offset could make a difference, it is written down. Members for which the same is written
//! down do the same, and one's registers are another's but for the offsets.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps::reductions::{Likeness, Member, OwnRegister};
use rustc_hash::FxHashMap;

use super::lateness::Lateness;
use crate::analyse::ahead::Resumption;
use crate::analyse::flow::Liveness;
use crate::analyse::known;
use crate::analyse::traits::{Summary, Traits};
use crate::ir::{
    Access, Base, BlockId, Exit, FunctionId, Home, Instruction, Manner, Operand, Operation, Operator, Place, Program,
    Register, RootId, Sharing,
};

/// The search sorts no process with a higher id.
const MOST_MEMBERS: Word = 250;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Value {
    offset: Word,
    /// Whether the rest is 0.
    is_exact: bool,
    /// Whether it is an address in the member's own frames.
    is_in_slot: bool,
}

type Values = BTreeMap<Register, Value>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Note {
    Word(Word),
    /// An access at this offset, which is the address itself if the size is given.
    Access(RootId, Word, Option<Word>),
    /// Something that no other member can match.
    Unique(Word),
}

/// The run over the code for one member.
struct Study<'s> {
    program: &'s Program,
    liveness: &'s [Liveness],
    points: &'s FxHashMap<(FunctionId, BlockId, usize), usize>,
    position: Word,
    indices: Vec<Word>,
    entered: FxHashMap<(FunctionId, BlockId), Values>,
    results: FxHashMap<FunctionId, Value>,
    callers: BTreeSet<(FunctionId, (FunctionId, BlockId))>,
    pending: BTreeSet<(FunctionId, BlockId)>,
    notes: Vec<Note>,
    /// The registers at each point that it comes to.
    saved: FxHashMap<usize, Values>,
}

pub fn likenesses(program: &Program, summary: &Summary, points: &[Resumption]) -> Vec<Likeness> {
    let (manifest, mut found) = (&program.manifest, Vec::new());
    let liveness = Vec::from_iter(program.functions.iter().map(Liveness::of));
    let stops =
        points.iter().enumerate().filter_map(|(point, it)| Some(((it.function, it.after?.0, it.after?.1), point)));
    let stops = stops.collect();
    for (kind, process) in manifest.processes.iter().enumerate() {
        let count: Word = process.indices.iter().map(|&index| manifest.types.count(index)).product();
        let entry = program.entries[kind].function;
        let is_named = |endpoints: &usize| manifest.endpoints[*endpoints].name == process.name;
        let is_apart = !summary.functions[entry].any(Traits::FAMILY)
            && !program.addressed.iter().any(is_named)
            && !program.roots.iter().any(|root| root.transferred)
            && manifest.processes.iter().filter(|other| other.name == process.name).count() == 1;
        if is_apart && (2..=MOST_MEMBERS).contains(&count) {
            let studies =
                Vec::from_iter((0..count).map(|position| Study::of(program, &liveness, &stops, kind, position)));
            let owned = owned_roots(program, summary, entry, &studies);
            found.extend(compare(kind, studies, &owned, points));
        }
    }
    found
}

/// Those of which each member has cells of its own, and that some member writes and nobody else uses.
fn owned_roots(program: &Program, summary: &Summary, entry: FunctionId, studies: &[Study]) -> BTreeSet<RootId> {
    let written = |instruction: &Instruction| match instruction {
        Instruction::Store { access, .. } if access.manner != Manner::Initial => Some(access.place.root),
        _ => None,
    };
    let own = Lateness::of(program, summary, [entry].into_iter());
    let mut owned = BTreeSet::from_iter(own.instructions(program).filter_map(written));

    let others = Lateness::of(program, summary, program.entries.iter().map(|it| it.function).filter(|&it| it != entry));
    for instruction in others.instructions(program) {
        instruction.clone().place_mut().map(|place| owned.remove(&place.root));
    }
    // A look at a spin shows the whole of a variable that is not announced, with the cells of others.
    owned.retain(|&root| program.roots[root].sharing != Sharing::Plain || program.roots[root].home == Home::Monitor);

    let mut owners = FxHashMap::default();
    for study in studies {
        for &note in &study.notes {
            if let Note::Access(root, address, size) = note
                && (size.is_none() || *owners.entry(address).or_insert(study.position) != study.position)
            {
                owned.remove(&root);
            }
        }
    }
    owned
}

fn compare(kind: usize, studies: Vec<Study>, owned: &BTreeSet<RootId>, points: &[Resumption]) -> Option<Likeness> {
    let (mut members, mut classes) = (Vec::new(), FxHashMap::<Vec<Note>, Vec<usize>>::default());
    for Study { mut notes, saved, .. } in studies {
        // A cell of its own is known by the order in which the member comes to it.
        let mut cells = Vec::new();
        for note in &mut notes {
            if let Note::Access(root, address, Some(size)) = note
                && owned.contains(root)
            {
                if !cells.contains(&(*address, *size)) {
                    cells.push((*address, *size));
                }
                *address = cells.iter().take_while(|cell| cell.0 != *address).count() as Word;
            }
        }

        let of_point = |(point, it): (usize, &Resumption)| {
            let words = it.registers.iter().zip(it.saved as usize / 8..);
            let own = |(register, word): (&Register, usize)| {
                let Value { offset, is_in_slot, .. } = *saved.get(&point)?.get(register)?;
                Some(OwnRegister { word, offset, is_in_slot })
            };
            words.filter_map(own).collect()
        };
        classes.entry(notes).or_default().push(members.len());
        members.push(Member { cells, registers: points.iter().enumerate().map(of_point).collect() });
    }

    let mut classes = Vec::from_iter(classes.into_values().filter(|class| class.len() > 1));
    classes.sort();
    (!classes.is_empty()).then_some(Likeness { kind: kind as u32, classes, members })
}

fn exact(offset: Word) -> Value {
    Value { offset, is_exact: true, is_in_slot: false }
}

fn value(operand: Operand, values: &Values) -> Value {
    match operand {
        Operand::Constant(constant) => exact(constant),
        Operand::Register(register) => values.get(&register).copied().unwrap_or_default(),
    }
}

impl<'s> Study<'s> {
    fn of(
        program: &'s Program,
        liveness: &'s [Liveness],
        points: &'s FxHashMap<(FunctionId, BlockId, usize), usize>,
        kind: usize,
        position: Word,
    ) -> Self {
        let (types, mut rest, mut indices) = (&program.manifest.types, position, Vec::new());
        for &range in program.manifest.processes[kind].indices.iter().rev() {
            indices.insert(0, types.low(range) + rest % types.count(range));
            rest /= types.count(range);
        }
        let (entered, results, callers, pending, notes, saved) = Default::default();
        let mut study =
            Study { program, liveness, points, position, indices, entered, results, callers, pending, notes, saved };
        study.enter(program.entries[kind].function, 0, &Values::new());
        while let Some((function, block)) = study.pending.pop_first() {
            study.follow(function, block);
        }
        study
    }

    fn enter(&mut self, function: FunctionId, block: BlockId, values: &Values) {
        let live = self.liveness[function].at_start(block);
        let mut merged = Values::from_iter(live.iter().map(|&register| (register, value(register.into(), values))));
        if let Some(before) = self.entered.get(&(function, block)).cloned() {
            for (register, new) in &mut merged {
                *new = self.either(before[register], *new);
            }
        }
        if self.entered.get(&(function, block)) != Some(&merged) {
            self.entered.insert((function, block), merged);
            self.pending.insert((function, block));
        }
    }

    /// The difference between the two becomes part of the rest.
    fn either(&mut self, old: Value, new: Value) -> Value {
        self.differ(new, old);
        Value { is_exact: old.is_exact && old == new, ..old }
    }

    /// Notes the difference between two values.
    fn differ(&mut self, one: Value, other: Value) {
        let offset = one.offset.wrapping_sub(other.offset);
        self.note(Value { offset, is_exact: false, is_in_slot: one.is_in_slot != other.is_in_slot });
    }

    fn note(&mut self, value: Value) {
        self.notes.push(if value.is_in_slot { Note::Unique(self.position) } else { Note::Word(value.offset) });
    }

    fn follow(&mut self, function: FunctionId, number: BlockId) {
        let block = &self.program.functions[function].blocks[number];
        let mut values = self.entered[&(function, number)].clone();
        for (position, instruction) in block.instructions.iter().enumerate() {
            if let Some(&point) = self.points.get(&(function, number, position)) {
                self.saved.insert(point, values.clone());
            }
            let Some(result) = self.pass(instruction, (function, number), &values) else { return };
            values.extend(instruction.written().map(|to| (to, result)));
        }

        match block.exit {
            Exit::Jump(target) => self.enter(function, target, &values),
            Exit::Branch { test, left, right, then, otherwise } => {
                let outcome =
                    self.compute(test, value(left, &values), value(right, &values), false).unwrap_or_default();
                self.notes.push(Note::Word(if outcome.is_exact { outcome.offset } else { -1 }));
                for (target, truth) in [(then, 1), (otherwise, 0)] {
                    if !outcome.is_exact || outcome.offset == truth {
                        self.enter(function, target, &values);
                    }
                }
            }
            Exit::Return(operand) => self.give_back(function, value(operand, &values)),
            Exit::Retry { .. } | Exit::Fail { .. } => {}
        }
    }

    fn give_back(&mut self, function: FunctionId, mut result: Value) {
        if let Some(&before) = self.results.get(&function) {
            result = self.either(before, result);
        }
        if self.results.insert(function, result) != Some(result) {
            self.pending.extend(self.callers.iter().filter(|it| it.0 == function).map(|it| it.1));
        }
    }

    /// Its result. Nothing if the member never gets past it, as far as is known yet.
    fn pass(&mut self, instruction: &Instruction, here: (FunctionId, BlockId), values: &Values) -> Option<Value> {
        let of = |operand: Operand| value(operand, values);
        match instruction {
            Instruction::Copy { from, .. } => return Some(of(*from)),
            &Instruction::Compute { operation, left, right, overflow, .. } => {
                let result = self.compute(operation, of(left), of(right), overflow.is_some());
                self.notes.push(Note::Word(result.is_some().into()));
                return result;
            }
            &Instruction::Check { value, low, high, .. } if of(value).is_exact => {
                let fits = (low..=high).contains(&of(value).offset);
                self.notes.push(Note::Word(fits.into()));
                fits.then_some(())?;
            }
            Instruction::Check { value, .. } => self.note(of(*value)),
            Instruction::Address { place, .. } => return Some(address(place, values)),
            Instruction::Load { access, .. } => {
                self.access(access, values);
                let is_argument = self.program.functions[here.0].is_entry && access.place.base == Base::Slot(0);
                let index = self.indices.get(access.place.offset as usize / 8).filter(|_| is_argument);
                return Some(index.map_or(Value::default(), |&index| exact(index)));
            }
            Instruction::Store { access, value } | Instruction::Announce { access, value } => {
                self.access(access, values);
                self.note(of(*value));
            }
            Instruction::Zero { place, .. } => {
                self.notes.push(Note::Access(place.root, address(place, values).offset, None))
            }
            Instruction::Call { function, arguments, .. } => {
                let parameters = self.program.functions[*function].parameters.iter().copied();
                self.enter(*function, 0, &parameters.zip(arguments.iter().map(|&it| of(it))).collect());
                self.callers.insert((*function, here));
                return self.results.get(function).copied();
            }
            Instruction::Runtime { routine, arguments, .. } => {
                for (position, &argument) in arguments.iter().enumerate() {
                    let is_in_slot = of(argument).is_in_slot && !only_copies(*routine, position);
                    self.note(Value { is_in_slot, ..of(argument) });
                }
            }
            &Instruction::Changed(before, after) => {
                let differs = self.compute(Operation::Integer(Operator::NotEqual), of(before), of(after), false)?;
                self.note(differs);
            }
            Instruction::Look(look) => {
                look.words.iter().for_each(|&word| self.note(of(word)));
                look.memory.iter().for_each(|&(address, _)| self.note(Value { is_in_slot: false, ..of(address) }));
            }
            Instruction::Step { .. }
            | Instruction::Scrub(_)
            | Instruction::Begin { .. }
            | Instruction::End
            | Instruction::Turn(_)
            | Instruction::EndSpin
            | Instruction::Reach(_)
            | Instruction::LookAway { .. } => {}
        }
        Some(Value::default())
    }

    fn access(&mut self, access: &Access, values: &Values) {
        let address = address(&access.place, values);
        let size = address.is_exact.then_some(if access.byte { 1 } else { 8 });
        self.notes.push(Note::Access(access.place.root, address.offset, size));
    }

    /// Nothing if it is sure to fail.
    fn compute(&mut self, operation: Operation, left: Value, right: Value, is_checked: bool) -> Option<Value> {
        if left.is_exact && right.is_exact {
            return known::compute(operation, left.offset, right.offset).map(exact);
        }
        let offset = match operation {
            _ if left.is_in_slot || right.is_in_slot => None,
            Operation::Integer(Operator::Add) => Some(left.offset.wrapping_add(right.offset)),
            Operation::Integer(Operator::Subtract) => Some(left.offset.wrapping_sub(right.offset)),
            Operation::Integer(Operator::Multiply) if left.is_exact || right.is_exact => {
                self.note(if left.is_exact { left } else { right });
                Some(left.offset.wrapping_mul(right.offset))
            }
            Operation::Integer(operator) if operator.is_comparison() => {
                self.differ(left, right);
                return Some(Value::default());
            }
            Operation::Integer(_)
            | Operation::Real(_)
            | Operation::Unsigned(_)
            | Operation::Xor
            | Operation::ToReal => None,
        };
        let result = Value { offset: offset.unwrap_or(0), ..Value::default() };
        match offset {
            Some(_) if is_checked => self.note(result),
            Some(_) => {}
            None => [left, right].into_iter().for_each(|operand| self.note(operand)),
        }
        Some(result)
    }
}

fn address(place: &Place, values: &Values) -> Value {
    let base = match place.base {
        Base::Globals => exact(0),
        Base::Slot(_) => Value { is_in_slot: true, ..Value::default() },
        Base::Register(register) => value(register.into(), values),
    };
    let index = place.index.map_or(exact(0), |index| value(index.into(), values));
    let offset = base.offset.wrapping_add(index.offset).wrapping_add(place.offset);
    Value { offset, is_exact: base.is_exact && index.is_exact, is_in_slot: base.is_in_slot }
}

/// Whether the runtime keeps this argument nowhere but where the search looks for addresses.
fn only_copies(routine: Routine, position: usize) -> bool {
    matches!(
        (routine, position),
        (Routine::Print | Routine::Activity | Routine::Keep | Routine::Arguments | Routine::Answer, 0)
            | (Routine::Send | Routine::Push | Routine::Pop, 1)
            | (Routine::Select | Routine::Choose, 0 | 2)
    )
}
