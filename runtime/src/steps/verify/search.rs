//! Breadth-first search, so that the first way found to any state is a shortest one.
//!
//! The workers expand a batch of states and look the successors up, which only reads the store. One thread then adds
//! the new ones in order, so the result does not depend on the number of workers.

use std::collections::BTreeMap;
use std::ops::Range;

use super::ample::Boldness;
use super::expand::{Expander, Successor, Transition};
use super::graph::{DEFERRED, Graph, Label, NOWHERE, pack_places};
use super::growth::{Backlog, Growth};
use super::packing::parts_of;
use super::parts::{Cache, EMPTY, PartId, Parts};
use super::passes::{Flaw, Pass};
use super::store::{StateId, Store, hash};
use super::stow::Stowage;
use super::{Findings, Limit, Property, Settings};
use crate::failure::Status;
use crate::interrupt;
use crate::rules::Pid;
use crate::steps::{Executable, workers};

/// The states in one worker's job, and the jobs in one batch.
const JOB: usize = 256;
const BATCH: usize = 64;
/// How many lookups ahead the table is fetched.
const AHEAD: usize = 12;
/// The states after which the search first looks for moves put off for ever, and for a queue that grows without bound.
/// It looks again each time that it has grown fourfold.
const FIRST_REVIEW: usize = 1 << 9;
const FIRST_GROWTH_REVIEW: usize = 1 << 13;
/// State and edge numbers have 32 bits.
const MOST_EDGES: usize = 4_000_000_000;

pub struct Search<'s> {
    pub executable: &'static Executable,
    pub settings: &'s Settings,
    pass: &'s Pass<'s>,
    pub tables: &'s Tables,
    pub expanders: Vec<Expander<'s>>,
    pub store: Store,
    /// Kept only where it can matter.
    pub graph: Option<Graph>,
    pub findings: Findings,
    /// The first state from which each safety property fails, with the failing edge unless it is a deadlock.
    pub witnesses: BTreeMap<Property, (StateId, Option<usize>)>,
    pub finished: Vec<StateId>,
    /// The id that each process has in the first state.
    pub first_places: Vec<u8>,
    /// What grows without bound, if that has stopped the search.
    pub unbounded: Option<Backlog>,
    /// The moves that were taken, and those that were put off.
    moves: [usize; 2],
}

/// What the states and the edges refer to by number.
#[derive(Default)]
pub struct Tables {
    pub parts: Parts,
    pub permutations: Parts,
    pub stowage: Stowage,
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
    permutation: PartId,
    target: Target,
}

enum Target {
    Known(StateId),
    Unseen { hash: u32, start: usize, length: u32 },
    Failed(Status),
    Unknown(Limit),
    Deferred,
}

impl<'s> Search<'s> {
    pub fn new(executable: &'static Executable, settings: &'s Settings, pass: &'s Pass, tables: &'s Tables) -> Self {
        // Resting for ever is an endless run too, though it needs no loop.
        let may_rest = executable.entries.iter().any(|entry| entry.has_remainder);
        let graph = (executable.may_loop || may_rest || executable.has_sections || settings.count).then(Graph::default);
        let expander = |_| {
            let mut expander = Expander::new(executable, settings, pass, tables);
            let permutes = graph.is_some() && !expander.sorter.is_idle();
            expander.permutations = permutes.then(|| Cache::new(&tables.permutations));
            expander
        };
        let expanders = (0..settings.workers.max(1)).map(expander).collect();
        let (store, findings, witnesses, finished, first_places, unbounded, moves) = Default::default();
        Search {
            executable,
            settings,
            pass,
            tables,
            expanders,
            store,
            graph,
            findings,
            witnesses,
            finished,
            first_places,
            unbounded,
            moves,
        }
    }

