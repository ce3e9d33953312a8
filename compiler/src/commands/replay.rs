//! `cobegin replay`.

use cobegin_grammar::names::fold;
use cobegin_runtime::input::Input;
use cobegin_runtime::steps::Executable;
use cobegin_runtime::steps::schedule::{Schedule, Token};
use cobegin_runtime::steps::trace::{self, Trace};

use super::cli::{self, Additions, Semaphores, Signal};
use super::{AT_FAULT, Console, FINE, Status, Stop, clients, load};
use crate::clients::protocol::Protocol;
use crate::codegen::jit;
use crate::lower;
use crate::pipeline::Front;
use crate::report::html::Page;
use crate::report::tokens::{self, Remembered, Tokens};
use crate::report::trace as report;

const OTHER_FLAGS: &str = "this schedule was made with another --signal, --semaphores, --plain-comments, --dialect or \
                           --block\nleave them out: the schedule remembers its own";

pub fn replay(given: &cli::Replay, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let (mut front, schedule) = read(&given.program, &given.additions, &given.schedule, console)?;
    let program = load::lowered(&mut front, lower::Options::default(), console)?;
    let input = console.input_for(&program)?;
    let executable = jit::for_steps(program)?;
    let trace = played(executable, &input, &schedule)?;
    given.page.write(|| Page::of(&front).replay(executable.manifest, &trace))?;
    console.report(
        || report::json(executable.manifest, &trace),
        |style| {
            report::table(executable.manifest, &trace, style, usize::MAX)
                + &report::ending(executable.manifest, &trace, style)
        },
    )?;
    Ok(if trace.status.is_failure() || trace.cycle_from.is_some() { AT_FAULT } else { FINE })
}

pub fn played(executable: &'static Executable, input: &Input, schedule: &Schedule) -> Result<Trace, String> {
    trace::replay(executable, input, schedule).map_err(|step| {
        format!("step {step} of this schedule cannot be taken\nif the program reads, give it the same input as before")
    })
}

/// The program, as it was read when the token was made.
pub fn read(
    program: &cli::Program,
    additions: &Additions,
    token: &str,
    console: &Console,
) -> Result<(Front, Schedule), Stop> {
    let (token, names) = Token::parse_with_names(token)?;
    let Remembered { settings: made, block, dialect, keeps_queues } = tokens::remembered(token.settings)
        .ok_or(String::from("this schedule is damaged, or comes from a later version of cobegin"))?;
    let mut program = program.clone();
    let other_block = std::mem::replace(&mut program.block, block).is_some_and(|asked| asked != block.unwrap_or(1));
    let meaning = &mut program.meaning;
    let other_dialect = meaning.dialect.replace(dialect).is_some_and(|asked| asked.name() != dialect.name());
    let asks_for_order = meaning.keeps_queues();
    let semaphores = if made.weak_semaphores { Semaphores::Weak } else { Semaphores::Fifo };
    let other_signal = matches!(meaning.signal, Some(Signal::One(asked)) if made.signal != Some(asked));
    if other_signal
        || other_block
        || other_dialect
        || meaning.semaphores.is_some_and(|asked| asked != semaphores)
        || meaning.plain_comments && !made.plain_comments
    {
        return Err(String::from(OTHER_FLAGS).into());
    }
    (meaning.signal, meaning.plain_comments) = (made.signal.map(Signal::One), made.plain_comments);
    meaning.semaphores = (made.weak_semaphores || keeps_queues).then_some(semaphores);
    let (servers, in_order) = tokens::split_names(names);
    let is_other =
        |asked: &[String], made: &[String]| asked.iter().any(|it| made.iter().all(|own| fold(own) != fold(it)));
    if is_other(&program.server, &servers) || is_other(&additions.in_order, &in_order) {
        let advice = "leave them out: the schedule remembers its own";
        return Err(format!("this schedule was made with another --server or --in-order\n{advice}").into());
    }
    program.server = servers;

    let front = load::shown(load::read_with(&program, &Additions { in_order, ..additions.clone() })?, console)?;
    if asks_for_order && !keeps_queues && front.checked.program.ignores_order() {
        return Err(String::from(OTHER_FLAGS).into());
    }
    let is_its_own = |front: &Front| Tokens::of(front).fingerprint == token.fingerprint;
    let starts_empty = [false, true].into_iter().filter(|_| !front.checked.runnable);
    let protocols = starts_empty.filter_map(|starts_empty| Protocol::of(&front, starts_empty));
    let candidates = protocols.flat_map(|protocol| protocol.candidates());
    let written = candidates.map(|clients| clients::with_clients(&front, clients)).find(is_its_own);
    let front = written.unwrap_or(front);
    if !is_its_own(&front) {
        return Err(String::from("this schedule belongs to another program, or to other -D values or clients\ngive the same files, values and --client flags as before, or run `race` or `verify` again").into());
    }
    Ok((front, token.schedule))
}
