//! Arithmetic on values that are known at compile time.

use cobegin_runtime::Word;

use crate::ir::{Operation, Operator};

/// Nothing if it fails.
pub fn compute(operation: Operation, x: Word, y: Word) -> Option<Word> {
    let operator = match operation {
        Operation::Integer(operator) | Operation::Unsigned(operator) => operator,
        Operation::Xor => return Some(x ^ y),
        Operation::ToReal => return Some((x as f64).to_bits() as Word),
        Operation::Real(operator) => return compute_real(operator, f64::from_bits(x as u64), f64::from_bits(y as u64)),
    };
    match operator {
        Operator::Add => x.checked_add(y),
        Operator::Subtract => x.checked_sub(y),
        Operator::Multiply => x.checked_mul(y),
        Operator::Div => x.checked_div(y),
        Operator::Mod => x.checked_rem_euclid(y),
        _ => compare(operator, x, y),
    }
}

fn compute_real(operator: Operator, x: f64, y: f64) -> Option<Word> {
    let result = match operator {
        Operator::Add => x + y,
        Operator::Subtract => x - y,
        Operator::Multiply => x * y,
        Operator::Divide => x / y,
        _ => return compare(operator, x, y),
    };
    result.is_finite().then_some(result.to_bits() as Word)
}

fn compare<T: PartialOrd>(operator: Operator, x: T, y: T) -> Option<Word> {
    let holds = match operator {
        Operator::Equal => x == y,
        Operator::NotEqual => x != y,
        Operator::Less => x < y,
        Operator::LessEqual => x <= y,
        Operator::Greater => x > y,
        Operator::GreaterEqual => x >= y,
        _ => return None,
    };
    Some(holds.into())
}
