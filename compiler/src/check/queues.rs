//! Queues, which take the type of what is pushed.

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::types::{INTEGER, Type, TypeId, UNKNOWN};

use super::builtins::QueueOperation;
use super::effects::{Effect, Usage};
use super::scope::{EntityId, Meaning};
use super::tuples::{Route, parts_of};
use super::{Checker, unknown};
use crate::hir::{Block, Expr, ExprKind, Place, Statement, StatementKind};

impl<'a> Checker<'a> {
    /// Each declared name has its own, which an earlier pass has learned.
    pub(super) fn queue_type(&mut self) -> TypeId {
        let element = self.post.learned.get(&self.here.declaring).copied().unwrap_or(INTEGER);
        self.intern(Type::Queue { element })
    }

    /// Whether it is a queue or a channel.
    pub(super) fn holds_values(&mut self, written: &ast::Expr) -> bool {
        self.type_of(written).is_some_and(|ty| matches!(self.ty(ty), Type::Queue { .. } | Type::Channel { .. }))
    }

    /// Notes what the queues within a variable hold, for the next pass.
    pub(super) fn learn_element(&mut self, declared: Span, element: TypeId) {
        if element != INTEGER && element != UNKNOWN && !self.here.quiet {
            self.post.learned.entry(declared).or_insert(element);
        }
    }

    /// What the queues within a type hold.
    pub(super) fn element_within(&self, ty: TypeId) -> Option<TypeId> {
        match *self.ty(ty) {
            Type::Queue { element } => Some(element),
            Type::Array { element, .. } => self.element_within(element),
            _ => None,
        }
    }

    /// A queue that a loop declares starts empty at each turn.
    pub(super) fn emptying(&mut self, declared: EntityId) -> Option<Statement> {
        let Meaning::Variable(variable) = self.resolve(declared) else { return None };
        let span = self.variable(variable).span;
        let place = self.whole(variable, span);
        let is_needed = self.here.in_loop && self.element_within(place.ty).is_some();
        is_needed.then_some(Statement { span, kind: StatementKind::Forget(place) })
    }

    fn changed_queue(&mut self, written: &'a ast::Expr, span: Span) -> Option<(Place, TypeId)> {
        self.note_effect(Effect::Changes, span);
        self.note_effect(Effect::Commits, span);
        let queue = self.place_of(written, Usage::Operate, "a queue", |ty| matches!(ty, Type::Queue { .. }))?;
        self.element_within(queue.ty).map(|element| (queue, element))
    }

    pub(super) fn queue_statement(
        &mut self,
        operation: QueueOperation,
        name: &Name,
        (queue, rest): (&'a ast::Expr, &'a [ast::Expr]),
        span: Span,
        block: &mut Block,
    ) {
        let parts = if let [only] = rest { parts_of(only) } else { rest };
        match operation {
            QueueOperation::Push if self.takes(name, parts, 1..=parts.len().max(1), span) => {
                block.extend(self.push(queue, parts, span).map(|kind| Statement { kind, span }));
            }
            QueueOperation::Push => {}
            QueueOperation::Pop if !parts.is_empty() => {
                let value = self.queue_value(operation, name, (queue, &[]), span);
                let ExprKind::Pop(queue) = &value.kind else { return };
                let (whole, handing) = self.unpacked(parts, value.ty, &Route::Variable(queue.variable), span);
                block.push(Statement { kind: StatementKind::Initialise(whole, value), span });
                block.extend(handing);
            }
            QueueOperation::Pop | QueueOperation::Size => {
                let value = self.queue_value(operation, name, (queue, rest), span);
                block.push(Statement { kind: StatementKind::Evaluate(value), span });
            }
        }
    }

    fn push(&mut self, queue: &'a ast::Expr, parts: &'a [ast::Expr], span: Span) -> Option<StatementKind> {
        let (queue, element) = self.changed_queue(queue, span)?;
        let value = self.packed(parts, Some(element), span);
        let declared = self.variable(queue.variable).span;
        self.learn_element(declared, self.base(value.ty));
        self.note_sent(&value, &Route::Variable(queue.variable));
        if !self.out.program.types.fits(value.ty, element) {
            let (name, own, given) = (self.text(queue.span), self.type_name(element), self.type_name(value.ty));
            self.error(
                "type-mismatch",
                span,
                format!("this pushes type {given}, but elsewhere `{name}` gets type {own}"),
            );
        }
        Some(StatementKind::Push(queue, value))
    }

    pub(super) fn queue_value(
        &mut self,
        operation: QueueOperation,
        name: &Name,
        (queue, rest): (&'a ast::Expr, &'a [ast::Expr]),
        span: Span,
    ) -> Expr {
        if operation == QueueOperation::Push || !rest.is_empty() {
            self.error("no-result", span, format!("`{}` gives no value when it is written like this", name.text));
            return unknown(span);
        }
        let found = match operation {
            QueueOperation::Pop => self.changed_queue(queue, span).map(|(queue, ty)| (ExprKind::Pop(queue), ty)),
            QueueOperation::Push | QueueOperation::Size => {
                self.place(queue, Usage::Operate).map(|holder| (ExprKind::Length(holder), INTEGER))
            }
        };
        found.map_or(unknown(span), |(kind, ty)| Expr { kind, ty, span })
    }
}
