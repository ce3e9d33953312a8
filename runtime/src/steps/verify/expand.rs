//! Packs and unpacks states, and lists the successors of one.
//!
//! A packed state is the number of slots, the number of each slot's part, the globals with runs of zeros folded,
//! and then the input's position, the output's part, the mail and the watched calls, unless there are none.

use super::graph::{Kind, Label};
use super::parts::{Cache, EMPTY, PartId, Parts, same, standing};
use super::{Limit, Settings};
use crate::Word;
use crate::failure::Status;
use crate::routines::Routine;
use crate::rules::mail::Mail;
use crate::rules::{Pid, State, World, servers};
use crate::steps::machine::{Machine, Moved};
use crate::steps::schedule::Move;
use crate::steps::{Action, Executable, flags};
use crate::tally::Allowance;
use crate::wire::Wire;

/// The most combinations of free choices that one step may have.
const MOST_CHOICES: usize = 1 << 20;
/// The most steps in one move.
const MOST_MERGED: usize = 1 << 16;
/// Once a computation has run out of fuel the search cannot be complete, and others get this little.
const LATER_FUEL: u64 = 1 << 16;

pub enum Successor<'s> {
    State(&'s [u8]),
    Failed(Status),
    Unknown(Limit),
}

/// One way to go on from a state.
pub struct Transition<'t> {
    pub label: Label,
    pub successor: Successor<'t>,
    /// Empty unless they are recorded.
    pub moves: &'t [Move],
    /// The machine as it stands afterwards.
    pub machine: &'t Machine,
}

pub struct Expander<'p> {
    pub machine: Box<Machine>,
    pub merged: bool,
    merges: bool,
    fuel: u64,
    cache: Cache<'p>,
    /// The state that was unpacked last.
    slots: Vec<(PartId, &'p [Word])>,
    globals: Vec<Word>,
    packed_globals: Vec<u8>,
    rest: Vec<u8>,
    text: PartId,
    packed: Vec<u8>,
}

impl<'p> Expander<'p> {
    pub fn new(executable: &'static Executable, settings: &Settings, parts: &'p Parts) -> Self {
        let mut machine = Machine::new(executable, &settings.input);
        machine.output = settings.output.then(String::new);
        let (slots, globals, packed_globals, rest, packed) = Default::default();
        Expander {
            machine,
            merged: false,
            merges: settings.merge,
            fuel: Allowance::GENEROUS.fuel,
            cache: Cache::new(parts),
            slots,
            globals,
            packed_globals,
            rest,
            text: EMPTY,
            packed,
        }
    }

    pub fn initial(&mut self) -> Option<&[u8]> {
        matches!(self.machine.boot(self.fuel), Moved::Done(_)).then(|| {
            self.pack();
            &self.packed[..]
        })
    }

    pub fn unpack(&mut self, mut bytes: &[u8]) {
        let count = u32::take(&mut bytes);
        self.slots.clear();
        self.slots.extend((0..count).map(|_| u32::take(&mut bytes)).map(|id| (id, self.cache.words(id))));
        let (start, words) = (bytes, self.machine.buffer.globals().len());
        self.globals.clear();
        while self.globals.len() < words {
            match Word::take(&mut bytes) {
                0 => self.globals.resize(self.globals.len() + Word::take(&mut bytes) as usize, 0),
                word => self.globals.push(word),
            }
        }
        start[..start.len() - bytes.len()].clone_into(&mut self.packed_globals);
        self.rest.clear();
        if !bytes.is_empty() {
            self.rest.extend(bytes);
        }
        self.reset();
    }

