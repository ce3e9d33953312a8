//! What the tokens of a file tell of its dialect, before it is parsed.

use std::collections::HashSet;

use super::tokens::{Kind, Token, lex};
use crate::dialect::Dialect;

/// The most tokens between `process` and its brace.
const HEADING_TOKENS: usize = 60;

#[derive(Default)]
pub struct Clues {
    pub of_andrews: bool,
    pub of_c: bool,
    /// Of C--, if it is C at all.
    pub of_baci: bool,
    pub has_begin: bool,
    pub assigns_as_pascal: bool,
    /// Whether it has a process in braces.
    pub has_process: bool,
    /// Whether it has something that means one thing to Andrews, and another in the course.
    pub depends_on_reader: bool,
}

pub fn clues(code: &str) -> Clues {
    let lexed = lex(Dialect::Andrews, 0, code);
    let tokens = &lexed.tokens[..];
    let anywhere = |test: &dyn Fn(&[Token]) -> bool| (0..tokens.len()).any(|at| test(&tokens[at..]));
    let has = |words: &[&str]| tokens.iter().any(|token| words.iter().any(|word| token.is(word)));

    let has_begin = has(&["begin"]);
    let has_process = anywhere(&starts_process_in_braces);
    let has_hash_comment = lexed.comments.iter().any(|comment| code[comment.range()].starts_with('#'));
    let is_undeclared = |word: &str| {
        !anywhere(
            &|it| matches!(it, [before, name, ..] if before.kind == Kind::Name && name.is(word) && !name.starts_line),
        )
    };
    let calls = |word: &str| anywhere(&|it| starts(it, word, &[Kind::LeftParen])) && is_undeclared(word);
    let pushes = anywhere(&|it| matches!(it, [dot, name, ..] if dot.kind == Kind::Dot && name.is("push")))
        && is_undeclared("push");
    let conditions = HashSet::<&str>::from_iter(
        tokens.windows(2).filter(|it| it[0].is("cond") && !it[1].starts_line).map(|it| it[1].text),
    );
    let awaits_condition =
        anywhere(&|it| starts(it, "await", &[Kind::LeftParen, Kind::Name]) && conditions.contains(it[2].text));
    let has_andrews_form =
        awaits_condition || has_hash_comment || anywhere(&is_only_andrews) || calls("FA") || calls("TS") || pushes;
    let names_process = anywhere(&|it| matches!(it, [word, name, ..] if is_process(word) && name.kind == Kind::Name));
    Clues {
        of_andrews: tokens.iter().any(|token| token.kind == Kind::Co)
            || anywhere(&declares_channel)
            || has_process && has_andrews_form,
        of_c: !has_begin && !names_process && (!lexed.directives.is_empty() || anywhere(&is_only_c)),
        of_baci: has(&["binarysem", "initialsem", "waitc"])
            || anywhere(&|it| starts(it, "cobegin", &[Kind::LeftBrace])),
        has_begin,
        assigns_as_pascal: tokens.iter().any(|token| token.text == ":="),
        has_process,
        depends_on_reader: has(&["sem", "semaphore", "cond", "condition"])
            || tokens.iter().any(|it| matches!(it.kind, Kind::Percent | Kind::Slash)),
    }
}

/// Whether the tokens start with this word, and go on with these kinds.
fn starts(tokens: &[Token], word: &str, kinds: &[Kind]) -> bool {
    tokens[0].is(word) && has_kinds(&tokens[1..], kinds)
}

fn has_kinds(tokens: &[Token], kinds: &[Kind]) -> bool {
    tokens.iter().map(|token| token.kind).take(kinds.len()).eq(kinds.iter().copied())
}

fn is_process(token: &Token) -> bool {
    token.is("process") || token.is("proceso")
}

/// Whether a brace follows the name that the tokens start with, and the brackets after it.
fn opens_body(tokens: &[Token]) -> bool {
    let mut depth = 0;
    let is_in_heading = |token: &&Token| {
        let was_inside = depth > 0;
        depth += i32::from(matches!(token.kind, Kind::LeftParen | Kind::LeftBracket));
        depth -= i32::from(matches!(token.kind, Kind::RightParen | Kind::RightBracket));
        was_inside || depth > 0 || token.kind == Kind::DoubleColon
    };
    let mut rest = tokens.iter().skip(1).take(HEADING_TOKENS).skip_while(is_in_heading);
    has_kinds(tokens, &[Kind::Name]) && rest.next().is_some_and(|token| token.kind == Kind::LeftBrace)
}

fn starts_process_in_braces(tokens: &[Token]) -> bool {
    is_process(&tokens[0]) && opens_body(&tokens[1..])
}

fn declares_channel(tokens: &[Token]) -> bool {
    [Kind::LeftParen, Kind::LeftBracket].into_iter().any(|open| starts(tokens, "chan", &[Kind::Name, open]))
}

fn is_only_c(tokens: &[Token]) -> bool {
    starts(tokens, "main", &[Kind::LeftParen]) && opens_body(tokens)
        || starts(tokens, "void", &[Kind::Name, Kind::LeftParen]) && opens_body(&tokens[1..])
        || starts(tokens, "parbegin", &[Kind::LeftParen])
}

/// Forms that the course's notation has not.
fn is_only_andrews(tokens: &[Token]) -> bool {
    use Kind::*;
    let second_is = |words: &[&str]| tokens.get(1).is_some_and(|second| words.iter().any(|word| second.is(word)));
    let is_port = matches!(tokens, [peer, sign, ..] if matches!(peer.kind, Name | RightBracket | AnyMember)
        && ["!", "?"].contains(&sign.text) && has_kinds(&tokens[2..], &[Name, LeftParen]) && peer.span.end == sign.span.start);
    let is_declaration =
        |words: &[&str]| words.iter().any(|word| starts(tokens, word, &[Name]) && !tokens[1].starts_line);
    is_port
        || is_declaration(&["queue", "cola", "sync_send"])
        || starts(tokens, "for", &[LeftBracket])
        || starts(tokens, "monitor", &[Name, LeftBracket])
        || starts(tokens, "minrank", &[LeftParen])
        || tokens[0].kind == Colon && second_is(&["in", "out"])
        || [&[Swap][..], &[Box], &[AnyMember], &[Assign, LeftParen, LeftBracket], &[LeftBracket, Integer, Colon]]
            .iter()
            .any(|kinds| has_kinds(tokens, kinds))
        || has_kinds(tokens, &[LeftBracket, Name, Colon, Integer, RightBracket])
}
