//! One `cobegin` of sequential branches, with a signal and a wait for each edge between two of them.
//!
//! Edges share a semaphore where no wait could take a unit that is meant for another. The branches decide which edges
//! there are and which may share, so a local search tries many ways to cut the graph into chains.

use cobegin_runtime::random::Random;

use super::{Draft, Step};
use crate::sheets::names::Names;
use crate::sheets::order::Order;

/// The comparisons of two edges that one search may make, and the most ways that it tries.
const EFFORT: usize = 20_000_000;
const MOST_TRIES: usize = 4000;
/// After this many, it starts again from other chains.
const TRIES_FROM_ONE_START: usize = 200;
/// Those who wait for one node can each pass one binary signal on, but only a full search can check such a program.
const MOST_NODES_TO_PASS_ON: usize = 12;
const WIDEST_TO_PASS_ON: usize = 4;

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
}

/// For each node, the one before it in its branch.
type Chains = Vec<Option<usize>>;

#[derive(Clone)]
struct Solution {
    chains: Chains,
    /// The edges of each.
    semaphores: Vec<Vec<Edge>>,
}

struct Problem {
    order: Order,
    /// The node of the graph that each stands for. The others only pass signals on.
    nodes: Vec<Option<usize>>,
    is_binary: bool,
    may_pass_on: bool,
}

pub fn draft(order: &Order, is_binary: bool, mut names: Names) -> Draft {
    let plain = Problem::new(order.clone(), (0..order.count()).map(Some).collect(), is_binary);
    let relayed = Some(with_relays(order, is_binary)).filter(|relayed| relayed.order.count() > order.count());
    let is_hopeless = |plain: &Problem| {
        relayed.as_ref().is_some_and(|relayed| plain.order.edges().len() > 10 * relayed.order.edges().len())
    };
    let solved = Some(plain)
        .filter(|plain| !is_hopeless(plain))
        .into_iter()
        .chain(relayed)
        .map(|problem| (problem.search(), problem));
    let (solution, problem) = solved.min_by_key(|(solution, _)| solution.cost()).expect("one of the two is tried");

    let semaphores = Vec::from_iter(solution.semaphores.iter().map(|_| names.numbered("sem")));
    let (count, counter) = (problem.order.count(), names.fresh("k"));
    let (mut waits, mut signals) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (name, edges) in semaphores.iter().zip(&solution.semaphores) {
        for edge in edges {
            let signal = format!("sem_signal({name})");
            let is_passed_on = is_binary && edges.iter().filter(|other| other.from == edge.from).count() > 1;
            waits[edge.to].push(format!("sem_wait({name})"));
            waits[edge.to].extend(is_passed_on.then(|| signal.clone()));
            if !is_passed_on || !signals[edge.from].contains(&signal) {
                signals[edge.from].push(signal);
            }
        }
    }

    let (mut branches, mut branch_of) = (Vec::<Vec<Step>>::new(), Vec::new());
    for (node, (waits, signals)) in waits.into_iter().zip(signals).enumerate() {
        branch_of.push(solution.chains[node].map_or(branches.len(), |before| branch_of[before]));
        branches.resize_with(branches.len().max(branch_of[node] + 1), Vec::new);
        let steps = in_loops(&waits, &counter).into_iter().chain(problem.nodes[node].map(Step::Node));
        branches[branch_of[node]].extend(steps.chain(in_loops(&signals, &counter)));
    }
    let ty = if is_binary { "binary semaphore := 0" } else { "semaphore := 0" };
    Draft {
        variables: Vec::from_iter((!semaphores.is_empty()).then(|| (semaphores, ty.into()))),
        main: Vec::from_iter((!branches.is_empty()).then_some(Step::Cobegin(branches))),
        ..Draft::default()
    }
}

fn in_loops(operations: &[String], counter: &str) -> Vec<Step> {
    /// More equal operations in a row are written as a loop.
    const MOST_REPEATED: usize = 4;
    let written = |run: &[String]| match run.len() {
        ..=MOST_REPEATED => run.to_vec(),
        count => vec![format!("for {counter} := 1 to {count} do {}", run[0])],
    };
    operations.chunk_by(String::eq).flat_map(written).map(Step::Other).collect()
}

