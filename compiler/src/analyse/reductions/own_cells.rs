//! Moves into a register each global counter that only one process uses, as a ticket lock uses `turn[i]`.
//!
//! A stale ticket falls ever further behind the others, and keeps the states from repeating. In a register it is
//! forgotten once it is dead. Every step stays. What is lost is the value that the global ends with.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;

use super::drift;
use crate::analyse::flow::Liveness;
use crate::analyse::loops::spins::within_suspects;
use crate::ir::{
    Base, Function, FunctionId, Home, Instruction, Manner, Operand, Operation, Operator, Program, Register, RootId,
};

/// No longer chain of instructions is followed for one index.
const DEEPEST_INDEX: usize = 12;
const MOST_MEMBERS: Word = 1000;

pub fn keep_in_registers(program: &mut Program) {
    let candidates = candidates(program);
    if candidates.is_empty() {
        return;
    }
    let counters = drift::globals(&drift::families(&mut program.clone()));
    for (root, owner) in candidates.into_iter().filter(|(root, _)| counters.contains(root)) {
        if let Some(function) = with_register(&program.functions[owner], root) {
            program.functions[owner] = function;
        }
    }
}

/// Nothing if the cell may be read before the process has written it.
fn with_register(function: &Function, root: RootId) -> Option<Function> {
    let mut function = function.clone();
    let cell = function.new_register(false);
    function.registers[cell].variable = Some(root);
    function.rewrite(|instruction, out| match instruction {
        Instruction::Load { to, access } if access.place.root == root => {
            out.push(Instruction::Copy { to, from: cell.into() })
        }
        Instruction::Store { access, value } if access.place.root == root => {
            out.push(Instruction::Runtime { to: None, routine: Routine::Advance, site: 0, arguments: Vec::new() });
            out.push(Instruction::Copy { to: cell, from: value });
        }
        other => out.push(other),
    });
    (!Liveness::of(&function).at_start(0).contains(&cell)).then_some(function)
}

/// The globals of which each process of one kind uses one cell of its own, each with the code of that kind.
fn candidates(program: &Program) -> Vec<(RootId, FunctionId)> {
    let (main, suspects) = (program.entries[0].function, within_suspects(program));
    let (mut users, mut ruled_out) = (BTreeMap::<RootId, BTreeSet<FunctionId>>::new(), BTreeSet::new());
    for (id, function) in program.functions.iter().enumerate() {
        for (number, block) in function.blocks.iter().enumerate() {
            for instruction in &block.instructions {
                match instruction {
                    Instruction::Store { access, .. } if access.manner == Manner::Initial || id == main => {}
                    // In a loop that may be a spin, it matters whether a write changes the value.
                    Instruction::Store { access, .. } if suspects[id].contains(&number) => {
                        _ = ruled_out.insert(access.place.root)
                    }
                    Instruction::Load { access, .. } | Instruction::Store { access, .. } => {
                        users.entry(access.place.root).or_default().insert(id);
                    }
                    other => ruled_out.extend(other.clone().place_mut().map(|place| place.root)),
                }
            }
        }
    }

    let is_own = |&(root, owner): &(RootId, FunctionId)| {
        matches!(program.roots[root].home, Home::Global { .. })
            && !ruled_out.contains(&root)
            && members(program, owner).is_some_and(|members| have_own_cells(&program.functions[owner], root, &members))
    };
    let sole = users.into_iter().filter(|(_, all)| all.len() == 1);
    sole.filter_map(|(root, all)| Some((root, *all.first()?))).filter(is_own).collect()
}

/// The index of each process that runs a function, if no two of them can live at once with the same, or beside the main
/// block.
fn members(program: &Program, function: FunctionId) -> Option<Vec<Option<Word>>> {
    let kind = program.entries.iter().position(|entry| entry.function == function)?;
    let starts_it = |instruction: &&Instruction| {
        matches!(instruction, Instruction::Runtime { routine: Routine::Start, arguments, .. }
            if arguments[0] == Operand::Constant(kind as Word))
    };
    let main = &program.functions[program.entries[0].function];
    let starts = [program.instructions().filter(starts_it).count(), main.instructions().filter(starts_it).count()];
    if program.forks || starts != [1, 1] {
        return None;
    }

    let types = &program.manifest.types;
    match program.manifest.processes[kind].indices[..] {
        [] => program.entries[kind].sole_starter.map(|_| vec![None]),
        [range] if program.started_whole.contains(&function) && types.count(range) <= MOST_MEMBERS => {
            Some((0..types.count(range)).map(|position| Some(types.low(range) + position)).collect())
        }
        [..] => None,
    }
}

fn have_own_cells(function: &Function, root: RootId, members: &[Option<Word>]) -> bool {
    let mut writers: BTreeMap<Register, Vec<&Instruction>> = BTreeMap::new();
    for instruction in function.instructions() {
        instruction.written().into_iter().for_each(|register| writers.entry(register).or_default().push(instruction));
    }
    Liveness::of(function).at_start(0).iter().for_each(|unwritten| _ = writers.remove(unwritten));
    let changes_arguments = |instruction: &Instruction| {
        !matches!(instruction, Instruction::Load { .. })
            && instruction.clone().place_mut().is_some_and(|place| place.base == Base::Slot(0))
    };
    if function.instructions().any(changes_arguments) {
        return false;
    }

    let accesses =
        Vec::from_iter(function.instructions().filter_map(Instruction::access).filter(|it| it.place.root == root));
    let cell_of = |&index: &Option<Word>| {
        let mut addresses = accesses.iter().map(|access| {
            let is_plain = access.place.base == Base::Globals && !access.byte && access.manner != Manner::Initial;
            let distance = access.place.index.map_or(Some(0), |it| value(it.into(), index, &writers, DEEPEST_INDEX))?;
            is_plain.then_some(access.place.offset.wrapping_add(distance))
        });
        let first = addresses.next()??;
        addresses.all(|other| other == Some(first)).then_some(first)
    };
    members.iter().map(cell_of).collect::<Option<BTreeSet<Word>>>().is_some_and(|cells| cells.len() == members.len())
}

/// What an operand is in the member with this index, if that is all that it depends on.
fn value(
    operand: Operand,
    index: Option<Word>,
    writers: &BTreeMap<Register, Vec<&Instruction>>,
    depth: usize,
) -> Option<Word> {
    let register = match operand {
        Operand::Constant(constant) => return Some(constant),
        Operand::Register(register) => register,
    };
    let [only] = writers.get(&register)?[..] else { return None };
    let of = |operand: Operand| value(operand, index, writers, depth.checked_sub(1)?);
    match *only {
        Instruction::Copy { from, .. } => of(from),
        Instruction::Load { access, .. }
            if (access.place.base, access.place.index, access.place.offset) == (Base::Slot(0), None, 0) =>
        {
            index
        }
        Instruction::Compute { operation: Operation::Integer(Operator::Add), left, right, .. } => {
            of(left)?.checked_add(of(right)?)
        }
        Instruction::Compute { operation: Operation::Integer(Operator::Subtract), left, right, .. } => {
            of(left)?.checked_sub(of(right)?)
        }
        Instruction::Compute { operation: Operation::Integer(Operator::Multiply), left, right, .. } => {
            of(left)?.checked_mul(of(right)?)
        }
        _ => None,
    }
}
