//! What a few plain random runs tell the policies about a program.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::runner::Runner;
use crate::Limits;
use crate::failure::Status;
use crate::input::Input;
use crate::random::Random;
use crate::rules::Pid;
use crate::steps::{Action, Executable};

const RUNS: u64 = 3;
const LIMITS: Limits = Limits { steps: 100_000, fuel: 1 << 24 };
/// How much of an endless program the policies plan for.
const ENDLESS_LENGTH: u64 = 300;

#[derive(Default)]
pub struct Profile {
    /// The steps of the longest run.
    pub length: u64,
    /// After this many steps a run turns to plain random choices, so that no policy starves a process for ever.
    pub horizon: u64,
    /// For each process id, the most steps that it took at each point.
    pub steps: Vec<Vec<(usize, u32)>>,
    /// The points of all steps, those that most processes reach first.
    pub points: Vec<usize>,
    /// The variables that several processes use.
    pub variables: Vec<u32>,
}

impl Profile {
    pub fn of(executable: &'static Executable, input: &Input, seed: u64) -> Profile {
        Profile::within(executable, input, seed, LIMITS)
    }

    pub fn within(executable: &'static Executable, input: &Input, seed: u64, limits: Limits) -> Profile {
        let (blank, mut profile) = (Profile::default(), Profile::default());
        let mut runner = Runner::new(executable, input, &blank, !seed);
        runner.sees_all_spins = false;
        let limits = if executable.plainly_endless { Limits { steps: ENDLESS_LENGTH, ..limits } } else { limits };
        let (mut most, mut was_cut) = (std::collections::BTreeMap::<(Pid, usize), u32>::new(), false);
        for run in 0..RUNS {
            let mut counts = rustc_hash::FxHashMap::<(Pid, usize), u32>::default();
            let used = runner.run(
                run,
                limits,
                false,
                Some(&mut |pid, point, _| {
                    point.into_iter().for_each(|point| *counts.entry((pid, point)).or_default() += 1)
                }),
            );
            counts.into_iter().for_each(|(key, count)| {
                _ = most.entry(key).and_modify(|most| *most = count.max(*most)).or_insert(count)
            });
            (profile.length, was_cut) = (profile.length.max(used.steps), was_cut || runner.key.status == Status::Cut);
        }
        profile.horizon =
            if was_cut && !executable.plainly_endless { 20 * LIMITS.steps } else { 2 * profile.length + 50 };
        let (mut visitors, mut users) = (vec![0; executable.points.len()], BTreeSet::new());
        for ((pid, point), count) in most {
            profile.steps.resize(profile.steps.len().max(pid as usize + 1), Vec::new());
            profile.steps[pid as usize].push((point, count));
            visitors[point] += 1;
            users.extend(executable.points[point].variable.map(|variable| (variable, pid)));
        }
        let users = Vec::from_iter(users);
        profile.variables = users
            .chunk_by(|first, second| first.0 == second.0)
            .filter(|users| users.len() > 1)
            .map(|users| users[0].0)
            .collect();
        let is_step =
            |&point: &usize| executable.points[point].action != Action::None && !executable.points[point].private;
        let mut random = Random::new(seed, u64::MAX);
        profile.points = (0..executable.points.len()).filter(is_step).collect();
        profile.points.sort_by_cached_key(|&point| (Reverse(visitors[point]), random.bits()));
        profile
    }
}
