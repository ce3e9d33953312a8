//! Finds a cycle that a fair run can go round for ever.
//!
//! Under weak fairness a run can stay in a component for ever exactly when every process either moves within it, or is
//! somewhere in it not obliged to. A single state qualifies if nobody is obliged there. No process is said to starve
//! of its own bad luck: a `random` that it draws again and again gives each result in the end, so all of those must
//! stay within the component too (de Alfaro's end components, 1997).

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::components::{Component, each_component};
use super::graph::{Graph, NOWHERE};
use super::store::StateId;
use crate::rules::Pid;

/// Some states of the search as a graph of their own. Each keeps all its edges, and those that are not to be followed
/// lead nowhere.
#[derive(Default)]
pub struct Part {
    pub graph: Graph,
    /// The state of the search that each one is. Several may be the same.
    pub origins: Vec<StateId>,
    /// If given, whether each edge is one of those of which a cycle needs at least one.
    pub needed: Option<Vec<bool>>,
}

/// Its first state, and its edges as states and their edge numbers, all in terms of the search.
pub struct Cycle {
    pub start: StateId,
    pub edges: Vec<(StateId, usize)>,
}

/// What a cycle has yet to hold.
#[derive(Clone, Copy)]
enum Debt {
    Move(Pid),
    NeededEdge,
}

/// Whether weak fairness alone lets a run stay in a component.
pub fn is_fair(graph: &Graph, component: &Component, follows: impl Fn(usize) -> bool) -> bool {
    let moves_within = |state: StateId, pid: Pid| {
        let is_move = |edge: usize| graph.labels[edge].pid() == pid && component.contains(graph.targets[edge]);
        graph.span(state).any(|edge| is_move(edge) && follows(edge))
    };
    let excuses = |state: StateId, pid: Pid| moves_within(state, pid) || graph.obliged(state).all(|other| other != pid);
    graph.obliged(component.states[0]).all(|pid| component.states.iter().any(|&state| excuses(state, pid)))
}

impl Part {
    pub fn of(graph: &Graph, states: &[StateId], follows: impl Fn(usize) -> bool) -> Part {
        let numbers: FxHashMap<StateId, StateId> = states.iter().copied().zip(0..).collect();
        let mut part = Part { origins: states.to_vec(), ..Part::default() };
        for &state in states {
            for edge in graph.span(state) {
                let target = numbers.get(&graph.targets[edge]).filter(|_| follows(edge));
                part.graph.targets.push(target.copied().unwrap_or(NOWHERE));
                part.graph.labels.push(graph.labels[edge]);
            }
            part.graph.ends.push(part.graph.targets.len() as u32);
        }
        part
    }

    /// The fair cycle that is nearest to the start of the search. `draws` says whether the moves that a process has in
    /// a state of the search are results that must all come up.
    pub fn fair_cycle(mut self, draws: impl Fn(StateId, Pid) -> bool) -> Option<Cycle> {
        loop {
            let (mut cut, mut nearest) = (Vec::new(), None::<StateId>);
            each_component(
                &self.graph,
                |_| true,
                |_| true,
                |component| {
                    let edges = || component.states.iter().flat_map(|&state| self.graph.span(state));
                    let stays = |edge: &usize| component.contains(self.graph.targets[*edge]);
                    cut.extend(edges().filter(|edge| !stays(edge)));

                    let before = cut.len();
                    for &state in component.states {
                        let own = Vec::from_iter(self.graph.span(state));
                        for results in own.chunk_by(|&one, &other| self.pid(one) == self.pid(other)) {
                            if !results.iter().all(stays) && draws(self.origins[state as usize], self.pid(results[0])) {
                                cut.extend(results.iter().filter(|edge| stays(edge)));
                            }
                        }
                    }

                    let has_needed =
                        self.needed.as_ref().is_none_or(|needed| edges().filter(stays).any(|edge| needed[edge]));
                    if cut.len() == before && has_needed && is_fair(&self.graph, component, |_| true) {
                        let states = component.states.iter().copied().chain(nearest);
                        nearest = states.min_by_key(|&state| self.origins[state as usize]);
                    }
                },
            );

            cut.retain(|&edge| self.graph.targets[edge] != NOWHERE);
            for &edge in &cut {
                self.graph.targets[edge] = NOWHERE;
            }
            if nearest.is_some() || cut.is_empty() {
                return nearest.map(|start| self.cycle_from(start));
            }
        }
    }

    fn pid(&self, edge: usize) -> Pid {
        self.graph.labels[edge].pid()
    }

    fn pays(&self, edge: usize, debt: Debt) -> bool {
        match debt {
            Debt::Move(pid) => {
                self.pid(edge) == pid || self.graph.obliged(self.graph.targets[edge]).all(|it| it != pid)
            }
            Debt::NeededEdge => self.needed.as_ref().is_some_and(|needed| needed[edge]),
        }
    }

    /// Goes to where each debt is paid, and back. No edge may leave the component of `start`.
    fn cycle_from(&self, start: StateId) -> Cycle {
        let moves = self.graph.obliged(start).map(Debt::Move);
        let mut owed = Vec::from_iter(moves.chain(self.needed.is_some().then_some(Debt::NeededEdge)));
        let (mut edges, mut at) = (Vec::new(), start);
        while !owed.is_empty() || at != start {
            let is_goal = |edge: usize| match owed[..] {
                [] => self.graph.targets[edge] == start,
                [..] => owed.iter().any(|&debt| self.pays(edge, debt)),
            };
            for (state, edge) in self.shortest_way(at, is_goal) {
                at = self.graph.targets[edge];
                owed.retain(|&debt| !self.pays(edge, debt));
                edges.push((self.origins[state as usize], edge - self.graph.span(state).start));
            }
        }
        Cycle { start: self.origins[start as usize], edges }
    }

    /// Each edge with the state that it leaves, up to the first that is a goal.
    fn shortest_way(&self, from: StateId, is_goal: impl Fn(usize) -> bool) -> Vec<(StateId, usize)> {
        let (mut reached, mut pending) = (FxHashMap::<StateId, (StateId, usize)>::default(), VecDeque::from([from]));
        let last = 'found: loop {
            let state = pending.pop_front().expect("a fair component holds a fair cycle");
            for edge in self.graph.span(state).filter(|&edge| self.graph.targets[edge] != NOWHERE) {
                let target = self.graph.targets[edge];
                if is_goal(edge) {
                    break 'found (state, edge);
                } else if target != from && !reached.contains_key(&target) {
                    reached.insert(target, (state, edge));
                    pending.push_back(target);
                }
            }
        };
        let mut way = Vec::from_iter(std::iter::successors(Some(last), |(state, _)| reached.get(state).copied()));
        way.reverse();
        way
    }
}
