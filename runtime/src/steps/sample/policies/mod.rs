//! Scheduling policies. Each finds some shapes of bug far more often than the others, so the runs rotate them.

mod hold;
mod partial_order;
mod pct;
mod places;
mod uniform;

use super::profile::Profile;
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::{Executable, Machine};

pub trait Policy: Send {
    /// Prepares for this policy's `turn`th run.
    fn begin(&mut self, turn: u64, profile: &Profile, executable: &Executable, random: &mut Random);
    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid;
}

pub struct Scene<'a> {
    pub machine: &'a Machine,
    /// Those who can move and are not spinning. There is at least one.
    pub candidates: &'a [Pid],
    pub steps: u64,
}

impl Scene<'_> {
    /// One of the candidates with the highest score, each as likely as another.
    fn best(&self, random: &mut Random, mut score: impl FnMut(Pid, &mut Random) -> u64) -> Pid {
        let (mut best, mut highest, mut ties) = (self.candidates[0], 0, 0);
        for &pid in self.candidates {
            let score = score(pid, random);
            if score > highest {
                (highest, ties) = (score, 0);
            }
            if score == highest {
                ties += 1;
                if ties == 1 || random.index(ties) == 0 {
                    best = pid;
                }
            }
        }
        best
    }

    fn variable(&self, pid: Pid) -> Option<u32> {
        self.machine.point(pid)?.variable
    }
}

/// A process's entry in a table that grows with the ids.
fn entry<T: Clone + Default>(table: &mut Vec<T>, pid: Pid) -> &mut T {
    if table.len() <= pid as usize {
        table.resize(pid as usize + 1, T::default());
    }
    &mut table[pid as usize]
}

/// Which policy takes each run.
const ROTATION: [usize; 8] = [0, 1, 0, 2, 0, 3, 4, 5];

pub struct Policies([Box<dyn Policy>; 6]);

impl Default for Policies {
    fn default() -> Self {
        Policies([
            Box::new(hold::Hold::default()),
            Box::new(uniform::Uniform::over_all_steps()),
            Box::new(partial_order::PartialOrder::default()),
            Box::new(pct::Pct::default()),
            Box::new(places::Places::default()),
            Box::new(uniform::Uniform::over_one_variable()),
        ])
    }
}

impl Policies {
    pub fn begin(
        &mut self,
        run: u64,
        profile: &Profile,
        executable: &Executable,
        random: &mut Random,
    ) -> &mut dyn Policy {
        let (lap, position) = (run / ROTATION.len() as u64, run as usize % ROTATION.len());
        let turns = |slots: &[usize]| slots.iter().filter(|&&policy| policy == ROTATION[position]).count() as u64;
        let policy = &mut *self.0[ROTATION[position]];
        policy.begin(lap * turns(&ROTATION) + turns(&ROTATION[..position]), profile, executable, random);
        policy
    }
}
