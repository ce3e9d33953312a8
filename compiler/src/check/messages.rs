//! Sends, receives and `select`, and the pairing of their types across processes.

use std::collections::BTreeMap;

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::rules::rendezvous::Role;
use cobegin_runtime::types::{HANDLE, INTEGER, Type, TypeId, UNKNOWN};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::builtins::{self, Builtin, Message, Rendezvous};
use super::by_use::Demand;
use super::effects::{Effect, Usage};
use super::processes::indexed_name;
use super::rendezvous::{PortUse, role_of};
use super::scope::{Meaning, Source, Wanted};
use super::tuples::{Route, is_discarded, parts_of};
use super::types::as_character;
use super::undefined::Origin;
use crate::hir::{
    Alternative, Block, Expr, ExprKind, Home, Peer, Place, ProcessId, RoutineId, StatementKind, VariableId,
};

#[derive(Default)]
pub struct Post {
    /// The types that earlier passes found: for an undeclared variable by where it is first used, for the values of a
    /// queue by its name, and for the message of a rendezvous by that operation.
    pub learned: FxHashMap<Span, TypeId>,
    /// The undeclared variables whose type is still open.
    open: FxHashSet<VariableId>,
    pub ends: Vec<End>,
    pub ports: Vec<PortUse>,
    pub streams: FxHashMap<(Route, usize), VariableId>,
}

/// One send or receive that names a process.
pub struct End {
    pub routine: RoutineId,
    pub peer: ProcessId,
    sends: bool,
    /// Whether it waits for the other end.
    pub waits: bool,
    ty: TypeId,
    origin: Option<Origin>,
    pub span: Span,
}

impl Post {
    pub fn knowing(learned: FxHashMap<Span, TypeId>) -> Self {
        Post { learned, ..Post::default() }
    }
}

impl<'a> Checker<'a> {
    /// Declares the names that a body sends, receives into or uses as handles without declaring them.
    pub(super) fn declare_message_variables(&mut self, body: &'a ast::Body) {
        let (mut calls, mut declared_later) = (Vec::new(), FxHashSet::default());
        body.walk(&mut |statement| match &statement.kind {
            ast::StatementKind::Call(call) => calls.push(call),
            ast::StatementKind::For { range, .. } | ast::StatementKind::Cofor { range, .. } => {
                _ = declared_later.insert(&range.variable.text)
            }
            ast::StatementKind::Declare(variables) => {
                declared_later.extend(variables.names.iter().map(|name| &name.text))
            }
            ast::StatementKind::Select(alternatives) | ast::StatementKind::PriSelect(alternatives) => {
                calls.extend(alternatives.iter().flat_map(|it| &it.receive));
                declared_later.extend(alternatives.iter().flat_map(|it| &it.counters).map(|it| &it.variable.text));
            }
            _ => {}
        });
        for (callee, arguments) in calls.into_iter().map(ast::Expr::as_call) {
            let visible = callee.as_name().filter(|name| self.find_exactly(&name.text, Wanted::Callable).is_none());
            let (value, handle) = match visible.and_then(|name| builtins::named(&name.text)) {
                Some((Builtin::Message(Message::WaitTransfer), _)) => (None, arguments.first()),
                Some((Builtin::Message(_), _)) if arguments.len() > 1 => (arguments.first(), arguments.get(2)),
                Some((Builtin::Rendezvous(Rendezvous::Offer(Role::Receive)), _)) => (arguments.first(), None),
                _ => continue,
            };
            let values = value.into_iter().flat_map(parts_of).map(|value| (value, None));
            for (written, ty) in values.chain(handle.map(|handle| (handle, Some(HANDLE)))) {
                let Some(name) = written.as_name().filter(|_| self.is_undeclared(written)) else { continue };
                if !declared_later.contains(&name.text) && self.find_exactly(&name.text, Wanted::Callable).is_none() {
                    let known = ty.or(self.post.learned.get(&name.span).copied());
                    let variable = self.new_variable(name, known.unwrap_or(INTEGER), Home::Local(self.here.routine));
                    self.post.open.extend(known.is_none().then_some(variable));
                    self.declare(name, Source::Given, Some(Meaning::Variable(variable)));
                }
            }
        }
    }

    pub(super) fn handle(&mut self, written: &'a ast::Expr) -> Option<Place> {
        self.place_of(written, Usage::Operate, "a handle", |ty| *ty == Type::Handle)
    }

