//! Expressions as terms and formulas. A name is an integer, a boolean or an array by its use, and a boolean is an
//! integer that is true unless it is 0.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cobegin_grammar::ast::{self, Expr, ExprKind};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_grammar::proof::operations;
use cobegin_logic::{Fold, Formula, Name, Operator, Quantifier, Relation, Symbols, Term};

use super::command::Cell;

pub type Read<T> = Result<T, Box<Diagnostic>>;

/// What is known of the names of one triple or one monitor. In one that the prover makes up, a `#` ends what is shown.
#[derive(Clone, Default)]
pub struct Names {
    /// Each with its number of indices.
    pub all: Symbols,
    pub booleans: BTreeSet<Name>,
    pub(super) assigned: BTreeSet<Name>,
    pub(super) declared: BTreeSet<Name>,
    /// The first array that is declared with bounds.
    pub(super) bounded: Option<Span>,
    /// Where each is first used.
    places: BTreeMap<Name, Span>,
    /// The constants, the bound variables, and the parameters of a call that is written out.
    pub(super) meanings: BTreeMap<String, Term>,
    /// Where each was first used as a number.
    numbers: BTreeMap<Name, Span>,
    /// The names before a bracket that were taken as factors.
    factors: Vec<ast::Name>,
    /// What must hold for the expressions read so far not to divide by zero.
    pub(super) divisors: Vec<Formula>,
}

pub fn refusal<T>(span: Span, message: impl Into<String>) -> Read<T> {
    Err(Diagnostic::error("not-provable", span, message).into())
}

pub fn queue_of(condition: &str) -> Name {
    format!("{condition}.queue").into()
}

fn as_number(formula: Formula) -> Term {
    Term::choice(formula, 1.into(), 0.into())
}

impl Names {
    pub fn is_boolean_name(&self, name: &str) -> bool {
        self.booleans.contains(name.split('#').next().unwrap_or(name)) || self.booleans.contains(name)
    }

    /// After the last pass.
    pub(super) fn check(&self) -> Read<()> {
        if let Some((name, &span)) = self.numbers.iter().find(|(name, _)| self.booleans.contains(*name)) {
            return refusal(span, format!("`{name}` is used both as a number and as a condition"));
        }
        // `X` may be the fixed value of `x`, but two variables that differ only so are one in a program.
        let variables = || self.assigned.union(&self.declared);
        for (name, &span) in self.places.iter().filter(|it| self.assigned.contains(it.0)) {
            if let Some(twin) = variables().find(|other| *other != name && fold(other) == fold(name)) {
                return refusal(span, format!("`prove` needs one spelling for `{name}` and `{twin}`"));
            }
        }
        let is_known = |it: &&ast::Name| self.all.get(&*it.text) == Some(&0) || self.meanings.contains_key(&it.text);
        match self.factors.iter().find(|it| !is_known(it)) {
            Some(name) => refusal(name.span, format!("`prove` knows no function `{}`", name.text)),
            None => Ok(()),
        }
    }

    /// A later pass must not see the uses that an earlier one took for numbers.
    pub(super) fn start_pass(&mut self) {
        self.numbers.clear();
        self.factors.clear();
    }

    fn root(expr: &Expr) -> Option<&ast::Name> {
        if let ExprKind::Index(array, _) = &expr.kind { Self::root(array) } else { expr.as_name() }
    }

    pub(super) fn is_boolean(&self, expr: &Expr) -> bool {
        use ast::Operator::{And, Implies, Or};
        match &expr.kind {
            ExprKind::Boolean(_) | ExprKind::Not(_) | ExprKind::Quantifier { .. } => true,
            ExprKind::Binary(operator, ..) => operator.is_comparison() || matches!(operator, And | Or | Implies),
            ExprKind::List(inner) => inner.len() == 1 && self.is_boolean(&inner[0]),
            ExprKind::Call(callee, _) if let Some(name) = callee.as_name() => {
                [operations::IFF, operations::ALL, operations::SOME, "odd", "even", "par", "impar"]
                    .contains(&&*fold(&name.text))
            }
            ExprKind::Call(callee, _) => self.is_boolean(callee),
            ExprKind::Field(_, field) => fold(&field.text) == "empty",
            _ => Self::root(expr).is_some_and(|name| self.booleans.contains(&*name.text)),
        }
    }

