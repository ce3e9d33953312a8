//! Whether the assertions of an outline prove it. Each way from one assertion to the next is an obligation, and past an
//! assertion nothing is known but what that says.

use std::collections::BTreeSet;

use cobegin_grammar::diagnostic::Span;
use cobegin_logic::{Formula, Name, Relation, Term};

use super::command::{Assertion, Cell, Command, Loop};
use super::derivation::{Deed, Derivation, Ground};
use super::expressions::Names;
use super::judge::Judge;
use super::monitor::Axioms;
use super::parallel::Company;
use super::state::State;
use super::{Finding, Hole, Obligation, Rule, holes};

/// With more ways than this to one place, all that they may have changed is left open.
const MOST_WAYS: usize = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Outline,
    /// Takes the assertions as true and forgets nothing, to follow a variant through a turn.
    Trusting,
    /// Ignores the assertions, and finds invariants of its own.
    Inferring,
}

/// One way from the last assertion.
#[derive(Clone, Default)]
pub struct Way {
    pub state: State,
    pub from: Option<(Formula, Span)>,
    pub deeds: Vec<Deed>,
    pub has_left_a_loop: bool,
    /// Whether what it knows rests on an invariant that was not given.
    pub is_guess: bool,
    /// In a `cobegin`, whether others can act before its next step, and whether they have.
    pub has_stepped: bool,
    pub is_disturbed: bool,
    /// What stays true whatever they do.
    pub stable: Option<Formula>,
}

pub struct Outline<'o> {
    pub judge: &'o Judge<'o>,
    pub names: &'o Names,
    pub mode: Mode,
    /// Formulas of the piece from which invariants may be made.
    pub hints: Vec<Formula>,
    pub company: Option<Company>,
    pub monitor: Option<Axioms<'o>>,
    pub obligations: Vec<Obligation>,
    pub holes: Vec<Hole>,
    /// Whether no division by zero has been left open while inferring.
    pub is_safe: bool,
}

impl Way {
    pub fn from(formula: &Formula, span: Span) -> Way {
        Way {
            state: State::knowing(formula),
            from: Some((formula.clone(), span)),
            stable: Some(formula.clone()),
            ..Way::default()
        }
    }

    pub fn assuming(self, condition: &Formula) -> Way {
        self.passing(condition, Ground::Hypothesis)
    }

    pub fn passing(mut self, condition: &Formula, ground: Ground) -> Way {
        self.state.assume(condition);
        self.after(Deed::Assumes(condition.clone(), ground))
    }

    pub fn after(mut self, deed: Deed) -> Way {
        self.deeds.push(deed);
        self
    }

    pub fn assign(&mut self, cell: &Cell, value: &Term) {
        self.state.assign(cell, value);
        self.deeds.push(Deed::Assigns(cell.clone(), value.clone()));
        self.stable.take_if(|stable| stable.symbols().contains_key(&cell.name));
    }

    pub fn open(&mut self, changed: &BTreeSet<Name>, names: &Names, span: Span) {
        changed.iter().for_each(|name| self.state.open(name, names.all.get(name).copied().unwrap_or(0)));
        self.deeds.push(Deed::Yields(span));
    }
}

impl<'o> Outline<'o> {
    pub fn new(judge: &'o Judge, names: &'o Names, mode: Mode, hints: Vec<Formula>) -> Self {
        let (obligations, holes) = Default::default();
        Outline { judge, names, mode, hints, company: None, monitor: None, obligations, holes, is_safe: true }
    }

