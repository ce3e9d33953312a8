//! `cobegin race --threads`.

use cobegin_runtime::failure::{Failure, Status as RunStatus};
use cobegin_runtime::input::Input;
use cobegin_runtime::random::Random;
use cobegin_runtime::tally::{Allowance, Entry, Key, Tally};
use cobegin_runtime::threads::{Ending, Options, Threads};
use cobegin_runtime::{interrupt, value};

use crate::analyse::loops::plainly_endless;
use crate::commands::outside::Progress;
use crate::commands::{NO_ANSWER, Stop, cli};
use crate::report::race::{Histogram, Outcome};
use crate::{ir, pipeline};

/// The steps of a run on threads that is not expected to end: the most, unless that takes over [`ENDLESS_TIME`].
const ENDLESS_STEPS: std::ops::RangeInclusive<u64> = 60..=500;
const ENDLESS_TIME: std::time::Duration = std::time::Duration::from_millis(3);

pub fn sample(
    program: ir::Program,
    given: &cli::Race,
    seed: u64,
    input: &Input,
    bar: &Progress,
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
