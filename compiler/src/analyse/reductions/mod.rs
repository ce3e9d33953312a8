//! What the search needs to know for its reductions, and whether a program admits them.

pub mod drift;
mod equations;
mod lateness;
pub mod likeness;
pub(crate) mod own_cells;

use std::collections::BTreeSet;

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::mail::ANY_SOURCE;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::traits::{Summary, Traits};
use crate::ir::{Block, Exit, FunctionId, Instruction, Operand, Operation, Operator, Program};

/// The reductions that a search may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Allowed {
    pub symmetry: bool,
    pub partial_order: bool,
    pub shifts: bool,
    /// Leaving out the values that decide nothing.
    pub slice: bool,
}

impl Allowed {
    pub const ALL: Allowed = Allowed { symmetry: true, partial_order: true, shifts: true, slice: true };
    pub const NONE: Allowed = Allowed { symmetry: false, partial_order: false, shifts: false, slice: false };
}

/// Makes all that is printed 0, for a search that does not look at it. It is still computed, since that can fail.
pub fn mute(program: &mut Program) {
    for function in &mut program.functions {
        let addresses = function.addresses();
        let buffer = |instruction: &Instruction| match instruction {
            Instruction::Runtime { routine: Routine::Print | Routine::Activity, arguments, .. } => {
                addresses.get(&arguments[0].register()?).copied()
            }
            _ => None,
        };
        let buffers = BTreeSet::from_iter(function.instructions().filter_map(buffer));
        for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.instructions) {
            if let Instruction::Store { access, value } = instruction
                && buffers.contains(&access.place.root)
            {
                *value = Operand::Constant(0);
            }
        }
    }
}

/// The partial order needs all that a process does between two steps to commute with all that others do. To
/// end does not, where a call of a process that has ended is an error.
pub fn steps_can_commute(program: &Program, summary: &Summary) -> bool {
    let has_couriers = program.roots.iter().any(|root| root.transferred);
    !has_couriers
        && !program.starts_in_monitor
        && !program.calls_entries
        && !(0..program.functions.len()).any(|id| may_crowd(program, summary, id))
}

/// Whether it can start more and more processes between its steps. How many live at once then depends on when they end.
fn may_crowd(program: &Program, summary: &Summary, id: FunctionId) -> bool {
    if !summary.functions[id].any(Traits::STARTS) || summary.recursive[id] {
        return summary.functions[id].any(Traits::STARTS);
    }
    let blocks = &program.functions[id].blocks;
    let joins = |block: &Block| {
        let is_family = |it: &Instruction| summary.of_instruction(program, it).any(Traits::FAMILY);
        let is_start = |it: &Instruction| matches!(it, Instruction::Runtime { routine: Routine::Start, .. });
        !program.forks && block.instructions.iter().any(|it| is_family(it) && !is_start(it))
    };
    let open = blocks.iter().enumerate().filter(|(_, block)| !joins(block));
    let edges = open.flat_map(|(from, block)| block.exit.targets().into_iter().map(move |to| (from, to)));
    kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(edges)).into_iter().filter(|it| it.len() > 1).any(|cycle| {
        let traits: Traits = cycle.iter().map(|block| summary.of_block(program, &blocks[block.index()])).collect();
        traits.any(Traits::STARTS) && traits.any(Traits::SUSPENDS)
    })
}

pub fn compares_ages(program: &Program) -> bool {
    let selects_freely = |instruction: &Instruction| {
        matches!(instruction, Instruction::Runtime { routine: Routine::Select, arguments, .. }
            if arguments[3] == Operand::Constant(ANY_SOURCE))
    };
    // The peer of a channel is the complement of its address.
    let names_channel = |instruction: &Instruction| {
        matches!(instruction, Instruction::Compute { operation: Operation::Xor, right: Operand::Constant(-1), .. })
    };
    program.instructions().any(selects_freely) && program.instructions().any(names_channel)
}

/// The largest constant that is compared with anything, or that a remainder is taken by.
pub fn largest_bound(program: &Program) -> u64 {
    let mut operands: Vec<Operand> = Vec::new();
    for block in program.functions.iter().flat_map(|function| &function.blocks) {
        if let Exit::Branch { test: Operation::Integer(_), left, right, .. } = block.exit {
            operands.extend([left, right]);
        }
        for instruction in &block.instructions {
            match *instruction {
                Instruction::Compute { operation: Operation::Integer(operator), left, right, .. }
                    if operator.is_comparison() || operator == Operator::Mod =>
                {
                    operands.extend([left, right])
                }
                Instruction::Check { low, high, fault: FaultKind::Range | FaultKind::Index, site: 1.., .. } => {
                    operands.extend([Operand::Constant(low), Operand::Constant(high)])
                }
                // A bound may also be kept in a variable.
                Instruction::Store { value, access } if access.site != 0 => {
                    let is_integer = program.manifest.site(access.site).ty == cobegin_runtime::types::INTEGER;
                    operands.extend((is_integer && program.roots[access.place.root].declared).then_some(value))
                }
                _ => {}
            }
        }
    }
    let constants =
        operands.into_iter().filter_map(|it| if let Operand::Constant(value) = it { Some(value) } else { None });
    constants.map(Word::unsigned_abs).max().unwrap_or(0)
}

/// Whether a monitor that falls free may go to any of those at an `await`.
pub fn picks_at_release(program: &Program) -> bool {
    program.instructions().any(|it| matches!(it, Instruction::Runtime { routine: Routine::AwaitAny, .. }))
}

/// Whether a signal to any waiter can be part of a `< >`.
pub fn picks_in_brackets(program: &Program) -> bool {
    let picks = |it: &Instruction| matches!(it, Instruction::Runtime { routine: Routine::SemaphoreSignalAny, .. });
    program.functions.iter().any(|function| {
        let mut in_brackets = function.blocks.iter().filter(|block| function.indivisible || block.region.is_some());
        in_brackets.any(|block| block.instructions.iter().any(picks))
    })
}
