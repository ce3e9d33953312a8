//! Holds back every process that comes to one step of the source, until no other can move.
//!
//! A window that is one step wide stays open for all who need to get in, however many processes could close it. The
//! runs go through the steps in turn. After the first round, some also keep one kind of process for last, so that it
//! does not pass by before the window opens.

use super::{Policy, Scene};
use crate::random::Random;
use crate::rules::{Pid, World};
use crate::steps::Executable;
use crate::steps::sample::profile::Profile;

#[derive(Default)]
pub struct Hold {
    point: Option<usize>,
    late_kind: Option<u32>,
}

impl Policy for Hold {
    fn begin(&mut self, turn: u64, profile: &Profile, executable: &Executable, random: &mut Random) {
        let count = profile.points.len().max(1) as u64;
        self.point = profile.points.get((turn % count) as usize).copied();
        self.late_kind =
            (turn / count % 3).checked_sub(1).map(|_| 1 + random.index(executable.entries.len().max(2) - 1) as u32);
    }

    fn pick(&mut self, scene: &Scene, random: &mut Random) -> Pid {
        scene.best(random, |pid, _| match () {
            () if scene.machine.point_number(pid) == self.point => 0,
            () if Some(scene.machine.task(pid).kind) == self.late_kind => 1,
            () => 2,
        })
    }
}
