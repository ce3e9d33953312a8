//! Semaphores: a value, and a FIFO queue that a signal serves directly.

use super::queue::Queue;
use super::{Event, Link, Pid, State, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::Address;

pub const BYTES: Word = crate::types::SEMAPHORE_BYTES;

pub fn waiters(semaphore: Address) -> Queue {
    Queue(semaphore + 8)
}

/// Takes a unit if there is one. A weak semaphore's wait is an `await` on this.
pub fn try_wait(world: &mut impl World, me: Pid, semaphore: Address) -> bool {
    let value = world.memory().get(semaphore);
    if value > 0 {
        world.memory().set(semaphore, value - 1);
        world.counted(semaphore, -1);
        world.note(|| Event::Acquire { pid: me, link: Link::Object(semaphore) });
    }
    value > 0
}

pub fn wait(world: &mut impl World, me: Pid, semaphore: Address) {
    if !try_wait(world, me, semaphore) {
        waiters(semaphore).push(world, me);
        world.block(me, State::Semaphore, semaphore);
        world.counted(semaphore, -1);
    }
}

pub fn signal(world: &mut impl World, me: Pid, site: SiteId, semaphore: Address, binary: bool) -> Result<(), Fault> {
    let value = world.memory().get(semaphore);
    if binary {
        world.depended_on(semaphore);
    }
    world.counted(semaphore, Word::from(!binary || value == 0));
    world.note(|| Event::Release { pid: me, link: Link::Object(semaphore) });
    if let Some(first) = waiters(semaphore).pop(world) {
        world.note(|| Event::Acquire { pid: first, link: Link::Object(semaphore) });
        world.wake(first);
        return Ok(());
    }
    let next = value.checked_add(1).ok_or_else(|| Fault::new(FaultKind::Overflow, site, &[value, 1, '+' as Word]))?;
    world.memory().set(semaphore, if binary { 1 } else { next });
    Ok(())
}

/// Dijkstra's signal: it goes straight to any one waiter, unless the queue is to be kept, and is never lost.
pub(crate) fn signal_any(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    semaphore: Address,
    binary: bool,
    keeps_queue: bool,
) -> Result<(), Fault> {
    if binary && world.memory().get(semaphore) == 1 {
        return Err(Fault::new(FaultKind::BinarySemaphoreFull, site, &[]));
    }
    if !keeps_queue {
        waiters(semaphore).promote_any(world);
    }
    signal(world, me, site, semaphore, binary)
}

pub fn set(world: &mut impl World, site: SiteId, semaphore: Address, value: Word, binary: bool) -> Result<(), Fault> {
    if value < 0 || binary && value > 1 {
        return Err(Fault::new(FaultKind::SemaphoreValue, site, &[value]));
    }
    if !waiters(semaphore).is_empty(world) {
        return Err(Fault::new(FaultKind::SemaphoreInUse, site, &[]));
    }
    world.memory().set(semaphore, value);
    world.changed();
    Ok(())
}
