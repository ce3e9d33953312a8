//! Finds a cycle that a fair run can go round for ever.
//!
//! Under weak fairness a run can stay in a component for ever exactly when every process either moves within it, or is
//! somewhere in it not obliged to. A single state qualifies if nobody is obliged there. No process is said to starve
//! of its own bad luck: a `random` that it draws again and again gives each result in the end, so all of those must
//! stay within the component too (de Alfaro's end components, 1997).

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{Component, each_component};
use super::graph::{Graph, NOWHERE};
use super::store::StateId;
use super::view::{Node, View};
use crate::rules::Pid;

/// Some nodes of a view as a graph of their own. Each keeps all its edges, and those that are not to be followed lead
/// nowhere.
pub struct Part {
    pub graph: Graph,
    /// What each one is in the search. Several may be the same.
    pub origins: Vec<Origin>,
    /// If given, whether each edge is one of those of which a cycle needs at least one.
    pub needed: Option<Vec<bool>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub state: StateId,
    /// The id that the process which is kept waiting has there.
    pub victim: Pid,
}

pub struct Cycle {
    pub start: Origin,
    /// Each with its number among the edges of its state.
    pub edges: Vec<(Origin, usize)>,
}

/// What a cycle has yet to hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Debt {
    Move(Pid),
    NeededEdge,
}

/// Whether weak fairness alone lets a run stay in a component.
pub fn is_fair(view: &View, component: &Component, follows: impl Fn(Node, usize) -> bool) -> bool {
    let (graph, first) = (view.graph, component.nodes[0]);
    // Most components are one state with no way back to itself.
    if component.nodes.len() == 1 && !graph.targets[view.span(first)].contains(&view.state(first)) {
        return graph.obliged(view.state(first)).next().is_none();
    }

    let within = |node: Node| {
        let follows = &follows;
        view.span(node).filter(move |&edge| component.contains(view.target(node, edge)) && follows(node, edge))
    };
    let excuses = |node: Node, pid: Pid| {
        within(node).any(|edge| graph.labels[edge].pid() == pid) || graph.obliged(view.state(node)).all(|it| it != pid)
    };
    let comes_to_an_excuse = |pid: Pid| {
        let (mut seen, mut pending) = (FxHashSet::default(), VecDeque::from([(first, pid)]));
        while let Some((node, pid)) = pending.pop_front() {
            if excuses(node, pid) {
                return true;
            }
            let next = within(node).map(|edge| (view.target(node, edge), graph.moved(edge, pid)));
            pending.extend(next.filter(|&next| seen.insert(next)));
        }
        false
    };

    let keeps_ids = graph.permutations.is_empty() || within(first).next().is_none();
    graph.obliged(view.state(first)).all(|pid| match keeps_ids {
        true => component.nodes.iter().any(|&node| excuses(node, pid)),
        false => comes_to_an_excuse(pid),
    })
}

impl Part {
    pub fn empty(like: &Graph) -> Part {
        Part { graph: Graph { places: like.places.clone(), ..Graph::default() }, origins: Vec::new(), needed: None }
    }

    pub fn of(view: &View, nodes: &[Node], follows: impl Fn(Node, usize) -> bool) -> Part {
        let numbers: FxHashMap<Node, StateId> = nodes.iter().copied().zip(0..).collect();
        let mut part = Part::empty(view.graph);
        for &node in nodes {
            for edge in view.span(node) {
                let target = numbers.get(&view.target(node, edge)).filter(|_| follows(node, edge));
                part.graph.push_like(view.graph, edge, target.copied().unwrap_or(NOWHERE));
            }
            part.graph.end_state();
            part.origins.push(Origin { state: view.state(node), victim: view.pid(node) });
        }
        part
    }

