//! Runs some commands on terms, in every interleaving and through loops turn by turn, shortest runs first.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use cobegin_logic::{Formula, Model};

use super::command::Command;
use super::judge::Judge;
use super::state::State;

/// The positions of one exploration.
const MOST_POSITIONS: usize = 30_000;

pub enum Sight<'s> {
    End(&'s State),
    /// The run fails unless this holds.
    Check(&'s State, &'s Formula),
}

/// What a process has yet to do, last first.
type Agenda<'c> = Vec<Task<'c>>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Task<'c> {
    Do(Place<'c>),
    /// The test of this loop has been run.
    Decide(Place<'c>),
    Together(Vec<Agenda<'c>>),
}

/// A command, known by where it is.
#[derive(Clone, Copy)]
struct Place<'c>(&'c Command);

impl PartialEq for Place<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Place<'_> {}

impl PartialOrd for Place<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Place<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        std::ptr::from_ref(self.0).cmp(&std::ptr::from_ref(other.0))
    }
}

struct Explorer<'e> {
    judge: &'e Judge<'e>,
    see: &'e mut dyn FnMut(Sight) -> ControlFlow<()>,
    /// How many more turns of loops may be taken whose tests the values do not decide.
    turns: usize,
    positions: usize,
    is_complete: bool,
}

fn agenda(block: &[Command]) -> impl Iterator<Item = Task<'_>> {
    block.iter().rev().filter(|command| !matches!(command, Command::Assert(_))).map(|command| Task::Do(Place(command)))
}

/// Says whether every run has been seen. Assertions count for nothing.
pub fn explore(
    block: &[Command],
    start: State,
    turns: usize,
    judge: &Judge,
    see: &mut dyn FnMut(Sight) -> ControlFlow<()>,
) -> bool {
    let mut explorer = Explorer { judge, see, turns, positions: MOST_POSITIONS, is_complete: true };
    explorer.run(block, start, &mut |explorer, end| (explorer.see)(Sight::End(&end))).is_continue()
        && explorer.is_complete
}

impl Explorer<'_> {
    fn run(
        &mut self,
        block: &[Command],
        start: State,
        end: &mut dyn FnMut(&mut Self, State) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut seen, mut pending) = (BTreeSet::new(), VecDeque::from([(Agenda::from_iter(agenda(block)), start)]));
        while let Some((tasks, state)) = pending.pop_front() {
            self.positions = self.positions.saturating_sub(1);
            if self.positions == 0 || !self.judge.work.afford(200 + 20 * state.facts.len()) {
                return ControlFlow::Break(());
            } else if tasks.is_empty() {
                end(self, state)?;
            } else {
                pending.extend(self.steps(tasks, &state)?.into_iter().filter(|next| seen.insert(next.clone())));
            }
        }
        ControlFlow::Continue(())
    }

    /// Nothing if the condition cannot hold. Only a loop is worth asking the procedure about.
    fn assuming(&mut self, state: &State, condition: &Formula, is_turn: bool) -> Option<State> {
        let here = state.formula(condition);
        if here.symbols().is_empty()
            && let Some(truth) = Model::default().truth(&here, &self.judge.work)
        {
            return truth.then(|| state.clone());
        } else if state.facts.contains(&here.negated()) || is_turn && self.judge.surely(state, &condition.negated()) {
            return None;
        }
        if is_turn && !state.facts.contains(&here) {
            self.is_complete &= self.turns > 0;
            self.turns = self.turns.checked_sub(1)?;
        }
        let mut state = state.clone();
        state.assume(condition);
        Some(state)
    }

    fn steps<'c>(&mut self, mut tasks: Agenda<'c>, state: &State) -> ControlFlow<(), Vec<(Agenda<'c>, State)>> {
        let mut next = Vec::new();
        let task = tasks.pop().expect("only a process with something left to do takes a step");
        let then = |more: &mut dyn Iterator<Item = Task<'c>>| Agenda::from_iter(tasks.iter().cloned().chain(more));
        match task {
            Task::Together(branches) => {
                for (position, branch) in branches.iter().enumerate() {
                    for (rest, state) in self.steps(branch.clone(), state)? {
                        let mut all = branches.clone();
                        all[position] = rest;
                        next.push((then(&mut together(all).into_iter()), state));
                    }
                }
            }
            Task::Decide(place @ Place(command)) => {
                let Command::Loop(it) = command else { unreachable!("only a loop has a test") };
                next.extend(self.assuming(state, &it.condition.negated(), false).map(|state| (tasks.clone(), state)));
                let again =
                    then(&mut [Task::Decide(place)].into_iter().chain(agenda(&it.test)).chain(agenda(&it.body)));
                next.extend(self.assuming(state, &it.condition, true).map(|state| (again, state)));
            }
            Task::Do(place @ Place(command)) => match command {
                Command::Assign(cell, value, _) => {
                    let mut state = state.clone();
                    state.assign(cell, value);
                    next.push((tasks, state));
                }
                Command::Check(condition, _) | Command::Await(condition, _) => {
                    if matches!(command, Command::Check(..)) {
                        (self.see)(Sight::Check(state, condition))?;
                    }
                    next.extend(self.assuming(state, condition, false).map(|state| (tasks, state)));
                }
                Command::If { condition, then: first, otherwise, .. } => {
                    for (condition, block) in [(condition.clone(), first), (condition.negated(), otherwise)] {
                        next.extend(
                            self.assuming(state, &condition, false).map(|state| (then(&mut agenda(block)), state)),
                        );
                    }
                }
                Command::Loop(it) => {
                    next.push((then(&mut [Task::Decide(place)].into_iter().chain(agenda(&it.test))), state.clone()))
                }
                Command::Atomic(block, _) => self.run(block, state.clone(), &mut |_, end| {
                    next.push((tasks.clone(), end));
                    ControlFlow::Continue(())
                })?,
                Command::Parallel(branches, _) => {
                    let all = together(branches.iter().map(|branch| agenda(branch).collect()).collect());
                    next.push((then(&mut all.into_iter()), state.clone()));
                }
                Command::Assert(_)
                | Command::Wait(..)
                | Command::Signal { .. }
                | Command::AwaitSignal(..)
                | Command::Return(_) => {
                    unreachable!("assertions are left out, and monitors are not explored")
                }
            },
        }
        ControlFlow::Continue(next)
    }
}

/// Nothing once all have ended.
fn together(mut branches: Vec<Agenda<'_>>) -> Option<Task<'_>> {
    branches.retain(|branch| !branch.is_empty());
    (!branches.is_empty()).then_some(Task::Together(branches))
}
