//! The truths that arithmetic does not know, each added when some values are seen to go against it.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::evaluate::Model;
use crate::normal::{Atoms, Function, Proposition, TRUE};
use crate::polynomial::{Atom, Polynomial, Values};
use crate::search::Case;
use crate::term::{Fold, Formula, Operator, Quantifier, Relation, Term};
use crate::work::Spent;

/// Atoms of this generation and later suggest no instances.
const OLDEST_UNUSED: usize = 3;
const EVALUATION_WORK: u64 = 5000;
/// The values of a quantifier's range that are tried.
const TRIED_VALUES: usize = 64;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lemma {
    Definition(Atom),
    /// Equal arguments give equal results.
    Congruence(Atom, Atom),
    /// A sum by its first term.
    FirstTerm(Atom),
    /// Of the quantifier at this position.
    Instance(usize, Term),
    /// Not a truth: it keeps so many atoms to values at which they mean something.
    Meaningful(usize),
}

/// With the generation of the atoms that it brings in.
type Found = Option<(Proposition, usize)>;

impl Atoms<'_> {
    /// The cheapest that the values go against.
    pub fn lemma(&mut self, case: &mut Case, values: &Values, model: &Model) -> Result<Found, Spent> {
        let functions = Vec::from_iter(case.atoms.keys().copied().filter(|&atom| !self.parts(atom).1.is_empty()));
        self.work.spend(4 * functions.len() * functions.len())?;
        let is_division =
            |atom: &Atom| matches!(self.parts(*atom).0, Function::Operator(Operator::Div | Operator::Mod));
        let divisions = Vec::from_iter(functions.iter().copied().filter(is_division));
        let undefined = Vec::from_iter(divisions.into_iter().filter(|&it| case.learnt.insert(Lemma::Definition(it))));
        if !undefined.is_empty() {
            let definitions: Result<Vec<_>, _> = undefined.into_iter().map(|atom| self.definition(atom)).collect();
            return Ok(Some((Proposition::all(definitions?), 0)));
        }

        for (position, &one) in functions.iter().enumerate() {
            for &other in &functions[..position] {
                if self.differ_only_in_value(one, other, values) && case.learnt.insert(Lemma::Congruence(one, other)) {
                    return Ok(Some((self.congruence(one, other)?, case.atoms[&one].max(case.atoms[&other]))));
                }
            }
        }
        if let Some(found) = self.unfolding(case, &functions, values, None)? {
            return Ok(Some(found));
        }
        if let Some(found) = self.instance(case, model, false)? {
            return Ok(Some(found));
        }
        match self.unfolding(case, &functions, values, Some(model))? {
            None => self.instance(case, model, true),
            found => Ok(found),
        }
    }

    fn arguments(&self, atom: Atom, values: &Values) -> Vec<BigInt> {
        self.parts(atom).1.iter().map(|argument| argument.value(values)).collect()
    }

    /// Any two sums are akin, since their terms may be equal though they look different.
    fn are_akin(&self, one: Atom, other: Atom) -> bool {
        match (&self.parts(one).0, &self.parts(other).0) {
            (Function::Fold(is_sum, ..), Function::Fold(also, ..)) => is_sum == also,
            (one, other) => one == other,
        }
    }

    fn differ_only_in_value(&self, one: Atom, other: Atom, values: &Values) -> bool {
        let value = |atom: Atom| Polynomial::atom(atom).value(values);
        self.are_akin(one, other)
            && self.arguments(one, values) == self.arguments(other, values)
            && value(one) != value(other)
    }

    fn congruence(&mut self, one: Atom, other: Atom) -> Result<Proposition, Spent> {
        let pairs = self.parts(one).1.iter().zip(&self.parts(other).1);
        let mut ways =
            Vec::from_iter(pairs.map(|(own, other)| Proposition::zero(own.clone() - other.clone()).negated()));
        ways.insert(0, Proposition::zero(Polynomial::atom(one) - Polynomial::atom(other)));
        if let (Term::Fold(one), Term::Fold(other)) = (self.term_of_atom(one), self.term_of_atom(other)) {
            let witness = self.fresh();
            let witness = self.term_of_atom(witness);
            let [own, others] = [&one, &other].map(|fold| fold.body.with(&fold.variable, &witness));
            let [low, high] = one.range.clone();
            let within = [low.is(Relation::LessEqual, witness.clone()), witness.is(Relation::LessEqual, high)];
            ways.push(
                self.proposition(&Formula::all(within.into_iter().chain([own.is(Relation::NotEqual, others)])), true)?,
            );
        }
        Ok(Proposition::any(ways))
    }

    /// Takes one factor or term off. Without a model, only where that leads to another atom; with one, wherever the
    /// value is wrong.
    fn unfolding(
        &mut self,
        case: &mut Case,
        functions: &[Atom],
        values: &Values,
        model: Option<&Model>,
    ) -> Result<Found, Spent> {
        let mut recursive = Vec::from(functions);
        recursive.retain(|&atom| {
            matches!(self.parts(atom).0, Function::Factorial | Function::Fold(..) | Function::Operator(Operator::Power))
        });
        recursive.sort_by_key(|atom| case.atoms[atom]);
        for &atom in &recursive {
            let (term, own) = (self.term_of_atom(atom), self.arguments(atom, values));
            let has_neighbour = |position: usize, by: i64| {
                let mut next = own.clone();
                next[position] += by;
                let is_it = |&other: &Atom| self.are_akin(atom, other) && self.arguments(other, values) == next;
                case.atoms[&atom] == 0 && recursive.iter().any(is_it)
            };
            let is_wrong = |model: &Model| {
                self.work.share(EVALUATION_WORK, |work| model.value(&term, work))
                    != Some(Polynomial::atom(atom).value(values))
            };
            let (by_last, by_first) =
                (model.map_or_else(|| has_neighbour(own.len() - 1, -1), is_wrong), has_neighbour(0, 1));

            let formula = match &term {
                _ if by_last && case.learnt.insert(Lemma::Definition(atom)) => by_its_last(&term),
                Term::Fold(fold) if by_first && case.learnt.insert(Lemma::FirstTerm(atom)) => {
                    without_an_end(&term, fold, 0)
                }
                _ => continue,
            };
            return Ok(Some((self.proposition(&formula, true)?, case.atoms[&atom] + 1)));
        }
        Ok(None)
    }

    /// An instance that is false in the model: for a term of the case, or as a last resort for a number.
    fn instance(&mut self, case: &mut Case, model: &Model, takes_numbers: bool) -> Result<Found, Spent> {
        let mut candidates = Vec::new();
        for (position, quantifier) in case.universals.iter().enumerate() {
            let terms = match (takes_numbers, &quantifier.range) {
                (false, _) => self.suggestions(quantifier, case)?,
                (true, Some(range)) => {
                    model.range(range, self.work).into_iter().flatten().take(TRIED_VALUES).map(|it| (1, it)).collect()
                }
                (true, None) => (-4..=8).map(|value| (1, value.into())).collect(),
            };
            candidates.extend(terms.into_iter().map(|(generation, term)| (generation, position, term)));
        }
        candidates.sort_by_key(|it| it.0);

        for (generation, position, term) in candidates {
            let (lemma, instance) =
                (Lemma::Instance(position, term.clone()), case.universals[position].instance(&term));
            if !case.learnt.contains(&lemma)
                && self.work.share(EVALUATION_WORK, |work| model.truth(&instance, work)) != Some(true)
            {
                case.learnt.insert(lemma);
                return Ok(Some((self.proposition(&instance, true)?, generation + 1)));
            }
        }
        Ok(None)
    }

    /// The values at which a quantifier speaks of an element that the case has, and then the ends of its range.
    fn suggestions(&mut self, quantifier: &Quantifier, case: &Case) -> Result<Vec<(usize, Term)>, Spent> {
        let mut elements = Vec::new();
        quantifier.body.rewritten(&mut |leaf| {
            if let Term::Element(array, indices) = &leaf {
                elements.extend(indices.iter().enumerate().map(|(position, it)| (array.clone(), position, it.clone())));
            }
            leaf
        });

        let (variable, mut found) = (self.atom(Function::Name(quantifier.variable.clone()), Vec::new()), Vec::new());
        let young = || case.atoms.iter().filter(|(_, generation)| **generation < OLDEST_UNUSED);
        for (array, position, index) in elements {
            for (_, index) in self.cases(&index)? {
                let sign = index.coefficient(&[variable]);
                let rest = index.clone() - Polynomial::atom(variable).scaled(&sign);
                for (&atom, &generation) in young().filter(|_| sign.abs().is_one() && index.is_linear_in(variable)) {
                    let (function, arguments) = self.parts(atom);
                    if let Some(argument) =
                        arguments.get(position).filter(|_| *function == Function::Name(array.clone()))
                    {
                        found.push((generation, self.term(&(argument.clone() - rest.clone()).scaled(&sign))));
                    }
                }
            }
        }
        let is_variable = |atom: Atom| found.is_empty() && self.parts(atom).1.is_empty();
        let variables = Vec::from_iter(young().filter(|it| is_variable(*it.0)).map(|it| (1, self.term_of_atom(*it.0))));
        found.extend(quantifier.range.iter().flatten().map(|end| (1, end.clone())).chain(variables));
        Ok(found)
    }

    /// Where something is known of its value.
    pub fn domain(&self, atom: Atom) -> Proposition {
        match self.parts(atom) {
            (Function::Operator(Operator::Div | Operator::Mod), both) => Proposition::zero(both[1].clone()).negated(),
            (Function::Operator(_), both) => Proposition::not_negative(both[1].clone()),
            (Function::Factorial, operand) => Proposition::not_negative(operand[0].clone()),
            (Function::Name(_) | Function::Fold(..), _) => TRUE,
        }
    }
}

