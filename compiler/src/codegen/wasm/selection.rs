//! WebAssembly's instructions for what the translator asks. Every value gets a local, and the browser's compiler sorts
//! those out.

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use rustc_hash::FxHashMap;
use wasm_encoder::{BlockType, Function, InstructionSink, MemArg, ValType};

use super::layout::{Block, Exit, Layout};
use crate::codegen::backend::{Backend, Binary, Callee, Comparison, Width};
use crate::ir::{Operator, SlotId};

/// The module's only global.
const STACK_POINTER: u32 = 0;
/// About what a call takes of the browser's stack, beside its locals.
const CALL_BYTES: Word = 64;

#[derive(Clone, Copy)]
pub enum Value {
    Constant(Word),
    Word(u32),
    Real(u32),
}

pub struct Body {
    /// The parameters come first.
    locals: Vec<ValType>,
    parameters: usize,
    /// The locals for words and for reals, how many of them hold a value, and how many hold one for good.
    pools: [Vec<u32>; 2],
    used: [usize; 2],
    kept: Option<[usize; 2]>,
    blocks: Vec<Block>,
    /// In the order in which they were switched to. The last is in hand.
    order: Vec<usize>,
    /// Where each slot lies above the stack pointer.
    slots: FxHashMap<SlotId, Word>,
    /// Nothing if the function does not use the stack.
    stack_bytes: Option<Word>,
    stack_limit: Word,
}

impl Body {
    pub fn new(words: usize, has_frame: bool, stack_limit: Word) -> Self {
        let locals = [vec![ValType::I32], vec![if has_frame { ValType::I32 } else { ValType::I64 }; words]].concat();
        let (pools, used, kept, slots, stack_bytes) = Default::default();
        let (blocks, order) = (vec![Block::default()], vec![0]);
        Body { parameters: locals.len(), locals, pools, used, kept, blocks, order, slots, stack_bytes, stack_limit }
    }

    pub fn finish(mut self) -> Function {
        let (label, mut code, mut before_return) = (self.local(ValType::I32), Vec::new(), Vec::new());
        if let Some(slots) = self.stack_bytes {
            let bytes = slots + CALL_BYTES + 8 * self.locals.len() as Word;
            for (code, change) in [(&mut code, -bytes), (&mut before_return, bytes)] {
                InstructionSink::new(code)
                    .global_get(STACK_POINTER)
                    .i64_const(change)
                    .i64_add()
                    .global_set(STACK_POINTER);
            }
        }
        Layout { blocks: &self.blocks, order: &self.order, label, before_return: &before_return }.write(&mut code);
        let mut function = Function::new_with_locals_types(self.locals.split_off(self.parameters));
        function.raw(code);
        function
    }

    fn local(&mut self, ty: ValType) -> u32 {
        self.locals.push(ty);
        self.locals.len() as u32 - 1
    }

    fn block(&mut self) -> &mut Block {
        &mut self.blocks[self.order[self.order.len() - 1]]
    }

    /// Puts the values on the stack.
    fn with(&mut self, values: &[Value]) -> InstructionSink<'_> {
        let mut sink = InstructionSink::new(&mut self.block().code);
        for value in values {
            match *value {
                Value::Constant(word) => sink.i64_const(word),
                Value::Word(local) | Value::Real(local) => sink.local_get(local),
            };
        }
        sink
    }

    /// Takes the top of the stack.
    fn result(&mut self, is_real: bool) -> Value {
        let pool = usize::from(is_real);
        if self.used[pool] == self.pools[pool].len() {
            let local = self.local(if is_real { ValType::F64 } else { ValType::I64 });
            self.pools[pool].push(local);
        }
        let local = self.pools[pool][self.used[pool]];
        self.used[pool] += 1;
        self.with(&[]).local_set(local);
        if is_real { Value::Real(local) } else { Value::Word(local) }
    }

    fn truth(&mut self) -> Value {
        self.with(&[]).i64_extend_i32_u();
        self.result(false)
    }
}

fn at(offset: usize, is_byte: bool) -> MemArg {
    MemArg { offset: offset as u64, align: if is_byte { 0 } else { 3 }, target: Default::default(), ordering: None }
}

