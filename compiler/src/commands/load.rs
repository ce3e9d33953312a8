//! From a command line to a checked program, with its diagnostics shown on the way.

use cobegin_grammar::diagnostic::Diagnostic;
use cobegin_grammar::dialect::Dialect;

use super::cli::{Additions, Meaning, Page, Program, Semaphores, Signal};
use super::{Console, Stop, files, includes};
use crate::asked::Asked;
use crate::check::Settings;
use crate::pipeline::Front;
use crate::report::diagnostics;
use crate::source::Sources;
use crate::{ir, lower, translation};

pub fn settings(meaning: &Meaning) -> Result<Settings, Stop> {
    if let Some(list) = meaning.defines.iter().find(|definition| definition.values.len() > 1) {
        return Err(format!("-D gives `{}` several values, which only `time` takes", list.name).into());
    }
    let signal = match meaning.signal {
        Some(Signal::All) => return Err(String::from("`--signal all` is only for `verify`").into()),
        Some(Signal::One(discipline)) => Some(discipline),
        None => None,
    };
    let defines =
        meaning.defines.iter().map(|definition| (definition.name.clone(), definition.values[0].clone())).collect();
    let weak_semaphores = meaning.semaphores == Some(Semaphores::Weak);
    Ok(Settings { defines, signal, weak_semaphores, strict: meaning.strict, plain_comments: meaning.plain_comments })
}

pub fn checked(program: &Program, console: &Console) -> Result<Front, Stop> {
    shown(read(program)?, console)
}

pub fn read(program: &Program) -> Result<Front, Stop> {
    read_with(program, &Additions::default())
}

pub fn read_with(program: &Program, additions: &Additions) -> Result<Front, Stop> {
    let settings = settings(&program.meaning)?;
    let asked = Asked { clients: additions.client.clone(), in_order: additions.in_order.clone(), ..program.asked() };
    Ok(Front::asked(program.sources()?, settings, asked))
}

impl Program {
    pub(super) fn asked(&self) -> Asked {
        Asked { block: self.block.map(usize::from), servers: self.server.clone(), ..self.meaning.asked() }
    }

    /// Its files, and after them those that they include.
    pub(super) fn sources(&self) -> Result<Sources, String> {
        let mut sources = files::read_sources(&self.files)?;
        if cfg!(feature = "native") {
            includes::follow(&mut sources, &self.asked())?;
        }
        Ok(sources)
    }
}

impl Meaning {
    pub(super) fn asked(&self) -> Asked {
        Asked { dialect: self.dialect, keeps_queues: self.keeps_queues(), ..Asked::default() }
    }

    pub(super) fn keeps_queues(&self) -> bool {
        self.semaphores == Some(Semaphores::Fifo)
    }
}

/// Shows the diagnostics, and stops if any is an error.
pub fn shown(front: Front, console: &Console) -> Result<Front, Stop> {
    show(&front, console);
    if front.has_errors() { Err(refuse(&front, console)) } else { Ok(front) }
}

/// In the course's notation.
pub fn translated(front: Front, console: &Console) -> Result<Front, Stop> {
    if front.dialect == Dialect::Course {
        return Ok(front);
    }
    translation::checked(&front).map_err(|error| refuse_with(&front.sources, *error, console))
}

pub fn show(front: &Front, console: &Console) {
    console.diagnostics(&front.sources, &front.checked.diagnostics);
}

pub fn refuse(front: &Front, console: &Console) -> Stop {
    console.json.then(|| console.document(&diagnostics::json(front)).err()).flatten().unwrap_or(Stop::Errors)
}

/// For an error that comes after the checker's.
pub fn refuse_with(sources: &Sources, error: Diagnostic, console: &Console) -> Stop {
    let errors = [error];
    console.diagnostics(sources, &errors);
    console
        .json
        .then(|| console.document(&diagnostics::json_of(sources, &errors)).err())
        .flatten()
        .unwrap_or(Stop::Errors)
}

pub fn lowered(front: &mut Front, options: lower::Options, console: &Console) -> Result<ir::Program, Stop> {
    if !front.checked.runnable && options.subjects.is_empty() {
        let name = &front.sources.files[0].name;
        let advice = match front.checked.program.monitors.is_empty() {
            true => format!("a second file can supply the processes, as in `cobegin run {name} driver.pas`"),
            false => format!("`cobegin verify {name}` writes clients for a monitor; a second file can supply them too"),
        };
        return Err(format!("there is nothing to run: the program has no main block and no process\n{advice}").into());
    }
    front.lowered(options).map_err(|error| refuse_with(&front.sources, *error, console))
}

pub fn runnable(program: &Program, console: &Console) -> Result<(Front, ir::Program), Stop> {
    let mut front = checked(program, console)?;
    let lowered = lowered(&mut front, lower::Options::default(), console)?;
    Ok((front, lowered))
}

impl Page {
    pub(super) fn check(&self, program: &Program) -> Result<(), String> {
        self.html.iter().try_for_each(|path| files::check_destination(path, &program.files))
    }

    pub(super) fn write(&self, page: impl FnOnce() -> Result<String, String>) -> Result<(), String> {
        self.html.as_ref().map_or(Ok(()), |path| files::write(path, page()?.as_bytes(), false))
    }
}
