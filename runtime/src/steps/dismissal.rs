//! Ends the servers once they are alone and have nothing left to do.

use rustc_hash::FxHashSet;

use super::machine::{Machine, Moved};
use super::{flags, stuck};
use crate::rules::{State, World, family, servers};

impl Machine {
    /// Says whether it did.
    pub(super) fn dismiss_idle_servers(&mut self) -> bool {
        if self.is_understudy || !servers::are_alone(self) {
            return false;
        }
        let mut understudy = self.understudy.take().unwrap_or_else(|| Machine::new(self.executable, &self.input));
        understudy.is_understudy = true;
        let are_idle = stuck::is_stuck(self, &mut understudy) && have_done_all(self, &mut understudy);
        self.understudy = Some(understudy);
        if !are_idle {
            return false;
        }

        let dismissed = Vec::from_iter(self.pids().filter(|&pid| self.task(pid).state != State::Join));
        for &pid in &dismissed {
            servers::withdraw(self, pid);
        }
        (self.me, self.changed) = (0, true);
        for pid in dismissed {
            let frames = self.buffer.addresses(pid);
            servers::abandon_frames(self, frames);
            family::end(self, pid);
            self.release(pid);
            self.calls.forget(pid);
        }
        true
    }
}

/// That a process will spin is certain before it has made its last write. So this runs them on, turn by turn, until a
/// state comes back, and sees whether the globals stay as they are.
fn have_done_all(machine: &Machine, understudy: &mut Machine) -> bool {
    let (mut seen, mut effort) = (FxHashSet::default(), 0..stuck::EFFORT);
    understudy.restore(&machine.save());
    understudy.choices.script.clear();
    while seen.insert(understudy.save()) {
        for pid in machine.pids() {
            while understudy.can_move(pid) {
                understudy.context.fuel = stuck::FUEL;
                match understudy.step(pid) {
                    _ if effort.next().is_none() => return false,
                    Moved::Done(raised) if raised & flags::LOOPED == 0 => {}
                    Moved::Done(_) | Moved::Refused => break,
                    Moved::Failed(..) | Moved::OutOfFuel => return false,
                }
            }
            if understudy.buffer.globals() != machine.buffer.globals() {
                return false;
            }
        }
    }
    true
}
