//! Decides how many statements make up a body, and explains a `begin` or an `end` that has no partner.

use super::Pass;
use super::closers::{self, Closers};
use crate::diagnostic::Diagnostic;
use crate::token::Kind::*;
use crate::token::Token;

/// What is known of the routine being read.
#[derive(Default)]
pub struct Layout {
    pub closers: Closers,
    /// Whether indentation is the structure.
    pub indented: bool,
    pub in_monitor: bool,
    /// How many `<` are open.
    pub atomic: u32,
    /// Whether `||` would separate branches here.
    pub bars: bool,
    /// The column of the enclosing statement that an `else` would belong to if no nearer `if` took it.
    pub else_column: Option<u32>,
    pub in_select: bool,
}

impl Pass<'_> {
    /// Reads the body of a routine or a main block. Without `begin`, it is the lines right of the column `deeper_than`.
    pub(super) fn routine_body(&mut self, in_monitor: bool, deeper_than: Option<u32>) {
        let closers = closers::pair(&self.tokens, self.at, in_monitor, self.diagnostics);
        let indented = !closers.has_begin && self.kind() != Begin;
        self.body = Layout { closers, indented, in_monitor, ..Layout::default() };
        if self.kind() == Begin {
            self.drop_markers_before(self.peek().span.start);
            return self.block();
        }
        self.drop_markers_before(self.previous().span.start);
        self.open();
        let (start, end) = (self.at, self.body.closers.end);
        self.statements(|pass| {
            let next = pass.peek();
            let outdented =
                next.starts_line() && deeper_than.map_or(pass.at > start && next.kind == Begin, |it| next.column <= it);
            pass.at >= end || outdented
        });
        self.flush_markers(deeper_than);
        self.emit(Close);
    }

    pub(super) fn open(&mut self) {
        let span = crate::diagnostic::Span { end: self.peek().span.start, ..self.peek().span };
        self.out.push(Token { span, ..self.peek().with(Open) });
    }

    /// `begin ... end`, as a body.
    pub(super) fn block(&mut self) {
        let (at, begin) = (self.at, self.peek().clone());
        self.copy_as(Open);
        let outer = (
            std::mem::take(&mut self.body.bars),
            self.body.else_column.take(),
            std::mem::take(&mut self.body.in_select),
        );
        self.statements(|_| false);
        self.flush_markers(None);
        (self.body.bars, self.body.else_column, self.body.in_select) = outer;
        if self.kind() == End {
            self.copy_as(Close);
        } else if self.body.closers.shared.contains(&at) {
            self.emit(Close);
        } else {
            self.unclosed(&begin, "end");
        }
    }

    /// Reads statements up to a closer of any kind, or until `done`.
    pub(super) fn statements(&mut self, done: impl Fn(&Self) -> bool) {
        loop {
            self.skip_all(&[Semicolon]);
            if self.at_closer() || done(self) {
                return;
            }
            self.flush_markers(None);
            self.statement();
        }
    }

    pub(super) fn at_closer(&self) -> bool {
        let kind = self.kind();
        matches!(kind, End | Else | Elif | Until | Forever | Coend | Bars | Greater | When | EndOfFile)
            || kind.is_named_closer()
            || (self.previous().kind, kind) == (End, Dot)
            || kind.starts_declaration() && (kind != Var || self.at >= self.body.closers.end)
            || self.body.in_select && self.at_alternative()
    }

    /// Reads the body of the header at `header`, whose `then`, `do` or `else` has been read.
    pub(super) fn body_of(&mut self, header: usize, runs_to_closer: bool) {
        let (column, keyword) = (self.token(header).indent, self.previous().clone());
        let outer_else = self.body.else_column;
        self.open();
        if runs_to_closer {
            self.body.else_column = Some(column);
            self.statements(|_| false);
            self.flush_markers(None);
        } else if self.body.indented && self.kind() != Begin && self.peek().starts_line() && self.peek().column > column
        {
            self.body.else_column = Some(column);
            self.statements(|pass| pass.peek().starts_line() && pass.peek().column <= column);
            self.flush_markers(Some(column));
        } else if self.body.indented && keyword.kind == Colon && !self.peek().starts_line() {
            self.statements(|pass| pass.peek().starts_line());
        } else if self.kind() == Semicolon || self.at_closer() {
            self.flush_markers(Some(column));
            self.warn_of_empty_body(header);
        } else {
            let first = self.peek().clone();
            self.flush_markers(None);
            self.statement();
            if self.kind() == Else || (self.kind(), self.ahead(1)) == (Semicolon, Else) {
                self.skip(Semicolon);
                self.flush_markers(None);
            }
            self.warn_of_indentation(header, &first);
        }
        self.body.else_column = outer_else;
        self.emit(Close);
    }

    /// The next statement, if it is indented as part of the header's body.
    fn indented_next(&mut self, header: usize) -> Option<Token> {
        let resume = self.at;
        self.skip_all(&[Semicolon]);
        let next = Some(self.peek().clone())
            .filter(|it| !self.at_closer() && it.starts_line() && it.column > self.token(header).indent);
        self.at = resume;
        next.filter(|next| next.kind != Dots && self.token(header).starts_line())
    }

    fn warn_of_indentation(&mut self, header: usize, first: &Token) {
        let aligned = |next: &Token| next.column == first.column && first.kind != Begin;
        if let Some(next) = self.indented_next(header).filter(aligned) {
            let (keyword, span) = (self.token(header).quoted(), self.token(header).span);
            let message = format!("this statement is indented as if it were inside the {keyword}, but it is not");
            let warning = Diagnostic::warning("misleading-indentation", next.span, message)
                .related(span, "its body is only one statement");
            self.report(warning.hint("to put several statements inside, write them between `begin` and `end`"));
        }
    }

    fn warn_of_empty_body(&mut self, header: usize) {
        if self.kind() == Semicolon && (self.indented_next(header).is_some() || self.ahead(1) == Begin) {
            let message = format!("this `;` is the whole body of the {}", self.token(header).quoted());
            let warning = Diagnostic::warning("empty-body", self.peek().span, message).fix(self.peek().span, "");
            self.report(warning.hint("remove it if what follows is the body, or write `null` if there is none"));
        }
    }

    /// Reports an opener whose closer did not come, or the stray token that came instead.
    pub(super) fn unclosed(&mut self, opener: &Token, closer: &str) {
        let found = self.peek().clone();
        if matches!(found.kind, Else | Elif | When | Bars | Greater) || found.kind.is_named_closer() {
            let outdented = found.starts_line() && found.column <= opener.indent && found.kind == Else;
            if !outdented {
                return self.stray();
            }
        }
        // The `end`s pair up from the inside, so the `begin` that lacks one is the first whose partner is outdented.
        let robbed = self.body.closers.pairs.iter().map(|&(begin, end)| (self.token(begin), self.token(end))).find(
            |(begin, end)| {
                begin.span.start > opener.span.start
                    && end.span.start < found.span.start
                    && end.starts_line()
                    && end.column < begin.indent
            },
        );
        let (opener, found) = robbed.filter(|_| opener.kind == Begin).unwrap_or((opener, &found));
        let closer = if &*opener.text == "{" { "}" } else { closer };
        let error =
            Diagnostic::error("unclosed-block", opener.span, format!("this {} is never closed", opener.quoted()))
                .related(found.span, format!("`{closer}` was expected before this"));
        let misspelt = self.misspelt_between(opener.span.start, found.span.start);
        self.give_up(misspelt.unwrap_or(error));
    }

    /// A line in a range of the source that is only a misspelt keyword.
    fn misspelt_between(&self, start: u32, end: u32) -> Option<Diagnostic> {
        let alone = |at: &usize| {
            let (token, next) = (self.token(*at), self.token(at + 1));
            (start..=end).contains(&token.span.start)
                && (next.starts_line() || matches!(next.kind, Semicolon | Dot))
                && (token.starts_line() || matches!(self.token(at.saturating_sub(1)).kind, Then | Do | Else))
        };
        (0..self.tokens.len()).filter(alone).find_map(|at| self.nearly_keyword(at))
    }

    /// Reports a closer or a keyword that belongs to nothing.
    pub(super) fn stray(&mut self) {
        let found = self.peek().clone();
        if found.kind == Else {
            // That warning is this same mistake.
            self.diagnostics.pop_if(|last| last.code == "misleading-indentation");
        }
        let error = |code: &'static str, what: &str| {
            Diagnostic::error(code, found.span, format!("this {} {what}", found.quoted()))
        };
        let diagnostic = match found.kind {
            Else | Elif => error("stray-else", "belongs to no `if`")
                .hint("if several statements come between `then` and `else`, write them between `begin` and `end`"),
            End => {
                let pairs = self.body.closers.pairs.iter().map(|&(begin, end)| (self.token(begin), self.token(end)));
                let paired = pairs.filter(|(_, end)| end.span.start < found.span.start).rev().take(4);
                let start = self.body.closers.pairs.iter().map(|pair| self.token(pair.0).span.start).min().unwrap_or(0);
                let error = paired.fold(error("surplus-end", "has no `begin`"), |error, (begin, end)| {
                    error.related(end.span, format!("this closes the {} of line {}", begin.quoted(), begin.line + 1))
                });
                self.misspelt_between(start, found.span.start)
                    .unwrap_or(error.hint("remove it, or add the `begin` that it should close"))
            }
            Coend => self.misspelt_between(0, found.span.start).unwrap_or(error("syntax", "has no `cobegin`")),
            Until | Forever => error("syntax", "has no `repeat`"),
            Bars => error("syntax", "separates branches, but is not directly inside a `cobegin`"),
            Greater => error("syntax", "closes no `<`"),
            When => error("syntax", "is not inside a `select`"),
            kind if kind.is_named_closer() => error("syntax", "has no statement of its kind to close"),
            _ => error("syntax", "cannot start a statement or a declaration"),
        };
        self.give_up(diagnostic);
    }
}
