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
    let is_list = |operand: &Expr| matches!(&operand.kind, ExprKind::List(values) if values.len() > 1);
    let is_bracketed_number =
        |operand: &Expr| matches!(&operand.kind, ExprKind::List(only) if matches!(only[0].kind, ExprKind::Integer(_)));
    match &expr.kind {
        ExprKind::Binary(operator, left, right) => {
            let sorts = [sort(left), sort(right)];
            is_list(left)
                || is_list(right)
                || is_bracketed_number(left)
                || is_bracketed_number(right)
                || match operator {
                    Operator::And | Operator::Or | Operator::Implies => sorts.contains(&Sort::Number),
                    Operator::Equal | Operator::NotEqual => {
                        sorts.contains(&Sort::Truth)
                            && !sorts.iter().all(|&it| it == Sort::Truth)
                            && !matches!(right.kind, ExprKind::Boolean(_))
                    }
                    _ => sorts.contains(&Sort::Truth),
                }
        }
        ExprKind::Index(array, index) => sort(array) != Sort::Unknown || sort(index) == Sort::Truth,
        ExprKind::Call(callee, _) => {
            !matches!(callee.kind, ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..))
        }
        _ => false,
    }
}

fn sort(expr: &Expr) -> Sort {
    match &expr.kind {
        ExprKind::List(only) if only.len() == 1 => sort(&only[0]),
        ExprKind::Binary(Operator::And | Operator::Or | Operator::Implies, ..)
        | ExprKind::Not(_)
        | ExprKind::Boolean(_) => Sort::Truth,
        ExprKind::Binary(operator, ..) if operator.is_comparison() => Sort::Truth,
        ExprKind::Binary(..) | ExprKind::Negate(_) | ExprKind::Integer(_) | ExprKind::Real(_) => Sort::Number,
        _ => Sort::Unknown,
    }
}
