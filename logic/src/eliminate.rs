//! Eliminates a quantifier over the integers: by an equation if there is one, by pairing bounds where that is exact, and
//! otherwise by Cooper's method (1972).

use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use crate::normal::{Atoms, FALSE, Function, Literal, Proposition, TRUE};
use crate::polynomial::{Atom, Polynomial};
use crate::term::{Formula, Name, Operator, Quantifier, Term};
use crate::work::Spent;

/// The work that one quantifier may take, before it is left as it is.
const MOST_CASES: usize = 2000;

impl Atoms<'_> {
    pub fn quantified(&mut self, quantifier: &Arc<Quantifier>) -> Result<Proposition, Spent> {
        let kept = Proposition::Literal(Literal::Quantified(quantifier.clone()));
        let witnessed = if quantifier.is_all { quantifier.negated() } else { Quantifier::clone(quantifier) };
        let body = self.proposition(&witnessed.instance(&Term::Variable(witnessed.variable.clone())), true)?;

        let cubes = self.work.share(self.work.left() / 4, |work| body.cubes(work)).unwrap_or_default();
        if cubes.is_empty() && body != FALSE || cubes.len() > MOST_CASES {
            return Ok(kept);
        }
        let mut cases = Vec::new();
        for cube in cubes {
            match self.without_name(&quantifier.variable, &cube)? {
                Some(case) => cases.push(case),
                None => return Ok(kept),
            }
        }
        let exists = Proposition::any(cases);
        Ok(if quantifier.is_all { exists.negated() } else { exists })
    }

    fn mentions(&self, atom: Atom, name: &Name) -> bool {
        self.term_of_atom(atom).symbols().contains_key(name)
    }

    /// Whether some value of a variable makes a conjunction true. Nothing if that cannot be said without a quantifier.
    fn without_name(&mut self, name: &Name, cube: &[Literal]) -> Result<Option<Proposition>, Spent> {
        let variable = self.atom(Function::Name(name.clone()), Vec::new());
        let is_inside = |atom: Atom| atom != variable && self.mentions(atom, name);
        let is_plain = |literal: &Literal| match literal {
            Literal::Quantified(inner) => !Formula::Quantified(inner.clone()).symbols().contains_key(name),
            other => other.polynomial().is_some_and(|it| it.is_linear_in(variable) && !it.atoms().any(is_inside)),
        };
        if cube.iter().all(is_plain) {
            return self.without(variable, cube);
        }

        let gives_value = |literal: &&Literal| {
            is_plain(literal) && matches!(literal, Literal::Zero(it) if it.coefficient(&[variable]).abs().is_one())
        };
        if let Some(equation) = cube.iter().find(gives_value).and_then(Literal::polynomial) {
            let value = self.term(&(Polynomial::atom(variable) - equation.scaled(&equation.coefficient(&[variable]))));
            let rest = Formula::all(cube.iter().map(|literal| self.formula_of_literal(literal)));
            return self.proposition(&rest.with(name, &value), true).map(Some);
        }

        // A quotient or a remainder by a constant is one more unknown, which its definition ties to the others.
        let is_linear = |&atom: &Atom| match self.parts(atom) {
            (Function::Operator(Operator::Div | Operator::Mod), arguments) => {
                is_inside(atom) && arguments[1].as_constant().is_some_and(|divisor| divisor != BigInt::ZERO)
            }
            _ => false,
        };
        let outermost = cube.iter().filter_map(Literal::polynomial).flat_map(Polynomial::atoms).filter(is_linear).max();
        let Some(atom) = outermost else { return Ok(None) };
        let defined = Proposition::all([Proposition::of_cube(cube), self.definition(atom)?]);
        let mut cases = Vec::new();
        for cube in defined.cubes(self.work)? {
            let is_free = |literal: &Literal| literal.polynomial().is_none_or(|it| it.is_linear_in(atom));
            let Some(rest) = cube.iter().all(is_free).then(|| self.without(atom, &cube)).transpose()?.flatten() else {
                return Ok(None);
            };
            for cube in rest.cubes(self.work)? {
                let Some(case) = self.without_name(name, &cube)? else { return Ok(None) };
                cases.push(case);
            }
        }
        Ok(Some(Proposition::any(cases)))
    }

    /// For an atom that is in no product. Nothing if there would be too many cases.
    fn without(&self, atom: Atom, cube: &[Literal]) -> Result<Option<Proposition>, Spent> {
        self.work.spend(8 * cube.len())?;
        let factor = |literal: &Literal| literal.polynomial().map_or(BigInt::ZERO, |it| it.coefficient(&[atom]));
        let (own, others): (Vec<Literal>, Vec<Literal>) =
            cube.iter().cloned().partition(|it| factor(it) != BigInt::ZERO);
        let (mut lower, mut upper, mut period, mut unequal) = (Vec::new(), Vec::new(), BigInt::one(), None);
        let mut equations = Vec::new();
        for (position, literal) in own.iter().enumerate() {
            match literal {
                Literal::Zero(value) => equations.push(value),
                Literal::NotZero(value) => unequal = Some((position, value)),
                Literal::NotNegative(value) if factor(literal).is_positive() => lower.push(value),
                Literal::NotNegative(value) => upper.push(value),
                Literal::Multiple(_, divisor, _) => period = period.lcm(divisor),
                Literal::Quantified(_) => {}
            }
        }

        let size = |value: &Polynomial| value.coefficient(&[atom]).abs();
        let are_units = |bounds: &[&Polynomial]| bounds.iter().all(|bound| size(bound).is_one());
        let cases = if let Some(equation) = equations.into_iter().min_by_key(|it| size(it)) {
            vec![solved(atom, equation, &own)]
        } else if lower.is_empty() || upper.is_empty() {
            // Far enough out, only the remainders matter.
            let periodic = Vec::from_iter(own.iter().filter(|it| matches!(it, Literal::Multiple(..))).cloned());
            let Some(period) = period.to_usize().filter(|&it| it <= MOST_CASES) else { return Ok(None) };
            (0..period as i64).map(|value| solved(atom, &(Polynomial::atom(atom) - value), &periodic)).collect()
        } else if let Some((position, value)) = unequal {
            let mut cases = Vec::new();
            for side in [value.clone() - 1, -value.clone() - 1] {
                let mut cube = own.clone();
                cube[position] = Literal::NotNegative(side);
                let Some(case) = self.without(atom, &cube)? else { return Ok(None) };
                cases.push(case);
            }
            cases
        } else if period.is_one() && (are_units(&lower) || are_units(&upper)) {
            let between = |low: &Polynomial, high: &Polynomial| low.scaled(&size(high)) + high.scaled(&size(low));
            let pairs = lower.iter().flat_map(|low| upper.iter().map(|high| between(low, high)));
            vec![Proposition::all(pairs.map(Proposition::not_negative))]
        } else {
            // The least solution, or the greatest, is less than one period away from some bound.
            let reach = |bounds: &[&Polynomial]| bounds.iter().map(|bound| size(bound) * &period).sum::<BigInt>();
            let bounds = if reach(&lower) <= reach(&upper) { lower } else { upper };
            let Some(count) = reach(&bounds).to_usize().filter(|&it| it <= MOST_CASES) else { return Ok(None) };
            self.work.spend(8 * count * own.len())?;
            let near = |bound: &Polynomial| {
                let distances = 0..(size(bound) * &period).to_i64().unwrap_or(0);
                Vec::from_iter(distances.map(|distance| solved(atom, &(bound.clone() - distance), &own)))
            };
            bounds.iter().flat_map(|bound| near(bound)).collect()
        };
        Ok(Some(Proposition::all([Proposition::of_cube(&others), Proposition::any(cases)])))
    }

    /// All that there is to know about a quotient or a remainder.
    pub fn definition(&mut self, atom: Atom) -> Result<Proposition, Spent> {
        let (Function::Operator(operator), arguments) = self.parts(atom).clone() else { return Ok(TRUE) };
        let (result, dividend, divisor) = (Polynomial::atom(atom), &arguments[0], &arguments[1]);
        let below_divisor = |value: Polynomial| {
            let sides =
                [divisor.clone(), -divisor.clone()].map(|size| Proposition::not_negative(size - value.clone() - 1));
            let [positive, negative] = sides;
            let below = match divisor.as_constant() {
                Some(constant) => {
                    if constant.is_positive() {
                        positive
                    } else {
                        negative
                    }
                }
                None => Proposition::any([positive, negative]),
            };
            Proposition::all([Proposition::not_negative(value), below])
        };

        let defined = if operator == Operator::Mod {
            let rest = dividend.clone() - result.clone();
            let is_multiple = match divisor.as_constant().filter(|it| *it != BigInt::ZERO) {
                Some(constant) => Proposition::multiple(rest, constant.abs()),
                None => Proposition::zero(rest - Polynomial::atom(self.fresh()).times(divisor, self.work)?),
            };
            Proposition::all([is_multiple, below_divisor(result)])
        } else {
            let rest = dividend.clone() - result.times(divisor, self.work)?;
            let is_positive = Proposition::not_negative(dividend.clone());
            match divisor.as_constant().is_some_and(|constant| is_always_a_multiple(dividend, &constant)) {
                true => Proposition::zero(rest),
                false => Proposition::any([
                    Proposition::all([is_positive.clone(), below_divisor(rest.clone())]),
                    Proposition::all([is_positive.negated(), below_divisor(-rest)]),
                ]),
            }
        };
        Ok(Proposition::any([Proposition::zero(divisor.clone()), defined]))
    }
}

