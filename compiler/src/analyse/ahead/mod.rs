//! What lies ahead of a process, given the private values that it has now.

mod prospects;
mod sections;
mod walk;

use std::collections::BTreeSet;
use std::sync::Arc;

use cobegin_runtime::Word;
use cobegin_runtime::steps::Outlook;

use super::flow::Liveness;
use super::traits::Summary;
use crate::ir::{BlockId, FunctionId, Home, Instruction, Manner, Operand, Program, Register, Root};
pub use prospects::prospector;
pub use sections::foresight;
use walk::{GivenUp, Known, Quest, Return, Walk};

/// The instructions followed for one question. Past them, anything may lie ahead.
const EFFORT: usize = 100_000;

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

pub struct Ahead {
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

impl Ahead {
    pub fn new(program: Program, points: Vec<Resumption>) -> Arc<Self> {
        let liveness = program.functions.iter().map(Liveness::of).collect();
        Arc::new(Ahead { summary: Summary::of(&program), liveness, points, constancy: constancy(&program), program })
    }

    /// Takes memory to stay as it is, and starts again without that for each root that turns out to change. It follows
    /// a new process of the function `entry`, or else the one whose frames the outlook has.
    fn follow(&self, outlook: &Outlook, entry: Option<FunctionId>, quest: &mut impl Quest) -> Result<(), GivenUp> {
        let mut stale = BTreeSet::new();
        loop {
            let (mut changed, mut effort) = (BTreeSet::new(), EFFORT);
            let mut walk = Walk {
                all: self,
                outlook,
                quest,
                function: entry.unwrap_or(0),
                slots: Vec::new(),
                depth: 0,
                effort: &mut effort,
                stale: &stale,
                changed: &mut changed,
            };
            match entry {
                Some(_) => _ = walk.from((0, 0), Known::new())?,
                None => self.resume(walk)?,
            }
            if changed.is_subset(&stale) {
                return Ok(());
            }
            stale.extend(changed);
        }
    }

    fn resume(&self, mut walk: Walk<impl Quest>) -> Result<(), GivenUp> {
        let (outlook, mut result) = (walk.outlook, None);
        for &(point, frame) in outlook.frames {
            let Resumption { function, after, registers, saved, slots } = &self.points[point];
            let values = (0..).map(|position| outlook.memory.get(frame + saved + 8 * position));
            let mut known: Known = registers.iter().copied().zip(values).collect();
            if let Some((block, position)) = *after {
                let suspended = &self.program.functions[*function].blocks[block].instructions[position];
                known.extend(suspended.written().zip(result));
            }

            (walk.function, walk.slots) = (*function, slots.iter().map(|offset| frame + offset).collect());
            match walk.from(after.map_or((0, 0), |(block, position)| (block, position + 1)), known)? {
                Return::Never => break,
                Return::With(value) => result = value,
            }
        }
        Ok(())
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
