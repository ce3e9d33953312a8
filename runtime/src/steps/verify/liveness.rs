//! What needs the whole graph: busy-wait deadlocks, fair cycles, overtaking, and the count of interleavings.

use num_bigint::BigUint;

use super::components::{Component, each_component};
use super::expand::{Expander, parts_of};
use super::fairness::{Cycle, Part, is_fair};
use super::graph::{Graph, Kind};
use super::overtaking::Overtakings;
use super::parts::{PartId, standing};
use super::search::Search;
use super::spins::Turns;
use super::store::{StateId, Store};
use super::{Counterexample, Overtaking, Property};
use crate::rules::{Pid, State, World};
use crate::steps::schedule::Schedule;
use crate::steps::{Machine, stuck, workers};

/// A way for one process to be kept waiting for ever.
#[derive(Clone, Copy, PartialEq, Eq)]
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

struct Lasso {
    cycle: Cycle,
    victim: Pid,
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
    let Some(graph) = search.graph.take() else {
        // With no cycle and no rest, only a deadlock keeps a process waiting.
        if let Some(start) = blocked {
            record(search, Property::StarvationFreedom, Lasso { cycle: Cycle { start, edges: Vec::new() }, victim: 0 });
        }
        return;
    };
    let has_servers = search.executable.manifest.has_servers();
    let analysis = Analysis { graph: &graph, store: &search.store, standings: search.parts.standings(), has_servers };
    let (manifest, idle) = (search.executable.manifest, &mut vec![(); search.settings.workers.max(1)]);
    let (looping, plights): (Vec<_>, Vec<_>) =
        analysis.possible_plights().into_iter().partition(|&(_, plight)| plight == Plight::Looping);
    let found =
        workers::share(manifest, idle, plights.len(), |(), job| analysis.examine(plights[job].0, plights[job].1));
    let starving =
        plights.iter().zip(&found).filter(|((_, plight), (lasso, _))| *plight == Plight::Trying && lasso.is_some());
    let starving: Vec<Pid> = starving.map(|((pid, _), _)| *pid).collect();
    let stalled =
        workers::share(manifest, idle, starving.len(), |(), job| analysis.examine(starving[job], Plight::Stalled));

    let findings = &mut search.findings;
    let overtaking = found.iter().map(|it| it.1).max().unwrap_or(Overtaking::AtMost(0));
    let is_complete = findings.limit.is_none();
    findings.cyclic = search.settings.only_if_endless && analysis.is_cyclic();
    findings.overtaking =
        Some(overtaking).filter(|&it| search.executable.has_sections && (is_complete || it == Overtaking::Unbounded));
    findings.interleavings = search.settings.count.then(|| analysis.interleavings(is_complete)).flatten();

    let expander = &mut search.expanders[0];
    let mut scratch = Machine::new(search.executable, &search.settings.input);
    let spinning = analysis.spinning_deadlock(blocked, expander, &mut scratch).unwrap_or_else(|TooLarge| {
        findings.undecided.insert(Property::DeadlockFreedom);
        None
    });
    let mut starved = nearest(found);
    for (pid, _) in looping {
        if starved.is_none() {
            starved = analysis.spinning(pid, expander).unwrap_or_else(|TooLarge| {
                findings.undecided.insert(Property::StarvationFreedom);
                None
            });
        }
    }
    findings.starves_spinning = starved.as_ref().is_some_and(|lasso| analysis.is_spin(lasso));

    if let Some(state) = spinning {
        let schedule = Schedule::of(search.moves_to(state));
        search.findings.violations.insert(Property::DeadlockFreedom, Counterexample { schedule, victim: None });
    }
    for (property, lasso) in [(Property::StarvationFreedom, starved), (Property::Progress, nearest(stalled))] {
        if let Some(lasso) = lasso {
            record(search, property, lasso);
        }
    }
}

fn nearest(found: Vec<(Option<Lasso>, Overtaking)>) -> Option<Lasso> {
    found.into_iter().filter_map(|it| it.0).min_by_key(|lasso| (lasso.cycle.start, lasso.cycle.edges.len()))
}

