//! Keeps unshared global scalars in registers. Every store still goes to memory, so no call or exit needs special
//! care, except that the main block stores what it alone uses only when it ends.

use std::collections::BTreeMap;

use crate::analyse::traits::{Summary, Traits};
use crate::ir::{Access, Base, Exit, Function, Instruction, Program, RootId, Sharing};

/// A set of the cached variables.
type Set = u128;

pub fn cache_globals(program: &mut Program) {
    let variables = candidates(program);
    let summary = Summary::of(program);
    let bit =
        |root: RootId| variables.binary_search_by_key(&root, |it| it.0.place.root).map_or(0, |at| (1 as Set) << at);
    // Across a start or a join, another process may have been the one that uses a variable.
    let mut written = vec![0 as Set; program.functions.len()];
    let clobbered = |program: &Program, written: &[Set], instruction: &Instruction| match instruction {
        _ if summary.of_instruction(program, instruction).any(Traits::FAMILY) => Set::MAX,
        Instruction::Call { function, .. } => written[*function],
        Instruction::Store { access, .. } => bit(access.place.root),
        _ => 0,
    };
    for group in &summary.groups {
        let all = group
            .iter()
            .flat_map(|&id| program.functions[id].instructions())
            .fold(0, |all, it| all | clobbered(program, &written, it));
        group.iter().for_each(|&id| written[id] = all);
    }
    let main = program.entries[0].function;
    let elsewhere = program
        .functions
        .iter()
        .enumerate()
        .filter(|(id, _)| *id != main)
        .flat_map(|(_, function)| function.instructions());
    let only_in_main = !elsewhere.filter_map(Instruction::access).fold(0, |all, access| all | bit(access.place.root));
    for id in 0..program.functions.len() {
        let mut function = std::mem::take(&mut program.functions[id]);
        if function.instructions().any(|instruction| matches!(instruction, Instruction::Turn(_))) {
            let deferred = if id == main { only_in_main } else { 0 };
            cache_in(&mut function, &variables, deferred, |instruction| {
                clobbered(program, &written, instruction) & !deferred
            });
        }
        program.functions[id] = function;
    }
}

/// An access to each variable that is only ever reached at one fixed address, and whether it is a real.
fn candidates(program: &Program) -> Vec<(Access, bool)> {
    let mut found: BTreeMap<RootId, Option<Access>> = BTreeMap::new();
    for instruction in program.functions.iter().flat_map(Function::instructions) {
        if let Instruction::Address { place, .. } = instruction {
            found.insert(place.root, None);
        } else if let Some(access) = instruction.access() {
            let (place, root) = (access.place, &program.roots[access.place.root]);
            let fits =
                place.base == Base::Globals && place.index.is_none() && root.visible && root.sharing == Sharing::Plain;
            found.entry(place.root).or_insert(Some(*access)).take_if(|first| !fits || first.place != place);
        }
    }
    let is_real = |access: &Access| program.manifest.site(access.site).ty == cobegin_runtime::types::REAL;
    found.into_values().flatten().take(Set::BITS as usize).map(|access| (access, is_real(&access))).collect()
}

fn cache_in(
    function: &mut Function,
    variables: &[(Access, bool)],
    deferred: Set,
    clobbered: impl Fn(&Instruction) -> Set,
) {
    let position = |access: &Access| variables.binary_search_by_key(&access.place.root, |it| it.0.place.root).ok();
    let loaded =
        function.instructions().filter(|it| matches!(it, Instruction::Load { .. })).filter_map(Instruction::access);
    let mut registers: BTreeMap<usize, usize> = loaded.filter_map(position).map(|at| (at, 0)).collect();
    registers.iter_mut().for_each(|(&at, register)| *register = function.new_register(variables[at].1));
    let reload = |set: Set| {
        registers
            .iter()
            .filter(move |(at, _)| set >> **at & 1 == 1)
            .map(|(&at, &to)| Instruction::Load { to, access: variables[at].0 })
    };
    function.rewrite(|instruction, out| {
        match (&instruction, instruction.access().and_then(position).and_then(|at| registers.get_key_value(&at))) {
            (&Instruction::Load { to, .. }, Some((_, &cached))) => {
                out.push(Instruction::Copy { to, from: cached.into() })
            }
            (&Instruction::Store { value, .. }, Some((&at, &cached))) => {
                out.extend((deferred >> at & 1 == 0).then_some(instruction));
                out.push(Instruction::Copy { to: cached, from: value });
            }
            _ => {
                let set = clobbered(&instruction);
                out.extend([instruction].into_iter().chain(reload(set)));
            }
        }
    });
    function.blocks[0].instructions.splice(..0, reload(Set::MAX));
    for block in function.blocks.iter_mut().filter(|block| matches!(block.exit, Exit::Return(_))) {
        let stored = registers.iter().filter(|(at, _)| deferred >> **at & 1 == 1);
        block
            .instructions
            .extend(stored.map(|(&at, &cached)| Instruction::Store { access: variables[at].0, value: cached.into() }));
    }
}
