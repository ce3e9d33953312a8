//! Numbers the distinct states of single processes, of which there are few, so that a whole state can be a short
//! list of numbers (Holzmann's collapse compression, 1997). Printed text is numbered the same way.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Word;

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
    /// At a `select`, whose choice, unlike a `random`, may always fall the same way.
    pub const SELECTS: u8 = 16;
    /// Neither a server, nor at a `coend` or a `join`.
    pub const CLIENT: u8 = 32;
}

/// Shared by the workers, and only ever added to.
#[derive(Default)]
pub struct Parts(Mutex<Table>);

#[derive(Default)]
struct Table {
    /// Part `n` is at `n - 1`.
    words: Vec<Box<[Word]>>,
    standings: Vec<u8>,
    ids: HashTable<PartId>,
    bytes: u64,
}

impl Parts {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> u64 {
        self.table().bytes
    }

    /// For each part, by its number.
    pub fn standings(&self) -> Vec<u8> {
        [&[0], &self.table().standings[..]].concat()
    }

    fn words(&self, id: PartId) -> &[Word] {
        let words: *const [Word] = &*self.table().words[id as usize - 1];
        // SAFETY: a part is never changed, moved out of its box or dropped before the table is.
        unsafe { &*words }
    }

    fn number(&self, hash: u64, part: &[Word], standing: impl FnOnce() -> u8) -> PartId {
        let Table { words, standings, ids, bytes } = &mut *self.table();
        if let Some(&id) = ids.find(hash, |&id| *words[id as usize - 1] == *part) {
            return id;
        }
        words.push(part.into());
        standings.push(standing());
        *bytes += 8 * part.len() as u64 + 48;
        *ids.insert_unique(hash, words.len() as PartId, |&id| FxBuildHasher.hash_one(&*words[id as usize - 1])).get()
    }
}

/// One worker's way to the parts, which seldom needs the lock.
pub struct Cache<'p> {
    parts: &'p Parts,
    by_id: Vec<(PartId, &'p [Word])>,
    by_hash: Vec<(PartId, &'p [Word])>,
}

const CACHED: usize = 1 << 13;

impl<'p> Cache<'p> {
    pub fn new(parts: &'p Parts) -> Self {
        Cache { parts, by_id: vec![(EMPTY, &[]); CACHED], by_hash: vec![(EMPTY, &[]); CACHED] }
    }

    pub fn words(&mut self, id: PartId) -> &'p [Word] {
        let cached = &mut self.by_id[id as usize % CACHED];
        if cached.0 != id {
            *cached = (id, if id == EMPTY { &[] } else { self.parts.words(id) });
        }
        cached.1
    }

    pub fn number(&mut self, words: &[Word], standing: impl FnOnce() -> u8) -> PartId {
        if words.is_empty() {
            return EMPTY;
        }
        let hash = FxBuildHasher.hash_one(words);
        let cached = &mut self.by_hash[hash as usize % CACHED];
        if !same(cached.1, words) {
            let id = self.parts.number(hash, words, standing);
            *cached = (id, self.parts.words(id));
        }
        cached.0
    }
}

/// Faster than `==` on slices this short, which are often empty or have just been written word by word.
pub fn same(first: &[Word], second: &[Word]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(first, second)| first == second)
}
