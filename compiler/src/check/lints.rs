//! Warnings that need the whole program.

use std::collections::BTreeMap;

use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::vocabulary::Section;
use cobegin_runtime::Word;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::types::Type;
use cobegin_runtime::waits::list;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::builtins::{self, Builtin, Function};
use super::reach::Reach;
use super::types::VARIABLE_BYTES;
use crate::hir::{Group, Home, MAIN, RoutineId, RoutineKind, Statement, StatementKind, VariableId, any_statement};

/// What was seen while the bodies were checked.
#[derive(Default)]
pub struct Evidence {
    /// The variables that are given a first value, and whether it may be other than 0.
    pub given_value: FxHashMap<VariableId, bool>,
    /// The variables that serve as bounds.
    pub bounds: Vec<(VariableId, Span)>,
    pub stray_conditions: bool,
    /// On semaphores and conditions.
    pub waits: Vec<(VariableId, RoutineId, Span)>,
    pub signals: Vec<(VariableId, RoutineId)>,
    pub spins: Vec<(RoutineId, Span)>,
    /// The `for` loops whose variable is declared.
    pub loops: Vec<(VariableId, RoutineId, Span)>,
    pub section_numbers: FxHashMap<String, Word>,
    /// The capacity of each critical section, and where it is first given.
    pub capacities: FxHashMap<Word, (Word, Span)>,
    pub sections: Vec<(RoutineId, Span)>,
    /// Each `quit` and each `join` of a counter.
    pub quits: Vec<(RoutineId, Span)>,
    pub markers: Vec<Marker>,
}

/// A comment or an undefined name that is taken to mark a section.
pub struct Marker {
    pub section: Section,
    pub span: Span,
    pub is_comment: bool,
}

/// The processes that may run a routine.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Runners {
    /// One, which is started in this group.
    One(RoutineId, Group),
    /// More than one, though perhaps never at the same time.
    Successive,
    Concurrent,
}

impl Runners {
    fn with(self, other: Runners) -> Runners {
        match (self, other) {
            _ if self == other => self,
            (Runners::Concurrent, _) | (_, Runners::Concurrent) => Runners::Concurrent,
            (Runners::One(MAIN, _), _) | (_, Runners::One(MAIN, _)) => Runners::Successive,
            (Runners::One(_, first), Runners::One(_, second)) if first == second => Runners::Concurrent,
            _ => Runners::Successive,
        }
    }
}

