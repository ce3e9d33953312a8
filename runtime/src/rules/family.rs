//! Starting, joining and ending processes.

use super::{Event, Link, Pid, State, Task, World};
use crate::Word;

/// Stands for "the parent's" where a process has no name of its own for messages.
pub const INHERITED_ENDPOINT: Word = -1;

/// The processes of a group from this number on do nothing until their parent waits for them.
pub const HELD_GROUPS: Word = 1 << 32;

/// The words that precede a new process's arguments.
#[derive(Clone, Copy)]
pub struct Birth {
    pub kind: Word,
    pub group: Word,
    pub index: Word,
    pub endpoint: Word,
}

/// Fills in the task of a new process, for which the engine has found the id `child`.
pub fn start(world: &mut impl World, me: Pid, child: Pid, birth: Birth) {
    let Birth { kind, group, index, endpoint } = birth;
    let parent = world.task_mut(me);
    parent.children += 1;

    let endpoint = if endpoint == INHERITED_ENDPOINT { parent.endpoint } else { endpoint as u32 };
    let kind = kind as u32;
    let task = Task { state: State::Ready, parent: me, kind, group, index, endpoint, ..Task::default() };
    *world.task_mut(child) = task;
    world.changed();
    world.note(|| Event::Started { by: me, pid: child, task });
}

/// Waits for the children started under one name.
pub fn join(world: &mut impl World, me: Pid, group: Word) {
    let living = match world.task(me).children {
        0 => 0,
        _ => world.pids().filter(|&pid| world.task(pid).parent == me && world.task(pid).group == group).count(),
    };
    if living == 0 {
        world.note(|| Event::Acquire { pid: me, link: Link::Children { parent: me, group } });
    } else {
        world.task_mut(me).rank = living as Word;
        world.block(me, State::Join, group);
        if group >= HELD_GROUPS {
            let_go(world, me, group);
        }
    }
}

/// The first thing that a process does, if it may belong to a held group.
pub(crate) fn await_coend(world: &mut impl World, me: Pid) {
    let Task { parent, group, .. } = *world.task(me);
    if group >= HELD_GROUPS && (world.task(parent).state, world.task(parent).object) != (State::Join, group) {
        world.block(me, State::Held, 0);
    } else if group >= HELD_GROUPS {
        world.note(|| Event::Acquire { pid: me, link: Link::Children { parent, group } });
    }
}

fn let_go(world: &mut impl World, parent: Pid, group: Word) {
    let link = Link::Children { parent, group };
    world.note(|| Event::Release { pid: parent, link });
    for pid in 1..=world.last_pid() {
        let task = world.task(pid);
        if (task.state, task.parent, task.group) == (State::Held, parent, group) {
            world.note(|| Event::Acquire { pid, link });
            world.wake(pid);
        }
    }
}

pub fn end(world: &mut impl World, me: Pid) {
    let Task { parent, group, children, .. } = std::mem::take(world.task_mut(me));
    if children > 0 {
        for pid in 1..=world.last_pid() {
            if world.task(pid).parent == me {
                let orphan = world.task_mut(pid);
                (orphan.parent, orphan.group) = (0, 0);
            }
        }
    }
    if parent != 0 {
        let link = Link::Children { parent, group };
        world.note(|| Event::Release { pid: me, link });
        let task = world.task_mut(parent);
        task.children -= 1;
        if task.state == State::Join && task.object == group {
            task.rank -= 1;
            if task.rank == 0 {
                world.note(|| Event::Acquire { pid: parent, link });
                world.wake(parent);
            }
        }
    }
    world.note(|| Event::Ended { pid: me });
}
