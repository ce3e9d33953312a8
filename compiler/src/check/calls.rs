//! Works out what a call calls, and checks the arguments of declared routines.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::SYSTEM;
use cobegin_grammar::vocabulary;
use cobegin_runtime::types::{Type, TypeId, UNKNOWN};

use super::builtins::{self, Builtin, Operation, QueueOperation};
use super::by_use::Demand;
use super::effects::Usage;
use super::scope::{EntityId, Meaning, Source, Wanted};
use super::undefined::Origin;
use super::{Checker, counted, unknown};
use crate::hir::{Argument, Block, Expr, ExprKind, Home, Place, RoutineId, Statement, StatementKind, VariableId};

/// What a call turned out to be.
enum Called<'a> {
    Routine(RoutineId, Expr),
    Builtin(Builtin, &'a Name),
    /// An operation, its name, and the semaphore or condition, which is no longer among the arguments.
    Operation(Operation, &'a Name, &'a ast::Expr, &'a [ast::Expr]),
    Queue(QueueOperation, &'a Name, &'a ast::Expr, &'a [ast::Expr]),
    Undefined(&'a Name),
    /// An error has been reported.
    Nothing,
}

impl<'a> Checker<'a> {
    pub(super) fn call_value(&mut self, written: &'a ast::Expr, wanted: Option<TypeId>) -> Expr {
        let (span, arguments) = (written.span, written.as_call().1);
        let no_value =
            |name: &str| Diagnostic::error("no-result", span, format!("`{name}` is a procedure, so it gives no value"));
        match self.called(written) {
            Called::Routine(routine, call) if self.routine(routine).result.is_some() => call,
            Called::Routine(routine, _) => {
                let declared = &self.out.program.routines[routine];
                let error = no_value(&declared.name).related(declared.span, "declared here");
                self.failed(error.hint("to give it one, write the type after its parameters, as in `: integer`"))
            }
            Called::Builtin(Builtin::Function(function), name) => {
                self.builtin_function(function, name, arguments, wanted, span)
            }
            Called::Operation(operation @ (Operation::Empty | Operation::Queue), name, object, rest)
                if self.takes(name, rest, 0..=0, span) =>
            {
                self.queue_test(operation, object, wanted, span)
            }
            Called::Operation(Operation::MinRank, name, object, rest) if self.takes(name, rest, 0..=0, span) => {
                self.lowest_rank(object, span)
            }
            Called::Queue(operation, name, object, rest) => self.queue_value(operation, name, (object, rest), span),
            Called::Builtin(_, name) | Called::Operation(_, name, ..) => self.failed(no_value(&name.text)),
            Called::Undefined(name) if vocabulary::foreign_statement(&name.text).is_some() => {
                self.refuse_foreign_word(name);
                unknown(span)
            }
            Called::Undefined(name) => self.undefined_function(name, arguments, wanted, span),
            Called::Nothing => unknown(span),
        }
    }

    pub(super) fn call_statement(&mut self, written: &'a ast::Expr, block: &mut Block) {
        let (span, (callee, arguments)) = (written.span, written.as_call());
        let kind = match &callee.kind {
            Syntax::Placeholder => None,
            Syntax::Prose(text) => Some(self.activity(&Name { text: text.clone(), span }, arguments, span)),
            _ if self.names_a_process(written) => return self.start_statement(written, block),
            _ => match self.called(written) {
                Called::Routine(_, call) => Some(StatementKind::Evaluate(call)),
                Called::Builtin(Builtin::Procedure(procedure), name) => {
                    return self.builtin_procedure(procedure, name, arguments, span, block);
                }
                Called::Builtin(Builtin::Message(message), name) => self.message(message, name, arguments, span),
                Called::Builtin(Builtin::Function(function), name) => {
                    Some(StatementKind::Evaluate(self.builtin_function(function, name, arguments, None, span)))
                }
                Called::Operation(operation, name, object, rest) => self.operation(operation, name, object, rest, span),
                Called::Queue(operation, name, object, rest) => {
                    return self.queue_statement(operation, name, (object, rest), span, block);
                }
                Called::Builtin(Builtin::Rendezvous(operation), name) => {
                    return self.rendezvous_statement(operation, name, arguments, span, block);
                }
                Called::Undefined(name) => self.undefined_statement(name, arguments, span),
                Called::Builtin(Builtin::Operation(_) | Builtin::Queue(_), _) | Called::Nothing => None,
            },
        };
        block.extend(kind.map(|kind| Statement { kind, span }));
    }

    fn called(&mut self, written: &'a ast::Expr) -> Called<'a> {
        let (span, (callee, arguments)) = (written.span, written.as_call());
        match &callee.kind {
            Syntax::Name(name) => self.called_by_name(callee, name, arguments, span),
            Syntax::Field(owner, name) => self.method(owner, name, arguments, span),
            Syntax::Broken => Called::Nothing,
            Syntax::Index(..) if self.place(callee, Usage::Read).is_none() => Called::Nothing,
            _ => {
                let error = Diagnostic::error(
                    "not-a-statement",
                    span,
                    format!("`{}` is not something that can be called", self.text(callee.span)),
                );
                self.report(error.hint("a statement is an assignment, such as `x := 1`, or a call, such as `Eat(x)`"));
                Called::Nothing
            }
        }
    }

    fn called_by_name(
        &mut self,
        callee: &'a ast::Expr,
        name: &'a Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Called<'a> {
        let in_scope = self.peek(&name.text, Wanted::Callable).first().copied();
        let owner = self.owners(name, Wanted::Callable).first().copied();
        let declared = in_scope.or_else(|| self.find_in(self.monitors.scope(owner?), &name.text, Wanted::Callable));
        if let (None, [object, ..]) = (declared, arguments) {
            self.note_operation(name, object, false);
        }
        if let Some((builtin, canonical)) = self.builtin_called(name, arguments) {
            let surely_hidden =
                self.find_exactly(&name.text, Wanted::Callable).is_some() && !matches!(builtin, Builtin::Operation(_));
            if !surely_hidden && !declared.is_some_and(|entity| self.can_take(entity, arguments)) {
                return match (builtin, arguments) {
                    (Builtin::Operation(operation), [object, rest @ ..]) => {
                        Called::Operation(operation, name, object, rest)
                    }
                    (Builtin::Queue(operation), [object, rest @ ..]) => Called::Queue(operation, name, object, rest),
                    (Builtin::Operation(_), []) => {
                        let error = Diagnostic::error(
                            "argument-count",
                            span,
                            format!("`{}` needs a semaphore or a condition", name.text),
                        );
                        self.report(error.hint(format!("write `{}(s)`", name.text)));
                        Called::Nothing
                    }
                    _ => {
                        if !self.is_hidden(canonical) {
                            self.respell(name, canonical);
                        } else if name.text.starts_with(SYSTEM) {
                            self.out.spellings.insert(name.span, name.text.clone());
                        }
                        Called::Builtin(builtin, name)
                    }
                };
            }
        }
        if in_scope.is_some() {
            return match self.lookup(name, Wanted::Callable) {
                Some(Meaning::Routine(routine)) => {
                    Called::Routine(routine, self.routine_call(routine, None, arguments, span))
                }
                Some(Meaning::Process(_)) => {
                    self.error("no-result", span, format!("`{}` is a process, so it gives no value", name.text));
                    Called::Nothing
                }
                _ => Called::Nothing,
            };
        }
        if owner.is_some() {
            let call = self.only_owner(name).and_then(|instance| self.monitor_call(instance, name, arguments, span));
            return call.map_or(Called::Nothing, |(routine, call)| Called::Routine(routine, call));
        }
        let is_array = self.type_of(callee).is_some_and(|ty| matches!(self.ty(ty), Type::Array { .. }));
        if is_array && !arguments.is_empty() && self.find_exactly(&name.text, Wanted::Value).is_some() {
            self.round_brackets(callee, arguments, span);
            return Called::Nothing;
        }
        if self.explain_misuse(name, "something to call") { Called::Nothing } else { Called::Undefined(name) }
    }

    /// Whether a call of this name would not be one of the built-in routine.
    fn is_hidden(&self, canonical: &str) -> bool {
        let name = Name { text: canonical.into(), span: Span::default() };
        !self.peek(canonical, Wanted::Callable).is_empty() || !self.owners(&name, Wanted::Callable).is_empty()
    }

    /// Whether a declared routine has room for these arguments, and wants a semaphore or condition if given one.
    pub(super) fn can_take(&mut self, entity: EntityId, arguments: &[ast::Expr]) -> bool {
        let Source::Routine(routine) = self.entities[entity].source else { return false };
        if routine.parameters.iter().map(|group| group.names.len()).sum::<usize>() != arguments.len() {
            return false;
        }
        let Some(first) = arguments.first().filter(|first| self.is_synchronising(first)) else { return true };
        let routine = match self.resolve(entity) {
            Meaning::Routine(routine) => routine,
            Meaning::Process(process) => self.out.program.processes[process].routine,
            _ => return false,
        };
        let parameter = self.routine(routine).parameters.first().copied();
        parameter.map(|parameter| self.variable(parameter).ty) == self.type_of(first)
    }

    fn method(&mut self, owner: &'a ast::Expr, name: &'a Name, arguments: &'a [ast::Expr], span: Span) -> Called<'a> {
        self.note_operation(name, owner, true);
        if let (true, Some((Builtin::Operation(operation), _))) =
            (self.is_synchronising(owner), builtins::named(&name.text))
        {
            return Called::Operation(operation, name, owner, arguments);
        }
        match builtins::named(&name.text).map(|(builtin, _)| builtin) {
            Some(Builtin::Queue(operation)) if self.holds_values(owner) => {
                return Called::Queue(operation, name, owner, arguments);
            }
            Some(Builtin::Operation(Operation::Empty)) if self.holds_values(owner) => {
                return Called::Operation(Operation::Empty, name, owner, arguments);
            }
            Some(builtin) if self.is_system(owner) && !matches!(builtin, Builtin::Operation(_) | Builtin::Queue(_)) => {
                return Called::Builtin(builtin, name);
            }
            _ => {}
        }
        if let Some(monitor) = owner.as_name().filter(|_| self.is_undeclared(owner)) {
            let near = self.nearly(&monitor.text, Wanted::Value);
            self.slips.extend(near.is_some().then_some(monitor.span));
            if !self.explain_misuse(monitor, "a monitor") {
                let is_operation = matches!(builtins::named(&name.text), Some((Builtin::Operation(_), _)));
                let what = match (is_operation, self.here.monitor) {
                    (true, Some(_)) => "condition",
                    (true, None) => "semaphore or monitor",
                    (false, _) => "monitor",
                };
                let error =
                    Diagnostic::error("unknown-name", monitor.span, format!("there is no {what} `{}`", monitor.text));
                self.excuse(monitor);
                self.report(match near {
                    Some(near) => error.hint(format!("did you mean `{near}`?")).fix(monitor.span, near),
                    None if is_operation => error,
                    None => error.hint("if it is in another file, name that file too"),
                });
            }
            return Called::Nothing;
        }
        let Some(place) = self.place(owner, Usage::Operate) else { return Called::Nothing };
        let text = self.text(owner.span);
        let hint = match self.ty(place.ty) {
            Type::Monitor { .. } => {
                let call = self.monitor_call(place, name, arguments, span);
                return call.map_or(Called::Nothing, |(routine, call)| Called::Routine(routine, call));
            }
            Type::Condition => "a condition has `wait`, `signal`, `signal_all`, `queue` and `empty`".into(),
            Type::Semaphore { .. } => format!("write `sem_wait({text})` or `sem_signal({text})`"),
            Type::Queue { .. } => "a queue has `push`, `pop`, `empty` and `size`".into(),
            Type::Array { .. } => format!("to take one element, write `{text}[i]`"),
            _ => "only monitors, conditions and semaphores have operations".into(),
        };
        let message = format!("`{text}` has type {}, which has no operation `{}`", self.type_name(place.ty), name.text);
        self.report(Diagnostic::error("unknown-name", name.span, message).hint(hint));
        Called::Nothing
    }

    /// Whether it is the `system` of `system.write`, which reaches a built-in routine that a declaration hides.
    fn is_system(&self, owner: &ast::Expr) -> bool {
        owner.as_name().is_some_and(|name| Some(&*name.text) == SYSTEM.strip_suffix('.')) && self.is_undeclared(owner)
    }

    pub(super) fn routine_call(
        &mut self,
        routine: RoutineId,
        instance: Option<Place>,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        self.note_call(routine, span);
        let Some(arguments) = self.arguments(routine, 0, arguments, span) else { return unknown(span) };
        let ty = self.routine(routine).result.map_or(UNKNOWN, |result| self.variable(result).ty);
        Expr { kind: ExprKind::Call { routine, instance, arguments }, ty, span }
    }

    /// Checks the arguments for all of a routine's parameters but the first `skipped`.
    pub(super) fn arguments(
        &mut self,
        routine: RoutineId,
        skipped: usize,
        written: &'a [ast::Expr],
        span: Span,
    ) -> Option<Vec<Argument>> {
        let declared = &self.out.program.routines[routine];
        let parameters = declared.parameters.get(skipped..)?.to_vec();
        if parameters.len() != written.len() {
            let message =
                format!("`{}` takes {}, not {}", declared.name, counted(parameters.len(), "argument"), written.len());
            self.report(Diagnostic::error("argument-count", span, message).related(declared.span, "declared here"));
            return None;
        }
        let checked: Vec<_> =
            parameters.into_iter().zip(written).map(|(parameter, it)| self.argument(parameter, it)).collect();
        checked.into_iter().collect()
    }

    fn argument(&mut self, parameter: VariableId, written: &'a ast::Expr) -> Option<Argument> {
        let (ty, home) = (self.variable(parameter).ty, self.variable(parameter).home);
        if !matches!(home, Home::Reference(_)) {
            let value = self.converted(written, ty);
            self.note_copy(&value, parameter);
            return Some(Argument::Value(value));
        }
        let name = self.variable(parameter).name.clone();
        if !matches!(written.kind, Syntax::Name(_) | Syntax::Index(..) | Syntax::Field(..) | Syntax::Broken) {
            let message =
                format!("`{name}` is passed by reference, so it needs a variable, not `{}`", self.text(written.span));
            self.report(
                Diagnostic::error("not-assignable", written.span, message)
                    .related(self.out.program.variables[parameter].span, "declared here"),
            );
            return None;
        }
        self.note_demand(written, Demand::Given(ty));
        let place = self.place(written, Usage::Lend)?;
        if let Some((given, wanted)) = self.element_within(place.ty).zip(self.element_within(ty)) {
            let [lent, own] = [place.variable, parameter].map(|variable| self.out.program.variables[variable].span);
            self.learn_element(own, given);
            self.learn_element(lent, wanted);
        }
        if place.ty != ty && ty != UNKNOWN {
            let (given, wanted) = (self.type_name(place.ty), self.type_name(ty));
            let message = format!(
                "`{}` has type {given}, but `{name}` is passed by reference and needs exactly {wanted}",
                self.text(place.span)
            );
            self.error("type-mismatch", place.span, message);
        }
        self.note_flow(Some(Origin::Variable(place.variable)), parameter);
        self.note_flow(Some(Origin::Variable(parameter)), place.variable);
        Some(Argument::Reference(place))
    }

    /// Checks the number of arguments of a built-in routine.
    pub(super) fn takes(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        range: std::ops::RangeInclusive<usize>,
        span: Span,
    ) -> bool {
        let fits = range.contains(&arguments.len());
        if !fits {
            let least = if range.start() == range.end() { String::new() } else { format!("{} to ", range.start()) };
            let message = format!(
                "`{}` takes {least}{} here, not {}",
                if name.text.starts_with(SYSTEM) {
                    self.sources.slice(span).split('(').next().unwrap_or("")
                } else {
                    &name.text
                },
                counted(*range.end(), "argument"),
                arguments.len()
            );
            self.error("argument-count", span, message);
        }
        fits
    }
}
