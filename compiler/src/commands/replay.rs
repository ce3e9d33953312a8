//! `cobegin replay`.

use cobegin_runtime::steps::schedule::Token;
use cobegin_runtime::steps::trace;

use super::cli::{self, Semaphores, Signal};
use super::{AT_FAULT, Console, FINE, Status, load};
use crate::codegen::jit;
use crate::report::tokens::{self, Tokens};
use crate::report::{html, trace as report};

pub fn replay(given: &cli::Replay, console: &Console) -> Status {
    given.page.check(&given.program)?;
    let token: Token = given.schedule.parse()?;
    let (block, settings) = tokens::split_block(token.settings);
    let made = tokens::unpack(settings).ok_or(String::from("this schedule is damaged"))?;
    let mut program = given.program.clone();
    let other_block = std::mem::replace(&mut program.block, block).is_some_and(|asked| asked != block.unwrap_or(1));
    let meaning = &mut program.meaning;
    let semaphores = if made.weak_semaphores { Semaphores::Weak } else { Semaphores::Fifo };
    let other_signal = matches!(meaning.signal, Some(Signal::One(asked)) if made.signal != Some(asked));
    if other_signal
        || other_block
        || meaning.semaphores.is_some_and(|asked| asked != semaphores)
        || meaning.plain_comments && !made.plain_comments
    {
        return Err(String::from("this schedule was made with another --signal, --semaphores, --plain-comments or --block\nleave them out: the schedule remembers its own").into());
    }
    (meaning.signal, meaning.semaphores, meaning.plain_comments) =
        (made.signal.map(Signal::One), Some(semaphores), made.plain_comments);
    let (front, program) = load::runnable(&program, console)?;
    if Tokens::of(&front).fingerprint != token.fingerprint {
        return Err(String::from("this schedule belongs to another program, or to other -D values\ngive the same files and values as before, or run `race` or `verify` again").into());
    }
    let input = console.input_for(&program)?;
    let executable = jit::for_steps(program)?;
    let trace = trace::replay(executable, &input, &token.schedule).map_err(|step| {
        format!("step {step} of this schedule cannot be taken\nif the program reads, give it the same input as before")
    })?;
    given.page.write(|| html::replay(&front.sources, executable.manifest, &trace))?;
    console.report(
        || report::json(executable.manifest, &trace),
        |style| {
            report::table(executable.manifest, &trace, style, usize::MAX)
                + &report::ending(executable.manifest, &trace, style)
        },
    )?;
    Ok(if trace.status.is_failure() || trace.cycle_from.is_some() { AT_FAULT } else { FINE })
}
