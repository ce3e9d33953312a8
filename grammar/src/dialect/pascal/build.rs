//! The actions of the grammar that take more than a line.

use std::collections::HashMap;

use super::processes::{Processes, run_error};
use super::tokens::{Kind, Lexed, Token};
use crate::ast::{
    Body, Expr, ExprKind, Item, Name, Parameters, Routine, RoutineKind, Statement, StatementKind, Type, TypeKind,
};
use crate::construct::{Reader, named_or_enumeration};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::Dialect;
use crate::dialect::bodies::{Bodies, indivisible};
use crate::dialect::tree::{self, is_assigned, is_named};
use crate::names::{key, normalise};

pub struct Builder<'a> {
    dialect: Dialect,
    tokens: &'a [Token<'a>],
    pub reader: Reader<'static>,
    pub bodies: Bodies,
    pub(super) processes: Processes,
    /// How each name was first written, by its folded form.
    spellings: HashMap<String, String>,
    /// The headings that `forward` has announced, by name.
    announced: HashMap<String, Heading>,
    has_cobegin: bool,
    /// Whether the file declares Pascal-FC's `any` itself.
    declares_any: bool,
}

pub struct Heading {
    pub is_atomic: bool,
    pub keyword: Kind,
    pub name: Name,
    pub parameters: Vec<Parameters>,
    pub result: Option<Type>,
    pub guard: Option<Expr>,
}

impl<'a> Builder<'a> {
    pub fn new(dialect: Dialect, file: u32, lexed: &'a Lexed<'a>, bodies: Bodies) -> Self {
        let tokens = &lexed.tokens[..];
        let is_any = |pair: &[Token]| key(pair[0].text) == "any" && matches!(pair[1].kind, Kind::Colon | Kind::Comma);
        Builder {
            dialect,
            tokens,
            reader: Reader { file, ..Reader::default() },
            bodies,
            processes: Processes::default(),
            spellings: HashMap::new(),
            announced: HashMap::new(),
            has_cobegin: tokens.iter().any(|token| token.kind == Kind::Cobegin),
            declares_any: tokens.windows(2).any(is_any),
        }
    }

    /// The checker tells `n` from `N`, and Pascal does not.
    pub fn name(&mut self, token: Token) -> Name {
        let text = self.spellings.entry(key(token.text)).or_insert_with(|| normalise(token.text));
        Name { text: text.clone(), span: token.span }
    }

    pub fn first_word(&self, span: Span) -> Span {
        let first = self.tokens.partition_point(|token| token.span.start < span.start);
        self.tokens.get(first).map_or(span, |token| token.span)
    }

    pub fn file(&mut self, mut items: Vec<Item>, main: Option<Body>) -> Vec<Item> {
        let mut unfinished = Vec::from_iter(self.announced.values().map(|heading| &heading.name));
        unfinished.sort_by_key(|name| name.span);
        for name in unfinished {
            let message = format!("`{}` is announced with `forward`, but never declared", name.text);
            self.reader.diagnostics.push(Diagnostic::error("unknown-name", name.span, message));
        }
        if let Some(mut body) = main {
            self.hold_back_unnamed(&mut body);
            items.push(Item::Block { body, bare: false });
        }
        items
    }

    pub fn announce(&mut self, heading: Heading) {
        self.announced.insert(heading.name.text.clone(), heading);
    }

    pub fn routine(&mut self, heading: Heading, items: Vec<Item>, mut body: Body) -> Item {
        let name = heading.name.clone();
        let Heading { is_atomic, keyword, mut parameters, result, guard, .. } =
            self.announced.remove(&name.text).unwrap_or(heading);
        // A string is passed by reference, which shows only if it is changed.
        for group in parameters.iter_mut().filter(|group| is_string(&group.ty)) {
            group.by_reference |= group.names.iter().any(|name| is_assigned(name, &body));
        }
        if is_atomic {
            body = indivisible(body, &mut self.reader.diagnostics);
        }
        let kind = match keyword {
            Kind::Function => RoutineKind::Function,
            // As a procedure it would never run.
            Kind::LooseProcess if !self.has_cobegin => RoutineKind::Process,
            _ => RoutineKind::Procedure,
        };

        let mut routine = Routine { result, ..tree::routine(kind, name, parameters, items, body) };
        guard.into_iter().for_each(|guard| self.guarded(guard, &mut routine));
        Item::Routine(routine)
    }

    pub fn cobegin(&mut self, statements: Vec<Statement>, span: Span) -> StatementKind {
        if self.dialect == Dialect::Baci {
            return self.bodies.cobegin(statements, span);
        }
        let body = self.bodies.body(statements, span);
        self.cobegin_in_order(body)
    }

    /// In Pascal-FC, a value with no label is a run-time error.
    pub fn case(&self, subject: Expr, arms: Vec<(Vec<Expr>, Body)>, span: Span) -> StatementKind {
        let fail = || {
            tree::body(vec![run_error("no label of this `case` has its value", self.first_word(span))], span.after())
        };
        StatementKind::Case { subject, arms, otherwise: (self.dialect == Dialect::PascalFc).then(fail) }
    }

    /// A synchronous channel carries the number 0, which `any` sends and throws away.
    pub fn message(&self, routine: &str, channel: Expr, value: Expr) -> Expr {
        let (span, is_any) = (channel.span.to(value.span), is_named(&value, "any") && !self.declares_any);
        let value = match routine {
            "r_send" if is_any => tree::integer(0, value.span),
            _ if is_any => tree::discarded(value.span),
            _ => value,
        };
        tree::builtin(routine, vec![value, channel], span)
    }

    /// Any string is as long as it needs to be.
    pub fn named_type(&self, written: Expr) -> TypeKind {
        match written.kind {
            ExprKind::Index(base, _) if is_named(&base, "string") => TypeKind::Named(base),
            _ if self.dialect == Dialect::PascalFc && is_named(&written, "synchronous") => {
                tree::plain_type("integer", written.span).kind
            }
            _ => named_or_enumeration(written),
        }
    }
}

fn is_string(ty: &Type) -> bool {
    matches!(&ty.kind, TypeKind::Named(name) if is_named(name, "string"))
}

/// jBACI also writes `init(1)`.
pub fn first_value(written: Expr) -> Expr {
    match written.as_call() {
        (callee, [value]) if is_named(callee, "init") => value.clone(),
        _ => written,
    }
}

/// An `accept` outside a `select`.
pub fn lone_accept((offer, served): (Expr, Statement)) -> StatementKind {
    let span = served.span;
    StatementKind::Block(tree::body(vec![tree::called(offer), served], span))
}
