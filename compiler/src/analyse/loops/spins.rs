//! Prepares the loops that may be spins, so that an engine can tell whether a turn changes anything.
//!
//! A turn changes nothing if it does not act, hands the next turn the private values that it started with, and leaves
//! shared variables and semaphores as it found them. The runtime knows the acts and the semaphores. A `Look` shows it
//! the private values, and an `Announce` each shared store.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::Routine;
use rustc_hash::FxHashSet;

use super::{Loop, loops};
use crate::analyse::flow::predecessors;
use crate::analyse::influence::{Holder, Influence};
use crate::analyse::traits::{Summary, Traits};
use crate::analyse::writes;
use crate::ir::{
    Access, BlockId, Function, FunctionId, Home, Instruction, Look, Manner, Operand, Operation, Operator, Program,
    Register, Root, Sharing, When,
};

/// On threads, the turns before the first look at a loop, and before the next if that found a change.
const FIRST_LOOK: Word = 64;
const NEXT_LOOK: Word = 4096;
/// The same where a turn is slow, or a run is short.
const SOON: Word = 4;
/// The step engine looks unasked only at loops that write no more than this.
const SMALL_BYTES: Word = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Threads { yields: bool },
    Steps,
}

/// The loops with one head, as one, if they have a way out or a `select`, and a turn of theirs might change nothing.
pub struct Suspect {
    pub site: SiteId,
    pub whole: Loop,
    head: BlockId,
    latches: Vec<BlockId>,
}

pub fn suspects(function: &Function) -> Vec<Suspect> {
    let is_indivisible = |found: &Loop| function.indivisible || function.blocks[found.latch].region.is_some();
    let mut by_head = BTreeMap::<BlockId, Suspect>::new();
    for found in loops(function).into_iter().filter(|found| !found.turn.counted && !is_indivisible(found)) {
        let head = function.blocks[found.latch].exit.targets()[0];
        if let Some(first) = by_head.get_mut(&head) {
            first.whole.body.extend(found.body);
            first.whole.carried.extend(found.carried);
            first.latches.push(found.latch);
        } else {
            by_head.insert(head, Suspect { site: found.turn.site, head, latches: vec![found.latch], whole: found });
        }
    }
    let may_wait = |whole: &Loop| whole.turn.may_wait || !whole.ways_out(function).is_empty();
    let direction_at = |block: BlockId, position: usize| direction(&function.blocks[block].instructions[..=position]);
    let is_suspect = |suspect: &Suspect| {
        let is_carried = |register: Register| suspect.whole.carried.contains(&register);
        may_wait(&suspect.whole) && suspect.may_idle(function, is_carried, direction_at)
    };
    by_head.into_values().filter(is_suspect).collect()
}

impl Suspect {
    /// Whether some way round neither acts nor steps a counter. `direction_at` says which way the instruction at a
    /// position in a block surely moves the register that it writes.
    pub fn may_idle(
        &self,
        function: &Function,
        may_count: impl Fn(Register) -> bool,
        direction_at: impl Fn(BlockId, usize) -> Option<Direction>,
    ) -> bool {
        let counting = self.counting_blocks(function, may_count, direction_at);
        let (mut seen, mut pending) = (BTreeSet::new(), vec![self.head]);
        while let Some(block) = pending.pop() {
            let is_idle = !counting.contains(&block) && !function.blocks[block].instructions.iter().any(surely_acts);
            if self.whole.body.contains(&block) && is_idle && seen.insert(block) {
                pending.extend(function.blocks[block].exit.targets());
            }
        }
        self.latches.iter().any(|latch| seen.contains(latch))
    }

