//! The reports of failed runs.

pub use crate::fault::{Fault, FaultKind, Status};
use crate::manifest::{Manifest, SiteId};
use crate::rules::section::{self, Way};
use crate::rules::{Pid, State, World, servers};
use crate::types::Type;
use crate::{MAX_PROCESSES, Word, output, waits};

impl Fault {
    pub(crate) fn message(&self, world: &impl World) -> String {
        let manifest = world.manifest();
        let (types, ty, text) = (&manifest.types, manifest.site(self.site).ty, manifest.text(self.site));
        let [first, second, third] = self.values;
        match self.kind {
            FaultKind::Overflow => {
                let operator =
                    if third == '/' as Word { "div".into() } else { crate::types::character(third).to_string() };
                format!("{first} {operator} {second} does not fit in a 64-bit integer (overflow)")
            }
            FaultKind::RealOverflow => format!("`{text}` is too large for a real (overflow)"),
            FaultKind::Index => format!("index {} is out of range {}", types.ordinal(ty, first), types.name(ty)),
            FaultKind::ProcessIndex => {
                format!("process index {} is out of range {}", types.ordinal(ty, first), types.name(ty))
            }
            FaultKind::Range => format!("the value {} is out of range {}", types.ordinal(ty, first), types.name(ty)),
            FaultKind::DivisionByZero => {
                format!("division by zero: {} is divided by 0", crate::value::Value::decode(manifest, ty, &[first]))
            }
            FaultKind::Domain => format!("`{text}` has no result for {:?}", f64::from_bits(first as u64)),
            FaultKind::Recursion => format!("runaway recursion: the calls of `{text}` have filled the stack"),
            FaultKind::Assertion | FaultKind::Invariant => {
                let what = if self.kind == FaultKind::Assertion { "assertion" } else { "invariant" };
                let mut message = format!("the {what} `{text}` is false");
                output::format(manifest, self.site, self.values.into_iter(), &mut message);
                message
            }
            FaultKind::MutualExclusion => crowding(world, first, second),
            FaultKind::Order if first == 0 => "a later call has returned, and this one still has to wait".into(),
            FaultKind::Order => {
                format!("`{text}` returns while the earlier call of {} still waits", world.name(first as Pid))
            }
            FaultKind::EmptyRandom => format!("there is no number from {first} to {second} to choose"),
            FaultKind::SemaphoreValue if first < 0 => format!("a semaphore cannot start at {first}, below 0"),
            FaultKind::SemaphoreValue => format!("a binary semaphore cannot start at {first}, above 1"),
            FaultKind::BinarySemaphoreFull => format!("`{text}` would take a binary semaphore above 1"),
            FaultKind::SemaphoreInUse => "a semaphore cannot be given a value while processes wait on it".into(),
            FaultKind::WaitOutsideMonitor => "a monitor's initialisation cannot wait: nothing could wake it".into(),
            FaultKind::InputEnded => format!("the input ended before `{text}` could be read"),
            FaultKind::InputMalformed => {
                let bytes: Vec<u8> = self.values.iter().flat_map(|it| it.to_le_bytes()).filter(|&it| it != 0).collect();
                format!("the input `{}` is not of type {}", String::from_utf8_lossy(&bytes), types.name(types.base(ty)))
            }
            FaultKind::MessageType => format!(
                "{} sent a message of type {}, but this receives type {}",
                manifest.endpoint_name(third),
                types.name(first as u32),
                types.name(second as u32)
            ),
            FaultKind::MessageRange => format!("the message {first} is out of range {}", types.name(second as u32)),
            FaultKind::TooManyAlternatives => format!("this `select` has room for only {first} open alternatives"),
            FaultKind::TooManyProcesses => format!("more than {MAX_PROCESSES} processes would be alive at once"),
            FaultKind::EmptyQueue => format!("`{text}` finds the queue empty"),
            FaultKind::FullQueue => format!("`{text}` finds the queue full, with {first} values"),
            FaultKind::EmptyCondition => format!("`{text}` has no value, since nobody waits there"),
            FaultKind::ChannelInUse => format!(
                "{} already waits to {} {}, and a channel joins only one sender with one receiver",
                world.name(second as Pid),
                if third == 0 { "receive from" } else { "send to" },
                waits::peer_name(world, first)
            ),
            FaultKind::NoCallee => {
                format!("`{text}` calls {}, which has ended or was never started", manifest.endpoint_name(first))
            }
            FaultKind::NoCall => format!("`{text}` needs a call that has been accepted, and there is none"),
            FaultKind::Raised => {
                let mut message = String::new();
                output::format(manifest, self.site, std::iter::empty(), &mut message);
                message
            }
            FaultKind::NoThread => REFUSAL.into(),
        }
    }
}

