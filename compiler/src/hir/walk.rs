//! Visits all that a block holds, outer parts first.

use super::{
    Argument, Counter, Expr, ExprKind, Modification, Peer, Place, Routine, Selector, Statement, StatementKind,
};

#[derive(Clone, Copy)]
pub enum Node<'h> {
    Statement(&'h Statement),
    Expr(&'h Expr),
    Place(&'h Place),
}

impl Routine {
    pub(crate) fn nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Nodes(Vec::new());
        self.prologue.iter().chain(&self.body).for_each(|statement| nodes.statement(statement));
        nodes.0
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.nodes().into_iter().filter_map(|node| if let Node::Statement(it) = node { Some(it) } else { None })
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.nodes().into_iter().filter_map(|node| if let Node::Expr(it) = node { Some(it) } else { None })
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        self.nodes().into_iter().filter_map(|node| if let Node::Place(it) = node { Some(it) } else { None })
    }
}

impl Statement {
    pub(crate) fn nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Nodes(Vec::new());
        nodes.statement(self);
        nodes.0
    }

    /// Without those of its blocks.
    pub(crate) fn own_nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Nodes(Vec::new());
        nodes.head(self);
        nodes.0
    }
}

struct Nodes<'h>(Vec<Node<'h>>);

impl<'h> Nodes<'h> {
    fn statement(&mut self, statement: &'h Statement) {
        self.head(statement);
        statement.blocks().into_iter().flatten().for_each(|inner| self.statement(inner));
    }

    fn head(&mut self, statement: &'h Statement) {
        use StatementKind::*;
        self.0.push(Node::Statement(statement));
        match &statement.kind {
            Assign(place, value) | Initialise(place, value) | Update(place, _, value) | Push(place, value) => {
                self.place(place);
                self.values([value]);
            }
            Swap(first, second) => {
                self.place(first);
                self.place(second);
            }
            Evaluate(value)
            | While(value, _)
            | Repeat(_, value)
            | AwaitSignal(value)
            | AwaitAny(value)
            | Requeue(value)
            | Answer(value)
            | Sleep(value) => self.values([value]),
            If(arms, _) => self.values(arms.iter().map(|(condition, _)| condition)),
            For(counter, _) => self.counter(counter),
            Spawn { arguments, .. } => self.arguments(arguments),
            Start { indices, arguments, .. } => {
                self.values(indices.iter().flatten());
                self.arguments(arguments);
            }
            JoinCount(place)
            | SemaphoreWait(place)
            | WeakWait(place)
            | Forget(place)
            | Arguments(place)
            | SemaphoreSignal(place)
            | SemaphoreSignalAny(place)
            | SignalAny(place)
            | Signal { condition: place, .. }
            | InitialiseMonitor(place)
            | WaitTransfer(place) => self.place(place),
            Atomic { guard, .. } => self.values(guard),
            Wait { condition, priority } => {
                self.place(condition);
                self.values(priority);
            }
            Assert { condition, .. } => self.values([condition]),
            SharedSection { group, capacity, .. } => self.values([group, capacity]),
            Print { values, .. } => self.values(values),
            Send { value, to, .. } => {
                self.values([value]);
                self.peer(to);
            }
            StartSend { value, to, handle } => {
                self.values([value]);
                self.peer(to);
                handle.iter().for_each(|handle| self.place(handle));
            }
            StartReceive { variable, from, handle } => {
                self.place(variable);
                self.peer(from);
                handle.iter().for_each(|handle| self.place(handle));
            }
            Select(alternatives) => {
                for alternative in alternatives {
                    alternative.counters.iter().for_each(|counter| self.counter(counter));
                    self.values(&alternative.guard);
                    if let Some((place, from)) = &alternative.receive {
                        self.place(place);
                        self.peer(from);
                    }
                }
            }
            Choice { offers, .. } => {
                for offer in offers {
                    offer.counters.iter().for_each(|counter| self.counter(counter));
                    self.values(&offer.guard);
                    offer.meeting.peer.iter().for_each(|peer| self.peer(peer));
                    self.values(&offer.meeting.value);
                    offer.meeting.variable.iter().for_each(|place| self.place(place));
                }
            }
            RunError(_) | Label(_) | Goto(_) | Return | Break | Join(_) | ForkAt(..) | Section { .. } | Remainder => {}
        }
    }

    fn values(&mut self, values: impl IntoIterator<Item = &'h Expr>) {
        values.into_iter().for_each(|value| self.value(value));
    }

    fn value(&mut self, value: &'h Expr) {
        use ExprKind::*;
        self.0.push(Node::Expr(value));
        match &value.kind {
            Load(place) | TestAndSet(place) | QueueLength(place) | TestTransfer(place) | LowestRank(place)
            | Pop(place) | Length(place) => self.place(place),
            Modify(place, modification) => {
                self.place(place);
                match &**modification {
                    Modification::Assign(value)
                    | Modification::Add { amount: value, .. }
                    | Modification::FetchAndAdd(value) => self.value(value),
                    Modification::CompareAndSwap { expected, new } => self.values([expected, new]),
                }
            }
            Conditional(parts) => self.values(&**parts),
            Binary(_, left, right) | Extreme { left, right, .. } | Random(left, right) | SignedMod(left, right) => {
                self.values([&**left, &**right])
            }
            Not(inner)
            | ToReal(inner)
            | Narrow(inner)
            | Absolute(inner)
            | Square(inner)
            | Real(_, inner)
            | Fill(inner) => self.value(inner),
            Call { instance, arguments, .. } => {
                instance.iter().for_each(|instance| self.place(instance));
                self.arguments(arguments);
            }
            Undefined(_, values) | Parts(values) => self.values(values),
            Quantifier { counter, condition, .. } => {
                self.counter(counter);
                self.value(condition);
            }
            Constant(_) | Text(_) | Read(_) => {}
        }
    }

    fn place(&mut self, place: &'h Place) {
        self.0.push(Node::Place(place));
        for selector in &place.path {
            if let Selector::Index { index, .. } = selector {
                self.value(index);
            }
        }
    }

    fn counter(&mut self, counter: &'h Counter) {
        self.place(&counter.variable);
        self.values([&counter.first, &counter.last]);
    }

    fn arguments(&mut self, arguments: &'h [Argument]) {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.value(value),
                Argument::Reference(place) => self.place(place),
            }
        }
    }

    fn peer(&mut self, peer: &'h Peer) {
        match peer {
            Peer::Process { indices, last, .. } => self.values(indices.iter().chain(last.as_deref())),
            Peer::Channel(channel) => self.place(channel),
        }
    }
}