    pub fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = work(self);
        self.mode = outer;
        result
    }

    pub fn run(&mut self, block: &[Command], mut ways: Vec<Way>) -> Vec<Way> {
        for command in block {
            if !ways.is_empty() && (ways.len() > MOST_WAYS || !self.judge.work.afford(100 * ways.len())) {
                let mut rough = Way { from: ways[0].from.clone(), has_stepped: true, ..Way::default() };
                rough.state.is_rough = true;
                ways = vec![rough];
            }
            ways = self.command(command, ways);
        }
        ways
    }

    fn command(&mut self, command: &Command, mut ways: Vec<Way>) -> Vec<Way> {
        match command {
            Command::Assert(assertion) => self.assertion(assertion, ways),
            Command::Assign(cell, value, span) => self.step(command, *span, ways, |_, mut way| {
                way.assign(cell, value);
                vec![way]
            }),
            Command::Await(condition, span) => {
                self.step(command, *span, ways, |_, way| vec![way.passing(condition, Ground::Await)])
            }
            Command::Atomic(block, span) => self.step(command, *span, ways, |this, way| this.run(block, vec![way])),
            Command::Check(condition, span) => {
                for way in &mut ways {
                    self.disturb(way, *span);
                    self.is_safe &= self.mode != Mode::Inferring || self.judge.surely(&way.state, condition);
                    self.oblige(Rule::Step, way, condition, *span);
                }
                ways.into_iter().map(|way| way.assuming(condition)).collect()
            }
            Command::If { condition, then, otherwise, span } => {
                let [holds, fails] = self.test(condition, Ground::Conditional, *span, ways);
                [self.run(then, holds), self.run(otherwise, fails)].concat()
            }
            Command::Loop(it) => match it.invariant.as_ref().filter(|_| self.mode != Mode::Inferring) {
                Some(invariant) => self.by_invariant(it, invariant, ways),
                None => ways.into_iter().flat_map(|way| self.by_guess(it, way)).collect(),
            },
            Command::Parallel(branches, span) => self.parallel(command, branches, *span, ways),
            Command::Wait(..) | Command::Signal { .. } | Command::AwaitSignal(..) | Command::Return(_) => {
                ways.into_iter().flat_map(|way| self.in_monitor(command, way)).collect()
            }
        }
    }

    /// The ways on which a condition holds, and those on which it does not.
    pub fn test(&mut self, condition: &Formula, ground: Ground, span: Span, mut ways: Vec<Way>) -> [Vec<Way>; 2] {
        for way in &mut ways {
            self.disturb(way, span);
            way.has_stepped = true;
        }
        [condition.clone(), condition.negated()]
            .map(|it| ways.iter().map(|way| way.clone().passing(&it, ground)).collect())
    }

    fn assertion(&mut self, assertion: &Assertion, mut ways: Vec<Way>) -> Vec<Way> {
        let inferred = match (&assertion.formula, self.mode) {
            (None, Mode::Outline) if self.holes.iter().all(|hole| hole.span != assertion.span) => {
                let formula = holes::strongest(&ways, self.names, self.judge);
                self.holes.push(Hole { span: assertion.span, is_precondition: false, formula: formula.clone() });
                return formula.map_or(ways, |formula| vec![Way::from(&formula, assertion.span)]);
            }
            (None, _) | (_, Mode::Inferring) => return ways,
            (Some(formula), Mode::Outline | Mode::Trusting) => formula,
        };
        if self.mode == Mode::Trusting {
            ways.iter_mut().for_each(|way| way.state.assume(inferred));
            ways.iter_mut().for_each(|way| way.stable = Some(inferred.clone()));
            return ways;
        }
        for way in &ways {
            let plain = if way.has_left_a_loop { Rule::InvariantExit } else { Rule::Step };
            self.oblige(
                if assertion.is_invariant { Rule::InvariantEntry } else { plain },
                way,
                inferred,
                assertion.span,
            );
        }
        vec![Way::from(inferred, assertion.span)]
    }

    pub fn written_in(&self, it: &Loop) -> BTreeSet<Name> {
        let (whole, monitor) = ([it.test.clone(), it.body.clone()].concat(), self.monitor.as_ref());
        let yields = super::command::all_in(&whole).into_iter().any(super::monitor::touches_queues);
        let fields = monitor.filter(|_| yields).into_iter().flat_map(|axioms| axioms.monitor.fields.iter().cloned());
        let foreign = self.company.iter().flat_map(|company| company.foreign.iter().cloned());
        super::command::written(&whole).into_iter().chain(fields).chain(foreign).collect()
    }

    /// The ways that come round again, and those that leave.
    pub fn turn(&mut self, it: &Loop, start: Vec<Way>) -> [Vec<Way>; 2] {
        let tested = self.run(&it.test, start);
        let [stays, mut leaves] = self.test(&it.condition, Ground::Iteration, it.span, tested);
        leaves.iter_mut().for_each(|way| way.has_left_a_loop = true);
        [self.run(&it.body, stays), leaves]
    }

    fn by_invariant(&mut self, it: &Loop, (invariant, span): &(Formula, Span), mut ways: Vec<Way>) -> Vec<Way> {
        if self.mode == Mode::Trusting {
            let changed = self.written_in(it);
            ways.iter_mut().for_each(|way| way.open(&changed, self.names, it.span));
            ways.iter_mut().for_each(|way| way.state.assume(invariant));
            return self.turn(it, ways)[1].clone();
        }
        let start = Way::from(invariant, *span);
        let [again, leaves] = self.turn(it, vec![start.clone()]);
        again.iter().for_each(|way| self.oblige(Rule::InvariantKept, way, invariant, *span));
        self.variant(it, start);
        leaves
    }

    /// A turn must start with the variant not negative, and make it smaller.
    pub fn variant(&mut self, it: &Loop, mut start: Way) {
        let Some((variant, span)) = it.variant.as_ref().filter(|_| self.mode == Mode::Outline) else { return };
        let before = Cell::variable(format!("variant#{}", span.start).into());
        start.assign(&before, variant);
        let [again, _] = self.in_mode(Mode::Trusting, |this| this.turn(it, vec![start]));
        let falls = Formula::all([
            before.term().is(Relation::GreaterEqual, 0),
            variant.clone().is(Relation::Less, before.term()),
        ]);
        again.iter().for_each(|way| self.oblige(Rule::Variant, way, &falls, *span));
    }

    pub fn oblige(&mut self, kind: Rule, way: &Way, goal: &Formula, span: Span) {
        let cause = way.from.as_ref().map_or(span, |from| from.1);
        let is_second_look = self.company.as_ref().is_some_and(|company| company.interferes);
        let has_failed = || {
            self.obligations
                .iter()
                .any(|it| it.span == span && it.kind == kind && !matches!(it.finding, Finding::Holds))
        };
        if self.mode != Mode::Outline || is_second_look && (!way.is_disturbed || has_failed()) {
            return;
        }
        self.record(
            if is_second_look { Rule::Interference } else { kind },
            (span, cause),
            &State::default(),
            way,
            goal,
        );
    }

    pub fn record(&mut self, kind: Rule, (span, cause): (Span, Span), start: &State, way: &Way, goal: &Formula) {
        let is_same =
            |it: &Obligation| (it.kind, it.span) == (kind, span) && (kind != Rule::Interference || it.cause == cause);
        let position = self.obligations.iter().position(is_same).unwrap_or_else(|| {
            let new =
                Obligation { kind, span, cause, finding: Finding::Holds, lacks_invariant: false, ways: Vec::new() };
            self.obligations.push(new);
            self.obligations.len() - 1
        });
        let obligation = &mut self.obligations[position];
        let from = way.from.as_ref().map_or(Formula::Constant(true), |from| from.0.clone());
        obligation.ways.push(Derivation {
            from,
            deeds: way.deeds.clone(),
            goal: goal.clone(),
            question: way.state.question(goal),
        });
        if matches!(obligation.finding, Finding::Fails(_)) {
            return;
        }
        match self.judge.find(start, &way.state, goal, self.names) {
            Finding::Holds => {}
            _ if way.is_guess => (obligation.finding, obligation.lacks_invariant) = (Finding::Unknown, true),
            finding => (obligation.finding, obligation.cause, obligation.lacks_invariant) = (finding, cause, false),
        }
    }
}
