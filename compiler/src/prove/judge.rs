//! Asks the decision procedure, within one budget for the whole file, and words its counterexamples.

use std::collections::BTreeSet;

use cobegin_logic::{Answer, BigInt, Formula, Model, Name, Term, Work, decide, simplify};

use super::expressions::Names;
use super::state::State;
use super::{Finding, Solver};

/// The work of a whole file, of one obligation, and of a question whose answer is only a help.
const ALL_WORK: u64 = 60_000_000;
const QUESTION_WORK: u64 = 3_000_000;
const GUESS_WORK: u64 = 200_000;
const LARGEST_FORMULA: usize = 200_000;

pub struct Judge<'j> {
    pub work: Work,
    solver: Option<Solver<'j>>,
}

/// Each value with its name, as in `a[2]`.
#[derive(Clone)]
pub struct Counterexample {
    pub before: Vec<(String, Value)>,
    pub after: Vec<(String, Value)>,
    pub divides_by_zero: bool,
}

pub type Value = serde_json::Value;

impl<'j> Judge<'j> {
    pub fn new(solver: Option<Solver<'j>>) -> Self {
        Judge { work: Work::new(ALL_WORK), solver }
    }

    /// Runs `task` with the work of a few obligations, and no other solver.
    pub fn briefly<T>(&self, task: impl FnOnce(&Judge) -> T) -> T {
        self.work.share(2 * QUESTION_WORK, |work| {
            let part = Judge { work: Work::new(work.left()), solver: None };
            let result = task(&part);
            work.afford((work.left() - part.work.left()) as usize);
            result
        })
    }

    fn within(&self, units: u64, question: &Formula) -> Answer {
        let fits = question.fits(&mut LARGEST_FORMULA.clone());
        if fits { self.work.share(units, |work| decide(question, work)) } else { Answer::Unknown }
    }

    pub fn surely(&self, state: &State, goal: &Formula) -> bool {
        self.within(GUESS_WORK, &state.question(goal)) == Answer::Valid
    }

    /// Whether a formula holds in a state. A counterexample shows `start` too, which is one before it.
    pub fn find(&self, start: &State, state: &State, goal: &Formula, names: &Names) -> Finding {
        let question = state.question(goal);
        let answer = match (self.within(QUESTION_WORK, &question), self.solver) {
            (Answer::Unknown, Some(solver)) if question.fits(&mut LARGEST_FORMULA.clone()) => solver(&question),
            (answer, _) => answer,
        };
        match answer {
            Answer::Valid => Finding::Holds,
            Answer::Invalid(model) if !state.is_rough => {
                Finding::Fails(counterexample(&model, start, state, (&question, goal), names))
            }
            Answer::Invalid(_) | Answer::Unknown => Finding::Unknown,
        }
    }

    pub fn simplified(&self, formula: &Formula, names: &Names) -> Option<Formula> {
        // An equation reads best when it is solved for what the program assigns.
        let mut subjects = Vec::from_iter(names.all.iter().filter(|it| *it.1 == 0).map(|it| it.0));
        let looks_fixed = |name: &str| name.starts_with(char::is_uppercase) || name.ends_with(char::is_numeric);
        subjects.sort_by_key(|name| (!names.assigned.contains(*name), looks_fixed(name)));
        let subjects = Vec::from_iter(subjects.into_iter().cloned().map(Term::Variable));
        let fits = formula.fits(&mut LARGEST_FORMULA.clone());
        fits.then(|| self.work.share(QUESTION_WORK, |work| simplify(formula, &subjects, work)))
    }
}

fn counterexample(
    model: &Model,
    start: &State,
    end: &State,
    (question, goal): (&Formula, &Formula),
    names: &Names,
) -> Counterexample {
    let work = Work::new(GUESS_WORK);
    let source = |name: &Name| Name::from(name.split('#').next().unwrap_or(name));
    let used = BTreeSet::from_iter(question.symbols().keys().map(source));
    let changed = BTreeSet::from_iter(end.values.keys().chain(end.arrays.keys()).cloned());

    let mut cells = BTreeSet::from_iter(
        model.values.keys().filter(|it| !it.1.is_empty()).map(|(name, at)| (source(name), at.clone())),
    );
    for (name, array) in &end.arrays {
        let written =
            array.writes.iter().filter_map(|(indices, _)| indices.iter().map(|it| model.value(it, &work)).collect());
        cells.extend(written.map(|indices| (name.clone(), indices)));
    }
    cells.extend(
        names
            .all
            .iter()
            .filter(|(name, indices)| **indices == 0 && !name.contains('#'))
            .map(|it| (it.0.clone(), Vec::new())),
    );

    let shown = |state: &State, (name, indices): &(Name, Vec<BigInt>)| {
        let cell =
            super::command::Cell { name: name.clone(), indices: indices.iter().cloned().map(Term::Number).collect() };
        let value = model.value(&state.term(&cell.term()), &work)?;
        let value = match (names.is_boolean_name(name), i64::try_from(&value)) {
            (true, _) => (value != BigInt::ZERO).into(),
            (false, Ok(small)) => small.into(),
            (false, Err(_)) => value.to_string().into(),
        };
        Some((crate::report::formula::term(&cell.term(), names), value))
    };
    let mentioned = goal.symbols();
    let matters_after =
        |it: &&(Name, Vec<BigInt>)| changed.contains(&it.0) && (mentioned.contains_key(&it.0) || !it.0.contains('.'));
    Counterexample {
        before: cells.iter().filter(|it| used.contains(&it.0)).filter_map(|cell| shown(start, cell)).collect(),
        after: cells.iter().filter(matters_after).filter_map(|cell| shown(end, cell)).collect(),
        divides_by_zero: false,
    }
}
