//! The headers and bodies of procedures, functions and processes.

use cobegin_grammar::ast::{self, Item, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::types::{INTEGER, TypeId};

use super::by_use::Site;
use super::scope::{GLOBAL, Meaning, Source, Wanted};
use super::{Checker, Position};
use crate::hir::{Home, Routine, RoutineId, RoutineKind, Statement, StatementKind, VariableId};

/// A body that waits to be checked, so that no header ever depends on a body.
pub struct Unchecked<'a> {
    pub position: Position,
    pub work: Work<'a>,
}

pub enum Work<'a> {
    Body(&'a [Item], &'a ast::Body),
    /// The main block, and any loose assignments before it.
    Main(Vec<&'a ast::Body>),
    Invariants(&'a [Item]),
    /// A monitor's variables and its initialisation blocks.
    Initialisation(&'a [Item]),
}

impl<'a> Checker<'a> {
    pub(super) fn new_routine(&mut self, name: &str, span: Span, kind: RoutineKind) -> RoutineId {
        let routine = Routine { name: name.into(), span, kind, monitor: self.here.monitor, ..Routine::default() };
        self.out.program.routines.push(routine);
        self.effects.add_routine(self.here.routine);
        self.out.program.routines.len() - 1
    }

    /// The position at the start of a routine that is declared here.
    pub(super) fn inside(&mut self, routine: RoutineId) -> Position {
        Position { scope: self.new_scope(self.here.scope), routine, monitor: self.here.monitor, ..Position::default() }
    }

    pub(super) fn is_inside(&self, routine: RoutineId) -> bool {
        self.effects.enclosing(self.here.routine).any(|it| it == routine)
    }

    pub(super) fn signature(&mut self, written: &'a ast::Routine) -> Meaning {
        let is_process = written.is_process();
        let kind = if is_process { RoutineKind::Process } else { RoutineKind::Procedure };
        if is_process && self.here.scope != GLOBAL {
            let error = Diagnostic::error(
                "misplaced",
                written.name.span,
                "a process cannot be declared inside another declaration",
            );
            self.report(error.hint("an `end` may be missing above it"));
        }
        let routine = self.new_routine(&written.name.text, written.name.span, kind);
        self.routine(routine).is_server = written.is_server;
        let position = self.inside(routine);
        let meaning = self.at(position.clone(), |this| {
            if is_process {
                return this.process_signature(written, routine);
            }
            if let Some(index) = written.indices.first() {
                this.error(
                    "misplaced",
                    index.ty.span,
                    "only a process can have an index; parameters go in round brackets",
                );
            }
            this.parameters(&written.parameters);
            if written.kind == ast::RoutineKind::Function {
                let ty = written.result.as_ref().map_or(INTEGER, |ty| this.resolve_type(ty));
                this.require_data(ty, written.name.span, "returned");
                let name = Name { text: "result".into(), span: written.name.span };
                let result = this.new_variable(&name, ty, Home::Local(routine));
                this.routine(routine).result = Some(result);
            }
            Meaning::Routine(routine)
        });
        self.queue.push_back(Unchecked { position, work: Work::Body(&written.items, &written.body) });
        meaning
    }

    pub(super) fn parameters(&mut self, groups: &'a [ast::Parameters]) {
        for group in groups {
            for name in &group.names {
                let ty = self.type_for(name, &group.ty);
                let create = |this: &mut Self, ty: TypeId| {
                    this.parameter(name, ty, group.by_reference || !this.out.program.types.is_data(ty))
                };
                let is_written = group.ty.span.start < group.ty.span.end;
                if is_written {
                    create(self, ty)
                } else {
                    self.untyped_variable(name, Some(ty), create)
                };
            }
        }
    }

    pub(super) fn parameter(&mut self, name: &Name, ty: TypeId, by_reference: bool) -> VariableId {
        let routine = self.here.routine;
        let variable =
            self.new_variable(name, ty, if by_reference { Home::Reference(routine) } else { Home::Local(routine) });
        self.routine(routine).locals.pop_if(|last| *last == variable);
        self.routine(routine).parameters.push(variable);
        self.declare(name, Source::Given, Some(Meaning::Variable(variable)));
        variable
    }

    pub(super) fn drain_queue(&mut self) {
        while let Some(Unchecked { position, work }) = self.queue.pop_front() {
            self.at(position, |this| {
                this.summarised(|this| match work {
                    Work::Body(items, body) => this.routine_body(items, body),
                    Work::Main(bodies) => bodies.into_iter().for_each(|body| this.routine_body(&[], body)),
                    Work::Invariants(items) => this.invariants_body(items),
                    Work::Initialisation(items) => this.initialisation(items),
                });
            });
        }
    }

    fn routine_body(&mut self, items: &'a [Item], body: &'a ast::Body) {
        let routine = self.here.routine;
        self.declare_items(items);
        let is_taken = match self.meanings.has_plain_result {
            true => !self.peek("result", Wanted::Value).is_empty(),
            false => self.find_in(self.here.scope, "result", Wanted::Value).is_some(),
        };
        if let Some(result) = self.routine(routine).result.filter(|_| !is_taken) {
            let name = Name { text: "result".into(), span: self.variable(result).span };
            self.declare(&name, Source::Given, Some(Meaning::Variable(result)));
        }
        let site = Site::Routine(self.routine(routine).span);
        self.declare_by_use(site, Home::Local(routine));
        self.declare_message_variables(body);
        self.resolve_scope();
        self.refuse_exports(items);
        for item in items {
            if let Item::Invariant(condition) = item {
                let error =
                    Diagnostic::error("misplaced", condition.span, "an invariant belongs in a monitor or at top level");
                self.report(error.hint("to check a condition at one point, write `assert(...)` there"));
            }
        }
        let initialisers = self.initialisers();
        self.routine(routine).prologue.extend(initialisers);
        let block = self.labelled_body(body);
        self.routine(routine).body.extend(block);
    }

    /// A routine that checks the invariants among `items`, if there are any.
    pub(super) fn invariants(&mut self, items: &'a [Item]) -> Option<RoutineId> {
        let first = items.iter().find_map(|item| if let Item::Invariant(it) = item { Some(it.span) } else { None })?;
        let routine = self.new_routine("invariant", first, RoutineKind::Procedure);
        let position = self.inside(routine);
        self.queue.push_back(Unchecked { position, work: Work::Invariants(items) });
        Some(routine)
    }

    fn invariants_body(&mut self, items: &'a [Item]) {
        for item in items {
            if let Item::Invariant(written) = item {
                let kind = StatementKind::Assert {
                    condition: self.watching(written, "an invariant"),
                    invariant: true,
                    reason: None,
                };
                self.routine(self.here.routine).body.push(Statement { kind, span: written.span });
            }
        }
    }

    /// Writes `Name := e` as `result := e`, where that means the same.
    pub(super) fn respell_result(&mut self, name: &Name, routine: RoutineId) {
        let result = self.find_exactly("result", Wanted::Value).and_then(|id| self.entities[id].meaning.clone());
        if matches!(result, Some(Meaning::Variable(it)) if Some(it) == self.routine(routine).result) {
            self.out.spellings.insert(name.span, "result".into());
        }
    }
}
