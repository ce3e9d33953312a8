//! What needs the whole graph: fair cycles on which a process is kept waiting, and overtaking.

use std::collections::BTreeSet;

use super::components::{Component, each_component};
use super::expand::Expander;
use super::fairness::{Cycle, Origin, Part, is_fair};
use super::graph::{DEFERRED, Graph, Kind};
use super::overtaking::Overtakings;
use super::packing::parts_of;
use super::parts::{PartId, standing};
use super::search::Search;
use super::spins::Turns;
use super::store::{StateId, Store};
use super::view::{Node, View};
use super::{Counterexample, Overtaking, Property};
use crate::rules::{Pid, State, World};
use crate::steps::schedule::Schedule;
use crate::steps::{Machine, stuck, workers};

/// The most moves of a cycle that must be gone round several times before every process is back in its place.
const LONGEST_CYCLE: usize = 2_000_000;

/// A way for one process to be kept waiting for ever.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Plight {
    Trying,
    /// Trying, while nobody enters.
    Stalled,
    /// Blocked, at an `await`, or taking steps that change nothing, outside an entry protocol.
    Waiting,
    /// In a loop that may be a spin, outside an entry protocol. Only its turns can tell.
    Looping,
    InCall,
}

/// The spins of a component were too many to follow.
struct TooLarge;

struct Analysis<'a> {
    graph: &'a Graph,
    store: &'a Store,
    standings: Vec<u8>,
    has_servers: bool,
}

pub fn decide(search: &mut Search) {
    let blocked = search.witnesses.get(&Property::DeadlockFreedom).map(|witness| witness.0);
    let Some(mut graph) = search.graph.take() else {
        // With no cycle and no rest, only a deadlock keeps a process waiting.
        if let Some(state) = blocked {
            record(
                search,
                Property::StarvationFreedom,
                Cycle { start: Origin { state, victim: 0 }, edges: Vec::new() },
            );
        }
        return;
    };
    graph.learn_places(&search.tables.permutations);
    let standings = search.tables.parts.all().map(|part| part.standing).collect();
    let (manifest, idle) = (search.executable.manifest, &mut vec![(); search.settings.workers.max(1)]);
    let analysis = Analysis { graph: &graph, store: &search.store, standings, has_servers: manifest.has_servers() };

    let (looping, plights): (Vec<_>, Vec<_>) =
        analysis.possible_plights().into_iter().partition(|&(_, plight)| plight == Plight::Looping);
    let found =
        workers::share(manifest, idle, plights.len(), |(), job| analysis.examine(&plights[job].0, plights[job].1));
    let starving =
        plights.iter().zip(&found).filter(|((_, plight), (cycle, _))| *plight == Plight::Trying && cycle.is_some());
    let starving: Vec<&[Pid]> = starving.map(|((pids, _), _)| &pids[..]).collect();
    let stalled =
        workers::share(manifest, idle, starving.len(), |(), job| analysis.examine(starving[job], Plight::Stalled));

    let findings = &mut search.findings;
    let overtaking = found.iter().map(|it| it.1).max().unwrap_or(Overtaking::AtMost(0));
    let is_complete = findings.limit.is_none();
    findings.cyclic = search.settings.only_if_endless && graph.has_cycle(|_| true);
    findings.overtaking =
        Some(overtaking).filter(|&it| search.executable.has_sections && (is_complete || it == Overtaking::Unbounded));
    findings.interleavings = search.settings.count.then(|| graph.interleavings(is_complete)).flatten();

    let expander = &mut search.expanders[0];
    let mut scratch = Machine::new(search.executable, &search.settings.input);
    let spinning = analysis.spinning_deadlock(blocked, expander, &mut scratch).unwrap_or_else(|TooLarge| {
        findings.undecided.insert(Property::DeadlockFreedom);
        None
    });
    let mut starved = nearest(found);
    for (pids, _) in looping {
        if starved.is_none() {
            starved = analysis.spinning(&pids, expander).unwrap_or_else(|TooLarge| {
                findings.undecided.insert(Property::StarvationFreedom);
                None
            });
        }
    }
    findings.starves_spinning = starved.as_ref().is_some_and(|cycle| analysis.is_spin(cycle));

    if let Some(state) = spinning {
        let schedule = Schedule::of(search.journey_to(state).moves);
        search.findings.violations.insert(Property::DeadlockFreedom, Counterexample { schedule, victim: None });
    }
    for (property, cycle) in [(Property::StarvationFreedom, starved), (Property::Progress, nearest(stalled))] {
        if let Some(cycle) = cycle {
            record(search, property, cycle);
        }
    }
}

fn nearest(found: Vec<(Option<Cycle>, Overtaking)>) -> Option<Cycle> {
    found.into_iter().filter_map(|it| it.0).min_by_key(|cycle| (cycle.start.state, cycle.edges.len()))
}

