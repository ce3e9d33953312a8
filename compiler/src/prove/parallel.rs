//! The rule for `cobegin`. With no assertions inside, every interleaving is a way. With some, each branch is checked
//! alone, and then against the steps of the others (Owicki and Gries, 1976).

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use cobegin_grammar::diagnostic::Span;
use cobegin_logic::{Formula, Name};

use super::Rule;
use super::command::{self, Block, Command};
use super::derivation::Deed;
use super::explore::{Sight, explore};
use super::outline::{Mode, Outline, Way};

/// The turns of loops that are followed in a `cobegin` with no assertions.
const TURNS: usize = 64;

/// The other processes, as one branch sees them.
#[derive(Clone, Default)]
pub struct Company {
    /// What they write.
    pub foreign: BTreeSet<Name>,
    /// What they assert.
    rivals: Vec<(Formula, Span)>,
    /// False while the branch is checked alone.
    pub interferes: bool,
    is_in_step: bool,
}

impl Outline<'_> {
    pub fn parallel(&mut self, whole: &Command, branches: &[Block], span: Span, ways: Vec<Way>) -> Vec<Way> {
        let whole = std::slice::from_ref(whole);
        let is_plain =
            command::assertions(whole).is_empty() && !command::has_variant(whole) || self.mode == Mode::Inferring;
        if is_plain && self.company.is_none() {
            return ways.into_iter().flat_map(|way| self.interleave(whole, span, way)).collect();
        }

        let outer = self.company.take();
        for interferes in
            [false, true].into_iter().filter(|&it| outer.as_ref().is_none_or(|outer| outer.interferes == it))
        {
            for (own, branch) in branches.iter().enumerate() {
                let mut company = Company { interferes, ..outer.clone().unwrap_or_default() };
                if interferes {
                    let others =
                        branches.iter().enumerate().filter(|it| it.0 != own).flat_map(|it| command::assertions(it.1));
                    company.rivals.extend(others.filter_map(|it| Some((it.formula.clone()?, it.span))));
                    company.foreign.extend(command::written_by_others(branches, own));
                }
                self.company = Some(company);
                self.run(
                    branch,
                    ways.iter()
                        .map(|way| Way { has_stepped: true, stable: None, ..way.clone().after(Deed::Splits) })
                        .collect(),
                );
            }
        }
        self.company = outer;

        let last =
            |branch: &Block| if let Some(Command::Assert(it)) = branch.last() { it.formula.clone() } else { None };
        let ends = Vec::from_iter(branches.iter().filter_map(last).filter(|_| self.mode != Mode::Inferring));
        if ends.len() == branches.len() && self.mode == Mode::Outline {
            return vec![Way::from(&Formula::all(ends), span).after(Deed::Joins)];
        }
        let ends = Formula::all(ends);
        ways.into_iter().map(|way| self.past(whole, span, way).assuming(&ends)).collect()
    }

    /// Knows nothing more of what some commands write.
    fn past(&self, block: &[Command], span: Span, mut way: Way) -> Way {
        let foreign = self.company.iter().flat_map(|company| company.foreign.iter().cloned());
        way.open(&command::written(block).into_iter().chain(foreign).collect(), self.names, span);
        Way { is_guess: true, has_stepped: true, stable: None, ..way }
    }

    fn interleave(&mut self, whole: &[Command], span: Span, mut way: Way) -> Vec<Way> {
        let (mut ends, mut checks) = (Vec::new(), Vec::new());
        let is_complete =
            explore(whole, super::truth::with_known_values(way.state.clone()), TURNS, self.judge, &mut |sight| {
                match sight {
                    Sight::End(state) => ends.push(state.clone()),
                    Sight::Check(state, condition) => checks.push((state.clone(), condition.clone())),
                }
                ControlFlow::Continue(())
            });
        way.deeds.extend([Deed::Splits, Deed::Yields(span)]);
        for (state, condition) in checks {
            self.is_safe &= self.judge.surely(&state, &condition);
            self.oblige(Rule::Step, &Way { state, ..way.clone() }, &condition, span);
        }
        if !is_complete {
            self.is_safe &= !command::all_in(whole).iter().any(|it| matches!(it, Command::Check(..)));
            return vec![self.past(whole, span, way)];
        }
        ends.into_iter().map(|state| Way { state, ..way.clone() }).collect()
    }

    /// Between two steps with no assertion, others may change what they write, but for what the last one says.
    pub fn disturb(&self, way: &mut Way, span: Span) {
        let company = self.company.as_ref().filter(|company| !company.is_in_step && !company.foreign.is_empty());
        if let Some(company) = company.filter(|_| way.has_stepped) {
            way.open(&company.foreign, self.names, span);
            way.stable.iter().for_each(|stable| way.state.assume(stable));
            way.is_disturbed = true;
        }
    }

    /// Takes one indivisible step, which must keep every assertion of the others that holds before it.
    pub fn step(
        &mut self,
        command: &Command,
        span: Span,
        ways: Vec<Way>,
        act: impl Fn(&mut Self, Way) -> Vec<Way>,
    ) -> Vec<Way> {
        let Some(company) = self.company.clone().filter(|company| !company.is_in_step) else {
            return ways.into_iter().flat_map(|way| act(self, way)).collect();
        };
        let written = command::written(std::slice::from_ref(command));
        let mut all = Vec::new();
        for mut way in ways {
            self.disturb(&mut way, span);
            self.company = Some(Company { is_in_step: true, foreign: BTreeSet::new(), ..company.clone() });
            let is_at_stake = |(rival, _): &&(Formula, Span)| rival.symbols().keys().any(|name| written.contains(name));
            let rivals =
                Vec::from_iter(company.rivals.iter().filter(|it| is_at_stake(it) && self.mode == Mode::Outline));
            for (rival, place) in rivals {
                for after in self.in_mode(Mode::Trusting, |this| act(this, way.clone().assuming(rival))) {
                    self.record(Rule::Interference, (*place, span), &way.state, &after, rival);
                }
            }
            all.extend(act(self, way).into_iter().map(|way| Way { has_stepped: true, ..way }));
            self.company = Some(company.clone());
        }
        all
    }
}
