//! A call that a monitor's procedure gives up for another.
//!
//! Procedures may hand a call round among themselves for ever, so this is a jump: the other's body is lowered into the
//! same function, once for each choice of the variables that its references stand for.

use cobegin_grammar::diagnostic::Span;

use super::builder::{Builder, Location};
use super::values::Target;
use crate::hir::{self, Argument, Expr, ExprKind, RoutineId, VariableId};
use crate::ir::{Base, BlockId, Exit, Place};
use cobegin_runtime::types::INTEGER;

#[derive(Clone)]
pub struct Successor {
    routine: RoutineId,
    references: Vec<Place>,
    parameters: Vec<(VariableId, Location)>,
    start: BlockId,
    is_placed: bool,
}

impl Builder<'_, '_> {
    pub fn requeue(&mut self, call: &Expr) {
        let ExprKind::Call { routine, instance, arguments } = &call.kind else { return };
        match instance {
            Some(instance) => self.requeue_elsewhere(*routine, instance, arguments, call.span),
            None if arguments.iter().all(|argument| self.is_fixed(argument)) => {
                return self.jump_to_successor(*routine, arguments, call.span);
            }
            None => self.evaluate(call),
        }
        self.jump(self.finish);
    }

    /// Whether it stands for the same variable wherever in this function it is used, unless it is a value.
    fn is_fixed(&self, argument: &Argument) -> bool {
        let Argument::Reference(place) = argument else { return true };
        let is_outside =
            matches!(self.variable(place.variable), Location::Memory(it) if !matches!(it.base, Base::Slot(_)));
        is_outside && place.path.is_empty()
    }

    fn requeue_elsewhere(&mut self, routine: RoutineId, instance: &hir::Place, arguments: &[Argument], span: Span) {
        let (instance, handed) = (self.place(instance), self.handed(routine, arguments));
        self.leave_own_monitor(span);
        if let Some(monitor) = self.hir.routines[routine].monitor {
            self.within_monitor(instance, monitor, routine, span, |this| this.invoke(routine, Some(instance), handed));
        }
    }

    fn jump_to_successor(&mut self, routine: RoutineId, arguments: &[Argument], span: Span) {
        let successor = self.successor(routine, arguments);
        // An argument may read a parameter that an earlier one replaces.
        self.scoped(|this| {
            let mut values = Vec::new();
            for (argument, &(_, location)) in arguments.iter().zip(&successor.parameters) {
                if let Argument::Value(value) = argument {
                    values.push((location, this.held(value)));
                }
            }
            for (location, value) in values {
                this.transfer(Target { location, initial: false, ..value }, value);
            }
        });

        if successor.is_placed {
            let site = self.site(span, INTEGER);
            self.turn(successor.start, site, false);
        } else {
            self.leave(Exit::Jump(successor.start));
        }
    }

    fn successor(&mut self, routine: RoutineId, arguments: &[Argument]) -> Successor {
        let lent = |this: &mut Self, argument: &Argument| match argument {
            Argument::Reference(place) => Some(this.place(place)),
            Argument::Value(_) => None,
        };
        let lent = Vec::from_iter(arguments.iter().map(|argument| lent(self, argument)));
        let references = Vec::from_iter(lent.iter().flatten().copied());
        if let Some(known) = self.successors.iter().find(|it| it.routine == routine && it.references == references) {
            return known.clone();
        }

        let outer = self.bindings.clone();
        let mut parameters = Vec::new();
        for (&parameter, place) in self.hir.routines[routine].parameters.iter().zip(lent) {
            parameters.push((parameter, place.map_or_else(|| self.allocate(parameter).location, Location::Memory)));
        }
        self.bindings = outer;
        let successor = Successor { routine, references, parameters, start: self.new_block(), is_placed: false };
        self.successors.push(successor.clone());
        successor
    }

    /// After the routine's own body.
    pub fn lower_successors(&mut self) {
        let own = self.bindings.clone();
        while let Some(successor) = self.successors.iter_mut().find(|it| !it.is_placed) {
            successor.is_placed = true;
            let Successor { routine, parameters, start, .. } = successor.clone();
            let routine = &self.hir.routines[routine];
            self.exit(Exit::Jump(self.finish), start);
            self.bindings = parameters.into_iter().collect();
            self.labels.clear();
            for &local in &routine.locals {
                let target = self.allocate(local);
                self.reset(target);
            }
            self.list_variables();
            self.block(&routine.prologue);
            self.block(&routine.body);
        }
        self.bindings = own;
    }
}
