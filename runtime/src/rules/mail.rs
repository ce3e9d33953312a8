//! Pairs each send with a receive, and makes the choice of a `select`.
//!
//! A *peer* is a process's endpoint, or the complement of a channel's address.

use std::collections::{BTreeMap, VecDeque};

use super::fifo::Fifo;
use super::rendezvous::Offer;
use super::transfer::{self, Transfer};
use super::{Event, Link, Pid, State, World};
use crate::Word;
use crate::fault::Fault;
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::types::TypeId;
use crate::wire::{Wire, wire};

/// A sender waits once this many of its messages, or this many bytes of them, are queued for one peer.
pub const HOLD_BACK: usize = 100_000;
const HOLD_BACK_BYTES: usize = 256 << 20;

/// The table of a `select` starts with the position of the alternative taken, or [`NOTHING`]. Each open alternative
/// follows as the lowest and highest peer, and the type or [`NOTHING`].
pub const ALTERNATIVE_BYTES: Word = 24;
pub const NOTHING: Word = -1;

/// The *source* of a `select` that always waits for a message is its one channel, or else its own mailbox. Any other
/// has this one.
pub const ANY_SOURCE: Word = -1;
pub const OWN_MAILBOX: Word = 0;

#[derive(Clone, Default)]
pub struct Mail {
    /// Keyed by destination, then sender.
    pub(crate) queues: BTreeMap<(Word, Word), VecDeque<Message>>,
    /// How many more messages some of those hold, which the search keeps elsewhere.
    pub(crate) unseen: BTreeMap<(Word, Word), usize>,
    /// Those that have started to receive, earliest first.
    pub(super) receivers: Vec<Receiver>,
    pub(super) transfers: Vec<Transfer>,
    stamps: Word,
    pub(crate) offers: Vec<Offer>,
    /// The queues of values, by address.
    pub(crate) fifos: BTreeMap<Address, Fifo>,
}

#[derive(Clone)]
pub struct Message {
    pub stamp: Word,
    pub from: Word,
    pub to: Word,
    pub site: SiteId,
    pub words: Vec<Word>,
    /// The variable that an unsafe send has yet to read.
    pub variable: Option<Address>,
    pub handle: Option<Address>,
    /// The process that waits for it to be received.
    pub sender: Option<Pid>,
}

#[derive(Clone)]
pub struct Receiver {
    pub stamp: Word,
    pub endpoint: Word,
    pub site: SiteId,
    pub wants: Vec<Want>,
    pub variable: Option<Address>,
    pub handle: Option<Address>,
    /// The process that waits, unless the receive is unsafe.
    pub waiter: Option<Pid>,
    pub table: Option<Address>,
}

#[derive(Clone, Copy)]
pub struct Want {
    pub position: Word,
    pub low: Word,
    pub high: Word,
    pub ty: TypeId,
}

wire!(struct Message { stamp, from, to, site, words, variable, handle, sender });
wire!(struct Receiver { stamp, endpoint, site, wants, variable, handle, waiter, table });
wire!(struct Want { position, low, high, ty });

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sending {
    Buffered,
    Synchronous,
    Unsafe { handle: Option<Address> },
}

pub fn send(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    to: Word,
    value: Address,
    how: Sending,
) -> Result<(), Fault> {
    let ty = world.manifest().site(site).ty;
    let (from, stamp) = (world.task(me).endpoint.into(), stamp(world, me));
    let mut message = Message { stamp, from, to, site, words: Vec::new(), variable: None, handle: None, sender: None };
    if let Sending::Unsafe { handle } = how {
        (message.variable, message.handle) = (Some(value), transfer::begin(world, handle));
    } else {
        message.words = world.memory().read(value, world.manifest().types.size(ty)).collect();
    }
    world.note(|| Event::Sent { to, ty, words: message.words.clone() });
    if how == Sending::Synchronous {
        message.sender = Some(me);
        world.block(me, State::Send, to);
    }
    let mail = world.mail_mut();
    let wanted = |(at, receiver): (usize, &Receiver)| {
        receiver.wants.iter().find(|want| want.admits(receiver.endpoint, &message)).map(|&want| (at, want))
    };
    if let Some((at, want)) = mail.receivers.iter().enumerate().find_map(wanted) {
        let receiver = mail.receivers.remove(at);
        return transfer::matched(world, me, message, receiver, want);
    }
    let bytes = 8 * message.words.len();
    mail.queues.entry((to, from)).or_default().push_back(message);
    if how != Sending::Synchronous && is_full(mail.length((to, from)), bytes) {
        world.block(me, State::HeldBack, to);
    }
    Ok(())
}

fn is_full(messages: usize, bytes_each: usize) -> bool {
    messages >= HOLD_BACK || messages * bytes_each >= HOLD_BACK_BYTES
}