    /// Goes back to the state that was unpacked.
    fn reset(&mut self) {
        self.machine.set_last_pid(self.slots.len() as Pid);
        self.slots.iter().zip(1..).for_each(|(slot, pid)| self.machine.buffer.set_words(pid, slot.1));
        let (machine, mut rest) = (&mut *self.machine, &self.rest[..]);
        machine.buffer.globals_mut().copy_from_slice(&self.globals);
        machine.output.iter_mut().for_each(String::clear);
        if rest.is_empty() {
            (machine.input.position, machine.input.ended, self.text) = (0, false, EMPTY);
            machine.clear_mail();
            machine.calls.clear();
        } else {
            (machine.input.position, machine.input.ended) = (Word::take(&mut rest) as usize, bool::take(&mut rest));
            (self.text, machine.mail) = (u32::take(&mut rest), Mail::take(&mut rest));
            machine.calls = Wire::take(&mut rest);
        }
    }

    fn pack(&mut self) {
        if self.machine.executable.has_sections && !self.machine.started.is_empty() {
            self.machine.mark_those_away();
        }
        let (machine, out) = (&*self.machine, &mut self.packed);
        out.clear();
        machine.last_pid.put(out);
        for pid in 1..=machine.last_pid {
            let words = machine.buffer.words(pid);
            match self.slots.get(pid as usize - 1) {
                Some(&(id, before)) if same(before, words) => id.put(out),
                _ => self.cache.number(words, || standing_of(machine, pid)).put(out),
            }
        }
        if same(machine.buffer.globals(), &self.globals) {
            out.extend(&self.packed_globals);
        } else {
            for run in machine.buffer.globals().chunk_by(|first, second| (*first, *second) == (0, 0)) {
                run[0].put(out);
                if run[0] == 0 {
                    (run.len() as Word).put(out);
                }
            }
        }
        let text = match machine.output.as_deref() {
            None | Some("") => self.text,
            Some(more) => self
                .cache
                .number(&Vec::from_iter([self.text.into()].into_iter().chain(more.bytes().map(Word::from))), || 0),
        };
        let has_read = machine.input.position != 0 || machine.input.ended;
        if has_read || text != EMPTY || !machine.mail.is_empty() || !machine.calls.is_empty() {
            (machine.input.position as Word).put(out);
            machine.input.ended.put(out);
            text.put(out);
            machine.mail.put(out);
            machine.calls.put(out);
        }
    }

    /// All that was printed on the way to the state that was unpacked.
    pub fn output(&mut self) -> String {
        let (mut pieces, mut text) = (Vec::new(), self.text);
        while let Some((before, piece)) = self.cache.words(text).split_first() {
            pieces.push(piece);
            text = *before as PartId;
        }
        String::from_utf8_lossy(&Vec::from_iter(pieces.into_iter().rev().flatten().map(|&byte| byte as u8)))
            .into_owned()
    }

    /// Visits the successors in a fixed order. The moves that lead to each are given only if `records`.
    pub fn expand(&mut self, state: &[u8], records: bool, mut visit: impl FnMut(Transition)) {
        self.unpack(state);
        let (mut moves, mut is_fresh) = (Vec::new(), true);
        for pid in 1..=self.slots.len() as Pid {
            if !crate::steps::buffer::can_move(self.slots[pid as usize - 1].1) {
                continue;
            }
            for tried in 0.. {
                if !std::mem::take(&mut is_fresh) {
                    self.reset();
                }
                let action = self.machine.action(pid);
                self.machine.deeds.all.iter_mut().for_each(Vec::clear);
                self.machine.context.fuel = self.fuel as Word;
                let mut moved = self.machine.step(pid);
                moves.clear();
                moves.extend(records.then(|| Move { pid, choices: self.machine.choices.values() }));
                let has_more = self.machine.choices.advance();
                if let (Moved::Done(raised), true) = (moved, self.merges) {
                    moved = self.merge(pid, raised, records.then_some(&mut moves));
                }
                let label = Label::new(pid, kind(action, moved));
                let successor = match moved {
                    Moved::Refused => None,
                    Moved::Done(_) => {
                        self.pack();
                        Some(Successor::State(&self.packed))
                    }
                    Moved::Failed(_, fault) => Some(Successor::Failed(fault.status())),
                    Moved::OutOfFuel => {
                        self.fuel = LATER_FUEL;
                        Some(Successor::Unknown(Limit::Fuel))
                    }
                };
                if let Some(successor) = successor {
                    visit(Transition { label, successor, moves: &moves, machine: &self.machine });
                }
                if has_more && tried == MOST_CHOICES {
                    self.machine.choices.script.clear();
                    let successor = Successor::Unknown(Limit::Choices);
                    visit(Transition { label, successor, moves: &moves, machine: &self.machine });
                }
                if !has_more || tried == MOST_CHOICES {
                    break;
                }
            }
        }
    }

