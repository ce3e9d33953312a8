//! What needs the whole graph: busy-wait deadlocks, fair cycles, overtaking, and the count of interleavings.
//!
//! Under weak fairness a run can stay in a component for ever exactly when every process either moves within it, or
//! is somewhere in it not obliged to. A single state qualifies if nobody is obliged there.

use std::collections::VecDeque;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{Component, each_component};
use super::expand::parts_of;
use super::graph::{Graph, Kind, Label};
use super::parts::standing;
use super::search::Search;
use super::store::{StateId, Store};
use super::{Counterexample, Overtaking, Property};
use crate::rules::{Pid, World};
use crate::steps::schedule::Schedule;
use crate::steps::workers;

/// A way for one process to be kept waiting for ever.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Plight {
    Trying,
    /// Trying, while nobody enters.
    Stalled,
    /// Blocked, at an `await`, or in a spin, outside an entry protocol.
    Waiting,
    InMonitor,
}

/// A fair cycle: its first state, and its edges as states and their edge numbers.
struct Lasso {
    start: StateId,
    cycle: Vec<(StateId, usize)>,
    victim: Pid,
}

struct Analysis<'a> {
    graph: &'a Graph,
    store: &'a Store,
    standings: Vec<u8>,
}

pub fn decide(search: &mut Search) {
    let Some(graph) = search.graph.take() else {
        // With no cycle and no rest, only a deadlock keeps a process waiting.
        let deadlock = search.witnesses.get(&Property::DeadlockFreedom).map(|witness| witness.0);
        return deadlock.into_iter().for_each(|start| {
            record(search, Property::StarvationFreedom, Lasso { start, cycle: Vec::new(), victim: 0 })
        });
    };
    let analysis = Analysis { graph: &graph, store: &search.store, standings: search.parts.standings() };
    let (manifest, idle) = (search.executable.manifest, &mut vec![(); search.settings.workers.max(1)]);
    let plights = analysis.possible_plights();
    let found =
        workers::share(manifest, idle, plights.len(), |(), job| analysis.examine(plights[job].0, plights[job].1));
    let starving =
        plights.iter().zip(&found).filter(|((_, plight), (lasso, _))| *plight == Plight::Trying && lasso.is_some());
    let starving: Vec<Pid> = starving.map(|((pid, _), _)| *pid).collect();
    let stalled =
        workers::share(manifest, idle, starving.len(), |(), job| analysis.examine(starving[job], Plight::Stalled));
    let overtaking = found.iter().map(|it| it.1).max().unwrap_or(Overtaking::AtMost(0));
    search.findings.cyclic = search.settings.only_if_endless && analysis.is_cyclic();
    let is_complete = search.findings.limit.is_none();
    search.findings.overtaking =
        Some(overtaking).filter(|&it| search.executable.has_sections && (is_complete || it == Overtaking::Unbounded));
    search.findings.interleavings = search.settings.count.then(|| analysis.interleavings(is_complete)).flatten();
    let spinning = analysis
        .spinning_deadlock()
        .filter(|&state| search.witnesses.get(&Property::DeadlockFreedom).is_none_or(|blocked| state < blocked.0));
    if let Some(state) = spinning {
        let schedule = Schedule::of(search.moves_to(state));
        search.findings.violations.insert(Property::DeadlockFreedom, Counterexample { schedule, victim: None });
    }
    for (property, lassos) in [(Property::StarvationFreedom, found), (Property::Progress, stalled)] {
        let nearest = lassos.into_iter().filter_map(|it| it.0).min_by_key(|lasso| (lasso.start, lasso.cycle.len()));
        nearest.into_iter().for_each(|lasso| record(search, property, lasso));
    }
}

fn record(search: &mut Search, property: Property, Lasso { start, cycle, victim }: Lasso) {
    let mut moves = search.moves_to(start);
    let cycle_from = Some(moves.len());
    moves.extend(cycle.into_iter().flat_map(|(state, edge)| search.moves_of_edge(state, edge)));
    search.expanders[0].unpack(search.store.state(start));
    let machine = &search.expanders[0].machine;
    let victim = Some(victim)
        .filter(|&pid| pid != 0)
        .or_else(|| machine.pids().find(|&pid| machine.task(pid).state != crate::rules::State::Join));
    let victim = victim.map(|pid| machine.name(pid));
    search
        .findings
        .violations
        .insert(property, Counterexample { schedule: Schedule::Listed { moves, cycle_from }, victim });
}

