//! Runs one schedule again, and records it for people to read.

use super::machine::{Machine, Moved};
use super::narrate::narrate;
use super::schedule::{Move, Schedule};
use super::view::{self, Cell, Content};
use super::{Action, Executable, flags, sample, stuck, workers};
use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::manifest::SiteId;
use crate::routines::Routine;
use crate::rules::{Event, Pid, State, World};
use crate::tally::Allowance;
use crate::value::{self, Variables};
use crate::waits;

/// A longer run keeps this many of its first steps, and as many of its last.
pub const KEPT_STEPS: usize = 50_000;

pub struct Trace {
    pub status: Status,
    pub failure: Option<Failure>,
    pub variables: Variables,
    pub output: String,
    pub unreceived: Vec<String>,
    /// The names of the processes, in the order of their starts.
    pub processes: Vec<String>,
    pub cells: Vec<Cell>,
    /// How things stand before the first step.
    pub start: Changes,
    pub steps: Vec<Step>,
    /// The steps left out after the first [`KEPT_STEPS`].
    pub omitted: usize,
    pub cycle_from: Option<usize>,
}

pub struct Step {
    pub process: usize,
    pub site: SiteId,
    pub action: String,
    /// Whether it is one that a spin could take.
    pub quiet: bool,
    pub printed: String,
    pub changes: Changes,
}

#[derive(Default)]
pub struct Changes {
    pub cells: Vec<(usize, Content)>,
    pub places: Vec<(usize, Place)>,
}

/// Where a process stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Before(SiteId),
    Blocked(SiteId),
    Ended,
}

/// Fails, saying at which step, if the schedule is not one of this program's.
pub fn replay(executable: &'static Executable, input: &Input, schedule: &Schedule) -> Result<Trace, usize> {
    workers::with_room(executable.manifest, || match schedule {
        Schedule::Listed { moves, cycle_from } => Recorder::new(executable, input).play(moves, *cycle_from),
        &Schedule::Sampled { seed, run, steps } => {
            Recorder::new(executable, input).play(&sample::moves_of(executable, input, seed, run, steps), None)
        }
    })
}

struct Recorder {
    machine: Box<Machine>,
    scratch: Box<Machine>,
    trace: Trace,
    /// The number in the trace of the process that has each id.
    numbers: Vec<usize>,
    contents: Vec<Content>,
    places: Vec<Place>,
}

impl Recorder {
    fn new(executable: &'static Executable, input: &Input) -> Self {
        let mut machine = Machine::new(executable, input);
        (machine.output, machine.context.observing) = (Some(String::new()), 1);
        let cells = view::cells(&machine);
        let (variables, output, unreceived, start, steps) = Default::default();
        let (processes, contents) = (vec!["main".into()], vec![Content::default(); cells.len()]);
        let trace = Trace {
            status: Status::Cut,
            failure: None,
            variables,
            output,
            unreceived,
            processes,
            cells,
            start,
            steps,
            omitted: 0,
            cycle_from: None,
        };
        Recorder {
            machine,
            scratch: Machine::new(executable, input),
            trace,
            numbers: vec![0; 2],
            contents,
            places: vec![Place::Ended],
        }
    }

    fn play(mut self, moves: &[Move], cycle_from: Option<usize>) -> Result<Trace, usize> {
        let mut moved = self.machine.boot(Allowance::GENEROUS.fuel);
        self.welcome();
        self.trace.start = self.changes();
        for (position, Move { pid, choices }) in moves.iter().enumerate() {
            if !matches!(moved, Moved::Done(_)) || !self.machine.can_move(*pid) {
                return Err(position + 1);
            }
            if cycle_from == Some(position) {
                self.trace.cycle_from = Some(self.trace.steps.len());
            }
            self.machine.choices.script.clone_from(choices);
            self.machine.context.fuel = Allowance::GENEROUS.fuel as i64;
            moved = self.step(*pid, position < KEPT_STEPS || moves.len() - position <= KEPT_STEPS);
            if moved == Moved::Refused {
                return Err(position + 1);
            }
        }
        let is_deadlock = matches!(moved, Moved::Done(_)) && stuck::is_deadlock(&self.machine, &mut self.scratch);
        if is_deadlock && cycle_from.is_none() {
            self.sink();
        }
        if cycle_from.is_some() || is_deadlock {
            self.stand_still(cycle_from.map(|start| &moves[start..]));
        }
        let Recorder { mut machine, mut trace, .. } = self;
        let mut words = Vec::new();
        value::outcome_words(machine.manifest(), machine.buffer.globals(), &mut words);
        (trace.variables, trace.output) =
            (value::variables(machine.manifest(), &words), machine.output.take().unwrap_or_default());
        trace.unreceived = waits::unreceived(&*machine);
        trace.failure = match moved {
            Moved::Failed(pid, fault) => Some(Failure::of_fault(&*machine, pid, &fault)),
            _ => is_deadlock.then(|| machine.deadlock()),
        };
        let unfailed = if machine.last_pid == 0 { Status::Finished } else { Status::Cut };
        trace.status = trace.failure.as_ref().map_or(unfailed, |failure| failure.status);
        Ok(trace)
    }

