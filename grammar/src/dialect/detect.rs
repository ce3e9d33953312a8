//! Tells the dialects apart: by extension, and then by the code outside comments and strings.

use super::{Dialect, File, braces, pascal};
use crate::diagnostic::Diagnostic;

pub fn dialect_of(files: &[File], asked: Option<Dialect>) -> Dialect {
    let by_name = || files.iter().find_map(|file| by_extension(file.name));
    let dialect = asked.or_else(by_name).or_else(|| files.iter().find_map(|&file| by_text(file))).unwrap_or_default();
    let is_baci = |file: &File| by_extension(file.name) == Some(Dialect::C) || braces::clues(&file.code()).of_baci;
    if dialect == Dialect::C && files.iter().any(is_baci) { Dialect::CMinusMinus } else { dialect }
}

fn by_extension(name: &str) -> Option<Dialect> {
    match &*name.rsplit_once('.')?.1.to_lowercase() {
        "pfc" => Some(Dialect::PascalFc),
        "cm" => Some(Dialect::C),
        "pm" => Some(Dialect::Baci),
        _ => None,
    }
}

fn by_text(file: File) -> Option<Dialect> {
    let code = file.code();
    let (in_pascal, in_braces) = (pascal::clues(&code), braces::clues(&code));
    let suspect = if in_pascal.of_pascal_fc {
        Dialect::PascalFc
    } else if in_braces.of_andrews {
        Dialect::Andrews
    } else if in_braces.of_c {
        Dialect::C
    } else if in_pascal.of_baci {
        return Some(Dialect::Baci);
    } else {
        // The course's notation has braces too, so it keeps whatever it can read.
        let is_left = in_braces.has_process && !parses(Dialect::Course, file) && parses(Dialect::Andrews, file);
        return is_left.then_some(Dialect::Andrews);
    };

    // A clue can be a slip, or a word in what only the course takes for a comment.
    let is_the_courses = || suspect != Dialect::PascalFc && in_braces.has_begin || parses(Dialect::Course, file);
    (parses(suspect, file) || !is_the_courses()).then_some(suspect)
}

/// What is refused by name has been understood.
fn parses(dialect: Dialect, file: File) -> bool {
    let is_misfit = |it: &Diagnostic| it.is_error() && (dialect == Dialect::Course || it.code == "syntax");
    dialect.read(&[file]).iter().all(|(parsed, _)| !parsed.diagnostics.iter().any(is_misfit))
}

pub fn is_other_to_andrews(file: File) -> bool {
    let clues = braces::clues(&file.code());
    clues.has_process && clues.depends_on_reader && parses(Dialect::Andrews, file)
}
