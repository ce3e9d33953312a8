//! Refuses what would give a tree too deep for the passes that recurse over it, before that tree is built.

use crate::diagnostic::{Diagnostic, Span};
use crate::limits::{NESTING, OPERATORS};

/// The tokens that can lie above one node. A header, a bracket or a routine counts as many.
const DEEPEST: usize = 2 * OPERATORS + 1;
const LEVEL: usize = DEEPEST / NESTING / 2;

/// What a token does to the depth of the tree.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Starts a routine that others may be declared in. It ends with the next outermost block.
    Routine,
    Open,
    OpenIndices,
    Close,
    CloseIndices,
    CloseBlock,
    Comma,
    /// What follows stands beside what came before.
    Separator,
    Header,
    Other,
}

pub fn check(tokens: impl Iterator<Item = (Shape, Span)>) -> Option<Diagnostic> {
    // For each open bracket or block, the depth at which its parts start.
    let mut floors: Vec<usize> = Vec::new();
    let (mut depth, mut routines, mut indices) = (0, 0_usize, 0_usize);
    for (shape, span) in tokens {
        match shape {
            Shape::Routine => routines += 1,
            Shape::Open | Shape::OpenIndices => {
                indices += usize::from(matches!(shape, Shape::OpenIndices));
                depth += LEVEL;
                floors.push(depth);
            }
            Shape::Close | Shape::CloseIndices | Shape::CloseBlock => {
                indices = indices.saturating_sub(usize::from(matches!(shape, Shape::CloseIndices)));
                depth = floors.pop().map_or(0, |floor| floor - LEVEL + 1);
                routines =
                    routines.saturating_sub(usize::from(matches!(shape, Shape::CloseBlock) && floors.is_empty()));
            }
            // Each index is a level of its own.
            Shape::Comma if indices > 0 => depth += LEVEL,
            Shape::Separator | Shape::Comma => depth = floors.last().copied().unwrap_or(0),
            Shape::Header => depth += LEVEL,
            Shape::Other => depth += 1,
        }

        if depth + routines * 2 * LEVEL > DEEPEST {
            let message = format!("this is nested too deeply, or has more than {OPERATORS} operators");
            return Some(Diagnostic::error("limit", span, message));
        }
    }
    None
}
