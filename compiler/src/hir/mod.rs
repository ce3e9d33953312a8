//! The typed program: every name resolved, every conversion explicit, and one form for each construct.

mod walk;

use std::collections::BTreeSet;

pub use cobegin_grammar::ast::Operator;
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::input::Request;
use cobegin_runtime::manifest::Piece;
use cobegin_runtime::routines::RealFunction;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::rules::rendezvous::Role;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::{TypeId, Types};

pub(crate) use walk::Node;

pub type VariableId = usize;
pub type RoutineId = usize;
pub type MonitorId = usize;
pub type ProcessId = usize;
pub type LabelId = usize;
/// The name under which processes are started and joined.
pub type Group = Word;

pub const MAIN: RoutineId = 0;

#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub strings: BTreeSet<String>,
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine>,
    pub monitors: Vec<Monitor>,
    pub processes: Vec<Process>,
    /// Gives the globals their first values and initialises the monitors, before the main block.
    pub prologue: Block,
    /// Checks the top-level invariants, which read the variables in `watched`.
    pub invariants: Option<RoutineId>,
    pub watched: BTreeSet<VariableId>,
    pub undefined: Vec<Undefined>,
    /// Whether it has a `fork` of either kind.
    pub forks: bool,
    /// Under `grade`, the file of the answer.
    pub answer: Option<u32>,
    /// Whether semaphores serve in order, even where an operation says otherwise.
    pub keeps_queues: bool,
}

