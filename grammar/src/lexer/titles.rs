//! Titles such as `P1` or `Consumer:`, which head the processes of a file that has no other way to make any.

use crate::declared::Declared;
use crate::diagnostic::{Diagnostic, Severity};
use crate::names::{key, template_stem};
use crate::token::Kind::*;
use crate::token::Token;
use crate::vocabulary::{Role, section_named};

/// How processes are usually named, before a number.
const STEMS: [&str; 11] = ["p", "q", "r", "t", "h", "proc", "process", "proceso", "thread", "hebra", "hilo"];
/// How the titles of other parts start.
const OTHER_PARTS: [&str; 9] = ["init", "inic", "main", "princip", "program", "var", "dat", "global", "shared"];

/// `P`, `Q`, `P1`, `T_2`, `Proceso1`.
pub fn is_process_name(token: &Token, declared: &Declared) -> bool {
    let stem = token.text.trim_end_matches(|it: char| it.is_numeric() || it == '_');
    token.kind == Word && STEMS.iter().any(|it| it.eq_ignore_ascii_case(stem)) && !declared.is_anything(token)
}

/// Puts `process` before each, and says so.
pub fn head_processes<'a>(tokens: Vec<Token<'a>>, declared: &Declared, notes: &mut Vec<Diagnostic>) -> Vec<Token<'a>> {
    let titles = find(&tokens, declared);
    if titles.len() < 2 {
        return tokens;
    }
    let names = Vec::from_iter(titles.iter().map(|&at| tokens[at].quoted())).join(", ");
    let note = Diagnostic::new(Severity::Note, "titles", tokens[titles[0]].span, "titles are taken as processes");
    notes.push(note.hint(format!("these run at once: {names}")));

    let mut out = Vec::with_capacity(tokens.len() + titles.len());
    for (at, token) in tokens.into_iter().enumerate() {
        match titles.binary_search(&at) {
            Ok(_) => out.extend([token.implied_before(Process), Token { starts_line: false, ..token }]),
            Err(_) => out.push(token),
        }
    }
    out
}

/// They stand in one column, and outside all statements.
fn find(tokens: &[Token], declared: &Declared) -> Vec<usize> {
    if tokens.iter().any(|token| matches!(token.kind, Process | Template | Cobegin | Fork | Monitor)) {
        return Vec::new();
    }
    let (mut titles, mut depth, mut edge) = (Vec::new(), 0, u32::MAX);
    for (at, token) in tokens.iter().enumerate() {
        edge = edge.min(token.indent);
        let follows_header = at > 0 && matches!(tokens[at - 1].kind.role(), Role::Joint | Role::Header);
        if (depth == 0 || !titles.is_empty())
            && token.indent == edge
            && !follows_header
            && is_title(tokens, at, titles.is_empty(), declared)
        {
            titles.push(at);
        }
        depth += i64::from(token.kind.role() == Role::Opener) - i64::from(matches!(token.kind, End | Until | Forever));
    }
    titles
}

fn is_title(tokens: &[Token], at: usize, is_first: bool, declared: &Declared) -> bool {
    let name = &tokens[at];
    if !name.starts_line || name.kind != Word || declared.is_anything(name) || template_stem(name.text).is_some() {
        return false;
    }
    let has_colon = tokens[at + 1].kind == Colon;
    let (next, is_usual) = (&tokens[at + 1 + usize::from(has_colon)], is_process_name(name, declared));
    if next.kind == EndOfFile || declared.is_type(next) && !next.starts_line {
        false
    } else if !next.starts_line {
        has_colon && is_usual && next.kind != Array
    } else if next.indent > name.indent {
        let is_other_part = OTHER_PARTS.iter().any(|part| key(name.text).starts_with(part));
        !is_other_part && section_named(name.text).is_none()
    } else {
        // With nothing indented, only an empty line or a colon tells a title from an activity.
        let before = tokens[..at].last();
        let is_apart = before.is_none_or(|before| before.line + 1 < name.line || is_first && !before.starts_line);
        is_usual && (has_colon || is_apart && !is_process_name(next, declared))
    }
}
