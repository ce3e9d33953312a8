//! The runtime's view of a running program's variables.

use std::sync::atomic::{AtomicI64, AtomicU8, Ordering::Relaxed};

use crate::Word;

/// What compiled code holds as a reference: a pointer on threads, an offset into the state in the step engine.
pub type Address = Word;

#[derive(Clone, Copy)]
pub struct Memory {
    base: Word,
    /// The address of the first global.
    pub globals: Address,
}

impl Memory {
    /// # Safety
    /// For as long as the value is used, every address given to it must be, once added to `base`, that of a live
    /// variable of the size asked for, aligned unless it is a single byte.
    pub unsafe fn new(base: Word, globals: Address) -> Self {
        Memory { base, globals }
    }

    fn word(&self, address: Address) -> &AtomicI64 {
        // SAFETY: the contract of `new`.
        unsafe { AtomicI64::from_ptr(self.base.wrapping_add(address) as *mut i64) }
    }

    fn byte(&self, address: Address) -> &AtomicU8 {
        // SAFETY: the contract of `new`.
        unsafe { AtomicU8::from_ptr(self.base.wrapping_add(address) as *mut u8) }
    }

    pub fn get(self, address: Address) -> Word {
        self.word(address).load(Relaxed)
    }

    pub fn set(self, address: Address, value: Word) {
        self.word(address).store(value, Relaxed);
    }

    /// A scalar of one byte or one word.
    pub fn scalar(self, address: Address, size: Word) -> Word {
        if size == 1 { self.byte(address).load(Relaxed).into() } else { self.get(address) }
    }

    /// A value of one byte or of whole words.
    pub fn read(self, address: Address, size: Word) -> impl Iterator<Item = Word> {
        (0..(size + 7) / 8).map(move |word| self.scalar(address + 8 * word, size))
    }

    pub fn write(self, address: Address, size: Word, words: &[Word]) {
        if size == 1 {
            return self.byte(address).store(words[0] as u8, Relaxed);
        }
        for (position, &word) in (0..size / 8).zip(words) {
            self.set(address + 8 * position, word);
        }
    }
}

/// Copies of what the condition of an `await` may write.
#[derive(Default)]
pub(crate) struct Copies(Vec<(Address, Word, Vec<Word>)>);

impl Copies {
    pub fn add(&mut self, memory: Memory, start: Address, size: Word) {
        self.0.push((start, size, memory.read(start, size).collect()));
    }

    pub fn put_back(self, memory: Memory) {
        for (start, size, words) in self.0 {
            memory.write(start, size, &words);
        }
    }
}
