//! Moves all that monitors declare to the top level, under names that do not clash.

use std::collections::BTreeMap;

use cobegin_grammar::ast::{self, ExprKind, Item, Node, TypeKind};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::names::fold;
use cobegin_grammar::vocabulary;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::types::Type;
use rustc_hash::{FxHashMap, FxHashSet};

use super::construction::{Manner, Queues};
use super::edits::Edits;
use super::procedures::Procedures;
use super::{header_end, monitors_of};
use crate::hir::{self, Home, MonitorId, Operator, StatementKind};
use crate::pipeline::Front;
use crate::sheets::names::Names;

pub struct Translation<'t> {
    pub front: &'t Front,
    pub edits: Edits<'t>,
    pub names: Names,
    queues: Queues,
    /// What each name of the text stands for, by the place of its declaration.
    declarations: FxHashMap<Span, Span>,
    /// Every name of the text.
    written: Vec<&'t ast::Name>,
    /// The calls that the main block must start with.
    preparations: String,
}

/// `front` is one file in the canonical notation, with no class. The result is not laid out.
pub fn program(front: &Front, manner: Manner) -> String {
    let (text, mut names, mut written) = (&front.sources.files[0].text, Names::default(), Vec::new());
    names.reserve_words(text);
    let (queues, mut edits) = (Queues::new(manner, &mut names), Edits::new(text));
    let declarations = FxHashMap::from_iter(front.checked.mentions.iter().map(|it| (it.span, it.declaration)));
    let monitor_names = FxHashSet::from_iter(monitors_of(front).map(|monitor| monitor.name.span));
    for item in front.items().iter().filter(|item| !matches!(item, Item::Assertion(_))) {
        Node::Item(item).walk(&mut |node| match node {
            Node::Name(name) => written.push(name),
            Node::Type(ast::Type { kind: TypeKind::Named(name), span })
                if &text[span.range()] == "condition" && !declarations.contains_key(&name.span) =>
            {
                edits.replace(span.range(), &queues.ty)
            }
            Node::Expr(ast::Expr { kind: ExprKind::Field(owner, name), span })
                if declarations.get(&owner.span).is_some_and(|it| monitor_names.contains(it)) =>
            {
                edits.replace(span.start as usize..name.span.start as usize, "")
            }
            Node::Item(_) | Node::Type(_) | Node::Body(_) | Node::Statement(_) | Node::Expr(_) => {}
        });
    }

    let mut translation =
        Translation { front, edits, names, queues, declarations, written, preparations: String::new() };
    let all = &front.checked.program.monitors;
    let has_tickets = all.iter().any(|monitor| monitor.discipline == Discipline::Continue);
    let mut shared = Some(translation.queues.declarations(has_tickets));
    for monitor in monitors_of(front) {
        let id = all.iter().position(|it| it.name == monitor.name.text).expect("the checker has seen each monitor");
        translation.monitor(monitor, id, &shared.take().unwrap_or_default());
    }
    translation.prepare();
    translation.edits.applied(0..text.len())
}

impl<'t> Translation<'t> {
    fn monitor(&mut self, monitor: &'t ast::Monitor, id: MonitorId, shared: &str) {
        let (program, name) = (&self.front.checked.program, &monitor.name.text);
        let own = self.rename(monitor, id);
        self.queue_tests(id);
        let (mut checks, mut initialisations) = (String::new(), String::new());
        for item in &monitor.items {
            if let Item::Export(names) = item {
                let line = self.edits.line_start(names[0].span.start)..self.edits.past_semicolon(names[0].span.start);
                self.edits.replace(line, "");
            } else if let Item::Invariant(condition) = item {
                let check = self.names.fresh(&format!("check_{name}"));
                let keyword = self.edits.line_start(condition.span.start)..condition.span.start as usize;
                self.edits.replace(keyword, format!("procedure {check}();\nbegin assert("));
                self.edits.insert(condition.span.end, &format!(", \"the invariant of {name}\") end"));
                checks += &format!("{check}(); ");
            } else if let Item::Block { body, .. } = item {
                let initialise = self.names.fresh(&format!("initialise_{name}"));
                self.edits.insert(body.span.start, &format!("procedure {initialise}();\n"));
                initialisations += &format!("{initialise}(); ");
            }
        }
        self.preparations += &format!("{initialisations}{checks}");

        let discipline = program.monitors[id].discipline;
        let routines = || program.routines.iter().filter(|routine| routine.monitor == Some(id));
        let wakes_all = routines()
            .flat_map(hir::Routine::statements)
            .any(|it| matches!(it.kind, StatementKind::Signal { all: true, .. }));
        let (protocol, helpers) = self.queues.protocol(name, discipline, &checks, wakes_all, &mut self.names);
        let heading = format!("// The monitor {name}, under {}.\n", discipline.title());
        let header = monitor.span.start as usize..header_end(&self.edits, monitor);
        let untyped = self.untyped_variables(monitor, id, &own);
        self.edits.replace(header, format!("{shared}{heading}{helpers}{untyped}"));
        self.edits.replace(monitor.span.end as usize - "end".len()..monitor.span.end as usize, "");
        Procedures::new(self, monitor, id, protocol).translate(&own);
    }

