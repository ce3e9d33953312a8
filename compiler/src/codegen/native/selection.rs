//! Cranelift's instructions for what the translator asks.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::routines::Context;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{
    Block, FuncRef, InstBuilder, JumpTableData, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, TrapCode, Value,
};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::{Symbols, detours};
use crate::codegen::backend::{Backend, Binary, Callee, Comparison, Width};
use crate::ir::{Operator, SlotId};

pub struct Cranelift<'a> {
    pub module: &'a mut dyn Module,
    pub builder: FunctionBuilder<'a>,
    symbols: &'a Symbols,
    slots: FxHashMap<SlotId, StackSlot>,
    imported: FxHashMap<FuncId, FuncRef>,
}

impl<'a> Cranelift<'a> {
    pub(super) fn new(module: &'a mut dyn Module, symbols: &'a Symbols, builder: FunctionBuilder<'a>) -> Self {
        Cranelift { module, builder, symbols, slots: FxHashMap::default(), imported: FxHashMap::default() }
    }

    pub fn finish(mut self) {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.module.target_config());
    }
}

impl Backend for Cranelift<'_> {
    type Value = Value;
    type Variable = Variable;
    type Block = Block;

    fn parameters(&mut self) -> Vec<Value> {
        let start = self.builder.create_block();
        self.builder.append_block_params_for_function_params(start);
        self.builder.switch_to_block(start);
        self.builder.block_params(start).to_vec()
    }

    fn variable(&mut self, is_real: bool) -> Variable {
        self.builder.declare_var(if is_real { F64 } else { I64 })
    }

    fn get(&mut self, variable: Variable) -> Value {
        self.builder.use_var(variable)
    }

    fn set(&mut self, variable: Variable, value: Value) {
        self.builder.def_var(variable, value);
    }

    fn new_block(&mut self) -> Block {
        self.builder.create_block()
    }

    fn switch_to(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    fn mark_cold(&mut self) {
        self.builder.current_block().into_iter().for_each(|block| self.builder.set_cold_block(block));
    }

    fn jump(&mut self, target: Block) {
        self.builder.ins().jump(target, &[]);
    }

    fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
    }

    fn branch_by(&mut self, position: Value, targets: &[Block]) {
        let position = self.builder.ins().ireduce(I32, position);
        let calls = Vec::from_iter(targets.iter().map(|&block| self.builder.func.dfg.block_call(block, &[])));
        let otherwise = self.builder.func.dfg.block_call(targets[0], &[]);
        let table = self.builder.create_jump_table(JumpTableData::new(otherwise, &calls));
        self.builder.ins().br_table(position, table);
    }

    fn give(&mut self, result: Value) {
        self.builder.ins().return_(&[result]);
    }

    fn trap(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    fn call(&mut self, callee: Callee, arguments: &[Value]) -> Value {
        let id = match callee {
            Callee::Function(function) => self.symbols.functions[function],
            Callee::Routine(routine) => self.symbols.routines[routine as usize],
            Callee::RareRoutine(routine) => detours::declare(self.module, routine),
        };
        let own = *self.imported.entry(id).or_insert_with(|| self.module.declare_func_in_func(id, self.builder.func));
        let call = self.builder.ins().call(own, arguments);
        match callee {
            Callee::RareRoutine(_) => self.load(Width::Word, arguments[0], detours::RESULT),
            Callee::Function(_) | Callee::Routine(_) => self.builder.inst_results(call)[0],
        }
    }

    fn constant(&mut self, value: Word) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    fn real_constant(&mut self, value: f64) -> Value {
        self.builder.ins().f64const(value)
    }

    fn cast(&mut self, value: Value, to_real: bool) -> Value {
        let ty = if to_real { F64 } else { I64 };
        if self.builder.func.dfg.value_type(value) == ty {
            return value;
        }
        self.builder.ins().bitcast(ty, MemFlagsData::new(), value)
    }

    fn convert_to_real(&mut self, value: Value) -> Value {
        self.builder.ins().fcvt_from_sint(F64, value)
    }

    fn binary(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        let next = self.builder.ins();
        match operation {
            Binary::Add => next.iadd(left, right),
            Binary::Subtract => next.isub(left, right),
            Binary::Multiply => next.imul(left, right),
            Binary::Divide => next.sdiv(left, right),
            Binary::Remainder => next.srem(left, right),
            Binary::DivideUnsigned => next.udiv(left, right),
            Binary::RemainderUnsigned => next.urem(left, right),
            Binary::And => next.band(left, right),
            Binary::Or => next.bor(left, right),
            Binary::Xor => next.bxor(left, right),
        }
    }

    fn overflowing(&mut self, operator: Operator, left: Value, right: Value) -> (Value, Value) {
        match operator {
            Operator::Add => self.builder.ins().sadd_overflow(left, right),
            Operator::Subtract => self.builder.ins().ssub_overflow(left, right),
            _ => self.builder.ins().smul_overflow(left, right),
        }
    }

    fn real_binary(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        match operator {
            Operator::Add => self.builder.ins().fadd(left, right),
            Operator::Subtract => self.builder.ins().fsub(left, right),
            Operator::Multiply => self.builder.ins().fmul(left, right),
            _ => self.builder.ins().fdiv(left, right),
        }
    }

    fn absolute(&mut self, value: Value) -> Value {
        self.builder.ins().iabs(value)
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let codes = |operator: Operator| match operator {
            Operator::Equal => (IntCC::Equal, FloatCC::Equal),
            Operator::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Operator::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Operator::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Operator::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            _ => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        };
        match comparison {
            Comparison::Signed(operator) => self.builder.ins().icmp(codes(operator).0, left, right),
            Comparison::Real(operator) => self.builder.ins().fcmp(codes(operator).1, left, right),
            Comparison::UnsignedGreater => self.builder.ins().icmp(IntCC::UnsignedGreaterThan, left, right),
        }
    }

    fn widen(&mut self, truth: Value) -> Value {
        self.builder.ins().uextend(I64, truth)
    }

    fn select(&mut self, truth: Value, then: Value, otherwise: Value) -> Value {
        self.builder.ins().select(truth, then, otherwise)
    }

    fn load(&mut self, width: Width, pointer: Value, offset: usize) -> Value {
        match width {
            Width::Byte => self.builder.ins().uload8(I64, MemFlagsData::trusted(), pointer, offset as i32),
            Width::Word => self.builder.ins().load(I64, MemFlagsData::trusted(), pointer, offset as i32),
            Width::Real => self.builder.ins().load(F64, MemFlagsData::trusted(), pointer, offset as i32),
        }
    }

    fn load_shared(&mut self, width: Width, pointer: Value) -> Value {
        let is_byte = width == Width::Byte;
        let value = self.builder.ins().atomic_load(if is_byte { I8 } else { I64 }, MemFlagsData::trusted(), pointer);
        if is_byte { self.widen(value) } else { value }
    }

    fn store(&mut self, is_byte: bool, value: Value, pointer: Value, offset: usize) {
        match is_byte {
            true => self.builder.ins().istore8(MemFlagsData::trusted(), value, pointer, offset as i32),
            false => self.builder.ins().store(MemFlagsData::trusted(), value, pointer, offset as i32),
        };
    }

    fn zero(&mut self, pointer: Value, bytes: Word) {
        let (zero, bytes) = (self.builder.ins().iconst(I8, 0), self.constant(bytes));
        self.builder.call_memset(self.module.target_config(), pointer, zero, bytes);
    }

    fn slot(&mut self, slot: SlotId, bytes: Word) -> Value {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes as u32, 3);
        let slot = *self.slots.entry(slot).or_insert_with(|| self.builder.create_sized_stack_slot(data));
        self.builder.ins().stack_addr(I64, slot, 0)
    }

    fn stack_pointer(&mut self) -> Value {
        self.builder.ins().get_stack_pointer(I64)
    }

    fn stack_limit(&mut self, context: Value) -> Value {
        self.load(Width::Word, context, offset_of!(Context, stack_limit))
    }
}
