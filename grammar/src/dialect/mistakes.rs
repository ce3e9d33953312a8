//! The messages that all dialects give: for a mistake of syntax, and for what cobegin leaves out.

use lalrpop_util::ParseError;

use crate::diagnostic::{Diagnostic, Span};

/// With more ways to go on than this, a list of them would not help.
const MOST_EXPECTED: usize = 4;
/// After a value, any operator could also follow.
const VALUE_ENDS: &[&str] = &[";", ")", "]", "then", "do", "of", "to", "end", "->", "=>"];

/// The token at which a parse has stopped, unless the file had ended, and what could have stood there.
pub fn found_and_expected<T>(error: ParseError<u32, T, ()>) -> (Option<T>, Vec<String>) {
    match error {
        ParseError::UnrecognizedToken { token, expected } => (Some(token.1), expected),
        ParseError::ExtraToken { token } => (Some(token.1), Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, Vec::new()),
    }
}

pub fn syntax_error<'e>(span: Span, message: String, expected: &'e [String]) -> Diagnostic {
    // A terminal without quotes is a word in one of its roles.
    let written = |terminal: &'e String| {
        terminal.strip_prefix('"').and_then(|it| it.strip_suffix('"')).or((terminal == "WHILE").then_some("while"))
    };
    let expected = Vec::from_iter(expected.iter().filter_map(written));
    let is_likely = |terminal: &&&str| expected.len() <= MOST_EXPECTED || VALUE_ENDS.contains(terminal);
    let named = |terminal: &&str| match *terminal {
        kind @ ("name" | "number" | "text" | "type name") => format!("a {kind}"),
        sign => format!("`{sign}`"),
    };
    let likely = Vec::from_iter(expected.iter().filter(is_likely).map(named));
    let error = Diagnostic::error("syntax", span, message);
    if (1..=MOST_EXPECTED).contains(&likely.len()) {
        error.hint(format!("expected {}", likely.join(" or ")))
    } else {
        error
    }
}

pub fn never_closed(span: Span) -> Diagnostic {
    Diagnostic::error("syntax", span, "this comment or string is never closed")
}

/// Folded names, each group with what it is. Such a name must never pass for something that an exercise leaves undefined.
pub type LeftOut = &'static [(&'static [&'static str], &'static str)];

pub const OF_BACI: LeftOut = &[
    (&["suspend", "revive", "which_proc"], "BACI's control of processes by number"),
    (&["external", "extern"], "BACI's separate compilation"),
    (&["create", "moveto", "moveby", "changecolor", "makevisible"], "jBACI's graphics"),
    (&["postnote", "readnote", "removenote", "readnoteeq", "removenoteeq"], "jBACI's Linda"),
    (&["stringcopy", "stringconcat", "stringcompare", "stringlength", "sscanf", "sprintf"], "BACI's string operations"),
    (&["nbread", "nbcin"], "jBACI's input that does not wait"),
    (&["eoln"], "Pascal's test for the end of a line"),
];

/// What a folded name belongs to, if it is left out.
pub fn owner_in(table: LeftOut, name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.contains(&name)).map(|&(_, what)| what)
}

pub fn left_out(text: &str, span: Span, what: &str) -> Diagnostic {
    Diagnostic::error("left-out", span, format!("`{text}` belongs to {what}, which cobegin leaves out"))
}
