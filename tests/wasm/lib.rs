//! `prove` as a WebAssembly module. Its caller writes a file into the buffer, and reads the answer from it.

use std::cell::RefCell;

use cobegin::check::Settings;
use cobegin::source::Sources;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Where the buffer is, once it has this length.
#[unsafe(no_mangle)]
extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Gives the length of the answer.
#[unsafe(no_mangle)]
extern "C" fn prove() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let sources = Sources::single("-", &String::from_utf8_lossy(buffer));
        *buffer = cobegin::pipeline::proved(&sources, &Settings::default()).to_string().into_bytes();
        buffer.len()
    })
}
