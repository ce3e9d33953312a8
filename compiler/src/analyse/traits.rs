//! What a piece of code may do, its callees included.

use std::ops::BitOr;

use cobegin_runtime::routines::{Class, Routine};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::flow::predecessors;
use crate::ir::{Block, BlockId, Exit, FunctionId, Instruction, Manner, Operand, Program, Sharing};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Traits(u16);

impl Traits {
    /// Does something that another process could notice or affect.
    pub const VISIBLE: Traits = Traits(1);
    /// Touches a variable that another process may be using.
    pub const SHARED: Traits = Traits(2);
    pub const STORES: Traits = Traits(4);
    /// Stores something other than a constant.
    pub const COMPUTES: Traits = Traits(8);
    /// Has an effect through the runtime.
    pub const ACTS: Traits = Traits(16);
    /// Asks the runtime something, which need not change anything.
    pub const POLLS: Traits = Traits(32);
    pub const SECTION: Traits = Traits(64);
    pub const REMAINDER: Traits = Traits(128);
    /// Hands control to the scheduler of the step engine.
    pub const SUSPENDS: Traits = Traits(256);
    pub const CHOOSES: Traits = Traits(512);
    /// Starts or joins a process.
    pub const FAMILY: Traits = Traits(1024);

    /// Stores outside `< >`.
    pub const UNBRACKETED: Traits = Traits(2048);
    pub(crate) const PRINTS: Traits = Traits(4096);
    pub(crate) const SLEEPS: Traits = Traits(8192);
    /// Has a `select` that may go on without a message.
    pub(crate) const SELECTS: Traits = Traits(16384);
    pub(crate) const STARTS: Traits = Traits(32768);

    pub fn any(self, of: Traits) -> bool {
        self.0 & of.0 != 0
    }

    fn when(self, condition: bool) -> Traits {
        if condition { self } else { Traits::default() }
    }

    fn of_routine(routine: Routine) -> Traits {
        use Routine::*;
        let own = match routine {
            Real | Forget | Discard | Keep | Holds | QueueLength | LowestRank | Arguments | Returned | BeginCall
            | EndCall | WaitInCall => Traits::default(),
            Sleep => Traits::SLEEPS,
            Print | Activity => Traits::ACTS | Traits::PRINTS,
            Enter | Leave | Select | Choose | CountValues | CountMessages | AwaitCoend | TestTransfer
            | WaitTransfer | Signal | SignalAny => Traits::POLLS,
            Random => Traits::POLLS | Traits::CHOOSES,
            EnterSection => Traits::ACTS | Traits::SECTION,
            Remainder => Traits::ACTS | Traits::REMAINDER,
            Start => Traits::ACTS | Traits::FAMILY | Traits::STARTS,
            Join => Traits::ACTS | Traits::FAMILY,
            _ => Traits::ACTS,
        };
        let class = routine.class();
        own | Traits::VISIBLE.when(class != Class::Silent)
            | Traits::SUSPENDS.when(matches!(class, Class::Waiting | Class::Blocking))
    }
}

impl BitOr for Traits {
    type Output = Traits;

    fn bitor(self, other: Traits) -> Traits {
        Traits(self.0 | other.0)
    }
}

impl FromIterator<Traits> for Traits {
    fn from_iter<I: IntoIterator<Item = Traits>>(all: I) -> Self {
        all.into_iter().fold(Traits::default(), Traits::bitor)
    }
}

pub struct Summary {
    pub functions: Vec<Traits>,
    pub recursive: Vec<bool>,
    /// The functions in groups that call each other, callees first.
    pub groups: Vec<Vec<FunctionId>>,
}

impl Summary {
    pub fn of(program: &Program) -> Self {
        let count = program.functions.len();
        let mut calls = DiGraph::<(), (), usize>::with_capacity(count, count);
        (0..count).for_each(|_| _ = calls.add_node(()));
        for (id, function) in program.functions.iter().enumerate() {
            calls.extend_with_edges(function.instructions().filter_map(Instruction::callee).map(|callee| (id, callee)));
        }
        let groups: Vec<Vec<FunctionId>> =
            kosaraju_scc(&calls).into_iter().map(|group| group.into_iter().map(|it| it.index()).collect()).collect();
        let mut summary =
            Summary { functions: vec![Traits::default(); count], recursive: vec![false; count], groups: Vec::new() };
        for group in &groups {
            let traits = group
                .iter()
                .flat_map(|&id| &program.functions[id].blocks)
                .map(|block| summary.of_block(program, block))
                .collect();
            for &id in group {
                summary.functions[id] = traits;
                summary.recursive[id] = group.len() > 1 || calls.contains_edge(id.into(), id.into());
            }
        }
        Summary { groups, ..summary }
    }

    pub fn of_instruction(&self, program: &Program, instruction: &Instruction) -> Traits {
        let touched = instruction
            .access()
            .filter(|access| access.manner != Manner::Initial)
            .map(|access| &program.roots[access.place.root]);
        let access = touched.map_or(Traits::default(), |root| {
            Traits::VISIBLE.when(root.visible) | Traits::SHARED.when(root.sharing != Sharing::Plain)
        });
        access
            | match instruction {
                Instruction::Store { access, value } if touched.is_some_and(|root| root.declared) => {
                    Traits::STORES
                        | Traits::UNBRACKETED.when(access.manner != Manner::Atomic)
                        | Traits::COMPUTES.when(matches!(value, Operand::Register(_)))
                }
                Instruction::Call { function, .. } => self.functions[*function],
                Instruction::Runtime { routine, site, .. } => {
                    let is_open =
                        matches!(routine, Routine::Select | Routine::Choose) && program.open_selects.contains(site);
                    Traits::of_routine(*routine) | Traits::SELECTS.when(is_open)
                }
                Instruction::Step { .. } => Traits::SUSPENDS,
                Instruction::Turn(turn) => Traits::SUSPENDS.when(turn.idles),
                _ => Traits::default(),
            }
    }

    pub fn of_block(&self, program: &Program, block: &Block) -> Traits {
        let waits = Traits::POLLS.when(matches!(block.exit, Exit::Retry { .. }));
        block.instructions.iter().map(|instruction| self.of_instruction(program, instruction)).chain([waits]).collect()
    }

    /// For each block, whether something with these traits can be reached from its start.
    pub(crate) fn leads_to(&self, program: &Program, id: FunctionId, wanted: Traits) -> Vec<bool> {
        let (function, mut leads) = (&program.functions[id], vec![false; program.functions[id].blocks.len()]);
        let predecessors = predecessors(function);
        let mut pending = Vec::from_iter(
            (0..leads.len()).filter(|&block| self.of_block(program, &function.blocks[block]).any(wanted)),
        );
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut leads[block], true) {
                pending.extend(&predecessors[block]);
            }
        }
        leads
    }

    /// For each indivisible region, by the block that opens it.
    pub fn of_regions(&self, program: &Program, function: FunctionId) -> FxHashMap<BlockId, Traits> {
        let mut regions = FxHashMap::<BlockId, Traits>::default();
        for block in &program.functions[function].blocks {
            if let Some(start) = block.region {
                let traits = regions.entry(start).or_default();
                *traits = *traits | self.of_block(program, block);
            }
        }
        regions
    }
}
