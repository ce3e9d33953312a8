//! Compares the programs that two repairs give.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

use crate::ast::{Expr, ExprKind, Item, Node, Operator, StatementKind};

/// The same for trees that differ only in brackets and blocks that change nothing.
pub fn of(items: &[Item]) -> u64 {
    let mut hasher = DefaultHasher::new();
    items.iter().for_each(|item| add(Node::Item(item), &mut hasher));
    hasher.finish()
}

fn add(node: Node, hasher: &mut DefaultHasher) {
    match node {
        Node::Expr(Expr { kind: ExprKind::List(only), .. }) if only.len() == 1 => {
            return add(Node::Expr(&only[0]), hasher);
        }
        Node::Statement(statement) if let StatementKind::Block(body) = &statement.kind => {
            return body.statements.iter().for_each(|statement| add(Node::Statement(statement), hasher));
        }
        Node::Item(item) => discriminant(item).hash(hasher),
        Node::Type(ty) => discriminant(&ty.kind).hash(hasher),
        Node::Body(_) => "body".hash(hasher),
        Node::Statement(statement) => discriminant(&statement.kind).hash(hasher),
        Node::Expr(expr) => discriminant(&expr.kind).hash(hasher),
        Node::Name(name) => name.text.hash(hasher),
    }
    node.children().into_iter().for_each(|child| add(child, hasher));
    "end".hash(hasher);
}

/// How many parts of a tree nobody would write, as far as that shows without types.
pub fn oddities(items: &[Item]) -> usize {
    /// More than any indentation could make up for.
    const WEIGHT: usize = 1000;
    let main_blocks = items.iter().filter(|item| matches!(item, Item::Block { .. })).count();
    let mut count = main_blocks.saturating_sub(1);
    for item in items {
        Node::Item(item).walk(&mut |node| count += usize::from(matches!(node, Node::Expr(expr) if mixes_sorts(expr))));
    }
    count * WEIGHT
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Number,
    Truth,
    Unknown,
}

fn mixes_sorts(expr: &Expr) -> bool {
    if let ExprKind::Binary(operator, left, right) = &expr.kind {
        return is_odd_operand(left) || is_odd_operand(right) || misfits(*operator, left, right);
    }
    if let ExprKind::Index(array, index) = &expr.kind {
        return sort(array) != Sort::Unknown || sort(index) == Sort::Truth;
    }
    let is_callable =
        |callee: &Expr| matches!(callee.kind, ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..));
    matches!(&expr.kind, ExprKind::Call(callee, _) if !is_callable(callee))
}

/// A list of values, or a number in brackets.
fn is_odd_operand(operand: &Expr) -> bool {
    let ExprKind::List(values) = &operand.kind else { return false };
    values.len() > 1 || matches!(values[0].kind, ExprKind::Integer(_))
}

fn misfits(operator: Operator, left: &Expr, right: &Expr) -> bool {
    let sorts = [sort(left), sort(right)];
    if is_logical(operator) {
        return sorts.contains(&Sort::Number);
    }
    let compares_truths = matches!(operator, Operator::Equal | Operator::NotEqual)
        && (sorts == [Sort::Truth; 2] || matches!(right.kind, ExprKind::Boolean(_)));
    sorts.contains(&Sort::Truth) && !compares_truths
}

fn is_logical(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or | Operator::Implies)
}

fn sort(expr: &Expr) -> Sort {
    match &expr.unbracketed().kind {
        ExprKind::Not(_) | ExprKind::Boolean(_) => Sort::Truth,
        ExprKind::Binary(operator, ..) if is_logical(*operator) || operator.is_comparison() => Sort::Truth,
        ExprKind::Binary(..) | ExprKind::Negate(_) | ExprKind::Integer(_) | ExprKind::Real(_) => Sort::Number,
        ExprKind::Text(_)
        | ExprKind::Name(_)
        | ExprKind::Index(..)
        | ExprKind::Field(..)
        | ExprKind::Call(..)
        | ExprKind::List(_)
        | ExprKind::Quantifier { .. }
        | ExprKind::Range(..)
        | ExprKind::Formatted(..)
        | ExprKind::Prose(_)
        | ExprKind::Placeholder
        | ExprKind::Broken => Sort::Unknown,
    }
}
