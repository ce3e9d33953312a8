//! Interval analysis (Cousot and Cousot, 1977), to remove the range and overflow checks that cannot fail.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_runtime::Word;
use cobegin_runtime::manifest::Manifest;

use crate::analyse::flow::predecessors;
use crate::analyse::loops::spins::Direction;
use crate::ir::{Block, BlockId, Exit, Function, Instruction, Operand, Operation, Operator, Register, opposite};

/// A function with more blocks times registers than this keeps its checks.
const LARGEST_TABLE: usize = 2_000_000;
/// How often a loop's head may grow before its bounds are given up.
const PATIENCE: u32 = 2;
/// Passes that win back what giving up lost.
const NARROWINGS: usize = 3;

/// Wider than a word, so that a result can be seen not to fit.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Interval(i128, i128);

const ANY: Interval = Interval(Word::MIN as i128, Word::MAX as i128);

impl Interval {
    fn within(self, other: Interval) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    fn meet(self, other: Interval) -> Interval {
        Interval(self.0.max(other.0), self.1.min(other.1))
    }

    fn join(self, other: Interval) -> Interval {
        Interval(self.0.min(other.0), self.1.max(other.1))
    }

    fn is_empty(self) -> bool {
        self.0 > self.1
    }

    fn apply(self, operator: Operator, other: Interval) -> Interval {
        let corners = |combine: fn(i128, i128) -> i128| {
            let [first, second, third, fourth] =
                [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)]
                    .map(|(x, y)| combine(x, y));
            Interval(first.min(second).min(third).min(fourth), first.max(second).max(third).max(fourth))
        };
        match operator {
            Operator::Add => corners(|x, y| x + y),
            Operator::Subtract => corners(|x, y| x - y),
            Operator::Multiply => corners(|x, y| x * y),
            Operator::Div if other.0 > 0 || other.1 < 0 => corners(|x, y| x / y),
            Operator::Div => Interval(self.0.min(-self.1), self.1.max(-self.0)),
            Operator::Mod => Interval(0, (other.0.abs().max(other.1.abs()) - 1).max(0)),
            _ => Interval(0, 1),
        }
    }
}

/// What is known of every register at one point.
#[derive(Clone, PartialEq)]
struct Known(Vec<Interval>);

/// The registers that are still copies of others.
type Copies = Vec<(Register, Register)>;

impl Known {
    fn of(&self, operand: Operand) -> Interval {
        match operand {
            Operand::Register(register) => self.0[register],
            Operand::Constant(value) => Interval(value.into(), value.into()),
        }
    }

    /// Says whether any value is left.
    fn restrict(&mut self, operand: Operand, bounds: Interval) -> bool {
        let narrower = self.of(operand).meet(bounds);
        if let (Operand::Register(register), false) = (operand, narrower.is_empty()) {
            self.0[register] = narrower;
        }
        !narrower.is_empty()
    }

    fn assume(mut self, left: Operand, comparison: Operator, right: Operand) -> Option<Known> {
        let (x, y) = (self.of(left), self.of(right));
        let without = |own: Interval, other: Interval| match other.0 == other.1 {
            true => Interval(own.0 + i128::from(own.0 == other.0), own.1 - i128::from(own.1 == other.0)),
            false => own,
        };
        let (x, y) = match comparison {
            Operator::Equal => (y, x),
            Operator::NotEqual => (without(x, y), without(y, x)),
            Operator::Less => (Interval(x.0, y.1 - 1), Interval(x.0 + 1, y.1)),
            Operator::LessEqual => (Interval(x.0, y.1), Interval(x.0, y.1)),
            Operator::Greater => return self.assume(right, Operator::Less, left),
            _ => return self.assume(right, Operator::LessEqual, left),
        };
        (self.restrict(left, x) && self.restrict(right, y)).then_some(self)
    }