    pub(super) fn cell(&mut self, expr: &Expr) -> Read<Cell> {
        let (mut rest, mut indices) = (expr, Vec::new());
        while let ExprKind::Index(array, index) = &rest.kind {
            indices.insert(0, self.term(index)?);
            rest = array;
        }
        let Some(name) = rest.as_name() else { return refusal(expr.span, "`prove` knows only variables and arrays") };
        let name = match self.meanings.get(&name.text) {
            Some(Term::Variable(own)) => own.clone(),
            Some(_) => return refusal(expr.span, format!("`{}` is a constant", name.text)),
            None => name.text.as_str().into(),
        };
        if *self.all.entry(name.clone()).or_insert(indices.len()) != indices.len() {
            let message = format!("`{name}` has another number of indices elsewhere");
            let hint = "arrays are compared and assigned by their elements, as in `∀ k ∈ 1..n : a[k] = A[k]`";
            return Err(Diagnostic::error("not-provable", expr.span, message).hint(hint).into());
        }
        self.places.entry(name.clone()).or_insert(expr.span);
        Ok(Cell { name, indices })
    }

    /// The length of a condition's queue.
    pub(super) fn queue(&mut self, condition: &Expr) -> Read<Cell> {
        let Cell { name, indices } = self.cell(condition)?;
        if self.all.get(&queue_of(&name)) != Some(&indices.len()) {
            return refusal(condition.span, format!("`{name}` is not a condition of a monitor"));
        }
        Ok(Cell { name: queue_of(&name), indices })
    }

    /// What an assignment stores in a variable.
    pub(super) fn stored(&mut self, target: &Name, value: &Expr) -> Read<Term> {
        if !self.is_boolean(value) && !self.is_boolean_name(target) {
            return self.term(value);
        }
        self.booleans.insert(target.clone());
        self.formula(value).map(as_number)
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Read<Term> {
        Ok(match &expr.kind {
            ExprKind::Integer(digits) if let Ok(value) = digits.parse() => Term::Number(value),
            ExprKind::Name(name) if let Some(meaning) = self.meanings.get(&name.text) => meaning.clone(),
            ExprKind::Name(_) | ExprKind::Index(..) => {
                let cell = self.cell(expr)?;
                self.numbers.entry(cell.name.clone()).or_insert(expr.span);
                cell.term()
            }
            ExprKind::Negate(operand) => match self.term(operand)? {
                Term::Number(value) => Term::Number(-value),
                operand => Term::from(-1).apply(Operator::Multiply, operand),
            },
            ExprKind::List(inner) if inner.len() == 1 => self.term(&inner[0])?,
            ExprKind::Binary(operator, left, right) if let Some(operator) = arithmetic(*operator) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                if matches!(operator, Operator::Div | Operator::Mod)
                    && (right == 0.into() || !matches!(right, Term::Number(_)))
                {
                    self.divisors.push(right.clone().is(Relation::NotEqual, 0));
                }
                left.apply(operator, right)
            }
            ExprKind::Field(condition, field) if fold(&field.text) == "queue" => self.queue(condition)?.term(),
            ExprKind::Call(callee, arguments)
                if let Some(name) = callee.as_name()
                    && !self.is_boolean(expr) =>
            {
                self.function(name, arguments, expr.span)?
            }
            ExprKind::Call(callee, arguments) if arguments.is_empty() => self.term(callee)?,
            _ if self.is_boolean(expr) => {
                return refusal(expr.span, "this is a condition, but a number is needed here");
            }
            _ => return refusal(expr.span, "`prove` knows only integers, booleans and arrays of them"),
        })
    }

