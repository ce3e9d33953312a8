//! Bounds how fast the dropped values can grow, since the sliced program does not check their overflow.

use cobegin_runtime::Word;
use cobegin_runtime::types::REAL;
use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analyse::influence::{Holder, Influence};
use crate::ir::{Instruction, Operation, Operator, Program};

/// No value that stays in the sliced program and flows into a dropped one is larger.
pub const KEPT: Word = 1 << 31;
/// A value that grows by no more than this at each step takes millions of steps to overflow.
const SLOW: f64 = (1_u64 << 40) as f64;

/// After `t` steps, a value is at most `size * t ^ degree`.
#[derive(Clone, Copy, Default)]
struct Bound {
    size: f64,
    degree: u32,
}

struct Bounds<'b> {
    influence: &'b Influence,
    known: FxHashMap<Holder, Bound>,
    reals: FxHashSet<Holder>,
}

/// Whether every dropped value is bounded and fits in a word, or grows by a small amount at most at each step.
pub fn is_slow(program: &Program, influence: &Influence, dropped: &FxHashSet<Holder>) -> bool {
    let mut bounds = Bounds { influence, known: FxHashMap::default(), reals: reals(program) };
    // A remainder or a truth value is small whatever it comes from, so it ends a cycle.
    let graph = influence.graph.filter_map(
        |_, holder| Some(*holder),
        |edge, ()| {
            let target = influence.graph[influence.graph.edge_endpoints(edge)?.1];
            let is_free = influence.computed.get(&target).is_some_and(|&(operation, _)| forgets(operation));
            (dropped.contains(&target) && !is_free).then_some(())
        },
    );

    for group in kosaraju_scc(&graph).into_iter().rev().filter(|group| dropped.contains(&graph[group[0]])) {
        let members: FxHashSet<Holder> = group.iter().map(|&node| graph[node]).collect();
        let (mut start, mut step) = (Bound::default(), None::<Bound>);
        for &node in &group {
            let holder = graph[node];
            let sources = graph.neighbors_directed(node, Direction::Incoming).map(|source| graph[source]);
            let outside = Vec::from_iter(sources.filter(|source| !members.contains(source)));
            match (influence.computed.get(&holder), &outside[..]) {
                (None, _) => start = outside.iter().fold(start, |most, &source| most.max(bounds.of(source, holder))),
                (Some(_), _) if group.len() == 1 => start = bounds.computed(holder),
                (Some(&(operation, _)), &[amount]) if is_sum(operation) => {
                    step = Some(step.unwrap_or_default().max(bounds.of(amount, holder)));
                }
                (Some(_), _) => return false,
            }
        }

        let bound = step.map_or(start, |step| start.plus(Bound { degree: step.degree + 1, ..step }));
        let is_real = members.iter().any(|member| bounds.reals.contains(member));
        let limit = if bound.degree == 0 { Word::MAX as f64 } else { SLOW };
        let fits = bound.size < if is_real { f64::MAX.sqrt() } else { limit };
        if bound.degree > 1 || !fits {
            return false;
        }
        bounds.known.extend(members.into_iter().map(|member| (member, bound)));
    }
    true
}

fn forgets(operation: Operation) -> bool {
    match operation {
        Operation::Integer(operator) | Operation::Real(operator) | Operation::Unsigned(operator) => {
            operator == Operator::Mod || operator.is_comparison()
        }
        Operation::Xor => true,
        Operation::ToReal => false,
    }
}

fn is_sum(operation: Operation) -> bool {
    use Operator::{Add, Subtract};
    matches!(operation, Operation::Integer(Add | Subtract) | Operation::Real(Add | Subtract))
}

/// The holders whose constants are the bits of reals.
fn reals(program: &Program) -> FxHashSet<Holder> {
    let mut found = FxHashSet::default();
    for (id, function) in program.functions.iter().enumerate() {
        let is_real = |register: &usize| function.registers[*register].real;
        found.extend((0..function.registers.len()).filter(is_real).map(|register| Holder::Register(id, register)));
        for instruction in function.instructions() {
            let access = instruction.access().filter(|access| program.manifest.site(access.site).ty == REAL);
            found.extend(access.map(|access| Holder::Root(access.place.root)));
            if let Instruction::Copy { to, from } = instruction
                && is_real(to)
            {
                found.extend(from.register().map(|register| Holder::Register(id, register)));
            }
        }
    }
    found
}

impl Bounds<'_> {
    /// The bound of a value that flows into `target`.
    fn of(&self, source: Holder, target: Holder) -> Bound {
        let size = match source {
            Holder::Constant(bits) if self.reals.contains(&target) => f64::from_bits(bits as u64).abs(),
            Holder::Constant(value) => (value as f64).abs(),
            Holder::Register(..) | Holder::Root(_) | Holder::Result(_) | Holder::Mail | Holder::Decision => KEPT as f64,
        };
        self.known.get(&source).copied().unwrap_or(Bound { size, degree: 0 })
    }

    fn computed(&self, holder: Holder) -> Bound {
        let (operation, operands) = self.influence.computed[&holder];
        let [left, right] = operands.map(|operand| self.of(operand, holder));
        match operation {
            Operation::Integer(Operator::Mod) => right,
            _ if forgets(operation) => Bound { size: 1.0, degree: 0 },
            _ if is_sum(operation) => left.plus(right),
            Operation::Integer(Operator::Multiply) | Operation::Real(Operator::Multiply) => {
                Bound { size: left.size * right.size, degree: left.degree + right.degree }
            }
            Operation::Real(Operator::Divide) => {
                let least = match (operands[1], self.influence.computed.get(&operands[1])) {
                    (Holder::Constant(_), _) => right.size,
                    (_, Some((Operation::ToReal, _))) => 1.0,
                    _ => f64::MIN_POSITIVE,
                };
                Bound { size: left.size / least, ..left }
            }
            // A divisor decides, so it is no dropped value.
            Operation::Integer(_)
            | Operation::Real(_)
            | Operation::Unsigned(_)
            | Operation::Xor
            | Operation::ToReal => left,
        }
    }
}

impl Bound {
    fn max(self, other: Bound) -> Bound {
        Bound { size: self.size.max(other.size), degree: self.degree.max(other.degree) }
    }

    fn plus(self, other: Bound) -> Bound {
        Bound { size: self.size + other.size, degree: self.degree.max(other.degree) }
    }
}
