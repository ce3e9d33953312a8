//! Looks for values that make a formula false, case by case.
//!
//! It solves what a case has assumed so far, and splits only on a disjunction that those values fail. Once they fail
//! none, they are tried on the formula itself. If they are no counterexample, a lemma says why not.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::arithmetic::{Constraints, Guess};
use crate::evaluate::Model;
use crate::lemmas::Lemma;
use crate::normal::{Atoms, Function, Literal, Proposition};
use crate::polynomial::{Atom, Polynomial, Values};
use crate::term::{Formula, Quantifier};
use crate::work::{Spent, Work};

/// How often one case is split on the value of a factor, at most.
const FACTOR_SPLITS: usize = 8;
/// The lemmas of one case, in each round. A shallow round comes first, since a proof seldom needs more.
const ROUNDS: [usize; 2] = [16, 80];
const EVALUATION_WORK: u64 = 20_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Valid,
    Invalid(Model),
    Unknown,
}

/// Whether a formula is true whatever the values of its names.
pub fn decide(formula: &Formula, work: &Work) -> Answer {
    let mut atoms = Atoms::new(work);
    let Ok(denial) = atoms.proposition(formula, false) else { return Answer::Unknown };
    for (round, lemmas) in ROUNDS.into_iter().enumerate() {
        let floor = if round + 1 < ROUNDS.len() { work.left() / 2 } else { 0 };
        let mut search = Search { atoms: &mut atoms, formula: Some(formula), lemmas, floor, is_complete: true };
        match search.refute(denial.clone()) {
            Answer::Unknown => {}
            answer => return answer,
        }
    }
    Answer::Unknown
}

/// Whether it is proved that no values meet a proposition.
pub(crate) fn is_impossible(atoms: &mut Atoms, proposition: Proposition, units: u64) -> bool {
    let floor = atoms.work.left().saturating_sub(units);
    Search { atoms, formula: None, lemmas: ROUNDS[0], floor, is_complete: true }.refute(proposition) == Answer::Valid
}

struct Search<'s, 'w> {
    atoms: &'s mut Atoms<'w>,
    /// Without it, the first case that cannot be refuted ends the search.
    formula: Option<&'s Formula>,
    lemmas: usize,
    /// The work that it must leave.
    floor: u64,
    /// Whether every case so far has been refuted.
    is_complete: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Case {
    constraints: Constraints,
    /// The disjunctions that it has not split.
    choices: Vec<Arc<Vec<Proposition>>>,
    pub universals: Vec<Arc<Quantifier>>,
    pub learnt: BTreeSet<Lemma>,
    /// Its atoms, each with the number of lemmas that it took to bring it in.
    pub atoms: BTreeMap<Atom, usize>,
    splits: usize,
}

impl Search<'_, '_> {
    fn refute(&mut self, proposition: Proposition) -> Answer {
        let mut pending = vec![(Case::default(), proposition, 0)];
        while let Some((mut case, proposition, generation)) = pending.pop() {
            let step = self.assume(&mut case, proposition, generation).and_then(|()| self.examine(case));
            match step {
                Ok(Next::Cases(case, all, generation)) => {
                    pending.extend(all.into_iter().rev().map(|it| (Case::clone(&case), it, generation)))
                }
                Ok(Next::Counterexample(model)) => return Answer::Invalid(model),
                Ok(Next::Refuted) => {}
                Ok(Next::Stuck) if self.formula.is_some() => self.is_complete = false,
                Ok(Next::Stuck) | Err(Spent) => return Answer::Unknown,
            }
            if self.atoms.work.left() <= self.floor {
                return Answer::Unknown;
            }
        }
        if self.is_complete { Answer::Valid } else { Answer::Unknown }
    }

