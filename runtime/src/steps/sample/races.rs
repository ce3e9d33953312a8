//! Finds data races by happens-before, with vector clocks (Lamport, 1978; Flanagan and Freund, 2009).
//!
//! Besides semaphores, monitors, messages and joins, a write orders the reads that see it if both are in `< >`, or
//! if the program busy-waits on that variable.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::manifest::SiteId;
use crate::memory::Address;
use crate::rules::{Event, Link, Manner, Pid};
use crate::steps::{Executable, Machine};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Race {
    pub variable: String,
    pub lines: [u32; 2],
    /// Whether the program busy-waits on the variable, so that the race is how it synchronises.
    pub awaited: bool,
}

type Clock = Vec<u32>;

#[derive(Clone, Copy)]
struct Touch {
    pid: Pid,
    time: u32,
    site: SiteId,
    variable: Option<u32>,
    write: bool,
    atomic: bool,
}

#[derive(Default)]
pub struct Detector {
    /// A process that takes over an id goes on from its last owner's clock, since it also takes over its memory.
    clocks: Vec<Clock>,
    links: FxHashMap<Link, Clock>,
    touches: FxHashMap<Address, Vec<Touch>>,
    found: BTreeSet<(Option<u32>, [SiteId; 2])>,
}

fn join(clock: &mut Clock, other: &[u32]) {
    clock.resize(clock.len().max(other.len()), 0);
    clock.iter_mut().zip(other).for_each(|(own, other)| *own = *other.max(own));
}

impl Detector {
    pub fn begin(&mut self) {
        self.clocks.iter_mut().for_each(Vec::clear);
        self.links.clear();
        self.touches.clear();
        self.tick(1);
    }

    pub fn take(&mut self, executable: &Executable) -> Vec<Race> {
        let race = |(variable, sites): (Option<u32>, [SiteId; 2])| {
            let mut lines = sites.map(|site| executable.manifest.site(site).line);
            lines.sort_unstable();
            let name = variable.map_or_else(
                || executable.manifest.text(sites[0]),
                |variable| executable.variables[variable as usize].clone(),
            );
            Race {
                variable: name,
                lines,
                awaited: variable.is_some_and(|variable| executable.awaited[variable as usize]),
            }
        };
        std::mem::take(&mut self.found).into_iter().map(race).collect()
    }

    /// Takes in the events of the machine's last step.
    pub fn follow(&mut self, machine: &Machine) {
        for event in &machine.events {
            match *event {
                Event::Release { pid, link } => self.release(pid, link),
                Event::Acquire { pid, link } => self.acquire(pid, link),
                Event::Started { by, pid, .. } => {
                    self.tick(pid);
                    let parent = self.clocks[by as usize].clone();
                    join(&mut self.clocks[pid as usize], &parent);
                    self.tick(by);
                }
                Event::Access { pid, site, variable, address, write, manner, .. } if manner != Manner::Watching => {
                    let atomic = manner == Manner::Atomic;
                    let orders =
                        atomic || variable.is_some_and(|variable| machine.executable.awaited[variable as usize]);
                    self.touch(
                        address,
                        Touch { pid, time: self.clocks[pid as usize][pid as usize], site, variable, write, atomic },
                    );
                    match (orders, write) {
                        (true, true) => self.release(pid, Link::Object(address)),
                        (true, false) => self.acquire(pid, Link::Object(address)),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
    }

    fn tick(&mut self, pid: Pid) {
        let pid = pid as usize;
        self.clocks.resize(self.clocks.len().max(pid + 1), Clock::new());
        let clock = &mut self.clocks[pid];
        clock.resize(clock.len().max(pid + 1), 0);
        clock[pid] += 1;
    }

    fn release(&mut self, pid: Pid, link: Link) {
        join(self.links.entry(link).or_default(), &self.clocks[pid as usize]);
        self.tick(pid);
    }

    fn acquire(&mut self, pid: Pid, link: Link) {
        self.links.get(&link).into_iter().for_each(|released| join(&mut self.clocks[pid as usize], released));
    }

    fn touch(&mut self, address: Address, new: Touch) {
        let (clock, earlier) = (&self.clocks[new.pid as usize], self.touches.entry(address).or_default());
        earlier.retain(|old| {
            let is_ordered = clock.get(old.pid as usize).is_some_and(|&known| known >= old.time);
            if !is_ordered && (old.write || new.write) && !(old.atomic && new.atomic) {
                self.found.insert((old.variable.or(new.variable), [old.site.min(new.site), old.site.max(new.site)]));
            }
            // Whatever races with the old access would race with the new one too.
            !(is_ordered && (new.write || !old.write) && (old.atomic || !new.atomic))
        });
        earlier.push(new);
    }
}
