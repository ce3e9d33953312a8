//! `cobegin fmt`.

use cobegin_grammar::dialect::Dialect;

use super::{Console, FINE, Status, cli, files, load};
use crate::translation;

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
    if front.dialect != Dialect::Course {
        translation::checked(&front).map_err(|error| load::refuse_with(&front.sources, *error, console))?;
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
