//! What the translator asks of a back end: instruction selection, and nothing else.

use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;

use crate::ir::{FunctionId, Operator, SlotId};

/// On two words, wrapping around.
#[derive(Clone, Copy)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    DivideUnsigned,
    RemainderUnsigned,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub enum Comparison {
    Signed(Operator),
    Real(Operator),
    UnsignedGreater,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Byte,
    Word,
    Real,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Function(FunctionId),
    Routine(Routine),
    /// One that a hot loop calls once in thousands of turns.
    RareRoutine(Routine),
}

/// Builds one function, from its first block on. Each block ends in one jump, branch, return or trap.
pub trait Backend {
    /// A word, a real, or the truth of a comparison. Pointers are words.
    type Value: Copy;
    type Variable: Copy;
    type Block: Copy;

    fn parameters(&mut self) -> Vec<Self::Value>;
    /// It starts as 0.
    fn variable(&mut self, is_real: bool) -> Self::Variable;
    fn get(&mut self, variable: Self::Variable) -> Self::Value;
    fn set(&mut self, variable: Self::Variable, value: Self::Value);
    /// Only the values that were made before the first of these calls are used after one.
    fn forget_values(&mut self) {}

    fn new_block(&mut self) -> Self::Block;
    fn switch_to(&mut self, block: Self::Block);
    fn mark_cold(&mut self) {}
    fn jump(&mut self, target: Self::Block);
    /// The second target is the one to fall through to.
    fn branch(&mut self, condition: Self::Value, then: Self::Block, otherwise: Self::Block);
    /// The targets are yet to be switched to.
    fn branch_by(&mut self, position: Self::Value, targets: &[Self::Block]);
    fn give(&mut self, result: Self::Value);
    fn trap(&mut self);
    /// The first argument is the context.
    fn call(&mut self, callee: Callee, arguments: &[Self::Value]) -> Self::Value;

    fn constant(&mut self, value: Word) -> Self::Value;
    fn real_constant(&mut self, value: f64) -> Self::Value;
    /// The same bits.
    fn cast(&mut self, value: Self::Value, to_real: bool) -> Self::Value;
    fn convert_to_real(&mut self, value: Self::Value) -> Self::Value;
    fn binary(&mut self, operation: Binary, left: Self::Value, right: Self::Value) -> Self::Value;
    /// A sum, a difference or a product, and whether it has wrapped around.
    fn overflowing(&mut self, operator: Operator, left: Self::Value, right: Self::Value) -> (Self::Value, Self::Value);
    fn real_binary(&mut self, operator: Operator, left: Self::Value, right: Self::Value) -> Self::Value;
    fn absolute(&mut self, value: Self::Value) -> Self::Value;
    fn compare(&mut self, comparison: Comparison, left: Self::Value, right: Self::Value) -> Self::Value;
    /// A truth as a word.
    fn widen(&mut self, truth: Self::Value) -> Self::Value;
    fn select(&mut self, truth: Self::Value, then: Self::Value, otherwise: Self::Value) -> Self::Value;

    fn load(&mut self, width: Width, pointer: Self::Value, offset: usize) -> Self::Value;
    /// One that sees the stores of other threads.
    fn load_shared(&mut self, width: Width, pointer: Self::Value) -> Self::Value {
        self.load(width, pointer, 0)
    }
    fn store(&mut self, is_byte: bool, value: Self::Value, pointer: Self::Value, offset: usize);
    fn zero(&mut self, pointer: Self::Value, bytes: Word);
    /// A pointer to a slot on the stack.
    fn slot(&mut self, slot: SlotId, bytes: Word) -> Self::Value;
    fn stack_pointer(&mut self) -> Self::Value;
    fn stack_limit(&mut self, context: Self::Value) -> Self::Value;
}
