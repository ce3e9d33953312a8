//! A queue of processes in one word of program memory, linked through their tasks. An empty one is 0.

use super::{Pid, World};
use crate::Word;
use crate::memory::Address;

#[derive(Clone, Copy)]
pub struct Queue(pub Address);

impl Queue {
    fn ends(self, world: &impl World) -> (Pid, Pid) {
        let word = world.memory().get(self.0);
        (word as Pid, (word >> 32) as Pid)
    }

    fn set_ends(self, world: &impl World, head: Pid, tail: Pid) {
        world.memory().set(self.0, Word::from(head) | Word::from(tail) << 32);
    }

    #[cfg(feature = "steps")]
    pub(crate) fn rename_ends(self, world: &impl World, moved: impl Fn(Pid) -> Pid) {
        let (head, tail) = self.ends(world);
        self.set_ends(world, moved(head), moved(tail));
    }

    pub fn members(self, world: &impl World) -> impl Iterator<Item = Pid> {
        let some = |pid: Pid| (pid != 0).then_some(pid);
        std::iter::successors(some(self.ends(world).0), move |&pid| some(world.task(pid).next))
    }

    pub fn is_empty(self, world: &impl World) -> bool {
        self.ends(world).0 == 0
    }

    pub fn push(self, world: &mut impl World, pid: Pid) {
        self.insert_after(world, self.ends(world).1, pid);
    }

    /// Queues a process behind all whose rank is no higher than its own.
    pub fn push_by_rank(self, world: &mut impl World, pid: Pid) {
        let rank = world.task(pid).rank;
        let before = match self.ends(world).1 {
            tail if tail == 0 || world.task(tail).rank <= rank => tail,
            _ => self.members(world).take_while(|&other| world.task(other).rank <= rank).last().unwrap_or(0),
        };
        self.insert_after(world, before, pid);
    }

    fn insert_after(self, world: &mut impl World, before: Pid, pid: Pid) {
        let (mut head, tail) = self.ends(world);
        let link = if before == 0 { &mut head } else { &mut world.task_mut(before).next };
        world.task_mut(pid).next = std::mem::replace(link, pid);
        self.set_ends(world, head, if before == tail { pid } else { tail });
    }

    /// Wherever it stands, if it is there at all.
    pub(crate) fn remove(self, world: &mut impl World, pid: Pid) {
        let members = Vec::from_iter(std::iter::from_fn(|| self.pop(world)));
        for other in members.into_iter().filter(|&other| other != pid) {
            self.push(world, other);
        }
    }

    /// Moves any one of those with the first's rank to the front.
    pub(crate) fn promote_any(self, world: &mut impl World) {
        let mut members = Vec::from_iter(self.members(world));
        let equals = members.iter().take_while(|&&pid| world.task(pid).rank == world.task(members[0]).rank).count();
        if equals < 2 {
            return;
        }

        let chosen = world.choose(equals as u64 - 1) as usize;
        members[..=chosen].rotate_right(1);
        while self.pop(world).is_some() {}
        for pid in members {
            self.push(world, pid);
        }
    }

    pub fn pop(self, world: &mut impl World) -> Option<Pid> {
        let (head, tail) = self.ends(world);
        (head != 0).then(|| {
            let next = std::mem::take(&mut world.task_mut(head).next);
            self.set_ends(world, next, if next == 0 { 0 } else { tail });
            head
        })
    }
}
