//! Gives every header the brackets that C would have, and tells a guarded `if` or `do` from a plain one.

use std::collections::BTreeMap;

use super::macros::Outcome;
use super::tokens::{Kind, Token};
use super::words::is_type;
use crate::diagnostic::Diagnostic;
use crate::dialect::Dialect;

/// For each round or square bracket, the position of its partner.
pub fn partners(tokens: &[Token]) -> Outcome<Vec<usize>> {
    let (mut partners, mut open) = (vec![0; tokens.len()], Vec::<usize>::new());
    let unclosed =
        |token: &Token| Diagnostic::error("syntax", token.span, format!("this `{}` is never closed", token.text));
    for (at, token) in tokens.iter().enumerate() {
        let opener = match token.kind {
            Kind::LeftParen | Kind::LeftBracket => {
                open.push(at);
                continue;
            }
            Kind::RightParen => Kind::LeftParen,
            Kind::RightBracket => Kind::LeftBracket,
            Kind::Unclosed => return Err(crate::dialect::mistakes::never_closed(token.span).into()),
            Kind::LeftBrace | Kind::RightBrace if let Some(&last) = open.last() => {
                return Err(unclosed(&tokens[last]).into());
            }
            _ => continue,
        };
        match open.pop() {
            Some(last) if tokens[last].kind == opener => (partners[last], partners[at]) = (at, last),
            Some(last) => return Err(unclosed(&tokens[last]).into()),
            None => {
                return Err(
                    Diagnostic::error("syntax", token.span, format!("this `{}` closes nothing", token.text)).into()
                );
            }
        }
    }
    open.last().map_or(Ok(partners), |&last| Err(unclosed(&tokens[last]).into()))
}

pub fn bracket(dialect: Dialect, mut tokens: Vec<Token<'_>>) -> Outcome<Vec<Token<'_>>> {
    if dialect != Dialect::Andrews {
        return Ok(with_braces_for_coend(tokens));
    }
    tokens = with_enumerations(with_boxes(tokens))?;
    mark_guards(&mut tokens);

    let partners = partners(&tokens)?;
    // What is to be put before the token at each position.
    let mut added = BTreeMap::<usize, Vec<Kind>>::new();
    for at in 0..tokens.len() {
        let opens_at = |position: usize| tokens.get(position).is_some_and(|token| token.kind == Kind::LeftParen);
        match tokens[at].kind {
            Kind::If | Kind::While | Kind::Await => {
                let goes_on = |close: usize| tokens.get(close + 1).is_some_and(|next| continues_condition(next.kind));
                if !opens_at(at + 1) || goes_on(partners[at + 1]) {
                    added.entry(at + 1).or_default().push(Kind::LeftParen);
                    added.entry(header_end(&tokens, &partners, at)).or_default().push(Kind::RightParen);
                }
            }
            Kind::For if opens_at(at + 1) => square_unless_as_in_c(&mut tokens, at + 1, partners[at + 1]),
            Kind::For if tokens.get(at + 1).is_some_and(|next| next.kind != Kind::LeftBracket) => {
                added.entry(at + 1).or_default().push(Kind::LeftBracket);
                added.entry(header_end(&tokens, &partners, at)).or_default().push(Kind::RightBracket);
            }
            Kind::Process if opens_at(at + 2) => square_unless_as_in_c(&mut tokens, at + 2, partners[at + 2]),
            _ => {}
        }
    }

    let mut out: Vec<Token> = Vec::new();
    for at in 0..=tokens.len() {
        for kind in added.remove(&at).into_iter().flatten() {
            out.push(out[out.len() - 1].implied_after(kind));
        }
        out.extend(tokens.get(at));
    }
    Ok(out)
}

/// After a `)`, none of these can start a statement.
fn continues_condition(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, And | Or | Equal | NotEqual | Assign | LessEqual | GreaterEqual | Plus | Slash | Percent | Mod | Div)
}

