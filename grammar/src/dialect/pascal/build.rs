//! The actions of the grammar that take more than a line.

use std::collections::{BTreeMap, HashMap};

use super::tokens::{Kind, Lexed, Token};
use crate::Options;
use crate::ast::{
    Body, Expr, ExprKind, Item, Name, Operator, Parameters, Routine, RoutineKind, Statement, StatementKind, Type,
    TypeKind,
};
use crate::construct::named_or_enumeration;
use crate::diagnostic::{Diagnostic, Span};
use crate::names::{key, normalise};
use crate::vocabulary::{Section, section_named};

pub struct Builder {
    file: u32,
    /// Where each token starts.
    starts: Vec<u32>,
    /// How each name was first written, by its folded form.
    spellings: HashMap<String, String>,
    /// The comments that name a section and are in no body yet, by where they start.
    markers: BTreeMap<u32, (Span, Section)>,
    has_cobegin: bool,
    is_in_atomic_routine: bool,
    pub errors: Vec<Diagnostic>,
}

pub struct Heading {
    pub is_atomic: bool,
    pub keyword: Kind,
    pub name: Name,
    pub parameters: Vec<Parameters>,
    pub result: Option<Type>,
}

impl Builder {
    pub fn new(file: u32, code: &str, lexed: &Lexed, options: Options) -> Self {
        let marker = |&comment: &Span| Some((comment.start, (comment, section_named(&code[comment.range()])?)));
        Builder {
            file,
            starts: lexed.tokens.iter().map(|token| token.span.start).collect(),
            spellings: HashMap::new(),
            markers: lexed.comments.iter().filter(|_| !options.plain_comments).filter_map(marker).collect(),
            errors: Vec::new(),
            has_cobegin: lexed.tokens.iter().any(|token| token.kind == Kind::Cobegin),
            is_in_atomic_routine: false,
        }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end: end.max(start) }
    }

    /// The checker tells `n` from `N`, and Pascal does not.
    pub fn name(&mut self, token: Token) -> Name {
        let text = self.spellings.entry(key(token.text)).or_insert_with(|| normalise(token.text));
        Name { text: text.clone(), span: token.span }
    }

    pub fn enter(&mut self, heading: Heading) -> Heading {
        self.is_in_atomic_routine |= heading.is_atomic;
        heading
    }

    pub fn routine(&mut self, heading: Heading, items: Vec<Item>, mut body: Body) -> Item {
        let Heading { is_atomic, keyword, name, mut parameters, result } = heading;
        // A string is passed by reference, which shows only if it is changed.
        for group in parameters.iter_mut().filter(|group| is_string(&group.ty)) {
            group.by_reference |= group.names.iter().any(|name| is_assigned(name, &body));
        }
        if is_atomic {
            self.is_in_atomic_routine = false;
            let span = body.span;
            body = Body { statements: vec![Statement { kind: StatementKind::Atomic(body), span }], span };
        }
        let kind = match keyword {
            Kind::Function => RoutineKind::Function,
            // As a procedure it would never run.
            Kind::Process if !self.has_cobegin => RoutineKind::Process,
            _ => RoutineKind::Procedure,
        };
        Item::Routine(Routine { kind, is_server: false, name, indices: Vec::new(), parameters, result, items, body })
    }

    /// The statements between two places, with a marker for each comment among them that names a section.
    pub fn body(&mut self, mut statements: Vec<Statement>, span: Span) -> Body {
        let mut markers = self.markers_among(&statements, span);
        statements.append(&mut markers);
        statements.sort_by_key(|statement| statement.span.start);
        Body::new(statements, span)
    }

    fn markers_among(&mut self, statements: &[Statement], span: Span) -> Vec<Statement> {
        let mut markers = Vec::new();
        for (_, (comment, section)) in self.markers.extract_if(span.start..span.end, |_, _| true) {
            let after = statements.partition_point(|statement| statement.span.start < comment.start);
            let beside = &statements[after.saturating_sub(1)..statements.len().min(after + 1)];
            if self.is_in_atomic_routine {
                let message = "this comment names a section, which an atomic routine cannot hold";
                let hint = "move it to the caller, or reword it; `--plain-comments` takes no comment for a marker";
                self.errors.push(Diagnostic::error("blocks-in-atomic", comment, message).hint(hint));
            } else if !beside.iter().any(|statement| is_marker_of(section, statement)) {
                let name = Name { text: section.name().into(), span: comment };
                markers.push(Statement { kind: StatementKind::Marker(name), span: comment });
            }
        }
        markers
    }

    /// It reaches up to the next token, so that a comment there can be all of it.
    pub fn empty_body(&mut self, keyword: Token) -> Body {
        let next = self.starts.get(self.starts.partition_point(|&start| start < keyword.span.end));
        self.body(Vec::new(), self.span(keyword.span.end, next.copied().unwrap_or(0)))
    }

    /// A marker belongs to the branch that it stands before, or else to the last.
    pub fn cobegin(&mut self, statements: Vec<Statement>, span: Span) -> StatementKind {
        let markers = self.markers_among(&statements, span);
        let starts = Vec::from_iter(statements.iter().map(|statement| statement.span.start));
        let mut branches = Vec::from_iter(statements.into_iter().map(|statement| vec![statement]));
        for marker in markers {
            let next = starts.partition_point(|&start| start < marker.span.start);
            if let Some(branch) = branches.get_mut(next.min(starts.len().saturating_sub(1))) {
                branch.push(marker);
            }
        }

        let body = |mut branch: Vec<Statement>| {
            branch.sort_by_key(|statement| statement.span.start);
            let span = branch[0].span.to(branch[branch.len() - 1].span);
            Body::new(branch, span)
        };
        StatementKind::Cobegin(branches.into_iter().map(body).collect())
    }
}

