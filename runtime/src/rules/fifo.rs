//! Queues of values. Nobody waits on one, and each use counts for data races as an access to a variable does.
//!
//! A queue is known by its address, and its values lie beside the mail. The type of each site is the queue's.

use super::{Event, Pid, World};
use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::types::{Type, TypeId};

/// The most words that one queue holds.
pub const CAPACITY: usize = 1 << 24;

/// One operation on one queue.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub pid: Pid,
    pub site: SiteId,
    pub queue: Address,
    /// As the last argument of `Observe`.
    pub how: Word,
}

impl Use {
    /// Gives the type of the values, and the words of each.
    fn begin(self, world: &mut impl World) -> (TypeId, usize) {
        world.note(|| Event::access(self.pid, self.site, self.queue, 0, self.how));
        let manifest = world.manifest();
        let Type::Queue { element } = manifest.types[manifest.site(self.site).ty] else {
            unreachable!("the site of an operation on a queue has that queue's type")
        };
        (element, (manifest.types.size(element) as usize).div_ceil(8))
    }
}

pub(crate) fn push(world: &mut impl World, using: Use, value: Address) -> Result<(), Fault> {
    let (ty, width) = using.begin(world);
    let words = Vec::from_iter(world.memory().read(value, world.manifest().types.size(ty)));
    world.changed();
    world.note(|| Event::Carried { ty, words: words.clone() });

    let fifo = world.mail_mut().fifos.entry(using.queue).or_insert_with(|| Fifo { width, words: Default::default() });
    if fifo.words.len() + width > CAPACITY {
        return Err(Fault::new(FaultKind::FullQueue, using.site, &[fifo.length() as Word]));
    }
    fifo.words.extend(words);
    Ok(())
}

pub(crate) fn pop(world: &mut impl World, using: Use, variable: Address) -> Result<(), Fault> {
    let (ty, width) = using.begin(world);
    let fifos = &mut world.mail_mut().fifos;
    let fifo = fifos.get_mut(&using.queue).ok_or(Fault::new(FaultKind::EmptyQueue, using.site, &[]))?;
    let words = Vec::from_iter(fifo.words.drain(..width));
    if fifo.words.is_empty() {
        fifos.remove(&using.queue);
    }

    world.memory().write(variable, world.manifest().types.size(ty), &words);
    world.changed();
    world.note(|| Event::Carried { ty, words });
    Ok(())
}

pub(crate) fn length(world: &mut impl World, using: Use) -> Word {
    using.begin(world);
    let length = world.mail().fifos.get(&using.queue).map_or(0, Fifo::length) as Word;
    world.note(|| Event::Value(length));
    length
}

/// One that is not empty.
#[derive(Clone)]
pub(crate) struct Fifo {
    /// The words of one value.
    pub width: usize,
    pub words: std::collections::VecDeque<Word>,
}

impl Fifo {
    pub fn length(&self) -> usize {
        self.words.len() / self.width
    }
}
