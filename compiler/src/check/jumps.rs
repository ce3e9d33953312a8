//! Labels, and the statements that leave the normal order: `goto`, `break`, `continue`, `return` and `exit`.

use cobegin_grammar::ast::{self, Name, StatementKind as Syntax};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_grammar::vocabulary;
use rustc_hash::FxHashMap;

use super::Checker;
use super::effects::Usage;
use crate::hir::{Block, LabelId, RoutineKind, Statement, StatementKind};

#[derive(Default)]
pub struct Labels {
    /// Those of the body being checked, by folded name.
    visible: FxHashMap<String, Label>,
    count: LabelId,
    /// Ends the body of the innermost loop, if a `continue` needs it.
    next_turn: Option<LabelId>,
}

#[derive(Clone, Copy)]
struct Label {
    id: LabelId,
    span: Span,
    /// The innermost statement around it that no jump may enter.
    fence: Option<Span>,
}

impl<'a> Checker<'a> {
    /// Checks the body of a routine or a branch, each of which has labels of its own.
    pub(super) fn labelled_body(&mut self, body: &'a ast::Body) -> Block {
        let outer = std::mem::take(&mut self.labels.visible);
        let mut fences: Vec<&ast::Statement> = Vec::new();
        body.walk(&mut |statement| {
            while fences.pop_if(|fence| fence.span.end <= statement.span.start).is_some() {}
            match &statement.kind {
                Syntax::For { .. }
                | Syntax::Atomic(_)
                | Syntax::Select(_)
                | Syntax::PriSelect(_)
                | Syntax::Cobegin(_)
                | Syntax::CobeginInOrder(_)
                | Syntax::Cofor { .. } => fences.push(statement),
                Syntax::Label(name)
                    if !fences.iter().any(|fence| matches!(fence.kind, Syntax::Cobegin(_) | Syntax::Cofor { .. })) =>
                {
                    let label =
                        Label { id: self.labels.count, span: name.span, fence: fences.last().map(|fence| fence.span) };
                    self.labels.count += 1;
                    if let Some(first) = self.labels.visible.insert(fold(&name.text), label) {
                        let error = Diagnostic::error(
                            "duplicate-name",
                            name.span,
                            format!("the label `{}` is used twice", name.text),
                        );
                        self.report(error.related(first.span, "it first stands here"));
                    }
                }
                _ => {}
            }
        });
        let block = self.statements(&body.statements);
        self.labels.visible = outer;
        block
    }

    pub(super) fn label(&self, name: &str) -> Option<LabelId> {
        self.labels.visible.get(&fold(name)).map(|label| label.id)
    }

    /// The label that a `goto` or a `fork` goes to.
    pub(super) fn jump_target(&mut self, name: &Name, forks: bool) -> Option<LabelId> {
        let error = match self.labels.visible.get(&fold(&name.text)).copied() {
            Some(Label { fence: Some(fence), span, .. })
                if forks || !fence.range().contains(&(name.span.start as usize)) =>
            {
                Diagnostic::error(
                    "bad-jump",
                    name.span,
                    "neither `goto` nor `fork` can enter a `for`, a `select` or `< >`",
                )
                .related(span, "the label is inside one")
            }
            Some(label) => return Some(label.id),
            None => Diagnostic::error("unknown-label", name.span, format!("there is no label `{}` here", name.text))
                .hint(format!("mark the place with `{}:`, in the same routine or branch", name.text)),
        };
        self.report(error);
        None
    }

    pub(super) fn break_statement(&mut self, span: Span) -> Option<StatementKind> {
        if !self.here.in_loop {
            self.error("bad-jump", span, "this `break` is not inside a loop of its own process");
        }
        self.here.in_loop.then_some(StatementKind::Break)
    }

    pub(super) fn loop_body(&mut self, body: &'a ast::Body) -> Block {
        let outer = self.labels.next_turn.take();
        let mut block = self.body(body, |position| (position.in_loop, position.under_if) = (true, false));
        let next_turn = std::mem::replace(&mut self.labels.next_turn, outer);
        block.extend(next_turn.map(|label| Statement { kind: StatementKind::Label(label), span: body.span.after() }));
        block
    }

    pub(super) fn continue_statement(&mut self, span: Span) -> Option<StatementKind> {
        if !self.here.in_loop {
            self.error("bad-jump", span, "this `continue` is not inside a loop of its own process");
            return None;
        }
        let fresh = self.labels.count;
        self.labels.count += 1;
        Some(StatementKind::Goto(*self.labels.next_turn.get_or_insert(fresh)))
    }

    /// As in Pascal, it leaves the routine. C's ends the program, and Ada's leaves a loop.
    pub(super) fn exit_statement(&mut self, name: &Name, value: Option<&'a ast::Expr>, span: Span, block: &mut Block) {
        let gives_result = value.is_some() && self.routine(self.here.routine).result.is_some();
        if span != name.span && !gives_result {
            return self.refuse_foreign_word(name);
        }
        if self.here.in_loop && !gives_result {
            let warning =
                Diagnostic::warning("exit-in-loop", span, "`exit` leaves the whole routine, and not only this loop");
            self.report(warning.hint("to say so, write `return`; to leave only the loop, write `break`"));
        }
        self.return_statement(value, span, block);
    }

    /// For the last statement of an arm, which is where a jump would stand.
    pub(super) fn warn_of_jump_like(&mut self, written: &ast::Statement, checked: &Statement) {
        let (Syntax::Call(call), StatementKind::Print { activity: true, .. }) = (&written.kind, &checked.kind) else {
            return;
        };
        let Some((name, jump)) = call.as_name().and_then(|name| Some((name, vocabulary::jump_like(&name.text)?)))
        else {
            return;
        };
        let jump = if self.here.in_loop { jump } else { "return" };
        let message = format!("`{}` is taken as an activity, so the process goes on after it", name.text);
        let warning = Diagnostic::warning("activity-or-jump", name.span, message);
        let hint = format!("to jump, write `{jump}`; for the activity, write `{}()`", name.text);
        self.report(warning.hint(hint).fix(name.span, jump));
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a ast::Expr>, span: Span, block: &mut Block) {
        let routine = self.here.routine;
        if self.routine(routine).kind == RoutineKind::Branch {
            let error = Diagnostic::error("bad-jump", span, "`return` cannot leave a branch of a `cobegin`");
            return self
                .report(error.hint("the other branches would still be running; to end only this one, write `quit`"));
        }
        match (value, self.routine(routine).result) {
            (Some(value), Some(result)) => {
                let place = self.whole(result, span);
                self.note_use(result, Usage::Write, span);
                let value = self.converted(value, place.ty);
                self.note_copy(&value, result);
                block.push(Statement { kind: StatementKind::Assign(place, value), span });
            }
            (Some(value), None) => {
                let message =
                    format!("`{}` is not a function, so it cannot return a value", self.routine(routine).name);
                self.report(
                    Diagnostic::error("no-result", value.span, message)
                        .hint("a function's header ends in its type, as in `f() : integer`"),
                );
            }
            (None, _) => {}
        }
        block.push(Statement { kind: StatementKind::Return, span });
    }
}
