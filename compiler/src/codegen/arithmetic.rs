//! Arithmetic with its overflow checks, and comparisons.

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::translate::Translator;
use crate::ir::{Operand, Operation, Operator};

impl Translator<'_> {
    pub fn test(&mut self, test: Operation, left: Operand, right: Operand) -> Value {
        let (Operation::Integer(comparison) | Operation::Real(comparison)) = test else {
            unreachable!("{test} compares nothing")
        };
        let (integers, reals) = match comparison {
            Operator::Equal => (IntCC::Equal, FloatCC::Equal),
            Operator::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Operator::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Operator::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Operator::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            _ => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        if let Operation::Real(_) = test {
            let (left, right) = (self.real(left), self.real(right));
            return self.builder.ins().fcmp(reals, left, right);
        }
        let (left, right) = (self.word(left), self.word(right));
        self.builder.ins().icmp(integers, left, right)
    }

    pub fn compute(&mut self, operation: Operation, left: Operand, right: Operand, overflow: Option<SiteId>) -> Value {
        match operation {
            Operation::Integer(operator) | Operation::Real(operator) if operator.is_comparison() => {
                let holds = self.test(operation, left, right);
                return self.builder.ins().uextend(I64, holds);
            }
            Operation::Real(operator) => return self.real_arithmetic(operator, left, right, overflow),
            _ => {}
        }
        let (x, y) = (self.word(left), self.word(right));
        match (operation, overflow) {
            (Operation::Integer(operator), Some(site)) => self.checked(operator, left, right, site),
            (Operation::Integer(Operator::Add), _) => self.builder.ins().iadd(x, y),
            (Operation::Integer(Operator::Subtract), _) => self.builder.ins().isub(x, y),
            (Operation::Integer(Operator::Multiply), _) => self.builder.ins().imul(x, y),
            (Operation::Integer(Operator::Div), _) => self.builder.ins().sdiv(x, y),
            (Operation::Unsigned(Operator::Div), _) => self.builder.ins().udiv(x, y),
            (Operation::Unsigned(_), _) => self.builder.ins().urem(x, y),
            (Operation::Xor, _) => self.builder.ins().bxor(x, y),
            (Operation::ToReal, _) => self.builder.ins().fcvt_from_sint(F64, x),
            _ => {
                // `mod` is never negative.
                let (rest, size) = (self.builder.ins().srem(x, y), self.builder.ins().iabs(y));
                let (is_negative, raised) =
                    (self.compare_with(IntCC::SignedLessThan, rest, 0), self.builder.ins().iadd(rest, size));
                self.builder.ins().select(is_negative, raised, rest)
            }
        }
    }

    fn checked(&mut self, operator: Operator, left: Operand, right: Operand, site: SiteId) -> Value {
        let (x, y) = (self.word(left), self.word(right));
        let sign = if operator == Operator::Div { '/' } else { operator.text().chars().next().unwrap_or('?') };
        let values = [left, right, (sign as Word).into()];
        let (result, overflows) = match operator {
            Operator::Add => self.builder.ins().sadd_overflow(x, y),
            Operator::Subtract => self.builder.ins().ssub_overflow(x, y),
            Operator::Multiply => self.builder.ins().smul_overflow(x, y),
            _ => {
                let (is_least, is_minus_one) =
                    (self.compare_with(IntCC::Equal, x, Word::MIN), self.compare_with(IntCC::Equal, y, -1));
                let overflows = self.builder.ins().band(is_least, is_minus_one);
                self.fail_if(overflows, FaultKind::Overflow, site, values);
                return self.builder.ins().sdiv(x, y);
            }
        };
        self.aside(overflows, |this, _| {
            // Working the left operand out again lets the result take its register.
            let x = match operator {
                Operator::Add => this.builder.ins().isub(result, y),
                Operator::Subtract => this.builder.ins().iadd(result, y),
                _ => x,
            };
            let sign = this.word(values[2]);
            this.fail_with(FaultKind::Overflow, site, [x, y, sign]);
        });
        result
    }

    fn real_arithmetic(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        overflow: Option<SiteId>,
    ) -> Value {
        let (x, y) = (self.real(left), self.real(right));
        let result = match operator {
            Operator::Add => self.builder.ins().fadd(x, y),
            Operator::Subtract => self.builder.ins().fsub(x, y),
            Operator::Multiply => self.builder.ins().fmul(x, y),
            _ => self.builder.ins().fdiv(x, y),
        };
        if let Some(site) = overflow {
            // Only an infinity differs from itself by no number.
            let difference = self.builder.ins().fsub(result, result);
            let overflows = self.builder.ins().fcmp(FloatCC::Unordered, difference, difference);
            self.fail_if(overflows, FaultKind::RealOverflow, site, [Operand::Constant(0); 3]);
        }
        result
    }
}
