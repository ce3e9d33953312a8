//! `cobegin time`.

use std::time::Duration;

use cobegin_grammar::names::fold;
use cobegin_runtime::input::Input;
use cobegin_runtime::system::cpus;
use cobegin_runtime::threads::{Ending, Executable, Options, Threads};
use cobegin_runtime::waits::list;
use cobegin_runtime::{Word, interrupt, value};
use indicatif::ProgressBar;

use super::cli::{self, Meaning};
use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, load};
use crate::analyse::loops::plainly_endless;
use crate::check::Define;
use crate::hir::RoutineId;
use crate::lower;
use crate::pipeline::{self, Front};
use crate::report::html;
use crate::report::speedup::Circumstances;
use crate::report::time::{Row, Timings};

const TIMEOUT: Duration = Duration::from_secs(60);
const ENDLESS_TIMEOUT: Duration = Duration::from_secs(3);
/// The rounds, at each size, that start with a look at how busy the CPUs are.
const MOST_PROBES: u64 = 10;
const MOST_SIZES: usize = 100;
/// Up to this many CPUs every number is tried, and beyond it the powers of two and all.
const EVERY_COUNT: usize = 8;

/// One way to run, with threads of its own.
struct Mode {
    sequential: bool,
    /// All that there are, if empty.
    cpus: Vec<usize>,
    count: usize,
}

struct Bench<'a> {
    given: &'a cli::Time,
    modes: Vec<Mode>,
    input: Option<Input>,
    bar: ProgressBar,
    circumstances: Circumstances,
}

pub fn time(given: &cli::Time, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let (sources, sizes, cpus) = (given.program.sources()?, sizes(&given.program.meaning)?, cpus::usable());
    let cpus = cpus.filter(|cpus| cpus::confine(cpus));
    let mut bench = Bench {
        given,
        modes: modes(cpus.as_deref()),
        input: None,
        bar: ProgressBar::hidden(),
        circumstances: Circumstances::default(),
    };
    let mut compiled = Vec::new();
    for meaning in &sizes {
        let front = Front::asked(sources.clone(), load::settings(meaning)?, given.program.asked());
        let mut front = if compiled.is_empty() || front.has_errors() { load::shown(front, console)? } else { front };
        let subjects = given.compare.iter().map(|name| subject(&front, name)).collect::<Result<Vec<_>, String>>()?;
        let program = load::lowered(&mut front, lower::Options { subjects, ..lower::Options::default() }, console)?;
        if bench.input.is_none() {
            bench.input = Some(console.input_for(&program)?);
        }
        let timeout = given.timeout.unwrap_or(if plainly_endless(&program) { ENDLESS_TIMEOUT } else { TIMEOUT });
        compiled.push((pipeline::on_threads(program, false)?, front.settings.defines, timeout));
    }
    interrupt::install();
    let runs = (sizes.len() * bench.modes.len() * given.compare.len().max(1)) as u64;
    bench.bar = console.progress(Some(runs.saturating_mul(given.repeat + 1)), "runs");
    let mut timings = Timings { rows: Vec::new(), has_affinity: cpus.is_some() };
    for (executable, defines, timeout) in compiled {
        timings.rows.extend(bench.measure(executable, &defines, timeout)?);
    }
    let circumstances = std::mem::take(&mut bench.circumstances);
    drop(bench);

    let mut remarks = [timings.remarks(), circumstances.remarks(&timings)];
    if circumstances.is_disturbed() {
        remarks.reverse();
    }
    let remarks = remarks.concat();
    given.page.write(|| html::time_with_remarks(&sources, &timings, &remarks))?;
    let document = || {
        let mut document = timings.json();
        (document["notes"], document["disturbed"]) = (remarks.clone().into(), circumstances.is_disturbed().into());
        document
    };
    console.report(document, |style| timings.with_remarks(&remarks, style)).map(|()| FINE)
}

/// One meaning for each combination of the values of `-D`.
fn sizes(meaning: &Meaning) -> Result<Vec<Meaning>, String> {
    let mut all = vec![meaning.clone()];
    for (position, definition) in meaning.defines.iter().enumerate() {
        let with = |meaning: &Meaning, value: &Define| {
            let mut meaning = meaning.clone();
            meaning.defines[position].values = vec![value.clone()];
            meaning
        };
        all = all.iter().flat_map(|meaning| definition.values.iter().map(|value| with(meaning, value))).collect();
        if all.len() > MOST_SIZES {
            return Err(format!("the values of -D make more than {MOST_SIZES} combinations"));
        }
    }
    Ok(all)
}

