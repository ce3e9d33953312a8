//! Types expressions, folding constants on the way.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name, Operator};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::format;
use cobegin_runtime::Word;
use cobegin_runtime::types::{BOOLEAN, CHAR, INTEGER, REAL, STRING, TypeId, UNKNOWN};

use super::by_use::Demand;
use super::effects::Usage;
use super::scope::{Meaning, Wanted};
use super::synchronisation::{as_queue_length, is_queue_test};
use super::types::as_character;
use super::{Checker, fold, unknown};
use crate::hir::{Expr, ExprKind};

impl<'a> Checker<'a> {
    /// `wanted` is only a hint, which decides what `/`, an array value and an undefined function mean.
    pub(super) fn expression(&mut self, written: &'a ast::Expr, wanted: Option<TypeId>) -> Expr {
        self.depth += 1;
        let value = self.expression_within(written, wanted);
        self.depth -= 1;
        value
    }

    fn expression_within(&mut self, written: &'a ast::Expr, wanted: Option<TypeId>) -> Expr {
        let span = written.span;
        match &written.kind {
            Syntax::Integer(digits) => self.integer(digits, span),
            Syntax::Real(digits) => match digits.parse::<f64>().ok().filter(|it| it.is_finite()) {
                Some(value) => Expr::constant(value.to_bits() as Word, REAL, span),
                None => self.failed(Diagnostic::error("number-too-large", span, "this number is too large for a real")),
            },
            Syntax::Text(text) => {
                self.out.program.strings.insert(text.clone());
                Expr { kind: ExprKind::Text(text.clone()), ty: STRING, span }
            }
            Syntax::Boolean(value) => Expr::constant((*value).into(), BOOLEAN, span),
            Syntax::Name(name) => self.named_value(written, name, wanted),
            Syntax::Field(owner, name) if self.has_methods(owner) || self.may_be_operation(owner, name) => {
                self.call_value(written, wanted)
            }
            Syntax::Index(..) | Syntax::Field(..) => self.loaded(written),
            Syntax::Call(..) => self.call_value(written, wanted),
            Syntax::Not(operand) => Expr { span, ..negated(self.condition(operand)) },
            Syntax::Negate(operand) => {
                if let Syntax::Integer(digits) = &operand.kind {
                    return self.integer(&format!("-{digits}"), span);
                }
                let operand = self.number(operand, wanted);
                self.arithmetic(Operator::Subtract, Expr::constant(0, INTEGER, span), operand, span)
            }
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right, wanted, span),
            Syntax::List(items) => match (&items[..], wanted) {
                (_, Some(UNKNOWN)) => unknown(span),
                ([only], _) => match self.expression(only, wanted) {
                    test if is_queue_test(&test) => test,
                    value => Expr { span, ..value },
                },
                (_, Some(ty)) if self.out.program.types.is_aggregate(ty) => self.parts(items, ty, span),
                _ => self.failed(Diagnostic::error(
                    "array-value",
                    span,
                    "a list of values fits only an array or a record",
                )),
            },
            Syntax::Quantifier { all, range, condition } => {
                let position = self.nested();
                self.at(position, |this| {
                    let counter = Box::new(this.counter(range, true));
                    let condition = Box::new(this.condition(condition));
                    Expr { kind: ExprKind::Quantifier { all: *all, counter, condition }, ty: BOOLEAN, span }
                })
            }
            Syntax::Placeholder => self.undefined_function(&Name { text: "...".into(), span }, &[], wanted, span),
            Syntax::Prose(text) => self.undefined_function(&Name { text: text.clone(), span }, &[], wanted, span),
            Syntax::Range(..) => {
                self.failed(Diagnostic::error("misplaced", span, "one value is needed here, not a range"))
            }
            Syntax::Formatted(..) => {
                self.failed(Diagnostic::error("misplaced", span, "only `write` and `writeln` take a width after `:`"))
            }
            Syntax::Broken => unknown(span),
        }
    }

    fn integer(&mut self, digits: &str, span: Span) -> Expr {
        match digits.parse() {
            Ok(value) => Expr::constant(value, INTEGER, span),
            Err(_) => {
                let message = format!("this number is too large: the largest integer is {}", Word::MAX);
                self.failed(Diagnostic::error("number-too-large", span, message))
            }
        }
    }

    fn named_value(&mut self, written: &'a ast::Expr, name: &Name, wanted: Option<TypeId>) -> Expr {
        self.note_demand(written, Demand::Read(wanted));
        let Some(entity) = self.find(name, Wanted::Value) else {
            return match self.defined(name, false) {
                Some(value) => value,
                None if self.is_callable_without_brackets(name) => self.call_value(written, wanted),
                None if cobegin_grammar::names::fold(&name.text) == "maxint" => {
                    Expr::constant(Word::MAX, INTEGER, name.span)
                }
                None if self.explain_misuse(name, "a value") => unknown(name.span),
                None => self.missing_constant(name),
            };
        };
        match self.mention(name.span, entity) {
            Meaning::Constant { value, whole } => {
                Expr { span: name.span, ..whole.filter(|_| self.needs_integer(wanted)).unwrap_or(value) }
            }
            Meaning::Variable(variable) if self.here.constant => {
                self.as_bound(entity, variable, name).unwrap_or_else(|| self.loaded(written))
            }
            Meaning::Variable(_) => self.loaded(written),
            // As in Pascal, a function's name stands for its result where a call would need arguments.
            Meaning::Routine(routine) if self.is_inside(routine) && !self.routine(routine).parameters.is_empty() => {
                self.loaded(written)
            }
            Meaning::Routine(_) => self.call_value(written, wanted),
            _ => unknown(name.span),
        }
    }

    fn loaded(&mut self, written: &'a ast::Expr) -> Expr {
        match self.place(written, Usage::Read) {
            Some(place) if self.require_data(place.ty, place.span, "used as a value") => Expr::load(place),
            _ => unknown(written.span),
        }
    }

    fn needs_integer(&self, wanted: Option<TypeId>) -> bool {
        wanted.is_some_and(|ty| self.base(ty) == INTEGER)
    }

    pub(super) fn condition(&mut self, written: &'a ast::Expr) -> Expr {
        let value = self.expression(written, Some(BOOLEAN));
        if self.base(value.ty) != INTEGER {
            return self.convert(value, BOOLEAN);
        }
        let (text, span) = (self.text(value.span), value.span);
        let warning = Diagnostic::warning(
            "integer-condition",
            span,
            format!("`{text}` is an integer, taken as true unless it is 0"),
        );
        if !self.meanings.tests_integers {
            let explicit = format!("({} <> 0)", self.sources.slice(span));
            self.report(warning.hint(format!("to say so, write `{text} <> 0`")).fix(span, explicit));
        }
        self.is_not_zero(value)
    }

    pub(super) fn is_not_zero(&mut self, value: Expr) -> Expr {
        let span = value.span;
        if self.meanings.tests_integers {
            self.enclose(span, "({} <> 0)");
        }
        operation(Operator::NotEqual, value, Expr::constant(0, INTEGER, span), BOOLEAN, span)
    }

    /// Spells out a conversion that the canonical notation would not make in silence.
    pub(super) fn enclose(&mut self, span: Span, pattern: &str) {
        if !self.here.quiet {
            self.out.spellings.insert(format::around(span), pattern.into());
        }
    }

    /// An integer or a real.
    pub(super) fn number(&mut self, written: &'a ast::Expr, wanted: Option<TypeId>) -> Expr {
        // Only the need for an integer reaches down. The bounds of a subrange do not.
        let value = as_queue_length(self.expression(written, self.needs_integer(wanted).then_some(INTEGER)));
        let value = self.mixed(value, INTEGER);
        if matches!(self.base(value.ty), INTEGER | REAL | UNKNOWN) {
            return value;
        }
        let message =
            format!("`{}` has type {}, but a number is needed here", self.text(value.span), self.type_name(value.ty));
        let error = Diagnostic::error("type-mismatch", value.span, message);
        self.failed(if value.ty == STRING {
            error.hint("to print several things, separate them with commas")
        } else {
            error
        })
    }

    /// A value that can be counted: an integer, a character, a boolean or a member of an enumeration.
    pub(super) fn ordinal(&mut self, written: &'a ast::Expr) -> Expr {
        let value = as_character(self.expression(written, Some(INTEGER)));
        if self.out.program.types.bounds(value.ty).is_some() { value } else { self.convert(value, INTEGER) }
    }

    pub(super) fn ordinal_pair(&mut self, first: &'a ast::Expr, last: &'a ast::Expr) -> (Expr, Expr) {
        let first = self.ordinal(first);
        let last = if first.ty == UNKNOWN { self.ordinal(last) } else { self.converted(last, self.base(first.ty)) };
        (first, last)
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        wanted: Option<TypeId>,
        span: Span,
    ) -> Expr {
        match operator {
            Operator::And | Operator::Or => {
                operation(operator, self.condition(left), self.condition(right), BOOLEAN, span)
            }
            Operator::Implies => {
                operation(Operator::Or, negated(self.condition(left)), self.condition(right), BOOLEAN, span)
            }
            Operator::Mod if self.meanings.has_signed_mod => {
                self.out.spellings.insert(span, "signed_mod({}, {})".into());
                self.signed_mod(left, right, span)
            }
            Operator::Div | Operator::Mod => {
                let (left, right) = (self.converted(left, INTEGER), self.converted(right, INTEGER));
                self.arithmetic(operator, left, right, span)
            }
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide => {
                self.mod_trap(operator, left, right);
                let (left, right) = (self.number(left, wanted), self.number(right, wanted));
                let divides_integers = self.meanings.divides_integers;
                let whole = (divides_integers || self.needs_integer(wanted)) && left.ty != REAL && right.ty != REAL;
                if operator == Operator::Divide && whole && divides_integers {
                    self.out.spellings.insert(span, "{} div {}".into());
                }
                self.arithmetic(
                    if operator == Operator::Divide && whole { Operator::Div } else { operator },
                    left,
                    right,
                    span,
                )
            }
            _ => self.comparison(operator, left, right, span),
        }
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, left: Expr, right: Expr, span: Span) -> Expr {
        let ty = if operator == Operator::Divide || left.ty == REAL || right.ty == REAL { REAL } else { INTEGER };
        operation(operator, self.convert(left, ty), self.convert(right, ty), ty, span)
    }

    fn comparison(&mut self, operator: Operator, left: &'a ast::Expr, right: &'a ast::Expr, span: Span) -> Expr {
        // An undefined function takes the type of the other side.
        let hint = |this: &Self, other: &Expr| Some(this.base(other.ty)).filter(|&ty| ty != INTEGER);
        let is_literal = matches!(right.kind, Syntax::Boolean(_));
        let first = self.expression(left, is_literal.then_some(BOOLEAN));
        let second = self.expression(right, hint(self, &first));
        let (first, second) = match (self.base(first.ty), self.base(second.ty)) {
            (BOOLEAN, BOOLEAN)
                if matches!(operator, Operator::Equal | Operator::NotEqual) && !is_queue_test(&second) =>
            {
                (first, second)
            }
            (BOOLEAN, BOOLEAN) if !is_queue_test(&first) => (first, second),
            _ => (as_queue_length(first), as_queue_length(second)),
        };
        if let (Syntax::Binary(inner, _, middle), false) = (&left.kind, matches!(second.ty, BOOLEAN | UNKNOWN))
            && inner.is_comparison()
        {
            let both = format!(
                "{} and {} {} {}",
                self.text(left.span),
                self.text(middle.span),
                operator.text(),
                self.text(right.span)
            );
            let error = Diagnostic::error("chained-comparison", span, "comparisons cannot be chained");
            return self.failed(error.hint(format!("write `{both}`")).fix(span, both));
        }
        let ty = match (self.base(first.ty), self.base(second.ty)) {
            (INTEGER, REAL) => REAL,
            (STRING, CHAR) => CHAR,
            (BOOLEAN, INTEGER) if self.meanings.mixes_truth => INTEGER,
            (ty, _) => ty,
        };
        if self.out.program.types.is_aggregate(ty) {
            let error = Diagnostic::error("type-mismatch", span, "whole arrays and records cannot be compared");
            return self.failed(error.hint("compare their parts, for instance with `forall i in 1..n : a[i] = b[i]`"));
        }
        operation(operator, self.convert(first, ty), self.convert(second, ty), BOOLEAN, span)
    }

    /// `i+1 mod n` is `i + (1 mod n)`, which nobody means.
    fn mod_trap(&mut self, operator: Operator, left: &ast::Expr, right: &ast::Expr) {
        let Syntax::Binary(Operator::Mod, amount, modulus) = &right.kind else { return };
        if let (Operator::Add | Operator::Subtract, Syntax::Integer(digits)) = (operator, &amount.kind) {
            let sum = self.sources.slice(left.span.to(amount.span));
            let wrapped = format!("({sum}) mod {}", self.sources.slice(modulus.span));
            let warning =
                Diagnostic::warning("mod-precedence", right.span, format!("`mod` applies only to the {digits}"))
                    .label("this is worked out first, so the whole does not wrap around")
                    .hint(format!("to wrap around, write `{wrapped}`"));
            self.report(warning.fix(left.span.to(right.span), wrapped));
        }
    }
}

/// A binary operation on operands that already have one type.
pub fn operation(operator: Operator, left: Expr, right: Expr, ty: TypeId, span: Span) -> Expr {
    if left.ty == UNKNOWN || right.ty == UNKNOWN {
        return unknown(span);
    }
    match left.value().zip(right.value()).and_then(|(x, y)| fold::binary(operator, x, y, left.ty == REAL)) {
        Some(value) => Expr::constant(value, ty, span),
        None => Expr { kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)), ty, span },
    }
}

pub fn negated(operand: Expr) -> Expr {
    match operand.value() {
        Some(value) => Expr::constant(value ^ 1, operand.ty, operand.span),
        None => Expr { ty: BOOLEAN, span: operand.span, kind: ExprKind::Not(Box::new(operand)) },
    }
}
