//! All that depends on the operating system: stacks, parking, CPUs, signals and memory. It knows nothing of programs.

#[cfg(feature = "threads")]
pub(crate) mod courtesy;
pub mod cpus;
#[cfg(feature = "threads")]
pub(crate) mod fiber;
pub mod interrupt;
#[cfg(feature = "steps")]
pub mod memory;
#[cfg(feature = "threads")]
pub(crate) mod parking;
pub mod room;

/// What `parking` is built on. Its model test supplies loom's versions instead.
#[cfg(feature = "threads")]
mod primitives {
    pub use super::courtesy::offer_core as yield_now;

    /// How often a thread looks at a held lock before it sleeps.
    pub const LOCK_SPINS: u32 = 300;
    pub use std::hint::spin_loop;
    pub use std::sync::atomic::AtomicU32;
    pub use std::sync::{Condvar, Mutex};
}