fn record(search: &mut Search, property: Property, Cycle { start, edges }: Cycle) {
    let before = search.journey_to(start.state);
    let legs = Vec::from_iter(edges.into_iter().map(|(origin, edge)| search.leg_of_edge(origin.state, edge)));
    let mut journey = before.clone();
    legs.iter().for_each(|leg| journey.take(leg));
    while !journey.is_placed_as(&before) {
        legs.iter().for_each(|leg| journey.take(leg));
        if journey.moves.len() > before.moves.len() + LONGEST_CYCLE {
            search.findings.undecided.insert(property);
            return;
        }
    }

    search.expanders[0].unpack(search.store.state(start.state));
    let machine = &search.expanders[0].machine;
    let anyone = || machine.pids().find(|&pid| machine.task(pid).state != State::Join);
    let name = |pid: Pid| match before.real(pid) {
        real if real == pid => machine.name(pid),
        real => {
            let index = machine.task(pid).index + i64::from(real) - i64::from(pid);
            machine.manifest().process_name(&crate::rules::Task { index, ..*machine.task(pid) })
        }
    };
    let victim = Some(start.victim).filter(|&pid| pid != 0).or_else(anyone).map(name);
    let schedule = Schedule::Listed { moves: journey.moves, cycle_from: Some(before.moves.len()) };
    search.findings.violations.insert(property, Counterexample { schedule, victim });
}

impl Plight {
    fn admits(self, standing: u8) -> bool {
        // A spin within an entry protocol is already a cycle of trying.
        let could_starve = standing & (standing::COULD_STARVE | standing::TRYING) == standing::COULD_STARVE;
        match self {
            Plight::Trying | Plight::Stalled => standing & standing::TRYING != 0,
            Plight::Waiting => could_starve,
            Plight::Looping => could_starve && standing & standing::MAY_SPIN != 0,
            Plight::InCall => standing & standing::IN_CALL != 0,
        }
    }

    fn follows(self, pid: Pid, graph: &Graph, edge: usize) -> bool {
        let label = graph.labels[edge];
        let goes_on = match self {
            Plight::Stalled => label.kind() != Kind::Entering,
            Plight::Waiting => label.pid() != pid || label.is_quiet(),
            Plight::Trying | Plight::Looping | Plight::InCall => true,
        };
        goes_on && (graph.replaced.is_empty() || !graph.replaces(edge, pid))
    }
}

