//! Turns a machine's state into the bytes that are stored, and back.
//!
//! A packed state is the number of slots, the number of each slot's part, the globals with runs of zeros folded,
//! and then the input's position, the output's part, the mail and the watched calls, unless there are none.

use super::parts::{Cache, EMPTY, Part, PartId, same, standing_of};
use super::stow::Stowage;
use crate::Word;
use crate::rules::Pid;
use crate::rules::mail::Mail;
use crate::steps::Machine;
use crate::wire::Wire;

pub struct Packer<'p> {
    pub cache: Cache<'p>,
    /// Nothing where every message must be in sight.
    pub stowage: Option<&'p Stowage>,
    /// The state that was unpacked last.
    pub parts: Vec<&'p Part>,
    globals: Vec<Word>,
    packed_globals: Vec<u8>,
    rest: Vec<u8>,
    text: PartId,
    /// The state that was packed last.
    pub packed: Vec<u8>,
    /// The processes whose parts there are not those of the state that was unpacked.
    moved: Vec<Pid>,
}

impl<'p> Packer<'p> {
    pub fn new(cache: Cache<'p>, stowage: Option<&'p Stowage>) -> Self {
        let (parts, globals, packed_globals, rest, packed, moved) = Default::default();
        Packer { cache, stowage, parts, globals, packed_globals, rest, text: EMPTY, packed, moved }
    }

    pub fn unpack(&mut self, machine: &mut Machine, mut bytes: &[u8]) {
        let count = u32::take(&mut bytes);
        self.parts.clear();
        self.parts.extend((0..count).map(|_| self.cache.part(u32::take(&mut bytes))));
        let (start, words) = (bytes, machine.buffer.globals().len());
        self.globals.clear();
        while self.globals.len() < words {
            match Word::take(&mut bytes) {
                0 => self.globals.resize(self.globals.len() + Word::take(&mut bytes) as usize, 0),
                word => self.globals.push(word),
            }
        }
        start[..start.len() - bytes.len()].clone_into(&mut self.packed_globals);
        self.rest.clear();
        if !bytes.is_empty() {
            self.rest.extend(bytes);
        }
        self.reset(machine);
    }

    /// Goes back to the state that was unpacked.
    pub fn reset(&mut self, machine: &mut Machine) {
        machine.set_last_pid(self.parts.len() as Pid);
        self.parts.iter().zip(1..).for_each(|(part, pid)| machine.buffer.set_words(pid, &part.words));
        self.reset_all_but_slots(machine);
    }

    /// The same, if the machine is still as it was packed.
    pub fn reset_after_packing(&mut self, machine: &mut Machine) {
        if machine.last_pid as usize != self.parts.len() {
            return self.reset(machine);
        }
        machine.set_last_pid(machine.last_pid);
        for &pid in &self.moved {
            machine.buffer.set_words(pid, &self.parts[pid as usize - 1].words);
        }
        self.reset_all_but_slots(machine);
    }

    fn reset_all_but_slots(&mut self, machine: &mut Machine) {
        machine.buffer.globals_mut().copy_from_slice(&self.globals);
        machine.output.iter_mut().for_each(String::clear);

        let mut rest = &self.rest[..];
        if rest.is_empty() {
            (machine.input.position, machine.input.ended, self.text) = (0, false, EMPTY);
            machine.clear_mail();
            machine.calls.clear();
        } else {
            (machine.input.position, machine.input.ended) = (Word::take(&mut rest) as usize, bool::take(&mut rest));
            (self.text, machine.mail) = (u32::take(&mut rest), Mail::take(&mut rest));
            machine.calls = Wire::take(&mut rest);
            self.stowage.inspect(|stowage| stowage.expose(&mut machine.mail));
        }
    }

    /// That of a process as it stands now.
    #[inline]
    pub fn part_of(&mut self, machine: &Machine, pid: Pid) -> &'p Part {
        let words = machine.buffer.words(pid);
        match self.parts.get(pid as usize - 1) {
            Some(before) if same(&before.words, words) => before,
            _ => self.cache.find(words, || standing_of(machine, pid)),
        }
    }

    pub fn pack(&mut self, machine: &mut Machine) {
        self.packed.clear();
        self.moved.clear();
        machine.last_pid.put(&mut self.packed);
        for pid in 1..=machine.last_pid {
            let id = self.part_of(machine, pid).id;
            id.put(&mut self.packed);
            if self.parts.get(pid as usize - 1).is_none_or(|before| before.id != id) {
                self.moved.push(pid);
            }
        }

        let out = &mut self.packed;
        if same(machine.buffer.globals(), &self.globals) {
            out.extend(&self.packed_globals);
        } else {
            for run in machine.buffer.globals().chunk_by(|first, second| (*first, *second) == (0, 0)) {
                run[0].put(out);
                if run[0] == 0 {
                    (run.len() as Word).put(out);
                }
            }
        }

        let text = match machine.output.as_deref() {
            None | Some("") => self.text,
            Some(more) => {
                let words = Vec::from_iter([self.text.into()].into_iter().chain(more.bytes().map(Word::from)));
                self.cache.find(&words, || 0).id
            }
        };
        let has_read = machine.input.position != 0 || machine.input.ended;
        if has_read || text != EMPTY || !machine.mail.is_empty() || !machine.calls.is_empty() {
            self.stowage.inspect(|stowage| stowage.stow(&mut machine.mail));
            (machine.input.position as Word).put(out);
            machine.input.ended.put(out);
            text.put(out);
            machine.mail.put(out);
            machine.calls.put(out);
        }
    }

    /// All that was printed on the way to the state that was unpacked.
    pub fn output(&mut self) -> String {
        let (mut pieces, mut text) = (Vec::new(), self.text);
        while let Some((before, piece)) = self.cache.part(text).words.split_first() {
            pieces.push(piece);
            text = *before as PartId;
        }
        String::from_utf8_lossy(&Vec::from_iter(pieces.into_iter().rev().flatten().map(|&byte| byte as u8)))
            .into_owned()
    }
}

/// The parts of a packed state's processes.
pub fn parts_of(mut state: &[u8]) -> impl Iterator<Item = PartId> {
    (0..u32::take(&mut state)).map(move |_| u32::take(&mut state))
}
