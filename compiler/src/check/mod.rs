//! From syntax trees to the typed program, with every diagnostic about names, types and concurrency.
//!
//! Declarations are resolved on first use, so their order does not matter. Routine bodies are checked from a queue,
//! and what needs the whole program (`effects`, `undefined`, `lints`) comes last.

mod assignments;
mod builtins;
mod by_use;
mod calls;
mod declarations;
mod effects;
mod expressions;
mod fold;
mod functions;
mod jumps;
mod lints;
mod messages;
mod modifications;
mod monitors;
mod places;
mod procedures;
mod processes;
mod queues;
mod reach;
mod rendezvous;
mod routines;
mod scope;
mod sections;
mod statements;
mod synchronisation;
mod tuples;
mod types;
mod undefined;

use std::collections::VecDeque;

use cobegin_grammar::ast;
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::dialect::Meanings;
use cobegin_grammar::format::Spellings;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::types::{Type, TypeId, UNKNOWN};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::{self, Expr, MonitorId, RoutineId, VariableId};
use crate::source::Sources;
pub use fold::Define;
use scope::{Entity, Scope, ScopeId};

/// What the command line says about the program's meaning.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub defines: Vec<(String, Define)>,
    pub signal: Option<Discipline>,
    pub weak_semaphores: bool,
    pub strict: bool,
    pub plain_comments: bool,
}

#[derive(Default)]
pub struct Checked {
    /// Fit to be lowered only if there are no errors.
    pub program: hir::Program,
    pub diagnostics: Vec<Diagnostic>,
    pub mentions: Vec<Mention>,
    pub spellings: Spellings,
    /// The procedures that `time --compare` could run.
    pub subjects: Vec<(String, RoutineId)>,
    /// Whether there is a main block or a process.
    pub runnable: bool,
}

/// A name in the source and what it stands for, for an editor.
pub struct Mention {
    pub span: Span,
    pub declaration: Span,
    pub meaning: Mentioned,
}

#[derive(Clone, Copy)]
pub enum Mentioned {
    Variable(VariableId),
    Routine(RoutineId),
    Constant(TypeId),
    Type(TypeId),
}

pub fn check(sources: &Sources, items: &[ast::Item], settings: &Settings) -> Checked {
    check_with(sources, items, settings, Meanings::default())
}

pub(crate) fn check_with(sources: &Sources, items: &[ast::Item], settings: &Settings, meanings: Meanings) -> Checked {
    // A variable with no type takes that of the messages and values that it gets, which only a first pass can tell.
    // Each further pass follows a type through one more variable that only hands it on.
    const CHECKED_BYTES: usize = 4 << 20;
    let bytes: usize = sources.files.iter().map(|file| file.text.len()).sum();
    let passes = (CHECKED_BYTES / bytes.max(1)).clamp(6, 100);
    let (mut checker, mut pass) = (Checker::new(sources, settings, meanings, FxHashMap::default()), 1);
    loop {
        let (known, inferred) = (checker.post.learned.clone(), checker.by_use.inferred.clone());
        checker.run(items);
        if checker.post.learned == known && checker.by_use.inferred == inferred || pass == passes {
            return checker.out;
        }
        let mut next = Checker::new(sources, settings, meanings, checker.post.learned);
        next.by_use.inferred = checker.by_use.inferred;
        (next.interned, next.out.program.types) = (checker.interned, checker.out.program.types);
        (checker, pass) = (next, pass + 1);
    }
}

struct Checker<'a> {
    sources: &'a Sources,
    settings: &'a Settings,
    meanings: Meanings,
    out: Checked,
    reported: FxHashSet<(Span, &'static str)>,
    interned: FxHashMap<Type, TypeId>,
    /// For each array and record type, how deep it is and how many fields it has in all.
    intricacy: FxHashMap<TypeId, (usize, usize)>,
    scopes: Vec<Scope>,
    entities: Vec<Entity<'a>>,
    /// How many declarations are being resolved, each for the one before.
    resolving: usize,
    /// How many expressions are being checked, each for the one before.
    depth: usize,
    /// The words in declarations that have syntax errors, which are not reported again as unknown.
    excused: FxHashSet<String>,
    /// The unknown names that are one slip from a declared one.
    slips: FxHashSet<Span>,
    by_use: by_use::ByUse,
    queue: VecDeque<routines::Unchecked<'a>>,
    here: Position,
    monitors: monitors::Monitors,
    families: processes::Families,
    effects: effects::Effects,
    guesses: undefined::Guesses,
    post: messages::Post,
    evidence: lints::Evidence,
    labels: jumps::Labels,
}

