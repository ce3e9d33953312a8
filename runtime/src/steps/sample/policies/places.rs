//! Gives each step of the source a random priority, so that processes which run the same code move as a group.

use super::{Policy, Scene};
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::Executable;
use crate::steps::sample::profile::Profile;

#[derive(Default)]
pub struct Places {
    salt: u64,
}

impl Policy for Places {
    fn begin(&mut self, _turn: u64, _profile: &Profile, _executable: &Executable, random: &mut Random) {
        self.salt = random.bits();
    }

    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid {
        scene.best(random, |pid, _| Random::new(self.salt, scene.machine.point_number(pid).unwrap_or(0) as u64).bits())
    }
}
