//! Says in words what a step did.

use super::machine::{Machine, Moved};
use super::{Action, Point};
use crate::Word;
use crate::failure::Status;
use crate::manifest::{SiteId, one_line};
use crate::routines::Routine;
use crate::rules::rendezvous::Role;
use crate::rules::section::{self, Way};
use crate::rules::{Event, Link, Manner, Pid, State, World};
use crate::types::{Type, TypeId};
use crate::value::Value;
use crate::waits::{entry_name, list, monitor_name, object_name, on_port, peer_name, wait_of};

/// The most writes of one `< >` that are listed.
const LISTED: usize = 4;

/// The machine has just taken the step at `point`. `name` gives the names that processes had, even if they have
/// ended, and `printed` is the step's output.
pub fn narrate(
    machine: &Machine,
    pid: Pid,
    point: Option<&Point>,
    moved: Moved,
    printed: &str,
    name: &impl Fn(Pid) -> String,
) -> String {
    let mut text = point.map_or(String::new(), |point| own_action(machine, pid, point, printed));
    for event in &machine.events {
        if let Event::Delivered { from, to, ty, words } = event {
            let (value, from, to) = (shown(machine, *ty, words), peer_name(machine, *from), peer_name(machine, *to));
            match point.map(|point| point.action) {
                None => text = format!("moves {value} from {from} to {to}"),
                Some(Action::Runtime(Routine::Select)) => text = format!("receives {value} from {from}"),
                _ => text += ", who receives it",
            }
        }
    }
    let woken = machine.events.iter().filter_map(|event| {
        if let Event::Woke { by, pid: woken } = event { (*by == pid).then(|| name(*woken)) } else { None }
    });
    let woken: Vec<String> = woken.collect();
    if !woken.is_empty()
        && matches!(
            point.map(|it| it.action),
            Some(Action::Runtime(
                Routine::SemaphoreSignal
                    | Routine::SemaphoreSignalAny
                    | Routine::Signal
                    | Routine::SignalAny
                    | Routine::Wait
                    | Routine::Leave
                    | Routine::AwaitSignal
                    | Routine::AwaitAny
                    | Routine::Answer
            ))
        )
    {
        text += &format!("; {} resumes", list(&woken));
    }
    match moved {
        Moved::Failed(_, fault) if fault.status() != Status::MutualExclusion => {
            format!("{text}{}fails: {}", if text.is_empty() { "" } else { ", and " }, fault.message(machine))
        }
        _ => text,
    }
}

fn shown(machine: &Machine, ty: TypeId, words: &[Word]) -> String {
    Value::decode(machine.manifest(), ty, words).brief()
}

/// A variable's name and value.
fn accessed(machine: &Machine, site: SiteId, address: Word, value: Word) -> (String, String) {
    let name = object_name(machine, address).unwrap_or_else(|| machine.manifest().text(site));
    (name, shown(machine, machine.manifest().site(site).ty, &[value]))
}

fn own_action(machine: &Machine, pid: Pid, point: &Point, printed: &str) -> String {
    let source = machine.manifest().text(point.site);
    let is_queue =
        |site: SiteId| matches!(machine.manifest().types[machine.manifest().site(site).ty], Type::Queue { .. });
    let accesses = |writes: bool| {
        machine.events.iter().filter_map(move |event| match *event {
            Event::Access { pid: own, site, address, value, write, manner, .. }
                if own == pid && write == writes && manner != Manner::Watching && !is_queue(site) =>
            {
                Some(accessed(machine, site, address, value))
            }
            _ => None,
        })
    };
    let writes =
        || accesses(true).take(LISTED).map(|(name, value)| format!("{name} := {value}")).collect::<Vec<_>>().join("; ");
    match point.action {
        Action::Read => {
            accesses(false).next().map_or(format!("reads {source}"), |(name, value)| format!("reads {name} = {value}"))
        }
        Action::Write => writes(),
        Action::Atomic | Action::Await => {
            let reads = accesses(false)
                .take(LISTED)
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", ");
            match (reads.is_empty(), writes()) {
                (true, writes) if writes.is_empty() => source,
                (true, writes) => format!("< {writes} >"),
                (false, writes) if writes.is_empty() => format!("< reads {reads} >"),
                (false, writes) => format!("< reads {reads}; {writes} >"),
            }
        }
        Action::Count => accesses(true).next().map_or(source, |(name, value)| format!("{name} gives {value}")),
        Action::Check => format!("checks {source}"),
        Action::Runtime(Routine::Choose) if let Some(text) = meeting(machine) => text,
        Action::Runtime(routine) => runtime_action(machine, pid, routine, point.site, printed),
        Action::Idle | Action::None => "goes round its loop".into(),
    }
}