    /// A deadlock is certain some steps before everyone has blocked. These are the rest of them.
    fn sink(&mut self) {
        self.machine.choices.script.clear();
        for pid in stuck::sinking(&self.machine, &mut self.scratch) {
            for _ in 0..KEPT_STEPS {
                if !self.machine.can_move(pid) || self.machine.action(pid) == Action::Await {
                    break;
                }
                self.step(pid, true);
            }
        }
    }

    fn step(&mut self, pid: Pid, kept: bool) -> Moved {
        let (point, site, process) = (self.machine.point(pid), self.machine.task(pid).site, self.numbers[pid as usize]);
        let printed_before = self.machine.output.as_ref().map_or(0, String::len);
        let moved = self.machine.step(pid);
        if kept {
            let printed = self.machine.output.as_ref().map_or("", |output| &output[printed_before..]).to_owned();
            let name = |pid: Pid| {
                self.numbers.get(pid as usize).map_or(String::new(), |&number| self.trace.processes[number].clone())
            };
            let action = narrate(&self.machine, pid, point, moved, &printed, &name);
            self.welcome();
            let (quiet, changes) =
                (matches!(moved, Moved::Done(raised) if raised & flags::CHANGED == 0), self.changes());
            self.trace.steps.push(Step { process, site, action, quiet, printed, changes });
        } else {
            self.welcome();
            self.trace.omitted += 1;
        }
        moved
    }

    /// Numbers the processes that the last step started.
    fn welcome(&mut self) {
        for event in &self.machine.events {
            if let Event::Started { pid, task, .. } = *event {
                self.numbers.resize(self.numbers.len().max(pid as usize + 1), 0);
                let name = if task.state == State::Courier {
                    "transfer".into()
                } else {
                    self.machine.manifest().process_name(&task)
                };
                // A branch that a loop starts again keeps its column.
                let is_vacant = |number: &usize| {
                    self.trace.processes[*number] == name
                        && !self.machine.pids().any(|it| it != pid && self.numbers.get(it as usize) == Some(number))
                };
                let recent = self.trace.processes.len().saturating_sub(64)..self.trace.processes.len();
                self.numbers[pid as usize] = recent.clone().find(is_vacant).unwrap_or(recent.end);
                if self.numbers[pid as usize] == recent.end {
                    self.trace.processes.push(name);
                    self.places.push(Place::Ended);
                }
            }
        }
    }

    fn changes(&mut self) -> Changes {
        let mut changes = Changes::default();
        for (position, cell) in self.trace.cells.iter().enumerate() {
            let content = cell.content(&self.machine);
            if content != self.contents[position] {
                self.contents[position] = content.clone();
                changes.cells.push((position, content));
            }
        }
        let mut places = vec![Place::Ended; self.places.len()];
        for pid in self.machine.pids() {
            let task = self.machine.task(pid);
            places[self.numbers[pid as usize]] =
                if task.state.can_move() { Place::Before(task.site) } else { Place::Blocked(task.site) };
        }
        changes.places =
            places.iter().copied().enumerate().filter(|&(number, place)| place != self.places[number]).collect();
        self.places = places;
        changes
    }

    /// Adds a line for each process that stays where it is though no step shows it: at an `await`, or resting.
    fn stand_still(&mut self, cycle: Option<&[Move]>) {
        let for_ever = cycle.is_some();
        self.trace.cycle_from = self.trace.cycle_from.or(for_ever.then_some(self.trace.steps.len()));
        for pid in self.machine.pids().filter(|&pid| cycle.unwrap_or_default().iter().all(|it| it.pid != pid)) {
            let site = self.machine.task(pid).site;
            let action = match self.machine.action(pid) {
                Action::Await => format!("waits at {}", self.machine.manifest().text(site)),
                Action::Runtime(Routine::Remainder) => "stays in its remainder section".into(),
                Action::None if for_ever && self.machine.task(pid).state != State::Join => {
                    format!("still {}", waits::wait_of(&*self.machine, pid))
                }
                _ => continue,
            };
            self.trace.steps.push(Step {
                process: self.numbers[pid as usize],
                site,
                action,
                quiet: false,
                printed: String::new(),
                changes: Changes::default(),
            });
        }
    }
}