    /// Gives the name that each declaration of the monitor has outside it.
    fn rename(&mut self, monitor: &ast::Monitor, id: MonitorId) -> BTreeMap<Span, String> {
        let mut own = BTreeMap::from_iter(self.fields(id).map(|field| (field.span, field.name.clone())));
        let mut routines = FxHashSet::default();
        for item in &monitor.items {
            own.extend(item.names().iter().map(|name| (name.span, name.text.clone())));
            if let Item::Routine(routine) = item {
                routines.insert(routine.name.span);
                continue;
            }
            Node::Item(item).walk(&mut |node| {
                if let Node::Type(ast::Type { kind: TypeKind::Enumeration(members), .. }) = node {
                    own.extend(members.iter().map(|name| (name.span, name.text.clone())));
                }
            });
        }

        let is_outside = |name: &&&ast::Name| {
            let is_own = self.declarations.get(&name.span).is_some_and(|it| own.contains_key(it));
            name.span == monitor.name.span || !is_own && !monitor.span.range().contains(&(name.span.start as usize))
        };
        let foreign = FxHashSet::from_iter(self.written.iter().filter(is_outside).map(|name| fold(&name.text)));
        let mut seen = FxHashSet::default();
        for (declaration, name) in &mut own {
            // A procedure may share its name with a condition, and with a word that is only a name after a point.
            let is_word = routines.contains(declaration) && vocabulary::is_known(name);
            if !seen.insert(fold(name)) || is_word || foreign.contains(&fold(name)) {
                *name = self.names.fresh(&format!("{}_{name}", monitor.name.text));
                self.respell(*declaration, name, |_| true);
            }
        }
        own
    }

    /// Changes a name where it is declared, and at those of its uses that `is_meant`.
    pub fn respell(&mut self, declaration: Span, new: &str, is_meant: impl Fn(Span) -> bool) {
        let uses = self.declarations.iter().filter(|&(&place, &meant)| meant == declaration && is_meant(place));
        uses.map(|(place, _)| *place).chain([declaration]).for_each(|place| self.edits.replace(place.range(), new));
    }

    fn fields(&self, id: MonitorId) -> impl Iterator<Item = &'t hir::Variable> + use<'t> {
        let variables = self.front.checked.program.variables.iter();
        variables.filter(move |variable| matches!(variable.home, Home::Field { monitor, .. } if monitor == id))
    }

    /// Declarations for those that take their types from their use, which outside a monitor would give others.
    fn untyped_variables(&mut self, monitor: &ast::Monitor, id: MonitorId, own: &BTreeMap<Span, String>) -> String {
        let mut typed = FxHashSet::default();
        for item in &monitor.items {
            if let Item::Var(ast::Variables { names, ty: None, value: None }) = item {
                let first = names[0].span.start;
                self.edits.replace(self.edits.line_start(first)..self.edits.past_semicolon(first), "");
            } else {
                typed.extend(item.names().iter().map(|name| name.span));
            }
        }
        let types = &self.front.checked.program.types;
        let declaration = |field: &hir::Variable| {
            let ty = if types[field.ty] == Type::Condition { self.queues.ty.clone() } else { types.name(field.ty) };
            format!("var {} : {ty};\n", own[&field.span])
        };
        self.fields(id).filter(|field| !typed.contains(&field.span)).map(declaration).collect()
    }

    /// `c.queue()` and `c.empty()`.
    fn queue_tests(&mut self, id: MonitorId) {
        let routines = self.front.checked.program.routines.iter().filter(|routine| routine.monitor == Some(id));
        let mut done = FxHashSet::default();
        for expr in routines.flat_map(hir::Routine::expressions) {
            let (length, test) = match &expr.kind {
                hir::ExprKind::Binary(operator, length, _) if length.span == expr.span => (&**length, Some(*operator)),
                _ => (expr, None),
            };
            if let hir::ExprKind::QueueLength(condition) = &length.kind
                && done.insert(expr.span)
            {
                let ending =
                    test.map_or(String::new(), |it| format!(" {} 0)", if it == Operator::Equal { "=" } else { ">" }));
                self.edits.insert(expr.span.start, if test.is_some() { "(" } else { "" });
                self.edits.replace(condition.span.end as usize..expr.span.end as usize, format!(".count{ending}"));
            }
        }
    }

    /// Starts the main block with the initialisations.
    fn prepare(&mut self) {
        let block = |item: &'t Item| if let Item::Block { body, bare } = item { Some((body, *bare)) } else { None };
        match self.front.items().iter().find_map(block) {
            _ if self.preparations.is_empty() => {}
            Some((body, true)) => self.edits.insert(body.span.start, &self.preparations),
            Some((body, false)) => {
                self.edits.insert(body.span.start + "begin".len() as u32, &format!(" {}", self.preparations))
            }
            None => self.edits.insert(self.edits.text.len() as u32, &format!("\nbegin {} end.\n", self.preparations)),
        }
    }
}
