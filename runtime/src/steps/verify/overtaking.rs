//! How often others can enter the critical section while one process is trying.

use super::Overtaking;
use super::components::Component;
use super::graph::{Graph, Kind};
use super::store::StateId;
use crate::rules::Pid;

/// For each state in which one process is trying, the most entries that others can make while it stays so.
pub struct Overtakings(Vec<u32>);

impl Overtakings {
    const OUTSIDE: u32 = u32::MAX;
    const UNBOUNDED: u32 = u32::MAX - 1;

    pub fn new(states: usize) -> Self {
        Overtakings(vec![Self::OUTSIDE; states])
    }

    fn of(&self, state: StateId) -> Option<u32> {
        self.0.get(state as usize).copied().filter(|&count| count != Self::OUTSIDE)
    }

    pub fn visit(&mut self, graph: &Graph, component: &Component, pid: Pid) {
        let mut most = 0;
        let edges = component.states.iter().flat_map(|&state| graph.span(state));
        for edge in edges.filter(|&edge| !graph.replaces(edge, pid)) {
            let (target, enters) = (graph.targets[edge], graph.labels[edge].kind() == Kind::Entering);
            let onwards = self.of(target).map_or(0, |count| (count + u32::from(enters)).min(Self::UNBOUNDED));
            most = most.max(if enters && component.contains(target) { Self::UNBOUNDED } else { onwards });
        }
        component.states.iter().for_each(|&state| self.0[state as usize] = most);
    }

    /// Counts from where the process is blocked, or has just gone round a loop.
    pub fn most(&self, graph: &Graph, pid: Pid) -> Overtaking {
        let mut most = 0;
        for (state, own) in (0..self.0.len() as StateId).filter_map(|state| Some((state, self.of(state)?))) {
            let mut is_blocked = true;
            for (target, label) in graph.edges(state).filter(|edge| edge.1.pid() == pid) {
                is_blocked = false;
                if matches!(label.kind(), Kind::QuietRound | Kind::ChangingRound) {
                    most = most.max(self.of(target).unwrap_or(0));
                }
            }
            most = most.max(if is_blocked { own } else { 0 });
        }
        if most == Self::UNBOUNDED { Overtaking::Unbounded } else { Overtaking::AtMost(most) }
    }
}
