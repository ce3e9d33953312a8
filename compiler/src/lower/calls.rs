//! Calls of declared routines.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::REAL;

use super::Version;
use super::builder::Builder;
use crate::hir::{self, Argument, RoutineId};
use crate::ir::{Instruction, Operand, Place, Register, RootId};

/// The words for a callee, and the roots of those that are addresses.
#[derive(Default)]
pub struct Handed {
    words: Vec<Operand>,
    roots: Vec<RootId>,
}

impl Builder<'_, '_> {
    /// With `instance`, enters that monitor for the call. `result` is where an array or record result goes.
    pub fn call(
        &mut self,
        routine: RoutineId,
        instance: Option<&hir::Place>,
        arguments: &[Argument],
        result: Option<Place>,
        span: Span,
    ) -> Register {
        let (callee, instance) = (&self.hir.routines[routine], instance.map(|instance| self.place(instance)));
        let mut handed = self.handed(routine, arguments);
        result.into_iter().for_each(|result| self.hand(result, &mut handed));
        match (instance, callee.monitor) {
            (Some(instance), Some(monitor)) => self
                .within_monitor(instance, monitor, routine, span, |this| this.invoke(routine, Some(instance), handed)),
            (None, Some(_)) => {
                let result = self.invoke(routine, self.instance, handed);
                self.after_own_call(callee);
                result
            }
            (_, None) => {
                let result = self.invoke(routine, None, handed);
                let leaves_answer = self.hir.answer.is_some_and(|file| callee.span.file == file && span.file != file);
                if leaves_answer {
                    self.simple(Routine::Returned, span, &[]);
                }
                result
            }
        }
    }

    pub fn handed(&mut self, routine: RoutineId, arguments: &[Argument]) -> Handed {
        let mut handed = Handed::default();
        for argument in arguments {
            match argument {
                Argument::Reference(place) => {
                    let place = self.place(place);
                    self.hand(place, &mut handed);
                }
                Argument::Value(value) if self.types.is_aggregate(value.ty) => {
                    let copy = self.held(value).place();
                    self.hand(copy, &mut handed);
                }
                Argument::Value(value) => handed.words.push(self.scalar(value)),
            }
        }
        for &variable in &self.hir.routines[routine].captures {
            self.hand(self.whole(variable).place(), &mut handed);
        }
        handed
    }

    fn hand(&mut self, place: Place, handed: &mut Handed) {
        handed.words.push(self.address(place));
        handed.roots.push(place.root);
    }

    pub fn invoke(&mut self, routine: RoutineId, monitor: Option<Place>, Handed { words, roots }: Handed) -> Register {
        let arguments = monitor.map(|monitor| self.address(monitor)).into_iter().chain(words).collect();
        let function = self.all.function(Version {
            routine,
            roots,
            manner: self.manner,
            label: None,
            in_node: self.in_node && self.all.options.nodes,
        });
        let is_real = self.hir.routines[routine].result.is_some_and(|result| self.hir.variables[result].ty == REAL);
        let to = self.function.new_register(is_real);
        self.emit(Instruction::Call { to: Some(to), function, arguments });
        to
    }
}
