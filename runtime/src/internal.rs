//! What happens when cobegin itself goes wrong, or runs out of memory.

use std::io::Write;

/// The exit status, which is `EX_SOFTWARE` of BSD's `sysexits.h`.
pub const STATUS: u8 = 70;

/// Makes a panic on any thread end the process with an explanation. `also` is given the details first.
pub fn report_panics(also: impl Fn(&str) + Send + Sync + 'static) {
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map_or(String::new(), |at| format!(", at {}:{}", at.file(), at.line()));
        let details = format!("{}{place}", panic.payload_as_str().unwrap_or("no message"));
        also(&details);
        // With standard error closed there is nobody left to tell.
        let _ = std::io::stderr().write_all(message(&details).as_bytes());
        std::process::exit(STATUS.into());
    }));
}

pub fn message(details: &str) -> String {
    format!(
        "internal error: cobegin is at fault here, not your program\n  {details}\n\
        Nothing follows from this about the program. Please report it, with the program and the command.\n"
    )
}

/// What to print on standard output, if anything, when memory has run out.
pub static LAST_WORDS: std::sync::OnceLock<&str> = std::sync::OnceLock::new();

/// Ends the process with the status for "no answer", and allocates nothing on the way.
pub fn out_of_memory() -> ! {
    let _ = std::io::stderr().write_all(b"error: there is no answer, because the system has no more memory to give\n");
    if let Some(words) = LAST_WORDS.get() {
        let _ = std::io::stdout().write_all(words.as_bytes());
    }
    std::process::exit(3)
}
