//! The axioms of `wait` and `signal`, which prove a monitor's invariant for any number of clients.
//!
//! A wait needs the invariant. Under SC that is all that is known after it. Under the other disciplines a signal hands
//! the monitor over, so the waiter knows what the signal promises, and whatever part of the invariant every signal of
//! that condition keeps. A signal with nobody waiting hands nothing over.

use std::collections::BTreeMap;

use cobegin_grammar::diagnostic::Span;
use cobegin_logic::{Formula, Name, Operator, Relation};
use cobegin_runtime::rules::monitor::Discipline;

use super::command::{self, Cell, Command};
use super::expressions::Names;
use super::judge::Judge;
use super::outline::{Mode, Outline, Way};
use super::pieces::Monitor;
use super::state::Array;
use super::{Proof, Rule, Subject};

pub struct Axioms<'a> {
    pub monitor: &'a Monitor,
    /// For each queue, the parts of the invariant that no signal has been seen to break.
    kept: BTreeMap<Name, Vec<Formula>>,
}

pub fn touches_queues(command: &Command) -> bool {
    matches!(command, Command::Wait(..) | Command::Signal { .. } | Command::AwaitSignal(..))
}

pub fn prove(monitor: &Monitor, names: Names, judge: &Judge) -> Proof {
    let (invariant, span) = &monitor.invariant;
    let own = monitor.procedures.iter().flat_map(|it| command::assertions(&it.0)).filter_map(|it| it.formula.clone());
    let hints = Vec::from_iter([invariant.clone()].into_iter().chain(own));
    let mut kept = BTreeMap::from_iter(monitor.promises.keys().map(|queue| (queue.clone(), invariant.conjuncts())));
    let (obligations, holes) = loop {
        let mut outline = Outline::new(judge, &names, Mode::Outline, hints.clone());
        outline.monitor = Some(Axioms { monitor, kept: kept.clone() });
        for way in outline.run(&monitor.initialisation, vec![first_way(monitor, &names)]) {
            outline.oblige(Rule::MonitorInit, &way, invariant, *span);
        }
        for (block, name) in &monitor.procedures {
            for way in outline.run(block, vec![Way::from(invariant, *span)]) {
                outline.oblige(Rule::MonitorExit, &way, invariant, *name);
            }
        }
        let left = outline.monitor.map(|axioms| axioms.kept).unwrap_or_default();
        if std::mem::replace(&mut kept, left.clone()) == left {
            break (outline.obligations, outline.holes);
        }
    };
    let subject = Subject::Monitor { name: monitor.name.text.clone(), discipline: monitor.discipline.title() };
    Proof { span: monitor.name.span, subject, obligations, holes, names, has_bare_loop: false }
}

/// Every variable starts as 0 or false, and every queue is empty.
fn first_way(monitor: &Monitor, names: &Names) -> Way {
    let mut way = Way::default();
    for name in &monitor.fields {
        match names.all[name] {
            0 => _ = way.state.values.insert(name.clone(), 0.into()),
            _ => _ = way.state.arrays.insert(name.clone(), Array { base: None, writes: Vec::new() }),
        }
    }
    way
}

impl Outline<'_> {
    pub fn in_monitor(&mut self, command: &Command, mut way: Way) -> Vec<Way> {
        let monitor = self.monitor.as_ref().expect("only a monitor has such commands").monitor;
        let invariant = &monitor.invariant.0;
        match command {
            Command::Return(span) => {
                self.oblige(Rule::MonitorExit, &way, invariant, *span);
                Vec::new()
            }
            Command::AwaitSignal(condition, span) => {
                let waiting = way.clone().assuming(&condition.negated());
                self.oblige(Rule::Wait, &waiting, invariant, *span);
                [way, self.resumed(waiting, invariant, *span)].map(|way| way.assuming(condition)).into()
            }
            Command::Wait(queue, span) => {
                way.state.assume(&queue.term().is(Relation::GreaterEqual, 0));
                way.assign(queue, &queue.term().apply(Operator::Add, 1));
                self.oblige(Rule::Wait, &way, invariant, *span);
                let known = match monitor.discipline {
                    Discipline::Continue => invariant.clone(),
                    Discipline::UrgentWait | Discipline::Exit | Discipline::Wait => self.handed_over(queue),
                };
                vec![self.resumed(way, &known, *span)]
            }
            &Command::Signal { ref queue, wakes_all, span } => self.signal(monitor, queue, wakes_all, span, way),
            _ => unreachable!("the outline takes every other command itself"),
        }
    }

    /// A condition that makes no promise promises the invariant.
    fn promise(&self, queue: &Cell) -> &Formula {
        let monitor = self.monitor.as_ref().expect("only a monitor has queues").monitor;
        &monitor.promises.get(&queue.name).unwrap_or(&monitor.invariant).0
    }

    fn handed_over(&self, queue: &Cell) -> Formula {
        let kept = self.monitor.iter().filter_map(|axioms| axioms.kept.get(&queue.name)).flatten();
        Formula::all(kept.chain([self.promise(queue)]).cloned())
    }

    /// After others have had the monitor. The process's own variables are as they were.
    fn resumed(&self, mut way: Way, known: &Formula, span: Span) -> Way {
        let monitor = self.monitor.as_ref().expect("only a monitor is resumed in").monitor;
        way.open(&monitor.fields, self.names, span);
        way.state.assume(known);
        way
    }

    fn signal(&mut self, monitor: &Monitor, queue: &Cell, wakes_all: bool, span: Span, way: Way) -> Vec<Way> {
        let (invariant, length) = (&monitor.invariant.0, queue.term());
        let nobody = way.clone().assuming(&length.clone().is(Relation::Equal, 0));
        let mut someone = way.assuming(&length.clone().is(Relation::Greater, 0));
        let several = someone.clone().assuming(&length.clone().is(Relation::Greater, 1));
        someone.assign(queue, &if wakes_all { 0.into() } else { length.apply(Operator::Subtract, 1) });
        if monitor.discipline == Discipline::Continue {
            return vec![nobody, someone];
        }

        // Each waiter but the first takes the monitor over from the one before.
        let later = wakes_all.then(|| self.resumed(several, invariant, span));
        for handing in [&someone].into_iter().chain(&later) {
            self.oblige(Rule::Signal, handing, &self.promise(queue).clone(), span);
            let (judge, is_real) = (self.judge, self.mode == Mode::Outline);
            let kept = self.monitor.iter_mut().filter_map(|axioms| axioms.kept.get_mut(&queue.name));
            kept.filter(|_| is_real).for_each(|kept| kept.retain(|part| judge.surely(&handing.state, part)));
        }
        if monitor.discipline == Discipline::Exit {
            self.oblige(Rule::MonitorExit, &nobody, invariant, span);
            return Vec::new();
        }
        vec![nobody, self.resumed(someone, invariant, span)]
    }
}
