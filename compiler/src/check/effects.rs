//! What each routine may do, directly or through its callees, and the rules that depend on it.

use std::collections::BTreeSet;

use cobegin_grammar::ast;
use cobegin_grammar::diagnostic::{Diagnostic, Span};

use super::{Checker, Position};
use crate::hir::{Expr, Home, MAIN, RoutineId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// May wait for another process, or takes more than one step by its nature.
    Blocks,
    Starts,
    /// Prints, reads, draws a random number, or writes a variable that is not its own.
    Changes,
    Signals,
    /// Reads input or changes a semaphore, which cannot be undone.
    Commits,
    /// Leaves its monitor for another.
    Requeues,
}

const EFFECTS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Read,
    Write,
    /// Hands over the variable's address, through which it may be written.
    Lend,
    /// Operates on a semaphore, a condition, a channel or a handle.
    Operate,
}

#[derive(Clone, Default)]
pub struct Summary {
    /// Where each effect first happens.
    effects: [Option<Span>; EFFECTS],
    pub uses: Vec<(VariableId, Usage, Span)>,
    pub calls: Vec<(RoutineId, Span)>,
}

impl Summary {
    pub fn has(&self, effect: Effect) -> bool {
        self.effects[effect as usize].is_some()
    }

    /// Whether it does nothing but read variables.
    pub fn only_reads(&self) -> bool {
        self.effects.iter().all(Option::is_none)
            && self.calls.is_empty()
            && self.uses.iter().all(|it| matches!(it.1, Usage::Read | Usage::Operate))
    }

    fn absorb(&mut self, other: &Summary) {
        self.effects = std::array::from_fn(|at| self.effects[at].or(other.effects[at]));
        self.uses.extend(&other.uses);
        self.calls.extend(&other.calls);
    }
}

/// A part of the program with limits on what it may do.
#[derive(Clone, Copy)]
pub enum Restricted {
    Atomic,
    /// The condition of an `await` in `< >`.
    Guard,
    /// An assertion, an invariant or the condition of a monitor's `await`, named for the message.
    Watching(&'static str),
    Monitor,
    /// What an alternative would send, which is worked out before the choice.
    Offered,
}

#[derive(Default)]
pub struct Effects {
    parents: Vec<RoutineId>,
    pub routines: Vec<Summary>,
    open: Vec<Summary>,
    restricted: Vec<(Restricted, Summary)>,
}

impl Effects {
    pub fn add_routine(&mut self, parent: RoutineId) {
        self.parents.push(parent);
        self.routines.push(Summary::default());
    }

    /// The routine, then those around it, out to the main block.
    pub fn enclosing(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(Some(routine), |&inner| (inner != MAIN).then(|| self.parents[inner]))
    }

    /// The routines that `roots` may call, themselves included.
    pub fn reachable(&self, roots: impl IntoIterator<Item = RoutineId>) -> BTreeSet<RoutineId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(routine) = pending.pop() {
            if found.insert(routine) {
                pending.extend(self.routines[routine].calls.iter().map(|call| call.0));
            }
        }
        found
    }
}

