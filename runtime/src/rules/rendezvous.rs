//! Rendezvous, in which each side waits for the other, and the guarded choice among several.
//!
//! A process makes *offers*. If one fits an offer of another process, the two meet. Otherwise they stand until a
//! partner comes, and the rest are then withdrawn. Offers have no order: any that fits may be taken.

use super::mail::NOTHING;
use super::{Event, Link, Pid, State, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::types::{INTEGER, REAL, TypeId, UNKNOWN};
use crate::wire::wire;

/// The table of a choice starts with the position of the alternative taken, or [`NOTHING`]. Each open alternative
/// follows as its role, its lowest and highest peer, its port and its type. A timeout has its time as its peer.
pub const OFFER_BYTES: Word = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Send,
    Receive,
    /// Sends, and waits on for a reply of the same type.
    Call,
    Accept,
    /// It needs no partner, and so is always ready.
    Alone,
    /// Taken if none is ready.
    Otherwise,
    /// May be taken at any time while none is ready.
    Timeout,
    /// Lets the process be dismissed, as a server is.
    Terminate,
    /// Taken if no other is open.
    Closed,
}

impl Role {
    const ALL: [Role; 9] = {
        use Role::*;
        [Send, Receive, Call, Accept, Alone, Otherwise, Timeout, Terminate, Closed]
    };

