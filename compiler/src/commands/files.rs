//! Reads sources, and writes results whole or not at all.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use cobegin_grammar::limits::SOURCE_BYTES;

use super::outside;
pub use super::outside::is_same;
use crate::source::Sources;

pub fn read_sources(paths: &[PathBuf]) -> Result<Sources, String> {
    let (mut sources, mut total) = (Sources::default(), 0);
    for (position, path) in paths.iter().enumerate() {
        let refuse = |reason: String| format!("cannot read {}: {reason}", path.display());
        if paths[..position].iter().any(|earlier| earlier == path || is_same(earlier, path)) {
            return Err(refuse("it is named twice".into()));
        } else if path.is_dir() {
            return Err(refuse("is a directory".into()));
        }
        let mut bytes = Vec::new();
        let mut read_all = |source: &mut dyn Read| source.take(SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes);
        let read = match is_standard_input(path) {
            true => read_all(&mut outside::input()),
            false => outside::open(path).and_then(|mut file| read_all(&mut file)),
        };
        total += read.map_err(|error| refuse(reason(&error)))?;
        let text = cobegin_grammar::decode::decode(&bytes).map_err(refuse)?;
        if total > SOURCE_BYTES {
            return Err(refuse(format!("the files together are larger than the limit of {} MB", SOURCE_BYTES >> 20)));
        }
        sources.add(path.display().to_string(), text);
    }
    Ok(sources)
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn reason(error: &std::io::Error) -> String {
    // Windows has its own sentences for these, in the user's language.
    let text = match error.kind() {
        ErrorKind::NotFound => "no such file or directory".into(),
        ErrorKind::PermissionDenied => "permission denied".into(),
        _ => error.to_string(),
    };
    text.split(" (os error")
        .next()
        .unwrap_or(&text)
        .split(" at path ")
        .next()
        .unwrap_or(&text)
        .trim_end_matches('.')
        .to_lowercase()
}

/// Refuses a destination before any time is spent on what would go there.
pub fn check_destination(path: &Path, sources: &[PathBuf]) -> Result<(), String> {
    let looks_like_source = path.extension().is_some_and(|extension| {
        ["pas", "pm", "pfc", "cm", "c", "md", "tex"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    });
    let reason = if sources.iter().any(|source| is_same(source, path)) || looks_like_source && path.exists() {
        "that would overwrite a source file"
    } else if path.is_dir() {
        "it is a folder"
    } else if !outside::is_folder(folder_of(path)) {
        "there is no such folder"
    } else {
        return Ok(());
    };
    Err(format!("cannot write {}: {reason}", path.display()))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn write(path: &Path, bytes: &[u8], executable: bool) -> Result<(), String> {
    outside::replace(path, bytes, executable)
        .map_err(|error| format!("cannot write {}: {}", path.display(), reason(&error)))
}
