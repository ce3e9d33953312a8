//! Decides how many statements make up a body.

use super::clauses::{Clause, Form};
use super::closers::Closers;
use super::{Pass, RepairedBlock, Step, faults};
use crate::diagnostic::Span;
use crate::token::Kind::*;
use crate::token::{Comment, Token};
use crate::vocabulary::section_named;

/// What is known of the routine that is being read.
#[derive(Default)]
pub struct Routine {
    pub closers: Closers,
    /// Whether indentation is the structure.
    pub is_indented: bool,
    pub in_monitor: bool,
}

/// What the statements around the current one allow.
#[derive(Clone, Copy, Default)]
pub struct Around {
    /// Whether `||` separates branches here.
    pub in_cobegin: bool,
    pub in_atomic: bool,
    /// The column of the statement that an `else` would belong to if no nearer `if` took it.
    pub else_column: Option<u32>,
    /// The column of the innermost block, and of the header that it is the body of.
    pub block_indent: Option<u32>,
}

impl<'a> Pass<'_, 'a> {
    pub(super) fn within<T>(&mut self, around: Around, part: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let outer = std::mem::replace(&mut self.around, around);
        let result = part(self);
        self.around = outer;
        result
    }

    pub(super) fn at_closer(&self) -> bool {
        let next = self.next();
        match next.form {
            Form::Closer | Form::Joint | Form::Bars | Form::Replicator | Form::Unit | Form::EndOfFile => true,
            Form::Declaration => next.kind != Var || self.at >= self.routine.closers.end,
            Form::Header => next.kind == When,
            Form::Simple | Form::Nothing | Form::Label | Form::Arm | Form::BranchName | Form::Opener => false,
        }
    }

    /// Reads statements up to a closer of any kind, or until `done`. They should stand right of the column `outer`.
    /// Returns how many of their lines do not fit that.
    pub(super) fn statements(&mut self, outer: Option<u32>, done: impl Fn(&Self) -> bool) -> Step<usize> {
        let (mut level, mut misfits) = (None, 0);
        while !self.at_closer() && !done(self) {
            let next = self.next();
            if next.starts_line {
                let is_level = *level.get_or_insert(next.indent) == next.indent;
                misfits += usize::from(!is_level) + usize::from(outer.is_some_and(|outer| next.indent <= outer));
            }
            self.place_markers(None);
            self.statement_or_branches()?;
        }
        self.out.misfits += misfits;
        Ok(misfits)
    }

    /// The statements between the opener before them and its closer, which is next afterwards.
    pub(super) fn enclosed(&mut self, opener: usize) -> Step {
        let (clause, before) = (self.clause(opener), self.clause(opener.saturating_sub(1)));
        let is_body = matches!(before.form, Form::Header | Form::Joint | Form::Unit)
            && before.semicolon.is_none_or(|_| before.form == Form::Unit);
        let indent = if is_body { before.indent.min(clause.indent) } else { clause.indent };
        let outer = (is_body || clause.first.is_written()).then_some(indent);
        let around = Around {
            in_atomic: self.around.in_atomic || clause.kind == Less,
            block_indent: Some(indent),
            ..Around::default()
        };
        let mut misfits = self.within(around, |pass| {
            let misfits = pass.statements(outer, |_| false)?;
            pass.place_markers(None);
            Ok(misfits)
        })?;

        let closer = self.next();
        if closer.starts_line && outer.is_some() && closer.indent != indent && closer.indent != clause.indent {
            misfits += 1;
            self.out.misfits += 1;
        }
        if !clause.first.is_written() || !closer.first.is_written() && closer.form == Form::Closer {
            self.out.repaired = Some(RepairedBlock { indent, fits: misfits == 0 });
        }
        Ok(())
    }

    /// Reads the body of the header before it. Says whether it took several statements that only their `else` ends.
    pub(super) fn body(&mut self, header: usize, extent: Extent) -> Step<bool> {
        let (clause, next) = (self.clause(header), self.next());
        let column = clause.indent;
        let owns_else = Around { else_column: Some(column), ..self.around };
        let by_indentation = (self.routine.is_indented || extent == Extent::Indented)
            && clause.semicolon.is_none()
            && next.kind != Begin;
        let mut is_several = false;

        self.open(Open);
        if extent == Extent::ToCloser {
            self.within(owns_else, |pass| pass.statements(Some(column), |_| false))?;
            self.place_markers(None);
        } else if clause.semicolon.is_some() || self.at_closer() {
            self.place_markers(Some(column));
            self.warn_of_empty_body(&clause);
        } else if by_indentation && next.is_indented_from(column) {
            self.within(owns_else, |pass| pass.statements(None, |pass| pass.next().is_outdented_to(column)))?;
            self.place_markers(Some(column));
        } else if by_indentation && !next.starts_line && clause.last.kind == Colon {
            self.statements(None, |pass| pass.next().starts_line)?;
        } else if by_indentation && next.starts_line && next.indent == column && self.is_endless(&clause) {
            // Nothing could follow the loop, so all that stands in its column is its body.
            let end = self.routine.closers.end;
            self.statements(None, |pass| pass.at >= end || pass.next().starts_line && pass.next().indent < column)?;
            self.place_markers(column.checked_sub(1));
        } else if self.has_only_a_comment(&clause) {
            self.place_markers(Some(column));
        } else {
            is_several = self.single_statement(header, owns_else)?;
        }
        self.close(Close);
        Ok(is_several)
    }

    /// Pascal's rule, unless more statements stand before the header's own `else`.
    fn single_statement(&mut self, header: usize, owns_else: Around) -> Step<bool> {
        let (clause, first) = (self.clause(header), self.next());
        self.place_markers(None);
        self.statement()?;

        let own_else =
            self.routine.closers.else_of.get(&header).copied().filter(|&own| own > self.at && !self.at_closer());
        if let Some(own_else) = own_else {
            self.within(owns_else, |pass| pass.statements(Some(clause.indent), |pass| pass.at >= own_else))?;
        }
        if self.next().kind == Else {
            self.place_markers(None);
        }

        self.out.misfits += usize::from(first.is_outdented_to(clause.indent) && first.form != Form::Opener);
        self.warn_of_longer_body(&clause, &first);
        Ok(own_else.is_some())
    }

    /// Warns if the next clause looks as much part of the body as `first`, which is all of it.
    fn warn_of_longer_body(&mut self, header: &Clause, first: &Clause) {
        let next = self.next();
        let starts_statement_line = next.starts_line && next.form != Form::Nothing && !self.at_closer();
        let is_inner_label = matches!(header.form, Form::Label | Form::Arm) && !header.starts_line;
        if !starts_statement_line || is_inner_label {
            return;
        }

        let body_column = first.first.column.min(if first.starts_line { first.indent } else { u32::MAX });
        let is_under_body = header.starts_line && next.indent > header.indent && next.indent == body_column;
        let is_flat = first.is_outdented_to(header.indent) && first.form != Form::Opener && next.indent == first.indent;
        if is_under_body && first.kind != Begin {
            self.out.warnings.push(faults::misleading_indentation(header, &next));
        } else if is_flat && self.routine.is_indented && self.at < self.routine.closers.end {
            self.out.warnings.push(faults::unindented_body(header, first));
        }
    }

    fn is_endless(&self, header: &Clause) -> bool {
        let mut condition =
            self.tokens_of(header)[1..].iter().filter(|it| !matches!(it.kind, LeftParen | RightParen | Do | Colon));
        header.kind == Loop || header.kind == While && condition.all(|token| token.kind == True)
    }

    /// Warns if a comment stands where the body would, and the next line is not indented as one. Says whether the body
    /// is then empty, which it is not in valid Pascal.
    fn has_only_a_comment(&mut self, header: &Clause) -> bool {
        let next = self.next();
        let first = self.comments.partition_point(|comment| comment.span.start < header.last.span.end);
        let is_in_place = |comment: &&Comment| {
            comment.span.start < next.first.span.start
                && (comment.line == header.last.line || comment.column > header.indent)
        };
        let Some(comment) = self.comments.get(first).filter(is_in_place) else { return false };
        let is_flat =
            self.around.block_indent.is_some_and(|block| header.indent <= block) && comment.line == header.last.line;
        if !next.is_outdented_to(header.indent) || next.kind == Begin || is_flat || !header.starts_line {
            return false;
        }
        let is_empty = self.routine.is_indented || !matches!(header.last.kind, Then | Do | Else | Colon);
        self.out.warnings.push(faults::comment_as_body(comment.span, header, &next, is_empty));
        is_empty
    }

    fn warn_of_empty_body(&mut self, header: &Clause) {
        let next = self.next();
        let is_indented = header.starts_line && next.is_indented_from(header.indent);
        let looks_like_body = next.kind == Begin || is_indented && !self.at_closer() && next.form != Form::Nothing;
        if let Some(semicolon) = header.semicolon.filter(|_| looks_like_body) {
            self.out.warnings.push(faults::empty_body(semicolon, header));
        }
    }

    /// Passes on the section comments that come before the next clause and stand right of the column `deeper_than`.
    pub(super) fn place_markers(&mut self, deeper_than: Option<u32>) {
        let next = self.next();
        let offset = if next.form == Form::EndOfFile { u32::MAX } else { next.first.span.start };
        let is_due = |marker: &mut Comment| {
            marker.span.start < offset && deeper_than.is_none_or(|column| marker.column > column)
        };
        while let Some(marker) = self.markers.pop_front_if(is_due) {
            let Some(section) = marker.section.filter(|_| !self.around.in_atomic) else { continue };
            // A comment beside a marker only describes it.
            let is_same = |token: &Token| {
                matches!(token.kind, Word | Marker)
                    && section_named(token.text) == Some(section)
                    && !self.declared.is_routine(token)
            };
            let before = [Some(&self.previous().first), self.out.tokens.last()]
                .into_iter()
                .flatten()
                .any(|it| it.line == marker.line && is_same(it));
            if before || next.first.line <= marker.line + 1 && is_same(&next.first) {
                continue;
            }
            self.out.tokens.push(Token {
                kind: Marker,
                text: section.name(),
                span: marker.span,
                line: marker.line,
                ..next.first
            });
        }
    }

    /// Forgets the section comments that lie outside any body.
    pub(super) fn drop_markers_before(&mut self, place: Span) {
        while self.markers.pop_front_if(|marker| marker.span.start < place.start).is_some() {}
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// By the rules of the routine.
    Usual,
    ToCloser,
    /// By indentation, whatever the routine's rule.
    Indented,
}
