//! The moves between states.

use std::sync::Arc;

use num_bigint::BigUint;

use super::components::{Component, each_component};
use super::parts::{PartId, Parts};
use super::store::StateId;
use super::view::View;
use crate::Word;
use crate::rules::Pid;

/// The target of a move after which the run has failed, or could not be followed.
pub const NOWHERE: StateId = StateId::MAX;
/// The target of a move that is left for a later state. Its edge only says that the process could move.
pub const DEFERRED: StateId = NOWHERE - 1;

/// Who moved, and how, in two bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(u16);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Quiet,
    /// A quiet move that goes round a loop of an entry protocol.
    QuietRound,
    Changing,
    ChangingRound,
    Entering,
    /// Leaves the remainder section, which fairness never demands.
    Optional,
}

const KINDS: [Kind; 6] =
    [Kind::Quiet, Kind::QuietRound, Kind::Changing, Kind::ChangingRound, Kind::Entering, Kind::Optional];
const _: () = assert!((crate::MAX_PROCESSES + 1) * KINDS.len() <= u16::MAX as usize);

impl Label {
    pub fn new(pid: Pid, kind: Kind) -> Self {
        Label(pid as u16 * KINDS.len() as u16 + kind as u16)
    }

    pub fn pid(self) -> Pid {
        Pid::from(self.0) / KINDS.len() as Pid
    }

    pub fn kind(self) -> Kind {
        KINDS[usize::from(self.0) % KINDS.len()]
    }

    pub fn is_quiet(self) -> bool {
        matches!(self.kind(), Kind::Quiet | Kind::QuietRound)
    }
}

/// The edges of each expanded state, in the order in which expanding it gives them.
#[derive(Default)]
pub struct Graph {
    /// Where each state's edges end.
    pub ends: Vec<u32>,
    pub targets: Vec<StateId>,
    pub labels: Vec<Label>,
    /// The edges on which an id passes from a process that ends to a new one, in order.
    pub replaced: Vec<(usize, Pid)>,
    /// For each edge, how the ids change. Empty if they never can.
    pub permutations: Vec<PartId>,
    pub places: Arc<Places>,
}

/// For each permutation, a row with the id that each process gets.
#[derive(Default)]
pub struct Places {
    width: usize,
    rows: Vec<u8>,
    /// For each id, the lowest that the same process can have.
    lowest: Vec<usize>,
}

impl Places {
    /// All the ids that the process with this one can have.
    pub fn orbit(&self, pid: Pid) -> Vec<Pid> {
        let Some(own) = self.lowest.get(pid as usize) else { return vec![pid] };
        (0..self.width as Pid).filter(|&other| self.lowest[other as usize] == *own).collect()
    }

    fn unite(&mut self, one: usize, other: usize) {
        let (one, other) = (self.lowest[one], self.lowest[other]);
        if one != other {
            self.lowest.iter_mut().filter(|it| **it == one.max(other)).for_each(|it| *it = one.min(other));
        }
    }
}

/// A permutation as it is numbered among [`Parts`]. Only process 0 stays 0, so the padding can be told.
pub fn pack_places(places: &[u8], words: &mut Vec<Word>) {
    words.clear();
    words
        .extend(places.chunks(8).map(|chunk| chunk.iter().rev().fold(0, |word, &place| word << 8 | Word::from(place))));
}

impl Graph {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> u64 {
        (4 * self.ends.len() + 6 * self.targets.len() + 4 * self.permutations.len() + size_of_val(&self.replaced[..]))
            as u64
    }

    pub fn span(&self, state: StateId) -> std::ops::Range<usize> {
        state.checked_sub(1).map_or(0, |before| self.ends[before as usize] as usize)..self.ends[state as usize] as usize
    }

    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (StateId, Label)> {
        self.targets[self.span(state)].iter().copied().zip(self.labels[self.span(state)].iter().copied())
    }

    pub fn end_state(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    /// Adds an edge of another graph, with a target in this one.
    pub fn push_like(&mut self, other: &Graph, edge: usize, target: StateId) {
        self.targets.push(target);
        self.labels.push(other.labels[edge]);
        self.permutations.extend(other.permutations.get(edge));
    }

    /// Must come before [`Self::moved`].
    pub fn learn_places(&mut self, permutations: &Parts) {
        let width = permutations.all().map(|it| 8 * it.words.len()).max().unwrap_or(0);
        let mut places = Places { width, rows: Vec::new(), lowest: (0..width).collect() };
        for permutation in permutations.all() {
            let mut given = permutation.words.iter().flat_map(|word| word.to_le_bytes());
            for pid in 0..width {
                let place = given.next().filter(|&place| place != 0).unwrap_or(pid as u8);
                places.rows.push(place);
                places.unite(pid, place.into());
            }
        }
        if width == 0 {
            self.permutations = Vec::new();
        }
        self.places = Arc::new(places);
    }

    /// The id that a process has after an edge.
    #[inline]
    pub fn moved(&self, edge: usize, pid: Pid) -> Pid {
        match self.permutations.get(edge).filter(|_| (pid as usize) < self.places.width) {
            Some(&row) => self.places.rows[row as usize * self.places.width + pid as usize].into(),
            None => pid,
        }
    }

    /// Whether some cycle has only states that are `inside`.
    pub fn has_cycle(&self, inside: impl Fn(StateId) -> bool) -> bool {
        let mut found = false;
        let visit = |component: &Component| {
            found = found || self.edges(component.nodes[0]).any(|(target, _)| component.contains(target));
        };
        each_component(&View::plain(self), inside, |_, _| true, visit);
        found
    }

    pub fn defers(&self, state: StateId) -> bool {
        self.targets[self.span(state)].last() == Some(&DEFERRED)
    }

    /// The ways through a graph that has every move, in digits, or `infinite`.
    pub fn interleavings(&self, is_complete: bool) -> Option<String> {
        if self.has_cycle(|_| true) {
            return Some("infinite".into());
        } else if !is_complete {
            return None;
        }
        let (mut ways, one) = (vec![BigUint::ZERO; self.len()], BigUint::from(1_u8));
        let visit = |component: &Component| {
            let state = component.nodes[0];
            let onwards: BigUint = self.edges(state).map(|(target, _)| ways.get(target as usize).unwrap_or(&one)).sum();
            ways[state as usize] = onwards.max(one.clone());
        };
        each_component(&View::plain(self), |_| true, |_, _| true, visit);
        ways.first().map(BigUint::to_string)
    }

    pub fn replaces(&self, edge: usize, pid: Pid) -> bool {
        let rest = &self.replaced[self.replaced.partition_point(|&(earlier, _)| earlier < edge)..];
        rest.iter().take_while(|it| it.0 == edge).any(|it| it.1 == pid)
    }

    /// The processes that fairness will not leave standing in this state, perhaps with repeats.
    pub fn obliged(&self, state: StateId) -> impl Iterator<Item = Pid> {
        self.labels[self.span(state)].iter().filter(|label| label.kind() != Kind::Optional).map(|label| label.pid())
    }
}
