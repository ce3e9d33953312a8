//! Chooses some processes whose moves are enough to try in a state: a stubborn set (Valmari, 1990) of processes.
//!
//! A set holds whoever may yet do something that does not commute with a member's next step, and whoever could wake a
//! member that is blocked. So whatever the others do first, a member's step could have come before it.

use std::ops::Range;

use super::parts::{Part, standing};
use crate::Word;
use crate::routines::Routine;
use crate::rules::queue::Queue;
use crate::rules::{Pid, State, World, monitor, semaphore};
use crate::steps::reductions::{Prospect, Requeue, Use, Way, things};
use crate::steps::{Action, Machine, flags};

/// Bit `n` stands for the process with id `n`.
pub type Set = u128;
pub const MOST_PIDS: Pid = Set::BITS - 1;

pub fn only(pid: Pid) -> Set {
    1 << pid
}

pub fn members(mut set: Set) -> impl Iterator<Item = Pid> {
    std::iter::from_fn(move || {
        let pid = (set != 0).then(|| set.trailing_zeros())?;
        set &= set - 1;
        Some(pid)
    })
}

/// Sets put off the moves of others, and on a cycle that could be for ever. The first two ways take that risk, and the
/// search then checks that it has no such cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boldness {
    Smallest,
    /// One process that can move, or else a group that has nothing to do with the rest.
    Apart,
    /// The same, but each turn of a loop serves a process that is owed its move.
    InTurn,
}

/// What holds throughout one search.
#[derive(Clone, Copy)]
pub struct Terms {
    pub boldness: Boldness,
    /// Whether it matters if a process blocks for a while: overtaking is counted from then, and servers are dismissed.
    pub minds_blocking: bool,
    pub minds_output: bool,
    /// Whether a `select` may compare the ages of messages in different queues.
    pub minds_ages: bool,
    pub may_loop: bool,
    pub has_servers: bool,
}

pub struct Choice {
    pub first: Set,
    /// What must be tried too if a move of the first goes round a loop.
    pub after_a_turn: Set,
    pub owed: Set,
}

/// One state, as the choice sees it.
pub struct Scene<'s> {
    pub terms: Terms,
    pub machine: &'s Machine,
    /// By id, less 1.
    pub parts: &'s [&'s Part],
    /// Those who have a move.
    pub able: Set,
}

