//! The limit on address space that `ulimit -v` sets. Stacks and buffers reserve far more than they use, so under a
//! limit each takes only a share of it.

use std::ffi::c_int;
use std::sync::OnceLock;

/// Below this, stacks are shallower than the manual says, and there is one worker.
const TIGHT_BYTES: u64 = 1 << 30;

const RLIMIT_AS: c_int = if cfg!(target_os = "linux") { 9 } else { 5 };
/// The systems write "no limit" differently, but none as less than this.
const UNLIMITED: u64 = i64::MAX as u64;

unsafe extern "C" {
    fn getrlimit(resource: c_int, limits: *mut [u64; 2]) -> c_int;
}

pub fn limit() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let mut limits = [UNLIMITED; 2];
        // SAFETY: it only fills in the soft and the hard limit.
        unsafe { getrlimit(RLIMIT_AS, &raw mut limits) };
        (limits[0] < UNLIMITED).then_some(limits[0])
    })
}

/// The GNU C library reserves 64 MB of addresses for each thread that allocates. Must come before a second thread.
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit().is_some() {
        const M_ARENA_MAX: c_int = -8;
        unsafe extern "C" {
            fn mallopt(option: c_int, value: c_int) -> c_int;
        }
        // SAFETY: it only sets an option.
        unsafe { mallopt(M_ARENA_MAX, 1) };
    }
}

/// One of so many parts of the limit, if there is one.
pub fn share(parts: u64) -> Option<u64> {
    limit().map(|bytes| bytes / parts)
}

pub fn is_tight() -> bool {
    limit().is_some_and(|bytes| bytes < TIGHT_BYTES)
}
