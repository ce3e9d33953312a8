//! Takes one step from a state, in every way that it can be taken.

use std::collections::{BTreeMap, VecDeque};

use cobegin::hir::{Home, MAIN, Operator};
use cobegin_runtime::Word;
use cobegin_runtime::steps::verify::Property;

use super::code::{self, Code, Operation};
use super::state::{Call, Loop, Pid, Process, Queue, State};

/// Stands for any value, while a process is only imagined to go on.
pub const UNKNOWN: Word = Word::MIN + 1;
/// A turn that has moved a value further than this does not take it back, in any random program.
const DRIFT: u64 = 6;

#[derive(Clone)]
pub struct Machine<'m> {
    pub code: &'m Code<'m>,
    pub state: State,
    pub events: Vec<(Pid, Event)>,
    pub me: Pid,
    /// Those who have yet to run on to their next step.
    pub woken: VecDeque<Pid>,
    /// Whether all that is shared is unknown.
    pub imagines: bool,
    /// The results of the choices to come.
    pub script: VecDeque<Word>,
    may_step: bool,
    brackets: usize,
    turns: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    /// Of the loop with this many around it.
    Turned {
        depth: usize,
        is_idle: bool,
    },
    Left {
        depth: usize,
    },
    /// Went round a loop that waits, or any other outside its exit protocol.
    Round,
    Entered,
    Rested,
    Drew,
    Ended,
}

/// Why an operation does not simply go on to the next.
pub enum Stop {
    Choose(Vec<Word>),
    Refused,
    Failed(Property),
}

/// Runs `work` once for each combination of its choices.
pub fn each_way<'m, T>(
    start: &Machine<'m>,
    work: impl Fn(&mut Machine<'m>) -> Result<T, Stop>,
) -> Vec<Result<(Machine<'m>, T), Property>> {
    let (mut scripts, mut ways) = (vec![Vec::new()], Vec::new());
    while let Some(script) = scripts.pop() {
        let mut machine = Machine { script: script.iter().copied().collect(), ..start.clone() };
        match work(&mut machine) {
            Ok(result) => ways.push(Ok((machine, result))),
            Err(Stop::Choose(all)) => scripts.extend(all.into_iter().map(|choice| [&script[..], &[choice]].concat())),
            Err(Stop::Failed(property)) => ways.push(Err(property)),
            Err(Stop::Refused) => {}
        }
    }
    ways
}

impl<'m> Machine<'m> {
    pub fn new(code: &'m Code<'m>, state: State, me: Pid) -> Self {
        let (events, woken, script) = Default::default();
        Machine { code, state, events, me, woken, imagines: false, script, may_step: false, brackets: 0, turns: 0 }
    }

    pub fn boot(&mut self) -> Result<(), Stop> {
        self.spawn(Process { start: self.code.starts[MAIN], ..Process::default() });
        self.settle()
    }

    pub fn step(&mut self) -> Result<(), Stop> {
        if let Some(property) = self.own().failing {
            return Err(Stop::Failed(property));
        }
        self.may_step = true;
        self.run_on()?;
        self.settle()
    }

    fn settle(&mut self) -> Result<(), Stop> {
        while let Some(pid) = self.woken.pop_front() {
            (self.me, self.may_step) = (pid, false);
            self.run_on()?;
        }
        let before = self.state.processes.len();
        self.terminate();
        if self.state.processes.len() < before {
            return self.settle();
        }
        let has_ended = self.state.processes.is_empty();
        match self.code.program.invariants.filter(|_| self.state.has_started || has_ended) {
            Some(invariants) => self.clone().check(invariants),
            None => Ok(()),
        }
    }

    fn check(mut self, invariants: usize) -> Result<(), Stop> {
        self.me = self.spawn(Process { start: self.code.starts[invariants], ..Process::default() });
        self.brackets = 1;
        self.run_on()
    }

    /// Up to the next step. A fault on the way, outside any step, becomes that step.
    fn run_on(&mut self) -> Result<(), Stop> {
        while self.state.processes.contains_key(&self.me) && self.state.queue_of(self.me).is_none() {
            let is_step = self.brackets == 0 && self.is_at_step();
            if is_step && !std::mem::take(&mut self.may_step) {
                break;
            }
            match self.execute() {
                Err(Stop::Failed(property)) if !is_step && self.brackets == 0 => {
                    self.own().failing = Some(property);
                    break;
                }
                other => other?,
            }
        }
        Ok(())
    }

