//! Tells the dialects apart: by extension, and then by the code outside comments and strings.

use super::{Dialect, File, braces, pascal};
use crate::diagnostic::{Diagnostic, Severity, Span};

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
    let in_braces = braces::clues(&code);
    let is_the_courses = match suspect(&code) {
        Some(Dialect::Baci) => return Some(Dialect::Baci),
        Some(Dialect::C) if !in_braces.assigns_as_pascal => return Some(Dialect::C),
        Some(suspect) if parses(suspect, file) => return Some(suspect),
        // A clue can be a slip, or a word in what only the course takes for a comment.
        Some(suspect) => suspect != Dialect::PascalFc && in_braces.has_begin || parses(Dialect::Course, file),
        // The course's notation has braces too, so it keeps whatever it can read.
        None => {
            let is_left = in_braces.has_process && !parses(Dialect::Course, file) && parses(Dialect::Andrews, file);
            return is_left.then_some(Dialect::Andrews);
        }
    };
    suspect(&code).filter(|_| !is_the_courses)
}

/// The first that has a clue.
fn suspect(code: &str) -> Option<Dialect> {
    let (in_pascal, in_braces) = (pascal::clues(code), braces::clues(code));
    let clues = [
        (in_pascal.of_pascal_fc, Dialect::PascalFc),
        (in_braces.of_andrews, Dialect::Andrews),
        (in_braces.of_c, Dialect::C),
        (in_pascal.of_baci, Dialect::Baci),
    ];
    clues.into_iter().find_map(|(has_clue, dialect)| has_clue.then_some(dialect))
}

/// What is refused by name has been understood.
fn parses(dialect: Dialect, file: File) -> bool {
    let is_misfit = |it: &Diagnostic| it.is_error() && (dialect == Dialect::Course || it.code == "syntax");
    dialect.read(&[file]).iter().all(|(parsed, _)| !parsed.diagnostics.iter().any(is_misfit))
}

pub fn second_opinion(file: File) -> Option<Diagnostic> {
    let code = file.code();
    let clues = braces::clues(&code);
    if let Some(name) = suspect(&code).filter(|_| !clues.has_begin).map(Dialect::name) {
        let message = format!("this looks like the dialect `{name}`, but only the course's notation can read it");
        let warning = Diagnostic::warning("other-dialect", Span::default(), message);
        return Some(
            warning.hint(format!("so it has the course's meaning; `--dialect {name}` shows what is in the way")),
        );
    }
    let may_be_his = || !clues.assigns_as_pascal || parses(Dialect::Andrews, file);
    (clues.has_process && clues.depends_on_reader && may_be_his()).then(|| {
        let message = "this is read in the course's notation, though its processes are in braces";
        Diagnostic::new(Severity::Note, "other-dialect", Span::default(), message)
            .hint("for Andrews's weak semaphores and signal and continue (SC), add `--dialect andrews`")
    })
}
