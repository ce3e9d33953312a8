//! The functions that write a variable and give a value, and C's conditional expression.

use cobegin_grammar::ast;
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::types::{BOOLEAN, INTEGER, REAL, TypeId};

use super::builtins::Modifier;
use super::by_use::Demand;
use super::effects::Usage;
use super::{Checker, unknown};
use crate::hir::{Expr, ExprKind, Modification};

impl<'a> Checker<'a> {
    pub(super) fn modification(&mut self, modifier: Modifier, arguments: &'a [ast::Expr], span: Span) -> Expr {
        let demand = if modifier == Modifier::Assign { Demand::Given(INTEGER) } else { Demand::Read(None) };
        self.note_demand(&arguments[0], demand);
        let Some(place) = self.place(&arguments[0], Usage::Write) else { return unknown(span) };
        let ty = self.base(place.ty);
        let fits = match modifier {
            Modifier::Assign | Modifier::CompareAndSwap => self.out.program.types.bounds(ty).is_some() || ty == REAL,
            Modifier::Add | Modifier::AddAfter | Modifier::FetchAndAdd => ty == INTEGER || ty == REAL,
        };
        if !fits {
            let message =
                format!("`{}` has type {}, but a number is needed here", self.text(place.span), self.type_name(ty));
            self.error("type-mismatch", place.span, message);
            return unknown(span);
        }

        let modification = match modifier {
            Modifier::Assign => Modification::Assign(self.converted(&arguments[1], place.ty)),
            Modifier::Add => Modification::Add { amount: self.converted(&arguments[1], ty), gives_former: false },
            Modifier::AddAfter => Modification::Add { amount: self.converted(&arguments[1], ty), gives_former: true },
            Modifier::FetchAndAdd => Modification::FetchAndAdd(self.converted(&arguments[1], ty)),
            Modifier::CompareAndSwap => Modification::CompareAndSwap {
                expected: self.converted(&arguments[1], ty),
                new: self.converted(&arguments[2], ty),
            },
        };
        Expr { kind: ExprKind::Modify(place, Box::new(modification)), ty, span }
    }

    pub(super) fn conditional(&mut self, arguments: &'a [ast::Expr], wanted: Option<TypeId>, span: Span) -> Expr {
        let condition = self.condition(&arguments[0]);
        let [first, second] = [&arguments[1], &arguments[2]].map(|value| self.expression(value, wanted));
        let ty = match (self.base(first.ty), self.base(second.ty)) {
            (INTEGER | BOOLEAN, wider @ (REAL | INTEGER)) => wider,
            (ty, _) => ty,
        };
        if self.out.program.types.is_aggregate(ty) {
            self.error("type-mismatch", span, "this can choose only between single values");
            return unknown(span);
        }
        let [first, second] = [first, second].map(|value| self.convert(value, ty));
        match condition.value() {
            Some(holds) => Expr { span, ..if holds == 0 { second } else { first } },
            None => Expr { kind: ExprKind::Conditional(Box::new([condition, first, second])), ty, span },
        }
    }
}
