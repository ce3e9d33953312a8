//! The graph of a program whose processes meet only at joins and semaphores, from one run and no search.
//!
//! If the waits on each semaphore can come in only one order, and no signal can be lost, every step commutes with every
//! other. Then all that can happen while a process stands still does happen in any one run that leaves it standing. So
//! the run stops at the end of each action, to see what can start without it. It also stops before a wait, to see that
//! no later one can come first. At the first sign that order matters it gives up.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Lineage, Position, Searcher};
use crate::Word;
use crate::memory::Address;
use crate::routines::Routine;
use crate::rules::{Event, Link, Pid, State, World};
use crate::steps::Action;
use crate::steps::machine::Moved;
use crate::types::Type;

/// In all runs together.
const MOST_STEPS: usize = 30_000_000;

/// What the first run has shown of a semaphore.
#[derive(Default)]
struct Semaphore {
    is_binary: bool,
    first_value: usize,
    /// The process of each wait, in order.
    waiters: Vec<usize>,
    /// The units that one process gives with no other step between. Those who take them may come in any order.
    bursts: Vec<Range<usize>>,
    /// The process of the last burst, and how many other steps it had taken.
    signaller: Option<(usize, usize)>,
}

/// A wait, as its semaphore and its position among the waits on that.
#[derive(Clone, Copy)]
struct Wait {
    semaphore: usize,
    position: usize,
}

/// How far one run has come.
#[derive(Clone, Default)]
struct Progress {
    position: Position,
    /// For each semaphore, its units so far with those that it started with, and its waits.
    units: Vec<usize>,
    taken: Vec<usize>,
    /// For each process, its waits so far.
    waits: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// The first, which finds the order of the waits.
    Learning,
    /// The same again, with a look ahead at each place that needs one.
    Stopping,
    /// One such look, in which this process stands still.
    Without(Pid),
}

struct Runner<'r> {
    searcher: &'r mut Searcher,
    numbers: BTreeMap<Address, usize>,
    semaphores: Vec<Semaphore>,
    processes: BTreeMap<Lineage, usize>,
    /// The waits of each process, in order.
    scripts: Vec<Vec<Wait>>,
    /// For each process id, its steps that were no signals.
    other_steps: BTreeMap<Pid, usize>,
    /// The bursts that several processes share, each with its semaphore.
    contested: Vec<(usize, Range<usize>)>,
    /// For each action, those that can start while it does not end.
    beside: BTreeMap<usize, BTreeSet<usize>>,
    has_twins: bool,
    steps: usize,
}

/// For each action, those that can start while it does not end. Nothing if one run cannot tell.
pub fn unordered(searcher: &mut Searcher) -> Option<Vec<BTreeSet<usize>>> {
    let (numbers, semaphores, processes, scripts, other_steps, contested, beside) = Default::default();
    let mut runner = Runner {
        searcher,
        numbers,
        semaphores,
        processes,
        scripts,
        other_steps,
        contested,
        beside,
        has_twins: false,
        steps: 0,
    };
    runner.whole_run(Pass::Learning)?;
    for (number, semaphore) in runner.semaphores.iter().enumerate() {
        let shared = semaphore.bursts.iter().map(|burst| burst.start..burst.end.min(semaphore.waiters.len()));
        let is_shared = |burst: &Range<usize>| {
            semaphore.waiters.get(burst.clone()).is_some_and(|waiters| waiters.iter().any(|&it| it != waiters[0]))
        };
        runner.contested.extend(shared.filter(is_shared).map(|burst| (number, burst)));
    }
    runner.whole_run(Pass::Stopping)?;
    (runner.beside.len() == runner.searcher.numbers.len()).then(|| runner.beside.into_values().collect())
}

impl Semaphore {
    fn burst_of(&self, unit: usize) -> Range<usize> {
        let found = self.bursts.get(self.bursts.partition_point(|burst| burst.end <= unit));
        found.cloned().unwrap_or(unit..unit + 1)
    }

    /// Whether anything could go otherwise if this wait came later.
    fn may_be_overtaken(&self, position: usize) -> bool {
        let next = self.burst_of(self.burst_of(position).end);
        let rivals = self.waiters.iter().skip(next.start).take(next.len());
        self.is_binary && self.bursts.len() > position + 1 || rivals.into_iter().any(|&it| it != self.waiters[position])
    }
}

