//! Whether a triple is true, whatever the assertions inside it say.
//!
//! It is if its outline proves it, if every run can be followed to its end, or if invariants can be found that prove
//! it. It is false only if some run is seen to break it.

use std::ops::ControlFlow;

use cobegin_logic::{Formula, Relation, Term};

use super::command::{self, Assertion, Command};
use super::explore::{Sight, explore};
use super::expressions::Names;
use super::judge::Judge;
use super::outline::{Mode, Outline, Way};
use super::pieces::Triple;
use super::state::State;
use super::{Counterexample, Finding, Hole, Proof, Subject, holes};

/// The turns of loops that are followed before invariants are looked for, and after that.
const FEW_TURNS: usize = 12;
const MANY_TURNS: usize = 150;

pub fn prove(Triple(mut block): Triple, names: Names, judge: &Judge) -> Proof {
    let mut holes = fill_leading_holes(&mut block, &names, judge);
    let hints = Vec::from_iter(command::assertions(&block).into_iter().filter_map(|it| it.formula.clone()));
    let (Command::Assert(first), Command::Assert(last)) = (&block[0], &block[block.len() - 1]) else {
        unreachable!("a triple starts and ends with an assertion")
    };

    let (mut outline, mut finding) = (Outline::new(judge, &names, Mode::Outline, hints.clone()), Finding::Unknown);
    if let Some(precondition) = &first.formula {
        outline.run(&block[1..], vec![Way::from(precondition, first.span)]);
        holes.append(&mut outline.holes);
        let inferred = holes.iter().find(|hole| hole.span == last.span).and_then(|hole| hole.formula.as_ref());
        let is_proved = outline
            .obligations
            .iter()
            .all(|it| it.kind == super::Rule::Variant || matches!(it.finding, Finding::Holds));
        finding = match last.formula.as_ref().or(inferred) {
            None => Finding::Unknown,
            Some(_) if is_proved && outline.is_safe => Finding::Holds,
            Some(postcondition) => {
                Question { precondition, block: &block, postcondition, names: &names, judge }.answer(hints)
            }
        };
    }
    let obligations = outline.obligations;
    let has_bare_loop =
        command::all_in(&block).iter().any(|it| matches!(it, Command::Loop(it) if it.invariant.is_none()));
    Proof { span: first.span, subject: Subject::Triple(finding), obligations, holes, names, has_bare_loop }
}

/// The holes that no assertion comes before, from the last to the first.
fn fill_leading_holes(block: &mut [Command], names: &Names, judge: &Judge) -> Vec<Hole> {
    let is_given = |command: &Command| matches!(command, Command::Assert(Assertion { formula: Some(_), .. }));
    let (mut holes, Some(mut next)) = (Vec::new(), block.iter().position(is_given)) else { return Vec::new() };
    for position in (0..next).rev() {
        let (Command::Assert(hole), Command::Assert(goal)) = (&block[position], &block[next]) else { continue };
        let formula = goal.formula.as_ref().and_then(|goal| holes::weakest(&block[position..next], goal, names, judge));
        holes.insert(0, Hole { span: hole.span, is_precondition: true, formula: formula.clone() });
        (block[position], next) = (Command::Assert(Assertion { formula, ..hole.clone() }), position);
    }
    holes
}

/// Puts in the values that it knows, so that equal states are seen to be.
pub fn with_known_values(mut state: State) -> State {
    for fact in state.facts.clone() {
        if let Formula::Compare(Relation::Equal, Term::Variable(name), value @ Term::Number(_)) = fact {
            state.values.values_mut().for_each(|own| *own = own.with(&name, &value));
            state.values.entry(name).or_insert(value);
        }
    }
    state
}

struct Question<'q> {
    precondition: &'q Formula,
    block: &'q [Command],
    postcondition: &'q Formula,
    names: &'q Names,
    judge: &'q Judge<'q>,
}

impl Question<'_> {
    fn answer(&self, hints: Vec<Formula>) -> Finding {
        let has_loops = command::all_in(self.block).iter().any(|it| matches!(it, Command::Loop(_)));
        if !has_loops {
            return self.by_runs(0);
        }
        let by_runs = |turns: usize| self.judge.briefly(|judge| Question { judge, ..*self }.by_runs(turns));
        match by_runs(FEW_TURNS) {
            Finding::Unknown if self.by_invariants(hints) => Finding::Holds,
            Finding::Unknown => by_runs(MANY_TURNS),
            finding => finding,
        }
    }

    fn by_runs(&self, turns: usize) -> Finding {
        let mut found = Finding::Holds;
        let start = with_known_values(State::knowing(self.precondition));
        let is_complete = explore(self.block, start, turns, self.judge, &mut |sight| {
            let (state, goal, divides_by_zero) = match sight {
                Sight::End(state) => (state, self.postcondition, false),
                Sight::Check(state, condition) => (state, condition, true),
            };
            match self.judge.find(&State::default(), state, goal, self.names) {
                Finding::Holds => {}
                Finding::Unknown => found = Finding::Unknown,
                Finding::Fails(example) => found = Finding::Fails(Counterexample { divides_by_zero, ..example }),
            }
            if matches!(found, Finding::Fails(_)) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if is_complete || matches!(found, Finding::Fails(_)) { found } else { Finding::Unknown }
    }

    fn by_invariants(&self, hints: Vec<Formula>) -> bool {
        let mut outline = Outline::new(self.judge, self.names, Mode::Inferring, hints);
        let ends = outline.run(self.block, vec![Way::from(self.precondition, Default::default())]);
        outline.is_safe && ends.iter().all(|way| self.judge.surely(&way.state, self.postcondition))
    }
}
