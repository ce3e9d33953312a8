//! Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010).
//!
//! The process of highest priority runs. At a few random steps, the running one drops below all others.

use super::{Policy, Scene, entry};
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::Executable;
use crate::steps::sample::profile::Profile;

const MOST_CHANGES: u64 = 4;

#[derive(Default)]
pub struct Pct {
    /// 0 until a process is first seen.
    priorities: Vec<u64>,
    /// The steps at which a priority drops, last first.
    changes: Vec<u64>,
}

impl Policy for Pct {
    fn begin(&mut self, turn: u64, profile: &Profile, _executable: &Executable, random: &mut Random) {
        self.priorities.clear();
        self.changes.clear();
        self.changes.extend((0..=turn % MOST_CHANGES).map(|_| random.up_to(profile.length)));
        self.changes.sort_unstable_by(|first, second| second.cmp(first));
    }

    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid {
        let pid = scene.best(random, |pid, random| {
            let priority = entry(&mut self.priorities, pid);
            if *priority == 0 {
                *priority = random.bits() | 1 << 63;
            }
            *priority
        });
        if self.changes.pop_if(|step| *step <= scene.steps).is_some() {
            self.priorities[pid as usize] = 1 + self.changes.len() as u64;
        }
        pid
    }
}
