//! `fork P` and `join P`.
//!
//! One process can order what it forks in any way in which, of two nodes, one waits for all that the other waits for.
//! Nodes that look the same to all others are first made one group, which a process of its own then runs.

use fixedbitset::FixedBitSet;

use super::{Draft, Step};
use crate::sheets::names::Names;
use crate::sheets::order::{Order, Split};

struct Forker<'f> {
    order: &'f Order,
    can_be_forked: &'f [bool],
    names: Names,
    processes: Vec<(String, Vec<Step>)>,
}

/// Nothing if no way is found.
pub fn draft(order: &Order, can_be_forked: &[bool], names: Names) -> Option<Draft> {
    let mut forker = Forker { order, can_be_forked, names, processes: Vec::new() };
    let main = forker.steps(&order.nodes())?;
    Some(Draft { processes: forker.processes, main, ..Draft::default() })
}

impl Forker<'_> {
    fn steps(&mut self, nodes: &[usize]) -> Option<Vec<Step>> {
        match self.order.split(nodes) {
            Split::Single(node) => Some(vec![Step::Node(node)]),
            Split::Series(parts) => {
                let steps: Option<Vec<_>> = parts.iter().map(|part| self.steps(part)).collect();
                Some(steps?.into_iter().flatten().collect())
            }
            Split::Parallel(parts) => self.schedule(parts),
            Split::Neither => self.schedule(self.groups(nodes)),
        }
    }

    fn groups(&self, nodes: &[usize]) -> Vec<Vec<usize>> {
        let (mut groups, mut others) = (Vec::from_iter(nodes.iter().map(|&node| vec![node])), self.order.set_of(nodes));
        loop {
            let count = groups.len();
            let mut kept: Vec<Vec<usize>> = Vec::new();
            for group in groups {
                let is_twin = |known: &&mut Vec<usize>| {
                    let pair = [known[0], group[0]];
                    let agree = |[one, other]: [&FixedBitSet; 2]| {
                        one.symmetric_difference(other).all(|node| pair.contains(&node) || !others.contains(node))
                    };
                    agree(pair.map(|it| self.order.later(it))) && agree(pair.map(|it| self.order.earlier(it)))
                };
                match kept.iter_mut().find(is_twin) {
                    Some(twin) => {
                        others.remove(group[0]);
                        twin.extend(group);
                        twin.sort_unstable();
                    }
                    None => kept.push(group),
                }
            }
            groups = kept;
            if groups.len() == count {
                return groups;
            }
        }
    }

    /// Forks each group once those that it waits for are joined. One that would be joined next is run in place.
    fn schedule(&mut self, groups: Vec<Vec<usize>>) -> Option<Vec<Step>> {
        let firsts = self.order.set_of(&Vec::from_iter(groups.iter().map(|group| group[0])));
        let mut waiting =
            Vec::from_iter(groups.into_iter().map(|group| (self.order.earlier(group[0]) & &firsts, group)));
        waiting.sort_by_key(|(awaited, _)| awaited.count_ones(..));
        if !waiting.is_sorted_by(|(earlier, _), (later, _)| earlier.is_subset(later)) {
            return None;
        }

        let batches = Vec::from_iter(waiting.chunk_by(|(one, _), (other, _)| one == other));
        let (mut steps, mut running) = (Vec::new(), Vec::new());
        for (number, batch) in batches.iter().enumerate() {
            let awaited_next = batches.get(number + 1).map_or(&firsts, |next| &next[0].0);
            let groups = || batch.iter().map(|(_, group)| group);
            let urgent = groups().filter(|group| awaited_next.contains(group[0]));
            let own = urgent.max_by_key(|group| (group.len(), !self.can_be_forked[group[0]]));
            for group in groups().filter(|&group| Some(group) != own) {
                let [fork, join] = self.started(group)?;
                steps.push(fork);
                running.push((group[0], join));
            }
            if let Some(own) = own {
                steps.extend(self.steps(own)?);
            }
            steps.extend(running.extract_if(.., |(first, _)| awaited_next.contains(*first)).map(|(_, join)| join));
        }
        Some(steps)
    }

    /// The `fork` and the `join` of a group.
    fn started(&mut self, group: &[usize]) -> Option<[Step; 2]> {
        if let &[node] = group
            && self.can_be_forked[node]
        {
            return Some([Step::Fork(node), Step::Join(node)]);
        }
        let (body, name) = (self.steps(group)?, self.names.numbered("Branch"));
        let steps = ["fork", "join"].map(|word| Step::Other(format!("{word} {name}")));
        self.processes.push((name, body));
        Some(steps)
    }
}
