//! Takes out of an endless program the values that grow and decide nothing, so that its states repeat.
//!
//! Of the values that do not [decide](super::influence), those that feed back into themselves through arithmetic, or
//! are drawn at random, become 0, with all that derives from them. Every step and every choice stays, so a schedule of
//! the sliced program replays on the whole one. What is lost is whether those values overflow, which `growth` bounds,
//! and whether a write changes them, which `changes` errs on the side of denying.

mod borders;
mod changes;
mod growth;

use std::collections::BTreeSet;

use cobegin_runtime::routines::Routine;
use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use rustc_hash::FxHashSet;

use super::influence::{Holder, Influence, is_fixed};
use crate::ir::{FunctionId, Instruction, Manner, Operand, Program, RootId};
use borders::Borders;
use changes::Changes;

const ZERO: Operand = Operand::Constant(0);

pub(crate) struct Slice {
    pub program: Program,
    /// The variables that it drops.
    pub names: Vec<String>,
    /// Whether each of those grows by a small amount at most at each step.
    pub grows_slowly: bool,
    /// Whether each of its spins is one of the whole program too.
    pub has_true_spins: bool,
}

/// Gives the sliced program and the variables that it drops, unless there is nothing to take out.
pub fn slice(program: &Program) -> Option<(Program, Vec<String>)> {
    Slice::of(program).map(|slice| (slice.program, slice.names))
}

impl Slice {
    pub fn of(whole: &Program) -> Option<Slice> {
        let influence = Influence::of(whole);
        let dropped = dropped(&influence);
        if dropped.is_empty() {
            return None;
        }

        let changes = Changes::of(whole, &dropped);
        let borders = Borders::of(whole, &influence, &dropped);
        let mut slicer = Slicer { whole, dropped: &dropped, names: BTreeSet::new() };
        let mut program = whole.clone();
        for (id, function) in program.functions.iter_mut().enumerate() {
            borders.guard(id, function);
            for (number, block) in function.blocks.iter_mut().enumerate() {
                for instruction in std::mem::take(&mut block.instructions) {
                    let variable = changes::variable(whole, id, &instruction).filter(|it| dropped.contains(it));
                    if variable.is_some_and(|variable| changes.is_sure(id, number, variable)) {
                        let routine = Routine::Advance;
                        block.instructions.push(Instruction::Runtime {
                            to: None,
                            routine,
                            site: 0,
                            arguments: Vec::new(),
                        });
                    }
                    block.instructions.push(slicer.replace(id, instruction));
                }
            }
        }
        Some(Slice {
            program,
            names: slicer.names.into_iter().filter(|name| name != "result").collect(),
            grows_slowly: growth::is_slow(whole, &influence, &dropped),
            has_true_spins: changes.are_all_sure,
        })
    }
}

fn dropped(influence: &Influence) -> FxHashSet<Holder> {
    let cycles = kosaraju_scc(&influence.graph).into_iter().filter(|group| group.len() > 1);
    let growing = cycles.flatten().map(|node| influence.graph[node]).filter(|it| influence.computed.contains_key(it));
    let deciding = influence.deciding();
    let sources = growing.chain(influence.drawn.iter().copied()).filter(|holder| !deciding.contains(holder));
    influence.reach(sources.collect(), Direction::Outgoing)
}

struct Slicer<'s> {
    whole: &'s Program,
    dropped: &'s FxHashSet<Holder>,
    names: BTreeSet<String>,
}

impl Slicer<'_> {
    fn replace(&mut self, id: FunctionId, instruction: Instruction) -> Instruction {
        let is_dropped = |register| self.dropped.contains(&Holder::Register(id, register));
        if let Instruction::Copy { to, .. } | Instruction::Compute { to, .. } = instruction
            && is_dropped(to)
        {
            let is_constant = matches!(instruction, Instruction::Copy { from: Operand::Constant(_), .. });
            self.name(self.whole.functions[id].registers[to].variable.filter(|_| !is_constant));
            Instruction::Copy { to, from: ZERO }
        } else if let Instruction::Store { access, .. } = instruction
            && self.dropped.contains(&Holder::Root(access.place.root))
        {
            self.name((access.manner != Manner::Initial).then_some(access.place.root));
            Instruction::Store { access, value: ZERO }
        } else if let Instruction::Runtime { to: Some(to), routine: Routine::Random, site, ref arguments } = instruction
            && is_dropped(to)
            && is_fixed(arguments)
        {
            Instruction::Runtime { to: Some(to), routine: Routine::Random, site, arguments: vec![ZERO; 2] }
        } else {
            instruction
        }
    }

    fn name(&mut self, root: Option<RootId>) {
        let root = root.map(|root| &self.whole.roots[root]).filter(|root| root.declared);
        self.names.extend(root.map(|root| root.name.clone()));
    }
}
