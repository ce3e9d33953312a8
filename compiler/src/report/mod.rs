//! Results as text, JSON and web pages. Nothing here does I/O.

pub mod diagnostics;
pub mod graph;
pub mod html;
pub mod race;
pub mod style;
pub mod time;
pub mod tokens;
pub mod trace;
pub mod values;
pub mod verify;
