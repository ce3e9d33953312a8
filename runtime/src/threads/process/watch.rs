//! A process's watch on its own loops, which tells the census of each turn that changes nothing.

use super::Process;
use crate::Word;
use crate::failure::Failure;
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::rules::servers;
use crate::rules::turn::Turn;
use crate::threads::Ending;
use crate::threads::kernel::Effects;

#[derive(Default)]
pub struct Watches {
    /// The private values at the end of the turn in hand.
    pub shown: Vec<Word>,
    /// One for each loop that is being watched, outermost first.
    open: Vec<Watch>,
    last_ticket: Word,
    /// The variables of monitors that have been written since the last rule.
    in_monitors: Vec<Address>,
}

pub struct Watch {
    /// What the loop's countdown holds.
    ticket: Word,
    turn: Turn,
    /// Whether another process could have seen this turn change a variable, if only for a while.
    has_written: bool,
    /// The turn before, if that changed nothing either.
    previous: Option<Idle>,
}

#[derive(Clone, Copy)]
struct Idle {
    ended_in: u64,
    flickered: bool,
}

impl Watches {
    pub fn are_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Whether a store may have changed a value. With no watch open there is no telling.
    pub fn has_written(&self) -> bool {
        self.open.last().is_none_or(|watch| watch.has_written)
    }

    pub fn wrote(&mut self, address: Address, difference: Word, in_monitor: bool) {
        if difference != 0 {
            self.open.iter_mut().for_each(|watch| watch.has_written |= !in_monitor);
            self.in_monitors.extend(in_monitor.then_some(address));
            self.add(address, difference);
        }
    }

    pub fn note(&mut self, effects: &Effects) {
        // The rule may have let another process into the monitor.
        for address in self.in_monitors.drain(..) {
            self.open.iter_mut().for_each(|watch| watch.has_written |= watch.turn.has_moved(address));
        }
        if effects.acted {
            self.spoil();
        } else if let Some((semaphore, units)) = effects.counted {
            // A signal that is lost might not be in the middle of another's turn.
            self.open.iter_mut().for_each(|watch| watch.has_written |= units == 0);
            self.add(semaphore, units);
        }
    }

    fn add(&mut self, address: Address, amount: Word) {
        self.open.retain_mut(|watch| {
            watch.turn.add(address, amount);
            !watch.turn.has_drifted()
        });
    }

    /// None of the turns in hand is a spin's.
    pub fn spoil(&mut self) {
        self.open.clear();
    }

    pub fn close(&mut self, ticket: Word) -> Option<Watch> {
        let position = self.open.iter().position(|watch| watch.ticket == ticket)?;
        Some(self.open.remove(position))
    }

    fn start(&mut self, shown: Vec<Word>, previous: Option<Idle>) -> Word {
        self.last_ticket -= 1;
        self.open.push(Watch {
            ticket: self.last_ticket,
            turn: Turn::starting_with(shown),
            has_written: false,
            previous,
        });
        self.last_ticket
    }
}

impl Process {
    /// At the end of a turn, which was watched if `ticket` is negative. Gives a ticket to watch the next with.
    pub(super) fn judge_turn(&mut self, site: SiteId, ticket: Word) -> Option<Word> {
        let shown = std::mem::take(&mut self.watches.shown);
        self.watches.note(&Effects::default());
        if ticket >= 0 {
            return Some(self.watches.start(shown, None));
        }
        let Watch { has_written: flickers, previous, .. } =
            self.watches.close(ticket).filter(|watch| watch.turn.changes_nothing(&shown))?;

        let pid = self.pid;
        let ended_in = self.locking(|run, kernel| {
            match previous.filter(|previous| previous.flickered == flickers) {
                // What it did before may have changed what the others look at.
                None => kernel.census.new_epoch(),
                Some(previous) if previous.ended_in < kernel.census.epoch() => {}
                Some(_) if !kernel.is_stuck_after(pid, site, flickers) => {}
                Some(_) if servers::are_alone(kernel) => return None,
                Some(_) => {
                    kernel.mark_spinners();
                    let failure = Failure::of_deadlock(kernel);
                    run.end(kernel, Ending::Failed(failure));
                }
            }
            Some(kernel.census.epoch())
        });
        let Some(ended_in) = ended_in else {
            drop(shown);
            self.retire()
        };
        let ticket = self.watches.start(shown, Some(Idle { ended_in, flickered: flickers }));
        self.stand_aside();
        Some(ticket)
    }
}