fn meeting(machine: &Machine) -> Option<String> {
    machine.events.iter().find_map(|event| {
        let Event::Met { role, with, port, ty, words } = event else { return None };
        let (value, partner, on) = (shown(machine, *ty, words), peer_name(machine, *with), on_port(machine, *port));
        Some(match role {
            Role::Send => format!("sends {value} to {partner}{on}, who receives it"),
            Role::Receive => format!("receives {value} from {partner}{on}"),
            Role::Call => format!("calls `{}` of {partner}, who accepts it", entry_name(machine, *port)),
            _ => format!("accepts `{}` from {partner}", entry_name(machine, *port)),
        })
    })
}

/// The value that a step has pushed or popped.
fn carried(machine: &Machine) -> Option<String> {
    let value =
        |event: &Event| if let Event::Carried { ty, words } = event { Some(shown(machine, *ty, words)) } else { None };
    machine.events.iter().find_map(value)
}

fn runtime_action(machine: &Machine, pid: Pid, routine: Routine, site: SiteId, printed: &str) -> String {
    let source = machine.manifest().text(site);
    let is_blocked = pid <= machine.last_pid
        && !matches!(machine.task(pid).state, State::Free | State::Ready | State::Failing | State::Join | State::Held);
    let object = machine.events.iter().find_map(|event| match event {
        Event::Acquire { link: Link::Object(address), .. } | Event::Release { link: Link::Object(address), .. } => {
            Some(*address)
        }
        _ => None,
    });
    // In the program's own word, and with the semaphore's index worked out.
    let operation = |canonical: &str| {
        let own = source
            .split_once('(')
            .map(|it| it.0.trim())
            .filter(|word| word.chars().all(|it| it.is_alphabetic() || it == '_'));
        Some(format!("{}({})", own.unwrap_or(canonical), object_name(machine, object?)?))
    };
    let monitor = || object.map_or(String::new(), |address| monitor_name(machine, address));
    let result =
        machine.events.iter().find_map(|event| if let Event::Value(value) = event { Some(*value) } else { None });
    let left = machine.events.iter().find_map(|event| if let Event::Left(way) = event { Some(*way) } else { None });
    let sent = machine.events.iter().find_map(|event| match event {
        Event::Sent { to, words, .. } if words.is_empty() => {
            Some(format!("starts to send to {}", peer_name(machine, *to)))
        }
        Event::Sent { to, ty, words } => {
            Some(format!("sends {} to {}", shown(machine, *ty, words), peer_name(machine, *to)))
        }
        _ => None,
    });
    match (routine, sent) {
        (_, Some(sent)) => sent + if is_blocked { ", and waits" } else { "" },
        (Routine::Signal | Routine::SignalAny, _) if is_blocked => format!("{source}, and {}", wait_of(machine, pid)),
        _ if is_blocked => wait_of(machine, pid),
        (Routine::SemaphoreWait, _) => operation("sem_wait").map_or(source, |call| format!("passes {call}")),
        (Routine::SemaphoreSignal, _) => operation("sem_signal").unwrap_or(source),
        (Routine::Enter, _) => format!("enters {}", source.trim_end_matches("()")),
        (Routine::Leave, _) => format!("leaves {}", monitor()),
        (Routine::EnterSection, _) => match section::party(machine.task(pid)) {
            (Way::Critical, _) => "enters critical section".into(),
            (Way::Reading, _) => "starts reading".into(),
            (Way::Writing, _) => "starts writing".into(),
            (Way::InGroup, group) => {
                format!("enters with group {}", shown(machine, machine.manifest().site(site).ty, &[group]))
            }
        },
        (Routine::LeaveSection, _) => match left.unwrap_or(Way::Critical) {
            Way::Critical => "leaves critical section".into(),
            Way::Reading => "stops reading".into(),
            Way::Writing => "stops writing".into(),
            Way::InGroup => "leaves its group's section".into(),
        },
        (Routine::Returned, _) => format!("returns from {}", source.trim_end_matches("()")),
        (Routine::Remainder, _) => "leaves remainder section".into(),
        (Routine::Print, _) => format!("prints \"{}\"", one_line(printed)),
        (Routine::Activity, _) => one_line(printed),
        (Routine::Select, _) => "finds no message in `select`".into(),
        (Routine::Choose, _) => "finds no partner".into(),
        (Routine::TimeOut, _) if result == Some(1) => "times out".into(),
        (Routine::TimeOut, _) => "goes on before its timeout".into(),
        (Routine::Answer, _) => "ends its `accept`".into(),
        (Routine::Push, _) => carried(machine).map_or(source.clone(), |value| format!("{source} adds {value}")),
        (Routine::Pop, _) => carried(machine).map_or(source.clone(), |value| format!("{source} gives {value}")),
        (Routine::CountValues | Routine::CountMessages, _) => format!("{source} finds {} there", result.unwrap_or(0)),
        _ => result.map_or(source.clone(), |value| {
            format!("{source} gives {}", shown(machine, machine.manifest().site(site).ty, &[value]))
        }),
    }
}
