//! Variables, elements and fields.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::types::{Field, Type, TypeId, UNKNOWN};

use super::Checker;
use super::by_use::Demand;
use super::effects::Usage;
use super::scope::{Meaning, Source, Wanted};
use crate::hir::{Home, Place, Selector, VariableId};

impl<'a> Checker<'a> {
    pub(super) fn whole(&mut self, variable: VariableId, span: Span) -> Place {
        Place { variable, path: Vec::new(), ty: self.variable(variable).ty, span }
    }

    /// Gives nothing if an error has been reported.
    pub(super) fn place(&mut self, written: &'a ast::Expr, usage: Usage) -> Option<Place> {
        if usage == Usage::Read {
            self.note_demand(written, Demand::Read(None));
        }
        let place = self.designator(written)?;
        if usage != Usage::Read && self.variable(place.variable).home == Home::Hidden {
            self.error(
                "not-assignable",
                written.span,
                format!("`{}` is a constant, and cannot change", self.text(written.span)),
            );
        }
        self.note_use(place.variable, usage, place.span);
        Some(place).filter(|place| place.ty != UNKNOWN)
    }

    /// A place whose type passes `test`, which `expected` describes.
    pub(super) fn place_of(
        &mut self,
        written: &'a ast::Expr,
        usage: Usage,
        expected: &str,
        test: impl Fn(&Type) -> bool,
    ) -> Option<Place> {
        let place = self.place(written, usage)?;
        if test(self.ty(place.ty)) {
            return Some(place);
        }
        let text = self.text(place.span);
        let message = format!("`{text}` has type {}, but {expected} is needed here", self.type_name(place.ty));
        let error = Diagnostic::error("type-mismatch", place.span, message);
        let error = match self.ty(place.ty) {
            Type::Array { .. } => error.hint(format!("to take one element, write `{text}[i]`")),
            Type::Condition => error.hint(format!("on a condition, write `{text}.wait()` and `{text}.signal()`")),
            _ => error.related(self.out.program.variables[place.variable].span, "declared here"),
        };
        self.report(error);
        None
    }

    fn designator(&mut self, written: &'a ast::Expr) -> Option<Place> {
        let span = written.span;
        match &written.kind {
            Syntax::Name(name) => self.named_variable(name).map(|variable| self.whole(variable, span)),
            Syntax::List(items) if items.len() == 1 => self.designator(&items[0]),
            Syntax::Index(array, index) => {
                let mut place = self.designator(array).filter(|place| place.ty != UNKNOWN)?;
                let Type::Array { index: range, element } = *self.ty(place.ty) else {
                    let message = format!(
                        "`{}` has type {}, so it takes no index",
                        self.text(place.span),
                        self.type_name(place.ty)
                    );
                    self.error("not-an-array", index.span, message);
                    return None;
                };
                let index = self.index(index, range);
                place.path.push(Selector::Index { index, range, stride: self.out.program.types.size(element) });
                Some(Place { ty: element, span, ..place })
            }
            Syntax::Field(record, name) => {
                let mut place = self.designator(record).filter(|place| place.ty != UNKNOWN)?;
                let field = self.field(&place, name)?;
                place.path.push(Selector::Field(field.offset));
                Some(Place { ty: field.ty, span, ..place })
            }
            Syntax::Broken => None,
            Syntax::Call(callee, arguments)
                if matches!(self.type_of(callee).map(|ty| self.ty(ty)), Some(Type::Array { .. })) =>
            {
                self.round_brackets(callee, arguments, span);
                None
            }
            _ => {
                self.error("not-assignable", span, format!("`{}` is not a variable", self.text(span)));
                None
            }
        }
    }

    pub(super) fn round_brackets(&mut self, array: &ast::Expr, indices: &[ast::Expr], span: Span) {
        let indices: Vec<_> = indices.iter().map(|index| self.sources.slice(index.span)).collect();
        let right = format!("{}[{}]", self.text(array.span), indices.join(", "));
        let error = Diagnostic::error("wrong-kind", span, "an array's index goes in square brackets");
        self.report(error.hint(format!("write `{right}`")).fix(span, right));
    }

