//! Sizes far above real use, past which the answer is an error instead of a long wait or a full stack.

pub const SOURCE_BYTES: usize = 4 << 20;
/// Statements, brackets, types or routines inside one another.
pub const NESTING: usize = 200;
/// Operators in one expression.
pub const OPERATORS: usize = 2000;
/// Diagnostics shown.
pub const DIAGNOSTICS: usize = 50;
