//! The statements that the tree has in another form than C has.

use super::build::{Builder, whole_value};
use super::messages::received;
use super::tokens::Token;
use crate::ast::{Body, Counter, Expr, ExprKind, Name, Operator, Statement, StatementKind};
use crate::diagnostic::Span;
use crate::dialect::Dialect;
use crate::dialect::tree::{self, as_builtin, builtin, is_named, statement};
use crate::vocabulary::section_named;

/// One label of a `switch`, and the statements up to the next.
pub struct Switched {
    /// None for `default`.
    pub label: Option<Expr>,
    pub body: Body,
}

impl Builder<'_> {
    /// Statements with no brackets of their own, and the comments beside them.
    pub fn part(&mut self, statements: Vec<Statement>, span: Span) -> Body {
        let span = self.bodies.widened(span).to(self.bodies.gap_after(span));
        self.bodies.body(statements, span)
    }

    /// An expression that stands alone. Nothing if it does nothing.
    pub fn simple(&mut self, expr: Expr) -> Option<Statement> {
        let span = expr.span;
        let is_own = |word: &str| {
            is_named(expr.as_call().0, word) && !self.routines.contains(word) && !self.declared.contains(word)
        };
        let kind = if let Some([target, value]) = as_builtin(&expr, "c_assign") {
            self.assign(target, value, span)
        } else if let Some([target, amount]) = as_builtin(&expr, "c_add").or(as_builtin(&expr, "c_add_after")) {
            update(target.clone(), amount.clone())
        } else if is_own("parbegin") || is_own("cobegin") {
            self.parbegin(expr.as_call().1)
        } else if is_own("skip") || matches!(expr.kind, ExprKind::Integer(_)) || self.declares_mailbox(&expr) {
            return None;
        } else if let ExprKind::Binary(Operator::Equal, ..) = expr.kind {
            self.error(
                "not-a-statement",
                span,
                "this compares, and does nothing with the answer",
                "to assign, write `=`",
            );
            return None;
        } else {
            StatementKind::Call(expr)
        };
        Some(statement(kind, span))
    }

    fn assign(&mut self, target: &Expr, mut value: &Expr, span: Span) -> StatementKind {
        let (callee, arguments) = value.as_call();
        if let ExprKind::List(parts) = &target.kind {
            let queue = match (&callee.kind, arguments) {
                (ExprKind::Field(queue, name), []) if name.text == "pop" => queue,
                (_, [queue]) if is_named(callee, "pop") => queue,
                _ => {
                    self.error(
                        "not-assignable",
                        target.span,
                        "only `pop` can give several variables their values",
                        "assign them one by one",
                    );
                    return StatementKind::Broken;
                }
            };
            return StatementKind::Call(builtin("pop", vec![queue.clone(), received(parts, span)], span));
        }

        let mut targets = vec![target.clone()];
        // In C each link of a chain may convert the value.
        while let Some([next, rest]) = as_builtin(value, "c_assign").filter(|_| self.dialect == Dialect::Andrews) {
            targets.push(next.clone());
            value = rest;
        }
        StatementKind::Assign { targets, value: whole_value(value.clone()) }
    }

    /// In `parbegin(P(1), P(2), ..., P(n))`, the dots stand for all the values between.
    fn parbegin(&mut self, calls: &[Expr]) -> StatementKind {
        let mut branches: Vec<Body> = Vec::new();
        let mut at = 0;
        while let Some(call) = calls.get(at) {
            let counted = count_up(&calls[at..]);
            at += counted.as_ref().map_or(1, |(length, _)| *length);
            if matches!(call.kind, ExprKind::Placeholder) {
                self.error(
                    "syntax",
                    call.span,
                    "it is not clear which processes the dots stand for",
                    "write `P(1), P(2), ..., P(n)`",
                );
            }
            let branch = counted.map_or_else(|| tree::called(call.clone()), |(_, all)| all);
            branches.push(Body { span: branch.span, statements: vec![branch] });
        }
        StatementKind::Cobegin(branches)
    }

    /// `await (B) S`, in angle brackets or not. With a condition variable it is a `wait`.
    pub fn awaiting(&mut self, keyword: Span, condition: Expr, body: Body) -> StatementKind {
        let (span, mut base) = (condition.span, &condition);
        while let ExprKind::Index(array, _) = &base.kind {
            base = array;
        }
        let is_wait = base.as_name().is_some_and(|name| self.conditions.contains(&name.text));
        let first = if is_wait {
            StatementKind::Call(builtin("wait", vec![condition], Span { start: keyword.start, ..span }))
        } else {
            StatementKind::Await(condition)
        };
        if body.statements.is_empty() {
            return first;
        }
        let all = tree::body([statement(first, span)].into_iter().chain(body.statements).collect(), span.to(body.span));
        if is_wait { StatementKind::Block(all) } else { StatementKind::Atomic(all) }
    }

    pub fn atomic(&mut self, mut statements: Vec<Statement>, span: Span) -> StatementKind {
        if let Some(Statement { kind: StatementKind::Atomic(awaited), .. }) = statements.first_mut() {
            let inner = std::mem::take(&mut awaited.statements);
            statements.splice(..1, inner);
        }
        StatementKind::Atomic(self.bodies.body(statements, span))
    }

    fn new_label(&mut self, stem: &str, span: Span) -> Name {
        self.labels += 1;
        tree::name(format!("{stem}_{}", self.labels), span.after())
    }

    /// It tests its condition at every turn, so it is a `while`, and `continue` goes to its steps.
    pub fn for_as_in_c(
        &mut self,
        keyword: Token,
        mut first: Vec<Statement>,
        condition: Option<Expr>,
        steps: Vec<Statement>,
        mut body: Body,
    ) -> StatementKind {
        let condition = condition.map_or(tree::boolean(true, keyword.span), |condition| self.test(condition));
        let span = keyword.span.to(body.span);
        if !steps.is_empty() {
            let (next, end) = (self.new_label("next", body.span), body.span.after());
            let is_continue = |kind: &StatementKind| matches!(kind, StatementKind::Call(call) if as_builtin(call, "continue").is_some());
            let continues = redirect(&mut body, &is_continue, &next);
            // What the body declares is not for the steps to see.
            if body.statements.iter().any(|it| matches!(it.kind, StatementKind::Declare(_))) {
                body = Body {
                    span: body.span,
                    statements: vec![Statement { span: body.span, kind: StatementKind::Block(body) }],
                };
            }
            body.statements.extend(continues.then(|| statement(StatementKind::Label(next), end)));
            body.statements.extend(steps);
        }
        let repetition = StatementKind::While { condition, body };
        if first.is_empty() {
            return repetition;
        }
        first.push(statement(repetition, span));
        StatementKind::Block(tree::body(first, span))
    }

    /// A `case` in which an arm with no `break` jumps into the next.
    pub fn switch(&mut self, subject: Expr, all: Vec<Switched>) -> StatementKind {
        let span = all.last().map_or(subject.span, |last| subject.span.to(last.body.span));
        let end = self.new_label("after_switch", span);
        let (mut arms, mut otherwise, mut labels) = (Vec::new(), None, Vec::new());
        let (count, mut is_default, mut entry, mut jumps_to_end) = (all.len(), false, None, false);
        for (position, Switched { label, mut body }) in all.into_iter().enumerate() {
            is_default |= label.is_none();
            labels.extend(label);
            let is_last = position + 1 == count;
            if body.statements.is_empty() && !is_last {
                continue;
            }

            let is_left = body.statements.pop_if(|last| matches!(last.kind, StatementKind::Break)).is_some()
                || body
                    .statements
                    .last()
                    .is_some_and(|last| matches!(last.kind, StatementKind::Return(_) | StatementKind::Goto(_)));
            jumps_to_end |= redirect(&mut body, &|kind| matches!(kind, StatementKind::Break), &end);
            let start = Span { end: body.span.start, ..body.span };
            body.statements.splice(..0, entry.take().map(|label| statement(StatementKind::Label(label), start)));
            if !is_left && !is_last {
                let next = entry.insert(self.new_label("next_case", body.span));
                body.statements.push(statement(StatementKind::Goto(next.clone()), body.span.after()));
            }

            let labels = std::mem::take(&mut labels);
            if std::mem::take(&mut is_default) { otherwise = Some(body) } else { arms.push((labels, body)) }
        }

        let case = StatementKind::Case { subject, arms, otherwise };
        if !jumps_to_end {
            return case;
        }
        StatementKind::Block(tree::body(
            vec![statement(case, span), statement(StatementKind::Label(end), span.after())],
            span,
        ))
    }
}

