//! Says in words who waits for what.

use crate::Word;
use crate::memory::Address;
use crate::rules::mail::HOLD_BACK;
use crate::rules::rendezvous::{Offer, Role};
use crate::rules::{Pid, State, World};
use crate::types::Type;

/// Beyond this many, waiting processes are counted instead of listed.
const LISTED: usize = 40;

/// One line for each unfinished process, and one for a cycle of processes that wait for each other's messages.
pub fn describe(world: &impl World) -> Vec<String> {
    let line = |pid: Pid| {
        format!("{} {}, at {}", world.name(pid), wait_of(world, pid), world.manifest().place(world.task(pid).site))
    };
    let mut lines: Vec<String> = world.pids().take(LISTED).map(line).collect();
    if let more @ 1.. = world.pids().count().saturating_sub(LISTED) {
        lines.push(format!("and {more} more processes wait"));
    }
    lines.extend(message_cycle(world));
    lines
}

/// What a process that cannot go on is doing, as the rest of a sentence about it.
pub fn wait_of(world: &impl World, pid: Pid) -> String {
    let task = world.task(pid);
    let text = world.manifest().text(task.site);
    let object = || object_name(world, task.object).unwrap_or_else(|| format!("in `{text}`"));
    let monitor = || monitor_name(world, task.object);
    match task.state {
        State::Semaphore => format!("waits on semaphore {}", object()),
        State::Condition => format!("waits on condition {}", object()),
        State::Entry => format!("waits to enter monitor {}", monitor()),
        State::Urgent => format!("waits in the urgent queue of monitor {}", monitor()),
        State::Resumed => format!("was signalled and waits for its turn in monitor {}", monitor()),
        State::Automatic => format!("waits in monitor {} at `{text}`", monitor()),
        State::Await if task.object != 0 => format!("waits on semaphore {}", object()),
        State::Await => format!("waits at `{text}`"),
        State::Join => {
            let awaited =
                world.pids().filter(|&it| world.task(it).parent == pid && world.task(it).group == task.object);
            format!("waits for {} to end", list(&awaited.map(|child| world.name(child)).collect::<Vec<_>>()))
        }
        State::Send => format!("waits to send to {}", peer_name(world, task.object)),
        State::HeldBack => format!(
            "is held back, because its queue to {} is full (at most {HOLD_BACK} messages)",
            peer_name(world, task.object)
        ),
        State::Receive => format!("waits to receive from {}", sources_name(world, pid)),
        State::Transfer => format!("waits for a transfer at `{text}`"),
        State::Rendezvous => format!("waits {}", offers_name(world, pid).join(" or ")),
        State::Terminable => {
            format!("waits {}", [offers_name(world, pid), vec!["to terminate".into()]].concat().join(" or "))
        }
        State::Held => "has been named, and starts at `coend`".into(),
        State::Free | State::Ready | State::Failing | State::Courier | State::Spinning => {
            let is_endless =
                ["true", "false"].iter().any(|constant| text.trim_matches(['(', ')']).eq_ignore_ascii_case(constant));
            if is_endless { "busy-waits in an endless loop".into() } else { format!("busy-waits on `{text}`") }
        }
    }
}

/// The name of a scalar, semaphore or condition, unless it is local.
pub fn object_name(world: &impl World, address: Address) -> Option<String> {
    world.manifest().name_at(address - world.memory().globals, |_| false)
}

pub fn monitor_name(world: &impl World, address: Address) -> String {
    let offset = address - world.memory().globals;
    world.manifest().name_at(offset, |ty| matches!(ty, Type::Monitor { .. })).unwrap_or_default()
}

/// The name of a process or channel that messages go to or come from.
pub fn peer_name(world: &impl World, peer: Word) -> String {
    if peer >= 0 {
        return world.manifest().endpoint_name(peer);
    }
    object_name(world, !peer).unwrap_or_else(|| "a channel".into())
}

fn peers_name(world: &impl World, low: Word, high: Word) -> String {
    match low == high {
        true => peer_name(world, low),
        false => format!("any of {} to {}", peer_name(world, low), peer_name(world, high)),
    }
}

fn sources_name(world: &impl World, pid: Pid) -> String {
    Vec::from_iter(world.mail().sources_of(pid).map(|(low, high)| peers_name(world, low, high))).join(" or ")
}

fn offers_name(world: &impl World, pid: Pid) -> Vec<String> {
    let name = |offer: &Offer| {
        let (peer, on) = (|| peers_name(world, offer.low, offer.high), on_port(world, offer.port));
        match offer.role {
            Role::Send => format!("to send to {}{on}", peer()),
            Role::Receive => format!("to receive from {}{on}", peer()),
            Role::Call if offer.server == 0 => format!("for {} to accept `{}`", peer(), entry_name(world, offer.port)),
            Role::Call => format!("for {} to finish `{}`", peer(), entry_name(world, offer.port)),
            _ => format!("to accept `{}`", entry_name(world, offer.port)),
        }
    };
    world.mail().offers.iter().filter(|offer| offer.pid == pid).take(LISTED).map(name).collect()
}

/// Nothing if there is no port.
pub(crate) fn on_port(world: &impl World, port: Word) -> String {
    match &*world.manifest().strings[port as usize] {
        "" => String::new(),
        name => format!(" on port `{name}`"),
    }
}

/// The port of an entry starts with the name of the type of its process.
pub(crate) fn entry_name(world: &impl World, port: Word) -> &'static str {
    world.manifest().strings[port as usize].rsplit('.').next().unwrap_or_default()
}

/// One line for each queue that still holds messages.
pub fn unreceived(world: &impl World) -> Vec<String> {
    let line = |(to, from, count): (Word, Word, usize)| {
        let what = if count == 1 { "1 message".into() } else { format!("{count} messages") };
        let verb = if count == 1 { "was" } else { "were" };
        format!("{what} from {} to {} {verb} never received", peer_name(world, from), peer_name(world, to))
    };
    world.mail().queues().take(LISTED).map(line).collect()
}

fn message_cycle(world: &impl World) -> Option<String> {
    let mut awaited = std::collections::BTreeMap::new();
    for pid in world.pids() {
        let task = world.task(pid);
        let peer = match task.state {
            State::Send | State::HeldBack => Some(task.object),
            State::Rendezvous => {
                let own = Vec::from_iter(world.mail().offers.iter().filter(|offer| offer.pid == pid));
                if let [only] = own[..] { (only.low == only.high && only.low > 0).then_some(only.low) } else { None }
            }
            _ => world.mail().sources_of(pid).next().map(|(low, _)| low),
        };
        awaited.extend(peer.map(|peer| (Word::from(task.endpoint), peer)));
    }
    while let Some((start, mut next)) = awaited.pop_first() {
        let mut path = vec![start, next];
        while let Some(after) = awaited.remove(&next) {
            path.push(after);
            next = after;
        }
        if let Some(first) = path[..path.len() - 1].iter().position(|&peer| peer == next) {
            let names: Vec<_> = path[first..].iter().map(|&peer| peer_name(world, peer)).collect();
            return Some(format!("the cycle of waiting: {}", names.join(" -> ")));
        }
    }
    None
}

/// "A, B and C", with a long list cut short.
pub fn list(names: &[String]) -> String {
    match names {
        [] => "nobody".into(),
        [only] => only.clone(),
        _ if names.len() > 8 => format!("{} and {} more", names[..6].join(", "), names.len() - 6),
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}
