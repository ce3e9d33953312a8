//! What is indivisible: `< >`, `await`, assertions, and the writes that a top-level invariant watches.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::{Piece, SiteId};
use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::INTEGER;

use super::builder::Builder;
use crate::hir::{self, Expr, ExprKind, Selector, Statement, StatementKind};
use crate::ir::{
    Access, Action, Base, BlockId, Exit, Function, Instruction, Manner, Operand, Operator, Place, RootId, Slot,
};

/// A fault has room for this many values.
const SHOWN_VALUES: usize = 3;

#[derive(Clone, Copy)]
pub struct Region {
    /// The block that opens it.
    pub start: BlockId,
    manner: Manner,
}

impl Builder<'_, '_> {
    /// Lowers `action` as one step, or as part of the one that is already open.
    pub fn indivisibly<T>(&mut self, span: Span, manner: Manner, action: impl FnOnce(&mut Self) -> T) -> T {
        let site = self.site(span, INTEGER);
        let step = if manner == Manner::Watching { Action::Check } else { Action::Atomic };
        self.region(site, manner, Some((step, None)), action)
    }

    pub fn region<T>(
        &mut self,
        site: SiteId,
        manner: Manner,
        step: Option<(Action, Option<RootId>)>,
        action: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if matches!(self.manner, Manner::Atomic | Manner::Watching) {
            return self.in_manner(if self.manner == Manner::Watching { self.manner } else { manner }, action);
        }
        let start = self.new_block();
        self.enter(start);
        step.into_iter().for_each(|(action, root)| self.step(site, action, root));
        self.emit(Instruction::Begin { site, manner });
        self.region = Some(Region { start, manner });
        let inside = self.new_block();
        self.enter(inside);
        let result = self.in_manner(manner, action);
        self.close_region();
        result
    }

    fn close_region(&mut self) {
        if self.region.is_some_and(|region| region.manner != Manner::Watching) {
            self.check_invariants();
        }
        self.emit(Instruction::End);
        self.region = None;
        let outside = self.new_block();
        self.enter(outside);
    }

    /// Lowers a jump, after closing the open region if `target` lies outside it.
    pub fn towards(&mut self, target: BlockId, jump: impl FnOnce(&mut Self)) {
        let open = self.region;
        if open.is_some_and(|region| self.function.blocks[target].region != Some(region.start)) {
            self.close_region();
        }
        jump(self);
        self.region = open;
        self.function.blocks[self.current].region = open.map(|region| region.start);
    }

    pub fn atomic(&mut self, guard: Option<&Expr>, body: &[Statement], span: Span) {
        let site = self.site(span, INTEGER);
        let action = if guard.is_some() { Action::Await } else { Action::Atomic };
        self.region(site, Manner::Atomic, Some((action, None)), |this| {
            hir::any_statement(body, &mut |kind| {
                if let StatementKind::Label(label) = kind {
                    let block = this.label(*label);
                    this.function.blocks[block].region = this.region.map(|region| region.start);
                }
                false
            });
            if let Some(guard) = guard {
                let refused = this.provided(guard);
                this.retry_in(refused, site, Operand::Constant(0));
            }
            this.block(body);
        });
    }

    fn retry_in(&mut self, refused: BlockId, site: SiteId, object: Operand) {
        let start = self.region.expect("the checker allows no wait inside another region").start;
        self.function.blocks[refused].exit = Exit::Retry { site, object, start };
    }

    pub fn weak_wait(&mut self, semaphore: &hir::Place, span: Span) {
        let (place, site) = (self.place(semaphore), self.site(span, INTEGER));
        let address = self.address(place);
        self.region(site, Manner::Atomic, Some((Action::Await, Some(place.root))), |this| {
            let (taken, refused) = (this.runtime(Routine::SemaphoreTry, site, None, &[address]), this.new_block());
            this.jump_if(taken, Operator::Equal, Operand::Constant(0), refused);
            this.retry_in(refused, site, address);
        });
    }

    pub fn assert(&mut self, condition: &Expr, invariant: bool, reason: Option<&str>) {
        self.indivisibly(condition.span, Manner::Watching, |this| {
            let failed = this.provided(condition);
            let passed = std::mem::replace(&mut this.current, failed);
            let mut shown = Vec::new();
            this.variables_of(condition, &mut shown);
            let (mut pieces, mut values) = (Vec::new(), [Operand::Constant(0); SHOWN_VALUES]);
            for (position, (name, variable)) in shown.into_iter().enumerate() {
                pieces.push(Piece::Text { text: format!("{} {name} = ", if position == 0 { ", with" } else { "," }) });
                pieces.push(Piece::Value { ty: variable.ty, width: false, decimals: false });
                values[position] = this.scalar(variable);
            }
            pieces.extend(reason.map(|reason| Piece::Text { text: format!(": {reason}") }));
            let site = this.all.site(condition.span, INTEGER, Some(pieces));
            this.exit(
                Exit::Fail { fault: if invariant { FaultKind::Invariant } else { FaultKind::Assertion }, site, values },
                passed,
            );
        });
    }

    /// The first variables of a condition that can be read again without any risk of failing.
    fn variables_of<'e>(&self, value: &'e Expr, found: &mut Vec<(String, &'e Expr)>) {
        match &value.kind {
            ExprKind::Load(place)
                if found.len() < SHOWN_VALUES && place.path.iter().all(|it| matches!(it, Selector::Field(_))) =>
            {
                let name = self.all.sources.excerpt(place.span);
                if found.iter().all(|(other, _)| *other != name) {
                    found.push((name, value));
                }
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::SignedMod(left, right)
            | ExprKind::Extreme { left, right, .. } => {
                self.variables_of(left, found);
                self.variables_of(right, found);
            }
            ExprKind::Not(inner) | ExprKind::ToReal(inner) | ExprKind::Absolute(inner) => {
                self.variables_of(inner, found)
            }
            _ => {}
        }
    }

    /// A write and the check of the invariants after it are one step.
    pub fn watched_store(&mut self, access: Access, value: Operand) {
        self.region(access.site, Manner::Atomic, Some((Action::Write, Some(access.place.root))), |this| {
            this.emit(Instruction::Store { access, value })
        });
    }

    fn started(&self) -> Place {
        Place { base: Base::Globals, index: None, offset: 0, root: self.all.started }
    }

    fn check_invariants(&mut self) {
        if let Some(invariants) = self.hir.invariants {
            let started = self.load_word(self.started());
            self.unless(started, Operator::Equal, 0, |this| {
                this.in_manner(Manner::Watching, |this| this.call(invariants, None, &[], None, this.routine.span));
            });
        }
    }

    /// The code of a process that does nothing but check the invariants, with no step before.
    pub fn transfer_check(mut self) -> Function {
        self.function.is_entry = true;
        self.function.slots.push(Slot { bytes: 0, root: None });
        self.region(self.function.site, Manner::Watching, None, Self::check_invariants);
        self.function
    }

    /// Before the first process starts, nobody else is there to make this a step.
    pub fn begin_checking_invariants(&mut self, span: Span) {
        if self.hir.invariants.is_some() {
            let (started, site) = (self.load_word(self.started()), self.site(span, INTEGER));
            self.unless(started, Operator::NotEqual, 0, |this| {
                this.region(site, Manner::Initial, None, |this| this.store_word(this.started(), Operand::Constant(1)));
            });
        }
    }
}
