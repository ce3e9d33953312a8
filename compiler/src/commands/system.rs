//! The terminal and the files of a real machine. `browser` has the same functions.

use std::io::{Read, Result, Write};
use std::path::Path;
use std::time::Duration;

use anstream::AutoStream;
pub use indicatif::ProgressBar as Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::files::folder_of;

pub fn input() -> impl Read {
    std::io::stdin()
}

/// The text already has its colours or not. `anstream` makes a Windows console understand them.
pub fn output() -> impl Write {
    AutoStream::always(std::io::stdout().lock())
}

pub fn errors() -> impl Write {
    AutoStream::always(std::io::stderr().lock())
}

pub fn show_usage(usage: &clap::Error) -> Result<()> {
    usage.print()
}

pub fn columns() -> Option<usize> {
    let given = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    given.or_else(|| terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into()))
}

/// Shows only on a terminal.
pub fn progress(length: Option<u64>, unit: &str) -> Progress {
    let template = if length.is_some() {
        format!("{{bar:30}} {{human_pos}}/{{human_len}} {unit}")
    } else {
        format!("{{spinner}} {{human_pos}} {unit}, {{elapsed}}")
    };
    let bar = length.map_or_else(ProgressBar::new_spinner, ProgressBar::new).with_finish(ProgressFinish::AndClear);
    bar.set_style(ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

pub fn open(path: &Path) -> Result<impl Read> {
    std::fs::File::open(path)
}

pub fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

pub fn is_same(first: &Path, second: &Path) -> bool {
    // Opening a pipe to compare it could wait for ever.
    first.is_file() && second.is_file() && same_file::is_same_file(first, second).unwrap_or(false)
}

/// A file that exists keeps its permissions, unless it becomes an executable.
pub fn replace(path: &Path, bytes: &[u8], executable: bool) -> Result<()> {
    let (target, before) = (path.canonicalize().unwrap_or_else(|_| path.into()), path.metadata().ok());
    if before.as_ref().is_some_and(|before| !before.is_file()) {
        return std::fs::write(path, bytes);
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if executable { 0o777 } else { 0o666 }));
    let mut draft = builder.prefix(".cobegin").tempfile_in(folder_of(&target))?;
    draft.write_all(bytes)?;
    if let Some(before) = before.as_ref().filter(|_| !executable) {
        draft.as_file().set_permissions(before.permissions())?;
    }
    draft.persist(&target).map(drop).map_err(|refused| refused.error)
}
