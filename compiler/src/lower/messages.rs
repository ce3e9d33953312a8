//! Sends, receives and `select`.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::routines::{NO_HANDLE, Routine};
use cobegin_runtime::rules::mail::{ALTERNATIVE_BYTES, ANY_SOURCE, NOTHING, OWN_MAILBOX};
use cobegin_runtime::types::INTEGER;

use super::builder::Builder;
use super::choices::Arm;
use super::values::Target;
use crate::hir::{self, Alternative, Expr, ExprKind, Peer};
use crate::ir::{Operand, Operation, Operator};

impl Builder<'_, '_> {
    /// The lowest and the highest peer.
    pub fn peers(&mut self, peer: &Peer) -> [Operand; 2] {
        match peer {
            Peer::Channel(channel) => {
                let place = self.place(channel);
                let address = self.address(place);
                [self.compute(Operation::Xor, address, Operand::Constant(-1), None).into(); 2]
            }
            Peer::Process { process: id, indices, last } => {
                let (process, first) = (&self.hir.processes[*id], self.all.out.manifest.endpoints[*id].first);
                let bounds = process.indices.first().and_then(|&range| self.types.bounds(range));
                let named = indices.first().and_then(Expr::value).zip(last.as_ref().and_then(|last| last.value()));
                if indices.len() != 1 || named != bounds {
                    self.all.out.addressed.insert(*id);
                }

                let low: Vec<Operand> = indices
                    .iter()
                    .zip(&process.indices)
                    .map(|(index, &range)| self.process_index(index, range))
                    .collect();
                let mut high = low.clone();
                if let (Some(last), Some(&range)) = (last, process.indices.last()) {
                    high[low.len() - 1] = self.process_index(last, range);
                }
                [low, high].map(|indices| {
                    let position = self.position_of(process, &indices);
                    self.exact(position, Operator::Add, first).into()
                })
            }
        }
    }

    pub fn send(&mut self, value: &Expr, to: &Peer, synchronous: bool, span: Span) {
        let copy = self.held(value).place();
        let arguments = [self.peers(to)[0], self.address(copy), Word::from(synchronous).into()];
        let site = self.site(span, value.ty);
        self.runtime(Routine::Send, site, Some(copy.root), &arguments);
    }

    pub fn start_send(&mut self, value: &Expr, to: &Peer, handle: Option<&hir::Place>, span: Span) {
        if let ExprKind::Load(variable) = &value.kind {
            let variable = self.target(variable);
            return self.start_transfer(Routine::StartSend, variable, to, handle, span);
        }
        let copy = self.held(value);
        self.start_transfer(Routine::StartSend, copy, to, handle, span);
        let arguments = [self.address(copy.place()), self.types.size(value.ty).into()];
        self.simple(Routine::Forget, span, &arguments);
    }

    pub fn start_transfer(
        &mut self,
        routine: Routine,
        variable: Target,
        peer: &Peer,
        handle: Option<&hir::Place>,
        span: Span,
    ) {
        let place = variable.place();
        let [low, high] = self.peers(peer);
        let handle = handle.map(|handle| self.place(handle));
        for root in [Some(place), handle].into_iter().flatten().map(|place| place.root) {
            let root = &mut self.all.out.roots[root];
            (root.visible, root.transferred) = (true, true);
        }
        let arguments =
            [low, high, self.address(place), handle.map_or(NO_HANDLE.into(), |handle| self.address(handle))];
        let site = self.site(span, variable.ty);
        self.runtime(routine, site, Some(place.root), &arguments[usize::from(routine == Routine::StartSend)..]);
    }

    pub fn select(&mut self, alternatives: &[Alternative], span: Span) {
        let arms = Vec::from_iter(alternatives.iter().map(|it| Arm {
            counters: &it.counters,
            guard: it.guard.as_ref(),
            peer: it.receive.as_ref().map(|(_, from)| from),
            body: &it.body,
        }));
        let message_bytes =
            alternatives.iter().flat_map(|it| &it.receive).map(|it| self.types.size(it.0.ty)).max().unwrap_or(8);
        self.choose(&arms, |this| {
            let (table, message) = (this.new_table(&arms, ALTERNATIVE_BYTES, span), this.temporary(message_bytes));
            let mut last_peer = ANY_SOURCE.into();
            this.fill_table(&table, &arms, &mut |this, number| {
                let ([low, high], ty) = match &alternatives[number].receive {
                    Some((place, from)) => (this.peers(from), place.ty.into()),
                    None => ([Operand::Constant(0); 2], NOTHING),
                };
                last_peer = low;
                vec![low, high, ty.into()]
            });

            let (site, source) = (this.site(span, INTEGER), source(alternatives, last_peer));
            let arguments = [this.address(table.rows), table.count.into(), this.address(message), source];
            if alternatives.iter().any(|it| it.guard.is_some() || it.receive.is_none() || !it.counters.is_empty()) {
                this.all.out.open_selects.insert(site);
            }
            this.runtime(Routine::Select, site, Some(message.root), &arguments);
            this.take(&table, &arms, |this, number, _| {
                if let Some((place, _)) = &alternatives[number].receive {
                    let target = this.target(place);
                    this.transfer(target, Target::at(message, place.ty, place.span));
                }
            })
        });
    }
}

/// See [`ANY_SOURCE`].
fn source(alternatives: &[Alternative], last_peer: Operand) -> Operand {
    let is_from_process = |it: &Alternative| matches!(it.receive, Some((_, Peer::Process { .. })));
    match alternatives {
        _ if alternatives.iter().all(is_from_process) => OWN_MAILBOX.into(),
        [Alternative { receive: Some(_), guard: None, counters, .. }] if counters.is_empty() => last_peer,
        _ => ANY_SOURCE.into(),
    }
}
