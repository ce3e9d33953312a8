//! Messages, as the manual states them.

use cobegin_runtime::Word;

use super::code::{self, CLOSED, NO_RECEIVE};
use super::machine::{Machine, Stop, require};
use super::state::{Message, Process, Queue, Receiver, Target};

impl Receiver {
    /// The first of its alternatives that takes a message.
    fn admits(&self, message: &Message) -> Option<usize> {
        self.peers.iter().position(|&peer| match code::is_channel(peer) {
            true => message.to == peer,
            false => message.to == self.endpoint && message.from == peer,
        })
    }
}

impl Machine<'_> {
    pub fn send(&mut self, value: Word, to: Word, synchronous: bool) -> Result<(), Stop> {
        if synchronous {
            self.block(Queue::Mail);
        }
        let (from, waiter) = (self.own().endpoint, synchronous.then_some(self.me));
        self.offer(Message { from, to, value, handle: None, waiter })
    }

    pub fn start_send(&mut self, variable: Word, to: Word, handle: Word) -> Result<(), Stop> {
        self.begin_transfer(variable, handle);
        let from = self.own().endpoint;
        self.offer(Message { from, to, value: variable, handle: Some(handle), waiter: None })
    }

    pub fn start_receive(&mut self, address: Word, bounds: (Word, Word), from: Word, handle: Word) -> Result<(), Stop> {
        self.begin_transfer(address, handle);
        let (endpoint, (low, high)) = (self.own().endpoint, bounds);
        self.ask(Receiver { endpoint, peers: vec![from], target: Target::Variable { address, low, high, handle } })
    }

    fn begin_transfer(&mut self, variable: Word, handle: Word) {
        self.state.lent.extend(Some(code::whole(variable)).filter(|&it| code::owner_of(it) != 0));
        self.state.set(handle, self.state.get(handle) + 1);
    }

    pub fn select(&mut self, peers: &[Word]) -> Result<Word, Stop> {
        let endpoint = self.own().endpoint;
        let receiver = Receiver { endpoint, peers: peers.to_vec(), target: Target::Process(self.me) };
        let has_message = self.state.messages.iter().any(|message| receiver.admits(message).is_some());
        let free = Vec::from_iter((0..).zip(peers).filter(|it| *it.1 == NO_RECEIVE).map(|it| it.0));
        self.push(0);
        if peers.iter().all(|&peer| peer == CLOSED) {
            return Ok(-1);
        } else if !has_message && !free.is_empty() {
            return self.choose(free);
        }

        // The delivery fills in both words, perhaps at once.
        self.push(0);
        self.block(Queue::Mail);
        self.ask(receiver)?;
        Ok(self.take(1)[0])
    }

    fn offer(&mut self, message: Message) -> Result<(), Stop> {
        self.acts();
        let Some(position) = self.state.receivers.iter().position(|it| it.admits(&message).is_some()) else {
            self.state.messages.push(message);
            return Ok(());
        };
        let receiver = self.state.receivers.remove(position);
        self.pair(message, receiver)
    }

    fn ask(&mut self, receiver: Receiver) -> Result<(), Stop> {
        self.acts();
        let Some(position) = self.state.messages.iter().position(|it| receiver.admits(it).is_some()) else {
            self.state.receivers.push(receiver);
            return Ok(());
        };
        let message = self.state.messages.remove(position);
        self.pair(message, receiver)
    }

    fn pair(&mut self, message: Message, receiver: Receiver) -> Result<(), Stop> {
        if message.handle.is_none() && matches!(receiver.target, Target::Process(_)) {
            return self.deliver(message, receiver);
        }
        self.spawn(Process { carries: Some((message, receiver)), ..Process::default() });
        Ok(())
    }

    pub fn carry(&mut self) -> Result<(), Stop> {
        let (message, receiver) = self.own().carries.take().unwrap();
        self.deliver(message, receiver)
    }

    fn deliver(&mut self, message: Message, receiver: Receiver) -> Result<(), Stop> {
        let value = if message.handle.is_some() { self.state.get(message.value) } else { message.value };
        match receiver.target {
            Target::Process(pid) => {
                let chosen = receiver.admits(&message).unwrap() as Word;
                *self.state.process(pid).stack.last_chunk_mut().unwrap() = [value, chosen];
                self.wake(pid);
            }
            Target::Variable { address, low, high, handle } => {
                require((low..=high).contains(&value))?;
                self.state.set(address, value);
                self.finish(handle);
            }
        }
        message.waiter.into_iter().for_each(|pid| self.wake(pid));
        message.handle.into_iter().for_each(|handle| self.finish(handle));
        Ok(())
    }

    fn finish(&mut self, handle: Word) {
        self.state.set(handle, self.state.get(handle) - 1);
        if self.state.get(handle) == 0 {
            self.state.members(Queue::Handle(handle)).into_iter().for_each(|pid| self.wake(pid));
        }
    }
}
