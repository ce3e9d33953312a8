//! An invariant for a loop that has none, or too weak a one: of some likely formulas, all that hold on entry and that
//! a turn keeps (Flanagan and Leino's Houdini, 2001).

use std::collections::BTreeSet;

use cobegin_logic::{Formula, Name, Operator, Relation, Term, tidy};

use super::command::{self, Cell, Command, Loop};
use super::outline::{Mode, Outline, Way};

const MOST_CANDIDATES: usize = 120;

impl Outline<'_> {
    pub fn by_guess(&mut self, it: &Loop, mut entry: Way) -> Vec<Way> {
        let changed = self.written_in(it);
        let mut candidates = self.candidates(it, &changed, &mut entry);
        candidates.retain(|candidate| self.judge.surely(&entry.state, candidate));
        entry.open(&changed, self.names, it.span);
        // In a monitor, a loop round a `wait` has the monitor's invariant, as in the course.
        entry.is_guess |= !command::all_in(&it.body).into_iter().any(super::monitor::touches_queues);
        entry.stable = None;

        let start = loop {
            let mut start = entry.clone();
            start.state.assume(&Formula::all(candidates.iter().cloned()));
            let was_safe = self.is_safe;
            let [again, _] = self.in_mode(Mode::Inferring, |this| this.turn(it, vec![start.clone()]));
            let before = candidates.len();
            candidates.retain(|candidate| again.iter().all(|way| self.judge.surely(&way.state, candidate)));
            self.is_safe = was_safe;
            if candidates.len() == before {
                break start;
            }
        };
        self.variant(it, start.clone());
        let [_, leaves] = self.turn(it, vec![start]);
        leaves
    }

    /// It keeps the values on entry under names of their own.
    fn candidates(&self, it: &Loop, changed: &BTreeSet<Name>, entry: &mut Way) -> Vec<Formula> {
        let is_number = |name: &&Name| self.names.all.get(*name) == Some(&0) && !self.names.is_boolean_name(name);
        let mut counters = Vec::new();
        for name in changed.iter().filter(is_number).filter(|name| !name.contains('#')) {
            let (now, first) =
                (Term::Variable(name.clone()), Cell::variable(format!("{name}#entry{}", it.span.start).into()));
            entry.state.assign(&first, &now);
            counters.push((now, first.term(), self.stride(it, name)));
        }

        let mut all = Vec::from_iter(self.hints.iter().flat_map(Formula::conjuncts));
        for test in it.condition.conjuncts() {
            let Formula::Compare(_, left, right) = &test else { continue };
            let is_untouched =
                Formula::all(counters.iter().map(|(now, first, _)| now.clone().is(Relation::Equal, first.clone())));
            for (relation, slack) in [
                (Relation::LessEqual, 0),
                (Relation::LessEqual, 1),
                (Relation::GreaterEqual, 0),
                (Relation::GreaterEqual, -1),
            ] {
                let bound = left.clone().is(relation, right.clone().apply(Operator::Add, slack));
                all.extend([bound.clone(), Formula::any([bound, is_untouched.clone()])]);
            }

            // What must hold at the end often holds all along of the counter, in the place of its bound.
            let moves = |side: &Term| side.symbols().keys().any(|name| changed.contains(name));
            let (counter, bound) = if moves(left) { (left, right) } else { (right, left) };
            for (name, _) in
                bound.symbols().into_iter().filter(|(name, indices)| *indices == 0 && !changed.contains(name))
            {
                for by in [0, -1, 1] {
                    let value = counter.clone().apply(Operator::Add, by);
                    let general =
                        self.hints.iter().flat_map(Formula::conjuncts).filter(|it| it.symbols().contains_key(&name));
                    all.extend(general.map(|it| it.with(&name, &value)));
                }
            }
        }
        for (position, (now, first, stride)) in counters.iter().enumerate() {
            all.extend(
                [Relation::GreaterEqual, Relation::LessEqual].map(|relation| now.clone().is(relation, first.clone())),
            );
            all.push(now.clone().is(Relation::GreaterEqual, 0));
            let gone = |now: &Term, first: &Term, times: &Term| {
                now.clone().apply(Operator::Subtract, first.clone()).apply(Operator::Multiply, times.clone())
            };
            for (other, others_first, others_stride) in &counters[..position] {
                let both = stride.as_ref().zip(others_stride.as_ref());
                all.extend(
                    both.map(|(own, others)| {
                        gone(now, first, others).is(Relation::Equal, gone(other, others_first, own))
                    }),
                );
            }
        }

        let mut seen = BTreeSet::new();
        all.retain(|candidate| seen.insert(candidate.clone()));
        all.truncate(MOST_CANDIDATES);
        all
    }

    /// What a turn adds to a variable, if that looks to be the same each time.
    fn stride(&self, it: &Loop, name: &Name) -> Option<Term> {
        let value =
            command::all_in(&it.body).into_iter().chain(command::all_in(&it.test)).find_map(
                |command| match command {
                    Command::Assign(cell, value, _) if cell.name == *name => Some(value.clone()),
                    _ => None,
                },
            )?;
        let stride = tidy(&value.apply(Operator::Subtract, Term::Variable(name.clone())), &self.judge.work);
        stride.symbols().keys().all(|name| !self.names.assigned.contains(name)).then_some(stride)
    }
}
