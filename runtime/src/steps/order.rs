//! Watches that the calls of a monitor's procedure are served in the order of their arrival.
//!
//! The order is broken when a call returns while an earlier one has yet to get past a `wait`: one that it is in, or
//! one that it comes to later.

use super::machine::Machine;
use crate::Word;
use crate::failure::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::rules::{Pid, State, World};
use crate::wire::wire;

/// The watched calls that have entered their monitors and not returned, earliest first.
#[derive(Clone, Default)]
pub struct Calls {
    open: Vec<Call>,
}

#[derive(Clone)]
struct Call {
    pid: Pid,
    monitor: Address,
    procedure: Word,
    is_overtaken: bool,
}

wire!(struct Calls { open });
wire!(struct Call { pid, monitor, procedure, is_overtaken });

impl Calls {
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub fn clear(&mut self) {
        self.open.clear();
    }

    pub fn position_of(&self, pid: Pid) -> Option<usize> {
        self.open.iter().position(|call| call.pid == pid)
    }

    pub fn rename(&mut self, moved: impl Fn(Pid) -> Pid) {
        self.open.iter_mut().for_each(|call| call.pid = moved(call.pid));
    }

    pub fn forget(&mut self, pid: Pid) {
        self.open.retain(|call| call.pid != pid);
    }
}

impl Machine {
    pub(super) fn open_call(&mut self, monitor: Address, procedure: Word) {
        self.calls.open.push(Call { pid: self.me, monitor, procedure, is_overtaken: false });
        // Only the order within one procedure tells states apart.
        self.calls.open.sort_by_key(|call| (call.monitor, call.procedure));
    }

    /// Under signal and continue, `entry_waits`: those in the entry queue have been signalled, and are still waiting.
    pub(super) fn close_call(&mut self, site: SiteId, monitor: Address, entry_waits: bool) -> Result<(), Fault> {
        let is_own = |call: &Call| (call.pid, call.monitor) == (self.me, monitor);
        let position = self.calls.open.iter().position(is_own).expect("a call begins before it ends");
        let procedure = self.calls.open.remove(position).procedure;

        for earlier in 0..position {
            let call = &mut self.calls.open[earlier];
            if (call.monitor, call.procedure) != (monitor, procedure) {
                continue;
            }
            call.is_overtaken = true;
            let pid = call.pid;
            let state = self.task(pid).state;
            if matches!(state, State::Condition | State::Resumed | State::Automatic)
                || entry_waits && state == State::Entry
            {
                return Err(Fault::new(FaultKind::Order, site, &[pid.into()]));
            }
        }
        Ok(())
    }

    pub(super) fn check_wait(&self, site: SiteId, monitor: Address) -> Result<(), Fault> {
        let is_late = |call: &Call| (call.pid, call.monitor) == (self.me, monitor) && call.is_overtaken;
        if self.calls.open.iter().any(is_late) { Err(Fault::new(FaultKind::Order, site, &[])) } else { Ok(()) }
    }
}
