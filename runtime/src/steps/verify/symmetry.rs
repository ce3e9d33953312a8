//! Sorts alike processes, so that one state stands for all that differ only in which of them is where (Ip and Dill,
//! 1996; Emerson and Sistla, 1997).
//!
//! Member `m` of an array has the id `first + m`. To change places is to change both, with all that follows from them.

use crate::Word;
use crate::memory::Address;
use crate::rules::queue::Queue;
use crate::rules::{Pid, State, World, monitor, semaphore};
use crate::steps::buffer::{frames_in, slot_in};
use crate::steps::reductions::Likeness;
use crate::steps::{Executable, Machine};
use crate::types::Type;

/// A permutation has one byte for each id.
const MOST_PIDS: Pid = u8::MAX as Pid;

pub struct Sorter<'r> {
    likenesses: Vec<&'r Likeness>,
    monitors: Vec<Address>,
    /// The id that the last sorting gave to the process that had each id. Empty if it moved nobody.
    pub places: Vec<u8>,
    arrays: Vec<Array<'r>>,
    keys: Vec<(Key, usize)>,
    queues: Vec<Queue>,
    words: Vec<Word>,
}

/// An array as it lies in one state.
#[derive(Clone, Copy)]
struct Array<'r> {
    likeness: &'r Likeness,
    first: Pid,
    first_endpoint: Word,
}

/// Members with equal keys are almost always interchangeable, and a state that is not quite sorted is only a loss.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    has_ended: bool,
    content: u64,
    followers: usize,
    mail: (Option<Word>, Option<usize>),
    call: Option<usize>,
}

impl<'r> Sorter<'r> {
    pub fn new(executable: &Executable, likenesses: Vec<&'r Likeness>) -> Self {
        let mut monitors = Vec::new();
        if !likenesses.is_empty() {
            executable.manifest.each_part(&|ty| matches!(ty, Type::Monitor { .. }), &mut |_, _, at| monitors.push(at));
        }
        let (places, arrays, keys, queues, words) = Default::default();
        Sorter { likenesses, monitors, places, arrays, keys, queues, words }
    }

    pub fn is_idle(&self) -> bool {
        self.likenesses.is_empty()
    }

    /// No process may be able to start another.
    pub fn sort(&mut self, machine: &mut Machine) {
        self.arrays.clear();
        for likeness in &self.likenesses {
            let is_apart = |new: &Array| self.arrays.iter().all(|it| it.end() <= new.first || new.end() <= it.first);
            self.arrays.extend(Array::find(machine, likeness).filter(is_apart));
        }
        let Some(end) = self.arrays.iter().map(Array::end).max() else { return };

        self.places.extend((0..end).map(|pid| pid as u8));
        for position in 0..self.arrays.len() {
            self.place(machine, self.arrays[position]);
        }
        if self.places.iter().enumerate().all(|(pid, &place)| pid == place.into()) {
            return self.places.clear();
        }
        self.relink(machine);
        for position in 0..self.arrays.len() {
            self.exchange(machine, self.arrays[position]);
        }
        machine.last_pid = machine.last_pid.max(end - 1);
        machine.trim();
    }

    fn place(&mut self, machine: &Machine, array: Array) {
        for class in &array.likeness.classes {
            self.keys.clear();
            for &member in class {
                let key = array.key(machine, member, class[0], &mut self.words);
                self.keys.push((key, member));
            }
            self.keys.sort_unstable();
            for (&(_, member), &place) in self.keys.iter().zip(class) {
                self.places[array.pid(member) as usize] = array.pid(place) as u8;
            }
        }
    }

    /// Changes every mention of a process outside its own slot. Members have no children.
    fn relink(&mut self, machine: &mut Machine) {
        let (places, memory) = (&self.places, machine.memory());
        let moved = |pid: Pid| places.get(pid as usize).map_or(pid, |&place| place.into());

        self.queues.clear();
        self.queues.extend(machine.pids().filter_map(|pid| queue_ending_in(machine, pid)));
        for queue in &self.queues {
            queue.rename_ends(machine, moved);
        }
        for pid in 1..=machine.last_pid {
            let task = machine.task_mut(pid);
            task.next = moved(task.next);
        }
        for &at in &self.monitors {
            memory.set(at, moved(memory.get(at) as Pid).into());
        }
        machine.calls.rename(moved);

        if !machine.mail.is_empty() {
            let (buffer, arrays) = (&machine.buffer, &self.arrays);
            let distance = |pid: Pid| Word::from(moved(pid)) - Word::from(pid);
            let endpoint =
                |endpoint: Word| endpoint + arrays.iter().find_map(|array| array.pid_at(endpoint)).map_or(0, distance);
            let address = |address: Address| address + buffer.stride() * distance(buffer.owner(address));
            machine.mail.rename(moved, endpoint, address);
        }
    }

    fn exchange(&mut self, machine: &mut Machine, array: Array) {
        let (members, memory) = (&array.likeness.members, machine.memory());
        let place = |member: usize| usize::from(self.places[array.pid(member) as usize]) - array.first as usize;
        let movers = || (0..members.len()).filter(|&member| place(member) != member);

        self.words.clear();
        for member in movers() {
            self.words.extend(members[member].cells.iter().map(|&(address, size)| memory.scalar(address, size)));
            let own = machine.buffer.words(array.pid(member));
            self.words.push(own.len() as Word);
            self.words.extend(own);
        }
        let mut rest = &mut self.words[..];
        for member in movers() {
            let (cells, own);
            (cells, rest) = rest.split_at_mut(members[member].cells.len());
            for (&(address, size), &value) in members[place(member)].cells.iter().zip(&*cells) {
                memory.write(address, size, &[value]);
            }
            let length = rest[0] as usize;
            (own, rest) = rest[1..].split_at_mut(length);
            array.relocate(own, member, place(member), machine.buffer.stride());
            machine.buffer.set_words(array.pid(place(member)), own);
        }
    }

