//! Makes the procedures of a monitor enter it, leave it, wait and signal by the construction.
//!
//! Most do so in their own bodies. One that the monitor calls too, or that computes before its first statement, keeps
//! its body under another name, and a new procedure enters and calls that.

use std::collections::BTreeMap;

use cobegin_grammar::ast::{self, Item, Node, StatementKind as Syntax};
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::rules::monitor::Discipline;
use rustc_hash::FxHashSet;

use super::construction::Protocol;
use super::translate::Translation;
use crate::hir::{self, ExprKind, MonitorId, RoutineId, StatementKind};

pub struct Procedures<'p, 't> {
    all: &'p mut Translation<'t>,
    program: &'t hir::Program,
    monitor: &'t ast::Monitor,
    id: MonitorId,
    protocol: Protocol,
    /// Whether a signal leaves the monitor.
    exits: bool,
    /// The name of the parameter that then tells a caller so.
    left: String,
    /// The statements that are all of a body.
    lone: FxHashSet<Span>,
}

impl<'p, 't> Procedures<'p, 't> {
    pub fn new(all: &'p mut Translation<'t>, monitor: &'t ast::Monitor, id: MonitorId, protocol: Protocol) -> Self {
        let (program, mut lone) = (&all.front.checked.program, FxHashSet::default());
        for item in &monitor.items {
            Node::Item(item).walk(&mut |node| {
                if let Node::Body(ast::Body { statements, .. }) = node
                    && let [only] = &statements[..]
                {
                    lone.insert(only.span);
                }
            });
        }
        let (exits, left) = (program.monitors[id].discipline == Discipline::Exit, all.names.fresh("has_left"));
        Procedures { all, program, monitor, id, protocol, exits, left, lone }
    }

    /// `names` are those that the monitor's declarations now have.
    pub fn translate(mut self, names: &BTreeMap<Span, String>) {
        let mut entries = FxHashSet::default();
        for written in routines(&self.monitor.items) {
            let id = self.routine_id(written);
            let is_called = |from_outside: bool| self.calls_of(id).any(|(_, enters)| enters == from_outside);
            let is_entry = is_called(true) || !is_called(false);
            if is_entry && !is_called(false) && self.can_enter_by_itself(written, id) {
                entries.insert(id);
            } else if is_entry {
                self.wrap(written, id, &names[&written.name.span]);
            }
        }

        let mut pending = Vec::from_iter(routines(&self.monitor.items));
        while let Some(written) = pending.pop() {
            pending.extend(routines(&written.items));
            let id = self.routine_id(written);
            self.operations(id, entries.contains(&id));
            if entries.contains(&id) {
                self.enter_and_leave(written, id);
            } else if self.tells_of_leaving(id) {
                let separator = if written.parameters.is_empty() { "" } else { "; " };
                let end = written.parameters.last().map_or(written.name.span.end + 1, |group| group.ty.span.end);
                self.all.edits.insert(end, &format!("{separator}var {} : boolean", self.left));
            }
        }
    }

    fn routine_id(&self, written: &ast::Routine) -> RoutineId {
        self.program
            .routines
            .iter()
            .position(|it| it.span == written.name.span)
            .expect("the checker has seen each routine")
    }