/// The position after a header that has no brackets of its own.
fn header_end(tokens: &[Token], partners: &[usize], keyword: usize) -> usize {
    use Kind::*;
    let mut at = keyword + 1;
    while let Some(token) = tokens.get(at) {
        let closes_atomic = token.kind == Greater
            && !tokens.get(at + 1).is_some_and(|next| next.kind.starts_operand() && !next.starts_line);
        let is_statement = matches!(
            token.kind,
            LeftBrace | RightBrace | Semicolon | If | While | For | Await | RightParen | RightBracket
        );
        let before = &tokens[at - 1];
        let follows_value =
            matches!(before.kind, Name | Integer | True | False | RightParen | RightBracket) && !is_type(before);
        let is_body = follows_value && matches!(token.kind, Name | Send | Receive | Return | Break) && !token.is("in");
        if at > keyword + 1 && token.starts_line || is_body || is_statement || closes_atomic {
            break;
        }
        at = 1 + if matches!(token.kind, LeftParen | LeftBracket) { partners[at] } else { at };
    }
    at
}

/// `for (i in 1..n)` is a quantifier.
fn square_unless_as_in_c(tokens: &mut [Token], open: usize, close: usize) {
    let is_end = |token: &&Token| matches!(token.kind, Kind::Semicolon | Kind::For);
    if tokens[open..close].iter().find(is_end).is_none() {
        (tokens[open].kind, tokens[close].kind) = (Kind::LeftBracket, Kind::RightBracket);
    }
}

/// `[]` separates alternatives, unless it touches a name, as in `int a[]`.
fn with_boxes(tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let mut out: Vec<Token> = Vec::new();
    for token in tokens {
        match &mut out[..] {
            [.., before, open]
                if (open.kind, token.kind) == (Kind::LeftBracket, Kind::RightBracket)
                    && (before.kind != Kind::Name || before.span.end < open.span.start) =>
            {
                *open = Token { kind: Kind::Box, text: "[]", span: open.span.to(token.span), ..*open };
            }
            [..] => out.push(token),
        }
    }
    out
}

/// `type T = enum(A, B)` is `enum T { A, B }`.
fn with_enumerations(mut tokens: Vec<Token<'_>>) -> Outcome<Vec<Token<'_>>> {
    let (partners, mut out, mut at) = (partners(&tokens)?, Vec::new(), 0);
    while at < tokens.len() {
        match tokens[at..] {
            [word, name, _, keyword, open, ..]
                if word.is("type") && (keyword.kind, open.kind) == (Kind::Enum, Kind::LeftParen) =>
            {
                out.extend([word.with(Kind::Enum), name, open.with(Kind::LeftBrace)]);
                tokens[partners[at + 4]].kind = Kind::RightBrace;
                at += 5;
            }
            [..] => {
                out.push(tokens[at]);
                at += 1;
            }
        }
    }
    Ok(out)
}

/// An arrow ends the guard of the last `if`, `do` or `[]`. A `do` that only holds a guarded `if` repeats it for ever.
fn mark_guards(tokens: &mut [Token]) {
    let mut last = None;
    for at in 0..tokens.len() {
        match tokens[at].kind {
            Kind::If | Kind::Do => last = Some(at),
            Kind::Box => last = None,
            Kind::Arrow if let Some(opener) = last.take() => {
                let is_if = tokens[opener].kind == Kind::If;
                tokens[opener].kind = if is_if { Kind::GuardedIf } else { Kind::GuardedDo };
                if is_if && opener > 0 && tokens[opener - 1].kind == Kind::Do {
                    tokens[opener - 1].kind = Kind::Loop;
                }
            }
            _ => {}
        }
    }
}

/// `parbegin A; B parend` is `parbegin { A; B }`.
fn with_braces_for_coend(tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let has_closer = tokens.iter().any(|token| token.is("coend") || token.is("parend"));
    let spelled = |token: Token<'_>| token.is("cobegin") || token.is("parbegin");
    let mut out = Vec::new();
    for token in tokens {
        if has_closer && spelled(token) {
            out.extend([token.with(Kind::Cobegin), token.implied_after(Kind::LeftBrace)]);
        } else {
            out.push(if token.is("coend") || token.is("parend") { token.with(Kind::RightBrace) } else { token });
        }
    }
    out
}
