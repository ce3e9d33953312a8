//! The report of `check --at-most-once`.

use std::collections::BTreeMap;

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::waits::list;
use serde_json::{Value, json};

use super::style::{Style, counted, folded};
use crate::sheets::once::Reason;
use crate::source::Sources;

fn why(reason: &Reason, sources: &Sources) -> String {
    let quoted = |span: &Span| format!("`{}`", sources.excerpt(*span));
    match reason {
        Reason::Bracketed => "It stands in `< >`.".into(),
        Reason::NoReference => "It refers to nothing that another process can write meanwhile.".into(),
        Reason::OneReference(reference) => format!(
            "Its one reference to what another process can write is {}, and no other process reads its target.",
            quoted(reference)
        ),
        Reason::Piecemeal { target } => {
            format!("It writes {} one element at a time, and another process uses that.", quoted(target))
        }
        Reason::TargetIsRead { reference, target } => format!(
            "It refers to {}, which another process can write, and another can read its target {}.",
            quoted(reference),
            quoted(target)
        ),
        Reason::Several(references) => {
            let mut names = Vec::from_iter(references.iter().map(quoted));
            names.sort();
            names.dedup();
            format!("It has more than one reference to what another process can write: {}.", list(&names))
        }
    }
}

/// A line is true if all its assignments are.
pub fn add_json(document: &mut Value, reasons: &BTreeMap<Span, Reason>, sources: &Sources) {
    let (mut lines, mut assignments) = (BTreeMap::<usize, bool>::new(), Vec::new());
    for (&span, reason) in reasons {
        *lines.entry(sources.line(span)).or_insert(true) &= reason.is_indivisible();
        assignments.push(json!({
            "file": sources.file(span).name,
            "line": sources.line(span),
            "statement": sources.excerpt(span),
            "indivisible": reason.is_indivisible(),
            "reason": why(reason, sources),
        }));
    }
    document["at_most_once"] = lines.into_iter().map(|(line, verdict)| (line.to_string(), verdict)).collect();
    document["assignments"] = assignments.into();
}

pub fn text(reasons: &BTreeMap<Span, Reason>, sources: &Sources, style: Style) -> String {
    let indivisible = reasons.values().filter(|reason| reason.is_indivisible()).count();
    let mut text = style.wrapped(&match reasons.len() {
        0 => "No assignment stands in concurrent code.".into(),
        count => format!(
            "Of {} in concurrent code, {indivisible} may be taken as indivisible.",
            counted(count as u64, "assignment")
        ),
    });
    for (&span, reason) in reasons {
        let file = if sources.files.len() > 1 { format!(" of {}", sources.file(span).name) } else { String::new() };
        let verdict = if reason.is_indivisible() { "yes" } else { "no" };
        let heading =
            style.wrapped(&format!("Line {}{file}, `{}`: {verdict}.", sources.line(span), sources.excerpt(span)));
        let heading =
            if reason.is_indivisible() { style.good(heading.trim_end()) } else { style.bad(heading.trim_end()) };
        text += &format!("\n{heading}\n");
        text.extend(folded(&why(reason, sources), style.width - 2).iter().map(|line| format!("  {line}\n")));
    }
    text
}
