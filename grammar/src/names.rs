//! How names are spelled: ligatures, subscripts, case, accents and hyphens.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::token::{Kind, Token};

/// Undoes what a PDF does to a name.
pub fn normalise(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { name.replace('Ɵ', "ti").nfkc().collect() }
}

/// A name without case or accents, as keywords and loose matches compare it.
pub fn fold(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    name.nfkd().filter(|&it| !is_combining_mark(it)).flat_map(char::to_lowercase).collect()
}

/// Whether two folded names differ by one letter added, dropped or changed, or by two swapped.
pub fn one_slip_apart(first: &str, second: &str) -> bool {
    first.len().abs_diff(second.len()) <= 4 && first.len() <= 64 && strsim::osa_distance(first, second) == 1
}

/// Joins `OK-north` into one name wherever it stands, provided that a declaration names it.
pub(crate) fn join_hyphens(tokens: Vec<Token>) -> Vec<Token> {
    let mut declared = HashSet::new();
    let mut declaring = false;
    for (at, token) in tokens.iter().enumerate().skip(1) {
        let before = &tokens[at - 1];
        let introduced =
            before.line == token.line && before.kind == Kind::Word && crate::words::introduces_name(before);
        let listed = declaring && before.kind == Kind::Comma;
        declaring = introduced
            || declaring
                && before.line == token.line
                && !matches!(token.kind, Kind::LeftParen | Kind::LeftBracket | Kind::Semicolon);
        if before.kind == Kind::Minus {
            continue;
        }
        if let Some((name, length)) = chains(&tokens[at..]).pop() {
            let typed = token.starts_line()
                && tokens[at + length].kind == Kind::Colon
                && tokens[at + length + 1].line == token.line
                && crate::words::is_type_name(&tokens[at + length + 1]);
            if introduced || listed || typed {
                declared.insert(fold(&name));
            }
        }
    }
    if declared.is_empty() {
        return tokens;
    }
    let (mut joined, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let token = &tokens[at];
        let (name, length) = chains(&tokens[at..])
            .into_iter()
            .rfind(|(name, _)| declared.contains(&fold(name)))
            .unwrap_or((token.text.to_string(), 1));
        joined.push(Token { span: token.span.to(tokens[at + length - 1].span), ..token.spelled(token.kind, &name) });
        at += length;
    }
    joined
}

/// The hyphenated names that the tokens could start with, shortest first, each with its length in tokens.
fn chains(tokens: &[Token]) -> Vec<(String, usize)> {
    let mut found: Vec<(String, usize)> = Vec::new();
    for (part, window) in tokens.windows(3).step_by(2).take(8).enumerate() {
        let [left, hyphen, right] = window else { break };
        let touching = left.span.end == hyphen.span.start && hyphen.span.end == right.span.start;
        if !touching || (left.kind, hyphen.kind, right.kind) != (Kind::Word, Kind::Minus, Kind::Word) {
            break;
        }
        found.push((format!("{}-{}", found.last().map_or(&*left.text, |last| &last.0), right.text), 2 * part + 3));
    }
    found
}
