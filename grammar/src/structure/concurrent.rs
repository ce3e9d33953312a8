//! `cobegin`, `< >` and `select`.

use super::Pass;
use super::expressions::Role;
use crate::diagnostic::Diagnostic;
use crate::token::Kind::*;

impl Pass<'_> {
    /// Each statement is a branch, unless a `||` turns up: then those separate the branches.
    pub(super) fn cobegin(&mut self) {
        let opener = self.peek().clone();
        self.copy();
        self.emit(Open);
        let outer = (std::mem::replace(&mut self.body.bars, true), self.body.else_column.take());
        // The positions in the output of the `}` and `{` between two statements with no `||` between them.
        let (mut seams, mut has_bars, mut after_bars, mut last_close) = (Vec::new(), false, false, None);
        loop {
            self.skip_all(&[Semicolon, Comma]);
            if self.skip(Bars) {
                (has_bars, after_bars) = (true, true);
                continue;
            }
            if self.at_closer() {
                break;
            }
            let start = self.out.len();
            self.open();
            self.flush_markers(None);
            self.statement();
            if self.out.len() == start + 1 {
                self.out.pop();
                continue;
            }
            seams.extend(last_close.filter(|_| !std::mem::take(&mut after_bars)));
            after_bars = false;
            self.skip_all(&[Semicolon]);
            let line = self.previous().line;
            if self.at_closer() || self.markers.front().is_some_and(|marker| marker.line == line) {
                self.flush_markers(None);
            }
            last_close = Some(self.out.len());
            self.emit(Close);
        }
        if has_bars && let Some(&first) = seams.first() {
            let tail = self.out.split_off(first);
            let is_seam = |at: usize| seams.binary_search(&at).is_ok() || seams.binary_search(&(at - 1)).is_ok();
            self.out.extend(tail.into_iter().zip(first..).filter(|(_, at)| !is_seam(*at)).map(|(token, _)| token));
        }
        (self.body.bars, self.body.else_column) = outer;
        if self.kind() == Coend { self.copy_as(Close) } else { self.unclosed(&opener, "coend") }
    }

    pub(super) fn atomic(&mut self) {
        let opener = self.peek().clone();
        self.copy_as(Atomic);
        self.open();
        self.body.atomic += 1;
        let outer = std::mem::take(&mut self.body.bars);
        self.statements(|_| false);
        self.flush_markers(None);
        self.body.atomic -= 1;
        self.body.bars = outer;
        if self.kind() == Greater { self.copy_as(Close) } else { self.unclosed(&opener, ">") }
    }

    /// Whether the next `for` repeats an alternative instead of starting a loop.
    pub(super) fn at_alternative(&self) -> bool {
        if self.kind() != For {
            return false;
        }
        let rest = &self.tokens[self.at..];
        let end = rest.windows(2).take(200).find(|pair| match pair[0].kind {
            Do => pair[1].kind != For,
            kind => matches!(kind, When | Semicolon | Begin),
        });
        let lines = |when: u32| {
            rest.iter().take_while(|it| it.line < when).filter(|it| it.starts_line()).all(|it| it.kind == For)
        };
        end.is_some_and(|pair| {
            pair[0].kind == When && lines(pair[0].line) || pair[0].kind == Do && pair[1].kind == When
        })
    }

    pub(super) fn select(&mut self) {
        let opener = self.peek().clone();
        self.copy();
        self.emit(Open);
        let outer = (std::mem::replace(&mut self.body.in_select, true), std::mem::take(&mut self.body.bars));
        loop {
            self.skip_all(&[Semicolon]);
            let first = self.at;
            while self.kind() == For {
                self.counter();
                self.skip(Do);
            }
            let header = self.at;
            match self.kind() {
                When => self.guard(),
                Else if first == header => {
                    self.copy_as(When);
                    self.emit_spelled(True, "true");
                    self.emit(Do);
                }
                _ if first == header => break,
                _ => {
                    return self.give_up(Diagnostic::error(
                        "syntax",
                        self.peek().span,
                        "`when` was expected after this `for`",
                    ));
                }
            }
            self.body_of(header, true);
            for closed in [header, first] {
                self.skip_all(&[Semicolon]);
                if self.body.closers.of_header.get(&closed) == Some(&self.at) {
                    self.take();
                }
            }
            if self.kind() == End && self.alternative_follows() {
                self.take();
            }
        }
        (self.body.in_select, self.body.bars) = outer;
        if matches!(self.kind(), End | EndSelect) { self.copy_as(Close) } else { self.unclosed(&opener, "end") }
    }

    /// Whether the `end` that is next can only be an alternative's own.
    fn alternative_follows(&self) -> bool {
        let next = self.ahead(1 + usize::from(self.ahead(1) == Semicolon));
        matches!(next, When | EndSelect) && self.body.closers.pairs.iter().rfind(|pair| pair.1 == self.at).is_none()
    }

    fn guard(&mut self) {
        self.copy();
        let at_receive = |pass: &Self| pass.peek().is_word(&["receive"]) && pass.ahead(1) == LeftParen;
        let rest = &self.tokens[self.at..];
        // `and` before the `receive` joins nothing, so hide it from the expression.
        let receive = rest.iter().take(400).take_while(|it| it.kind != Do).position(|it| it.is_word(&["receive"]));
        if let Some(before) = receive.filter(|&at| at > 0 && rest[at - 1].kind == And) {
            self.tokens[self.at + before - 1].kind = Comma;
        }
        if !at_receive(self) {
            self.expression(Role::Condition);
            self.skip_all(&[Comma, Semicolon]);
        }
        if at_receive(self) {
            self.emit(In);
            self.expression(Role::Target);
        }
        self.skip(Implies);
        self.header_end(Do);
    }
}
