//! Results as text, JSON and web pages. Nothing here does I/O.

pub(crate) mod by_hand;
pub mod diagnostics;
pub(crate) mod formula;
pub mod graph;
pub mod html;
pub(crate) mod once;
pub(crate) mod prove;
pub mod race;
mod races;
pub(crate) mod sequences;
mod shell;
pub(crate) mod speedup;
pub mod style;
mod table;
pub mod time;
pub mod tokens;
pub mod trace;
pub mod values;
pub mod verify;

#[cfg(feature = "native")]
pub(crate) mod grade;
