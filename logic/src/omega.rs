//! Solves linear equations and inequalities in whole numbers, by the Omega test (Pugh, 1991).

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::work::{Spent, Work};

/// The coefficient of each unknown, and then the constant.
pub type Row = Vec<BigInt>;

#[derive(Clone)]
pub struct System {
    pub unknowns: usize,
    pub zero: Vec<Row>,
    pub not_negative: Vec<Row>,
}

/// A value for each unknown, and then 1, so that a row times it is the row's value.
pub type Solution = Vec<BigInt>;

fn value(row: &Row, solution: &Solution) -> BigInt {
    row.iter().zip(solution).map(|(coefficient, value)| coefficient * value).sum()
}

impl System {
    /// Where there is a choice, values are near 0.
    pub fn solve(mut self, work: &Work) -> Result<Option<Solution>, Spent> {
        work.spend((1 + self.zero.len() + self.not_negative.len()) * (4 + self.unknowns))?;
        if !self.normalise() {
            return Ok(None);
        }
        if let Some(equation) = self.zero.pop() {
            return self.solve_with(equation, work);
        }
        match (0..self.unknowns).filter_map(|unknown| Some((self.cost_of(unknown)?, unknown))).min() {
            Some(((is_inexact, _), unknown)) => self.solve_without(unknown, is_inexact, work),
            None => Ok(Some(std::iter::repeat_n(BigInt::zero(), self.unknowns).chain([BigInt::one()]).collect())),
        }
    }

    /// Divides by common factors, and keeps the tightest of parallel bounds. Says whether no contradiction has shown.
    fn normalise(&mut self) -> bool {
        let last = self.unknowns;
        let content =
            |row: &Row| row[..last].iter().fold(BigInt::zero(), |all, it| if all.is_one() { all } else { all.gcd(it) });
        for mut row in std::mem::take(&mut self.zero) {
            let divisor = content(&row);
            if !row[last].is_multiple_of(&divisor) {
                return false;
            } else if !divisor.is_zero() {
                row.iter_mut().for_each(|it| *it /= &divisor);
                self.zero.push(row);
            }
        }

        let mut bounds = BTreeMap::<Row, BigInt>::new();
        for mut row in std::mem::take(&mut self.not_negative) {
            let divisor = content(&row);
            if divisor.is_zero() && row[last].is_negative() {
                return false;
            } else if !divisor.is_zero() {
                row.iter_mut().filter(|_| !divisor.is_one()).for_each(|it| *it = it.div_floor(&divisor));
                let constant = row.remove(last);
                let known = bounds.entry(row).or_insert(constant.clone());
                *known = constant.min(known.clone());
            }
        }
        for (direction, constant) in &bounds {
            let opposite = Row::from_iter(direction.iter().map(|it| -it));
            let row = Row::from_iter(direction.iter().chain([constant]).cloned());
            match bounds.get(&opposite).map(|other| constant + other) {
                Some(room) if room.is_negative() => return false,
                Some(room) if room.is_zero() => self.zero.extend((*direction > opposite).then_some(row)),
                Some(_) | None => self.not_negative.push(row),
            }
        }
        true
    }

    /// One step of Euclid's algorithm on the coefficients, as a change of one unknown. A coefficient of 1 eliminates it.
    fn solve_with(mut self, equation: Row, work: &Work) -> Result<Option<Solution>, Spent> {
        let used = (0..self.unknowns).filter(|&unknown| !equation[unknown].is_zero());
        let unknown =
            used.rev().min_by_key(|&unknown| equation[unknown].abs()).expect("a normal equation has an unknown");
        let is_unit = equation[unknown].abs().is_one();
        let mut quotients = Row::from_iter(equation.iter().map(|it| it.div_floor(&equation[unknown])));
        if !is_unit {
            quotients[unknown] = BigInt::zero();
            self.zero.push(equation);
        }

        for row in self.zero.iter_mut().chain(&mut self.not_negative).filter(|row| !row[unknown].is_zero()) {
            let factor = row[unknown].clone();
            row.iter_mut().zip(&quotients).for_each(|(own, quotient)| *own -= &factor * quotient);
        }
        Ok(self.solve(work)?.map(|mut solution| {
            let shift = value(&quotients, &solution);
            solution[unknown] -= shift;
            solution
        }))
    }

