//! cobegin's commands as a WebAssembly module. Like a process, an instance obeys one command line.

#![cfg(target_family = "wasm")]

#[unsafe(no_mangle)]
extern "C" fn obey() -> u32 {
    cobegin::commands::hosted().into()
}
