//! Terms and formulas. Every value is an integer, and an array has one at every index.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;

/// The name of a bound variable must differ from every free one.
pub type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Number(BigInt),
    Variable(Name),
    Element(Name, Vec<Term>),
    Binary(Operator, Arc<[Term; 2]>),
    /// Nothing is known of that of a negative number.
    Factorial(Arc<Term>),
    /// The first term if the formula is true, and otherwise the second.
    Choice(Arc<(Formula, Term, Term)>),
    Fold(Arc<Fold>),
}

/// Nothing is known of a division by 0, nor of a negative power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Div,
    /// Is never negative.
    Mod,
    Power,
}

/// A sum, or else a product, of `body` for each `variable` in a range, which may be empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub is_sum: bool,
    pub variable: Name,
    pub range: [Term; 2],
    pub body: Term,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Constant(bool),
    Compare(Relation, Term, Term),
    Not(Arc<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Arc<[Formula; 2]>),
    Iff(Arc<[Formula; 2]>),
    Quantified(Arc<Quantifier>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Quantifier {
    pub is_all: bool,
    pub variable: Name,
    /// Without one, it is over all integers.
    pub range: Option<[Term; 2]>,
    pub body: Formula,
}

/// The free names, each with its number of indices.
pub type Symbols = BTreeMap<Name, usize>;

/// Is given each free variable and each element, whose indices have been rewritten already.
type Rewrite<'r> = &'r mut dyn FnMut(Term) -> Term;

/// Leaves a bound variable alone.
fn under<'r>(bound: &'r Name, rewrite: Rewrite<'r>) -> impl FnMut(Term) -> Term + 'r {
    move |leaf| if matches!(&leaf, Term::Variable(name) if name == bound) { leaf } else { rewrite(leaf) }
}

fn replacing<'r>(name: &'r str, value: &'r Term) -> impl FnMut(Term) -> Term + 'r {
    move |leaf| if matches!(&leaf, Term::Variable(own) if **own == *name) { value.clone() } else { leaf }
}

fn noting(symbols: &mut Symbols) -> impl FnMut(Term) -> Term {
    |leaf| {
        if let Term::Variable(name) | Term::Element(name, _) = &leaf {
            symbols.insert(name.clone(), if let Term::Element(_, indices) = &leaf { indices.len() } else { 0 });
        }
        leaf
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Self {
        Term::Number(value.into())
    }
}

impl Term {
    pub fn apply(self, operator: Operator, right: impl Into<Term>) -> Term {
        Term::Binary(operator, Arc::new([self, right.into()]))
    }

    pub fn is(self, relation: Relation, right: impl Into<Term>) -> Formula {
        Formula::Compare(relation, self, right.into())
    }

    pub fn choice(condition: Formula, then: Term, otherwise: Term) -> Term {
        match condition {
            Formula::Constant(true) => then,
            Formula::Constant(false) => otherwise,
            condition => Term::Choice(Arc::new((condition, then, otherwise))),
        }
    }

    pub fn rewritten(&self, rewrite: Rewrite) -> Term {
        match self {
            Term::Number(_) => self.clone(),
            Term::Variable(_) => rewrite(self.clone()),
            Term::Element(array, indices) => {
                let indices = indices.iter().map(|index| index.rewritten(rewrite)).collect();
                rewrite(Term::Element(array.clone(), indices))
            }
            Term::Binary(operator, both) => both[0].rewritten(rewrite).apply(*operator, both[1].rewritten(rewrite)),
            Term::Factorial(operand) => Term::Factorial(operand.rewritten(rewrite).into()),
            Term::Choice(all) => {
                Term::choice(all.0.rewritten(rewrite), all.1.rewritten(rewrite), all.2.rewritten(rewrite))
            }
            Term::Fold(fold) => {
                let range = fold.range.each_ref().map(|end| end.rewritten(rewrite));
                let body = fold.body.rewritten(&mut under(&fold.variable, rewrite));
                Term::Fold(Arc::new(Fold { is_sum: fold.is_sum, variable: fold.variable.clone(), range, body }))
            }
        }
    }

    pub fn with(&self, name: &str, value: &Term) -> Term {
        self.rewritten(&mut replacing(name, value))
    }

    pub fn symbols(&self) -> Symbols {
        let mut symbols = Symbols::new();
        self.rewritten(&mut noting(&mut symbols));
        symbols
    }

    /// Whether it has at most this many nodes, written out. It takes them from `room`, and stops when that is used up.
    pub fn fits(&self, room: &mut usize) -> bool {
        *room = room.saturating_sub(1);
        *room > 0
            && match self {
                Term::Number(value) => value.bits() < 64 * *room as u64,
                Term::Variable(_) => true,
                Term::Element(_, indices) => indices.iter().all(|index| index.fits(room)),
                Term::Binary(_, both) => both.iter().all(|operand| operand.fits(room)),
                Term::Factorial(operand) => operand.fits(room),
                Term::Choice(all) => all.0.fits(room) && all.1.fits(room) && all.2.fits(room),
                Term::Fold(fold) => fold.range.iter().chain([&fold.body]).all(|part| part.fits(room)),
            }
    }
}

impl Relation {
    pub fn opposite(self) -> Relation {
        match self {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::Less => Relation::GreaterEqual,
            Relation::LessEqual => Relation::Greater,
            Relation::Greater => Relation::LessEqual,
            Relation::GreaterEqual => Relation::Less,
        }
    }

    pub(crate) fn holds(self, left: &BigInt, right: &BigInt) -> bool {
        match self {
            Relation::Equal => left == right,
            Relation::NotEqual => left != right,
            Relation::Less => left < right,
            Relation::LessEqual => left <= right,
            Relation::Greater => left > right,
            Relation::GreaterEqual => left >= right,
        }
    }
}

impl Formula {
    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = Vec::from_iter(parts.into_iter().flat_map(|part| part.conjuncts()));
        match parts.len() {
            0 => Formula::Constant(true),
            1 => parts.remove(0),
            _ => Formula::And(parts),
        }
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = Vec::from_iter(parts);
        match parts.len() {
            0 => Formula::Constant(false),
            1 => parts.remove(0),
            _ => Formula::Or(parts),
        }
    }

    pub fn conjuncts(&self) -> Vec<Formula> {
        match self {
            Formula::And(parts) => parts.iter().flat_map(Formula::conjuncts).collect(),
            Formula::Constant(true) => Vec::new(),
            other => vec![other.clone()],
        }
    }

    pub fn negated(&self) -> Formula {
        match self {
            Formula::Constant(truth) => Formula::Constant(!truth),
            Formula::Compare(relation, left, right) => left.clone().is(relation.opposite(), right.clone()),
            Formula::Not(inner) => Formula::clone(inner),
            other => Formula::Not(other.clone().into()),
        }
    }

    pub fn implies(self, conclusion: Formula) -> Formula {
        if self == Formula::Constant(true) { conclusion } else { Formula::Implies(Arc::new([self, conclusion])) }
    }

    pub fn exists(variable: Name, body: Formula) -> Formula {
        Formula::Quantified(Arc::new(Quantifier { is_all: false, variable, range: None, body }))
    }

    pub fn rewritten(&self, rewrite: Rewrite) -> Formula {
        let mut each = |parts: &[Formula]| Vec::from_iter(parts.iter().map(|part| part.rewritten(rewrite)));
        match self {
            Formula::Constant(_) => self.clone(),
            Formula::And(parts) => Formula::And(each(parts)),
            Formula::Or(parts) => Formula::Or(each(parts)),
            Formula::Compare(relation, left, right) => left.rewritten(rewrite).is(*relation, right.rewritten(rewrite)),
            Formula::Not(inner) => Formula::Not(inner.rewritten(rewrite).into()),
            Formula::Implies(both) => Formula::Implies(both.each_ref().map(|it| it.rewritten(rewrite)).into()),
            Formula::Iff(both) => Formula::Iff(both.each_ref().map(|it| it.rewritten(rewrite)).into()),
            Formula::Quantified(old) => {
                let range = old.range.as_ref().map(|range| range.each_ref().map(|end| end.rewritten(rewrite)));
                let body = old.body.rewritten(&mut under(&old.variable, rewrite));
                Formula::Quantified(Arc::new(Quantifier {
                    is_all: old.is_all,
                    variable: old.variable.clone(),
                    range,
                    body,
                }))
            }
        }
    }

    pub fn with(&self, name: &str, value: &Term) -> Formula {
        self.rewritten(&mut replacing(name, value))
    }

    pub fn symbols(&self) -> Symbols {
        let mut symbols = Symbols::new();
        self.rewritten(&mut noting(&mut symbols));
        symbols
    }

    /// As [`Term::fits`].
    pub fn fits(&self, room: &mut usize) -> bool {
        match self {
            Formula::Constant(_) => true,
            Formula::Compare(_, left, right) => left.fits(room) && right.fits(room),
            Formula::Not(inner) => inner.fits(room),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().all(|part| part.fits(room)),
            Formula::Implies(both) | Formula::Iff(both) => both.iter().all(|part| part.fits(room)),
            Formula::Quantified(it) => it.range.iter().flatten().all(|end| end.fits(room)) && it.body.fits(room),
        }
    }
}

impl Quantifier {
    /// What it says of one value.
    pub fn instance(&self, value: &Term) -> Formula {
        let within = |[low, high]: &[Term; 2]| {
            [low.clone().is(Relation::LessEqual, value.clone()), value.clone().is(Relation::LessEqual, high.clone())]
        };
        let (guard, body) = (Formula::all(self.range.iter().flat_map(within)), self.body.with(&self.variable, value));
        if self.is_all { guard.implies(body) } else { Formula::all([guard, body]) }
    }

    pub(crate) fn negated(&self) -> Quantifier {
        Quantifier { is_all: !self.is_all, body: self.body.negated(), ..self.clone() }
    }
}
