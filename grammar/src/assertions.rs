//! Gives each formula in braces its place among the statements.

use crate::ast::{Assertion, Body, Expr, Item, Node};
use crate::diagnostic::Span;

/// `formulas` are in the order of the source.
pub fn place(items: &[Item], formulas: Vec<(Span, Expr)>) -> Vec<Item> {
    let mut bodies: Vec<&Body> = Vec::new();
    if !formulas.is_empty() {
        items.iter().for_each(|item| {
            Node::Item(item).walk(&mut |node| {
                if let Node::Body(body) = node {
                    bodies.push(body)
                }
            })
        });
    }
    bodies.sort_by_key(|body| body.span.start);

    let (mut later, mut open) = (bodies.into_iter().peekable(), Vec::<&Body>::new());
    let place = |(span, formula): (Span, Expr)| {
        open.extend(std::iter::from_fn(|| later.next_if(|body| body.span.start <= span.start)));
        while open.pop_if(|body| body.span.end < span.end).is_some() {}
        let statements = open.last().map_or(&[][..], |body| &body.statements);
        let next = statements.partition_point(|statement| statement.span.start < span.start);
        let (after, before) = (statements[..next].last().map(|it| it.span), statements.get(next).map(|it| it.span));
        Item::Assertion(Assertion { formula, span, body: open.last().map(|body| body.span), after, before })
    };
    formulas.into_iter().map(place).collect()
}
