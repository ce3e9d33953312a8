//! Equations and inequalities of polynomials. Equations are substituted, and then each product is one more unknown.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::omega::System;
use crate::polynomial::{Atom, Monomial, Polynomial, Values};
use crate::work::{Spent, Work};

#[derive(Clone, Default)]
pub struct Constraints {
    pub zero: Vec<Polynomial>,
    pub not_negative: Vec<Polynomial>,
}

pub struct Guess {
    pub values: Values,
    /// A factor of a product whose value is not that of its factors, if the values are no solution for that reason.
    pub culprit: Option<Atom>,
}

impl Constraints {
    fn all(&self) -> impl Iterator<Item = &Polynomial> {
        self.zero.iter().chain(&self.not_negative)
    }

    /// Nothing if there is no solution.
    pub fn guess(&self, work: &Work) -> Result<Option<Guess>, Spent> {
        let (mut reduced, mut solved) = (self.clone(), Vec::new());
        while let Some((atom, value)) = reduced.solvable() {
            work.spend(reduced.all().flat_map(|it| it.0.keys()).map(|monomial| 2 + monomial.len()).sum())?;
            for polynomial in reduced.zero.iter_mut().chain(&mut reduced.not_negative) {
                if polynomial.atoms().any(|own| own == atom) {
                    *polynomial = polynomial.with(atom, &value, work)?;
                }
            }
            solved.push((atom, value));
        }

        let Some(mut guess) = reduced.relaxed(work)? else { return Ok(None) };
        if guess.culprit.is_some() {
            let better = match reduced.with_hidden_equation(&guess.values, work)? {
                Some(tighter) => tighter.guess(work)?,
                None => reduced.with_products(work)?.relaxed(work)?,
            };
            let Some(better) = better else { return Ok(None) };
            guess = better;
        }
        for (atom, value) in solved.into_iter().rev() {
            guess.values.insert(atom, value.value(&guess.values));
        }
        Ok(Some(guess))
    }

    /// Makes an equation of an inequality about a factor that has no room to be anything else, as with `k ≤ n ≤ k`.
    fn with_hidden_equation(&self, values: &Values, work: &Work) -> Result<Option<Constraints>, Spent> {
        let factors = BTreeSet::from_iter(self.all().flat_map(|it| it.0.keys()).filter(|it| it.len() > 1).flatten());
        for (position, side) in self.not_negative.iter().enumerate() {
            let is_about_a_factor = side.is_linear() && side.atoms().any(|atom| factors.contains(&atom));
            if is_about_a_factor && side.value(values) == BigInt::ZERO {
                let mut other = self.clone();
                other.not_negative[position] = side.clone() - 1;
                if other.relaxed(work)?.is_none() {
                    other.not_negative.remove(position);
                    other.zero.push(side.clone());
                    return Ok(Some(other));
                }
            }
        }
        Ok(None)
    }

    /// An atom that an equation gives the value of. Those with the plainest values come first.
    fn solvable(&self) -> Option<(Atom, Polynomial)> {
        let candidates = self.zero.iter().flat_map(|equation| {
            let is_alone = |(monomial, it): &(&Monomial, &BigInt)| {
                monomial.len() == 1 && it.abs().is_one() && equation.is_linear_in(monomial[0])
            };
            equation.terms().rev().filter(is_alone).map(move |(monomial, sign)| (equation, monomial[0], sign))
        });
        let (equation, atom, sign) =
            candidates.min_by_key(|(equation, ..)| (!equation.is_linear(), equation.0.len()))?;
        Some((atom, Polynomial::atom(atom) - equation.scaled(sign)))
    }

    fn relaxed(&self, work: &Work) -> Result<Option<Guess>, Spent> {
        let monomials = BTreeSet::from_iter(self.all().flat_map(Polynomial::terms).map(|(monomial, _)| monomial));
        let row =
            |it: &Polynomial| monomials.iter().map(|own| it.coefficient(own)).chain([it.coefficient(&[])]).collect();
        let (zero, not_negative) = (self.zero.iter().map(row).collect(), self.not_negative.iter().map(row).collect());
        let Some(solution) = System { unknowns: monomials.len(), zero, not_negative }.solve(work)? else {
            return Ok(None);
        };

        let given = BTreeMap::from_iter(monomials.into_iter().zip(solution));
        let values =
            Values::from_iter(given.iter().filter(|it| it.0.len() == 1).map(|(it, value)| (it[0], value.clone())));
        let is_solution = self.zero.iter().all(|it| it.value(&values) == BigInt::ZERO)
            && self.not_negative.iter().all(|it| !it.value(&values).is_negative());
        let is_wrong = |(monomial, value): &(&&Monomial, &BigInt)| {
            Polynomial::from_iter([(monomial.to_vec(), BigInt::one())]).value(&values) != **value
        };
        let culprit = given.iter().filter(|_| !is_solution).find(is_wrong).map(|(monomial, _)| monomial[0]);
        Ok(Some(Guess { values, culprit }))
    }

    /// Adds what follows by multiplying, as far as it brings in no new product.
    fn with_products(&self, work: &Work) -> Result<Constraints, Spent> {
        let known = BTreeSet::from_iter(self.all().flat_map(|it| it.0.keys()));
        let atoms = BTreeSet::from_iter(known.iter().filter(|it| it.len() > 1).flat_map(|it| it.iter().copied()));
        let is_useful =
            |it: &Polynomial| !it.is_linear() && it.0.keys().all(|own| own.len() < 2 || known.contains(own));
        let of_factors = |it: &&Polynomial| it.as_constant().is_none() && it.atoms().all(|atom| atoms.contains(&atom));

        let mut factors = Vec::from_iter(self.not_negative.iter().filter(of_factors).cloned());
        let mut squares = Vec::new();
        for &atom in &atoms {
            let bases = atoms.range(..atom).flat_map(|&other| [Polynomial::atom(other), -Polynomial::atom(other)]);
            for base in bases.chain([0.into()]).map(|other| other + Polynomial::atom(atom)) {
                // No whole number lies strictly between two neighbours.
                for neighbour in [base.clone() - 1, base.clone() + 1] {
                    squares.push(base.times(&neighbour, work)?);
                }
            }
            factors.push(Polynomial::atom(atom).times(&Polynomial::atom(atom), work)?);
        }

        let mut more = self.clone();
        more.not_negative.extend(squares.into_iter().filter(is_useful));
        for (position, one) in factors.iter().enumerate() {
            for other in &factors[position..] {
                more.not_negative.extend(Some(one.times(other, work)?).filter(is_useful));
            }
        }
        for equation in self.zero.iter().filter(|it| !it.0.is_empty()) {
            for &atom in &atoms {
                more.zero.extend(Some(equation.times(&Polynomial::atom(atom), work)?).filter(is_useful));
            }
        }
        Ok(more)
    }
}
