//! `cobegin fmt`.

use super::{Console, FINE, Status, cli, files, load};
use crate::pipeline::Front;

pub fn fmt(given: &cli::Fmt, console: &Console) -> Status {
    let mut front = Front::new(files::read_sources(&given.program.files)?, load::settings(&given.program.meaning)?);
    front.checked.diagnostics.retain(|diagnostic| {
        diagnostic.code != "missing-constant" && diagnostic.code != "undefined" || given.program.meaning.strict
    });
    let front = load::shown(front, console)?;
    let texts = front.formatted().unwrap_or_default();
    if given.write {
        if let Some(notes) = front.sources.files.iter().find(|file| file.is_markdown()) {
            return Err(format!("`--write` would drop the prose around the code in {}", notes.name).into());
        }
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
