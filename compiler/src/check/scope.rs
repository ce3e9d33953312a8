//! Scopes, and how a name finds its declaration: exactly if it can, else regardless of case and accents.

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::{fold, one_slip_apart};
use cobegin_runtime::types::TypeId;
use rustc_hash::FxHashMap;

use super::{Checker, Mention, Mentioned, Position};
use crate::hir::{Expr, ProcessId, RoutineId, VariableId};

pub type ScopeId = usize;
pub type EntityId = usize;

pub const GLOBAL: ScopeId = 0;
/// The most names that are compared with a misspelt one, which keeps checking linear.
pub const COMPARED_NAMES: usize = 400;

#[derive(Default)]
pub struct Scope {
    parent: Option<ScopeId>,
    /// By folded name.
    names: FxHashMap<String, Vec<EntityId>>,
    pub entities: Vec<EntityId>,
}

pub struct Entity<'a> {
    pub name: Name,
    pub position: Position,
    pub source: Source<'a>,
    pub meaning: Option<Meaning>,
    pub resolving: bool,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Constant(Option<&'a ast::Type>, Option<&'a ast::Expr>),
    Member(&'a [Name], usize),
    Type(&'a ast::Type),
    /// One of the names of a declaration.
    Variable(&'a ast::Variables, usize),
    Routine(&'a ast::Routine),
    Monitor(&'a ast::Monitor),
    /// A parameter, or anything else whose meaning is known from the start.
    Given,
    /// An undeclared `for` variable, which never matches loosely.
    Counter,
    /// Any other undeclared variable, which does not either.
    Inferred,
}

#[derive(Clone)]
pub enum Meaning {
    /// `whole` is its value where an integer is needed, if it holds a `/`.
    Constant {
        value: Expr,
        whole: Option<Expr>,
    },
    Type(TypeId),
    Variable(VariableId),
    Routine(RoutineId),
    Process(ProcessId),
    Class,
    /// Its declaration has an error.
    Unknown,
}

/// What a name must stand for at the place where it is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// A variable, a constant, a monitor or a function.
    Value,
    Callable,
    Process,
    Type,
}

impl Source<'_> {
    fn is_process(self) -> bool {
        matches!(self, Source::Routine(it) if it.is_process())
    }

    fn fits(self, wanted: Wanted) -> bool {
        match self {
            Source::Routine(routine) => match wanted {
                Wanted::Value => routine.kind == ast::RoutineKind::Function,
                Wanted::Callable => true,
                Wanted::Process => self.is_process(),
                Wanted::Type => false,
            },
            Source::Type(_) => wanted == Wanted::Type,
            Source::Monitor(monitor) if monitor.is_class => wanted == Wanted::Type,
            _ => wanted == Wanted::Value,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Source::Constant(..) | Source::Member(..) => "a constant",
            Source::Type(_) => "a type",
            Source::Routine(_) if self.is_process() => "a process",
            Source::Routine(routine) if routine.kind == ast::RoutineKind::Function => "a function",
            Source::Routine(_) => "a procedure",
            Source::Monitor(monitor) if monitor.is_class => "a class of monitors",
            Source::Monitor(_) => "a monitor",
            Source::Variable(..) | Source::Given | Source::Counter | Source::Inferred => "a variable",
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn new_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.scopes.push(Scope { parent: Some(parent), ..Scope::default() });
        self.scopes.len() - 1
    }

    /// The current position with a fresh scope inside its own.
    pub(super) fn nested(&mut self) -> Position {
        Position { scope: self.new_scope(self.here.scope), ..self.here.clone() }
    }

    pub(super) fn declare(&mut self, name: &Name, source: Source<'a>, meaning: Option<Meaning>) -> EntityId {
        let key = fold(&name.text);
        let is_procedure = |source: Source| source.fits(Wanted::Callable) && !source.fits(Wanted::Value);
        let same = self.scopes[self.here.scope].names.get(&key).into_iter().flatten().map(|&id| &self.entities[id]);
        let clash =
            same.filter(|it| it.name.text == name.text).find(|it| is_procedure(it.source) == is_procedure(source));
        let id = self.entities.len();
        if let Some(first) = clash.map(|it| it.name.span) {
            let error = Diagnostic::error("duplicate-name", name.span, format!("`{}` is declared twice", name.text));
            self.report(error.related(first, "it is first declared here").hint("give one of them another name"));
        } else {
            let scope = &mut self.scopes[self.here.scope];
            scope.names.entry(key).or_default().push(id);
            scope.entities.push(id);
        }
        self.entities.push(Entity {
            name: name.clone(),
            position: self.here.clone(),
            source,
            meaning,
            resolving: false,
        });
        id
    }

    fn chain(&self) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self.scopes[self.here.scope]), |scope| scope.parent.map(|id| &self.scopes[id]))
    }

    fn candidates(&self, scope: &Scope, key: &str, wanted: Wanted) -> Vec<EntityId> {
        let all = scope.names.get(key).into_iter().flatten().copied();
        all.filter(|&id| self.entities[id].source.fits(wanted)).collect()
    }

    pub(super) fn find_exactly(&self, name: &str, wanted: Wanted) -> Option<EntityId> {
        let key = fold(name);
        self.chain()
            .flat_map(|scope| self.candidates(scope, &key, wanted))
            .find(|&id| self.entities[id].name.text == name)
    }

    /// Looks in one scope alone, as after `M.`.
    pub(super) fn find_in(&self, scope: ScopeId, name: &str, wanted: Wanted) -> Option<EntityId> {
        let found = self.candidates(&self.scopes[scope], &fold(name), wanted);
        found.iter().copied().find(|&id| self.entities[id].name.text == name).or(found.first().copied())
    }

    /// All that the name could mean in the innermost scope where it means anything.
    pub(super) fn peek(&self, name: &str, wanted: Wanted) -> Vec<EntityId> {
        if let Some(exact) = self.find_exactly(name, wanted) {
            return vec![exact];
        }
        if wanted == Wanted::Value && self.settings.defines.iter().any(|(defined, _)| defined == name) {
            return Vec::new();
        }
        let key = fold(name);
        let loose = |scope: &Scope| {
            let mut found = self.candidates(scope, &key, wanted);
            found.retain(|&id| !matches!(self.entities[id].source, Source::Counter | Source::Inferred));
            Some(found).filter(|found| !found.is_empty())
        };
        self.chain().find_map(loose).unwrap_or_default()
    }

    pub(super) fn find(&mut self, name: &Name, wanted: Wanted) -> Option<EntityId> {
        let found = self.peek(&name.text, wanted);
        let &first = found.first()?;
        let declared = self.entities[first].name.clone();
        if let Some(&second) = found.get(1) {
            let other = &self.entities[second].name.text;
            let message = format!("`{}` could be `{}` or `{other}`", name.text, declared.text);
            self.report(
                Diagnostic::error("ambiguous-name", name.span, message).hint("write it exactly as it is declared"),
            );
        } else if declared.text == name.text {
            self.warn_of_inner_twin(name, first, wanted);
        } else {
            let in_capitals =
                !name.text.chars().any(char::is_lowercase) && declared.text.chars().any(char::is_lowercase);
            if in_capitals && matches!(self.entities[first].source, Source::Variable(..) | Source::Given) {
                let message = format!("`{}` is taken as the variable `{}`", name.text, declared.text);
                let warning =
                    Diagnostic::warning("capitals", name.span, message).related(declared.span, "declared here");
                let hint = format!("if it is a constant of its own, declare it or pass `-D {}=...`", name.text);
                self.report(warning.hint(hint).fix(name.span, &declared.text));
            } else {
                self.out.spellings.insert(name.span, declared.text);
            }
        }
        Some(first)
    }

    pub(super) fn lookup(&mut self, name: &Name, wanted: Wanted) -> Option<Meaning> {
        let entity = self.find(name, wanted)?;
        Some(self.mention(name.span, entity))
    }

    /// The meaning of an entity, noted as used at `span`.
    pub(super) fn mention(&mut self, span: Span, entity: EntityId) -> Meaning {
        let meaning = self.resolve(entity);
        let mentioned = match &meaning {
            Meaning::Constant { value, .. } => Mentioned::Constant(value.ty),
            Meaning::Type(ty) => Mentioned::Type(*ty),
            Meaning::Variable(variable) => Mentioned::Variable(*variable),
            Meaning::Routine(routine) => Mentioned::Routine(*routine),
            Meaning::Process(process) => Mentioned::Routine(self.out.program.processes[*process].routine),
            Meaning::Class | Meaning::Unknown => return meaning,
        };
        self.out.mentions.push(Mention { span, declaration: self.entities[entity].name.span, meaning: mentioned });
        meaning
    }

    /// Pascal ignores case, so there an inner `n` would hide the `N` that is found here.
    fn warn_of_inner_twin(&mut self, name: &Name, found: EntityId, wanted: Wanted) {
        let key = fold(&name.text);
        let innermost = self.chain().map(|scope| self.candidates(scope, &key, wanted)).find(|all| !all.is_empty());
        let Some(twin) = innermost.filter(|all| !all.contains(&found)).map(|all| self.entities[all[0]].name.clone())
        else {
            return;
        };
        if twin.span.start < name.span.start && !self.here.constant && !self.meanings.tells_case {
            let message =
                format!("this is the outer `{}`, although in Pascal it would be the inner `{}`", name.text, twin.text);
            let warning = Diagnostic::warning("inner-twin", name.span, message)
                .related(self.entities[found].name.span, "it means this")
                .related(twin.span, "not this");
            self.report(warning.hint("give one of them another name"));
        }
    }

    /// A declared name one slip away, if there is one.
    pub(super) fn nearly(&self, name: &str, wanted: Wanted) -> Option<String> {
        self.nearly_among(self.chain().flat_map(|scope| &scope.entities).copied(), name, wanted)
    }

    pub(super) fn nearly_among(
        &self,
        all: impl Iterator<Item = EntityId>,
        name: &str,
        wanted: Wanted,
    ) -> Option<String> {
        let key = fold(name);
        let fitting = all.take(COMPARED_NAMES).map(|id| &self.entities[id]).filter(|entity| entity.source.fits(wanted));
        fitting
            .map(|entity| &entity.name.text)
            .find(|other| key.len() > 2 && one_slip_apart(&key, &fold(other)))
            .cloned()
    }

    /// Explains a name that is declared, but not as `expected` or not within reach. Says whether it did.
    pub(super) fn explain_misuse(&mut self, name: &Name, expected: &str) -> bool {
        if self.excused.contains(&fold(&name.text)) {
            return true;
        }
        let kinds = [Wanted::Value, Wanted::Callable, Wanted::Type];
        let error = if let Some(id) = kinds.into_iter().find_map(|wanted| self.find_exactly(&name.text, wanted)) {
            let entity = &self.entities[id];
            let message = format!("`{}` is {}, but {expected} is needed here", name.text, entity.source.noun());
            Diagnostic::error("wrong-kind", name.span, message).related(entity.name.span, "declared here")
        } else if let Some(error) = self.private_to_a_monitor(name) {
            error
        } else {
            return false;
        };
        self.report(error);
        true
    }
}
