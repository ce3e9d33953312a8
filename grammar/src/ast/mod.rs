//! The syntax tree. All accepted spellings of a construct give the same tree.

mod nodes;

pub use nodes::Node;

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    Program(Name),
    /// Without a value, `-D` must supply one.
    Const {
        name: Name,
        ty: Option<Type>,
        value: Option<Expr>,
    },
    Type {
        name: Name,
        ty: Type,
    },
    Var(Variables),
    Routine(Routine),
    Monitor(Monitor),
    Export(Vec<Name>),
    Invariant(Expr),
    /// The main block, or a monitor's initialisation. A bare one has no `begin`.
    Block {
        body: Body,
        bare: bool,
    },
    /// A declaration with a syntax error.
    Broken(Span),
    /// It stays a comment too. Those of a file follow its other items.
    Assertion(Assertion),
}

/// A formula in braces, and the statements of its own body that it stands between.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub formula: Expr,
    /// With its braces.
    pub span: Span,
    /// The innermost body around it, if it is in one.
    pub body: Option<Span>,
    pub after: Option<Span>,
    pub before: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Variables {
    pub names: Vec<Name>,
    pub ty: Option<Type>,
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub is_server: bool,
    pub name: Name,
    /// The indices of a process array.
    pub indices: Vec<Parameters>,
    pub parameters: Vec<Parameters>,
    pub result: Option<Type>,
    pub items: Vec<Item>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure,
    Function,
    Process,
    /// `Pi:`, the processes `i` in `0..n-1`.
    Template,
}

#[derive(Clone, Debug)]
pub struct Parameters {
    pub by_reference: bool,
    pub names: Vec<Name>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Monitor {
    pub name: Name,
    pub is_class: bool,
    pub parameters: Vec<Parameters>,
    pub discipline: Option<Name>,
    pub items: Vec<Item>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// A name, or a monitor class with its arguments.
    Named(Box<Expr>),
    Range(Box<Expr>, Box<Expr>),
    Enumeration(Vec<Name>),
    Array(Box<Type>, Box<Type>),
    Record(Vec<Variables>),
    Channel(Box<Type>),
    BinarySemaphore,
}

#[derive(Clone, Debug)]
pub struct Body {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Assign {
        targets: Vec<Expr>,
        value: Expr,
    },
    /// `a[i] += e`, which evaluates `i` once. With no index in its target it is an `Assign`.
    Update {
        target: Expr,
        operator: Operator,
        value: Expr,
    },
    Call(Expr),
    Declare(Variables),
    Block(Body),
    If {
        condition: Expr,
        then: Body,
        otherwise: Option<Body>,
    },
    While {
        condition: Expr,
        body: Body,
    },
    For {
        range: Counter,
        body: Body,
    },
    Repeat {
        body: Body,
        until: Expr,
    },
    Case {
        subject: Expr,
        arms: Vec<(Vec<Expr>, Body)>,
        otherwise: Option<Body>,
    },
    Cobegin(Vec<Body>),
    Atomic(Body),
    Await(Expr),
    Select(Vec<Alternative>),
    Fork(Expr),
    Join(Expr),
    Label(Name),
    Goto(Name),
    Return(Option<Expr>),
    Break,
    Quit,
    /// A comment that marks a section, under the marker's canonical name.
    Marker(Name),
    Broken,
    /// It takes the first alternative that is ready.
    PriSelect(Vec<Alternative>),
    /// Its statements run in order, and the processes that they name start at its end.
    CobeginInOrder(Body),
    /// One process for each value.
    Cofor {
        range: Counter,
        body: Body,
    },
}

#[derive(Clone, Debug)]
pub struct Counter {
    pub variable: Name,
    pub first: Expr,
    pub last: Expr,
    pub downward: bool,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub counters: Vec<Counter>,
    pub guard: Option<Expr>,
    pub receive: Option<Expr>,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// The digits, which may not fit.
    Integer(String),
    Real(String),
    Text(String),
    Boolean(bool),
    Name(Name),
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// One expression in brackets, or the value of an array or a record.
    List(Vec<Expr>),
    Quantifier {
        all: bool,
        range: Box<Counter>,
        condition: Box<Expr>,
    },
    /// `low..high`, in a `case` label or among the senders of a `receive`.
    Range(Box<Expr>, Box<Expr>),
    /// `x:8:2`, in an output call.
    Formatted(Box<Expr>, Vec<Expr>),
    Prose(String),
    Placeholder,
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

impl Routine {
    pub fn is_process(&self) -> bool {
        matches!(self.kind, RoutineKind::Process | RoutineKind::Template)
    }