fn record(search: &mut Search, property: Property, Lasso { cycle, victim }: Lasso) {
    let mut moves = search.moves_to(cycle.start);
    let cycle_from = Some(moves.len());
    moves.extend(cycle.edges.into_iter().flat_map(|(state, edge)| search.moves_of_edge(state, edge)));
    search.expanders[0].unpack(search.store.state(cycle.start));

    let machine = &search.expanders[0].machine;
    let anyone = || machine.pids().find(|&pid| machine.task(pid).state != State::Join);
    let victim = Some(victim).filter(|&pid| pid != 0).or_else(anyone).map(|pid| machine.name(pid));
    let schedule = Schedule::Listed { moves, cycle_from };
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

    /// Leaves out what no state could be part of: a process that always has a move, and no quiet one, is not waiting.
    fn possible_plights(&self) -> Vec<(Pid, Plight)> {
        const PLIGHTS: [Plight; 4] = [Plight::Trying, Plight::Waiting, Plight::Looping, Plight::InCall];
        let mut possible: Vec<[bool; 4]> = Vec::new();
        for state in 0..self.graph.len() as StateId {
            for (part, pid) in parts_of(self.store.state(state)).zip(1..) {
                possible.resize(possible.len().max(pid as usize), [false; 4]);
                for (plight, known) in PLIGHTS.into_iter().zip(&mut possible[pid as usize - 1]) {
                    *known = *known
                        || plight.admits(self.standings[part as usize]) && self.has_moves_for(plight, state, pid);
                }
            }
        }
        let each = |(known, pid): ([bool; 4], Pid)| {
            PLIGHTS.into_iter().zip(known).filter(|it| it.1).map(move |it| (pid, it.0))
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
    fn fair_parts(&self, pid: Pid, plight: Plight, mut visit: impl FnMut(&Component)) -> impl Iterator<Item = Part> {
        let follows = move |edge: usize| plight.follows(pid, self.graph, edge);
        let mut fair: Vec<Vec<StateId>> = Vec::new();
        each_component(
            self.graph,
            |state| plight.admits(self.standing(state, pid)) && self.has_clients(state),
            follows,
            |component| {
                if is_fair(self.graph, component, follows) {
                    fair.push(component.states.to_vec());
                }
                visit(component);
            },
        );
        fair.sort_by_cached_key(|states| states.iter().copied().min());
        fair.into_iter().map(move |states| Part::of(self.graph, &states, follows))
    }

    fn lasso(&self, part: Part, victim: Pid) -> Option<Lasso> {
        let is_own_draw = |state, pid| pid == victim && self.standing(state, pid) & standing::SELECTS == 0;
        let cycle = part.fair_cycle(is_own_draw)?;
        Some(Lasso { cycle, victim })
    }

    /// The nearest fair cycle on which a process stays in a plight, and how often it can be overtaken while trying.
    fn examine(&self, pid: Pid, plight: Plight) -> (Option<Lasso>, Overtaking) {
        let mut count = Overtakings::new(if plight == Plight::Trying { self.graph.len() } else { 0 });
        let visit = |component: &Component| {
            if plight == Plight::Trying {
                count.visit(self.graph, component, pid);
            }
        };
        let lasso = self.fair_parts(pid, plight, visit).find_map(|part| self.lasso(part, pid));
        (lasso, count.most(self.graph, pid))
    }

    /// A fair cycle on which a process stays in one loop, whose turns change nothing though their steps do.
    fn spinning(&self, pid: Pid, expander: &mut Expander) -> Result<Option<Lasso>, TooLarge> {
        for part in self.fair_parts(pid, Plight::Looping, |_| ()) {
            let turns = Turns::of(&part, pid, self.store, expander);
            for watched in turns.loops() {
                if let Some(lasso) = self.lasso(turns.idle(watched).ok_or(TooLarge)?, pid) {
                    return Ok(Some(lasso));
                }
            }
        }
        Ok(None)
    }

    /// Whether the victim starves only because the steps that it takes are those of a spin.
    fn is_spin(&self, Lasso { cycle, victim }: &Lasso) -> bool {
        let always = |bit: u8| cycle.edges.iter().all(|&(state, _)| self.standing(state, *victim) & bit != 0);
        let moves =
            |&(state, edge): &(StateId, usize)| self.graph.labels[self.graph.span(state).start + edge].pid() == *victim;
        cycle.edges.iter().any(moves) && !always(standing::TRYING) && !always(standing::IN_CALL)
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
        let may_only_spin = |state: StateId| {
            let may_spin = |pid: Pid| self.standing(state, pid) & standing::MAY_SPIN != 0;
            !graph.span(state).is_empty()
                && self.has_clients(state)
                && graph.edges(state).all(|(_, label)| label.is_quiet() || may_spin(label.pid()))
        };
        let mut closed: Vec<(StateId, bool)> = Vec::new();
        each_component(
            graph,
            may_only_spin,
            |_| true,
            |component| {
                let edges = || component.states.iter().flat_map(|&state| graph.edges(state));
                if edges().all(|(target, _)| component.contains(target)) {
                    let is_quiet = edges().all(|(_, label)| label.is_quiet());
                    closed.extend(component.states.iter().min().map(|&first| (first, is_quiet)));
                }
            },
        );
        closed.retain(|&(first, _)| blocked.is_none_or(|blocked| first < blocked));
        closed.sort_unstable();

        let mut none = Ok(None);
        for (first, is_quiet) in closed {
            expander.unpack(self.store.state(first));
            match if is_quiet { Some(true) } else { stuck::only_spins(&expander.machine, scratch, stuck::EFFORT) } {
                Some(true) => return Ok(Some(first)),
                Some(false) => {}
                None => none = Err(TooLarge),
            }
        }
        none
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