    /// The same cell of the first member of its class, if the address is that of a member's own.
    pub fn impersonal(&self, address: Address) -> Address {
        for likeness in &self.likenesses {
            for (class, &member) in likeness.classes.iter().flat_map(|class| class.iter().map(move |it| (class, it))) {
                if let Some(position) = likeness.members[member].cells.iter().position(|cell| cell.0 == address) {
                    return likeness.members[class[0]].cells[position].0;
                }
            }
        }
        address
    }

    /// Whether the globals are the same however the members are sorted.
    pub fn are_cells_even(&self, machine: &Machine) -> bool {
        self.likenesses.iter().all(|likeness| {
            let values = |member: usize| {
                likeness.members[member].cells.iter().map(|&(address, size)| machine.memory().scalar(address, size))
            };
            likeness.classes.iter().all(|class| class.iter().all(|&member| values(member).eq(values(class[0]))))
        })
    }
}

impl<'r> Array<'r> {
    /// Nothing unless the members that live have their ids in a row, with no other process among them.
    fn find(machine: &Machine, likeness: &'r Likeness) -> Option<Self> {
        let is_member = |pid: &Pid| machine.task(*pid).kind == likeness.kind;
        let pid = machine.pids().find(is_member)?;
        let (index, endpoint) = (machine.task(pid).index, machine.task(pid).endpoint);
        let first = pid.checked_sub(index as Pid).filter(|&first| first > 0)?;
        let array = Array { likeness, first, first_endpoint: Word::from(endpoint) - index };

        let is_in_place = |pid: Pid| match is_member(&pid) {
            true => array.pid(machine.task(pid).index as usize) == pid,
            false => !(first..array.end()).contains(&pid),
        };
        let fits = array.end() - 1 <= MOST_PIDS.min(machine.buffer.capacity);
        (fits && machine.pids().all(is_in_place)).then_some(array)
    }

    fn pid(&self, member: usize) -> Pid {
        self.first + member as Pid
    }

    fn end(&self) -> Pid {
        self.pid(self.likeness.members.len())
    }

    fn pid_at(&self, endpoint: Word) -> Option<Pid> {
        let member = usize::try_from(endpoint - self.first_endpoint).ok()?;
        (member < self.likeness.members.len()).then(|| self.pid(member))
    }

    /// Of a member as it would be in the place of `model`.
    fn key(&self, machine: &Machine, member: usize, model: usize, words: &mut Vec<Word>) -> Key {
        let pid = self.pid(member);
        words.clear();
        words.extend(machine.buffer.words(pid));
        let has_ended = words.is_empty();
        self.relocate(words, member, model, machine.buffer.stride());
        if let Some(slot) = slot_in(words) {
            slot.task.next = 0;
        }
        let cells = &self.likeness.members[member].cells;
        words.extend(cells.iter().map(|&(address, size)| machine.memory().scalar(address, size)));

        let next = |&pid: &Pid| Some(machine.task(pid).next).filter(|&next| next != 0);
        Key {
            has_ended,
            content: digest(words),
            followers: std::iter::successors(Some(pid), next).count(),
            mail: machine.mail.traces_of(self.first_endpoint + member as Word),
            call: machine.calls.position_of(pid),
        }
    }

    /// Makes the words of one member's slot those of another.
    fn relocate(&self, words: &mut [Word], from: usize, to: usize, stride: Word) {
        let distance = to as Word - from as Word;
        let Some(slot) = slot_in(words) else { return };
        slot.task.index += distance;
        slot.task.endpoint = slot.task.endpoint.wrapping_add_signed(distance as i32);

        let (old, new) = (&self.likeness.members[from].registers, &self.likeness.members[to].registers);
        frames_in(words, |point, frame| {
            for (old, new) in old[point].iter().zip(&new[point]) {
                let by =
                    new.offset.wrapping_sub(old.offset).wrapping_add(Word::from(old.is_in_slot) * distance * stride);
                frame[old.word] = frame[old.word].wrapping_add(by);
            }
        });
    }
}

/// Each queue that is not empty has exactly one such process.
fn queue_ending_in(machine: &Machine, pid: Pid) -> Option<Queue> {
    let task = Some(machine.task(pid)).filter(|task| task.next == 0)?;
    let queues = monitor::queues(task.object);
    match task.state {
        State::Semaphore => Some(semaphore::waiters(task.object)),
        State::Condition => Some(Queue(task.object)),
        State::Entry => Some(queues.entry),
        State::Urgent => Some(queues.urgent),
        State::Resumed => Some(queues.resumed),
        State::Automatic => {
            [queues.refused, queues.untried].into_iter().find(|it| it.members(machine).last() == Some(pid))
        }
        State::Free
        | State::Ready
        | State::Failing
        | State::Courier
        | State::Await
        | State::Join
        | State::Send
        | State::HeldBack
        | State::Receive
        | State::Transfer
        | State::Rendezvous
        | State::Terminable
        | State::Held
        | State::Spinning => None,
    }
}

/// It decides the order of the members, and so the schedules, which must not depend on the width of a pointer.
fn digest(words: &[Word]) -> u64 {
    words.iter().fold(1, |sum: u64, &word| (sum.rotate_left(26) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
