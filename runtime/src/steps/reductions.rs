//! What the compiler knows about a program that lets the search visit fewer states. `docs/architecture.md` says why
//! each reduction keeps every verdict.

use std::ops::Range;

use super::Outlook;
use crate::Word;
use crate::memory::Address;

#[derive(Default)]
pub struct Reductions {
    /// For the partial order.
    pub prospector: Option<Prospector>,
    /// Whether a `select` may compare the ages of messages in a channel with those of others.
    pub compares_ages: bool,
    pub likenesses: Vec<Likeness>,
    pub drifts: Vec<Drift>,
}

/// Is given a process and its endpoint.
pub type Prospector = Box<dyn Fn(&Outlook, Word) -> Prospect + Send + Sync>;

/// What a process may yet do that others could notice.
#[derive(Default)]
pub struct Prospect {
    /// In its next step.
    pub next: Vec<Use>,
    /// From now on, together with the processes that it starts.
    pub later: Vec<Use>,
    /// Whether its next step may be one that puts a process at the end of an entry queue.
    pub requeues: Option<Requeue>,
}

/// The condition of a signal under SC or SE, if its address is known.
#[derive(Clone, Copy)]
pub struct Requeue(pub Option<Address>);

#[derive(Clone, PartialEq, Eq)]
pub struct Use {
    /// Addresses, or some of [`things`].
    pub things: Range<Word>,
    pub way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Read,
    /// Also whatever is done to a weak or a binary semaphore, but for waiting in its queue.
    Write,
    /// On a semaphore with a queue.
    Wait,
    /// On a counting semaphore.
    Signal,
    Enter,
    /// Any step of the holder on its monitor.
    Hold,
    /// Signals a condition.
    Notify,
    Send,
    /// Waits for the oldest message of one process's mailbox, or of one channel.
    Receive,
    /// Any other `select`.
    Select,
    Draw,
    /// Wakes any one of several. It uses nothing by that, but has more than one result.
    Pick,
}

impl Way {
    /// Its bit in a set of ways.
    pub const fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// What has no address is given a negative one.
pub mod things {
    use std::ops::Range;

    use crate::Word;

    pub const ALL: Range<Word> = Word::MIN..Word::MAX;
    pub const OUTPUT: Range<Word> = -1..0;
    pub const INPUT: Range<Word> = -2..-1;
    /// Those of all rendezvous together.
    pub const OFFERS: Range<Word> = -3..-2;
    pub const SECTIONS: Range<Word> = -(1 << 32)..-3;
    pub const MAILBOXES: Range<Word> = Word::MIN..SECTIONS.start;

    pub fn one(thing: Word) -> Range<Word> {
        thing..thing.saturating_add(1)
    }

    pub fn section(number: Word) -> Range<Word> {
        one(SECTIONS.start + number)
    }

    /// A channel is its address.
    pub fn mailbox(peer: Word) -> Range<Word> {
        one(if peer < 0 { !peer } else { MAILBOXES.start + peer })
    }
}

/// The members of one array of processes that can change places.
pub struct Likeness {
    pub kind: u32,
    /// Each has two or more positions in the array, in order.
    pub classes: Vec<Vec<usize>>,
    pub members: Vec<Member>,
}

/// All that tells one member from those that are like it.
pub struct Member {
    /// The globals that no other process uses, each with its size. Members of a class list theirs in the same order.
    pub cells: Vec<(Address, Word)>,
    /// For each point, the saved registers that may depend on the member, in an order that its class shares.
    pub registers: Vec<Vec<OwnRegister>>,
}

#[derive(Clone, Copy)]
pub struct OwnRegister {
    /// Its position in the frame.
    pub word: usize,
    /// Its value is this, plus something that does not depend on the member.
    pub offset: Word,
    /// Whether the address of the member's slot is to be added too.
    pub is_in_slot: bool,
}

/// Values that matter only by their differences. Adding the same multiple of `period` to all of them, each times its
/// weight, changes nothing else that the program does.
pub struct Drift {
    pub period: Word,
    /// Words of the globals, each with its weight.
    pub globals: Vec<(usize, Word)>,
    /// The same for the frame at each point.
    pub frames: Vec<Vec<(usize, Word)>>,
    /// The weight of every message that is an integer.
    pub messages: Word,
}