    pub(super) fn message(
        &mut self,
        message: Message,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Option<StatementKind> {
        let count = match message {
            Message::WaitTransfer => 1..=1,
            Message::StartSend | Message::StartReceive => 2..=3,
            _ => 2..=2,
        };
        if !self.takes(name, arguments, count, span) {
            return None;
        }
        // Even a buffered send waits when its queue is full.
        self.note_effect(Effect::Blocks, span);
        let handle = arguments.get(2).and_then(|handle| self.handle(handle));
        Some(match message {
            Message::WaitTransfer => StatementKind::WaitTransfer(self.handle(&arguments[0])?),
            Message::Receive => {
                let (receive, body) = self.receive_parts(arguments, span)?;
                StatementKind::Select(vec![Alternative {
                    counters: Vec::new(),
                    guard: None,
                    receive: Some(receive),
                    body,
                }])
            }
            Message::StartReceive => {
                let (variable, from) = self.receive(arguments, Usage::Lend, span)?;
                StatementKind::StartReceive { variable, from, handle }
            }
            _ => {
                let (value, to) = self.send(arguments, message == Message::SendSynchronously, span)?;
                if message != Message::StartSend {
                    return Some(StatementKind::Send { value, to, synchronous: message == Message::SendSynchronously });
                }
                if let ExprKind::Load(variable) = &value.kind {
                    self.note_use(variable.variable, Usage::Operate, span);
                }
                StatementKind::StartSend { value, to, handle }
            }
        })
    }

    /// Between processes no type is declared, so only its quotes can make a text a character.
    pub(super) fn message_value(&mut self, written: &'a ast::Expr, element: Option<TypeId>) -> Expr {
        let value = self.expression(written, element);
        if element.is_none() && self.sources.slice(value.span).starts_with('\'') { as_character(value) } else { value }
    }

    fn send(&mut self, arguments: &'a [ast::Expr], waits: bool, span: Span) -> Option<(Expr, Peer)> {
        let to = self.peer(arguments, false)?;
        let element = self.element_of(&to);
        let value = self.message_value(&arguments[0], element);
        let origin = self.origin(&value);
        let value = match (&to, element) {
            (Peer::Channel(channel), Some(element)) => {
                self.learn(origin, element);
                self.note_sent(&value, &Route::Variable(channel.variable));
                self.convert(value, element)
            }
            _ => value,
        };
        if let Peer::Process { process, .. } = to {
            self.post.ends.push(End {
                routine: self.here.routine,
                peer: process,
                sends: true,
                waits,
                ty: value.ty,
                origin,
                span,
            });
        }
        Some((value, to))
    }

    /// With the statements that hand the parts of the message to several variables, or to none.
    fn receive_parts(&mut self, arguments: &'a [ast::Expr], span: Span) -> Option<((Place, Peer), Block)> {
        let targets = parts_of(&arguments[0]);
        if (targets.len() > 1 || is_discarded(&targets[0])) && self.holds_values(&arguments[1]) {
            let from = self.peer(arguments, true)?;
            let Peer::Channel(channel) = &from else { return None };
            let (whole, handing) =
                self.unpacked(targets, self.element_of(&from)?, &Route::Variable(channel.variable), span);
            return Some(((whole, from), handing));
        }
        Some((self.receive(arguments, Usage::Write, span)?, Vec::new()))
    }

    fn receive(&mut self, arguments: &'a [ast::Expr], usage: Usage, span: Span) -> Option<(Place, Peer)> {
        let from = self.peer(arguments, true)?;
        self.note_demand(&arguments[0], Demand::Given(self.element_of(&from).unwrap_or(UNKNOWN)));
        let place = match &arguments[0].kind {
            // A literal only says what sort of message is awaited, and the message is thrown away.
            Syntax::Text(_) | Syntax::Integer(_) | Syntax::Boolean(_) if usage == Usage::Write => {
                let token = self.message_value(&arguments[0], self.element_of(&from));
                self.temporary(self.element_of(&from).unwrap_or(token.ty), token.span)
            }
            _ => self
                .place(&arguments[0], usage)
                .filter(|place| self.require_data(place.ty, place.span, "received into"))?,
        };
        let origin = Some(Origin::Variable(place.variable));
        match (&from, self.element_of(&from)) {
            (Peer::Channel(channel), Some(element)) => {
                self.learn(origin, element);
                self.note_flow(Some(Origin::Variable(channel.variable)), place.variable);
                if !self.out.program.types.fits(element, place.ty) {
                    let message = format!(
                        "this channel carries type {}, but `{}` has type {}",
                        self.type_name(element),
                        self.text(place.span),
                        self.type_name(place.ty)
                    );
                    self.error("message-type", span, message);
                }
            }
            (Peer::Process { process, .. }, _) => {
                let waits = usage == Usage::Write;
                self.post.ends.push(End {
                    routine: self.here.routine,
                    peer: *process,
                    sends: false,
                    waits,
                    ty: place.ty,
                    origin,
                    span,
                });
            }
            _ => {}
        }
        Some((place, from))
    }

    pub(super) fn element_of(&self, peer: &Peer) -> Option<TypeId> {
        let Peer::Channel(channel) = peer else { return None };
        if let Type::Channel { element } = self.ty(channel.ty) { Some(*element) } else { None }
    }

    fn is_peer(&mut self, written: &ast::Expr) -> bool {
        let is_channel = self.type_of(written).is_some_and(|ty| matches!(self.ty(ty), Type::Channel { .. }));
        is_channel
            || self.type_of(written).is_none()
                && indexed_name(written).is_some_and(|(name, _)| !self.peek(&name.text, Wanted::Process).is_empty())
    }

    /// The second argument of a message operation. A receive may name several processes.
    pub(super) fn peer(&mut self, arguments: &'a [ast::Expr], several: bool) -> Option<Peer> {
        let written = &arguments[1];
        let name = indexed_name(written.as_call().0).map(|(name, _)| name);
        let is_channel = self.type_of(written).is_some_and(|ty| matches!(self.ty(ty), Type::Channel { .. }));
        let Some((process, mut indices)) = (!is_channel).then(|| self.process_named(written)).flatten() else {
            if !is_channel && self.is_peer(&arguments[0]) {
                self.error(
                    "argument-order",
                    arguments[0].span.to(written.span),
                    "the value comes first, and the process or channel second",
                );
                return None;
            }
            if let Some(name) = name.filter(|name| self.peek(&name.text, Wanted::Value).is_empty()) {
                if !self.explain_misuse(name, "a process or a channel") {
                    let error = Diagnostic::error(
                        "unknown-name",
                        name.span,
                        format!("there is no process or channel `{}`", name.text),
                    );
                    self.report(
                        self.nearly(&name.text, Wanted::Process)
                            .into_iter()
                            .fold(error, |it, near| it.hint(format!("did you mean `{near}`?")).fix(name.span, near)),
                    );
                }
                return None;
            }
            return self
                .place_of(written, Usage::Operate, "a process or a channel", |ty| matches!(ty, Type::Channel { .. }))
                .map(Peer::Channel);
        };
        indices.extend(written.as_call().1);
        let ranges = self.out.program.processes[process].indices.clone();
        let mut last = None;
        match (indices.last().map(|index| &index.kind), &ranges[..]) {
            (Some(Syntax::Range(low, high)), [.., range]) if several => {
                last = Some(Box::new(self.index(high, *range)));
                *indices.last_mut()? = low;
            }
            (None, &[range]) if several || self.out.program.types.count(range) == 1 => {
                let (low, high) = self.out.program.types.bounds(range)?;
                let bound = |value| Expr::constant(value, self.base(range), written.span);
                let last = several.then(|| Box::new(bound(high)));
                return Some(Peer::Process { process, indices: vec![bound(low)], last });
            }
            _ => {}
        }
        Some(Peer::Process { process, indices: self.process_indices(process, &indices, written.span)?, last })
    }

    pub(super) fn select(&mut self, alternatives: &'a [ast::Alternative], span: Span) -> StatementKind {
        if alternatives.iter().flat_map(|it| &it.receive).any(|call| role_of(call).is_some()) {
            return self.choice(alternatives, false, span);
        }
        self.note_effect(Effect::Blocks, span);
        let alternative = |written: &'a ast::Alternative| {
            let position = self.nested();
            self.at(position, |this| {
                let counters = written.counters.iter().map(|counter| this.counter(counter, true)).collect();
                let guard = written.guard.as_ref().map(|guard| this.condition(guard));
                let received = written.receive.as_ref().and_then(|call| {
                    let (callee, arguments) = call.as_call();
                    let name = callee.as_name()?;
                    this.respell(name, "receive");
                    this.takes(name, arguments, 2..=2, call.span).then(|| this.receive_parts(arguments, call.span))?
                });
                let (receive, handing) = received.unzip();
                let body = [handing.unwrap_or_default(), this.body(&written.body, |_| {})].concat();
                Alternative { counters, guard, receive, body }
            })
        };
        StatementKind::Select(alternatives.iter().map(alternative).collect())
    }