/// Who is in a section together.
fn crowding(world: &impl World, section: Word, capacity: Word) -> String {
    let inside = Vec::from_iter(world.pids().filter(|&pid| Word::from(world.task(pid).section) == section));
    let doing = |pid: Pid| match section::party(world.task(pid)) {
        (Way::Critical, _) => "in the critical section".into(),
        (Way::Reading, _) => "reading".into(),
        (Way::Writing, _) => "writing".into(),
        (Way::InGroup, group) => {
            let ty = world.manifest().site(world.task(pid).site).ty;
            format!("inside with group {}", crate::value::Value::decode(world.manifest(), ty, &[group]))
        }
    };
    let (alike, others): (Vec<Pid>, Vec<Pid>) = inside.iter().partition(|&&pid| doing(pid) == doing(inside[0]));
    let clause = |pids: &[Pid]| {
        let names = waits::list(&Vec::from_iter(pids.iter().map(|&pid| world.name(pid))));
        format!("{names} {} {}", if pids.len() == 1 { "is" } else { "are" }, doing(pids[0]))
    };
    match (&others[..], capacity) {
        ([], 1) => format!("{} at once", clause(&alike)),
        ([], _) => format!("{} at once, where only {capacity} may be", clause(&alike)),
        (others, _) => format!("{} while {}", clause(&alike), clause(others)),
    }
}

/// A failed run, explained.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub status: Status,
    /// Where it happened: one site for a fault, every place of waiting for a deadlock.
    pub sites: Vec<SiteId>,
    pub headline: String,
    pub details: Vec<String>,
    /// The end of the headline, without the process and the place.
    pub cause: String,
}

const REFUSAL: &str = "the system refused a thread or a stack for a new process";

impl Failure {
    /// Why there is no answer, if this is the system's doing and not the program's.
    pub fn refusal(&self) -> Option<String> {
        (self.cause == REFUSAL).then(|| format!("there is no answer, because {REFUSAL}"))
    }

    pub fn of_fault(world: &impl World, pid: Pid, fault: &Fault) -> Self {
        let what = match fault.status() {
            Status::Assertion => "assertion failed",
            Status::MutualExclusion => "mutual exclusion violated",
            Status::Order => "order violated",
            _ => "run-time error",
        };
        let place = world.manifest().place(fault.site);
        let cause = fault.message(world);
        let headline = format!("{what} in {}, {place}: {cause}", world.name(pid));
        Failure { status: fault.status(), sites: vec![fault.site], headline, details: Vec::new(), cause }
    }

    /// Every unfinished process is blocked, or busy-waits at its task's site.
    pub fn of_deadlock(world: &impl World) -> Self {
        let mut details = waits::describe(world);
        let is_monitor = |ty: &Type| matches!(ty, Type::Monitor { .. });
        world.manifest().each_part(&is_monitor, &mut |name, _, offset| {
            let holder = crate::rules::monitor::holder(world.memory(), world.memory().globals + offset);
            details.push(holder.map_or(format!("monitor {name} is free"), |pid| {
                format!("monitor {name} is held by {}", world.name(pid))
            }));
        });
        details.extend(servers::advice(world));
        let cause = String::from("no process can go on");
        let headline = format!("deadlock: {cause}");
        Failure { status: Status::Deadlock, sites: deadlock_sites(world), headline, details, cause }
    }

    /// The report, with the source line of a fault.
    pub fn render(&self, manifest: &Manifest) -> String {
        let mut text = format!("{}\n", self.headline);
        if self.status != Status::Deadlock {
            text += &excerpt(manifest, self.sites[0]);
        }
        self.details.iter().fold(text, |text, line| format!("{text}  {line}\n"))
    }
}

/// The places that tell one deadlock from another.
pub fn deadlock_sites(world: &impl World) -> Vec<SiteId> {
    let waiting = world.pids().map(|pid| world.task(pid)).filter(|task| task.state != State::Join);
    let mut sites: Vec<SiteId> = waiting.map(|task| task.site).collect();
    sites.sort_unstable();
    sites.dedup();
    sites
}

fn excerpt(manifest: &Manifest, site: SiteId) -> String {
    let site = manifest.site(site);
    let source = &manifest.sources[site.file as usize];
    let (before, after) = source.text.split_at(site.start as usize);
    let before = before.rsplit('\n').next().unwrap_or("");
    let after = after.split('\n').next().unwrap_or("");
    let marked = after[..after.len().min((site.end - site.start) as usize)].chars().count();
    let (column, margin) = (before.chars().count(), " ".repeat(site.line.to_string().len()));
    let line = format!("{before}{after}").replace(char::is_control, " ");
    let marks = " ".repeat(column) + &"^".repeat(marked.max(1));
    format!("{margin} ┌─ {}:{}:{}\n{} │ {line}\n{margin} │ {marks}\n", source.name, site.line, column + 1, site.line)
}
