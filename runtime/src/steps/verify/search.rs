//! Breadth-first search, so that the first way found to any state is a shortest one.
//!
//! The workers expand a batch of states and look the successors up, which only reads the store. One thread then adds
//! the new ones in order, so the result does not depend on the number of workers.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::expand::{Expander, Successor, Transition, parts_of};
use super::graph::{Graph, Label, NOWHERE};
use super::parts::Parts;
use super::store::{StateId, Store, hash};
use super::{Counterexample, Findings, Limit, Property, Settings};
use crate::failure::Status;
use crate::rules::Pid;
use crate::steps::schedule::{Move, Schedule};
use crate::steps::{Executable, workers};
use crate::tally::Key;
use crate::{interrupt, value};

/// The states in one worker's job, and the jobs in one batch.
const JOB: usize = 256;
const BATCH: usize = 64;
/// How many lookups ahead the table is fetched.
const AHEAD: usize = 12;
/// The most outcomes that are listed.
const OUTCOMES: usize = 100_000;
/// State and edge numbers have 32 bits.
const MOST_EDGES: usize = 4_000_000_000;

pub struct Search<'s> {
    pub executable: &'static Executable,
    pub settings: &'s Settings,
    pub parts: &'s Parts,
    pub expanders: Vec<Expander<'s>>,
    pub store: Store,
    /// Kept only where it can matter.
    pub graph: Option<Graph>,
    pub findings: Findings,
    /// The first state from which each safety property fails, with the failing edge unless it is a deadlock.
    pub witnesses: BTreeMap<Property, (StateId, Option<usize>)>,
    finished: Vec<StateId>,
}

/// The successors of some consecutive states.
#[derive(Default)]
struct Expanded {
    /// How many edges each state has.
    counts: Vec<u32>,
    edges: Vec<Edge>,
    /// As in [`Graph::replaced`], by position among these edges.
    replaced: Vec<(usize, Pid)>,
    bytes: Vec<u8>,
}

struct Edge {
    label: Label,
    target: Target,
}

enum Target {
    Known(StateId),
    Unseen { hash: u32, start: usize, length: u32 },
    Failed(Status),
    Unknown(Limit),
}

impl<'s> Search<'s> {
    pub fn new(executable: &'static Executable, settings: &'s Settings, parts: &'s Parts) -> Self {
        let expanders = (0..settings.workers.max(1)).map(|_| Expander::new(executable, settings, parts)).collect();
        let graph = (executable.may_loop || executable.has_sections || settings.count).then(Graph::default);
        let (store, findings, witnesses, finished) = Default::default();
        Search { executable, settings, parts, expanders, store, graph, findings, witnesses, finished }
    }

    pub fn run(&mut self, progress: &dyn Fn(u64)) {
        let Some(initial) = self.expanders[0].initial() else { return self.findings.limit = Some(Limit::Fuel) };
        self.store.reserve(1);
        self.store.insert(hash(initial), initial, NOWHERE);
        let (mut next, mut widest) = (0, initial.len());
        while next < self.store.len() {
            // Large states go in small batches, so that a batch cannot jump far past the limit on memory.
            let room = (JOB * BATCH)
                .min((1 << 22) / widest + 1)
                .min(self.settings.max_states.saturating_sub(self.store.len() as u64) as usize / 2 + 1);
            let end = self.store.len().min(next + room);
            let store = &self.store;
            let jobs = workers::share(
                self.executable.manifest,
                &mut self.expanders,
                (end - next).div_ceil(JOB),
                |expander, job| expand(expander, store, next + job * JOB..end.min(next + (job + 1) * JOB)),
            );
            for job in jobs {
                widest = widest.max(job.bytes.len() / job.counts.len().max(1));
                next = self.absorb(next, &job);
            }
            progress(self.store.len() as u64);
            // Deciding liveness takes about 10 bytes more for each state.
            self.findings.bytes = self.store.memory()
                + self.parts.bytes()
                + self.graph.as_ref().map_or(0, |graph| graph.memory() + 10 * graph.len() as u64);
            if let Some(limit) = self.reached().filter(|&limit| next < self.store.len() || limit == Limit::Ends) {
                self.findings.limit = Some(limit);
                break;
            }
        }
        self.findings.states = self.store.len() as u64;
        self.findings.depth = self.ancestors(self.store.len() as StateId - 1).count() as u64 - 1;
        self.findings.merged = self.expanders.iter().any(|expander| expander.merged);
        let is_reached = |statement: usize| self.expanders.iter().any(|it| it.machine.reached[statement] != 0);
        self.findings.reached = (0..self.executable.statements).map(is_reached).collect();
    }

    fn reached(&self) -> Option<Limit> {
        let edges = self.graph.as_ref().map_or(self.store.len(), |graph| graph.targets.len());
        let limits = [
            (self.settings.only_if_endless && !self.finished.is_empty(), Limit::Ends),
            (interrupt::requested(), Limit::Interrupted),
            (self.store.len() as u64 > self.settings.max_states || edges > MOST_EDGES, Limit::States),
            (self.findings.bytes > self.settings.max_bytes, Limit::Memory),
        ];
        limits.into_iter().find_map(|(is_reached, limit)| is_reached.then_some(limit))
    }

