//! Andrews's quantifiers, in a `for`, a `co`, an alternative, and the heading of a process or a monitor.

use super::build::Builder;
use crate::ast::{Body, Counter, Expr, ExprKind, Name, Node, Operator, Parameters, StatementKind, Type, TypeKind};
use crate::construct::Start;
use crate::dialect::tree::{self, statement};

/// `i = a to b by k st B`, of which a heading may leave out the name or the last value.
pub struct Binding {
    pub variable: Option<Name>,
    /// Whether the variable is a new one, even if one of its name is declared.
    pub is_own: bool,
    pub first: Expr,
    pub last: Option<Expr>,
    pub downward: bool,
    pub stride: Option<Expr>,
    pub filter: Option<Expr>,
}

impl Builder<'_> {
    fn counter(&mut self, binding: &Binding) -> Counter {
        let (first, span) = (binding.first.clone(), binding.first.span);
        if binding.variable.is_none() || binding.last.is_none() {
            self.error(
                "syntax",
                span,
                "this needs a variable, a first value and a last one",
                "write `i = 1 to n`, or `i in 1..n`",
            );
        }
        let variable = binding.variable.clone().unwrap_or(tree::name("_", span));
        Counter { variable, last: binding.last.clone().unwrap_or(first.clone()), first, downward: binding.downward }
    }

    /// Each variable counts by ones, and the condition picks out the values that are meant.
    pub fn counters(&mut self, bindings: Vec<Binding>) -> (Vec<Counter>, Option<Expr>) {
        let (mut counters, mut filters) = (Vec::new(), Vec::new());
        for binding in bindings {
            let mut counter = self.counter(&binding);
            if let Some(stride) = binding.stride {
                counter.downward |= matches!(stride.kind, ExprKind::Negate(_));
                let distance = tree::binary(tree::named(counter.variable.clone()), Operator::Subtract, binding.first);
                let zero = tree::integer(0, stride.span.after());
                filters.push(tree::binary(tree::binary(distance, Operator::Mod, stride), Operator::Equal, zero));
            }
            filters.extend(binding.filter);
            counters.push(counter);
        }
        (counters, filters.into_iter().reduce(|all, next| tree::binary(all, Operator::And, next)))
    }

    /// `for [quantifier] S`.
    pub fn quantified(&mut self, bindings: Vec<Binding>, mut body: Body) -> StatementKind {
        if bindings.len() > 1 && super::statements::has_own_break(&body) {
            self.error(
                "bad-jump",
                body.span,
                "a `break` cannot leave a `for` of several variables",
                "write one `for` inside another",
            );
        }
        for binding in bindings.into_iter().rev() {
            let range = self.counter(&binding);
            let span = range.variable.span.to(body.span);
            let is_shadowing = binding.is_own && self.declared.contains(&*range.variable.text);
            if is_shadowing
                && [&range.first, &range.last]
                    .iter()
                    .any(|bound| tree::mentions(Node::Expr(bound), &range.variable.text))
            {
                self.error(
                    "declared-late",
                    range.variable.span,
                    "the bounds name the variable that they count",
                    "give it another name",
                );
            }
            let needs_declaration = is_shadowing
                || binding.stride.is_some() && (binding.is_own || !self.declared.contains(&*range.variable.text));
            let mut statements =
                Vec::from_iter(needs_declaration.then(|| {
                    tree::declaration(range.variable.clone(), tree::plain_type("integer", range.variable.span))
                }));

            body = binding.filter.into_iter().fold(body, |body, filter| tree::provided(filter, body));
            let kind = match binding.stride {
                Some(stride) => {
                    let start = Start { declares: false, variable: range.variable, first: range.first };
                    self.reader.for_with_stride(start, range.downward, [range.last, stride], body)
                }
                None => StatementKind::For { range, body },
            };
            statements.push(statement(kind, span));
            body = tree::body(statements, span);
        }
        if body.statements.len() == 1 { body.statements.remove(0).kind } else { StatementKind::Block(body) }
    }

    /// An arm of a `co`, which a quantifier makes one process for each value.
    pub fn branch(&mut self, bindings: Vec<Binding>, body: Body) -> Body {
        let (counters, filter) = self.counters(bindings);
        let body = filter.into_iter().fold(body, |body, filter| tree::provided(filter, body));
        counters.into_iter().rev().fold(body, |body, range| {
            let span = range.variable.span.to(body.span);
            tree::body(vec![statement(StatementKind::Cofor { range, body }, span)], span)
        })
    }

    /// The indices of an array of processes or monitors, and the condition for a member to exist.
    pub fn indices(&mut self, mut bindings: Vec<Binding>) -> (Vec<Parameters>, Option<Expr>) {
        for (position, binding) in bindings.iter_mut().enumerate() {
            let span = binding.first.span;
            let is_one_member =
                matches!(&binding.first.kind, ExprKind::Integer(digits) if ["0", "1"].contains(&&**digits));
            match (&binding.variable, &binding.last) {
                (Some(_), None) if is_one_member => binding.last = Some(binding.first.clone()),
                (None, None) => {
                    let count = std::mem::replace(&mut binding.first, tree::integer(0, span));
                    binding.last = Some(tree::binary(count, Operator::Subtract, tree::integer(1, span.after())));
                }
                _ => {}
            }
            binding.variable.get_or_insert(tree::name(
                "_".repeat(position + 1),
                crate::diagnostic::Span { end: span.start, ..span },
            ));
        }

        let (counters, filter) = self.counters(bindings);
        let index = |Counter { variable, first, last, downward }: Counter| {
            let span = first.span.to(last.span);
            let (low, high) = if downward { (last, first) } else { (first, last) };
            tree::value_parameter(variable, Type { kind: TypeKind::Range(Box::new(low), Box::new(high)), span })
        };
        (counters.into_iter().map(index).collect(), filter)
    }
}
