//! Compiles the pseudo-Pascal of concurrency courses to native code, exposes its races and verifies it.
//!
//! [`pipeline`] strings the passes together, and does no I/O. [`commands`] is the command line around it.

pub mod analyse;
mod asked;
mod caveats;
mod cheating;
pub mod check;
mod clients;
pub mod codegen;
pub mod commands;
pub mod hir;
pub mod ir;
pub mod lower;
pub mod lsp;
pub mod optimise;
pub mod pipeline;
mod prove;
pub mod report;
mod sheets;
mod sizes;
pub mod source;
pub mod verdicts;