    pub(super) fn index(&mut self, written: &'a ast::Expr, range: TypeId) -> crate::hir::Expr {
        let index = self.converted(written, self.base(range));
        self.note_bounds(&index, range);
        index
    }

    fn named_variable(&mut self, name: &Name) -> Option<VariableId> {
        let Some(entity) = self.find(name, Wanted::Value) else {
            self.unknown_variable(name);
            return None;
        };
        match self.mention(name.span, entity) {
            Meaning::Variable(variable) => return Some(variable),
            Meaning::Routine(routine) if self.is_inside(routine) => {
                self.respell_result(name, routine);
                return self.routine(routine).result;
            }
            Meaning::Unknown => return None,
            _ => {}
        }
        let entity = &self.entities[entity];
        let noun = if matches!(entity.source, Source::Given) { "a constant" } else { entity.source.noun() };
        let error =
            Diagnostic::error("not-assignable", name.span, format!("`{}` is {noun}, not a variable", name.text));
        self.report(error.related(entity.name.span, "declared here"));
        None
    }

    fn unknown_variable(&mut self, name: &Name) {
        let near = self.nearly(&name.text, Wanted::Value);
        self.slips.extend(near.is_some().then_some(name.span));
        if self.explain_misuse(name, "a variable") {
            return;
        }
        self.excuse(name);
        let error = Diagnostic::error("unknown-name", name.span, format!("`{}` is not declared", name.text));
        let error = match near {
            Some(near) => error.hint(format!("did you mean `{near}`?")).fix(name.span, near),
            None if fold(&name.text) == "result" => {
                error.hint("only a function has a result: give its header a type, as in `f() : integer`")
            }
            // The hint waits until all its uses are known.
            None => error,
        };
        self.report(error);
    }

    fn field(&mut self, record: &Place, name: &Name) -> Option<Field> {
        let (owner, fields) = (self.text(record.span), self.out.program.types.fields(record.ty));
        let found = field_named(fields, &name.text).cloned();
        let error = match (self.ty(record.ty), found) {
            (Type::Record { .. }, Some(field)) => return Some(field),
            (Type::Monitor { .. }, Some(_)) => super::monitors::private_variable(name, &owner),
            (Type::Record { .. }, None) => {
                let all: Vec<_> = fields.iter().map(|field| format!("`{}`", field.name)).collect();
                Diagnostic::error("unknown-field", name.span, format!("`{owner}` has no field `{}`", name.text))
                    .hint(format!("its fields are {}", cobegin_runtime::waits::list(&all)))
            }
            _ => {
                let message =
                    format!("`{owner}` has type {}, which has no field `{}`", self.type_name(record.ty), name.text);
                Diagnostic::error("unknown-field", name.span, message)
            }
        };
        self.report(error);
        None
    }

    /// Found without checking it.
    pub(super) fn variable_named(&mut self, name: &Name) -> Option<VariableId> {
        let entity = *self.peek(&name.text, Wanted::Value).first()?;
        if let Meaning::Variable(variable) = self.resolve(entity) { Some(variable) } else { None }
    }

    /// The type of a place, found without checking it.
    pub(super) fn type_of(&mut self, written: &ast::Expr) -> Option<TypeId> {
        match &written.kind {
            Syntax::Name(name) => self.variable_named(name).map(|variable| self.variable(variable).ty),
            Syntax::Index(array, _) => match self.type_of(array).map(|ty| self.ty(ty))? {
                Type::Array { element, .. } => Some(*element),
                _ => None,
            },
            Syntax::Field(record, name) => {
                let record = self.type_of(record)?;
                field_named(self.out.program.types.fields(record), &name.text).map(|field| field.ty)
            }
            _ => None,
        }
    }

    /// Whether what follows a `.` after this is called, and is not a field.
    pub(super) fn has_methods(&mut self, owner: &ast::Expr) -> bool {
        self.type_of(owner).is_some_and(|ty| {
            matches!(self.ty(ty), Type::Monitor { .. } | Type::Condition | Type::Semaphore { .. } | Type::Queue { .. })
        })
    }
}

fn field_named<'f>(fields: &'f [Field], name: &str) -> Option<&'f Field> {
    fields
        .iter()
        .find(|field| field.name == name)
        .or_else(|| fields.iter().find(|field| fold(&field.name) == fold(name)))
}
