//! Pascal-FC's process types, entries, `select` and resources, in the forms that the tree has for them.
//!
//! A process type is a procedure, and each of its variables a process that calls it. An entry is a port.

use std::collections::{HashMap, HashSet};

use super::build::Builder;
use crate::ast::{
    Alternative, Body, Expr, ExprKind, Item, Name, Node, Parameters, Routine, RoutineKind, Statement, StatementKind,
    Type, TypeKind, Variables,
};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::tree::{self, builtin, called, named, statement};
use crate::names::key;

#[derive(Default)]
pub struct Processes {
    /// Of each process and process type, by name.
    interfaces: HashMap<String, Interface>,
    /// The names of process types, and of the types that are arrays of them.
    types: HashMap<String, Family>,
    /// Each process, with the name of its interface.
    variables: HashMap<String, String>,
    /// Those with no parameters, which in the course's notation would start by themselves.
    automatic: Vec<Name>,
    /// The interface whose process is being read.
    current: Option<String>,
}

#[derive(Default)]
struct Interface {
    parameters: Vec<Parameters>,
    entries: HashMap<String, Vec<Parameters>>,
}

#[derive(Clone)]
struct Family {
    process_type: Name,
    bounds: Vec<Type>,
}

pub struct ProcessHeading {
    pub is_type: bool,
    pub name: Name,
    pub parameters: Vec<Parameters>,
}

/// Each name, with its group.
fn flattened(groups: &[Parameters]) -> impl Iterator<Item = (&Name, &Parameters)> {
    groups.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
}

