//! Visits every state of a program, and decides its properties.

mod ample;
mod components;
mod expand;
mod fairness;
mod graph;
mod growth;
mod liveness;
mod merge;
mod overtaking;
mod packing;
mod parts;
mod passes;
mod search;
mod shift;
mod spins;
mod store;
mod stow;
mod symmetry;
mod view;
mod ways;

use std::collections::{BTreeMap, BTreeSet};

use super::reductions::Reductions;
use super::schedule::{Move, Schedule};
use super::{Executable, workers};
use crate::failure::Status;
use crate::input::Input;
use crate::tally::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Property {
    Assertions,
    ErrorFreedom,
    DeadlockFreedom,
    MutualExclusion,
    Progress,
    StarvationFreedom,
    /// Decided only if `--in-order` asks for it.
    Order,
}

impl Property {
    /// Those that need no flag.
    pub const ALL: [Property; 6] = [
        Self::Assertions,
        Self::ErrorFreedom,
        Self::DeadlockFreedom,
        Self::MutualExclusion,
        Self::Progress,
        Self::StarvationFreedom,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Property::Assertions => "assertions",
            Property::ErrorFreedom => "error-freedom",
            Property::DeadlockFreedom => "deadlock-freedom",
            Property::MutualExclusion => "mutual-exclusion",
            Property::Progress => "progress",
            Property::StarvationFreedom => "starvation-freedom",
            Property::Order => "order",
        }
    }

    /// The property that a run violates by ending so.
    pub fn violated_by(ending: Status) -> Option<Property> {
        match ending {
            Status::Assertion => Some(Property::Assertions),
            Status::Error => Some(Property::ErrorFreedom),
            Status::Deadlock => Some(Property::DeadlockFreedom),
            Status::MutualExclusion => Some(Property::MutualExclusion),
            Status::Order => Some(Property::Order),
            Status::Finished | Status::Cut => None,
        }
    }

    pub fn is_about_sections(self) -> bool {
        matches!(self, Property::MutualExclusion | Property::Progress)
    }
}

#[derive(Clone)]
pub struct Settings {
    pub input: Input,
    pub workers: usize,
    pub max_states: u64,
    pub max_bytes: u64,
    /// Takes steps that no other process could notice together with the one before.
    pub merge: bool,
    /// Makes the printed text part of the state.
    pub output: bool,
    /// Counts the interleavings, which needs `merge` off.
    pub count: bool,
    /// Gives up at the first state in which the program has ended.
    pub only_if_endless: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    /// A process computed for too long without a step.
    Fuel,
    /// One step had too many free choices.
    Choices,
    Interrupted,
    /// See [`Settings::only_if_endless`]. Also, a counter that is shifted has moved too far in one step.
    Ends,
    /// A queue or a semaphore grows without bound.
    Backlog,
}

/// What a search is for.
#[derive(Clone, PartialEq, Eq)]
pub enum Aim {
    Decide,
    /// Its result is used only if it is complete, so it does not ask why it is not.
    Glance,
    /// It may stop once it has a counterexample to each of these.
    Find(BTreeSet<Property>),
    /// It is about the runs that start with these moves, and can use no reductions.
    After(Vec<Move>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overtaking {
    AtMost(u32),
    Unbounded,
}

#[derive(Clone)]
pub struct Counterexample {
    pub schedule: Schedule,
    /// The process that never gets on, for a failure of liveness.
    pub victim: Option<String>,
}

#[derive(Default)]
pub struct Findings {
    /// What stopped the search, unless it is complete.
    pub limit: Option<Limit>,
    pub states: u64,
    /// The most moves on a shortest way to any state.
    pub depth: u64,
    /// The memory that the states and their graph took.
    pub bytes: u64,
    /// Whether any steps were merged or put off, so that a shortest way in moves may not be one in steps.
    pub merged: bool,
    /// Whether a state comes back. Known only to a search that is `only_if_endless`.
    pub cyclic: bool,
    pub violations: BTreeMap<Property, Counterexample>,
    /// Whether the process that starves does so in a spin.
    pub starves_spinning: bool,
    /// The properties that even a complete search has left open, because its spins were too many to follow.
    pub undecided: BTreeSet<Property>,
    pub overtaking: Option<Overtaking>,
    /// In digits, or `infinite`.
    pub interleavings: Option<String>,
    pub outcomes: Vec<(Key, Schedule)>,
    /// More outcomes, whose schedules would have taken too much memory.
    pub unscheduled: Vec<Key>,
    pub outcomes_omitted: u64,
    /// What keeps growing, if the search was stopped.
    pub growing: Vec<String>,
    /// How far such queues and semaphores were searched in full, as in "up to 8 messages waiting".
    pub searched_backlog: Option<String>,
    /// For each statement, whether some execution has reached it.
    pub reached: Vec<bool>,
}

/// `progress` is told how many states have been found.
pub fn explore(executable: &'static Executable, settings: &Settings, progress: &(dyn Fn(u64) + Sync)) -> Findings {
    explore_reduced(executable, &Reductions::default(), Aim::Decide, settings, progress)
}

/// The partial order needs [`Settings::merge`], and shifted counters need [`Settings::only_if_endless`].
pub fn explore_reduced(
    executable: &'static Executable,
    reductions: &Reductions,
    aim: Aim,
    settings: &Settings,
    progress: &(dyn Fn(u64) + Sync),
) -> Findings {
    workers::with_room(executable.manifest, || passes::Passes { executable, settings, progress }.run(reductions, aim))
}
