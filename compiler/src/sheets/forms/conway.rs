//! Conway's `fork L`, `join count` and `quit`, which can express every graph.

use super::{Draft, Step};
use crate::sheets::names::Names;
use crate::sheets::order::{Gate, Order};

/// Somewhere that a process can go: to a node, or to the `join` of a gate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Node(usize),
    Join(usize),
}

struct Writer {
    gates: Vec<Gate>,
    /// For each node, the gates that wait for it.
    feeds: Vec<Vec<usize>>,
    /// For each gate, the ways to it that have yet to be written.
    missing: Vec<usize>,
    labels: std::collections::BTreeMap<Place, String>,
    /// Those to which all ways have been written.
    ready: Vec<Place>,
    names: Names,
    draft: Draft,
}

pub fn draft(order: &Order, names: Names) -> Draft {
    let (gates, mut feeds) = (order.gates(), vec![Vec::new(); order.count()]);
    for (number, gate) in gates.iter().enumerate() {
        gate.sources.iter().for_each(|&source| feeds[source].push(number));
    }
    let missing = gates.iter().map(|gate| gate.sources.len()).collect();
    let (labels, ready, draft) = Default::default();
    let mut writer = Writer { gates, feeds, missing, labels, ready, names, draft };

    let first = (0..order.count()).filter(|&node| order.sources_of(node).is_empty());
    let mut next = writer.branch(first.map(Place::Node).collect());
    while let Some(place) = next {
        next = writer.write(place);
    }
    writer.draft
}

impl Writer {
    fn say(&mut self, statement: String) {
        self.draft.main.push(Step::Other(statement));
    }

    fn label(&mut self, place: Place) -> String {
        self.labels.entry(place).or_insert_with(|| self.names.numbered("L")).clone()
    }

    /// Gives the place that is to be written next.
    fn write(&mut self, place: Place) -> Option<Place> {
        self.draft.main.extend(self.labels.get(&place).cloned().map(Step::Label));
        let targets = |gate: &Gate| Vec::from_iter(gate.targets.iter().copied().map(Place::Node));
        let onwards = match place {
            Place::Node(node) => {
                self.draft.main.push(Step::Node(node));
                let through = |&gate: &usize| match self.gates[gate].sources.len() {
                    1 => targets(&self.gates[gate]),
                    _ => vec![Place::Join(gate)],
                };
                self.feeds[node].iter().flat_map(through).collect()
            }
            Place::Join(gate) => {
                let counter = self.names.numbered("count");
                self.say(format!("join {counter}"));
                self.draft.variables.push((vec![counter], format!("integer := {}", self.gates[gate].sources.len())));
                targets(&self.gates[gate])
            }
        };
        self.branch(onwards)
    }

    /// Forks to all but one of some places, and goes on to that one. Gives the place that is to be written next.
    fn branch(&mut self, mut onwards: Vec<Place>) -> Option<Place> {
        onwards.sort_unstable();
        let mut is_ready = |place: &Place| match *place {
            Place::Node(_) => true,
            Place::Join(gate) => {
                self.missing[gate] -= 1;
                self.missing[gate] == 0
            }
        };
        let ready = Vec::from_iter(onwards.iter().copied().filter(&mut is_ready));
        let own = ready.first().or(onwards.last()).copied();
        for place in onwards.into_iter().filter(|&place| Some(place) != own) {
            let label = self.label(place);
            self.say(format!("fork {label}"));
        }
        self.ready.extend(ready.iter().rev());

        let next = self.ready.pop();
        match own {
            Some(own) if Some(own) != next => {
                let label = self.label(own);
                self.say(format!("goto {label}"));
            }
            None if next.is_some() => self.say("quit".into()),
            Some(_) | None => {}
        }
        next
    }
}
