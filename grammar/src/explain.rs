//! Turns the grammar's "unexpected token" into the likely mistake.

use lalrpop_util::ParseError;

use crate::diagnostic::Diagnostic;
use crate::token::{Kind, Token};

/// Gives nothing for an error that only follows from one already reported.
pub fn syntax_error(error: &ParseError<u32, &Token, ()>, tokens: &[Token]) -> Option<Diagnostic> {
    let (found, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (token.1, &expected[..]),
        ParseError::ExtraToken { token } => (token.1, &[][..]),
        _ => (tokens.last()?, &[][..]),
    };
    let at = tokens.element_offset(found)?;
    let statement = |token: &&Token| !matches!(token.kind, Kind::Semicolon | Kind::Open | Kind::Close);
    let mut around = tokens[..at].iter().rev().take_while(statement).chain(tokens[at..].iter().take_while(statement));
    if around.any(|token| token.kind == Kind::Broken) {
        return None;
    }
    let before = &tokens[at.saturating_sub(1)];
    let expects = |terminal: &str| expected.iter().any(|it| it.trim_matches('"') == terminal);
    let error = |token: &Token, message: String| Diagnostic::error("syntax", token.span, message);
    let (quoted, previous) = (found.quoted(), before.quoted());
    Some(match (before.kind, found.kind) {
        (Kind::Equal, Kind::Less | Kind::Greater) => {
            let (right, span) = (format!("{}=", found.text), before.span.to(found.span));
            Diagnostic::error("syntax", span, format!("this comparison is written `{right}`")).fix(span, right)
        }
        (Kind::Star, Kind::Star) => {
            error(found, "there is no `**` operator".into()).hint("for a square, write `sqr(x)`")
        }
        (_, Kind::Assign) if !expects("integer") => {
            error(found, format!("{quoted} assigns, which cannot be done here"))
                .hint("to compare two values, write `=`")
                .fix(found.span, "=")
        }
        (_, Kind::Increment | Kind::Decrement | Kind::Update) => {
            error(found, format!("{quoted} cannot be part of an expression")).hint("write it as a statement of its own")
        }
        (_, Kind::Ampersand) => {
            error(found, "`&` is not an operator".into()).hint("write `and`").fix(found.span, "and")
        }
        (Kind::Assign, _) if expects("integer") => error(before, format!("a value is missing after {previous}")),
        (kind, _)
            if expects("integer") && (kind.is_operator() || matches!(kind, Kind::Not | Kind::Comma | Kind::DotDot)) =>
        {
            error(before, format!("a value is missing after {previous}"))
        }
        (Kind::If | Kind::While | Kind::Until | Kind::Await, _) if expects("integer") => {
            error(before, format!("a condition is missing after {previous}"))
        }
        (Kind::Dot, _) => error(before, "a name is missing after `.`".into()),
        (left, right) if left.ends_operand() && right.starts_operand() && expects(",") => {
            error(found, format!("a `,` or an operator is missing between {previous} and {quoted}"))
        }
        (_, kind) if kind.is_operator() && expects(":=") => {
            error(found, "this is an expression, where a statement was expected".into())
                .hint("to keep its value, assign it: `x := ...`")
        }
        _ if expects("integer") => error(found, format!("a value was expected here, not {quoted}")),
        _ if expects("name") => error(found, format!("a name was expected here, not {quoted}")),
        _ => error(found, format!("{quoted} cannot follow {previous} here")),
    })
}
