//! What compiled programs call. Knows no syntax.
//!
//! [`rules`] states who blocks and who wakes. [`threads`] runs those rules on OS threads, and `steps` runs them
//! one step at a time. [`routines`] is the border between either engine and generated code.
//! Only [`system`] knows which operating system this is.

pub mod failure;
mod fault;
pub mod input;
pub mod internal;
#[cfg(any(feature = "steps", feature = "threads"))]
mod limits;
pub mod manifest;
pub mod memory;
pub mod output;
pub mod random;
pub mod routines;
pub mod rules;
#[cfg(feature = "steps")]
pub mod steps;
pub mod system;
#[cfg(feature = "steps")]
pub mod tally;
#[cfg(feature = "threads")]
pub mod threads;
pub mod types;
pub mod value;
pub mod waits;
pub mod wire;

#[cfg(any(feature = "steps", feature = "threads"))]
pub use limits::Limits;
pub use system::{interrupt, room};

/// Every scalar, address and argument of a runtime routine.
pub type Word = i64;

/// The most processes that may live at once.
pub const MAX_PROCESSES: usize = 10_000;
