//! Formulas in the canonical notation, which `prove` reads back.

use cobegin_logic::{BigInt, Formula, Operator, Relation, Term};

use crate::prove::Names;

/// From the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Single,
}

pub fn formula(whole: &Formula, names: &Names) -> String {
    Writer(names).formula(whole, Level::Any)
}

pub fn term(whole: &Term, names: &Names) -> String {
    Writer(names).term(whole, Level::Any)
}

/// A value that a variable has after others have acted is primed.
fn shown(name: &str) -> String {
    name.split_once('#')
        .map_or(name.into(), |(own, rest)| format!("{own}{}", if rest.ends_with('\'') { "'" } else { "" }))
}

fn within((text, level): (String, Level), needed: Level) -> String {
    if level < needed { format!("({text})") } else { text }
}

struct Writer<'w>(&'w Names);

impl Writer<'_> {
    fn is_boolean(&self, term: &Term) -> bool {
        matches!(term, Term::Variable(name) | Term::Element(name, _) if self.0.is_boolean_name(name))
    }

    fn range(&self, variable: &str, [low, high]: &[Term; 2]) -> String {
        format!("{} in {}..{}", shown(variable), self.term(low, Level::Sum), self.term(high, Level::Sum))
    }

    fn term(&self, term: &Term, needed: Level) -> String {
        let written = match term {
            Term::Number(value) => {
                (value.to_string(), if *value < BigInt::ZERO { Level::Product } else { Level::Single })
            }
            Term::Variable(name) => (shown(name), Level::Single),
            Term::Element(array, indices) => {
                let indices = Vec::from_iter(indices.iter().map(|index| self.term(index, Level::Any)));
                (format!("{}[{}]", shown(array), indices.join(", ")), Level::Single)
            }
            Term::Binary(Operator::Multiply, both) if both[0] == Term::from(-1) => {
                (format!("-{}", self.term(&both[1], Level::Power)), Level::Product)
            }
            Term::Binary(operator, both) => {
                let (sign, level, left, right) = match operator {
                    Operator::Add => (" + ", Level::Sum, Level::Sum, Level::Product),
                    Operator::Subtract => (" - ", Level::Sum, Level::Sum, Level::Product),
                    Operator::Multiply => (" * ", Level::Product, Level::Product, Level::Power),
                    Operator::Div => (" div ", Level::Product, Level::Product, Level::Power),
                    Operator::Mod => (" mod ", Level::Product, Level::Product, Level::Power),
                    Operator::Power => ("^", Level::Power, Level::Single, Level::Single),
                };
                (format!("{}{sign}{}", self.term(&both[0], left), self.term(&both[1], right)), level)
            }
            Term::Factorial(operand) => (format!("{}!", self.term(operand, Level::Single)), Level::Power),
            Term::Choice(all) => (self.choice(&all.0, &all.1, &all.2), Level::Single),
            Term::Fold(fold) => {
                let (word, range) =
                    (if fold.is_sum { "sum" } else { "product" }, self.range(&fold.variable, &fold.range));
                (format!("({word} {range} : {})", self.term(&fold.body, Level::Sum)), Level::Single)
            }
        };
        within(written, needed)
    }

    fn choice(&self, condition: &Formula, then: &Term, otherwise: &Term) -> String {
        let [first, second] = [then, otherwise].map(|it| self.term(it, Level::Any));
        match condition {
            Formula::Compare(Relation::LessEqual, x, y) if (x, y) == (then, otherwise) => {
                format!("min({first}, {second})")
            }
            Formula::Compare(Relation::GreaterEqual, x, y) if (x, y) == (then, otherwise) => {
                format!("max({first}, {second})")
            }
            Formula::Compare(Relation::GreaterEqual, x, _)
                if x == then && *otherwise == Term::from(-1).apply(Operator::Multiply, x.clone()) =>
            {
                format!("abs({first})")
            }
            _ if (then, otherwise) == (&1.into(), &0.into()) => format!("({})", self.formula(condition, Level::Any)),
            _ => format!("(if {} then {first} else {second})", self.formula(condition, Level::Any)),
        }
    }

    fn comparison(&self, relation: Relation, left: &Term, right: &Term) -> (String, Level) {
        let is_truth =
            self.is_boolean(left) || matches!(left, Term::Choice(all) if (&all.1, &all.2) == (&1.into(), &0.into()));
        let truth = [0, 1].into_iter().find(|&value| is_truth && *right == value.into()).map(|value| value == 1);
        let sign = match (relation, truth) {
            (Relation::Equal, Some(true)) | (Relation::NotEqual, Some(false)) => {
                return (self.term(left, Level::Single), Level::Single);
            }
            (Relation::Equal, Some(false)) | (Relation::NotEqual, Some(true)) => {
                return (format!("not {}", self.term(left, Level::Single)), Level::Comparison);
            }
            (Relation::Equal, _) => "=",
            (Relation::NotEqual, _) => "<>",
            (Relation::Less, _) => "<",
            (Relation::LessEqual, _) => "<=",
            (Relation::Greater, _) => ">",
            (Relation::GreaterEqual, _) => ">=",
        };
        (format!("{} {sign} {}", self.term(left, Level::Sum), self.term(right, Level::Sum)), Level::Comparison)
    }

    fn formula(&self, formula: &Formula, needed: Level) -> String {
        // A conjunction within a disjunction is bracketed too, for the reader's sake.
        let joined = |parts: &[Formula], sign: &str, level: Level| {
            let tight = |part: &Formula| {
                if matches!(part, Formula::Or(_)) && level == Level::Or { level } else { Level::Comparison }
            };
            (Vec::from_iter(parts.iter().map(|part| self.formula(part, tight(part)))).join(sign), level)
        };
        let written = match formula {
            Formula::Constant(truth) => (truth.to_string(), Level::Single),
            Formula::Compare(relation, left, right) => self.comparison(*relation, left, right),
            Formula::Not(inner) => (format!("not {}", self.formula(inner, Level::Single)), Level::Comparison),
            Formula::And(parts) => joined(parts, " and ", Level::And),
            Formula::Or(parts) => joined(parts, " or ", Level::Or),
            Formula::Implies(both) => {
                (format!("{} -> {}", self.formula(&both[0], Level::Or), self.formula(&both[1], Level::Or)), Level::Any)
            }
            Formula::Iff(both) => joined(&both[..], " <-> ", Level::Any),
            Formula::Quantified(it) => {
                let over = it.range.as_ref().map_or(shown(&it.variable), |range| self.range(&it.variable, range));
                (
                    format!(
                        "{} {over} : {}",
                        if it.is_all { "forall" } else { "exists" },
                        self.formula(&it.body, Level::Any)
                    ),
                    Level::Any,
                )
            }
        };
        within(written, needed)
    }
}
