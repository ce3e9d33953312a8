//! A run's standard input and output. They have locks of their own, so that waiting for either stops nobody else.

use std::io::Write;
use std::sync::Mutex;

use super::{Ending, Options, locked};
use crate::input::Input;
use crate::interrupt;

/// Printed text is written once this much has gathered, or at the supervisor's next tick.
const BUFFER_BYTES: usize = 16 << 10;
/// Captured text beyond this is dropped, so that a program that never ends cannot fill the memory.
const CAPTURE_BYTES: usize = 256 << 20;

pub struct Console {
    pub input: Mutex<Input>,
    output: Mutex<Output>,
    capture: bool,
}

#[derive(Default)]
struct Output {
    text: String,
    printed: bool,
    closed: bool,
}

impl Console {
    pub fn new(options: &Options) -> Self {
        Console { input: Mutex::new(options.input.clone()), output: Mutex::default(), capture: options.capture }
    }

    pub fn write(&self, text: &str) -> Result<(), Ending> {
        let mut output = locked(&self.output);
        if !output.closed && output.text.len() < CAPTURE_BYTES {
            output.printed |= !text.is_empty();
            output.text.push_str(text);
        }
        if output.text.len() >= BUFFER_BYTES { self.drain(&mut output) } else { Ok(()) }
    }

    /// Skips its turn while a process is writing, which a full pipe can prolong for ever.
    pub fn flush(&self) -> Result<(), Ending> {
        self.output.try_lock().map_or(Ok(()), |mut output| self.drain(&mut output))
    }

    /// The captured text, whether anything was printed, and how the last write went.
    pub fn close(&self) -> (String, bool, Result<(), Ending>) {
        let mut output = locked(&self.output);
        output.closed = true;
        let flushed = self.drain(&mut output);
        (std::mem::take(&mut output.text), output.printed, flushed)
    }

    fn drain(&self, output: &mut Output) -> Result<(), Ending> {
        if self.capture || output.text.is_empty() {
            return Ok(());
        }
        let written = write_out(&output.text);
        output.text.clear();
        written
    }
}

pub fn write_out(text: &str) -> Result<(), Ending> {
    let mut stdout = std::io::stdout().lock();
    stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(|error| {
        match interrupt::is_closed_pipe(&error) {
            true => Ending::OutputClosed,
            false => Ending::OutputFailed(error.to_string()),
        }
    })
}
