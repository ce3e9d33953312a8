//! Declared processes, `cobegin`, `fork` and `join`. Each branch becomes a routine of its own.

use std::collections::BTreeMap;

use cobegin_grammar::ast::{self, ExprKind as Syntax, Item, Name, Operator};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::rules::family::HELD_GROUPS;
use cobegin_runtime::types::{INTEGER, Type, UNKNOWN};
use cobegin_runtime::{MAX_PROCESSES, Word};
use rustc_hash::FxHashMap;

use super::effects::{Effect, Usage};
use super::expressions::operation;
use super::scope::{Meaning, Source, Wanted};
use super::{Checker, Position, counted};
use crate::hir::{
    Argument, Block, Expr, ExprKind, Group, Home, Place, Process, ProcessId, RoutineId, RoutineKind, Statement,
    StatementKind,
};

#[derive(Default)]
pub struct Families {
    /// The last group given out.
    last: Group,
    /// The groups of `fork` and `join`, by folded name, and whether any `fork` uses each.
    named: FxHashMap<String, (Group, bool)>,
    joins: Vec<Name>,
    /// The names that each routine has forked so far, folded.
    forked: FxHashMap<RoutineId, BTreeMap<String, Name>>,
    /// How often each name has been given to a branch.
    branch_names: FxHashMap<String, usize>,
    pub starts: Vec<Started>,
}

/// One place that starts a routine as a process.
pub struct Started {
    pub by: RoutineId,
    pub routine: RoutineId,
    pub group: Group,
    /// Whether several may then live at once.
    pub several: bool,
    /// Whether it is a `fork`, and is handed a variable of a routine.
    forked: Option<bool>,
}

impl<'a> Checker<'a> {
    /// `Pi:` stands for two processes unless the program says what `n` is.
    pub(super) fn declare_template_size(&mut self, items: &[Item]) {
        let is_template = |item: &&Item| matches!(item, Item::Routine(it) if it.kind == ast::RoutineKind::Template);
        if let Some(Item::Routine(template)) =
            items.iter().find(is_template).filter(|_| self.peek("n", Wanted::Value).is_empty())
        {
            let name = Name { text: "n".into(), span: template.name.span };
            let value = self.defined(&name, false).unwrap_or(Expr::constant(2, INTEGER, name.span));
            self.declare(&name, Source::Given, Some(Meaning::Constant { value, whole: None }));
        }
    }

    pub(super) fn process_signature(&mut self, written: &'a ast::Routine, routine: RoutineId) -> Meaning {
        let (groups, parameters) = written.indices_and_parameters();
        let mut indices =
            Vec::from_iter((written.kind == ast::RoutineKind::Template).then(|| self.template_index(written)));
        for group in groups {
            let range = self.index_type(&group.ty, true);
            for name in &group.names {
                self.parameter(name, self.base(range), false);
                indices.push(range);
            }
        }
        let members =
            indices.iter().fold(1, |count: Word, &index| count.saturating_mul(self.out.program.types.count(index)));
        if members > MAX_PROCESSES as Word {
            self.error(
                "limit",
                written.name.span,
                format!("this declares {members} processes, more than the limit of {MAX_PROCESSES}"),
            );
        }
        self.parameters(parameters);
        if let Some(result) = &written.result {
            self.error("no-result", result.span, "a process has no result");
        }
        self.out.program.processes.push(Process { routine, indices, automatic: parameters.is_empty() });
        Meaning::Process(self.out.program.processes.len() - 1)
    }

    /// Declares the `i` of a template, and `j` as the next process unless it is declared.
    fn template_index(&mut self, written: &ast::Routine) -> cobegin_runtime::types::TypeId {
        let span = written.name.span;
        let name = |text: &str| Name { text: text.into(), span };
        let count = match self.peek("n", Wanted::Value).first().map(|&entity| self.resolve(entity)) {
            Some(Meaning::Constant { value, .. }) => self.convert(value, INTEGER).value().unwrap_or(2),
            _ => 2,
        };
        let index = self.parameter(&name("i"), INTEGER, false);
        let declares_other =
            |item: &Item| matches!(item, Item::Var(variables) if variables.names.iter().any(|it| it.text == "j"));
        if self.find_exactly("j", Wanted::Value).is_none() && !written.items.iter().any(declares_other) {
            let other = self.new_variable(&name("j"), INTEGER, Home::Local(self.here.routine));
            self.declare(&name("j"), Source::Counter, Some(Meaning::Variable(other)));
            let next = operation(
                Operator::Add,
                Expr::load(self.whole(index, span)),
                Expr::constant(1, INTEGER, span),
                INTEGER,
                span,
            );
            let value = operation(Operator::Mod, next, Expr::constant(count, INTEGER, span), INTEGER, span);
            let kind = StatementKind::Initialise(self.whole(other, span), value);
            self.routine(self.here.routine).prologue.push(Statement { kind, span });
        }
        self.range(0, count.saturating_sub(1))
    }

