//! Translates one function. What the two engines do differently is in `steps` and `native::threads`.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::{Context, Routine};

use super::backend::{Backend, Binary, Callee, Comparison, Width};
use super::{Engine, Unit};
use crate::ir::{
    Access, Base, BlockId, Exit, Function, FunctionId, Instruction, Operand, Operation, Operator, Place, Register,
    opposite,
};

/// Up to this many bytes are zeroed by single stores.
const UNROLLED_BYTES: Word = 128;

pub struct Translator<'a, B: Backend> {
    pub(super) unit: &'a Unit<'a>,
    pub id: FunctionId,
    pub function: &'a Function,
    pub backend: B,
    /// The pointer to the process's [`Context`].
    pub context: B::Value,
    /// The pointer to the globals.
    pub memory: B::Value,
    /// The second native parameter: an entry's arguments on threads, or the frame of a function that can be resumed.
    pub frame: B::Value,
    pub blocks: Vec<B::Block>,
    /// The block and the position of the instruction in hand.
    pub at: (BlockId, usize),
    /// Where each point of a function that can be resumed goes on.
    pub resumptions: Vec<B::Block>,
    /// Counts the turns of loops that may be waiting, on threads.
    pub turns: B::Variable,
    registers: Vec<Option<B::Variable>>,
}

impl<'a, B: Backend> Translator<'a, B> {
    pub(super) fn new(unit: &'a Unit<'a>, id: FunctionId, mut backend: B) -> Self {
        let (function, given) = (&unit.program.functions[id], backend.parameters());
        let mut translator = Translator {
            unit,
            id,
            function,
            context: given[0],
            memory: backend.load(Width::Word, given[0], offset_of!(Context, memory)),
            frame: given[given.len().min(2) - 1],
            blocks: function.blocks.iter().map(|_| backend.new_block()).collect(),
            at: (0, 0),
            resumptions: Vec::new(),
            turns: backend.variable(false),
            registers: super::variables::assign(function, &mut backend),
            backend,
        };
        match translator.frame_layout() {
            Some(frame) => translator.dispatch(frame),
            None => translator.begin_ordinary(&given[1..]),
        }
        translator.backend.jump(translator.blocks[0]);
        translator
    }

    /// `own` takes the instructions that the engines treat differently.
    pub fn translate(&mut self, own: impl Fn(&mut Self, &Instruction)) {
        for (id, block) in self.function.blocks.iter().enumerate() {
            self.backend.switch_to(self.blocks[id]);
            for (position, instruction) in block.instructions.iter().enumerate() {
                self.at = (id, position);
                self.backend.forget_values();
                self.instruction(instruction, &own);
            }
            self.exit(&block.exit);
        }
    }

    fn begin_ordinary(&mut self, given: &[B::Value]) {
        self.function.parameters.iter().zip(given).for_each(|(&parameter, &value)| self.set(parameter, value));
        if self.unit.summary.recursive[self.id] {
            let (pointer, limit) = (self.backend.stack_pointer(), self.backend.stack_limit(self.context));
            let is_full = self.backend.compare(Comparison::UnsignedGreater, limit, pointer);
            self.fail_if(is_full, FaultKind::Recursion, self.function.site, [Operand::Constant(0); 3]);
            self.burn_fuel();
        }
    }

