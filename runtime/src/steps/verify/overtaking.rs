//! How often others can enter the critical section while one process is trying.

use super::Overtaking;
use super::components::Component;
use super::graph::Kind;
use super::view::{Node, View};

/// For each node at which one process is trying, the most entries that others can make while it stays so.
pub struct Overtakings(Vec<u32>);

impl Overtakings {
    const OUTSIDE: u32 = u32::MAX;
    const UNBOUNDED: u32 = u32::MAX - 1;

    pub fn new(nodes: usize) -> Self {
        Overtakings(vec![Self::OUTSIDE; nodes])
    }

    fn of(&self, node: Node) -> Option<u32> {
        self.0.get(node as usize).copied().filter(|&count| count != Self::OUTSIDE)
    }

    pub fn visit(&mut self, view: &View, component: &Component) {
        let mut most = 0;
        for &node in component.nodes {
            for edge in view.span(node).filter(|&edge| !view.graph.replaces(edge, view.pid(node))) {
                let (target, enters) = (view.target(node, edge), view.graph.labels[edge].kind() == Kind::Entering);
                let onwards = self.of(target).map_or(0, |count| (count + u32::from(enters)).min(Self::UNBOUNDED));
                most = most.max(if enters && component.contains(target) { Self::UNBOUNDED } else { onwards });
            }
        }
        component.nodes.iter().for_each(|&node| self.0[node as usize] = most);
    }

    /// Counts from where the process is blocked, or has just gone round a loop.
    pub fn most(&self, view: &View) -> Overtaking {
        let (labels, mut most) = (&view.graph.labels, 0);
        for (node, own) in (0..self.0.len() as Node).filter_map(|node| Some((node, self.of(node)?))) {
            let mut is_blocked = true;
            for edge in view.span(node).filter(|&edge| labels[edge].pid() == view.pid(node)) {
                is_blocked = false;
                if matches!(labels[edge].kind(), Kind::QuietRound | Kind::ChangingRound) {
                    most = most.max(self.of(view.target(node, edge)).unwrap_or(0));
                }
            }
            most = most.max(if is_blocked { own } else { 0 });
        }
        if most == Self::UNBOUNDED { Overtaking::Unbounded } else { Overtaking::AtMost(most) }
    }
}
