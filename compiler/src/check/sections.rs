//! The markers of sections.

use cobegin_grammar::ast;
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::vocabulary::Section;
use cobegin_runtime::Word;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::{INTEGER, STRING};

use super::Checker;
use super::effects::Effect;
use super::lints::Marker;
use crate::hir::{Expr, ExprKind, StatementKind};

impl<'a> Checker<'a> {
    /// A comment or an undefined name that is taken to mark a section.
    pub(super) fn guessed_marker(&mut self, section: Section, span: Span, is_comment: bool) -> StatementKind {
        self.evidence.markers.push(Marker { section, span, is_comment });
        match section {
            Section::Critical => self.critical_section(&[], span),
            Section::Remainder => self.remainder_section(span),
        }
    }

    pub(super) fn critical_section(&mut self, arguments: &'a [ast::Expr], span: Span) -> StatementKind {
        self.note_effect(Effect::Blocks, span);
        let (mut name, mut capacity) = (String::new(), 1);
        for (position, argument) in arguments.iter().enumerate() {
            let value = self.constant(argument, Some(INTEGER));
            match value.kind {
                ExprKind::Text(text) if position == 0 => name = text,
                _ if position + 1 == arguments.len() => capacity = self.convert(value, INTEGER).value().unwrap_or(1),
                _ => drop(self.convert(value, STRING)),
            }
        }
        self.require_room(capacity, span);
        let number = self.section_number(name);
        let (agreed, first) = *self.evidence.capacities.entry(number).or_insert((capacity, span));
        if agreed != capacity {
            let error = Diagnostic::error(
                "section-capacity",
                span,
                format!("this critical section admits {capacity} here, and {agreed} elsewhere"),
            );
            self.report(
                error
                    .related(first, "the other place")
                    .hint("give both the same number, or give the sections different names"),
            );
        }
        self.evidence.sections.push((self.here.routine, span));
        StatementKind::Section { number, capacity }
    }

    /// Readers, writers and groups are in the section that has no name, so `critical_section` excludes them too.
    pub(super) fn shared_section(&mut self, way: Way, arguments: &'a [ast::Expr], span: Span) -> StatementKind {
        self.note_effect(Effect::Blocks, span);
        let group = arguments.first().map_or(Expr::constant(0, INTEGER, span), |written| {
            let group = self.expression(written, None);
            let tells_apart = group.ty == STRING || self.out.program.types.bounds(group.ty).is_some();
            if tells_apart { group } else { self.convert(group, INTEGER) }
        });
        let capacity = match arguments.get(1) {
            Some(written) => self.converted(written, INTEGER),
            None => Expr::constant(if way == Way::Writing { 1 } else { Word::MAX }, INTEGER, span),
        };
        self.require_room(capacity.value().unwrap_or(1), span);
        self.evidence.sections.push((self.here.routine, span));
        StatementKind::SharedSection { number: self.section_number(String::new()), way, group, capacity }
    }

    fn section_number(&mut self, name: String) -> Word {
        let next = self.evidence.section_numbers.len() as Word + 1;
        *self.evidence.section_numbers.entry(name).or_insert(next)
    }

    fn require_room(&mut self, capacity: Word, span: Span) {
        if capacity < 1 {
            let message = format!("a critical section must admit at least 1 process, not {capacity}");
            self.error("section-capacity", span, message);
        }
    }

    pub(super) fn remainder_section(&mut self, span: Span) -> StatementKind {
        self.note_effect(Effect::Blocks, span);
        StatementKind::Remainder
    }
}
