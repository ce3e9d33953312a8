//! Many runs under rotating scheduling policies. A seed gives the same result on any number of cores.

mod policies;
mod profile;
mod races;
mod runner;
mod shrink;

use std::collections::BTreeSet;

pub use races::Race;

use super::schedule::{Move, Schedule};
use super::{Executable, workers};
use crate::Limits;
use crate::failure::Status;
use crate::input::Input;
use crate::interrupt;
use crate::tally::{Allowance, Entry, Key, Tally};
use profile::Profile;
use runner::Runner;

/// The steps of a run that is not expected to end.
const ENDLESS_STEPS: u64 = 10_000;
/// Races are looked for in this many first runs, and then in one run of every [`WATCHED_LATER`], which is coprime
/// to the rotation of policies.
const WATCHED_RUNS: u64 = 1000;
const WATCHED_LATER: u64 = 101;
/// A finished run's token lists its moves if it has no more than this, and a failure is shrunk if it has no more
/// than [`SHRUNK_STEPS`].
const LISTED_STEPS: u64 = 24;
const SHRUNK_STEPS: u64 = 100_000;
/// Only the first failures are shrunk.
const SHRUNK_FAILURES: usize = 12;
/// A listed schedule with more changes of process than this would make too long a token.
const LISTED_GROUPS: usize = 2000;

pub struct Settings {
    pub runs: u64,
    pub seed: u64,
    pub steps: Option<u64>,
    pub input: Input,
    pub workers: usize,
}

pub struct Sampled {
    /// Fewer than asked for after Ctrl-C.
    pub runs: u64,
    pub outcomes: Vec<(Key, Entry<Schedule>)>,
    pub others: u64,
    pub races: BTreeSet<Race>,
    /// The step limit of the last runs.
    pub step_limit: u64,
}

#[derive(Clone, Copy)]
struct Example {
    run: u64,
    steps: u64,
}

fn is_shorter(new: &Example, kept: &Example) -> bool {
    new.steps < kept.steps
}

/// `progress` is told how many runs are done.
pub fn sample(executable: &'static Executable, settings: &Settings, progress: &(dyn Fn(u64) + Sync)) -> Sampled {
    workers::with_room(executable.manifest, || {
        let profile = Profile::of(executable, &settings.input, settings.seed);
        let mut runners: Vec<Runner> = (0..settings.workers.max(1))
            .map(|_| Runner::new(executable, &settings.input, &profile, settings.seed))
            .collect();
        let (mut tally, mut allowance, mut done) =
            (Tally::default(), Allowance::new(settings.steps, executable.plainly_endless), 0);
        let largest_batch =
            ((1 << 18) / (profile.length + executable.manifest.global_bytes as u64 / 8 + 8)).clamp(1, 8192);
        // The limits change only between waves, whose sizes do not depend on the number of workers.
        while done < settings.runs && !interrupt::requested() {
            let (wave, limits) =
                ((3 * done + 2).min(64 * largest_batch).min(settings.runs - done), allowance.limits(ENDLESS_STEPS));
            let (batch, first) = (wave.div_ceil(64), done);
            let batches =
                workers::share(executable.manifest, &mut runners, wave.div_ceil(batch) as usize, |runner, job| {
                    let start = first + job as u64 * batch;
                    run_batch(runner, start..(start + batch).min(first + wave), limits, allowance)
                });
            for (counted, used) in batches {
                allowance.absorb(&used);
                (done, tally.others) = (done + counted.others, tally.others + counted.others);
                for (key, entry) in counted.into_entries() {
                    done += entry.count;
                    tally.add(&key, entry, is_shorter);
                }
            }
            progress(done);
        }
        let races = runners.iter_mut().flat_map(|runner| runner.take_races()).collect();
        let (others, mut failures) = (tally.others, 0);
        let with_schedule = |(key, entry): (Key, Entry<Example>)| {
            failures += usize::from(key.status.is_failure());
            let example = schedule(&mut runners[0], &key, entry.example, failures <= SHRUNK_FAILURES);
            (key, Entry { count: entry.count, first: entry.first, example })
        };
        Sampled {
            runs: done,
            outcomes: tally.into_entries().into_iter().map(with_schedule).collect(),
            others,
            races,
            step_limit: allowance.limits(ENDLESS_STEPS).steps,
        }
    })
}

/// Only the data races, of runs that are all watched.
pub fn races(executable: &'static Executable, settings: &Settings) -> BTreeSet<Race> {
    workers::with_room(executable.manifest, || {
        let limits = Allowance::new(settings.steps, true).limits(ENDLESS_STEPS);
        let profile = Profile::within(executable, &settings.input, settings.seed, limits);
        let mut runner = Runner::new(executable, &settings.input, &profile, settings.seed);
        for run in (0..settings.runs).take_while(|_| !interrupt::requested()) {
            runner.run(run, limits, true, None);
        }
        runner.take_races().into_iter().collect()
    })
}

fn run_batch(
    runner: &mut Runner,
    runs: std::ops::Range<u64>,
    limits: Limits,
    mut allowance: Allowance,
) -> (Tally<Example>, Allowance) {
    let mut tally = Tally::default();
    for run in runs.take_while(|_| !interrupt::requested()) {
        let used = runner.run(run, limits, run < WATCHED_RUNS || run.is_multiple_of(WATCHED_LATER), None);
        allowance.note(runner.key.status, used);
        tally.add(&runner.key, Entry { count: 1, first: run, example: Example { run, steps: used.steps } }, is_shorter);
    }
    (tally, allowance)
}

fn schedule(runner: &mut Runner, key: &Key, Example { run, steps }: Example, shrinks: bool) -> Schedule {
    let sampled = Schedule::Sampled { seed: runner.seed, run, steps };
    let shrinks = shrinks && key.status.is_failure() && steps <= SHRUNK_STEPS;
    if key.status == Status::Cut || !shrinks && steps > LISTED_STEPS {
        return sampled;
    }
    let moves = runner.moves(run, steps);
    let moves = if shrinks { shrink::shrink(runner, moves, key) } else { moves };
    if moves.chunk_by(Move::eq).count() > LISTED_GROUPS { sampled } else { Schedule::of(moves) }
}

/// The moves of one sampled run.
pub(super) fn moves_of(executable: &'static Executable, input: &Input, seed: u64, run: u64, steps: u64) -> Vec<Move> {
    Runner::new(executable, input, &Profile::of(executable, input, seed), seed).moves(run, steps)
}
