//! Runs the gradings side by side, each in a child process that is given the same flags and one answer.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use cobegin_runtime::steps::available_workers;

use crate::commands::{Console, Stop, cli, files};
use crate::pipeline::Front;
use crate::report::grade::{Grade, Graded};
use crate::report::html::Page;
use crate::report::tokens;

pub fn grade_all(
    given: &cli::Grade,
    exercise: &Front,
    answers: &[PathBuf],
    pages: Option<&[PathBuf]>,
    console: &Console,
) -> Result<Vec<Graded>, Stop> {
    let itself = std::env::current_exe().map_err(|error| format!("cannot find cobegin itself: {error}"))?;
    let at_once = available_workers().min(answers.len());
    let megabytes = given.limits.max_memory.unwrap_or((given.limits.bytes() >> 20) / at_once as u64).max(1);
    let command = |position: usize| {
        let mut command = Command::new(&itself);
        command.args(["grade", "--json", "--workers", &(available_workers() / at_once).to_string()]);
        command.args(["--max-memory", &megabytes.to_string()]).args(flags(given, exercise));
        command.arg(joined("--only=", &answers[position])).args(pages.map(|pages| joined("--page=", &pages[position])));
        command.arg("--").arg(&given.exercise);
        command.arg(given.answers.iter().find(|named| **named == answers[position]).unwrap_or(&given.exercise));
        command
    };

    let bar = console.progress(Some(answers.len() as u64), "answers");
    let (next, results) = (AtomicUsize::new(0), Vec::from_iter(answers.iter().map(|_| OnceLock::new())));
    std::thread::scope(|scope| {
        for _ in 0..at_once {
            scope.spawn(|| {
                for position in
                    std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&it| it < answers.len())
                {
                    results[position].get_or_init(|| supervise(command(position), &answers[position], given.timeout));
                    bar.inc(1);
                }
            });
        }
    });

    let results = Vec::from_iter(results.into_iter().filter_map(OnceLock::into_inner));
    for ((graded, has_page), path) in results.iter().zip(pages.unwrap_or_default()) {
        if !has_page {
            files::write(
                path,
                Page::bare(&exercise.sources).refusal(graded.grade.name(), &graded.reason)?.as_bytes(),
                false,
            )?;
        }
    }
    Ok(results.into_iter().map(|(graded, _)| graded).collect())
}

/// Those that a child needs, as they were given.
fn flags(given: &cli::Grade, exercise: &Front) -> Vec<String> {
    let mut flags = tokens::meaning_flags(&exercise.settings);
    flags.extend(given.meaning.defines.iter().map(|definition| format!("-D{}", definition.written)));
    flags.extend(given.meaning.keeps_queues().then(|| "--semaphores=fifo".into()));
    flags.extend(given.meaning.dialect.map(|dialect| format!("--dialect={}", dialect.name())));
    flags.extend(given.server.iter().map(|name| format!("--server={name}")));
    flags.extend(given.in_order.iter().map(|name| format!("--in-order={name}")));
    flags.extend(given.limits.max_states.map(|states| format!("--max-states={states}")));
    flags
}

fn joined(flag: &str, path: &Path) -> OsString {
    let mut joined = OsString::from(flag);
    joined.push(path);
    joined
}

/// Also says whether the child has written the page.
fn supervise(mut command: Command, answer: &Path, timeout: Duration) -> (Graded, bool) {
    let unknown = |reason: String| (Graded::unverified(answer.display().to_string(), Grade::Unknown, reason), false);
    let mut child = match command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn() {
        Ok(child) => child,
        Err(error) => return unknown(format!("The search could not be started: {}.", files::reason(&error))),
    };

    let (mut output, (sender, receiver)) = (child.stdout.take(), mpsc::channel());
    let printed = std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut text = String::new();
            let _ = output.as_mut().map(|output| output.read_to_string(&mut text));
            let _ = sender.send(text);
        });
        let printed = receiver.recv_timeout(timeout);
        // It has either finished or overstayed, and killing it ends the reading.
        let _ = child.kill();
        printed
    });
    let _ = child.wait();

    let Ok(printed) = printed else {
        return unknown(format!("There is no verdict within {timeout:?} (--timeout)."));
    };
    let document: serde_json::Value = serde_json::from_str(&printed).unwrap_or_default();
    match Graded::from_json(&document) {
        Some(graded) => (graded, document["has_page"] == true),
        None => unknown(format!(
            "The search broke off: {}.",
            document["error"].as_str().unwrap_or("it may have run out of memory")
        )),
    }
}
