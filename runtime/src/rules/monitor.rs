//! Monitors and their conditions, under each signal discipline.

use super::queue::Queue;
use super::{Event, Link, Pid, State, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::{Address, Memory};

pub const HEADER_BYTES: Word = crate::types::MONITOR_HEADER_BYTES;

/// The rank of those at an `await` who keep no order.
const UNORDERED: Word = -1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Discipline {
    UrgentWait,
    Continue,
    Exit,
    Wait,
}

impl Discipline {
    pub const ALL: [Discipline; 4] = [Self::UrgentWait, Self::Continue, Self::Exit, Self::Wait];

    pub fn name(self) -> &'static str {
        ["su", "sc", "ss", "se"][self as usize]
    }

    /// Its name, spelt out.
    pub fn title(self) -> &'static str {
        match self {
            Self::UrgentWait => "signal and urgent wait (SU)",
            Self::Continue => "signal and continue (SC)",
            Self::Exit => "signal and exit (SS)",
            Self::Wait => "signal and wait (SE)",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        match &*name.to_lowercase() {
            "sw" => Some(Self::Wait),
            "sx" => Some(Self::Exit),
            "hoare" => Some(Self::UrgentWait),
            "mesa" => Some(Self::Continue),
            name => Self::ALL.into_iter().find(|discipline| discipline.name() == name),
        }
    }
}

/// The queues of one monitor.
pub struct Queues {
    pub entry: Queue,
    pub urgent: Queue,
    /// Those that `signal_all` woke, who go before anyone else.
    pub resumed: Queue,
    /// Those at an `await` whose condition was false since the monitor last fell free. They have waited longest.
    pub refused: Queue,
    /// Those at an `await` who have yet to look again.
    pub untried: Queue,
}

pub fn queues(monitor: Address) -> Queues {
    let [entry, urgent, resumed, refused, untried] = [8, 16, 24, 32, 40].map(|offset| Queue(monitor + offset));
    Queues { entry, urgent, resumed, refused, untried }
}

pub fn holder(memory: Memory, monitor: Address) -> Option<Pid> {
    Some(memory.get(monitor) as Pid).filter(|&pid| pid != 0)
}

pub fn enter(world: &mut impl World, me: Pid, monitor: Address) {
    world.task_mut(me).monitors += 1;
    if holder(world.memory(), monitor).is_none() {
        world.memory().set(monitor, me.into());
        world.note(|| Event::Acquire { pid: me, link: Link::Object(monitor) });
    } else {
        join(world, me, monitor, queues(monitor).entry, State::Entry);
    }
}

pub fn leave(world: &mut impl World, me: Pid, monitor: Address) {
    world.task_mut(me).monitors -= 1;
    release(world, me, monitor);
}

pub fn wait(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    monitor: Address,
    condition: Address,
    priority: Word,
) -> Result<(), Fault> {
    must_hold(world, me, site, monitor)?;
    world.task_mut(me).rank = priority;
    Queue(condition).push_by_rank(world, me);
    world.block(me, State::Condition, condition);
    world.changed();
    release(world, me, monitor);
    Ok(())
}

pub fn signal(
    world: &mut impl World,
    me: Pid,
    monitor: Address,
    condition: Address,
    discipline: Discipline,
    all: bool,
) {
    if holder(world.memory(), monitor) != Some(me) {
        // Only an initialisation block runs without holding its monitor, and nobody waits yet.
        return;
    }
    let queues = queues(monitor);
    let first = Queue(condition).pop(world);
    let mut next = first;
    while let Some(waiter) = next {
        world.changed();
        if discipline == Discipline::Continue {
            join(world, waiter, monitor, queues.entry, State::Entry);
        } else if next != first {
            join(world, waiter, monitor, queues.resumed, State::Resumed);
        }
        next = if all { Queue(condition).pop(world) } else { None };
    }
    match (discipline, first) {
        (Discipline::Exit, None) => return leave(world, me, monitor),
        (Discipline::Continue, _) | (_, None) => return,
        (Discipline::Exit, _) => world.task_mut(me).monitors -= 1,
        (Discipline::UrgentWait, _) => join(world, me, monitor, queues.urgent, State::Urgent),
        (Discipline::Wait, _) => join(world, me, monitor, queues.entry, State::Entry),
    }
    hand_over(world, me, monitor, first);
}