/// `x += e`. With no index in its target it is an assignment, as in the course's notation.
fn update(target: Expr, amount: Expr) -> StatementKind {
    let (operator, value) = match amount.kind {
        ExprKind::Negate(inner) => (Operator::Subtract, *inner),
        _ => (Operator::Add, amount),
    };
    crate::construct::updated(target, operator, value)
}

/// If the calls start with `P(1), P(2), ..., P(n)`: how many they are, and the statement that starts them all.
fn count_up(calls: &[Expr]) -> Option<(usize, Statement)> {
    let (callee, [first]) = calls[0].as_call() else { return None };
    let number = |call: &Expr| match call.as_call() {
        (own, [Expr { kind: ExprKind::Integer(digits), .. }]) if own.as_name()?.text == callee.as_name()?.text => {
            digits.parse::<usize>().ok()
        }
        _ => None,
    };
    let start = number(&calls[0])?;
    let listed =
        calls.iter().zip(start..).take_while(|&(call, expected)| number(call) == Some(expected)).take(100).count();
    let [Expr { kind: ExprKind::Placeholder, span: dots }, call, ..] = &calls[listed..] else { return None };
    let (own, [last]) = call.as_call() else { return None };
    (own.as_name()?.text == callee.as_name()?.text).then_some(())?;

    let (variable, span) = (tree::name("each", *dots), calls[0].span.to(call.span));
    let body =
        tree::body(vec![tree::called(tree::call(callee.clone(), vec![tree::named(variable.clone())], span))], span);
    let range = Counter { variable, first: first.clone(), last: last.clone(), downward: false };
    Some((listed + 2, statement(StatementKind::Cofor { range, body }, span)))
}

