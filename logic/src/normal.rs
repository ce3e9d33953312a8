//! Formulas as conjunctions and disjunctions of statements about polynomials.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::evaluate;
use crate::polynomial::{Atom, Polynomial, Values};
use crate::term::{Fold, Formula, Name, Operator, Quantifier, Relation, Term};
use crate::work::{Spent, Work};

/// A higher power is not multiplied out.
const HIGHEST_POWER: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proposition {
    Literal(Literal),
    All(Vec<Proposition>),
    Any(Vec<Proposition>),
}

pub const TRUE: Proposition = Proposition::All(Vec::new());
pub const FALSE: Proposition = Proposition::Any(Vec::new());

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Literal {
    Zero(Polynomial),
    NotZero(Polynomial),
    NotNegative(Polynomial),
    /// Whether it is a multiple of the number, or whether it is not.
    Multiple(Polynomial, BigInt, bool),
    /// One that could not be eliminated.
    Quantified(Arc<Quantifier>),
}

/// What an atom is, but for its arguments.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    /// A variable has no arguments, and an array has its indices.
    Name(Name),
    Operator(Operator),
    Factorial,
    /// The arguments are the range.
    Fold(bool, Name, Term),
}

/// The atoms of one problem.
pub struct Atoms<'w> {
    pub work: &'w Work,
    all: Vec<(Function, Vec<Polynomial>)>,
    numbers: BTreeMap<(Function, Vec<Polynomial>), Atom>,
}

/// The values that a term can have, each with when it does.
type Cases = Vec<(Proposition, Polynomial)>;

impl Proposition {
    pub fn constant(truth: bool) -> Self {
        if truth { TRUE } else { FALSE }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(false, parts)
    }

    fn joined(is_all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_all) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (part, _) if part == Self::constant(!is_all) => return part,
                (part, _) => flat.push(part),
            }
        }
        match (flat.len(), is_all) {
            (1, _) => flat.remove(0),
            (_, true) => Self::All(flat),
            (_, false) => Self::Any(flat),
        }
    }

    pub fn zero(value: Polynomial) -> Self {
        let content = value.content();
        match value.as_constant() {
            Some(constant) => Self::constant(constant.is_zero()),
            None if !value.coefficient(&[]).is_multiple_of(&content) => FALSE,
            None => Self::Literal(Literal::Zero(value.mapped(|it| it / &content).oriented())),
        }
    }

    pub fn not_negative(value: Polynomial) -> Self {
        let content = value.content();
        match value.as_constant() {
            Some(constant) => Self::constant(!constant.is_negative()),
            None => Self::Literal(Literal::NotNegative(value.mapped(|it| it.div_floor(&content)))),
        }
    }

    /// The divisor is positive.
    pub fn multiple(value: Polynomial, divisor: BigInt) -> Self {
        let value = value.oriented().mapped(|it| it.mod_floor(&divisor));
        let common = value.content().gcd(&divisor);
        if !value.coefficient(&[]).is_multiple_of(&common) || common == divisor {
            return Self::constant(value.0.is_empty());
        }
        let (value, divisor) = (value.mapped(|it| it / &common), divisor / &common);
        let inverse = value.terms().next().and_then(|(_, first)| first.modinv(&divisor)).unwrap_or(BigInt::one());
        Self::Literal(Literal::Multiple(value.mapped(|it| (it * &inverse).mod_floor(&divisor)), divisor, true))
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Literal(literal) => Self::Literal(literal.negated()),
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    pub fn literals(&self) -> Vec<&Literal> {
        match self {
            Self::Literal(literal) => vec![literal],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::literals).collect(),
        }
    }

    /// A quantifier counts as false, so that it is taken in hand.
    pub fn is_met(&self, values: &Values) -> bool {
        match self {
            Self::Literal(literal) => literal.is_met(values),
            Self::All(parts) => parts.iter().all(|part| part.is_met(values)),
            Self::Any(parts) => parts.iter().any(|part| part.is_met(values)),
        }
    }

    /// As a disjunction of conjunctions.
    pub fn cubes(&self, work: &Work) -> Result<Vec<Vec<Literal>>, Spent> {
        match self {
            Self::Literal(literal) => Ok(vec![vec![literal.clone()]]),
            Self::Any(parts) => Ok(parts.iter().map(|part| part.cubes(work)).collect::<Result<Vec<_>, _>>()?.concat()),
            Self::All(parts) => parts.iter().try_fold(vec![Vec::new()], |cubes: Vec<Vec<Literal>>, part| {
                let (more, mut joined) = (part.cubes(work)?, Vec::new());
                for (cube, other) in cubes.iter().flat_map(|cube| more.iter().map(move |other| (cube, other))) {
                    work.spend(8 * (1 + cube.len()) * other.len())?;
                    if other.iter().all(|literal| !cube.contains(&literal.negated())) {
                        joined.push(cube.iter().chain(other.iter().filter(|it| !cube.contains(it))).cloned().collect());
                    }
                }
                Ok(joined)
            }),
        }
    }

    pub fn of_cube(cube: &[Literal]) -> Self {
        Self::all(cube.iter().cloned().map(Self::Literal))
    }
}

