//! From the typed program to operations, one construct at a time.

use cobegin::hir::{
    self, Argument, Expr, ExprKind, Home, MAIN, Modification, Operator, Peer, Selector, Statement, StatementKind,
};
use cobegin_runtime::Word;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::rules::rendezvous::Role;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::Type;

use super::code::Operation::{self, *};
use super::code::{Act, CLOSED, Code, NO_RECEIVE, address};

pub fn flatten(program: &hir::Program) -> Code<'_> {
    // An unsafe transfer is a process that starts at 0.
    let mut operations = vec![Operation::Act(Act::Carry, 0), Return];
    let mut starts = Vec::new();
    for id in 0..program.routines.len() {
        starts.push(operations.len());
        Flattener { program, id, out: &mut operations, breaks: Vec::new(), returns: Vec::new() }.routine();
    }
    Code { program, operations, starts }
}

struct Flattener<'f> {
    program: &'f hir::Program,
    id: hir::RoutineId,
    out: &'f mut Vec<Operation>,
    /// The jumps that have yet to land, out of the innermost loop and out of the routine.
    breaks: Vec<usize>,
    returns: Vec<usize>,
}

impl<'f> Flattener<'f> {
    fn own(&self) -> &'f hir::Routine {
        &self.program.routines[self.id]
    }

    fn routine(mut self) {
        let own = self.own();
        for &variable in own.parameters.iter().chain(&own.captures).rev() {
            self.out.extend([Local(variable), Exchange, Initialise]);
        }
        if own.is_held {
            self.act(Act::AwaitCoend, 0);
        }
        if self.id == MAIN {
            self.block(&self.program.prologue);
        }
        self.block(&own.prologue);
        self.block(&own.body);

        std::mem::take(&mut self.returns).into_iter().for_each(|jump| self.land(jump));
        own.forks.iter().for_each(|&group| self.act(Act::Join(group), 0));
        for process in 0..self.program.processes.len() {
            if self.id == MAIN && self.program.processes[process].automatic {
                self.start(process, None, &[], 0);
            }
        }
        self.out.extend(own.result.map_or(vec![Push(0)], |result| vec![Local(result), Fetch]));
        self.out.push(Return);
    }

    fn act(&mut self, act: Act, words: usize) {
        self.out.extend([Operation::Act(act, words), Drop]);
    }

    fn jump(&mut self, kind: fn(usize) -> Operation) -> usize {
        self.out.push(kind(0));
        self.out.len() - 1
    }

    fn land(&mut self, jump: usize) {
        let here = self.out.len();
        let (Jump(target) | JumpUnless(target)) = &mut self.out[jump] else { unreachable!() };
        *target = here;
    }

    fn either(&mut self, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let second = self.jump(JumpUnless);
        then(self);
        let after = self.jump(Jump);
        self.land(second);
        otherwise(self);
        self.land(after);
    }

    fn when(&mut self, then: impl FnOnce(&mut Self)) {
        self.either(then, |_| ());
    }

    /// `turn` leaves whether to go round again.
    fn repeat(&mut self, may_end: bool, body: &[Statement], turn: impl FnOnce(&mut Self)) {
        let returns = hir::any_statement(body, &mut |it| matches!(it, StatementKind::Return));
        let may_pass = |it: &hir::Alternative| it.guard.is_some() || it.receive.is_none();
        let may_decline = |it: &hir::Offer| it.guard.is_some() || !it.meeting.role.needs_partner();
        let polls = hir::any_statement(body, &mut |it| match it {
            StatementKind::Select(all) => all.iter().any(may_pass),
            StatementKind::Choice { offers, .. } => offers.iter().any(may_decline),
            _ => false,
        });
        let holds_section = self.holds_section(body);
        self.out.push(EnterLoop { has_way_out: may_end || breaks(body) || returns || polls, holds_section });
        let (head, outer) = (self.out.len(), std::mem::take(&mut self.breaks));
        turn(self);
        self.when(|this| this.out.extend([Turn, Jump(head)]));
        std::mem::replace(&mut self.breaks, outer).into_iter().for_each(|jump| self.land(jump));
        self.out.push(LeaveLoop);
    }

    fn holds_section(&self, block: &[Statement]) -> bool {
        hir::any_statement(block, &mut |it| match it {
            StatementKind::Section { .. } | StatementKind::SharedSection { .. } => true,
            StatementKind::Evaluate(Expr { kind: ExprKind::Call { routine, .. }, .. }) => {
                self.holds_section(&self.program.routines[*routine].body)
            }
            _ => false,
        })
    }

    fn break_unless(&mut self) {
        let jump = self.jump(JumpUnless);
        self.breaks.push(jump);
    }

    fn leave_routine(&mut self) {
        let jump = self.jump(Jump);
        self.returns.push(jump);
    }

    fn block(&mut self, block: &[Statement]) {
        block.iter().for_each(|statement| self.statement(&statement.kind));
    }

    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, value) => {
                self.place(place);
                self.value(value);
                self.out.push(Store);
            }
            StatementKind::Initialise(place, value) => {
                self.place(place);
                self.initialise(place.ty, value);
            }
            StatementKind::Update(place, operator, amount) => {
                self.place(place);
                self.out.extend([Copy(0), Load]);
                self.value(amount);
                self.out.extend([Binary(*operator), self.check(place.ty), Store]);
            }
            StatementKind::Swap(first, second) => {
                self.place(first);
                self.place(second);
                self.out.extend([Begin, Copy(0), Copy(2), Load, Copy(3), Copy(3), Load, Store, Store, End, Drop, Drop]);
            }
            StatementKind::Evaluate(value) => {
                self.value(value);
                self.out.push(Drop);
            }
            StatementKind::If(arms, otherwise) => self.arms(arms, otherwise),
            StatementKind::While(condition, body) => self.repeat(condition.value() != Some(1), body, |this| {
                this.value(condition);
                this.break_unless();
                this.block(body);
                this.out.push(Push(1));
            }),
            StatementKind::Repeat(body, until) => self.repeat(until.value() != Some(0), body, |this| {
                this.block(body);
                this.value(until);
                this.out.extend([Push(0), Binary(Operator::Equal)]);
            }),
            StatementKind::For(counter, body) => self.count(counter, body, |this| this.block(body)),
            StatementKind::Return => self.leave_routine(),
            StatementKind::Break => {
                self.out.push(Push(0));
                self.break_unless();
            }

            StatementKind::Spawn { routine, arguments, group } => {
                let words = self.arguments(*routine, arguments);
                self.out.push(Push(-1));
                self.act(Act::Start(*routine, *group), words + 1);
            }
            StatementKind::Start { process, indices, arguments, group } => {
                self.start(*process, indices.as_deref(), arguments, *group)
            }
            StatementKind::Join(group) => self.act(Act::Join(*group), 0),
            StatementKind::Atomic { guard, body } => {
                self.out.push(Begin);
                if let Some(guard) = guard {
                    self.value(guard);
                    self.either(|_| (), |this| this.out.push(Refuse));
                }
                self.block(body);
                self.out.push(End);
            }
            StatementKind::Assert { condition, .. } => {
                // In a monitor it reads only the monitor's variables, and so is no step.
                let is_step = self.own().monitor.is_none();
                self.out.extend(is_step.then_some(Begin));
                self.value(condition);
                self.either(|_| (), |this| this.out.push(FailAssertion));
                self.out.extend(is_step.then_some(End));
            }
            &StatementKind::Section { number, capacity } => {
                self.out.extend([Push(0), Push(capacity)]);
                self.section(number, Way::Critical);
            }
            StatementKind::SharedSection { number, way, group, capacity } => {
                self.value(group);
                self.value(capacity);
                self.section(*number, *way);
            }
            StatementKind::Remainder => self.act(Act::Remainder, 0),
            StatementKind::Print { values, .. } => {
                values.iter().for_each(|value| self.value(value));
                self.act(Act::Print, values.len());
            }
            StatementKind::Sleep(time) => {
                self.value(time);
                self.act(Act::Sleep, 1);
            }

            StatementKind::SemaphoreWait(place) => self.act_on(place, Act::SemaphoreWait),
            StatementKind::SemaphoreSignal(place) => {
                let binary = self.program.types[place.ty] == Type::Semaphore { binary: true };
                self.act_on(place, Act::SemaphoreSignal { binary });
            }
            StatementKind::Wait { condition, priority } => {
                self.monitor(self.own());
                self.place(condition);
                match priority {
                    Some(priority) => self.value(priority),
                    None => self.out.push(Push(0)),
                }
                self.check_monitor(self.own());
                self.act(Act::Wait, 3);
            }
            StatementKind::Signal { condition, all } => {
                self.signal(condition, |discipline| Act::Signal { discipline, all: *all })
            }
            StatementKind::SignalAny(condition) => self.signal(condition, Act::SignalAny),
            StatementKind::SemaphoreSignalAny(place) => {
                let binary = self.program.types[place.ty] == Type::Semaphore { binary: true };
                self.act_on(place, Act::SemaphoreSignalAny { binary });
            }
            StatementKind::AwaitSignal(condition) => self.await_signal(condition, true),
            StatementKind::AwaitAny(condition) => self.await_signal(condition, false),
            StatementKind::WeakWait(place) => self.act_on(place, Act::WeakWait),
            StatementKind::Requeue(call) => {
                assert!(matches!(call.kind, ExprKind::Call { instance: None, .. }));
                self.value(call);
                self.out.push(Drop);
                self.leave_routine();
            }
            StatementKind::InitialiseMonitor(place) => {
                let Type::Monitor { number, .. } = self.program.types[place.ty] else { unimplemented!() };
                let initialise = self.program.monitors[number as usize].initialise;
                self.out.extend([Call { routine: initialise, words: 0 }, Drop]);
                self.check_monitor(&self.program.routines[initialise]);
            }

            StatementKind::Send { value, to, synchronous } => {
                self.value(value);
                self.peer(to);
                self.act(Act::Send { synchronous: *synchronous }, 2);
            }
            StatementKind::StartSend { value: Expr { kind: ExprKind::Load(place), .. }, to, handle: Some(handle) } => {
                self.transfer(Act::StartSend, place, to, handle)
            }
            StatementKind::StartReceive { variable, from, handle: Some(handle) } => {
                let (low, high) = self.program.types.bounds(variable.ty).unwrap();
                self.transfer(Act::StartReceive { low, high }, variable, from, handle)
            }
            StatementKind::WaitTransfer(handle) => self.act_on(handle, Act::WaitTransfer),
            StatementKind::Select(alternatives) => self.select(alternatives),
            StatementKind::Choice { offers, is_ordered } => self.choice(offers, *is_ordered),
            StatementKind::Arguments(place) => {
                self.place(place);
                self.out.extend([Operation::Act(Act::Arguments, 0), Store]);
            }
            StatementKind::Answer(value) => {
                self.value(value);
                self.act(Act::Answer, 1);
            }
            StatementKind::Push(queue, value) => {
                self.place(queue);
                self.value(value);
                self.act(Act::Push, 2);
            }
            StatementKind::Forget(place) => {
                self.place(place);
                self.out.extend([Push(0), Initialise]);
            }
            StatementKind::RunError(_) => self.out.extend([Push(0), Check(1, 1)]),

            StatementKind::Label(_)
            | StatementKind::Goto(_)
            | StatementKind::ForkAt(..)
            | StatementKind::JoinCount(_)
            | StatementKind::StartSend { .. }
            | StatementKind::StartReceive { .. } => unimplemented!("no random program has this"),
        }
    }

    /// Takes the address from the stack.
    fn initialise(&mut self, ty: u32, value: &Expr) {
        let types = &self.program.types;
        let Type::Array { index, element } = types[ty] else {
            self.value(value);
            return self.out.push(Initialise);
        };
        for position in 0..types.count(index) {
            self.out.extend([Copy(0), Push(position * types.size(element)), Binary(Operator::Add)]);
            match &value.kind {
                ExprKind::Parts(parts) => self.initialise(element, &parts[position as usize]),
                ExprKind::Fill(each) => self.initialise(element, each),
                _ => unimplemented!("no random program copies an array"),
            }
        }
        self.out.push(Drop);
    }

    fn arms(&mut self, arms: &[(Expr, hir::Block)], otherwise: &[Statement]) {
        let [(condition, body), rest @ ..] = arms else { return self.block(otherwise) };
        self.value(condition);
        self.either(|this| this.block(body), |this| this.arms(rest, otherwise));
    }

    /// Both bounds stay on the stack meanwhile.
    fn count(&mut self, counter: &hir::Counter, block: &[Statement], body: impl FnOnce(&mut Self)) {
        assert!(!counter.downward);
        self.value(&counter.first);
        self.value(&counter.last);
        self.out.extend([Copy(1), Copy(1), Binary(Operator::LessEqual)]);
        self.when(|this| {
            this.place(&counter.variable);
            this.out.extend([Copy(2), Store]);
            this.repeat(true, block, |this| {
                body(this);
                this.place(&counter.variable);
                this.out.extend([Copy(0), Load, Copy(0), Copy(3), Binary(Operator::Less)]);
                this.either(
                    |this| this.out.extend([Push(1), Binary(Operator::Add), Store, Push(1)]),
                    |this| this.out.extend([Drop, Drop, Push(0)]),
                );
            });
        });
        self.out.extend([Drop, Drop]);
    }

    fn start(&mut self, id: hir::ProcessId, indices: Option<&[Expr]>, arguments: &[Argument], group: hir::Group) {
        let process = &self.program.processes[id];
        let members: Vec<Vec<Expr>> = match (indices, &process.indices[..]) {
            (Some(indices), _) => vec![indices.to_vec()],
            (None, []) => vec![Vec::new()],
            (None, &[range, ..]) => {
                let (low, high) = self.program.types.bounds(range).unwrap();
                (low..=high).map(|index| vec![Expr::constant(index, range, Default::default())]).collect()
            }
        };
        for indices in members {
            indices.iter().for_each(|index| self.value(index));
            let words = self.arguments(process.routine, arguments);
            self.peer(&Peer::Process { process: id, indices: indices.clone(), last: None });
            self.act(Act::Start(process.routine, group), indices.len() + words + 1);
        }
    }

    /// A channel is its address, and a process is a number that is smaller than any address.
    fn peer(&mut self, peer: &Peer) {
        match peer {
            Peer::Channel(channel) => self.place(channel),
            Peer::Process { process, indices, last } => {
                assert!(last.is_none());
                self.out.push(Push(100 * (1 + *process as Word)));
                for (index, &range) in indices.iter().zip(&self.program.processes[*process].indices) {
                    self.value(index);
                    self.out.extend([self.check(range), Binary(Operator::Add)]);
                }
            }
        }
    }

    fn transfer(&mut self, act: Act, variable: &hir::Place, peer: &Peer, handle: &hir::Place) {
        self.place(variable);
        self.peer(peer);
        self.place(handle);
        self.act(act, 3);
    }

    fn select(&mut self, alternatives: &[hir::Alternative]) {
        for alternative in alternatives {
            assert!(alternative.counters.is_empty());
            match &alternative.guard {
                Some(guard) => self.value(guard),
                None => self.out.push(Push(1)),
            }
            let open = |this: &mut Self| match &alternative.receive {
                Some((_, from)) => this.peer(from),
                None => this.out.push(Push(NO_RECEIVE)),
            };
            self.either(open, |this| this.out.push(Push(CLOSED)));
        }
        self.out.push(Operation::Act(Act::Select, alternatives.len()));
        self.take(&Vec::from_iter(alternatives.iter().map(|it| (it.receive.as_ref().map(|it| &it.0), &it.body))), 0);
    }

    fn choice(&mut self, offers: &[hir::Offer], is_ordered: bool) {
        for hir::Offer { counters, guard, meeting, .. } in offers {
            assert!(counters.is_empty());
            match guard {
                Some(guard) => self.value(guard),
                None => self.out.push(Push(1)),
            }
            let open = |this: &mut Self| {
                match &meeting.peer {
                    Some(peer) => this.peer(peer),
                    None => this.out.push(Push(0)),
                }
                match &meeting.value {
                    Some(value) => this.value(value),
                    None => this.out.push(Push(0)),
                }
            };
            self.either(open, |this| this.out.extend([Push(CLOSED), Push(0)]));
        }
        let kinds = Vec::from_iter(offers.iter().map(|it| (it.meeting.role, it.meeting.port.clone())));
        let has_timeout = kinds.iter().any(|kind| kind.0 == Role::Timeout);
        self.out.push(Operation::Act(Act::Choice { kinds, is_ordered }, 2 * offers.len()));
        if has_timeout {
            self.act(Act::Expire, 0);
        }
        self.take(&Vec::from_iter(offers.iter().map(|it| (it.meeting.variable.as_ref(), &it.body))), 0);
    }

    /// Each alternative is where its message goes, and its body.
    fn take(&mut self, alternatives: &[(Option<&hir::Place>, &hir::Block)], number: Word) {
        let [(variable, body), rest @ ..] = alternatives else { return self.out.extend([Drop, Drop]) };
        self.out.extend([Copy(0), Push(number), Binary(Operator::Equal)]);
        let taken = |this: &mut Self| {
            if let Some(place) = variable {
                this.place(place);
                this.out.extend([Copy(2), Store]);
            }
            this.out.extend([Drop, Drop]);
            this.block(body);
        };
        self.either(taken, |this| this.take(rest, number + 1));
    }

    fn section(&mut self, number: Word, way: Way) {
        self.act(Act::EnterSection { number, way: way as Word }, 2);
        self.act(Act::LeaveSection, 0);
    }

    fn act_on(&mut self, place: &hir::Place, act: Act) {
        self.ask(place, act);
        self.out.push(Drop);
    }

    fn ask(&mut self, place: &hir::Place, act: Act) {
        self.place(place);
        self.out.push(Operation::Act(act, 1));
    }

    fn monitor(&mut self, routine: &hir::Routine) {
        self.out.push(Push(address(0, 0, self.program.monitors[routine.monitor.unwrap()].instance)));
    }

    fn check_monitor(&mut self, routine: &hir::Routine) {
        if let Some(invariants) = self.program.monitors[routine.monitor.unwrap()].invariants {
            self.out.extend([Call { routine: invariants, words: 0 }, Drop]);
        }
    }

    fn signal(&mut self, condition: &hir::Place, act: impl Fn(Discipline) -> Act) {
        let discipline = self.program.monitors[self.own().monitor.unwrap()].discipline;
        self.monitor(self.own());
        self.place(condition);
        if discipline == Discipline::Exit {
            self.out.extend([Copy(0), Operation::Act(Act::QueueLength, 1)]);
            self.either(|_| (), |this| this.check_monitor(this.own()));
        }
        self.act(act(discipline), 2);
        if discipline == Discipline::Exit {
            self.leave_routine();
        }
    }

    fn await_signal(&mut self, condition: &Expr, is_ordered: bool) {
        let wait = |this: &mut Self| {
            this.check_monitor(this.own());
            this.monitor(this.own());
            this.act(Act::AwaitSignal { is_ordered }, 1);
            let look = this.out.len();
            this.value(condition);
            let refuse = |this: &mut Self| {
                this.monitor(this.own());
                this.act(Act::RefuseSignal, 1);
                this.out.push(Jump(look));
            };
            this.either(|_| (), refuse);
        };
        self.value(condition);
        self.either(|_| (), wait);
    }

    fn check(&self, ty: u32) -> Operation {
        let (low, high) = self.program.types.bounds(ty).unwrap();
        Check(low, high)
    }

    fn variable(&mut self, id: hir::VariableId) {
        match self.program.variables[id].home {
            Home::Local(owner) if owner == self.id => self.out.push(Local(id)),
            Home::Local(_) | Home::Reference(_) => self.out.extend([Local(id), Fetch]),
            Home::Global | Home::Hidden | Home::Field { .. } | Home::Instance => self.out.push(Push(address(0, 0, id))),
        }
    }

    fn place(&mut self, place: &hir::Place) {
        self.variable(place.variable);
        for selector in &place.path {
            match selector {
                Selector::Field(offset) => self.out.extend([Push(*offset), Binary(Operator::Add)]),
                Selector::Index { index, range, stride } => {
                    let (low, high) = self.program.types.bounds(*range).unwrap();
                    self.value(index);
                    self.out.push(Index { low, high, stride: *stride });
                }
            }
        }
    }

    /// Gives how many words it leaves.
    fn arguments(&mut self, routine: hir::RoutineId, arguments: &[Argument]) -> usize {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.value(value),
                Argument::Reference(place) => self.place(place),
            }
        }
        let captures = &self.program.routines[routine].captures;
        captures.iter().for_each(|&variable| self.variable(variable));
        arguments.len() + captures.len()
    }

    fn value(&mut self, value: &Expr) {
        match &value.kind {
            ExprKind::Constant(value) => self.out.push(Push(*value)),
            ExprKind::Load(place) => {
                self.place(place);
                self.out.push(Load);
            }
            ExprKind::Binary(operator, left, right) => {
                self.value(left);
                match operator {
                    Operator::And => self.either(|this| this.value(right), |this| this.out.push(Push(0))),
                    Operator::Or => self.either(|this| this.out.push(Push(1)), |this| this.value(right)),
                    _ => {
                        self.value(right);
                        self.out.push(Binary(*operator));
                    }
                }
            }
            ExprKind::Not(operand) => {
                self.value(operand);
                self.out.extend([Push(0), Binary(Operator::Equal)]);
            }
            ExprKind::Narrow(operand) => {
                self.value(operand);
                self.out.push(self.check(value.ty));
            }
            ExprKind::SignedMod(left, right) => {
                self.value(left);
                self.value(right);
                self.out.push(Operation::SignedMod);
            }
            ExprKind::Extreme { largest, left, right } => {
                self.value(left);
                self.value(right);
                self.out.push(Extreme { largest: *largest });
            }
            ExprKind::Call { routine, instance, arguments } => self.call(*routine, instance.is_some(), arguments),
            ExprKind::TestAndSet(place) => {
                self.place(place);
                self.out.extend([Begin, Copy(0), Load, Exchange, Push(1), Store, End]);
            }
            ExprKind::Random(low, high) => {
                self.value(low);
                self.value(high);
                self.out.push(Operation::Act(Act::Random, 2));
            }
            ExprKind::QueueLength(place) => self.ask(place, Act::QueueLength),
            ExprKind::TestTransfer(place) => self.ask(place, Act::TestTransfer),
            ExprKind::LowestRank(place) => self.ask(place, Act::LowestRank),
            ExprKind::Pop(place) => self.ask(place, Act::Pop),
            ExprKind::Length(place) => self.ask(place, Act::Length),
            ExprKind::Modify(place, modification) => self.modify(place, modification),
            ExprKind::Conditional(parts) => {
                self.value(&parts[0]);
                self.either(|this| this.value(&parts[1]), |this| this.value(&parts[2]));
            }
            ExprKind::Text(_)
            | ExprKind::ToReal(_)
            | ExprKind::Absolute(_)
            | ExprKind::Square(_)
            | ExprKind::Real(..)
            | ExprKind::Undefined(..)
            | ExprKind::Parts(_)
            | ExprKind::Fill(_)
            | ExprKind::Quantifier { .. }
            | ExprKind::Read(_) => unimplemented!("no random program has this"),
        }
    }

    fn modify(&mut self, place: &hir::Place, modification: &Modification) {
        self.place(place);
        match modification {
            Modification::Assign(value) => {
                self.value(value);
                self.out.extend([Copy(1), Copy(1), Store]);
            }
            Modification::Add { amount, .. } | Modification::FetchAndAdd(amount) => {
                let is_atomic = matches!(modification, Modification::FetchAndAdd(_));
                self.value(amount);
                self.out.extend(is_atomic.then_some(Begin));
                self.out.extend([Copy(1), Load, Copy(2), Copy(1), Copy(3), Binary(Operator::Add), Store]);
                self.out.extend(is_atomic.then_some(End));
                match modification {
                    Modification::Add { gives_former: false, .. } => self.out.push(Binary(Operator::Add)),
                    _ => self.out.extend([Exchange, Drop]),
                }
            }
            Modification::CompareAndSwap { expected, new } => {
                self.value(expected);
                self.value(new);
                self.out.extend([Begin, Copy(2), Load, Copy(0), Copy(3), Binary(Operator::Equal)]);
                self.when(|this| this.out.extend([Copy(3), Copy(2), Store]));
                self.out.extend([End, Exchange, Drop, Exchange, Drop]);
            }
        }
        self.out.extend([Exchange, Drop]);
    }

    fn call(&mut self, routine: hir::RoutineId, enters: bool, arguments: &[Argument]) {
        let (callee, words) = (&self.program.routines[routine], self.arguments(routine, arguments));
        if !enters {
            assert!(callee.monitor.is_none() || !callee.signals);
            return self.out.push(Call { routine, words });
        }
        self.monitor(callee);
        self.act(Act::Enter, 1);
        self.out.push(Call { routine, words });
        self.monitor(callee);
        self.out.push(Operation::Act(Act::Holds, 1));
        self.when(|this| {
            this.check_monitor(callee);
            this.monitor(callee);
            this.act(Act::Leave, 1);
        });
    }
}

/// Whether the body of a loop has a `break` of that very loop.
fn breaks(body: &[Statement]) -> bool {
    body.iter().any(|statement| match statement.kind {
        StatementKind::Break => true,
        StatementKind::While(..) | StatementKind::Repeat(..) | StatementKind::For(..) => false,
        _ => statement.blocks().into_iter().any(|block| breaks(block)),
    })
}