    /// Goes on with the steps that commute with every step of every other process.
    ///
    /// It stops at each turn of a loop that need not end, so every cycle still has a state in which all processes are
    /// tried. It leaves a process that is trying alone, since the properties of sections look at where it stands.
    fn merge(&mut self, pid: Pid, mut raised: Word, mut moves: Option<&mut Vec<Move>>) -> Moved {
        let machine = &mut *self.machine;
        for _ in 0..MOST_MERGED {
            let Some(point) = (pid <= machine.last_pid && !machine.someone_ended).then(|| machine.point(pid)).flatten()
            else {
                break;
            };
            let commutes = match point.action {
                Action::Read | Action::Write => point.private || machine.is_alone(pid),
                Action::Runtime(Routine::Print | Routine::Activity) => {
                    machine.output.is_none() || machine.is_alone(pid)
                }
                Action::Runtime(Routine::Sleep) => true,
                _ => false,
            };
            if !commutes || raised & flags::LOOPED != 0 || machine.may_be_trying(pid) || !machine.started.is_empty() {
                break;
            }
            self.merged = true;
            moves.iter_mut().for_each(|moves| moves.push(Move { pid, choices: Vec::new() }));
            match machine.step(pid) {
                Moved::Done(more) => raised |= more,
                other => return other,
            }
        }
        Moved::Done(raised)
    }
}

fn kind(action: Action, moved: Moved) -> Kind {
    let raised = if let Moved::Done(raised) = moved { raised } else { flags::CHANGED };
    match (action, raised & flags::CHANGED != 0, raised & flags::ROUND != 0) {
        (Action::Runtime(Routine::Remainder), ..) => Kind::Optional,
        (Action::Runtime(Routine::EnterSection), ..) => Kind::Entering,
        (_, false, false) => Kind::Quiet,
        (_, false, true) => Kind::QuietRound,
        (_, true, false) => Kind::Changing,
        (_, true, true) => Kind::ChangingRound,
    }
}

fn standing_of(machine: &Machine, pid: Pid) -> u8 {
    let task = machine.task(pid);
    let could_starve = !matches!(task.state, State::Join | State::Courier)
        && machine.action(pid) != Action::Runtime(Routine::Remainder);
    let file_of = |point: usize| machine.manifest().site(machine.executable.points[point].site).file;
    let is_in_answer = machine.buffer.frames(pid).any(|(point, _)| Some(file_of(point)) == machine.executable.answer);
    let bit = |condition: bool, bit: u8| if condition { bit } else { 0 };
    bit(machine.is_trying(pid), standing::TRYING)
        | bit(could_starve, standing::COULD_STARVE)
        | bit(task.monitors > 0 || is_in_answer, standing::IN_CALL)
        | bit(servers::is_client(machine, pid), standing::CLIENT)
        | bit(machine.suspects(pid).next().is_some(), standing::MAY_SPIN)
        | bit(machine.action(pid) == Action::Runtime(Routine::Select), standing::SELECTS)
}

/// The parts of a packed state's processes.
pub fn parts_of(mut state: &[u8]) -> impl Iterator<Item = PartId> {
    (0..u32::take(&mut state)).map(move |_| u32::take(&mut state))
}
