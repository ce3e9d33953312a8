//! Ctrl-C and closed pipes, turned from signals into conditions that a command can act on.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The exit status after Ctrl-C, as shells report it.
pub const STATUS: u8 = 130;

const SIGINT: c_int = 2;
const SIGPIPE: c_int = 13;
const SIG_DFL: usize = 0;
const SIG_IGN: usize = 1;

static REQUESTED: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn signal(number: c_int, handler: usize) -> usize;
    safe fn raise(number: c_int) -> c_int;
}

/// From now on Ctrl-C only sets [`requested`]. A second one ends the process at once.
pub fn install() {
    extern "C" fn note(_: c_int) {
        if REQUESTED.swap(true, Relaxed) {
            die();
        }
    }
    // SAFETY: the handler does only what is safe in a signal handler.
    unsafe {
        signal(SIGINT, note as *const () as usize);
        signal(SIGPIPE, SIG_IGN);
    }
}

/// A shell goes on with its loop unless the command has died of the signal. So this does not return after Ctrl-C, if the
/// status is the one that stands for it.
pub fn conclude(status: u8) -> u8 {
    if status == STATUS && requested() {
        die();
    }
    status
}

/// In a handler, the signal arrives once that has returned.
fn die() {
    // SAFETY: it only restores the default.
    unsafe { signal(SIGINT, SIG_DFL) };
    raise(SIGINT);
}

pub fn requested() -> bool {
    REQUESTED.load(Relaxed)
}
