//! The limit on address space that `ulimit -v` sets. Stacks and buffers reserve far more than they use, so under a
//! limit each takes only a share of it.

use std::sync::OnceLock;

/// Below this, stacks are shallower than the manual says, and there is one worker.
const TIGHT_BYTES: u64 = 1 << 30;

/// What a page may expect of a browser.
#[cfg(not(unix))]
const BROWSER_BYTES: u64 = 2 << 30;

pub fn limit() -> Option<u64> {
    static LIMIT: OnceLock<Option<u64>> = OnceLock::new();
    *LIMIT.get_or_init(ask_limit)
}

#[cfg(unix)]
fn ask_limit() -> Option<u64> {
    let mut limits = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: it only fills in the soft and the hard limit.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limits) };
    (limits.rlim_cur != libc::RLIM_INFINITY).then_some(limits.rlim_cur)
}

#[cfg(not(unix))]
fn ask_limit() -> Option<u64> {
    cfg!(target_family = "wasm").then_some(BROWSER_BYTES)
}

/// The GNU C library reserves 64 MB of addresses for each thread that allocates. Must come before a second thread.
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit().is_some() {
        // SAFETY: it only sets an option.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// One of so many parts of the limit, if there is one.
pub fn share(parts: u64) -> Option<u64> {
    limit().map(|bytes| bytes / parts)
}

pub fn is_tight() -> bool {
    cfg!(target_family = "wasm") || limit().is_some_and(|bytes| bytes < TIGHT_BYTES)
}
