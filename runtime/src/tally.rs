//! Counts the outcomes of many runs, on either engine, in bounded memory.

use rustc_hash::FxHashMap;

use crate::Limits;
use crate::Word;
use crate::failure::Status;
use crate::manifest::SiteId;

/// Past this many outcomes, or this many bytes of them, new ways to finish are only counted. The common ones are
/// all but sure to have turned up by then.
const KEPT: usize = 10_000;
const KEPT_BYTES: usize = 64 << 20;

/// What makes two runs the same. A failure has only its sites, and a cut run nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key {
    pub status: Status,
    pub sites: Vec<SiteId>,
    pub words: Vec<Word>,
    pub output: String,
}

pub struct Entry<T> {
    pub count: u64,
    /// The first run that ended so, counting from 0.
    pub first: u64,
    /// The best of the examples offered.
    pub example: T,
}

pub struct Tally<T> {
    entries: FxHashMap<Key, Entry<T>>,
    bytes: usize,
    /// The finished runs whose outcomes were not kept.
    pub others: u64,
}

impl<T> Default for Tally<T> {
    fn default() -> Self {
        Tally { entries: FxHashMap::default(), bytes: 0, others: 0 }
    }
}

impl Key {
    pub fn of(status: Status) -> Self {
        Key { status, sites: Vec::new(), words: Vec::new(), output: String::new() }
    }
}

impl<T> Tally<T> {
    /// `better` says whether a new example should replace the one kept.
    pub fn add(&mut self, key: &Key, entry: Entry<T>, better: impl Fn(&T, &T) -> bool) {
        if let Some(known) = self.entries.get_mut(key) {
            known.count += entry.count;
            if better(&entry.example, &known.example) {
                known.example = entry.example;
            }
        } else if key.status != Status::Finished || self.entries.len() < KEPT && self.bytes < KEPT_BYTES {
            self.bytes += 8 * key.words.len() + key.output.len();
            self.entries.insert(key.clone(), entry);
        } else {
            self.others += entry.count;
        }
    }

    /// In the order in which they first turned up.
    pub fn into_entries(self) -> Vec<(Key, Entry<T>)> {
        let mut entries = Vec::from_iter(self.entries);
        entries.sort_by_key(|(_, entry)| entry.first);
        entries
    }
}

/// The limits of each run: generous until the program shows that it may never end.
#[derive(Clone, Copy)]
pub struct Allowance {
    given_steps: Option<u64>,
    endless: bool,
    cut: bool,
    /// The most that a run has used and still ended.
    longest: Limits,
}

impl Allowance {
    pub const GENEROUS: Limits = Limits { steps: 10_000_000, fuel: 1 << 30 };

    pub fn new(given_steps: Option<u64>, plainly_endless: bool) -> Self {
        Allowance { given_steps, endless: plainly_endless, cut: false, longest: Limits { steps: 0, fuel: 0 } }
    }

    /// `small` is the engine's number of steps for a run that will not end.
    pub fn limits(&self, small: u64) -> Limits {
        let steps = if self.endless || self.cut { small.max(4 * self.longest.steps) } else { Self::GENEROUS.steps };
        let steps = self.given_steps.unwrap_or(steps);
        let fuel = if self.cut {
            4 * self.longest.fuel + (1 << 20)
        } else if self.endless {
            1 << 26
        } else {
            Self::GENEROUS.fuel
        };
        Limits { steps, fuel: fuel.saturating_add(steps.saturating_mul(4)).min(Word::MAX as u64) }
    }

    pub fn note(&mut self, status: Status, used: Limits) {
        if status == Status::Cut {
            self.cut = true;
        } else {
            self.longest = Limits { steps: self.longest.steps.max(used.steps), fuel: self.longest.fuel.max(used.fuel) };
        }
    }

    pub fn absorb(&mut self, other: &Allowance) {
        self.note(Status::Finished, other.longest);
        self.cut |= other.cut;
    }
}