    /// Gives an undeclared variable its type, for the next pass. Says whether it was such a variable.
    pub(super) fn learn(&mut self, origin: Option<Origin>, ty: TypeId) -> bool {
        let Some(Origin::Variable(variable)) = origin.filter(|_| self.is_open(origin)) else { return false };
        let ty = self.base(ty);
        if ty != INTEGER && ty != UNKNOWN {
            self.post.learned.entry(self.out.program.variables[variable].span).or_insert(ty);
        }
        true
    }

    pub(super) fn is_open(&self, origin: Option<Origin>) -> bool {
        matches!(origin, Some(Origin::Variable(variable)) if self.post.open.contains(&variable))
    }

    /// Pairs the sends and receives between each two processes.
    pub(super) fn match_messages(&mut self) {
        let processes: FxHashMap<RoutineId, ProcessId> =
            self.out.program.processes.iter().zip(0..).map(|(it, id)| (it.routine, id)).collect();
        let ends = std::mem::take(&mut self.post.ends);
        let mut routes: BTreeMap<(ProcessId, ProcessId), [Vec<&End>; 2]> = BTreeMap::new();
        // A procedure could be any process's, so a process that one names has partners that cannot be known.
        let mut uncertain = FxHashSet::default();
        for end in &ends {
            match self.effects.enclosing(end.routine).find_map(|routine| processes.get(&routine)) {
                Some(&own) if end.sends => routes.entry((own, end.peer)).or_default()[0].push(end),
                Some(&own) => routes.entry((end.peer, own)).or_default()[1].push(end),
                None => _ = uncertain.insert(end.peer),
            }
        }
        for ((from, to), [sends, receives]) in routes {
            // One hidden variable stands for all the messages on this route.
            let route =
                self.new_variable(&Name { text: String::new(), span: Span::default() }, UNKNOWN, Home::Instance);
            sends.iter().for_each(|send| self.note_flow(send.origin, route));
            for receive in &receives {
                if let Some(Origin::Variable(variable)) = receive.origin {
                    self.note_flow(Some(Origin::Variable(route)), variable);
                }
            }
            let is_certain = !uncertain.contains(&from) && !uncertain.contains(&to);
            self.match_ends(&sends, &receives, is_certain);
            self.match_ends(&receives, &sends, is_certain && sends.iter().all(|send| self.fits_one(send, &receives)));
        }
        self.post.ends = ends;
    }

    fn fits_one(&self, end: &End, others: &[&End]) -> bool {
        let types = &self.out.program.types;
        others.is_empty()
            || others
                .iter()
                .any(|other| if end.sends { types.fits(end.ty, other.ty) } else { types.fits(other.ty, end.ty) })
    }

    fn match_ends(&mut self, ends: &[&End], others: &[&End], is_certain: bool) {
        let mut typed: Vec<&End> = others.iter().copied().filter(|other| !self.is_open(other.origin)).collect();
        typed.sort_by_key(|other| self.base(other.ty));
        typed.dedup_by_key(|other| self.base(other.ty));
        for end in ends {
            if matches!(typed[..], [only] if self.learn(end.origin, only.ty))
                || !is_certain
                || self.fits_one(end, others)
            {
                continue;
            }
            let (own, other) = (self.type_name(end.ty), self.type_name(others[0].ty));
            let (message, label) = match end.sends {
                true => (
                    format!("this sends type {own}, which its receiver never takes"),
                    format!("it receives type {other} here"),
                ),
                false => (
                    format!("this receives type {own}, which its sender never sends"),
                    format!("it sends type {other} here"),
                ),
            };
            self.report(Diagnostic::error("message-type", end.span, message).related(others[0].span, label));
        }
    }
}
