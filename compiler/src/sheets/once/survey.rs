//! What each process touches, and which processes can run at once.

use std::collections::BTreeSet;

use cobegin_grammar::diagnostic::Span;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::ranges::Range;
use crate::hir::{Group, RoutineId, VariableId};
use crate::sheets::touches::Way;

/// A variable, or some of its elements.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub variable: VariableId,
    /// The call that it belongs to, or 0.
    pub frame: usize,
    pub path: Vec<Range>,
}

/// A process, and how many starts and joins have been followed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub process: usize,
    pub time: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Touch {
    pub cell: Cell,
    pub way: Way,
    pub at: Moment,
    pub monitor: Option<Cell>,
}

pub struct Assignment {
    pub span: Span,
    pub at: Moment,
    pub monitor: Option<Cell>,
    pub is_bracketed: bool,
    pub target: Cell,
    pub target_span: Span,
    pub is_aggregate: bool,
    pub references: Vec<(Cell, Span)>,
}

#[derive(Default)]
pub struct Process {
    /// In its parent.
    pub start: Moment,
    pub joined: Option<usize>,
    pub group: Option<Group>,
    /// The arms and the loops that its start is in, and the jumps that were passed before it.
    pub within: Vec<usize>,
    pub jumps: usize,
    /// For a statement of a routine with Conway's `fork`: the routine, and its position there.
    pub strand: Option<(RoutineId, usize)>,
}

#[derive(Default)]
pub struct Survey {
    pub assignments: Vec<Assignment>,
    pub touches: FxHashMap<(VariableId, usize), BTreeSet<Touch>>,
    /// The first is the main block.
    pub processes: Vec<Process>,
    pub beside: FxHashMap<RoutineId, Vec<FixedBitSet>>,
}

impl Cell {
    pub fn overlaps(&self, other: &Cell) -> bool {
        self.path.iter().zip(&other.path).all(|(own, others)| own.0 <= others.1 && others.0 <= own.1)
    }
}

impl Survey {
    /// All on the same variable.
    pub fn touches_of(&self, cell: &Cell) -> impl Iterator<Item = &Touch> {
        self.touches.get(&(cell.variable, cell.frame)).into_iter().flatten()
    }

    pub fn has_company(&self, at: Moment) -> bool {
        let mut process = at.process;
        while let Some((routine, position)) = self.processes[process].strand {
            if !self.beside[&routine][position].is_clear() {
                return true;
            }
            process = self.processes[process].start.process;
        }
        let is_beside = |process: usize| {
            self.processes[process].strand.is_none() && self.are_concurrent(at, Moment { process, time: 0 })
        };
        process > 0 || (1..self.processes.len()).any(is_beside)
    }

    /// Compares the stretches that the two take in the process from which both descend.
    pub fn are_concurrent(&self, one: Moment, other: Moment) -> bool {
        let mut sides = [one, other].map(|at| (at.process, at.time..at.time + 1, None));
        while sides[0].0 != sides[1].0 {
            let (process, stretch, strand) = &mut sides[usize::from(sides[1].0 > sides[0].0)];
            let own = &self.processes[*process];
            let end = own.joined.filter(|_| stretch.end != usize::MAX).unwrap_or(usize::MAX);
            (*process, *stretch, *strand) =
                (own.start.process, own.start.time..end, own.strand.filter(|_| end != usize::MAX));
        }

        let [(_, first, first_strand), (_, second, second_strand)] = sides;
        let overlap = first.start < second.end && second.start < first.end;
        match first_strand.zip(second_strand) {
            _ if one.process == other.process => false,
            Some(((routine, position), (_, others))) if overlap => self.beside[&routine][position].contains(others),
            _ => overlap,
        }
    }
}