/// Resumes any one of the waiters with the lowest priority.
pub(crate) fn signal_any(
    world: &mut impl World,
    me: Pid,
    monitor: Address,
    condition: Address,
    discipline: Discipline,
) {
    Queue(condition).promote_any(world);
    signal(world, me, monitor, condition, discipline, false);
}

/// Waits at an `await` whose condition is false. Only the waiter can evaluate its condition, so each in turn is
/// handed the monitor, and calls [`refuse`] if its condition is still false.
pub fn await_signal(world: &mut impl World, me: Pid, site: SiteId, monitor: Address) -> Result<(), Fault> {
    await_as(world, me, site, monitor, 0)
}

/// The same, but any waiter whose condition is true may go next. It calls [`refuse_any`].
pub(crate) fn await_any(world: &mut impl World, me: Pid, site: SiteId, monitor: Address) -> Result<(), Fault> {
    await_as(world, me, site, monitor, UNORDERED)
}

fn await_as(world: &mut impl World, me: Pid, site: SiteId, monitor: Address, rank: Word) -> Result<(), Fault> {
    must_hold(world, me, site, monitor)?;
    join(world, me, monitor, queues(monitor).untried, State::Automatic);
    world.task_mut(me).rank = rank;
    world.changed();
    release(world, me, monitor);
    Ok(())
}

pub fn refuse(world: &mut impl World, me: Pid, monitor: Address) {
    let queues = queues(monitor);
    join(world, me, monitor, queues.refused, State::Automatic);
    let next = queues.untried.pop(world).or_else(|| queues.entry.pop(world));
    hand_over(world, me, monitor, next);
}

pub(crate) fn refuse_any(world: &mut impl World, me: Pid, monitor: Address) {
    refuse(world, me, monitor);
    world.task_mut(me).rank = UNORDERED;
}

/// The priority of the first who waits on a condition.
pub(crate) fn lowest_rank(world: &impl World, condition: Address) -> Word {
    Queue(condition).members(world).next().map_or(0, |first| world.task(first).rank)
}

/// Hands the monitor to whoever is next. Urgent processes go before the entry queue, which is all that separates SU
/// from SE.
fn release(world: &mut impl World, me: Pid, monitor: Address) {
    let queues = queues(monitor);
    if !queues.refused.is_empty(world) {
        while let Some(later) = queues.untried.pop(world) {
            queues.refused.push(world, later);
        }
        let memory = world.memory();
        memory.set(queues.untried.0, memory.get(queues.refused.0));
        memory.set(queues.refused.0, 0);
    }
    if queues.untried.members(world).next().is_some_and(|first| world.task(first).rank == UNORDERED) {
        queues.untried.promote_any(world);
    }
    let next = [queues.resumed, queues.urgent, queues.untried, queues.entry].into_iter().find_map(|it| it.pop(world));
    hand_over(world, me, monitor, next);
}

fn hand_over(world: &mut impl World, me: Pid, monitor: Address, next: Option<Pid>) {
    world.memory().set(monitor, next.unwrap_or(0).into());
    world.note(|| Event::Release { pid: me, link: Link::Object(monitor) });
    if let Some(next) = next {
        world.note(|| Event::Acquire { pid: next, link: Link::Object(monitor) });
        world.wake(next);
    }
}

fn join(world: &mut impl World, pid: Pid, monitor: Address, queue: Queue, state: State) {
    world.task_mut(pid).rank = 0;
    queue.push(world, pid);
    world.block(pid, state, monitor);
}

fn must_hold(world: &impl World, me: Pid, site: SiteId, monitor: Address) -> Result<(), Fault> {
    match holder(world.memory(), monitor) == Some(me) {
        true => Ok(()),
        false => Err(Fault::new(FaultKind::WaitOutsideMonitor, site, &[])),
    }
}
