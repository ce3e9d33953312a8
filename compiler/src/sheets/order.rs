//! A precedence graph as a partial order, and what can be read from it.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

/// A node has a higher number than all that come before it.
#[derive(Clone, PartialEq, Eq)]
pub struct Order {
    later: Vec<FixedBitSet>,
    earlier: Vec<FixedBitSet>,
    /// For each node, the earlier ones that it follows with none between.
    direct: Vec<Vec<usize>>,
}

/// How some nodes fall apart.
pub enum Split {
    Single(usize),
    /// All of each part comes before all of the next.
    Series(Vec<Vec<usize>>),
    /// Nothing orders two of different parts.
    Parallel(Vec<Vec<usize>>),
    Neither,
}

/// Nodes that wait for just the same others.
pub struct Gate {
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
}

impl Order {
    /// Each edge leads to a higher number.
    pub fn new(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let nothing = vec![FixedBitSet::with_capacity(count); count];
        let (mut given, mut earlier, mut later) = (nothing.clone(), nothing.clone(), nothing);
        edges.into_iter().for_each(|(from, to)| given[to].insert(from));

        let mut direct = vec![Vec::new(); count];
        for node in 0..count {
            let mut before = FixedBitSet::with_capacity(count);
            for source in given[node].ones().rev() {
                if !before.put(source) {
                    before.union_with(&earlier[source]);
                    direct[node].push(source);
                }
            }
            direct[node].reverse();
            before.ones().for_each(|source| later[source].insert(node));
            earlier[node] = before;
        }
        Order { later, earlier, direct }
    }

    /// Each edge leads to a later node of a sequence, and the nodes are numbered by their positions in that.
    pub fn in_sequence(sequence: &[usize], edges: Vec<(usize, usize)>) -> Self {
        let mut positions = vec![0; sequence.len()];
        sequence.iter().enumerate().for_each(|(position, &node)| positions[node] = position);
        Order::new(sequence.len(), edges.into_iter().map(|(from, to)| (positions[from], positions[to])))
    }

    pub fn count(&self) -> usize {
        self.direct.len()
    }

    pub fn nodes(&self) -> Vec<usize> {
        (0..self.count()).collect()
    }

    pub fn precedes(&self, first: usize, second: usize) -> bool {
        self.later[first].contains(second)
    }

    pub fn is_ordered(&self, one: usize, other: usize) -> bool {
        self.precedes(one, other) || self.precedes(other, one)
    }

    pub fn later(&self, node: usize) -> &FixedBitSet {
        &self.later[node]
    }

    pub fn earlier(&self, node: usize) -> &FixedBitSet {
        &self.earlier[node]
    }

    pub fn sources_of(&self, node: usize) -> &[usize] {
        &self.direct[node]
    }

