//! Partial-order sampling (Yuan, Yang and Gu, CAV 2018).
//!
//! Each pending step has a random priority, drawn again whenever a step on the same variable is taken. So orders
//! that differ only among independent steps do not crowd out the others.

use super::{Policy, Scene, entry};
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::Executable;
use crate::steps::sample::profile::Profile;

#[derive(Default)]
pub struct PartialOrder {
    /// 0 where one has yet to be drawn.
    priorities: Vec<u64>,
}

impl Policy for PartialOrder {
    fn begin(&mut self, _turn: u64, _profile: &Profile, _executable: &Executable, _random: &mut Random) {
        self.priorities.clear();
    }

    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid {
        let picked = scene.best(random, |pid, random| {
            let priority = entry(&mut self.priorities, pid);
            if *priority == 0 {
                *priority = random.bits();
            }
            *priority
        });
        let variable = scene.variable(picked);
        for &pid in scene
            .candidates
            .iter()
            .filter(|&&pid| pid == picked || variable.is_some() && scene.variable(pid) == variable)
        {
            self.priorities[pid as usize] = 0;
        }
        picked
    }
}
