//! Moves a message to the receiver it was paired with: at once, or later if either end is unsafe.
//!
//! A handle is a word that counts the transfers started with it and not yet done.

use super::mail::{Message, Receiver, Want};
use super::{Event, Link, Manner, Pid, State, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::types::{INTEGER, REAL};
use crate::wire::wire;

#[derive(Clone)]
pub struct Transfer {
    pub courier: Pid,
    pub message: Message,
    pub receiver: Receiver,
    pub want: Want,
}

wire!(struct Transfer { courier, message, receiver, want });

pub(super) fn begin(world: &mut impl World, handle: Option<Address>) -> Option<Address> {
    handle.inspect(|&handle| world.memory().set(handle, world.memory().get(handle) + 1))
}

pub(super) fn matched(
    world: &mut impl World,
    me: Pid,
    message: Message,
    receiver: Receiver,
    want: Want,
) -> Result<(), Fault> {
    let site = if message.variable.is_some() { message.site } else { receiver.site };
    let is_unsafe = message.variable.is_some() || receiver.waiter.is_none();
    match is_unsafe.then(|| world.courier(site)).flatten() {
        Some(courier) => {
            world.mail_mut().transfers.push(Transfer { courier, message, receiver, want });
            Ok(())
        }
        None => deliver(world, Transfer { courier: me, message, receiver, want }),
    }
}

/// The one step of a courier.
pub fn carry(world: &mut impl World, courier: Pid) -> Result<(), Fault> {
    let transfers = &mut world.mail_mut().transfers;
    let at = transfers.iter().position(|it| it.courier == courier).expect("each courier has a transfer");
    let transfer = transfers.remove(at);
    for stamp in [transfer.message.stamp, transfer.receiver.stamp] {
        world.note(|| Event::Acquire { pid: courier, link: Link::Post(stamp) });
    }
    deliver(world, transfer)
}

fn deliver(world: &mut impl World, transfer: Transfer) -> Result<(), Fault> {
    let Transfer { courier, mut message, receiver, want } = transfer;
    let (types, memory) = (&world.manifest().types, world.memory());
    let ty = world.manifest().site(message.site).ty;
    world.changed();
    if let Some(variable) = message.variable {
        message.words = memory.read(variable, types.size(ty)).collect();
        touch(world, courier, message.site, variable, false);
    }
    world.note(|| Event::Delivered { from: message.from, to: receiver.endpoint, ty, words: message.words.clone() });
    if !types.fits(ty, want.ty) {
        return Err(Fault::new(FaultKind::MessageType, receiver.site, &[ty.into(), want.ty.into(), message.from]));
    }
    if (types.base(ty), want.ty) == (INTEGER, REAL) {
        message.words[0] = (message.words[0] as f64).to_bits() as Word;
    } else if types.bounds(want.ty).is_some_and(|(low, high)| !(low..=high).contains(&message.words[0])) {
        return Err(Fault::new(FaultKind::MessageRange, receiver.site, &[message.words[0], want.ty.into()]));
    }
    if let Some(variable) = receiver.variable {
        memory.write(variable, types.size(want.ty), &message.words);
        if receiver.waiter.is_none() {
            touch(world, courier, receiver.site, variable, true);
            world.filled();
        }
    }
    if let Some(table) = receiver.table {
        memory.set(table, want.position);
    }
    let carried = world.task(courier).state == State::Courier;
    if carried {
        world.note(|| Event::Release { pid: courier, link: Link::Post(message.stamp) });
    }
    for (waiter, learns) in [(receiver.waiter, message.stamp), (message.sender, receiver.stamp)] {
        if let Some(pid) = waiter {
            world.note(|| Event::Acquire { pid, link: Link::Post(learns) });
            world.wake(pid);
        }
    }
    for handle in [message.handle, receiver.handle].into_iter().flatten() {
        finish(world, courier, handle);
    }
    Ok(())
}

/// Tells race detection of a courier's access to a whole variable.
fn touch(world: &mut impl World, pid: Pid, site: SiteId, variable: Address, write: bool) {
    let size = world.manifest().types.size(world.manifest().site(site).ty);
    for address in (variable..variable + size).step_by(8) {
        world.note(|| Event::Access { pid, site, variable: None, address, value: 0, write, manner: Manner::Plain });
    }
}

fn finish(world: &mut impl World, courier: Pid, handle: Address) {
    world.memory().set(handle, world.memory().get(handle) - 1);
    world.note(|| Event::Release { pid: courier, link: Link::Object(handle) });
    for pid in 1..=world.last_pid() {
        if (world.task(pid).state, world.task(pid).object) == (State::Transfer, handle) && is_done(world, pid, handle) {
            world.wake(pid);
        }
    }
}

pub fn is_done(world: &mut impl World, me: Pid, handle: Address) -> bool {
    let done = world.memory().get(handle) == 0;
    if done {
        world.note(|| Event::Acquire { pid: me, link: Link::Object(handle) });
    }
    done
}

pub fn wait(world: &mut impl World, me: Pid, handle: Address) {
    if !is_done(world, me, handle) {
        world.block(me, State::Transfer, handle);
    }
}

/// Unties unfinished transfers from variables that are about to vanish with their routine. A send reads its variable
/// now, and a receive will drop its message.
pub fn forget(world: &mut impl World, start: Address, size: Word) {
    let (manifest, memory) = (world.manifest(), world.memory());
    let within = |address: &mut Address| (start..start + size).contains(address);
    let mail = world.mail_mut();
    for message in mail.messages_mut() {
        message.handle.take_if(within);
        if let Some(variable) = message.variable.take_if(within) {
            message.words = memory.read(variable, manifest.types.size(manifest.site(message.site).ty)).collect();
        }
    }
    for receiver in mail.receivers.iter_mut().chain(mail.transfers.iter_mut().map(|it| &mut it.receiver)) {
        receiver.handle.take_if(within);
        receiver.variable.take_if(within);
    }
}
