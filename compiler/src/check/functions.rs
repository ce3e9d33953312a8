//! The built-in functions.

use cobegin_grammar::ast::{self, Name, Operator};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::dialect::LoneRandom;
use cobegin_grammar::names::SYSTEM;
use cobegin_runtime::Word;
use cobegin_runtime::input::Request;
use cobegin_runtime::routines::RealFunction;
use cobegin_runtime::types::{BOOLEAN, CHAR, INTEGER, REAL, Type, TypeId, UNKNOWN};

use super::builtins::{Function, Modifier};
use super::by_use::Demand;
use super::effects::{Effect, Usage};
use super::expressions::operation;
use super::{Checker, unknown};
use crate::hir::{Expr, ExprKind};

impl<'a> Checker<'a> {
    pub(super) fn builtin_function(
        &mut self,
        function: Function,
        name: &Name,
        arguments: &'a [ast::Expr],
        wanted: Option<TypeId>,
        span: Span,
    ) -> Expr {
        let count = match function {
            Function::Keyboard => 0..=0,
            Function::Random if self.meanings.lone_random.is_some() => 1..=2,
            Function::Conditional | Function::Modify(Modifier::CompareAndSwap) => 3..=3,
            Function::Random | Function::SignedMod | Function::Modify(_) => 2..=2,
            Function::Min | Function::Max => 2..=arguments.len().clamp(2, cobegin_grammar::limits::NESTING),
            _ => 1..=1,
        };
        if !self.takes(name, arguments, count, span) {
            return unknown(span);
        }
        let typed = |kind: ExprKind, ty: TypeId| Expr { kind, ty, span };
        let constant = |value: Word| Expr::constant(value, INTEGER, span);
        if matches!(function, Function::Random | Function::Keyboard | Function::ReadStream | Function::TestAndSet) {
            self.note_effect(Effect::Changes, span);
        }
        if matches!(function, Function::Keyboard | Function::ReadStream) {
            self.note_effect(Effect::Commits, span);
        }
        match function {
            Function::Random if let [bound] = arguments => {
                let high = if self.meanings.lone_random == Some(LoneRandom::Below) {
                    self.out.spellings.insert(span, "random(0, {} - 1)".into());
                    operation(Operator::Subtract, self.converted(bound, INTEGER), constant(1), INTEGER, span)
                } else {
                    self.out.spellings.insert(span, "random(0, abs({}))".into());
                    let size = self.builtin_function(Function::Abs, name, arguments, Some(INTEGER), span);
                    self.convert(size, INTEGER)
                };
                typed(ExprKind::Random(Box::new(constant(0)), Box::new(high)), INTEGER)
            }
            Function::Modify(modifier) => self.modification(modifier, arguments, span),
            Function::Conditional => self.conditional(arguments, wanted, span),
            Function::SignedMod => self.signed_mod(&arguments[0], &arguments[1], span),
            Function::Random => {
                let (low, high) = (self.converted(&arguments[0], INTEGER), self.converted(&arguments[1], INTEGER));
                typed(ExprKind::Random(Box::new(low), Box::new(high)), INTEGER)
            }
            Function::Min | Function::Max => {
                let first = self.number(&arguments[0], wanted);
                arguments[1..].iter().fold(first, |left, right| {
                    let right = self.number(right, wanted);
                    self.extreme(function == Function::Max, left, right, span)
                })
            }
            Function::Abs | Function::Square => {
                let operand = self.number(&arguments[0], wanted);
                let ty = self.base(operand.ty);
                match (function, operand.value()) {
                    (Function::Square, Some(_)) => operation(Operator::Multiply, operand.clone(), operand, ty, span),
                    (Function::Square, None) => typed(ExprKind::Square(Box::new(operand)), ty),
                    (_, Some(value)) if ty == INTEGER && value != Word::MIN => constant(value.abs()),
                    _ => typed(ExprKind::Absolute(Box::new(operand)), ty),
                }
            }
            Function::Real(real) => {
                let operand = self.converted(&arguments[0], REAL);
                let ty = if matches!(real, RealFunction::Trunc | RealFunction::Round) { INTEGER } else { REAL };
                match operand.value().and_then(|value| real.apply(value)) {
                    _ if operand.ty == UNKNOWN => unknown(span),
                    Some(value) => Expr::constant(value, ty, span),
                    None => typed(ExprKind::Real(real, Box::new(operand)), ty),
                }
            }
            Function::Ord => match self.ordinal(&arguments[0]) {
                // A dialect adds it where it cannot know the type.
                value if name.text.starts_with(SYSTEM) && self.base(value.ty) == INTEGER => {
                    self.out.spellings.insert(span, "{}".into());
                    value
                }
                value => retyped(value, INTEGER, span),
            },
            Function::Chr => {
                let codes = self.range(0, char::MAX as Word);
                retyped(self.converted(&arguments[0], codes), CHAR, span)
            }
            Function::Odd => {
                let rest = operation(Operator::Mod, self.converted(&arguments[0], INTEGER), constant(2), INTEGER, span);
                operation(Operator::Equal, rest, constant(1), BOOLEAN, span)
            }
            Function::TestAndSet => {
                self.note_demand(&arguments[0], Demand::Read(Some(BOOLEAN)));
                let is_flag = |ty: &Type| matches!(ty, Type::Boolean | Type::Integer);
                let Some(place) = self.place_of(&arguments[0], Usage::Write, "a boolean or an integer", is_flag) else {
                    return unknown(span);
                };
                Expr { ty: place.ty, kind: ExprKind::TestAndSet(place), span }
            }
            Function::Keyboard => {
                let ty = wanted.map(|ty| self.base(ty)).filter(|ty| matches!(*ty, REAL | CHAR | BOOLEAN));
                typed(ExprKind::Read(Request::Value), ty.unwrap_or(INTEGER))
            }
            Function::ReadStream => typed(ExprKind::Read(Request::Stream), INTEGER),
            Function::StreamEnded => typed(ExprKind::Read(Request::Ended), BOOLEAN),
            Function::TestTransfer => {
                self.handle(&arguments[0]).map_or(unknown(span), |it| typed(ExprKind::TestTransfer(it), BOOLEAN))
            }
        }
    }

