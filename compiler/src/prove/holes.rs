//! Weakest preconditions and strongest postconditions.

use std::ops::ControlFlow;

use cobegin_logic::{Formula, Name, Relation, Term};

use super::command::Command;
use super::explore::{Sight, explore};
use super::expressions::Names;
use super::judge::Judge;
use super::outline::Way;
use super::state::{Array, State};

/// The turns of loops that are followed for a precondition.
const TURNS: usize = 32;

/// Nothing if the runs are too many.
pub fn weakest(block: &[Command], goal: &Formula, names: &Names, judge: &Judge) -> Option<Formula> {
    let (mut demands, mut is_exact) = (Vec::new(), true);
    let is_complete = explore(block, State::default(), TURNS, judge, &mut |sight| {
        let (Sight::End(state) | Sight::Check(state, _)) = sight;
        demands.push(state.question(if let Sight::Check(_, condition) = sight { condition } else { goal }));
        is_exact &= !state.is_rough;
        ControlFlow::Continue(())
    });
    (is_complete && is_exact).then(|| judge.simplified(&Formula::all(demands), names))?
}

/// All that is known at the end of these ways. Nothing if some of it was lost on the way.
pub fn strongest(ways: &[Way], names: &Names, judge: &Judge) -> Option<Formula> {
    let each = ways.iter().map(|way| (!way.is_guess && !way.state.is_rough).then(|| after(&way.state))?);
    judge.simplified(&Formula::any(each.collect::<Option<Vec<_>>>()?), names)
}

/// That there were values at the start from which the state's present ones came.
fn after(state: &State) -> Option<Formula> {
    let is_own = |name: &Name| !name.contains('#');
    let mut before = State::default();
    for name in state.values.keys().filter(|name| is_own(name)) {
        before.values.insert(name.clone(), Term::Variable(format!("{name}0#old").into()));
    }

    // An array was as it is now, but for the cells that were written.
    let scalars = before.clone();
    for (name, array) in &state.arrays {
        let indices = || array.writes.iter().flat_map(|(indices, _)| indices);
        if array.base.as_ref() != Some(name)
            || indices().any(|it| it.symbols().keys().any(|it| state.arrays.contains_key(it)))
        {
            return None;
        }
        let old = |((indices, _), number): (&(Vec<Term>, Term), usize)| {
            (indices.iter().map(|it| scalars.term(it)).collect(), Term::Variable(format!("{name}{number}#old").into()))
        };
        before.arrays.insert(
            name.clone(),
            Array { base: Some(name.clone()), writes: array.writes.iter().zip(0..).map(old).collect() },
        );
    }

    let mut parts = Vec::new();
    for (name, value) in state.values.iter().filter(|it| is_own(it.0)) {
        parts.push(Term::Variable(name.clone()).is(Relation::Equal, before.term(value)));
    }
    for (name, array) in &state.arrays {
        for (indices, _) in &array.writes {
            let cell = Term::Element(name.clone(), indices.iter().map(|it| scalars.term(it)).collect());
            parts.push(cell.is(Relation::Equal, before.term(&array.at(indices))));
        }
    }
    let whole = Formula::all(state.facts.iter().map(|fact| before.formula(fact)).chain(parts));
    let mut hidden = whole.symbols().into_iter().filter(|(name, _)| !is_own(name));
    hidden.try_fold(whole.clone(), |body, (name, indices)| (indices == 0).then(|| Formula::exists(name, body)))
}
