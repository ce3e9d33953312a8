//! One attempt at a run of tokens: the layout, and then the grammar.

use lalrpop_util::ParseError;

use crate::ast::{Expr, ExprKind, Item, Operator};
use crate::construct::Reader;
use crate::declared::Declared;
use crate::diagnostic::Diagnostic;
use crate::layout::{self, Layout};
use crate::token::{Comment, Kind, Token};
use crate::{explain, limits};

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::undocumented_unsafe_blocks)]
    syntax
);

#[derive(Default)]
pub struct Attempt<'a> {
    pub items: Vec<Item>,
    pub layout: Layout<'a>,
    /// In the order of the source.
    pub errors: Vec<Diagnostic>,
    /// What the first error is about.
    pub trouble: Option<Trouble>,
    /// Whether the tree has the shape that the author meant, errors aside.
    pub sound: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    /// Blocks do not pair up. A closer of this kind may be missing.
    Structure(Option<Kind>),
    /// One clause is wrong, at or just before this offset.
    Clause(u32),
    /// No small edit would help.
    Refused,
}

pub fn attempt<'a>(tokens: &[Token<'a>], comments: &[Comment], declared: &Declared) -> Attempt<'a> {
    let mut layout = match layout::lay_out(tokens, comments, declared) {
        Ok(layout) => layout,
        Err(fault) => {
            let trouble = if fault.is_small { Trouble::Structure(fault.missing) } else { Trouble::Refused };
            return Attempt { trouble: Some(trouble), errors: vec![fault.error], ..Attempt::default() };
        }
    };

    let mut reader = Reader { file: tokens[0].span.file, ..Reader::default() };
    let parsed = syntax::FileParser::new().parse(&mut reader, stream(&layout.tokens));
    layout.dropped.append(&mut reader.dropped);
    let mut attempt = Attempt { sound: parsed.is_ok(), ..Attempt::default() };

    let recovered = reader.errors.into_iter().map(|recovery| (recovery.error, recovery.dropped_tokens));
    let fatal = parsed.as_ref().err().map(|error| (error.clone(), Vec::new()));
    for (error, skipped) in recovered.chain(fatal).take(limits::DIAGNOSTICS) {
        let (found, expected) = match &error {
            ParseError::UnrecognizedToken { token, expected } => (token.1, &expected[..]),
            _ => (layout.tokens[layout.tokens.len() - 1], &[][..]),
        };
        let mistake = explain::Mistake::new(&layout.tokens, &found, expected);
        attempt.trouble.get_or_insert(Trouble::Clause(found.span.start));
        attempt.errors.extend(mistake.wrapped_comment(comments).or_else(|| mistake.explain(declared)));

        // Past a header that is lost, its body would only give more errors.
        let is_structure = |token: &Token| matches!(token.kind, Kind::Open | Kind::Close | Kind::Begin | Kind::End);
        if mistake.is_in_heading() || skipped.iter().any(|(_, token, _)| is_structure(token)) {
            attempt.sound = false;
            break;
        }
    }
    attempt.errors.append(&mut reader.diagnostics);
    Attempt { items: parsed.unwrap_or_default(), layout, ..attempt }
}

/// Whether tokens are a file with no mistake of syntax.
pub fn is_code(tokens: &[Token], declared: &Declared) -> bool {
    let attempt = attempt(tokens, &[], declared);
    attempt.trouble.is_none() && attempt.errors.is_empty()
}

/// What tokens say, if they are a formula. A lone name or number is none, since it is more often prose.
pub fn formula(tokens: &[Token]) -> Option<Expr> {
    let depth = tokens.iter().filter(|token| !token.kind.ends_operand()).count();
    if depth > limits::OPERATORS {
        return None;
    }
    let as_operator = |token: &Token| if token.kind == Kind::Bars { Kind::Or } else { token.kind };
    let tokens: Vec<Token> = tokens.iter().map(|token| token.with(as_operator(token))).collect();
    let mut reader = Reader { file: tokens.first()?.span.file, ..Reader::default() };
    let formula = syntax::FormulaParser::new().parse(&mut reader, stream(&tokens)).ok()?;
    (reader.diagnostics.is_empty() && states_something(&formula)).then_some(formula)
}

fn states_something(formula: &Expr) -> bool {
    match &formula.kind {
        ExprKind::Binary(Operator::And | Operator::Or | Operator::Implies, left, right) => {
            states_something(left) || states_something(right)
        }
        ExprKind::Binary(operator, ..) => operator.is_comparison(),
        ExprKind::List(parts) => parts.iter().all(states_something),
        kind => matches!(kind, ExprKind::Boolean(_) | ExprKind::Not(_) | ExprKind::Quantifier { .. }),
    }
}

fn stream<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = (u32, Token<'a>, u32)> + 't {
    tokens.iter().map(|token| (token.span.start, *token, token.span.end))
}