pub struct Variable {
    pub name: String,
    pub span: Span,
    pub ty: TypeId,
    pub home: Home,
    /// Whether anything but its initialisation may write it.
    pub assigned: bool,
    /// Whether it needs an address.
    pub addressed: bool,
    /// Whether a process that Conway's `fork` starts gets one of its own.
    pub private: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Home {
    Global,
    /// A global that the program did not declare as one, and that no outcome shows.
    Hidden,
    Local(RoutineId),
    /// A `var` parameter.
    Reference(RoutineId),
    Field {
        monitor: MonitorId,
        offset: Word,
    },
    /// The instance that a monitor's routines work on.
    Instance,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum RoutineKind {
    #[default]
    Procedure,
    Process,
    /// A branch of a `cobegin`, or what a `fork` starts.
    Branch,
}

#[derive(Default)]
pub struct Routine {
    pub name: String,
    pub span: Span,
    pub kind: RoutineKind,
    pub monitor: Option<MonitorId>,
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub locals: Vec<VariableId>,
    /// The variables of enclosing routines that it or its callees use.
    pub captures: BTreeSet<VariableId>,
    /// Runs before `body`, and not again in a process that Conway's `fork` starts.
    pub prologue: Block,
    pub body: Block,
    /// Whether it or a callee signals a condition or a semaphore.
    pub signals: bool,
    /// Whether it or a callee may wait, signal or start a process.
    pub synchronises: bool,
    pub forks_at_label: bool,
    /// The groups that it must join before it returns.
    pub forks: BTreeSet<Group>,
    pub is_server: bool,
    pub never_ends: bool,
    /// Whether its calls must be served in the order of their arrival.
    pub in_order: bool,
    /// Whether it or a callee may leave its monitor for another.
    pub requeues: bool,
    /// Whether it may have to wait for the `coend` that starts it.
    pub is_held: bool,
    /// Whether it is a branch that is started once for each value of its first parameter.
    pub is_indexed: bool,
}

pub struct Monitor {
    pub name: String,
    pub discipline: Discipline,
    pub instance: VariableId,
    pub initialise: RoutineId,
    pub invariants: Option<RoutineId>,
}

pub struct Process {
    /// Its first parameters are the indices.
    pub routine: RoutineId,
    pub indices: Vec<TypeId>,
    /// Whether it starts by itself after the main block.
    pub automatic: bool,
}

/// A call of a function that the program never defines.
pub struct Undefined {
    pub counter: VariableId,
    /// If set, the call gives any value in these bounds instead of counting.
    pub bounds: Option<(Word, Word)>,
}

pub type Block = Vec<Statement>;

#[derive(Clone)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum StatementKind {
    Assign(Place, Expr),
    /// An assignment that no other process can see yet, and so no step.
    Initialise(Place, Expr),
    Update(Place, Operator, Expr),
    Swap(Place, Place),
    Evaluate(Expr),
    If(Vec<(Expr, Block)>, Block),
    While(Expr, Block),
    Repeat(Block, Expr),
    For(Box<Counter>, Block),
    Label(LabelId),
    Goto(LabelId),
    Return,
    Break,

    /// Starts a branch, without waiting for it.
    Spawn {
        routine: RoutineId,
        arguments: Vec<Argument>,
        group: Group,
    },
    /// Starts one process, or without `indices` all of an array.
    Start {
        process: ProcessId,
        indices: Option<Vec<Expr>>,
        arguments: Vec<Argument>,
        group: Group,
    },
    Join(Group),
    ForkAt(LabelId, String),
    JoinCount(Place),
    Atomic {
        guard: Option<Expr>,
        body: Block,
    },
    /// An `await` in a monitor.
    AwaitSignal(Expr),

    SemaphoreWait(Place),
    SemaphoreSignal(Place),
    Wait {
        condition: Place,
        priority: Option<Expr>,
    },
    Signal {
        condition: Place,
        all: bool,
    },
    /// These two wake any one waiter, or on a condition any one of those with the lowest priority.
    SemaphoreSignalAny(Place),
    SignalAny(Place),
    /// Runs the initialisation of every monitor in the place.
    InitialiseMonitor(Place),

    Assert {
        condition: Expr,
        invariant: bool,
        reason: Option<String>,
    },
    Section {
        number: Word,
        capacity: Word,
    },
    /// One that processes may be in together.
    SharedSection {
        number: Word,
        way: Way,
        group: Expr,
        capacity: Expr,
    },
    Remainder,
    Print {
        pieces: Vec<Piece>,
        values: Vec<Expr>,
        activity: bool,
    },
    Sleep(Expr),

    Send {
        value: Expr,
        to: Peer,
        synchronous: bool,
    },
    /// A value that is no variable is copied at once.
    StartSend {
        value: Expr,
        to: Peer,
        handle: Option<Place>,
    },
    StartReceive {
        variable: Place,
        from: Peer,
        handle: Option<Place>,
    },
    WaitTransfer(Place),
    /// A plain `receive` is a `select` with one alternative.
    Select(Vec<Alternative>),

    /// A wait that joins no queue.
    WeakWait(Place),
    /// An `await` in a monitor, at which the waiters keep no order.
    AwaitAny(Expr),
    /// Gives up the running procedure for this call.
    Requeue(Expr),
    Push(Place, Expr),
    /// The value of a variable is no longer needed.
    Forget(Place),
    /// A lone rendezvous is a choice with one offer.
    Choice {
        offers: Vec<Offer>,
        is_ordered: bool,
    },
    /// These two are for the call that was accepted last.
    Arguments(Place),
    Answer(Expr),
    RunError(String),
}

#[derive(Clone)]
pub struct Offer {
    pub counters: Vec<Counter>,
    pub guard: Option<Expr>,
    pub meeting: Meeting,
    pub body: Block,
}

#[derive(Clone)]
pub struct Meeting {
    pub role: Role,
    pub peer: Option<Peer>,
    pub port: String,
    /// What is sent, or the time of a timeout.
    pub value: Option<Expr>,
    /// Where the message or the answer goes.
    pub variable: Option<Place>,
    pub span: Span,
}

impl Meeting {
    pub(crate) fn plain(role: Role, span: Span) -> Meeting {
        Meeting { role, peer: None, port: String::new(), value: None, variable: None, span }
    }
}

#[derive(Clone)]
pub struct Counter {
    pub variable: Place,
    pub first: Expr,
    pub last: Expr,
    pub downward: bool,
    /// Whether the body may change the variable, so that the loop need not end.
    pub disturbed: bool,
}

#[derive(Clone)]
pub struct Alternative {
    pub counters: Vec<Counter>,
    pub guard: Option<Expr>,
    pub receive: Option<(Place, Peer)>,
    pub body: Block,
}

/// The other end of a message.
#[derive(Clone)]
pub enum Peer {
    /// With `last`, the processes from the last index up to it.
    Process {
        process: ProcessId,
        indices: Vec<Expr>,
        last: Option<Box<Expr>>,
    },
    Channel(Place),
}

#[derive(Clone)]
pub struct Place {
    pub variable: VariableId,
    pub path: Vec<Selector>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone)]