    pub fn run(&mut self, progress: &dyn Fn(u64)) -> Result<(), Flaw> {
        self.findings.limit = self.expanders[0].start().err();
        if self.findings.limit.is_some() {
            return Ok(());
        }
        let initial = &self.expanders[0].packer.packed;
        self.first_places = self.expanders[0].sorter.places.clone();
        self.store.reserve(1);
        self.store.insert(hash(initial), initial, NOWHERE);

        let (mut next, mut widest, mut review) = (0, initial.len(), FIRST_REVIEW);
        while next < self.store.len() {
            next = self.expand_batch(next, &mut widest);
            progress(self.store.len() as u64);
            self.findings.bytes = self.memory();
            let is_left = next < self.store.len();
            if is_left && self.store.len() >= review {
                self.check_order()?;
                let is_due = self.store.len() >= FIRST_GROWTH_REVIEW || self.pass.shifts_messages();
                self.unbounded = is_due.then(|| self.growth().backlog()).flatten();
                review = 4 * self.store.len();
            }
            if let Some(limit) = self.reached().filter(|&limit| is_left || limit == Limit::Ends) {
                self.findings.limit = Some(limit);
                break;
            }
        }
        if self.findings.limit != Some(Limit::Ends) {
            self.check_order()?;
        }
        if matches!(self.findings.limit, Some(Limit::States | Limit::Memory | Limit::Interrupted | Limit::Backlog)) {
            self.name_growth();
        } else if self.findings.limit.is_none() && self.moves[1] > 0 && self.executable.may_loop {
            self.look_for_hidden_backlog();
        }

        self.findings.states = self.store.len() as u64;
        self.findings.depth = self.ancestors(self.store.len() as StateId - 1).count() as u64 - 1;
        self.findings.merged = self.expanders.iter().any(|expander| expander.merged);
        let is_reached = |statement: usize| self.expanders.iter().any(|it| it.machine.reached[statement] != 0);
        self.findings.reached = (0..self.executable.statements).map(is_reached).collect();
        Ok(())
    }

    /// Gives the state after the last of the batch. `widest` is the most bytes that one state's successors have taken.
    fn expand_batch(&mut self, next: usize, widest: &mut usize) -> usize {
        // Large states go in small batches, so that a batch cannot jump far past the limit on memory.
        let room = (JOB * BATCH)
            .min((1 << 22) / *widest + 1)
            .min(self.settings.max_states.saturating_sub(self.store.len() as u64) as usize / 2 + 1);
        let end = self.store.len().min(next + room);
        let store = &self.store;
        let jobs = workers::share(
            self.executable.manifest,
            &mut self.expanders,
            (end - next).div_ceil(JOB),
            |expander, job| expand(expander, store, next + job * JOB..end.min(next + (job + 1) * JOB)),
        );
        jobs.into_iter().fold(next, |next, job| {
            *widest = (*widest).max((job.bytes.len() + size_of_val(&job.edges[..]) / 4) / job.counts.len().max(1));
            self.absorb(next, &job)
        })
    }

    /// The most ids that one process can have.
    fn breadth(&self) -> usize {
        let classes = self.pass.likenesses().into_iter().flat_map(|likeness| &likeness.classes);
        classes.map(Vec::len).max().unwrap_or(1).next_power_of_two()
    }

    fn memory(&self) -> u64 {
        // Deciding liveness takes about 10 bytes more for each node of a view.
        let of_graph =
            self.graph.as_ref().map_or(0, |graph| graph.memory() + 10 * (graph.len() * self.breadth()) as u64);
        let Tables { parts, permutations, stowage } = self.tables;
        self.store.memory() + parts.bytes() + permutations.bytes() + stowage.bytes() + of_graph
    }

    fn check_order(&self) -> Result<(), Flaw> {
        let is_bold = matches!(self.pass.boldness, Some(Boldness::Smallest | Boldness::Apart));
        if self.pass.boldness.is_some() && self.expanders.iter().any(|expander| expander.has_misdelivered) {
            return Err(Flaw::Misdelivers);
        }
        let ([taken, put_off], is_strict) = (self.moves, self.expanders[0].terms.is_some_and(|it| it.minds_blocking));
        if is_strict
            && taken > FIRST_GROWTH_REVIEW
            && put_off < taken / 4
            && self.graph.iter().any(|it| it.len() < self.store.len())
        {
            return Err(Flaw::Fruitless);
        }
        let ignores = is_bold && self.graph.as_ref().is_some_and(|graph| graph.has_cycle(|state| graph.defers(state)));
        if ignores { Err(Flaw::Ignores) } else { Ok(()) }
    }

