//! Results as text, JSON and web pages. Nothing here does I/O.

pub mod diagnostics;
pub(crate) mod formula;
pub(crate) mod prove;
pub mod style;

#[cfg(feature = "native")]
pub(crate) mod grade;
#[cfg(feature = "native")]
pub mod graph;
#[cfg(feature = "native")]
pub mod html;
#[cfg(feature = "native")]
pub(crate) mod once;
#[cfg(feature = "native")]
pub mod race;
#[cfg(feature = "native")]
mod races;
#[cfg(feature = "native")]
pub(crate) mod sequences;
#[cfg(feature = "native")]
mod shell;
#[cfg(feature = "native")]
pub(crate) mod speedup;
#[cfg(feature = "native")]
mod table;
#[cfg(feature = "native")]
pub mod time;
#[cfg(feature = "native")]
pub mod tokens;
#[cfg(feature = "native")]
pub mod trace;
#[cfg(feature = "native")]
pub mod values;
#[cfg(feature = "native")]
pub mod verify;
