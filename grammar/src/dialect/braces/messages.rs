//! Andrews's channels, ports and guarded commands.

use super::build::Builder;
use super::declarations::Bound;
use super::parameters::Word;
use super::quantifiers::Binding;
use super::tokens::{Kind, Token};
use crate::ast::{Alternative, Body, Expr, ExprKind, Name, Statement, StatementKind, Type, TypeKind, Variables};
use crate::diagnostic::Span;
use crate::dialect::tree::{self, builtin, is_named, statement};
use crate::names::key;

impl Builder<'_> {
    /// A message of several fields is a tuple, and one of none is a number that nobody looks at.
    pub fn channel(&mut self, name: Name, bounds: Vec<Bound>, fields: Vec<Vec<Word>>) -> Statement {
        let mut types = Vec::from_iter(fields.into_iter().map(|words| self.field_type(words, name.span)));
        let element = match types.len() {
            0 => tree::plain_type("integer", name.span),
            1 => types.remove(0),
            _ => {
                let field = |(position, ty): (usize, Type)| {
                    let names =
                        vec![tree::name(format!("part{}", position + 1), Span { end: ty.span.start, ..ty.span })];
                    Variables { names, ty: Some(ty), value: None }
                };
                Type { kind: TypeKind::Record(types.into_iter().enumerate().map(field).collect()), span: name.span }
            }
        };
        let ty = self.array(bounds, Type { kind: TypeKind::Channel(Box::new(element)), span: name.span }, None);
        tree::declaration(name, ty)
    }

    /// `send c(a, b)`, or `receive c(x, y)`.
    pub fn on_channel(&mut self, keyword: Token, written: Expr) -> Expr {
        let (span, (channel, parts)) = (keyword.span.to(written.span), written.as_call());
        let (routine, message) = match keyword.kind {
            Kind::Send if key(keyword.text) == "send" => ("send", sent(parts, span)),
            Kind::Send => ("s_send", sent(parts, span)),
            _ => ("receive", received(parts, span)),
        };
        builtin(routine, vec![message, channel.clone()], span)
    }

    pub fn send(&mut self, process: Expr, message: Expr) -> Expr {
        self.through_port("r_send", process, &message, sent)
    }

    pub fn receive(&mut self, process: Expr, message: Expr) -> Expr {
        self.through_port("r_receive", process, &message, received)
    }

    /// In `Q!x`, `x` is a port only if it is nothing else.
    fn through_port(&self, routine: &str, process: Expr, message: &Expr, pack: fn(&[Expr], Span) -> Expr) -> Expr {
        let (span, (callee, arguments)) = (process.span.to(message.span), message.as_call());
        let is_port = |name: &&Name| match message.kind {
            ExprKind::Call(..) => !name.text.starts_with(crate::names::SYSTEM) && key(&name.text) != "pop",
            _ => self.bare_ports.contains(&key(&name.text)),
        };
        let arguments = match callee.as_name().filter(is_port) {
            Some(port) => vec![pack(arguments, span), process, tree::text(&port.text, port.span)],
            None => vec![pack(std::slice::from_ref(message), span), process],
        };
        builtin(routine, arguments, span)
    }

    pub fn alternative(
        &mut self,
        bindings: Vec<Binding>,
        (guard, receive): (Option<Expr>, Option<Expr>),
        body: Body,
    ) -> Alternative {
        let (counters, filter) = self.counters(bindings);
        let guard =
            filter.into_iter().chain(guard).reduce(|all, next| tree::binary(all, crate::ast::Operator::And, next));
        Alternative { counters, guard, receive, body }
    }

    /// `if ... fi`, or `do ... od`, which goes on until every condition is false.
    pub fn guarded(&mut self, mut alternatives: Vec<Alternative>, repeats: bool, span: Span) -> StatementKind {
        if let Some(call) = alternatives
            .iter()
            .flat_map(|it| &it.receive)
            .find(|call| tree::as_builtin(call, "r_send").or(tree::as_builtin(call, "r_receive")).is_none())
        {
            self.error(
                "left-out",
                call.span,
                "a guard cannot wait on a channel",
                "test `not empty(c)` in the guard, and receive after the arrow",
            );
        }
        if !repeats {
            return StatementKind::Select(alternatives);
        }
        let end = span.after();
        if alternatives.iter().all(|it| it.guard.is_some() || !it.counters.is_empty()) {
            alternatives
                .push(tree::last_resort("r_closed", tree::body(vec![statement(StatementKind::Break, end)], end)));
        }
        let body = tree::body(vec![statement(StatementKind::Select(alternatives), span)], span);
        StatementKind::While { condition: tree::boolean(true, Span { end: span.start + 2, ..span }), body }
    }
}

fn parts(written: &[Expr]) -> &[Expr] {
    if let [Expr { kind: ExprKind::List(parts), .. }] = written { parts } else { written }
}

/// `_` sends nothing worth having.
fn sent(written: &[Expr], span: Span) -> Expr {
    let value = |part: &Expr| if is_named(part, "_") { tree::integer(0, part.span) } else { part.clone() };
    tree::tuple(parts(written).iter().map(value).collect(), tree::integer(0, span.after()))
}

pub fn received(written: &[Expr], span: Span) -> Expr {
    let target = |part: &Expr| if is_named(part, "_") { tree::discarded(part.span) } else { part.clone() };
    tree::tuple(parts(written).iter().map(target).collect(), tree::discarded(span.after()))
}
