//! The searches of one program. A bold reduction is tried first, and given up if the graph shows it unsafe.

use std::collections::BTreeSet;

use super::ample::{Boldness, Terms};
use super::growth::Backlog;
use super::search::{Search, Tables};
use super::{Aim, Findings, Limit, Property, Settings, liveness};
use crate::steps::Executable;
use crate::steps::reductions::{Likeness, Reductions};
use crate::steps::schedule::Move;

/// The states of all the searches that deepen, unless a limit is given, and the longest queues that they admit.
const DEEPENING_STATES: u64 = 300_000;
const DEEPEST: u64 = 1024;
const DEEPEST_WHEN_SHIFTED: u64 = 128;

/// How one search goes.
pub struct Pass<'r> {
    pub reductions: &'r Reductions,
    /// The moves that lead to its first state.
    pub prefix: &'r [Move],
    /// Nothing for no partial order.
    pub boldness: Option<Boldness>,
    /// Whether members that have globals of their own may change places.
    sorts_cells: bool,
    pub backlog: Option<Backlog>,
    pub watches_growth: bool,
    /// It may stop once these are all violated.
    pub enough: Option<BTreeSet<Property>>,
}

/// Why the result of a pass cannot be used.
pub enum Flaw {
    /// On some cycle, moves may be put off for ever.
    Ignores,
    /// A send and a receive do not commute where their meeting fails.
    Misdelivers,
    /// The partial order costs more time than it saves, as in a lock whose processes all share everything.
    Fruitless,
    /// The program has finished with members' own cells in some order, and not every order need be an outcome.
    UnevenCells,
}

pub struct Passes<'p> {
    pub executable: &'static Executable,
    pub settings: &'p Settings,
    pub progress: &'p (dyn Fn(u64) + Sync),
}

impl Passes<'_> {
    pub fn run(&self, reductions: &Reductions, aim: Aim) -> Findings {
        let is_ordered = self.settings.merge && reductions.prospector.is_some();
        let mut pass = Pass {
            reductions,
            prefix: if let Aim::After(moves) = &aim { moves } else { &[] },
            boldness: is_ordered.then_some(Boldness::Smallest),
            sorts_cells: true,
            backlog: None,
            watches_growth: matches!(aim, Aim::Decide | Aim::Find(_)),
            enough: if let Aim::Find(wanted) = &aim { Some(wanted.clone()) } else { None },
        };
        let (mut findings, backlog) = self.until_sound(&mut pass, self.settings);
        if let (Some(backlog), Aim::Decide) = (backlog, &aim) {
            self.deepen(Pass { boldness: None, watches_growth: false, ..pass }, backlog, &mut findings);
        } else {
            let examples = findings.violations.values_mut().map(|example| &mut example.schedule);
            examples.chain(findings.outcomes.iter_mut().map(|it| &mut it.1)).for_each(|it| it.prepend(pass.prefix));
        }
        findings
    }

    /// Also gives what grows without bound, if that is what has stopped it.
    fn until_sound(&self, pass: &mut Pass, settings: &Settings) -> (Findings, Option<Backlog>) {
        loop {
            match self.once(pass, settings) {
                Ok(result) => return result,
                Err(Flaw::Ignores) if pass.boldness == Some(Boldness::Smallest) => {
                    pass.boldness = Some(Boldness::Apart)
                }
                Err(Flaw::Ignores) => pass.boldness = Some(Boldness::InTurn),
                Err(Flaw::Misdelivers | Flaw::Fruitless) => pass.boldness = None,
                Err(Flaw::UnevenCells) => pass.sorts_cells = false,
            }
        }
    }

    fn once(&self, pass: &Pass, settings: &Settings) -> Result<(Findings, Option<Backlog>), Flaw> {
        let tables = Tables::default();
        let mut search = Search::new(self.executable, settings, pass, &tables);
        search.run(self.progress)?;
        if search.findings.limit != Some(Limit::Ends) {
            search.store.forget_table();
            search.record_outcomes()?;
            search.record_witnesses();
            liveness::decide(&mut search);
        }
        Ok((search.findings, search.unbounded))
    }

    /// Searches the states with short queues first, then with longer ones.
    fn deepen(&self, mut pass: Pass, mut backlog: Backlog, findings: &mut Findings) {
        let given = Some(self.settings.max_states).filter(|&states| states != u64::MAX);
        let mut budget = given.unwrap_or(DEEPENING_STATES);
        backlog.most = 1;
        while backlog.most <= if pass.shifts_messages() { DEEPEST_WHEN_SHIFTED } else { DEEPEST } {
            pass.backlog = Some(backlog.clone());
            let settings = Settings { max_states: budget, only_if_endless: false, ..self.settings.clone() };
            let (bounded, _) = self.until_sound(&mut pass, &settings);
            for (property, example) in bounded.violations {
                findings.starves_spinning |= property == Property::StarvationFreedom && bounded.starves_spinning;
                findings.violations.entry(property).or_insert(example);
            }
            if bounded.outcomes.len() > findings.outcomes.len() {
                findings.outcomes = bounded.outcomes;
            }
            findings.merged = true;
            if bounded.limit != Some(Limit::Backlog) || !bounded.undecided.is_empty() {
                return;
            }
            findings.searched_backlog = Some(backlog.describe());
            budget = budget.saturating_sub(bounded.states);
            backlog.most *= 2;
        }
    }
}

impl Pass<'_> {
    /// Then no queue can be stowed, and each step takes time for every waiting message.
    pub fn shifts_messages(&self) -> bool {
        self.reductions.drifts.iter().any(|drift| drift.messages != 0)
    }

    pub fn likenesses(&self) -> Vec<&Likeness> {
        let has_no_cells = |likeness: &Likeness| likeness.members.iter().all(|member| member.cells.is_empty());
        self.reductions.likenesses.iter().filter(|likeness| self.sorts_cells || has_no_cells(likeness)).collect()
    }

    pub fn terms(&self, executable: &Executable, settings: &Settings) -> Option<Terms> {
        let has_servers = executable.manifest.has_servers();
        Some(Terms {
            boldness: self.boldness?,
            minds_blocking: executable.has_sections || has_servers,
            minds_output: settings.output,
            minds_ages: self.reductions.compares_ages,
            may_loop: executable.may_loop,
            has_servers,
        })
    }
}