    /// Of a process. `process P(i : 1..n)` is an array.
    pub fn indices_and_parameters(&self) -> (&[Parameters], &[Parameters]) {
        let is_range = |group: &Parameters| matches!(group.ty.kind, TypeKind::Range(..)) && !group.by_reference;
        if self.indices.is_empty() && self.parameters.iter().all(is_range) {
            (&self.parameters, &[])
        } else {
            (&self.indices, &self.parameters)
        }
    }
}

impl Operator {
    pub fn text(self) -> &'static str {
        match self {
            Operator::Implies => "->",
            Operator::Or => "or",
            Operator::And => "and",
            Operator::Equal => "=",
            Operator::NotEqual => "<>",
            Operator::Less => "<",
            Operator::LessEqual => "<=",
            Operator::Greater => ">",
            Operator::GreaterEqual => ">=",
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Div => "div",
            Operator::Mod => "mod",
        }
    }

    pub fn is_comparison(self) -> bool {
        use Operator::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
        matches!(self, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual)
    }
}

impl Expr {
    /// What is inside the brackets around the whole, if there are any.
    pub(crate) fn unbracketed(&self) -> &Expr {
        if let ExprKind::List(values) = &self.kind
            && let [only] = &values[..]
        {
            return only.unbracketed();
        }
        self
    }

    pub(crate) fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
        Expr { span: left.span.to(right.span), kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)) }
    }

    pub fn as_name(&self) -> Option<&Name> {
        if let ExprKind::Name(name) = &self.kind { Some(name) } else { None }
    }

    /// What is called and its arguments, where a call may leave out its brackets.
    pub fn as_call(&self) -> (&Expr, &[Expr]) {
        if let ExprKind::Call(callee, arguments) = &self.kind { (callee, arguments) } else { (self, &[]) }
    }

    /// Reads the value `b = c = 0` as further targets and the value that they all get.
    pub fn as_chain(&self) -> Option<(Vec<&Expr>, &Expr)> {
        let ExprKind::Binary(Operator::Equal, left, last) = &self.kind else { return None };
        let (mut rest, mut targets) = (&**left, Vec::new());
        while let ExprKind::Binary(Operator::Equal, left, target) = &rest.kind {
            targets.push(&**target);
            rest = left;
        }
        targets.push(rest);
        targets.reverse();
        let is_place =
            |target: &&Expr| matches!(target.kind, ExprKind::Name(_) | ExprKind::Index(..) | ExprKind::Field(..));
        targets.iter().all(is_place).then_some((targets, last))
    }
}

impl Statement {
    /// The bodies directly inside it.
    pub fn bodies(&self) -> Vec<&Body> {
        let body = |node| if let Node::Body(body) = node { Some(body) } else { None };
        Node::Statement(self).children().into_iter().filter_map(body).collect()
    }
}

impl Body {
    /// A body that is one `begin ... end` is that block's statements.
    pub(crate) fn new(mut statements: Vec<Statement>, span: Span) -> Body {
        match &mut statements[..] {
            [Statement { kind: StatementKind::Block(inner), .. }] => {
                Body { statements: std::mem::take(&mut inner.statements), span }
            }
            [..] => Body { statements, span },
        }
    }

    /// Visits every statement, outer ones first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            statement.bodies().into_iter().for_each(|body| body.walk(visit));
        }
    }
}
