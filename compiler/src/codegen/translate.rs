//! Translates one function. What the two engines do differently is in `threads` and `steps`.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::{Context, Routine};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    self as clif, FuncRef, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, TrapCode, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::{Engine, Unit};
use crate::ir::{
    Access, Base, BlockId, Exit, Function, FunctionId, Instruction, Operand, Operation, Place, Register, opposite,
};

/// Up to this many bytes are zeroed by single stores.
const UNROLLED_BYTES: Word = 128;

pub struct Translator<'a> {
    pub(super) unit: &'a Unit<'a>,
    pub id: FunctionId,
    pub function: &'a Function,
    pub module: &'a mut dyn Module,
    pub builder: FunctionBuilder<'a>,
    /// The pointer to the process's [`Context`].
    pub context: Value,
    /// The pointer to the globals.
    pub memory: Value,
    /// The second native parameter: an entry's arguments on threads, or the frame of a function that can be resumed.
    pub frame: Value,
    pub blocks: Vec<clif::Block>,
    /// The block and the position of the instruction in hand.
    pub at: (BlockId, usize),
    /// Where each point of a function that can be resumed goes on.
    pub resumptions: Vec<clif::Block>,
    /// Counts the turns of loops that may be waiting, on threads.
    pub turns: Variable,
    registers: Vec<Option<Variable>>,
    slots: Vec<Option<clif::StackSlot>>,
    imported: FxHashMap<FuncId, FuncRef>,
}

pub(super) fn translate(
    unit: &Unit,
    id: FunctionId,
    module: &mut dyn Module,
    out: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    let (function, mut builder) = (&unit.program.functions[id], FunctionBuilder::new(out, scratch));
    let start = builder.create_block();
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    let given = builder.block_params(start).to_vec();
    let memory = builder.ins().load(I64, MemFlagsData::trusted(), given[0], offset_of!(Context, memory) as i32);
    let mut translator = Translator {
        unit,
        id,
        function,
        module,
        context: given[0],
        memory,
        frame: given[given.len().min(2) - 1],
        blocks: function.blocks.iter().map(|_| builder.create_block()).collect(),
        at: (0, 0),
        resumptions: Vec::new(),
        turns: builder.declare_var(I64),
        registers: super::variables::assign(function, &mut builder),
        slots: vec![None; function.slots.len()],
        imported: FxHashMap::default(),
        builder,
    };
    match translator.frame_layout() {
        Some(frame) => translator.dispatch(frame),
        None => translator.begin_ordinary(&given[1..]),
    }
    translator.builder.ins().jump(translator.blocks[0], &[]);
    for (id, block) in function.blocks.iter().enumerate() {
        translator.builder.switch_to_block(translator.blocks[id]);
        for (position, instruction) in block.instructions.iter().enumerate() {
            translator.at = (id, position);
            translator.instruction(instruction);
        }
        translator.exit(&block.exit);
    }
    translator.builder.seal_all_blocks();
    translator.builder.finalize(translator.module.target_config());
}