    fn assume(&mut self, case: &mut Case, proposition: Proposition, generation: usize) -> Result<(), Spent> {
        let mut used = Vec::from_iter(
            proposition.literals().into_iter().filter_map(Literal::polynomial).flat_map(Polynomial::atoms),
        );
        self.atoms.work.spend(used.len() + case.atoms.len() + case.choices.len())?;
        while let Some(atom) = used.pop() {
            if let std::collections::btree_map::Entry::Vacant(new) = case.atoms.entry(atom) {
                new.insert(generation);
                used.extend(self.atoms.parts(atom).1.iter().flat_map(Polynomial::atoms));
            }
        }

        let mut more = Vec::new();
        match proposition {
            Proposition::All(parts) => more = parts,
            Proposition::Any(parts) => case.choices.push(parts.into()),
            Proposition::Literal(Literal::Zero(value)) => case.constraints.zero.push(value),
            Proposition::Literal(Literal::NotNegative(value)) => case.constraints.not_negative.push(value),
            Proposition::Literal(Literal::NotZero(value)) => {
                more.push(Proposition::any([value.clone() - 1, -value - 1].map(Proposition::not_negative)))
            }
            Proposition::Literal(Literal::Multiple(value, divisor, truth)) => {
                let rest = value - Polynomial::atom(self.atoms.fresh()).scaled(&divisor);
                let between = [rest.clone() - 1, Polynomial::constant(divisor) - rest.clone() - 1];
                more =
                    if truth { vec![Proposition::zero(rest)] } else { between.map(Proposition::not_negative).into() };
            }
            Proposition::Literal(Literal::Quantified(it)) if it.is_all => case.universals.push(it),
            Proposition::Literal(Literal::Quantified(it)) => {
                let witness = self.atoms.fresh();
                more.push(self.atoms.proposition(&it.instance(&self.atoms.term_of_atom(witness)), true)?);
            }
        }
        more.into_iter().try_for_each(|part| self.assume(case, part, generation))
    }

    fn examine(&mut self, mut case: Case) -> Result<Next, Spent> {
        let Some(Guess { values, culprit }) = case.constraints.guess(self.atoms.work)? else {
            return Ok(Next::Refuted);
        };
        self.atoms.work.spend(case.choices.iter().map(|choice| 4 * choice.len()).sum())?;
        // Values that get a product wrong say nothing about a disjunction of products.
        let is_linear =
            |part: &Proposition| part.literals().into_iter().filter_map(Literal::polynomial).all(Polynomial::is_linear);
        let is_met = |part: &Proposition| part.is_met(&values) && (culprit.is_none() || is_linear(part));
        let failed = (0..case.choices.len()).filter(|&it| !case.choices[it].iter().any(is_met));
        if let Some(position) = failed.min_by_key(|&it| case.choices[it].len()) {
            let choice = case.choices.remove(position);
            // Each case may assume that the plain ones before it have been dealt with.
            let is_plain =
                |it: &&Proposition| matches!(it, Proposition::Literal(Literal::NotNegative(_) | Literal::NotZero(_)));
            let apart = |(position, part): (usize, &Proposition)| {
                Proposition::all(
                    choice[..position].iter().filter(is_plain).map(Proposition::negated).chain([part.clone()]),
                )
            };
            let generation = case.atoms.values().copied().max().unwrap_or(0).min(1);
            return Ok(Next::Cases(case.into(), choice.iter().enumerate().map(apart).collect(), generation));
        }

        let model = self.model(&case, &values);
        let evaluate = |formula: &Formula| self.atoms.work.share(EVALUATION_WORK, |work| model.truth(formula, work));
        if self.formula.is_some_and(|formula| evaluate(formula) == Some(false)) {
            return Ok(Next::Counterexample(model));
        }
        if case.learnt.len() < self.lemmas
            && let Some((lemma, generation)) = self.atoms.lemma(&mut case, &values, &model)?
        {
            return Ok(Next::Cases(case.into(), vec![lemma], generation));
        }

        if let Some(factor) = culprit.filter(|_| case.splits < FACTOR_SPLITS) {
            case.splits += 1;
            let distance = Polynomial::atom(factor) - Polynomial::constant(Polynomial::atom(factor).value(&values));
            let sides = [distance.clone() - 1, -distance.clone() - 1].map(Proposition::not_negative);
            return Ok(Next::Cases(case.into(), [Proposition::zero(distance)].into_iter().chain(sides).collect(), 0));
        }

        // Values of which nothing is known make no counterexample, but the case may have another.
        let meaningful = Proposition::all(case.atoms.keys().map(|&atom| self.atoms.domain(atom)));
        if self.formula.is_some()
            && !meaningful.is_met(&values)
            && case.learnt.insert(Lemma::Meaningful(case.atoms.len()))
        {
            self.is_complete = false;
            return Ok(Next::Cases(case.into(), vec![meaningful], 0));
        }
        Ok(Next::Stuck)
    }

    fn model(&self, case: &Case, values: &Values) -> Model {
        let mut model = Model::default();
        for &atom in case.atoms.keys() {
            if let (Function::Name(name), indices) = self.atoms.parts(atom) {
                let indices = indices.iter().map(|index| index.value(values)).collect();
                model.values.entry((name.clone(), indices)).or_insert(Polynomial::atom(atom).value(values));
            }
        }
        model
    }
}

enum Next {
    Refuted,
    Counterexample(Model),
    /// A case, what each of its subcases adds, and the generation of the atoms that are new in those.
    Cases(Box<Case>, Vec<Proposition>, usize),
    Stuck,
}
