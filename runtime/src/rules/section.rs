//! Critical sections, which never block: they only notice when those inside should not be there together.

use super::{Event, Pid, Task, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;

/// How a process is in a section. Only those who are there in the same way, and of the same group, may share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Critical,
    Reading,
    Writing,
    InGroup,
}

impl Way {
    pub(crate) fn from_word(word: Word) -> Way {
        [Way::Critical, Way::Reading, Way::Writing, Way::InGroup][word as usize]
    }
}

/// The way and the group of a process that is inside. It is not blocked there, so its task has room for them.
pub(crate) fn party(task: &Task) -> (Way, Word) {
    (Way::from_word(task.object), task.rank)
}

pub fn enter(world: &mut impl World, me: Pid, site: SiteId, section: Word, capacity: Word) -> Result<(), Fault> {
    enter_as(world, me, site, section, capacity, (Way::Critical, 0))
}

pub(crate) fn enter_as(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    section: Word,
    capacity: Word,
    (way, group): (Way, Word),
) -> Result<(), Fault> {
    let task = world.task_mut(me);
    (task.section, task.object, task.rank) = (section as u32, way as Word, group);
    world.changed();

    let inside = || world.pids().map(|pid| world.task(pid)).filter(|task| task.section == section as u32);
    if inside().count() as Word > capacity || inside().any(|task| party(task) != (way, group)) {
        return Err(Fault::new(FaultKind::MutualExclusion, site, &[section, capacity]));
    }
    Ok(())
}

pub fn leave(world: &mut impl World, me: Pid) {
    let way = party(world.task(me)).0;
    world.note(|| Event::Left(way));
    let task = world.task_mut(me);
    (task.section, task.object, task.rank) = (0, 0, 0);
    world.changed();
}
