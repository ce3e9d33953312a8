//! What a reader must know beside the verdicts of `verify`: what they leave out, and what they rest on.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_grammar::ast::{self, Node};
use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::input::Input;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::sample::{self, Race};

use crate::analyse::influence::{Holder, Influence};
use crate::hir::{self, StatementKind};
use crate::ir::{self, Sharing};
use crate::pipeline::Front;
use crate::verdicts::Verdicts;
use crate::{asked, clients};

/// The steps that are sampled for data races, for each state of the search and in all.
const STEPS_PER_STATE: u64 = 40;
const RACE_STEPS: std::ops::RangeInclusive<u64> = 2_000..=400_000;

#[derive(Default)]
pub struct Caveats {
    /// In the order of the source. Empty unless the search was complete.
    pub never_reached: Vec<Unreached>,
    pub races: Vec<Race>,
    /// The undefined functions whose results decide something, each with their bounds unless they count.
    pub made_up: BTreeMap<String, Option<(Word, Word)>>,
    pub has_assertions: bool,
    /// The first steps of every run that was searched, if a person has chosen some.
    pub given_steps: usize,
    /// The `-D` flags with which a search that was too large does finish.
    pub smaller_size: Option<String>,
    /// The procedures that the clients written by `verify` call without knowing their use.
    pub unpaired: Vec<String>,
    /// Those of the monitors that signal.
    pub disciplines: Vec<Discipline>,
    /// Whether it has a monitor, in a notation whose courses may promise no order of entry.
    pub assumes_entry_order: bool,
    /// A procedure that waits, and so could be given to `--in-order`.
    pub could_be_in_order: Option<String>,
    /// The statements that the search marks, by their numbers.
    marked: Vec<Span>,
    may_race: bool,
}

pub struct Unreached {
    pub span: Span,
    pub line: usize,
    pub is_wait: bool,
}

impl Caveats {
    /// All that is known before the search.
    pub fn of(front: &Front, lowered: &ir::Program) -> Self {
        let program = &front.checked.program;
        let mut statements = program.routines.iter().flat_map(hir::Routine::statements);
        let signalling =
            program.routines.iter().filter(|routine| routine.signals).filter_map(|routine| routine.monitor);
        let used = Vec::from_iter(signalling.map(|monitor| program.monitors[monitor].discipline));
        let waits =
            |(routine, _): &(hir::RoutineId, String)| program.routines[*routine].statements().any(|it| it.is_wait());
        Caveats {
            made_up: made_up(program, lowered),
            has_assertions: statements.any(|statement| matches!(statement.kind, StatementKind::Assert { .. })),
            disciplines: Discipline::ALL.into_iter().filter(|discipline| used.contains(discipline)).collect(),
            assumes_entry_order: front.dialect.meanings().doubts_entry_order && !program.monitors.is_empty(),
            could_be_in_order: asked::monitor_procedures(program).into_iter().find(waits).map(|(_, name)| name),
            marked: lowered.statements.clone(),
            may_race: lowered.roots.iter().any(|root| root.sharing != Sharing::Plain),
            ..Caveats::default()
        }
    }

    pub fn find_unreached(&mut self, front: &Front, verdicts: &Verdicts) {
        if verdicts.findings.limit.is_some() {
            return;
        }
        let reached = self.marked.iter().zip(&verdicts.findings.reached).filter(|(_, is_reached)| **is_reached);
        let reached = BTreeSet::from_iter(reached.map(|(span, _)| (span.file, span.start)));
        let written = written_statements(front);
        for statement in front.checked.program.routines.iter().flat_map(hir::Routine::statements) {
            let (span, start) = (statement.span, (statement.span.file, statement.span.start));
            if written.contains(&start) && !reached.contains(&start) && front.sources.file(span).name != clients::FILE {
                self.never_reached.push(Unreached {
                    span,
                    line: front.sources.line(span),
                    is_wait: statement.is_wait(),
                });
            }
        }
        self.never_reached.sort_by_key(|unreached| unreached.span);
    }

    /// With the detector of `race`, on runs that take about as long as the search did.
    pub fn find_races(&mut self, verdicts: &Verdicts, input: &Input, workers: usize) {
        if self.may_race {
            let in_all = (STEPS_PER_STATE * verdicts.findings.states).clamp(*RACE_STEPS.start(), *RACE_STEPS.end());
            let steps = (8 * verdicts.findings.depth).clamp(100, *RACE_STEPS.end() / 12);
            let runs = (in_all / steps).clamp(12, 1000);
            let settings = sample::Settings { runs, seed: 1, steps: Some(steps), input: input.clone(), workers };
            self.races = Vec::from_iter(sample::races(verdicts.executable, &settings));
        }
    }
}

/// Where each statement of the source starts. The typed program has some more, such as the wait at a `coend`.
fn written_statements(front: &Front) -> BTreeSet<(u32, u32)> {
    let mut starts = BTreeSet::new();
    for item in front.items() {
        Node::Item(item).walk(&mut |node| {
            if let Node::Statement(statement) = node
                && !matches!(statement.kind, ast::StatementKind::Label(_))
            {
                starts.insert((statement.span.file, statement.span.start));
            }
        });
    }
    starts
}

fn made_up(program: &hir::Program, lowered: &ir::Program) -> BTreeMap<String, Option<(Word, Word)>> {
    if program.undefined.is_empty() {
        return BTreeMap::new();
    }
    let deciding = Influence::of(lowered).deciding();
    let decides = |call: &&hir::Undefined| call.bounds.is_some() || deciding.contains(&Holder::Root(call.counter));
    program
        .undefined
        .iter()
        .filter(decides)
        .map(|call| (program.variables[call.counter].name.clone(), call.bounds))
        .collect()
}
