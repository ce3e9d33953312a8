//! Finds which actions end before which others start, in every execution.
//!
//! The program is compiled with a step at each end of each action. `A` precedes `B` exactly when `B` cannot start
//! while `A` is kept from ending, so there is one search with nothing held, and one for each action. Where the order
//! of the steps makes no difference, `determinate` gets the same from one run.

mod determinate;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::machine::{Machine, Moved};
use super::{Action, Executable, Point, flags, workers};
use crate::Word;
use crate::failure::Failure;
use crate::input::Input;
use crate::manifest::SiteId;
use crate::routines::Routine;
use crate::rules::{Event, Pid, State, World};
use crate::tally::Allowance;

pub const MOST_NODES: usize = 300;
/// The words of states that all searches together may visit.
const EFFORT: usize = 400_000_000;
/// The most steps that one process takes without a state being kept.
const LONGEST_MOVE: usize = 5_000_000;

pub struct Precedence {
    /// In an order that agrees with the edges.
    pub nodes: Vec<SiteId>,
    /// For each node, all that come after it.
    pub later: Vec<BTreeSet<usize>>,
}

pub enum NoGraph {
    Fails(Failure),
    NeverEnds,
    /// This action happens in some executions and not in others.
    Varies(SiteId),
    TooManyNodes,
    TooManyStates,
}

/// A process, by the kind and the ordinal of each start that led to it, which is the same in every execution. Those
/// that Conway's `fork` starts keep their parent's, since any of them may be the one that goes on after a `join`.
type Lineage = Vec<(u32, u32)>;
/// An action: its process, how often that one had begun it before, and its place.
type Node = (Lineage, u32, SiteId);

/// What the searches know of a process.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Life {
    lineage: Lineage,
    /// The number of the action that it is in.
    within: Option<usize>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Position {
    state: Vec<Word>,
    lives: Vec<Life>,
    /// The numbers of the actions begun so far.
    begun: BTreeSet<usize>,
    /// The processes started so far.
    started: BTreeSet<Lineage>,
}

struct Searcher {
    machine: Box<Machine>,
    numbers: BTreeMap<Node, usize>,
    effort: usize,
}

pub fn precedence(executable: &'static Executable, input: &Input) -> Result<Precedence, NoGraph> {
    let from_one_run = workers::with_room(executable.manifest, || {
        let mut searcher = Searcher::new(executable, input);
        determinate::unordered(&mut searcher).map(|unordered| searcher.sorted(&unordered))
    });
    from_one_run.map_or_else(|| by_search(executable, input), Ok)
}

/// The same as [`precedence`], with no short cut.
pub fn by_search(executable: &'static Executable, input: &Input) -> Result<Precedence, NoGraph> {
    workers::with_room(executable.manifest, || {
        let mut searcher = Searcher::new(executable, input);
        searcher.search(None)?;
        let unordered: Result<Vec<_>, _> =
            (0..searcher.numbers.len()).map(|held| searcher.search(Some(held))).collect();
        Ok(searcher.sorted(&unordered?))
    })
}

impl Searcher {
    fn new(executable: &'static Executable, input: &Input) -> Self {
        let mut machine = Machine::new(executable, input);
        machine.context.observing = 1;
        Searcher { machine, numbers: BTreeMap::new(), effort: 0 }
    }

    /// `unordered` has, for each action, those that can start while it does not end.
    fn sorted(&self, unordered: &[BTreeSet<usize>]) -> Precedence {
        let earlier = |number: usize| unordered.iter().filter(|beside| !beside.contains(&number)).count();
        let mut order = Vec::from_iter(self.numbers.iter().map(|(node, &number)| (node, number)));
        order.sort_by_cached_key(|&(node, number)| (earlier(number), self.machine.manifest().site(node.2).start, node));
        let later = |&(_, held): &(&Node, usize)| {
            (0..order.len()).filter(|&position| !unordered[held].contains(&order[position].1)).collect()
        };
        Precedence { nodes: order.iter().map(|(node, _)| node.2).collect(), later: order.iter().map(later).collect() }
    }

    fn start(&mut self) -> Result<Position, NoGraph> {
        let mut first = Position { lives: vec![Life::default(); 2], ..Position::default() };
        let booted = self.machine.boot(Allowance::GENEROUS.fuel);
        self.follow(booted, &mut first)?;
        Ok(first)
    }

