//! Lets registers that are never live together share one of the back end's variables.
//!
//! Cranelift keeps a table of blocks for each variable, so one variable for each register would take memory in the
//! square of a function's size. WebAssembly allows only so many.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::backend::Backend;
use crate::analyse::flow::Liveness;
use crate::ir::{Function, Register};

/// For each register that is used, its variable.
pub fn assign<B: Backend>(function: &Function, backend: &mut B) -> Vec<Option<B::Variable>> {
    let mut spans: Vec<(usize, usize, Register)> = spans(function)
        .into_iter()
        .zip(0..)
        .filter_map(|(span, register)| span.map(|(first, last)| (first, last, register)))
        .collect();
    spans.sort_unstable();
    let (mut variables, mut in_use) = (vec![None; function.registers.len()], [BinaryHeap::new(), BinaryHeap::new()]);
    for (first, last, register) in spans {
        let real = function.registers[register].real;
        let in_use = &mut in_use[usize::from(real)];
        let free = in_use.peek().is_some_and(|Reverse((until, _))| *until < first).then(|| in_use.pop()).flatten();
        let reused = free.and_then(|Reverse((_, earlier)): Reverse<(usize, Register)>| variables[earlier]);
        let variable = reused.unwrap_or_else(|| backend.variable(real));
        in_use.push(Reverse((last, register)));
        variables[register] = Some(variable);
    }
    variables
}

/// The first and last place at which each register is live or written, with the blocks laid end to end.
fn spans(function: &Function) -> Vec<Option<(usize, usize)>> {
    let (liveness, mut spans, mut place) = (Liveness::of(function), vec![None; function.registers.len()], 0);
    let mut next_place = |registers: &mut dyn Iterator<Item = Register>| {
        place += 1;
        registers
            .for_each(|register| spans[register] = Some((spans[register].map_or(place, |(first, _)| first), place)));
    };
    next_place(&mut function.parameters.iter().chain(liveness.at_start(0)).copied());
    for (id, block) in function.blocks.iter().enumerate() {
        next_place(&mut liveness.at_start(id).iter().copied());
        block
            .instructions
            .iter()
            .for_each(|instruction| next_place(&mut instruction.read().into_iter().chain(instruction.written())));
        next_place(
            &mut block
                .exit
                .targets()
                .into_iter()
                .flat_map(|target| liveness.at_start(target))
                .copied()
                .chain(block.exit.read()),
        );
    }
    spans
}