    /// Goes on from a few of the latest states.
    fn growth(&mut self) -> Growth {
        if !self.pass.watches_growth || !self.executable.may_loop && !self.executable.is_recursive {
            return Growth::default();
        }
        let last = self.store.len() as StateId - 1;
        let runs = [last, last - last / 16, last - last / 4].map(|state| self.journey_to(state).moves);
        Growth::of(self.executable, &self.settings.input, &runs)
    }

    /// A partial order that always serves the receiver first ends without having seen the queue grow.
    fn look_for_hidden_backlog(&mut self) {
        let run = self.journey_to(self.store.len() as StateId - 1).moves;
        let growth = Growth::of(self.executable, &self.settings.input, &[run]);
        self.unbounded = growth.backlog();
        if self.unbounded.is_some() {
            (self.findings.limit, self.findings.growing) = (Some(Limit::Backlog), growth.names());
        }
    }

    fn name_growth(&mut self) {
        let growth = self.growth();
        self.findings.growing = growth.names();
        if self.findings.limit == Some(Limit::States) {
            self.unbounded = growth.backlog();
        }
    }

    fn reached(&self) -> Option<Limit> {
        let size = self.graph.as_ref().map_or(0, |graph| graph.targets.len().max(self.store.len() * self.breadth()));
        let is_shown = |it: &Property| match it {
            Property::StarvationFreedom => self.witnesses.contains_key(&Property::DeadlockFreedom),
            other => self.witnesses.contains_key(other),
        };
        let has_ended = self.settings.only_if_endless && !self.finished.is_empty();
        let limits = [
            (has_ended || self.findings.limit == Some(Limit::Ends), Limit::Ends),
            (interrupt::requested(), Limit::Interrupted),
            (self.unbounded.is_some(), Limit::Backlog),
            (self.pass.enough.as_ref().is_some_and(|wanted| wanted.iter().all(is_shown)), Limit::States),
            (
                self.store.len() as u64 > self.settings.max_states || size.max(self.store.len()) > MOST_EDGES,
                Limit::States,
            ),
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
        let (mut position, sorts) = (0, !self.expanders[0].sorter.is_idle());
        for (&count, state) in job.counts.iter().zip(first as StateId..) {
            for (number, edge) in job.edges[position..][..count as usize].iter().enumerate() {
                if let Some(Edge { target: Target::Unseen { hash, .. }, .. }) = job.edges.get(position + number + AHEAD)
                {
                    self.store.prefetch(*hash);
                }
                self.moves[usize::from(matches!(edge.target, Target::Deferred))] += 1;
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
                        // Any other limit says more than a bound on the queues does.
                        let earlier = self.findings.limit.filter(|&it| it != Limit::Backlog && limit != Limit::Ends);
                        self.findings.limit = earlier.or(Some(limit));
                        NOWHERE
                    }
                    Target::Deferred => DEFERRED,
                };
                if let Some(graph) = &mut self.graph {
                    graph.targets.push(target);
                    graph.labels.push(edge.label);
                    graph.permutations.extend(sorts.then_some(edge.permutation));
                }
            }
            position += count as usize;
            self.graph.iter_mut().for_each(Graph::end_state);
            if count == 0 && parts_of(self.store.state(state)).next().is_none() {
                self.finished.push(state);
            } else if count == 0 {
                self.witnesses.entry(Property::DeadlockFreedom).or_insert((state, None));
            }
        }
        first + job.counts.len()
    }
}

fn expand(expander: &mut Expander, store: &Store, states: Range<usize>) -> Expanded {
    let mut permutations = expander.permutations.take();
    let mut words = Vec::new();
    let mut job = Expanded {
        counts: Vec::with_capacity(states.len()),
        edges: Vec::with_capacity(4 * states.len()),
        ..Expanded::default()
    };
    for state in states {
        let before = job.edges.len();
        expander.expand(store.state(state as StateId), |Transition { label, successor, machine, places, .. }| {
            let is_taken = !matches!(successor, Successor::Deferred);
            let successors = machine.started.iter().filter(|started| started.is_successor && is_taken);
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
                Successor::Deferred => Target::Deferred,
            };
            let permutation = permutations.as_mut().map_or(EMPTY, |cache| {
                pack_places(places, &mut words);
                cache.find(&words, || 0).id
            });
            job.edges.push(Edge { label, permutation, target });
        });
        job.counts.push((job.edges.len() - before) as u32);
    }
    expander.permutations = permutations;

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
