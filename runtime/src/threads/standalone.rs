//! One run for a user who is watching: the whole of a built executable, and of `cobegin run`.

use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::console::write_out;
use super::{Ending, Entry, Executable, Options, Threads};
use crate::input::Input;
use crate::manifest::Manifest;
use crate::random::Random;
use crate::wire::Wire;
use crate::{interrupt, value};

const NO_ANSWER: u8 = 3;
/// How long the last output may take, after a timeout.
const GRACE: Duration = Duration::from_millis(500);

/// Runs the program on the real standard streams, reports how it ended, and gives the exit status.
pub fn run(executable: Executable, options: Options) -> u8 {
    interrupt::install();
    let (manifest, timeout) = (executable.manifest, options.timeout);
    let _watchdog = timeout.map(watchdog);
    let report = Threads::new(executable).run(Options { input: Input::live(), ..options });
    let mut ending = report.ending;
    if matches!(ending, Ending::Finished) && !report.printed {
        let mut words = Vec::new();
        value::outcome_words(manifest, &report.globals, &mut words);
        let lines =
            value::variables(manifest, &words).into_iter().map(|(name, it)| format!("{name} = {}\n", it.brief()));
        ending = write_out(&lines.collect::<String>()).err().unwrap_or(ending);
    }
    let (message, status) = match ending {
        Ending::Finished => (report.unreceived.iter().map(|line| format!("note: {line}\n")).collect(), 0),
        Ending::Failed(failure) if let Some(why) = failure.refusal() => (format!("error: {why}\n"), NO_ANSWER),
        Ending::Failed(failure) => (failure.render(manifest), 1),
        Ending::Cut | Ending::TimedOut => (timed_out(timeout.unwrap_or_default()), NO_ANSWER),
        Ending::Interrupted => ("interrupted\n".into(), interrupt::STATUS),
        Ending::OutputClosed => (String::new(), 0),
        Ending::OutputFailed(error) => (format!("error: cannot write the output: {error}\n"), 2),
    };
    complain(&message);
    status
}

fn timed_out(timeout: Duration) -> String {
    format!("timeout: the program had not ended after {timeout:?}\n")
}

/// Ends the process soon after the timeout, unless the result has been dropped. A write to a full pipe never returns, so
/// neither would the run.
fn watchdog(timeout: Duration) -> Sender<()> {
    let (guard, dropped) = channel();
    let watch = move || {
        if dropped.recv_timeout(timeout.saturating_add(GRACE)) == Err(RecvTimeoutError::Timeout) {
            // Standard error may be that same pipe.
            let _ = std::thread::Builder::new().spawn(move || complain(&timed_out(timeout)));
            std::thread::sleep(GRACE / 4);
            std::process::exit(NO_ANSWER.into());
        }
    };
    // If the system refuses the thread, the run still has its own clock.
    let _ = std::thread::Builder::new().spawn(watch);
    guard
}

fn complain(message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = std::io::stderr().write_all(message.as_bytes());
}

/// The symbol that an executable's `main` calls.
pub const START_SYMBOL: &str = "cobegin_start";

/// # Safety
/// The pointers are to a manifest of `length` bytes and to one entry for each of its processes, both static.
#[unsafe(export_name = "cobegin_start")]
unsafe extern "C" fn start(manifest: *const u8, length: usize, entries: *const Entry, yields: usize) -> i32 {
    crate::internal::report_panics(|_| ());
    crate::room::prepare();
    // SAFETY: the caller's promise.
    let executable = unsafe {
        let manifest = Box::leak(Box::new(Manifest::take(&mut std::slice::from_raw_parts(manifest, length))));
        Executable { entries: std::slice::from_raw_parts(entries, manifest.processes.len()), manifest }
    };
    let seed = match std::env::var_os("COBEGIN_SEED").filter(|seed| !seed.is_empty()) {
        None => Random::fresh_seed(),
        Some(text) => match text.to_string_lossy().trim().parse() {
            Ok(seed) => seed,
            Err(_) => {
                complain(&format!("error: COBEGIN_SEED must be a whole number, not `{}`\n", text.display()));
                return 2;
            }
        },
    };
    interrupt::conclude(run(executable, Options { seed, yields: yields != 0, ..Options::default() })).into()
}
