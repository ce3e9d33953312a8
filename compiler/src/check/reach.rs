//! Code that cannot run, because what comes before it never ends.

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::rules::rendezvous::Role;

use crate::hir::{Expr, ExprKind, Group, Offer, Program, RoutineId, Statement, StatementKind, any_statement};
use crate::source::Sources;

pub struct Reach<'p> {
    program: &'p Program,
    sources: &'p Sources,
    /// For each routine that has been looked at, the statement of its body that it never gets past.
    stuck_at: Vec<Option<Option<Span>>>,
    pub warnings: Vec<Diagnostic>,
}

impl<'p> Reach<'p> {
    pub fn of(program: &'p Program, sources: &'p Sources) -> Self {
        let mut reach = Reach { program, sources, stuck_at: vec![None; program.routines.len()], warnings: Vec::new() };
        for routine in 0..program.routines.len() {
            reach.never_ends(routine);
        }
        reach
    }

    /// The statement that keeps a routine from ever returning. A recursive call is taken to return.
    pub fn never_ends(&mut self, routine: RoutineId) -> Option<Span> {
        if let Some(known) = self.stuck_at[routine] {
            return known;
        }
        self.stuck_at[routine] = Some(None);
        let body = &self.program.routines[routine].body;
        let stuck = self.block(body).filter(|_| !any_statement(body, &mut leaves_routine));
        self.stuck_at[routine] = Some(stuck);
        stuck
    }

    /// Warns of the first statement that cannot run, and gives the one that the block never gets past.
    fn block(&mut self, block: &[Statement]) -> Option<Span> {
        let (mut stuck, mut is_reported) = (None::<Span>, false);
        let mut endless_groups: Vec<Group> = Vec::new();
        for (position, statement) in block.iter().enumerate() {
            if matches!(statement.kind, StatementKind::Label(_)) {
                (stuck, is_reported) = (None, false);
                continue;
            }
            let jump = block[..position]
                .last()
                .filter(|before| matches!(before.kind, StatementKind::Return | StatementKind::Break));
            let cause =
                stuck.map(|span| (span, "this never ends")).or(jump.map(|jump| (jump.span, "this leaves before it")));
            let is_written_after = |cause: Span| cause.end <= statement.span.start;
            let is_implied = matches!(statement.kind, StatementKind::Join(_));
            if let Some((cause, why)) = cause
                && is_written_after(cause)
                && !is_reported
                && !is_implied
            {
                let place = self.sources.first_line(statement.span);
                let warning = Diagnostic::warning("never-runs", place, "this statement can never run");
                self.warnings.push(warning.related(self.sources.first_line(cause), why));
                is_reported = true;
            }
            if self.is_endless(statement, &mut endless_groups) {
                stuck = stuck.or(Some(statement.span));
            }
        }
        stuck
    }

    fn is_endless(&mut self, statement: &Statement, endless_groups: &mut Vec<Group>) -> bool {
        let stuck: Vec<bool> = statement.blocks().into_iter().map(|block| self.block(block).is_some()).collect();
        let stays = |body: &[Statement]| {
            !any_statement(body, &mut |kind| leaves_routine(kind) || matches!(kind, StatementKind::Break))
        };
        let (started, group) = match &statement.kind {
            StatementKind::While(condition, body) => return condition.value() == Some(1) && stays(body),
            StatementKind::Repeat(body, until) => return (until.value() == Some(0) || stuck[0]) && stays(body),
            StatementKind::If(..) => {
                return stuck.iter().all(|&arm| arm) && statement.blocks().into_iter().all(|arm| stays(arm));
            }
            StatementKind::Evaluate(Expr { kind: ExprKind::Call { routine, .. }, .. }) => {
                return self.never_ends(*routine).is_some();
            }
            StatementKind::Join(group) => return endless_groups.contains(group),
            StatementKind::Spawn { routine, group, .. } => (*routine, *group),
            StatementKind::Start { process, group, .. } => (self.program.processes[*process].routine, *group),
            StatementKind::Assign(..)
            | StatementKind::Initialise(..)
            | StatementKind::Update(..)
            | StatementKind::Swap(..)
            | StatementKind::Evaluate(_)
            | StatementKind::For(..)
            | StatementKind::Label(_)
            | StatementKind::Goto(_)
            | StatementKind::Return
            | StatementKind::Break
            | StatementKind::ForkAt(..)
            | StatementKind::JoinCount(_)
            | StatementKind::Atomic { .. }
            | StatementKind::AwaitSignal(_)
            | StatementKind::SemaphoreWait(_)
            | StatementKind::SemaphoreSignal(_)
            | StatementKind::SemaphoreSignalAny(_)
            | StatementKind::SignalAny(_)
            | StatementKind::Wait { .. }
            | StatementKind::Signal { .. }
            | StatementKind::InitialiseMonitor(_)
            | StatementKind::Assert { .. }
            | StatementKind::Section { .. }
            | StatementKind::SharedSection { .. }
            | StatementKind::Remainder
            | StatementKind::Print { .. }
            | StatementKind::Sleep(_)
            | StatementKind::Send { .. }
            | StatementKind::StartSend { .. }
            | StatementKind::StartReceive { .. }
            | StatementKind::WaitTransfer(_)
            | StatementKind::WeakWait(_)
            | StatementKind::AwaitAny(_)
            | StatementKind::Requeue(_)
            | StatementKind::Push(..)
            | StatementKind::Forget(_)
            | StatementKind::Choice { .. }
            | StatementKind::Arguments(_)
            | StatementKind::Answer(_)
            | StatementKind::RunError(_)
            | StatementKind::Select(_) => return false,
        };
        let is_endless = self.never_ends(started).is_some() && !self.program.routines[started].is_server;
        if is_endless && !endless_groups.contains(&group) {
            endless_groups.push(group);
        }
        false
    }
}

fn leaves_routine(kind: &StatementKind) -> bool {
    let may_terminate = |offer: &Offer| offer.meeting.role == Role::Terminate;
    matches!(
        kind,
        StatementKind::Return | StatementKind::Goto(_) | StatementKind::JoinCount(_) | StatementKind::Requeue(_)
    ) || matches!(kind, StatementKind::Choice { offers, .. } if offers.iter().any(may_terminate))
}
