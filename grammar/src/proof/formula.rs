//! Formulas as the notes write them. They give the expressions of programs, and calls of the names in [`operations`]
//! for the rest.
//!
//! It is parsed by hand, since what two neighbours mean depends on the space between them: `2L` is a product, and
//! `2 pasos` is prose.

use super::signs::{Kind, Token};
use crate::ast::{Counter, Expr, ExprKind, Name, Operator};
use crate::diagnostic::Span;
use crate::limits::NESTING;
use crate::names::fold;

/// No program can name these.
pub mod operations {
    pub const IFF: &str = "⇔";
    pub const POWER: &str = "^";
    pub const FACTORIAL: &str = "!";
    pub const ABSOLUTE: &str = "|";
    /// These take the variable, its lowest and highest value, and the term.
    pub const SUM: &str = "∑";
    pub const PRODUCT: &str = "∏";
    /// These take the variable and the formula, and are over all integers.
    pub const ALL: &str = "∀";
    pub const SOME: &str = "∃";
}

const RELATIONS: [(&str, Operator); 6] = [
    ("=", Operator::Equal),
    ("<>", Operator::NotEqual),
    ("<", Operator::Less),
    ("<=", Operator::LessEqual),
    (">", Operator::Greater),
    (">=", Operator::GreaterEqual),
];

/// The token at which a formula stops making sense.
pub struct Unexpected(pub Span);

type Parsed = Result<Expr, Unexpected>;

pub fn parse(tokens: &[Token]) -> Parsed {
    let mut parser = Parser { tokens, at: 0, depth: 0 };
    let formula = parser.list()?;
    if parser.peek(0).kind == Kind::End { Ok(formula) } else { Err(parser.unexpected()) }
}

struct Parser<'t> {
    tokens: &'t [Token],
    at: usize,
    depth: usize,
}

fn call(operation: &str, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Call(Box::new(named(Name { text: operation.into(), span })), arguments), span }
}

fn named(name: Name) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(name) }
}

fn number(digits: &str, span: Span) -> Expr {
    Expr { kind: ExprKind::Integer(digits.into()), span }
}

