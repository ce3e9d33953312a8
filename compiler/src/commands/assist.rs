//! What the playground's editor shows as one types. Its places count UTF-16 units, as JavaScript's do.

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::vocabulary;
use serde_json::{Value, json};

use super::{Console, FINE, Status, cli, load};
use crate::hir::{ExprKind, Routine};
use crate::pipeline::Front;
use crate::report::diagnostics::{kept, severity_name};

pub fn assist(program: &cli::Program, console: &Console) -> Status {
    let mut front = load::read(program)?;
    front.add_proofs();
    let text = &front.sources.files[0].text;
    let mut units = vec![0; text.len() + 1];
    for (at, character) in text.char_indices() {
        let after = units[at] + character.len_utf16();
        units[at + 1..=at + character.len_utf8()].fill(after);
    }
    let range = |span: Span| [span.start, span.end].map(|at| units[(at as usize).min(text.len())]);

    let shown = |it: &Diagnostic| {
        let fix = it.fix.as_ref().map(|(span, text)| json!({"range": range(*span), "text": text}));
        let place = (it.span != Span::default()).then(|| range(it.span));
        json!({"severity": severity_name(it.severity), "message": it.message, "hints": it.hints, "range": place, "fix": fix})
    };
    let diagnostics = &front.checked.diagnostics;
    let open = diagnostics.iter().filter(|it| it.code == "missing-constant");
    let mut values = front.checked.program.routines.iter().flat_map(Routine::expressions);
    let document = json!({
        "diagnostics": Value::from_iter(kept(diagnostics).into_iter().map(shown)),
        "constants": Value::from_iter(open.flat_map(|it| it.message.split('`').skip(1).step_by(2))),
        "reads": values.any(|value| matches!(value.kind, ExprKind::Read(_))),
        "marks": Value::from_iter(marks(&front).into_iter().map(|(span, kind)| json!({"range": range(span), "kind": kind}))),
    });
    console.document(&document).map(|()| FINE)
}

/// The comments are those that the reader has found, which in this notation no pattern could.
fn marks(front: &Front) -> Vec<(Span, &'static str)> {
    let (text, mut marks, mut at) = (&front.sources.files[0].text, Vec::new(), 0);
    let mut comments = front.comments().into_iter().peekable();
    while let Some(first) = text[at..].chars().next() {
        let (rest, is_letter) = (&text[at..], |it: char| it.is_alphanumeric() || it == '_');
        let (length, kind) = if let Some(comment) = comments.next_if(|comment| comment.start as usize <= at) {
            ((comment.end as usize).saturating_sub(at), Some("comment"))
        } else if is_letter(first) {
            let word = &rest[..rest.find(|it| !is_letter(it)).unwrap_or(rest.len())];
            (word.len(), kind_of(word))
        } else if ['\'', '"'].contains(&first)
            && let Some(end) = rest[1..].find([first, '\n']).filter(|&end| rest[1 + end..].starts_with(first))
        {
            (end + 2, Some("literal"))
        } else {
            (first.len_utf8(), None)
        };
        let span = Span { file: 0, start: at as u32, end: (at + length) as u32 };
        marks.extend(kind.filter(|_| length > 0).map(|kind| (span, kind)));
        at += length;
    }
    marks
}

fn kind_of(word: &str) -> Option<&'static str> {
    match word {
        _ if word.starts_with(|it: char| it.is_ascii_digit()) => Some("literal"),
        _ if word.len() == 1 => None,
        _ if vocabulary::is_keyword(word) => Some("keyword"),
        _ if vocabulary::type_named(word).is_some() => Some("type"),
        _ => vocabulary::routine_named(word).map(|_| "routine"),
    }
}
