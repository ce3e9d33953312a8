//! What a process can do wrong, and how a run can end. [`crate::failure`] puts these into words.

use crate::Word;
use crate::manifest::SiteId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Status {
    Finished,
    Deadlock,
    Assertion,
    MutualExclusion,
    Error,
    /// Stopped at a limit, which is no fault of the program.
    Cut,
    /// A call was served before an earlier one, which `--in-order` forbids.
    Order,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Finished => "finished",
            Status::Deadlock => "deadlock",
            Status::Assertion => "assertion",
            Status::MutualExclusion => "mutual-exclusion",
            Status::Error => "error",
            Status::Cut => "cut",
            Status::Order => "order",
        }
    }

    pub fn is_failure(self) -> bool {
        !matches!(self, Status::Finished | Status::Cut)
    }
}

/// What one process did wrong. Plain words, so that it can wait inside a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub site: SiteId,
    pub values: [Word; 3],
}

macro_rules! fault_kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum FaultKind { $($(#[$doc])* $kind),* }

        impl FaultKind {
            pub(crate) fn from_word(word: Word) -> Self {
                [$(Self::$kind),*][word as usize]
            }
        }
    };
}

fault_kinds! {
    /// The values are the two operands and the operator's character.
    Overflow,
    RealOverflow,
    /// The site's type is the index range.
    Index,
    ProcessIndex,
    Range,
    DivisionByZero,
    /// A real function has no result for its argument.
    Domain,
    Recursion,
    /// The site's format explains the values.
    Assertion,
    Invariant,
    /// The values are the section and its capacity.
    MutualExclusion,
    EmptyRandom,
    SemaphoreValue,
    SemaphoreInUse,
    WaitOutsideMonitor,
    InputEnded,
    InputMalformed,
    /// The values are the types sent and expected, and the sender.
    MessageType,
    /// The values are the number sent and the type expected.
    MessageRange,
    TooManyAlternatives,
    TooManyProcesses,
    NoThread,
    /// The value is the process whose call is overtaken, or 0 for the one that fails.
    Order,
    BinarySemaphoreFull,
    EmptyQueue,
    /// The value is how many it holds.
    FullQueue,
    EmptyCondition,
    /// The values are the channel, the process that came first, and whether both send.
    ChannelInUse,
    /// The value is the endpoint that is called.
    NoCallee,
    NoCall,
    /// The site's format says why.
    Raised,
}

impl Fault {
    pub fn new(kind: FaultKind, site: SiteId, given: &[Word]) -> Self {
        let mut values = [0; 3];
        values[..given.len()].copy_from_slice(given);
        Fault { kind, site, values }
    }

    /// A fault whose values hold the start of a text.
    pub(crate) fn quoting(kind: FaultKind, site: SiteId, text: &str) -> Self {
        let byte = |at: usize| text.as_bytes().get(at).copied().unwrap_or(0);
        let word = |word: usize| Word::from_le_bytes(std::array::from_fn(|at| byte(8 * word + at)));
        Fault { kind, site, values: std::array::from_fn(word) }
    }

    pub fn status(&self) -> Status {
        match self.kind {
            FaultKind::Assertion | FaultKind::Invariant => Status::Assertion,
            FaultKind::MutualExclusion => Status::MutualExclusion,
            FaultKind::Order => Status::Order,
            _ => Status::Error,
        }
    }
}
