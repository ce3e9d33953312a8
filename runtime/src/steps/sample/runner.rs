//! One sampled run: who may move, whom the policy picks, and how it ends.

use super::policies::{Policies, Scene};
use super::profile::Profile;
use super::races::{Detector, Race};
use crate::Limits;
use crate::failure::{Status, deadlock_sites};
use crate::input::Input;
use crate::random::Random;
use crate::rules::{Pid, servers};
use crate::steps::machine::{Choices, Machine, Moved};
use crate::steps::schedule::Move;
use crate::steps::{Executable, flags, stuck};
use crate::tally::{Allowance, Key};
use crate::value;

/// Races are looked for in this many first steps of a run.
const WATCHED_STEPS: u64 = 100_000;
/// Spins that change values within a turn are looked for after this many steps, and again whenever those have doubled.
const FIRST_INQUEST: u64 = 256;

/// Is told of each step: the process, the point it was at, and its choices.
pub type Listener<'l> = &'l mut dyn FnMut(Pid, Option<usize>, &Choices);

pub struct Runner<'p> {
    pub machine: Box<Machine>,
    pub seed: u64,
    /// How the last run ended.
    pub key: Key,
    /// Whether it looks for spins that use scratch variables. The runs of a profile do not, since their lengths are
    /// part of what a token means.
    pub sees_all_spins: bool,
    scratch: Box<Machine>,
    profile: &'p Profile,
    policies: Policies,
    detector: Detector,
    candidates: Vec<Pid>,
    /// For each process, the era of its last quiet turn, and that in which it was seen to be waiting.
    marks: Vec<(u64, u64)>,
    /// Goes up whenever anything changes.
    era: u64,
}

impl<'p> Runner<'p> {
    pub fn new(executable: &'static Executable, input: &Input, profile: &'p Profile, seed: u64) -> Self {
        let (mut machine, scratch) = (Machine::new(executable, input), Machine::new(executable, input));
        machine.output = Some(String::new());
        let (policies, detector, candidates, marks) = Default::default();
        Runner {
            machine,
            seed,
            key: Key::of(Status::Cut),
            sees_all_spins: true,
            scratch,
            profile,
            policies,
            detector,
            candidates,
            marks,
            era: 0,
        }
    }

    pub fn take_races(&mut self) -> Vec<Race> {
        self.detector.take(self.machine.executable)
    }

    pub fn moves(&mut self, run: u64, steps: u64) -> Vec<Move> {
        let mut moves = Vec::new();
        let limits = Limits {
            steps,
            fuel: Allowance::GENEROUS.fuel.saturating_add(steps.saturating_mul(4)).min(i64::MAX as u64),
        };
        self.run(run, limits, false, Some(&mut |pid, _, choices| moves.push(Move { pid, choices: choices.values() })));
        moves
    }

