//! The parts of the tree that a dialect makes up.

use crate::ast::{
    Alternative, Body, Expr, ExprKind, Item, Name, Node, Operator, Parameters, Routine, RoutineKind, Statement,
    StatementKind, Type, Variables,
};
use crate::construct::named_type;
use crate::diagnostic::Span;
use crate::names::{SYSTEM, key};

pub fn name(text: impl Into<String>, span: Span) -> Name {
    Name { text: text.into(), span }
}

pub fn named(name: Name) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(name) }
}

pub fn is_named(expr: &Expr, word: &str) -> bool {
    expr.as_name().is_some_and(|name| key(&name.text) == word)
}

pub fn mentions(node: Node, text: &str) -> bool {
    mentions_any(node, &|name| name == text)
}

pub fn mentions_any(node: Node, is_wanted: &dyn Fn(&str) -> bool) -> bool {
    let mut is_found = false;
    node.walk(&mut |node| is_found |= matches!(node, Node::Name(name) if is_wanted(&name.text)));
    is_found
}

pub fn is_assigned(name: &Name, body: &Body) -> bool {
    let mut is_found = false;
    body.walk(&mut |statement| {
        is_found |=
            matches!(&statement.kind, StatementKind::Assign { targets, .. } if is_named(&targets[0], &key(&name.text)));
    });
    is_found
}

pub fn integer(value: usize, span: Span) -> Expr {
    Expr { kind: ExprKind::Integer(value.to_string()), span }
}

pub fn text(text: impl Into<String>, span: Span) -> Expr {
    Expr { kind: ExprKind::Text(text.into()), span }
}

pub fn boolean(value: bool, span: Span) -> Expr {
    Expr { kind: ExprKind::Boolean(value), span }
}

/// Stands for a part of a message that nobody wants.
pub fn discarded(span: Span) -> Expr {
    Expr { kind: ExprKind::Placeholder, span }
}

pub fn call(callee: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Call(Box::new(callee), arguments), span }
}

/// A call that no declaration can hide.
pub fn builtin(routine: &str, arguments: Vec<Expr>, span: Span) -> Expr {
    call(named(name(format!("{SYSTEM}{routine}"), Span { end: span.start, ..span })), arguments, span)
}

/// The arguments, if it is a call that [`builtin`] has made.
pub fn as_builtin<'e>(expr: &'e Expr, routine: &str) -> Option<&'e [Expr]> {
    let (callee, arguments) = expr.as_call();
    (callee.as_name()?.text.strip_prefix(SYSTEM)? == routine).then_some(arguments)
}

/// Several values as one. `none` stands in if there are none.
pub fn tuple(mut values: Vec<Expr>, none: Expr) -> Expr {
    match &values[..] {
        [] => none,
        [_] => values.remove(0),
        [first, .., last] => Expr { span: first.span.to(last.span), kind: ExprKind::List(values) },
    }
}

pub fn bracketed(value: Expr) -> Expr {
    Expr { span: value.span, kind: ExprKind::List(vec![value]) }
}

/// How tightly the canonical notation binds it.
fn tightness(kind: &ExprKind) -> u8 {
    match kind {
        ExprKind::Binary(operator, ..) => binding(*operator),
        ExprKind::Not(_) => binding(Operator::And) + 1,
        _ => u8::MAX,
    }
}

fn binding(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Implies => 0,
        Or => 1,
        And => 2,
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => 4,
        Add | Subtract => 5,
        Multiply | Divide | Div | Mod => 6,
    }
}

/// The tree is printed as it is, so an operand gets the brackets that the canonical notation needs.
pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    let left = if tightness(&left.kind) < binding(operator) { bracketed(left) } else { left };
    let right = if tightness(&right.kind) <= binding(operator) { bracketed(right) } else { right };
    Expr::binary(left, operator, right)
}

pub fn negative(operand: Expr) -> ExprKind {
    ExprKind::Negate(Box::new(if tightness(&operand.kind) < u8::MAX { bracketed(operand) } else { operand }))
}

pub fn statement(kind: StatementKind, span: Span) -> Statement {
    Statement { kind, span }
}

pub fn called(call: Expr) -> Statement {
    Statement { span: call.span, kind: StatementKind::Call(call) }
}

pub fn body(statements: Vec<Statement>, span: Span) -> Body {
    Body { statements, span }
}

/// `if condition then statements`.
pub fn provided(condition: Expr, then: Body) -> Body {
    let span = then.span;
    body(vec![statement(StatementKind::If { condition, then, otherwise: None }, span)], span)
}

pub fn declaration(variable: Name, ty: Type) -> Statement {
    let span = variable.span;
    statement(StatementKind::Declare(Variables { names: vec![variable], ty: Some(ty), value: None }), span)
}

/// A built-in type, which has no place of its own.
pub fn plain_type(text: &str, near: Span) -> Type {
    named_type(name(text, near.after()))
}

pub fn value_parameter(variable: Name, ty: Type) -> Parameters {
    Parameters { by_reference: false, names: vec![variable], ty }
}

pub fn routine(kind: RoutineKind, name: Name, parameters: Vec<Parameters>, items: Vec<Item>, body: Body) -> Routine {
    Routine { kind, is_server: false, name, indices: Vec::new(), parameters, result: None, items, body }
}

/// One with no condition, such as `r_else()`.
pub fn last_resort(routine: &str, body: Body) -> Alternative {
    let receive = Some(builtin(routine, Vec::new(), Span { end: body.span.start, ..body.span }));
    Alternative { counters: Vec::new(), guard: None, receive, body }
}