fn modes(cpus: Option<&[usize]>) -> Vec<Mode> {
    let Some(cpus) = cpus else {
        let count = cobegin_runtime::steps::available_workers();
        return vec![
            Mode { sequential: true, cpus: Vec::new(), count: 1 },
            Mode { sequential: false, cpus: Vec::new(), count },
        ];
    };
    let counts =
        (1..=cpus.len()).filter(|&count| count <= EVERY_COUNT || count.is_power_of_two() || count == cpus.len());
    [(true, 1)]
        .into_iter()
        .chain(counts.map(|count| (false, count)))
        .map(|(sequential, count)| Mode { sequential, cpus: cpus[..count].to_vec(), count })
        .collect()
}

fn subject(front: &Front, name: &str) -> Result<RoutineId, String> {
    let all = &front.checked.subjects;
    let found = all.iter().find(|it| it.0 == name).or_else(|| all.iter().find(|it| fold(&it.0) == fold(name)));
    found.map(|it| it.1).ok_or_else(|| match &Vec::from_iter(all.iter().map(|it| format!("`{}`", it.0)))[..] {
        [] => format!("there is no procedure `{name}` without parameters to compare"),
        known => {
            format!("there is no procedure `{name}` without parameters to compare\nthe program has {}", list(known))
        }
    })
}

impl Bench<'_> {
    /// Every run starts from fresh variables. The modes take turns, so that a slow spell of the machine hits all
    /// alike, and the first round only warms up.
    fn measure(
        &mut self,
        executable: Executable,
        defines: &[(String, Define)],
        timeout: Duration,
    ) -> Result<Vec<Row>, Stop> {
        let whole = ["program".to_owned()];
        let subjects = if self.given.compare.is_empty() { &whole[..] } else { &self.given.compare };
        let row = |subject: &String, mode: &Mode| Row {
            subject: subject.clone(),
            defines: defines.to_vec(),
            sequential: mode.sequential,
            cpus: mode.count,
            seconds: Vec::new(),
            agrees: true,
            has_processes: false,
        };
        let mut rows: Vec<Row> =
            subjects.iter().flat_map(|subject| self.modes.iter().map(move |mode| row(subject, mode))).collect();
        let (mut pools, mut expected) = (Vec::new(), Vec::new());
        for round in 0..=self.given.repeat {
            let widest = self.modes.last().filter(|_| round < MOST_PROBES);
            self.circumstances.shares.extend(widest.map(|mode| cpus::least_share(&mode.cpus, mode.count)));
            for (position, row) in rows.iter_mut().enumerate() {
                let (subject, mode) = (position / self.modes.len(), position % self.modes.len());
                if !self.modes[mode].cpus.is_empty() {
                    cpus::confine(&self.modes[mode].cpus);
                }
                pools.extend((mode == pools.len()).then(|| Threads::new(executable)));
                let input = self.input.clone().unwrap_or_default();
                let options = Options {
                    sequential: row.sequential,
                    capture: true,
                    input,
                    timeout: Some(timeout),
                    subject: subject as Word,
                    ..Options::default()
                };
                let report = if round == 0 {
                    let (report, blocked) = pools[mode].run_timing_waits(options);
                    self.circumstances.blocked.push((blocked.as_secs_f64(), report.elapsed.as_secs_f64()));
                    report
                } else {
                    pools[mode].run(options)
                };
                match report.ending {
                    Ending::Finished => row.seconds.extend((round > 0).then_some(report.elapsed.as_secs_f64())),
                    Ending::Failed(failure) if let Some(why) = failure.refusal() => {
                        return Err(Stop::Message(NO_ANSWER, why));
                    }
                    Ending::Failed(failure) => {
                        return Err(Stop::Message(
                            AT_FAULT,
                            format!(
                                "{} failed when run {}\n{}",
                                row.title(),
                                row.mode(),
                                failure.render(executable.manifest)
                            ),
                        ));
                    }
                    Ending::Interrupted => return Err(Stop::Message(interrupt::STATUS, "interrupted".into())),
                    _ => {
                        let message = format!(
                            "{} had not ended after {timeout:?} when run {}\nonly a program that ends can be timed; `--timeout` gives it longer",
                            row.title(),
                            row.mode()
                        );
                        return Err(Stop::Message(NO_ANSWER, message));
                    }
                }
                row.has_processes |= report.started > 1;
                let mut result = (report.output, Vec::new());
                value::outcome_words(executable.manifest, &report.globals, &mut result.1);
                match expected.get(subject) {
                    Some(sequential) => row.agrees &= result == *sequential,
                    None => expected.push(result),
                }
                self.bar.inc(1);
            }
        }
        Ok(rows)
    }
}
