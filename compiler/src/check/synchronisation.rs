//! Operations on semaphores and conditions, `< >` and `await`.

use cobegin_grammar::ast::{self, Name, Operator, StatementKind as Syntax};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::types::{BOOLEAN, INTEGER, REAL, Type, TypeId};

use super::builtins::Operation;
use super::effects::{Effect, Restricted, Usage};
use super::expressions::operation;
use super::scope::Wanted;
use super::{Checker, Position, unknown};
use crate::hir::{Expr, ExprKind, MAIN, Place, RoutineId, RoutineKind, StatementKind};

impl<'a> Checker<'a> {
    pub(super) fn operation(
        &mut self,
        operation: Operation,
        name: &Name,
        object: &'a ast::Expr,
        rest: &'a [ast::Expr],
        span: Span,
    ) -> Option<StatementKind> {
        let fits = |ty: &Type| {
            matches!(ty, Type::Semaphore { .. } | Type::Condition)
                || *ty == Type::Handle && operation == Operation::Wait
        };
        let place = self.place_of(object, Usage::Operate, "a semaphore or a condition", fits)?;
        let ty = self.ty(place.ty).clone();
        let most =
            usize::from(operation == Operation::Initialise || operation == Operation::Wait && ty == Type::Condition);
        if !self.takes(name, rest, usize::from(operation == Operation::Initialise)..=most, span) {
            return None;
        }
        let operation = match operation {
            Operation::Signal if ty == Type::Condition && self.meanings.resumes_any_waiter => Operation::SignalAny,
            Operation::Signal if ty != Type::Condition && self.meanings.wakes_any_waiter => Operation::SignalAny,
            Operation::Wait if ty != Type::Condition && self.meanings.has_weak_semaphores => Operation::WeakWait,
            other => other,
        };
        let (canonical, kind) = match (&ty, operation) {
            (Type::Handle, _) => {
                self.note_effect(Effect::Blocks, span);
                ("wait", StatementKind::WaitTransfer(place))
            }
            (Type::Condition, Operation::Wait) => (".wait", self.condition_wait(place, rest.first(), span)?),
            (Type::Condition, Operation::Signal | Operation::SignalAny | Operation::SignalAll) => {
                self.note_condition_signal(&place, span)?;
                match operation {
                    Operation::SignalAny => (".signal_any", StatementKind::SignalAny(place)),
                    Operation::SignalAll => (".signal_all", StatementKind::Signal { condition: place, all: true }),
                    _ => (".signal", StatementKind::Signal { condition: place, all: false }),
                }
            }
            (Type::Semaphore { .. }, Operation::Wait) => {
                ("sem_wait", StatementKind::SemaphoreWait(self.awaited(place, span)))
            }
            (Type::Semaphore { .. }, Operation::WeakWait) => {
                ("sem_wait_weak", StatementKind::WeakWait(self.awaited(place, span)))
            }
            (Type::Semaphore { .. }, Operation::Signal | Operation::SignalAny) => {
                self.note_effect(Effect::Changes, span);
                self.note_effect(Effect::Commits, span);
                self.note_effect(Effect::Signals, span);
                self.evidence.signals.push((place.variable, self.here.routine));
                match operation {
                    Operation::SignalAny => ("sem_signal_any", StatementKind::SemaphoreSignalAny(place)),
                    _ => ("sem_signal", StatementKind::SemaphoreSignal(place)),
                }
            }
            (Type::Semaphore { .. }, Operation::Initialise) => ("sem_init", self.set_semaphore(place, &rest[0], span)),
            _ => {
                let message = format!(
                    "`{}` is not a statement on the {} `{}`",
                    name.text,
                    self.type_name(place.ty),
                    self.text(place.span)
                );
                let hint = if ty == Type::Condition {
                    "write `c.wait()` or `c.signal()`"
                } else {
                    "write `sem_wait(s)` or `sem_signal(s)`"
                };
                self.report(Diagnostic::error("type-mismatch", span, message).hint(hint));
                return None;
            }
        };
        if self.peek(canonical, Wanted::Callable).is_empty() {
            let implied = self.meanings.usual_priority.filter(|_| canonical == ".wait" && rest.is_empty());
            let spelling = implied.map_or(canonical.into(), |priority| format!("{{}}.wait({priority})"));
            self.out.spellings.insert(span, spelling);
        }
        Some(kind)
    }

