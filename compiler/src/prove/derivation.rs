//! The way from one assertion to the next, worked backwards as the notes do.

use cobegin_grammar::diagnostic::Span;
use cobegin_logic::{Formula, Term};

use super::command::Cell;
use super::state::State;

#[derive(Clone)]
pub enum Deed {
    Assigns(Cell, Term),
    Assumes(Formula, Ground),
    /// The branches of a `cobegin` start, or have all ended.
    Splits,
    Joins,
    /// Others may have changed anything meanwhile, so what came before is no matter of substitution.
    Yields(Span),
}

/// Why a way may take a formula as true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    Conditional,
    Iteration,
    Await,
    /// It is an assertion of another process, or says what case the way is about.
    Hypothesis,
}

#[derive(Clone)]
pub struct Derivation {
    pub from: Formula,
    pub deeds: Vec<Deed>,
    pub goal: Formula,
    /// What was asked of the decision procedure.
    pub question: Formula,
}

pub enum Line {
    Goal(Formula),
    /// The assignment, and what must hold before it.
    Substitution(Term, Term, Formula),
    /// A test that is passed, and what must hold before it.
    Test(Ground, Formula, Formula),
    Split,
    Join,
    /// Where others have had their turn, and what is then asked.
    Afresh(Span, Formula),
    Implication(Formula, Formula),
}

const LARGEST_SHOWN: usize = 2000;

impl Derivation {
    /// The rules that it uses, in order, before that of consequence.
    pub fn rules(&self) -> impl Iterator<Item = &'static str> {
        self.deeds.iter().filter_map(|deed| match deed {
            Deed::Assigns(..) => Some("assignment"),
            Deed::Assumes(_, Ground::Conditional) => Some("the conditional"),
            Deed::Assumes(_, Ground::Iteration) => Some("iteration"),
            Deed::Assumes(_, Ground::Await) => Some("await"),
            Deed::Splits | Deed::Joins => Some("concurrent composition"),
            Deed::Assumes(_, Ground::Hypothesis) | Deed::Yields(_) => None,
        })
    }

    pub fn lines(&self) -> Vec<Line> {
        let (mut needed, mut lines) = (self.goal.clone(), vec![Line::Goal(self.goal.clone())]);
        for deed in self.deeds.iter().rev() {
            if !needed.fits(&mut LARGEST_SHOWN.clone()) {
                return lines;
            }
            lines.push(match deed {
                Deed::Assigns(cell, _) if !needed.symbols().contains_key(&cell.name) => continue,
                Deed::Assigns(cell, value) if cell.indices.is_empty() => {
                    needed = needed.with(&cell.name, value);
                    Line::Substitution(cell.term(), value.clone(), needed.clone())
                }
                Deed::Assigns(cell, value) => {
                    let mut state = State::default();
                    state.assign(cell, value);
                    needed = state.formula(&needed);
                    Line::Substitution(cell.term(), value.clone(), needed.clone())
                }
                Deed::Splits => Line::Split,
                Deed::Joins => Line::Join,
                Deed::Assumes(condition, ground) => {
                    needed = condition.clone().implies(needed);
                    Line::Test(*ground, condition.clone(), needed.clone())
                }
                Deed::Yields(span) => {
                    lines.push(Line::Afresh(*span, self.question.clone()));
                    return lines;
                }
            });
        }
        lines.push(Line::Implication(self.from.clone(), needed));
        lines
    }
}