    /// Gives what the run used, and leaves its outcome in `key`.
    pub fn run(&mut self, run: u64, limits: Limits, watched: bool, mut listener: Option<Listener>) -> Limits {
        let mut random = Random::new(self.seed, run);
        self.machine.choices.script.clear();
        (self.machine.choices.random, self.machine.context.observing) =
            (Some(Random::new(random.bits(), 0)), watched.into());
        self.era += 1;
        let (mut moved, mut steps, mut next_look) = (self.machine.boot(limits.fuel), 0, 0);
        if watched {
            self.detector.begin();
            self.detector.follow(&self.machine);
        }
        let policy = self.policies.begin(run, self.profile, self.machine.executable, &mut random);
        let status = loop {
            match moved {
                Moved::Failed(_, fault) => break fault.status(),
                Moved::OutOfFuel => break Status::Cut,
                _ if self.machine.last_pid == 0 => break Status::Finished,
                _ => self.marks.resize(self.marks.len().max(self.machine.last_pid as usize + 1), (0, 0)),
            }
            let is_due = steps == limits.steps || steps >= FIRST_INQUEST && steps.is_power_of_two();
            if is_due
                && self.sees_all_spins
                && moved != Moved::Refused
                && only_spins(&self.machine, &mut self.scratch, steps)
            {
                break Status::Deadlock;
            }

            self.candidates.clear();
            self.candidates.extend(
                (1..=self.machine.last_pid)
                    .filter(|&pid| self.machine.can_move(pid) && self.marks[pid as usize].1 != self.era),
            );
            if self.candidates.is_empty() || steps == limits.steps {
                // A loop that only seems to wait is looked at less and less often.
                let looks = steps >= next_look || steps == limits.steps || moved == Moved::Refused;
                if looks && !servers::are_alone(&*self.machine) && stuck::is_quiet(&self.machine, &mut self.scratch) {
                    break Status::Deadlock;
                } else if steps == limits.steps {
                    break Status::Cut;
                }
                (self.era, next_look) = (self.era + 1, if looks { steps + steps / 8 } else { next_look });
                moved = Moved::Refused;
                self.machine.context.fuel -= 1 << 10;
                if self.machine.context.fuel < 0 {
                    break Status::Cut;
                }
                continue;
            }
            let pid = match self.candidates[..] {
                _ if steps >= self.profile.horizon => self.candidates[random.index(self.candidates.len())],
                _ => policy.pick(&Scene { machine: &self.machine, candidates: &self.candidates, steps }, &mut random),
            };
            let point = listener.as_ref().and_then(|_| self.machine.point_number(pid));
            moved = self.machine.step(pid);
            let mark = &mut self.marks[pid as usize];
            match moved {
                Moved::Refused => {
                    mark.1 = self.era;
                    continue;
                }
                Moved::Done(_) if self.machine.changed => self.era += 1,
                // A whole turn with no change by anyone is a spin, which must let the others go first.
                Moved::Done(raised) if raised & flags::LOOPED != 0 => *mark = (self.era, mark.0),
                _ => {}
            }
            steps += 1;
            if self.machine.context.observing != 0 {
                self.detector.follow(&self.machine);
                self.machine.context.observing = (steps < WATCHED_STEPS).into();
            }
            listener.iter_mut().for_each(|listener| listener(pid, point, &self.machine.choices));
        };
        self.describe(status, moved);
        Limits { steps, fuel: limits.fuel - self.machine.context.fuel.max(0) as u64 }
    }

    /// Runs moves that need not all be possible, and gives those that were, up to a failure.
    pub fn attempt(&mut self, moves: &[Move]) -> Vec<Move> {
        (self.machine.choices.random, self.machine.context.observing) = (None, 0);
        let (mut moved, mut taken) =
            (self.machine.boot(Allowance::GENEROUS.fuel >> 4), Vec::with_capacity(moves.len()));
        for &Move { pid, ref choices } in moves {
            if matches!(moved, Moved::Done(_) | Moved::Refused) && self.machine.can_move(pid) {
                self.machine.choices.script.clone_from(choices);
                moved = self.machine.step(pid);
                taken.extend((moved != Moved::Refused).then(|| Move { pid, choices: self.machine.choices.values() }));
            }
        }
        let status = match moved {
            Moved::Failed(_, fault) => fault.status(),
            Moved::Done(_) | Moved::Refused if stuck::is_deadlock(&self.machine, &mut self.scratch) => Status::Deadlock,
            _ => Status::Cut,
        };
        self.describe(status, moved);
        taken
    }

    fn describe(&mut self, status: Status, last: Moved) {
        let (key, machine) = (&mut self.key, &mut *self.machine);
        key.status = status;
        key.sites.clear();
        key.words.clear();
        key.output.clear();
        match (status, last) {
            (Status::Finished, _) => {
                value::outcome_words(machine.executable.manifest, machine.buffer.globals(), &mut key.words);
                machine.output.iter_mut().for_each(|output| std::mem::swap(output, &mut key.output));
            }
            (Status::Deadlock, _) => key.sites = deadlock_sites(machine),
            (_, Moved::Failed(_, fault)) => key.sites.push(fault.site),
            _ => {}
        }
    }
}

/// Takes a small part of the effort that the run has taken so far.
fn only_spins(machine: &Machine, scratch: &mut Machine, steps: u64) -> bool {
    let effort = (steps.max(FIRST_INQUEST) as usize / 4).min(stuck::EFFORT);
    !servers::are_alone(machine) && stuck::only_spins(machine, scratch, effort) == Some(true)
}
