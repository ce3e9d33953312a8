//! A series-parallel order that holds a given one, and orders few pairs besides.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::sheets::order::{Order, Split};

/// For up to this many nodes that do not fall apart, every cut is tried, and so no order is nearer.
const MOST_TRIED_IN_FULL: usize = 10;

/// Some nodes that must all come before the rest.
#[derive(Clone)]
struct Cut {
    first: Vec<usize>,
    rest: Vec<usize>,
    /// The pairs that it newly orders.
    cost: usize,
}

struct Search<'s> {
    order: &'s Order,
    /// The best cut of some nodes, and the cost of it and of all the cuts within its parts.
    known: FxHashMap<Vec<usize>, (Cut, usize)>,
}

/// Also gives, for each of its nodes, the one of `order` that it is.
pub fn series_parallel(order: &Order) -> (Order, Vec<usize>) {
    let (mut search, mut edges) = (Search { order, known: FxHashMap::default() }, order.edges());
    let (mut pending, mut sequence) = (vec![order.nodes()], Vec::new());
    while let Some(nodes) = pending.pop() {
        match order.split(&nodes) {
            Split::Single(node) => sequence.push(node),
            Split::Series(parts) | Split::Parallel(parts) => pending.extend(parts.into_iter().rev()),
            Split::Neither => {
                let Cut { first, rest, .. } =
                    if nodes.len() <= MOST_TRIED_IN_FULL { search.best(&nodes).0 } else { search.likely(&nodes) };
                edges.extend(first.iter().flat_map(|&from| rest.iter().map(move |&to| (from, to))));
                pending.extend([rest, first]);
            }
        }
    }
    (Order::in_sequence(&sequence, edges), sequence)
}

impl Search<'_> {
    fn cut(&self, nodes: &[usize], chosen: &FixedBitSet) -> Option<Cut> {
        let (first, rest): (Vec<usize>, Vec<usize>) = nodes.iter().partition(|&&node| chosen.contains(node));
        let after = self.order.set_of(&rest);
        let cost = first.iter().map(|&node| after.difference_count(self.order.later(node))).sum();
        (!first.is_empty() && !rest.is_empty()).then_some(Cut { first, rest, cost })
    }

    fn cost(&mut self, nodes: &[usize]) -> usize {
        match self.order.split(nodes) {
            Split::Single(_) => 0,
            Split::Series(parts) | Split::Parallel(parts) => parts.iter().map(|part| self.cost(part)).sum(),
            Split::Neither => self.best(nodes).1,
        }
    }

    fn best(&mut self, nodes: &[usize]) -> (Cut, usize) {
        if let Some(known) = self.known.get(nodes) {
            return known.clone();
        }
        let (all, mut openings) = (self.order.set_of(nodes), vec![self.order.set_of(&[])]);
        for &node in nodes {
            let needed = self.order.earlier(node) & &all;
            let longer = openings.iter().filter(|it| needed.is_subset(it)).map(|it| it | &self.order.set_of(&[node]));
            openings.extend(Vec::from_iter(longer));
        }

        let cuts = Vec::from_iter(openings.iter().filter_map(|opening| self.cut(nodes, opening)));
        let with_total = |cut: Cut| {
            let total = cut.cost + self.cost(&cut.first) + self.cost(&cut.rest);
            (cut, total)
        };
        let best = cuts.into_iter().map(with_total).min_by_key(|(_, total)| *total).expect("two nodes can be cut");
        self.known.insert(nodes.to_vec(), best.clone());
        best
    }

    /// Of the cuts right before and right after a node, the one whose parts are the most nearly ordered already.
    fn likely(&self, nodes: &[usize]) -> Cut {
        let all = self.order.set_of(nodes);
        let around = |(position, &node): (usize, &usize)| {
            let not_later = &all ^ &(&all & self.order.later(node));
            [self.order.earlier(node).clone(), not_later, self.order.set_of(&nodes[..position])]
        };
        let cuts = nodes.iter().enumerate().flat_map(around).filter_map(|opening| self.cut(nodes, &opening));
        let share = |cut: &Cut| cut.cost as f64 / (cut.first.len() * cut.rest.len()) as f64;
        cuts.min_by(|one, other| share(one).total_cmp(&share(other))).expect("two nodes can be cut")
    }
}
