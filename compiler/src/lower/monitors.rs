//! Entering and leaving monitors, waits and signals, and where their invariants are checked.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::types::{INTEGER, Type};

use super::builder::Builder;
use super::calls::Handed;
use super::values::Target;
use crate::hir::{self, Expr, MonitorId, RoutineId};
use crate::ir::{Exit, Manner, Operand, Operator, Place, Register};

impl Builder<'_, '_> {
    pub fn own_monitor(&self) -> Place {
        self.instance.expect("the checker allows a monitor's variables and conditions only inside it")
    }

    fn discipline(&self) -> Option<Discipline> {
        self.routine.monitor.map(|monitor| self.hir.monitors[monitor].discipline)
    }

    fn on_monitor(&mut self, routine: Routine, monitor: Place, span: Span) -> Register {
        let (site, address) = (self.site(span, INTEGER), self.address(monitor));
        self.runtime(routine, site, Some(monitor.root), &[address])
    }

    pub fn within_monitor(
        &mut self,
        instance: Place,
        monitor: MonitorId,
        routine: RoutineId,
        span: Span,
        call: impl FnOnce(&mut Self) -> Register,
    ) -> Register {
        let (callee, discipline) = (&self.hir.routines[routine], self.hir.monitors[monitor].discipline);
        self.on_monitor(Routine::Enter, instance, span);
        if callee.in_order {
            let address = self.address(instance);
            self.simple(Routine::BeginCall, span, &[address, (routine as Word).into()]);
        }
        let result = call(self);
        if callee.in_order {
            let address = self.address(instance);
            self.simple(Routine::EndCall, span, &[address, Word::from(discipline == Discipline::Continue).into()]);
        }

        let leave = |this: &mut Self| {
            this.check_monitor(monitor, instance);
            this.on_monitor(Routine::Leave, instance, span);
        };
        if callee.signals && discipline == Discipline::Exit || callee.requeues {
            let inside = self.on_monitor(Routine::Holds, instance, span);
            self.unless(inside, Operator::Equal, 0, leave);
        } else {
            leave(self);
        }
        result
    }

    pub fn leave_own_monitor(&mut self, span: Span) {
        self.check_own_monitor();
        self.on_monitor(Routine::Leave, self.own_monitor(), span);
    }

    /// Under SS a signal in a callee ends this procedure too, and so does a requeue in another monitor.
    pub fn after_own_call(&mut self, callee: &hir::Routine) {
        let may_have_left = callee.signals && self.discipline() == Some(Discipline::Exit) || callee.requeues;
        if may_have_left && !self.is_initialisation() {
            let inside = self.on_monitor(Routine::Holds, self.own_monitor(), self.routine.span);
            self.unless(inside, Operator::NotEqual, 0, |this| this.jump(this.finish));
        }
    }

    fn is_initialisation(&self) -> bool {
        self.routine.monitor.is_some_and(|monitor| {
            std::ptr::eq(&self.hir.routines[self.hir.monitors[monitor].initialise], self.routine)
        })
    }

    fn check_monitor(&mut self, monitor: MonitorId, instance: Place) {
        if let Some(invariants) = self.hir.monitors[monitor].invariants {
            self.invoke(invariants, Some(instance), Handed::default());
        }
    }

    fn check_own_monitor(&mut self) {
        self.routine.monitor.into_iter().for_each(|monitor| self.check_monitor(monitor, self.own_monitor()));
    }

    fn before_wait(&mut self, span: Span) {
        self.check_own_monitor();
        if self.hir.routines.iter().any(|routine| routine.in_order && routine.monitor == self.routine.monitor) {
            self.on_monitor(Routine::WaitInCall, self.own_monitor(), span);
        }
    }

    pub fn initialise_monitors(&mut self, target: Target) {
        if let Type::Monitor { number, .. } = self.types[target.ty] {
            self.invoke(self.hir.monitors[number as usize].initialise, Some(target.place()), Handed::default());
            self.check_monitor(number as MonitorId, target.place());
        } else if self.types.contains(target.ty, &|ty| matches!(ty, Type::Monitor { .. })) {
            self.each_part(&[target], &mut |this, parts| this.initialise_monitors(parts[0]));
        }
    }

    pub fn wait(&mut self, condition: &hir::Place, priority: Option<&Expr>, span: Span) {
        let place = self.place(condition);
        let priority = priority.map_or(Operand::Constant(0), |priority| self.scalar(priority));
        self.before_wait(span);
        let (site, arguments) =
            (self.site(span, INTEGER), [self.address(place), self.address(self.own_monitor()), priority]);
        self.runtime(Routine::Wait, site, Some(place.root), &arguments);
    }

    pub fn lowest_rank(&mut self, condition: &hir::Place, span: Span) -> Register {
        let (place, site) = (self.place(condition), self.site(span, INTEGER));
        let address = self.address(place);
        let waiting = self.runtime(Routine::QueueLength, site, None, &[address]);
        self.unless(waiting, Operator::NotEqual, 0, |this| {
            this.leave(Exit::Fail { fault: FaultKind::EmptyCondition, site, values: [Operand::Constant(0); 3] })
        });
        self.runtime(Routine::LowestRank, site, None, &[address])
    }

    pub fn signal(&mut self, condition: &hir::Place, routine: Routine, more: &[Operand], span: Span) {
        let (place, site) = (self.place(condition), self.site(span, INTEGER));
        let (address, discipline) = (self.address(place), self.discipline().unwrap_or(Discipline::UrgentWait));
        let exits = discipline == Discipline::Exit && !self.is_initialisation();
        if exits {
            // With nobody to take the monitor over, this is simply leaving it.
            let waiting = self.runtime(Routine::QueueLength, site, None, &[address]);
            self.unless(waiting, Operator::NotEqual, 0, Self::check_own_monitor);
        }
        let arguments = [address, self.address(self.own_monitor()), (discipline as Word).into()];
        self.runtime(routine, site, Some(place.root), &[&arguments, more].concat());
        if exits {
            self.jump(self.finish);
        }
    }

    /// The waiter is handed the monitor each time it falls free, and tests its own condition.
    pub fn await_signal(&mut self, condition: &Expr, [wait, refuse]: [Routine; 2], span: Span) {
        let [waits, looks, refuses, after] = std::array::from_fn(|_| self.new_block());
        let test = |this: &mut Self, otherwise| {
            let holds = this.indivisibly(condition.span, Manner::Watching, |this| this.scalar(condition));
            this.jump_if(holds, Operator::NotEqual, Operand::Constant(0), after);
            this.enter(otherwise);
        };
        test(self, waits);
        self.before_wait(span);
        self.on_monitor(wait, self.own_monitor(), span);
        self.enter(looks);
        test(self, refuses);
        self.on_monitor(refuse, self.own_monitor(), span);
        self.exit(Exit::Jump(looks), after);
    }
}
