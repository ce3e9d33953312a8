//! Makes bodies of statements, with a marker for each comment among them that names a section.

use std::collections::BTreeMap;

use crate::Options;
use crate::ast::{Body, Name, Statement, StatementKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::names::key;
use crate::vocabulary::{Section, section_named};

pub struct Bodies {
    /// Those of the file's tokens.
    tokens: Vec<Span>,
    /// The comments that name a section and are in no body yet, by where they start.
    markers: BTreeMap<u32, (Span, Section)>,
}

impl Bodies {
    pub fn new(code: &str, tokens: Vec<Span>, comments: &[Span], options: Options) -> Self {
        let marker = |&comment: &Span| Some((comment.start, (comment, section_named(&code[comment.range()])?)));
        Bodies { tokens, markers: comments.iter().filter(|_| !options.plain_comments).filter_map(marker).collect() }
    }

    /// With the comments that stand before it.
    pub fn widened(&self, span: Span) -> Span {
        let before = self.tokens.partition_point(|token| token.end <= span.start).checked_sub(1);
        Span { start: before.map_or(span.start, |before| self.tokens[before].end), ..span }
    }

    /// From a keyword up to the next token, so that a comment there can be a whole body.
    pub fn gap_after(&self, keyword: Span) -> Span {
        let next = self.tokens.get(self.tokens.partition_point(|token| token.start < keyword.end));
        Span { start: keyword.end, end: next.map_or(keyword.end, |next| next.start), ..keyword }
    }

    pub fn body(&mut self, statements: Vec<Statement>, span: Span) -> Body {
        let markers = self.markers_among(&statements, span);
        Body::new(merged(statements, markers), span)
    }

    fn markers_among(&mut self, statements: &[Statement], span: Span) -> Vec<Statement> {
        let mut markers = Vec::new();
        for (_, (comment, section)) in self.markers.extract_if(span.start..span.end, |_, _| true) {
            let after = statements.partition_point(|statement| statement.span.start < comment.start);
            let beside = &statements[after.saturating_sub(1)..statements.len().min(after + 1)];
            if !beside.iter().any(|statement| is_marker_of(section, statement)) {
                let name = Name { text: section.name().into(), span: comment };
                markers.push(Statement { kind: StatementKind::Marker(name), span: comment });
            }
        }
        markers
    }

    /// Each statement is a branch. A marker belongs to the one that it stands before, or else to the last.
    pub fn cobegin(&mut self, statements: Vec<Statement>, span: Span) -> StatementKind {
        let mut markers = self.markers_among(&statements, span).into_iter().peekable();
        let (count, mut branches) = (statements.len(), Vec::new());
        for statement in statements {
            let is_own = |marker: &Statement| branches.len() + 1 == count || marker.span.start < statement.span.start;
            let own = std::iter::from_fn(|| markers.next_if(is_own)).collect();
            let branch = merged(vec![statement], own);
            let span = branch[0].span.to(branch[branch.len() - 1].span);
            branches.push(Body::new(branch, span));
        }
        StatementKind::Cobegin(branches)
    }
}

/// The statements keep their order, which after a macro need not be that of their places.
fn merged(statements: Vec<Statement>, markers: Vec<Statement>) -> Vec<Statement> {
    let (mut markers, mut all) = (markers.into_iter().peekable(), Vec::new());
    for statement in statements {
        all.extend(std::iter::from_fn(|| markers.next_if(|marker| marker.span.start < statement.span.start)));
        all.push(statement);
    }
    all.extend(markers);
    all
}

/// A comment beside such a statement only describes it.
fn is_marker_of(section: Section, statement: &Statement) -> bool {
    let StatementKind::Call(call) = &statement.kind else { return false };
    call.as_call().0.as_name().is_some_and(|name| section_named(&key(&name.text)) == Some(section))
}

/// The body of an atomic routine, which is one `< >`.
pub fn indivisible(body: Body, errors: &mut Vec<Diagnostic>) -> Body {
    body.walk(&mut |statement| {
        if let StatementKind::Marker(_) = statement.kind {
            let message = "this comment names a section, which an atomic routine cannot hold";
            let hint = "move it to the caller, or reword it; `--plain-comments` takes no comment for a marker";
            errors.push(Diagnostic::error("blocks-in-atomic", statement.span, message).hint(hint));
        }
    });
    let span = body.span;
    Body { statements: vec![Statement { kind: StatementKind::Atomic(body), span }], span }
}
