//! Notices when every process that can run is in a busy-wait that nothing can end.
//!
//! Only loops that the compiler proved to change nothing take part, and a test-and-set that succeeds stops the
//! spinning. An *epoch* lasts until any process starts, ends,
//! blocks, wakes, or begins or stops spinning. If all who run are spinning, nothing is written during an epoch, so a
//! loop that takes one whole turn within it will turn for ever.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::manifest::SiteId;

/// Written only under the run's lock. It may be read without it, as a hint.
#[derive(Default)]
pub struct Census {
    /// The processes that are not blocked.
    pub running: AtomicUsize,
    spinning: AtomicUsize,
    /// The spinners that took a whole turn in this epoch.
    stuck: AtomicUsize,
    epoch: AtomicUsize,
}

/// One process's part in the census.
#[derive(Default)]
pub struct Spinner {
    pub counted: bool,
    /// The epoch and the loop of its last turn.
    last_turn: Option<(usize, SiteId)>,
    stuck_in: Option<usize>,
}

impl Census {
    pub fn new_epoch(&self) {
        self.epoch.store(self.epoch.load(Relaxed) + 1, Relaxed);
        self.stuck.store(0, Relaxed);
    }

    pub fn all_spin(&self) -> bool {
        self.running.load(Relaxed) == self.spinning.load(Relaxed)
    }

    /// Records the end of a turn, and says whether that proves a deadlock.
    pub fn turn(&self, spinner: &mut Spinner, site: SiteId) -> bool {
        if !std::mem::replace(&mut spinner.counted, true) {
            self.spinning.fetch_add(1, Relaxed);
            self.new_epoch();
        }
        let epoch = self.epoch.load(Relaxed);
        let whole = spinner.last_turn.replace((epoch, site)) == Some((epoch, site));
        if whole && self.all_spin() && spinner.stuck_in.replace(epoch) != Some(epoch) {
            self.stuck.fetch_add(1, Relaxed);
        }
        self.stuck.load(Relaxed) == self.running.load(Relaxed)
    }

    pub fn stop(&self, spinner: &mut Spinner) {
        *spinner = Spinner::default();
        self.spinning.fetch_sub(1, Relaxed);
        self.new_epoch();
    }
}