impl Parser<'_> {
    fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn sees(&self, ahead: usize, sign: &str) -> bool {
        matches!(self.peek(ahead).kind, Kind::Sign(own) if own == sign)
    }

    fn takes(&mut self, sign: &str) -> bool {
        let is_there = self.sees(0, sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, sign: &str) -> Result<(), Unexpected> {
        if self.takes(sign) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn word(&self, ahead: usize) -> String {
        if let Kind::Name(word) = &self.peek(ahead).kind { fold(word) } else { String::new() }
    }

    fn unexpected(&self) -> Unexpected {
        Unexpected(self.peek(0).span)
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].span)
    }

    /// Whether the next token follows the last with no space.
    fn is_close(&self) -> bool {
        self.tokens[self.at - 1].span.end == self.peek(0).span.start
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        let parsed = if self.depth > NESTING { Err(self.unexpected()) } else { parse(self) };
        self.depth -= 1;
        parsed
    }

    fn joined(&mut self, signs: &[(&str, Operator)], part: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = part(self)?;
        while let Some(&(_, operator)) = signs.iter().find(|(sign, _)| self.takes(sign)) {
            left = Expr::binary(left, operator, part(self)?);
        }
        Ok(left)
    }

    fn list(&mut self) -> Parsed {
        self.joined(&[(",", Operator::And)], Self::equivalence)
    }

    fn equivalence(&mut self) -> Parsed {
        let left = self.implication()?;
        if !self.takes("⇔") {
            return Ok(left);
        }
        let (start, right) = (left.span, self.implication()?);
        Ok(call(operations::IFF, vec![left, right], self.since(start)))
    }

    fn implication(&mut self) -> Parsed {
        let left = self.joined(&[("∨", Operator::Or)], |it| it.joined(&[("∧", Operator::And)], Self::negation))?;
        Ok(if self.takes("⇒") {
            Expr::binary(left, Operator::Implies, self.nested(Self::implication)?)
        } else {
            left
        })
    }

    fn negation(&mut self) -> Parsed {
        let start = self.peek(0).span;
        if !self.takes("¬") && !self.takes("!") {
            return self.comparison();
        }
        Ok(Expr { kind: ExprKind::Not(self.nested(Self::negation)?.into()), span: self.since(start) })
    }

    fn comparison(&mut self) -> Parsed {
        let mut left = self.sum()?;
        let parity = [["par", "even"], ["impar", "odd"]].iter().position(|words| words.contains(&&*self.word(1)));
        if let Some(parity) = parity.filter(|_| ["es", "is"].contains(&&*self.word(0))) {
            self.at += 2;
            let span = self.since(left.span);
            let remainder = Expr::binary(left, Operator::Mod, number("2", span));
            return Ok(Expr::binary(remainder, Operator::Equal, number(&parity.to_string(), span)));
        } else if self.takes("∈") {
            let (low, high) = self.range()?;
            let above = Expr::binary(left.clone(), Operator::GreaterEqual, low);
            return Ok(Expr::binary(above, Operator::And, Expr::binary(left, Operator::LessEqual, high)));
        }

        let mut chain: Option<Expr> = None;
        while let Some(&(_, operator)) = RELATIONS.iter().find(|(sign, _)| self.takes(sign)) {
            let right = self.sum()?;
            let link = Expr::binary(std::mem::replace(&mut left, right.clone()), operator, right);
            chain = chain.into_iter().chain([link]).reduce(|all, link| Expr::binary(all, Operator::And, link));
        }
        Ok(chain.unwrap_or(left))
    }

    /// `a..b`, `[a..b]` or `[a, b]`.
    fn range(&mut self) -> Result<(Expr, Expr), Unexpected> {
        let is_bracketed = self.takes("[");
        let low = self.nested(Self::sum)?;
        if !(is_bracketed && self.takes(",")) {
            self.expect("..")?;
        }
        let high = self.nested(Self::sum)?;
        if is_bracketed {
            self.expect("]")?;
        }
        Ok((low, high))
    }

    fn sum(&mut self) -> Parsed {
        self.joined(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.joined(&[("*", Operator::Multiply), ("div", Operator::Div), ("mod", Operator::Mod)], Self::factors)
    }

    /// Those that stand together with no sign and no space, as in `2(n + 1)`.
    fn factors(&mut self) -> Parsed {
        let start = self.peek(0).span;
        if self.takes("-") {
            return Ok(Expr { kind: ExprKind::Negate(self.nested(Self::factors)?.into()), span: self.since(start) });
        }
        let mut left = self.power()?;
        while self.is_close() && (self.sees(0, "(") || !self.word(0).is_empty()) {
            left = Expr::binary(left, Operator::Multiply, self.power()?);
        }
        Ok(left)
    }

    fn power(&mut self) -> Parsed {
        let mut left = self.nested(Self::primary)?;
        loop {
            let (start, token) = (left.span, self.peek(0).clone());
            let is_callee = matches!(left.kind, ExprKind::Name(_) | ExprKind::Field(..));
            let takes_braces = left.as_name().is_some_and(|name| ["min", "max"].contains(&&*fold(&name.text)));
            left = if let Kind::Superscript(digits) = &token.kind {
                self.at += 1;
                call(operations::POWER, vec![left, number(digits, token.span)], self.since(start))
            } else if self.takes("^") {
                call(operations::POWER, vec![left, self.nested(Self::exponent)?], self.since(start))
            } else if self.takes("!") {
                call(operations::FACTORIAL, vec![left], self.since(start))
            } else if self.takes("[") {
                let index = |array: Expr, index: Expr| Expr {
                    span: start.to(index.span),
                    kind: ExprKind::Index(array.into(), index.into()),
                };
                self.arguments("]")?.into_iter().fold(left, index)
            } else if is_callee && self.is_close() && self.takes("(") {
                Expr { kind: ExprKind::Call(left.into(), self.arguments(")")?), span: self.since(start) }
            } else if takes_braces && self.takes("{") {
                Expr { kind: ExprKind::Call(left.into(), self.arguments("}")?), span: self.since(start) }
            } else if self.is_close() && self.sees(0, ".") && ["queue", "empty"].contains(&&*self.word(1)) {
                self.at += 1;
                Expr { kind: ExprKind::Field(left.into(), self.name()?), span: self.since(start) }
            } else {
                return Ok(left);
            };
        }
    }

    /// One name, one number, or what is in brackets.
    fn exponent(&mut self) -> Parsed {
        if self.word(0).is_empty() { self.primary() } else { self.name().map(named) }
    }

    fn arguments(&mut self, closer: &str) -> Result<Vec<Expr>, Unexpected> {
        let mut all = Vec::new();
        while !(all.is_empty() && closer == ")" && self.sees(0, closer)) && (all.is_empty() || self.takes(",")) {
            all.push(self.nested(Self::equivalence)?);
        }
        self.expect(closer).map(|()| all)
    }

    fn name(&mut self) -> Result<Name, Unexpected> {
        let Token { kind: Kind::Name(text), span } = self.peek(0).clone() else { return Err(self.unexpected()) };
        self.at += 1;
        Ok(Name { text, span })
    }

    fn primary(&mut self) -> Parsed {
        let Token { kind, span } = self.peek(0).clone();
        let binds = self.sees(1, "_") || !self.word(1).is_empty() && self.sees(2, "∈");
        let sign = match (kind, &*self.word(0)) {
            (Kind::Name(_), "sum") if binds => "∑",
            (Kind::Name(_), "product" | "prod") if binds => "∏",
            (Kind::Name(_), _) => return self.name().map(named),
            (Kind::Sign(sign), _) => sign,
            (Kind::Number(digits), _) => {
                self.at += 1;
                return Ok(number(&digits, span));
            }
            (Kind::Superscript(_) | Kind::Stray | Kind::End, _) => return Err(self.unexpected()),
        };

        self.at += 1;
        let kind = match sign {
            "true" | "false" => ExprKind::Boolean(sign == "true"),
            "(" | "[" | "{" => {
                let inner = self.list()?;
                self.expect([")", "]", "}"]["([{".find(sign).unwrap_or(0)])?;
                ExprKind::List(vec![inner])
            }
            "|" => {
                let inner = self.sum()?;
                self.expect("|")?;
                call(operations::ABSOLUTE, vec![inner], span).kind
            }
            "frac" => {
                ExprKind::Binary(Operator::Div, self.nested(Self::primary)?.into(), self.nested(Self::primary)?.into())
            }
            "∑" | "∏" | "∀" | "∃" | "⋀" | "⋁" => self.binder(sign, span)?.kind,
            _ => return Err(Unexpected(span)),
        };
        Ok(Expr { kind, span: self.since(span) })
    }

    /// With its limits above and below, it governs one term or one comparison. Otherwise it reaches as far as it can.
    fn binder(&mut self, sign: &'static str, span: Span) -> Parsed {
        let has_limits = self.takes("_");
        if has_limits {
            self.expect("{")?;
        }
        let variable = self.name()?;
        let mut range = None;
        if has_limits {
            self.expect("=")?;
            let low = self.sum()?;
            self.expect("}").and_then(|()| self.expect("^"))?;
            range = Some((low, self.nested(Self::exponent)?));
        } else if self.takes("∈") {
            range = Some(self.range()?);
        }
        let has_another = !has_limits
            && self.sees(0, ",")
            && !self.word(1).is_empty()
            && [":", ".", ",", "∈"].iter().any(|it| self.sees(2, it));
        _ = self.takes(":") || self.takes(".") || self.takes(",");

        let (is_term, all) = (["∑", "∏"].contains(&sign), ["∀", "⋀"].contains(&sign));
        let mut body = match (is_term, has_limits) {
            _ if has_another && self.depth < NESTING => {
                self.depth += 1;
                self.binder(sign, span).inspect(|_| self.depth -= 1)?
            }
            (true, true) => self.product()?,
            (true, false) => self.sum()?,
            (false, true) => self.negation()?,
            (false, false) => self.equivalence()?,
        };
        if !is_term && range.is_none() && self.takes(":") {
            body = Expr::binary(body, if all { Operator::Implies } else { Operator::And }, self.equivalence()?);
        }
        match (range, is_term) {
            (Some((low, high)), true) => Ok(call(sign, vec![named(variable), low, high, body], span)),
            (None, true) => Err(Unexpected(span)),
            (None, false) => {
                Ok(call(if all { operations::ALL } else { operations::SOME }, vec![named(variable), body], span))
            }
            (Some((first, last)), false) => {
                let range = Box::new(Counter { variable, first, last, downward: false });
                Ok(Expr { kind: ExprKind::Quantifier { all, range, condition: body.into() }, span })
            }
        }
    }
}
