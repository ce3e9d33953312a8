//! Rendezvous through ports, channels and entries, and the choice among them.

use cobegin_grammar::ast::{self, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::rules::rendezvous::Role;
use cobegin_runtime::types::{INTEGER, TypeId, UNKNOWN};

use super::Checker;
use super::builtins::{self, Builtin, Rendezvous};
use super::effects::{Effect, Restricted};
use super::tuples::{Route, is_discarded, parts_of};
use super::undefined::Origin;
use crate::hir::{Block, Expr, Meeting, Offer, Peer, Place, Routine, Statement, StatementKind};

/// One use of a port, which has no declaration.
pub struct PortUse {
    port: String,
    span: Span,
    side: Side,
}

enum Side {
    Send(TypeId),
    /// The types of its variables, where they have one.
    Receive(Vec<Option<TypeId>>),
    Call,
    Arguments(TypeId),
}

/// The role of an operation that can be offered.
pub fn role_of(call: &ast::Expr) -> Option<Role> {
    match builtins::named(&call.as_call().0.as_name()?.text)? {
        (Builtin::Rendezvous(Rendezvous::Offer(role)), _) => Some(role),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn choice(
        &mut self,
        alternatives: &'a [ast::Alternative],
        is_ordered: bool,
        span: Span,
    ) -> StatementKind {
        self.note_effect(Effect::Blocks, span);
        let offers = alternatives.iter().filter_map(|written| {
            let position = self.nested();
            self.at(position, |this| this.alternative(written, span))
        });
        StatementKind::Choice { offers: offers.collect(), is_ordered }
    }

    fn alternative(&mut self, written: &'a ast::Alternative, span: Span) -> Option<Offer> {
        let counters = written.counters.iter().map(|counter| self.counter(counter, true)).collect();
        let guard = written.guard.as_ref().map(|guard| self.condition(guard));
        let meeting = match &written.receive {
            Some(call) => self.guard_meeting(call),
            None => Some((Meeting::plain(Role::Alone, span), Vec::new())),
        };
        let body = self.body(&written.body, |_| {});
        meeting.map(|(meeting, handing)| Offer { counters, guard, meeting, body: [handing, body].concat() })
    }

    fn guard_meeting(&mut self, call: &'a ast::Expr) -> Option<(Meeting, Block)> {
        let (callee, arguments) = call.as_call();
        match (role_of(call), callee.as_name()) {
            (Some(Role::Send), Some(name)) => {
                self.restricted(Restricted::Offered, |this| this.meeting(Role::Send, name, arguments, call.span))
            }
            (Some(role), Some(name)) if role != Role::Call => self.meeting(role, name, arguments, call.span),
            _ => {
                let error = Diagnostic::error("misplaced", call.span, "this cannot be an alternative among rendezvous");
                self.report(error.hint("test `not empty(c)` in the condition, and receive in the body"));
                None
            }
        }
    }

    pub(super) fn rendezvous_statement(
        &mut self,
        operation: Rendezvous,
        name: &Name,
        arguments: &'a [ast::Expr],
        span: Span,
        block: &mut Block,
    ) {
        self.note_effect(Effect::Blocks, span);
        match operation {
            Rendezvous::Offer(role) if role.needs_partner() => {
                let Some((meeting, body)) = self.meeting(role, name, arguments, span) else { return };
                let offers = vec![Offer { counters: Vec::new(), guard: None, meeting, body }];
                block.push(Statement { kind: StatementKind::Choice { offers, is_ordered: false }, span });
            }
            Rendezvous::Offer(_) => {
                self.error("misplaced", span, format!("`{}` can stand only after `when`, in a `select`", name.text))
            }
            Rendezvous::Arguments if self.takes(name, arguments, 2..=2, span) => {
                let (targets, port) = (parts_of(&arguments[0]), self.port(arguments.get(1)));
                let types = Vec::from_iter(self.target_types(targets).into_iter().map(|ty| ty.unwrap_or(INTEGER)));
                let ty = self.tuple_type(&types);
                let (whole, handing) = self.unpacked(targets, ty, &Route::Port(port.clone()), span);
                self.post.ports.push(PortUse { port, span, side: Side::Arguments(ty) });
                block.push(Statement { kind: StatementKind::Arguments(whole), span });
                block.extend(handing);
            }
            Rendezvous::Reply if self.takes(name, arguments, 1..=1, span) => {
                let value = self.packed(parts_of(&arguments[0]), None, span);
                block.push(Statement { kind: StatementKind::Answer(value), span });
            }
            Rendezvous::Arguments | Rendezvous::Reply => {}
        }
    }

    /// With the statements that hand what it receives to its variables.
    fn meeting(&mut self, role: Role, name: &Name, arguments: &'a [ast::Expr], span: Span) -> Option<(Meeting, Block)> {
        let count = match role {
            Role::Send | Role::Receive => 2..=3,
            Role::Call => 4..=4,
            Role::Accept | Role::Timeout => 1..=1,
            Role::Alone | Role::Otherwise | Role::Terminate | Role::Closed => 0..=0,
        };
        self.takes(name, arguments, count, span).then_some(())?;
        let (mut meeting, mut handing) = (Meeting::plain(role, span), Vec::new());
        if matches!(role, Role::Send | Role::Receive | Role::Call) {
            meeting.peer = Some(self.peer(arguments, role == Role::Receive)?);
            meeting.port = self.port(arguments.get(2));
        }

        match role {
            Role::Send => meeting.value = Some(self.offered_value(&arguments[0], &meeting)),
            Role::Receive => (meeting.variable, handing) = self.wanted_value(parts_of(&arguments[0]), &meeting),
            Role::Call => {
                let value = self.call_arguments(&arguments[0], &meeting);
                let (whole, results) = self.unpacked(
                    parts_of(&arguments[3]),
                    self.base(value.ty),
                    &Route::Port(format!("{}'", meeting.port)),
                    span,
                );
                (meeting.value, meeting.variable, handing) = (Some(value), Some(whole), results);
            }
            Role::Accept => meeting.port = self.port(arguments.first()),
            Role::Timeout => meeting.value = Some(self.converted(&arguments[0], INTEGER)),
            Role::Alone | Role::Otherwise | Role::Terminate | Role::Closed => {}
        }
        Some((meeting, handing))
    }

    /// Like other names, it does not depend on case.
    fn port(&mut self, written: Option<&'a ast::Expr>) -> String {
        let port = fold(&written.and_then(|written| self.constant_text(written)).unwrap_or_default());
        self.out.program.strings.insert(port.clone());
        port
    }

    /// The channel that a meeting goes through, and what that carries.
    fn channel_of(&self, meeting: &Meeting) -> Option<(Route, TypeId)> {
        let peer @ Peer::Channel(channel) = meeting.peer.as_ref()? else { return None };
        Some((Route::Variable(channel.variable), self.element_of(peer)?))
    }

    fn offered_value(&mut self, written: &'a ast::Expr, meeting: &Meeting) -> Expr {
        if let Some((route, element)) = self.channel_of(meeting) {
            let value = self.converted(written, element);
            self.note_sent(&value, &route);
            return value;
        }
        let (port, span) = (meeting.port.clone(), meeting.span);
        let value = self.packed(parts_of(written), None, span);
        self.note_sent(&value, &Route::Port(port.clone()));
        self.post.ports.push(PortUse { port, span, side: Side::Send(self.base(value.ty)) });
        value
    }

    /// Nothing if the whole message is thrown away.
    fn wanted_value(&mut self, targets: &'a [ast::Expr], meeting: &Meeting) -> (Option<Place>, Block) {
        let (port, span) = (meeting.port.clone(), meeting.span);
        let (route, ty) = self.channel_of(meeting).unwrap_or_else(|| {
            let types = self.target_types(targets);
            let own = self.tuple_type(&Vec::from_iter(types.iter().map(|ty| ty.unwrap_or(INTEGER))));
            self.post.ports.push(PortUse { port: port.clone(), span, side: Side::Receive(types) });
            (Route::Port(port), self.post.learned.get(&span).copied().unwrap_or(own))
        });
        if matches!(targets, [only] if is_discarded(only)) {
            return (None, Vec::new());
        }
        let (whole, handing) = self.unpacked(targets, ty, &route, span);
        (Some(whole), handing)
    }

    fn target_types(&mut self, targets: &[ast::Expr]) -> Vec<Option<TypeId>> {
        let is_open = |this: &mut Self, target: &ast::Expr| {
            let variable = target.as_name().and_then(|name| this.variable_named(name));
            this.is_open(variable.map(Origin::Variable))
        };
        targets.iter().map(|target| if is_open(self, target) { None } else { self.type_of(target) }).collect()
    }

    /// They take the types of the entry's parameters, once an earlier pass has seen those.
    fn call_arguments(&mut self, written: &'a ast::Expr, meeting: &Meeting) -> Expr {
        let (port, span) = (meeting.port.clone(), meeting.span);
        let value = match self.post.learned.get(&span).copied() {
            Some(ty) => self.converted(written, ty),
            None => self.packed(parts_of(written), None, span),
        };
        self.note_sent(&value, &Route::Port(port.clone()));
        self.post.ports.push(PortUse { port, span, side: Side::Call });
        value
    }

    /// Gives each receive and each call the type of its other end, for the next pass.
    pub(super) fn match_ports(&mut self) {
        let mut uses = std::mem::take(&mut self.post.ports);
        uses.sort_by(|first, second| first.port.cmp(&second.port));
        for all in uses.chunk_by(|first, second| first.port == second.port) {
            let mut sent =
                Vec::from_iter(all.iter().filter_map(|it| if let Side::Send(ty) = it.side { Some(ty) } else { None }));
            sent.sort_unstable();
            sent.dedup();
            let taken = all.iter().find_map(|it| if let Side::Arguments(ty) = it.side { Some(ty) } else { None });
            let is_received = all.iter().any(|it| matches!(it.side, Side::Receive(_)));
            for PortUse { port, span, side } in all {
                match side {
                    Side::Send(_) if !is_received => self.warn_of_lone_port(port, *span, "receives"),
                    Side::Receive(_) if sent.is_empty() => self.warn_of_lone_port(port, *span, "sends"),
                    Side::Receive(targets) => self.match_receive(targets, &sent, *span),
                    Side::Call => taken.into_iter().for_each(|ty| _ = self.post.learned.entry(*span).or_insert(ty)),
                    Side::Send(_) | Side::Arguments(_) => {}
                }
            }
        }
    }

    /// Otherwise a call could come before its process has started, and take it for one that has ended.
    pub(super) fn check_callees(&mut self) {
        let program = &self.out.program;
        let offers = program.routines.iter().flat_map(Routine::statements).flat_map(|it| match &it.kind {
            StatementKind::Choice { offers, .. } => &offers[..],
            _ => &[],
        });
        let error = |Offer { meeting, .. }: &Offer| {
            let callee = match meeting.peer {
                Some(Peer::Process { process, .. }) => Some(&program.routines[program.processes[process].routine]),
                _ => None,
            };
            let message = "a call needs a process that `cobegin_in_order` starts, or Pascal-FC's `cobegin`";
            let is_unsafe = meeting.role == Role::Call && callee.is_none_or(|callee| !callee.is_held);
            is_unsafe.then(|| Diagnostic::error("misplaced", meeting.span, message))
        };
        Vec::from_iter(offers.filter_map(error)).into_iter().for_each(|error| self.report(error));
    }

    /// If several types that are sent would fit, only its own variables can tell.
    fn match_receive(&mut self, targets: &[Option<TypeId>], sent: &[TypeId], span: Span) {
        let types = &self.out.program.types;
        let fits = |ty: &&TypeId| {
            let fit = |(part, target): (TypeId, &Option<TypeId>)| target.is_none_or(|target| types.fits(part, target));
            **ty == UNKNOWN
                || self.part_types(**ty, targets.len()).is_some_and(|parts| parts.into_iter().zip(targets).all(fit))
        };
        match Vec::from_iter(sent.iter().filter(fits))[..] {
            [] => {
                let message = format!(
                    "no message on this port fits these variables: it carries type {}",
                    self.type_name(sent[0])
                );
                self.error("message-type", span, message);
            }
            [&only] if only != INTEGER && only != UNKNOWN => _ = self.post.learned.insert(span, only),
            [..] => {}
        }
    }

    fn warn_of_lone_port(&mut self, port: &str, span: Span, verb: &str) {
        let what = if port.is_empty() { "without a port".into() } else { format!("on the port `{port}`") };
        let warning =
            Diagnostic::warning("lone-port", span, format!("no process {verb} {what}, so this cannot take place"));
        self.report(warning.hint("both ends must name the same port"));
    }
}
