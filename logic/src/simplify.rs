//! An equivalent formula that is as short as can be found, written as a person would.

use num_integer::Integer;
use num_traits::{One, Signed};

use crate::normal::{Atoms, Literal, Proposition};
use crate::polynomial::Polynomial;
use crate::search::is_impossible;
use crate::term::{Formula, Operator, Relation, Term};
use crate::work::{Spent, Work};

/// The work of one test of whether a part can be left out.
const TEST_WORK: u64 = 40_000;
const MOST_CUBES: usize = 64;

type Cubes = Vec<Vec<Literal>>;

/// Quantifiers are eliminated where they can be. An equation is solved for the name that is earliest in `subjects`.
pub fn simplify(formula: &Formula, subjects: &[Term], work: &Work) -> Formula {
    let mut atoms = Atoms::new(work);
    let whole =
        subjects.iter().try_for_each(|it| atoms.cases(it).map(drop)).and_then(|()| atoms.proposition(formula, true));
    let Ok(whole) = whole else { return formula.clone() };

    let of_cubes = |cubes: Cubes| Proposition::any(cubes.iter().map(|cube| Proposition::of_cube(cube)));
    let disjunction = atoms.shortest(&whole).map(|cubes| factored(cubes, of_cubes));
    let conjunction = atoms.shortest(&whole.negated()).map(|cubes| of_cubes(cubes).negated());
    let forms = disjunction.into_iter().chain(conjunction).chain([whole]);
    forms.min_by_key(|form| form.literals().len()).map_or(formula.clone(), |form| atoms.formula(&form))
}

/// The same value as a sum of products, unless it has cases.
pub fn tidy(term: &Term, work: &Work) -> Term {
    let mut atoms = Atoms::new(work);
    for (name, _) in term.symbols().into_iter().filter(|(_, indices)| *indices == 0) {
        atoms.atom(crate::normal::Function::Name(name), Vec::new());
    }
    match atoms.cases(term).as_deref() {
        Ok([(_, value)]) => atoms.term(value),
        Ok(_) | Err(Spent) => term.clone(),
    }
}

/// With what all the cubes share in front.
fn factored(mut cubes: Cubes, of_cubes: impl Fn(Cubes) -> Proposition) -> Proposition {
    let mut shared = cubes.first().cloned().unwrap_or_default();
    shared.retain(|literal| cubes.iter().all(|cube| cube.contains(literal)));
    cubes.iter_mut().for_each(|cube| cube.retain(|literal| !shared.contains(literal)));
    Proposition::all([Proposition::of_cube(&shared), of_cubes(cubes)])
}

