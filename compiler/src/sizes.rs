//! Finds smaller values of a program's constants with which a search that was too large does finish.

use cobegin_grammar::ast::{ExprKind, Item};
use cobegin_runtime::Word;
use cobegin_runtime::steps::verify::{Limit, Settings};

use crate::check::{self, Define};
use crate::pipeline::Front;
use crate::verdicts::{self, Verdicts};

/// The states of one trial, and of all together.
const TRIAL_STATES: u64 = 200_000;
const ALL_STATES: u64 = 600_000;
/// What a trial costs even if it has few states, counted in states.
const LEAST_COST: u64 = 10_000;
/// A concurrent program says little with fewer.
const SMALLEST: Word = 2;

struct Trials<'t> {
    front: &'t Front,
    settings: Settings,
    budget: u64,
}

/// As `-D` flags. Nothing unless the search was stopped by its size, with nothing that keeps growing.
pub fn that_finishes(front: &Front, verdicts: &Verdicts, settings: &Settings) -> Option<String> {
    let findings = &verdicts.findings;
    if !matches!(findings.limit, Some(Limit::States | Limit::Memory)) || !findings.growing.is_empty() {
        return None;
    }
    let settings = Settings { max_states: settings.max_states.min(TRIAL_STATES), output: false, ..settings.clone() };
    let (mut trials, sizes) = (Trials { front, settings, budget: ALL_STATES }, sizes(front));

    // All are made as small as can be, and then each in turn as large as still finishes.
    let mut chosen = Vec::from_iter(sizes.iter().map(|(name, _)| (name.clone(), SMALLEST)));
    (!sizes.is_empty() && trials.finishes(&chosen)).then_some(())?;
    for (position, &(_, original)) in sizes.iter().enumerate() {
        let larger = |&value: &Word| (value < original).then(|| original.min(value + (value / 4).max(1)));
        for value in std::iter::successors(larger(&SMALLEST), larger) {
            let before = std::mem::replace(&mut chosen[position].1, value);
            if chosen == sizes || !trials.finishes(&chosen) {
                chosen[position].1 = before;
                break;
            }
        }
    }
    let changed = chosen.iter().filter(|size| !sizes.contains(size));
    Some(Vec::from_iter(changed.map(|(name, value)| format!("-D {name}={value}"))).join(" "))
}

/// The constants that are plain numbers above the smallest, with their values.
fn sizes(front: &Front) -> Vec<(String, Word)> {
    let mut all: Vec<(String, Word)> = Vec::new();
    let declared = front.items().iter().filter_map(|item| match item {
        Item::Const { name, value: Some(value), .. } if let ExprKind::Integer(digits) = &value.kind => {
            Some((&name.text, digits.parse().ok()?))
        }
        _ => None,
    });
    let given = front.settings.defines.iter().filter_map(|(name, value)| match value {
        Define::Integer(value) => Some((name, *value)),
        Define::Real(_) | Define::Boolean(_) | Define::Text(_) => None,
    });
    for (name, value) in declared.chain(given) {
        all.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        all.push((name.clone(), value));
    }
    all.retain(|&(_, value)| value > SMALLEST);
    all
}

impl Trials<'_> {
    fn finishes(&mut self, sizes: &[(String, Word)]) -> bool {
        let mut defines = self.front.settings.defines.clone();
        defines.extend(sizes.iter().map(|(name, value)| (name.clone(), Define::Integer(*value))));
        let front =
            self.front.again(check::Settings { defines, ..self.front.settings.clone() }, self.front.asked.clone());
        let lowered =
            (self.budget > 0 && !front.has_errors()).then(|| front.lowered(Default::default()).ok()).flatten();
        let Some(Ok(verdicts)) = lowered.map(|program| verdicts::verify(program, &self.settings, &|_| ())) else {
            return false;
        };
        self.budget = self.budget.saturating_sub(verdicts.findings.states.max(LEAST_COST));
        verdicts.findings.limit.is_none()
    }
}
