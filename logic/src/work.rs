//! A limit on work that is the same on every machine, so that verdicts are too.

use std::cell::Cell;

/// Counted in operations on coefficients, roughly.
pub struct Work(Cell<u64>);

/// The work is used up, or something has grown too large.
pub struct Spent;

impl Work {
    pub fn new(units: u64) -> Self {
        Work(Cell::new(units))
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    /// Runs `task` with at most `units` of what is left.
    pub fn share<T>(&self, units: u64, task: impl FnOnce(&Work) -> T) -> T {
        let given = units.min(self.left());
        let part = Work::new(given);
        let result = task(&part);
        self.0.set(self.left() - (given - part.left()));
        result
    }

    /// Says whether there was that much.
    pub fn afford(&self, units: usize) -> bool {
        let left = self.left().checked_sub(units as u64);
        self.0.set(left.unwrap_or(0));
        left.is_some()
    }

    pub(crate) fn spend(&self, units: usize) -> Result<(), Spent> {
        if self.afford(units) { Ok(()) } else { Err(Spent) }
    }
}
