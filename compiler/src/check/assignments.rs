//! Assignments, their chains, and updates such as `a[i] += 1`.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Operator};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::types::{BOOLEAN, INTEGER, REAL, Type, UNKNOWN};

use super::by_use::Demand;
use super::effects::Usage;
use super::{Checker, Position};
use crate::hir::{Block, Expr, ExprKind, MAIN, Place, Statement, StatementKind};

impl<'a> Checker<'a> {
    pub(super) fn assignment(
        &mut self,
        targets: &'a [ast::Expr],
        mut value: &'a ast::Expr,
        span: Span,
        block: &mut Block,
    ) {
        let mut places: Vec<Option<Place>> = targets.iter().map(|target| self.place(target, Usage::Write)).collect();
        if let (Some(Some(last)), Some((more, shared))) = (places.last(), value.as_chain()) {
            let sign = self.sources.slice(Span { start: last.span.end, end: value.span.start, ..span });
            if self.base(last.ty) != BOOLEAN {
                self.out.spellings.insert(value.span, ":=".into());
                places.extend(more.into_iter().map(|target| self.place(target, Usage::Write)));
                value = shared;
            } else if sign.trim() == "=" && matches!(shared.kind, Syntax::Boolean(_)) {
                let (target, text) = (self.text(last.span), self.text(value.span));
                let warning = Diagnostic::warning(
                    "chain-or-comparison",
                    span,
                    format!("this compares `{text}`, and assigns only `{target}`"),
                );
                self.report(
                    warning.hint(format!("to assign them all, write `{target} := {}`", text.replace('=', ":="))),
                );
            }
        }
        let Some(places) = places.into_iter().collect::<Option<Vec<Place>>>() else {
            self.expression(value, Some(UNKNOWN));
            return;
        };
        let holds_semaphores =
            |it: &Place| self.out.program.types.contains(it.ty, &|ty| matches!(ty, Type::Semaphore { .. }));
        if places.iter().all(holds_semaphores) {
            return block.extend(
                places.into_iter().map(|place| Statement { kind: self.set_semaphore(place, value, span), span }),
            );
        }
        if !places.iter().all(|place| self.require_data(place.ty, place.span, "assigned")) {
            return;
        }
        // Among a program's first statements, as in a declaration, one constant may fill an array.
        let ty = places[places.len() - 1].ty;
        let quiet = Position { quiet: true, ..self.here.clone() };
        let is_setting_up =
            self.here.routine == MAIN && !self.here.in_loop && matches!(self.ty(ty), Type::Array { .. });
        let fills = is_setting_up && self.at(quiet, |this| this.expression(value, None)).value().is_some();
        let mut value = if fills { self.filled(value, ty) } else { self.converted(value, ty) };
        if places.len() > 1 && !matches!(value.kind, ExprKind::Constant(_) | ExprKind::Text(_)) {
            let held = self.temporary(value.ty, value.span);
            self.note_copy(&value, held.variable);
            block.push(Statement { kind: StatementKind::Initialise(held.clone(), value), span });
            value = Expr::load(held);
        }
        for place in places.into_iter().rev() {
            let value = self.convert(value.clone(), place.ty);
            self.note_copy(&value, place.variable);
            block.push(Statement { kind: StatementKind::Assign(place, value), span });
        }
    }

    /// Without an amount, by 1.
    pub(super) fn update(
        &mut self,
        target: &'a ast::Expr,
        operator: Operator,
        amount: Option<&'a ast::Expr>,
        span: Span,
    ) -> Option<StatementKind> {
        self.note_demand(target, Demand::Read(None));
        let place = self.place(target, Usage::Write)?;
        if !self.require_data(place.ty, place.span, "counted up or down") {
            return None;
        }
        let ty = if place.ty == REAL { REAL } else { INTEGER };
        self.convert(Expr::load(place.clone()), ty);
        let amount = amount.map_or(Expr::constant(1, INTEGER, span), |amount| self.expression(amount, Some(ty)));
        Some(StatementKind::Update(place, operator, self.convert(amount, ty)))
    }
}