    fn pass(&mut self, instruction: &Instruction, manifest: &Manifest) {
        let result = match *instruction {
            Instruction::Copy { from, .. } => self.of(from),
            Instruction::Compute {
                operation: Operation::Integer(operator) | Operation::Unsigned(operator),
                left,
                right,
                overflow,
                ..
            } => {
                let exact = self.of(left).apply(operator, self.of(right));
                if overflow.is_some() || exact.within(ANY) { exact.meet(ANY) } else { ANY }
            }
            Instruction::Load { access, .. } => manifest
                .types
                .bounds(manifest.site(access.site).ty)
                .map_or(ANY, |(low, high)| Interval(low.into(), high.into())),
            Instruction::Check { value, low, high, .. } => {
                self.restrict(value, Interval(low.into(), high.into()));
                return;
            }
            _ => ANY,
        };
        if let Some(to) = instruction.written() {
            self.0[to] = if result.is_empty() { ANY } else { result };
        }
    }

    /// What is known on each edge out of a block that can be taken.
    fn through(mut self, block: &Block, manifest: &Manifest) -> Vec<(BlockId, Known)> {
        block.instructions.iter().for_each(|instruction| self.pass(instruction, manifest));
        match block.exit {
            Exit::Branch { test: Operation::Integer(comparison), left, right, then, otherwise } => {
                let edges = [(then, comparison), (otherwise, opposite(comparison))];
                edges
                    .into_iter()
                    .filter_map(|(target, holds)| Some((target, self.clone().assume(left, holds, right)?)))
                    .collect()
            }
            ref exit => exit.targets().into_iter().map(|target| (target, self.clone())).collect(),
        }
    }

    fn join(&mut self, other: &Known) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own = own.join(*other));
    }
}

/// The blocks must be numbered so that only the edges of loops lead backwards.
pub fn remove_checks(function: &mut Function, manifest: &Manifest) {
    if is_too_large(function) {
        return;
    }
    let mut copies: Vec<Copies> = Vec::new();
    for (block, predecessors) in predecessors(function).into_iter().enumerate() {
        let inherited = if let [only] = predecessors[..] { copies.get(only).cloned() } else { None };
        copies.push(read_through_copies(&mut function.blocks[block], inherited.unwrap_or_default()));
    }
    for (known, block) in solve(function, manifest).into_iter().zip(&mut function.blocks) {
        let Some(mut known) = known else { continue };
        if let (Exit::Branch { .. }, [(only, _)]) = (&block.exit, &known.clone().through(block, manifest)[..]) {
            block.exit = Exit::Jump(*only);
        }
        block.instructions.retain_mut(|instruction| {
            let needed = simplify(instruction, &known);
            known.pass(instruction, manifest);
            needed
        });
    }
}

fn is_too_large(function: &Function) -> bool {
    function.blocks.len() * function.registers.len() > LARGEST_TABLE
}

/// The copies, by block and position, that give a register its own value plus something that is never 0.
pub fn moves(function: &Function, manifest: &Manifest) -> BTreeMap<(BlockId, usize), Direction> {
    let mut moves = BTreeMap::new();
    if is_too_large(function) {
        return moves;
    }
    for (block, known) in solve(function, manifest).into_iter().enumerate() {
        let Some(mut known) = known else { continue };
        let mut sums: Vec<Sum> = Vec::new();
        for (position, instruction) in function.blocks[block].instructions.iter().enumerate() {
            if let Instruction::Copy { to, from: Operand::Register(from) } = *instruction
                && let Some(sum) = sums.iter().find(|sum| sum.result == from && sum.old == to)
            {
                moves.insert((block, position), sum.direction);
            }
            sums.retain(|sum| instruction.written().is_none_or(|written| written != sum.result && written != sum.old));
            sums.extend(Sum::of(instruction, &known));
            known.pass(instruction, manifest);
        }
    }
    moves
}

/// A register that is surely above another, or surely below it.
struct Sum {
    result: Register,
    old: Register,
    direction: Direction,
}

impl Sum {
    fn of(instruction: &Instruction, known: &Known) -> Option<Sum> {
        let Instruction::Compute { to, operation: Operation::Integer(operator), left, right, .. } = *instruction else {
            return None;
        };
        if !matches!(operator, Operator::Add | Operator::Subtract) {
            return None;
        }
        let direction = match Interval(0, 0).apply(operator, known.of(right)) {
            Interval(1.., _) => Direction::Up,
            Interval(_, ..0) => Direction::Down,
            _ => return None,
        };
        Some(Sum { result: to, old: left.register()?, direction })
    }
}