    /// Whether eliminating it loses solutions, and how many rows that makes. Nothing if no row has it.
    fn cost_of(&self, unknown: usize) -> Option<(bool, usize)> {
        let side = |is_lower: bool| {
            let factors = self
                .not_negative
                .iter()
                .map(|row| &row[unknown])
                .filter(|it| !it.is_zero() && it.is_positive() == is_lower);
            factors.fold((0, false), |(count, is_large), it| (count + 1, is_large || !it.magnitude().is_one()))
        };
        let (lower, upper) = (side(true), side(false));
        (lower.0 + upper.0 > 0).then_some((lower.1 && upper.1, lower.0 * upper.0))
    }

    /// The rows without an unknown. The *dark* shadow leaves room for a whole number between each pair of its bounds.
    fn shadow(&self, unknown: usize, is_dark: bool, work: &Work) -> Result<System, Spent> {
        let mut rows = Vec::from_iter(self.not_negative.iter().filter(|row| row[unknown].is_zero()).cloned());
        for low in self.not_negative.iter().filter(|row| row[unknown].is_positive()) {
            for high in self.not_negative.iter().filter(|row| row[unknown].is_negative()) {
                let (below, above) = (&low[unknown], -&high[unknown]);
                work.spend((2 + self.unknowns) * (1 + (below.bits() + above.bits()) as usize / 64))?;
                let mut row = Row::from_iter(low.iter().zip(high).map(|(low, high)| low * &above + high * below));
                if is_dark {
                    row[self.unknowns] -= (below - 1) * (above - 1);
                }
                rows.push(row);
            }
        }
        Ok(System { unknowns: self.unknowns, zero: Vec::new(), not_negative: rows })
    }

    fn solve_without(self, unknown: usize, is_inexact: bool, work: &Work) -> Result<Option<Solution>, Spent> {
        let Some(rough) = self.shadow(unknown, false, work)?.solve(work)? else { return Ok(None) };
        let mut solution = self.completed(unknown, rough);
        if solution.is_none() && is_inexact {
            solution = self.shadow(unknown, true, work)?.solve(work)?.and_then(|dark| self.completed(unknown, dark));
        }
        if solution.is_some() {
            return Ok(solution);
        }

        // A solution outside the dark shadow lies close to one of the lower bounds.
        let largest = self.not_negative.iter().map(|row| -&row[unknown]).max().unwrap_or_default();
        for low in self.not_negative.iter().filter(|row| row[unknown].is_positive()) {
            let (mut splinter, farthest) =
                (low.clone(), (&largest * &low[unknown] - &largest - &low[unknown]).div_floor(&largest));
            while &low[self.unknowns] - &splinter[self.unknowns] <= farthest {
                if let Some(solution) = (System { zero: vec![splinter.clone()], ..self.clone() }).solve(work)? {
                    return Ok(Some(solution));
                }
                splinter[self.unknowns] -= 1;
            }
        }
        Ok(None)
    }

    /// Gives the unknown a value between its bounds, if there is one.
    fn completed(&self, unknown: usize, mut solution: Solution) -> Option<Solution> {
        solution[unknown] = BigInt::zero();
        let rows = |is_lower: bool| {
            self.not_negative
                .iter()
                .filter(move |row| !row[unknown].is_zero() && row[unknown].is_positive() == is_lower)
        };
        let low = rows(true).map(|row| (-value(row, &solution)).div_ceil(&row[unknown])).max();
        let high = rows(false).map(|row| value(row, &solution).div_floor(&-&row[unknown])).min();
        let nearest =
            high.into_iter().fold(low.iter().fold(BigInt::zero(), |it, low| it.max(low.clone())), BigInt::min);
        low.is_none_or(|low| low <= nearest).then(|| {
            solution[unknown] = nearest;
            solution
        })
    }
}