impl Atoms<'_> {
    /// A disjunction of conjunctions, from which nothing could be shown to be spare.
    fn shortest(&mut self, whole: &Proposition) -> Option<Cubes> {
        let mut cubes = self.work.share(self.work.left() / 8, |work| whole.cubes(work)).ok()?;
        (cubes.len() <= 16 * MOST_CUBES).then_some(())?;
        cubes.retain(|cube| !is_impossible(self, Proposition::of_cube(cube), TEST_WORK));
        (cubes.len() <= MOST_CUBES).then_some(())?;

        let denial = whole.negated();
        let mut is_enough = |cube: &[Literal]| {
            is_impossible(self, Proposition::all([Proposition::of_cube(cube), denial.clone()]), TEST_WORK)
        };
        for cube in &mut cubes {
            *cube = substituted(with_equations(cube));
            for position in (0..cube.len()).rev() {
                let spare = cube.remove(position);
                if is_enough(cube) {
                    continue;
                }
                cube.insert(position, spare.clone());
                // `x = 3` beside `x > 3` is better said as `x >= 3`, and `x < 3` beside `x > 3` as `x <> 3`.
                for wider in widenings(&spare) {
                    cube[position] = wider;
                    if is_enough(cube) {
                        break;
                    }
                    cube[position] = spare.clone();
                }
            }
        }

        for position in (0..cubes.len()).rev() {
            let cube = cubes.remove(position);
            let others = cubes.iter().map(|other| Proposition::of_cube(other).negated());
            if !is_impossible(self, Proposition::all(others.chain([Proposition::of_cube(&cube)])), TEST_WORK) {
                cubes.insert(position, cube);
            }
        }
        Some(cubes)
    }

    fn formula(&self, proposition: &Proposition) -> Formula {
        match proposition {
            Proposition::Literal(literal) => self.formula_of_literal(literal),
            Proposition::All(parts) => Formula::all(parts.iter().map(|part| self.formula(part))),
            Proposition::Any(parts) => Formula::any(parts.iter().map(|part| self.formula(part))),
        }
    }

    pub fn formula_of_literal(&self, literal: &Literal) -> Formula {
        match literal {
            Literal::Zero(value) => self.sides(value, Relation::Equal),
            Literal::NotZero(value) => self.sides(value, Relation::NotEqual),
            Literal::NotNegative(value) => {
                let is_strict = (value.coefficient(&[]) + 1_u8).abs() < value.coefficient(&[]).abs();
                let value = value.clone() + i64::from(is_strict);
                let relation = match (value.clone().oriented() == value, is_strict) {
                    (true, true) => Relation::Greater,
                    (true, false) => Relation::GreaterEqual,
                    (false, true) => Relation::Less,
                    (false, false) => Relation::LessEqual,
                };
                self.sides(&value.oriented(), relation)
            }
            Literal::Multiple(value, divisor, truth) => {
                let constant = value.coefficient(&[]);
                let dividend = self.term(&(value.clone() - Polynomial::constant(constant.clone())));
                let relation = if *truth { Relation::Equal } else { Relation::NotEqual };
                dividend
                    .apply(Operator::Mod, Term::Number(divisor.clone()))
                    .is(relation, Term::Number((-constant).mod_floor(divisor)))
            }
            Literal::Quantified(quantifier) => Formula::Quantified(quantifier.clone()),
        }
    }

    /// What is added stands on the left. An equation is solved for the first unknown that has no factor.
    fn sides(&self, value: &Polynomial, relation: Relation) -> Formula {
        let subject = value
            .terms()
            .find(|(monomial, it)| monomial.len() == 1 && it.abs().is_one() && value.is_linear_in(monomial[0]));
        let has_two_sides = value.terms().any(|(_, it)| it.is_negative());
        if let Some((monomial, sign)) = subject.filter(|_| relation == Relation::Equal && has_two_sides) {
            let subject = Polynomial::atom(monomial[0]);
            return self.term(&subject).is(relation, self.term(&(subject - value.scaled(sign))));
        }
        let added = value.terms().filter(|(_, it)| it.is_positive());
        let left = Polynomial::from_iter(added.map(|(monomial, it)| (monomial.clone(), it.clone())));
        self.term(&left).is(relation, self.term(&(left - value.clone())))
    }
}

/// Two bounds that meet are one equation.
fn with_equations(cube: &[Literal]) -> Vec<Literal> {
    let mut joined = Vec::new();
    for literal in cube {
        let literal = match literal {
            Literal::NotNegative(value) if cube.contains(&Literal::NotNegative(-value.clone())) => {
                Literal::Zero(value.clone().oriented())
            }
            other => other.clone(),
        };
        if !joined.contains(&literal) {
            joined.push(literal);
        }
    }
    joined
}

/// `x = y + a and y = b` is better said as `x = a + b and y = b`.
fn substituted(mut cube: Vec<Literal>) -> Vec<Literal> {
    for source in 0..cube.len() {
        let Literal::Zero(known) = cube[source].clone() else { continue };
        let Some((subject, _)) = known.terms().next().filter(|(first, it)| first.len() == 1 && it.is_one()) else {
            continue;
        };
        for (_, literal) in cube.iter_mut().enumerate().filter(|(position, _)| *position != source) {
            let Literal::Zero(value) = literal else { continue };
            let without = value.clone() - known.scaled(&value.coefficient(subject));
            let keeps_subject = without.terms().next() == value.terms().next();
            if keeps_subject && without.terms().count() <= value.terms().count() {
                *value = without;
            }
        }
    }
    cube
}

fn widenings(literal: &Literal) -> Vec<Literal> {
    match literal {
        Literal::Zero(value) => vec![Literal::NotNegative(value.clone()), Literal::NotNegative(-value.clone())],
        Literal::NotNegative(value) => {
            vec![Literal::NotZero((value.clone() + 1).oriented())]
        }
        Literal::NotZero(_) | Literal::Multiple(..) | Literal::Quantified(_) => Vec::new(),
    }
}
