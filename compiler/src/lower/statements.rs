//! Sequential statements, and the dispatch of all others.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::Piece;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::section::Way;
use cobegin_runtime::types::{INTEGER, Type, aligned};

use super::builder::Builder;
use super::values::Target;
use crate::hir::{self, Counter, Expr, ExprKind, Home, LabelId, Selector, Statement, StatementKind};
use crate::ir::{BlockId, Exit, Instruction, Manner, Operand, Operator};

impl Builder<'_, '_> {
    pub fn block(&mut self, block: &[Statement]) {
        for statement in block {
            self.emit(Instruction::Reach(self.all.out.statements.len()));
            self.all.out.statements.push(statement.span);
            if self.all.options.nodes && !self.in_node && self.manner == Manner::Plain && self.is_node(statement) {
                let site = self.site(statement.span, INTEGER);
                self.runtime(Routine::BeginNode, site, None, &[]);
                self.in_node = true;
                self.scoped(|this| this.statement(statement));
                self.in_node = false;
                self.runtime(Routine::EndNode, site, None, &[]);
            } else {
                self.scoped(|this| this.statement(statement));
            }
        }
    }

    /// Whether a statement is an action of the precedence graph. A procedure that synchronises is not: its parts are.
    fn is_node(&self, statement: &Statement) -> bool {
        let is_shared = |place: &hir::Place| {
            self.hir.variables[place.variable].home == Home::Global || self.all.captured[place.variable]
        };
        match &statement.kind {
            StatementKind::Print { .. } | StatementKind::Atomic { guard: None, .. } => true,
            StatementKind::Assign(place, _) | StatementKind::Update(place, ..) | StatementKind::Swap(place, _) => {
                is_shared(place) && self.types.is_data(place.ty) && !self.is_join_counter(place)
            }
            StatementKind::Evaluate(Expr { kind: ExprKind::Call { routine, instance, .. }, .. }) => {
                instance.is_some() || !self.hir.routines[*routine].synchronises
            }
            _ => false,
        }
    }

    fn is_join_counter(&self, place: &hir::Place) -> bool {
        let joins = &mut |kind: &StatementKind| matches!(kind, StatementKind::JoinCount(counter) if counter.variable == place.variable);
        self.routine.forks_at_label && hir::any_statement(&self.routine.body, joins)
    }

