//! Finds where a monitor's text ends, and tells its initialisation from the main block.

use super::Pass;
use super::closers;
use crate::names::fold;
use crate::token::Kind::*;

impl Pass<'_> {
    pub(super) fn monitor(&mut self) {
        let keyword = self.peek().clone();
        if keyword.kind == Class {
            self.copy();
        }
        self.copy_as(Monitor);
        let name = self.peek().text.clone();
        self.name("a monitor");
        if self.kind() == LeftParen {
            self.signature(RightParen);
        }
        if (self.kind(), self.ahead(1)) == (Colon, Word) && !self.token(self.at + 1).starts_line() {
            self.copy();
            self.copy();
        }
        self.skip_all(&[Semicolon, Colon]);
        self.emit(Open);
        let wrapped = self.kind() == Begin && self.wraps_declarations();
        self.at += usize::from(wrapped);
        let (mut has_routines, mut initialised) = (false, false);
        loop {
            self.skip_all(&[Semicolon, Dots]);
            match self.kind() {
                Procedure | Function => {
                    self.routine(true);
                    has_routines = true;
                }
                Begin if initialised || !wrapped && self.is_main_block() => break,
                Begin => {
                    self.out.push(self.peek().clone());
                    self.routine_body(true, None);
                    initialised = true;
                    self.skip_all(&[Semicolon]);
                    if has_routines && !wrapped {
                        break;
                    }
                }
                kind if kind.starts_unit() || matches!(kind, End | EndOfFile | Cobegin) => break,
                kind if has_routines && !wrapped && !matches!(kind, Invariant | Export) => break,
                _ if self.declaration() => {}
                _ if initialised || self.at_closer() => break,
                _ => {
                    let start = self.at;
                    self.out.push(self.peek().with(Begin));
                    self.routine_body(true, None);
                    initialised = true;
                    if self.at == start {
                        break;
                    }
                }
            }
        }
        if self.kind() == End
            && (wrapped || self.peek().column <= keyword.indent || !self.peek().starts_line() || !self.ends_early())
        {
            self.take();
        } else if wrapped && !initialised {
            return self.unclosed(&keyword, "end");
        }
        if self.previous().kind == End && !self.peek().starts_line() && self.peek().text == name {
            self.take();
        }
        self.emit(Close);
    }

    /// Whether the `end` that is next is followed by more of the monitor, and so cannot be its own.
    fn ends_early(&self) -> bool {
        let next = self.token(self.at + 1 + usize::from(self.ahead(1) == Semicolon));
        matches!(next.kind, Procedure | Function | End) && next.column + 2 >= self.peek().column
    }

    /// Whether the `begin` that is next encloses the whole monitor.
    fn wraps_declarations(&mut self) -> bool {
        self.at += 1;
        let wraps = self.kind().starts_declaration() || self.at_c_declaration() || self.at_pascal_declaration();
        self.at -= 1;
        wraps || &*self.peek().text == "{"
    }

    fn is_main_block(&self) -> bool {
        let closers = closers::pair(&self.tokens, self.at, true, &mut Vec::new());
        let end = closers.pairs.iter().find(|pair| pair.0 == self.at).map_or(closers.end, |pair| pair.1);
        let calls_monitor = |at: usize| {
            let (owner, member) = (self.token(at - 1), self.token(at + 1));
            let on_condition = member.is_word(&["wait", "signal", "signal_all", "queue", "empty", "notify"]);
            self.facts.monitors.contains(&fold(&owner.text))
                || self.facts.routines.contains(&fold(&member.text))
                    && !on_condition
                    && !matches!(self.token(at + 2).kind, Assign | Equal)
        };
        let concurrent = |at: usize| {
            matches!(self.token(at).kind, Cobegin | Fork) || self.token(at).kind == Dot && calls_monitor(at)
        };
        self.token(end + 1).kind == Dot || (self.at..end).any(concurrent)
    }
}
