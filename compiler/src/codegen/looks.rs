//! The code through which either engine watches a loop that may be a spin. All but one test of it lies out of line.

use std::mem::offset_of;

use cobegin_runtime::Word;
use cobegin_runtime::manifest::SiteId;
use cobegin_runtime::routines::{Context, Routine};
use cobegin_runtime::steps::UNWATCHED_FUEL;

use super::Engine;
use super::backend::{Backend, Binary};
use super::translate::Translator;
use crate::ir::{Access, Home, Look, Operand, Operator, Register, When};

impl<B: Backend> Translator<'_, B> {
    pub fn look(&mut self, look: &Look) {
        match look.when {
            When::Asked => {
                let looking = self.field(offset_of!(Context, looking));
                self.rarely(looking, |this| this.look_in_steps(look, false));
            }
            When::NowAndThen => {
                let fuel = self.field(offset_of!(Context, fuel));
                let unwatched = self.with(Binary::And, fuel, UNWATCHED_FUEL);
                let is_due = self.compare_with(Operator::Equal, unwatched, 0);
                self.rarely(is_due, |this| this.look_in_steps(look, true));
            }
            When::CountedDown { to, left, patience } => {
                let left = self.word(left.into());
                self.set(to, left);
                let is_due = self.compare_with(Operator::LessEqual, left, 0);
                self.rarely(is_due, |this| {
                    this.show(look);
                    let next = this.rare_runtime(Routine::Look, look.site, &[left], &[patience.into()]);
                    this.set(to, next);
                });
            }
        }
    }

    fn look_in_steps(&mut self, look: &Look, is_alone: bool) {
        self.show(look);
        let activation = self.activation();
        self.runtime_with(Routine::Turned, look.site, &[activation], &[Word::from(is_alone).into()]);
        self.stop_if_stopped();
    }

    fn show(&mut self, look: &Look) {
        for &word in &look.words {
            let word = self.word(word);
            self.rare_runtime(Routine::Show, 0, &[word], &[]);
        }
        for &(address, bytes) in &look.memory {
            self.rare_runtime(Routine::ShowMemory, 0, &[], &[address, bytes.into()]);
        }
    }

    /// What tells this call of the function from others, in the step engine.
    fn activation(&mut self) -> B::Value {
        match self.frame_layout() {
            Some(_) => self.backend.binary(Binary::Subtract, self.frame, self.memory),
            None => self.backend.stack_pointer(),
        }
    }

    pub fn look_away(&mut self, site: SiteId, countdown: Option<Register>) {
        if let Some(countdown) = countdown {
            let left = self.word(countdown.into());
            let is_watched = self.compare_with(Operator::Less, left, 0);
            return self.rarely(is_watched, |this| _ = this.rare_runtime(Routine::StopSpinning, site, &[left], &[]));
        }
        let looking = self.field(offset_of!(Context, looking));
        self.rarely(looking, |this| {
            let activation = this.activation();
            this.runtime_with(Routine::StopSpinning, site, &[activation], &[]);
        });
    }

    pub fn announce(&mut self, access: Access, value: Operand) {
        let looking = self.field(offset_of!(Context, looking));
        self.rarely(looking, |this| {
            let before = match this.unit.engine {
                Engine::Threads { .. } => this.load_shared(access),
                Engine::Steps(_) => this.load(access, false),
            };
            let (address, after) = (this.address(access.place), this.word(value));
            let difference = this.backend.binary(Binary::Subtract, after, before);
            let in_monitor = this.unit.program.roots[access.place.root].home == Home::Monitor;
            this.rare_runtime(Routine::Wrote, 0, &[address, difference], &[Word::from(in_monitor).into()]);
        });
    }
}
