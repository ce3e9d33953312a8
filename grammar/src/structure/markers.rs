//! Comments that mark a critical or a remainder section. They are never tokens, so they cannot change any grouping.

use super::Pass;
use crate::diagnostic::Span;
use crate::token::{Kind, Token};
use crate::words::section_named;

pub fn section_comments(comments: &[Span], code: &str) -> Vec<Token> {
    let (mut line, mut counted) = (0, 0);
    let marker = |&span: &Span| {
        let name = section_named(code[span.range()].trim_matches(|it: char| !it.is_alphanumeric()))?;
        let before = &code[..span.start as usize];
        line += before[counted..].matches('\n').count() as u32;
        counted = before.len();
        let column = before.chars().rev().take_while(|&it| it != '\n').take(1000).count() as u32;
        Some(Token { kind: Kind::Word, text: name.into(), span, line, column, indent: column })
    };
    comments.iter().filter_map(marker).collect()
}

impl Pass<'_> {
    /// Writes out the markers that come before the next token and stand right of the column `deeper_than`.
    pub(super) fn flush_markers(&mut self, deeper_than: Option<u32>) {
        let next = if self.kind() == Kind::EndOfFile { u32::MAX } else { self.peek().span.start };
        let due = |marker: &mut Token| marker.span.start < next && deeper_than.is_none_or(|it| marker.column > it);
        while let Some(marker) = self.markers.pop_front_if(due) {
            // A comment beside a real marker only describes it.
            let beside = self.tokens[..=self.at].iter().rev().take(12).filter(|token| token.line == marker.line);
            let repeats = beside
                .filter(|it| it.kind == Kind::Word)
                .any(|it| it.text.len() > 5 && section_named(&it.text) == Some(&*marker.text));
            let next_repeats = self.peek().line == marker.line + 1 && *self.peek().text == *marker.text;
            if !repeats && !next_repeats && self.body.atomic == 0 {
                self.out.extend([marker.with(Kind::Marker), marker.clone(), marker.with(Kind::Semicolon)]);
            }
        }
    }

    /// Forgets the markers that lie outside any body.
    pub(super) fn drop_markers_before(&mut self, offset: u32) {
        while self.markers.pop_front_if(|marker| marker.span.start < offset).is_some() {}
    }
}
