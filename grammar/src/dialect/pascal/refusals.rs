//! Finds the names that BACI or Pascal-FC has, and cobegin has not.

use std::collections::HashSet;

use super::tokens::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::dialect::Dialect;
use crate::dialect::mistakes::{LeftOut, OF_BACI, left_out, owner_in};
use crate::names::key;

const OF_PASCAL_FC: LeftOut = &[
    (&["bitset", "bits", "int"], "Pascal-FC's sets of bits"),
    (&["at", "offset"], "Pascal-FC's addresses and interrupts"),
    (&["clock", "priority"], "Pascal-FC's real time"),
    (&["eof", "eoln"], "Pascal's tests for the end of the input"),
    (&["succ", "pred", "arctan"], "Pascal's rarer functions"),
];

/// The first use of each such name, unless the file declares it.
pub fn find(dialect: Dialect, tokens: &[Token]) -> Vec<Diagnostic> {
    let table = if dialect == Dialect::Baci { OF_BACI } else { OF_PASCAL_FC };
    let mut settled = HashSet::new();
    let mut errors = Vec::new();
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Name) {
        let name = key(token.text);
        let Some(what) = owner_in(table, &name) else { continue };
        // Pascal declares a name before it uses it.
        if settled.insert(name) && !is_declared_at(tokens, at) {
            errors.push(left_out(token.text, token.span, what));
        }
    }
    errors
}

fn is_declared_at(tokens: &[Token], at: usize) -> bool {
    use Kind::*;
    let before = at.checked_sub(1).map(|before| tokens[before].kind);
    let after_list = tokens[at..].iter().map(|token| token.kind).find(|kind| !matches!(kind, Name | Comma));
    let next = tokens.get(at + 1).map(|token| token.kind);

    matches!(
        before,
        Some(Procedure | Function | Process | LooseProcess | Monitor | Resource | Program | Entry | Export)
    ) || after_list == Some(Colon) && next != Some(Name)
        || next == Some(Equal) && matches!(before, Some(Const | Type | Semicolon))
}