impl Scene<'_> {
    /// Nothing if all must be tried.
    pub fn choose(&self) -> Option<Choice> {
        let plain = |first: Set| Choice { first, after_a_turn: first, owed: 0 };
        let choice = match self.terms.boldness {
            Boldness::Smallest => plain(self.single(self.able).or_else(|| self.smallest(Self::needs))?),
            Boldness::Apart => plain(self.single(self.able).or_else(|| self.smallest(Self::ever_needs))?),
            Boldness::InTurn => self.in_turn()?,
        };
        (choice.first & self.able != self.able).then_some(choice)
    }

    fn in_turn(&self) -> Option<Choice> {
        let is_owed = |pid: &Pid| self.machine.buffer.slot(*pid).flags & flags::OWED != 0;
        let flagged: Set = self.machine.pids().filter(is_owed).map(only).sum();
        let owed = if flagged & self.able == 0 { self.machine.pids().map(only).sum() } else { flagged };
        let creditor = only(members(owed & self.able).next()?);
        if let Some(first) = self.single(creditor) {
            return Some(Choice { first, after_a_turn: first, owed });
        }
        let group = self.closure(creditor, Self::ever_needs, u32::MAX).unwrap_or(Set::MAX);
        let first = self.single(group & self.able).filter(|single| single & !group == 0).unwrap_or(group);
        Some(Choice { first, after_a_turn: group, owed })
    }

    /// A set in which only one can move. A receiver comes last, so that a queue that can grow is seen to.
    fn single(&self, among: Set) -> Option<Set> {
        let receives = |pid: &Pid| self.prospect(*pid).next.iter().any(|it| it.way == Way::Receive);
        let in_order = members(among).filter(|pid| !receives(pid)).chain(members(among).filter(receives));
        in_order.into_iter().find_map(|pid| self.closure(only(pid), Self::needs, 1))
    }

    fn smallest(&self, needs: fn(&Self, Pid, Set) -> Set) -> Option<Set> {
        // Each process is asked once, since every seed would ask again.
        let mut known = [0; Set::BITS as usize];
        for pid in self.machine.pids().filter(|&pid| self.machine.task(pid).state != State::Join) {
            known[pid as usize] = needs(self, pid, 0) | only(pid);
        }
        let needs = |this: &Self, pid: Pid, set: Set| match known[pid as usize] {
            0 => needs(this, pid, set),
            known => known,
        };

        let (mut best, mut most) = (None, self.able.count_ones() - 1);
        for pid in members(self.able) {
            if let Some(set) = self.closure(only(pid), needs, most).filter(|_| most > 1) {
                (best, most) = (Some(set), (set & self.able).count_ones() - 1);
            }
        }
        best
    }

    /// Nothing if more than `most` of it can move, or if it is no use.
    fn closure(&self, seed: Set, needs: impl Fn(&Self, Pid, Set) -> Set, most: u32) -> Option<Set> {
        let (mut set, mut done) = (seed, 0);
        loop {
            while let Some(pid) = members(set & !done).next() {
                done |= only(pid);
                set |= needs(self, pid, set);
                if (set & self.able).count_ones() > most {
                    return None;
                }
            }
            // A choice made before a draw is not the one that could be made after seeing it (Baier et al., 2004).
            if self.terms.may_loop && self.has_a_choice(set) {
                set |= self.users(&things::ALL, Way::Draw.bit());
            }
            if set == done {
                return self.is_fit(set).then_some(set);
            }
        }
    }

    fn has_a_choice(&self, set: Set) -> bool {
        (set & self.able).count_ones() > 1 || members(set & self.able).any(|pid| chooses(self.prospect(pid)))
    }

    /// Fairness must demand one of its moves. None may be an entry, whose place in time overtaking counts. And one of
    /// its members must keep the servers from being dismissed while the others move.
    fn is_fit(&self, set: Set) -> bool {
        let actions = || members(set & self.able).map(|pid| self.machine.action(pid));
        let is_client = |pid: Pid| self.parts[pid as usize - 1].standing & standing::CLIENT != 0;
        actions().any(|action| action != Action::Runtime(Routine::Remainder))
            && actions().all(|action| action != Action::Runtime(Routine::EnterSection))
            && (!self.terms.has_servers || members(set).any(is_client))
    }

    fn prospect(&self, pid: Pid) -> &Prospect {
        self.parts[pid as usize - 1].prospect()
    }

    fn users(&self, things: &Range<Word>, ways: u16) -> Set {
        let is_it = |it: &Use| it.way.bit() & ways != 0 && it.things.start < things.end && things.start < it.things.end;
        let mut users = 0;
        for (part, pid) in self.parts.iter().zip(1..) {
            users |= Set::from(part.prospect().later.iter().any(is_it)) << pid;
        }
        users
    }

    /// Who must be in a set that holds this process, and already `set`.
    fn needs(&self, pid: Pid, set: Set) -> Set {
        let task = self.machine.task(pid);
        let at = |ways: &[Way]| self.users(&things::one(task.object), bits(ways));
        match task.state {
            State::Ready => self.rivals_of_step(self.prospect(pid)),
            State::Semaphore => at(&[Way::Signal, Way::Write]),
            State::Condition => at(&[Way::Notify]),
            State::Automatic => at(&[Way::Hold]),
            State::Entry | State::Urgent | State::Resumed => {
                monitor::holder(self.machine.memory(), task.object).map_or(0, only)
            }
            State::Join => {
                let is_awaited =
                    |it: &Pid| (self.machine.task(*it).parent, self.machine.task(*it).group) == (pid, task.object);
                let children = || self.machine.pids().filter(is_awaited);
                children().find(|&child| set & only(child) != 0).or(children().next()).map_or(0, only)
            }
            State::Send | State::HeldBack => {
                self.users(&things::mailbox(task.object), bits(&[Way::Receive, Way::Select]))
            }
            State::Receive => {
                let peers =
                    self.machine.mail.sources_of(pid).map(|(low, _)| if low < 0 { low } else { task.endpoint.into() });
                peers.fold(0, |all, peer| all | self.users(&things::mailbox(peer), Way::Send.bit()))
            }
            State::Rendezvous | State::Terminable => self.users(&things::OFFERS, Way::Write.bit()),
            State::Held => only(task.parent),
            State::Free | State::Spinning => 0,
            State::Failing | State::Courier | State::Await | State::Transfer => self.able,
        }
    }

    /// The same for all that it may ever do.
    fn ever_needs(&self, pid: Pid, set: Set) -> Set {
        let later = self.prospect(pid).later.iter().filter(|_| self.machine.task(pid).state != State::Join);
        later.fold(self.needs(pid, set), |all, it| all | self.users(&self.reach(it), opposed(it.way)))
    }

    /// Those who may yet do something with which a step does not commute.
    pub fn rivals_of_step(&self, prospect: &Prospect) -> Set {
        let rivals = |it: &Use| match self.rival_ways(it, prospect) {
            0 => 0,
            ways => self.users(&self.reach(it), ways),
        };
        prospect.next.iter().fold(0, |all, it| all | rivals(it))
    }

    fn reach(&self, it: &Use) -> Range<Word> {
        match it.way {
            Way::Send if self.terms.minds_ages => things::ALL,
            Way::Write if it.things == things::OUTPUT && !self.terms.minds_output => Word::MIN..Word::MIN,
            _ => it.things.clone(),
        }
    }

    /// A wait and the signal that serves it end in the same state in either order, and so do an entry and a leaving,
    /// and a send and a receive. The order decides only whether someone blocks meanwhile.
    fn rival_ways(&self, it: &Use, prospect: &Prospect) -> u16 {
        let (machine, is_strict) = (self.machine, self.terms.minds_blocking);
        let address = (it.things.start + 1 == it.things.end).then_some(it.things.start);
        let is_empty = |queue: Queue| queue.is_empty(machine);
        let harmless = match it.way {
            Way::Read | Way::Write | Way::Enter | Way::Select => 0,
            Way::Notify => u16::MAX,
            Way::Hold => {
                let requeues = prospect.requeues.is_some_and(|Requeue(at)| at.is_none_or(|at| !is_empty(Queue(at))));
                let queues = address.map(monitor::queues);
                let may_free = queues.is_none_or(|it| [it.entry, it.urgent, it.resumed].into_iter().all(is_empty));
                if requeues || is_strict && may_free { Way::Hold.bit() } else { u16::MAX }
            }
            Way::Signal if is_strict => match address.filter(|_| prospect.next.len() == 1) {
                Some(at) if is_empty(semaphore::waiters(at)) => Way::Signal.bit(),
                Some(_) => Way::Wait.bit(),
                None => 0,
            },
            Way::Wait | Way::Send | Way::Receive if is_strict => 0,
            Way::Signal => bits(&[Way::Wait, Way::Signal]),
            Way::Wait => Way::Signal.bit(),
            Way::Send => Way::Receive.bit(),
            Way::Receive => Way::Send.bit(),
            Way::Draw | Way::Pick => u16::MAX,
        };
        opposed(it.way) & !harmless
    }
}

/// Whether the next step can have several results.
pub fn chooses(prospect: &Prospect) -> bool {
    prospect.next.iter().any(|it| matches!(it.way, Way::Draw | Way::Select | Way::Pick))
}

fn bits(ways: &[Way]) -> u16 {
    ways.iter().fold(0, |all, way| all | way.bit())
}

/// The ways of using the same thing that may affect this one, or be affected by it.
fn opposed(way: Way) -> u16 {
    match way {
        Way::Read => Way::Write.bit(),
        Way::Write => bits(&[Way::Read, Way::Write, Way::Wait, Way::Signal]),
        Way::Wait | Way::Signal => bits(&[Way::Write, Way::Wait, Way::Signal]),
        Way::Enter | Way::Hold => bits(&[Way::Enter, Way::Hold]),
        Way::Send | Way::Receive | Way::Select => bits(&[Way::Send, Way::Receive, Way::Select]),
        Way::Notify | Way::Draw | Way::Pick => 0,
    }
}
