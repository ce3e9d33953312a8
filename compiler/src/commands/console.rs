//! Results go to standard output, and all else to standard error.

use std::io::{IsTerminal, Read, Write};

use clap::ColorChoice;
use cobegin_grammar::diagnostic::Diagnostic;
use cobegin_runtime::input::Input;
use cobegin_runtime::interrupt;
use cobegin_runtime::routines::Routine;
use serde_json::Value;

use super::Stop;
use super::outside::{self, Progress};
use crate::ir::{Instruction, Program};
use crate::report::diagnostics;
use crate::report::style::{Style, folded};
use crate::source::Sources;

/// The most input that is kept to give to every run.
const INPUT_BYTES: u64 = 256 << 20;

const USUAL_COLUMNS: usize = 80;
const FEWEST_COLUMNS: usize = 40;

pub struct Console {
    pub json: bool,
    out: Style,
    pub err: Style,
}

impl Console {
    pub fn new(color: ColorChoice, json: bool) -> Self {
        let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let width = outside::columns().unwrap_or(USUAL_COLUMNS).max(FEWEST_COLUMNS);
        let style = |is_terminal: bool| Style {
            color: color == ColorChoice::Always || color == ColorChoice::Auto && is_terminal && wanted,
            width,
        };
        Console { json, out: style(std::io::stdout().is_terminal()), err: style(std::io::stderr().is_terminal()) }
    }

    pub fn print(&self, text: &str) -> Result<(), Stop> {
        let mut stdout = outside::output();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(error) if !interrupt::is_closed_pipe(&error) => Err(format!("cannot write the output: {error}").into()),
            _ => Ok(()),
        }
    }

    pub fn document(&self, document: &Value) -> Result<(), Stop> {
        self.print(&format!("{document}\n"))
    }

    /// A command's result, for a script or for a person.
    pub fn report(&self, json: impl FnOnce() -> Value, text: impl FnOnce(Style) -> String) -> Result<(), Stop> {
        if self.json { self.document(&json()) } else { self.print(&text(self.out)) }
    }

    pub fn aside(&self, text: &str) {
        // With standard error closed there is nobody left to tell.
        let _ = outside::errors().write_all(text.as_bytes());
    }

    /// They fit a terminal. Anywhere else each message stays on one line, for the tools that read them.
    pub fn diagnostics(&self, sources: &Sources, all: &[Diagnostic]) {
        let width = if std::io::stderr().is_terminal() { self.err.width } else { usize::MAX };
        self.aside(&diagnostics::fitted(sources, all, Style { width, ..self.err }));
    }

    pub fn complain(&self, message: &str) {
        // An indented line is a command or a quotation, which must stay whole.
        let room = self.err.width - "error: ".len();
        let lines = message.lines().flat_map(|it| if it.starts_with(' ') { vec![it.into()] } else { folded(it, room) });
        self.aside(&format!("{}: {}\n", self.err.bad("error"), Vec::from_iter(lines).join("\n  ")));
    }

    /// Without a length, it counts.
    pub fn progress(&self, length: Option<u64>, unit: &str) -> Progress {
        outside::progress(length, unit)
    }

    /// All of standard input, if the program reads any.
    pub fn input_for(&self, program: &Program) -> Result<Input, Stop> {
        if !program
            .functions
            .iter()
            .flat_map(|it| it.instructions())
            .any(|it| matches!(it, Instruction::Runtime { routine: Routine::Read, .. }))
        {
            return Ok(Input::default());
        }
        if std::io::stdin().is_terminal() {
            let ending = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
            self.aside(&format!("The program reads. Type all of its input, then {ending}.\n"));
        }
        let mut bytes = Vec::new();
        outside::input()
            .take(INPUT_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| format!("cannot read standard input: {error}"))?;
        if bytes.len() as u64 > INPUT_BYTES {
            return Err(format!("standard input is longer than the limit of {} MB", INPUT_BYTES >> 20).into());
        }
        Ok(Input::fixed(&String::from_utf8_lossy(&bytes)))
    }
}