/// The bodies of a statement that are no loop's.
fn plain_bodies(kind: &mut StatementKind) -> Vec<&mut Body> {
    match kind {
        StatementKind::Block(body) | StatementKind::Atomic(body) => vec![body],
        StatementKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
        StatementKind::Case { arms, otherwise, .. } => arms.iter_mut().map(|(_, body)| body).chain(otherwise).collect(),
        StatementKind::Select(alternatives) => {
            alternatives.iter_mut().map(|alternative| &mut alternative.body).collect()
        }
        _ => Vec::new(),
    }
}

/// Turns the jumps that belong to no inner loop into `goto`s. Says whether there were any.
fn redirect(body: &mut Body, is_jump: &dyn Fn(&StatementKind) -> bool, label: &Name) -> bool {
    let mut has_jumped = false;
    for statement in &mut body.statements {
        if is_jump(&statement.kind) {
            statement.kind = StatementKind::Goto(Name { text: label.text.clone(), span: statement.span });
            has_jumped = true;
        }
        for inner in plain_bodies(&mut statement.kind) {
            has_jumped |= redirect(inner, is_jump, label);
        }
    }
    has_jumped
}

pub fn has_own_break(body: &Body) -> bool {
    redirect(&mut body.clone(), &|kind| matches!(kind, StatementKind::Break), &tree::name("", body.span))
}

/// One quantified arm needs no `cobegin` around it.
pub fn co(mut branches: Vec<Body>) -> StatementKind {
    match &mut branches[..] {
        [Body { statements, .. }]
            if matches!(statements[..], [Statement { kind: StatementKind::Cofor { .. }, .. }]) =>
        {
            statements.remove(0).kind
        }
        [..] => StatementKind::Cobegin(branches),
    }
}

pub fn prose(words: Token) -> StatementKind {
    StatementKind::Call(match section_named(words.text) {
        Some(section) => builtin(section.name(), Vec::new(), words.span),
        None => Expr { kind: ExprKind::Prose(words.text.into()), span: words.span },
    })
}
