//! `cobegin verify`.

use cobegin_runtime::input::Input;
use cobegin_runtime::interrupt;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::{self, verify::Settings};
use serde_json::Value;

use super::cli::{self, Signal};
use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, load, machine};
use crate::pipeline::Front;
use crate::report::html;
use crate::report::tokens::Tokens;
use crate::report::verify::{self as report, Verification};
use crate::{check, ir, lower, verdicts};

pub fn verify(given: &cli::Verify, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let mut program = given.program.clone();
    let compares = program.meaning.signal.take_if(|signal| *signal == Signal::All).is_some();
    let (front, lowered) = load::runnable(&program, console)?;
    let (input, sources) = (console.input_for(&lowered)?, front.sources.clone());
    interrupt::install();
    let mut results = Vec::new();
    if compares {
        for discipline in Discipline::ALL {
            let mut front = Front::of_block(
                sources.clone(),
                check::Settings { signal: Some(discipline), ..front.settings.clone() },
                front.block(),
            );
            let lowered = load::lowered(&mut front, lower::Options::default(), console)?;
            let mut result = search(&front, lowered, given, &input, console)?;
            result.discipline = Some(discipline);
            results.push(result);
        }
    } else {
        results.push(search(&front, lowered, given, &input, console)?);
    }
    given.page.write(|| html::verify(&sources, &results))?;
    match &results[..] {
        [only] => console.report(|| only.json(), |style| only.text(style))?,
        all => console.report(
            || Value::from_iter(all.iter().filter_map(|it| Some((it.discipline?.name(), it.json())))),
            |style| report::comparison(all, style),
        )?,
    }
    Ok(match results.iter().any(|result| !result.counterexamples.is_empty()) {
        true => AT_FAULT,
        false if results.iter().all(|result| result.verdicts.is_complete()) => FINE,
        false => NO_ANSWER,
    })
}

fn search(
    front: &Front,
    program: ir::Program,
    given: &cli::Verify,
    input: &Input,
    console: &Console,
) -> Result<Verification, Stop> {
    let settings = Settings {
        input: input.clone(),
        workers: steps::available_workers(),
        max_states: given.max_states.unwrap_or(u64::MAX),
        max_bytes: given
            .max_memory
            .map_or_else(|| machine::free_memory() / 3 * 2, |megabytes| megabytes.saturating_mul(1 << 20)),
        merge: !given.interleavings,
        output: given.output,
        count: given.interleavings,
        only_if_endless: false,
    };
    let bar = console.progress(None, "states");
    let verdicts = verdicts::verify(program, &settings, &|states| bar.set_position(states))?;
    Ok(Verification::new(verdicts, Tokens::of(front), input, given.output))
}
