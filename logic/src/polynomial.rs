//! Polynomials with whole coefficients, in a form in which equal ones are identical.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::work::{Spent, Work};

const HIGHEST_DEGREE: usize = 64;
const MOST_BITS: u64 = 1 << 16;

/// An unknown: a variable, or a term that is no sum and no product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Atom(pub usize);

/// Its factors, in order.
pub type Monomial = Vec<Atom>;

/// Whatever has no value is 0.
pub type Values = BTreeMap<Atom, BigInt>;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(pub BTreeMap<Monomial, BigInt>);

impl Polynomial {
    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::from_iter([(Vec::new(), value.into())])
    }

    pub fn atom(atom: Atom) -> Self {
        Self::from_iter([(vec![atom], BigInt::one())])
    }

    pub fn coefficient(&self, monomial: &[Atom]) -> BigInt {
        self.0.get(monomial).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<BigInt> {
        self.0.keys().all(Vec::is_empty).then(|| self.coefficient(&[]))
    }

    /// All but the constant.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigInt)> {
        self.0.iter().filter(|(monomial, _)| !monomial.is_empty())
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.0.keys().flatten().copied()
    }

    pub fn is_linear(&self) -> bool {
        self.0.keys().all(|monomial| monomial.len() < 2)
    }

    /// Whether the atom is in no product.
    pub fn is_linear_in(&self, atom: Atom) -> bool {
        self.0.keys().all(|monomial| monomial.len() < 2 || !monomial.contains(&atom))
    }

    /// The greatest common divisor of all but the constant.
    pub fn content(&self) -> BigInt {
        self.terms().fold(BigInt::zero(), |divisor, (_, coefficient)| divisor.gcd(coefficient))
    }

    pub fn mapped(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        self.0.iter().map(|(monomial, coefficient)| (monomial.clone(), change(coefficient))).collect()
    }

    pub fn scaled(&self, factor: &BigInt) -> Self {
        self.mapped(|coefficient| coefficient * factor)
    }

    /// With its first coefficient positive.
    pub fn oriented(self) -> Self {
        if self.terms().next().is_some_and(|(_, first)| first.is_negative()) { -self } else { self }
    }

    pub fn times(&self, other: &Self, work: &Work) -> Result<Self, Spent> {
        work.spend(4 * self.0.len() * other.0.len())?;
        let mut products = Vec::new();
        for (one, first) in &self.0 {
            for (another, second) in &other.0 {
                if one.len() + another.len() > HIGHEST_DEGREE || first.bits() + second.bits() > MOST_BITS {
                    return Err(Spent);
                }
                let mut monomial = [&one[..], another].concat();
                monomial.sort_unstable();
                products.push((monomial, first * second));
            }
        }
        Ok(products.into_iter().collect())
    }

    pub fn with(&self, atom: Atom, value: &Self, work: &Work) -> Result<Self, Spent> {
        work.spend(self.0.len())?;
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.0 {
            let (replaced, kept): (Monomial, Monomial) = monomial.iter().partition(|&&factor| factor == atom);
            let rest = Self::from_iter([(kept, coefficient.clone())]);
            terms.extend(replaced.iter().try_fold(rest, |product, _| product.times(value, work))?.0);
        }
        Ok(terms.into_iter().collect())
    }

    pub fn value(&self, values: &Values) -> BigInt {
        let factor = |atom: &Atom| values.get(atom).cloned().unwrap_or_default();
        self.0.iter().map(|(monomial, coefficient)| monomial.iter().map(factor).product::<BigInt>() * coefficient).sum()
    }
}

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigInt)>>(terms: I) -> Self {
        let mut sum = BTreeMap::<Monomial, BigInt>::new();
        for (monomial, coefficient) in terms {
            *sum.entry(monomial).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        Polynomial(sum)
    }
}

impl From<i64> for Polynomial {
    fn from(value: i64) -> Self {
        Polynomial::constant(value)
    }
}

impl<R: Into<Polynomial>> Add<R> for Polynomial {
    type Output = Polynomial;

    fn add(self, other: R) -> Polynomial {
        self.0.into_iter().chain(other.into().0).collect()
    }
}

impl<R: Into<Polynomial>> Sub<R> for Polynomial {
    type Output = Polynomial;

    fn sub(self, other: R) -> Polynomial {
        self.0.into_iter().chain(other.into().neg().0).collect()
    }
}

impl Neg for Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        self.mapped(|coefficient| -coefficient)
    }
}
