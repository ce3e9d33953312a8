//! The sequential statements.

use super::Pass;
use super::expressions::Role;
use crate::diagnostic::Diagnostic;
use crate::token::Kind::{self, *};

impl Pass<'_> {
    /// Always moves on, so that no loop over statements can hang.
    pub(super) fn statement(&mut self) {
        let start = self.at;
        self.nested(|pass| match pass.kind() {
            Begin => {
                pass.out.push(pass.peek().clone());
                pass.block();
            }
            If => pass.conditional(pass.at, pass.at),
            While | For | Loop => pass.loop_statement(),
            Repeat => pass.repeat(),
            Case => pass.case(),
            Cobegin => pass.cobegin(),
            Less => pass.atomic(),
            Select => pass.select(),
            Null => drop(pass.take()),
            Dots if !matches!(pass.ahead(1), Assign) => drop(pass.take()),
            Var => pass.variable_section(true),
            Word | Binary if pass.at_c_declaration() => pass.c_declaration(),
            Word | Integer if pass.ahead(1) == DoubleColon => {
                pass.at += 2;
                pass.labelled();
            }
            Word | Integer if pass.ahead(1) == Colon && pass.ahead(2) != Equal => pass.label(),
            _ => pass.simple_statement(),
        });
        if self.at == start {
            self.stray();
        }
    }

    fn label(&mut self) {
        if crate::words::is_type_name(self.token(self.at + 2)) && !self.token(self.at + 2).starts_line() {
            let error =
                Diagnostic::error("syntax", self.peek().span, "a declaration among statements needs `var` before it");
            self.report(error.hint("declarations usually go before `begin`"));
            return self.variables(false);
        }
        self.out.push(self.peek().with(Label));
        self.copy_as(Word);
        self.copy_as(Semicolon);
        self.labelled();
    }

    fn labelled(&mut self) {
        if !self.at_closer() && self.kind() != Semicolon {
            self.flush_markers(None);
            self.statement();
        }
    }

    fn simple_statement(&mut self) {
        match self.kind() {
            Return if matches!(self.ahead(1), Assign | Equal | LessMinus) => self.assignment_or_call(),
            Word | Prose => self.assignment_or_call(),
            Increment | Decrement => self.prefix_update(),
            Return => {
                self.copy();
                if !self.peek().starts_line() && self.kind().starts_operand() {
                    self.expression(Role::Value);
                }
            }
            Await => {
                self.copy();
                self.expression(Role::Condition);
            }
            Goto | Fork | Join => {
                self.copy();
                if self.kind() == Integer { self.copy_as(Word) } else { self.expression(Role::Target) }
            }
            Break | Quit => self.copy(),
            Do => {
                let error = Diagnostic::error("syntax", self.peek().span, "this `do` belongs to no `while` or `for`");
                return self.give_up(error.hint("a loop that tests at its end is `repeat ... until`"));
            }
            _ => {
                let found = self.take();
                let message = format!("a statement cannot start with {}", found.quoted());
                self.recover(Diagnostic::error("syntax", found.span, message));
            }
        }
        self.terminate();
    }

    /// Reads the `then`, `do` or `:` that ends a header, which may be missing after a bracket or at a line's end.
    pub(super) fn header_end(&mut self, keyword: Kind) {
        if self.kind() == Assign {
            let error = Diagnostic::error("syntax", self.peek().span, "`:=` assigns, but a condition compares");
            self.report(error.hint("write `=`").fix(self.peek().span, "="));
            self.copy_as(Equal);
            self.expression(Role::Condition);
        }
        if self.kind() == Semicolon && matches!(self.ahead(1), Then | Do) {
            self.take();
        }
        if matches!(self.kind(), Then | Do | Colon) {
            return self.copy_as(keyword);
        }
        let broken = self.out.last().is_some_and(|it| it.kind == Broken);
        if !(broken || self.previous().kind == RightParen || self.peek().starts_line() || self.kind() == Begin)
            || self.kind() == RightParen
        {
            let (word, missing) = (if keyword == Then { "then" } else { "do" }, self.previous().span.after());
            let error = match self.kind() {
                RightParen | RightBracket => {
                    Diagnostic::error("syntax", self.peek().span, "this bracket closes nothing")
                }
                _ => Diagnostic::error("syntax", missing, format!("`{word}` is missing after the condition"))
                    .fix(missing, format!(" {word}")),
            };
            return self.give_up(self.nearly_keyword(self.at).unwrap_or(error));
        }
        self.emit(keyword);
    }

    /// An `if` or an `elif` at `at`, in the chain that starts at `header`.
    fn conditional(&mut self, at: usize, header: usize) {
        let closer = self.body.closers.of_header.get(&header).copied();
        self.copy_as(If);
        self.expression(Role::Condition);
        self.header_end(Then);
        let (body_start, inner_if) = (self.at, self.kind() == If);
        self.body_of(at, closer.is_some() || self.body.closers.up_to_else.contains(&header));
        if let Some(closer) = closer {
            self.warn_of_updates_after_wait(body_start, closer);
        }
        if self.takes_else(at, closer.is_some(), inner_if) {
            self.skip(Semicolon);
            if self.kind() == Elif {
                self.emit(Else);
                self.open();
                self.nested(|pass| pass.conditional(pass.at, header));
                self.emit(Close);
            } else {
                let keyword = self.at;
                self.copy();
                self.skip_all(&[Then, Colon]);
                self.body_of(keyword, closer.is_some());
            }
        }
        if at == header {
            self.take_closer(header);
        }
    }

    fn takes_else(&mut self, at: usize, closed: bool, holds_if: bool) -> bool {
        let next = self.token(self.at + usize::from(self.kind() == Semicolon)).clone();
        if !matches!(next.kind, Else | Elif) {
            return false;
        }
        let header = self.token(at).clone();
        if closed || !next.starts_line() || next.column >= header.indent {
            return true;
        }
        if self.body.else_column.is_some_and(|column| column < header.indent) {
            return false;
        }
        let outer = self.tokens[..at].iter().rev().take(200).find(|it| it.starts_line() && it.column <= next.column);
        if !holds_if && let Some(outer) = outer.filter(|it| it.kind == If && it.column == next.column) {
            let warning = Diagnostic::warning("dangling-else", next.span, "this `else` belongs to the nearest `if`")
                .related(header.span, "it belongs to this one")
                .related(outer.span, "although it stands under this one");
            self.report(warning.hint("to give it to the outer `if`, put the inner one between `begin` and `end`"));
        }
        true
    }

    pub(super) fn take_closer(&mut self, header: usize) {
        match self.body.closers.of_header.get(&header) {
            Some(&closer) if closer == self.at => drop(self.take()),
            Some(_) => self.stray(),
            None => {}
        }
    }

    /// A bare `end` that closes `if ... then c.wait()` late leaves the updates after the wait inside the `if`.
    fn warn_of_updates_after_wait(&mut self, start: usize, closer: usize) {
        if !self.body.in_monitor || self.token(closer).kind != End || self.at != closer {
            return;
        }
        let body = &self.tokens[start..closer];
        let wait = body.iter().take(8).position(|it| it.is_word(&["wait", "waitc", "delay"]));
        let update = wait.and_then(|wait| {
            (start + wait + 1..closer).find(|&at| {
                let (before, token) = (self.token(at - 1), self.token(at));
                (token.starts_line() || before.kind == Semicolon)
                    && (self.assigns_at(at, false)
                        || token.kind == Word && self.token(self.designator_end(at)).kind == Equal)
            })
        });
        if let Some(update) = update {
            let warning = Diagnostic::warning(
                "update-only-after-wait",
                self.token(update).span,
                "this update runs only after a wait",
            )
            .related(self.token(closer).span, "this `end` closes the `if`, so all before it is inside");
            self.report(warning.hint("if it should always run, move the `end` up to just after the wait"));
        }
    }

    fn loop_statement(&mut self) {
        let header = self.at;
        match self.kind() {
            For => self.counter(),
            Loop => {
                self.copy_as(While);
                self.copy_as(True);
            }
            _ => {
                self.copy();
                self.expression(Role::Condition);
            }
        }
        self.header_end(Do);
        self.body_of(header, self.body.closers.of_header.contains_key(&header));
        self.take_closer(header);
    }

    /// `for i := a to b`, or `for i in a..b`.
    pub(super) fn counter(&mut self) {
        let keyword = self.peek().span;
        self.copy();
        if self.kind() == Var || crate::words::is_type_name(self.peek()) && self.ahead(1) == Word {
            self.take();
        }
        if self.kind() == Word && matches!(self.ahead(1), Assign | Equal | LessMinus | In) {
            self.copy();
            self.copy_as(Assign);
            self.expression(Role::Value);
            if matches!(self.kind(), To | Downto | DotDot) {
                self.copy_as(if self.kind() == Downto { Downto } else { To });
                return self.expression(Role::Value);
            }
        }
        let error = Diagnostic::error("syntax", keyword.to(self.peek().span), "this is not the form of a `for` loop");
        self.give_up(error.hint("write `for i := first to last do`; for another step or test, use `while`"));
    }

    fn repeat(&mut self) {
        let opener = self.peek().clone();
        self.copy();
        self.skip(Colon);
        self.open();
        let outer = (std::mem::take(&mut self.body.bars), self.body.else_column.take());
        self.statements(|_| false);
        self.flush_markers(None);
        (self.body.bars, self.body.else_column) = outer;
        self.emit(Close);
        match self.kind() {
            Until => {
                self.copy();
                self.expression(Role::Condition);
            }
            Forever => {
                self.copy_as(Until);
                self.emit_spelled(False, "false");
            }
            _ => return self.unclosed(&opener, "until"),
        }
        self.terminate();
    }

    fn case(&mut self) {
        let opener = self.peek().clone();
        self.copy();
        self.expression(Role::Value);
        if self.kind() != Of {
            return self.give_up(Diagnostic::error(
                "syntax",
                self.previous().span.after(),
                "`of` is missing after the value of this `case`",
            ));
        }
        self.copy();
        self.emit(Open);
        let outer = self.body.else_column.replace(opener.indent);
        loop {
            self.skip_all(&[Semicolon]);
            if self.kind() == Else || self.peek().is_word(&["otherwise"]) {
                self.copy_as(Else);
                self.skip(Colon);
                self.body_of(self.at - 1, true);
            }
            if self.at_closer() {
                break;
            }
            let arm = self.at;
            self.expression(Role::Range);
            while self.kind() == Comma {
                self.copy();
                self.expression(Role::Range);
            }
            if self.kind() != Colon {
                let error = Diagnostic::error("syntax", self.token(arm).span, "a label and a `:` were expected here");
                return self.give_up(error.hint("an arm of a `case` with several statements needs `begin` and `end`"));
            }
            self.copy_as(Then);
            self.body_of(arm, false);
        }
        self.body.else_column = outer;
        if self.kind() == End { self.copy_as(Close) } else { self.unclosed(&opener, "end") }
    }
}
