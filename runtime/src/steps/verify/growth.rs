//! Finds what keeps a search from ending. A value is said to grow only if some run is seen to take it on and on, past
//! every bound that the program names.

use std::collections::BTreeMap;

use crate::Word;
use crate::input::Input;
use crate::memory::Address;
use crate::rules::World;
use crate::rules::fifo::Fifo;
use crate::steps::machine::Moved;
use crate::steps::schedule::Move;
use crate::steps::{Executable, Machine, stuck};
use crate::types::Type;
use crate::value::words_of;
use crate::waits::{object_name, peer_name};

/// A run goes on by repeating this many of its last moves, or by letting all processes take turns.
const TAILS: [usize; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 48];
/// The moves in each of the three stretches of a first trial, and of the one that confirms it.
const TRIAL_MOVES: usize = 500;
const LONG_MOVES: usize = 30_000;
const NAMED: usize = 4;

#[derive(Default)]
pub struct Growth {
    /// The largest size that each has reached.
    found: BTreeMap<Quantity, u64>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Quantity {
    kind: QuantityKind,
    name: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum QuantityKind {
    Queue,
    Semaphore(Address),
    Value,
}

/// A bound on the queues, and on the semaphores that grow.
#[derive(Clone)]
pub struct Backlog {
    pub most: u64,
    has_queues: bool,
    semaphores: Vec<Address>,
}

impl Backlog {
    pub fn is_exceeded(&self, machine: &Machine) -> bool {
        let messages = machine.mail.queues().map(|(.., length)| length);
        let mut lengths = messages.chain(machine.mail.fifos.values().map(Fifo::length));
        self.has_queues && lengths.any(|length| length as u64 > self.most)
            || self.semaphores.iter().any(|&at| machine.memory().get(at) as u64 > self.most)
    }

    pub fn describe(&self) -> String {
        let plural = if self.most == 1 { "" } else { "s" };
        let queues = self.has_queues.then(|| format!("up to {} message{plural} waiting", self.most));
        let units = (!self.semaphores.is_empty()).then(|| format!("up to {} unit{plural} in a semaphore", self.most));
        Vec::from_iter(queues.into_iter().chain(units)).join(" and ")
    }
}

impl Growth {
    /// Tries to go on from the end of each of some runs.
    pub fn of(executable: &'static Executable, input: &Input, runs: &[Vec<Move>]) -> Growth {
        let (mut growth, mut machine) = (Growth::default(), Machine::new(executable, input));
        for run in runs {
            machine.boot(stuck::FUEL as u64);
            if !repeat(&mut machine, run, run.len()) {
                continue;
            }
            let start = machine.save();
            let in_turn = Vec::from_iter(machine.pids().map(|pid| Move { pid, choices: Vec::new() }));
            let tails = TAILS.iter().filter_map(|&length| run.get(run.len().checked_sub(length)?..));
            for moves in tails.chain([&in_turn[..]]).chain(in_turn.chunks(1).take(TAILS.len())) {
                machine.restore(&start);
                if grown(&mut machine, moves, TRIAL_MOVES).keys().any(|it| !growth.found.contains_key(it)) {
                    growth.confirm(grown(&mut machine, moves, LONG_MOVES), executable.largest_bound);
                }
            }
        }
        growth
    }

    /// A queue has no bound of its own, but a value that is on its way to one may yet stop the sender.
    fn confirm(&mut self, grown: BTreeMap<Quantity, u64>, largest_bound: u64) {
        let may_stop = grown.iter().any(|(it, &size)| it.kind == QuantityKind::Value && size <= largest_bound);
        let is_beyond = |it: &Quantity, size: u64| size > largest_bound || it.kind != QuantityKind::Value && !may_stop;
        self.found.extend(grown.into_iter().filter(|(it, size)| is_beyond(it, *size)));
    }

    pub fn names(&self) -> Vec<String> {
        self.found.iter().take(NAMED).map(|(it, size)| format!("{} (one run takes it to {size})", it.name)).collect()
    }

    /// Nothing unless a queue or a semaphore grows.
    pub fn backlog(&self) -> Option<Backlog> {
        let kinds = || self.found.keys().map(|quantity| quantity.kind);
        let has_queues = kinds().any(|kind| kind == QuantityKind::Queue);
        let semaphores =
            kinds().filter_map(|kind| if let QuantityKind::Semaphore(at) = kind { Some(at) } else { None });
        let backlog = Backlog { most: 0, has_queues, semaphores: semaphores.collect() };
        (has_queues || !backlog.semaphores.is_empty()).then_some(backlog)
    }
}

/// Passes over the moves that cannot be taken. Says whether the run has not failed.
fn repeat(machine: &mut Machine, moves: &[Move], count: usize) -> bool {
    machine.context.fuel = 64 * stuck::FUEL;
    for Move { pid, choices } in moves.iter().cycle().take(count) {
        machine.choices.script.clone_from(choices);
        if machine.can_move(*pid) && matches!(machine.step(*pid), Moved::Failed(..) | Moved::OutOfFuel) {
            return false;
        }
    }
    true
}

/// What has grown in each of three stretches, with its size at the end. Nothing if a semaphore or a queue is being
/// used up meanwhile, since the run cannot go on like that.
fn grown(machine: &mut Machine, moves: &[Move], stretch: usize) -> BTreeMap<Quantity, u64> {
    let mut before = measure(machine);
    let mut growing = before.clone();
    let mut falling = Vec::from_iter(before.keys().filter(|it| it.kind != QuantityKind::Value).cloned());
    for number in 0..3 {
        if !repeat(machine, moves, stretch.next_multiple_of(moves.len().max(1))) {
            return BTreeMap::new();
        }
        let mut now = measure(machine);
        let earlier = std::mem::replace(&mut before, now.clone());
        falling.retain(|it| now.get(it) < earlier.get(it));
        now.retain(|it, size| *size > earlier.get(it).map_or(1, |&earlier| earlier + 1));
        now.retain(|it, _| number == 0 || growing.contains_key(it));
        growing = now;
        if growing.is_empty() {
            break;
        }
    }
    if falling.is_empty() { growing } else { BTreeMap::new() }
}

fn measure(machine: &Machine) -> BTreeMap<Quantity, u64> {
    let (manifest, executable) = (machine.manifest(), machine.executable);
    let mut sizes = BTreeMap::new();
    let mut note = |kind: QuantityKind, name: String, size: u64| {
        let most = sizes.entry(Quantity { kind, name }).or_default();
        *most = size.max(*most);
    };

    let mut variable = |name: &str, ty: u32, offset: Word| {
        let is_bounded =
            manifest.types.contains(ty, &|ty| matches!(ty, Type::Boolean | Type::Real | Type::Range { .. }));
        let words = &machine.buffer.globals()[offset as usize / 8..];
        if let Type::Semaphore { .. } = manifest.types[ty] {
            note(QuantityKind::Semaphore(offset), format!("`{name}`"), words[0].unsigned_abs());
        } else if manifest.types.is_data(ty) && !is_bounded {
            let most = words[..words_of(manifest, ty)].iter().map(|word| word.unsigned_abs()).max();
            note(QuantityKind::Value, format!("`{name}`"), most.unwrap_or(0));
        }
    };
    manifest.data_globals().for_each(|global| variable(&global.name, global.ty, global.offset));
    manifest.each_part(&|ty| matches!(ty, Type::Semaphore { .. } | Type::Monitor { .. }), &mut |name, ty, offset| {
        variable(name, ty, offset);
        for field in manifest.types.fields(ty) {
            variable(&format!("{name}.{}", field.name), field.ty, offset + field.offset);
        }
    });

    for (to, from, length) in machine.mail.queues() {
        let name = format!("the queue of messages from {} to {}", peer_name(machine, from), peer_name(machine, to));
        note(QuantityKind::Queue, name, length as u64);
    }
    for (&address, fifo) in &machine.mail.fifos {
        let name = object_name(machine, address).map_or("a queue".into(), |name| format!("the queue `{name}`"));
        note(QuantityKind::Queue, name, fifo.length() as u64);
    }
    note(QuantityKind::Value, "the number of processes".into(), machine.pids().count() as u64);
    for pid in machine.pids() {
        let (name, words) = (&manifest.processes[machine.task(pid).kind as usize].name, machine.buffer.words(pid));
        note(QuantityKind::Value, format!("the depth of calls in {name}"), machine.buffer.frames(pid).count() as u64);
        for (point, frame) in machine.buffer.frames(pid).take(NAMED) {
            for &(offset, local) in &executable.locals[point] {
                let (local, size) =
                    (&executable.variables[local as usize], words[frame + offset as usize / 8].unsigned_abs());
                if !local.is_empty() {
                    note(QuantityKind::Value, format!("`{local}` in {name}"), size);
                }
            }
        }
    }
    sizes
}
