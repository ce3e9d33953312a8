//! Ctrl-C and closed pipes, turned from signals into conditions that a command can act on.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The exit status after Ctrl-C, as shells report it.
pub const STATUS: u8 = 130;

const SIGINT: c_int = 2;
const SIGPIPE: c_int = 13;
const SIG_IGN: usize = 1;

static REQUESTED: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn signal(number: c_int, handler: usize) -> usize;
    safe fn _exit(status: c_int) -> !;
}

/// From now on Ctrl-C only sets [`requested`]. A second one ends the process at once.
pub fn install() {
    extern "C" fn note(_: c_int) {
        if REQUESTED.swap(true, Relaxed) {
            _exit(STATUS.into());
        }
    }
    // SAFETY: the handler does only what is safe in a signal handler.
    unsafe {
        signal(SIGINT, note as *const () as usize);
        signal(SIGPIPE, SIG_IGN);
    }
}

pub fn requested() -> bool {
    REQUESTED.load(Relaxed)
}
