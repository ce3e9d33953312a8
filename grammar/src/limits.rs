//! Sizes far above real use, past which the answer is an error instead of a long wait or a full stack.

pub const SOURCE_BYTES: usize = 4 << 20;
/// Statements, brackets, types or routines inside one another.
pub const NESTING: usize = 200;
/// Operators in one expression.
pub const OPERATORS: usize = 2000;
/// Diagnostics shown.
pub const DIAGNOSTICS: usize = 50;
/// Mistakes that are repaired in one file.
pub(crate) const REPAIRS: usize = 10;
/// Tokens read in all the trials of repairs for one file.
pub(crate) const REPAIR_TOKENS: usize = 2_000_000;
/// Headers, still without a closer, that a closer or an `else` looks through for its own.
pub(crate) const OPEN_HEADERS: usize = 1000;
/// How many times over a file is scanned to tell its braces apart.
pub(crate) const BRACE_SCANS: usize = 16;
/// Different words of one file that have lost a ligature.
pub(crate) const DAMAGED_WORDS: usize = 1000;
