//! Compiles the pseudo-Pascal of concurrency courses to native code, exposes its races and verifies it.
//!
//! [`pipeline`] strings the passes together, and does no I/O. `commands` is the command line around it.
//!
//! Without the feature `native` nothing can be run, and what is left compiles to WebAssembly.

// Much of what is left then has no caller.
#![cfg_attr(not(feature = "native"), allow(dead_code, unused_imports))]

pub mod analyse;
mod asked;
pub mod check;
mod clients;
pub mod hir;
pub mod ir;
pub mod lower;
pub mod optimise;
pub mod pipeline;
mod prove;
pub mod report;
pub mod source;
mod verdict;

#[cfg(feature = "native")]
mod caveats;
#[cfg(feature = "native")]
mod cheating;
#[cfg(feature = "native")]
pub mod codegen;
#[cfg(feature = "native")]
pub mod commands;
#[cfg(feature = "native")]
pub mod lsp;
#[cfg(feature = "native")]
mod sheets;
#[cfg(feature = "native")]
mod sizes;
#[cfg(feature = "native")]
mod translation;
#[cfg(feature = "native")]
pub mod verdicts;
