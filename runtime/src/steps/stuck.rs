//! Decides whether a state is a deadlock of blocked and spinning processes.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::deeds::{Deed, Loop, Sight, Watch};
use super::machine::{Machine, Moved};
use super::{Action, flags};
use crate::Word;
use crate::rules::{Pid, World, servers};

/// The most steps tried for one question. Past them the state is not called a deadlock.
pub const EFFORT: usize = 200_000;
pub const FUEL: Word = 1 << 22;

/// `scratch` is overwritten.
pub fn is_deadlock(machine: &Machine, scratch: &mut Machine) -> bool {
    !servers::are_alone(machine) && is_stuck(machine, scratch)
}

/// Whether some process is unfinished, and nothing can ever change.
pub fn is_stuck(machine: &Machine, scratch: &mut Machine) -> bool {
    is_quiet(machine, scratch) || only_spins(machine, scratch, EFFORT) == Some(true)
}

/// Whether some process is unfinished, and no step can ever change anything at all.
///
/// While nothing changes, no process can affect what another reads. So each is followed on its own, together only
/// with whoever must get out of a monitor for it to go on.
pub fn is_quiet(machine: &Machine, scratch: &mut Machine) -> bool {
    if !machine.pids().any(|pid| machine.can_move(pid)) {
        return machine.last_pid != 0;
    }
    let start = machine.save();
    machine.pids().filter(|&pid| machine.can_move(pid) || machine.task(pid).monitors > 0).all(|followed| {
        let (mut seen, mut pending, mut effort) = (FxHashSet::from_iter([start.clone()]), vec![start.clone()], 0);
        while let Some(state) = pending.pop() {
            scratch.restore(&state);
            let movers: Vec<_> = scratch
                .pids()
                .filter(|&pid| scratch.can_move(pid) && (pid == followed || scratch.task(pid).monitors > 0))
                .collect();
            for pid in movers {
                scratch.choices.script.clear();
                loop {
                    scratch.restore(&state);
                    (scratch.context.fuel, effort) = (FUEL, effort + 1 + state.len() / 256);
                    match scratch.step(pid) {
                        _ if effort > EFFORT => return false,
                        Moved::Refused => {}
                        Moved::Done(_) if !scratch.changed => {
                            pending.extend(Some(scratch.save()).filter(|next| seen.insert(next.clone())))
                        }
                        _ => return false,
                    }
                    if !scratch.choices.advance() {
                        break;
                    }
                }
            }
        }
        true
    })
}

/// Whether each process that can ever move is in a loop whose turns change nothing. Nothing if `effort` does not do.
///
/// It is enough that they take turns in order, unless one writes what another could see in the middle of its turn.
pub fn only_spins(machine: &Machine, scratch: &mut Machine, effort: usize) -> Option<bool> {
    let is_free = |pid: Pid| machine.can_move(pid) && machine.action(pid) != Action::Await;
    let may_spin = |pid: Pid| machine.suspects(pid).next().is_some();
    if !machine.pids().any(may_spin) || machine.pids().any(|pid| is_free(pid) && !may_spin(pid)) {
        return Some(false);
    }

    scratch.deeds.all = Some(Vec::new());
    let mut ending = Inquest::new(machine, Order::InTurn, effort).explore(machine, scratch);
    if ending == Err(Ending::Flickers) {
        ending = Inquest::new(machine, Order::Any, effort).explore(machine, scratch);
    }
    scratch.deeds.all = None;
    (ending != Err(Ending::TooLong)).then_some(ending.is_ok())
}

/// The processes of a deadlock that can move but do not spin, and so are only on their way to blocking.
pub fn sinking(machine: &Machine, scratch: &mut Machine) -> Vec<Pid> {
    const ROUNDS: usize = 1000;
    let mut sinking = Vec::from_iter(machine.pids().filter(|&pid| machine.can_move(pid)));
    scratch.restore(&machine.save());
    scratch.choices.script.clear();
    let mut turns = vec![0; machine.last_pid as usize + 1];
    for pid in (0..ROUNDS.min(EFFORT / turns.len())).flat_map(|_| machine.pids()) {
        scratch.context.fuel = FUEL;
        if scratch.can_move(pid)
            && let Moved::Done(raised) = scratch.step(pid)
        {
            turns[pid as usize] += u32::from(raised & flags::LOOPED != 0);
        }
    }
    sinking.retain(|&pid| !scratch.can_move(pid) && turns[pid as usize] < 2);
    sinking
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    /// Each process goes on until it ends a turn or has to wait.
    InTurn,
    Any,
}