    /// The place of each call, and whether it enters the monitor.
    fn calls_of(&self, id: RoutineId) -> impl Iterator<Item = (Span, bool)> + use<'t> {
        self.program.routines.iter().flat_map(hir::Routine::expressions).filter_map(move |expr| match &expr.kind {
            ExprKind::Call { routine, instance, .. } if *routine == id => Some((expr.span, instance.is_some())),
            _ => None,
        })
    }

    fn tells_of_leaving(&self, id: RoutineId) -> bool {
        self.exits && self.program.routines[id].signals && self.program.routines[id].monitor == Some(self.id)
    }

    fn can_enter_by_itself(&self, written: &ast::Routine, id: RoutineId) -> bool {
        let routine = &self.program.routines[id];
        let mut returns = FxHashSet::default();
        written.body.walk(&mut |it| returns.extend(matches!(it.kind, Syntax::Return(_)).then_some(it.span)));
        let leaves_otherwise =
            routine.statements().any(|it| matches!(it.kind, StatementKind::Return) && !returns.contains(&it.span));
        let may_be_left_in_a_call = routine.expressions().any(
            |it| matches!(it.kind, ExprKind::Call { routine, instance: None, .. } if self.tells_of_leaving(routine)),
        );
        let hides_result =
            written.items.iter().flat_map(Item::names).any(|name| name.text.eq_ignore_ascii_case("result"));
        let computes_first = routine
            .prologue
            .iter()
            .any(|it| !matches!(&it.kind, StatementKind::Initialise(_, value) if value.is_literal()));
        !leaves_otherwise && !may_be_left_in_a_call && !hides_result && !computes_first
    }

    /// Gives a routine another name, and its own to a new one that enters the monitor and calls it.
    fn wrap(&mut self, written: &ast::Routine, id: RoutineId, name: &str) {
        let last = written.result.as_ref().or(written.parameters.last().map(|group| &group.ty));
        let header_end = self.all.edits.past_semicolon(last.map_or(written.name.span, |ty| ty.span).end);
        let signature = self.all.edits.applied(written.name.span.end as usize..header_end);
        let (inner, monitor) = (self.all.names.fresh(&format!("{name}_inside")), self.monitor.span);
        self.all.respell(written.name.span, &inner, |place| monitor.range().contains(&(place.start as usize)));

        let (Protocol { enter, leave, .. }, left) = (&self.protocol, &self.left);
        let tells = self.tells_of_leaving(id);
        let given = written.parameters.iter().flat_map(|group| &group.names).map(|name| &*name.text);
        let arguments = Vec::from_iter(given.chain(tells.then_some(&**left))).join(", ");
        let (keyword, result) =
            if written.kind == ast::RoutineKind::Function { ("function", "result := ") } else { ("procedure", "") };
        let (flag, unless) = match tells {
            true => (format!("var {left} : boolean;\n"), format!("if not {left} then ")),
            false => Default::default(),
        };
        let body = format!("begin {enter}(); {result}{inner}({arguments}); {unless}{leave}() end");
        self.all.edits.insert(written.body.span.end, &format!("\n{keyword} {name}{signature}\n{flag}{body}\n"));
    }

    fn enter_and_leave(&mut self, written: &ast::Routine, id: RoutineId) {
        let (body, leave) = (&written.body, self.protocol.leave.clone());
        self.all.edits.insert(body.span.start + "begin".len() as u32, &format!(" {}();", self.protocol.enter));
        let last = body.statements.last().map(|statement| statement.span);
        body.walk(&mut |statement| {
            let Syntax::Return(value) = &statement.kind else { return };
            let (span, is_last) = (statement.span, Some(statement.span) == last);
            let [opener, closer] = self.brackets(span, is_last);
            let keyword = span.start as usize..span.start as usize + "return".len();
            self.all.edits.replace(keyword, format!("{opener}{}", if value.is_some() { "result :=" } else { "null" }));
            self.all
                .edits
                .insert(span.end, &if is_last { String::new() } else { format!("; {leave}(); return{closer}") });
        });

        let last_checked = self.program.routines[id].body.last();
        if !(self.exits && last_checked.is_some_and(|it| matches!(it.kind, StatementKind::Signal { .. }))) {
            self.all.edits.insert(body.span.end - "end".len() as u32, &format!("{leave}();\n"));
        }
    }

    /// What must stand around a statement that becomes several.
    fn brackets(&self, statement: Span, is_last: bool) -> [&'static str; 2] {
        if self.lone.contains(&statement) && !is_last { ["begin ", " end"] } else { ["", ""] }
    }

    /// The waits and the signals of a routine, and its calls of those that may leave the monitor.
    fn operations(&mut self, id: RoutineId, is_entry: bool) {
        let routine = &self.program.routines[id];
        for statement in routine.statements() {
            let (span, is_last) =
                (statement.span, routine.body.last().is_some_and(|last| std::ptr::eq(last, statement)));
            let [opener, closer] = self.brackets(span, false);
            let (call, condition, then) = match &statement.kind {
                StatementKind::Wait { condition, .. } => (&self.protocol.wait, condition, String::new()),
                StatementKind::Signal { condition, all } => {
                    let call = self.protocol.signal_all.as_ref().filter(|_| *all).unwrap_or(&self.protocol.signal);
                    let tell = if self.exits && !is_entry { format!("; {} := true", self.left) } else { String::new() };
                    (call, condition, tell + if self.exits && !is_last { "; return" } else { "" })
                }
                StatementKind::Evaluate(hir::Expr {
                    kind: ExprKind::Call { routine, instance: None, arguments },
                    ..
                }) if self.tells_of_leaving(*routine) => {
                    self.pass_flag(span, arguments.is_empty(), [opener, closer]);
                    continue;
                }
                _ => continue,
            };
            let [opener, closer] = if then.is_empty() { ["", ""] } else { [opener, closer] };
            self.all.edits.insert(span.start, &format!("{opener}{call}("));
            self.all.edits.replace(condition.span.end as usize..span.end as usize, format!("){then}{closer}"));
        }
    }

    fn pass_flag(&mut self, call: Span, is_first: bool, [opener, closer]: [&str; 2]) {
        let (left, end) = (&self.left, call.end as usize);
        let rest = format!("{left}); if {left} then return{closer}");
        self.all.edits.insert(call.start, opener);
        match self.all.edits.text[..end].ends_with(')') {
            true => self.all.edits.replace(end - 1..end, format!("{}{rest}", if is_first { "" } else { ", " })),
            false => self.all.edits.insert(call.end, &format!("({rest}")),
        }
    }
}

fn routines(items: &[Item]) -> impl Iterator<Item = &ast::Routine> {
    items.iter().filter_map(|item| if let Item::Routine(routine) = item { Some(routine) } else { None })
}
