//! `cobegin run`.

use cobegin_runtime::input::Input;
use cobegin_runtime::random::Random;
use cobegin_runtime::threads::{Ending, Options, Threads, standalone};
use cobegin_runtime::{interrupt, value};
use serde_json::json;

use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, cli, load};
use crate::pipeline;
use crate::report::values;

pub fn run(given: &cli::Run, console: &Console) -> Status {
    let executable = pipeline::on_threads(load::runnable(&given.program, console)?.1, given.yields)?;
    let seed = given.seed.unwrap_or_else(Random::fresh_seed);
    let options = Options {
        seed,
        yields: given.yields,
        sequential: given.sequential,
        timeout: given.timeout,
        ..Options::default()
    };
    if !console.json {
        return Ok(standalone::run(executable, options));
    }
    interrupt::install();
    let (report, mut words) =
        (Threads::new(executable).run(Options { capture: true, input: Input::live(), ..options }), Vec::new());
    value::outcome_words(executable.manifest, &report.globals, &mut words);
    let (name, status, message) = match &report.ending {
        Ending::Finished => ("finished", FINE, None),
        Ending::Failed(failure) if let Some(why) = failure.refusal() => return Err(Stop::Message(NO_ANSWER, why)),
        Ending::Failed(failure) => (failure.status.name(), AT_FAULT, Some(failure.render(executable.manifest))),
        Ending::Interrupted => ("cut", interrupt::STATUS, None),
        _ => ("cut", NO_ANSWER, None),
    };
    // Until the program ends, some variables may be only in registers.
    let variables =
        values::json(&if status == FINE { value::variables(executable.manifest, &words) } else { Vec::new() });
    console
        .document(&json!({"status": name, "variables": variables, "output": report.output, "message": message}))
        .map(|()| status)
}