    pub fn needs_partner(self) -> bool {
        matches!(self, Role::Send | Role::Receive | Role::Call | Role::Accept)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub pid: Pid,
    pub endpoint: Word,
    pub site: SiteId,
    pub role: Role,
    pub low: Word,
    pub high: Word,
    /// An index into the manifest's strings.
    pub port: Word,
    pub ty: TypeId,
    pub position: Word,
    /// Whether the process's earlier offers go first.
    pub is_ordered: bool,
    pub table: Address,
    /// Where its message lies, or is to be put.
    pub message: Address,
    /// For a call that has been accepted: by whom, and how many calls that one serves with it.
    pub server: Pid,
    pub depth: u32,
}

wire!(enum Role {
    0 Send {}, 1 Receive {}, 2 Call {}, 3 Accept {}, 4 Alone {}, 5 Otherwise {}, 6 Timeout {}, 7 Terminate {}, 8 Closed {}
});
wire!(struct Offer { pid, endpoint, site, role, low, high, port, ty, position, is_ordered, table, message, server, depth });

/// The open alternatives, as compiled code has laid them out.
pub(crate) struct Choice {
    pub table: Address,
    pub count: Word,
    /// Each alternative has `stride` bytes here.
    pub messages: Address,
    pub stride: Word,
    pub is_ordered: bool,
}

/// Takes an alternative, or waits for one. With a timeout the offers stand while the process goes on: the result is
/// then how long it is to sleep before it calls [`withdraw`], and otherwise [`NOTHING`].
pub(crate) fn choose(world: &mut impl World, me: Pid, site: SiteId, choice: Choice) -> Result<Word, Fault> {
    let own = Vec::from_iter((0..choice.count).map(|position| offer_at(world, me, site, &choice, position)));
    own.iter().try_for_each(|offer| check_partner(world, offer))?;
    let ready = ready_among(world, &own);
    if !ready.is_empty() {
        let chosen = if ready.len() == 1 { 0 } else { world.choose(ready.len() as u64 - 1) as usize };
        let (offer, partner) = ready[chosen];
        world.memory().set(choice.table, offer.position);
        partner.map_or(Ok(()), |partner| meet(world, offer, partner))?;
        return Ok(NOTHING);
    }

    let with = |role: Role| own.iter().filter(move |offer| offer.role == role);
    let are_all_closed = with(Role::Closed).count() == own.len();
    let last_resort = with(Role::Otherwise).chain(with(Role::Closed).filter(|_| are_all_closed)).next();
    if last_resort.is_some() || are_all_closed {
        world.memory().set(choice.table, last_resort.map_or(NOTHING, |offer| offer.position));
        return Ok(NOTHING);
    }

    world.changed();
    world.note(|| Event::Release { pid: me, link: Link::Meeting(me) });
    world.mail_mut().offers.extend(own.iter().filter(|offer| offer.role.needs_partner()));
    if let Some(timeout) = with(Role::Timeout).min_by_key(|offer| offer.low) {
        world.memory().set(choice.table, timeout.position);
        return Ok(timeout.low.max(0));
    }
    let may_end = with(Role::Terminate).next().is_some();
    world.block(me, if may_end { State::Terminable } else { State::Rendezvous }, 0);
    Ok(NOTHING)
}

fn offer_at(world: &impl World, pid: Pid, site: SiteId, choice: &Choice, position: Word) -> Offer {
    let &Choice { table, messages, stride, is_ordered, .. } = choice;
    let row = table + 8 + position * OFFER_BYTES;
    let [role, low, high, port, ty] = [0, 8, 16, 24, 32].map(|offset| world.memory().get(row + offset));
    let (role, ty, message) = (Role::ALL[role as usize], ty as TypeId, messages + position * stride);
    let endpoint = world.task(pid).endpoint.into();
    Offer { pid, endpoint, site, role, low, high, port, ty, position, is_ordered, table, message, server: 0, depth: 0 }
}

/// A channel joins one sender with one receiver, and a call needs a process to take it.
fn check_partner(world: &impl World, offer: &Offer) -> Result<(), Fault> {
    let is_rival = |other: &&Offer| offer.low < 0 && (other.role, other.low) == (offer.role, offer.low);
    if let Some(rival) = world.mail().offers.iter().find(is_rival) {
        let values = [offer.low, rival.pid.into(), (offer.role == Role::Send).into()];
        return Err(Fault::new(FaultKind::ChannelInUse, offer.site, &values));
    }
    if offer.role == Role::Call && world.pids().all(|pid| Word::from(world.task(pid).endpoint) != offer.low) {
        return Err(Fault::new(FaultKind::NoCallee, offer.site, &[offer.low]));
    }
    Ok(())
}

/// The ways to go on at once, each with its partner if it needs one.
fn ready_among(world: &impl World, own: &[Offer]) -> Vec<(Offer, Option<Offer>)> {
    let mut ready = Vec::new();
    for &offer in own {
        let mut partners = Vec::from_iter(world.mail().offers.iter().filter(|other| offer.fits(other)));
        partners.sort_by_key(|partner| partner.pid);
        partners.dedup_by(|later, earlier| later.pid == earlier.pid && later.is_ordered);
        ready.extend(partners.into_iter().map(|&partner| (offer, Some(partner))));
        ready.extend((offer.role == Role::Alone).then_some((offer, None)));
        if offer.is_ordered && !ready.is_empty() {
            break;
        }
    }
    ready
}

impl Offer {
    fn fits(&self, other: &Offer) -> bool {
        let (giver, taker) = self.with(other);
        let are_joined = match (giver.role, taker.role) {
            (Role::Send, Role::Receive) if giver.low < 0 => giver.low == taker.low,
            (Role::Send, Role::Receive) => {
                giver.low == taker.endpoint && (taker.low..=taker.high).contains(&giver.endpoint)
            }
            (Role::Call, Role::Accept) => giver.low == taker.endpoint && giver.server == 0,
            _ => false,
        };
        are_joined && giver.port == taker.port
    }

    /// The one that sends or calls comes first.
    fn with<'o>(&'o self, other: &'o Offer) -> (&'o Offer, &'o Offer) {
        if matches!(self.role, Role::Send | Role::Call) { (self, other) } else { (other, self) }
    }
}

