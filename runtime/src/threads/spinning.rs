//! Notices when every process that can run is in a spin that nothing can end.
//!
//! An *epoch* ends whenever a process ends or begins to spin. A process is *stuck* once it has taken a whole turn that
//! changed nothing within the current epoch. If every process is stuck or has been blocked since before the epoch, no
//! variable has changed during it, so each will take that same turn for ever.

use std::sync::atomic::AtomicUsize;

use crate::manifest::SiteId;
use crate::rules::Pid;

/// The turns for which a stuck process waits for one that has blocked in this epoch, before it starts another.
const PATIENCE: u64 = 16;

/// How many processes are not blocked. Written only under the run's lock, and read without it as a hint.
pub type Running = AtomicUsize;

#[derive(Default)]
pub struct Census {
    epoch: u64,
    /// How many are stuck.
    stuck: usize,
    /// The turns taken in this epoch while only newly blocked processes were not stuck, and the epochs ended for that.
    waited: u64,
    renewals: u32,
    /// Indexed by process id.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    /// The epoch in which it was stuck, and its loop.
    stuck: Option<(u64, SiteId)>,
    /// Whether its turn writes a shared variable and then restores it, which another process could see in between.
    flickers: bool,
    blocked_in: u64,
}

impl Census {
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    pub fn new_epoch(&mut self) {
        (self.epoch, self.stuck, self.waited) = (self.epoch + 1, 0, 0);
    }

    fn mark(&mut self, pid: Pid) -> &mut Mark {
        self.marks.resize(self.marks.len().max(pid as usize + 1), Mark::default());
        &mut self.marks[pid as usize]
    }

    pub fn blocked(&mut self, pid: Pid) {
        self.mark(pid).blocked_in = self.epoch;
    }

    /// The loop that a process is stuck in.
    pub fn spin_of(&self, pid: Pid) -> Option<SiteId> {
        let (epoch, site) = self.marks.get(pid as usize)?.stuck?;
        (epoch == self.epoch).then_some(site)
    }

    /// Records a whole turn within this epoch, and says whether that proves a deadlock. `living` gives each process
    /// with whether it is blocked.
    pub fn turn(
        &mut self,
        pid: Pid,
        site: SiteId,
        flickers: bool,
        running: usize,
        living: impl Iterator<Item = (Pid, bool)>,
    ) -> bool {
        self.stuck += usize::from(self.spin_of(pid).is_none());
        let stuck = Some((self.epoch, site));
        *self.mark(pid) = Mark { stuck, flickers, ..*self.mark(pid) };
        if self.stuck < running {
            return false;
        }

        let mut is_settled = true;
        for (other, is_blocked) in living {
            let mark = *self.mark(other);
            match self.spin_of(other) {
                Some(_) if mark.flickers && self.stuck > 1 => return false,
                Some(_) => {}
                None if is_blocked => is_settled &= mark.blocked_in < self.epoch,
                None => return false,
            }
        }

        self.waited += 1;
        if !is_settled && self.waited > PATIENCE << self.renewals.min(10) {
            self.renewals += 1;
            self.new_epoch();
        }
        is_settled
    }
}