/// Reads the original in place of its copy, so that a test of the copy tells about the original.
fn read_through_copies(block: &mut Block, mut copies: Copies) -> Copies {
    const REMEMBERED: usize = 16;

    let forward = |copies: &Copies, register: &mut Register| {
        *register = copies.iter().find(|it| it.0 == *register).map_or(*register, |it| it.1)
    };
    for instruction in &mut block.instructions {
        instruction.registers_mut().1.into_iter().for_each(|register| forward(&copies, register));
        copies.retain(|&(copy, original)| {
            instruction.written().is_none_or(|written| written != copy && written != original)
        });
        if let Instruction::Copy { to, from: Operand::Register(from) } = *instruction {
            copies.insert(0, (to, from));
            copies.truncate(REMEMBERED);
        }
    }
    block.exit.registers_mut().into_iter().for_each(|register| forward(&copies, register));
    copies
}

fn solve(function: &Function, manifest: &Manifest) -> Vec<Option<Known>> {
    let start = Known(vec![ANY; function.registers.len()]);
    let (mut known, mut grown) = (vec![None; function.blocks.len()], vec![0; function.blocks.len()]);
    known[0] = Some(start.clone());
    let mut pending = BTreeSet::from([0]);
    while let Some(from) = pending.pop_first() {
        for (to, mut arriving) in
            known[from].clone().into_iter().flat_map(|it| it.through(&function.blocks[from], manifest))
        {
            if let Some(before) = &known[to] {
                arriving.join(before);
                if arriving == *before {
                    continue;
                }
                grown[to] += u32::from(to <= from);
                if to <= from && grown[to] > PATIENCE {
                    for (now, before) in arriving.0.iter_mut().zip(&before.0) {
                        *now = Interval(
                            if now.0 < before.0 { ANY.0 } else { now.0 },
                            if now.1 > before.1 { ANY.1 } else { now.1 },
                        );
                    }
                }
            }
            known[to] = Some(arriving);
            pending.insert(to);
        }
    }
    let add = |slot: &mut Option<Known>, arriving: Known| match slot {
        Some(known) => known.join(&arriving),
        None => *slot = Some(arriving),
    };
    for _ in 0..NARROWINGS {
        let mut narrower = vec![None; function.blocks.len()];
        narrower[0] = Some(start.clone());
        for (backwards, from) in [true, false]
            .into_iter()
            .flat_map(|backwards| (0..function.blocks.len()).map(move |from| (backwards, from)))
        {
            let block = &function.blocks[from];
            if block.exit.targets().iter().any(|&to| (to <= from) == backwards) {
                let edges = if backwards { &known[from] } else { &narrower[from] }
                    .clone()
                    .map_or(Vec::new(), |it| it.through(block, manifest));
                edges
                    .into_iter()
                    .filter(|edge| (edge.0 <= from) == backwards)
                    .for_each(|(to, arriving)| add(&mut narrower[to], arriving));
            }
        }
        known = narrower;
    }
    known
}

/// Says whether the instruction is still needed.
fn simplify(instruction: &mut Instruction, known: &Known) -> bool {
    match instruction {
        Instruction::Check { value, low, high, .. } => {
            return !known.of(*value).within(Interval((*low).into(), (*high).into()));
        }
        Instruction::Compute { operation, left, right, overflow, .. } => {
            let Operation::Integer(operator) = *operation else { return true };
            let (x, y) = (known.of(*left), known.of(*right));
            overflow.take_if(|_| x.apply(operator, y).within(ANY));
            if matches!(operator, Operator::Div | Operator::Mod) && x.0 >= 0 && y.0 >= 0 {
                *operation = Operation::Unsigned(operator);
            }
            if y.0 == y.1 {
                *right = Operand::Constant(y.0 as Word);
            }
        }
        _ => {}
    }
    true
}
