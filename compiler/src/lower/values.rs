//! Finds variables, and moves values of any type in and out of them, one scalar at a time.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::{INTEGER, REAL, Type, TypeId};

use super::builder::{Builder, Location};
use crate::hir::{self, Expr, ExprKind, Home, Selector, VariableId};
use crate::ir::{Access, Action, Base, Instruction, Manner, Operand, Operator, Place, Register};

/// A place, with what is needed to access it and to report the access.
#[derive(Clone, Copy)]
pub struct Target {
    pub location: Location,
    pub ty: TypeId,
    pub span: Span,
    /// Whether no other process can see it yet.
    pub initial: bool,
}

impl Target {
    pub fn at(place: Place, ty: TypeId, span: Span) -> Target {
        Target { location: Location::Memory(place), ty, span, initial: false }
    }

    pub fn place(self) -> Place {
        match self.location {
            Location::Memory(place) => place,
            Location::Register(_) => unreachable!("a variable whose address is needed is never given a register"),
        }
    }

    fn part(self, place: Place, ty: TypeId) -> Target {
        Target { location: Location::Memory(place), ty, ..self }
    }
}

impl Builder<'_, '_> {
    pub fn variable(&self, id: VariableId) -> Location {
        match self.hir.variables[id].home {
            Home::Global | Home::Hidden => {
                Location::Memory(Place { base: Base::Globals, index: None, offset: self.all.offsets[&id], root: id })
            }
            Home::Field { offset, .. } => Location::Memory(Place { root: id, ..self.own_monitor().shifted(offset) }),
            _ => self.bindings[&id],
        }
    }

    /// Evaluates and checks the indices.
    pub fn target(&mut self, written: &hir::Place) -> Target {
        let whole =
            Target { location: self.variable(written.variable), ty: written.ty, span: written.span, initial: false };
        written.path.iter().fold(whole, |target, selector| {
            let place = match selector {
                Selector::Field(offset) => target.place().shifted(*offset),
                Selector::Index { index, range, stride } => {
                    let value = self.scalar(index);
                    self.check(value, *range, FaultKind::Index, index.span);
                    let first = target.place().shifted(self.types.low(*range).wrapping_mul(*stride).wrapping_neg());
                    match value {
                        Operand::Constant(value) => first.shifted(value.wrapping_mul(*stride)),
                        Operand::Register(_) => {
                            let bytes = self.exact(value, Operator::Multiply, *stride);
                            self.indexed(first, bytes)
                        }
                    }
                }
            };
            target.part(place, written.ty)
        })
    }

    pub fn place(&mut self, written: &hir::Place) -> Place {
        self.target(written).place()
    }

    fn access(&mut self, target: Target) -> Access {
        let manner = if target.initial { Manner::Initial } else { self.manner };
        Access {
            place: target.place(),
            byte: self.types.size(target.ty) == 1,
            manner,
            site: self.site(target.span, target.ty),
        }
    }

    pub fn load(&mut self, target: Target) -> Register {
        if let Location::Register(register) = target.location {
            return register;
        }
        let (access, to) = (self.access(target), self.function.new_register(target.ty == REAL));
        self.step(access.site, Action::Read, Some(access.place.root));
        self.emit(Instruction::Load { to, access });
        to
    }

    pub fn store(&mut self, target: Target, value: Operand) {
        if let Location::Register(to) = target.location {
            return self.emit(Instruction::Copy { to, from: value });
        }
        let access = self.access(target);
        if !target.initial && self.hir.watched.contains(&access.place.root) {
            return self.watched_store(access, value);
        }
        if !target.initial {
            self.step(access.site, Action::Write, Some(access.place.root));
        }
        self.emit(Instruction::Store { access, value });
    }

    /// Stores a value that may lie outside the target's subrange.
    pub fn store_checked(&mut self, target: Target, value: Operand) {
        if let Type::Range { .. } = self.types[target.ty] {
            self.check(value, target.ty, FaultKind::Range, target.span);
        }
        self.store(target, value);
    }

    /// One word of the compiler's own memory.
    pub fn load_word(&mut self, place: Place) -> Register {
        self.in_manner(Manner::Initial, |this| this.load(Target::at(place, INTEGER, this.routine.span)))
    }

    pub fn store_word(&mut self, place: Place, value: impl Into<Operand>) {
        self.store(Target { initial: true, ..Target::at(place, INTEGER, self.routine.span) }, value.into());
    }