    fn is_at_step(&self) -> bool {
        let own = &self.state.processes[&self.me];
        match &self.code.operations[own.next] {
            Operation::Load => self.is_shared(own.stack[own.stack.len() - 1]),
            Operation::Store => self.is_shared(own.stack[own.stack.len() - 2]),
            Operation::Begin => true,
            Operation::Act(act, _) => act.is_step(),
            // A loop that takes no step has to let the others move.
            Operation::Turn => self.turns > 20 || self.may_step,
            _ => false,
        }
    }

    fn is_shared(&self, address: Word) -> bool {
        matches!(self.code.variable(address).home, Home::Global | Home::Hidden)
            || self.state.lent.contains(&code::whole(address))
    }

    pub fn own(&mut self) -> &mut Process {
        self.state.process(self.me)
    }

    pub fn push(&mut self, word: Word) {
        self.own().stack.push(word);
    }

    fn pop(&mut self) -> Word {
        self.own().stack.pop().unwrap()
    }

    pub fn take(&mut self, words: usize) -> Vec<Word> {
        let stack = &mut self.own().stack;
        stack.split_off(stack.len() - words)
    }

    pub fn choose(&mut self, all: impl IntoIterator<Item = Word>) -> Result<Word, Stop> {
        self.script.pop_front().ok_or_else(|| Stop::Choose(all.into_iter().collect()))
    }

    pub fn note(&mut self, event: Event) {
        self.events.push((self.me, event));
    }

    pub fn execute(&mut self) -> Result<(), Stop> {
        let operation = &self.code.operations[self.own().next];
        self.own().next += 1;
        match *operation {
            Operation::Push(word) => self.push(word),
            Operation::Local(variable) => {
                let depth = self.own().calls.len();
                self.push(code::address(self.me, depth, variable));
            }
            Operation::Copy(below) => {
                let stack = &mut self.own().stack;
                stack.push(stack[stack.len() - 1 - below]);
            }
            Operation::Drop => _ = self.pop(),
            Operation::Exchange => {
                let pair = self.take(2);
                self.own().stack.extend([pair[1], pair[0]]);
            }
            Operation::Binary(operator) => self.combine(|left, right| compute(operator, left, right))?,
            Operation::SignedMod => self.combine(Word::checked_rem)?,
            Operation::Extreme { largest } => {
                self.combine(|left, right| Some(if largest { left.max(right) } else { left.min(right) }))?
            }
            Operation::Check(low, high) => {
                let value = self.pop();
                require(value == UNKNOWN || (low..=high).contains(&value))?;
                self.push(value);
            }
            Operation::Index { low, high, stride } => {
                let index = self.known(low..=high)?;
                require((low..=high).contains(&index))?;
                *self.own().stack.last_mut().unwrap() += (index - low) * stride;
            }
            Operation::Load | Operation::Fetch => {
                let address = self.pop();
                let is_open = self.is_shared(address) || code::owner_of(address) == 0;
                let is_unknown = self.imagines && is_open && self.code.variable(address).assigned;
                self.push(if is_unknown { UNKNOWN } else { self.state.get(address) });
            }
            Operation::Store => {
                let (value, address) = (self.pop(), self.pop());
                self.store(address, value);
            }
            Operation::Initialise => {
                let (value, address) = (self.pop(), self.pop());
                self.state.set(address, value);
            }

            Operation::Jump(target) => self.own().next = target,
            Operation::JumpUnless(target) => {
                if self.known(0..=1)? == 0 {
                    self.own().next = target;
                }
            }
            Operation::Call { routine, words } => {
                let start = self.code.starts[routine];
                let own = self.own();
                own.calls.push(Call { next: own.next, stack: own.stack.len() - words, loops: own.loops.len() });
                own.next = start;
            }
            Operation::Return => self.leave_routine(),
            Operation::EnterLoop { has_way_out, holds_section } => {
                let turn = (has_way_out && !self.imagines).then(BTreeMap::new);
                self.own().loops.push(Loop { has_way_out, holds_section, turn });
            }
            Operation::Turn => self.turn(),
            Operation::LeaveLoop => {
                let depth = self.own().loops.len() - 1;
                self.leave_loops(depth);
            }

            Operation::Begin => self.brackets += 1,
            Operation::End => self.brackets = self.brackets.saturating_sub(1),
            Operation::Refuse => return Err(Stop::Refused),
            Operation::FailAssertion => return Err(Stop::Failed(Property::Assertions)),
            Operation::Act(ref act, words) => {
                let words = self.take(words);
                let result = self.act(act, &words)?;
                self.push(result);
            }
        }
        Ok(())
    }

    fn known(&mut self, possible: std::ops::RangeInclusive<Word>) -> Result<Word, Stop> {
        match self.pop() {
            UNKNOWN => self.choose(possible),
            value => Ok(value),
        }
    }

