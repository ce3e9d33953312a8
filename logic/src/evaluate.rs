//! Values for the names, and what terms and formulas come to with them.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::normal::{Atoms, Proposition};
use crate::term::{Formula, Name, Operator, Quantifier, Term};
use crate::work::Work;

/// The largest factorial, and the most bits of a power, that are computed.
const LARGEST_FACTORIAL: u32 = 2000;
const MOST_BITS: u64 = 1 << 16;

/// Whatever has no value here is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// By name and indices, of which a variable has none.
    pub values: BTreeMap<(Name, Vec<BigInt>), BigInt>,
}

/// Nothing where nothing is known of the result, or it is too large.
pub(crate) fn apply(operator: Operator, left: &BigInt, right: &BigInt) -> Option<BigInt> {
    match operator {
        Operator::Add => Some(left + right),
        Operator::Subtract => Some(left - right),
        Operator::Multiply => (left.bits() + right.bits() <= MOST_BITS).then(|| left * right),
        Operator::Div => (!right.is_zero()).then(|| left / right),
        Operator::Mod => (!right.is_zero()).then(|| left.mod_floor(&right.abs())),
        Operator::Power => right.to_u32().filter(|&it| left.bits() * u64::from(it) <= MOST_BITS).map(|it| left.pow(it)),
    }
}

pub(crate) fn factorial(value: &BigInt) -> Option<BigInt> {
    Some((1..=value.to_u32().filter(|&it| it <= LARGEST_FACTORIAL)?).map(BigInt::from).product())
}

impl Model {
    pub fn get(&self, name: &Name, indices: Vec<BigInt>) -> BigInt {
        self.values.get(&(name.clone(), indices)).cloned().unwrap_or_default()
    }

    /// Nothing if it depends on a value of which nothing is known, or takes too much work.
    pub fn value(&self, term: &Term, work: &Work) -> Option<BigInt> {
        work.afford(1).then_some(())?;
        match term {
            Term::Number(value) => Some(value.clone()),
            Term::Variable(name) => Some(self.get(name, Vec::new())),
            Term::Element(array, indices) => {
                Some(self.get(array, indices.iter().map(|index| self.value(index, work)).collect::<Option<_>>()?))
            }
            Term::Binary(operator, both) => {
                apply(*operator, &self.value(&both[0], work)?, &self.value(&both[1], work)?)
            }
            Term::Factorial(operand) => {
                let operand = self.value(operand, work)?;
                work.afford(operand.to_usize()?).then(|| factorial(&operand))?
            }
            Term::Choice(all) => self.value(if self.truth(&all.0, work)? { &all.1 } else { &all.2 }, work),
            Term::Fold(fold) => {
                let (operator, mut total) =
                    if fold.is_sum { (Operator::Add, BigInt::zero()) } else { (Operator::Multiply, BigInt::one()) };
                for each in self.range(&fold.range, work)? {
                    total = apply(operator, &total, &self.value(&fold.body.with(&fold.variable, &each), work)?)?;
                }
                Some(total)
            }
        }
    }

    /// As [`Self::value`]. A part that decides the whole does so even if another is not known.
    pub fn truth(&self, formula: &Formula, work: &Work) -> Option<bool> {
        match formula {
            Formula::Constant(truth) => work.afford(1).then_some(*truth),
            Formula::Compare(relation, left, right) => {
                Some(relation.holds(&self.value(left, work)?, &self.value(right, work)?))
            }
            Formula::Not(inner) => self.truth(inner, work).map(|truth| !truth),
            Formula::And(parts) => combined(true, parts.iter().map(|part| self.truth(part, work)), work),
            Formula::Or(parts) => combined(false, parts.iter().map(|part| self.truth(part, work)), work),
            Formula::Implies(both) => match self.truth(&both[0], work) {
                Some(false) => Some(true),
                premise => self.truth(&both[1], work).filter(|&conclusion| conclusion || premise.is_some()),
            },
            Formula::Iff(both) => Some(self.truth(&both[0], work)? == self.truth(&both[1], work)?),
            Formula::Quantified(quantifier) => match &quantifier.range {
                Some(range) => {
                    let each = |value: Term| self.truth(&quantifier.body.with(&quantifier.variable, &value), work);
                    combined(quantifier.is_all, self.range(range, work)?.map(each), work)
                }
                None => self.over_all_integers(quantifier, work),
            },
        }
    }

    pub(crate) fn range(&self, [low, high]: &[Term; 2], work: &Work) -> Option<impl Iterator<Item = Term> + use<>> {
        let (low, high) = (self.value(low, work)?, self.value(high, work)?);
        Some(std::iter::successors(Some(low), |it| Some(it + 1)).take_while(move |it| *it <= high).map(Term::Number))
    }

    /// With every other name replaced by its value, the quantifier can be eliminated if it is linear.
    fn over_all_integers(&self, quantifier: &Quantifier, work: &Work) -> Option<bool> {
        let closed = Formula::Quantified(quantifier.clone().into()).rewritten(&mut |leaf| match leaf {
            Term::Element(array, indices) => {
                let cells = self.values.iter().filter(|((name, _), _)| *name == array);
                cells.fold(0.into(), |rest, ((_, own), value)| {
                    let same = |(index, own): (&Term, &BigInt)| {
                        index.clone().is(crate::Relation::Equal, Term::Number(own.clone()))
                    };
                    Term::choice(Formula::all(indices.iter().zip(own).map(same)), Term::Number(value.clone()), rest)
                })
            }
            leaf => self.value(&leaf, work).map_or(leaf, Term::Number),
        });
        match Atoms::new(work).proposition(&closed, true).ok()? {
            Proposition::All(parts) if parts.is_empty() => Some(true),
            Proposition::Any(parts) if parts.is_empty() => Some(false),
            Proposition::All(_) | Proposition::Any(_) | Proposition::Literal(_) => {
                let decides =
                    |value: i64| self.truth(&quantifier.instance(&value.into()), work) == Some(!quantifier.is_all);
                (-32..=32).any(decides).then_some(!quantifier.is_all)
            }
        }
    }
}

/// The conjunction if `is_all`, and otherwise the disjunction.
fn combined(is_all: bool, parts: impl Iterator<Item = Option<bool>>, work: &Work) -> Option<bool> {
    let mut result = Some(is_all);
    for part in parts {
        match part {
            Some(truth) if truth != is_all => return part,
            Some(_) => {}
            None if work.left() == 0 => return None,
            None => result = None,
        }
    }
    result
}
