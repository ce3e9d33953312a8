//! `cobegin fmt`.

use cobegin_grammar::dialect::Dialect;
use cobegin_grammar::names::fold;

use super::{Console, FINE, Status, cli, files, load};
use crate::hir::Program;

pub fn fmt(given: &cli::Fmt, console: &Console) -> Status {
    if given.write && given.program.files.iter().any(|path| files::is_standard_input(path)) {
        return Err(String::from("`--write` needs a file to write, and `-` is standard input").into());
    }
    let mut front = load::read(&given.program)?;
    if given.write && front.dialect != Dialect::Course {
        let message = format!(
            "`--write` would turn a program in the dialect `{}` into the course's notation",
            front.dialect.name()
        );
        return Err(format!("{message}\nto have both, leave it out and send the output to a new file").into());
    }
    front.checked.diagnostics.retain(|diagnostic| {
        diagnostic.code != "missing-constant" && diagnostic.code != "undefined" || given.program.meaning.strict
    });
    let front = load::shown(front, console)?;
    if let Some(name) = clashing_name(&front.checked.program).filter(|_| front.dialect != Dialect::Course) {
        return Err(format!(
            "this cannot be translated, since the canonical notation needs the name `{name}`\nrename it"
        )
        .into());
    }
    let texts = front.formatted().unwrap_or_default();
    if given.write {
        for ((path, file), text) in given.program.files.iter().zip(&front.sources.files).zip(&texts) {
            if *text != file.text {
                files::write(path, text.as_bytes(), false)?;
            }
        }
    }
    console.report(
        || serde_json::json!({"formatted": texts}),
        |_| if given.write { String::new() } else { texts.join("\n") },
    )?;
    Ok(FINE)
}

/// One that a translation would give another meaning.
fn clashing_name(program: &Program) -> Option<&str> {
    let is_needed = |name: &&str| ["null", "signed_mod", "sem_signal_any"].contains(&fold(name).as_str());
    let routine = program.routines.iter().map(|routine| routine.name.as_str()).find(is_needed);

    let results = Vec::from_iter(program.routines.iter().filter_map(|routine| routine.result));
    let is_hidden = |id: &usize| {
        let variable = &program.variables[*id];
        let is_in_function = variable.owner().is_some_and(|owner| program.routines[owner].result.is_some());
        fold(&variable.name) == "result" && !is_in_function && !results.is_empty()
    };
    routine.or((0..program.variables.len()).find(is_hidden).map(|_| "result"))
}