impl Builder<'_> {
    /// From `provides`, or from the start of the declaration itself.
    pub fn interface(&mut self, heading: ProcessHeading, entries: Vec<(Name, Vec<Parameters>)>) -> ProcessHeading {
        let (processes, name) = (&mut self.processes, &heading.name);
        let interface = processes.interfaces.entry(name.text.clone()).or_default();
        interface.parameters.clone_from(&heading.parameters);
        interface.entries.extend(entries.into_iter().map(|(entry, parameters)| (entry.text, parameters)));
        if heading.is_type {
            processes.types.insert(name.text.clone(), Family { process_type: name.clone(), bounds: Vec::new() });
        } else {
            processes.variables.insert(name.text.clone(), name.text.clone());
        }
        processes.current = Some(name.text.clone());
        heading
    }

    pub fn process(&mut self, heading: ProcessHeading, items: Vec<Item>, body: Body) -> Item {
        let ProcessHeading { is_type, name, parameters } = heading;
        self.processes.current = None;
        self.processes.automatic.extend((!is_type && parameters.is_empty()).then(|| name.clone()));
        let kind = if is_type { RoutineKind::Procedure } else { RoutineKind::Process };
        Item::Routine(tree::routine(kind, name, parameters, items, body))
    }

    fn family_of(&self, ty: &Type) -> Option<Family> {
        match &ty.kind {
            TypeKind::Named(name) => self.processes.types.get(&name.as_name()?.text).cloned(),
            TypeKind::Array(index, element) => {
                let mut family = self.family_of(element)?;
                family.bounds.insert(0, (**index).clone());
                Some(family)
            }
            _ => None,
        }
    }

    /// Nothing for an array of processes, which is no type in the tree.
    pub fn type_definition(&mut self, name: Name, ty: Type) -> Option<Item> {
        let Some(family) = self.family_of(&ty) else { return Some(Item::Type { name, ty }) };
        self.processes.types.insert(name.text, family);
        None
    }

    pub fn variables(&mut self, variables: Variables) -> Vec<Item> {
        let Some(family) = variables.ty.as_ref().and_then(|ty| self.family_of(ty)) else {
            return vec![Item::Var(variables)];
        };
        variables.names.into_iter().map(|name| Item::Routine(self.instance(name, &family))).collect()
    }

    fn instance(&mut self, name: Name, family: &Family) -> Routine {
        let (span, own_type) = (name.span, &family.process_type.text);
        let parameters = self.processes.interfaces[own_type].parameters.clone();
        self.processes.variables.insert(name.text.clone(), own_type.clone());
        self.processes.automatic.extend(parameters.is_empty().then(|| name.clone()));

        let index = |(position, range): (usize, &Type)| {
            tree::value_parameter(
                tree::name(format!("{}_index{}", name.text, position + 1), span.after()),
                range.clone(),
            )
        };
        let indices = family.bounds.iter().enumerate().map(index).collect();
        let arguments = flattened(&parameters).map(|(parameter, _)| named(parameter.clone())).collect();
        let body = tree::body(vec![called(tree::call(named(family.process_type.clone()), arguments, span))], span);
        Routine { indices, ..tree::routine(RoutineKind::Process, name, parameters, Vec::new(), body) }
    }

    /// A call of a procedure, or of an entry.
    pub fn call(&mut self, call: Expr) -> StatementKind {
        let (span, (callee, arguments)) = (call.span, call.as_call());
        let ExprKind::Field(process, entry) = &callee.kind else { return StatementKind::Call(call) };
        let Some(interface) = base_name(process).and_then(|name| self.processes.variables.get(&name.text)).cloned()
        else {
            return StatementKind::Call(call);
        };
        let Some((port, parameters)) = self.entry(&interface, entry, arguments.len()) else {
            return StatementKind::Broken;
        };

        let (mut arguments, mut statements) = (arguments.to_vec(), Vec::new());
        for (argument, _) in arguments.iter_mut().zip(flattened(&parameters)).filter(|it| it.1.1.by_reference) {
            fix_indices(argument, &call, &mut statements);
        }
        let result = |(argument, (_, group)): (&Expr, (&Name, &Parameters))| {
            if group.by_reference { argument.clone() } else { tree::discarded(argument.span.after()) }
        };
        let results = tree::tuple(
            arguments.iter().zip(flattened(&parameters)).map(result).collect(),
            tree::discarded(span.after()),
        );
        let values = tree::tuple(arguments, tree::integer(0, span.after()));
        let rendezvous = builtin("r_call", vec![values, (**process).clone(), port, results], span);
        if statements.is_empty() {
            return StatementKind::Call(rendezvous);
        }
        statements.push(called(rendezvous));
        StatementKind::Block(tree::body(statements, span))
    }

    pub fn refuse_process(&mut self, ty: &Type) {
        if let TypeKind::Named(named) = &ty.kind
            && let Some(name) = named.as_name().filter(|name| self.processes.interfaces.contains_key(&name.text))
        {
            self.reader.diagnostics.push(crate::dialect::mistakes::left_out(
                &name.text,
                name.span,
                "the passing of processes as parameters",
            ));
        }
    }

    /// Its port and its parameters, if it has that many.
    fn entry(&mut self, interface: &str, entry: &Name, count: usize) -> Option<(Expr, Vec<Parameters>)> {
        let message = match self.processes.interfaces[interface].entries.get(&entry.text) {
            Some(parameters) if flattened(parameters).count() == count => {
                return Some((tree::text(format!("{interface}.{}", entry.text), entry.span), parameters.clone()));
            }
            Some(parameters) => {
                format!("the entry `{}` has {} parameters, not {count}", entry.text, flattened(parameters).count())
            }
            None => format!("`{interface}` has no entry `{}`", entry.text),
        };
        self.reader.diagnostics.push(Diagnostic::error("unknown-name", entry.span, message));
        None
    }

    /// The offer to accept a call, and the statement that serves it.
    pub fn accept(&mut self, keyword: Span, entry: Name, parameters: Vec<Parameters>, body: Body) -> (Expr, Statement) {
        let (heading, span) = (keyword.to(entry.span), keyword.to(body.span));
        let current = self.processes.current.clone();
        if current.is_none() {
            self.reader.diagnostics.push(Diagnostic::error("misplaced", keyword, "only a process can accept a call"));
        }
        let found = current.and_then(|interface| self.entry(&interface, &entry, flattened(&parameters).count()));
        let modes = |groups: &[Parameters]| Vec::from_iter(flattened(groups).map(|(_, group)| group.by_reference));
        if found.as_ref().is_some_and(|(_, declared)| modes(declared) != modes(&parameters)) {
            let message = format!("these parameters differ from those of the entry `{}` in `var`", entry.text);
            self.reader.diagnostics.push(Diagnostic::error("type-mismatch", heading, message));
        }
        let port = found.map_or(tree::text("", entry.span), |(port, _)| port);

        let names = Vec::from_iter(flattened(&parameters).map(|(name, _)| named(name.clone())));
        let declare = |(name, group): (&Name, &Parameters)| tree::declaration(name.clone(), group.ty.clone());
        let mut statements = Vec::from_iter(flattened(&parameters).map(declare));
        let all = tree::tuple(names.clone(), tree::integer(0, heading.after()));
        statements.extend(
            (!names.is_empty()).then(|| called(builtin("r_arguments", vec![all.clone(), port.clone()], heading))),
        );
        statements.extend(body.statements);
        statements.push(statement(StatementKind::Call(builtin("r_reply", vec![all], heading)), heading));
        (builtin("r_accept", vec![port], heading), statement(StatementKind::Block(tree::body(statements, span)), span))
    }

    pub fn select(
        &mut self,
        is_ordered: bool,
        mut alternatives: Vec<Alternative>,
        otherwise: Option<Body>,
        span: Span,
    ) -> StatementKind {
        let end = span.after();
        let may_all_be_closed = alternatives.iter().all(|it| it.guard.is_some() || !it.counters.is_empty());
        alternatives.extend(match otherwise {
            Some(body) => Some(tree::last_resort("r_else", body)),
            None if may_all_be_closed => {
                let error = run_error("no guard of this `select` is open, and it has no `else`", self.first_word(span));
                Some(tree::last_resort("r_closed", tree::body(vec![error], end)))
            }
            None => None,
        });
        if is_ordered { StatementKind::PriSelect(alternatives) } else { StatementKind::Select(alternatives) }
    }

    /// The guard of a guarded procedure cannot see its parameters, and an `await` in its body would.
    pub fn guarded(&mut self, guard: Expr, routine: &mut Routine) {
        let own =
            flattened(&routine.parameters).map(|(name, _)| name).chain(routine.items.iter().flat_map(Item::names));
        for name in own.filter(|name| tree::mentions(Node::Expr(&guard), &name.text)) {
            let message = format!("the guard cannot see this `{}`, but names one", name.text);
            let error = Diagnostic::error("declared-late", name.span, message);
            self.reader.diagnostics.push(error.related(guard.span, "the guard").hint("give one of them another name"));
        }
        if !matches!(guard.kind, ExprKind::Boolean(true)) {
            let span = guard.span;
            routine.body.statements.insert(0, called(builtin("await_any", vec![guard], span)));
        }
    }

    /// Keeps the processes that the main block never names from starting by themselves.
    pub fn hold_back_unnamed(&mut self, main: &mut Body) {
        let mut mentioned = HashSet::new();
        main.walk(&mut |statement| {
            if let StatementKind::Call(call) = &statement.kind {
                mentioned.extend(base_name(call.as_call().0).map(|name| key(&name.text)));
            }
        });
        let (span, mut unnamed) = (main.span.after(), Vec::new());
        for name in self.processes.automatic.iter().filter(|name| !mentioned.contains(&key(&name.text))) {
            let message = format!("`{}` never runs, since no `cobegin` names it", name.text);
            self.reader.diagnostics.push(Diagnostic::warning("never-started", name.span, message));
            unnamed.push(called(named(name.clone())));
        }
        if !unnamed.is_empty() {
            let never = tree::provided(tree::boolean(false, span), tree::body(unnamed, span));
            main.statements
                .insert(0, statement(StatementKind::CobeginInOrder(never), Span { end: main.span.start, ..main.span }));
        }
    }

    /// Pascal-FC stops where a process is named twice. That is seen here only where it is certain from the text.
    pub fn cobegin_in_order(&mut self, body: Body) -> StatementKind {
        let (mut loops, mut seen): (Vec<Span>, _) = (Vec::new(), HashSet::new());
        body.walk(&mut |statement| {
            while loops.pop_if(|outer| !outer.contains(statement.span)).is_some() {}
            match &statement.kind {
                StatementKind::For { .. } => loops.push(statement.span),
                StatementKind::Call(call)
                    if let Some(name) = call.as_call().0.as_name()
                        && self.processes.variables.contains_key(&name.text)
                        && (!seen.insert(&name.text) || !loops.is_empty()) =>
                {
                    let message =
                        format!("`{}` may be started more than once, which Pascal-FC itself does not allow", name.text);
                    let warning = Diagnostic::warning("started-twice", call.span, message);
                    self.reader
                        .diagnostics
                        .push(warning.hint(
                            "each start is a process here; for Pascal-FC, declare a `process type` and an array",
                        ));
                }
                _ => {}
            }
        });
        StatementKind::CobeginInOrder(body)
    }
}

/// A `var` argument is read before the call and written after it, and must be the same element both times.
fn fix_indices(place: &mut Expr, call: &Expr, declarations: &mut Vec<Statement>) {
    let (ExprKind::Index(outer, _) | ExprKind::Field(outer, _)) = &mut place.kind else { return };
    fix_indices(outer, call, declarations);
    if let ExprKind::Index(_, index) = &mut place.kind
        && !matches!(index.kind, ExprKind::Integer(_))
    {
        let mut name = tree::name(format!("index_{}", declarations.len() + 1), index.span.after());
        while tree::mentions(Node::Expr(call), &name.text) {
            name.text.push('_');
        }
        let value = std::mem::replace(&mut **index, named(name.clone()));
        let span = value.span;
        declarations.push(statement(
            StatementKind::Declare(Variables { names: vec![name], ty: None, value: Some(value) }),
            span,
        ));
    }
}

pub fn run_error(reason: &str, span: Span) -> Statement {
    called(builtin("run_error", vec![tree::text(reason, span)], span))
}

/// The `a` of `a[i][j]`.
fn base_name(expr: &Expr) -> Option<&Name> {
    if let ExprKind::Index(array, _) = &expr.kind { base_name(array) } else { expr.as_name() }
}