    /// The process that `P`, `P[2]` or `P(3)` names, with its indices as written.
    pub(super) fn process_named(&mut self, written: &'a ast::Expr) -> Option<(ProcessId, Vec<&'a ast::Expr>)> {
        let (name, indices) = indexed_name(written.as_call().0)?;
        if let Meaning::Process(process) = self.lookup(name, Wanted::Process)? {
            Some((process, indices))
        } else {
            None
        }
    }

    pub(super) fn names_a_process(&mut self, written: &ast::Expr) -> bool {
        let (callee, arguments) = written.as_call();
        let Some((name, _)) = indexed_name(callee) else { return false };
        let Some(&found) = self
            .peek(&name.text, Wanted::Callable)
            .first()
            .filter(|it| self.peek(&name.text, Wanted::Process).contains(it))
        else {
            return false;
        };
        let takes_them = self.can_take(found, arguments);
        let is_operation = arguments.first().is_some_and(|first| self.is_synchronising(first)) && !takes_them;
        // Outside a `cobegin`, `productor()` may be an activity of the process `Productor`.
        let is_loose = self.entities[found].name.text != name.text;
        !(self.builtin_called(name, arguments).is_some() && (is_operation || is_loose && !takes_them))
            && !(is_loose && self.here.starting.is_none())
    }

    pub(super) fn start_statement(&mut self, written: &'a ast::Expr, block: &mut Block) {
        let span = written.span;
        let Some((group, deferred)) = self.here.starting else {
            let error = Diagnostic::error("process-called", span, "a process cannot be called like a procedure");
            return self.report(
                error
                    .hint(format!("start it with `cobegin {} coend`, or leave it to start by itself", self.text(span))),
            );
        };
        block.extend(self.start(written, group, None).map(|kind| Statement { kind, span }));
        block.extend((!deferred).then_some(Statement { kind: StatementKind::Join(group), span }));
    }

    fn start(&mut self, written: &'a ast::Expr, group: Group, forked: Option<bool>) -> Option<StatementKind> {
        let (process, mut indices) = self.process_named(written)?;
        let Process { routine, indices: ranges, automatic } = &mut self.out.program.processes[process];
        *automatic = false;
        let (routine, ranges, mut arguments) = (*routine, ranges.clone(), written.as_call().1);
        if indices.is_empty() && self.routine(routine).parameters.len() == ranges.len() {
            indices.extend(std::mem::take(&mut arguments));
        }
        let indices =
            if indices.is_empty() { None } else { Some(self.process_indices(process, &indices, written.span)?) };
        let arguments = self.arguments(routine, ranges.len(), arguments, written.span)?;
        self.note_effect(Effect::Starts, written.span);
        self.routine(routine).is_held |= group >= HELD_GROUPS;
        let several = self.here.in_loop
            || indices.is_none() && ranges.iter().any(|&range| self.out.program.types.count(range) > 1);
        let forked = forked.map(|_| self.lends_a_local(&arguments));
        self.families.starts.push(Started { by: self.here.routine, routine, group, several, forked });
        Some(StatementKind::Start { process, indices, arguments, group })
    }

