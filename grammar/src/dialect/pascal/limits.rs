//! Refuses what would give a tree too deep for the passes that recurse over it, before that tree is built.

use super::tokens::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::limits::{NESTING, OPERATORS};

/// The tokens that can lie above one node. A header, a bracket or a routine counts as many.
const DEEPEST: usize = 2 * OPERATORS + 1;
const LEVEL: usize = DEEPEST / NESTING / 2;

pub fn check(tokens: &[Token]) -> Option<Diagnostic> {
    // For each open bracket or block, the depth at which its parts start.
    let mut floors: Vec<usize> = Vec::new();
    let (mut depth, mut routines, mut indices) = (0, 0_usize, 0_usize);
    for token in tokens {
        use Kind::*;
        indices =
            (indices + usize::from(token.kind == LeftBracket)).saturating_sub(usize::from(token.kind == RightBracket));
        match token.kind {
            Procedure | Function | Process | Monitor => routines += 1,
            LeftParen | LeftBracket | Begin | Repeat | Case | Record | Cobegin => {
                depth += LEVEL;
                floors.push(depth);
            }
            RightParen | RightBracket | End | Until | Coend => {
                depth = floors.pop().map_or(0, |floor| floor - LEVEL + 1);
                routines = routines.saturating_sub(usize::from(token.kind == End && floors.is_empty()));
            }
            // Each index is a level of its own.
            Comma if indices > 0 => depth += LEVEL,
            Semicolon | Comma => depth = floors.last().copied().unwrap_or(0),
            If | While | For | Array => depth += LEVEL,
            _ => depth += 1,
        }

        if depth + routines * 2 * LEVEL > DEEPEST {
            let message = format!("this is nested too deeply, or has more than {OPERATORS} operators");
            return Some(Diagnostic::error("limit", token.span, message));
        }
    }
    None
}
