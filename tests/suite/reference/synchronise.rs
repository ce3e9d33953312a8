//! Processes, semaphores, monitors and sections, as the manual states them.

use cobegin::hir::{Group, Home, RoutineId};
use cobegin_runtime::Word;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::verify::Property;

use super::code::{self, Act};
use super::machine::{Event, Machine, Stop, require};
use super::state::{Pid, Process, Queue};

impl Machine<'_> {
    pub fn act(&mut self, act: &Act, words: &[Word]) -> Result<Word, Stop> {
        let (me, object) = (self.me, words.first().copied().unwrap_or(0));
        match *act {
            Act::Start(routine, group) => self.start(routine, group, words),
            Act::AwaitCoend => {
                let (parent, group) = self.own().parent.unwrap();
                if self.state.queue_of(parent) != Some(Queue::Join(group)) {
                    self.block(Queue::Held(parent));
                }
            }
            Act::Join(group) => {
                self.state.members(Queue::Held(me)).into_iter().for_each(|child| self.wake(child));
                if self.state.processes.values().any(|process| process.parent == Some((me, group))) {
                    self.block(Queue::Join(group));
                }
            }

            Act::SemaphoreWait => {
                self.add_to_turns(object, -1);
                match self.state.get(object) {
                    0 => self.block(Queue::Semaphore(object)),
                    value => self.state.set(object, value - 1),
                }
            }
            Act::WeakWait if self.state.get(object) == 0 => return Err(Stop::Refused),
            Act::WeakWait => return self.act(&Act::SemaphoreWait, words),
            Act::SemaphoreSignal { binary } => match self.first(Queue::Semaphore(object)) {
                Some(first) => {
                    self.add_to_turns(object, 1);
                    self.wake(first);
                }
                None if binary && self.state.get(object) == 1 => {}
                None => {
                    self.add_to_turns(object, 1);
                    self.state.set(object, self.state.get(object) + 1);
                }
            },
            Act::SemaphoreSignalAny { binary } => {
                require(!binary || self.state.get(object) == 0)?;
                let chosen = self.any_waiter(Queue::Semaphore(object))?;
                self.add_to_turns(object, 1);
                match chosen {
                    Some(waiter) => self.wake(waiter),
                    None => self.state.set(object, self.state.get(object) + 1),
                }
            }

            Act::Enter => {
                self.own().in_monitors += 1;
                match self.state.get(object) {
                    0 => self.state.set(object, me as Word),
                    _ => self.block(Queue::Entry(object)),
                }
            }
            Act::Leave => self.leave(object)?,
            Act::Holds => return Ok((self.state.get(object) == me as Word).into()),
            Act::Wait => {
                self.acts();
                self.state.enqueue(me, Queue::Condition(words[1]), words[2]);
                self.release(object)?;
            }
            Act::Signal { discipline, all } => {
                let mut resumed = self.state.members(Queue::Condition(words[1]));
                resumed.truncate(if all { usize::MAX } else { 1 });
                self.signal(object, resumed, discipline)?
            }
            Act::SignalAny(discipline) => {
                let resumed = Vec::from_iter(self.any_waiter(Queue::Condition(words[1]))?);
                self.signal(object, resumed, discipline)?
            }
            Act::QueueLength => return Ok(self.state.members(Queue::Condition(object)).len() as Word),
            Act::LowestRank => {
                let first = self.first(Queue::Condition(object)).ok_or(Stop::Failed(Property::ErrorFreedom))?;
                return Ok(self.state.processes[&first].priority);
            }
            Act::AwaitSignal { is_ordered } => {
                self.own().has_no_place = !is_ordered;
                self.acts();
                self.block(Queue::Untried(object));
                self.release(object)?;
            }
            Act::RefuseSignal => {
                self.block(Queue::Refused(object));
                self.hand_over(object, &[Queue::Untried(object), Queue::Entry(object)])?;
            }

            Act::EnterSection { number, way } => {
                self.acts();
                self.note(Event::Entered);
                let own = *self.own().section.insert([number, way, words[0]]);
                let inside = Vec::from_iter(
                    self.state.processes.values().filter_map(|it| it.section).filter(|it| it[0] == number),
                );
                if inside.len() as Word > words[1] || inside.iter().any(|other| *other != own) {
                    return Err(Stop::Failed(Property::MutualExclusion));
                }
            }
            Act::LeaveSection => {
                let start = self.own().start;
                let has_remainder = self.code.holds(start, &|act| *act == Act::Remainder);
                let own = self.own();
                (own.section, own.is_lapping, own.is_exiting) = (None, true, has_remainder);
            }
            Act::Remainder => {
                self.acts();
                self.note(Event::Rested);
                self.own().is_exiting = false;
            }
            Act::Print => self.acts(),
            Act::Sleep => {}
            Act::Random => {
                require(words[0] <= words[1])?;
                self.note(Event::Drew);
                return self.choose(words[0]..=words[1]);
            }

            Act::Send { synchronous } => self.send(words[0], words[1], synchronous)?,
            Act::StartSend => self.start_send(words[0], words[1], words[2])?,
            Act::StartReceive { low, high } => self.start_receive(words[0], (low, high), words[1], words[2])?,
            Act::Select => return self.select(words),
            Act::WaitTransfer if self.state.get(object) != 0 => self.block(Queue::Handle(object)),
            Act::WaitTransfer => {}
            Act::TestTransfer => return Ok((self.state.get(object) == 0).into()),
            Act::Carry => self.carry()?,
            Act::Choice { ref kinds, is_ordered } => return self.choice(kinds, is_ordered, words),
            Act::Expire => self.own().offers.clear(),
            Act::Arguments => return Ok(self.own().serves.last().unwrap().1),
            Act::Answer => self.answer(object),

            Act::Push => {
                self.acts();
                self.state.queues.entry(object).or_default().push(words[1]);
            }
            Act::Pop => {
                self.acts();
                let mut rest = self.state.queues.remove(&object).ok_or(Stop::Failed(Property::ErrorFreedom))?;
                let first = rest.remove(0);
                self.state.queues.extend((!rest.is_empty()).then_some((object, rest)));
                return Ok(first);
            }
            Act::Length => {
                let sent = self.state.messages.iter().filter(|message| message.to == object).count();
                return Ok((sent + self.state.queues.get(&object).map_or(0, Vec::len)) as Word);
            }
        }
        Ok(0)
    }

    pub fn block(&mut self, queue: Queue) {
        self.state.enqueue(self.me, queue, 0);
    }

    fn first(&self, queue: Queue) -> Option<Pid> {
        self.state.members(queue).first().copied()
    }

    /// Of those with the lowest priority.
    fn any_waiter(&mut self, queue: Queue) -> Result<Option<Pid>, Stop> {
        let priority = |pid: &Pid| self.state.processes[pid].priority;
        let mut waiters = self.state.members(queue);
        let Some(lowest) = waiters.iter().map(priority).min() else { return Ok(None) };
        waiters.retain(|pid| priority(pid) == lowest);
        self.choose(waiters.into_iter().map(|pid| pid as Word)).map(|pid| Some(pid as Pid))
    }

    fn start(&mut self, routine: RoutineId, group: Group, words: &[Word]) {
        let (&endpoint, arguments) = words.split_last().unwrap();
        let (program, child) = (self.code.program, &self.code.program.routines[routine]);
        for (position, &argument) in arguments.iter().enumerate() {
            let is_value = |&it: &usize| matches!(program.variables[it].home, Home::Local(_));
            if !child.parameters.get(position).is_some_and(is_value) && code::owner_of(argument) != 0 {
                self.state.lent.insert(code::whole(argument));
            }
        }

        self.acts();
        self.state.has_started = true;
        let endpoint = if endpoint < 0 { self.own().endpoint } else { endpoint };
        let (start, parent) = (self.code.starts[routine], Some((self.me, group)));
        self.spawn(Process { start, stack: arguments.to_vec(), parent, endpoint, ..Process::default() });
    }

    fn leave(&mut self, monitor: Word) -> Result<(), Stop> {
        self.own().in_monitors -= 1;
        self.release(monitor)
    }

    /// Each who is at an `await` looks again, the longest waiter first.
    fn release(&mut self, monitor: Word) -> Result<(), Stop> {
        let waiters = [Queue::Refused(monitor), Queue::Untried(monitor)].map(|queue| self.state.members(queue));
        waiters.concat().into_iter().for_each(|pid| self.state.enqueue(pid, Queue::Untried(monitor), 0));
        self.hand_over(monitor, &[Queue::Resumed, Queue::Urgent, Queue::Untried, Queue::Entry].map(|it| it(monitor)))
    }

    fn hand_over(&mut self, monitor: Word, queues: &[Queue]) -> Result<(), Stop> {
        let mut next = queues.iter().find_map(|&queue| self.first(queue));
        let is_awaiting = |pid: Pid| self.state.queue_of(pid) == Some(Queue::Untried(monitor));
        if next.is_some_and(|pid| is_awaiting(pid) && self.state.processes[&pid].has_no_place) {
            next = self.any_waiter(Queue::Untried(monitor))?;
        }
        self.state.set(monitor, next.unwrap_or(0) as Word);
        next.into_iter().for_each(|next| self.wake(next));
        Ok(())
    }

    fn signal(&mut self, monitor: Word, resumed: Vec<Pid>, discipline: Discipline) -> Result<(), Stop> {
        if resumed.is_empty() {
            return if discipline == Discipline::Exit { self.leave(monitor) } else { Ok(()) };
        }

        self.acts();
        if discipline == Discipline::Continue {
            resumed.into_iter().for_each(|pid| self.state.enqueue(pid, Queue::Entry(monitor), 0));
            return Ok(());
        }
        resumed[1..].iter().for_each(|&pid| self.state.enqueue(pid, Queue::Resumed(monitor), 0));
        match discipline {
            Discipline::UrgentWait => self.block(Queue::Urgent(monitor)),
            Discipline::Wait => self.block(Queue::Entry(monitor)),
            Discipline::Exit | Discipline::Continue => self.own().in_monitors -= 1,
        }
        self.state.set(monitor, resumed[0] as Word);
        self.wake(resumed[0]);
        Ok(())
    }
}