/// The recursive definition of a factorial, a power, a sum or a product.
fn by_its_last(term: &Term) -> Formula {
    let less_one = |it: &Term| it.clone().apply(Operator::Subtract, 1);
    let is = |relation: Relation, value: Term| term.clone().is(relation, value);
    let (count, factor, rest, is_positive) = match term {
        Term::Fold(fold) => return without_an_end(term, fold, 1),
        Term::Factorial(count) => {
            (&**count, &**count, Term::Factorial(less_one(count).into()), Formula::Constant(true))
        }
        Term::Binary(_, both) => {
            let rest = both[0].clone().apply(Operator::Power, less_one(&both[1]));
            (&both[1], &both[0], rest, both[0].clone().is(Relation::Greater, 0))
        }
        Term::Number(_) | Term::Variable(_) | Term::Element(..) | Term::Choice(_) => return Formula::Constant(true),
    };
    let count_is = |relation: Relation| count.clone().is(relation, 0);
    Formula::all([
        count_is(Relation::Equal).implies(is(Relation::Equal, 1.into())),
        count_is(Relation::Greater).implies(is(Relation::Equal, factor.clone().apply(Operator::Multiply, rest))),
        Formula::all([count_is(Relation::GreaterEqual), is_positive]).implies(is(Relation::Greater, 0.into())),
    ])
}

/// A sum or a product by its term at the low `end`, 0, or at the high one.
fn without_an_end(term: &Term, fold: &Fold, end: usize) -> Formula {
    let mut shorter = fold.clone();
    shorter.range[end] = fold.range[end].clone().apply(Operator::Add, if end == 0 { 1 } else { -1 });
    let (operator, neutral) = if fold.is_sum { (Operator::Add, 0) } else { (Operator::Multiply, 1) };
    let whole = Term::Fold(shorter.into()).apply(operator, fold.body.with(&fold.variable, &fold.range[end]));
    let is_empty = fold.range[1].clone().is(Relation::Less, fold.range[0].clone());
    term.clone().is(Relation::Equal, Term::choice(is_empty, neutral.into(), whole))
}