/// Where several nodes wait for the same several others, one branch can wait for all of those and then tell the rest.
fn with_relays(order: &Order, is_binary: bool) -> Problem {
    let (mut nodes, mut numbers, mut edges) = (Vec::new(), vec![0; order.count()], Vec::new());
    for gate in order.gates() {
        let mut sources = Vec::from_iter(gate.sources.iter().map(|&source| numbers[source]));
        if gate.sources.len() > 1 && gate.targets.len() > 1 {
            edges.extend(sources.iter().map(|&source| (source, nodes.len())));
            sources = vec![nodes.len()];
            nodes.push(None);
        }
        for target in gate.targets {
            numbers[target] = nodes.len();
            edges.extend(sources.iter().map(|&source| (source, nodes.len())));
            nodes.push(Some(target));
        }
    }
    Problem::new(Order::new(nodes.len(), edges), nodes, is_binary)
}

impl Solution {
    /// The semaphores, then the operations on them, then the branches.
    fn cost(&self) -> (usize, usize, usize) {
        let branches = self.chains.iter().filter(|before| before.is_none()).count();
        (self.semaphores.len(), self.semaphores.iter().map(Vec::len).sum(), branches)
    }
}

impl Problem {
    fn new(order: Order, nodes: Vec<Option<usize>>, is_binary: bool) -> Self {
        let may_pass_on = order.count() <= MOST_NODES_TO_PASS_ON && order.width() <= WIDEST_TO_PASS_ON;
        Problem { order, nodes, is_binary, may_pass_on }
    }

    fn search(&self) -> Solution {
        let (count, mut random) = (self.order.count(), Random::new(1, 0));
        let start = self.solved(self.order.chains(|node| self.order.sources_of(node).to_vec()));
        let tries = (EFFORT / (start.cost().1.pow(2) + 10 * count + 1)).min(MOST_TRIES);
        let (mut best, mut current) = (start.clone(), start);
        for number in (1..=tries).take_while(|_| count > 0) {
            let starts_again = number % TRIES_FROM_ONE_START == 0;
            let mut chains = current.chains.clone();
            (0..if starts_again { count } else { 1 }).for_each(|_| self.relink(&mut chains, &mut random));
            let tried = self.solved(chains);
            if tried.cost() < best.cost() {
                best = tried.clone();
            }
            if starts_again || tried.cost() <= current.cost() {
                current = tried;
            }
        }
        best
    }

    /// Puts a node after another. Whatever followed that one takes the node's old place if it can.
    fn relink(&self, chains: &mut Chains, random: &mut Random) {
        let node = random.index(chains.len());
        let candidates = match random.index(2) {
            0 => self.order.sources_of(node).to_vec(),
            _ => self.order.earlier(node).ones().collect(),
        };
        let before = candidates.get(random.index(candidates.len() + 1)).copied();
        if let Some(displaced) = chains.iter().position(|&other| other.is_some() && other == before) {
            chains[displaced] = chains[node].filter(|&old| self.order.precedes(old, displaced));
        }
        chains[node] = before;
    }

    fn solved(&self, chains: Chains) -> Solution {
        let mut semaphores: Vec<Vec<Edge>> = Vec::new();
        for to in 0..self.order.count() {
            for &from in self.order.sources_of(to).iter().filter(|&&from| chains[to] != Some(from)) {
                let edge = Edge { from, to };
                let suits = |edges: &&mut Vec<Edge>| {
                    // A unit that its waiters pass on is never used up.
                    let is_spent = self.is_binary
                        && matches!(edges[..], [.., one, other] if one.from == other.from && one.from != from);
                    !is_spent && edges.iter().rev().all(|&other| self.may_share(other, edge, &chains))
                };
                match semaphores.iter_mut().find(suits) {
                    Some(edges) => edges.push(edge),
                    None => semaphores.push(vec![edge]),
                }
            }
        }
        Solution { chains, semaphores }
    }

    /// `first` does not end at a later node than `second` does.
    fn may_share(&self, first: Edge, second: Edge, chains: &Chains) -> bool {
        let is_no_later = |one: usize, other: usize| one == other || self.order.precedes(one, other);
        let waits_in_turn = chains[second.to].is_some_and(|before| is_no_later(first.to, before));
        if self.is_binary {
            // The first unit must also have been taken before the second is given, unless they are one that is passed on.
            let is_passed_on = first.from == second.from && self.may_pass_on;
            return is_passed_on || waits_in_turn && is_no_later(first.to, second.from);
        }
        first.to == second.to || first.from == second.from || waits_in_turn && is_no_later(first.from, second.from)
    }
}
