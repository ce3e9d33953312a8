//! The properties that are about endless runs, straight from their definitions.

use std::collections::{BTreeMap, BTreeSet};

use cobegin::hir::Home;
use cobegin_runtime::Word;
use cobegin_runtime::steps::verify::{Overtaking, Property};
use cobegin_runtime::types::Type;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::code::{Act, Code, Operation, address};
use super::graph::{Edge, Graph};
use super::machine::Event;
use super::state::{Pid, Queue, State};
use super::trying::Trying;
use super::{Judgement, Outcome};

/// Some states, each with some of its edges.
type Part<'g> = BTreeMap<usize, Vec<&'g Edge>>;

pub fn judge(code: &Code, graph: &Graph) -> Judgement {
    let mut violated = graph.failures.clone();
    let whole = part(graph, |_| true, |_| true);
    if components(&whole).iter().any(|component| only_spins(graph, component)) {
        violated.insert(Property::DeadlockFreedom);
    }

    let (mut trying, mut overtaking) = (Trying::default(), code.has_sections().then_some(Overtaking::AtMost(0)));
    for pid in BTreeSet::from_iter(graph.states.iter().flat_map(|state| state.processes.keys().copied())) {
        if starves(code, graph, pid) {
            violated.insert(Property::StarvationFreedom);
        }
        if let Some(overtaking) = &mut overtaking {
            let lives = |edge: &Edge| !edge.has(pid, Event::Ended);
            let tries = part(graph, |state| trying.is_trying(code, state, pid), lives);
            *overtaking = overtaken(graph, &tries, pid).max(*overtaking);
            if has_fair_cycle(graph, pid, &tries, &|_| true) {
                violated.insert(Property::StarvationFreedom);
            }
            if has_fair_cycle(graph, pid, &only(&tries, |edge| !edge.has(edge.mover, Event::Entered)), &|_| true) {
                violated.insert(Property::Progress);
            }
        }
    }

    let finished = graph.states.iter().filter(|state| state.processes.is_empty());
    Judgement { violated, outcomes: finished.map(|state| outcome(code, state)).collect(), overtaking }
}

fn outcome(code: &Code, state: &State) -> Outcome {
    let (mut outcome, types) = (Outcome::new(), &code.program.types);
    for (id, variable) in code.program.variables.iter().enumerate() {
        if variable.home == Home::Global && types.is_data(variable.ty) && variable.name != "total" {
            let (count, stride) = match types[variable.ty] {
                Type::Array { index, element } => (types.count(index), types.size(element)),
                _ => (1, 0),
            };
            let words: Vec<Word> = (0..count).map(|at| state.get(address(0, 0, id) + at * stride)).collect();
            outcome.insert(variable.name.clone(), words);
        }
    }
    outcome
}

fn part<'g>(graph: &'g Graph, mut inside: impl FnMut(&State) -> bool, follows: impl Fn(&Edge) -> bool) -> Part<'g> {
    let states = (0..graph.states.len()).filter(|&state| inside(&graph.states[state]));
    only(&states.map(|state| (state, graph.edges[state].iter().collect())).collect(), follows)
}

fn only<'g>(part: &Part<'g>, follows: impl Fn(&Edge) -> bool) -> Part<'g> {
    part.iter().map(|(&state, edges)| (state, edges.iter().copied().filter(|edge| follows(edge)).collect())).collect()
}

/// Each with the edges that stay within it, and after all that it leads to.
fn components<'g>(part: &Part<'g>) -> Vec<Part<'g>> {
    let mut plain = DiGraphMap::<usize, ()>::new();
    for (&state, edges) in part {
        plain.add_node(state);
        let targets = edges.iter().filter_map(|edge| edge.target).filter(|target| part.contains_key(target));
        plain.extend(targets.map(|target| (state, target)));
    }
    let component = |states: Vec<usize>| {
        let whole: Part = states.iter().map(|state| (*state, part[state].clone())).collect();
        only(&whole, |edge| edge.target.is_some_and(|target| whole.contains_key(&target)))
    };
    kosaraju_scc(&plain).into_iter().map(component).collect()
}

fn edges<'p>(part: &'p Part) -> impl Iterator<Item = &'p Edge> {
    part.values().flatten().copied()
}

/// Whether an edge could be one of a spin in the loop at this depth.
fn keeps_spinning(edge: &Edge, pid: Pid, depth: usize) -> bool {
    let leaves = (0..=depth).any(|depth| edge.has(pid, Event::Left { depth }));
    !leaves && !edge.has(pid, Event::Ended) && !edge.has(pid, Event::Turned { depth, is_idle: false })
}

fn turns(part: &Part, pid: Pid, depth: usize) -> bool {
    edges(part).any(|edge| edge.has(pid, Event::Turned { depth, is_idle: true }))
}