/// Takes one of the `count` open alternatives in `table`. A plain `receive` is a `select` with one.
pub fn select(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    table: Address,
    count: Word,
    variable: Address,
) -> Result<(), Fault> {
    let memory = world.memory();
    let (mut wants, mut free) = (Vec::new(), Vec::new());
    for position in 0..count {
        let [low, high, ty] = [0, 8, 16].map(|offset| memory.get(table + 8 + position * ALTERNATIVE_BYTES + offset));
        if ty == NOTHING { free.push(position) } else { wants.push(Want { position, low, high, ty: ty as TypeId }) }
    }
    let endpoint = world.task(me).endpoint.into();
    if (wants.is_empty() || !free.is_empty()) && world.mail().oldest(endpoint, &wants).is_none() {
        let chosen = match free.len() {
            0 => NOTHING,
            1 => free[0],
            many => free[world.choose(many as u64 - 1) as usize],
        };
        memory.set(table, chosen);
        return Ok(());
    }
    world.block(me, State::Receive, 0);
    let (variable, waiter, table) = (Some(variable), Some(me), Some(table));
    let receiver = Receiver { stamp: stamp(world, me), endpoint, site, wants, variable, handle: None, waiter, table };
    post(world, me, receiver)
}

pub fn start_receive(
    world: &mut impl World,
    me: Pid,
    site: SiteId,
    (low, high): (Word, Word),
    variable: Address,
    handle: Option<Address>,
) -> Result<(), Fault> {
    let wants = vec![Want { position: 0, low, high, ty: world.manifest().site(site).ty }];
    let (stamp, endpoint, handle) = (stamp(world, me), world.task(me).endpoint.into(), transfer::begin(world, handle));
    post(
        world,
        me,
        Receiver { stamp, endpoint, site, wants, variable: Some(variable), handle, waiter: None, table: None },
    )
}

fn post(world: &mut impl World, me: Pid, receiver: Receiver) -> Result<(), Fault> {
    let mail = world.mail_mut();
    let Some((key, want)) = mail.oldest(receiver.endpoint, &receiver.wants) else {
        mail.receivers.push(receiver);
        return Ok(());
    };
    let length = mail.length(key);
    let queue = mail.queues.get_mut(&key).expect("`oldest` found it");
    let was_full = is_full(length, queue.front().map_or(0, |first| 8 * first.words.len()));
    let message = queue.pop_front().expect("empty queues are removed");
    if queue.is_empty() {
        mail.queues.remove(&key);
    }
    if was_full {
        for pid in 1..=world.last_pid() {
            let task = world.task(pid);
            if task.state == State::HeldBack && (task.object, task.endpoint.into()) == key {
                world.wake(pid);
            }
        }
    }
    transfer::matched(world, me, message, receiver, want)
}

/// How many messages wait in a channel.
pub(crate) fn waiting_in(world: &mut impl World, channel: Address) -> Word {
    let mail = world.mail();
    let count: usize = mail.queues.range((!channel, 0)..=(!channel, Word::MAX)).map(|(&key, _)| mail.length(key)).sum();
    world.note(|| Event::Value(count as Word));
    count as Word
}

/// Drops what is still queued for the channels and queues of a routine that is about to return, and the receives on them.
pub fn discard(world: &mut impl World, start: Address, size: Word) {
    let is_gone = |peer: Word| peer < 0 && (start..start + size).contains(&!peer);
    let mail = world.mail_mut();
    mail.queues.retain(|&(to, _), _| !is_gone(to));
    mail.fifos.retain(|&address, _| !is_gone(!address));
    mail.receivers.retain(|receiver| !receiver.wants.iter().all(|want| is_gone(want.low)));
}

/// Dates one end of a transfer, and makes all that its process did so far precede the transfer.
fn stamp(world: &mut impl World, me: Pid) -> Word {
    world.changed();
    world.mail_mut().stamps += 1;
    let stamp = world.mail().stamps;
    world.note(|| Event::Release { pid: me, link: Link::Post(stamp) });
    stamp
}

impl Want {
    /// The keys of the queues that this takes from.
    fn keys(&self, endpoint: Word) -> std::ops::RangeInclusive<(Word, Word)> {
        match self.low {
            ..0 => (self.low, 0)..=(self.low, Word::MAX),
            _ => (endpoint, self.low)..=(endpoint, self.high),
        }
    }

    fn admits(&self, endpoint: Word, message: &Message) -> bool {
        self.keys(endpoint).contains(&(message.to, message.from))
    }
}

impl Mail {
    /// The queue whose first message was sent earliest, among those wanted.
    fn oldest(&self, endpoint: Word, wants: &[Want]) -> Option<((Word, Word), Want)> {
        let possible = wants.iter().filter(|want| want.low <= want.high);
        let heads = possible.flat_map(|&want| self.queues.range(want.keys(endpoint)).map(move |queue| (queue, want)));
        heads.min_by_key(|((_, queue), _)| queue[0].stamp).map(|((&key, _), want)| (key, want))
    }

