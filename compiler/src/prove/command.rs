//! Statements as the rules of the logic see them. In a `cobegin`, each command is one indivisible step.

use std::collections::BTreeSet;

use cobegin_grammar::diagnostic::Span;
use cobegin_logic::{Formula, Name, Term};

pub type Block = Vec<Command>;

#[derive(Clone)]
pub enum Command {
    Assign(Cell, Term, Span),
    Await(Formula, Span),
    /// The statement divides by zero unless this holds.
    Check(Formula, Span),
    Assert(Assertion),
    If {
        condition: Formula,
        then: Block,
        otherwise: Block,
        span: Span,
    },
    Loop(Loop),
    Atomic(Block, Span),
    Parallel(Vec<Block>, Span),
    /// These name a condition by the length of its queue.
    Wait(Cell, Span),
    Signal {
        queue: Cell,
        wakes_all: bool,
        span: Span,
    },
    /// An `await` that frees the monitor.
    AwaitSignal(Formula, Span),
    Return(Span),
}

/// A variable, or an element of an array.
#[derive(Clone)]
pub struct Cell {
    pub name: Name,
    pub indices: Vec<Term>,
}

#[derive(Clone)]
pub struct Assertion {
    /// Nothing for a hole.
    pub formula: Option<Formula>,
    pub span: Span,
    /// Whether a loop comes right after it.
    pub is_invariant: bool,
}

/// Runs `test`, and while the condition then holds, `body` and `test` again.
#[derive(Clone)]
pub struct Loop {
    pub invariant: Option<(Formula, Span)>,
    pub variant: Option<(Term, Span)>,
    pub test: Block,
    pub condition: Formula,
    pub body: Block,
    pub span: Span,
}

impl Cell {
    pub fn variable(name: Name) -> Cell {
        Cell { name, indices: Vec::new() }
    }

    pub fn term(&self) -> Term {
        match self.indices[..] {
            [] => Term::Variable(self.name.clone()),
            [..] => Term::Element(self.name.clone(), self.indices.clone()),
        }
    }
}

impl Command {
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Command::If { then, otherwise, .. } => vec![then, otherwise],
            Command::Loop(it) => vec![&it.test, &it.body],
            Command::Atomic(block, _) => vec![block],
            Command::Parallel(branches, _) => branches.iter().collect(),
            Command::Assign(..)
            | Command::Await(..)
            | Command::Check(..)
            | Command::Assert(_)
            | Command::Wait(..)
            | Command::Signal { .. }
            | Command::AwaitSignal(..)
            | Command::Return(_) => Vec::new(),
        }
    }
}

/// Those of a block and all that they hold.
pub fn all_in(block: &[Command]) -> Vec<&Command> {
    let within =
        |command| [vec![command], Command::blocks(command).into_iter().flat_map(|it| all_in(it)).collect()].concat();
    block.iter().flat_map(within).collect()
}

pub fn written(block: &[Command]) -> BTreeSet<Name> {
    let target =
        |command: &Command| if let Command::Assign(cell, ..) = command { Some(cell.name.clone()) } else { None };
    all_in(block).into_iter().filter_map(target).collect()
}

/// The names whose values it uses.
pub fn read(block: &[Command]) -> BTreeSet<Name> {
    let of_cell = |cell: &Cell| Vec::from_iter(cell.indices.iter().flat_map(Term::symbols));
    let symbols = |command: &Command| match command {
        Command::Assign(cell, value, _) => of_cell(cell).into_iter().chain(value.symbols()).collect(),
        Command::Wait(queue, _) | Command::Signal { queue, .. } => of_cell(queue),
        Command::Await(condition, _)
        | Command::Check(condition, _)
        | Command::AwaitSignal(condition, _)
        | Command::If { condition, .. }
        | Command::Loop(Loop { condition, .. }) => condition.symbols().into_iter().collect(),
        Command::Assert(_) | Command::Atomic(..) | Command::Parallel(..) | Command::Return(_) => Vec::new(),
    };
    all_in(block).into_iter().flat_map(symbols).map(|(name, _)| name).collect()
}

pub fn has_variant(block: &[Command]) -> bool {
    all_in(block).iter().any(|it| matches!(it, Command::Loop(it) if it.variant.is_some()))
}

pub fn assertions(block: &[Command]) -> Vec<&Assertion> {
    all_in(block)
        .into_iter()
        .filter_map(|it| if let Command::Assert(assertion) = it { Some(assertion) } else { None })
        .collect()
}

/// What all the branches but one write.
pub fn written_by_others(branches: &[Block], own: usize) -> BTreeSet<Name> {
    branches.iter().enumerate().filter(|it| it.0 != own).flat_map(|(_, branch)| written(branch)).collect()
}

/// Makes each read of what another process writes a step of its own. A test that has only one is a step already.
pub fn split(block: Block, foreign: &BTreeSet<Name>) -> Block {
    let mut out = Vec::new();
    for command in block {
        let command = match command {
            Command::Assign(cell, value, span) => {
                let mut reads = Reads { foreign, span, steps: Vec::new() };
                let indices = cell.indices.iter().map(|index| index.rewritten(&mut |it| reads.of(it))).collect();
                let write = Command::Assign(Cell { indices, ..cell }, value.rewritten(&mut |it| reads.of(it)), span);
                // What was read is of no more use, and would tell equal states apart.
                let forgotten =
                    written(&reads.steps).into_iter().map(|it| Command::Assign(Cell::variable(it), 0.into(), span));
                out.append(&mut reads.steps);
                Command::Atomic([write].into_iter().chain(forgotten).collect(), span)
            }
            Command::If { condition, then, otherwise, span } => {
                let condition = split_test(condition, span, foreign, &mut out);
                Command::If { condition, then: split(then, foreign), otherwise: split(otherwise, foreign), span }
            }
            Command::Loop(it) => {
                let mut test = split(it.test, foreign);
                let condition = split_test(it.condition, it.span, foreign, &mut test);
                Command::Loop(Loop { test, condition, body: split(it.body, foreign), ..it })
            }
            Command::Parallel(branches, span) => {
                Command::Parallel(branches.into_iter().map(|branch| split(branch, foreign)).collect(), span)
            }
            whole => whole,
        };
        out.push(command);
    }
    out
}

fn split_test(condition: Formula, span: Span, foreign: &BTreeSet<Name>, before: &mut Block) -> Formula {
    let mut reads = Reads { foreign, span, steps: Vec::new() };
    let split = condition.rewritten(&mut |it| reads.of(it));
    if reads.steps.len() < 2 {
        return condition;
    }
    before.append(&mut reads.steps);
    split
}

struct Reads<'r> {
    foreign: &'r BTreeSet<Name>,
    span: Span,
    steps: Block,
}

impl Reads<'_> {
    fn of(&mut self, leaf: Term) -> Term {
        let (Term::Variable(name) | Term::Element(name, _)) = &leaf else { return leaf };
        if !self.foreign.contains(name) {
            return leaf;
        }
        let copy = Cell::variable(format!("{name}#read{}.{}", self.span.start, self.steps.len()).into());
        self.steps.push(Command::Assign(copy.clone(), leaf, self.span));
        copy.term()
    }
}