fn meet(world: &mut impl World, own: Offer, partner: Offer) -> Result<(), Fault> {
    let (&giver, &taker) = own.with(&partner);
    world.changed();
    world.memory().set(partner.table, partner.position);
    withdraw(world, partner.pid);
    world.note(|| Event::Acquire { pid: own.pid, link: Link::Meeting(partner.pid) });
    inform(world, own.pid, partner.pid);
    let (memory, size) = (world.memory(), world.manifest().types.size(giver.ty));
    let words = || memory.read(giver.message, size).collect();
    world.note(|| Event::Met { role: own.role, with: partner.endpoint, port: own.port, ty: giver.ty, words: words() });

    if giver.role == Role::Call {
        let depth = served_by(world, taker.pid).map_or(0, |outer| outer.depth) + 1;
        world.mail_mut().offers.push(Offer { server: taker.pid, depth, ..giver });
        world.block(giver.pid, State::Rendezvous, 0);
    } else {
        copy(world, (giver.message, giver.ty), (taker.message, taker.ty), taker.site, giver.endpoint)?;
    }
    // One that waits out a timeout is not blocked.
    if partner.role != Role::Call && matches!(world.task(partner.pid).state, State::Rendezvous | State::Terminable) {
        world.wake(partner.pid);
    }
    Ok(())
}

/// Makes all that one process has done precede what another does next.
fn inform(world: &mut impl World, from: Pid, to: Pid) {
    world.note(|| Event::Release { pid: from, link: Link::Meeting(from) });
    world.note(|| Event::Acquire { pid: to, link: Link::Meeting(from) });
}

/// A receiver that has no type throws the message away.
fn copy(
    world: &impl World,
    (from, given): (Address, TypeId),
    (to, wanted): (Address, TypeId),
    site: SiteId,
    sender: Word,
) -> Result<(), Fault> {
    let (types, memory) = (&world.manifest().types, world.memory());
    if !types.fits(given, wanted) {
        return Err(Fault::new(FaultKind::MessageType, site, &[given.into(), wanted.into(), sender]));
    }
    if (types.base(given), wanted) == (INTEGER, REAL) {
        memory.set(to, (memory.get(from) as f64).to_bits() as Word);
    } else if wanted != UNKNOWN {
        memory.write(to, types.size(wanted), &Vec::from_iter(memory.read(from, types.size(given))));
    }
    Ok(())
}

/// The call that a process has accepted last, and not yet answered.
fn served_by(world: &impl World, server: Pid) -> Option<Offer> {
    world.mail().offers.iter().filter(|offer| offer.server == server).max_by_key(|offer| offer.depth).copied()
}

/// Copies the arguments of that call.
pub(crate) fn arguments(world: &mut impl World, me: Pid, site: SiteId, to: Address) -> Result<(), Fault> {
    let call = served_by(world, me).ok_or(Fault::new(FaultKind::NoCall, site, &[]))?;
    copy(world, (call.message, call.ty), (to, world.manifest().site(site).ty), site, call.endpoint)
}

/// Answers that call, and lets its caller go on.
pub(crate) fn reply(world: &mut impl World, me: Pid, site: SiteId, from: Address) -> Result<(), Fault> {
    let call = served_by(world, me).ok_or(Fault::new(FaultKind::NoCall, site, &[]))?;
    let endpoint = world.task(me).endpoint.into();
    copy(world, (from, world.manifest().site(site).ty), (call.message, call.ty), site, endpoint)?;
    world.changed();
    withdraw(world, call.pid);
    inform(world, me, call.pid);
    world.wake(call.pid);
    Ok(())
}

/// Takes back all that a process offers, and says whether there was anything.
pub(crate) fn withdraw(world: &mut impl World, pid: Pid) -> bool {
    let offers = &mut world.mail_mut().offers;
    let before = offers.len();
    offers.retain(|offer| offer.pid != pid);
    offers.len() < before
}

/// Ends the wait of a timeout, unless a partner has come meanwhile.
pub(crate) fn time_out(world: &mut impl World, me: Pid) {
    world.changed();
    let has_expired = withdraw(world, me);
    world.note(|| Event::Value(has_expired.into()));
}
