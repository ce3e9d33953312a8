//! Accounts for every character of a file that was read without errors, so that no text is lost in silence.

use crate::ast::{Expr, ExprKind, Item, Node};
use crate::diagnostic::{Diagnostic, Span};
use crate::noise::Dropped;
use crate::token::{Kind, Token};

/// An error for the first character that is in neither the tree, nor a comment, nor a named kind of noise. `tokens`
/// are those that the grammar took. Its keywords and signs show in the shape of the tree, and all else as a leaf.
pub fn check(
    file: u32,
    text: &str,
    items: &[Item],
    tokens: &[Token],
    comments: &[Span],
    dropped: &Dropped,
) -> Option<Diagnostic> {
    let is_leaf = |kind: Kind| {
        matches!(kind, Kind::Word | Kind::TypeName | Kind::Integer | Kind::Real | Kind::Text | Kind::Prose)
    };
    let mut kept: Vec<Span> = tokens.iter().filter(|token| !is_leaf(token.kind)).map(|token| token.span).collect();
    kept.extend(comments.iter().copied().chain(dropped.iter().map(|(span, _)| *span)));
    for item in items {
        Node::Item(item).walk(&mut |node| match node {
            Node::Name(name) => kept.push(name.span),
            Node::Expr(Expr {
                kind: ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::Text(_) | ExprKind::Prose(_),
                span,
            }) => kept.push(*span),
            Node::Item(_) | Node::Type(_) | Node::Body(_) | Node::Statement(_) | Node::Expr(_) => {}
        });
    }
    kept.push(Span { file, start: text.len() as u32, end: text.len() as u32 });
    kept.sort_unstable();

    let mut covered = 0;
    for span in kept {
        let gap = text.get(covered..span.start as usize).unwrap_or("");
        if let Some(at) = gap.find(|it: char| !it.is_whitespace() && crate::columns::column_after(0, it) > 0) {
            let lost = Span { file, start: (covered + at) as u32, end: (covered + gap.trim_end().len()) as u32 };
            let error = Diagnostic::error("lost-text", lost, "this text has no place in the program as it was read");
            return Some(error.hint("write it as the manual's page on the language does"));
        }
        covered = covered.max(span.end as usize);
    }
    None
}
