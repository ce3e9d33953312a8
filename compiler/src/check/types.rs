//! Written types, and the conversions between types.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name, TypeKind};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::limits::NESTING;
use cobegin_grammar::names::fold;
use cobegin_grammar::vocabulary;
use cobegin_runtime::Word;
use cobegin_runtime::types::{
    BOOLEAN, CHAR, CONDITION, Field, HANDLE, INTEGER, REAL, STRING, Type, TypeId, UNKNOWN, aligned,
};

use super::functions::retyped;
use super::scope::{Meaning, Wanted};
use super::{Checker, Position, counted, unknown};
use crate::hir::{Expr, ExprKind, Home};

/// The most memory that a program's variables may take.
pub const VARIABLE_BYTES: Word = 1 << 30;

/// The most fields of a type, counting those of its fields.
const FIELDS: usize = 10_000;

impl<'a> Checker<'a> {
    /// Equal types have one id.
    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        *self.interned.entry(ty).or_insert_with_key(|ty| self.out.program.types.push(ty.clone()))
    }

    pub(super) fn range(&mut self, low: Word, high: Word) -> TypeId {
        self.intern(Type::Range { base: INTEGER, low, high })
    }

    pub(super) fn resolve_type(&mut self, ty: &'a ast::Type) -> TypeId {
        let resolved = match &ty.kind {
            TypeKind::Named(name) => return self.named_type(name),
            TypeKind::Range(low, high) => return self.subrange(low, high, false),
            TypeKind::Enumeration(names) => {
                Type::Enumeration { names: names.iter().map(|it| it.text.clone()).collect() }
            }
            TypeKind::Array(index, element) => {
                Type::Array { index: self.index_type(index, false), element: self.resolve_type(element) }
            }
            TypeKind::Record(groups) => Type::Record { fields: self.fields(groups) },
            TypeKind::Channel(element) => {
                let element = self.resolve_type(element);
                self.require_data(element, ty.span, "sent");
                Type::Channel { element }
            }
            TypeKind::BinarySemaphore => Type::Semaphore { binary: true },
        };
        let of = |part: TypeId| self.intricacy.get(&part).copied().unwrap_or((0, 1));
        let (depth, fields) = match &resolved {
            Type::Array { element, .. } => of(*element),
            Type::Record { fields } => {
                fields.iter().map(|field| of(field.ty)).fold((0, 0), |all, own| (all.0.max(own.0), all.1 + own.1))
            }
            _ => (0, 1),
        };
        if depth >= NESTING || fields > FIELDS {
            self.error(
                "limit",
                ty.span,
                format!("this type is nested more than {NESTING} deep, or has more than {FIELDS} fields"),
            );
            return UNKNOWN;
        }
        let id = self.intern(resolved);
        self.intricacy.insert(id, (depth + 1, fields));
        if self.out.program.types.size(id) > VARIABLE_BYTES {
            self.error("limit", ty.span, format!("this type takes more than the limit of {} MB", VARIABLE_BYTES >> 20));
            return UNKNOWN;
        }
        id
    }

    fn named_type(&mut self, written: &'a ast::Expr) -> TypeId {
        let (callee, arguments) = written.as_call();
        let Some(name) = callee.as_name() else {
            if !matches!(written.kind, Syntax::Placeholder | Syntax::Broken) {
                let error = Diagnostic::error(
                    "not-a-type",
                    written.span,
                    format!("`{}` is not a type", self.text(written.span)),
                );
                self.report(error.hint("a range of numbers is written `0..9`"));
            }
            return if matches!(written.kind, Syntax::Placeholder) { INTEGER } else { UNKNOWN };
        };
        let ty = match self.find(name, Wanted::Type) {
            Some(entity) => match self.mention(name.span, entity) {
                Meaning::Class => return self.instantiate(entity, arguments, written.span),
                Meaning::Type(ty) => ty,
                _ => UNKNOWN,
            },
            None => self.built_in_type(name).unwrap_or_else(|| self.undefined_type(name)),
        };
        if let Some(first) = arguments.first().filter(|_| ty != UNKNOWN) {
            let error =
                Diagnostic::error("not-a-type", written.span, format!("the type `{}` takes no arguments", name.text));
            self.report(error.hint(format!("a first value is written `{} := {}`", name.text, self.text(first.span))));
            return UNKNOWN;
        }
        ty
    }

    fn built_in_type(&mut self, name: &Name) -> Option<TypeId> {
        let canonical = vocabulary::type_named(&name.text)?;
        self.respell(name, canonical);
        Some(match canonical {
            "integer" => INTEGER,
            "real" => REAL,
            "boolean" => BOOLEAN,
            "char" => CHAR,
            "string" => STRING,
            "condition" => CONDITION,
            "handle" => HANDLE,
            "fifo_queue" => self.queue_type(),
            "semaphore" => self.intern(Type::Semaphore { binary: false }),
            "binary semaphore" => self.intern(Type::Semaphore { binary: true }),
            _ => return None,
        })
    }

    fn undefined_type(&mut self, name: &Name) -> TypeId {
        if self.explain_misuse(name, "a type") {
            return UNKNOWN;
        }
        if let Some(advice) = vocabulary::foreign_type(&name.text) {
            let error =
                Diagnostic::error("foreign-word", name.span, format!("this language has no type `{}`", name.text));
            return self.failed(error.hint(advice)).ty;
        }
        // As an integer, a `TipoResguardo` could only be an error.
        let key = fold(&name.text);
        if key.strip_prefix("tipo").and_then(|rest| vocabulary::type_named(rest.trim_start_matches('_')))
            == Some("handle")
        {
            self.note_guess(name, "the type handle", None);
            return HANDLE;
        }
        let near =
            self.nearly(&name.text, Wanted::Type).or_else(|| vocabulary::nearly_a_type(&name.text).map(String::from));
        self.note_guess(name, "the type integer", near);
        INTEGER
    }

    /// The index range of an array or of a process array. As in C, a number `n` stands for `0..n-1`.
    pub(super) fn index_type(&mut self, ty: &'a ast::Type, may_be_empty: bool) -> TypeId {
        let index = match &ty.kind {
            TypeKind::Range(low, high) => self.subrange(low, high, may_be_empty),
            TypeKind::Named(written) if !written.as_name().is_some_and(|name| self.names_a_type(name)) => {
                let count = self.constant(written, Some(INTEGER));
                let count = self.convert(count, INTEGER);
                match count.value().filter(|_| count.ty != UNKNOWN) {
                    Some(count @ 1..) => self.range(0, count - 1),
                    Some(count) => {
                        self.failed(Diagnostic::error(
                            "empty-range",
                            ty.span,
                            format!("an array cannot have {count} elements"),
                        ))
                        .ty
                    }
                    None => UNKNOWN,
                }
            }
            _ => self.resolve_type(ty),
        };
        if matches!(self.ty(index), Type::Range { .. } | Type::Enumeration { .. } | Type::Boolean | Type::Unknown) {
            return index;
        }
        if index == CHAR {
            return self.intern(Type::Range { base: CHAR, low: 0, high: 255 });
        }
        let error = Diagnostic::error(
            "index-type",
            ty.span,
            format!("`{}` cannot be a range of indices", self.type_name(index)),
        );
        self.failed(error.hint("give the first and the last index, as in `1..10`")).ty
    }

    fn names_a_type(&mut self, name: &Name) -> bool {
        !self.peek(&name.text, Wanted::Type).is_empty()
            || self.peek(&name.text, Wanted::Value).is_empty() && self.built_in_type(name).is_some()
    }

    fn subrange(&mut self, low: &'a ast::Expr, high: &'a ast::Expr, may_be_empty: bool) -> TypeId {
        let span = low.span.to(high.span);
        let (low, high) =
            self.at(Position { constant: true, ..self.here.clone() }, |this| this.ordinal_pair(low, high));
        let (low, high) = (self.require_constant(low), self.require_constant(high));
        let (Some(first), Some(last), false) = (low.value(), high.value(), low.ty == UNKNOWN || high.ty == UNKNOWN)
        else {
            return UNKNOWN;
        };
        let range = self.intern(Type::Range { base: self.base(low.ty), low: first, high: last });
        if first > last && !may_be_empty {
            return self
                .failed(Diagnostic::error("empty-range", span, format!("the range {} is empty", self.type_name(range))))
                .ty;
        }
        range
    }

    fn fields(&mut self, groups: &'a [ast::Variables]) -> Vec<Field> {
        let (mut fields, mut offset, mut seen) = (Vec::new(), 0, rustc_hash::FxHashSet::default());
        for group in groups {
            let ty = group.ty.as_ref().map_or(INTEGER, |ty| self.resolve_type(ty));
            if let Some(value) = &group.value {
                self.error(
                    "misplaced",
                    value.span,
                    "a field has no first value of its own: give one to the whole variable",
                );
            }
            for name in &group.names {
                if !seen.insert(&name.text) {
                    self.error("duplicate-name", name.span, format!("the field `{}` is declared twice", name.text));
                }
                fields.push(Field { name: name.text.clone(), ty, offset });
                offset = aligned(offset.saturating_add(self.out.program.types.size(ty)));
            }
        }
        fields
    }

    /// Refuses a variable that could not work where it is declared.
    pub(super) fn check_home(&mut self, name: &Name, ty: TypeId, home: Home) {
        let has_condition =
            self.monitor_within(ty).is_none() && self.out.program.types.contains(ty, &|ty| *ty == Type::Condition);
        if has_condition && !matches!(home, Home::Field { .. }) {
            let message = format!("the condition `{}` is not one of a monitor's variables", name.text);
            let hint = "declare it in a monitor, before the procedures; outside a monitor, use a semaphore";
            self.report(Diagnostic::error("condition-outside-monitor", name.span, message).hint(hint));
            self.evidence.stray_conditions = true;
        } else if self.monitor_within(ty).is_some() && home != Home::Global {
            self.error("misplaced", name.span, format!("the monitor `{}` must be a global variable", name.text));
        }
    }

    pub(super) fn require_data(&mut self, ty: TypeId, span: Span, verb: &str) -> bool {
        let is_data = self.out.program.types.is_data(ty);
        if !is_data {
            let message = format!("`{}` has type {}, which cannot be {verb}", self.text(span), self.type_name(ty));
            let hint = match self.ty(ty) {
                Type::Semaphore { .. } => {
                    "a semaphore's value is hidden: its only operations are `sem_wait` and `sem_signal`"
                }
                Type::Condition => "a condition has no value: ask `c.queue()` whether anyone waits on it",
                Type::Queue { .. } => "a queue is used through `push`, `pop` and `empty`",
                _ => "it can only be passed to a routine, which gets a reference to it",
            };
            self.report(Diagnostic::error("not-a-value", span, message).hint(hint));
        }
        is_data
    }

    /// Checks an expression that must have type `ty`.
    pub(super) fn converted(&mut self, written: &'a ast::Expr, ty: TypeId) -> Expr {
        let value = self.expression(written, Some(ty));
        self.convert(value, ty)
    }

    pub(super) fn convert(&mut self, value: Expr, to: TypeId) -> Expr {
        let value = if self.base(to) == CHAR { as_character(value) } else { value };
        let value = self.mixed(value, to);
        let (from, span) = (value.ty, value.span);
        if from == UNKNOWN || to == UNKNOWN {
            return unknown(span);
        }
        if !self.out.program.types.fits(from, to) {
            return self.mismatch(&value, to);
        }
        if (self.base(from), to) == (INTEGER, REAL) {
            return match value.value() {
                Some(whole) => Expr::constant((whole as f64).to_bits() as Word, REAL, span),
                None => Expr { kind: ExprKind::ToReal(Box::new(value)), ty: REAL, span },
            };
        }
        match *self.ty(to) {
            Type::Range { low, high, .. }
                if from != to && !value.value().is_some_and(|it| (low..=high).contains(&it)) =>
            {
                self.note_bounds(&value, to);
                Expr { kind: ExprKind::Narrow(Box::new(value)), ty: to, span }
            }
            _ => value,
        }
    }

    /// Where integers and truth values mix, the one as the other if `to` asks for that.
    pub(super) fn mixed(&mut self, value: Expr, to: TypeId) -> Expr {
        match (self.base(value.ty), self.base(to)) {
            (BOOLEAN, INTEGER | REAL) if self.meanings.mixes_truth => {
                self.enclose(value.span, "ord({})");
                let span = value.span;
                retyped(value, INTEGER, span)
            }
            (INTEGER, BOOLEAN) if self.meanings.mixes_truth => self.is_not_zero(value),
            _ => value,
        }
    }

    fn mismatch(&mut self, value: &Expr, to: TypeId) -> Expr {
        let (text, from) = (self.text(value.span), self.base(value.ty));
        let message =
            format!("`{text}` has type {}, but type {} is needed here", self.type_name(from), self.type_name(to));
        let error = Diagnostic::error("type-mismatch", value.span, message);
        self.failed(match (from, self.base(to)) {
            (REAL, INTEGER) => error.hint(format!("write `round({text})` or `trunc({text})`")),
            (INTEGER, BOOLEAN) => error.hint("a boolean is `true` or `false`"),
            _ if matches!(self.ty(from), Type::Array { .. }) && !self.out.program.types.is_aggregate(to) => {
                error.hint(format!("to take one element, write `{text}[i]`"))
            }
            _ => error,
        })
    }

    /// Checks a value that is stored in a whole variable. One value may fill an array, and numbers set semaphores.
    pub(super) fn filled(&mut self, written: &'a ast::Expr, ty: TypeId) -> Expr {
        match (self.ty(ty).clone(), &written.kind) {
            (Type::Semaphore { .. }, _) => self.converted(written, INTEGER),
            (Type::Array { .. } | Type::Record { .. }, Syntax::List(items)) if items.len() > 1 => {
                self.parts(items, ty, written.span)
            }
            (Type::Array { .. }, Syntax::List(items)) => self.filled(&items[0], ty),
            (Type::Array { element, .. }, _) => {
                let quiet = Position { quiet: true, ..self.here.clone() };
                if self.at(quiet, |this| this.expression(written, None).ty) == ty {
                    return self.converted(written, ty);
                }
                Expr { kind: ExprKind::Fill(Box::new(self.filled(written, element))), ty, span: written.span }
            }
            (Type::Condition | Type::Channel { .. } | Type::Queue { .. } | Type::Handle | Type::Monitor { .. }, _) => {
                let message = format!("a variable of type {} cannot be given a value", self.type_name(ty));
                self.failed(Diagnostic::error("not-a-value", written.span, message).hint("it starts empty by itself"))
            }
            _ => self.converted(written, ty),
        }
    }

    /// `(1, 2, 3)` or `(false, ..., false)` as a value of the array or record type `ty`.
    pub(super) fn parts(&mut self, items: &'a [ast::Expr], ty: TypeId, span: Span) -> Expr {
        let types = &self.out.program.types;
        let (count, element) = match types[ty] {
            Type::Array { index: UNKNOWN, .. } => return unknown(span),
            Type::Array { index, element } => (types.count(index) as usize, Some(element)),
            _ => (types.fields(ty).len(), None),
        };
        let (dots, given): (Vec<_>, Vec<_>) = items.iter().partition(|item| matches!(item.kind, Syntax::Placeholder));
        if let (Some(element), false, Some(first)) = (element, dots.is_empty(), given.first()) {
            if given.iter().any(|item| self.text(item.span) != self.text(first.span)) {
                let error =
                    Diagnostic::error("array-value", span, "`...` fills an array with one value, but these differ");
                return self.failed(error.hint("write every element, or set them in a `for` loop"));
            }
            return Expr { kind: ExprKind::Fill(Box::new(self.filled(first, element))), ty, span };
        }
        if items.len() != count {
            let message =
                format!("this has {}, but {} has room for {count}", counted(items.len(), "value"), types.name(ty));
            return self.failed(Diagnostic::error("array-value", span, message));
        }
        let part_types: Vec<TypeId> = (0..count).map(|at| element.unwrap_or_else(|| types.fields(ty)[at].ty)).collect();
        let parts = items.iter().zip(part_types).map(|(item, ty)| self.filled(item, ty)).collect();
        Expr { kind: ExprKind::Parts(parts), ty, span }
    }
}

/// A string of one letter as that character; anything else unchanged.
pub fn as_character(value: Expr) -> Expr {
    match &value.kind {
        ExprKind::Text(text) if text.chars().count() == 1 => {
            Expr::constant(text.chars().next().map_or(0, |it| it as Word), CHAR, value.span)
        }
        _ => value,
    }
}
