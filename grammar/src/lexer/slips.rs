//! Warnings of signs that are read as written, but were probably meant otherwise.

use super::Lexed;
use crate::diagnostic::{Diagnostic, Span};
use crate::parser;
use crate::token::{Kind, Token};

/// A longer comment is no swallowed operand or branch.
const LONGEST_CODE: usize = 200;

pub fn find(lexed: &Lexed, code: &str) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = lexed.tokens.windows(4).filter_map(backwards_update).collect();

    let (mut next, mut cobegins) = (0, 0_u32);
    for comment in &lexed.comments {
        while let Some(token) =
            lexed.tokens.get(next).filter(|it| it.span.start < comment.span.start && it.is_written())
        {
            cobegins =
                (cobegins + u32::from(token.kind == Kind::Cobegin)).saturating_sub((token.kind == Kind::Coend).into());
            next += 1;
        }
        let written = &code[comment.span.range()];
        let opener: String = written.chars().take(2).collect();
        if written.len() > LONGEST_CODE || ["{", "(*", "/*", "\\"].iter().any(|other| opener.starts_with(other)) {
            continue;
        }

        let span = Span { end: comment.span.start + opener.len() as u32, ..comment.span };
        let before = lexed.tokens[..next].last().filter(|before| before.line == comment.line);
        let text = &written[opener.len()..];
        let line = || lexed.tokens[..next].iter().rev().take_while(|token| token.line == comment.line);
        let assigns = || line().any(|token| token.kind == Kind::Assign);
        if before.is_some_and(|before| swallows_operand(before, span, text, lexed, assigns())) {
            found.push(swallowed_operand(&opener, span));
        } else if opener == "//" && cobegins > 0 && swallows_branch(before.is_none(), text, lexed) {
            let warning =
                Diagnostic::warning("swallowed-code", span, "`//` starts a comment, and separates no branches");
            found.push(warning.hint("between the branches of a `cobegin`, write `||`").fix(span, "||"));
        }
    }
    found
}

/// `x =+ 1` assigns 1, and so does `x =- 1` but for the sign.
fn backwards_update(tokens: &[Token]) -> Option<Diagnostic> {
    let [target, equal, sign, value] = tokens else { return None };
    let is_apart = !target.touches(equal) && !sign.touches(value);
    if equal.kind != Kind::Equal
        || !equal.touches(sign)
        || !(sign.kind == Kind::Plus || sign.kind == Kind::Minus && is_apart)
    {
        return None;
    }
    let (span, meant) = (equal.span.to(sign.span), format!("{}=", sign.text));
    let message = format!("`={0}` is `=` and then the sign `{0}`, so the old value is lost", sign.text);
    Some(
        Diagnostic::warning("backwards-update", span, message)
            .hint(format!("to update the variable, write `{meant}`"))
            .fix(span, meant),
    )
}

/// Whether the comment would read as the right operand of what stands before it.
fn swallows_operand(before: &Token, opener: Span, text: &str, lexed: &Lexed, assigns: bool) -> bool {
    if !before.kind.ends_operand() || before.kind == Kind::Dots {
        return false;
    }
    let is_glued =
        before.span.end == opener.start && text.starts_with(|it: char| it.is_alphanumeric() || "(;".contains(it));
    let inside = super::tokens(0, text, &[]).tokens;
    let length = inside
        .iter()
        .take_while(|it| it.kind.ends_operand() || it.kind.opens_bracket() || it.kind.is_operator())
        .count();
    let (operand, end) = (&inside[..length], inside[length].kind);

    let is_known = |token: &Token| token.kind != Kind::Word || lexed.declared.is_value(token);
    let is_sentence = operand
        .windows(2)
        .any(|pair| pair[0].kind.ends_operand() && matches!(pair[1].kind, Kind::Word | Kind::Integer));
    let is_arithmetic = operand.first().is_some_and(|first| matches!(first.kind, Kind::Word | Kind::Integer))
        && operand.iter().all(is_known)
        && !is_sentence;
    let states_fact = operand.iter().any(|token| {
        matches!(
            token.kind,
            Kind::Equal
                | Kind::Same
                | Kind::Less
                | Kind::Greater
                | Kind::LessEqual
                | Kind::GreaterEqual
                | Kind::NotEqual
        )
    });
    match end {
        Kind::Semicolon | Kind::Then | Kind::Do => is_arithmetic || is_glued && operand.is_empty(),
        Kind::EndOfFile => {
            is_arithmetic && !states_fact && (assigns || before.kind != Kind::RightParen) || is_arithmetic && is_glued
        }
        _ => false,
    }
}

fn swallowed_operand(opener: &str, span: Span) -> Diagnostic {
    let message = format!("`{opener}` starts a comment here, so the rest of the line is ignored");
    match opener {
        "//" => Diagnostic::warning("swallowed-code", span, message).hint("to divide, write `div`").fix(span, "div"),
        _ => Diagnostic::warning("double-minus", span, message)
            .hint("to subtract a negative number, write `a - (-b)`; a decrement is a statement of its own"),
    }
}

/// Whether the comment is only the `//` that other notations put between branches, or is that and a branch.
fn swallows_branch(starts_line: bool, text: &str, lexed: &Lexed) -> bool {
    let mut inside = super::tokens(0, text, &[]);
    inside.tokens.retain(|token| token.kind != Kind::Coend);
    let (end, tokens) = (inside.tokens.len() - 1, &inside.tokens);
    let acts = tokens
        .iter()
        .any(|token| token.kind.may_assign() || token.kind == Kind::LeftParen || lexed.declared.is_routine(token));
    let is_branch = || {
        acts && inside.diagnostics.is_empty()
            && parser::is_code(tokens, &lexed.declared)
            && parser::formula(&tokens[..end]).is_none()
    };
    text.trim().is_empty() && starts_line || is_branch()
}
