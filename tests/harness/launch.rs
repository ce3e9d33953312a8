//! Runs the compiler as a user would, and finds the files that are tests.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const COMPILER: &str = env!("CARGO_BIN_EXE_cobegin-under-test");

#[derive(Debug)]
pub struct Ran {
    /// Nothing if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn finish(command: &mut Command, input: &str) -> Ran {
    let mut child = command
        .env_remove("COLUMNS")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A program that reads nothing may have gone already.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { status: output.status.code(), stdout, stderr }
}

pub fn cobegin(folder: &Path, arguments: &[&str], input: &str) -> Ran {
    finish(Command::new(COMPILER).current_dir(folder).args(arguments), input)
}

/// Every file below a folder of the repository that has one of these extensions, in order.
pub fn files_in(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![root().join(folder)]);
    while let Some(path) = pending.pop() {
        match path.read_dir() {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => found.extend(
                path.extension().is_some_and(|it| extensions.iter().any(|wanted| it == *wanted)).then_some(path),
            ),
        }
    }
    assert!(!found.is_empty(), "nothing in {folder}");
    found.sort();
    found
}