impl Literal {
    pub fn negated(&self) -> Literal {
        match self {
            Literal::Zero(value) => Literal::NotZero(value.clone()),
            Literal::NotZero(value) => Literal::Zero(value.clone()),
            Literal::NotNegative(value) => Literal::NotNegative(-value.clone() - 1),
            Literal::Multiple(value, divisor, truth) => Literal::Multiple(value.clone(), divisor.clone(), !truth),
            Literal::Quantified(quantifier) => Literal::Quantified(quantifier.negated().into()),
        }
    }

    pub fn polynomial(&self) -> Option<&Polynomial> {
        match self {
            Literal::Zero(value) | Literal::NotZero(value) | Literal::NotNegative(value) => Some(value),
            Literal::Multiple(value, ..) => Some(value),
            Literal::Quantified(_) => None,
        }
    }

    /// The same statement about another polynomial, which is `scale` times as large.
    pub fn about(&self, value: Polynomial, scale: &BigInt) -> Proposition {
        match self {
            Literal::Zero(_) => Proposition::zero(value),
            Literal::NotZero(_) => Proposition::zero(value).negated(),
            Literal::NotNegative(_) => Proposition::not_negative(value),
            Literal::Multiple(_, divisor, true) => Proposition::multiple(value, divisor * scale),
            Literal::Multiple(_, divisor, false) => Proposition::multiple(value, divisor * scale).negated(),
            Literal::Quantified(_) => Proposition::Literal(self.clone()),
        }
    }

    pub fn is_met(&self, values: &Values) -> bool {
        match self {
            Literal::Zero(value) => value.value(values).is_zero(),
            Literal::NotZero(value) => !value.value(values).is_zero(),
            Literal::NotNegative(value) => !value.value(values).is_negative(),
            Literal::Multiple(value, divisor, truth) => value.value(values).is_multiple_of(divisor) == *truth,
            Literal::Quantified(_) => false,
        }
    }
}

impl<'w> Atoms<'w> {
    pub fn new(work: &'w Work) -> Self {
        Atoms { work, all: Vec::new(), numbers: BTreeMap::new() }
    }

    pub fn parts(&self, atom: Atom) -> &(Function, Vec<Polynomial>) {
        &self.all[atom.0]
    }

    pub fn atom(&mut self, function: Function, arguments: Vec<Polynomial>) -> Atom {
        *self.numbers.entry((function, arguments)).or_insert_with_key(|parts| {
            self.all.push(parts.clone());
            Atom(self.all.len() - 1)
        })
    }

    /// A variable whose name no formula has.
    pub fn fresh(&mut self) -> Atom {
        self.atom(Function::Name(format!("?{}", self.all.len()).into()), Vec::new())
    }

