//! Names that the scanner cannot take as they come: those with a lost ligature, and those with hyphens.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::key;
use crate::token::{Kind, Token};
use crate::vocabulary::{self, Meaning, Role};

const LOST: char = '\u{fffd}';

/// What a PDF or a wrong encoding turns into U+FFFD: ligatures, and letters with an accent, here without it.
const LOSSES: [&str; 15] = ["fi", "fl", "ff", "ffi", "ffl", "ti", "tt", "ft", "tti", "a", "e", "i", "o", "u", "n"];

/// With more lost in one word, there is no telling what it was.
const MOST_LOSSES: usize = 3;

/// Gives a damaged word the spelling of the one word, in the file or the vocabulary, that it could have been.
pub fn restore_ligatures<'a>(tokens: &mut [Token<'a>], diagnostics: &mut Vec<Diagnostic>) {
    let is_damaged = |token: &Token| token.kind == Kind::Word && token.text.contains(LOST);
    if !tokens.iter().any(is_damaged) {
        return;
    }
    let mut whole: HashMap<String, &'a str> =
        vocabulary::spellings().map(|(spelling, _)| (spelling.into(), spelling)).collect();
    whole.extend(
        tokens.iter().rev().filter(|it| it.kind == Kind::Word && !is_damaged(it)).map(|it| (key(it.text), it.text)),
    );

    let mut known: HashMap<&str, BTreeSet<&'a str>> = HashMap::new();
    for token in tokens.iter_mut().filter(|token| is_damaged(token)) {
        let is_new = !known.contains_key(token.text);
        if is_new && known.len() == limits::DAMAGED_WORDS {
            let message = format!("more than {} words have lost letters", limits::DAMAGED_WORDS);
            return diagnostics.push(Diagnostic::error("limit", token.span, message));
        }
        let originals = known.entry(token.text).or_insert_with(|| {
            restorations(&key(token.text)).iter().filter_map(|word| whole.get(word).copied()).collect()
        });
        match Vec::from_iter(originals.iter().copied())[..] {
            [] => {}
            [only] => (token.text, token.entries) = (only, vocabulary::entries(&key(only))),
            [first, second, ..] => {
                let message = format!("this word has lost letters, and could be `{first}` or `{second}`");
                diagnostics.push(Diagnostic::error("ambiguous-name", token.span, message).hint("type it again"));
            }
        }
    }
}

fn restorations(damaged: &str) -> Vec<String> {
    if damaged.matches(LOST).count() > MOST_LOSSES || damaged.len() > 100 {
        return Vec::new();
    }
    let mut pieces = damaged.split(LOST);
    let start = Vec::from_iter(pieces.next().map(String::from));
    pieces.fold(start, |starts, piece| {
        starts.iter().flat_map(|start| LOSSES.map(|lost| format!("{start}{lost}{piece}"))).collect()
    })
}

/// The most parts of a name with hyphens.
const MOST_PARTS: usize = 9;

/// Joins `OK-north` into one name wherever it stands, provided that a declaration names it.
pub fn join_hyphens<'a>(tokens: Vec<Token<'a>>, code: &'a str) -> Vec<Token<'a>> {
    let name = |first: usize, last: usize| &code[tokens[first].span.to(tokens[last].span).range()];
    let declared: HashSet<String> = declared_chains(&tokens).map(|(first, last)| key(name(first, last))).collect();
    if declared.is_empty() {
        return tokens;
    }

    let (mut joined, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let last =
            (at + 2..=chain_end(&tokens, at)).rev().step_by(2).find(|&last| declared.contains(&key(name(at, last))));
        joined.push(last.map_or(tokens[at], |last| tokens[at].joined(&tokens[last], Kind::Word, name(at, last))));
        at = last.unwrap_or(at) + 1;
    }
    joined
}

/// The first and the last token of each name with hyphens that stands where a declaration has its names.
fn declared_chains<'t>(tokens: &'t [Token]) -> impl Iterator<Item = (usize, usize)> + 't {
    let is_type = |token: &Token| token.meanings().any(|meaning| matches!(meaning, Meaning::Type(_)));
    let introduces = move |token: &Token| {
        is_type(token)
            || token.spells(Kind::Var)
            || token.spells(Kind::Const)
            || token.entries.iter().any(|it| it.role == Role::Unit)
    };
    let mut declaring = false;
    (1..tokens.len()).filter_map(move |at| {
        let (before, token) = (&tokens[at - 1], &tokens[at]);
        let is_introduced = !token.starts_line && introduces(before);
        let is_listed = declaring && before.kind == Kind::Comma;
        let ends_names =
            token.starts_line || matches!(token.kind, Kind::LeftParen | Kind::LeftBracket | Kind::Semicolon);
        declaring = is_introduced || declaring && !ends_names;

        let last = chain_end(tokens, at);
        let has_type = || {
            token.starts_line
                && matches!(&tokens[last + 1..], [colon, ty, ..] if colon.kind == Kind::Colon && is_type(ty))
        };
        (last > at && (is_introduced || is_listed || has_type())).then_some((at, last))
    })
}

/// The last word of those that hyphens join to the one at `first`.
fn chain_end(tokens: &[Token], first: usize) -> usize {
    let is_link = |link: &&[Token]| {
        let kinds = (link[0].kind, link[1].kind, link[2].kind);
        kinds == (Kind::Word, Kind::Minus, Kind::Word) && link[0].touches(&link[1]) && link[1].touches(&link[2])
    };
    first + 2 * tokens[first..].windows(3).step_by(2).take(MOST_PARTS - 1).take_while(is_link).count()
}
