//! What lies ahead of a process: whether it is trying to enter a critical section, and what it may use.

use std::ops::Range;

use super::machine::Machine;
use super::reductions::{Prospect, Prospector};
use super::{Action, flags};
use crate::memory::{Address, Memory};
use crate::routines::Routine;
use crate::rules::{Pid, State, World};

/// Says whether a process may still come to a critical section. The compiler supplies it.
pub type Foresight = Box<dyn Fn(&Outlook) -> bool + Send + Sync>;

/// How a process stands.
pub struct Outlook<'o> {
    /// The point and the address of each frame, innermost first.
    pub frames: &'o [(usize, Address)],
    pub memory: Memory,
    /// The memory that the answer may depend on.
    pub shown: &'o [Range<Address>],
    pub is_main: bool,
    /// Whether a section that lies behind a remainder section does not count.
    pub stops_at_remainder: bool,
}

impl Machine {
    /// A quick test, which errs towards yes.
    pub(super) fn may_be_trying(&self, pid: Pid) -> bool {
        const IN_EXIT_PROTOCOL: i64 = flags::EXITING | flags::LAPPING;
        let slot = self.buffer.slot(pid);
        self.executable.has_sections
            && !matches!(slot.task.state, State::Free | State::Courier | State::Failing)
            && slot.task.section == 0
            && slot.flags & IN_EXIT_PROTOCOL != IN_EXIT_PROTOCOL
            && slot.flags & flags::AWAY == 0
            && self.action(pid) != Action::Runtime(Routine::Remainder)
            && self.buffer.frames(pid).any(|(point, _)| self.executable.points[point].reaches_section)
    }

    /// Depends on nothing but the process's own slot.
    pub(super) fn is_trying(&self, pid: Pid) -> bool {
        let is_exiting = self.buffer.slot(pid).flags & flags::EXITING != 0;
        self.may_be_trying(pid) && self.foresees_section(pid, &[self.buffer.addresses(pid)], is_exiting)
    }

    /// Marks the processes that the last step started, if constants outside their own slots keep them away.
    pub(super) fn mark_those_away(&mut self) {
        for pid in self.started.clone().into_iter().map(|started| started.pid) {
            if pid > self.last_pid || !self.may_be_trying(pid) {
                continue;
            }
            let globals = 0..self.executable.manifest.global_bytes;
            let shown = Vec::from_iter(self.ancestors(pid).map(|it| self.buffer.addresses(it)).chain([globals]));
            if !self.foresees_section(pid, &shown, false) {
                self.buffer.slot_mut(pid).flags |= flags::AWAY;
            }
        }
    }

    /// The process, its parent, and so on.
    fn ancestors(&self, pid: Pid) -> impl Iterator<Item = Pid> {
        std::iter::successors(Some(pid), |&pid| Some(self.task(pid).parent).filter(|&parent| parent != 0))
    }

    fn foresees_section(&self, pid: Pid, shown: &[Range<Address>], stops_at_remainder: bool) -> bool {
        let frames = self.frame_addresses(pid);
        let is_main = self.task(pid).kind == 0;
        let outlook = Outlook { frames: &frames, memory: self.memory(), shown, is_main, stops_at_remainder };
        self.executable.foresight.as_ref().is_none_or(|foresight| foresight(&outlook))
    }

    /// Depends on nothing but the process's own slot.
    pub(super) fn prospect(&self, pid: Pid, prospector: &Prospector) -> Prospect {
        let task = self.task(pid);
        if matches!(task.state, State::Free | State::Failing | State::Spinning) {
            return Prospect::default();
        }
        let (frames, shown) = (&self.frame_addresses(pid), &[self.buffer.addresses(pid)]);
        let outlook =
            Outlook { frames, memory: self.memory(), shown, is_main: task.kind == 0, stops_at_remainder: false };
        prospector(&outlook, task.endpoint.into())
    }

    fn frame_addresses(&self, pid: Pid) -> Vec<(usize, Address)> {
        let start = self.buffer.addresses(pid).start;
        self.buffer.frames(pid).map(|(point, word)| (point, start + 8 * word as Address)).collect()
    }
}
