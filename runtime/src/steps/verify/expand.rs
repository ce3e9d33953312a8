//! Lists the successors of one state.

use super::ample::{self, Boldness, Choice, Scene, Set, Terms, members, only};
use super::graph::{Kind, Label};
use super::packing::Packer;
use super::parts::{Cache, standing};
use super::passes::Pass;
use super::search::Tables;
use super::symmetry::Sorter;
use super::{Limit, Settings, shift};
use crate::Word;
use crate::failure::{Fault, FaultKind, Status};
use crate::routines::Routine;
use crate::rules::{Pid, World};
use crate::steps::machine::{Machine, Moved};
use crate::steps::schedule::Move;
use crate::steps::{Action, Executable, buffer, flags};
use crate::tally::Allowance;

/// The most combinations of free choices that one step may have.
const MOST_CHOICES: usize = 1 << 20;
/// Once a computation has run out of fuel the search cannot be complete, and others get this little.
const LATER_FUEL: u64 = 1 << 16;

pub enum Successor<'s> {
    State(&'s [u8]),
    Failed(Status),
    Unknown(Limit),
    /// The process has a move, which is left for a later state.
    Deferred,
}

/// One way to go on from a state.
pub struct Transition<'t> {
    pub label: Label,
    pub successor: Successor<'t>,
    /// Empty unless they are recorded.
    pub moves: &'t [Move],
    /// The id that each process has in the successor. Empty if all keep theirs.
    pub places: &'t [u8],
    /// The machine as it stands afterwards.
    pub machine: &'t Machine,
}

pub struct Expander<'p> {
    pub machine: Box<Machine>,
    pub packer: Packer<'p>,
    pub sorter: Sorter<'p>,
    /// Numbers the permutations of the edges, if those are kept.
    pub permutations: Option<Cache<'p>>,
    pub pass: &'p Pass<'p>,
    /// Given if there is a partial order.
    pub terms: Option<Terms>,
    pub merges: bool,
    /// Whether any steps were taken as one, or put off.
    pub merged: bool,
    /// Whether a message has failed to fit its receiver.
    pub has_misdelivered: bool,
    /// The moves of the edge in hand, if they are wanted.
    pub moves: Option<Vec<Move>>,
    fuel: u64,
    /// Whether the machine still stands as it was unpacked.
    is_fresh: bool,
    /// Whether no process of that state can start another.
    is_settled: bool,
}

/// What the moves that were tried say about whether they are enough.
#[derive(Default)]
struct Sequel {
    has_looped: bool,
    /// One of them fails, or its place among the moves of others can decide a verdict.
    is_visible: bool,
}

impl<'p> Expander<'p> {
    pub fn new(executable: &'static Executable, settings: &Settings, pass: &'p Pass, tables: &'p Tables) -> Self {
        let mut machine = Machine::new(executable, &settings.input);
        machine.output = settings.output.then(String::new);
        Expander {
            machine,
            packer: Packer::new(Cache::new(&tables.parts), (!pass.shifts_messages()).then_some(&tables.stowage)),
            sorter: Sorter::new(executable, pass.likenesses()),
            permutations: None,
            pass,
            terms: pass.terms(executable, settings),
            merges: settings.merge,
            merged: false,
            has_misdelivered: false,
            moves: None,
            fuel: Allowance::GENEROUS.fuel,
            is_fresh: false,
            is_settled: false,
        }
    }

    /// Leaves the first state packed.
    pub fn start(&mut self) -> Result<(), Limit> {
        self.is_settled = false;
        match self.machine.boot_through(self.pass.prefix, self.fuel) {
            Moved::Done(_) => self.pack(),
            Moved::Refused | Moved::Failed(..) | Moved::OutOfFuel => Err(Limit::Fuel),
        }
    }

    pub fn unpack(&mut self, state: &[u8]) {
        self.packer.unpack(&mut self.machine, state);
        self.is_fresh = true;
        self.is_settled = self.packer.parts.iter().all(|part| part.standing & standing::STARTS == 0);
    }