/// A comment beside such a statement only describes it.
fn is_marker_of(section: Section, statement: &Statement) -> bool {
    let StatementKind::Call(call) = &statement.kind else { return false };
    call.as_call().0.as_name().is_some_and(|name| key(&name.text) == section.name())
}

fn is_named(expr: &Expr, word: &str) -> bool {
    expr.as_name().is_some_and(|name| key(&name.text) == word)
}

fn is_string(ty: &Type) -> bool {
    matches!(&ty.kind, TypeKind::Named(name) if is_named(name, "string"))
}

fn is_assigned(name: &Name, body: &Body) -> bool {
    let mut is_found = false;
    body.walk(&mut |statement| {
        is_found |=
            matches!(&statement.kind, StatementKind::Assign { targets, .. } if is_named(&targets[0], &key(&name.text)));
    });
    is_found
}

/// jBACI also writes `init(1)`.
pub fn first_value(written: Expr) -> Expr {
    match written.as_call() {
        (callee, [value]) if is_named(callee, "init") => value.clone(),
        _ => written,
    }
}

/// Any string is as long as it needs to be.
pub fn named_type(written: Expr) -> TypeKind {
    match written.kind {
        ExprKind::Index(base, _) if is_named(&base, "string") => TypeKind::Named(base),
        _ => named_or_enumeration(written),
    }
}

/// Pascal binds `not`, `and` and `or` tighter than the canonical notation does, so they get brackets as operands.
pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    let operand = |operand: Expr| {
        let is_looser = match &operand.kind {
            ExprKind::Not(_) | ExprKind::Binary(Operator::And | Operator::Or, ..) => {
                !matches!(operator, Operator::And | Operator::Or)
            }
            _ => false,
        };
        if is_looser { Expr { span: operand.span, kind: ExprKind::List(vec![operand]) } } else { operand }
    };
    Expr::binary(operand(left), operator, operand(right))
}

/// `a[i, j]` is `a[i][j]`.
pub fn indexed(array: Expr, indices: Vec<Expr>, closer: Span) -> Expr {
    let nest = |array: Expr, index: Expr| Expr {
        span: array.span.to(index.span),
        kind: ExprKind::Index(Box::new(array), Box::new(index)),
    };
    let whole = indices.into_iter().fold(array, nest);
    Expr { span: whole.span.to(closer), ..whole }
}
