//! Rendezvous, and the choice among them.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::mail::NOTHING;
use cobegin_runtime::rules::rendezvous::{OFFER_BYTES, Role};
use cobegin_runtime::types::{INTEGER, UNKNOWN, aligned};

use super::builder::Builder;
use super::choices::Arm;
use super::values::Target;
use crate::hir::{self, Expr, Meeting, Offer};
use crate::ir::{Operand, Operator, Place};

impl Builder<'_, '_> {
    pub fn choice(&mut self, offers: &[Offer], is_ordered: bool, span: Span) {
        let arms = Vec::from_iter(offers.iter().map(|offer| Arm {
            counters: &offer.counters,
            guard: offer.guard.as_ref(),
            peer: offer.meeting.peer.as_ref(),
            body: &offer.body,
        }));
        let has = |role: Role| offers.iter().any(|offer| offer.meeting.role == role);
        let site = self.site(span, INTEGER);
        self.all.out.manifest.may_terminate |= has(Role::Terminate);
        self.all.out.calls_entries |= has(Role::Call);
        if offers.iter().any(|it| it.guard.is_some() || !it.counters.is_empty() || !it.meeting.role.needs_partner()) {
            self.all.out.open_selects.insert(site);
        }

        let sizes = offers.iter().map(|offer| aligned(self.types.size(message_type(&offer.meeting))));
        let stride = sizes.max().unwrap_or(8);
        self.choose(&arms, |this| {
            let table = this.new_table(&arms, OFFER_BYTES, span);
            let messages = this.temporary(table.capacity.saturating_mul(stride));
            this.fill_table(&table, &arms, &mut |this, number| {
                let message = this.row(messages, table.count, stride);
                this.describe(&offers[number].meeting, message)
            });

            let (rows, start) = (this.address(table.rows), this.address(messages));
            let arguments = [rows, table.count.into(), start, stride.into(), Word::from(is_ordered).into()];
            let patience = this.runtime(Routine::Choose, site, Some(messages.root), &arguments);
            if has(Role::Timeout) {
                this.unless(patience, Operator::Equal, NOTHING, |this| {
                    this.simple(Routine::Sleep, span, &[patience.into()]);
                    this.simple(Routine::TimeOut, span, &[]);
                });
            }

            this.take(&table, &arms, |this, number, position| {
                if let Some(place) = &offers[number].meeting.variable {
                    let (target, message) = (this.target(place), this.row(messages, position, stride));
                    this.transfer(target, Target::at(message, place.ty, place.span));
                }
            })
        });
    }

    /// Puts what it sends in `message`, and gives its row.
    fn describe(&mut self, meeting: &Meeting, message: Place) -> Vec<Operand> {
        let mut peers = meeting.peer.as_ref().map_or([Operand::Constant(0); 2], |peer| self.peers(peer));
        match &meeting.value {
            Some(time) if meeting.role == Role::Timeout => peers[0] = self.scalar(time),
            Some(value) => self.assign(Target { initial: true, ..Target::at(message, value.ty, value.span) }, value),
            None => {}
        }
        let (role, port) = (meeting.role as Word, self.all.strings[meeting.port.as_str()]);
        vec![role.into(), peers[0], peers[1], port.into(), Word::from(message_type(meeting)).into()]
    }

    pub fn arguments(&mut self, variable: &hir::Place, span: Span) {
        let (copy, site) = (self.temporary(self.types.size(variable.ty)), self.site(span, variable.ty));
        let address = self.address(copy);
        self.runtime(Routine::Arguments, site, None, &[address]);
        let target = self.target(variable);
        self.transfer(target, Target::at(copy, variable.ty, span));
    }

    pub fn answer(&mut self, value: &Expr, span: Span) {
        let (copy, site) = (self.held(value).place(), self.site(span, value.ty));
        let address = self.address(copy);
        self.runtime(Routine::Answer, site, None, &[address]);
    }
}

fn message_type(meeting: &Meeting) -> u32 {
    meeting.value.as_ref().map(|value| value.ty).or(meeting.variable.as_ref().map(|place| place.ty)).unwrap_or(UNKNOWN)
}
