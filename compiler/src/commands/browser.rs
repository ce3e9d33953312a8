//! What stands in for the terminal and the files, in WebAssembly. The host has streams, and nothing else.

use std::io::{Cursor, Read, Result, Write};
use std::path::Path;

use cobegin_runtime::internal;

/// Their numbers are known to the host.
#[derive(Clone, Copy)]
enum Stream {
    Input,
    Output,
    Errors,
    /// Whatever file is read, and whatever file is written.
    Source,
    Page,
    /// A JSON array.
    Arguments,
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn length(stream: u32) -> usize;
    fn read(stream: u32, start: *mut u8);
    fn write(stream: u32, start: *const u8, length: usize);
    /// The total is 0 if it is not known.
    safe fn advance(done: f64, total: f64);
}

/// Obeys the host's command line, and gives the exit status.
pub fn hosted() -> u8 {
    std::panic::set_hook(Box::new(|panic| Stream::Errors.send(internal::message(&panic.to_string()).as_bytes())));
    let arguments: Vec<String> = serde_json::from_slice(&Stream::Arguments.whole()).unwrap_or_default();
    super::obey(["cobegin".into()].into_iter().chain(arguments).map(Into::into).collect())
}

impl Stream {
    fn whole(self) -> Vec<u8> {
        let mut bytes = vec![0; length(self as u32)];
        // SAFETY: the host writes as many bytes as it has said.
        unsafe { read(self as u32, bytes.as_mut_ptr()) };
        bytes
    }

    fn send(self, bytes: &[u8]) {
        // SAFETY: the host only reads these bytes.
        unsafe { write(self as u32, bytes.as_ptr(), bytes.len()) }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

pub struct Progress(u64);

impl Progress {
    pub fn set_position(&self, done: u64) {
        advance(done as f64, self.0 as f64);
    }
}

pub fn input() -> impl Read {
    Cursor::new(Stream::Input.whole())
}

pub fn output() -> impl Write {
    Stream::Output
}

pub fn errors() -> impl Write {
    Stream::Errors
}

pub fn show_usage(usage: &clap::Error) -> Result<()> {
    write!(Stream::Errors, "{usage}")
}

pub fn columns() -> Option<usize> {
    None
}

pub fn progress(length: Option<u64>, _unit: &str) -> Progress {
    Progress(length.unwrap_or(0))
}

pub fn open(_path: &Path) -> Result<impl Read> {
    Ok(Cursor::new(Stream::Source.whole()))
}

pub fn is_folder(path: &Path) -> bool {
    path == Path::new(".")
}

pub fn is_same(first: &Path, second: &Path) -> bool {
    first == second
}

pub fn replace(_path: &Path, bytes: &[u8], _executable: bool) -> Result<()> {
    Stream::Page.write_all(bytes)
}
