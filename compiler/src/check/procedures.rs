//! The built-in procedures: output, input and assertions.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name, Operator};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::input::Request;
use cobegin_runtime::manifest::Piece;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::{BOOLEAN, CHAR, INTEGER, REAL, STRING, UNKNOWN};

use super::Checker;
use super::builtins::Procedure;
use super::by_use::Demand;
use super::effects::{Effect, Usage};
use crate::hir::{Block, Expr, ExprKind, Statement, StatementKind};

impl<'a> Checker<'a> {
    pub(super) fn builtin_procedure(
        &mut self,
        procedure: Procedure,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
        block: &mut Block,
    ) {
        let count = match procedure {
            Procedure::Shared(Way::InGroup) => 1..=2,
            Procedure::Shared(_) | Procedure::Remainder => 0..=0,
            Procedure::Critical => 0..=2,
            Procedure::Exit => 0..=1,
            Procedure::Sleep | Procedure::AwaitAny | Procedure::Requeue | Procedure::RunError => 1..=1,
            Procedure::Assert | Procedure::Increment | Procedure::Decrement => 1..=2,
            Procedure::Swap => 2..=2,
            _ => 0..=usize::MAX,
        };
        if !self.takes(name, arguments, count, span) {
            return;
        }
        let kind = match procedure {
            Procedure::Write | Procedure::WriteLine | Procedure::Print => Some(self.output(procedure, arguments, span)),
            Procedure::WriteStream => Some(self.output(Procedure::Print, &arguments[1..], span)),
            Procedure::Read | Procedure::ReadLine => {
                self.note_effect(Effect::Changes, span);
                self.note_effect(Effect::Commits, span);
                block.extend(arguments.iter().filter_map(|argument| self.input(argument)));
                let rest = Expr { kind: ExprKind::Read(Request::RestOfLine), ty: INTEGER, span };
                (procedure == Procedure::ReadLine).then_some(StatementKind::Evaluate(rest))
            }
            Procedure::Sleep => Some(StatementKind::Sleep(self.converted(&arguments[0], INTEGER))),
            Procedure::Swap => self.swap(&arguments[0], &arguments[1], span),
            Procedure::Increment | Procedure::Decrement => {
                let operator = if procedure == Procedure::Increment { Operator::Add } else { Operator::Subtract };
                self.update(&arguments[0], operator, arguments.get(1), span)
            }
            Procedure::Assert => {
                let condition = self.watching(&arguments[0], "an assertion");
                let reason = arguments.get(1).and_then(|reason| self.constant_text(reason));
                Some(StatementKind::Assert { condition, invariant: false, reason })
            }
            Procedure::Continue => self.continue_statement(span),
            Procedure::Exit => return self.exit_statement(name, arguments.first(), span, block),
            Procedure::Join => self.join_the_only_fork(name, span),
            Procedure::Critical => Some(self.critical_section(arguments, span)),
            Procedure::Shared(way) => Some(self.shared_section(way, arguments, span)),
            Procedure::Remainder => Some(self.remainder_section(span)),
            Procedure::AwaitAny => self.await_any(&arguments[0], span),
            Procedure::Requeue => self.requeue(&arguments[0], span),
            Procedure::RunError => self.constant_text(&arguments[0]).map(StatementKind::RunError),
        };
        block.extend(kind.map(|kind| Statement { kind, span }));
    }

    pub(super) fn constant_text(&mut self, written: &'a ast::Expr) -> Option<String> {
        let value = self.constant(written, Some(STRING));
        if let ExprKind::Text(text) = self.convert(value, STRING).kind { Some(text) } else { None }
    }

    fn output(&mut self, procedure: Procedure, arguments: &'a [ast::Expr], span: Span) -> StatementKind {
        self.note_effect(Effect::Changes, span);
        let (mut pieces, mut values, mut after_string) = (Vec::new(), Vec::new(), true);
        for argument in arguments {
            let (value, widths) = match &argument.kind {
                Syntax::Formatted(value, widths) => (&**value, &widths[..]),
                _ => (argument, &[][..]),
            };
            let mut value = self.expression(value, None);
            value = self.mixed(value, INTEGER);
            if widths.len() > 1 {
                value = self.convert(value, REAL);
            }
            if let Some(extra) = widths.get(2) {
                self.error(
                    "syntax",
                    extra.span,
                    "a value takes at most a width and a number of decimals, as in `x:8:2`",
                );
            }
            if procedure == Procedure::Print && !after_string && value.ty != STRING {
                pieces.push(Piece::Text { text: " ".into() });
            }
            after_string = value.ty == STRING;
            match value.kind {
                ExprKind::Text(text) if widths.is_empty() => pieces.push(Piece::Text { text }),
                _ => {
                    pieces.push(Piece::Value { ty: value.ty, width: !widths.is_empty(), decimals: widths.len() > 1 });
                    values.push(value);
                    values.extend(widths.iter().map(|width| self.converted(width, INTEGER)));
                }
            }
        }
        if procedure != Procedure::Write {
            pieces.push(Piece::Text { text: "\n".into() });
        }
        StatementKind::Print { pieces, values, activity: false }
    }

    fn input(&mut self, written: &'a ast::Expr) -> Option<Statement> {
        self.note_demand(written, Demand::Given(UNKNOWN));
        let place = self.place(written, Usage::Write)?;
        let (ty, span) = (self.base(place.ty), place.span);
        if !matches!(ty, INTEGER | REAL | CHAR | BOOLEAN) {
            let message = format!("`{}` has type {}, which cannot be read", self.text(span), self.type_name(place.ty));
            self.report(
                Diagnostic::error("type-mismatch", span, message).hint("`read` takes numbers, characters and booleans"),
            );
            return None;
        }
        let value = self.convert(Expr { kind: ExprKind::Read(Request::Value), ty, span }, place.ty);
        Some(Statement { kind: StatementKind::Assign(place, value), span })
    }

    fn swap(&mut self, first: &'a ast::Expr, second: &'a ast::Expr, span: Span) -> Option<StatementKind> {
        for (one, other) in [(first, second), (second, first)] {
            let ty = self.type_of(other);
            self.note_demand(one, Demand::Read(ty));
        }
        let (first, second) = (self.place(first, Usage::Write), self.place(second, Usage::Write));
        let (first, second) = first.zip(second)?;
        if first.ty != second.ty {
            let message = format!(
                "`swap` needs two variables of one type, not {} and {}",
                self.type_name(first.ty),
                self.type_name(second.ty)
            );
            self.error("type-mismatch", span, message);
        }
        self.require_data(first.ty, first.span, "swapped").then_some(StatementKind::Swap(first, second))
    }
}