    /// The blocks that step a variable which the loop only ever moves one way.
    fn counting_blocks(
        &self,
        function: &Function,
        may_count: impl Fn(Register) -> bool,
        direction_at: impl Fn(BlockId, usize) -> Option<Direction>,
    ) -> BTreeSet<BlockId> {
        let mut writes = BTreeMap::<Register, Vec<(BlockId, Option<Direction>)>>::new();
        for &block in &self.whole.body {
            for (position, instruction) in function.blocks[block].instructions.iter().enumerate() {
                if let Some(variable) = instruction.written().filter(|&it| may_count(it)) {
                    writes.entry(variable).or_default().push((block, direction_at(block, position)));
                }
            }
        }
        let is_one_way =
            |all: &Vec<(BlockId, Option<Direction>)>| all.iter().all(|&(_, way)| way.is_some() && way == all[0].1);
        writes.into_values().filter(is_one_way).flatten().map(|(block, _)| block).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

/// If these end in `v := v + c` or `v := v - c`.
pub fn direction(instructions: &[Instruction]) -> Option<Direction> {
    let [.., sum, Instruction::Copy { to: variable, from }] = instructions else { return None };
    let (old, way) = stepped(sum)?;
    (old == (*variable).into() && sum.written() == from.register()).then_some(way)
}

/// The operand that an instruction moves by a constant, and which way.
pub fn stepped(instruction: &Instruction) -> Option<(Operand, Direction)> {
    let Instruction::Compute { operation, left, right: Operand::Constant(by), .. } = *instruction else { return None };
    match (operation, by.signum()) {
        (Operation::Integer(Operator::Add), 1) | (Operation::Integer(Operator::Subtract), -1) => {
            Some((left, Direction::Up))
        }
        (Operation::Integer(Operator::Add), -1) | (Operation::Integer(Operator::Subtract), 1) => {
            Some((left, Direction::Down))
        }
        _ => None,
    }
}

fn surely_acts(instruction: &Instruction) -> bool {
    use Routine::{Activity, Advance, EnterSection, Print, Remainder, Send, Start, StartReceive, StartSend, Wait};
    matches!(
        instruction,
        Instruction::Runtime {
            routine: Print
                | Activity
                | EnterSection
                | Remainder
                | Send
                | StartSend
                | StartReceive
                | Start
                | Wait
                | Advance,
            ..
        }
    )
}

/// For each function, the blocks that may run within a turn of a suspect.
pub fn within_suspects(program: &Program) -> Vec<BTreeSet<BlockId>> {
    let bodies = |function: &Function| suspects(function).into_iter().flat_map(|it| it.whole.body).collect();
    let mut within: Vec<BTreeSet<BlockId>> = program.functions.iter().map(bodies).collect();
    let mut pending: Vec<FunctionId> = Vec::new();
    for (function, blocks) in program.functions.iter().zip(&within) {
        let instructions = blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        pending.extend(instructions.filter_map(Instruction::callee));
    }
    let mut is_called = vec![false; program.functions.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_called[id], true) {
            within[id] = (0..program.functions[id].blocks.len()).collect();
            pending.extend(program.functions[id].instructions().filter_map(Instruction::callee));
        }
    }
    within
}

/// Adds the instructions through which an engine watches each suspect.
pub fn watch(program: &mut Program, engine: Engine) {
    let summary = Summary::of(program);
    let within = within_suspects(program);
    let draws = program.entries.iter().any(|entry| summary.functions[entry.function].any(Traits::CHOOSES));
    // Threads try one result of a `random` only, which says nothing of the others.
    let telling = (draws && engine != Engine::Steps).then(|| telling_values(program));

    for (id, blocks) in within.iter().enumerate().filter(|(_, blocks)| !blocks.is_empty()) {
        for suspect in suspects(&program.functions[id]) {
            add_looks(program, &summary, id, &suspect, engine);
        }
        let tells =
            |register: Register| telling.as_ref().is_some_and(|all| all.contains(&Holder::Register(id, register)));
        for &block in blocks {
            announce(&mut program.functions[id].blocks[block].instructions, &program.roots, tells);
        }
    }
}

/// The values that decide something, or that may outlast a turn.
fn telling_values(program: &Program) -> FxHashSet<Holder> {
    let mut ends = Vec::from_iter((0..program.roots.len()).map(Holder::Root).chain([Holder::Decision]));
    for (id, function) in program.functions.iter().enumerate() {
        let carried = suspects(function).into_iter().flat_map(|suspect| suspect.whole.carried);
        ends.extend(carried.map(|register| Holder::Register(id, register)));
    }
    Influence::of(program).reach(ends, petgraph::Direction::Incoming)
}

fn is_announced(root: &Root) -> bool {
    root.sharing != Sharing::Plain || root.home == Home::Monitor
}

fn announce(instructions: &mut Vec<Instruction>, roots: &[Root], tells: impl Fn(Register) -> bool) {
    for instruction in std::mem::take(instructions) {
        if let Instruction::Store { access, value } = instruction
            && access.manner != Manner::Initial
            && is_announced(&roots[access.place.root])
        {
            instructions.push(Instruction::Announce { access, value });
        }
        if let Instruction::Runtime { to: Some(to), routine: Routine::Random, site, .. } = instruction
            && tells(to)
        {
            instructions.push(Instruction::Runtime {
                to: None,
                routine: Routine::Advance,
                site,
                arguments: Vec::new(),
            });
        }
        instructions.push(instruction);
    }
}

fn add_looks(program: &mut Program, summary: &Summary, id: FunctionId, suspect: &Suspect, engine: Engine) {
    let body = &suspect.whole.body;
    let traits: Traits = body.iter().map(|&it| summary.of_block(program, &program.functions[id].blocks[it])).collect();
    let (mut ending, mut look) = private_values(program, summary, id, suspect);
    let bytes: Word = look.memory.iter().map(|&(_, bytes)| bytes).sum();

    let function = &mut program.functions[id];
    let mut countdown = None;
    match engine {
        Engine::Steps if !traits.any(Traits::SUSPENDS) && bytes <= SMALL_BYTES => look.when = When::NowAndThen,
        Engine::Steps => {}
        Engine::Threads { yields } => {
            // A look costs as much as it copies, so it is rarer where that is more.
            let is_slow = yields || traits.any(Traits::SLEEPS);
            let (first, patience) =
                if is_slow { (1, SOON + bytes / 512) } else { (FIRST_LOOK + bytes, NEXT_LOOK + bytes) };
            let left = *countdown.insert(start_countdown(function, body, first));
            let operation = Operation::Integer(Operator::Subtract);
            ending.push(Instruction::Compute {
                to: left,
                operation,
                left: left.into(),
                right: Operand::Constant(1),
                overflow: None,
            });
            look.when = When::CountedDown { to: left, left, patience };
        }
    }

    ending.push(Instruction::Look(Box::new(look)));
    for &latch in &suspect.latches {
        let instructions = &mut function.blocks[latch].instructions;
        let before_turn = instructions.len() - 1;
        instructions.splice(before_turn..before_turn, ending.iter().cloned());
    }
    for (from, to) in BTreeSet::from_iter(suspect.whole.ways_out(function)) {
        function.split_edge(from, to, vec![Instruction::LookAway { site: suspect.site, countdown }]);
    }
}

/// A look at all that is private and that a turn may change for the next, and the instructions that it needs first.
fn private_values(
    program: &mut Program,
    summary: &Summary,
    id: FunctionId,
    suspect: &Suspect,
) -> (Vec<Instruction>, Look) {
    let words = suspect.whole.carried.iter().map(|&register| register.into()).collect();
    let mut look = Look { site: suspect.site, words, memory: Vec::new(), when: When::Asked };
    let mut before = Vec::new();
    for (root, stores) in writes::lasting(program, summary, id, &suspect.whole.body) {
        if is_announced(&program.roots[root]) {
            continue;
        }
        let stored = stores[0].access;
        for extent in writes::extents(program, id, root) {
            let to = program.functions[id].new_register(false);
            // A scalar is loaded, since a global whose address is taken cannot be kept in a register.
            if extent.bytes == if stored.byte { 1 } else { 8 } && stores.iter().all(|it| it.access.byte == stored.byte)
            {
                let access = Access { place: extent.place, manner: Manner::Initial, ..stored };
                before.push(Instruction::Load { to, access });
                look.words.push(to.into());
            } else {
                before.push(Instruction::Address { to, place: extent.place });
                look.memory.push((to.into(), extent.bytes));
            }
        }
    }
    (before, look)
}

/// A register that holds `first` whenever the loop is entered.
fn start_countdown(function: &mut Function, body: &BTreeSet<BlockId>, first: Word) -> Register {
    let to = function.new_register(false);
    let predecessors = predecessors(function);
    let entries = body.iter().flat_map(|&block| &predecessors[block]).filter(|before| !body.contains(before));
    for &block in BTreeSet::from_iter(entries.chain(body.get(&0))) {
        function.blocks[block].instructions.insert(0, Instruction::Copy { to, from: first.into() });
    }
    to
}