impl Checker<'_> {
    pub(super) fn lint(&mut self) {
        let evidence = std::mem::take(&mut self.evidence);
        let mut found = self.broken_limits(&evidence);
        found.extend([true, false].into_iter().filter_map(|of_comments| self.marker_note(&evidence, of_comments)));
        if !self.out.diagnostics.iter().any(Diagnostic::is_error) {
            let runners = self.runners();
            found.extend(self.idle_objects(&evidence));
            found.extend(self.shared_counters(&evidence, &runners));
            found.extend(self.lonely_section(&evidence, &runners));
            let mut reach = Reach::of(&self.out.program, self.sources);
            found.extend(self.main_holds_up_processes(&evidence, reach.never_ends(MAIN)));
            let routines = 0..self.out.program.routines.len();
            let endless = Vec::from_iter(routines.filter(|&routine| reach.never_ends(routine).is_some()));
            found.append(&mut reach.warnings);
            endless.into_iter().for_each(|routine| self.routine(routine).never_ends = true);
            found.extend(self.idle_processes(&runners));
            found.extend(self.partial_quits(&evidence));
            (0..self.out.program.routines.len()).for_each(|routine| self.lint_routine(routine, &mut found));
        }
        found.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }

    fn broken_limits(&self, evidence: &Evidence) -> Vec<Diagnostic> {
        let program = &self.out.program;
        let changing =
            evidence.bounds.iter().filter(|bound| program.variables[bound.0].assigned).map(|&(variable, span)| {
                let message = format!(
                    "`{}` is a variable that changes, but a constant is needed here",
                    program.variables[variable].name
                );
                Diagnostic::error("not-constant", span, message).hint("declare the size with `const`")
            });
        let mut total: Word = 0;
        let too_much =
            program.variables.iter().filter(|it| matches!(it.home, Home::Global | Home::Hidden | Home::Local(_))).find(
                |it| {
                    total = total.saturating_add(program.types.size(it.ty));
                    total > VARIABLE_BYTES
                },
            );
        let message = format!("the variables take more than the limit of {} MB together", VARIABLE_BYTES >> 20);
        changing.chain(too_much.map(|variable| Diagnostic::error("limit", variable.span, message))).collect()
    }

    fn marker_note(&self, evidence: &Evidence, of_comments: bool) -> Option<Diagnostic> {
        let markers = || evidence.markers.iter().filter(|marker| marker.is_comment == of_comments);
        let (code, message, way_out) = match of_comments {
            true => ("section-comments", "comments are taken as section markers", "`--plain-comments` turns this off"),
            false => {
                ("section-names", "names are taken as section markers", "declare a procedure to use one otherwise")
            }
        };
        let mut note = Diagnostic::new(Severity::Note, code, markers().next()?.span, message);
        for (section, what) in [(Section::Critical, "critical"), (Section::Remainder, "remainder")] {
            let marked = markers().filter(|marker| marker.section == section);
            let lines: Vec<String> = marked.map(|marker| format!("line {}", self.sources.line(marker.span))).collect();
            if !lines.is_empty() {
                note = note.hint(format!("{what} section: {}", list(&lines)));
            }
        }
        Some(note.hint(way_out))
    }

    /// Semaphores without a value, and conditions without a signal.
    fn idle_objects(&self, evidence: &Evidence) -> Vec<Diagnostic> {
        let program = &self.out.program;
        let is_reference = |variable: VariableId| matches!(program.variables[variable].home, Home::Reference(_));
        let holds = |variable: VariableId, test: fn(&Type) -> bool| {
            program.types.contains(program.variables[variable].ty, &test)
        };
        let set_indirectly = evidence.given_value.keys().any(|&variable| is_reference(variable));
        let mut found = Vec::new();
        for (id, variable) in program.variables.iter().enumerate() {
            let given =
                evidence.given_value.contains_key(&id) || is_reference(id) || set_indirectly && variable.assigned;
            if !given
                && holds(id, |ty| matches!(ty, Type::Semaphore { .. }))
                && self.monitor_within(variable.ty).is_none()
            {
                let message = format!("the semaphore `{}` is never given a value, so it starts at 0", variable.name);
                found.push(
                    Diagnostic::warning("semaphore-without-value", variable.span, message)
                        .hint("write `:= 0` if that is meant, or `:= 1` for a lock"),
                );
            }
        }
        let mut signalled: FxHashSet<VariableId> = evidence.signals.iter().map(|signal| signal.0).collect();
        for &(variable, _, span) in &evidence.waits {
            let lent = program.variables[variable].assigned || is_reference(variable);
            if !lent && holds(variable, |ty| *ty == Type::Condition) && signalled.insert(variable) {
                let message = format!(
                    "nothing signals `{}`, so a process that waits here waits for ever",
                    program.variables[variable].name
                );
                found.push(
                    Diagnostic::warning("never-signalled", span, message)
                        .hint("signal it where what it waits for becomes true"),
                );
            }
        }
        found
    }

    fn runners(&self) -> Vec<Option<Runners>> {
        let program = &self.out.program;
        let mut started = vec![Vec::new(); program.routines.len()];
        self.families.starts.iter().for_each(|start| started[start.by].push(start));
        let mut pending = vec![(MAIN, Runners::One(MAIN, 0))];
        for process in program.processes.iter().filter(|process| process.automatic) {
            let several = process.indices.iter().any(|&index| program.types.count(index) > 1);
            pending
                .push((process.routine, if several { Runners::Concurrent } else { Runners::One(process.routine, 0) }));
        }
        // A process that is started from two places.
        let mut seen = FxHashSet::default();
        pending.extend(
            self.families
                .starts
                .iter()
                .filter(|it| !seen.insert((it.routine, it.group)))
                .map(|it| (it.routine, Runners::Concurrent)),
        );
        let mut runners: Vec<Option<Runners>> = vec![None; program.routines.len()];
        while let Some((routine, more)) = pending.pop() {
            let more = if program.routines[routine].forks_at_label { Runners::Concurrent } else { more };
            let all = runners[routine].map_or(more, |known| known.with(more));
            if runners[routine].replace(all) == Some(all) {
                continue;
            }
            let called = self.effects.routines[routine]
                .calls
                .iter()
                .filter(|call| program.routines[call.0].kind == RoutineKind::Procedure);
            pending.extend(called.map(|call| (call.0, all)));
            for start in &started[routine] {
                let several = start.several || all == Runners::Concurrent;
                pending.push((
                    start.routine,
                    if several { Runners::Concurrent } else { Runners::One(start.routine, start.group) },
                ));
            }
        }
        runners
    }

    fn shared_counters(&self, evidence: &Evidence, runners: &[Option<Runners>]) -> Vec<Diagnostic> {
        let program = &self.out.program;
        let groups: FxHashMap<RoutineId, Group> =
            self.families.starts.iter().map(|start| (start.routine, start.group)).collect();
        let mut users: BTreeMap<VariableId, (Runners, Span)> = BTreeMap::new();
        for &(variable, routine, span) in evidence.loops.iter().filter(|it| program.routines[it.1].monitor.is_none()) {
            let found = match program.variables[variable].home {
                Home::Global => runners[routine],
                Home::Local(owner) if owner != routine => {
                    groups.get(&routine).map(|&group| Runners::One(routine, group))
                }
                _ => None,
            };
            if let Some(found) = found.filter(|found| !matches!(found, Runners::One(MAIN, _))) {
                users.entry(variable).and_modify(|known| known.0 = known.0.with(found)).or_insert((found, span));
            }
        }
        let shared = users.into_iter().filter(|(_, (runners, _))| *runners == Runners::Concurrent);
        let warn = |(variable, (_, span)): (VariableId, (Runners, Span))| {
            let variable = &program.variables[variable];
            Diagnostic::warning(
                "shared-counter",
                span,
                format!("several processes count their loops with the one variable `{}`", variable.name),
            )
            .related(variable.span, "declared here, so they share it")
            .hint("remove the declaration: an undeclared `for` variable is private")
        };
        shared.map(warn).collect()
    }

    fn lonely_section(&self, evidence: &Evidence, runners: &[Option<Runners>]) -> Option<Diagnostic> {
        let all = evidence.sections.iter().filter_map(|section| runners[section.0]).reduce(Runners::with)?;
        matches!(all, Runners::One(..)).then(|| {
            Diagnostic::warning(
                "lonely-section",
                evidence.sections[0].1,
                "only one process has a critical section, so mutual exclusion cannot fail",
            )
            .hint("mark the other processes' with `critical_section` too")
        })
    }

    fn partial_quits(&self, evidence: &Evidence) -> Vec<Diagnostic> {
        let warn = |&(routine, span): &(RoutineId, Span)| {
            let routine = Some(&self.out.program.routines[routine])
                .filter(|it| it.kind == RoutineKind::Procedure && !it.forks_at_label)?;
            let warning = Diagnostic::warning(
                "partial-quit",
                span,
                format!("this leaves only `{}`, and its caller goes on", routine.name),
            );
            Some(warning.hint("to end the process, do it in the routine that forks, or in the process's own body"))
        };
        evidence.quits.iter().filter_map(warn).collect()
    }

    fn idle_processes(&self, runners: &[Option<Runners>]) -> Vec<Diagnostic> {
        let program = &self.out.program;
        let starters: FxHashMap<RoutineId, RoutineId> =
            self.families.starts.iter().map(|it| (it.routine, it.by)).collect();
        let is_idle = |process: &&crate::hir::Process| {
            // Without a main block, `time --compare` or another file may call what starts it.
            let may_start_later = starters.contains_key(&process.routine) && runners.iter().flatten().count() == 1;
            !process.automatic && runners[process.routine].is_none() && !may_start_later
        };
        let warn = |process: &crate::hir::Process| {
            let crate::hir::Routine { name, span, .. } = &program.routines[process.routine];
            let warning = |message: String| Diagnostic::warning("never-started", *span, message);
            match starters.get(&process.routine) {
                Some(&starter) => warning(format!("`{name}` never starts")).related(
                    self.sources.first_line(program.routines[starter].span),
                    "only this starts it, and nothing runs this",
                ),
                None => {
                    warning(format!("`{name}` has parameters, so it does not start by itself, and nothing starts it"))
                        .hint(format!("start it in a `cobegin`, or declare an array: `process {name}[i : 1..n]`"))
                }
            }
        };
        program.processes.iter().filter(is_idle).map(warn).collect()
    }

    fn main_holds_up_processes(&self, evidence: &Evidence, endless: Option<Span>) -> Option<Diagnostic> {
        let program = &self.out.program;
        let late = program.processes.iter().find(|process| process.automatic)?;
        let early = self.effects.reachable(self.families.starts.iter().map(|start| start.routine).chain([MAIN]));
        let is_early = |routine: &RoutineId| early.contains(routine);
        let signalled = |early: bool| {
            evidence.signals.iter().filter(|it| is_early(&it.1) == early).map(|it| it.0).collect::<FxHashSet<_>>()
        };
        let (signalled_early, signalled_late) = (signalled(true), signalled(false));
        let on_semaphore = evidence.waits.iter().find(|(variable, routine, _)| {
            let starts_closed =
                evidence.given_value.get(variable) != Some(&true) && program.variables[*variable].home == Home::Global;
            is_early(routine)
                && starts_closed
                && signalled_late.contains(variable)
                && !signalled_early.contains(variable)
        });
        let on_message = self
            .post
            .ends
            .iter()
            .find(|end| end.waits && is_early(&end.routine) && program.processes[end.peer].automatic);
        let alone = self.families.starts.is_empty() && !program.routines[MAIN].forks_at_label;
        let spinning = evidence.spins.iter().find(|spin| alone && spin.0 == MAIN);
        let waits = on_semaphore.map(|it| it.2).or(on_message.map(|end| end.span)).or(spinning.map(|it| it.1));
        let (span, problem) = match waits {
            Some(span) => (span, "waits here for a process that has not started"),
            None => (self.sources.first_line(endless?), "never ends"),
        };
        let process = &program.routines[late.routine];
        Some(
            Diagnostic::warning("main-holds-up-processes", span, format!("the main block {problem}"))
                .related(process.span, "this starts only when the main block has ended")
                .hint(format!("make the main block a process, or start `{}` in a `cobegin`", process.name)),
        )
    }

    fn lint_routine(&self, id: RoutineId, found: &mut Vec<Diagnostic>) {
        let program = &self.out.program;
        let routine = &program.routines[id];
        if routine.result.is_some_and(|result| !program.variables[result].assigned) {
            let warning =
                Diagnostic::warning("no-result", routine.span, format!("`{}` never sets its result", routine.name));
            found.push(warning.hint("write `result := ...` or `return ...`"));
        }
        let is_test_and_set = routine.result.is_some()
            && matches!(builtins::named(&routine.name), Some((Builtin::Function(Function::TestAndSet), _)));
        if is_test_and_set
            && routine.monitor.is_none()
            && !any_statement(&routine.body, &mut |it| matches!(it, StatementKind::Atomic { .. }))
        {
            let warning = Diagnostic::warning(
                "own-test-and-set",
                routine.span,
                format!("this `{}` is not indivisible", routine.name),
            );
            found.push(warning.hint("put its body in `< >`, or remove it to use the built-in one"));
        }
        if routine.monitor.is_some_and(|monitor| program.monitors[monitor].discipline == Discipline::Exit) {
            self.code_after_signals(&routine.body, None, found);
        }
    }

    /// `next` is what runs after the block.
    fn code_after_signals(&self, block: &[Statement], next: Option<Span>, found: &mut Vec<Diagnostic>) {
        for (position, statement) in block.iter().enumerate() {
            let next = match block.get(position + 1) {
                Some(Statement { kind: StatementKind::Return, .. }) => None,
                following => following.map(|it| it.span).or(next),
            };
            match (&statement.kind, next) {
                (StatementKind::Signal { .. } | StatementKind::SignalAny(_), Some(next)) => found.push(
                    Diagnostic::warning(
                        "code-after-signal",
                        self.sources.first_line(next),
                        "under signal and exit (SS), this does not run after the signal",
                    )
                    .related(statement.span, "the process leaves the monitor here")
                    .hint("make the signal the last thing that the procedure does"),
                ),
                (StatementKind::While(..) | StatementKind::Repeat(..) | StatementKind::For(..), _) => {
                    statement
                        .blocks()
                        .into_iter()
                        .for_each(|body| self.code_after_signals(body, Some(statement.span), found));
                }
                _ => statement.blocks().into_iter().for_each(|inner| self.code_after_signals(inner, next, found)),
            }
        }
    }
}
