//! Monitors, their classes, and calls into them. A class is checked once for each list of arguments.

use cobegin_grammar::ast::{self, Item, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::Word;
use cobegin_runtime::rules::monitor::{Discipline, HEADER_BYTES};
use cobegin_runtime::types::{Field, Type, TypeId, UNKNOWN, aligned};
use rustc_hash::FxHashMap;

use super::by_use::Site;
use super::effects::{Effect, Usage};
use super::routines::{Unchecked, Work};
use super::scope::{EntityId, GLOBAL, Meaning, ScopeId, Source, Wanted};
use super::{Checker, Position, counted, unknown};
use crate::hir::{Expr, ExprKind, Home, Monitor, MonitorId, Place, RoutineId, RoutineKind, VariableId};

#[derive(Default)]
pub struct Monitors {
    /// Every monitor and class, as declared.
    pub declared: Vec<EntityId>,
    details: Vec<Details>,
    instances: FxHashMap<(EntityId, Vec<String>), TypeId>,
    /// The monitors that declare each folded name.
    owners: FxHashMap<String, Vec<MonitorId>>,
}

struct Details {
    entity: EntityId,
    scope: ScopeId,
    /// The folded names of its `export` list, if it has one.
    exports: Option<Vec<String>>,
    /// The variables that hold one instance.
    variables: Vec<VariableId>,
}

impl Monitors {
    pub fn scope(&self, monitor: MonitorId) -> ScopeId {
        self.details[monitor].scope
    }
}

pub fn private_variable(name: &Name, monitor: &str) -> Diagnostic {
    let message = format!("`{}` belongs to the monitor `{monitor}`, and is invisible outside it", name.text);
    Diagnostic::error("monitor-private", name.span, message)
        .hint("do this in one of the monitor's procedures, and call that")
}

impl<'a> Checker<'a> {
    pub(super) fn monitor_declaration(&mut self, entity: EntityId, written: &'a ast::Monitor) -> Meaning {
        if self.here.scope != GLOBAL {
            self.error("misplaced", written.name.span, "a monitor cannot be declared inside another declaration");
            return Meaning::Unknown;
        }
        if written.is_class {
            return Meaning::Class;
        }
        // Its procedures may name it, so the variable exists before its type does.
        let variable = self.new_variable(&written.name, UNKNOWN, Home::Global);
        self.entities[entity].meaning = Some(Meaning::Variable(variable));
        self.variable(variable).ty = self.build_monitor(entity, written, Vec::new());
        Meaning::Variable(variable)
    }

    pub(super) fn instantiate(&mut self, class: EntityId, arguments: &'a [ast::Expr], span: Span) -> TypeId {
        let Source::Monitor(written) = self.entities[class].source else { return UNKNOWN };
        let parameters: Vec<_> =
            written.parameters.iter().flat_map(|group| group.names.iter().map(|_| &group.ty)).collect();
        if parameters.len() != arguments.len() {
            let message = format!(
                "`{}` takes {}, not {}",
                written.name.text,
                counted(parameters.len(), "argument"),
                arguments.len()
            );
            return self
                .failed(Diagnostic::error("argument-count", span, message).related(written.name.span, "declared here"))
                .ty;
        }
        let position = self.entities[class].position.clone();
        let mut values = Vec::new();
        for (ty, argument) in parameters.into_iter().zip(arguments) {
            let ty = self.at(position.clone(), |this| this.resolve_type(ty));
            let value = self.constant(argument, Some(ty));
            let value = self.convert(value, ty);
            values.push(self.require_constant(value));
        }
        let spelled = |value: &Expr| {
            if let ExprKind::Text(text) = &value.kind { text.clone() } else { format!("{:?}", value.value()) }
        };
        let key = (class, values.iter().map(spelled).collect());
        if let Some(&ty) = self.monitors.instances.get(&key) {
            return ty;
        }
        if std::mem::replace(&mut self.entities[class].resolving, true) {
            return self
                .failed(Diagnostic::error("cyclic", span, format!("`{}` cannot contain itself", written.name.text)))
                .ty;
        }
        let ty = self.at(position, |this| this.build_monitor(class, written, values));
        self.entities[class].resolving = false;
        self.monitors.instances.insert(key, ty);
        ty
    }

    /// Checks the classes that nothing instantiates, with parameters of unknown value.
    pub(super) fn check_unused_classes(&mut self) {
        let used: rustc_hash::FxHashSet<EntityId> = self.monitors.details.iter().map(|it| it.entity).collect();
        for entity in self.monitors.declared.clone() {
            if let (Source::Monitor(written), false) = (self.entities[entity].source, used.contains(&entity)) {
                let values = written.parameters.iter().flat_map(|group| &group.names).map(|name| unknown(name.span));
                self.build_monitor(entity, written, values.collect());
                self.drain_queue();
            }
        }
    }

    fn build_monitor(&mut self, entity: EntityId, written: &'a ast::Monitor, arguments: Vec<Expr>) -> TypeId {
        let (monitor, scope) = (self.monitors.details.len(), self.new_scope(GLOBAL));
        let lists =
            || written.items.iter().filter_map(|item| if let Item::Export(names) = item { Some(names) } else { None });
        let exports = lists().next().map(|_| lists().flatten().map(|name| fold(&name.text)).collect());
        self.monitors.details.push(Details { entity, scope, exports, variables: Vec::new() });
        let discipline = self.discipline(written);
        let instance = self.new_variable(&written.name, UNKNOWN, Home::Instance);
        self.at(Position { scope, monitor: Some(monitor), ..Position::default() }, |this| {
            let initialise = this.new_routine(&written.name.text, written.name.span, RoutineKind::Procedure);
            let invariants = this.invariants(&written.items);
            this.out.program.monitors.push(Monitor {
                name: written.name.text.clone(),
                discipline,
                instance,
                initialise,
                invariants,
            });
            for (name, value) in written.parameters.iter().flat_map(|group| &group.names).zip(arguments) {
                this.declare(name, Source::Given, Some(Meaning::Constant { value, whole: None }));
            }
            this.declare_items(&written.items);
            this.declare_by_use(Site::Monitor(written.name.span), Home::Field { monitor, offset: 0 });
            this.resolve_scope();
            for name in lists().flatten() {
                match this.find_in(scope, &name.text, Wanted::Callable) {
                    Some(exported) => drop(this.mention(name.span, exported)),
                    None => this.no_such_procedure(monitor, name),
                }
            }
            let position = Position { routine: initialise, ..this.here.clone() };
            this.queue.push_back(Unchecked { position, work: Work::Initialisation(&written.items) });
        });
        let fields = self.lay_out(monitor);
        self.intern(Type::Monitor { name: written.name.text.clone(), number: monitor as u32, fields })
    }

    fn discipline(&mut self, written: &ast::Monitor) -> Discipline {
        let declared = written.discipline.as_ref().filter(|name| fold(&name.text) != "sa").and_then(|name| {
            let found = Discipline::from_name(&name.text);
            if found.is_none() {
                let error = Diagnostic::error(
                    "unknown-discipline",
                    name.span,
                    format!("`{}` is not a signal discipline", name.text),
                );
                self.report(error.hint("write SU, SC, SS or SE"));
            }
            found
        });
        self.settings.signal.or(declared).unwrap_or(Discipline::UrgentWait)
    }

    fn lay_out(&mut self, monitor: MonitorId) -> Vec<Field> {
        let (mut fields, mut offset): (_, Word) = (Vec::new(), HEADER_BYTES);
        for id in self.scopes[self.monitors.scope(monitor)].entities.clone() {
            self.monitors.owners.entry(fold(&self.entities[id].name.text)).or_default().push(monitor);
            if let (Source::Variable(..) | Source::Inferred, Meaning::Variable(variable)) =
                (self.entities[id].source, self.resolve(id))
            {
                let variable = self.variable(variable);
                variable.home = Home::Field { monitor, offset };
                let field = Field { name: variable.name.clone(), ty: variable.ty, offset };
                offset = aligned(offset.saturating_add(self.out.program.types.size(field.ty)));
                fields.push(field);
            }
        }
        fields
    }

    pub(super) fn initialisation(&mut self, items: &'a [Item]) {
        let routine = self.here.routine;
        self.routine(routine).prologue = self.initialisers();
        for item in items {
            if let Item::Block { body, .. } = item {
                let position = self.nested();
                let block = self.at(position, |this| this.labelled_body(body));
                self.routine(routine).body.extend(block);
            }
        }
    }

    pub(super) fn monitor_within(&self, ty: TypeId) -> Option<MonitorId> {
        match self.ty(ty) {
            Type::Monitor { number, .. } => Some(*number as MonitorId),
            Type::Array { element, .. } => self.monitor_within(*element),
            Type::Record { fields }
                if self.out.program.types.contains(ty, &|it| matches!(it, Type::Monitor { .. })) =>
            {
                fields.iter().find_map(|field| self.monitor_within(field.ty))
            }
            _ => None,
        }
    }

    /// `M.p(x)`.
    pub(super) fn monitor_call(
        &mut self,
        instance: Place,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Option<(RoutineId, Expr)> {
        let monitor = self.monitor_within(instance.ty)?;
        let scope = self.monitors.scope(monitor);
        let Some(entity) = self.find_in(scope, &name.text, Wanted::Callable) else {
            self.no_such_procedure(monitor, name);
            return None;
        };
        let Meaning::Routine(routine) = self.mention(name.span, entity) else { return None };
        let is_class =
            matches!(self.entities[self.monitors.details[monitor].entity].source, Source::Monitor(it) if it.is_class);
        if self.here.monitor == Some(monitor) && !is_class {
            return Some((routine, self.routine_call(routine, None, arguments, span)));
        }
        if !self.is_exported(monitor, name) {
            let message =
                format!("`{}` is not exported by the monitor `{}`", name.text, self.out.program.monitors[monitor].name);
            self.report(
                Diagnostic::error("monitor-private", name.span, message).hint("add it to the monitor's `export` list"),
            );
        }
        self.note_effect(Effect::Blocks, span);
        Some((routine, self.routine_call(routine, Some(instance), arguments, span)))
    }

    fn is_exported(&self, monitor: MonitorId, name: &Name) -> bool {
        self.monitors.details[monitor].exports.as_ref().is_none_or(|exports| exports.contains(&fold(&name.text)))
    }

    fn no_such_procedure(&mut self, monitor: MonitorId, name: &Name) {
        let (scope, owner) = (self.monitors.scope(monitor), self.out.program.monitors[monitor].name.clone());
        if self.find_in(scope, &name.text, Wanted::Value).is_some() {
            return self.report(private_variable(name, &owner));
        }
        if !self.excused.contains(&fold(&name.text)) {
            let error = Diagnostic::error(
                "unknown-name",
                name.span,
                format!("the monitor `{owner}` has no procedure `{}`", name.text),
            );
            self.report(
                match self.nearly_among(self.scopes[scope].entities.iter().copied(), &name.text, Wanted::Callable) {
                    Some(near) => error.hint(format!("did you mean `{near}`?")).fix(name.span, near),
                    None => error,
                },
            );
        }
    }

    /// The monitors that declare a name as `wanted`.
    pub(super) fn owners(&self, name: &Name, wanted: Wanted) -> Vec<MonitorId> {
        let all = self.monitors.owners.get(&fold(&name.text)).into_iter().flatten().copied();
        all.filter(|&monitor| self.find_in(self.monitors.scope(monitor), &name.text, wanted).is_some()).collect()
    }

    /// The monitor that `p(x)` means without `M.`, or nothing after an error.
    pub(super) fn only_owner(&mut self, name: &Name) -> Option<Place> {
        let mut owners = self.owners(name, Wanted::Callable);
        if owners.iter().any(|&monitor| self.is_exported(monitor, name)) {
            owners.retain(|&monitor| self.is_exported(monitor, name));
        }
        let holders: Vec<_> =
            owners.iter().flat_map(|&monitor| self.monitors.details[monitor].variables.clone()).collect();
        if let [variable] = holders[..]
            && let Type::Monitor { .. } = self.ty(self.out.program.variables[variable].ty)
        {
            self.note_use(variable, Usage::Read, name.span);
            return Some(self.whole(variable, name.span));
        }
        let example = holders.first().map_or("m", |&variable| &self.out.program.variables[variable].name);
        let error =
            Diagnostic::error("ambiguous-name", name.span, format!("it is not clear whose `{}` this calls", name.text));
        self.report(error.hint(format!("name the monitor, as in `{example}.{}(...)`", name.text)));
        None
    }

    /// Notes which globals hold monitors, once all are declared.
    pub(super) fn find_instances(&mut self) {
        for variable in 0..self.out.program.variables.len() {
            let declared = &self.out.program.variables[variable];
            if let Some(monitor) = self.monitor_within(declared.ty).filter(|_| declared.home == Home::Global) {
                self.monitors.details[monitor].variables.push(variable);
            }
        }
    }

    pub(super) fn private_to_a_monitor(&self, name: &Name) -> Option<Diagnostic> {
        let declares = |&monitor: &MonitorId| {
            let found =
                self.find_in(self.monitors.scope(monitor), &name.text, Wanted::Value).map(|id| &self.entities[id]);
            found.is_some_and(|it| it.name.text == name.text && matches!(it.source, Source::Variable(..)))
        };
        let monitor = self.owners(name, Wanted::Value).into_iter().find(declares)?;
        Some(private_variable(name, &self.out.program.monitors[monitor].name))
    }
}

impl Checker<'_> {
    /// A monitor's procedure one slip away from `name`.
    pub(super) fn nearly_in_a_monitor(&self, name: &Name) -> Option<String> {
        let members = self.monitors.details.iter().flat_map(|monitor| &self.scopes[monitor.scope].entities);
        self.nearly_among(members.copied(), &name.text, Wanted::Callable)
    }
}
