//! Solves homogeneous linear equations in whole numbers, by elimination.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;

/// The factor of each unknown.
type Sum<U> = BTreeMap<U, Word>;

/// A larger factor is of no use, and could overflow.
const LARGEST: Word = 1 << 8;

pub struct Equations<U> {
    /// Each unknown that is not free, as a sum of those that are.
    solved: BTreeMap<U, Sum<U>>,
    /// For each free unknown, the solved ones whose sums may have it.
    dependents: BTreeMap<U, BTreeSet<U>>,
}

impl<U: Copy + Ord> Equations<U> {
    pub fn new() -> Self {
        Equations { solved: BTreeMap::new(), dependents: BTreeMap::new() }
    }

    /// Demands that the sum of these terms be 0. The lowest unknowns stay free where there is a choice. Where that would
    /// take a fraction, it demands more: that each unknown of the sum be 0.
    pub fn demand(&mut self, terms: impl IntoIterator<Item = (U, Word)>) {
        let mut sum = Sum::new();
        for (unknown, factor) in terms {
            add(&mut sum, self.solved.get(&unknown).unwrap_or(&Sum::from([(unknown, 1)])), factor);
        }
        let is_small = sum.values().all(|factor| factor.unsigned_abs() <= LARGEST as u64);
        match sum.iter().rfind(|(_, factor)| is_small && factor.abs() == 1) {
            Some((&unknown, &factor)) => {
                sum.remove(&unknown);
                sum.values_mut().for_each(|other| *other *= -factor);
                self.solve(unknown, sum);
            }
            None => sum.into_keys().for_each(|unknown| self.solve(unknown, Sum::new())),
        }
    }

    fn solve(&mut self, unknown: U, value: Sum<U>) {
        let mut affected = self.dependents.remove(&unknown).unwrap_or_default();
        for other in &affected {
            let sum = self.solved.get_mut(other).expect("only what is solved depends on anything");
            let factor = sum.remove(&unknown).unwrap_or(0);
            add(sum, &value, factor);
        }
        affected.insert(unknown);
        for &free in value.keys() {
            self.dependents.entry(free).or_default().extend(&affected);
        }
        self.solved.insert(unknown, value);
    }

    /// Every solution is a sum of multiples of these. Each comes with its free unknown, which is 1 in it and 0 in the
    /// others, and lists what is not 0.
    pub fn solutions(&self) -> impl Iterator<Item = (U, Sum<U>)> {
        let solutions = self.dependents.iter().map(|(&free, dependents)| {
            let values = dependents.iter().filter_map(|other| Some((*other, *self.solved[other].get(&free)?)));
            (free, Sum::from_iter(values.chain([(free, 1)])))
        });
        solutions.filter(|(_, values)| values.values().all(|value| value.unsigned_abs() <= LARGEST as u64))
    }
}

/// A factor that saturates stays too large to be used.
fn add<U: Copy + Ord>(sum: &mut Sum<U>, more: &Sum<U>, times: Word) {
    for (&unknown, &factor) in more {
        let own = sum.entry(unknown).or_default();
        *own = own.saturating_add(factor.saturating_mul(times));
    }
    sum.retain(|_, factor| *factor != 0);
}
