//! The memory of one state: the globals, then a slot of fixed size for each process.
//!
//! References are offsets from its start, so a state means the same in every buffer. Room for every possible process
//! is reserved, and only the pages that are touched cost anything.

use super::Executable;
use crate::failure::Fault;
use crate::rules::{Pid, State, Task};
use crate::system::memory::Reservation;
use crate::{MAX_PROCESSES, Word};

/// The start of a process's slot. Its frames follow. All zeros is a free slot.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub task: Task,
    pub flags: Word,
    /// The offset of the innermost frame from the slot's start.
    pub frame: u32,
    /// The end of all that is in use.
    pub top: u32,
}

pub const SLOT_BYTES: Word = size_of::<Slot>() as Word;
/// A fault that waits to happen lies above the frames, as its kind, its site and its values.
pub const FAULT_BYTES: Word = 40;

/// Where reserving memory is not free, a buffer still has room for this many.
const FEWEST_PROCESSES: usize = 8;

pub struct Buffer {
    start: *mut Word,
    _reservation: Reservation,
    global_words: usize,
    stride_words: usize,
    /// The processes that it has room for.
    pub capacity: Pid,
}

// SAFETY: a buffer is plain memory that it alone owns.
unsafe impl Send for Buffer {}

impl Buffer {
    pub fn new(executable: &Executable) -> Self {
        // A call is begun before it is known to fit.
        let margin = executable.points.iter().map(|point| point.frame_bytes).max().unwrap_or(0);
        let stride_words = (SLOT_BYTES + executable.stack_bytes + margin + FAULT_BYTES) as usize / 8;
        let (global_words, mut capacity) = (executable.manifest.global_bytes as usize / 8, MAX_PROCESSES);
        if let Some(bytes) = Reservation::fair_bytes() {
            capacity = capacity.min((bytes / (8 * stride_words)).max(FEWEST_PROCESSES));
        }
        loop {
            if let Some(mut reservation) =
                Reservation::new(8 * (global_words as u64 + stride_words as u64 * capacity as u64))
            {
                let (start, capacity) = (reservation.start().cast(), capacity as Pid);
                return Buffer { start, _reservation: reservation, global_words, stride_words, capacity };
            }
            capacity /= 2;
            if capacity == 0 {
                crate::internal::out_of_memory();
            }
        }
    }

    pub fn base(&self) -> Word {
        self.start as Word
    }

    pub fn globals(&self) -> &[Word] {
        // SAFETY: they lie at the start of the mapping.
        unsafe { std::slice::from_raw_parts(self.start, self.global_words) }
    }

    pub fn globals_mut(&mut self) -> &mut [Word] {
        // SAFETY: as in `globals`.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.global_words) }
    }

    /// The word at `offset` bytes into a slot.
    pub fn pointer(&self, pid: Pid, offset: u32) -> *mut Word {
        assert!(pid.wrapping_sub(1) < self.capacity);
        self.start.wrapping_add(self.global_words + (pid as usize - 1) * self.stride_words + offset as usize / 8)
    }

    /// From one slot to the next, in bytes.
    pub fn stride(&self) -> Word {
        8 * self.stride_words as Word
    }

    /// The process in whose slot an address lies, or 0.
    pub fn owner(&self, address: Word) -> Pid {
        (address as usize / 8).checked_sub(self.global_words).map_or(0, |word| (word / self.stride_words) as Pid + 1)
    }

    /// Those of all that is in use in a slot.
    pub fn addresses(&self, pid: Pid) -> std::ops::Range<Word> {
        let start = self.pointer(pid, 0) as Word - self.base();
        start..start + Word::from(self.slot(pid).top)
    }

    pub fn slot(&self, pid: Pid) -> &Slot {
        // SAFETY: `pointer` checks the id, and a slot holds only zeros or what was written as a `Slot`.
        unsafe { &*self.pointer(pid, 0).cast() }
    }

    pub fn slot_mut(&mut self, pid: Pid) -> &mut Slot {
        // SAFETY: as in `slot`.
        unsafe { &mut *self.pointer(pid, 0).cast() }
    }

    /// All of a slot that is in use.
    pub fn words(&self, pid: Pid) -> &[Word] {
        // SAFETY: `top` never passes the end of the slot.
        unsafe { std::slice::from_raw_parts(self.pointer(pid, 0), self.slot(pid).top as usize / 8) }
    }

    pub fn words_mut(&mut self, pid: Pid) -> &mut [Word] {
        // SAFETY: as in `words`.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(pid, 0), self.slot(pid).top as usize / 8) }
    }

    /// Fills a slot with what `words` gave for one.
    pub fn set_words(&mut self, pid: Pid, words: &[Word]) {
        if words.is_empty() {
            *self.slot_mut(pid) = Slot::default();
        } else {
            assert!(words.len() <= self.stride_words);
            // SAFETY: they fit in the slot, and came from one.
            unsafe { self.pointer(pid, 0).copy_from_nonoverlapping(words.as_ptr(), words.len()) }
        }
    }

    /// The point and the offset of each frame, innermost first.
    pub fn frames(&self, pid: Pid) -> impl Iterator<Item = (usize, usize)> {
        let (words, frame) = (self.words(pid), self.slot(pid).frame as usize / 8);
        let frames =
            std::iter::successors(Some(frame), move |&frame| words.get(frame + 1).map(|caller| *caller as usize / 8));
        frames.take_while(|&frame| frame != 0).map(move |frame| (words[frame] as usize, frame))
    }

    pub fn push_fault(&mut self, pid: Pid, fault: Fault) {
        self.slot_mut(pid).top += FAULT_BYTES as u32;
        let [first, second, third] = fault.values;
        let words = self.words_mut(pid).last_chunk_mut().expect("room was just made");
        *words = [fault.kind as Word, fault.site.into(), first, second, third];
    }

    pub fn fault(&self, pid: Pid) -> Fault {
        let &[kind, site, ref values @ ..] = self.words(pid).last_chunk::<5>().expect("a failing process has a fault");
        Fault::new(crate::failure::FaultKind::from_word(kind), site as u32, values)
    }
}

/// The words of a slot are none, or start with a `Slot`.
fn seen_in(words: &[Word]) -> Option<&Slot> {
    // SAFETY: they do.
    (size_of_val(words) >= size_of::<Slot>()).then(|| unsafe { &*words.as_ptr().cast::<Slot>() })
}

pub fn slot_in(words: &mut [Word]) -> Option<&mut Slot> {
    // SAFETY: as in `seen_in`.
    (size_of_val(words) >= size_of::<Slot>()).then(|| unsafe { &mut *words.as_mut_ptr().cast::<Slot>() })
}

/// Whether the process whose slot had these words could move.
pub fn can_move(words: &[Word]) -> bool {
    seen_in(words).is_some_and(|slot| slot.task.state.can_move())
}

/// Where it stood, if it was ready.
pub fn point_in(words: &[Word]) -> Option<usize> {
    seen_in(words).filter(|slot| slot.task.state == State::Ready).map(|slot| words[slot.frame as usize / 8] as usize)
}

/// Visits its frames, each with its point.
pub fn frames_in(words: &mut [Word], mut visit: impl FnMut(usize, &mut [Word])) {
    let mut frame = seen_in(words).map_or(0, |slot| slot.frame as usize / 8);
    while frame != 0 {
        visit(words[frame] as usize, &mut words[frame..]);
        frame = words[frame + 1] as usize / 8;
    }
}
