//! Stacks of their own for processes, and the switch between stacks.
//!
//! A failed or cut run is abandoned by switching away from it, since compiled code cannot be unwound. The same switch
//! lets one thread run all processes in sequential mode.

use std::alloc::{Layout, alloc, dealloc};
use std::arch::naked_asm;

use crate::{Word, room};

/// The room for recursion. Pages that are never touched cost nothing.
const DEPTH_BYTES: usize = 64 << 20;
/// Under `ulimit -v`, each takes one of so many parts.
const STACKS_UNDER_A_LIMIT: u64 = 256;
/// The room below the limit, for the runtime's own frames and signal handlers.
const MARGIN_BYTES: usize = 512 << 10;

pub struct Stack {
    bottom: *mut u8,
    layout: Layout,
    frame_bytes: usize,
}

// SAFETY: a stack is plain memory that it alone owns.
unsafe impl Send for Stack {}

impl Stack {
    /// Leaves `frame_bytes` on both sides of the limit: for the calls that do not recurse, and for those after the
    /// last check.
    pub fn new(frame_bytes: usize) -> Option<Self> {
        let depth = room::share(STACKS_UNDER_A_LIMIT).map_or(DEPTH_BYTES, |share| DEPTH_BYTES.min(share as usize));
        let layout = Layout::from_size_align((depth + MARGIN_BYTES + 2 * frame_bytes) & !15, 16).ok()?;
        // SAFETY: the size is not zero.
        let bottom = unsafe { alloc(layout) };
        (!bottom.is_null()).then(|| Stack { bottom, layout, frame_bytes })
    }

    pub fn addresses(&self) -> std::ops::Range<Word> {
        self.bottom as Word..self.bottom as Word + self.layout.size() as Word
    }

    pub fn limit(&self) -> Word {
        (self.bottom as usize + MARGIN_BYTES + self.frame_bytes) as Word
    }

    /// A stack pointer which, when switched to, calls `start` with the argument of the switch.
    pub fn prepare(&mut self, start: extern "C" fn(usize) -> !) -> usize {
        // SAFETY: the words written lie at the top of the allocation.
        unsafe {
            let saved = self.bottom.add(self.layout.size()).cast::<usize>().sub(SAVED_WORDS);
            saved.write_bytes(0, SAVED_WORDS);
            saved.add(RETURN_WORD).write(start as *const () as usize);
            saved as usize
        }
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: allocated in `new` with this layout.
        unsafe { dealloc(self.bottom, self.layout) }
    }
}

/// Six registers, the return address, and a word that leaves the stack aligned as after a call.
#[cfg(target_arch = "x86_64")]
const SAVED_WORDS: usize = 8;
#[cfg(target_arch = "x86_64")]
const RETURN_WORD: usize = 6;

/// Saves the callee-saved registers and the stack pointer in `save`, and continues from the stack pointer `to`.
///
/// # Safety
/// `to` comes from [`Stack::prepare`] or from an earlier `save`, is used once, and its stack is still allocated.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
pub unsafe extern "C" fn switch(argument: usize, save: *mut usize, to: usize) {
    naked_asm!(
        "push rbp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rsi], rsp",
        "mov rsp, rdx",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp",
        "ret",
    )
}

#[cfg(target_arch = "aarch64")]
const SAVED_WORDS: usize = 20;
#[cfg(target_arch = "aarch64")]
const RETURN_WORD: usize = 11;

/// # Safety
/// As for x86-64.
#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
pub unsafe extern "C" fn switch(argument: usize, save: *mut usize, to: usize) {
    naked_asm!(
        "sub sp, sp, #160",
        "stp x19, x20, [sp, #0]",
        "stp x21, x22, [sp, #16]",
        "stp x23, x24, [sp, #32]",
        "stp x25, x26, [sp, #48]",
        "stp x27, x28, [sp, #64]",
        "stp x29, x30, [sp, #80]",
        "stp d8, d9, [sp, #96]",
        "stp d10, d11, [sp, #112]",
        "stp d12, d13, [sp, #128]",
        "stp d14, d15, [sp, #144]",
        "mov x9, sp",
        "str x9, [x1]",
        "mov sp, x2",
        "ldp x19, x20, [sp, #0]",
        "ldp x21, x22, [sp, #16]",
        "ldp x23, x24, [sp, #32]",
        "ldp x25, x26, [sp, #48]",
        "ldp x27, x28, [sp, #64]",
        "ldp x29, x30, [sp, #80]",
        "ldp d8, d9, [sp, #96]",
        "ldp d10, d11, [sp, #112]",
        "ldp d12, d13, [sp, #128]",
        "ldp d14, d15, [sp, #144]",
        "add sp, sp, #160",
        "ret",
    )
}
