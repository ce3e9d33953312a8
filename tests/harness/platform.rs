//! The compiler under test: this machine's, or one for another platform that an emulator runs.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::launch::{self, Ran, finish};

pub enum Platform {
    Own,
    Foreign { compiler: PathBuf, emulator: Vec<String> },
}

impl Platform {
    /// The one that `COBEGIN_FOREIGN` names, if any. `COBEGIN_EMULATOR` gives the words that go before it.
    pub fn foreign() -> Option<Platform> {
        let compiler = std::env::var_os("COBEGIN_FOREIGN")?.into();
        let emulator = std::env::var("COBEGIN_EMULATOR").unwrap_or_default();
        Some(Platform::Foreign { compiler, emulator: emulator.split_whitespace().map(String::from).collect() })
    }

    pub fn is_windows(&self) -> bool {
        matches!(self, Platform::Foreign { compiler, .. } if compiler.extension().is_some_and(|it| it == "exe"))
    }

    /// The words that start an executable of this platform.
    pub fn words(&self, executable: &Path) -> Vec<String> {
        let emulator = match self {
            Platform::Own => &[][..],
            Platform::Foreign { emulator, .. } => emulator,
        };
        emulator.iter().cloned().chain([executable.display().to_string()]).collect()
    }

    pub fn command(&self, executable: &Path) -> Command {
        let words = self.words(executable);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        command
    }

    pub fn compiler(&self) -> &Path {
        match self {
            Platform::Own => Path::new(launch::COMPILER),
            Platform::Foreign { compiler, .. } => compiler,
        }
    }

    pub fn cobegin(&self, folder: &Path, arguments: &[&str], input: &str) -> Ran {
        match self {
            Platform::Own => launch::cobegin(folder, arguments, input),
            Platform::Foreign { .. } => {
                finish(self.command(self.compiler()).current_dir(folder).args(arguments), input)
            }
        }
    }
}