    /// Notes a wait on a semaphore.
    fn awaited(&mut self, place: Place, span: Span) -> Place {
        self.note_effect(Effect::Blocks, span);
        self.evidence.waits.push((place.variable, self.here.routine, span));
        if self.here.monitor.is_some() {
            let warning = Diagnostic::warning(
                "semaphore-in-monitor",
                span,
                "waiting on a semaphore does not release the monitor",
            );
            self.report(warning.hint("no other process can enter meanwhile; wait on a condition instead"));
        }
        place
    }

    /// `s := 1` or `sem_init(s, 1)`.
    pub(super) fn set_semaphore(&mut self, place: Place, value: &'a ast::Expr, span: Span) -> StatementKind {
        let routine = self.here.routine;
        if routine != MAIN
            && self.routine(routine).kind != RoutineKind::Procedure
            && self.variable(place.variable).owner() != Some(routine)
        {
            let error = Diagnostic::error(
                "semaphore-assigned",
                span,
                "a semaphore can be given a value only before the processes start",
            );
            self.report(error.hint("give it in the declaration, and change it with `sem_wait` and `sem_signal`"));
        }
        self.note_effect(Effect::Changes, span);
        self.note_effect(Effect::Commits, span);
        let value = self.filled(value, place.ty);
        *self.evidence.given_value.entry(place.variable).or_default() |= value.value() != Some(0);
        StatementKind::Assign(place, value)
    }

    fn discipline_here(&mut self, span: Span) -> Option<Discipline> {
        if self.here.monitor.is_none() && !self.evidence.stray_conditions {
            let error =
                Diagnostic::error("condition-outside-monitor", span, "a condition can be used only inside its monitor");
            self.report(error.hint("move this routine into the monitor"));
        }
        self.here.monitor.map(|monitor| self.out.program.monitors[monitor].discipline)
    }

    fn condition_wait(
        &mut self,
        condition: Place,
        priority: Option<&'a ast::Expr>,
        span: Span,
    ) -> Option<StatementKind> {
        if self.discipline_here(span)? == Discipline::Continue && self.here.under_if {
            let warning = Diagnostic::warning(
                "wait-under-if",
                span,
                "under signal and continue (SC), what this waits for may be false again when it wakes",
            );
            self.report(
                warning.hint(
                    "other processes can enter before the signalled one; test again with `while` instead of `if`",
                ),
            );
        }
        self.note_effect(Effect::Blocks, span);
        self.evidence.waits.push((condition.variable, self.here.routine, span));
        let usual = self.meanings.usual_priority.map(|priority| Expr::constant(priority, INTEGER, span));
        let priority = priority.map(|priority| self.converted(priority, INTEGER)).or(usual);
        Some(StatementKind::Wait { condition, priority })
    }

    fn note_condition_signal(&mut self, condition: &Place, span: Span) -> Option<()> {
        self.discipline_here(span)?;
        self.note_effect(Effect::Blocks, span);
        self.note_effect(Effect::Signals, span);
        self.evidence.signals.push((condition.variable, self.here.routine));
        Some(())
    }

    /// `c.queue()` is a number where one is wanted, and otherwise a boolean.
    pub(super) fn queue_test(
        &mut self,
        test: Operation,
        object: &'a ast::Expr,
        wanted: Option<TypeId>,
        span: Span,
    ) -> Expr {
        let is_holder = self.holds_values(object);
        let Some(place) =
            self.place_of(object, Usage::Operate, "a condition", |ty| is_holder || *ty == Type::Condition)
        else {
            return unknown(span);
        };
        self.out.spellings.insert(span, if test == Operation::Queue { ".queue" } else { ".empty" }.into());
        let kind = if is_holder { ExprKind::Length(place) } else { ExprKind::QueueLength(place) };
        let length = Expr { kind, ty: INTEGER, span };
        if test == Operation::Queue && wanted.is_some_and(|ty| matches!(self.base(ty), INTEGER | REAL)) {
            return length;
        }
        let comparison = if test == Operation::Queue { Operator::NotEqual } else { Operator::Equal };
        operation(comparison, length, Expr::constant(0, INTEGER, span), BOOLEAN, span)
    }

