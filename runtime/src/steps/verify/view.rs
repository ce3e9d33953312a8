//! The graph as one process sees it. Where alike processes change places, a node is a state and the id that the
//! process has there, and each edge leads to the id that it gets (Emerson and Sistla's threaded graph, 1997).

use std::ops::Range;

use super::graph::{Graph, NOWHERE};
use super::store::StateId;
use crate::rules::Pid;

/// The state in its high bits, and a position among the ids in its low ones.
pub type Node = u32;

pub struct View<'g> {
    pub graph: &'g Graph,
    /// The ids that the process can have.
    pids: Vec<Pid>,
    bits: u32,
    /// Of each id among those.
    positions: [u8; 256],
}

impl<'g> View<'g> {
    /// With a node for each state.
    pub fn plain(graph: &'g Graph) -> Self {
        View { graph, pids: vec![0], bits: 0, positions: [0; 256] }
    }

    pub fn following(graph: &'g Graph, pids: &[Pid]) -> Self {
        let mut view = View { pids: pids.to_vec(), bits: pids.len().next_power_of_two().ilog2(), ..View::plain(graph) };
        for (position, &pid) in pids.iter().enumerate().filter(|_| pids.len() > 1) {
            view.positions[pid as usize] = position as u8;
        }
        view
    }

    /// No node is this high. Some lower numbers are no nodes either.
    pub fn end(&self) -> usize {
        self.graph.len() << self.bits
    }

    pub fn is_node(&self, node: Node) -> bool {
        self.position(node) < self.pids.len()
    }

    fn position(&self, node: Node) -> usize {
        node as usize & ((1 << self.bits) - 1)
    }

    pub fn state(&self, node: Node) -> StateId {
        node >> self.bits
    }

    pub fn pid(&self, node: Node) -> Pid {
        self.pids[self.position(node)]
    }

    pub fn span(&self, node: Node) -> Range<usize> {
        self.graph.span(self.state(node))
    }

    #[inline]
    pub fn target(&self, node: Node, edge: usize) -> Node {
        match self.graph.targets[edge] {
            target if self.bits == 0 => target,
            target if target as usize >= self.graph.len() => NOWHERE,
            target => target << self.bits | Node::from(self.positions[self.graph.moved(edge, self.pid(node)) as usize]),
        }
    }
}
