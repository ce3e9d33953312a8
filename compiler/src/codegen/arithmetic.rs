//! Arithmetic with its overflow checks, and comparisons.

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;

use super::backend::{Backend, Binary, Comparison};
use super::translate::Translator;
use crate::ir::{Operand, Operation, Operator};

impl<B: Backend> Translator<'_, B> {
    pub fn test(&mut self, test: Operation, left: Operand, right: Operand) -> B::Value {
        let (comparison, left, right) = match test {
            Operation::Integer(operator) => (Comparison::Signed(operator), self.word(left), self.word(right)),
            Operation::Real(operator) => (Comparison::Real(operator), self.real(left), self.real(right)),
            _ => unreachable!("{test} compares nothing"),
        };
        self.backend.compare(comparison, left, right)
    }

    pub fn compute(
        &mut self,
        operation: Operation,
        left: Operand,
        right: Operand,
        overflow: Option<SiteId>,
    ) -> B::Value {
        match operation {
            Operation::Integer(operator) | Operation::Real(operator) if operator.is_comparison() => {
                let holds = self.test(operation, left, right);
                return self.backend.widen(holds);
            }
            Operation::Real(operator) => return self.real_arithmetic(operator, left, right, overflow),
            _ => {}
        }
        let (x, y) = (self.word(left), self.word(right));
        match (operation, overflow) {
            (Operation::Integer(operator), Some(site)) => self.checked(operator, left, right, site),
            (Operation::Integer(Operator::Add), _) => self.backend.binary(Binary::Add, x, y),
            (Operation::Integer(Operator::Subtract), _) => self.backend.binary(Binary::Subtract, x, y),
            (Operation::Integer(Operator::Multiply), _) => self.backend.binary(Binary::Multiply, x, y),
            (Operation::Integer(Operator::Div), _) => self.backend.binary(Binary::Divide, x, y),
            (Operation::Unsigned(Operator::Div), _) => self.backend.binary(Binary::DivideUnsigned, x, y),
            (Operation::Unsigned(_), _) => self.backend.binary(Binary::RemainderUnsigned, x, y),
            (Operation::Xor, _) => self.backend.binary(Binary::Xor, x, y),
            (Operation::ToReal, _) => self.backend.convert_to_real(x),
            _ => {
                // `mod` is never negative.
                let (rest, size) = (self.backend.binary(Binary::Remainder, x, y), self.backend.absolute(y));
                let (is_negative, raised) =
                    (self.compare_with(Operator::Less, rest, 0), self.backend.binary(Binary::Add, rest, size));
                self.backend.select(is_negative, raised, rest)
            }
        }
    }

    fn checked(&mut self, operator: Operator, left: Operand, right: Operand, site: SiteId) -> B::Value {
        let (x, y) = (self.word(left), self.word(right));
        let sign = if operator == Operator::Div { '/' } else { operator.text().chars().next().unwrap_or('?') };
        let values = [left, right, (sign as Word).into()];
        let (result, overflows) = match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply => self.backend.overflowing(operator, x, y),
            _ => {
                let (is_least, is_minus_one) =
                    (self.compare_with(Operator::Equal, x, Word::MIN), self.compare_with(Operator::Equal, y, -1));
                let overflows = self.backend.binary(Binary::And, is_least, is_minus_one);
                self.fail_if(overflows, FaultKind::Overflow, site, values);
                return self.backend.binary(Binary::Divide, x, y);
            }
        };
        self.aside(overflows, |this, _| {
            // Working the left operand out again lets the result take its register.
            let x = match operator {
                Operator::Add => this.backend.binary(Binary::Subtract, result, y),
                Operator::Subtract => this.backend.binary(Binary::Add, result, y),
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
    ) -> B::Value {
        let (x, y) = (self.real(left), self.real(right));
        let result = self.backend.real_binary(operator, x, y);
        if let Some(site) = overflow {
            // Only an infinity differs from itself by no number.
            let difference = self.backend.real_binary(Operator::Subtract, result, result);
            let overflows = self.backend.compare(Comparison::Real(Operator::NotEqual), difference, difference);
            self.fail_if(overflows, FaultKind::RealOverflow, site, [Operand::Constant(0); 3]);
        }
        result
    }
}
