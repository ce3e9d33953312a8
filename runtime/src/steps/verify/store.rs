//! Every state found, exactly and in the order found, with the one from which each was first reached.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

pub type StateId = u32;

/// States share one wide offset in groups of this many, and each has a narrow one of its own.
const GROUP: usize = 4;

#[derive(Default)]
pub struct Store {
    bytes: Vec<u8>,
    groups: Vec<u64>,
    /// Where each state ends, from the start of its group.
    ends: Vec<u32>,
    pub parents: Vec<StateId>,
    /// Open addressing. An entry is the high half of a hash and a state's number plus 1, so most probes and all
    /// growth need not look at a state.
    table: Vec<u64>,
}

pub fn hash(state: &[u8]) -> u32 {
    (FxBuildHasher.hash_one(state).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl Store {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> u64 {
        (self.bytes.len() + 8 * (self.groups.len() + self.ends.len() + self.table.len())) as u64
    }

    pub fn state(&self, id: StateId) -> &[u8] {
        let (id, group) = (id as usize, self.groups[id as usize / GROUP] as usize);
        let start = if id.is_multiple_of(GROUP) { 0 } else { self.ends[id - 1] };
        &self.bytes[group + start as usize..group + self.ends[id] as usize]
    }

    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.table.len() as u64) >> 32) as usize
    }

    /// Starts to fetch what `find` will read first.
    pub fn prefetch(&self, hash: u32) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch accesses nothing.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
                self.table.as_ptr().wrapping_add(self.home(hash)).cast(),
            );
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = hash;
    }

    /// The state's number, or the free place for it.
    pub fn find(&self, hash: u32, state: &[u8]) -> Result<StateId, usize> {
        let mut at = self.home(hash);
        loop {
            match self.table[at] {
                0 => return Err(at),
                entry if (entry >> 32) as u32 == hash && self.state(entry as u32 - 1) == state => {
                    return Ok(entry as u32 - 1);
                }
                _ => at = if at + 1 == self.table.len() { 0 } else { at + 1 },
            }
        }
    }

    /// Makes room for `more` calls of `insert`.
    pub fn reserve(&mut self, more: usize) {
        if 5 * (self.len() + more) < 4 * self.table.len() {
            return;
        }
        // Entries lie in the order of their hashes, so the new table fills from its end as the old one is given back.
        let grown = vec![0; (self.len() + more + 512) * 2];
        let mut old = std::mem::replace(&mut self.table, grown);
        while !old.is_empty() {
            for entry in old.drain(old.len().saturating_sub(1 << 20)..).filter(|&entry| entry != 0) {
                let home = self.home((entry >> 32) as u32);
                let free = (home..self.table.len())
                    .chain(0..home)
                    .find(|&at| self.table[at] == 0)
                    .expect("the table is half empty");
                self.table[free] = entry;
            }
            old.shrink_to_fit();
        }
    }

    pub fn insert(&mut self, hash: u32, state: &[u8], parent: StateId) -> StateId {
        self.find(hash, state).unwrap_or_else(|free| {
            let id = self.len();
            if id.is_multiple_of(GROUP) {
                self.groups.push(self.bytes.len() as u64);
            }
            self.bytes.extend(state);
            self.ends.push((self.bytes.len() as u64 - self.groups[id / GROUP]) as u32);
            self.parents.push(parent);
            self.table[free] = u64::from(hash) << 32 | (id as u64 + 1);
            id as StateId
        })
    }

    /// No state can be looked up afterwards.
    pub fn forget_table(&mut self) {
        self.table = Vec::new();
    }
}
