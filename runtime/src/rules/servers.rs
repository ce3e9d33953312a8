//! Servers, which may wait for ever once nobody is left to serve. They are then *dismissed*: they end where they wait,
//! so that the run finishes, or goes on after the `coend` that waits for them.

use std::ops::Range;

use super::queue::Queue;
use super::{Pid, State, World, mail, monitor, rendezvous, semaphore, transfer};
use crate::manifest::Role;
use crate::memory::Address;
use crate::types::Type;

/// A server's branches serve too.
pub fn role(world: &impl World, pid: Pid) -> Role {
    let ancestors = std::iter::successors(Some(pid), |&pid| Some(world.task(pid).parent).filter(|&parent| parent != 0));
    let own = |pid: Pid| world.manifest().roles[world.task(pid).kind as usize];
    ancestors.map(own).find(|&role| role == Role::Server).unwrap_or(own(pid))
}

/// Whether a process is neither a server, nor at a `terminate`, nor only waiting for others to end.
pub fn is_client(world: &impl World, pid: Pid) -> bool {
    !matches!(world.task(pid).state, State::Free | State::Join | State::Terminable) && role(world, pid) != Role::Server
}

pub fn are_alone(world: &impl World) -> bool {
    world.manifest().has_servers() && world.pids().next().is_some() && !world.pids().any(|pid| is_client(world, pid))
}

/// Takes a process out of the queue that it stands in, and frees the monitors that it holds.
pub fn withdraw(world: &mut impl World, pid: Pid) {
    let object = world.task(pid).object;
    let queues = match world.task(pid).state {
        State::Semaphore => vec![semaphore::waiters(object)],
        State::Condition => vec![Queue(object)],
        State::Entry | State::Urgent | State::Resumed | State::Automatic => {
            let monitor::Queues { entry, urgent, resumed, refused, untried } = monitor::queues(object);
            vec![entry, urgent, resumed, refused, untried]
        }
        _ => Vec::new(),
    };
    for queue in queues {
        queue.remove(world, pid);
    }

    rendezvous::withdraw(world, pid);
    let mail = world.mail_mut();
    mail.receivers.retain(|receiver| receiver.waiter != Some(pid));
    for message in mail.messages_mut() {
        message.sender.take_if(|sender| *sender == pid);
    }

    let memory = world.memory();
    world.manifest().each_part(&|ty| matches!(ty, Type::Monitor { .. }), &mut |_, _, offset| {
        if monitor::holder(memory, memory.globals + offset) == Some(pid) {
            memory.set(memory.globals + offset, 0);
        }
    });
}

/// Unties the mail from the variables of a process that will not return from its routines.
pub fn abandon_frames(world: &mut impl World, frames: Range<Address>) {
    transfer::forget(world, frames.start, frames.end - frames.start);
    mail::discard(world, frames.start, frames.end - frames.start);
}

/// In a deadlock, the advice to declare servers, if that would make it an ending.
pub fn advice(world: &impl World) -> Option<String> {
    let (manifest, mut names) = (world.manifest(), Vec::new());
    for pid in world.pids().filter(|&pid| is_client(world, pid)) {
        if role(world, pid) != Role::Endless {
            return None;
        }
        let name = &manifest.processes[world.task(pid).kind as usize].name;
        names.push(name.split(['(', '#']).next().unwrap_or(name).trim().to_owned());
    }
    names.sort();
    names.dedup();

    let had_clients = manifest.roles[1..].contains(&Role::Client);
    let flags = Vec::from_iter(names.iter().map(|name| format!("--server {name}"))).join(" ");
    let subject = if names.len() == 1 { "it is a server" } else { "they are servers" };
    (had_clients && !names.is_empty()).then(|| format!("all others have ended; if {subject}, add `{flags}`"))
}
