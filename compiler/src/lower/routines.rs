//! A routine's parameters and variables, and what runs before and after its body.

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::types::{REAL, Type, aligned};

use super::builder::{Builder, Location};
use super::values::Target;
use super::{ANY_LABEL, Version};
use crate::hir::{self, Home, MAIN, RoutineId, RoutineKind, StatementKind, VariableId};
use crate::ir::{Base, Exit, Extent, Function, Instruction, Operand, Operator, Place, Register, RootId, Slot};

/// How one thing reaches a function, in the order of [`passed`].
#[derive(Clone, Copy)]
pub enum Passed {
    Value(VariableId),
    Address(VariableId),
}

/// What a routine is handed after its monitor: its parameters, what it captures, and the place for a large result.
/// A process that starts at a label is handed all of the routine's variables instead.
pub fn passed(program: &hir::Program, routine: RoutineId, at_label: bool) -> Vec<Passed> {
    let routine = &program.routines[routine];
    let parameters = routine.parameters.iter().map(|&parameter| match program.variables[parameter].home {
        Home::Local(_) if !at_label => Passed::Value(parameter),
        _ => Passed::Address(parameter),
    });
    let locals = routine.locals.iter().filter(|&&local| {
        let variable = &program.variables[local];
        if at_label {
            !variable.private
        } else {
            Some(local) == routine.result && program.types.is_aggregate(variable.ty)
        }
    });
    parameters.chain(routine.captures.iter().chain(locals).map(|&variable| Passed::Address(variable))).collect()
}

impl Builder<'_, '_> {
    pub fn routine(mut self, version: &Version) -> Function {
        self.function.is_entry = self.routine.kind != RoutineKind::Procedure || version.label.is_some();
        let start = self.bind_parameters(version);
        self.bind_locals(version);
        self.list_variables();
        if self.routine.is_held && version.label.is_none() {
            self.simple(Routine::AwaitCoend, self.routine.span, &[]);
        }
        if self.routine.forks_at_label {
            // An address tells this activation's processes from those of a caller. No other group is negative.
            let root = self.new_root();
            let mark = self.slot(8, root);
            let mark = self.address(mark);
            self.conway_group = Some(self.exact(0 as Word, Operator::Subtract, mark));
        }
        let is_main = version.routine == MAIN && version.label.is_none();
        if is_main {
            self.set_up_globals();
        }
        match (version.label, start) {
            (_, Some(start)) => self.go_to_any_label(start),
            (Some(label), None) => {
                let block = self.label(label);
                self.leave(Exit::Jump(block));
            }
            (None, None) => self.block(&self.routine.prologue),
        }
        self.block(&self.routine.body);
        self.lower_successors();
        self.enter(self.finish);
        for group in
            self.routine.forks.iter().map(|&group| group.into()).chain(self.conway_group.map(Operand::Register))
        {
            self.join(group, self.routine.span);
        }
        if is_main {
            self.after_main();
            self.begin_checking_invariants(self.routine.span);
        }
        self.discard_channels(version);
        let result = self
            .routine
            .result
            .filter(|&result| !self.function.is_entry && !self.types.is_aggregate(self.hir.variables[result].ty));
        let result = result.map_or(Operand::Constant(0), |result| self.load(self.whole(result)).into());
        self.exit(Exit::Return(result), 0);
        self.function
    }

    pub fn whole(&self, variable: VariableId) -> Target {
        let declared = &self.hir.variables[variable];
        Target { location: self.variable(variable), ty: declared.ty, span: declared.span, initial: false }
    }

    fn go_to_any_label(&mut self, start: Register) {
        let forked =
            |it: &hir::Statement| if let StatementKind::ForkAt(label, _) = it.kind { Some(label) } else { None };
        for label in std::collections::BTreeSet::from_iter(self.routine.statements().filter_map(forked)) {
            let block = self.label(label);
            self.jump_if(start, Operator::Equal, Operand::Constant(label as Word), block);
        }
        self.leave(Exit::Jump(self.finish));
    }