    /// Goes back to the state that was unpacked, to take a step from it.
    pub fn step(&mut self, pid: Pid) -> Moved {
        if !std::mem::take(&mut self.is_fresh) {
            self.packer.reset(&mut self.machine);
        }
        self.machine.deeds.all.iter_mut().for_each(Vec::clear);
        (self.machine.context.fuel, self.machine.looped) = (self.fuel as Word, false);
        self.machine.step(pid)
    }

    /// Visits the successors in a fixed order, with those of each process together.
    pub fn expand(&mut self, state: &[u8], mut visit: impl FnMut(Transition)) {
        self.unpack(state);
        let Some((choice, able)) = self.choose() else {
            for pid in 1..=self.packer.parts.len() as Pid {
                if buffer::can_move(&self.packer.parts[pid as usize - 1].words) {
                    self.try_moves(pid, None, &mut Sequel::default(), &mut visit);
                }
            }
            return;
        };

        let (mut sequel, mut tried) = (Sequel::default(), 0);
        let mut wanted = choice.first;
        while wanted & able != tried {
            for pid in members(wanted & able & !tried) {
                self.try_moves(pid, Some(&choice), &mut sequel, &mut visit);
            }
            tried = wanted & able;
            wanted |= if sequel.is_visible { able } else { choice.after_a_turn * Set::from(sequel.has_looped) };
        }
        for pid in members(able & !tried) {
            self.merged = true;
            let is_resting = self.packer.parts[pid as usize - 1].standing & standing::COULD_STARVE == 0;
            let label = Label::new(pid, if is_resting { Kind::Optional } else { Kind::Changing });
            visit(Transition {
                label,
                successor: Successor::Deferred,
                moves: &[],
                places: &[],
                machine: &self.machine,
            });
        }
    }

    /// With all who have a move. Nothing if they must all be tried.
    fn choose(&mut self) -> Option<(Choice, Set)> {
        let terms = self.terms.filter(|_| self.packer.parts.len() as Pid <= ample::MOST_PIDS)?;
        for pid in 1..=self.packer.parts.len() as Pid {
            self.look_ahead(self.packer.parts[pid as usize - 1], pid);
        }
        let ready: Set = self.machine.pids().filter(|&pid| self.machine.can_move(pid)).map(only).sum();
        let awaiting: Set = members(ready).filter(|&pid| self.machine.action(pid) == Action::Await).map(only).sum();
        let refused: Set = members(awaiting).filter(|&pid| self.is_refused(pid)).map(only).sum();
        if !std::mem::replace(&mut self.is_fresh, true) {
            self.packer.reset(&mut self.machine);
        }

        let able = Some(ready & !refused).filter(|able| able.count_ones() > 1)?;
        Some((Scene { terms, machine: &self.machine, parts: &self.packer.parts, able }.choose()?, able))
    }

    fn is_refused(&mut self, pid: Pid) -> bool {
        for _ in 0..MOST_CHOICES {
            if self.step(pid) != Moved::Refused {
                break;
            } else if !self.machine.choices.advance() {
                return true;
            }
        }
        self.machine.choices.script.clear();
        false
    }