    fn combine(&mut self, operation: impl Fn(Word, Word) -> Option<Word>) -> Result<(), Stop> {
        let (right, left) = (self.pop(), self.pop());
        let result = if left == UNKNOWN || right == UNKNOWN { Some(UNKNOWN) } else { operation(left, right) };
        self.push(result.ok_or(Stop::Failed(Property::ErrorFreedom))?);
        Ok(())
    }

    fn store(&mut self, address: Word, value: Word) {
        if self.imagines && code::owner_of(address) != self.me {
            return;
        }
        match &*self.code.variable(address).name {
            "total" => return self.acts(),
            "dead" => {}
            _ => self.add_to_turns(address, value.wrapping_sub(self.state.get(address))),
        }
        self.state.set(address, value);
    }

    pub fn add_to_turns(&mut self, address: Word, amount: Word) {
        for Loop { turn, .. } in &mut self.own().loops {
            let Some(sums) = turn else { continue };
            match sums.remove(&address).unwrap_or(0).wrapping_add(amount) {
                0 => {}
                sum if sum.unsigned_abs() > DRIFT => *turn = None,
                sum => _ = sums.insert(address, sum),
            }
        }
    }

    /// Does what no spin does.
    pub fn acts(&mut self) {
        self.own().loops.iter_mut().for_each(|it| it.turn = None);
    }

    fn turn(&mut self) {
        let (is_inside, imagines) = (self.brackets > 0, self.imagines);
        let own = self.own();
        let (depth, is_lapping) = (own.loops.len() - 1, own.is_lapping);
        let current = &mut own.loops[depth];
        let is_idle = current.turn.as_ref().is_some_and(BTreeMap::is_empty);
        current.turn = (current.has_way_out && !imagines).then(BTreeMap::new);
        own.is_lapping &= !current.holds_section;

        self.turns += 1;
        self.note(Event::Turned { depth, is_idle });
        if !is_inside && (is_idle || !is_lapping) {
            self.note(Event::Round);
        }
        let frame = code::frame(self.me, self.own().calls.len());
        self.state.memory.retain(|&at, _| !frame.contains(&at) || self.code.variable(at).name != "dead");
    }

    fn leave_loops(&mut self, depth: usize) {
        if self.own().loops.len() > depth {
            self.own().loops.truncate(depth);
            self.note(Event::Left { depth });
        }
    }

    fn leave_routine(&mut self) {
        let frame = code::frame(self.me, self.own().calls.len());
        self.state.memory.retain(|address, _| !frame.contains(address));
        self.state.lent.retain(|address| !frame.contains(address));
        self.state.messages.retain(|message| !frame.contains(&message.to));
        for sums in self.own().loops.iter_mut().filter_map(|it| it.turn.as_mut()) {
            sums.retain(|address, _| !frame.contains(address));
        }

        let result = self.pop();
        let Some(call) = self.own().calls.pop() else { return self.end() };
        self.leave_loops(call.loops);
        self.own().next = call.next;
        self.own().stack.truncate(call.stack);
        self.push(result);
    }

    pub fn spawn(&mut self, process: Process) -> Pid {
        let pid = (1..).find(|pid| !self.state.processes.contains_key(pid)).unwrap();
        self.state.processes.insert(pid, Process { next: process.start, ..process });
        self.woken.push_back(pid);
        pid
    }

    pub fn end(&mut self) {
        let family = self.state.processes.remove(&self.me).unwrap().parent;
        self.note(Event::Ended);
        for process in self.state.processes.values_mut() {
            process.parent.take_if(|(parent, _)| *parent == self.me);
        }
        if let Some((parent, group)) = family
            && self.state.queue_of(parent) == Some(Queue::Join(group))
            && self.state.processes.values().all(|process| process.parent != family)
        {
            self.wake(parent);
        }
    }

    pub fn wake(&mut self, pid: Pid) {
        self.state.dequeue(pid);
        self.woken.push_back(pid);
    }
}

pub fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed(Property::ErrorFreedom)) }
}

fn compute(operator: Operator, left: Word, right: Word) -> Option<Word> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Div => left.checked_div(right),
        Operator::Mod => left.checked_rem_euclid(right),
        Operator::Equal => Some((left == right).into()),
        Operator::NotEqual => Some((left != right).into()),
        Operator::Less => Some((left < right).into()),
        Operator::LessEqual => Some((left <= right).into()),
        Operator::Greater => Some((left > right).into()),
        Operator::GreaterEqual => Some((left >= right).into()),
        Operator::Divide | Operator::And | Operator::Or | Operator::Implies => unreachable!(),
    }
}