    /// Gives the register that holds the label to start at, if the version is for any.
    fn bind_parameters(&mut self, version: &Version) -> Option<Register> {
        let mut roots = version.roots.iter().copied();
        let pointing =
            |register: Register, root: RootId| Place { base: Base::Register(register), index: None, offset: 0, root };
        let mut arguments = Place { base: Base::Slot(0), index: None, offset: 0, root: 0 };
        if self.function.is_entry {
            arguments.root = roots.next().unwrap_or(self.all.started);
            self.function.slots.push(Slot { bytes: 0, root: None });
        }
        if let Some(monitor) = self.routine.monitor {
            self.instance = Some(pointing(self.incoming(&mut arguments), self.hir.monitors[monitor].instance));
        }
        for passed in passed(self.hir, version.routine, version.label.is_some()) {
            let (Passed::Value(variable) | Passed::Address(variable)) = passed;
            let ty = self.hir.variables[variable].ty;
            if let Passed::Address(_) = passed {
                let place =
                    pointing(self.incoming(&mut arguments), roots.next().expect("each address comes with its root"));
                self.bindings.insert(variable, Location::Memory(place));
                continue;
            }
            let given = match (self.types.is_aggregate(ty), self.function.is_entry) {
                (false, _) => Location::Register(self.incoming(&mut arguments)),
                (true, true) => {
                    let rest = arguments.shifted(aligned(self.types.size(ty)));
                    Location::Memory(std::mem::replace(&mut arguments, rest))
                }
                (true, false) => Location::Memory(pointing(
                    self.incoming(&mut arguments),
                    roots.next().expect("each address comes with its root"),
                )),
            };
            let own = Target { initial: true, ..self.allocate(variable) };
            self.in_manner(crate::ir::Manner::Initial, |this| this.transfer(own, Target { location: given, ..own }));
        }
        let start = (version.label == Some(ANY_LABEL)).then(|| self.incoming(&mut arguments));
        if self.function.is_entry {
            self.function.slots[0].bytes = arguments.offset;
            self.emit(Instruction::Scrub(0));
        }
        start
    }

    /// The next word that the function is handed.
    fn incoming(&mut self, arguments: &mut Place) -> Register {
        if self.function.is_entry {
            let word = std::mem::replace(arguments, arguments.shifted(8));
            return self.load_word(word);
        }
        let register = self.function.new_register(false);
        self.function.parameters.push(register);
        register
    }

    fn bind_locals(&mut self, version: &Version) {
        for &local in &self.routine.locals {
            let is_given = self.bindings.contains_key(&local);
            if is_given && version.label.is_some() {
                continue;
            }
            let target = if is_given { self.whole(local) } else { self.allocate(local) };
            self.reset(target);
        }
    }

    /// Gives a variable the value that its type starts with.
    pub fn reset(&mut self, target: Target) {
        match target.location {
            Location::Register(to) => self.emit(Instruction::Copy { to, from: Operand::Constant(0) }),
            Location::Memory(place) => {
                self.emit(Instruction::Zero { place, bytes: aligned(self.types.size(target.ty)) })
            }
        }
        self.set_defaults(target);
    }

    pub fn list_variables(&mut self) {
        let mut variables = Vec::from_iter(self.bindings.keys().copied());
        variables.sort_unstable();
        variables.extend(self.routine.monitor.iter().flat_map(|&monitor| &self.all.fields[monitor]));
        for variable in variables {
            let whole = self.whole(variable);
            if let Location::Memory(place) = whole.location {
                self.function.variables.push(Extent { place, bytes: self.types.size(whole.ty) });
            }
        }
    }

    /// A channel or a queue is known by its address, which a later call may use again.
    fn discard_channels(&mut self, version: &Version) {
        for &local in self.routine.locals.iter().filter(|_| version.label.is_none()) {
            self.discard(self.whole(local));
        }
    }

    pub fn discard(&mut self, whole: Target) {
        if self.types.contains(whole.ty, &|ty| matches!(ty, Type::Channel { .. } | Type::Queue { .. })) {
            let arguments = [self.address(whole.place()), self.types.size(whole.ty).into()];
            self.simple(Routine::Discard, self.routine.span, &arguments);
        }
    }

    pub fn allocate(&mut self, id: VariableId) -> Target {
        let variable = &self.hir.variables[id];
        let is_shared = self.all.captured[id] || self.routine.forks_at_label && !variable.private;
        let location = if variable.addressed
            || is_shared
            || self.types.is_aggregate(variable.ty)
            || !self.types.is_data(variable.ty)
        {
            Location::Memory(self.slot(self.types.size(variable.ty), id))
        } else {
            let register = self.function.new_register(variable.ty == REAL);
            self.function.registers[register].variable = Some(id);
            Location::Register(register)
        };
        self.bindings.insert(id, location);
        self.whole(id)
    }

    fn set_up_globals(&mut self) {
        for (id, variable) in self.hir.variables.iter().enumerate() {
            if matches!(variable.home, Home::Global | Home::Hidden) {
                self.set_defaults(self.whole(id));
            }
        }
        self.in_node = true;
        self.block(&self.hir.prologue);
        self.in_node = false;
    }

    fn after_main(&mut self) {
        let (subjects, span) = (&self.all.options.subjects, self.routine.span);
        if subjects.is_empty() {
            for (id, process) in self.hir.processes.iter().enumerate().filter(|(_, process)| process.automatic) {
                self.scoped(|this| this.start(id, None, &[], 0, this.hir.routines[process.routine].span));
            }
            return;
        }
        let chosen = self.runtime(Routine::Subject, self.function.site, None, &[]);
        for (position, &subject) in subjects.iter().enumerate() {
            self.unless(chosen, Operator::NotEqual, position as Word, |this| {
                let result = this.hir.routines[subject].result.map(|result| this.hir.variables[result].ty);
                let result =
                    result.filter(|&ty| this.types.is_aggregate(ty)).map(|ty| this.temporary(this.types.size(ty)));
                this.call(subject, None, &[], result, span);
            });
        }
    }
}