impl<'a> Checker<'a> {
    /// Counts all that `action` checks towards the current routine.
    pub(super) fn summarised<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        self.effects.open.push(Summary::default());
        let result = action(self);
        let summary = self.effects.open.pop().unwrap_or_default();
        self.effects.routines[self.here.routine].absorb(&summary);
        result
    }

    /// Also gives the summary of just what `action` checks.
    pub(super) fn region<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> (T, Summary) {
        self.effects.open.push(Summary::default());
        let result = action(self);
        let summary = self.effects.open.pop().unwrap_or_default();
        self.noting(|outer| outer.absorb(&summary));
        (result, summary)
    }

    pub(super) fn restricted<T>(&mut self, limits: Restricted, action: impl FnOnce(&mut Self) -> T) -> T {
        let (result, summary) = self.region(action);
        self.effects.restricted.push((limits, summary));
        result
    }

    /// A condition that is evaluated indivisibly and may change nothing.
    pub(super) fn watching(&mut self, written: &'a ast::Expr, what: &'static str) -> Expr {
        let position = Position { atomic: true, ..self.here.clone() };
        self.at(position, |this| this.restricted(Restricted::Watching(what), |this| this.condition(written)))
    }

    fn noting(&mut self, note: impl FnOnce(&mut Summary)) {
        if let (Some(summary), false) = (self.effects.open.last_mut(), self.here.quiet) {
            note(summary);
        }
    }

    pub(super) fn note_call(&mut self, routine: RoutineId, span: Span) {
        self.noting(|summary| summary.calls.push((routine, span)));
    }

    pub(super) fn note_effect(&mut self, effect: Effect, span: Span) {
        self.noting(|summary| _ = summary.effects[effect as usize].get_or_insert(span));
    }

    pub(super) fn note_use(&mut self, variable: VariableId, usage: Usage, span: Span) {
        if self.here.quiet {
            return;
        }
        let own = Home::Local(self.here.routine);
        let declared = self.variable(variable);
        declared.assigned |= matches!(usage, Usage::Write | Usage::Lend);
        declared.addressed |= matches!(usage, Usage::Lend | Usage::Operate);
        if usage == Usage::Write && declared.home != own {
            self.note_effect(Effect::Changes, span);
        }
        self.noting(|summary| summary.uses.push((variable, usage, span)));
    }

    /// Spreads effects and captured variables from callees to callers, then enforces the restrictions.
    pub(super) fn settle_effects(&mut self) {
        let count = self.effects.routines.len();
        let mut callers = vec![Vec::new(); count];
        for routine in 0..count {
            let summary = &self.effects.routines[routine];
            summary.calls.iter().for_each(|&(callee, span)| callers[callee].push((routine, span)));
            let foreign =
                |&variable: &VariableId| self.out.program.variables[variable].owner().is_some_and(|it| it != routine);
            self.out.program.routines[routine].captures = summary.uses.iter().map(|it| it.0).filter(foreign).collect();
        }
        let mut pending: BTreeSet<RoutineId> = (0..count).collect();
        while let Some(callee) = pending.pop_last() {
            for &(caller, span) in &callers[callee] {
                if self.inherit(caller, callee, span) {
                    pending.insert(caller);
                }
            }
        }
        for routine in 0..count {
            let [signals, blocks, starts] =
                [Effect::Signals, Effect::Blocks, Effect::Starts].map(|it| self.effects.routines[routine].has(it));
            self.routine(routine).signals = signals;
            self.routine(routine).requeues = self.effects.routines[routine].has(Effect::Requeues);
            self.routine(routine).synchronises = signals || blocks || starts;
            if self.routine(routine).monitor.is_some() {
                self.enforce(Restricted::Monitor, &self.effects.routines[routine].clone());
            }
        }
        for (limits, summary) in std::mem::take(&mut self.effects.restricted) {
            self.enforce(limits, &summary);
        }
        let watchers = self.effects.reachable(self.out.program.invariants);
        let read = watchers.iter().flat_map(|&routine| &self.effects.routines[routine].uses).map(|it| it.0);
        self.out.program.watched = read.filter(|&it| self.out.program.variables[it].home == Home::Global).collect();
        self.settle_forks();
    }

    /// Says whether the caller gained anything.
    fn inherit(&mut self, caller: RoutineId, callee: RoutineId, span: Span) -> bool {
        let mut gained = false;
        for effect in 0..EFFECTS {
            if self.effects.routines[callee].effects[effect].is_some()
                && self.effects.routines[caller].effects[effect].is_none()
            {
                self.effects.routines[caller].effects[effect] = Some(span);
                gained = true;
            }
        }
        for variable in self.routine(callee).captures.clone() {
            gained |= self.variable(variable).owner() != Some(caller) && self.routine(caller).captures.insert(variable);
        }
        gained
    }

    fn enforce(&mut self, limits: Restricted, summary: &Summary) {
        let found = |effect: Effect| {
            let through =
                || summary.calls.iter().find(|call| self.effects.routines[call.0].has(effect)).map(|call| call.1);
            summary.effects[effect as usize].or_else(through)
        };
        let waits = found(Effect::Blocks).or(found(Effect::Starts));
        let error = match limits {
            Restricted::Monitor => found(Effect::Starts).map(|span| {
                Diagnostic::error("start-in-monitor", self.sources.first_line(span), "a monitor cannot start processes")
                    .hint("only one process runs inside a monitor; start them outside, and let each call it")
            }),
            Restricted::Atomic => waits.map(|span| {
                Diagnostic::error(
                    "blocks-in-atomic",
                    self.sources.first_line(span),
                    "this may have to wait, which nothing inside `< >` may",
                )
                .hint("move it out of the brackets, or wait first with `< await B; ... >`")
            }),
            Restricted::Guard => found(Effect::Commits).map(|span| {
                let message = "this cannot be undone if the condition of the `await` turns out false";
                Diagnostic::error("commits-in-await", span, message)
                    .hint("do it after the condition, as in `< await B; ... >`")
            }),
            Restricted::Offered => found(Effect::Changes).or(waits).map(|span| {
                let message = "this would take place even if another alternative is chosen";
                Diagnostic::error("changes-in-offer", span, message)
                    .hint("let the partner ask first, and send after the arrow; or work the value out before")
            }),
            Restricted::Watching(what) => match (waits, found(Effect::Changes)) {
                (Some(span), _) => Some(
                    Diagnostic::error("blocks-in-atomic", span, format!("this may have to wait, which {what} may not"))
                        .hint("call it before, and keep its result in a variable"),
                ),
                (_, changes) => changes.map(|span| {
                    Diagnostic::error(
                        "changes-in-assertion",
                        span,
                        format!("this changes something, but {what} may only look"),
                    )
                    .hint("call it before, and keep its result in a variable")
                }),
            },
        };
        if let Some(error) = error {
            self.report(error);
        }
    }
}
