//! Cuts a failing run down to few steps and few switches, by delta debugging (Zeller and Hildebrandt, 2002).

use std::collections::BTreeSet;

use super::runner::Runner;
use crate::steps::schedule::Move;
use crate::tally::Key;

/// The steps that may be spent on one failure.
const EFFORT: usize = 1_500_000;

struct Shrinker<'r, 'p> {
    runner: &'r mut Runner<'p>,
    key: &'r Key,
    best: Vec<Move>,
    effort: usize,
}

fn cost(moves: &[Move]) -> (usize, usize) {
    (moves.len(), moves.chunk_by(|first, second| first.pid == second.pid).count())
}

pub fn shrink(runner: &mut Runner, moves: Vec<Move>, key: &Key) -> Vec<Move> {
    let mut shrinker = Shrinker { runner, key, best: moves, effort: 0 };
    loop {
        let before = cost(&shrinker.best);
        let pids = BTreeSet::from_iter(shrinker.best.iter().map(|it| it.pid));
        for &pid in &pids {
            shrinker.attempt(|best| best.iter().filter(|it| it.pid != pid).cloned().collect());
        }
        shrinker.drop_stretches(|_| true);
        pids.into_iter().for_each(|pid| shrinker.drop_stretches(|it| it.pid == pid));
        shrinker.join_stretches();
        if cost(&shrinker.best) == before {
            return shrinker.best;
        }
    }
}

impl Shrinker<'_, '_> {
    fn attempt(&mut self, candidate: impl FnOnce(&[Move]) -> Vec<Move>) -> bool {
        if self.effort > EFFORT {
            return false;
        }
        self.effort += self.best.len()
            + 16 * self.runner.machine.last_pid as usize
            + self.runner.machine.buffer.globals().len() / 8;
        let taken = self.runner.attempt(&candidate(&self.best));
        let is_better = self.runner.key == *self.key && cost(&taken) < cost(&self.best);
        if is_better {
            self.best = taken;
        }
        is_better
    }

    /// Tries without each stretch of the moves that pass `counts`. A lap of a loop has no particular length, so every
    /// short length is tried at every place.
    fn drop_stretches(&mut self, counts: impl Fn(&Move) -> bool) {
        const SHORT: usize = 16;
        let mut length = self.best.iter().filter(|it| counts(it)).count();
        while length > 0 && self.effort <= EFFORT {
            let mut start = 0;
            while self.effort <= EFFORT && start + length <= self.best.iter().filter(|it| counts(it)).count() {
                let mut positions = 0..;
                let dropped = |it: &&Move| {
                    counts(it) && positions.next().is_some_and(|position| (start..start + length).contains(&position))
                };
                if !self.attempt(|best| best.iter().partition::<Vec<_>, _>(dropped).1.into_iter().cloned().collect()) {
                    start += if length > SHORT { length } else { 1 };
                }
            }
            length = if length > SHORT { (length / 2).max(SHORT) } else { length - 1 };
        }
    }

    /// Tries to put each stretch of one process's moves beside its next.
    fn join_stretches(&mut self) {
        let mut end = 1;
        while end < self.best.len() && self.effort <= EFFORT {
            let pid = self.best[end - 1].pid;
            if let Some(gap @ 1..) = self.best[end..].iter().position(|it| it.pid == pid) {
                let own = self.best[..end].iter().rev().take_while(|it| it.pid == pid).count();
                let next = self.best[end + gap..].iter().take_while(|it| it.pid == pid).count();
                let rotated = |best: &[Move], range: std::ops::Range<usize>, by: usize| {
                    let mut moves = best.to_vec();
                    moves[range].rotate_left(by);
                    moves
                };
                let _ = self.attempt(|best| rotated(best, end..end + gap + next, gap))
                    || self.attempt(|best| rotated(best, end - own..end + gap, own));
            }
            end += 1;
        }
    }
}
