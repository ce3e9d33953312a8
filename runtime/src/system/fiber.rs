//! Stacks of their own for processes, and the switch between stacks.
//!
//! A failed or cut run is abandoned by switching away from it, since compiled code cannot be unwound. The same switch
//! lets one thread run all processes in sequential mode.

use std::ops::Range;

use corosensei::stack::{DefaultStack, Stack as _};
use corosensei::{Coroutine, Yielder};

use super::room;
use crate::Word;

/// The room for recursion. Pages that are never touched cost nothing.
const DEPTH_BYTES: usize = 64 << 20;
/// Under `ulimit -v`, each takes one of so many parts.
const STACKS_UNDER_A_LIMIT: u64 = 256;
/// The room below the limit, for the runtime's own frames, signal handlers and the guard pages.
const MARGIN_BYTES: usize = 512 << 10;
/// A multiple of every system's page.
const GRAIN_BYTES: usize = 64 << 10;

pub struct Stack {
    memory: DefaultStack,
    frame_bytes: usize,
}

impl Stack {
    /// Leaves `frame_bytes` on both sides of the limit: for the calls that do not recurse, and for those after the
    /// last check.
    pub fn new(frame_bytes: usize) -> Option<Self> {
        let depth = room::share(STACKS_UNDER_A_LIMIT).map_or(DEPTH_BYTES, |share| DEPTH_BYTES.min(share as usize));
        let bytes = (depth + MARGIN_BYTES + 2 * frame_bytes).next_multiple_of(GRAIN_BYTES);
        DefaultStack::new(bytes).ok().map(|memory| Stack { memory, frame_bytes })
    }

    pub fn addresses(&self) -> Range<Word> {
        self.memory.limit().get() as Word..self.memory.base().get() as Word
    }

    pub fn limit(&self) -> Word {
        self.addresses().start + (MARGIN_BYTES + self.frame_bytes) as Word
    }
}

/// A function on a stack of its own, which never returns but can be left for good.
pub struct Fiber {
    /// Gone only once the stack has been taken back.
    coroutine: Option<Coroutine<*mut (), (), (), DefaultStack>>,
    frame_bytes: usize,
}

// SAFETY: a process holds no lock and nothing of its thread's own when it suspends.
unsafe impl Send for Fiber {}

impl Fiber {
    /// `start` is given the argument of the first `resume`.
    pub fn new(stack: Stack, start: fn(*mut (), Exit) -> !) -> Self {
        let body = move |yielder: &Yielder<*mut (), ()>, argument: *mut ()| start(argument, Exit(yielder));
        Fiber { coroutine: Some(Coroutine::with_stack(stack.memory, body)), frame_bytes: stack.frame_bytes }
    }

    /// Runs it until it suspends.
    pub fn resume(&mut self, argument: *mut ()) {
        self.coroutine.as_mut().expect("a fiber has its stack").resume(argument);
    }

    /// Forgets whatever is on the stack.
    pub fn into_stack(mut self) -> Stack {
        Stack { memory: self.abandon().expect("a fiber has its stack"), frame_bytes: self.frame_bytes }
    }

    fn abandon(&mut self) -> Option<DefaultStack> {
        let mut coroutine = self.coroutine.take()?;
        // SAFETY: a process keeps nothing on its stack that needs dropping when it suspends.
        unsafe { coroutine.force_reset() };
        Some(coroutine.into_stack())
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        self.abandon();
    }
}

/// The way from a fiber back to whoever resumed it.
#[derive(Clone, Copy)]
pub struct Exit(*const Yielder<*mut (), ()>);

// SAFETY: it is used only on its fiber.
unsafe impl Send for Exit {}

impl Exit {
    /// # Safety
    /// The caller runs on the fiber that was given this exit.
    pub unsafe fn suspend(self) {
        // SAFETY: the yielder lies at the base of that fiber's stack.
        unsafe { (*self.0).suspend(()) };
    }
}
