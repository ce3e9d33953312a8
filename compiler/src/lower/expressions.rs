//! Scalar expressions, and conditions as jumps.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::{INTEGER, REAL, TypeId};

use super::builder::Builder;
use super::values::Target;
use crate::hir::{self, Expr, ExprKind, Modification};
use crate::ir::{Action, BlockId, Exit, Instruction, Manner, Operand, Operation, Operator, Register};

const ZERO: Operand = Operand::Constant(0);

fn operation(operator: Operator, ty: TypeId) -> Operation {
    if ty == REAL { Operation::Real(operator) } else { Operation::Integer(operator) }
}

impl Builder<'_, '_> {
    pub fn scalar(&mut self, value: &Expr) -> Operand {
        let (ty, span) = (value.ty, value.span);
        let register = match &value.kind {
            ExprKind::Constant(value) => return Operand::Constant(*value),
            ExprKind::Text(text) => return self.all.strings[text.as_str()].into(),
            ExprKind::Load(place) => {
                let target = self.target(place);
                self.load(target)
            }
            ExprKind::Binary(Operator::And | Operator::Or, ..) | ExprKind::Quantifier { .. } => {
                let (result, [then, after]) = (self.copy(ZERO, false), [self.new_block(), self.new_block()]);
                self.branch(value, then, after);
                self.current = then;
                self.emit(Instruction::Copy { to: result, from: Operand::Constant(1) });
                self.enter(after);
                result
            }
            ExprKind::Binary(operator, left, right) => {
                let (first, second) = (self.scalar(left), self.scalar(right));
                self.binary(*operator, first, second, left.ty, span)
            }
            ExprKind::Not(operand) => {
                let operand = self.scalar(operand);
                self.compute(Operation::Xor, operand, Operand::Constant(1), None)
            }
            ExprKind::ToReal(operand) => {
                let operand = self.scalar(operand);
                self.compute(Operation::ToReal, operand, ZERO, None)
            }
            ExprKind::Narrow(operand) => {
                let operand = self.scalar(operand);
                self.check(operand, ty, FaultKind::Range, span);
                return operand;
            }
            ExprKind::Extreme { largest, left, right } => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                self.replaced_if(left, if *largest { Operator::Less } else { Operator::Greater }, right, ty, |_| right)
            }
            ExprKind::SignedMod(left, right) => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                let quotient = self.binary(Operator::Div, left, right, ty, span);
                let whole = self.binary(Operator::Multiply, quotient.into(), right, ty, span);
                self.binary(Operator::Subtract, left, whole.into(), ty, span)
            }
            ExprKind::Absolute(operand) => {
                let operand = self.scalar(operand);
                self.replaced_if(operand, Operator::Less, ZERO, ty, |this| {
                    this.binary(Operator::Subtract, ZERO, operand, ty, span).into()
                })
            }
            ExprKind::Square(operand) => {
                let operand = self.scalar(operand);
                self.binary(Operator::Multiply, operand, operand, ty, span)
            }
            ExprKind::Real(function, operand) => {
                let arguments = [(*function as Word).into(), self.scalar(operand)];
                self.asked(Routine::Real, value, &arguments)
            }
            ExprKind::Call { routine, instance, arguments } => {
                self.call(*routine, instance.as_ref(), arguments, None, span)
            }
            ExprKind::Undefined(call, arguments) => self.undefined(&self.hir.undefined[*call], arguments, value),
            ExprKind::TestAndSet(place) => {
                let target = self.target(place);
                self.indivisibly(span, Manner::Atomic, |this| {
                    let before = this.load(target);
                    let before = this.copy(before, false);
                    this.store(target, Operand::Constant(1));
                    before
                })
            }
            ExprKind::Random(low, high) => {
                let arguments = [self.scalar(low), self.scalar(high)];
                self.asked(Routine::Random, value, &arguments)
            }
            ExprKind::Read(request) => self.asked(Routine::Read, value, &[(*request as Word).into()]),
            ExprKind::QueueLength(place) => self.operate(Routine::QueueLength, place, span, &[]),
            ExprKind::TestTransfer(place) => self.operate(Routine::TestTransfer, place, span, &[]),
            ExprKind::LowestRank(condition) => self.lowest_rank(condition, span),
            ExprKind::Pop(queue) => {
                let popped = self.pop(queue, value);
                self.load(popped)
            }
            ExprKind::Length(holder) => self.length(holder, span),
            ExprKind::Modify(place, modification) => self.modify(place, modification, span),
            ExprKind::Conditional(parts) => {
                let (result, after) = (self.function.new_register(ty == REAL), self.new_block());
                let otherwise = self.provided(&parts[0]);
                for (part, next) in [(&parts[1], otherwise), (&parts[2], after)] {
                    let from = self.scalar(part);
                    self.emit(Instruction::Copy { to: result, from });
                    self.exit(Exit::Jump(after), next);
                }
                result
            }
            ExprKind::Parts(_) | ExprKind::Fill(_) => unreachable!("an array or a record is no scalar"),
        };
        register.into()
    }

    /// A variable may be in a register, so each value that is read from it is copied before it changes.
    fn modify(&mut self, place: &hir::Place, modification: &Modification, span: Span) -> Register {
        let (target, is_real) = (self.target(place), place.ty == REAL);
        let former = |this: &mut Self| {
            let value = this.load(target);
            this.copy(value, is_real)
        };
        let add = |this: &mut Self, amount: Operand| {
            let before = former(this);
            let after = this.binary(Operator::Add, before.into(), amount, place.ty, span);
            this.store_checked(target, after.into());
            [after, before]
        };

        match modification {
            Modification::Assign(value) => {
                let value = self.scalar(value);
                self.store(target, value);
                self.copy(value, is_real)
            }
            Modification::Add { amount, gives_former } => {
                let amount = self.scalar(amount);
                let [after, before] = add(self, amount);
                if *gives_former { before } else { after }
            }
            Modification::FetchAndAdd(amount) => {
                let amount = self.scalar(amount);
                self.indivisibly(span, Manner::Atomic, |this| add(this, amount)[1])
            }
            Modification::CompareAndSwap { expected, new } => {
                let (expected, new) = (self.scalar(expected), self.scalar(new));
                self.indivisibly(span, Manner::Atomic, |this| {
                    let before = former(this);
                    let is_expected = this.binary(Operator::Equal, before.into(), expected, place.ty, span);
                    this.unless(is_expected, Operator::Equal, 0, |this| this.store_checked(target, new));
                    before
                })
            }
        }
    }

    /// The runtime's answer, as the value of an expression.
    fn asked(&mut self, routine: Routine, value: &Expr, arguments: &[Operand]) -> Register {
        let site = self.site(value.span, value.ty);
        self.runtime(routine, site, None, arguments)
    }

    /// Calls a routine whose first argument is a semaphore, a condition or a handle.
    pub fn operate(&mut self, routine: Routine, object: &hir::Place, span: Span, more: &[Operand]) -> Register {
        let (place, site) = (self.place(object), self.site(span, INTEGER));
        let arguments: Vec<Operand> = [self.address(place)].into_iter().chain(more.iter().copied()).collect();
        self.runtime(routine, site, Some(place.root), &arguments)
    }

    pub fn binary(&mut self, operator: Operator, left: Operand, right: Operand, ty: TypeId, span: Span) -> Register {
        if operator.is_comparison() {
            return self.compute(operation(operator, ty), left, right, None);
        }
        let site = self.site(span, if ty == REAL { REAL } else { INTEGER });
        if matches!(operator, Operator::Divide | Operator::Div | Operator::Mod) {
            let [then, otherwise] = [self.new_block(), self.new_block()];
            self.exit(
                Exit::Branch { test: operation(Operator::Equal, ty), left: right, right: ZERO, then, otherwise },
                then,
            );
            self.exit(Exit::Fail { fault: FaultKind::DivisionByZero, site, values: [left, ZERO, ZERO] }, otherwise);
        }
        self.compute(operation(operator, ty), left, right, (operator != Operator::Mod).then_some(site))
    }

    /// `left`, or another value if the comparison holds.
    fn replaced_if(
        &mut self,
        left: Operand,
        comparison: Operator,
        right: Operand,
        ty: TypeId,
        other: impl FnOnce(&mut Self) -> Operand,
    ) -> Register {
        let (result, [then, otherwise]) = (self.copy(left, ty == REAL), [self.new_block(), self.new_block()]);
        self.exit(Exit::Branch { test: operation(comparison, ty), left: result.into(), right, then, otherwise }, then);
        let from = other(self);
        self.emit(Instruction::Copy { to: result, from });
        self.enter(otherwise);
        result
    }

    fn undefined(&mut self, call: &hir::Undefined, arguments: &[Expr], value: &Expr) -> Register {
        arguments.iter().for_each(|argument| self.evaluate(argument));
        if let Some((low, high)) = call.bounds {
            return self.asked(Routine::Random, value, &[low.into(), high.into()]);
        }
        let counter = Target { location: self.variable(call.counter), ty: INTEGER, span: value.span, initial: false };
        let site = self.site(value.span, INTEGER);
        self.region(site, Manner::Atomic, Some((Action::Count, Some(call.counter))), |this| {
            let before = this.load(counter);
            let next = this.exact(before, Operator::Add, 1 as Word);
            this.store(counter, next.into());
            next
        })
    }

    pub fn evaluate(&mut self, value: &Expr) {
        if self.types.is_aggregate(value.ty) { _ = self.aggregate(value) } else { _ = self.scalar(value) }
    }

    /// Ends the current block. The caller says where to go on.
    pub fn branch(&mut self, condition: &Expr, then: BlockId, otherwise: BlockId) {
        let exit = match &condition.kind {
            ExprKind::Constant(value) => Exit::Jump(if *value != 0 { then } else { otherwise }),
            ExprKind::Not(operand) => return self.branch(operand, otherwise, then),
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let middle = self.new_block();
                if *operator == Operator::And {
                    self.branch(left, middle, otherwise)
                } else {
                    self.branch(left, then, middle)
                }
                self.current = middle;
                return self.branch(right, then, otherwise);
            }
            ExprKind::Quantifier { all, counter, condition } => {
                self.counting(counter, condition.span, |this, _| {
                    let next = this.new_block();
                    if *all {
                        this.branch(condition, next, otherwise)
                    } else {
                        this.branch(condition, then, next)
                    }
                    this.current = next;
                });
                Exit::Jump(if *all { then } else { otherwise })
            }
            ExprKind::Binary(operator, left, right) if operator.is_comparison() => {
                let test = operation(*operator, left.ty);
                let (left, right) = self.scoped(|this| (this.scalar(left), this.scalar(right)));
                Exit::Branch { test, left, right, then, otherwise }
            }
            _ => {
                let left = self.scoped(|this| this.scalar(condition));
                Exit::Branch { test: Operation::Integer(Operator::NotEqual), left, right: ZERO, then, otherwise }
            }
        };
        self.exit(exit, then);
    }

    /// Goes on if the condition holds, and gives the block for when it does not.
    pub fn provided(&mut self, condition: &Expr) -> BlockId {
        let [then, otherwise] = [self.new_block(), self.new_block()];
        self.branch(condition, then, otherwise);
        self.current = then;
        otherwise
    }
}
