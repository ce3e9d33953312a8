//! What a program uses without defining: activities, functions, types and constants.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::names::fold;
use cobegin_grammar::vocabulary;
use cobegin_runtime::Word;
use cobegin_runtime::manifest::Piece;
use cobegin_runtime::types::{CHAR, INTEGER, STRING, Type, TypeId, UNKNOWN};
use cobegin_runtime::waits::list;
use rustc_hash::FxHashMap;

use super::builtins::{self, Builtin, Operation};
use super::effects::Effect;
use super::scope::Wanted;
use super::{Checker, unknown};
use crate::hir::{Expr, ExprKind, Home, Statement, StatementKind, Undefined, VariableId};

/// Names shorter than this are too often one slip from another by chance.
const NEAR_MISS_LETTERS: usize = 5;

#[derive(Default)]
pub struct Guesses {
    /// Gives the constant arrays and records their values.
    pub tables: Vec<Statement>,
    pub used_defines: BTreeSet<String>,
    /// What each name was taken as, and where first.
    taken: BTreeMap<(&'static str, String), Span>,
    missing: BTreeMap<String, (Span, Option<String>)>,
    counters: FxHashMap<String, VariableId>,
    /// What each variable receives unchanged.
    copies: FxHashMap<VariableId, Vec<Origin>>,
    bounded: Vec<(Origin, (Word, Word))>,
    would_be_semaphores: BTreeMap<VariableId, Operated>,
    /// The names that are the one argument of such an activity.
    operands: BTreeSet<String>,
}

/// The activities on one global that are named like operations on a semaphore.
#[derive(Default)]
struct Operated {
    first_wait: Option<Name>,
    is_signalled: bool,
}

/// Where a value comes from unchanged.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Variable(VariableId),
    Undefined(usize),
}

impl<'a> Checker<'a> {
    pub(super) fn note_guess(&mut self, name: &Name, taken_as: &'static str, near: Option<String>) {
        if self.here.quiet {
            return;
        }
        let near = near.filter(|_| self.settings.strict || name.text.chars().count() >= NEAR_MISS_LETTERS);
        let suggest = |diagnostic: Diagnostic, near: String| {
            diagnostic.hint(format!("did you mean `{near}`?")).fix(name.span, near)
        };
        if self.settings.strict {
            let error = Diagnostic::error("undefined", name.span, format!("`{}` is not defined", name.text));
            let error = error.hint(format!("without `--strict` it is taken as {taken_as}"));
            return self.report(near.into_iter().fold(error, suggest));
        }
        if let Some(near) = near {
            let message = format!("`{}` is not defined, so it is taken as {taken_as}", name.text);
            self.report(suggest(Diagnostic::warning("near-miss", name.span, message), near));
        }
        let first = self.guesses.taken.entry((taken_as, name.text.clone())).or_insert(name.span);
        *first = name.span.min(*first);
    }

    pub(super) fn missing_constant(&mut self, name: &Name) -> Expr {
        if !self.here.quiet && !self.guesses.missing.contains_key(&name.text) {
            let near = self.nearly(&name.text, Wanted::Value);
            self.guesses.missing.insert(name.text.clone(), (name.span, near));
        }
        unknown(name.span)
    }

    /// Notes an undefined call and checks its arguments, of which none may be a semaphore or a condition.
    fn undefined_call(
        &mut self,
        name: &Name,
        arguments: &'a [ast::Expr],
        taken_as: &'static str,
        span: Span,
    ) -> Vec<Expr> {
        // `Produce()` is no slip for the process `Producer`, except where a process could be started.
        let fits = |near: &String| self.here.starting.is_some() || self.find_exactly(near, Wanted::Process).is_none();
        let near = self
            .nearly(&name.text, Wanted::Callable)
            .filter(fits)
            .or_else(|| vocabulary::nearly_a_routine(&name.text).map(String::from));
        let near = near.or_else(|| self.nearly_in_a_monitor(name));
        for argument in arguments {
            let Some(ty) = self.type_of(argument).filter(|&ty| !self.out.program.types.is_data(ty)) else { continue };
            let message = format!(
                "`{}` is not defined, so it cannot work on the {} `{}`",
                name.text,
                self.type_name(ty),
                self.text(argument.span)
            );
            let error = Diagnostic::error("unknown-name", name.span, message);
            self.report(match (near, self.ty(ty)) {
                (Some(near), _) => error.hint(format!("did you mean `{near}`?")).fix(name.span, near),
                (None, Type::Semaphore { .. }) => {
                    error.hint("a semaphore's operations are `sem_wait` and `sem_signal`")
                }
                (None, Type::Condition) => error.hint("a condition's operations are `c.wait()` and `c.signal()`"),
                (None, _) => error,
            });
            return Vec::new();
        }
        self.note_guess(name, taken_as, near);
        self.note_effect(Effect::Changes, span);
        arguments.iter().map(|argument| self.expression(argument, None)).collect()
    }