    /// The actions that can start while `held` does not end.
    fn search(&mut self, held: Option<usize>) -> Result<BTreeSet<usize>, NoGraph> {
        let mut first = self.start()?;
        self.hurry(&mut first, held)?;
        let (mut begun, mut at_the_end) = (BTreeSet::new(), None::<BTreeSet<usize>>);
        let (mut seen, mut pending) = (FxHashSet::from_iter([first.clone()]), vec![first]);
        while let Some(position) = pending.pop() {
            begun.extend(&position.begun);
            self.machine.restore(&position.state);
            let movers: Vec<Pid> = self
                .machine
                .pids()
                .filter(|&pid| self.machine.can_move(pid) && !self.is_held(pid, &position, held))
                .collect();
            let (has_ended, mut is_stuck) = (self.machine.last_pid == 0, true);
            for pid in movers {
                loop {
                    self.effort += position.state.len() + 200;
                    if self.effort > EFFORT || crate::interrupt::requested() {
                        return Err(NoGraph::TooManyStates);
                    }
                    self.machine.restore(&position.state);
                    let (moved, mut next) = (self.machine.step(pid), position.clone());
                    let has_more = self.machine.choices.advance();
                    if moved != Moved::Refused {
                        is_stuck = false;
                        self.follow(moved, &mut next)?;
                        self.hurry(&mut next, held)?;
                        pending.extend(seen.insert(next.clone()).then_some(next));
                    }
                    if !has_more {
                        break;
                    }
                }
            }
            if has_ended {
                let agreed = at_the_end.get_or_insert_with(|| position.begun.clone());
                if let Some(number) = agreed.symmetric_difference(&position.begun).next() {
                    return Err(NoGraph::Varies(self.numbers.iter().find(|it| it.1 == number).map_or(0, |it| it.0.2)));
                }
            } else if is_stuck && held.is_none() {
                self.machine.restore(&position.state);
                return Err(NoGraph::Fails(self.machine.deadlock()));
            }
        }
        if held.is_none() && at_the_end.is_none() { Err(NoGraph::NeverEnds) } else { Ok(begun) }
    }

    fn is_held(&self, pid: Pid, position: &Position, held: Option<usize>) -> bool {
        self.machine.action(pid) == Action::Runtime(Routine::EndNode)
            && held.is_some()
            && held == position.lives[pid as usize].within
    }

    /// Takes every step that no other process could notice or prevent, and keeps the state that results.
    fn hurry(&mut self, position: &mut Position, held: Option<usize>) -> Result<(), NoGraph> {
        let (mut pid, mut taken) = (1, 0);
        while pid <= self.machine.last_pid {
            let point = self.machine.point(pid).filter(|_| !self.is_held(pid, position, held));
            let Some(point) = point.filter(|point| self.is_unnoticed(pid, point)) else {
                pid += 1;
                continue;
            };
            let moved = self.take(pid, point, position)?;
            (taken, self.effort) = (taken + 1, self.effort + 8);
            if taken > LONGEST_MOVE {
                return Err(NoGraph::NeverEnds);
            }
            // A loop that changes nothing is waiting for someone else.
            pid = if matches!(moved, Moved::Done(raised) if raised & (flags::LOOPED | flags::CHANGED) == flags::LOOPED)
            {
                pid + 1
            } else if self.machine.events.is_empty() {
                pid
            } else {
                1
            };
        }
        position.state = self.machine.save();
        Ok(())
    }

    fn is_unnoticed(&self, pid: Pid, point: &Point) -> bool {
        match point.action {
            Action::Runtime(routine) => matches!(
                routine,
                Routine::BeginNode | Routine::EndNode | Routine::Print | Routine::Activity | Routine::Sleep
            ),
            action => point.private || matches!(action, Action::Read | Action::Write) && self.machine.is_alone(pid),
        }
    }

    /// Takes a step, and notes the action that it begins or ends.
    fn take(&mut self, pid: Pid, point: &Point, position: &mut Position) -> Result<Moved, NoGraph> {
        if point.action == Action::Runtime(Routine::BeginNode) {
            let (life, next) = (&mut position.lives[pid as usize], self.numbers.len());
            let mut numbers =
                (0..).map(|ordinal| *self.numbers.entry((life.lineage.clone(), ordinal, point.site)).or_insert(next));
            life.within = numbers.find(|&number| position.begun.insert(number));
            if self.numbers.len() > MOST_NODES {
                return Err(if self.machine.executable.plainly_endless {
                    NoGraph::NeverEnds
                } else {
                    NoGraph::TooManyNodes
                });
            }
        }
        if point.action == Action::Runtime(Routine::EndNode) {
            position.lives[pid as usize].within = None;
        }
        let moved = self.machine.step(pid);
        self.follow(moved, position)?;
        Ok(moved)
    }

    /// Takes in the last step, which must not have failed.
    fn follow(&mut self, moved: Moved, position: &mut Position) -> Result<(), NoGraph> {
        match moved {
            Moved::Failed(pid, fault) => return Err(NoGraph::Fails(Failure::of_fault(&*self.machine, pid, &fault))),
            Moved::OutOfFuel => return Err(NoGraph::NeverEnds),
            _ => self.machine.context.fuel = Allowance::GENEROUS.fuel as Word,
        }
        for event in &self.machine.events {
            match *event {
                Event::Started { by, pid, task } => {
                    let mut lineage = position.lives[by as usize].lineage.clone();
                    if task.group >= 0 && task.state != State::Courier {
                        let mut lineages = (0..).map(|ordinal| [&lineage[..], &[(task.kind, ordinal)]].concat());
                        lineage = lineages.find(|lineage| position.started.insert(lineage.clone())).unwrap_or_default();
                    }
                    if position.started.len() > crate::MAX_PROCESSES {
                        return Err(NoGraph::TooManyStates);
                    }
                    position.lives.resize(position.lives.len().max(pid as usize + 1), Life::default());
                    position.lives[pid as usize] = Life { lineage, ..Life::default() };
                }
                Event::Ended { pid } => position.lives[pid as usize] = Life::default(),
                _ => {}
            }
        }
        Ok(())
    }
}
