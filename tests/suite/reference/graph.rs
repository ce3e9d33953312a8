//! Every state of a program, and every step between them.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use cobegin_runtime::steps::verify::Property;

use super::code::Code;
use super::machine::{Event, Machine, each_way};
use super::state::{Pid, State};

#[derive(Default)]
pub struct Graph {
    pub states: Vec<Rc<State>>,
    /// For each state that has been expanded.
    pub edges: Vec<Vec<Edge>>,
    /// What some step breaks, or some state in which all are blocked.
    pub failures: BTreeSet<Property>,
    numbers: HashMap<Rc<State>, usize>,
}

pub struct Edge {
    pub mover: Pid,
    /// Nothing if the step fails.
    pub target: Option<usize>,
    pub events: Vec<(Pid, Event)>,
}

impl Graph {
    pub fn explore(code: &Code, most_states: usize) -> Graph {
        let mut graph = Graph::default();
        for way in each_way(&Machine::new(code, State::default(), 0), Machine::boot) {
            graph.edge(0, way);
        }
        while let Some(state) =
            graph.states.get(graph.edges.len()).filter(|_| graph.states.len() < most_states).cloned()
        {
            let mut edges = Vec::new();
            for &pid in state.processes.keys().filter(|&&pid| state.queue_of(pid).is_none()) {
                for way in each_way(&Machine::new(code, State::clone(&state), pid), Machine::step) {
                    edges.push(graph.edge(pid, way));
                }
            }
            if edges.is_empty() && !state.processes.is_empty() {
                graph.failures.insert(Property::DeadlockFreedom);
            }
            graph.edges.push(edges);
        }
        graph
    }

    pub fn is_complete(&self) -> bool {
        self.edges.len() == self.states.len()
    }

    fn edge(&mut self, mover: Pid, way: Result<(Machine, ()), Property>) -> Edge {
        match way {
            Ok((machine, ())) => {
                let state = Rc::new(machine.state);
                let target = *self.numbers.entry(state.clone()).or_insert_with(|| {
                    self.states.push(state);
                    self.states.len() - 1
                });
                Edge { mover, target: Some(target), events: machine.events }
            }
            Err(property) => {
                self.failures.insert(property);
                Edge { mover, target: None, events: Vec::new() }
            }
        }
    }
}

impl Edge {
    pub fn has(&self, pid: Pid, event: Event) -> bool {
        self.events.contains(&(pid, event))
    }
}
