//! The commands. Only they touch files and the terminal.

mod check;
mod cli;
mod clients;
mod console;
mod files;
mod fmt;
mod graph;
mod includes;
mod load;
mod prove;
mod race;
mod replay;
mod rewrite;
mod step;
mod verify;

#[cfg(feature = "native")]
mod allocator;
#[cfg(feature = "native")]
mod build;
#[cfg(feature = "native")]
mod grade;
#[cfg(feature = "native")]
mod run;
#[cfg(feature = "native")]
mod system;
#[cfg(feature = "native")]
mod time;

#[cfg(not(feature = "native"))]
mod assist;
#[cfg(not(feature = "native"))]
mod browser;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser};
use cobegin_runtime::{internal, interrupt, room};
use serde_json::json;

#[cfg(feature = "native")]
pub use allocator::Allocator;
#[cfg(not(feature = "native"))]
use browser as outside;
#[cfg(not(feature = "native"))]
pub use browser::hosted;
use cli::{Cli, Command};
use console::Console;
#[cfg(feature = "native")]
use system as outside;

/// The exit statuses, which scripts depend on.
pub const FINE: u8 = 0;
pub const AT_FAULT: u8 = 1;
pub const REFUSED: u8 = 2;
pub const NO_ANSWER: u8 = 3;

/// Why a command has no result.
enum Stop {
    /// The diagnostics have been shown.
    Errors,
    Message(u8, String),
}

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Stop::Message(REFUSED, message)
    }
}

type Status = Result<u8, Stop>;

#[cfg(feature = "native")]
pub fn main() -> std::process::ExitCode {
    // Windows's shells leave `*.pas` to the program.
    let arguments: Vec<OsString> = wild::args_os().collect();
    let wants_json = arguments.iter().any(|argument| argument == "--json");
    internal::report_panics(move |details| {
        if wants_json {
            let document = json!({"error": format!("internal error: {details}"), "diagnostics": []});
            let _ = Console::new(clap::ColorChoice::Never, true).document(&document);
        }
    });
    if wants_json {
        internal::LAST_WORDS.get_or_init(|| "{\"error\":\"out of memory\",\"diagnostics\":[]}\n");
    }
    room::prepare();
    interrupt::conclude(crate::pipeline::with_deep_stack(|| obey(arguments))).into()
}

fn obey(mut arguments: Vec<OsString>) -> u8 {
    // `--color` may stand alone before a file, so clap takes its value only after `=`.
    if let Some(at) = arguments
        .windows(2)
        .position(|pair| pair[0] == "--color" && ["auto", "always", "never"].iter().any(|when| pair[1] == *when))
    {
        let when = arguments.remove(at + 1);
        arguments[at].extend(["=".into(), when]);
    }
    if names_a_file_first(&arguments) {
        arguments.insert(1, "verify".into());
    }
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            // With the terminal gone there is nobody to tell.
            let _ = outside::show_usage(&error);
            if error.use_stderr() && arguments.iter().any(|argument| argument == "--json") {
                let _ = Console::new(clap::ColorChoice::Never, true)
                    .document(&json!({"error": error.kind().to_string(), "diagnostics": []}));
            }
            return if error.use_stderr() { REFUSED } else { FINE };
        }
    };
    let console = Console::new(cli.color, cli.json);
    match dispatch(cli.command, &console) {
        Ok(status) => status,
        Err(Stop::Errors) => REFUSED,
        Err(Stop::Message(status, message)) => {
            console.complain(&message);
            if console.json {
                let _ = console.document(&json!({"error": message, "diagnostics": []}));
            }
            status
        }
    }
}

/// Whether a file stands where the command would. A word that is no file is more likely a misspelt command.
fn names_a_file_first(arguments: &[OsString]) -> bool {
    let is_flag = |argument: &OsString| argument != "-" && argument.as_encoded_bytes().starts_with(b"-");
    let is_command = |word: &OsString| word == "help" || Cli::command().find_subcommand(word).is_some();
    let is_file = |word: &OsString| word == "-" || Path::new(word).extension().is_some() || Path::new(word).is_file();
    // After a flag, a word may be its value.
    let mut words = arguments.windows(2).filter(|pair| !is_flag(&pair[1]));
    let first = words.find(|pair| is_command(&pair[1]) || is_file(&pair[1]) || !is_flag(&pair[0]));
    first.is_some_and(|pair| !is_command(&pair[1]) && is_file(&pair[1]))
}

fn dispatch(command: Command, console: &Console) -> Status {
    match command {
        Command::Check(options) => check::check(&options, console),
        #[cfg(feature = "native")]
        Command::Run(options) => run::run(&options, console),
        #[cfg(feature = "native")]
        Command::Build(options) => build::build(&options, console),
        Command::Race(options) => race::race(&options, console),
        Command::Replay(options) => replay::replay(&options, console),
        Command::Step(options) => step::step(&options, console),
        #[cfg(not(feature = "native"))]
        Command::Assist(program) => assist::assist(&program, console),
        Command::Verify(options) => verify::verify(&options, console),
        #[cfg(feature = "native")]
        Command::Grade(options) => grade::grade(&options, console),
        Command::Prove(options) => prove::prove(&options, console),
        #[cfg(feature = "native")]
        Command::Time(options) => time::time(&options, console),
        Command::Graph(options) => graph::graph(&options, console),
        Command::Rewrite(options) => rewrite::rewrite(&options, console),
        Command::Fmt(options) => fmt::fmt(&options, console),
        #[cfg(feature = "native")]
        Command::Lsp(options) => {
            Ok(crate::lsp::serve_as_asked(load::settings(&options.meaning)?, options.meaning.asked())?)
        }
        #[cfg(feature = "native")]
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "cobegin", &mut script);
            console.print(&String::from_utf8_lossy(&script)).map(|()| FINE)
        }
    }
}
