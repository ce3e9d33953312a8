//! Critical sections, which never block: they only notice when too many are inside.

use super::{Pid, World};
use crate::Word;
use crate::failure::{Fault, FaultKind};
use crate::manifest::SiteId;

pub fn enter(world: &mut impl World, me: Pid, site: SiteId, section: Word, capacity: Word) -> Result<(), Fault> {
    world.task_mut(me).section = section as u32;
    world.changed();
    let inside = world.pids().filter(|&pid| world.task(pid).section == section as u32).count();
    if inside as Word > capacity {
        Err(Fault::new(FaultKind::MutualExclusion, site, &[section, capacity]))
    } else {
        Ok(())
    }
}

pub fn leave(world: &mut impl World, me: Pid) {
    world.task_mut(me).section = 0;
    world.changed();
}