impl Translator<'_> {
    fn begin_ordinary(&mut self, given: &[Value]) {
        self.function.parameters.iter().zip(given).for_each(|(&parameter, &value)| self.set(parameter, value));
        if self.unit.summary.recursive[self.id] {
            let (pointer, limit) =
                (self.builder.ins().get_stack_pointer(I64), self.field(offset_of!(Context, stack_limit)));
            let is_full = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.fail_if(is_full, FaultKind::Recursion, self.function.site, [Operand::Constant(0); 3]);
            self.burn_fuel();
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        match (instruction, self.unit.engine) {
            (&Instruction::Copy { to, from }, _) => {
                let value = self.value(from);
                self.set(to, value);
            }
            (&Instruction::Compute { to, operation, left, right, overflow }, _) => {
                let value = self.compute(operation, left, right, overflow);
                self.set(to, value);
            }
            (&Instruction::Check { value, low, high, fault, site }, _) => {
                let word = self.word(value);
                let offset = self.builder.ins().iadd_imm_s(word, low.wrapping_neg());
                let outside = if low > high {
                    self.builder.ins().iconst(I8, 1)
                } else {
                    self.compare_with(IntCC::UnsignedGreaterThan, offset, high.wrapping_sub(low))
                };
                self.fail_if(outside, fault, site, [value, Operand::Constant(0), Operand::Constant(0)]);
            }
            (&Instruction::Address { to, place }, _) => {
                let address = self.address(place);
                self.set(to, address);
            }
            (&Instruction::Zero { place, bytes }, _) => {
                let pointer = self.pointer(place);
                self.zero(pointer, bytes);
            }
            (Instruction::Look(look), _) => self.look(look),
            (&Instruction::LookAway { site, countdown }, _) => self.look_away(site, countdown),
            (&Instruction::Announce { access, value }, _) => self.announce(access, value),
            (_, Engine::Threads { yields }) => self.on_threads(instruction, yields),
            (_, Engine::Steps(plan)) => self.in_steps(instruction, plan),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target) => _ = self.builder.ins().jump(self.blocks[target], &[]),
            // Cranelift falls through to a branch's second target.
            Exit::Branch { test: Operation::Integer(comparison), left, right, then, otherwise } => {
                let fails = self.test(Operation::Integer(opposite(comparison)), left, right);
                self.builder.ins().brif(fails, self.blocks[otherwise], &[], self.blocks[then], &[]);
            }
            Exit::Branch { test, left, right, then, otherwise } => {
                let holds = self.test(test, left, right);
                self.builder.ins().brif(holds, self.blocks[then], &[], self.blocks[otherwise], &[]);
            }
            Exit::Return(value) => {
                let value = self.word(value);
                if self.frame_layout().is_some() {
                    self.return_to_frame(value)
                } else {
                    _ = self.builder.ins().return_(&[value])
                }
            }
            Exit::Retry { site, object, start } => {
                self.runtime(Routine::Retry, site, &[object]);
                match self.unit.engine {
                    Engine::Threads { .. } => _ = self.builder.ins().jump(self.blocks[start], &[]),
                    Engine::Steps(_) => self.stop(),
                }
            }
            Exit::Fail { fault, site, values } => self.fail(fault, site, values),
        }
    }

    pub fn constant(&mut self, value: Word) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    fn variable(&self, register: Register) -> Variable {
        self.registers[register].expect("every register that the function names has one")
    }

    /// As an integer or a real, whichever it is kept as.
    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.builder.use_var(self.variable(register)),
            Operand::Constant(value) => self.constant(value),
        }
    }

    fn cast(&mut self, value: Value, ty: clif::Type) -> Value {
        if self.builder.func.dfg.value_type(value) == ty {
            value
        } else {
            self.builder.ins().bitcast(ty, MemFlagsData::new(), value)
        }
    }

    pub fn word(&mut self, operand: Operand) -> Value {
        let value = self.value(operand);
        self.cast(value, I64)
    }

    pub fn real(&mut self, operand: Operand) -> Value {
        if let Operand::Constant(bits) = operand {
            return self.builder.ins().f64const(f64::from_bits(bits as u64));
        }
        let value = self.value(operand);
        self.cast(value, F64)
    }

    pub fn set(&mut self, register: Register, value: Value) {
        let value = self.cast(value, if self.function.registers[register].real { F64 } else { I64 });
        self.builder.def_var(self.variable(register), value);
    }

    pub fn compare_with(&mut self, condition: IntCC, value: Value, constant: Word) -> Value {
        let constant = self.constant(constant);
        self.builder.ins().icmp(condition, value, constant)
    }

    pub fn field(&mut self, offset: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), self.context, offset as i32)
    }

    pub fn set_field(&mut self, offset: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, self.context, offset as i32);
    }

    /// The machine address of a place.
    pub fn pointer(&mut self, place: Place) -> Value {
        let base = match (place.base, self.unit.engine) {
            (Base::Globals, _) => self.memory,
            (Base::Slot(slot), _) => self.slot_pointer(slot),
            (Base::Register(register), Engine::Threads { .. }) => self.word(register.into()),
            (Base::Register(register), Engine::Steps(_)) => {
                let offset = self.word(register.into());
                self.builder.ins().iadd(self.memory, offset)
            }
        };
        let indexed = place.index.map_or(base, |index| {
            let index = self.word(index.into());
            self.builder.ins().iadd(base, index)
        });
        self.builder.ins().iadd_imm_s(indexed, place.offset)
    }

    /// What a reference to a place holds.
    pub fn address(&mut self, place: Place) -> Value {
        let pointer = self.pointer(place);
        if let Engine::Steps(_) = self.unit.engine { self.builder.ins().isub(pointer, self.memory) } else { pointer }
    }

    pub fn slot_pointer(&mut self, slot: usize) -> Value {
        if let Some(frame) = self.frame_layout() {
            return self.builder.ins().iadd_imm_s(self.frame, frame.slots[slot]);
        }
        if self.function.is_entry && slot == 0 {
            return self.frame;
        }
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, self.function.slots[slot].bytes as u32, 3);
        let slot = *self.slots[slot].get_or_insert_with(|| self.builder.create_sized_stack_slot(data));
        self.builder.ins().stack_addr(I64, slot, 0)
    }

    pub fn zero(&mut self, pointer: Value, bytes: Word) {
        if bytes > UNROLLED_BYTES {
            let (zero, bytes) = (self.builder.ins().iconst(I8, 0), self.constant(bytes));
            return self.builder.call_memset(self.module.target_config(), pointer, zero, bytes);
        }
        let zero = self.constant(0);
        (0..bytes as i32)
            .step_by(8)
            .for_each(|offset| _ = self.builder.ins().store(MemFlagsData::trusted(), zero, pointer, offset));
    }

    /// A load that Cranelift may merge with others.
    pub fn load(&mut self, access: Access, real: bool) -> Value {
        let pointer = self.pointer(access.place);
        match access.byte {
            true => self.builder.ins().uload8(I64, MemFlagsData::trusted(), pointer, 0),
            false => self.builder.ins().load(if real { F64 } else { I64 }, MemFlagsData::trusted(), pointer, 0),
        }
    }

    pub fn store(&mut self, access: Access, value: Operand, flags: MemFlagsData) {
        let (pointer, value) = (self.pointer(access.place), self.value(value));
        if access.byte {
            self.builder.ins().istore8(flags, value, pointer, 0)
        } else {
            self.builder.ins().store(flags, value, pointer, 0)
        };
    }

    pub fn import(&mut self, callee: FuncId) -> FuncRef {
        *self.imported.entry(callee).or_insert_with(|| self.module.declare_func_in_func(callee, self.builder.func))
    }

    fn call_native(&mut self, callee: FuncId, first: &[Value], arguments: &[Operand]) -> Value {
        let callee = self.import(callee);
        let values: Vec<Value> =
            first.iter().copied().chain(arguments.iter().map(|&argument| self.word(argument))).collect();
        let call = self.builder.ins().call(callee, &values);
        self.builder.inst_results(call)[0]
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Operand]) -> Value {
        self.call_native(self.unit.functions[function], &[self.context], arguments)
    }

    pub fn runtime(&mut self, routine: Routine, site: SiteId, arguments: &[Operand]) -> Value {
        self.runtime_with(routine, site, &[], arguments)
    }

    pub fn runtime_with(&mut self, routine: Routine, site: SiteId, values: &[Value], arguments: &[Operand]) -> Value {
        debug_assert_eq!(routine.arity(), values.len() + arguments.len());
        let first: Vec<Value> =
            [self.context, self.constant(site.into())].into_iter().chain(values.iter().copied()).collect();
        self.call_native(self.unit.routines[routine as usize], &first, arguments)
    }

    /// Runs `rare` out of line if `condition` is not 0. It must end its block, and is given the one to rejoin.
    pub fn aside(&mut self, condition: Value, rare: impl FnOnce(&mut Self, clif::Block)) {
        let (aside, onwards) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, aside, &[], onwards, &[]);
        self.builder.set_cold_block(aside);
        self.builder.switch_to_block(aside);
        rare(self, onwards);
        self.builder.switch_to_block(onwards);
    }

    pub fn rarely(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        self.aside(condition, |this, onwards| {
            rare(this);
            this.builder.ins().jump(onwards, &[]);
        });
    }

    pub fn fail_if(&mut self, condition: Value, fault: FaultKind, site: SiteId, values: [Operand; 3]) {
        self.aside(condition, |this, _| this.fail(fault, site, values));
    }

    fn fail(&mut self, fault: FaultKind, site: SiteId, values: [Operand; 3]) {
        let values = values.map(|value| self.word(value));
        self.fail_with(fault, site, values);
    }

    pub fn fail_with(&mut self, fault: FaultKind, site: SiteId, [first, second, third]: [Value; 3]) {
        self.builder.current_block().into_iter().for_each(|block| self.builder.set_cold_block(block));
        let kind = self.constant(fault as Word);
        self.runtime_with(Routine::Fail, site, &[kind, first, second, third], &[]);
        match self.unit.engine {
            // The runtime leaves the process's stack for good.
            Engine::Threads { .. } => _ = self.builder.ins().trap(TrapCode::unwrap_user(1)),
            Engine::Steps(_) => self.stop(),
        }
    }

    /// Counts a turn or a call, in code that must come to an end even if the program does not.
    pub fn burn_fuel(&mut self) {
        if matches!(self.unit.engine, Engine::Threads { yields: false }) {
            return;
        }
        let fuel = self.field(offset_of!(Context, fuel));
        let left = self.builder.ins().iadd_imm_s(fuel, -1);
        self.set_field(offset_of!(Context, fuel), left);
        let is_out = self.compare_with(IntCC::SignedLessThan, left, 0);
        self.rarely(is_out, |this| {
            this.rare_runtime(Routine::Refuel, 0, &[], &[]);
            if let Engine::Steps(_) = this.unit.engine {
                this.stop_if_stopped();
            }
        });
    }
}