    /// A call of a name that nothing defines. It is an activity, unless the name says otherwise.
    pub(super) fn undefined_statement(
        &mut self,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Option<StatementKind> {
        if vocabulary::foreign_statement(&name.text).is_some() {
            self.refuse_foreign_word(name);
            return None;
        }
        if let Some(section) = vocabulary::section_named(&name.text) {
            // The arguments only say whose section it is.
            arguments.iter().for_each(|argument| _ = self.expression(argument, None));
            if arguments.is_empty() {
                self.out.spellings.insert(name.span, section.name().into());
            }
            return Some(self.guessed_marker(section, span, false));
        }

        if let (Some((Builtin::Operation(_), _)), [only]) = (builtins::named(&name.text), arguments) {
            self.guesses.operands.extend(only.as_name().map(|operand| operand.text.clone()));
        }
        let activity = self.activity(name, arguments, span);
        if let (Some((Builtin::Operation(operation), _)), StatementKind::Print { values, .. }) =
            (builtins::named(&name.text), &activity)
            && let [Expr { kind: ExprKind::Load(place), .. }] = &values[..]
            && self.variable(place.variable).owner().is_none()
        {
            let Operated { first_wait: wait, is_signalled } =
                self.guesses.would_be_semaphores.entry(place.variable).or_default();
            *is_signalled |= matches!(operation, Operation::Signal | Operation::SignalAny);
            *wait = wait.take().or((operation == Operation::Wait).then(|| name.clone()));
        }
        Some(activity)
    }

    pub(super) fn refuse_foreign_word(&mut self, name: &Name) {
        let error =
            Diagnostic::error("foreign-word", name.span, format!("`{}` cannot be used like this here", name.text));
        let own = "if it is a routine of this program, declare it";
        self.report(vocabulary::foreign_statement(&name.text).into_iter().chain([own]).fold(error, Diagnostic::hint));
    }

    /// `P(s)` and `V(s)` on one shared number are no activities.
    fn refuse_would_be_semaphores(&mut self) {
        for (variable, Operated { first_wait: wait, is_signalled }) in
            std::mem::take(&mut self.guesses.would_be_semaphores)
        {
            let Some(wait) = wait.filter(|_| is_signalled) else { continue };
            let variable = &self.out.program.variables[variable];
            let message = format!(
                "`{}` waits on a semaphore, but `{}` has type {}",
                wait.text,
                variable.name,
                self.type_name(variable.ty)
            );
            let error = Diagnostic::error("type-mismatch", wait.span, message).related(variable.span, "declared here");
            self.report(error.hint("declare it as a `semaphore`"));
        }
    }

    pub(super) fn activity(&mut self, name: &Name, arguments: &'a [ast::Expr], span: Span) -> StatementKind {
        let values = self.undefined_call(name, arguments, "an activity", span);
        let text = |text: &str| Piece::Text { text: text.into() };
        let mut pieces = vec![text(&name.text)];
        for (position, value) in values.iter().enumerate() {
            pieces.extend([
                text(if position == 0 { "(" } else { ", " }),
                Piece::Value { ty: value.ty, width: false, decimals: false },
            ]);
        }
        pieces.push(text(if values.is_empty() { "\n" } else { ")\n" }));
        StatementKind::Print { pieces, values, activity: true }
    }

    pub(super) fn undefined_function(
        &mut self,
        name: &Name,
        arguments: &'a [ast::Expr],
        wanted: Option<TypeId>,
        span: Span,
    ) -> Expr {
        if self.here.constant {
            let error = Diagnostic::error(
                "not-constant",
                span,
                format!("`{}` is not defined, but a constant is needed here", name.text),
            );
            return self.failed(error.hint("write a number, or a name whose value `-D` gives"));
        }
        let arguments = self.undefined_call(name, arguments, "a function that makes up its results", span);
        self.made_up(name, arguments, wanted.unwrap_or(INTEGER), span)
    }

    fn made_up(&mut self, name: &Name, arguments: Vec<Expr>, wanted: TypeId, span: Span) -> Expr {
        let base = self.base(wanted);
        let (ty, bounds) = match self.ty(base).clone() {
            Type::Unknown => return unknown(span),
            Type::Array { element, .. } => {
                let element = self.made_up_part(name, arguments, element, span);
                return Expr { kind: ExprKind::Fill(Box::new(element)), ty: base, span };
            }
            Type::Record { fields } => {
                let mut arguments = Some(arguments);
                let parts =
                    fields.iter().map(|it| self.made_up_part(name, arguments.take().unwrap_or_default(), it.ty, span));
                return Expr { kind: ExprKind::Parts(parts.collect()), ty: base, span };
            }
            Type::String => {
                self.out.program.strings.insert(name.text.clone());
                return Expr { kind: ExprKind::Text(name.text.clone()), ty: STRING, span };
            }
            Type::Char => (CHAR, Some(('a' as Word, 'z' as Word))),
            Type::Boolean | Type::Enumeration { .. } => (base, self.out.program.types.bounds(base)),
            _ => (INTEGER, None),
        };
        let counter = match self.guesses.counters.get(&fold(&name.text)) {
            Some(&counter) => counter,
            None => self.new_variable(name, INTEGER, Home::Hidden),
        };
        self.guesses.counters.insert(fold(&name.text), counter);
        self.variable(counter).assigned = true;
        self.out.program.undefined.push(Undefined { counter, bounds });
        Expr { kind: ExprKind::Undefined(self.out.program.undefined.len() - 1, arguments), ty, span }
    }

    fn made_up_part(&mut self, name: &Name, arguments: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
        let part = self.made_up(name, arguments, ty, span);
        self.convert(part, ty)
    }

    pub(super) fn origin(&self, value: &Expr) -> Option<Origin> {
        match &value.kind {
            ExprKind::Load(place) | ExprKind::Pop(place) => Some(Origin::Variable(place.variable)),
            ExprKind::Call { routine, .. } => self.out.program.routines[*routine].result.map(Origin::Variable),
            ExprKind::Undefined(call, _) => Some(Origin::Undefined(*call)),
            ExprKind::Narrow(inner) => self.origin(inner),
            _ => None,
        }
    }

    pub(super) fn note_copy(&mut self, value: &Expr, variable: VariableId) {
        self.note_flow(self.origin(value), variable);
    }

    pub(super) fn note_flow(&mut self, origin: Option<Origin>, variable: VariableId) {
        if let Some(origin) = origin {
            self.guesses.copies.entry(variable).or_default().push(origin);
        }
    }

    /// Notes that a value serves as an index or is stored in a subrange.
    pub(super) fn note_bounds(&mut self, value: &Expr, range: TypeId) {
        let bounds = self.out.program.types.bounds(range).filter(|_| range != UNKNOWN);
        self.guesses.bounded.extend(self.origin(value).zip(bounds));
    }

    pub(super) fn settle_guesses(&mut self) {
        self.out.program.prologue.splice(..0, std::mem::take(&mut self.guesses.tables));
        self.bound_undefined_functions();
        self.report_missing_constants();
        self.refuse_would_be_semaphores();
        let mut kinds: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (taken_as, name) in self.guesses.taken.keys() {
            kinds.entry(taken_as).or_default().push(format!("`{name}`"));
        }
        if let Some(&span) = self.guesses.taken.values().min() {
            let note =
                Diagnostic::new(Severity::Note, "undefined", span, "the program does not define all that it uses");
            self.report(
                kinds
                    .into_iter()
                    .fold(note, |note, (kind, names)| note.hint(format!("taken as {kind}: {}", names.join(", ")))),
            );
        }
        for (name, _) in &self.settings.defines {
            if self.guesses.used_defines.insert(name.clone()) {
                let message = format!("`-D {name}=...` has no effect: the program has no constant `{name}`");
                self.out.diagnostics.push(Diagnostic::new(Severity::Note, "unused-define", Span::default(), message));
            }
        }
    }

    /// Follows copies backwards from each index and subrange. A value that reaches several must fit them all.
    fn bound_undefined_functions(&mut self) {
        if self.out.program.undefined.is_empty() {
            return;
        }
        let mut known: FxHashMap<Origin, (Word, Word)> = FxHashMap::default();
        while let Some((origin, (low, high))) = self.guesses.bounded.pop() {
            let before = known.get(&origin).copied();
            let bounds = before.map_or((low, high), |(first, last)| (first.max(low), last.min(high)));
            if bounds.0 > bounds.1 || before == Some(bounds) {
                continue;
            }
            known.insert(origin, bounds);
            match origin {
                Origin::Undefined(call) => self.out.program.undefined[call].bounds = Some(bounds),
                Origin::Variable(variable) => {
                    let sources = self.guesses.copies.get(&variable).into_iter().flatten();
                    self.guesses.bounded.extend(sources.map(|&source| (source, bounds)));
                }
            }
        }
    }

    fn report_missing_constants(&mut self) {
        let mut missing = Vec::from_iter(std::mem::take(&mut self.guesses.missing));
        missing.retain(|(name, _)| !self.excused.contains(&fold(name)));
        missing.sort_by_key(|(_, (span, _))| *span);
        let Some(&(_, (first, _))) = missing.first() else { return };
        let names = list(&missing.iter().map(|(name, _)| format!("`{name}`")).collect::<Vec<_>>());
        let flags: Vec<String> = missing.iter().map(|(name, _)| format!("-D {name}=3")).collect();
        let (verb, them) = if missing.len() == 1 { ("has", "it") } else { ("have", "them") };
        let mut error =
            Diagnostic::error("missing-constant", first, format!("{names} {verb} no declaration and no value"));
        for (name, (span, near)) in missing.iter().take(cobegin_grammar::limits::DIAGNOSTICS) {
            if *span != first {
                error = error.related(*span, format!("`{name}` is used here"));
            }
            if self.guesses.operands.contains(name) {
                error = error.hint(format!("if `{name}` is a semaphore, declare it: `var {name} : semaphore := 1;`"));
            }
            if let Some(near) = near {
                error = error.hint(format!("for `{name}`, did you mean `{near}`?")).fix(*span, near);
            }
        }
        self.report(error.hint(format!("declare {them}, or choose values on the command line: {}", flags.join(" "))));
    }
}
