//! Several values that travel as one, in a message or a queue, and the variables that they are handed to.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::types::{Field, INTEGER, Type, TypeId, UNKNOWN, aligned, tuple_field};

use super::by_use::Demand;
use super::effects::Usage;
use super::undefined::Origin;
use super::{Checker, counted};
use crate::hir::{Block, Expr, ExprKind, Home, Place, Selector, Statement, StatementKind, VariableId};

/// What values travel through.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Route {
    /// A channel or a queue.
    Variable(VariableId),
    Port(String),
}

/// The values of `(a, b)`, or the one value of anything else.
pub fn parts_of(written: &ast::Expr) -> &[ast::Expr] {
    match &written.kind {
        Syntax::List(parts) if let [only] = &parts[..] => parts_of(only),
        Syntax::List(parts) => parts,
        _ => std::slice::from_ref(written),
    }
}

pub fn is_discarded(written: &ast::Expr) -> bool {
    matches!(written.kind, Syntax::Placeholder)
}

impl<'a> Checker<'a> {
    pub(super) fn tuple_type(&mut self, parts: &[TypeId]) -> TypeId {
        if let [only] = parts {
            return self.base(*only);
        }
        let (mut fields, mut offset) = (Vec::new(), 0);
        for (position, &part) in parts.iter().enumerate() {
            fields.push(Field { name: tuple_field(position), ty: self.base(part), offset });
            offset = aligned(offset.saturating_add(self.out.program.types.size(part)));
        }
        if parts.contains(&UNKNOWN) { UNKNOWN } else { self.intern(Type::Record { fields }) }
    }

    /// The types of a value's parts, if it is taken as that many.
    pub(super) fn part_types(&self, ty: TypeId, count: usize) -> Option<Vec<TypeId>> {
        match self.ty(ty) {
            _ if count == 1 => Some(vec![ty]),
            Type::Record { fields } if fields.len() == count => Some(fields.iter().map(|field| field.ty).collect()),
            _ => None,
        }
    }

    /// Values that have no declared type to take. `hint` only decides what an undefined function gives.
    pub(super) fn packed(&mut self, parts: &'a [ast::Expr], hint: Option<TypeId>, span: Span) -> Expr {
        let hints = hint.and_then(|ty| self.part_types(ty, parts.len())).unwrap_or_default();
        let mut values = Vec::new();
        for (position, part) in parts.iter().enumerate() {
            let hint = hints.get(position).copied();
            let value = self.message_value(part, hint.filter(|&ty| ty != INTEGER));
            let fitting =
                hint.filter(|&ty| self.out.program.types.fits(value.ty, ty) || ty == cobegin_runtime::types::CHAR);
            values.push(if let Some(ty) = fitting { self.convert(value, ty) } else { value });
        }
        if values.len() == 1 {
            return values.remove(0);
        }
        let ty = self.tuple_type(&Vec::from_iter(values.iter().map(|value| value.ty)));
        Expr { kind: ExprKind::Parts(values), ty, span }
    }

    /// Stands for all the values at one position on a route, so that an undefined function can be followed along it.
    fn stream(&mut self, route: &Route, position: usize) -> VariableId {
        match (self.post.streams.get(&(route.clone(), position)), route) {
            (_, &Route::Variable(variable)) if position == 0 => variable,
            (Some(&known), _) => known,
            (None, _) => {
                let name = Name { text: String::new(), span: Span::default() };
                let variable = self.new_variable(&name, UNKNOWN, Home::Instance);
                self.post.streams.insert((route.clone(), position), variable);
                variable
            }
        }
    }

    pub(super) fn note_sent(&mut self, value: &Expr, route: &Route) {
        let parts = if let ExprKind::Parts(parts) = &value.kind { parts } else { std::slice::from_ref(value) };
        for (position, part) in parts.iter().enumerate() {
            let stream = self.stream(route, position);
            self.note_copy(part, stream);
        }
    }

    /// A variable for a whole value, and the statements that hand its parts to `targets`.
    pub(super) fn unpacked(
        &mut self,
        targets: &'a [ast::Expr],
        ty: TypeId,
        route: &Route,
        span: Span,
    ) -> (Place, Block) {
        let (whole, mut block) = (self.temporary(ty, span), Vec::new());
        let Some(types) = self.part_types(ty, targets.len()) else {
            if ty != UNKNOWN {
                let (taken, given) = (counted(targets.len(), "value"), self.type_name(ty));
                self.report(Diagnostic::error(
                    "message-type",
                    span,
                    format!("this takes {taken}, but is given type {given}"),
                ));
            }
            return (whole, block);
        };

        for (position, (target, part_type)) in targets.iter().zip(types).enumerate().filter(|it| !is_discarded(it.1.0))
        {
            self.note_demand(target, Demand::Given(part_type));
            let Some(place) = self.place(target, Usage::Write) else { continue };
            let fields = self.out.program.types.fields(ty);
            let path = Vec::from_iter((targets.len() > 1).then(|| Selector::Field(fields[position].offset)));
            let part = Expr::load(Place { path, ty: part_type, ..whole.clone() });
            let stream = self.stream(route, position);
            self.note_flow(Some(Origin::Variable(stream)), place.variable);
            self.learn(Some(Origin::Variable(place.variable)), part_type);
            if !self.out.program.types.fits(part_type, place.ty) {
                let (name, own, given) = (self.text(place.span), self.type_name(place.ty), self.type_name(part_type));
                self.error("message-type", place.span, format!("`{name}` has type {own}, but is given type {given}"));
                continue;
            }
            let value = self.convert(part, place.ty);
            block.push(Statement { span: place.span, kind: StatementKind::Assign(place, value) });
        }
        block.extend(
            self.out
                .program
                .types
                .is_aggregate(ty)
                .then(|| Statement { kind: StatementKind::Forget(whole.clone()), span }),
        );
        (whole, block)
    }
}
