//! What BACI has and cobegin has not. Such a name must never pass for an activity that the exercise leaves undefined.

use std::collections::HashSet;

use super::tokens::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::names::key;

/// Folded names, each group with what it is.
const LEFT_OUT: &[(&[&str], &str)] = &[
    (&["suspend", "revive", "which_proc"], "BACI's control of processes by number"),
    (&["external"], "BACI's separate compilation"),
    (&["create", "moveto", "moveby", "changecolor", "makevisible"], "jBACI's graphics"),
    (&["postnote", "readnote", "removenote", "readnoteeq", "removenoteeq"], "jBACI's Linda"),
    (&["stringcopy", "stringconcat", "stringcompare", "stringlength", "sscanf", "sprintf"], "BACI's string operations"),
    (&["nbread"], "jBACI's input that does not wait"),
    (&["eoln"], "Pascal's test for the end of a line"),
];

/// The first use of each such name, unless the file declares it.
pub fn find(tokens: &[Token]) -> Vec<Diagnostic> {
    let mut settled = HashSet::new();
    let mut errors = Vec::new();
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Name) {
        let name = key(token.text);
        let Some((_, what)) = LEFT_OUT.iter().find(|(names, _)| names.contains(&name.as_str())) else { continue };
        // Pascal declares a name before it uses it.
        if settled.insert(name) && !is_declared_at(tokens, at) {
            let message = format!("`{}` belongs to {what}, which cobegin leaves out", token.text);
            errors.push(Diagnostic::error("left-out", token.span, message));
        }
    }
    errors
}

fn is_declared_at(tokens: &[Token], at: usize) -> bool {
    use Kind::{Colon, Comma, Const, Equal, Function, Monitor, Name, Procedure, Process, Program, Semicolon, Type};
    let before = at.checked_sub(1).map(|before| tokens[before].kind);
    let after_list = tokens[at..].iter().map(|token| token.kind).find(|kind| !matches!(kind, Name | Comma));
    let next = tokens.get(at + 1).map(|token| token.kind);

    matches!(before, Some(Procedure | Function | Process | Monitor | Program))
        || after_list == Some(Colon) && next != Some(Name)
        || next == Some(Equal) && matches!(before, Some(Const | Type | Semicolon))
}
