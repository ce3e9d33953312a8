//! What the construction cannot express.

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::rules::monitor::Discipline;

use crate::hir::{self, Expr, ExprKind, Node, RoutineId, StatementKind};

/// The first such thing in a program.
pub fn obstacle(program: &hir::Program) -> Option<Diagnostic> {
    let refusal = |(span, what, advice): (Span, &str, &str)| {
        Diagnostic::error("no-construction", span, format!("the construction with semaphores cannot express {what}"))
            .hint(advice)
    };
    let found = (0..program.routines.len()).flat_map(|id| {
        let nodes = program.routines[id].nodes();
        nodes.into_iter().filter_map(move |node| within(program, id, node))
    });
    found.min_by_key(|(span, ..)| *span).map(refusal)
}

/// Its place, its name, and what to do instead.
fn within(program: &hir::Program, id: RoutineId, node: Node) -> Option<(Span, &'static str, &'static str)> {
    let routine = &program.routines[id];
    let monitor = &program.monitors[routine.monitor?];
    let statement = match node {
        Node::Statement(statement) => statement,
        Node::Expr(Expr { kind: ExprKind::LowestRank(_), span, .. }) => {
            return Some((
                *span,
                "`minrank`",
                "a semaphore knows no priorities; keep them in a variable of the monitor",
            ));
        }
        _ => return None,
    };
    let exits = monitor.discipline == Discipline::Exit;
    let is_signalling = |expr: &Expr| {
        matches!(expr.kind, ExprKind::Call { routine, instance: None, .. }
            if program.routines[routine].signals && program.routines[routine].monitor.is_some())
    };
    let signals_midway = || {
        let whole = if let StatementKind::Evaluate(call) = &statement.kind { Some(call.span) } else { None };
        let is_part = |expr: &Expr| is_signalling(expr) && (Some(expr.span) != whole || id == monitor.initialise);
        statement.own_nodes().into_iter().any(|node| matches!(node, Node::Expr(expr) if is_part(expr)))
    };

    let (what, advice) = match &statement.kind {
        StatementKind::Wait { priority: Some(_), .. } => (
            "a `wait` with a priority",
            "a semaphore serves its waiters in order of arrival; give each priority a condition of its own",
        ),
        StatementKind::SignalAny(_) => {
            ("a signal to any waiter", "a semaphore serves its waiters in order of arrival; write `c.signal()`")
        }
        StatementKind::AwaitSignal(_) | StatementKind::AwaitAny(_) => {
            ("an `await` in a monitor", "wait on a condition, and signal it where the test may become true")
        }
        StatementKind::Requeue(_) => {
            ("a `requeue`", "return from the procedure, and let the caller make the next call")
        }
        StatementKind::Signal { all: true, .. } if monitor.discipline != Discipline::Continue => (
            "`signal_all` under a discipline that hands the monitor over",
            "let each process that wakes signal the next, or use signal and continue (SC)",
        ),
        StatementKind::Wait { .. } | StatementKind::Signal { .. } if id == monitor.initialise => {
            ("a `wait` or a `signal` in the initialisation", "nobody holds the monitor yet, so remove it")
        }
        _ if exits && signals_midway() => (
            "a signal that leaves the monitor (SS) from within an expression or the initialisation",
            "make the call a statement of a procedure",
        ),
        _ => return None,
    };
    Some((statement.span, what, advice))
}