    fn length(&self, key: (Word, Word)) -> usize {
        self.queues[&key].len() + self.unseen.get(&key).unwrap_or(&0)
    }

    /// When the oldest message of an endpoint was sent, and its place among those that receive.
    #[cfg(feature = "steps")]
    pub(crate) fn traces_of(&self, endpoint: Word) -> (Option<Word>, Option<usize>) {
        let own = self.queues.iter().filter(|((_, from), _)| *from == endpoint);
        (own.map(|(_, queue)| queue[0].stamp).min(), self.receivers.iter().position(|it| it.endpoint == endpoint))
    }

    /// For processes that change places. None of them is a destination, and there are no unsafe transfers.
    #[cfg(feature = "steps")]
    pub(crate) fn rename(
        &mut self,
        pid: impl Fn(Pid) -> Pid,
        endpoint: impl Fn(Word) -> Word,
        address: impl Fn(Address) -> Address,
    ) {
        for ((to, from), mut queue) in std::mem::take(&mut self.queues) {
            queue.iter_mut().for_each(|it| (it.from, it.sender) = (endpoint(from), it.sender.map(&pid)));
            self.queues.insert((to, endpoint(from)), queue);
        }
        for it in &mut self.receivers {
            (it.endpoint, it.waiter) = (endpoint(it.endpoint), it.waiter.map(&pid));
            (it.variable, it.table) = (it.variable.map(&address), it.table.map(&address));
        }
        for it in &mut self.offers {
            (it.pid, it.server, it.endpoint) = (pid(it.pid), pid(it.server), endpoint(it.endpoint));
            (it.table, it.message) = (address(it.table), address(it.message));
        }
    }

    pub(crate) fn messages_mut(&mut self) -> impl Iterator<Item = &mut Message> {
        self.queues.values_mut().flatten().chain(self.transfers.iter_mut().map(|transfer| &mut transfer.message))
    }

    /// The destination, sender and length of every queue that holds messages.
    pub fn queues(&self) -> impl Iterator<Item = (Word, Word, usize)> {
        self.queues.keys().map(|&(to, from)| (to, from, self.length((to, from))))
    }

    /// The ranges of peers that a process waits to receive from.
    pub fn sources_of(&self, pid: Pid) -> impl Iterator<Item = (Word, Word)> {
        let own = self.receivers.iter().filter(move |receiver| receiver.waiter == Some(pid));
        own.flat_map(|receiver| receiver.wants.iter().map(|want| (want.low, want.high)))
    }

    pub fn is_empty(&self) -> bool {
        let has_no_messages = self.queues.is_empty() && self.receivers.is_empty() && self.transfers.is_empty();
        has_no_messages && self.offers.is_empty() && self.fifos.is_empty()
    }
}

/// Writes only the orders that a program could observe, so that equal mail is equal bytes.
impl Wire for Mail {
    fn put(&self, bytes: &mut Vec<u8>) {
        let mut messages: Vec<Message> = self.queues.values().flatten().cloned().collect();
        let (mut receivers, mut transfers) = (self.receivers.clone(), self.transfers.clone());
        // A `select` can compare the ages of a channel's messages with those of any other.
        let channels = messages.iter().any(|message| message.to < 0);
        messages.sort_by_key(|message| (if channels { 0 } else { message.to }, message.stamp));
        if receivers.iter().flat_map(|receiver| &receiver.wants).all(|want| want.low >= 0) {
            receivers.sort_by_key(|receiver| receiver.endpoint);
        }
        transfers.sort_by_key(|transfer| transfer.courier);
        messages.iter_mut().zip(1..).for_each(|(message, stamp)| message.stamp = stamp);
        receivers.iter_mut().for_each(|receiver| receiver.stamp = 0);
        transfers.iter_mut().for_each(|transfer| (transfer.message.stamp, transfer.receiver.stamp) = (0, 0));
        messages.put(bytes);
        receivers.put(bytes);
        transfers.put(bytes);

        let mut offers = self.offers.clone();
        offers.sort_by_key(|offer| offer.pid);
        offers.put(bytes);
        (self.fifos.len() as Word).put(bytes);
        for (address, Fifo { width, words }) in &self.fifos {
            [*address, *width as Word, words.len() as Word].iter().chain(words).for_each(|word| word.put(bytes));
        }
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let messages = Vec::<Message>::take(bytes);
        let (receivers, transfers) = (Wire::take(bytes), Wire::take(bytes));
        let (offers, stamps) = (Wire::take(bytes), messages.len() as Word);
        let mut mail = Mail { receivers, transfers, offers, stamps, ..Mail::default() };
        for _ in 0..Word::take(bytes) {
            let [address, width, count] = std::array::from_fn(|_| Word::take(bytes));
            let words = (0..count).map(|_| Word::take(bytes)).collect();
            mail.fifos.insert(address, Fifo { width: width as usize, words });
        }
        for message in messages {
            mail.queues.entry((message.to, message.from)).or_default().push_back(message);
        }
        mail
    }
}