impl Runner<'_> {
    fn whole_run(&mut self, pass: Pass) -> Option<()> {
        let mut progress = Progress { position: self.searcher.start().ok()?, ..Progress::default() };
        self.note_twins();
        self.run(&mut progress, pass)?;
        (self.searcher.machine.last_pid == 0).then_some(())
    }

    /// Until nobody can move.
    fn run(&mut self, progress: &mut Progress, pass: Pass) -> Option<()> {
        loop {
            let (before, mut pid) = (self.steps, 1);
            while pid <= self.searcher.machine.last_pid {
                if pass != Pass::Without(pid) && self.searcher.machine.can_move(pid) {
                    self.step(pid, progress, pass)?;
                } else {
                    pid += 1;
                }
            }
            if self.steps == before {
                return Some(());
            }
        }
    }

    fn step(&mut self, pid: Pid, progress: &mut Progress, pass: Pass) -> Option<()> {
        self.steps += 1;
        let point = self.searcher.machine.point(pid).filter(|_| self.steps < MOST_STEPS)?;
        let is_signal = point.action == Action::Runtime(Routine::SemaphoreSignal);
        if pass == Pass::Learning && !is_signal {
            *self.other_steps.entry(pid).or_default() += 1;
        }

        match point.action {
            Action::Runtime(Routine::SemaphoreSignal | Routine::SemaphoreWait) => {
                return self.operate(pid, is_signal, progress, pass);
            }
            Action::Runtime(Routine::SemaphoreSet)
                if progress.units.is_empty() && self.searcher.machine.is_alone(pid) => {}
            Action::Runtime(Routine::EndNode) if pass == Pass::Stopping => {
                let action = progress.position.lives[pid as usize].within?;
                let begun = self.look_ahead(pid, progress)?;
                self.beside.insert(action, begun);
            }
            _ if self.searcher.is_unnoticed(pid, point) => {}
            _ => return None,
        }
        let moved = self.searcher.take(pid, point, &mut progress.position).ok()?;
        self.note_twins();
        matches!(moved, Moved::Done(_)).then_some(())
    }

    /// Those that Conway's `fork` starts have their parent's lineage, so their waits cannot be told apart.
    fn note_twins(&mut self) {
        let is_twin = |event: &Event| matches!(event, Event::Started { task, .. } if task.group < 0);
        self.has_twins |= self.searcher.machine.events.iter().any(is_twin);
    }

    /// The actions that start while a process stands still.
    fn look_ahead(&mut self, pid: Pid, progress: &Progress) -> Option<BTreeSet<usize>> {
        let (state, mut ahead) = (self.searcher.machine.save(), progress.clone());
        self.run(&mut ahead, Pass::Without(pid))?;
        self.searcher.machine.restore(&state);

        // With too few units for all who share them, it matters who comes first.
        let is_short = |(semaphore, burst): &(usize, Range<usize>)| {
            ahead.units.get(*semaphore).is_some_and(|&units| burst.start < units && units < burst.end)
        };
        (!self.contested.iter().any(is_short) && !crate::interrupt::requested()).then_some(ahead.position.begun)
    }

    fn operate(&mut self, pid: Pid, is_signal: bool, progress: &mut Progress, pass: Pass) -> Option<()> {
        if progress.units.is_empty() {
            self.count_semaphores(progress, pass);
        }
        let process = self.process(&progress.position.lives[pid as usize].lineage).filter(|_| !self.has_twins)?;
        progress.waits.resize(progress.waits.len().max(process + 1), 0);
        let expected = self.scripts[process].get(progress.waits[process]).copied().filter(|_| !is_signal);
        if let (Some(wait), Pass::Stopping) = (expected, pass)
            && self.semaphores[wait.semaphore].may_be_overtaken(wait.position)
        {
            self.look_ahead(pid, progress)?;
        }

        let moved = self.searcher.machine.step(pid);
        let number = *self.numbers.get(&self.operand(pid)?)?;
        self.searcher.follow(moved, &mut progress.position).ok()?;
        self.note_twins();
        let semaphore = &mut self.semaphores[number];
        if is_signal {
            if pass == Pass::Learning {
                let signaller = Some((process, self.other_steps.get(&pid).copied().unwrap_or(0)));
                let goes_on =
                    std::mem::replace(&mut semaphore.signaller, signaller) == signaller && !semaphore.is_binary;
                let unit = progress.units[number];
                let start = semaphore.bursts.pop_if(|_| goes_on).map_or(unit, |burst| burst.start);
                semaphore.bursts.push(start..unit + 1);
            }
            progress.units[number] += 1;
            return (!semaphore.is_binary || progress.units[number] <= progress.taken[number] + 1).then_some(());
        }

        let position = progress.taken[number];
        progress.taken[number] += 1;
        progress.waits[process] += 1;
        if pass == Pass::Learning {
            semaphore.waiters.push(process);
            self.scripts[process].push(Wait { semaphore: number, position });
            return Some(());
        }
        let wait = expected.filter(|wait| wait.semaphore == number)?;
        semaphore.burst_of(wait.position).contains(&position).then_some(())
    }

    /// The semaphore that the last step was on.
    fn operand(&self, pid: Pid) -> Option<Address> {
        let machine = &self.searcher.machine;
        let used = |event: &Event| match *event {
            Event::Acquire { link: Link::Object(address), .. } | Event::Release { link: Link::Object(address), .. } => {
                Some(address)
            }
            _ => None,
        };
        let awaited = || Some(machine.task(pid)).filter(|task| task.state == State::Semaphore).map(|task| task.object);
        machine.events.iter().find_map(used).or_else(awaited)
    }

    fn process(&mut self, lineage: &Lineage) -> Option<usize> {
        if !self.processes.contains_key(lineage) {
            self.processes.insert(lineage.clone(), self.scripts.len());
            self.scripts.push(Vec::new());
        }
        self.processes.get(lineage).copied()
    }

    /// Takes the values of the global ones, before the first operation on any.
    fn count_semaphores(&mut self, progress: &mut Progress, pass: Pass) {
        let (manifest, memory) = (self.searcher.machine.manifest(), self.searcher.machine.memory());
        if pass == Pass::Learning {
            manifest.each_part(&|ty| matches!(ty, Type::Semaphore { .. }), &mut |_, ty, offset: Word| {
                let first_value = memory.get(memory.globals + offset) as usize;
                let bursts = Vec::from_iter((first_value > 0).then_some(0..first_value));
                let is_binary = manifest.types[ty] == Type::Semaphore { binary: true };
                self.numbers.insert(memory.globals + offset, self.semaphores.len());
                self.semaphores.push(Semaphore { is_binary, first_value, bursts, ..Semaphore::default() });
            });
        }
        progress.units = self.semaphores.iter().map(|semaphore| semaphore.first_value).collect();
        progress.taken = vec![0; self.semaphores.len()];
    }
}