    fn statement(&mut self, statement: &Statement) {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Assign(place, value) => {
                let target = self.target(place);
                if matches!(value.kind, ExprKind::Parts(_)) && self.types.is_data(place.ty) {
                    // A later part may read what an earlier one overwrites.
                    let whole = self.held(value);
                    return self.transfer(target, whole);
                }
                self.assign(target, value);
            }
            StatementKind::Initialise(place, value) => {
                let target = self.target(place);
                self.assign(Target { initial: true, ..target }, value);
            }
            StatementKind::Update(place, operator, amount) => {
                let target = self.target(place);
                let (before, amount) = (self.load(target), self.scalar(amount));
                let after = self.binary(*operator, before.into(), amount, place.ty, span);
                self.store_checked(target, after.into());
            }
            StatementKind::Swap(first, second) => {
                let is_element = |place: &hir::Place| place.path.iter().any(|it| matches!(it, Selector::Index { .. }));
                let targets = [self.target(first), self.target(second)];
                if is_element(first) && is_element(second) {
                    self.swap(&targets)
                } else {
                    self.indivisibly(span, Manner::Atomic, |this| this.swap(&targets))
                }
            }
            StatementKind::Evaluate(value) => self.evaluate(value),
            StatementKind::If(arms, otherwise) => {
                let after = self.new_block();
                for (condition, body) in arms {
                    let next = self.provided(condition);
                    self.block(body);
                    self.exit(Exit::Jump(after), next);
                }
                self.block(otherwise);
                self.enter(after);
            }
            StatementKind::While(condition, body) => {
                let head = self.new_block();
                self.enter(head);
                let after = self.provided(condition);
                self.loop_body(body, after);
                self.go_round(head, condition.span, after);
            }
            StatementKind::Repeat(body, until) => {
                let [head, again, after] = [self.new_block(), self.new_block(), self.new_block()];
                self.enter(head);
                self.loop_body(body, after);
                self.branch(until, after, again);
                self.current = again;
                self.go_round(head, until.span, after);
            }
            StatementKind::For(counter, body) => {
                self.counting(counter, counter.variable.span, |this, after| this.loop_body(body, after))
            }
            StatementKind::Label(label) => {
                let block = self.label(*label);
                self.labels.insert(*label, (block, true));
                self.enter(block);
            }
            StatementKind::Goto(label) => {
                let (block, site) = (self.label(*label), self.site(span, INTEGER));
                let backwards = self.labels[label].1;
                self.towards(block, |this| {
                    if backwards { this.turn(block, site, false) } else { this.leave(Exit::Jump(block)) }
                });
            }
            StatementKind::Return => self.jump(self.finish),
            StatementKind::Break => self.jump(self.loops[self.loops.len() - 1]),

            StatementKind::Spawn { routine, arguments, group } => self.spawn(*routine, arguments, *group, span),
            StatementKind::Start { process, indices, arguments, group } => {
                self.start(*process, indices.as_deref(), arguments, *group, span)
            }
            StatementKind::Join(group) => self.join((*group).into(), span),
            StatementKind::ForkAt(label, name) => self.fork_at(*label, name, span),
            StatementKind::JoinCount(place) => self.join_count(place, span),
            StatementKind::Atomic { guard, body } => self.atomic(guard.as_ref(), body, span),
            StatementKind::AwaitSignal(condition) => {
                self.await_signal(condition, [Routine::AwaitSignal, Routine::RefuseSignal], span)
            }
            StatementKind::AwaitAny(condition) => {
                self.await_signal(condition, [Routine::AwaitAny, Routine::RefuseAny], span)
            }
            StatementKind::Requeue(call) => self.requeue(call),

            StatementKind::WeakWait(place) if !self.hir.keeps_queues => self.weak_wait(place, span),
            StatementKind::SemaphoreWait(place) if self.all.options.weak_semaphores => self.weak_wait(place, span),
            StatementKind::SemaphoreWait(place) | StatementKind::WeakWait(place) => {
                _ = self.operate(Routine::SemaphoreWait, place, span, &[])
            }
            StatementKind::SemaphoreSignal(place) => {
                let binary = self.types[place.ty] == Type::Semaphore { binary: true };
                self.operate(Routine::SemaphoreSignal, place, span, &[Word::from(binary).into()]);
            }
            StatementKind::Wait { condition, priority } => self.wait(condition, priority.as_ref(), span),
            StatementKind::Signal { condition, all } => {
                self.signal(condition, Routine::Signal, &[Word::from(*all).into()], span)
            }
            StatementKind::SemaphoreSignalAny(place) => {
                let binary = self.types[place.ty] == Type::Semaphore { binary: true };
                let manner = [binary, self.hir.keeps_queues].map(|it| Word::from(it).into());
                self.operate(Routine::SemaphoreSignalAny, place, span, &manner);
            }
            StatementKind::SignalAny(condition) => self.signal(condition, Routine::SignalAny, &[], span),
            StatementKind::InitialiseMonitor(place) => {
                let target = self.target(place);
                self.initialise_monitors(target);
            }

            StatementKind::Assert { condition, invariant, reason } => {
                self.assert(condition, *invariant, reason.as_deref())
            }
            &StatementKind::Section { number, capacity } => {
                let [group, capacity] = [0, capacity].map(|value| Expr::constant(value, INTEGER, span));
                self.section(number, Way::Critical, &group, &capacity, span)
            }
            StatementKind::SharedSection { number, way, group, capacity } => {
                self.section(*number, *way, group, capacity, span)
            }
            StatementKind::Remainder => self.simple(Routine::Remainder, span, &[]),
            StatementKind::Print { pieces, values, activity } => self.print(pieces, values, *activity, span),
            StatementKind::Sleep(time) => {
                let time = self.scalar(time);
                self.simple(Routine::Sleep, span, &[time]);
            }

            StatementKind::Send { value, to, synchronous } => self.send(value, to, *synchronous, span),
            StatementKind::StartSend { value, to, handle } => self.start_send(value, to, handle.as_ref(), span),
            StatementKind::StartReceive { variable, from, handle } => {
                let variable = self.target(variable);
                self.start_transfer(Routine::StartReceive, variable, from, handle.as_ref(), span)
            }
            StatementKind::WaitTransfer(handle) => _ = self.operate(Routine::WaitTransfer, handle, span, &[]),
            StatementKind::Select(alternatives) => self.select(alternatives, span),
            StatementKind::Choice { offers, is_ordered } => self.choice(offers, *is_ordered, span),
            StatementKind::Arguments(variable) => self.arguments(variable, span),
            StatementKind::Answer(value) => self.answer(value, span),
            StatementKind::Push(queue, value) => self.push(queue, value, span),
            StatementKind::Forget(variable) => {
                let target = self.target(variable);
                self.discard(target);
                self.reset(target);
            }
            StatementKind::RunError(reason) => {
                let site = self.all.site(span, INTEGER, Some(vec![Piece::Text { text: reason.clone() }]));
                self.leave(Exit::Fail { fault: FaultKind::Raised, site, values: [Operand::Constant(0); 3] });
            }
        }
    }

    fn section(&mut self, number: Word, way: Way, group: &Expr, capacity: &Expr, span: Span) {
        // The sites have the group's type, so that a report can show it.
        let site = self.site(span, group.ty);
        let (group, capacity) = (self.scalar(group), self.scalar(capacity));
        self.runtime(Routine::EnterSection, site, None, &[number.into(), capacity, (way as Word).into(), group]);
        self.runtime(Routine::LeaveSection, site, None, &[]);
    }

    pub fn simple(&mut self, routine: Routine, span: Span, arguments: &[Operand]) {
        let site = self.site(span, INTEGER);
        self.runtime(routine, site, None, arguments);
    }

    pub fn label(&mut self, label: LabelId) -> BlockId {
        self.labels.entry(label).or_insert_with(|| (self.function.new_block(None), false)).0
    }

    pub fn jump(&mut self, target: BlockId) {
        self.towards(target, |this| this.leave(Exit::Jump(target)));
    }

    fn loop_body(&mut self, body: &[Statement], after: BlockId) {
        self.loops.push(after);
        self.block(body);
        self.loops.pop();
    }

    fn go_round(&mut self, head: BlockId, condition: Span, after: BlockId) {
        let site = self.site(condition, INTEGER);
        self.turn(head, site, false);
        self.current = after;
    }

    /// A `for` loop. The bounds are evaluated once, and the variable never goes past the last.
    pub fn counting(&mut self, counter: &Counter, span: Span, body: impl FnOnce(&mut Self, BlockId)) {
        let (first, last) = (self.scalar(&counter.first), self.scalar(&counter.last));
        let last = last.register().map_or(last, |last| self.copy(last, false).into());
        let (variable, [head, after]) = (self.target(&counter.variable), [self.new_block(), self.new_block()]);
        let (past, reached, onwards) = match counter.downward {
            true => (Operator::Less, Operator::LessEqual, Operator::Subtract),
            false => (Operator::Greater, Operator::GreaterEqual, Operator::Add),
        };
        self.jump_if(first, past, last, after);
        self.store_checked(variable, first);
        self.enter(head);
        body(self, after);
        let value = self.load(variable);
        self.jump_if(value, reached, last, after);
        let next = self.exact(value, onwards, 1 as Word);
        self.store_checked(variable, next.into());
        let site = self.site(span, INTEGER);
        self.turn(head, site, !counter.disturbed);
        self.current = after;
    }

    fn swap(&mut self, targets: &[Target]) {
        if self.types.is_aggregate(targets[0].ty) {
            return self.each_part(targets, &mut |this, parts| this.swap(parts));
        }
        let [first, second] = [targets[0], targets[1]].map(|target| {
            let value = self.load(target);
            self.copy(value, self.function.registers[value].real)
        });
        self.store(targets[0], second.into());
        self.store(targets[1], first.into());
    }

    fn print(&mut self, pieces: &[Piece], values: &[Expr], activity: bool, span: Span) {
        let size = |value: &Expr| aligned(self.types.size(value.ty));
        let sizes: Vec<Word> = values.iter().map(size).collect();
        let buffer = self.temporary(sizes.iter().sum());
        let mut next = buffer;
        for (value, size) in values.iter().zip(sizes) {
            self.assign(Target { initial: true, ..Target::at(next, value.ty, value.span) }, value);
            next = next.shifted(size);
        }
        let (site, buffer) = (self.all.site(span, INTEGER, Some(pieces.to_vec())), self.address(buffer));
        self.runtime(if activity { Routine::Activity } else { Routine::Print }, site, None, &[buffer]);
    }
}