/// What a conjunction says if an equation gives the atom its value.
fn solved(atom: Atom, equation: &Polynomial, cube: &[Literal]) -> Proposition {
    let equation = equation.scaled(&equation.coefficient(&[atom]).signum());
    let factor = equation.coefficient(&[atom]);
    let rest = equation.clone() - Polynomial::atom(atom).scaled(&factor);
    let substituted = |literal: &Literal| {
        let value = literal.polynomial().cloned().unwrap_or_default();
        literal.about(value.scaled(&factor) - equation.scaled(&value.coefficient(&[atom])), &factor)
    };
    Proposition::all(cube.iter().map(substituted).chain([Proposition::multiple(rest, factor.clone())]))
}

/// As `n * (n + 1)` is of 2. Only the remainders of the atoms matter, so it tries them all if they are few.
fn is_always_a_multiple(value: &Polynomial, divisor: &BigInt) -> bool {
    let atoms = std::collections::BTreeSet::from_iter(value.atoms());
    let Some(base) = divisor.abs().to_usize().filter(|&base| base > 0) else { return false };
    let Some(count) = base.checked_pow(atoms.len() as u32).filter(|&count| count <= MOST_CASES) else { return false };
    (0..count).all(|number| {
        let digits = atoms.iter().zip(0..).map(|(&atom, place)| (atom, (number / base.pow(place) % base).into()));
        value.value(&digits.collect()).is_multiple_of(divisor)
    })
}