impl Plight {
    fn admits(self, standing: u8) -> bool {
        match self {
            Plight::Trying | Plight::Stalled => standing & standing::TRYING != 0,
            // A spin within an entry protocol is already a cycle of trying.
            Plight::Waiting => standing & (standing::COULD_STARVE | standing::TRYING) == standing::COULD_STARVE,
            Plight::InMonitor => standing & standing::IN_MONITOR != 0,
        }
    }

    fn follows(self, pid: Pid, label: Label) -> bool {
        match self {
            Plight::Stalled => label.kind() != Kind::Entering,
            Plight::Waiting => label.pid() != pid || label.is_quiet(),
            Plight::Trying | Plight::InMonitor => true,
        }
    }
}

impl Analysis<'_> {
    fn standing(&self, state: StateId, pid: Pid) -> u8 {
        parts_of(self.store.state(state)).nth(pid as usize - 1).map_or(0, |part| self.standings[part as usize])
    }

    /// Leaves out what no state could be part of: a process that always has a move, and no quiet one, is not waiting.
    fn possible_plights(&self) -> Vec<(Pid, Plight)> {
        const PLIGHTS: [Plight; 3] = [Plight::Trying, Plight::Waiting, Plight::InMonitor];
        let mut possible: Vec<[bool; 3]> = Vec::new();
        for state in 0..self.graph.len() as StateId {
            for (part, pid) in parts_of(self.store.state(state)).zip(1..) {
                possible.resize(possible.len().max(pid as usize), [false; 3]);
                for (plight, known) in PLIGHTS.into_iter().zip(&mut possible[pid as usize - 1]) {
                    *known = *known
                        || plight.admits(self.standings[part as usize])
                            && (plight != Plight::Waiting || self.may_wait(state, pid));
                }
            }
        }
        let each = |(known, pid): ([bool; 3], Pid)| {
            PLIGHTS.into_iter().zip(known).filter(|it| it.1).map(move |it| (pid, it.0))
        };
        possible.into_iter().zip(1..).flat_map(each).collect()
    }

    fn may_wait(&self, state: StateId, pid: Pid) -> bool {
        let mut own = self.graph.edges(state).filter(|edge| edge.1.pid() == pid).peekable();
        own.peek().is_none() || own.any(|edge| edge.1.is_quiet())
    }

    /// The nearest fair cycle on which a process stays in a plight, and how often it can be overtaken while trying.
    fn examine(&self, pid: Pid, plight: Plight) -> (Option<Lasso>, Overtaking) {
        let (graph, follows) = (self.graph, |label: Label| plight.follows(pid, label));
        let mut nearest: Option<(StateId, Vec<StateId>)> = None;
        let mut count = Overtakings::new(if plight == Plight::Trying { graph.len() } else { 0 });
        each_component(
            graph,
            |state| plight.admits(self.standing(state, pid)),
            follows,
            |component| {
                let first = component.states.iter().copied().min().unwrap_or(0);
                if nearest.as_ref().is_none_or(|(known, _)| first < *known) && self.is_fair(component, follows) {
                    nearest = Some((first, component.states.to_vec()));
                }
                if plight == Plight::Trying {
                    count.visit(graph, component);
                }
            },
        );
        let lasso = nearest.map(|(start, states)| Lasso {
            start,
            cycle: self.fair_cycle(start, &FxHashSet::from_iter(states), follows),
            victim: pid,
        });
        (lasso, count.most(graph, pid))
    }

    fn is_fair(&self, component: &Component, follows: impl Fn(Label) -> bool) -> bool {
        let moves_within = |state: StateId, pid: Pid| {
            self.graph
                .edges(state)
                .any(|(target, label)| label.pid() == pid && follows(label) && component.contains(target))
        };
        let excuses =
            |state: StateId, pid: Pid| moves_within(state, pid) || self.graph.obliged(state).all(|other| other != pid);
        self.graph.obliged(component.states[0]).all(|pid| component.states.iter().any(|&state| excuses(state, pid)))
    }

    /// Goes from `start` to where each obliged process moves or is excused, and back.
    fn fair_cycle(
        &self,
        start: StateId,
        states: &FxHashSet<StateId>,
        follows: impl Fn(Label) -> bool,
    ) -> Vec<(StateId, usize)> {
        let (mut cycle, mut at, mut owed) = (Vec::new(), start, Vec::from_iter(self.graph.obliged(start)));
        let pays = |pid: Pid, target: StateId, label: Label| {
            label.pid() == pid || self.graph.obliged(target).all(|other| other != pid)
        };
        while !owed.is_empty() || at != start {
            let is_goal = |target: StateId, label: Label| {
                if owed.is_empty() { target == start } else { owed.iter().any(|&pid| pays(pid, target, label)) }
            };
            let (mut reached, mut pending) = (FxHashMap::<StateId, (StateId, usize)>::default(), VecDeque::from([at]));
            let last = 'found: loop {
                let state = pending.pop_front().expect("a fair component holds a fair cycle");
                for (number, (target, label)) in self
                    .graph
                    .edges(state)
                    .enumerate()
                    .filter(|(_, (target, label))| follows(*label) && states.contains(target))
                {
                    if is_goal(target, label) {
                        break 'found (state, number);
                    } else if target != at && !reached.contains_key(&target) {
                        reached.insert(target, (state, number));
                        pending.push_back(target);
                    }
                }
            };
            for (state, number) in
                Vec::from_iter(std::iter::successors(Some(last), |(state, _)| reached.get(state).copied()))
                    .into_iter()
                    .rev()
            {
                let edge = self.graph.span(state).start + number;
                at = self.graph.targets[edge];
                owed.retain(|&pid| !pays(pid, at, self.graph.labels[edge]));
                cycle.push((state, number));
            }
        }
        cycle
    }

    /// The first state of a component that nothing leaves, and in which nothing changes.
    fn spinning_deadlock(&self) -> Option<StateId> {
        let (graph, mut nearest) = (self.graph, None::<StateId>);
        let only_spins =
            |state: StateId| !graph.span(state).is_empty() && graph.edges(state).all(|(_, label)| label.is_quiet());
        each_component(
            graph,
            only_spins,
            |_| true,
            |component| {
                if component
                    .states
                    .iter()
                    .flat_map(|&state| graph.edges(state))
                    .all(|(target, _)| component.contains(target))
                {
                    nearest = component.states.iter().copied().chain(nearest).min();
                }
            },
        );
        nearest
    }

    fn is_cyclic(&self) -> bool {
        let mut is_cyclic = false;
        each_component(
            self.graph,
            |_| true,
            |_| true,
            |component| {
                is_cyclic =
                    is_cyclic || self.graph.edges(component.states[0]).any(|(target, _)| component.contains(target));
            },
        );
        is_cyclic
    }

    fn interleavings(&self, is_complete: bool) -> Option<String> {
        if self.is_cyclic() {
            return Some("infinite".into());
        } else if !is_complete {
            return None;
        }
        let (mut ways, one) = (vec![BigUint::ZERO; self.graph.len()], BigUint::from(1_u8));
        each_component(
            self.graph,
            |_| true,
            |_| true,
            |component| {
                let state = component.states[0];

                let onwards: BigUint =
                    self.graph.edges(state).map(|(target, _)| ways.get(target as usize).unwrap_or(&one)).sum();
                ways[state as usize] = onwards.max(one.clone());
            },
        );
        ways.first().map(BigUint::to_string)
    }
}