    pub(super) fn lowest_rank(&mut self, object: &'a ast::Expr, span: Span) -> Expr {
        let condition = self.place_of(object, Usage::Operate, "a condition", |ty| *ty == Type::Condition);
        condition.map_or(unknown(span), |condition| Expr { kind: ExprKind::LowestRank(condition), ty: INTEGER, span })
    }

    pub(super) fn atomic(&mut self, statements: &'a [ast::Statement]) -> StatementKind {
        let (guard, rest) = match statements {
            [ast::Statement { kind: Syntax::Await(guard), span }, rest @ ..] => (Some((guard, *span)), rest),
            _ => (None, statements),
        };
        if let Some((_, span)) = guard {
            self.note_effect(Effect::Blocks, span);
            self.evidence.spins.push((self.here.routine, span));
        }
        let position = Position { atomic: true, ..self.nested() };
        self.at(position, |this| {
            this.restricted(Restricted::Atomic, |this| StatementKind::Atomic {
                guard: guard.map(|(guard, _)| {
                    let position = Position { waiting: true, ..this.here.clone() };
                    this.at(position, |this| this.restricted(Restricted::Guard, |this| this.condition(guard)))
                }),
                body: this.statements(rest),
            })
        })
    }

    /// An `await` that does not open a `< >`.
    pub(super) fn await_statement(
        &mut self,
        statement: &'a ast::Statement,
        condition: &'a ast::Expr,
    ) -> Option<StatementKind> {
        if self.here.atomic {
            let error = Diagnostic::error("blocks-in-atomic", statement.span, "`await` must come first inside `< >`");
            self.report(error.hint("what came before it could not be undone while it waits"));
            return None;
        }
        if self.here.monitor.is_none() {
            return Some(self.atomic(std::slice::from_ref(statement)));
        }
        self.note_effect(Effect::Blocks, statement.span);
        Some(StatementKind::AwaitSignal(self.watching(condition, "the condition of an `await`")))
    }

    pub(super) fn await_any(&mut self, condition: &'a ast::Expr, span: Span) -> Option<StatementKind> {
        if self.here.monitor.is_none() {
            self.error("misplaced", span, "`await_any` can be used only in a monitor");
        }
        self.note_effect(Effect::Blocks, span);
        Some(StatementKind::AwaitAny(self.watching(condition, "a guard")))
    }

    pub(super) fn requeue(&mut self, call: &'a ast::Expr, span: Span) -> Option<StatementKind> {
        let mut calls = Vec::new();
        self.call_statement(call, &mut calls);
        self.note_effect(Effect::Blocks, span);
        let is_entry = |this: &Self, routine: RoutineId| {
            let is_outermost = this.effects.enclosing(routine).nth(1) == Some(MAIN);
            let program = &this.out.program;
            let is_procedure = |monitor: usize| program.monitors[monitor].initialise != routine;
            is_outermost
                && program.routines[routine].monitor.is_some_and(is_procedure)
                && program.routines[routine].result.is_none()
        };
        if let StatementKind::Evaluate(call) = calls.pop()?.kind
            && let ExprKind::Call { routine, instance, .. } = &call.kind
            && is_entry(self, *routine)
            && is_entry(self, self.here.routine)
        {
            if instance.is_some() {
                self.note_effect(Effect::Requeues, span);
            }
            return Some(StatementKind::Requeue(call));
        }
        self.error("misplaced", span, "a requeue must go from one procedure of a monitor or a resource to another");
        None
    }
}

/// The length of the queue that `c.queue()` tests, for where it turns out to be used as a number.
pub fn as_queue_length(value: Expr) -> Expr {
    match value.kind {
        ExprKind::Binary(_, length, _) if is_queue_test(&value) => *length,
        _ => value,
    }
}

pub fn is_queue_test(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Binary(Operator::NotEqual, length, _)
        if matches!(length.kind, ExprKind::QueueLength(_)) && length.span == value.span)
}