    pub(super) fn process_indices(
        &mut self,
        process: ProcessId,
        written: &[&'a ast::Expr],
        span: Span,
    ) -> Option<Vec<Expr>> {
        let Process { routine, indices: ranges, .. } = &self.out.program.processes[process];
        let (declared, ranges) = (&self.out.program.routines[*routine], ranges.clone());
        if ranges.len() != written.len() {
            let expected = if ranges.len() == 1 { "1 index".into() } else { counted(ranges.len(), "indice") };
            let message = format!("the process `{}` takes {expected}, not {}", declared.name, written.len());
            self.report(Diagnostic::error("argument-count", span, message).related(declared.span, "declared here"));
            return None;
        }
        let mut indices = Vec::new();
        for (written, range) in written.iter().zip(ranges) {
            let index = self.index(written, range);
            let (low, high) = self.out.program.types.bounds(range).unwrap_or((Word::MIN, Word::MAX));
            if index.ty != UNKNOWN && index.value().is_some_and(|value| !(low..=high).contains(&value)) {
                let message = format!("there is no such process: its index must lie in {}", self.type_name(range));
                self.error("process-index", index.span, message);
            }
            indices.push(index);
        }
        Some(indices)
    }

    fn lends_a_local(&self, arguments: &[Argument]) -> bool {
        arguments.iter().any(|it| matches!(it, Argument::Reference(place) if self.out.program.variables[place.variable].owner().is_some()))
    }

    fn new_group(&mut self) -> Group {
        self.families.last += 1;
        self.families.last
    }

    fn named_group(&mut self, name: &str, forked: bool) -> Group {
        let fresh = self.new_group();
        let entry = self.families.named.entry(fold(name)).or_insert((fresh, false));
        entry.1 |= forked;
        entry.0
    }

    /// A routine for a branch, named after its call if that is all it does.
    fn new_branch(&mut self, call: Option<Span>, span: Span) -> RoutineId {
        let text = call.map_or("branch".into(), |call| self.text(call).trim_end_matches("()").to_owned());
        let count = self.families.branch_names.entry(text.clone()).or_default();
        *count += 1;
        let name = match (call, *count) {
            (None, count) => format!("branch {count}"),
            (_, 1) => text,
            (_, count) => format!("{text}#{count}"),
        };
        let routine = self.new_routine(&name, span, RoutineKind::Branch);
        self.note_call(routine, span);
        routine
    }

    pub(super) fn cobegin(&mut self, branches: &'a [ast::Body], span: Span, block: &mut Block) {
        self.note_effect(Effect::Starts, span);
        let group = self.new_group();
        for branch in branches {
            let call = if let [ast::Statement { kind: ast::StatementKind::Call(call), .. }] = &branch.statements[..] {
                Some(call.span)
            } else {
                None
            };
            let routine = self.new_branch(call, branch.span);
            let position = Position { starting: Some((group, false)), ..self.inside(routine) };
            let mut body = self.at(position, |this| this.summarised(|this| this.labelled_body(branch)));
            let kind = if self.only_starts_processes(routine, &body) {
                // It takes no step, so the parent can do it, and no process stands between it and those started.
                body.pop();
                self.routine(routine).kind = RoutineKind::Procedure;
                let call = ExprKind::Call { routine, instance: None, arguments: Vec::new() };
                StatementKind::Evaluate(Expr { kind: call, ty: UNKNOWN, span: branch.span })
            } else {
                if let ([_], Some(span)) = (branches, counting_loop(branch, &body)) {
                    let warning = Diagnostic::warning(
                        "sequential-for",
                        self.sources.first_line(span),
                        "this `for` is one branch, so its turns run one after another",
                    );
                    self.report(
                        warning
                            .hint("to run them at once, count by ones with `to`, and make what it calls a `process`"),
                    );
                }
                self.families.starts.push(Started {
                    by: self.here.routine,
                    routine,
                    group,
                    several: false,
                    forked: None,
                });
                StatementKind::Spawn { routine, arguments: Vec::new(), group }
            };
            self.routine(routine).body = body;
            block.push(Statement { kind, span: branch.span });
        }
        block.push(self.coend(group, span));
    }

    /// Its statements run in this process, and those that they name start together at the end.
    pub(super) fn cobegin_in_order(&mut self, body: &'a ast::Body, span: Span, block: &mut Block) {
        self.note_effect(Effect::Starts, span);
        let group = HELD_GROUPS + self.new_group();
        let statements =
            self.body(body, |position| (position.starting, position.in_loop) = (Some((group, true)), false));
        if crate::hir::any_statement(&statements, &mut |it| {
            matches!(it, StatementKind::Return | StatementKind::Goto(_))
        }) {
            self.error(
                "bad-jump",
                self.sources.first_line(span),
                "no jump can be made here, or the processes might never start",
            );
        }
        block.extend(statements);
        block.push(self.coend(group, span));
    }

    /// One branch for each value, which it gets as its parameter.
    pub(super) fn cofor(&mut self, range: &'a ast::Counter, body: &'a ast::Body, span: Span, block: &mut Block) {
        self.note_effect(Effect::Starts, span);
        let (group, position) = (self.new_group(), self.nested());
        let counter = self.at(position, |this| this.counter(range, true));
        let callee = match &body.statements[..] {
            [ast::Statement { kind: ast::StatementKind::Call(call), .. }] => Some(call.as_call().0.span),
            [..] => None,
        };
        let routine = self.new_branch(callee, body.span);
        let position = Position { starting: Some((group, false)), ..self.inside(routine) };
        self.routine(routine).body = self.at(position, |this| {
            this.parameter(&range.variable, counter.variable.ty, false);
            this.summarised(|this| this.labelled_body(body))
        });
        self.routine(routine).is_indexed = true;
        self.families.starts.push(Started { by: self.here.routine, routine, group, several: true, forked: None });

        let arguments = vec![Argument::Value(Expr::load(counter.variable.clone()))];
        let spawn = Statement { kind: StatementKind::Spawn { routine, arguments, group }, span: body.span };
        block.push(Statement { kind: StatementKind::For(Box::new(counter), vec![spawn]), span });
        block.push(Statement { kind: StatementKind::Join(group), span });
    }

    /// The join at the last word of a statement.
    fn coend(&self, group: Group, span: Span) -> Statement {
        let closer = self
            .sources
            .slice(span)
            .rfind(|it: char| !it.is_alphabetic())
            .map_or(0, |at| self.sources.slice(span).ceil_char_boundary(at + 1));
        Statement { kind: StatementKind::Join(group), span: Span { start: span.start + closer as u32, ..span } }
    }

    fn only_starts_processes(&self, routine: RoutineId, body: &[Statement]) -> bool {
        let summary = &self.effects.routines[routine];
        let other = &mut |kind: &StatementKind| {
            !matches!(kind, StatementKind::Start { .. } | StatementKind::For(..) | StatementKind::If(..))
        };
        let takes_no_step = |&(variable, usage, _): &(usize, Usage, Span)| {
            // A counter that is lent must outlast the processes, so its branch has to stay and wait for them.
            let is_own = self.out.program.variables[variable].home == Home::Local(routine);
            is_own != (usage == Usage::Lend)
        };
        matches!(body, [starts @ .., Statement { kind: StatementKind::Join(_), .. }] if !crate::hir::any_statement(starts, other))
            && summary.calls.is_empty()
            && !summary.has(Effect::Changes)
            && summary.uses.iter().all(takes_no_step)
    }

    pub(super) fn fork(&mut self, target: &'a ast::Expr, span: Span) -> Option<StatementKind> {
        self.note_effect(Effect::Starts, span);
        self.out.program.forks = true;
        let name = self.forked_name(target);
        if self.label(&name.text).is_some() {
            self.routine(self.here.routine).forks_at_label = true;
            return self.jump_target(&name, true).map(|label| StatementKind::ForkAt(label, name.text));
        }
        let group = self.named_group(&name.text, true);
        self.families.forked.entry(self.here.routine).or_default().insert(fold(&name.text), name.clone());
        if self.at(Position { starting: Some((group, true)), ..self.here.clone() }, |this| this.names_a_process(target))
        {
            return self.start(target, group, Some(false));
        }
        // The parent works out the arguments, and the new process makes the call.
        let mut calls = Vec::new();
        self.call_statement(target, &mut calls);
        let mut call = calls.pop()?;
        let routine = self.new_branch(Some(target.span), target.span);
        let mut arguments = Vec::new();
        match &mut call.kind {
            StatementKind::Print { values, .. } => {
                values.iter_mut().for_each(|value| self.hand_over_value(routine, value, &mut arguments))
            }
            StatementKind::Evaluate(Expr {
                kind: ExprKind::Call { routine: callee, instance, arguments: given },
                ..
            }) => {
                self.effects.routines[routine].calls.push((*callee, span));
                instance.iter_mut().for_each(|place| self.hand_over_place(routine, place, &mut arguments));
                for argument in given {
                    match argument {
                        Argument::Value(value) => self.hand_over_value(routine, value, &mut arguments),
                        Argument::Reference(place) => self.hand_over_place(routine, place, &mut arguments),
                    }
                }
            }
            _ => self.error("wrong-kind", target.span, "`fork` starts a procedure, a process, an activity or a label"),
        }
        self.routine(routine).body = vec![call];
        let forked = Some(self.lends_a_local(&arguments));
        self.families.starts.push(Started {
            by: self.here.routine,
            routine,
            group,
            several: self.here.in_loop,
            forked,
        });
        Some(StatementKind::Spawn { routine, arguments, group })
    }

    fn hand_over_value(&mut self, branch: RoutineId, value: &mut Expr, arguments: &mut Vec<Argument>) {
        let parameter = self.branch_parameter(branch, value.ty, value.span, false);
        arguments.push(Argument::Value(std::mem::replace(value, Expr::load(parameter))));
    }

    fn hand_over_place(&mut self, branch: RoutineId, place: &mut Place, arguments: &mut Vec<Argument>) {
        let parameter = self.branch_parameter(branch, place.ty, place.span, true);
        arguments.push(Argument::Reference(std::mem::replace(place, parameter)));
    }

    fn branch_parameter(
        &mut self,
        branch: RoutineId,
        ty: cobegin_runtime::types::TypeId,
        span: Span,
        by_reference: bool,
    ) -> Place {
        let position = self.inside(branch);
        let parameter =
            self.at(position, |this| this.parameter(&Name { text: this.text(span), span }, ty, by_reference));
        self.whole(parameter, span)
    }

    /// What `fork` and `join` call the target: its text without arguments or indices.
    fn forked_name(&self, target: &ast::Expr) -> Name {
        let callee = target.as_call().0;
        indexed_name(callee).map_or(Name { text: self.text(callee.span), span: callee.span }, |(name, _)| name.clone())
    }

    pub(super) fn join(&mut self, target: &'a ast::Expr, span: Span) -> Option<StatementKind> {
        self.note_effect(Effect::Blocks, span);
        let name = self.forked_name(target);
        let is_counter = self.find_exactly(&name.text, Wanted::Callable).is_none()
            && self.type_of(target).is_some_and(|ty| self.base(ty) == INTEGER);
        if is_counter
            && (self.find_exactly(&name.text, Wanted::Value).is_some()
                || !self.families.named.contains_key(&fold(&name.text)))
        {
            self.evidence.quits.push((self.here.routine, span));
            let is_integer = |ty: &Type| matches!(ty, Type::Integer | Type::Range { .. });
            return self.place_of(target, Usage::Write, "an integer", is_integer).map(StatementKind::JoinCount);
        }
        if name.span != target.span && !matches!(&target.kind, Syntax::Call(_, arguments) if arguments.is_empty()) {
            let warning = Diagnostic::warning(
                "join-all",
                target.span,
                format!("this waits for every `{}` that this process forked", name.text),
            );
            self.report(warning.hint(format!("to say so, write `join {}`", name.text)));
        }
        let group = self.named_group(&name.text, false);
        self.families.joins.push(name);
        Some(StatementKind::Join(group))
    }

    /// A bare `join`, which has one meaning only if one name has been forked before it.
    pub(super) fn join_the_only_fork(&mut self, keyword: &Name, span: Span) -> Option<StatementKind> {
        let forked = self.families.forked.get(&self.here.routine).filter(|names| names.len() == 1);
        let name = forked.and_then(|names| names.values().next().cloned());
        let Some(name) = name.filter(|_| !self.routine(self.here.routine).forks_at_label) else {
            self.refuse_foreign_word(keyword);
            return None;
        };
        self.note_effect(Effect::Blocks, span);
        if span == keyword.span {
            self.out.spellings.insert(span, format!("join {}", name.text));
        }
        Some(StatementKind::Join(self.named_group(&name.text, false)))
    }

    /// Makes routines wait for the forks that share their variables, and refuses a `join` that nothing forks.
    pub(super) fn settle_forks(&mut self) {
        for started in &self.families.starts {
            if started
                .forked
                .is_some_and(|lends| lends || !self.out.program.routines[started.routine].captures.is_empty())
            {
                self.out.program.routines[started.by].forks.insert(started.group);
            }
        }
        for name in std::mem::take(&mut self.families.joins) {
            if !self.families.named[&fold(&name.text)].1 {
                let error = Diagnostic::error(
                    "join-without-fork",
                    name.span,
                    format!("nothing is forked under the name `{}`", name.text),
                );
                self.report(error.hint("`join` takes the name of what `fork` started, or a declared integer that counts the processes to come"));
            }
        }
    }
}

/// The name and the indices of `P[1, 2]`.
pub fn indexed_name(mut written: &ast::Expr) -> Option<(&Name, Vec<&ast::Expr>)> {
    let mut indices = Vec::new();
    while let Syntax::Index(array, index) = &written.kind {
        indices.insert(0, &**index);
        written = array;
    }
    Some((written.as_name()?, indices))
}

/// The loop that is all of a branch, if it is a `for`, or a first value and a `while`, as C's `for` is.
fn counting_loop(written: &ast::Body, checked: &[Statement]) -> Option<Span> {
    match checked {
        [Statement { kind: StatementKind::For(..), span }] => Some(*span),
        [_, Statement { kind: StatementKind::While(..), span }] if written.statements.len() == 2 => Some(*span),
        [..] => None,
    }
}
