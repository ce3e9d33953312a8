//! The random delays of `--yields`.
//!
//! A plain `sched_yield` often returns before anyone else has moved, and a sleep is slow. So most delays yield until
//! other processes have taken a few steps, and a few are sleeps. The density varies with the run and the process.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::Run;
use crate::random::Random;
use crate::system::courtesy;

/// After this many steps of a run, delays thin out in proportion to its length.
const DENSE_STEPS: u64 = 200;
/// The same, on a crowded machine.
const CROWDED_STEPS: u64 = 12;
const CERTAIN: u64 = 1 << 20;

pub struct Yields {
    random: Random,
    /// The chance of a delay before a step, out of [`CERTAIN`].
    density: u64,
    /// The most steps of others that one delay waits for.
    patience: u64,
}

impl Yields {
    pub fn new(seed: u64, process: u64) -> Self {
        let of_run = [CERTAIN / 4, CERTAIN / 2, CERTAIN * 3 / 4, CERTAIN][Random::new(!seed, 0).index(4)];
        let mut random = Random::new(!seed, process + 1);
        let density = of_run * (2 + random.up_to(2)) / 4;
        Yields { density, patience: 1 << random.up_to(3), random }
    }

    /// Perhaps delays the step that is the run's `step`th.
    pub fn before_step(&mut self, run: &Run, step: u64) {
        if self.random.up_to(CERTAIN - 1) * step.max(DENSE_STEPS) >= self.density * DENSE_STEPS {
            return;
        }
        if courtesy::is_crowded() {
            // Each delay is then a sleep, which is worth many yields.
            if self.random.up_to(step.max(CROWDED_STEPS) - 1) < CROWDED_STEPS {
                courtesy::offer_core();
            }
            return;
        }
        if self.random.up_to(63) == 0 && step < DENSE_STEPS {
            return std::thread::sleep(Duration::from_micros(1 + self.random.up_to(50)));
        }
        let until = step + 1 + self.random.up_to(self.patience - 1);
        for _ in 0..2 + self.random.up_to(24) {
            if run.steps.load(Relaxed) >= until || run.running.load(Relaxed) < 2 {
                break;
            }
            courtesy::offer_core();
        }
    }

    /// The short random time that an activity takes in a run that someone watches.
    pub fn activity(&mut self) {
        std::thread::sleep(Duration::from_micros(self.random.up_to(400)));
    }
}