impl Backend for Body {
    type Value = Value;
    type Variable = u32;
    type Block = usize;

    fn parameters(&mut self) -> Vec<Value> {
        let count = self.parameters as u32;
        let widened = |local: u32| {
            if self.locals[local as usize] == ValType::I64 {
                return Value::Word(local);
            }
            self.with(&[]).local_get(local).i64_extend_i32_u();
            self.result(false)
        };
        (0..count).map(widened).collect()
    }

    fn variable(&mut self, is_real: bool) -> u32 {
        self.local(if is_real { ValType::F64 } else { ValType::I64 })
    }

    fn get(&mut self, variable: u32) -> Value {
        self.with(&[]).local_get(variable);
        self.result(self.locals[variable as usize] == ValType::F64)
    }

    fn set(&mut self, variable: u32, value: Value) {
        self.with(&[value]).local_set(variable);
    }

    fn forget_values(&mut self) {
        self.used = *self.kept.get_or_insert(self.used);
    }

    fn new_block(&mut self) -> usize {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    fn switch_to(&mut self, block: usize) {
        self.order.push(block);
    }

    fn jump(&mut self, target: usize) {
        self.block().exit = Exit::Jump(target);
    }

    fn branch(&mut self, condition: Value, then: usize, otherwise: usize) {
        self.with(&[condition]).i64_const(0).i64_ne();
        self.block().exit = Exit::Branch(then, otherwise);
    }

    fn branch_by(&mut self, position: Value, targets: &[usize]) {
        self.with(&[position]).i32_wrap_i64();
        self.block().exit = Exit::Table(targets.into());
    }

    fn give(&mut self, result: Value) {
        self.with(&[result]);
        self.block().exit = Exit::Return;
    }

    fn trap(&mut self) {
        self.block().exit = Exit::Trap;
    }

    fn call(&mut self, callee: Callee, arguments: &[Value]) -> Value {
        let number = match callee {
            Callee::Function(function) => Routine::ALL.len() + function,
            Callee::Routine(routine) | Callee::RareRoutine(routine) => routine as usize,
        };
        self.with(&arguments[..1]).i32_wrap_i64();
        self.with(&arguments[1..]).call(number as u32);
        self.result(false)
    }

    fn constant(&mut self, value: Word) -> Value {
        Value::Constant(value)
    }

    fn real_constant(&mut self, value: f64) -> Value {
        self.with(&[]).f64_const(value.into());
        self.result(true)
    }

    fn cast(&mut self, value: Value, to_real: bool) -> Value {
        match (value, to_real) {
            (Value::Real(_), false) => _ = self.with(&[value]).i64_reinterpret_f64(),
            (Value::Constant(_) | Value::Word(_), true) => _ = self.with(&[value]).f64_reinterpret_i64(),
            _ => return value,
        }
        self.result(to_real)
    }

    fn convert_to_real(&mut self, value: Value) -> Value {
        self.with(&[value]).f64_convert_i64_s();
        self.result(true)
    }

    fn binary(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        let mut next = self.with(&[left, right]);
        match operation {
            Binary::Add => next.i64_add(),
            Binary::Subtract => next.i64_sub(),
            Binary::Multiply => next.i64_mul(),
            Binary::Divide => next.i64_div_s(),
            Binary::Remainder => next.i64_rem_s(),
            Binary::DivideUnsigned => next.i64_div_u(),
            Binary::RemainderUnsigned => next.i64_rem_u(),
            Binary::And => next.i64_and(),
            Binary::Or => next.i64_or(),
            Binary::Xor => next.i64_xor(),
        };
        self.result(false)
    }

    fn overflowing(&mut self, operator: Operator, left: Value, right: Value) -> (Value, Value) {
        let operation = match operator {
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Subtract,
            _ => Binary::Multiply,
        };
        let result = self.binary(operation, left, right);
        if let Binary::Add | Binary::Subtract = operation {
            // A sum is below its left operand just if the right one is negative.
            let [lower, higher] = if operator == Operator::Add { [result, left] } else { [left, result] };
            self.with(&[lower, higher]).i64_lt_s();
            self.with(&[right]).i64_const(0).i64_lt_s().i32_ne();
        } else {
            // Dividing gives the right operand back, but may not be tried with 0 or -1.
            self.with(&[left]).i64_const(1).i64_add().i64_const(1).i64_gt_u().if_(BlockType::Result(ValType::I32));
            self.with(&[result, left]).i64_div_s();
            self.with(&[right]).i64_ne().else_();
            self.with(&[left]).i64_const(-1).i64_eq();
            self.with(&[right]).i64_const(Word::MIN).i64_eq().i32_and().end();
        }
        (result, self.truth())
    }

    fn real_binary(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let mut next = self.with(&[left, right]);
        match operator {
            Operator::Add => next.f64_add(),
            Operator::Subtract => next.f64_sub(),
            Operator::Multiply => next.f64_mul(),
            _ => next.f64_div(),
        };
        self.result(true)
    }

    fn absolute(&mut self, value: Value) -> Value {
        let opposite = self.binary(Binary::Subtract, Value::Constant(0), value);
        let is_negative = self.compare(Comparison::Signed(Operator::Less), value, Value::Constant(0));
        self.select(is_negative, opposite, value)
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let mut next = self.with(&[left, right]);
        match comparison {
            Comparison::Signed(Operator::Equal) => next.i64_eq(),
            Comparison::Signed(Operator::NotEqual) => next.i64_ne(),
            Comparison::Signed(Operator::Less) => next.i64_lt_s(),
            Comparison::Signed(Operator::LessEqual) => next.i64_le_s(),
            Comparison::Signed(Operator::Greater) => next.i64_gt_s(),
            Comparison::Signed(_) => next.i64_ge_s(),
            Comparison::Real(Operator::Equal) => next.f64_eq(),
            Comparison::Real(Operator::NotEqual) => next.f64_ne(),
            Comparison::Real(Operator::Less) => next.f64_lt(),
            Comparison::Real(Operator::LessEqual) => next.f64_le(),
            Comparison::Real(Operator::Greater) => next.f64_gt(),
            Comparison::Real(_) => next.f64_ge(),
            Comparison::UnsignedGreater => next.i64_gt_u(),
        };
        self.truth()
    }

    fn widen(&mut self, truth: Value) -> Value {
        truth
    }

    fn select(&mut self, truth: Value, then: Value, otherwise: Value) -> Value {
        self.with(&[then, otherwise, truth]).i32_wrap_i64().select();
        self.result(matches!(then, Value::Real(_)))
    }

    fn load(&mut self, width: Width, pointer: Value, offset: usize) -> Value {
        let mut next = self.with(&[pointer]);
        next.i32_wrap_i64();
        match width {
            Width::Byte => next.i64_load8_u(at(offset, true)),
            Width::Word => next.i64_load(at(offset, false)),
            Width::Real => next.f64_load(at(offset, false)),
        };
        self.result(width == Width::Real)
    }

    fn store(&mut self, is_byte: bool, value: Value, pointer: Value, offset: usize) {
        let value = self.cast(value, false);
        self.with(&[pointer]).i32_wrap_i64();
        let mut next = self.with(&[value]);
        match is_byte {
            true => next.i64_store8(at(offset, true)),
            false => next.i64_store(at(offset, false)),
        };
    }

    fn zero(&mut self, pointer: Value, bytes: Word) {
        self.with(&[pointer]).i32_wrap_i64().i32_const(0).i32_const(bytes as i32).memory_fill(0);
    }

    fn slot(&mut self, slot: SlotId, bytes: Word) -> Value {
        let taken = self.stack_bytes.get_or_insert(0);
        let offset = *self.slots.entry(slot).or_insert_with(|| std::mem::replace(taken, *taken + (bytes + 7) / 8 * 8));
        self.with(&[]).global_get(STACK_POINTER).i64_const(offset).i64_add();
        self.result(false)
    }

    fn stack_pointer(&mut self) -> Value {
        self.stack_bytes.get_or_insert(0);
        self.with(&[]).global_get(STACK_POINTER);
        self.result(false)
    }

    fn stack_limit(&mut self, _context: Value) -> Value {
        Value::Constant(self.stack_limit)
    }
}