    pub fn set_of(&self, nodes: &[usize]) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.count());
        set.extend(nodes.iter().copied());
        set
    }

    /// Without those that others imply.
    pub fn edges(&self) -> Vec<(usize, usize)> {
        let mut edges =
            Vec::from_iter((0..self.count()).flat_map(|to| self.direct[to].iter().map(move |&from| (from, to))));
        edges.sort_unstable();
        edges
    }

    /// In the order of their first targets. The nodes that wait for nothing have one too.
    pub fn gates(&self) -> Vec<Gate> {
        let mut targets = BTreeMap::<&[usize], Vec<usize>>::new();
        (0..self.count()).for_each(|node| targets.entry(&self.direct[node]).or_default().push(node));
        let mut gates =
            Vec::from_iter(targets.into_iter().map(|(sources, targets)| Gate { sources: sources.to_vec(), targets }));
        gates.sort_by_key(|gate| gate.targets[0]);
        gates
    }

    /// The nodes of a longest chain.
    pub fn span(&self) -> usize {
        let mut lengths: Vec<usize> = Vec::new();
        for sources in &self.direct {
            lengths.push(1 + sources.iter().map(|&source| lengths[source]).max().unwrap_or(0));
        }
        lengths.into_iter().max().unwrap_or(0)
    }

    /// The most nodes of which no two are ordered, which is the fewest chains that hold them all (Dilworth, 1950).
    pub fn width(&self) -> usize {
        self.chains(|node| self.earlier[node].ones().collect()).iter().filter(|before| before.is_none()).count()
    }

    /// For each node the one before it in its chain, with as few chains as the candidates allow.
    pub fn chains(&self, candidates: impl Fn(usize) -> Vec<usize>) -> Vec<Option<usize>> {
        fn link(node: usize, candidates: &[Vec<usize>], next: &mut [Option<usize>], tried: &mut FixedBitSet) -> bool {
            let free = candidates[node].iter().rev().find(|&&before| next[before].is_none());
            let mut can_be_freed = |before: &&usize| {
                !tried.put(**before) && next[**before].is_some_and(|other| link(other, candidates, next, tried))
            };
            let Some(&before) = free.or_else(|| candidates[node].iter().find(&mut can_be_freed)) else { return false };
            next[before] = Some(node);
            true
        }

        let candidates = Vec::from_iter((0..self.count()).map(candidates));
        let (mut next, mut before) = (vec![None; self.count()], vec![None; self.count()]);
        for node in 0..self.count() {
            link(node, &candidates, &mut next, &mut self.set_of(&[]));
        }
        for (node, next) in next.into_iter().enumerate() {
            next.into_iter().for_each(|next| before[next] = Some(node));
        }
        before
    }

    /// Four nodes with `a < c`, `b < c`, `b < d` and no other order. A graph can be written with `cobegin` alone
    /// exactly when it has none (Valdes, Tarjan and Lawler, 1982). One with an edge from `b` to `c` is preferred.
    pub fn obstacle(&self) -> Option<[usize; 4]> {
        if self.is_series_parallel(&self.nodes()) {
            return None;
        }
        let unordered_with = |node: usize| {
            self.set_of(&Vec::from_iter(
                (0..self.count()).filter(|&other| other != node && !self.is_ordered(node, other)),
            ))
        };
        let beside = Vec::from_iter((0..self.count()).map(unordered_with));
        let pairs = (0..self.count()).flat_map(|b| self.later[b].ones().map(move |c| (b, c)));
        self.edges().into_iter().chain(pairs).find_map(|(b, c)| {
            let ends = &self.later[b] & &beside[c];
            let mut sides = self.earlier[c].intersection(&beside[b]).take_while(|_| !ends.is_clear());
            sides.find_map(|a| ends.intersection(&beside[a]).next().map(|d| [a, b, c, d]))
        })
    }

    fn is_series_parallel(&self, nodes: &[usize]) -> bool {
        match self.split(nodes) {
            Split::Single(_) => true,
            Split::Series(parts) | Split::Parallel(parts) => parts.iter().all(|part| self.is_series_parallel(part)),
            Split::Neither => false,
        }
    }

    /// The nodes are in ascending order, and so is each part.
    pub fn split(&self, nodes: &[usize]) -> Split {
        if let [only] = nodes {
            return Split::Single(*only);
        }

        let (mut series, mut start) = (Vec::new(), 0);
        let (mut rest, mut after_all) = (self.set_of(nodes), self.set_of(nodes));
        for (position, &node) in nodes.iter().enumerate() {
            rest.remove(node);
            after_all.intersect_with(&self.later[node]);
            if rest == after_all {
                series.push(nodes[start..=position].to_vec());
                start = position + 1;
            }
        }
        if series.len() != 1 {
            return Split::Series(series);
        }

        let (mut parts, mut rest) = (Vec::new(), self.set_of(nodes));
        while let Some(first) = rest.minimum() {
            let (mut part, mut followed) = (vec![first], 0);
            rest.remove(first);
            while let Some(&node) = part.get(followed) {
                for related in [&self.later[node], &self.earlier[node]] {
                    part.extend(rest.intersection(related));
                    rest.difference_with(related);
                }
                followed += 1;
            }
            part.sort_unstable();
            parts.push(part);
        }
        if parts.len() > 1 { Split::Parallel(parts) } else { Split::Neither }
    }
}

/// A repeat is labelled `A#2`.
pub fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeMap::<String, usize>::new();
    let label = |text: String| {
        let times = seen.entry(text.clone()).and_modify(|times| *times += 1).or_insert(1);
        if *times == 1 { text } else { format!("{text}#{times}") }
    };
    texts.into_iter().map(label).collect()
}