    fn try_moves(
        &mut self,
        pid: Pid,
        choice: Option<&Choice>,
        sequel: &mut Sequel,
        visit: &mut impl FnMut(Transition),
    ) {
        let action = self.action_of(pid);
        for tried in 0.. {
            let (moved, has_more) = self.take_move(pid);
            let label = Label::new(pid, kind(action, moved));
            self.sorter.places.clear();
            let successor = match moved {
                Moved::Refused => None,
                Moved::Done(_) => {
                    sequel.has_looped |= self.machine.looped;
                    sequel.is_visible |= choice.is_some() && self.has_lost_standing();
                    self.settle_debts(choice);
                    Some(self.pack().map_or_else(Successor::Unknown, |()| Successor::State(&self.packer.packed)))
                }
                Moved::Failed(_, fault) => Some(self.failure(fault)),
                Moved::OutOfFuel => {
                    self.fuel = LATER_FUEL;
                    Some(Successor::Unknown(Limit::Fuel))
                }
            };

            let (moves, machine) = (self.moves.as_deref().unwrap_or_default(), &*self.machine);
            let is_packed = matches!(successor, Some(Successor::State(_)));
            if let Some(successor) = successor {
                sequel.is_visible |= !matches!(successor, Successor::State(_));
                visit(Transition { label, successor, moves, places: &self.sorter.places, machine });
            }
            if has_more && tried == MOST_CHOICES {
                visit(Transition { label, successor: Successor::Unknown(Limit::Choices), moves, places: &[], machine });
                self.machine.choices.script.clear();
            }
            if is_packed {
                self.packer.reset_after_packing(&mut self.machine);
                self.is_fresh = true;
            }
            if !has_more || tried == MOST_CHOICES {
                break;
            }
        }
    }

    /// Its next step in the state that was unpacked.
    fn action_of(&self, pid: Pid) -> Action {
        let point = buffer::point_in(&self.packer.parts[pid as usize - 1].words);
        point.map_or(Action::None, |point| self.machine.executable.points[point].action)
    }

    fn failure(&mut self, fault: Fault) -> Successor<'static> {
        self.has_misdelivered |= matches!(fault.kind, FaultKind::MessageType | FaultKind::MessageRange);
        if self.machine.may_lack_room_for(fault.kind) {
            Successor::Unknown(Limit::Memory)
        } else {
            Successor::Failed(fault.status())
        }
    }

    /// Whether the move has ended someone's trying, or left the servers with one client less.
    fn has_lost_standing(&mut self) -> bool {
        let Some(terms) = self.terms.filter(|terms| terms.minds_blocking) else { return false };
        let watched = standing::TRYING | if terms.has_servers { standing::CLIENT } else { 0 };
        let is_replaced = self.machine.started.iter().any(|started| started.is_successor);
        is_replaced
            || (1..=self.packer.parts.len() as Pid).any(|pid| {
                let before = self.packer.parts[pid as usize - 1].standing & watched;
                before & !self.packer.part_of(&self.machine, pid).standing != 0
            })
    }

    /// A turn of a loop pays all who were tried, and trying everyone pays everyone.
    fn settle_debts(&mut self, choice: Option<&Choice>) {
        let is_in_turn = self.terms.is_some_and(|terms| terms.boldness == Boldness::InTurn);
        if !is_in_turn || choice.is_some() && !self.machine.looped {
            return;
        }
        let mut owed = choice.map_or(0, |choice| choice.owed & !choice.after_a_turn);
        for started in self.machine.started.iter().filter(|started| started.pid <= ample::MOST_PIDS) {
            owed &= !only(started.pid);
        }
        for pid in Vec::from_iter(self.machine.pids()) {
            let is_owed = pid <= ample::MOST_PIDS && owed & only(pid) != 0;
            let slot = self.machine.buffer.slot_mut(pid);
            slot.flags = slot.flags & !flags::OWED | if is_owed { flags::OWED } else { 0 };
        }
    }

    fn pack(&mut self) -> Result<(), Limit> {
        let machine = &mut *self.machine;
        if self.pass.backlog.as_ref().is_some_and(|backlog| backlog.is_exceeded(machine)) {
            return Err(Limit::Backlog);
        }
        if machine.executable.has_sections && !machine.started.is_empty() {
            machine.mark_those_away();
        }

        let drifts = &self.pass.reductions.drifts;
        let has_work = !drifts.is_empty() || !self.sorter.is_idle();
        if has_work && (self.is_settled || !machine.pids().any(|pid| machine.may_start(pid))) {
            drifts.iter().try_for_each(|drift| shift::shift(machine, drift)).map_err(|shift::TooFast| Limit::Ends)?;
            self.sorter.sort(machine);
        }
        self.packer.pack(machine);
        Ok(())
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
