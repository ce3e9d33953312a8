//! Commands with what they must print, as written in a program's comments or in the manual. See `tests/README.md`.

use std::path::Path;

use crate::launch::{Ran, finish};
use crate::platform::Platform;

#[derive(Default)]
pub struct Transcript {
    pub arguments: Vec<String>,
    pub input: String,
    status: i32,
    expected: Vec<String>,
}

/// A command starts with `$ `, and the lines up to the next one, or to a `None`, are about its output.
pub fn parse<'l>(lines: impl Iterator<Item = Option<&'l str>>) -> Vec<Transcript> {
    let (mut all, mut is_open) = (Vec::<Transcript>::new(), false);
    for line in lines {
        match line.map(|line| (line, line.strip_prefix("$ "))) {
            Some((_, Some(command))) => {
                let (command, status) = command
                    .split_once("# exit ")
                    .map_or((command, 0), |(command, status)| (command, status.parse().unwrap()));
                let (input, command) =
                    command.strip_prefix("echo ").and_then(|it| it.split_once(" | ")).unwrap_or(("", command));
                let arguments = words(command.strip_prefix("cobegin ").expect("a transcript runs cobegin"));
                all.push(Transcript { arguments, input: input.replace("\\n", "\n"), status, expected: Vec::new() });
                is_open = true;
            }
            Some((line, None)) if is_open => all.last_mut().unwrap().expected.push(line.trim_start().into()),
            _ => is_open = false,
        }
    }
    all
}

/// What stands in double quotes is one.
fn words(command: &str) -> Vec<String> {
    let parts = command.split('"').enumerate();
    parts
        .flat_map(|(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .map(String::from)
        .collect()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Transcript {
    /// A `run` must do the same when built, and the same on one thread.
    pub fn check(&self, platform: &Platform, folder: &Path) {
        let arguments: Vec<&str> = self.arguments.iter().map(String::as_str).collect();
        self.compare(&platform.cobegin(folder, &arguments, &self.input));
        if arguments[0] == "run"
            && self.status < 2
            && !arguments.iter().any(|it| ["--sequential", "--seed", "--timeout", "--json"].contains(it))
        {
            let scratch = tempfile::tempdir().unwrap();
            let built = scratch.path().join("built.exe");
            let building =
                platform.cobegin(folder, &[&["build", "-o", built.to_str().unwrap()], &arguments[1..]].concat(), "");
            assert_eq!(building.status, Some(0), "{building:#?}");
            let ran = finish(&mut platform.command(&built), &self.input);
            self.compare(&Ran { stderr: building.stderr + &ran.stderr, ..ran });
            self.compare(&platform.cobegin(folder, &[&arguments[..], &["--sequential"]].concat(), &self.input));
        }
    }

    fn compare(&self, ran: &Ran) {
        let context = format!("cobegin {}\n{}{}", self.arguments.join(" "), ran.stderr, ran.stdout);
        assert_eq!(ran.status, Some(self.status), "{context}");
        let exact: String = self
            .expected
            .iter()
            .filter_map(|line| line.strip_prefix('|'))
            .map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line)))
            .collect();
        assert!(exact.is_empty() || exact == ran.stdout, "expected exactly\n{exact}from {context}");
        let whole = squeezed(&format!("{} {}", ran.stderr, ran.stdout));
        let mut rest = whole.as_str();
        for line in self.expected.iter().filter(|line| !line.starts_with('|')).map(|line| squeezed(line)) {
            if let Some(absent) = line.strip_prefix("! ") {
                assert!(!whole.contains(absent), "did not expect `{absent}` from {context}");
                continue;
            }
            for piece in line.split("...").map(str::trim) {
                rest = &rest
                    [rest.find(piece).unwrap_or_else(|| panic!("expected `{line}` from {context}")) + piece.len()..];
            }
        }
    }
}