pub enum Selector {
    Index { index: Expr, range: TypeId, stride: Word },
    Field(Word),
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExprKind {
    /// An ordinal, or the bits of a real.
    Constant(Word),
    Text(String),
    Load(Place),
    /// Both operands have the same base type. `->` has become `or`.
    Binary(Operator, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    ToReal(Box<Expr>),
    /// The same value, which must lie within the type of this expression.
    Narrow(Box<Expr>),
    Extreme {
        largest: bool,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// The remainder with the sign of the left operand.
    SignedMod(Box<Expr>, Box<Expr>),
    Absolute(Box<Expr>),
    Square(Box<Expr>),
    Real(RealFunction, Box<Expr>),
    /// With `instance`, a call that enters that monitor.
    Call {
        routine: RoutineId,
        instance: Option<Place>,
        arguments: Vec<Argument>,
    },
    Undefined(usize, Vec<Expr>),
    /// The elements or fields in order.
    Parts(Vec<Expr>),
    /// An array with this value in every element.
    Fill(Box<Expr>),
    Quantifier {
        all: bool,
        counter: Box<Counter>,
        condition: Box<Expr>,
    },
    TestAndSet(Place),
    Random(Box<Expr>, Box<Expr>),
    Read(Request),
    QueueLength(Place),
    TestTransfer(Place),
    /// The priority of a condition's first waiter.
    LowestRank(Place),
    Pop(Place),
    /// Of a queue or a channel.
    Length(Place),
    Modify(Place, Box<Modification>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(Box<[Expr; 3]>),
}

#[derive(Clone)]
pub enum Modification {
    Assign(Expr),
    /// A read and then a write, as for `x := x + 1`.
    Add {
        amount: Expr,
        gives_former: bool,
    },
    /// These two are one step, and give the former value.
    FetchAndAdd(Expr),
    CompareAndSwap {
        expected: Expr,
        new: Expr,
    },
}

#[derive(Clone)]
pub enum Argument {
    Value(Expr),
    Reference(Place),
}

impl Program {
    /// Whether a semaphore may pass over the process that has waited longest.
    pub(crate) fn ignores_order(&self) -> bool {
        let does =
            |it: &Statement| matches!(it.kind, StatementKind::SemaphoreSignalAny(_) | StatementKind::WeakWait(_));
        self.routines.iter().flat_map(Routine::statements).any(does)
    }
}

impl Statement {
    /// Whether it waits in a monitor.
    pub(crate) fn is_wait(&self) -> bool {
        matches!(self.kind, StatementKind::Wait { .. } | StatementKind::AwaitSignal(_) | StatementKind::AwaitAny(_))
    }

    pub(crate) fn is_marker(&self) -> bool {
        use StatementKind::{Remainder, Section, SharedSection};
        matches!(self.kind, Section { .. } | SharedSection { .. } | Remainder)
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        use StatementKind::{Atomic, Choice, For, If, Repeat, Select, While};
        match &self.kind {
            If(arms, otherwise) => arms.iter().map(|arm| &arm.1).chain([otherwise]).collect(),
            While(_, body) | Repeat(body, _) | For(_, body) | Atomic { body, .. } => vec![body],
            Select(alternatives) => alternatives.iter().map(|alternative| &alternative.body).collect(),
            Choice { offers, .. } => offers.iter().map(|offer| &offer.body).collect(),
            _ => Vec::new(),
        }
    }
}

/// Whether any statement of a block, at any depth, passes `test`.
pub fn any_statement(block: &[Statement], test: &mut impl FnMut(&StatementKind) -> bool) -> bool {
    block.iter().any(|it| test(&it.kind) || it.blocks().into_iter().any(|inner| any_statement(inner, test)))
}

impl Expr {
    pub fn constant(value: Word, ty: TypeId, span: Span) -> Expr {
        Expr { kind: ExprKind::Constant(value), ty, span }
    }

    pub fn load(place: Place) -> Expr {
        Expr { ty: place.ty, span: place.span, kind: ExprKind::Load(place) }
    }

    pub fn is_literal(&self) -> bool {
        match &self.kind {
            ExprKind::Parts(parts) => parts.iter().all(Expr::is_literal),
            ExprKind::Fill(each) => each.is_literal(),
            kind => matches!(kind, ExprKind::Constant(_) | ExprKind::Text(_)),
        }
    }

    pub fn value(&self) -> Option<Word> {
        if let ExprKind::Constant(value) = self.kind { Some(value) } else { None }
    }
}

impl Variable {
    /// The routine that it lives in.
    pub fn owner(&self) -> Option<RoutineId> {
        match self.home {
            Home::Local(routine) | Home::Reference(routine) => Some(routine),
            _ => None,
        }
    }
}
