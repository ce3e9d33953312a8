//! The values of the variables after some steps, as terms about their values at the start.

use std::collections::BTreeMap;

use cobegin_logic::{Formula, Name, Relation, Term, Work, tidy};

use super::command::Cell;

/// A value with more nodes is given up, and left open.
const LARGEST_TERM: usize = 4000;
const TIDYING_WORK: u64 = 20_000;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    /// Of the variables that have changed.
    pub values: BTreeMap<Name, Term>,
    pub arrays: BTreeMap<Name, Array>,
    /// What is known of the values at the start, and of those that were left open since.
    pub facts: Vec<Formula>,
    /// How many have been left open.
    opened: usize,
    /// Whether one was given up, so that the state may be one that no run comes to.
    pub is_rough: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array {
    /// What it was before these writes. Nothing if that was all zeros.
    pub base: Option<Name>,
    pub writes: Vec<(Vec<Term>, Term)>,
}

impl Array {
    pub fn at(&self, indices: &[Term]) -> Term {
        let before = self.base.clone().map_or(0.into(), |base| Term::Element(base, indices.to_vec()));
        self.writes
            .iter()
            .fold(before, |before, (written, value)| Term::choice(are_equal(indices, written), value.clone(), before))
    }
}

pub fn are_equal(one: &[Term], other: &[Term]) -> Formula {
    let open = one.iter().zip(other).filter(|(one, other)| one != other);
    if open.clone().any(|pair| matches!(pair, (Term::Number(_), Term::Number(_)))) {
        return Formula::Constant(false);
    }
    Formula::all(open.map(|(one, other)| one.clone().is(Relation::Equal, other.clone())))
}

fn tidied(term: &Term) -> Term {
    tidy(term, &Work::new(TIDYING_WORK))
}

impl State {
    pub fn knowing(formula: &Formula) -> State {
        State { facts: formula.conjuncts(), ..State::default() }
    }

    fn leaf(&self, leaf: Term) -> Term {
        match &leaf {
            Term::Variable(name) if let Some(value) = self.values.get(name) => value.clone(),
            Term::Element(name, indices) if let Some(array) = self.arrays.get(name) => {
                array.at(&Vec::from_iter(indices.iter().map(tidied)))
            }
            _ => leaf,
        }
    }

    pub fn term(&self, term: &Term) -> Term {
        term.rewritten(&mut |leaf| self.leaf(leaf))
    }

    pub fn formula(&self, formula: &Formula) -> Formula {
        formula.rewritten(&mut |leaf| self.leaf(leaf))
    }

    /// That all it knows implies a formula about it.
    pub fn question(&self, goal: &Formula) -> Formula {
        Formula::all(self.facts.iter().cloned()).implies(self.formula(goal))
    }

    pub fn assume(&mut self, formula: &Formula) {
        for fact in self.formula(formula).conjuncts() {
            if !self.facts.contains(&fact) {
                self.facts.push(fact);
            }
        }
    }

    pub fn assign(&mut self, cell: &Cell, value: &Term) {
        let (value, indices) = (self.term(value), Vec::from_iter(cell.indices.iter().map(|index| self.term(index))));
        let mut room = LARGEST_TERM;
        if !indices.iter().chain([&value]).all(|term| term.fits(&mut room)) {
            self.is_rough = true;
            return self.open(&cell.name, indices.len());
        }
        if indices.is_empty() {
            self.values.insert(cell.name.clone(), tidied(&value));
            return;
        }
        let indices = Vec::from_iter(indices.iter().map(tidied));
        let array =
            self.arrays.entry(cell.name.clone()).or_insert(Array { base: Some(cell.name.clone()), writes: Vec::new() });
        array.writes.retain(|(written, _)| *written != indices);
        array.writes.push((indices, tidied(&value)));
    }

    /// Gives a variable, or a whole array, a value of which nothing is known.
    pub fn open(&mut self, name: &Name, indices: usize) {
        self.opened += 1;
        let unknown: Name = format!("{name}#{}'", self.opened).into();
        if indices == 0 {
            self.values.insert(name.clone(), Term::Variable(unknown));
        } else {
            self.arrays.insert(name.clone(), Array { base: Some(unknown), writes: Vec::new() });
        }
    }
}
