//! Turns ways through the stored states into schedules of the program, in which no process ever changes its id.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Counterexample;
use super::expand::{Successor, Transition};
use super::graph::NOWHERE;
use super::passes::Flaw;
use super::search::Search;
use super::store::StateId;
use crate::failure::Status;
use crate::rules::Pid;
use crate::steps::schedule::{Move, Schedule};
use crate::tally::Key;
use crate::value;

/// The most outcomes that are listed, and the most moves in all their schedules.
const OUTCOMES: usize = 100_000;
const SCHEDULED_MOVES: u64 = 2_000_000;
/// What a report comes to need for one outcome, for each of its values and for each move.
const OUTCOME_BYTES: u64 = 1500;
const VALUE_BYTES: u64 = 200;
const MOVE_BYTES: u64 = 250;

/// One edge, with the ids of the state that it leaves.
pub struct Leg {
    moves: Vec<Move>,
    places: Vec<u8>,
}

/// A run from the start.
#[derive(Clone, Default)]
pub struct Journey {
    pub moves: Vec<Move>,
    /// The real id of the process that has each id in the state that it has come to. Those beyond have their own.
    real: Vec<Pid>,
}

impl Leg {
    fn of(transition: &Transition) -> Leg {
        Leg { moves: transition.moves.to_vec(), places: transition.places.to_vec() }
    }
}

impl Journey {
    pub fn real(&self, pid: Pid) -> Pid {
        self.real.get(pid as usize).copied().unwrap_or(pid)
    }

    pub fn take(&mut self, leg: &Leg) {
        let moves = Vec::from_iter(leg.moves.iter().map(|it| Move { pid: self.real(it.pid), ..it.clone() }));
        self.moves.extend(moves);
        self.real.extend(self.real.len() as Pid..leg.places.len() as Pid);
        for (real, &place) in self.real.clone().into_iter().zip(&leg.places) {
            self.real[usize::from(place)] = real;
        }
    }

    /// Whether every process is where it is in the other.
    pub fn is_placed_as(&self, other: &Journey) -> bool {
        (0..self.real.len().max(other.real.len()) as Pid).all(|pid| self.real(pid) == other.real(pid))
    }
}

impl Search<'_> {
    /// The state, its parent, and so on to the first.
    pub fn ancestors(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&state| {
            Some(self.store.parents[state as usize]).filter(|&parent| parent != NOWHERE)
        })
    }

    fn expand_recording(&mut self, state: StateId, visit: impl FnMut(Transition)) {
        let expander = &mut self.expanders[0];
        expander.moves = Some(Vec::new());
        expander.expand(self.store.state(state), visit);
        expander.moves = None;
    }

    pub fn leg_of_edge(&mut self, state: StateId, edge: usize) -> Leg {
        let (mut found, mut numbers) = (None, 0..);
        self.expand_recording(state, |transition| {
            if numbers.next() == Some(edge) {
                found = Some(Leg::of(&transition));
            }
        });
        found.expect("a state has the same successors every time")
    }

    /// The edge by which each of these states was first reached. A parent is expanded once for all its children.
    fn legs_into(&mut self, mut states: Vec<StateId>) -> FxHashMap<StateId, Leg> {
        let parents = Vec::from_iter({
            states.sort_unstable();
            states.iter().map(|&state| (self.store.parents[state as usize], state))
        });
        let mut legs = FxHashMap::default();
        for family in parents.chunk_by(|one, other| one.0 == other.0) {
            let parent = family[0].0;
            if parent == NOWHERE {
                legs.insert(family[0].1, Leg { moves: Vec::new(), places: self.first_places.clone() });
                continue;
            }
            let mut wanted = FxHashMap::from_iter(family.iter().map(|&(_, it)| (self.store.state(it).to_vec(), it)));
            self.expand_recording(parent, |transition| {
                if let Successor::State(bytes) = transition.successor {
                    legs.extend(wanted.remove(bytes).map(|child| (child, Leg::of(&transition))));
                }
            });
        }
        legs
    }

    fn journey_along(&self, legs: &FxHashMap<StateId, Leg>, state: StateId) -> Journey {
        let mut journey = Journey::default();
        Vec::from_iter(self.ancestors(state)).iter().rev().for_each(|state| journey.take(&legs[state]));
        journey
    }

    pub fn journey_to(&mut self, state: StateId) -> Journey {
        let legs = self.legs_into(self.ancestors(state).collect());
        self.journey_along(&legs, state)
    }

    pub fn record_witnesses(&mut self) {
        for (property, (state, edge)) in self.witnesses.clone() {
            let mut journey = self.journey_to(state);
            edge.into_iter().for_each(|edge| journey.take(&self.leg_of_edge(state, edge)));
            let schedule = Schedule::of(journey.moves);
            self.findings.violations.insert(property, Counterexample { schedule, victim: None });
        }
    }

    /// The report of them must fit in memory too, so the last ones may have no schedule, or only be counted.
    pub fn record_outcomes(&mut self) -> Result<(), Flaw> {
        let mut room = self.settings.max_bytes / 4;
        let (mut listed, mut seen, mut omitted) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for state in std::mem::take(&mut self.finished) {
            let key = self.outcome(state)?;
            let bytes = OUTCOME_BYTES + VALUE_BYTES * key.words.len() as u64 + 4 * key.output.len() as u64;
            if seen.contains(&key) {
                continue;
            } else if listed.is_empty() || listed.len() < OUTCOMES && bytes <= room {
                room = room.saturating_sub(bytes);
                seen.insert(key.clone());
                listed.push((key, state));
            } else {
                omitted.insert(BuildHasherDefault::<DefaultHasher>::default().hash_one(&key));
            }
        }
        self.findings.outcomes_omitted = omitted.len() as u64;
        self.schedule(listed);
        Ok(())
    }

    fn outcome(&mut self, state: StateId) -> Result<Key, Flaw> {
        let expander = &mut self.expanders[0];
        expander.unpack(self.store.state(state));
        let mut key = Key { output: expander.packer.output(), ..Key::of(Status::Finished) };
        value::outcome_words(self.executable.manifest, expander.machine.buffer.globals(), &mut key.words);
        if expander.sorter.are_cells_even(&expander.machine) { Ok(key) } else { Err(Flaw::UnevenCells) }
    }

    /// The first gets its schedule in any case.
    fn schedule(&mut self, outcomes: Vec<(Key, StateId)>) {
        let most = SCHEDULED_MOVES.min(self.settings.max_bytes / 4 / MOVE_BYTES) as usize;
        let (mut on_the_way, mut edges, mut hopeful) = (FxHashSet::default(), 0, 0);
        for &(_, state) in &outcomes {
            edges += self.ancestors(state).inspect(|&state| _ = on_the_way.insert(state)).count();
            hopeful += 1;
            if edges > most {
                break;
            }
        }

        let legs = self.legs_into(on_the_way.into_iter().collect());
        let mut moves = 0;
        for (position, (key, state)) in outcomes.into_iter().enumerate() {
            if position < hopeful && moves <= most {
                let journey = self.journey_along(&legs, state);
                moves += journey.moves.len();
                self.findings.outcomes.push((key, Schedule::of(journey.moves)));
            } else {
                self.findings.unscheduled.push(key);
            }
        }
    }
}
