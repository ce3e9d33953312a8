//! The step engine: a program's whole state in one flat buffer, moved one step at a time.
//!
//! [`Machine`] takes steps. [`sample`], [`trace`], [`verify`], [`sequences`] and [`precedence`] only choose who moves.

mod buffer;
pub mod by_hand;
mod deeds;
mod dismissal;
mod engine;
mod machine;
mod narrate;
mod order;
pub mod precedence;
pub mod reductions;
pub mod sample;
pub mod schedule;
pub mod sequences;
mod stuck;
pub mod trace;
mod trying;
pub mod verify;
pub mod view;
mod workers;

pub use crate::room;
pub use deeds::UNWATCHED_FUEL;
pub use machine::Machine;
pub use trying::{Foresight, Outlook};
pub use workers::available as available_workers;

use crate::Word;
use crate::manifest::{Manifest, SiteId};
use crate::routines::Routine;

/// A frame starts with its point and the offset of its caller's frame.
pub const FRAME_HEADER_BYTES: Word = 16;

/// Resumes a frame, and gives a [`Reply`].
pub type Code = unsafe extern "C" fn(*mut Machine, *mut Word) -> Word;

pub enum Reply {
    Suspended,
    /// The callee's frame has been begun above this one.
    Called,
    Returned,
}

/// A program compiled for the step engine.
pub struct Executable {
    pub manifest: &'static Manifest,
    /// For each function that can be suspended.
    pub code: Vec<Option<Code>>,
    pub points: Vec<Point>,
    /// For each point, where its frame keeps which variables.
    pub locals: Vec<Vec<(Word, u32)>>,
    /// One for each of the manifest's processes.
    pub entries: Vec<Entry>,
    pub variables: Vec<String>,
    /// For each variable, whether a process busy-waits on it.
    pub awaited: Vec<bool>,
    /// The most that the frames of one process may take.
    pub stack_bytes: Word,
    /// Whether a state could come back.
    pub may_loop: bool,
    pub plainly_endless: bool,
    pub is_recursive: bool,
    /// The largest number with which the program compares anything.
    pub largest_bound: u64,
    pub has_sections: bool,
    /// For each point, the loops around it that may be spins.
    pub suspects: Vec<Vec<SiteId>>,
    /// Given if there are sections.
    pub foresight: Option<Foresight>,
    /// How many statements its code marks as reached.
    pub statements: usize,
    /// Whether some calls must be served in order.
    pub keeps_order: bool,
    /// Whether some `< >` holds a signal to any waiter.
    pub picks_in_brackets: bool,
    /// Whether a monitor that falls free may go to any of those at an `await`.
    pub picks_at_release: bool,
    /// Under `grade`, the file of the answer. To stay in one of its routines for ever is to starve.
    pub answer: Option<u32>,
}

pub struct Entry {
    pub point: usize,
    pub has_remainder: bool,
}

/// A place at which a frame can be suspended.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub function: u32,
    pub site: SiteId,
    /// The step that comes next.
    pub action: Action,
    /// What that step works on.
    pub variable: Option<u32>,
    /// Whether it reads or writes what no other process can be using.
    pub private: bool,
    pub reaches_section: bool,
    /// Whether its function may yet start a process.
    pub reaches_start: bool,
    pub frame_bytes: Word,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Action {
    /// The frame is not at a step, but at its start, at a call, or blocked.
    #[default]
    None,
    Read,
    Write,
    Atomic,
    Await,
    /// A call of an undefined function that counts.
    Count,
    /// An assertion or an invariant.
    Check,
    Runtime(Routine),
    /// A turn of a loop that takes no step.
    Idle,
}

/// The bits of `Context::flags`.
pub mod flags {
    use crate::Word;

    /// The process has changed a value, or done anything else that a spin does not.
    pub const CHANGED: Word = 1;
    /// It has gone round a loop that is not a plain `for`.
    pub const LOOPED: Word = 2;
    /// It has left its critical section, and not yet gone round the loop that holds it.
    pub const LAPPING: Word = 4;
    /// It has gone round a loop of an entry protocol.
    pub const ROUND: Word = 8;
    /// It has left its critical section, and not yet its remainder section.
    pub const EXITING: Word = 16;
    /// What it was started with keeps it from every critical section. Only the search sets this.
    pub(crate) const AWAY: Word = 32;
    /// The search must try it before it tries some others again.
    pub(crate) const OWED: Word = 64;
}

/// The last argument of `Observe`.
pub fn observation(variable: u32, write: bool, atomic: bool, watching: bool) -> Word {
    Word::from(variable) << 3 | Word::from(write) << 2 | Word::from(atomic) << 1 | Word::from(watching)
}