    fn function(&mut self, name: &ast::Name, arguments: &[Expr], span: Span) -> Read<Term> {
        let is_sum = name.text == operations::SUM;
        if let ([variable, low, high, body], true) = (arguments, is_sum || name.text == operations::PRODUCT) {
            let range = [self.term(low)?, self.term(high)?];
            let (variable, body) = self.binding(variable.as_name(), |names| names.term(body))?;
            return Ok(Term::Fold(Arc::new(Fold { is_sum, variable, range, body })));
        }
        let terms = arguments.iter().map(|argument| self.term(argument)).collect::<Read<Vec<_>>>()?;
        let first_if =
            |relation: Relation| move |x: Term, y: Term| Term::choice(x.clone().is(relation, y.clone()), x, y);
        Ok(match (&*fold(&name.text), &terms[..]) {
            (operations::POWER, [base, exponent]) => base.clone().apply(Operator::Power, exponent.clone()),
            (operations::FACTORIAL, [x]) => Term::Factorial(x.clone().into()),
            (operations::ABSOLUTE | "abs", [x]) => Term::choice(
                x.clone().is(Relation::GreaterEqual, 0),
                x.clone(),
                Term::from(-1).apply(Operator::Multiply, x.clone()),
            ),
            ("sqr", [x]) => x.clone().apply(Operator::Multiply, x.clone()),
            ("min", [x, rest @ ..]) if (1..4).contains(&rest.len()) => {
                rest.iter().cloned().fold(x.clone(), first_if(Relation::LessEqual))
            }
            ("max", [x, rest @ ..]) if (1..4).contains(&rest.len()) => {
                rest.iter().cloned().fold(x.clone(), first_if(Relation::GreaterEqual))
            }
            (_, [x]) => {
                let factor = self.meanings.get(&name.text).cloned();
                self.factors.extend(factor.is_none().then(|| name.clone()));
                factor.unwrap_or(Term::Variable(name.text.as_str().into())).apply(Operator::Multiply, x.clone())
            }
            _ => return refusal(span, format!("`prove` knows no such function `{}`", name.text)),
        })
    }