/// For each state in which one process is trying, the most entries that others can make while it stays so.
struct Overtakings(Vec<u32>);

impl Overtakings {
    const OUTSIDE: u32 = u32::MAX;
    const UNBOUNDED: u32 = u32::MAX - 1;

    fn new(states: usize) -> Self {
        Overtakings(vec![Self::OUTSIDE; states])
    }

    fn of(&self, state: StateId) -> Option<u32> {
        self.0.get(state as usize).copied().filter(|&count| count != Self::OUTSIDE)
    }

    fn visit(&mut self, graph: &Graph, component: &Component) {
        let mut most = 0;
        for (target, label) in component.states.iter().flat_map(|&state| graph.edges(state)) {
            let enters = label.kind() == Kind::Entering;
            let onwards = self.of(target).map_or(0, |count| (count + u32::from(enters)).min(Self::UNBOUNDED));
            most = most.max(if enters && component.contains(target) { Self::UNBOUNDED } else { onwards });
        }
        component.states.iter().for_each(|&state| self.0[state as usize] = most);
    }

    /// Counts from where the process is blocked, or has just gone round a loop.
    fn most(&self, graph: &Graph, pid: Pid) -> Overtaking {
        let mut most = 0;
        for (state, own) in (0..self.0.len() as StateId).filter_map(|state| Some((state, self.of(state)?))) {
            let mut is_blocked = true;
            for (target, label) in graph.edges(state).filter(|edge| edge.1.pid() == pid) {
                is_blocked = false;
                if matches!(label.kind(), Kind::QuietRound | Kind::ChangingRound) {
                    most = most.max(self.of(target).unwrap_or(0));
                }
            }
            most = most.max(if is_blocked { own } else { 0 });
        }
        if most == Self::UNBOUNDED { Overtaking::Unbounded } else { Overtaking::AtMost(most) }
    }
}
