//! What can happen next, for a person who schedules a program.

use super::machine::{Machine, Moved};
use super::narrate::narrate;
use super::schedule::{Move, Schedule};
use super::{Executable, sample, workers};
use crate::input::Input;
use crate::rules::{Pid, World};
use crate::tally::Allowance;
use crate::{Word, waits};

/// Of the ways in which one process can take its step, as after a `random`, this many are offered.
pub const MOST_WAYS: usize = 20;

#[derive(Default)]
pub struct Position {
    pub ways: Vec<Way>,
    /// Those who cannot move, each with the reason.
    pub waiting: Vec<(String, String)>,
    /// Whether some ways are not offered.
    pub has_more: bool,
}

pub struct Way {
    pub taken: Move,
    pub process: String,
    pub line: u32,
    pub action: String,
}

/// A cycle is taken once.
pub fn moves(executable: &'static Executable, input: &Input, schedule: Schedule) -> Vec<Move> {
    match schedule {
        Schedule::Listed { moves, .. } => moves,
        Schedule::Sampled { seed, run, steps } => {
            workers::with_room(executable.manifest, || sample::moves_of(executable, input, seed, run, steps))
        }
    }
}

/// The moves must replay. After a failure nothing can happen.
pub fn position(executable: &'static Executable, input: &Input, moves: &[Move]) -> Position {
    workers::with_room(executable.manifest, || {
        let (mut machine, mut position) = (Machine::new(executable, input), Position::default());
        (machine.output, machine.context.observing) = (Some(String::new()), 1);
        if let Moved::Done(_) = machine.boot_through(moves, Allowance::GENEROUS.fuel) {
            let state = machine.save();
            for pid in Vec::from_iter(machine.pids()) {
                position.add(&mut machine, &state, pid);
            }
        }
        position
    })
}

impl Position {
    /// Leaves the machine in that state.
    fn add(&mut self, machine: &mut Machine, state: &[Word], pid: Pid) {
        let (manifest, process, site) = (machine.manifest(), machine.name(pid), machine.task(pid).site);
        if !machine.can_move(pid) {
            return self.waiting.push((process, waits::wait_of(machine, pid)));
        }

        let names = std::collections::BTreeMap::from_iter(machine.pids().map(|pid| (pid, machine.name(pid))));
        let (point, before, mut has_more) = (machine.point(pid), self.ways.len(), true);
        machine.choices.script.clear();
        for _ in 0..MOST_WAYS {
            (machine.output, machine.context.fuel) = (Some(String::new()), Allowance::GENEROUS.fuel as Word);
            let moved = machine.step(pid);
            if !matches!(moved, Moved::Refused | Moved::OutOfFuel) {
                let name = |pid: Pid| names.get(&pid).cloned().unwrap_or_default();
                let action = narrate(machine, pid, point, moved, machine.output.as_deref().unwrap_or(""), &name);
                let taken = Move { pid, choices: machine.choices.values() };
                self.ways.push(Way { taken, process: process.clone(), line: manifest.site(site).line, action });
            } else if moved == Moved::OutOfFuel {
                self.waiting.push((process.clone(), "computes for too long to take a step".into()));
                return machine.restore(state);
            }
            machine.restore(state);
            has_more = machine.choices.advance();
            if !has_more {
                break;
            }
        }
        self.has_more |= has_more;
        if self.ways.len() == before {
            self.waiting.push((process, format!("waits at {}", manifest.text(site))));
        }
    }
}