    fn instruction(&mut self, instruction: &Instruction, own: impl Fn(&mut Self, &Instruction)) {
        match instruction {
            &Instruction::Copy { to, from } => {
                let value = self.value(from);
                self.set(to, value);
            }
            &Instruction::Compute { to, operation, left, right, overflow } => {
                let value = self.compute(operation, left, right, overflow);
                self.set(to, value);
            }
            &Instruction::Check { value, low, high, fault, site } => {
                let word = self.word(value);
                let offset = self.with(Binary::Add, word, low.wrapping_neg());
                let outside = if low > high {
                    self.constant(1)
                } else {
                    let size = self.constant(high.wrapping_sub(low));
                    self.backend.compare(Comparison::UnsignedGreater, offset, size)
                };
                self.fail_if(outside, fault, site, [value, Operand::Constant(0), Operand::Constant(0)]);
            }
            &Instruction::Address { to, place } => {
                let address = self.address(place);
                self.set(to, address);
            }
            &Instruction::Zero { place, bytes } => {
                let pointer = self.pointer(place);
                self.zero(pointer, bytes);
            }
            Instruction::Look(look) => self.look(look),
            &Instruction::LookAway { site, countdown } => self.look_away(site, countdown),
            &Instruction::Announce { access, value } => self.announce(access, value),
            _ => own(self, instruction),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target) => self.backend.jump(self.blocks[target]),
            Exit::Branch { test: Operation::Integer(comparison), left, right, then, otherwise } => {
                let fails = self.test(Operation::Integer(opposite(comparison)), left, right);
                self.backend.branch(fails, self.blocks[otherwise], self.blocks[then]);
            }
            Exit::Branch { test, left, right, then, otherwise } => {
                let holds = self.test(test, left, right);
                self.backend.branch(holds, self.blocks[then], self.blocks[otherwise]);
            }
            Exit::Return(value) => {
                let value = self.word(value);
                if self.frame_layout().is_some() { self.return_to_frame(value) } else { self.backend.give(value) }
            }
            Exit::Retry { site, object, start } => {
                self.runtime(Routine::Retry, site, &[object]);
                match self.unit.engine {
                    Engine::Threads { .. } => self.backend.jump(self.blocks[start]),
                    Engine::Steps(_) => self.stop(),
                }
            }
            Exit::Fail { fault, site, values } => self.fail(fault, site, values),
        }
    }

    pub fn constant(&mut self, value: Word) -> B::Value {
        self.backend.constant(value)
    }

    fn variable(&self, register: Register) -> B::Variable {
        self.registers[register].expect("every register that the function names has one")
    }

    /// As an integer or a real, whichever it is kept as.
    pub fn value(&mut self, operand: Operand) -> B::Value {
        match operand {
            Operand::Register(register) => self.backend.get(self.variable(register)),
            Operand::Constant(value) => self.constant(value),
        }
    }

    pub fn word(&mut self, operand: Operand) -> B::Value {
        let value = self.value(operand);
        self.backend.cast(value, false)
    }

    pub fn real(&mut self, operand: Operand) -> B::Value {
        if let Operand::Constant(bits) = operand {
            return self.backend.real_constant(f64::from_bits(bits as u64));
        }
        let value = self.value(operand);
        self.backend.cast(value, true)
    }

    pub fn set(&mut self, register: Register, value: B::Value) {
        let value = self.backend.cast(value, self.function.registers[register].real);
        self.backend.set(self.variable(register), value);
    }

    pub fn with(&mut self, operation: Binary, value: B::Value, constant: Word) -> B::Value {
        let constant = self.constant(constant);
        self.backend.binary(operation, value, constant)
    }

    pub fn compare_with(&mut self, operator: Operator, value: B::Value, constant: Word) -> B::Value {
        let constant = self.constant(constant);
        self.backend.compare(Comparison::Signed(operator), value, constant)
    }

    pub fn field(&mut self, offset: usize) -> B::Value {
        self.backend.load(Width::Word, self.context, offset)
    }

    pub fn set_field(&mut self, offset: usize, value: B::Value) {
        self.backend.store(false, value, self.context, offset);
    }

    /// The machine address of a place.
    pub fn pointer(&mut self, place: Place) -> B::Value {
        let base = match (place.base, self.unit.engine) {
            (Base::Globals, _) => self.memory,
            (Base::Slot(slot), _) => self.slot_pointer(slot),
            (Base::Register(register), Engine::Threads { .. }) => self.word(register.into()),
            (Base::Register(register), Engine::Steps(_)) => {
                let offset = self.word(register.into());
                self.backend.binary(Binary::Add, self.memory, offset)
            }
        };
        let indexed = place.index.map_or(base, |index| {
            let index = self.word(index.into());
            self.backend.binary(Binary::Add, base, index)
        });
        self.with(Binary::Add, indexed, place.offset)
    }

    /// What a reference to a place holds.
    pub fn address(&mut self, place: Place) -> B::Value {
        let pointer = self.pointer(place);
        if let Engine::Steps(_) = self.unit.engine {
            self.backend.binary(Binary::Subtract, pointer, self.memory)
        } else {
            pointer
        }
    }

    pub fn slot_pointer(&mut self, slot: usize) -> B::Value {
        if let Some(frame) = self.frame_layout() {
            return self.with(Binary::Add, self.frame, frame.slots[slot]);
        }
        if self.function.is_entry && slot == 0 {
            return self.frame;
        }
        self.backend.slot(slot, self.function.slots[slot].bytes)
    }

    pub fn zero(&mut self, pointer: B::Value, bytes: Word) {
        if bytes > UNROLLED_BYTES {
            return self.backend.zero(pointer, bytes);
        }
        let zero = self.constant(0);
        (0..bytes as usize).step_by(8).for_each(|offset| self.backend.store(false, zero, pointer, offset));
    }

    /// A load that the back end may merge with others.
    pub fn load(&mut self, access: Access, real: bool) -> B::Value {
        let (pointer, whole) = (self.pointer(access.place), if real { Width::Real } else { Width::Word });
        self.backend.load(if access.byte { Width::Byte } else { whole }, pointer, 0)
    }

    pub fn load_shared(&mut self, access: Access) -> B::Value {
        let pointer = self.pointer(access.place);
        self.backend.load_shared(if access.byte { Width::Byte } else { Width::Word }, pointer)
    }

    pub fn store(&mut self, access: Access, value: Operand) {
        let (pointer, value) = (self.pointer(access.place), self.value(value));
        self.backend.store(access.byte, value, pointer, 0);
    }

    fn call_with(&mut self, callee: Callee, values: &[B::Value], arguments: &[Operand]) -> B::Value {
        let mut all = [&[self.context], values].concat();
        all.extend(arguments.iter().map(|&argument| self.word(argument)));
        self.backend.call(callee, &all)
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> B::Value {
        self.call_with(Callee::Function(function), &[], arguments)
    }

    pub fn runtime(&mut self, routine: Routine, site: SiteId, arguments: &[Operand]) -> B::Value {
        self.runtime_with(routine, site, &[], arguments)
    }

    pub fn runtime_with(
        &mut self,
        routine: Routine,
        site: SiteId,
        values: &[B::Value],
        arguments: &[Operand],
    ) -> B::Value {
        debug_assert_eq!(routine.arity(), values.len() + arguments.len());
        let site = self.constant(site.into());
        self.call_with(Callee::Routine(routine), &[&[site], values].concat(), arguments)
    }

    pub fn rare_runtime(
        &mut self,
        routine: Routine,
        site: SiteId,
        values: &[B::Value],
        arguments: &[Operand],
    ) -> B::Value {
        // The step engine takes these ways at every turn of a spin, and its loops keep little in registers anyway.
        if let Engine::Steps(_) = self.unit.engine {
            return self.runtime_with(routine, site, values, arguments);
        }
        let site = self.constant(site.into());
        self.call_with(Callee::RareRoutine(routine), &[&[site], values].concat(), arguments)
    }

    /// Runs `rare` out of line if `condition` is not 0. It must end its block, and is given the one to rejoin.
    pub fn aside(&mut self, condition: B::Value, rare: impl FnOnce(&mut Self, B::Block)) {
        let (aside, onwards) = (self.backend.new_block(), self.backend.new_block());
        self.backend.branch(condition, aside, onwards);
        self.backend.switch_to(aside);
        self.backend.mark_cold();
        rare(self, onwards);
        self.backend.switch_to(onwards);
    }

    pub fn rarely(&mut self, condition: B::Value, rare: impl FnOnce(&mut Self)) {
        self.aside(condition, |this, onwards| {
            rare(this);
            this.backend.jump(onwards);
        });
    }

    pub fn fail_if(&mut self, condition: B::Value, fault: FaultKind, site: SiteId, values: [Operand; 3]) {
        self.aside(condition, |this, _| this.fail(fault, site, values));
    }

    fn fail(&mut self, fault: FaultKind, site: SiteId, values: [Operand; 3]) {
        let values = values.map(|value| self.word(value));
        self.fail_with(fault, site, values);
    }

    pub fn fail_with(&mut self, fault: FaultKind, site: SiteId, [first, second, third]: [B::Value; 3]) {
        self.backend.mark_cold();
        let kind = self.constant(fault as Word);
        self.runtime_with(Routine::Fail, site, &[kind, first, second, third], &[]);
        match self.unit.engine {
            // The runtime leaves the process's stack for good.
            Engine::Threads { .. } => self.backend.trap(),
            Engine::Steps(_) => self.stop(),
        }
    }

    /// Counts a turn or a call, in code that must come to an end even if the program does not.
    pub fn burn_fuel(&mut self) {
        if matches!(self.unit.engine, Engine::Threads { yields: false }) {
            return;
        }
        let fuel = self.field(offset_of!(Context, fuel));
        let left = self.with(Binary::Add, fuel, -1);
        self.set_field(offset_of!(Context, fuel), left);
        let is_out = self.compare_with(Operator::Less, left, 0);
        self.rarely(is_out, |this| {
            this.rare_runtime(Routine::Refuel, 0, &[], &[]);
            if let Engine::Steps(_) = this.unit.engine {
                this.stop_if_stopped();
            }
        });
    }
}
