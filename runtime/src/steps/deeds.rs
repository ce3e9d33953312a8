//! What processes do within the turns of loops that may be spins.

use super::machine::Machine;
use crate::Word;
use crate::manifest::SiteId;
use crate::memory::Address;
use crate::rules::turn::Turn;
use crate::rules::{Pid, State, World};

/// A loop that takes no step is watched while these bits of the fuel are 0, which is for 4,096 turns in 262,144.
pub const UNWATCHED_FUEL: Word = 0x3f000;

/// One loop, in one call of its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loop {
    pub site: SiteId,
    pub activation: Word,
}

#[derive(Clone, Debug)]
pub enum Deed {
    /// With the private values that the next turn starts from.
    Turned(Loop, Vec<Word>),
    Left(Loop),
    Wrote(Address, Word),
    Counted(Address, Word),
    /// Did what no spin does.
    Acted,
}

/// The watch on one loop of one process. It starts with the first turn that ends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Watch(Option<Turn>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Nothing,
    /// A whole turn that changed nothing.
    IdleTurn,
    /// The process is not spinning in this loop.
    Change,
}

impl Watch {
    pub fn has_started(&self) -> bool {
        self.0.is_some()
    }

    pub fn see(&mut self, watched: Loop, deed: &Deed) -> Sight {
        match (deed, &mut self.0) {
            (Deed::Turned(it, shown), turn) if *it == watched => match turn.replace(Turn::starting_with(shown.clone()))
            {
                None => Sight::Nothing,
                Some(turn) if turn.changes_nothing(shown) => Sight::IdleTurn,
                Some(_) => Sight::Change,
            },
            (Deed::Left(it), _) if *it == watched => Sight::Change,
            (Deed::Acted, _) => Sight::Change,
            (&Deed::Wrote(address, amount) | &Deed::Counted(address, amount), Some(turn)) => {
                turn.add(address, amount);
                if turn.has_drifted() { Sight::Change } else { Sight::Nothing }
            }
            (Deed::Turned(..) | Deed::Left(_) | Deed::Wrote(..) | Deed::Counted(..), _) => Sight::Nothing,
        }
    }
}

#[derive(Default)]
pub struct Deeds {
    /// While this is given, it gets every deed with its process. Its user empties it.
    pub all: Option<Vec<(Pid, Deed)>>,
    /// The private values at the end of the turn in hand.
    pub shown: Vec<Word>,
    /// The loops that take no step and are being watched, since the fuel stood at `window`.
    alone: Vec<(Loop, Watch)>,
    window: Word,
}

impl Machine {
    /// Before a process is resumed.
    pub(super) fn start_looking(&mut self) {
        self.deeds.alone.clear();
        self.context.looking = self.deeds.all.is_some().into();
    }

    pub(super) fn did(&mut self, deed: Deed) {
        if self.deeds.window != self.window() {
            self.start_looking();
        }
        let mut is_stuck = None;
        self.deeds.alone.retain_mut(|(watched, watch)| {
            let sight = watch.see(*watched, &deed);
            is_stuck = is_stuck.or((sight == Sight::IdleTurn).then_some(watched.site));
            sight != Sight::Change
        });
        if let Some(site) = is_stuck {
            self.block(self.me, State::Spinning, 0);
            (self.spinning_at, self.context.stopped) = (Some(site), 1);
        }
        if let Some(all) = &mut self.deeds.all {
            all.push((self.me, deed));
        }
    }

    fn window(&self) -> Word {
        self.context.fuel >> UNWATCHED_FUEL.trailing_zeros()
    }

    pub(super) fn end_turn(&mut self, turned: Loop, is_alone: bool) {
        if is_alone {
            let window = self.window();
            if std::mem::replace(&mut self.deeds.window, window) != window {
                self.deeds.alone.clear();
            }
            if self.deeds.alone.iter().all(|(watched, _)| *watched != turned) {
                self.deeds.alone.push((turned, Watch::default()));
            }
            self.context.looking = 1;
        }
        let shown = std::mem::take(&mut self.deeds.shown);
        self.did(Deed::Turned(turned, shown));
    }

    /// The loops that a process is in and that may be spins.
    pub(super) fn suspects(&self, pid: Pid) -> impl Iterator<Item = Loop> {
        let (start, all) = (self.buffer.addresses(pid).start, &self.executable.suspects);
        self.buffer.frames(pid).flat_map(move |(point, word)| {
            all[point].iter().map(move |&site| Loop { site, activation: start + 8 * word as Word })
        })
    }
}
