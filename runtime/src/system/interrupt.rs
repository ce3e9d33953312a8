//! Ctrl-C and closed pipes, turned from signals into conditions that a command can act on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The exit status after Ctrl-C, as shells report it.
pub const STATUS: u8 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C only sets [`requested`]. A second one ends the process at once.
pub fn install() {
    #[cfg(any(unix, windows))]
    {
        // Windows calls it once, and leaves the second Ctrl-C to its default.
        extern "C" fn note(_: std::ffi::c_int) {
            if REQUESTED.swap(true, Relaxed) {
                die();
            }
        }
        // SAFETY: the handler does only what is safe in a signal handler.
        unsafe { libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) };
    }

    // SAFETY: it only makes a write to a closed pipe fail, as on Windows.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
}

/// A Unix shell goes on with its loop unless the command has died of the signal. So there this does not return after
/// Ctrl-C, if the status is the one that stands for it.
pub fn conclude(status: u8) -> u8 {
    if status == STATUS && requested() {
        die();
    }
    status
}

/// In a handler, the signal arrives once that has returned.
fn die() {
    // SAFETY: it only restores the default, and sends the signal to this process.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        libc::raise(libc::SIGINT);
    }
}

pub fn requested() -> bool {
    REQUESTED.load(Relaxed)
}

/// Whether a write has failed only because its reader has gone.
pub fn is_closed_pipe(error: &std::io::Error) -> bool {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    error.kind() == std::io::ErrorKind::BrokenPipe
        || cfg!(windows) && error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED)
}