    /// Gives the state after the last of the job.
    fn absorb(&mut self, first: usize, job: &Expanded) -> usize {
        self.store.reserve(job.edges.len());
        if let Some(graph) = &mut self.graph {
            let known = graph.targets.len();
            graph.replaced.extend(job.replaced.iter().map(|&(edge, pid)| (known + edge, pid)));
        }
        let mut position = 0;
        for (&count, state) in job.counts.iter().zip(first as StateId..) {
            for (number, edge) in job.edges[position..][..count as usize].iter().enumerate() {
                if let Some(Edge { target: Target::Unseen { hash, .. }, .. }) = job.edges.get(position + number + AHEAD)
                {
                    self.store.prefetch(*hash);
                }
                let target = match edge.target {
                    Target::Known(id) => id,
                    Target::Unseen { hash, start, length } => {
                        self.store.insert(hash, &job.bytes[start..][..length as usize], state)
                    }
                    Target::Failed(status) => {
                        let property = Property::violated_by(status).expect("a fault violates something");
                        self.witnesses.entry(property).or_insert((state, Some(number)));
                        NOWHERE
                    }
                    Target::Unknown(limit) => {
                        self.findings.limit = Some(limit);
                        NOWHERE
                    }
                };
                if let Some(graph) = &mut self.graph {
                    graph.targets.push(target);
                    graph.labels.push(edge.label);
                }
            }
            position += count as usize;
            self.graph.iter_mut().for_each(|graph| graph.ends.push(graph.targets.len() as u32));
            if count == 0 && parts_of(self.store.state(state)).next().is_none() {
                self.finished.push(state);
            } else if count == 0 {
                self.witnesses.entry(Property::DeadlockFreedom).or_insert((state, None));
            }
        }
        first + job.counts.len()
    }

    /// The state, its parent, and so on to the first.
    fn ancestors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&state| {
            Some(self.store.parents[state as usize]).filter(|&parent| parent != NOWHERE)
        })
    }

    /// The moves of the first edge out of a state that `wanted` accepts, given its number and its target.
    fn moves_from(&mut self, state: StateId, wanted: impl Fn(&Store, usize, &Successor) -> bool) -> Vec<Move> {
        let (mut found, mut number) = (None, 0);
        self.expanders[0].expand(self.store.state(state), true, |Transition { successor, moves, .. }| {
            if found.is_none() && wanted(&self.store, number, &successor) {
                found = Some(moves.to_vec());
            }
            number += 1;
        });
        found.expect("a state has the same successors every time")
    }

    pub fn moves_of_edge(&mut self, state: StateId, edge: usize) -> Vec<Move> {
        self.moves_from(state, |_, number, _| number == edge)
    }

    pub fn moves_to(&mut self, state: StateId) -> Vec<Move> {
        let way: Vec<StateId> = self.ancestors(state).collect();
        let moves = |pair: &[StateId]| {
            self.moves_from(
                pair[1],
                |store, _, successor| matches!(successor, Successor::State(bytes) if *bytes == store.state(pair[0])),
            )
        };
        way.windows(2).rev().flat_map(moves).collect()
    }

    /// Turns the failing and the final states into schedules.
    pub fn record_witnesses(&mut self) {
        for (property, (state, edge)) in self.witnesses.clone() {
            let mut moves = self.moves_to(state);
            moves.extend(edge.map_or(Vec::new(), |edge| self.moves_of_edge(state, edge)));
            self.findings.violations.insert(property, Counterexample { schedule: Schedule::of(moves), victim: None });
        }
        let mut seen = FxHashSet::default();
        for state in std::mem::take(&mut self.finished) {
            let expander = &mut self.expanders[0];
            expander.unpack(self.store.state(state));
            let mut key = Key { output: expander.output(), ..Key::of(Status::Finished) };
            value::outcome_words(self.executable.manifest, expander.machine.buffer.globals(), &mut key.words);
            match (seen.insert(key.clone()), self.findings.outcomes.len() < OUTCOMES) {
                (true, true) => {
                    let schedule = Schedule::of(self.moves_to(state));
                    self.findings.outcomes.push((key, schedule));
                }
                (is_new, _) => self.findings.outcomes_omitted += u64::from(is_new),
            }
        }
    }
}

fn expand(expander: &mut Expander, store: &Store, states: std::ops::Range<usize>) -> Expanded {
    let mut job = Expanded {
        counts: Vec::with_capacity(states.len()),
        edges: Vec::with_capacity(4 * states.len()),
        ..Expanded::default()
    };
    for state in states {
        let before = job.edges.len();
        expander.expand(store.state(state as StateId), false, |Transition { label, successor, machine, .. }| {
            let successors = machine.started.iter().filter(|started| started.is_successor);
            job.replaced.extend(successors.map(|started| (job.edges.len(), started.pid)));
            let target = match successor {
                Successor::State(bytes) => {
                    job.bytes.extend(bytes);
                    Target::Unseen {
                        hash: hash(bytes),
                        start: job.bytes.len() - bytes.len(),
                        length: bytes.len() as u32,
                    }
                }
                Successor::Failed(status) => Target::Failed(status),
                Successor::Unknown(limit) => Target::Unknown(limit),
            };
            job.edges.push(Edge { label, target });
        });
        job.counts.push((job.edges.len() - before) as u32);
    }
    for position in 0..job.edges.len() {
        if let Some(Edge { target: Target::Unseen { hash, .. }, .. }) = job.edges.get(position + AHEAD) {
            store.prefetch(*hash);
        }
        if let Target::Unseen { hash, start, length } = job.edges[position].target
            && let Ok(id) = store.find(hash, &job.bytes[start..][..length as usize])
        {
            job.edges[position].target = Target::Known(id);
        }
    }
    job
}
