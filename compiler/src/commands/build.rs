//! `cobegin build`.

use std::env::consts::EXE_EXTENSION;
use std::path::PathBuf;

use super::cli::{self, Emit};
use super::{Console, FINE, Status, files, load};
use crate::codegen::{link, object};
use crate::pipeline;
use crate::report::diagnostics;

pub fn build(given: &cli::Build, console: &Console) -> Status {
    let is_text = matches!(given.emit, Some(Emit::Ir | Emit::Clif));
    let by_default =
        || {
            PathBuf::from(given.program.files[0].file_name().unwrap_or_default())
                .with_extension(if given.emit.is_some() { "o" } else { EXE_EXTENSION })
        };
    if given.output.is_none() && !is_text && files::is_standard_input(&given.program.files[0]) {
        return Err(String::from("standard input gives no name for the result; choose one with `-o`").into());
    }
    let mut destination = given.output.clone().or_else(|| (!is_text).then(by_default));
    // Windows runs only what has the extension.
    let lacks_it = |path: &PathBuf| !path.is_dir() && path.extension().is_none_or(|it| !it.eq_ignore_ascii_case("exe"));
    if let Some(path) = destination.as_mut().filter(|path| cfg!(windows) && given.emit.is_none() && lacks_it(path)) {
        path.add_extension(EXE_EXTENSION);
    }
    let (front, program) = load::runnable(&given.program, console)?;
    destination.iter().try_for_each(|path| files::check_destination(path, &given.program.files))?;
    let program = pipeline::for_threads(program, given.yields, true);
    let compiled = || object::compile(&program, given.yields, given.target.as_deref(), is_text);
    let bytes = match given.emit {
        Some(Emit::Ir) => program.to_string().into_bytes(),
        Some(Emit::Clif) => compiled()?.listing.into_bytes(),
        Some(Emit::Obj) => compiled()?.bytes,
        None => link::link(&compiled()?.bytes)?,
    };
    match destination {
        Some(path) => {
            files::write(&path, &bytes, given.emit.is_none())?;
            console.report(|| diagnostics::json(&front), |_| String::new())?;
        }
        None => {
            let listing = String::from_utf8_lossy(&bytes);
            console.report(|| serde_json::json!({"listing": listing}), |_| listing.to_string())?;
        }
    }
    Ok(FINE)
}