/// Why an inquest has not found a deadlock.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Changes,
    Flickers,
    TooLong,
}

struct Inquest {
    order: Order,
    effort: usize,
    /// The loops that the processes are in at the start.
    suspects: Vec<Suspect>,
    movers: BTreeSet<Pid>,
}

struct Suspect {
    pid: Pid,
    watched: Loop,
    has_idled: bool,
    has_changed: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    state: Vec<Word>,
    /// Whose turn it is.
    next: Pid,
    /// One for each suspect.
    watches: Vec<Watch>,
}

impl Inquest {
    fn new(machine: &Machine, order: Order, effort: usize) -> Self {
        let of = |pid| {
            machine.suspects(pid).map(move |watched| Suspect { pid, watched, has_idled: false, has_changed: false })
        };
        Inquest { order, effort, suspects: machine.pids().flat_map(of).collect(), movers: BTreeSet::new() }
    }

    fn explore(mut self, machine: &Machine, scratch: &mut Machine) -> Result<(), Ending> {
        let start = Position { state: machine.save(), next: 1, watches: vec![Watch::default(); self.suspects.len()] };
        let (mut seen, mut pending) = (FxHashSet::from_iter([start.clone()]), vec![start]);
        while let Some(position) = pending.pop() {
            scratch.restore(&position.state);
            let in_order = (position.next..=scratch.last_pid).chain(1..position.next);
            for pid in Vec::from_iter(in_order.filter(|&pid| scratch.can_move(pid))) {
                let successors = self.successors(&position, pid, scratch)?;
                let has_moved = !successors.is_empty();
                pending.extend(successors.into_iter().filter(|next| seen.insert(next.clone())));
                if has_moved && self.order == Order::InTurn {
                    break;
                }
            }
        }

        let spins = |pid: &Pid| self.suspects.iter().any(|it| it.pid == *pid && it.has_idled && !it.has_changed);
        if self.movers.iter().all(spins) { Ok(()) } else { Err(Ending::Changes) }
    }

    fn successors(&mut self, position: &Position, pid: Pid, scratch: &mut Machine) -> Result<Vec<Position>, Ending> {
        let mut found = Vec::new();
        scratch.choices.script.clear();
        loop {
            self.effort = self.effort.checked_sub(1 + position.state.len() / 256).ok_or(Ending::TooLong)?;
            scratch.restore(&position.state);
            scratch.context.fuel = FUEL;
            let moved = scratch.step(pid);
            let deeds = scratch.deeds.all.replace(Vec::new()).unwrap_or_default();
            match moved {
                Moved::Refused => {}
                Moved::Done(raised) if !scratch.someone_ended => {
                    self.movers.insert(pid);
                    let watches = self.follow(position.watches.clone(), &deeds)?;
                    if !self.suspects.iter().any(|suspect| suspect.pid == pid && !suspect.has_changed) {
                        return Err(Ending::Changes);
                    }
                    let next = match self.order {
                        Order::InTurn => pid + Pid::from(raised & flags::LOOPED != 0),
                        Order::Any => 1,
                    };
                    found.push(Position { state: scratch.save(), next, watches });
                }
                Moved::Done(_) | Moved::Failed(..) => return Err(Ending::Changes),
                Moved::OutOfFuel => return Err(Ending::TooLong),
            }
            if !scratch.choices.advance() {
                return Ok(found);
            }
        }
    }

    fn follow(&mut self, mut watches: Vec<Watch>, deeds: &[(Pid, Deed)]) -> Result<Vec<Watch>, Ending> {
        for (pid, deed) in deeds {
            if self.order == Order::InTurn && matches!(deed, Deed::Wrote(..)) {
                return Err(Ending::Flickers);
            }
            self.movers.insert(*pid);
            for (suspect, watch) in self.suspects.iter_mut().zip(&mut watches).filter(|(it, _)| it.pid == *pid) {
                let sight = if suspect.has_changed { Sight::Change } else { watch.see(suspect.watched, deed) };
                suspect.has_idled |= sight == Sight::IdleTurn;
                if sight == Sight::Change {
                    (suspect.has_changed, *watch) = (true, Watch::default());
                }
            }
        }
        Ok(watches)
    }
}
