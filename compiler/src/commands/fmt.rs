//! `cobegin fmt`.

use super::{Console, FINE, Status, cli, files, load};

pub fn fmt(given: &cli::Fmt, console: &Console) -> Status {
    if given.write && given.program.files.iter().any(|path| files::is_standard_input(path)) {
        return Err(String::from("`--write` needs a file to write, and `-` is standard input").into());
    }
    let mut front = load::read(&given.program)?;
    front.checked.diagnostics.retain(|diagnostic| {
        diagnostic.code != "missing-constant" && diagnostic.code != "undefined" || given.program.meaning.strict
    });
    let front = load::shown(front, console)?;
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
