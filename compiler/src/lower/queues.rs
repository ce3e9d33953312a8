//! Operations on queues.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps::observation;
use cobegin_runtime::types::Type;

use super::builder::Builder;
use super::values::Target;
use crate::hir::{self, Expr};
use crate::ir::{Manner, Place, Register};

impl Builder<'_, '_> {
    pub fn push(&mut self, queue: &hir::Place, value: &Expr, span: Span) {
        let (queue, copy) = (Target { span, ..self.target(queue) }, self.held(value).place());
        self.on_queue(Routine::Push, queue, Some(copy));
    }

    /// Where the value lies that has been popped.
    pub fn pop(&mut self, queue: &hir::Place, value: &Expr) -> Target {
        let (queue, copy) =
            (Target { span: value.span, ..self.target(queue) }, self.temporary(self.types.size(value.ty)));
        self.on_queue(Routine::Pop, queue, Some(copy));
        Target { initial: true, ..Target::at(copy, value.ty, value.span) }
    }

    /// Of a queue or a channel.
    pub fn length(&mut self, holder: &hir::Place, span: Span) -> Register {
        if let Type::Channel { .. } = self.types[holder.ty] {
            return self.operate(Routine::CountMessages, holder, span, &[]);
        }
        let queue = Target { span, ..self.target(holder) };
        self.on_queue(Routine::CountValues, queue, None)
    }

    fn on_queue(&mut self, routine: Routine, queue: Target, value: Option<Place>) -> Register {
        let (root, manner) = (queue.place().root, self.manner);
        let how = observation(root as u32, value.is_some(), manner == Manner::Atomic, manner == Manner::Watching);
        let mut arguments = vec![self.address(queue.place())];
        arguments.extend(value.map(|value| self.address(value)));
        arguments.push(how.into());
        let site = self.site(queue.span, queue.ty);
        if value.is_some() && self.hir.watched.contains(&root) {
            // The invariants are checked in the same step.
            return self.indivisibly(queue.span, Manner::Atomic, |this| this.runtime(routine, site, None, &arguments));
        }
        self.runtime(routine, site, Some(root), &arguments)
    }
}
