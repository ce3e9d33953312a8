//! What one part of the typed program reads and writes by itself.

use crate::hir::{Argument, ExprKind, Node, Place, StatementKind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    Read,
    Write,
}

/// Without its parts, its callees, and what it hands on by reference.
pub fn direct(node: Node<'_>) -> Vec<(&Place, Way)> {
    use StatementKind::*;
    let both = |place| [(place, Way::Read), (place, Way::Write)];
    match node {
        Node::Place(_) => Vec::new(),
        Node::Expr(expr) => {
            if let ExprKind::Load(place) | ExprKind::Length(place) = &expr.kind {
                vec![(place, Way::Read)]
            } else if let ExprKind::TestAndSet(place) | ExprKind::Modify(place, _) | ExprKind::Pop(place) = &expr.kind {
                both(place).into()
            } else {
                Vec::new()
            }
        }
        Node::Statement(statement) => match &statement.kind {
            Assign(place, _) | StartReceive { variable: place, .. } => vec![(place, Way::Write)],
            Update(place, ..) | JoinCount(place) | Push(place, _) => both(place).into(),
            Swap(first, second) => [both(first), both(second)].concat(),
            For(counter, _) => both(&counter.variable).into(),
            Select(all) => all.iter().flat_map(|it| &it.receive).map(|(place, _)| (place, Way::Write)).collect(),
            Initialise(..)
            | Evaluate(_)
            | If(..)
            | While(..)
            | Repeat(..)
            | Label(_)
            | Goto(_)
            | Return
            | Break
            | Spawn { .. }
            | Start { .. }
            | Join(_)
            | ForkAt(..)
            | Atomic { .. }
            | AwaitSignal(_)
            | SemaphoreWait(_)
            | WeakWait(_)
            | AwaitAny(_)
            | Requeue(_)
            | Forget(_)
            | Choice { .. }
            | Arguments(_)
            | Answer(_)
            | RunError(_)
            | SemaphoreSignal(_)
            | SemaphoreSignalAny(_)
            | SignalAny(_)
            | Wait { .. }
            | Signal { .. }
            | InitialiseMonitor(_)
            | Assert { .. }
            | Section { .. }
            | SharedSection { .. }
            | Remainder
            | Print { .. }
            | Sleep(_)
            | Send { .. }
            | StartSend { .. }
            | WaitTransfer(_) => Vec::new(),
        },
    }
}

/// What a call, or the start of a process, hands on by reference.
pub fn lent(node: Node<'_>) -> impl Iterator<Item = &Place> {
    let arguments: &[Argument] = match node {
        Node::Expr(expr) if let ExprKind::Call { arguments, .. } = &expr.kind => arguments,
        Node::Statement(statement)
            if let StatementKind::Spawn { arguments, .. } | StatementKind::Start { arguments, .. } =
                &statement.kind =>
        {
            arguments
        }
        Node::Expr(_) | Node::Statement(_) | Node::Place(_) => &[],
    };
    arguments.iter().filter_map(|argument| if let Argument::Reference(place) = argument { Some(place) } else { None })
}
