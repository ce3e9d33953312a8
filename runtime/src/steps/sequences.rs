//! Lists the first interleavings of a program one by one, as a student does on paper.

use rustc_hash::FxHashMap;

use super::machine::{Machine, Moved};
use super::schedule::{Move, Schedule};
use super::{Executable, workers};
use crate::Word;
use crate::input::Input;
use crate::rules::{Pid, World};
use crate::tally::Allowance;

/// The most steps of one sequence.
pub const LONGEST: usize = 1000;
/// The words of states that one listing may visit, and the most steps that it may list.
const EFFORT: usize = 200_000_000;
const MOST_STEPS: usize = 200_000;

struct Lister {
    machine: Box<Machine>,
    most: usize,
    moves: Vec<Move>,
    /// The states on the way, each with the number of moves before it.
    passed: FxHashMap<Vec<Word>, usize>,
    ended: Vec<Schedule>,
    endless: Vec<Schedule>,
    effort: usize,
    listed_steps: usize,
}

/// In the order of the processes. A run that comes back to a state, or goes on too long, is listed only if none ends.
pub fn first(executable: &'static Executable, input: &Input, most: usize) -> Vec<Schedule> {
    workers::with_room(executable.manifest, || {
        let (moves, passed, ended, endless) = Default::default();
        let machine = Machine::new(executable, input);
        let mut lister = Lister { machine, most, moves, passed, ended, endless, effort: 0, listed_steps: 0 };
        let booted = lister.machine.boot(Allowance::GENEROUS.fuel);
        lister.after(booted);
        if lister.ended.is_empty() { lister.endless } else { lister.ended }
    })
}

impl Lister {
    fn is_done(&self) -> bool {
        let is_spent = self.effort > EFFORT || self.listed_steps > MOST_STEPS || crate::interrupt::requested();
        is_spent || self.ended.len() >= self.most
    }

    fn after(&mut self, moved: Moved) {
        match moved {
            Moved::Done(_) => self.go_on(),
            Moved::Failed(..) => self.end(),
            Moved::OutOfFuel => self.effort = usize::MAX / 2,
            Moved::Refused => {}
        }
    }

    fn end(&mut self) {
        self.listed_steps += self.moves.len();
        self.ended.push(Schedule::of(self.moves.clone()));
    }

    fn go_on(&mut self) {
        let state = self.machine.save();
        let cycle_from = self.passed.get(&state).copied();
        if cycle_from.is_some() || self.moves.len() == LONGEST && self.machine.last_pid != 0 {
            if self.endless.len() < self.most.min(MOST_STEPS / LONGEST) {
                self.endless.push(Schedule::Listed { moves: self.moves.clone(), cycle_from });
            }
            return;
        }

        self.passed.insert(state.clone(), self.moves.len());
        let movers: Vec<Pid> = self.machine.pids().filter(|&pid| self.machine.can_move(pid)).collect();
        let mut is_stuck = true;
        for pid in movers {
            let mut script = Some(Vec::new());
            while let Some(choices) = script.take().filter(|_| !self.is_done()) {
                self.effort += state.len() + 100;
                self.machine.restore(&state);
                (self.machine.choices.script, self.machine.context.fuel) = (choices, Allowance::GENEROUS.fuel as Word);
                let moved = self.machine.step(pid);
                self.moves.push(Move { pid, choices: self.machine.choices.values() });
                script = self.machine.choices.advance().then(|| self.machine.choices.script.clone());
                is_stuck &= moved == Moved::Refused;
                self.after(moved);
                self.moves.pop();
            }
        }
        self.passed.remove(&state);
        if is_stuck && !self.is_done() {
            self.end();
        }
    }
}
