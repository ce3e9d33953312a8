//! Constants: their arithmetic, and those that `-D` supplies.

use std::cmp::Ordering;

use cobegin_grammar::ast::{self, Name, Operator};
use cobegin_grammar::diagnostic::Diagnostic;
use cobegin_grammar::names::fold;
use cobegin_runtime::Word;
use cobegin_runtime::types::{BOOLEAN, INTEGER, REAL, STRING, TypeId, UNKNOWN};

use super::scope::{EntityId, Source, Wanted};
use super::{Checker, Position, unknown};
use crate::hir::{Expr, ExprKind, VariableId};

/// A value given with `-D`.
#[derive(Clone, Debug, PartialEq)]
pub enum Define {
    Integer(Word),
    Real(f64),
    Boolean(bool),
    Text(String),
}

/// The result of an operator on two constants, unless it would be a run-time error.
pub fn binary(operator: Operator, left: Word, right: Word, real: bool) -> Option<Word> {
    let (x, y) = (f64::from_bits(left as u64), f64::from_bits(right as u64));
    if operator.is_comparison() {
        return Some(holds(operator, if real { x.partial_cmp(&y)? } else { left.cmp(&right) }).into());
    }
    if real {
        let result = match operator {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply => x * y,
            _ => x / y,
        };
        return result.is_finite().then_some(result.to_bits() as Word);
    }
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Div => left.checked_div(right),
        Operator::Mod => (right != 0).then(|| left.wrapping_rem_euclid(right)),
        Operator::And => Some(left & right),
        _ => Some(left | right),
    }
}

fn holds(comparison: Operator, order: Ordering) -> bool {
    match comparison {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::LessEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

impl<'a> Checker<'a> {
    pub(super) fn constant(&mut self, written: &'a ast::Expr, wanted: Option<TypeId>) -> Expr {
        let value = self.at(Position { constant: true, ..self.here.clone() }, |this| this.expression(written, wanted));
        self.require_constant(value)
    }

    pub(super) fn require_constant(&mut self, value: Expr) -> Expr {
        let message = match &value.kind {
            ExprKind::Constant(_) | ExprKind::Text(_) => return value,
            _ if value.ty == UNKNOWN => return unknown(value.span),
            ExprKind::Binary(_, left, right) => match (left.value(), right.value()) {
                (Some(_), Some(0)) => "divides by zero",
                (Some(_), Some(_)) => "is too large to hold (overflow)",
                (Some(_), None) => return self.require_constant((**right).clone()),
                (None, _) => return self.require_constant((**left).clone()),
            },
            _ => "is not known until the program runs, but a constant is needed here",
        };
        self.failed(Diagnostic::error("not-constant", value.span, format!("`{}` {message}", self.text(value.span))))
    }

    /// The first value of a variable that serves as a bound, which nothing may then assign.
    pub(super) fn as_bound(&mut self, entity: EntityId, variable: VariableId, name: &Name) -> Option<Expr> {
        let Source::Variable(variables, position) = self.entities[entity].source else { return None };
        let written = self.initial_value(variables, position, false)?;
        if std::mem::replace(&mut self.entities[entity].resolving, true) {
            return None;
        }
        let (ty, position) = (self.variable(variable).ty, self.entities[entity].position.clone());
        let value = self.at(Position { constant: true, quiet: true, ..position }, |this| this.converted(written, ty));
        self.entities[entity].resolving = false;
        value.value()?;
        self.evidence.bounds.push((variable, name.span));
        Some(Expr { span: name.span, ..value })
    }

    /// What `-D` says about a name. One that matches a declared constant exactly matches no other loosely.
    pub(super) fn defined(&mut self, name: &Name, declared: bool) -> Option<Expr> {
        let defines = &self.settings.defines;
        let loosely = |given: &str| {
            let taken = self.find_exactly(given, Wanted::Value);
            fold(given) == fold(&name.text) && !(declared && taken.is_some())
        };
        let exact = defines.iter().rposition(|(given, _)| *given == name.text);
        let position = exact.or_else(|| defines.iter().rposition(|(given, _)| loosely(given)))?;
        self.guesses.used_defines.insert(defines[position].0.clone());
        Some(match &defines[position].1 {
            Define::Integer(value) => Expr::constant(*value, INTEGER, name.span),
            Define::Real(value) => Expr::constant(value.to_bits() as Word, REAL, name.span),
            Define::Boolean(value) => Expr::constant((*value).into(), BOOLEAN, name.span),
            Define::Text(text) => {
                self.out.program.strings.insert(text.clone());
                Expr { kind: ExprKind::Text(text.clone()), ty: STRING, span: name.span }
            }
        })
    }
}

impl std::fmt::Display for Define {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Define::Integer(value) => write!(out, "{value}"),
            Define::Real(value) => write!(out, "{value:?}"),
            Define::Boolean(value) => write!(out, "{value}"),
            Define::Text(text) => out.write_str(text),
        }
    }
}