    pub(super) fn signed_mod(&mut self, left: &'a ast::Expr, right: &'a ast::Expr, span: Span) -> Expr {
        let (left, right) = (self.converted(left, INTEGER), self.converted(right, INTEGER));
        if left.ty == UNKNOWN || right.ty == UNKNOWN {
            return unknown(span);
        }
        match left.value().zip(right.value()).and_then(|(left, right)| left.checked_rem(right)) {
            Some(value) => Expr::constant(value, INTEGER, span),
            None => Expr { kind: ExprKind::SignedMod(Box::new(left), Box::new(right)), ty: INTEGER, span },
        }
    }

    fn extreme(&mut self, largest: bool, left: Expr, right: Expr, span: Span) -> Expr {
        let ty = if left.ty == REAL || right.ty == REAL { REAL } else { INTEGER };
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        if left.ty == UNKNOWN || right.ty == UNKNOWN {
            return unknown(span);
        }
        match left.value().zip(right.value()) {
            Some((x, y)) => {
                let less = super::fold::binary(Operator::Less, x, y, ty == REAL) == Some(1);
                Expr::constant(if less == largest { y } else { x }, ty, span)
            }
            None => {
                Expr { kind: ExprKind::Extreme { largest, left: Box::new(left), right: Box::new(right) }, ty, span }
            }
        }
    }
}

/// The same ordinal as a value of another type. Adding 0 gives it a node of its own to carry that type.
pub fn retyped(value: Expr, ty: TypeId, span: Span) -> Expr {
    operation(Operator::Add, value, Expr::constant(0, INTEGER, span), ty, span)
}