/// Where the checker stands in the program.
#[derive(Clone, Default)]
struct Position {
    scope: ScopeId,
    routine: RoutineId,
    monitor: Option<MonitorId>,
    /// Whether the expression must be known before the program runs.
    constant: bool,
    /// Whether diagnostics are dropped, during a second reading of an expression.
    quiet: bool,
    atomic: bool,
    in_loop: bool,
    /// Whether the expression is what a busy-wait or an `await` waits for.
    waiting: bool,
    /// Whether the innermost `if` or loop is an `if`, with no loop around it.
    under_if: bool,
    /// In a branch, the group under which it starts processes, and whether it does so without waiting.
    starting: Option<(hir::Group, bool)>,
    /// The name of the variable whose type is being resolved.
    declaring: Span,
}

impl<'a> Checker<'a> {
    fn new(sources: &'a Sources, settings: &'a Settings, meanings: Meanings, learned: FxHashMap<Span, TypeId>) -> Self {
        Checker {
            sources,
            settings,
            meanings,
            out: Checked::default(),
            reported: FxHashSet::default(),
            interned: FxHashMap::default(),
            intricacy: FxHashMap::default(),
            scopes: vec![Scope::default()],
            entities: Vec::new(),
            resolving: 0,
            depth: 0,
            excused: FxHashSet::default(),
            slips: FxHashSet::default(),
            by_use: by_use::ByUse::default(),
            queue: VecDeque::new(),
            here: Position::default(),
            monitors: monitors::Monitors::default(),
            families: processes::Families::default(),
            effects: effects::Effects::default(),
            guesses: undefined::Guesses::default(),
            post: messages::Post::knowing(learned),
            evidence: lints::Evidence::default(),
            labels: jumps::Labels::default(),
        }
    }

    fn run(&mut self, items: &'a [ast::Item]) {
        self.top_level(items);
        self.drain_queue();
        self.check_unused_classes();
        self.settle_effects();
        self.match_messages();
        self.match_ports();
        self.check_callees();
        self.settle_uses();
        self.settle_guesses();
        self.lint();
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.here.quiet && self.reported.insert((diagnostic.span, diagnostic.code)) {
            self.out.diagnostics.push(diagnostic);
        }
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    /// Reports an error, and gives an expression that draws no further one.
    fn failed(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.span;
        self.report(diagnostic);
        unknown(span)
    }

    /// Keeps a name from being reported again.
    fn excuse(&mut self, name: &ast::Name) {
        if !self.here.quiet {
            self.excused.insert(cobegin_grammar::names::fold(&name.text));
        }
    }

    /// Runs `action` from another position, and comes back.
    fn at<T>(&mut self, position: Position, action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, position);
        let result = action(self);
        self.here = outer;
        result
    }

    fn text(&self, span: Span) -> String {
        self.sources.excerpt(span)
    }

    fn ty(&self, id: TypeId) -> &Type {
        &self.out.program.types[id]
    }

    fn base(&self, id: TypeId) -> TypeId {
        self.out.program.types.base(id)
    }

    fn type_name(&self, id: TypeId) -> String {
        self.out.program.types.name(id)
    }

    fn variable(&mut self, id: VariableId) -> &mut hir::Variable {
        &mut self.out.program.variables[id]
    }

    fn routine(&mut self, id: RoutineId) -> &mut hir::Routine {
        &mut self.out.program.routines[id]
    }
}

fn unknown(span: Span) -> Expr {
    Expr::constant(1, UNKNOWN, span)
}

/// "1 argument" or "2 arguments".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
