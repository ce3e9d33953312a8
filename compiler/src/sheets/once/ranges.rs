//! The values that an index can have, as far as constants, parameters and counters tell.

use cobegin_runtime::Word;
use rustc_hash::FxHashMap;

use crate::hir::{Expr, ExprKind, Operator, VariableId};

/// The least and the greatest.
pub type Range = (Word, Word);

pub const ANY: Range = (Word::MIN, Word::MAX);

pub fn of(expr: &Expr, known: &FxHashMap<VariableId, Range>) -> Option<Range> {
    if let ExprKind::Constant(value) = expr.kind {
        Some((value, value))
    } else if let ExprKind::Load(place) = &expr.kind {
        known.get(&place.variable).copied().filter(|_| place.path.is_empty())
    } else if let ExprKind::Narrow(inner) = &expr.kind {
        of(inner, known)
    } else if let ExprKind::Not(inner) = &expr.kind {
        of(inner, known).map(|(low, high)| (1 - high, 1 - low))
    } else if let ExprKind::Binary(operator, left, right) = &expr.kind
        && left.ty != cobegin_runtime::types::REAL
    {
        combined(*operator, of(left, known)?, of(right, known)?)
    } else {
        None
    }
}

fn combined(operator: Operator, (a, b): Range, (c, d): Range) -> Option<Range> {
    let exact = |truth: bool| (a == b && c == d).then_some((Word::from(truth), Word::from(truth)));
    match operator {
        Operator::Add => Some((a.checked_add(c)?, b.checked_add(d)?)),
        Operator::Subtract => Some((a.checked_sub(d)?, b.checked_sub(c)?)),
        Operator::Multiply => {
            let corners = [a.checked_mul(c)?, a.checked_mul(d)?, b.checked_mul(c)?, b.checked_mul(d)?];
            Some((corners.into_iter().min()?, corners.into_iter().max()?))
        }
        Operator::Div | Operator::Divide => (c == d && c > 0).then(|| (a / c, b / c)),
        Operator::Mod if c != d || c <= 0 => None,
        Operator::Mod if a.div_euclid(c) == b.div_euclid(c) => Some((a.rem_euclid(c), b.rem_euclid(c))),
        Operator::Mod => Some((0, c - 1)),
        Operator::Equal => exact(a == c),
        Operator::NotEqual => exact(a != c),
        Operator::Less => exact(a < c),
        Operator::LessEqual => exact(a <= c),
        Operator::Greater => exact(a > c),
        Operator::GreaterEqual => exact(a >= c),
        Operator::And => exact(a != 0 && c != 0),
        Operator::Or => exact(a != 0 || c != 0),
        Operator::Implies => exact(a == 0 || c != 0),
    }
}