    pub fn assign(&mut self, target: Target, value: &Expr) {
        match (&value.kind, &self.types[target.ty]) {
            (_, Type::Semaphore { binary }) => {
                let arguments = [self.address(target.place()), self.scalar(value), Word::from(*binary).into()];
                let (site, manner) =
                    (self.site(target.span, INTEGER), if target.initial { Manner::Initial } else { self.manner });
                self.in_manner(manner, |this| {
                    this.runtime(Routine::SemaphoreSet, site, Some(target.place().root), &arguments)
                });
            }
            (ExprKind::Fill(each), _)
                if self.types.is_aggregate(each.ty)
                    || !self.types.is_data(target.ty)
                    || matches!(each.kind, ExprKind::Narrow(_) | ExprKind::Undefined(..)) =>
            {
                self.each_part(&[target], &mut |this, parts| this.assign(parts[0], each));
            }
            (ExprKind::Fill(each), _) => {
                let each = self.scalar(each);
                self.each_part(&[target], &mut |this, parts| this.store(parts[0], each));
            }
            (ExprKind::Parts(parts), ty) => {
                for (position, part) in parts.iter().enumerate() {
                    let (offset, ty) = match ty {
                        Type::Array { element, .. } => (position as Word * self.types.size(*element), *element),
                        _ => self
                            .types
                            .fields(target.ty)
                            .get(position)
                            .map_or((0, part.ty), |field| (field.offset, field.ty)),
                    };
                    self.assign(target.part(target.place().shifted(offset), ty), part);
                }
            }
            (_, Type::Array { .. } | Type::Record { .. }) => {
                let source = self.aggregate(value);
                self.transfer(target, source);
            }
            _ => {
                let value = self.scalar(value);
                self.store(target, value);
            }
        }
    }

    /// Where the value of an array or record expression lies.
    pub fn aggregate(&mut self, value: &Expr) -> Target {
        match &value.kind {
            ExprKind::Load(place) => self.target(place),
            ExprKind::Call { routine, instance, arguments } => {
                let result = self.temporary(self.types.size(value.ty));
                self.call(*routine, instance.as_ref(), arguments, Some(result), value.span);
                Target::at(result, value.ty, value.span)
            }
            ExprKind::Pop(queue) => self.pop(queue, value),
            _ => self.held(value),
        }
    }

    /// A private copy of a value of any type.
    pub fn held(&mut self, value: &Expr) -> Target {
        let target =
            Target { initial: true, ..Target::at(self.temporary(self.types.size(value.ty)), value.ty, value.span) };
        self.assign(target, value);
        target
    }

    pub fn transfer(&mut self, to: Target, from: Target) {
        if self.types.is_aggregate(to.ty) {
            return self.each_part(&[to, from], &mut |this, parts| this.transfer(parts[0], parts[1]));
        }
        let value = self.load(from);
        self.store(to, value.into());
    }

    /// Visits the elements or the fields of some targets of one type, side by side.
    pub fn each_part(&mut self, targets: &[Target], visit: &mut dyn FnMut(&mut Self, &[Target])) {
        let (types, ty) = (self.types, targets[0].ty);
        if let Type::Array { index, element } = types[ty] {
            let site = self.site(targets[0].span, INTEGER);
            return self.times(types.count(index), types.size(element), site, |this, bytes| {
                let parts: Vec<Target> =
                    targets.iter().map(|target| target.part(this.indexed(target.place(), bytes), element)).collect();
                visit(this, &parts);
            });
        }
        for field in types.fields(ty) {
            visit(
                self,
                &Vec::from_iter(
                    targets.iter().map(|target| target.part(target.place().shifted(field.offset), field.ty)),
                ),
            );
        }
    }

    /// Gives the subranges without 0 in a zeroed variable their lower bounds.
    pub fn set_defaults(&mut self, target: Target) {
        let lacks_zero = |ty: &Type| matches!(ty, Type::Range { low, high, .. } if !(*low..=*high).contains(&0));
        if lacks_zero(&self.types[target.ty]) {
            self.store(Target { initial: true, ..target }, self.types.low(target.ty).into());
        } else if self.types.contains(target.ty, &lacks_zero) {
            self.each_part(&[target], &mut |this, parts| this.set_defaults(parts[0]));
        }
    }
}
