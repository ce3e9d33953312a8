//! What one turn of a loop has done so far, from which it follows whether the turn changes anything.

use crate::Word;
use crate::memory::Address;

/// A turn whose sum for one place is this many times its largest move there is not expected to take it back.
const DRIFT: u64 = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Turn {
    /// The private values that it started with.
    start: Vec<Word>,
    /// The shared variables and semaphores that it has not left as it found them, by address.
    moved: Vec<Moved>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Moved {
    address: Address,
    sum: Word,
    largest: u64,
}

impl Turn {
    pub fn starting_with(start: Vec<Word>) -> Self {
        Turn { start, moved: Vec::new() }
    }

    /// Sums, unlike values, do not depend on what other processes do meanwhile.
    pub fn add(&mut self, address: Address, amount: Word) {
        let position = self.moved.binary_search_by_key(&address, |moved| moved.address).unwrap_or_else(|free| {
            self.moved.insert(free, Moved { address, sum: 0, largest: 0 });
            free
        });
        let moved = &mut self.moved[position];
        moved.sum = moved.sum.wrapping_add(amount);
        moved.largest = moved.largest.max(amount.unsigned_abs());
        if moved.sum == 0 {
            self.moved.remove(position);
        }
    }

    #[cfg(feature = "threads")]
    pub fn has_moved(&self, address: Address) -> bool {
        self.moved.iter().any(|moved| moved.address == address)
    }

    /// Whether it is not worth following any further. That keeps the number of different turns finite.
    pub fn has_drifted(&self) -> bool {
        self.moved.len() as u64 > DRIFT || self.moved.iter().any(|it| it.sum.unsigned_abs() / DRIFT > it.largest)
    }

    /// For a turn that has not acted, and ends with these private values.
    pub fn changes_nothing(&self, end: &[Word]) -> bool {
        self.moved.is_empty() && self.start == end
    }
}
