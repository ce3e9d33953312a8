//! A formula as a question to an SMT solver, in SMT-LIB 2. The answer is `unsat` exactly if the formula is valid.

use num_bigint::BigInt;
use num_traits::Signed;

use crate::term::{Fold, Formula, Name, Operator, Relation, Term};

/// `mod` is never negative in both, but SMT-LIB's `div` rounds down. What is not defined here is left open.
const DIV: &str = "(define-fun quotient ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))\n";
const POWER: &str = "(declare-fun negative-power (Int Int) Int)
(define-fun-rec power ((a Int) (n Int)) Int (ite (< n 0) (negative-power a n) (ite (= n 0) 1 (* a (power a (- n 1))))))\n";
const FACTORIAL: &str = "(declare-fun negative-factorial (Int) Int)
(define-fun-rec factorial ((n Int)) Int (ite (< n 0) (negative-factorial n) (ite (= n 0) 1 (* n (factorial (- n 1))))))\n";

/// It ends with `(check-sat)`.
pub fn script(formula: &Formula) -> String {
    let mut writer = Writer::default();
    let body = writer.formula(formula);
    let mut text = String::new();
    for (name, indices) in formula.symbols() {
        text += &format!("(declare-fun {} ({}) Int)\n", symbol(&name), vec!["Int"; indices].join(" "));
    }
    format!("{text}{}(assert (not {body}))\n(check-sat)\n", writer.definitions.concat())
}

/// A variable, or an element at these indices.
pub fn cell(name: &Name, indices: &[BigInt]) -> String {
    if indices.is_empty() { symbol(name) } else { form(&symbol(name), indices.iter().map(number)) }
}

/// The prefix keeps a name such as `and` from being the solver's own.
fn symbol(name: &str) -> String {
    format!("|v.{}|", name.replace(['|', '\\'], "_"))
}

fn number(value: &BigInt) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

fn form(head: &str, arguments: impl IntoIterator<Item = String>) -> String {
    format!("({head} {})", Vec::from_iter(arguments).join(" "))
}

#[derive(Default)]
struct Writer {
    definitions: Vec<String>,
    /// The bound variables that are in scope.
    bound: Vec<Name>,
}

impl Writer {
    fn defined(&mut self, definition: &str, name: &'static str) -> &'static str {
        if !self.definitions.iter().any(|known| known == definition) {
            self.definitions.push(definition.into());
        }
        name
    }

    fn terms<'t>(&mut self, head: &str, terms: impl IntoIterator<Item = &'t Term>) -> String {
        form(head, terms.into_iter().map(|term| self.term(term)))
    }

    fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Number(value) => number(value),
            Term::Variable(name) => symbol(name),
            Term::Element(array, indices) => self.terms(&symbol(array), indices),
            Term::Binary(operator, both) => {
                let head = match operator {
                    Operator::Add => "+",
                    Operator::Subtract => "-",
                    Operator::Multiply => "*",
                    Operator::Mod => "mod",
                    Operator::Div => self.defined(DIV, "quotient"),
                    Operator::Power => self.defined(POWER, "power"),
                };
                self.terms(head, &both[..])
            }
            Term::Factorial(operand) => {
                let head = self.defined(FACTORIAL, "factorial");
                self.terms(head, [&**operand])
            }
            Term::Choice(all) => form("ite", [self.formula(&all.0), self.term(&all.1), self.term(&all.2)]),
            Term::Fold(fold) => self.fold(fold),
        }
    }

    /// A recursive function of the range, and of the bound variables around it.
    fn fold(&mut self, fold: &Fold) -> String {
        self.bound.push(fold.variable.clone());
        let body = self.term(&fold.body);
        self.bound.pop();

        let (name, high) = (format!("fold{}", self.definitions.len()), symbol(&fold.variable));
        let outer = Vec::from_iter(self.bound.iter().filter(|it| **it != fold.variable).map(|it| symbol(it)));
        let parameters: String = outer.iter().map(|it| format!(" ({it} Int)")).collect();
        let (operator, neutral) = if fold.is_sum { ("+", 0) } else { ("*", 1) };
        let rest = form(&name, ["low".into(), format!("(- {high} 1)")].into_iter().chain(outer.clone()));
        self.definitions.push(format!(
            "(define-fun-rec {name} ((low Int) ({high} Int){parameters}) Int (ite (< {high} low) {neutral} ({operator} {rest} {body})))\n"
        ));
        form(&name, fold.range.iter().map(|end| self.term(end)).chain(outer))
    }

    fn formulas(&mut self, head: &str, parts: &[Formula]) -> String {
        form(head, parts.iter().map(|part| self.formula(part)))
    }

    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Constant(truth) => truth.to_string(),
            Formula::Compare(relation, left, right) => {
                let head = match relation {
                    Relation::Equal => "=",
                    Relation::NotEqual => "distinct",
                    Relation::Less => "<",
                    Relation::LessEqual => "<=",
                    Relation::Greater => ">",
                    Relation::GreaterEqual => ">=",
                };
                self.terms(head, [left, right])
            }
            Formula::Not(inner) => form("not", [self.formula(inner)]),
            Formula::And(parts) => self.formulas("and true", parts),
            Formula::Or(parts) => self.formulas("or false", parts),
            Formula::Implies(both) => self.formulas("=>", &both[..]),
            Formula::Iff(both) => self.formulas("=", &both[..]),
            Formula::Quantified(it) => {
                self.bound.push(it.variable.clone());
                let body = self.formula(&it.instance(&Term::Variable(it.variable.clone())));
                self.bound.pop();
                format!("({} (({} Int)) {body})", if it.is_all { "forall" } else { "exists" }, symbol(&it.variable))
            }
        }
    }
}
