//! `cobegin race`, on either engine.

use cobegin_runtime::failure::{Failure, Status as RunStatus};
use cobegin_runtime::input::Input;
use cobegin_runtime::random::Random;
use cobegin_runtime::steps::{self, sample, trace};
use cobegin_runtime::tally::{Allowance, Entry, Key, Tally};
use cobegin_runtime::threads::{Ending, Options, Threads};
use cobegin_runtime::{interrupt, value};
use indicatif::ProgressBar;

use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, cli, load};
use crate::analyse::loops::plainly_endless;
use crate::codegen::jit;
use crate::report::html::Page;
use crate::report::race::{BARS, Histogram, Outcome};
use crate::report::tokens::Tokens;
use crate::{ir, lower, pipeline};

/// The steps of a run on threads that is not expected to end: the most, unless that takes over [`ENDLESS_TIME`].
const ENDLESS_STEPS: std::ops::RangeInclusive<u64> = 60..=500;
const ENDLESS_TIME: std::time::Duration = std::time::Duration::from_millis(3);

pub fn race(given: &cli::Race, console: &Console) -> Status {
    given.page.check(&given.program)?;
    if given.threads && !given.additions.in_order.is_empty() {
        return Err(String::from("`--in-order` needs the step engine, so leave `--threads` out").into());
    }
    let mut front = load::shown(load::read_with(&given.program, &given.additions)?, console)?;
    let program = load::lowered(&mut front, lower::Options::default(), console)?;
    let (input, seed) = (console.input_for(&program)?, given.seed.unwrap_or_else(Random::fresh_seed));
    interrupt::install();
    let (bar, tokens) = (console.progress(Some(given.runs), "runs"), Tokens::of(&front));
    let histogram = if given.threads {
        on_threads(program, given, seed, &input, &bar)?
    } else {
        in_steps(program, given, seed, input, &bar, &tokens)?
    };
    drop(bar);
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
    bar: &ProgressBar,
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

fn on_threads(
    program: ir::Program,
    given: &cli::Race,
    seed: u64,
    input: &Input,
    bar: &ProgressBar,
) -> Result<Histogram, Stop> {
    let mut allowance = Allowance::new(given.steps, plainly_endless(&program));
    let executable = pipeline::on_threads(program, true)?;
    let (threads, manifest) = (Threads::new(executable), executable.manifest);
    let (mut tally, mut runs) = (Tally::<Option<(Failure, Key)>>::default(), 0);
    let mut small = *ENDLESS_STEPS.end();
    while runs < given.runs && !interrupt::requested() {
        let limits = Some(allowance.limits(small));
        let report = threads.run(Options {
            seed: Random::new(seed, runs).bits(),
            yields: true,
            capture: true,
            input: input.clone(),
            limits,
            ..Options::default()
        });
        let mut whole = Key { output: report.output, ..Key::of(RunStatus::Finished) };
        value::outcome_words(manifest, &report.globals, &mut whole.words);
        let (key, example) = match report.ending {
            Ending::Finished => (whole, None),
            Ending::Failed(failure) if let Some(why) = failure.refusal() => return Err(Stop::Message(NO_ANSWER, why)),
            Ending::Failed(failure) => {
                (Key { sites: failure.sites.clone(), ..Key::of(failure.status) }, Some((failure, whole)))
            }
            Ending::Interrupted => break,
            _ => (Key::of(RunStatus::Cut), None),
        };
        allowance.note(key.status, report.used);
        if key.status == RunStatus::Cut {
            small = if report.elapsed > ENDLESS_TIME { small * 19 / 20 } else { small * 21 / 20 }
                .clamp(*ENDLESS_STEPS.start(), *ENDLESS_STEPS.end());
        }
        tally.add(&key, Entry { count: 1, first: runs, example }, |_, _| false);
        runs += 1;
        bar.set_position(runs);
    }
    let outcome = |(key, entry): (Key, Entry<Option<(Failure, Key)>>)| match entry.example {
        Some((failure, whole)) => Outcome {
            failure: Some(failure),
            ..Outcome::of(manifest, Key { status: key.status, ..whole }, entry.count, entry.first)
        },
        None => Outcome::of(manifest, key, entry.count, entry.first),
    };
    let others = tally.others;
    Ok(Histogram::new(
        manifest,
        runs,
        seed,
        tally.into_entries().into_iter().map(outcome).collect(),
        others,
        None,
        allowance.limits(small).steps,
    ))
}
