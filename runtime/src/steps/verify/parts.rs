//! Numbers the distinct states of single processes, of which there are few, so that a whole state can be a short
//! list of numbers (Holzmann's collapse compression, 1997). Printed text and permutations are numbered the same way.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Word;
use crate::routines::Routine;
use crate::rules::{Pid, State, World, servers};
use crate::steps::reductions::{Prospect, Prospector};
use crate::steps::{Action, Machine};

pub type PartId = u32;
/// A free slot, or no text.
pub const EMPTY: PartId = 0;

/// Bits that say how a process stands.
pub mod standing {
    pub const TRYING: u8 = 1;
    /// Alive, and neither resting nor at a `coend` or a `join`.
    pub const COULD_STARVE: u8 = 2;
    /// In a call of a monitor, or of a graded answer.
    pub const IN_CALL: u8 = 4;
    /// In a loop that may be a spin.
    pub const MAY_SPIN: u8 = 8;
    /// At a `select` or a signal to any waiter, whose choice, unlike a `random`, may always fall the same way.
    pub const SELECTS: u8 = 16;
    /// Neither a server, nor at a `coend` or a `join`.
    pub const CLIENT: u8 = 32;
    /// It may yet start a process.
    pub const STARTS: u8 = 64;
}

pub fn standing_of(machine: &Machine, pid: Pid) -> u8 {
    let task = machine.task(pid);
    let could_starve = !matches!(task.state, State::Join | State::Courier)
        && machine.action(pid) != Action::Runtime(Routine::Remainder);
    let file_of = |point: usize| machine.manifest().site(machine.executable.points[point].site).file;
    let is_in_answer = machine.buffer.frames(pid).any(|(point, _)| Some(file_of(point)) == machine.executable.answer);
    let selects = match machine.action(pid) {
        Action::Runtime(Routine::Select | Routine::Choose | Routine::SemaphoreSignalAny | Routine::SignalAny) => true,
        Action::Runtime(
            Routine::Leave | Routine::Wait | Routine::Signal | Routine::AwaitSignal | Routine::AwaitAny,
        ) => machine.executable.picks_at_release,
        Action::Atomic | Action::Await => machine.executable.picks_in_brackets,
        _ => false,
    };
    let bit = |condition: bool, bit: u8| if condition { bit } else { 0 };
    bit(machine.is_trying(pid), standing::TRYING)
        | bit(could_starve, standing::COULD_STARVE)
        | bit(task.monitors > 0 || is_in_answer, standing::IN_CALL)
        | bit(servers::is_client(machine, pid), standing::CLIENT)
        | bit(machine.suspects(pid).next().is_some(), standing::MAY_SPIN)
        | bit(selects, standing::SELECTS)
        | bit(machine.may_start(pid), standing::STARTS)
}

#[derive(Default)]
pub struct Part {
    pub id: PartId,
    pub standing: u8,
    pub words: Box<[Word]>,
    prospect: OnceLock<Box<Prospect>>,
}

impl Part {
    /// For the process whose part this is. It must come before [`Self::prospect`].
    pub fn look_ahead(&self, parts: &Parts, prospector: &Prospector, machine: &Machine, pid: Pid) {
        self.prospect.get_or_init(|| {
            let prospect = machine.prospect(pid, prospector);
            parts.table().bytes += (size_of_val(&prospect.later[..]) + size_of_val(&prospect.next[..]) + 128) as u64;
            prospect.into()
        });
    }

    pub fn prospect(&self) -> &Prospect {
        self.prospect.get().expect("a process is looked ahead of before it is chosen")
    }
}

/// Shared by the workers, and only ever added to.
#[derive(Default)]
pub struct Parts {
    empty: Part,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    /// Part `n` is at `n - 1`.
    #[expect(clippy::vec_box, reason = "the workers keep references to them while the vector grows")]
    parts: Vec<Box<Part>>,
    ids: HashTable<PartId>,
    bytes: u64,
}

impl Parts {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> u64 {
        self.table().bytes
    }

    /// By their numbers.
    pub fn all(&self) -> impl Iterator<Item = &Part> {
        let last = self.table().parts.len() as PartId;
        (EMPTY..=last).map(|id| self.part(id))
    }

    fn part(&self, id: PartId) -> &Part {
        let Some(position) = (id as usize).checked_sub(1) else { return &self.empty };
        let part: *const Part = &*self.table().parts[position];
        // SAFETY: a part is never moved out of its box, nor dropped before the table is.
        unsafe { &*part }
    }

    fn number(&self, hash: u64, words: &[Word], standing: impl FnOnce() -> u8) -> PartId {
        let Table { parts, ids, bytes } = &mut *self.table();
        if let Some(&id) = ids.find(hash, |&id| *parts[id as usize - 1].words == *words) {
            return id;
        }
        let id = parts.len() as PartId + 1;
        parts.push(Box::new(Part { id, standing: standing(), words: words.into(), prospect: OnceLock::new() }));
        *bytes += 8 * words.len() as u64 + 96;
        *ids.insert_unique(hash, id, |&id| FxBuildHasher.hash_one(&*parts[id as usize - 1].words)).get()
    }
}

/// One worker's way to the parts, which seldom needs the lock.
pub struct Cache<'p> {
    pub parts: &'p Parts,
    by_id: Vec<&'p Part>,
    by_hash: Vec<&'p Part>,
}

const CACHED: usize = 1 << 13;

impl<'p> Cache<'p> {
    pub fn new(parts: &'p Parts) -> Self {
        Cache { parts, by_id: vec![&parts.empty; CACHED], by_hash: vec![&parts.empty; CACHED] }
    }

    pub fn part(&mut self, id: PartId) -> &'p Part {
        let cached = &mut self.by_id[id as usize % CACHED];
        if cached.id != id {
            *cached = self.parts.part(id);
        }
        cached
    }

    #[inline(never)]
    pub fn find(&mut self, words: &[Word], standing: impl FnOnce() -> u8) -> &'p Part {
        if words.is_empty() {
            return &self.parts.empty;
        }
        let hash = FxBuildHasher.hash_one(words);
        let cached = &mut self.by_hash[hash as usize % CACHED];
        if !same(&cached.words, words) {
            *cached = self.parts.part(self.parts.number(hash, words, standing));
        }
        cached
    }
}

/// Faster than `==` on slices this short: it takes no call, and no branch for each word.
#[inline]
pub fn same(first: &[Word], second: &[Word]) -> bool {
    first.len() == second.len() && first.iter().zip(second).fold(0, |all, (first, second)| all | first ^ second) == 0
}
