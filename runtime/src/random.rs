//! SplitMix64 (Steele, Lea and Flood, 2014). Schedule tokens hold seeds, so its sequence must never change, which
//! no crate promises.

#[derive(Clone, Debug, Default)]
pub struct Random(u64);

impl Random {
    /// One of many independent streams of a seed.
    pub fn new(seed: u64, stream: u64) -> Self {
        Random(Random(Random(seed).bits() ^ stream).bits())
    }

    /// A seed that differs on every call, short enough to type.
    pub fn fresh_seed() -> u64 {
        use std::hash::{BuildHasher, RandomState};
        RandomState::new().hash_one(()) % 1_000_000_000
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number in `0..=last`.
    pub fn up_to(&mut self, last: u64) -> u64 {
        ((u128::from(self.bits()) * (u128::from(last) + 1)) >> 64) as u64
    }

    /// An index into `count` things, of which there is at least one.
    pub fn index(&mut self, count: usize) -> usize {
        self.up_to(count as u64 - 1) as usize
    }
}
