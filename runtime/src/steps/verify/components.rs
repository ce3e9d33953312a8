//! The strongly connected components of a part of the state graph (Pearce, 2016), without recursion.

use super::view::{Node, View};

const UNSEEN: u32 = 0;
/// Not in the part, or in a component that is done.
const CLOSED: u32 = u32::MAX;
/// In the component that is being visited.
const CURRENT: u32 = u32::MAX - 1;

/// One component, while it is visited.
pub struct Component<'c> {
    pub nodes: &'c [Node],
    marks: &'c [u32],
}

impl Component<'_> {
    pub fn contains(&self, node: Node) -> bool {
        self.marks.get(node as usize) == Some(&CURRENT)
    }
}

/// Visits each component of the nodes that are `inside` and the edges that are `followed`, after all that it leads to.
pub fn each_component(
    view: &View,
    inside: impl Fn(Node) -> bool,
    followed: impl Fn(Node, usize) -> bool,
    mut visit: impl FnMut(&Component),
) {
    let mark = |node: Node| if view.is_node(node) && inside(node) { UNSEEN } else { CLOSED };
    let mut marks: Vec<u32> = (0..view.end() as Node).map(mark).collect();
    // Each node on the path comes with its own number and its edges yet to follow.
    let (mut path, mut open, mut count) = (Vec::<(Node, u32, std::ops::Range<u32>)>::new(), Vec::new(), 0);
    let edges = |node: Node| view.span(node).start as u32..view.span(node).end as u32;
    // Most edges lead to later states, so starting from the last keeps the path short and the memory warm.
    for root in (0..view.end() as Node).rev() {
        let mut next = (marks[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = next.take() {
                count += 1;
                marks[node as usize] = count;
                path.push((node, count, edges(node)));
                open.push(node);
            }
            let Some(&mut (node, number, ref mut rest)) = path.last_mut() else { break };
            let own = node as usize;
            for edge in rest.filter(|&edge| followed(node, edge as usize)) {
                let target = view.target(node, edge as usize);
                match marks.get(target as usize) {
                    Some(&UNSEEN) => {
                        next = Some(target);
                        break;
                    }
                    Some(&mark) => marks[own] = marks[own].min(mark),
                    None => {}
                }
            }
            if next.is_some() {
                continue;
            }
            path.pop();
            if marks[own] == number {
                let start = open.iter().rposition(|&member| member == node).unwrap_or(0);
                open[start..].iter().for_each(|&member| marks[member as usize] = CURRENT);
                visit(&Component { nodes: &open[start..], marks: &marks });
                open.drain(start..).for_each(|member| marks[member as usize] = CLOSED);
            } else if let Some(&(parent, ..)) = path.last() {
                marks[parent as usize] = marks[parent as usize].min(marks[own]);
            }
        }
    }
}
