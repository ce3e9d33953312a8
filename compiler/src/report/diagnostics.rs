//! The one place where diagnostics are rendered.

use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::limits::DIAGNOSTICS;
use codespan_reporting::diagnostic::{self as shown, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Config, termcolor};
use serde_json::{Value, json};

use super::style::{Style, folded};
use crate::pipeline::Front;
use crate::source::Sources;

/// A longer line is not quoted, only named.
const QUOTED_BYTES: usize = 400;

pub(crate) fn severity_name(severity: Severity) -> &'static str {
    ["error", "warning", "note"][severity as usize]
}

/// Errors take the places first, and the order of the source stays.
pub(crate) fn kept(all: &[Diagnostic]) -> Vec<&Diagnostic> {
    let mut positions = Vec::from_iter(0..all.len());
    positions.sort_by_key(|&position| all[position].severity);
    positions.truncate(DIAGNOSTICS);
    positions.sort_unstable();
    positions.into_iter().map(|position| &all[position]).collect()
}

/// Each message and each hint is one line, for tools to read.
pub fn text(sources: &Sources, all: &[Diagnostic], color: bool) -> String {
    fitted(sources, all, Style { color, width: usize::MAX })
}

/// Messages and hints are broken to fit. The lines of the source are not.
pub(crate) fn fitted(sources: &Sources, all: &[Diagnostic], style: Style) -> String {
    /// Room for the margin of line numbers before a hint.
    const MARGIN: usize = 8;
    let mut out = if style.color { termcolor::Buffer::ansi() } else { termcolor::Buffer::no_color() };
    for diagnostic in kept(all) {
        let severity =
            [shown::Severity::Error, shown::Severity::Warning, shown::Severity::Note][diagnostic.severity as usize];
        let is_quotable = |span: Span| {
            span != Span::default()
                && [span.start, span.end].iter().all(|&end| sources.line_at(span.file, end).len() <= QUOTED_BYTES)
        };
        let mut notes = Vec::from_iter(diagnostic.hints.iter().map(|hint| broken(hint, style.width - MARGIN, "\n")));
        let mut labels = Vec::new();
        if is_quotable(diagnostic.span) {
            labels.push(
                Label::primary(diagnostic.span.file, sources.first_line(diagnostic.span).range())
                    .with_message(&diagnostic.label),
            );
            let related = diagnostic.related.iter().filter(|(span, _)| is_quotable(*span));
            labels.extend(related.map(|(span, label)| {
                Label::secondary(span.file, sources.first_line(*span).range()).with_message(label)
            }));
        } else if diagnostic.span != Span::default() {
            notes.insert(
                0,
                format!(
                    "at {}:{}:{}",
                    sources.file(diagnostic.span).name,
                    sources.line(diagnostic.span),
                    sources.column(diagnostic.span)
                ),
            );
        }
        let title = severity_name(diagnostic.severity).len() + diagnostic.code.len() + "[]: ".len();
        let rendered = shown::Diagnostic::new(severity)
            .with_code(diagnostic.code)
            .with_message(broken(&diagnostic.message, style.width.saturating_sub(title), &format!("\n{:title$}", "")))
            .with_labels(labels)
            .with_notes(notes);
        // Writing to memory cannot fail, and every span lies in its file.
        let _ = term::emit_to_write_style(&mut out, &Config::default(), sources, &rendered);
    }
    let more = if all.len() > DIAGNOSTICS {
        format!("{} more are not shown.\n", all.len() - DIAGNOSTICS)
    } else {
        String::new()
    };
    String::from_utf8_lossy(out.as_slice()).into_owned() + &more
}

fn broken(text: &str, width: usize, between: &str) -> String {
    if text.len() <= width { text.into() } else { folded(text, width).join(between) }
}

pub fn json(front: &Front) -> Value {
    let mut document = json_of(&front.sources, &front.checked.diagnostics);
    document["dialect"] = front.dialect.name().into();
    document
}

pub fn json_of(sources: &Sources, all: &[Diagnostic]) -> Value {
    let one = |diagnostic: &Diagnostic| {
        let span = diagnostic.span;
        json!({"severity": severity_name(diagnostic.severity), "code": diagnostic.code, "message": diagnostic.message, "hints": diagnostic.hints,
            "file": sources.file(span).name, "line": sources.line(span), "column": sources.column(span)})
    };
    json!({"diagnostics": Vec::from_iter(kept(all).into_iter().map(one)), "omitted": all.len().saturating_sub(DIAGNOSTICS)})
}

impl<'a> Files<'a> for Sources {
    type FileId = u32;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: u32) -> Result<&'a str, Error> {
        Ok(&self.files[file as usize].name)
    }

    fn source(&'a self, file: u32) -> Result<&'a str, Error> {
        Ok(&self.files[file as usize].text)
    }

    fn line_index(&'a self, file: u32, offset: usize) -> Result<usize, Error> {
        Ok(self.files[file as usize].line_index(offset))
    }

    fn line_range(&'a self, file: u32, line: usize) -> Result<std::ops::Range<usize>, Error> {
        Ok(self.files[file as usize].line_range(line))
    }
}
