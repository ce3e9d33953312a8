//! The moves between states.

use super::store::StateId;
use crate::rules::Pid;

/// The target of a move after which the run has failed, or could not be followed.
pub const NOWHERE: StateId = StateId::MAX;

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
}

impl Graph {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> u64 {
        (4 * self.ends.len() + 6 * self.targets.len() + size_of_val(&self.replaced[..])) as u64
    }

    pub fn span(&self, state: StateId) -> std::ops::Range<usize> {
        state.checked_sub(1).map_or(0, |before| self.ends[before as usize] as usize)..self.ends[state as usize] as usize
    }

    pub fn edges(&self, state: StateId) -> impl Iterator<Item = (StateId, Label)> {
        self.targets[self.span(state)].iter().copied().zip(self.labels[self.span(state)].iter().copied())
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
