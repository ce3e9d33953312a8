//! Follows one process through a component of the search turn by turn, to find the cycles on which it only spins.
//!
//! The search itself knows only which steps change nothing at all. A spin may also change values within a turn, and
//! have them back at its end. So the steps of a component are taken again, with their deeds.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::expand::Expander;
use super::fairness::{Origin, Part};
use super::graph::NOWHERE;
use super::store::{StateId, Store};
use crate::steps::deeds::{Deed, Loop, Sight, Watch};

/// How many more states a component may have once the turn in hand is part of each.
const SPARE_STATES: usize = 2_000_000;

pub struct Turns<'p> {
    part: &'p Part,
    /// What the process does on each edge of the part.
    deeds: Vec<Box<[Deed]>>,
}

impl<'p> Turns<'p> {
    pub fn of(part: &'p Part, store: &Store, expander: &mut Expander) -> Self {
        let mut deeds: Vec<Box<[Deed]>> = Vec::new();
        expander.machine.deeds.all = Some(Vec::new());
        for &Origin { state, victim } in &part.origins {
            let first = deeds.len();
            expander.expand(store.state(state), |transition| {
                let own = transition.machine.deeds.all.iter().flatten().filter(|(doer, _)| *doer == victim);
                let is_followed = part.graph.targets[deeds.len()] != NOWHERE;
                deeds.push(own.filter(|_| is_followed).map(|(_, deed)| deed.clone()).collect());
            });

            // The victim must do the same deeds under each of its ids.
            let slot = expander.machine.buffer.addresses(victim).start;
            for deed in deeds[first..].iter_mut().flatten() {
                match deed {
                    Deed::Turned(it, _) | Deed::Left(it) => it.activation -= slot,
                    Deed::Wrote(address, _) => *address = expander.sorter.impersonal(*address),
                    Deed::Counted(..) | Deed::Acted => {}
                }
            }
        }
        expander.machine.deeds.all = None;
        Turns { part, deeds }
    }

    pub fn loops(&self) -> BTreeSet<Loop> {
        self.deeds
            .iter()
            .flatten()
            .filter_map(|deed| if let Deed::Turned(it, _) = deed { Some(*it) } else { None })
            .collect()
    }

    /// The part without the turns of a loop that change something, in which a cycle needs one that does not. Nothing
    /// if that is too large.
    pub fn idle(&self, watched: Loop) -> Option<Part> {
        let graph = &self.part.graph;
        let (mut numbers, mut states) = (FxHashMap::default(), Vec::new());
        let mut number = |state: (StateId, Watch), states: &mut Vec<(StateId, Watch)>| {
            *numbers.entry(state).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() as StateId - 1
            })
        };
        for edge in 0..graph.targets.len() {
            if let Some((watch, _)) = self.follow(edge, watched, Watch::default()).filter(|it| it.0.has_started()) {
                number((graph.targets[edge], watch), &mut states);
            }
        }

        let (mut idle, mut needed) = (Part::empty(graph), Vec::new());
        while let Some((state, watch)) = states.get(idle.origins.len()).cloned() {
            if states.len() > 2 * graph.len() + SPARE_STATES {
                return None;
            }
            for edge in graph.span(state) {
                let followed = self.follow(edge, watched, watch.clone());
                needed.push(followed.as_ref().is_some_and(|&(_, ends_turn)| ends_turn));
                let target = followed.map(|(watch, _)| number((graph.targets[edge], watch), &mut states));
                idle.graph.push_like(graph, edge, target.unwrap_or(NOWHERE));
            }
            idle.graph.end_state();
            idle.origins.push(self.part.origins[state as usize]);
        }
        Some(Part { needed: Some(needed), ..idle })
    }

    /// The watch after an edge, and whether that ends an idle turn. Nothing if a spin cannot take it.
    fn follow(&self, edge: usize, watched: Loop, mut watch: Watch) -> Option<(Watch, bool)> {
        let mut ends_turn = false;
        for deed in &self.deeds[edge] {
            match watch.see(watched, deed) {
                Sight::Nothing => {}
                Sight::IdleTurn => ends_turn = true,
                Sight::Change => return None,
            }
        }
        (self.part.graph.targets[edge] != NOWHERE).then_some((watch, ends_turn))
    }
}
