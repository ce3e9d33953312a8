//! Uniform random walks (Zhao, Wolff, Mathur and Roychoudhury, ASPLOS 2025).
//!
//! Weighting each process by the steps that it has left makes every interleaving equally likely. The selective form
//! counts only the steps on one variable, and takes all others first.

use super::{Policy, Scene, entry};
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::Executable;
use crate::steps::sample::profile::Profile;

pub struct Uniform {
    selective: bool,
    variable: Option<u32>,
    left: Vec<u64>,
}

impl Uniform {
    pub fn over_all_steps() -> Self {
        Uniform { selective: false, variable: None, left: Vec::new() }
    }

    pub fn over_one_variable() -> Self {
        Uniform { selective: true, ..Self::over_all_steps() }
    }
}

impl Policy for Uniform {
    fn begin(&mut self, turn: u64, profile: &Profile, executable: &Executable, _random: &mut Random) {
        self.variable =
            profile.variables.get(turn as usize % profile.variables.len().max(1)).copied().filter(|_| self.selective);
        let counts = |point: usize| self.variable.is_none() || executable.points[point].variable == self.variable;
        self.left.clear();
        self.left.extend(
            profile
                .steps
                .iter()
                .map(|steps| steps.iter().filter(|it| counts(it.0)).map(|it| u64::from(it.1)).sum::<u64>()),
        );
    }

    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid {
        if self.variable.is_some() && scene.candidates.iter().any(|&pid| scene.variable(pid) != self.variable) {
            return scene.best(random, |pid, _| (scene.variable(pid) != self.variable).into());
        }
        let total: u64 = scene.candidates.iter().map(|&pid| (*entry(&mut self.left, pid)).max(1)).sum();
        let mut ticket = random.up_to(total - 1);
        let wins =
            |pid: &&Pid| ticket.checked_sub(self.left[**pid as usize].max(1)).map(|rest| ticket = rest).is_none();
        let pid = scene.candidates.iter().find(wins).map_or(scene.candidates[0], |&pid| pid);
        self.left[pid as usize] = self.left[pid as usize].saturating_sub(1);
        pid
    }
}
