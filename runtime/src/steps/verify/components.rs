//! The strongly connected components of a part of the state graph (Pearce, 2016), without recursion.

use super::graph::Graph;
use super::store::StateId;

const UNSEEN: u32 = 0;
/// Not in the part, or in a component that is done.
const CLOSED: u32 = u32::MAX;
/// In the component that is being visited.
const CURRENT: u32 = u32::MAX - 1;

/// One component, while it is visited.
pub struct Component<'c> {
    pub states: &'c [StateId],
    marks: &'c [u32],
}

impl Component<'_> {
    pub fn contains(&self, state: StateId) -> bool {
        self.marks.get(state as usize) == Some(&CURRENT)
    }
}

/// Visits each component of the states that are `inside` and the edges that are `followed`, after all that it leads to.
pub fn each_component(
    graph: &Graph,
    inside: impl Fn(StateId) -> bool,
    followed: impl Fn(usize) -> bool,
    mut visit: impl FnMut(&Component),
) {
    let mut marks: Vec<u32> =
        (0..graph.len() as StateId).map(|state| if inside(state) { UNSEEN } else { CLOSED }).collect();
    // Each state on the path comes with its own number and its edges yet to follow.
    let (mut path, mut open, mut count) = (Vec::<(StateId, u32, std::ops::Range<u32>)>::new(), Vec::new(), 0);
    let edges = |state: StateId| graph.span(state).start as u32..graph.span(state).end as u32;
    // Most edges lead to later states, so starting from the last keeps the path short and the memory warm.
    for root in (0..graph.len() as StateId).rev() {
        let mut next = (marks[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(state) = next.take() {
                count += 1;
                marks[state as usize] = count;
                path.push((state, count, edges(state)));
                open.push(state);
            }
            let Some((state, number, rest)) = path.last_mut() else { break };
            let (state, number) = (*state as usize, *number);
            for edge in rest.filter(|&edge| followed(edge as usize)) {
                let target = graph.targets[edge as usize];
                match marks.get(target as usize) {
                    Some(&UNSEEN) => {
                        next = Some(target);
                        break;
                    }
                    Some(&mark) => marks[state] = marks[state].min(mark),
                    None => {}
                }
            }
            if next.is_some() {
                continue;
            }
            path.pop();
            if marks[state] == number {
                let start = open.iter().rposition(|&member| member as usize == state).unwrap_or(0);
                open[start..].iter().for_each(|&member| marks[member as usize] = CURRENT);
                visit(&Component { states: &open[start..], marks: &marks });
                open.drain(start..).for_each(|member| marks[member as usize] = CLOSED);
            } else if let Some(&(parent, ..)) = path.last() {
                marks[parent as usize] = marks[parent as usize].min(marks[state]);
            }
        }
    }
}