impl Analysis<'_> {
    fn standing(&self, state: StateId, pid: Pid) -> u8 {
        parts_of(self.store.state(state)).nth(pid as usize - 1).map_or(0, |part| self.standings[part as usize])
    }

    /// Whether anyone is left for whom a wait is a fault.
    fn has_clients(&self, state: StateId) -> bool {
        let is_client = |part: PartId| self.standings[part as usize] & standing::CLIENT != 0;
        !self.has_servers || parts_of(self.store.state(state)).any(is_client)
    }

    /// Each with the ids that one process can have. Leaves out what no state could be part of: a process that always
    /// has a move, and no quiet one, is not waiting.
    fn possible_plights(&self) -> BTreeSet<(Vec<Pid>, Plight)> {
        const PLIGHTS: [Plight; 4] = [Plight::Trying, Plight::Waiting, Plight::Looping, Plight::InCall];
        let mut possible: Vec<[bool; 4]> = Vec::new();
        let admitted = Vec::from_iter(self.standings.iter().map(|&standing| PLIGHTS.map(|it| it.admits(standing))));
        for state in 0..self.graph.len() as StateId {
            for (part, pid) in parts_of(self.store.state(state)).zip(1..) {
                if possible.len() < pid as usize {
                    possible.push([false; 4]);
                }
                let (known, admitted) = (&mut possible[pid as usize - 1], admitted[part as usize]);
                for at in 0..PLIGHTS.len() {
                    if admitted[at] && !known[at] {
                        known[at] = self.has_moves_for(PLIGHTS[at], state, pid);
                    }
                }
            }
        }
        let each = |(known, pid): ([bool; 4], Pid)| {
            let pids = self.graph.places.orbit(pid);
            PLIGHTS.into_iter().zip(known).filter(|it| it.1).map(move |it| (pids.clone(), it.0))
        };
        possible.into_iter().zip(1..).flat_map(each).collect()
    }

    fn has_moves_for(&self, plight: Plight, state: StateId, pid: Pid) -> bool {
        let mut own = self.graph.edges(state).filter(|edge| edge.1.pid() == pid).peekable();
        match plight {
            Plight::Waiting => own.peek().is_none() || own.any(|edge| edge.1.is_quiet()),
            Plight::Looping => own.any(|edge| !edge.1.is_quiet()),
            Plight::Trying | Plight::Stalled | Plight::InCall => true,
        }
    }

    /// The components in which weak fairness lets a process stay in a plight, nearest first.
    fn fair_parts(&self, view: &View, plight: Plight, mut visit: impl FnMut(&Component)) -> impl Iterator<Item = Part> {
        let follows = move |node: Node, edge: usize| plight.follows(view.pid(node), self.graph, edge);
        let is_inside = |node: Node| {
            plight.admits(self.standing(view.state(node), view.pid(node))) && self.has_clients(view.state(node))
        };
        let mut fair: Vec<Vec<Node>> = Vec::new();
        each_component(view, is_inside, follows, |component| {
            if is_fair(view, component, follows) {
                fair.push(component.nodes.to_vec());
            }
            visit(component);
        });
        fair.sort_by_cached_key(|nodes| nodes.iter().copied().min());
        fair.into_iter().map(move |nodes| Part::of(view, &nodes, follows))
    }

    fn fair_cycle(&self, part: Part) -> Option<Cycle> {
        part.fair_cycle(|Origin { state, victim }| self.standing(state, victim) & standing::SELECTS == 0)
    }

    /// The nearest fair cycle on which a process stays in a plight, and how often it can be overtaken while trying.
    fn examine(&self, pids: &[Pid], plight: Plight) -> (Option<Cycle>, Overtaking) {
        let view = View::following(self.graph, pids);
        let mut count = Overtakings::new(if plight == Plight::Trying { view.end() } else { 0 });
        let visit = |component: &Component| {
            if plight == Plight::Trying {
                count.visit(&view, component);
            }
        };
        let cycle = self.fair_parts(&view, plight, visit).find_map(|part| self.fair_cycle(part));
        (cycle, count.most(&view))
    }

    /// A fair cycle on which a process stays in one loop, whose turns change nothing though their steps do.
    fn spinning(&self, pids: &[Pid], expander: &mut Expander) -> Result<Option<Cycle>, TooLarge> {
        let view = View::following(self.graph, pids);
        for part in self.fair_parts(&view, Plight::Looping, |_| ()) {
            let turns = Turns::of(&part, self.store, expander);
            for watched in turns.loops() {
                if let Some(cycle) = self.fair_cycle(turns.idle(watched).ok_or(TooLarge)?) {
                    return Ok(Some(cycle));
                }
            }
        }
        Ok(None)
    }

    /// Whether the victim starves only because the steps that it takes are those of a spin.
    fn is_spin(&self, Cycle { edges, .. }: &Cycle) -> bool {
        let always = |bit: u8| edges.iter().all(|(it, _)| self.standing(it.state, it.victim) & bit != 0);
        let moves = |&(it, edge): &(Origin, usize)| {
            self.graph.labels[self.graph.span(it.state).start + edge].pid() == it.victim
        };
        edges.iter().any(moves) && !always(standing::TRYING) && !always(standing::IN_CALL)
    }

    /// The first state of a component that nothing leaves, and in which all who move only spin, unless it comes after
    /// one in which all are `blocked`.
    fn spinning_deadlock(
        &self,
        blocked: Option<StateId>,
        expander: &mut Expander,
        scratch: &mut Machine,
    ) -> Result<Option<StateId>, TooLarge> {
        let graph = self.graph;
        let taken = |state: StateId| graph.edges(state).filter(|&(target, _)| target != DEFERRED);
        let may_only_spin = |state: StateId| {
            let may_spin = |pid: Pid| self.standing(state, pid) & standing::MAY_SPIN != 0;
            !graph.span(state).is_empty()
                && self.has_clients(state)
                && taken(state).all(|(_, label)| label.is_quiet() || may_spin(label.pid()))
        };
        let mut closed: Vec<(StateId, bool)> = Vec::new();
        let visit = |component: &Component| {
            if component.nodes.iter().flat_map(|&state| taken(state)).all(|(target, _)| component.contains(target)) {
                let is_quiet = component.nodes.iter().flat_map(|&state| graph.edges(state)).all(|it| it.1.is_quiet());
                closed.extend(component.nodes.iter().min().map(|&first| (first, is_quiet)));
            }
        };
        each_component(&View::plain(graph), may_only_spin, |_, _| true, visit);
        closed.retain(|&(first, _)| blocked.is_none_or(|blocked| first < blocked));
        closed.sort_unstable();

        let mut none = Ok(None);
        for (first, is_quiet) in closed {
            expander.unpack(self.store.state(first));
            let is_quiet = is_quiet || expander.terms.is_some() && stuck::is_quiet(&expander.machine, scratch);
            match if is_quiet { Some(true) } else { stuck::only_spins(&expander.machine, scratch, stuck::EFFORT) } {
                Some(true) => return Ok(Some(first)),
                Some(false) => {}
                None => none = Err(TooLarge),
            }
        }
        none
    }
}