    /// The fair cycle that is nearest to the start of the search. `draws` says whether the victim's moves in a state
    /// are results that must all come up.
    pub fn fair_cycle(mut self, draws: impl Fn(Origin) -> bool) -> Option<Cycle> {
        loop {
            let (mut cut, mut nearest) = (Vec::new(), None::<StateId>);
            let view = View::plain(&self.graph);
            let visit = |component: &Component| {
                let edges = || component.nodes.iter().flat_map(|&state| self.graph.span(state));
                let stays = |edge: &usize| component.contains(self.graph.targets[*edge]);
                cut.extend(edges().filter(|edge| !stays(edge)));

                let before = cut.len();
                for &state in component.nodes {
                    let origin = self.origins[state as usize];
                    let results = || self.graph.span(state).filter(|&edge| self.pid(edge) == origin.victim);
                    if !results().all(|edge| stays(&edge)) && draws(origin) {
                        cut.extend(results().filter(stays));
                    }
                }

                let has_needed =
                    self.needed.as_ref().is_none_or(|needed| edges().filter(stays).any(|edge| needed[edge]));
                if cut.len() == before && has_needed && is_fair(&view, component, |_, _| true) {
                    let states = component.nodes.iter().copied().chain(nearest);
                    nearest = states.min_by_key(|&state| self.origins[state as usize]);
                }
            };
            each_component(&view, |_| true, |_, _| true, visit);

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

    /// The debt as it stands after an edge, unless that pays it.
    fn after(&self, edge: usize, debt: Debt) -> Option<Debt> {
        match debt {
            Debt::Move(pid) => {
                let moved = self.graph.moved(edge, pid);
                let is_obliged = self.graph.obliged(self.graph.targets[edge]).any(|it| it == moved);
                (self.pid(edge) != pid && is_obliged).then_some(Debt::Move(moved))
            }
            Debt::NeededEdge => self.needed.as_ref().is_some_and(|needed| !needed[edge]).then_some(debt),
        }
    }

    /// Goes to where each debt is paid, and back. No edge may leave the component of `start`.
    fn cycle_from(&self, start: StateId) -> Cycle {
        let moves = self.graph.obliged(start).map(Debt::Move);
        let mut owed = Vec::from_iter(moves.chain(self.needed.is_some().then_some(Debt::NeededEdge)));
        let (mut edges, mut at) = (Vec::new(), start);
        while !owed.is_empty() || at != start {
            // Where ids change, a way can keep track of only one debt.
            let chased = owed.first().copied().filter(|_| !self.graph.permutations.is_empty());
            let is_goal = |edge: usize, chased: Option<Debt>| match (chased, &owed[..]) {
                (Some(debt), _) => self.after(edge, debt).is_none(),
                (None, []) => self.graph.targets[edge] == start,
                (None, owed) => owed.iter().any(|&debt| self.after(edge, debt).is_none()),
            };
            for (state, edge) in self.shortest_way((at, chased), is_goal) {
                at = self.graph.targets[edge];
                owed = owed.into_iter().filter_map(|debt| self.after(edge, debt)).collect();
                edges.push((self.origins[state as usize], edge - self.graph.span(state).start));
            }
        }
        Cycle { start: self.origins[start as usize], edges }
    }

    /// Each edge with the state that it leaves, up to the first that is a goal.
    fn shortest_way(&self, from: Chase, is_goal: impl Fn(usize, Option<Debt>) -> bool) -> Vec<(StateId, usize)> {
        let (mut reached, mut pending) = (FxHashMap::<Chase, (Chase, usize)>::default(), VecDeque::from([from]));
        let last = 'found: loop {
            let (state, debt) = pending.pop_front().expect("a fair component holds a fair cycle");
            for edge in self.graph.span(state).filter(|&edge| self.graph.targets[edge] != NOWHERE) {
                if is_goal(edge, debt) {
                    break 'found ((state, debt), edge);
                }
                let next = (self.graph.targets[edge], debt.and_then(|debt| self.after(edge, debt)));
                if next != from && !reached.contains_key(&next) {
                    reached.insert(next, ((state, debt), edge));
                    pending.push_back(next);
                }
            }
        };
        let backwards = std::iter::successors(Some(last), |(chase, _)| reached.get(chase).copied());
        let mut way = Vec::from_iter(backwards.map(|((state, _), edge)| (state, edge)));
        way.reverse();
        way
    }
}

/// A state, and the debt that is followed through it.
type Chase = (StateId, Option<Debt>);
