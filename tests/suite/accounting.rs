//! Every token of a program counts: none can be taken out or doubled unnoticed.

use std::ops::Range;

use cobegin_grammar::diagnostic::Severity;

use crate::front;
use crate::front_end::texts;

/// These may be left out or repeated with no change of meaning.
const HARMLESS: [&str; 8] = [";", ".", "then", "do", "null", "var", "const", "type"];
/// The notation lets a lone `end` close a body, a monitor do without its `end`, and parameters make it a class.
const OPTIONAL: [&str; 3] = ["begin", "end", "class"];
/// A second one is a sign, more dots of a range, more of a marker's text, or a block that a monitor's `end` closes.
const REPEATABLE: [&str; 5] = ["+", "..", "critical_section", "remainder_section", "begin"];

/// The words and signs of a program, outside its comments. A string is one.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let comments = cobegin_grammar::parse(0, text, Default::default()).comments;
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(comment) = comments.iter().find(|comment| comment.start as usize == at) {
            at = comment.end as usize;
            continue;
        }
        let is_in_word = |it: char| it.is_alphanumeric() || it == '_';
        let length = match first {
            '"' | '\'' => rest[1..].find(first).unwrap() + 2,
            _ if is_in_word(first) => rest.find(|it| !is_in_word(it)).unwrap_or(rest.len()),
            _ if [":=", "..", "<>", "<=", ">=", "||", "->"].iter().any(|sign| rest.starts_with(sign)) => 2,
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            found.push(at..at + length);
        }
        at += length;
    }
    found
}

/// What a user sees of a program: its canonical text, and how many errors and warnings it draws.
fn reading(text: &str) -> (Option<Vec<String>>, usize) {
    let front = front(text);
    let diagnostics = &front.checked.diagnostics;
    assert!(diagnostics.iter().all(|it| it.code != "lost-text"), "{text}");
    (front.formatted(), diagnostics.iter().filter(|it| it.severity != Severity::Note).count())
}

#[test]
fn deleting_or_doubling_any_token_shows() {
    let (mut tried, mut unnoticed) = (0, Vec::new());
    // A file of triples is no program.
    for text in texts(&["examples"]).into_iter().filter(|text| !text.contains("$ cobegin prove")) {
        let original = reading(&text);
        for token in tokens(&text).into_iter().filter(|token| !HARMLESS.contains(&&text[token.clone()])) {
            let (before, word, after) = (&text[..token.start], &text[token.clone()], &text[token.end..]);
            let deleted = format!("{before}{}{after}", " ".repeat(word.len()));
            let doubled = format!("{before}{word} {word}{after}");
            for (change, changed, allowed) in [("deleting", deleted, &OPTIONAL[..]), ("doubling", doubled, &REPEATABLE)]
            {
                tried += 1;
                if reading(&changed) == original && !allowed.contains(&word) {
                    let line = changed.lines().nth(before.matches('\n').count()).unwrap_or("");
                    unnoticed.push(format!("{change} `{word}`: {line}"));
                }
            }
        }
    }
    assert!(tried > 5000 && unnoticed.is_empty(), "of {tried}:\n{}", unnoticed.join("\n"));
}
