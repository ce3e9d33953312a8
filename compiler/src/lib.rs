//! Compiles the pseudo-Pascal of concurrency courses to native code, exposes its races and verifies it.
//!
//! [`pipeline`] strings the passes together, and does no I/O. `commands` is the command line around it.
//!
//! Without the feature `native` it compiles to WebAssembly, and has only the step engine.

// What only the other commands use then has no caller.
#![cfg_attr(not(feature = "native"), allow(dead_code, unused_imports))]

pub mod analyse;
mod asked;
mod caveats;
pub mod check;
mod clients;
pub mod codegen;
pub mod commands;
pub mod hir;
pub mod ir;
pub mod lower;
pub mod optimise;
pub mod pipeline;
mod prove;
pub mod report;
mod sheets;
mod sizes;
pub mod source;
mod translation;
mod verdict;
pub mod verdicts;

#[cfg(feature = "native")]
mod cheating;
#[cfg(feature = "native")]
pub mod lsp;
