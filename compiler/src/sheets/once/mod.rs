//! Which assignments of concurrent code may be taken as indivisible, by the rule of at most once.

mod ranges;
mod strands;
mod survey;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

use cobegin_grammar::ast::{self, Node};
use cobegin_grammar::diagnostic::Span;

use super::touches::Way;
use crate::pipeline::Front;
use survey::{Assignment, Cell, Survey};

/// From the most harmless. A statement that several processes run has the last that any of them has.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Bracketed,
    /// It refers to nothing that another process writes.
    NoReference,
    OneReference(Span),
    /// Its target is an array or a record that another process uses.
    Piecemeal {
        target: Span,
    },
    TargetIsRead {
        reference: Span,
        target: Span,
    },
    /// Its first references. One in a loop, or to a whole array, stands twice.
    Several(Vec<Span>),
}

impl Reason {
    pub fn is_indivisible(&self) -> bool {
        matches!(self, Reason::Bracketed | Reason::NoReference | Reason::OneReference(_))
    }
}

/// Nothing if the program has too many calls and processes to follow.
pub fn assignments(front: &Front) -> Option<BTreeMap<Span, Reason>> {
    let mut written = BTreeSet::new();
    for item in front.items() {
        Node::Item(item).walk(&mut |node| {
            if let Node::Statement(statement) = node
                && !matches!(statement.kind, ast::StatementKind::Return(_))
            {
                written.insert(statement.span);
            }
        });
    }

    let (survey, mut reasons) = (walk::survey(&front.checked.program)?, BTreeMap::<Span, Reason>::new());
    let mut effort = walk::EFFORT;
    for assignment in survey.assignments.iter().filter(|it| written.contains(&it.span) && survey.has_company(it.at)) {
        let cells = assignment.references.iter().map(|(cell, _)| cell).chain([&assignment.target]);
        effort = effort.checked_sub(cells.map(|cell| survey.touches_of(cell).count() / 16).sum())?;
        let reason = judge(&survey, assignment);
        let known = reasons.entry(assignment.span).or_insert(Reason::Bracketed);
        *known = reason.max(known.clone());
    }
    Some(reasons)
}

fn judge(survey: &Survey, assignment: &Assignment) -> Reason {
    /// Enough to show that there are several.
    const NAMED: usize = 4;
    let by_another = |cell: &Cell, way: Way| {
        survey.touches_of(cell).any(|touch| {
            let is_kept_out = touch.monitor.is_some() && touch.monitor == assignment.monitor;
            touch.way == way
                && !is_kept_out
                && touch.cell.overlaps(cell)
                && survey.are_concurrent(touch.at, assignment.at)
        })
    };
    let critical = assignment.references.iter().filter(|(cell, _)| by_another(cell, Way::Write));
    let (references, target) = (Vec::from_iter(critical.map(|(_, span)| *span).take(NAMED)), assignment.target_span);
    let is_read = || by_another(&assignment.target, Way::Read);
    match references[..] {
        _ if assignment.is_bracketed => Reason::Bracketed,
        [_, _, ..] => Reason::Several(references),
        [reference] if is_read() => Reason::TargetIsRead { reference, target },
        _ if assignment.is_aggregate && (is_read() || by_another(&assignment.target, Way::Write)) => {
            Reason::Piecemeal { target }
        }
        [reference] => Reason::OneReference(reference),
        [] => Reason::NoReference,
    }
}