    /// Of the formula, or of its negation.
    pub fn proposition(&mut self, formula: &Formula, is_asserted: bool) -> Result<Proposition, Spent> {
        self.work.spend(4)?;
        let mut each = |parts: &[(&Formula, bool)]| -> Result<Vec<Proposition>, Spent> {
            parts.iter().map(|&(part, truth)| self.proposition(part, truth)).collect()
        };
        let asserted = match formula {
            Formula::Constant(truth) => Proposition::constant(*truth),
            Formula::Not(inner) => return self.proposition(inner, !is_asserted),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = each(&Vec::from_iter(parts.iter().map(|part| (part, is_asserted))))?;
                return Ok(Proposition::joined(matches!(formula, Formula::And(_)) == is_asserted, parts));
            }
            Formula::Implies(both) => {
                let parts = each(&[(&both[0], !is_asserted), (&both[1], is_asserted)])?;
                return Ok(Proposition::joined(!is_asserted, parts));
            }
            Formula::Iff(both) => {
                let first = Proposition::all(each(&[(&both[0], true), (&both[1], is_asserted)])?);
                let second = Proposition::all(each(&[(&both[0], false), (&both[1], !is_asserted)])?);
                return Ok(Proposition::any([first, second]));
            }
            Formula::Compare(relation, left, right) => {
                let relation = if is_asserted { *relation } else { relation.opposite() };
                let cases = self.cases(&left.clone().apply(Operator::Subtract, right.clone()))?;
                let case = |(when, difference)| Proposition::all([when, compared(relation, difference)]);
                return Ok(Proposition::any(cases.into_iter().map(case)));
            }
            Formula::Quantified(quantifier) => self.quantified(quantifier)?,
        };
        Ok(if is_asserted { asserted } else { asserted.negated() })
    }

    pub fn cases(&mut self, term: &Term) -> Result<Cases, Spent> {
        let mut function = |function: Function, arguments: &[Term]| {
            let each = self.combinations(arguments)?.into_iter();
            each.map(|(when, values)| Ok((when, self.applied(function.clone(), values)?))).collect()
        };
        match term {
            Term::Number(value) => Ok(vec![(TRUE, Polynomial::constant(value.clone()))]),
            Term::Variable(name) => function(Function::Name(name.clone()), &[]),
            Term::Element(array, indices) => function(Function::Name(array.clone()), indices),
            Term::Binary(operator, both) => function(Function::Operator(*operator), &both[..]),
            Term::Factorial(operand) => function(Function::Factorial, std::slice::from_ref(operand)),
            Term::Fold(fold) => {
                function(Function::Fold(fold.is_sum, fold.variable.clone(), fold.body.clone()), &fold.range)
            }
            Term::Choice(all) => {
                let mut cases = Vec::new();
                for (truth, value) in [(true, &all.1), (false, &all.2)] {
                    let condition = self.proposition(&all.0, truth)?;
                    for (when, value) in if condition == FALSE { Vec::new() } else { self.cases(value)? } {
                        cases.push((Proposition::all([condition.clone(), when]), value));
                    }
                }
                Ok(cases)
            }
        }
    }

    fn combinations(&mut self, terms: &[Term]) -> Result<Vec<(Proposition, Vec<Polynomial>)>, Spent> {
        let mut all = vec![(TRUE, Vec::new())];
        for term in terms {
            let (cases, mut longer) = (self.cases(term)?, Vec::new());
            for ((before, values), (when, value)) in all.iter().flat_map(|it| cases.iter().map(move |case| (it, case)))
            {
                let (known, more) = (before.literals(), when.literals());
                self.work.spend(2 + value.0.len() + 8 * (known.len() + more.len()))?;
                let is_denied =
                    matches!(when, Proposition::Literal(it) if *before == Proposition::Literal(it.negated()));
                if !is_denied {
                    let when =
                        if before == when { when.clone() } else { Proposition::all([before.clone(), when.clone()]) };
                    longer.push((when, values.iter().chain([value]).cloned().collect()));
                }
            }
            all = longer;
        }
        Ok(all)
    }

    pub fn applied(&mut self, function: Function, arguments: Vec<Polynomial>) -> Result<Polynomial, Spent> {
        let constants: Option<Vec<BigInt>> = arguments.iter().map(Polynomial::as_constant).collect();
        let known = match (&function, constants.as_deref()) {
            (Function::Operator(operator), Some([left, right])) => evaluate::apply(*operator, left, right),
            (Function::Factorial, Some([operand])) => evaluate::factorial(operand),
            _ => None,
        };
        if let Some(value) = known {
            return Ok(Polynomial::constant(value));
        }

        if let (Function::Operator(operator), [left, right]) = (&function, &arguments[..]) {
            let constant = right.as_constant();
            let divides =
                constant.as_ref().filter(|it| !it.is_zero() && left.0.values().all(|own| own.is_multiple_of(it)));
            let power = constant.as_ref().and_then(BigInt::to_u32).filter(|&power| power <= HIGHEST_POWER);
            match (operator, divides, power) {
                (Operator::Add, ..) => return Ok(left.clone() + right.clone()),
                (Operator::Subtract, ..) => return Ok(left.clone() - right.clone()),
                (Operator::Multiply, ..) => return left.times(right, self.work),
                (Operator::Div, Some(divisor), _) => return Ok(left.mapped(|it| it / divisor)),
                (Operator::Mod, Some(_), _) => return Ok(0.into()),
                (Operator::Power, _, Some(power)) => {
                    return (0..power).try_fold(1.into(), |product, _| left.times(&product, self.work));
                }
                (Operator::Div | Operator::Mod | Operator::Power, ..) => {}
            }
        }
        Ok(Polynomial::atom(self.atom(function, arguments)))
    }

    pub fn term_of_atom(&self, atom: Atom) -> Term {
        let (function, arguments) = self.parts(atom);
        let argument = |position: usize| self.term(&arguments[position]);
        match function {
            Function::Name(name) if arguments.is_empty() => Term::Variable(name.clone()),
            Function::Name(array) => Term::Element(array.clone(), (0..arguments.len()).map(argument).collect()),
            Function::Operator(operator) => argument(0).apply(*operator, argument(1)),
            Function::Factorial => Term::Factorial(argument(0).into()),
            Function::Fold(is_sum, variable, body) => {
                let range = [argument(0), argument(1)];
                Term::Fold(Fold { is_sum: *is_sum, variable: variable.clone(), range, body: body.clone() }.into())
            }
        }
    }

    /// As a person would order it: what is added before what is subtracted, high degrees first, the constant last.
    pub fn term(&self, polynomial: &Polynomial) -> Term {
        let mut terms = Vec::from_iter(&polynomial.0);
        let has_positive = polynomial.terms().any(|(_, coefficient)| coefficient.is_positive());
        terms.sort_by_key(|(monomial, it)| (monomial.is_empty() && has_positive, it.is_negative(), !monomial.len()));

        let mut sum: Option<Term> = None;
        for (monomial, coefficient) in terms {
            let factor = if sum.is_some() { coefficient.abs() } else { coefficient.clone() };
            let number = (!factor.is_one() || monomial.is_empty()).then_some(Term::Number(factor));
            let factors = number.into_iter().chain(monomial.iter().map(|&atom| self.term_of_atom(atom)));
            let product = factors.reduce(|product, it| product.apply(Operator::Multiply, it)).unwrap_or(1.into());
            let operator = if coefficient.is_negative() { Operator::Subtract } else { Operator::Add };
            sum = Some(match sum {
                Some(sum) => sum.apply(operator, product),
                None => product,
            });
        }
        sum.unwrap_or(0.into())
    }
}

fn compared(relation: Relation, difference: Polynomial) -> Proposition {
    match relation {
        Relation::Equal => Proposition::zero(difference),
        Relation::NotEqual => Proposition::zero(difference).negated(),
        Relation::Less => Proposition::not_negative(-difference - 1),
        Relation::LessEqual => Proposition::not_negative(-difference),
        Relation::Greater => Proposition::not_negative(difference - 1),
        Relation::GreaterEqual => Proposition::not_negative(difference),
    }
}