fn depths(graph: &Graph, pid: Pid) -> std::ops::Range<usize> {
    0..graph.states.iter().filter_map(|state| Some(state.processes.get(&pid)?.loops.len())).max().unwrap_or(0)
}

/// Whether nothing leaves a component, and all who move in it spin.
fn only_spins(graph: &Graph, component: &Part) -> bool {
    let is_closed = component.iter().all(|(&state, edges)| edges.len() == graph.edges[state].len());
    let movers = BTreeSet::from_iter(edges(component).map(|edge| edge.mover));
    let spins = |&pid: &Pid| {
        depths(graph, pid)
            .any(|depth| turns(component, pid, depth) && edges(component).all(|edge| keeps_spinning(edge, pid, depth)))
    };
    is_closed && !movers.is_empty() && movers.iter().all(spins)
}

/// In any way other than by trying.
fn starves(code: &Code, graph: &Graph, pid: Pid) -> bool {
    let could_starve = |state: &State| {
        state.processes.get(&pid).is_some_and(|process| match state.queue_of(pid) {
            Some(queue) => !matches!(queue, Queue::Join(_)),
            None => code.operations[process.next] != Operation::Act(Act::Remainder, 0),
        })
    };
    let is_in_monitor = |state: &State| state.processes.get(&pid).is_some_and(|process| process.in_monitors > 0);
    let spins = |depth: usize| {
        let spinning = part(graph, could_starve, |edge| keeps_spinning(edge, pid, depth));
        has_fair_cycle(graph, pid, &spinning, &|component| turns(component, pid, depth))
    };
    let stays = |edge: &Edge| edge.mover != pid && !edge.has(pid, Event::Ended);
    has_fair_cycle(graph, pid, &part(graph, could_starve, stays), &|_| true)
        || has_fair_cycle(graph, pid, &part(graph, is_in_monitor, |_| true), &|_| true)
        || depths(graph, pid).any(spins)
}

/// Whether a run can stay in a part for ever, though whoever can always move does, and each `random` that the victim
/// draws again and again gives all its results.
fn has_fair_cycle(graph: &Graph, victim: Pid, part: &Part, is_wanted: &dyn Fn(&Part) -> bool) -> bool {
    components(part).into_iter().any(|mut component| {
        let before = edges(&component).count();
        for (&state, edges) in &mut component {
            let is_draw = |edge: &Edge| edge.mover == victim && edge.has(victim, Event::Drew);
            let results = graph.edges[state].iter().filter(|edge| edge.mover == victim).count();
            if edges.iter().filter(|edge| is_draw(edge)).count() < results {
                edges.retain(|edge| !is_draw(edge));
            }
        }
        if edges(&component).count() < before {
            return has_fair_cycle(graph, victim, &component, is_wanted);
        }

        let is_obliged = |state: usize, pid: Pid| {
            graph.edges[state].iter().any(|edge| edge.mover == pid && !edge.has(pid, Event::Rested))
        };
        let is_served = |pid: Pid| {
            edges(&component).any(|edge| edge.mover == pid) || component.keys().any(|&state| !is_obliged(state, pid))
        };
        let first = *component.keys().next().unwrap();
        graph.states[first].processes.keys().all(|&pid| is_served(pid)) && is_wanted(&component)
    })
}

/// The most entries of others while a process keeps trying, from where it is blocked or has gone round a loop.
fn overtaken(graph: &Graph, trying: &Part, pid: Pid) -> Overtaking {
    let mut onwards = BTreeMap::<usize, Overtaking>::new();
    for component in components(trying) {
        let mut most = Overtaking::AtMost(0);
        for edge in component.keys().flat_map(|state| &trying[state]) {
            let enters = edge.has(edge.mover, Event::Entered);
            most = most.max(match edge.target.map(|target| (component.contains_key(&target), onwards.get(&target))) {
                Some((true, _)) if enters => Overtaking::Unbounded,
                Some((_, Some(&Overtaking::AtMost(count)))) => Overtaking::AtMost(count + u32::from(enters)),
                Some((_, Some(Overtaking::Unbounded))) => Overtaking::Unbounded,
                Some((_, None)) | None => Overtaking::AtMost(0),
            });
        }
        onwards.extend(component.keys().map(|&state| (state, most)));
    }

    let blocked = trying.keys().copied().filter(|&state| graph.edges[state].iter().all(|edge| edge.mover != pid));
    let rounds = edges(trying).filter(|edge| edge.mover == pid && edge.has(pid, Event::Round));
    let starts = blocked.chain(rounds.filter_map(|edge| edge.target));
    starts.filter_map(|state| onwards.get(&state).copied()).max().unwrap_or(Overtaking::AtMost(0))
}
