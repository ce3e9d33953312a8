//! What the command line adds to a program, beyond the [settings](crate::check::Settings) of the checker.

use cobegin_grammar::Options;
use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::dialect::{Dialect, File};
use cobegin_grammar::names::fold;
use cobegin_runtime::types::Type;
use cobegin_runtime::waits::list;

use crate::clients::Client;
use crate::hir::{self, Expr, ExprKind, RoutineId, RoutineKind, Statement, StatementKind};
use crate::source::{SourceFile, Sources};

#[derive(Clone, Default)]
pub struct Asked {
    /// Picks one program, from 1, of each file that holds several.
    pub block: Option<usize>,
    /// Without one, the files tell.
    pub dialect: Option<Dialect>,
    /// Whether `--semaphores fifo` overrides a signal to any waiter, and a weak wait.
    pub keeps_queues: bool,
    pub servers: Vec<String>,
    /// Procedures of monitors, as `M.p` or `p`.
    pub in_order: Vec<String>,
    pub clients: Vec<Client>,
    /// Under `grade`, the file of the answer.
    pub answer: Option<u32>,
}

impl Asked {
    /// The files, as a dialect takes them. The comments of an answer never assert anything.
    pub fn files<'s>(&self, sources: &'s Sources, plain_comments: bool) -> Vec<File<'s>> {
        let written = |(file, number): (&'s SourceFile, u32)| {
            let plain_comments = plain_comments || self.answer == Some(number);
            let options = Options { markdown: file.is_markdown(), plain_comments };
            File { name: &file.name, text: &file.text, options, block: self.block }
        };
        sources.files.iter().zip(0..).map(written).collect()
    }

    /// An answer has no say in it, or it could change what its exercise means.
    pub fn dialect_of(&self, sources: &Sources) -> Dialect {
        let files = self.files(sources, true);
        Dialect::of(&files[..self.answer.map_or(files.len(), |answer| answer as usize)], self.dialect)
    }

    pub fn second_opinion(&self, dialect: Dialect, files: &[File]) -> Option<Diagnostic> {
        let is_guessed = dialect == Dialect::Course && self.dialect.is_none();
        files.iter().filter(|_| is_guessed).find_map(|&file| Dialect::second_opinion(file))
    }

    /// A misspelt call in a client would leave the monitor untried, and what follows a server can run after all.
    pub fn adjust(&self, diagnostics: &mut Vec<Diagnostic>, last_file: u32) {
        diagnostics.retain(|diagnostic| diagnostic.code != "never-runs" || self.servers.is_empty());
        for diagnostic in diagnostics.iter_mut().filter(|it| it.code == "near-miss" && it.span.file == last_file) {
            if !self.clients.is_empty() {
                diagnostic.severity = Severity::Error;
                diagnostic.message.truncate(diagnostic.message.find(", so").unwrap_or(usize::MAX));
            }
        }
    }

    /// Marks the routines that it names, and gives an error for each name that fits none.
    pub fn apply(&self, program: &mut hir::Program) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        program.answer = self.answer;
        program.keeps_queues = self.keeps_queues && program.ignores_order();
        for name in &self.servers {
            let found = started_as(program, name);
            found.iter().for_each(|&routine| program.routines[routine].is_server = true);
            if found.is_empty() {
                let declared = program.processes.iter().map(|process| program.routines[process.routine].name.clone());
                errors.push(refusal(format!("`--server {name}` names no process"), declared.collect()));
            }
        }
        for name in &self.in_order {
            let is_named = |(_, full): &&(RoutineId, String)| {
                fold(full) == fold(name) || full.split_once('.').is_some_and(|(_, own)| fold(own) == fold(name))
            };
            let all = monitor_procedures(program);
            let found = Vec::from_iter(all.iter().filter(is_named));
            found.iter().for_each(|(routine, _)| program.routines[*routine].in_order = true);
            if found.is_empty() {
                let message = format!("`--in-order {name}` names no procedure of a monitor");
                errors.push(refusal(message, all.into_iter().map(|(_, full)| full).collect()));
            }
        }
        errors
    }
}

fn refusal(message: String, possible: Vec<String>) -> Diagnostic {
    let error = Diagnostic::error("unknown-name", Span::default(), message);
    let possible = Vec::from_iter(possible.iter().map(|name| format!("`{name}`")));
    if possible.is_empty() { error } else { error.hint(format!("the program has {}", list(&possible))) }
}

/// The process of that name, or the branches that end in a call of that procedure.
fn started_as(program: &hir::Program, name: &str) -> Vec<RoutineId> {
    let is_named = |routine: &hir::Routine| fold(&routine.name) == fold(name);
    let is_it = |routine: &hir::Routine| match (routine.kind, routine.body.last()) {
        (RoutineKind::Process, _) => is_named(routine),
        (
            RoutineKind::Branch,
            Some(Statement {
                kind: StatementKind::Evaluate(Expr { kind: ExprKind::Call { routine, .. }, .. }), ..
            }),
        ) => is_named(&program.routines[*routine]),
        (RoutineKind::Branch | RoutineKind::Procedure, _) => false,
    };
    (1..program.routines.len()).filter(|&id| is_it(&program.routines[id])).collect()
}

/// Each with its name, as in `M.p`. That of a class comes under each instance, and then under the class.
pub fn monitor_procedures(program: &hir::Program) -> Vec<(RoutineId, String)> {
    let mut found = Vec::new();
    for (id, routine) in program.routines.iter().enumerate() {
        let Some(number) = routine.monitor else { continue };
        let monitor = &program.monitors[number];
        if id == monitor.initialise || Some(id) == monitor.invariants {
            continue;
        }
        let is_instance = |variable: &&hir::Variable| {
            let is_of_it =
                matches!(program.types[variable.ty], Type::Monitor { number: own, .. } if own as usize == number);
            is_of_it && variable.home == hir::Home::Global && variable.name != monitor.name
        };
        let owners = program.variables.iter().filter(is_instance).map(|it| &it.name).chain([&monitor.name]);
        found.extend(owners.map(|owner| (id, format!("{owner}.{}", routine.name))));
    }
    found
}