    fn binding<T>(&mut self, variable: Option<&ast::Name>, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<(Name, T)> {
        let variable = variable.expect("the parser of formulas puts a name first");
        let bound: Name = format!("{}#{}", variable.text, variable.span.start).into();
        let (outer, divisors) =
            (self.meanings.insert(variable.text.clone(), Term::Variable(bound.clone())), self.divisors.len());
        let body = read(self)?;
        self.divisors.truncate(divisors);
        match outer {
            Some(outer) => self.meanings.insert(variable.text.clone(), outer),
            None => self.meanings.remove(&variable.text),
        };
        Ok((bound, body))
    }

    pub(super) fn formula(&mut self, expr: &Expr) -> Read<Formula> {
        Ok(match &expr.kind {
            ExprKind::Boolean(truth) => Formula::Constant(*truth),
            ExprKind::Name(name) if ["V", "T", "F"].contains(&&*name.text) && !self.assigned.contains(&*name.text) => {
                Formula::Constant(name.text != "F")
            }
            ExprKind::Name(name) if let Some(meaning) = self.meanings.get(&name.text) => {
                meaning.clone().is(Relation::NotEqual, 0)
            }
            ExprKind::Name(_) | ExprKind::Index(..) => {
                let cell = self.cell(expr)?;
                self.booleans.insert(cell.name.clone());
                cell.term().is(Relation::NotEqual, 0)
            }
            ExprKind::Not(inner) => self.formula(inner)?.negated(),
            ExprKind::List(inner) if inner.len() == 1 => self.formula(&inner[0])?,
            ExprKind::Binary(operator, left, right) if arithmetic(*operator).is_none() => {
                self.connective(*operator, left, right)?
            }
            ExprKind::Quantifier { all, range, condition } => {
                let ends = Some([self.term(&range.first)?, self.term(&range.last)?]);
                let (variable, body) = self.binding(Some(&range.variable), |names| names.formula(condition))?;
                Formula::Quantified(Arc::new(Quantifier { is_all: *all, variable, range: ends, body }))
            }
            ExprKind::Field(condition, field) if ["queue", "empty"].contains(&&*fold(&field.text)) => {
                let relation = if fold(&field.text) == "queue" { Relation::Greater } else { Relation::LessEqual };
                self.queue(condition)?.term().is(relation, 0)
            }
            ExprKind::Call(callee, arguments) if let Some(name) = callee.as_name() => {
                self.predicate(name, arguments, expr.span)?
            }
            ExprKind::Call(callee, arguments) if arguments.is_empty() => self.formula(callee)?,
            _ => return refusal(expr.span, "a condition is needed here"),
        })
    }

    fn predicate(&mut self, name: &ast::Name, arguments: &[Expr], span: Span) -> Read<Formula> {
        Ok(match (&*fold(&name.text), arguments) {
            (operations::IFF, [left, right]) => Formula::Iff(Arc::new([self.formula(left)?, self.formula(right)?])),
            (sign @ (operations::ALL | operations::SOME), [variable, body]) => {
                let (variable, body) = self.binding(variable.as_name(), |names| names.formula(body))?;
                Formula::Quantified(Arc::new(Quantifier {
                    is_all: sign == operations::ALL,
                    variable,
                    range: None,
                    body,
                }))
            }
            (parity @ ("odd" | "impar" | "even" | "par"), [operand]) => self
                .term(operand)?
                .apply(Operator::Mod, 2)
                .is(Relation::Equal, i64::from(["odd", "impar"].contains(&parity))),
            ("empty" | "vacio" | "vacia", [condition]) => self.queue(condition)?.term().is(Relation::LessEqual, 0),
            _ => return refusal(span, format!("`prove` knows no such condition `{}`", name.text)),
        })
    }

    fn connective(&mut self, operator: ast::Operator, left: &Expr, right: &Expr) -> Read<Formula> {
        let is_between_truths = self.is_boolean(left) || self.is_boolean(right);
        let is_equality = matches!(operator, ast::Operator::Equal | ast::Operator::NotEqual);
        if let Some(relation) = relation(operator).filter(|_| !(is_equality && is_between_truths)) {
            return Ok(self.term(left)?.is(relation, self.term(right)?));
        }

        let (left, before) = (self.formula(left)?, self.divisors.len());
        let right = self.formula(right)?;
        // The right operand is evaluated only if the left one leaves the answer open.
        let is_reached = if operator == ast::Operator::Or { left.negated() } else { left.clone() };
        for divisor in self.divisors[before..].iter_mut().filter(|_| !is_equality) {
            *divisor = is_reached.clone().implies(divisor.clone());
        }
        Ok(match operator {
            ast::Operator::And => Formula::all([left, right]),
            ast::Operator::Or => Formula::Or(vec![left, right]),
            ast::Operator::Implies => Formula::Implies(Arc::new([left, right])),
            ast::Operator::NotEqual => Formula::Iff(Arc::new([left, right.negated()])),
            _ => Formula::Iff(Arc::new([left, right])),
        })
    }
}

/// Every name is an integer, so `/` is `div`.
pub fn arithmetic(operator: ast::Operator) -> Option<Operator> {
    use ast::Operator::*;
    match operator {
        Add => Some(Operator::Add),
        Subtract => Some(Operator::Subtract),
        Multiply => Some(Operator::Multiply),
        Divide | Div => Some(Operator::Div),
        Mod => Some(Operator::Mod),
        Implies | Or | And | Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => None,
    }
}

fn relation(operator: ast::Operator) -> Option<Relation> {
    use ast::Operator::*;
    match operator {
        Equal => Some(Relation::Equal),
        NotEqual => Some(Relation::NotEqual),
        Less => Some(Relation::Less),
        LessEqual => Some(Relation::LessEqual),
        Greater => Some(Relation::Greater),
        GreaterEqual => Some(Relation::GreaterEqual),
        Implies | Or | And | Add | Subtract | Multiply | Divide | Div | Mod => None,
    }
}
