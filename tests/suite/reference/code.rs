//! The typed program as operations on a stack, so that where a process stands is a number.

use cobegin::hir::{self, Group, Operator, RoutineId, VariableId};
use cobegin_runtime::Word;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::rules::rendezvous::Role;

pub struct Code<'p> {
    pub program: &'p hir::Program,
    pub operations: Vec<Operation>,
    /// Where each routine starts.
    pub starts: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Push(Word),
    /// The address of a variable of the running routine.
    Local(VariableId),
    /// Copies the word that is this far below the top.
    Copy(usize),
    Drop,
    Exchange,
    Binary(Operator),
    SignedMod,
    Extreme {
        largest: bool,
    },
    /// Fails unless the top is within these bounds.
    Check(Word, Word),
    /// Takes an address and an index.
    Index {
        low: Word,
        high: Word,
        stride: Word,
    },
    Load,
    /// Takes an address and a value.
    Store,
    /// A load or a store that nobody else can notice.
    Fetch,
    Initialise,

    Jump(usize),
    JumpUnless(usize),
    Call {
        routine: RoutineId,
        words: usize,
    },
    Return,
    EnterLoop {
        has_way_out: bool,
        holds_section: bool,
    },
    Turn,
    LeaveLoop,

    /// Starts what is indivisible, up to an `End`.
    Begin,
    End,
    /// Gives up an `await`.
    Refuse,
    FailAssertion,
    /// Takes this many words, and leaves one.
    Act(Act, usize),
}

/// What concerns other processes.
#[derive(Clone, Debug, PartialEq)]
pub enum Act {
    /// The last word is the endpoint, or -1 for the parent's.
    Start(RoutineId, Group),
    Join(Group),
    AwaitCoend,
    SemaphoreWait,
    WeakWait,
    SemaphoreSignalAny {
        binary: bool,
    },
    SignalAny(Discipline),
    SemaphoreSignal {
        binary: bool,
    },
    Enter,
    Leave,
    Holds,
    Wait,
    Signal {
        discipline: Discipline,
        all: bool,
    },
    QueueLength,
    LowestRank,
    AwaitSignal {
        is_ordered: bool,
    },
    RefuseSignal,
    /// Takes the group and the capacity.
    EnterSection {
        number: Word,
        way: Word,
    },
    LeaveSection,
    Remainder,
    Print,
    Sleep,
    Random,
    Send {
        synchronous: bool,
    },
    StartSend,
    StartReceive {
        low: Word,
        high: Word,
    },
    /// Takes a peer for each alternative, and leaves the message and then the number of the one taken.
    Select,
    WaitTransfer,
    TestTransfer,
    /// The one step of an unsafe transfer.
    Carry,
    /// As a `Select`, but takes a peer and a value for each alternative.
    Choice {
        kinds: Vec<(Role, String)>,
        is_ordered: bool,
    },
    /// Gives up the offers of a choice with a timeout.
    Expire,
    Arguments,
    Answer,
    Push,
    Pop,
    Length,
}

/// In place of the peer of an alternative.
pub const CLOSED: Word = -1;
pub const NO_RECEIVE: Word = -2;

impl Act {
    pub fn is_step(&self) -> bool {
        !matches!(
            self,
            Act::Start(..)
                | Act::Join(_)
                | Act::AwaitCoend
                | Act::Holds
                | Act::QueueLength
                | Act::LowestRank
                | Act::RefuseSignal
                | Act::Arguments
        )
    }
}

/// An address is the owner, the depth of its frame, the variable and the offset within it. Globals have no owner.
pub fn address(owner: usize, depth: usize, variable: VariableId) -> Word {
    (owner << 48 | depth << 40 | (variable + 1) << 20) as Word
}

pub fn is_channel(peer: Word) -> bool {
    peer >= address(0, 0, 0)
}

pub fn owner_of(address: Word) -> usize {
    address as usize >> 48
}

pub fn variable_of(address: Word) -> VariableId {
    (address as usize >> 20 & 0xfffff) - 1
}

/// The address of the whole variable.
pub fn whole(address: Word) -> Word {
    address & !0xfffff
}

/// The addresses of one frame.
pub fn frame(owner: usize, depth: usize) -> std::ops::Range<Word> {
    address(owner, depth, 0)..address(owner, depth + 1, 0)
}

impl Code<'_> {
    pub fn variable(&self, address: Word) -> &hir::Variable {
        &self.program.variables[variable_of(address)]
    }

    pub fn has_sections(&self) -> bool {
        self.operations.iter().any(|it| matches!(it, Operation::Act(Act::EnterSection { .. }, _)))
    }

    /// Whether the routine that starts at `start`, or one that it calls, has such an act.
    pub fn holds(&self, start: usize, wanted: &impl Fn(&Act) -> bool) -> bool {
        let end = self.starts.iter().copied().find(|&other| other > start).unwrap_or(self.operations.len());
        self.operations[start..end].iter().any(|operation| match operation {
            Operation::Act(act, _) => wanted(act),
            Operation::Call { routine, .. } => {
                self.starts[*routine] != start && self.holds(self.starts[*routine], wanted)
            }
            _ => false,
        })
    }
}
