//! A program that is a test, with the flags and the input that its first command gives it.

use std::path::{Path, PathBuf};

use crate::launch::Ran;
use crate::platform::Platform;
use crate::transcript::{self, Transcript};

pub struct Sample {
    pub text: String,
    pub folder: PathBuf,
    pub transcripts: Vec<Transcript>,
    /// Its files, and the flags on which its meaning depends.
    pub arguments: Vec<String>,
    pub input: String,
}

impl Sample {
    pub fn read(path: &Path) -> Sample {
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().map(|line| line.strip_prefix("// ").filter(|it| it.starts_with(['$', ' '])));
        let transcripts = transcript::parse(lines);
        let (arguments, input) = match transcripts.first() {
            Some(first) => (program_in(&first.arguments), first.input.clone()),
            None => (vec![path.file_name().unwrap().to_str().unwrap().into()], String::new()),
        };
        Sample { text, folder: path.parent().unwrap().into(), transcripts, arguments, input }
    }

    pub fn is_for(&self, command: &str) -> bool {
        self.transcripts.first().is_some_and(|first| first.arguments[0] == command)
    }

    pub fn is_heavy(&self) -> bool {
        self.text.contains("// Too heavy to compare the engines") || self.is_for("time")
    }

    pub fn run(&self, platform: &Platform, command: &str) -> Ran {
        let words = Vec::from_iter(command.split(' ').chain(self.arguments.iter().map(String::as_str)));
        platform.cobegin(&self.folder, &words, &self.input)
    }
}

/// Of several values of a `-D`, the first.
fn program_in(arguments: &[String]) -> Vec<String> {
    let files = arguments.iter().filter(|it| [".pas", ".pm", ".md"].iter().any(|ending| it.ends_with(ending))).cloned();
    let meaning = arguments
        .windows(2)
        .filter(|pair| ["-D", "--signal", "--semaphores", "--server"].contains(&&*pair[0]) && pair[1] != "all");
    files.chain(meaning.flatten().map(|it| it.split(',').next().unwrap().into())).collect()
}
