//! `cobegin race`, on either engine.

#[cfg(feature = "native")]
mod threads;

use cobegin_runtime::input::Input;
use cobegin_runtime::interrupt;
use cobegin_runtime::random::Random;
use cobegin_runtime::steps::{self, sample, trace};
use cobegin_runtime::tally::{Entry, Key};

use super::outside::Progress;
use super::{AT_FAULT, Console, FINE, Status, Stop, cli, load};
use crate::codegen::jit;
use crate::report::html::Page;
use crate::report::race::{BARS, Histogram, Outcome};
use crate::report::tokens::Tokens;
use crate::{ir, lower};

pub fn race(given: &cli::Race, console: &Console) -> Status {
    given.page.check(&given.program)?;
    if given.threads && !given.additions.in_order.is_empty() {
        return Err(String::from("`--in-order` needs the step engine, so leave `--threads` out").into());
    }
    let mut front = load::shown(load::read_with(&given.program, &given.additions)?, console)?;
    let program = load::lowered(&mut front, lower::Options::default(), console)?;
    let (input, seed) = (console.input_for(&program)?, given.seed.unwrap_or_else(Random::fresh_seed));
    interrupt::install();
    let (bar, tokens) = (|| console.progress(Some(given.runs), "runs"), Tokens::of(&front));
    let histogram = match given.threads {
        #[cfg(feature = "native")]
        true => threads::sample(program, given, seed, &input, &bar())?,
        #[cfg(not(feature = "native"))]
        true => return Err(String::from("a browser has no threads for a program").into()),
        false => in_steps(program, given, seed, input, &bar(), &tokens)?,
    };
    given.page.write(|| Page::of(&front).race(&histogram))?;
    console.report(|| histogram.json(), |style| histogram.text(&tokens, style))?;
    Ok(match histogram.outcomes.iter().any(|outcome| outcome.status.is_failure()) {
        true => AT_FAULT,
        false if histogram.runs < given.runs => interrupt::STATUS,
        false => FINE,
    })
}

fn in_steps(
    program: ir::Program,
    given: &cli::Race,
    seed: u64,
    input: Input,
    bar: &Progress,
    tokens: &Tokens,
) -> Result<Histogram, Stop> {
    let executable = jit::for_steps(program)?;
    let settings =
        sample::Settings { runs: given.runs, seed, steps: given.steps, input, workers: steps::available_workers() };
    let mut sampled = sample::sample(executable, &settings, &|done| bar.set_position(done));
    sampled.outcomes.sort_by_key(|(key, entry)| (!key.status.is_failure(), std::cmp::Reverse(entry.count)));
    let outcome = |(position, (key, entry)): (usize, (Key, Entry<_>))| {
        let is_traced = key.status.is_failure() || given.page.html.is_some() && position < BARS;
        let trace = is_traced.then(|| trace::replay(executable, &settings.input, &entry.example).ok()).flatten();
        let mut outcome = Outcome::of(executable.manifest, key, entry.count, entry.first);
        if let Some(trace) = trace.as_ref().filter(|_| outcome.status.is_failure()) {
            (outcome.variables, outcome.output, outcome.failure) =
                (trace.variables.clone(), trace.output.clone(), trace.failure.clone());
        }
        Outcome { schedule: Some(tokens.token(entry.example)), trace: trace.filter(|_| position < BARS), ..outcome }
    };
    let outcomes = sampled.outcomes.into_iter().enumerate().map(outcome).collect();
    Ok(Histogram::new(
        executable.manifest,
        sampled.runs,
        seed,
        outcomes,
        sampled.others,
        Some(Vec::from_iter(sampled.races)),
        sampled.step_limit,
    ))
}
