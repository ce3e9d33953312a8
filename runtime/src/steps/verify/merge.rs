//! Takes a step together with those after it that commute with all that other processes may do, so that the states
//! between them are never stored.

use super::ample::{self, Scene, only};
use super::expand::Expander;
use super::parts::{Part, standing};
use crate::Word;
use crate::routines::Routine;
use crate::rules::{Pid, World};
use crate::steps::machine::Moved;
use crate::steps::schedule::Move;
use crate::steps::{Action, flags};

/// The most steps in one move.
const MOST_MERGED: usize = 1 << 16;

impl Expander<'_> {
    /// The move with the scripted choices, and whether there are other choices. It scripts the next of them.
    pub fn take_move(&mut self, pid: Pid) -> (Moved, bool) {
        let first = self.step(pid);
        let choices = self.machine.choices.values();
        let has_more = self.machine.choices.advance();
        self.record_only(pid, &choices);
        let (Moved::Done(raised), true) = (first, self.merges) else { return (first, has_more) };

        let moved = self.merge(pid, raised, MOST_MERGED).unwrap_or_else(|steps| {
            // Others must get their chance in the state before a failure.
            let next = std::mem::replace(&mut self.machine.choices.script, choices.clone());
            self.step(pid);
            self.machine.choices.script = next;
            self.record_only(pid, &choices);
            self.merge(pid, raised, steps).expect("these steps have just been taken")
        });
        (Moved::Done(moved), has_more)
    }

    fn record_only(&mut self, pid: Pid, choices: &[u64]) {
        if let Some(moves) = &mut self.moves {
            *moves = vec![Move { pid, choices: choices.to_vec() }];
        }
    }

    /// Gives all the flags that were raised, or else how many steps can be taken before one fails.
    fn merge(&mut self, pid: Pid, mut raised: Word, most: usize) -> Result<Word, usize> {
        let mut turns = usize::from(raised & flags::LOOPED != 0);
        for steps in 0..most {
            if !self.goes_on(pid, turns) {
                break;
            }
            self.merged = true;
            self.moves.iter_mut().for_each(|moves| moves.push(Move { pid, choices: Vec::new() }));
            self.packer.stowage.inspect(|stowage| stowage.refresh(&mut self.machine.mail));
            let Moved::Done(more) = self.machine.step(pid) else { return Err(steps) };
            raised |= more;
            turns += usize::from(more & flags::LOOPED != 0);
        }
        Ok(raised)
    }

    /// It leaves a process that is trying alone, since the properties of sections look at where it stands.
    fn goes_on(&mut self, pid: Pid, turns: usize) -> bool {
        let machine = &*self.machine;
        let is_same_company = pid <= machine.last_pid && !machine.someone_ended && machine.started.is_empty();
        let Some(point) = is_same_company.then(|| machine.point(pid)).flatten() else { return false };
        let is_private = match point.action {
            Action::Read | Action::Write => point.private || machine.is_alone(pid),
            Action::Runtime(Routine::Print | Routine::Activity) => machine.output.is_none() || machine.is_alone(pid),
            Action::Runtime(Routine::Sleep) => true,
            Action::None | Action::Await | Action::Idle | Action::Runtime(Routine::Remainder) => return false,
            Action::Atomic | Action::Count | Action::Check | Action::Runtime(_) => false,
        };
        is_private && turns == 0 && !machine.may_be_trying(pid) || turns < 2 && self.is_independent(pid)
    }

    /// What others may do only shrinks as they move, so their prospects from before the first step still hold.
    fn is_independent(&mut self, pid: Pid) -> bool {
        const PLIGHTS: u8 = standing::IN_CALL | standing::MAY_SPIN;
        let fits = self.packer.parts.len() as Pid <= ample::MOST_PIDS;
        let Some(terms) = self.terms.filter(|terms| fits && !terms.minds_blocking) else { return false };
        let part = self.packer.part_of(&self.machine, pid);
        // A state that shows a plight to have ended must be stored.
        if self.packer.parts[pid as usize - 1].standing & !part.standing & PLIGHTS != 0 {
            return false;
        }
        self.look_ahead(part, pid);
        let scene = Scene { terms, machine: &self.machine, parts: &self.packer.parts, able: 0 };
        !ample::chooses(part.prospect()) && scene.rivals_of_step(part.prospect()) & !only(pid) == 0
    }

    pub fn look_ahead(&self, part: &Part, pid: Pid) {
        if let Some(prospector) = &self.pass.reductions.prospector {
            part.look_ahead(self.packer.cache.parts, prospector, &self.machine, pid);
        }
    }
}
