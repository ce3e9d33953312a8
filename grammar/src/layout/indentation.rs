//! The column that each line counts as starting in. A label or a comment before a statement is no indentation: the
//! line starts where that does, or, if it stands out in the margin, where the statement does.

use super::clauses::{Clause, Form};
use crate::token::Kind;

pub fn settle(clauses: &mut [Clause]) {
    let mut lines = Lines::default();
    let mut indent = 0;
    for at in 0..clauses.len() {
        if clauses[at].starts_line {
            indent = lines.indent_of(clauses, at);
        }
        clauses[at].indent = indent;
    }
    mark_passed(clauses);
}

#[derive(Default)]
struct Lines {
    /// The columns of the lines that the current one is indented from, and its own.
    levels: Vec<u32>,
    /// The column of the latest routine's header.
    unit: Option<u32>,
    /// The column of the margin, if the line before had something in it.
    margin: Option<u32>,
}

impl Lines {
    fn indent_of(&mut self, clauses: &[Clause], at: usize) -> u32 {
        let is_labelled = matches!(clauses[at].form, Form::Label | Form::BranchName) && !clauses[at + 1].starts_line;
        let statement = &clauses[at + usize::from(is_labelled)];
        let (edge, column) = (clauses[at].first.indent, statement.first.column);

        let awaits_body =
            at > 0 && matches!(clauses[at - 1].form, Form::Header | Form::Joint | Form::Opener | Form::Unit);
        let current = self.levels.last().copied().unwrap_or(0);
        let is_statement = !matches!(statement.form, Form::Unit | Form::Declaration)
            && !matches!(statement.kind, Kind::Begin | Kind::End);
        let is_outside_routine = is_statement && self.unit.is_some_and(|unit| edge <= unit && current > unit);
        let in_margin = edge < column
            && match awaits_body {
                true => edge <= current && column > current,
                false => {
                    self.margin == Some(edge)
                        || edge < current && (self.levels.binary_search(&edge).is_err() || is_outside_routine)
                }
            };

        // Labels of different widths push their statements a little.
        let position = self.levels.partition_point(|&level| level <= column);
        let nearest = self.levels[position.saturating_sub(1)..]
            .iter()
            .take(2)
            .copied()
            .min_by_key(|level| level.abs_diff(column));
        let indent = match in_margin {
            true if awaits_body => column,
            true => nearest.unwrap_or(column),
            false => edge,
        };

        self.margin = in_margin.then_some(edge);
        self.unit = if statement.form == Form::Unit { Some(indent) } else { self.unit };
        while self.levels.pop_if(|level| *level >= indent).is_some() {}
        self.levels.push(indent);
        indent
    }
}

/// A line passes a clause if it starts left of it, or under it with anything that could not be its own.
fn mark_passed(clauses: &mut [Clause]) {
    let mut open: Vec<usize> = Vec::new();
    for at in 0..clauses.len() {
        let Clause { starts_line, indent, form, kind, .. } = clauses[at];
        let may_be_its_own = matches!(form, Form::Joint | Form::Closer) || kind == Kind::Begin;
        let is_passed = |other: u32| starts_line && (indent < other || indent == other && !may_be_its_own);
        while let Some(passed) = open.pop_if(|other| is_passed(clauses[*other].indent)) {
            clauses[passed].passed_at = at;
        }
        open.push(at);
    }
}
