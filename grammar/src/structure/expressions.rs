//! Finds where an expression ends, and copies it with its ambiguous symbols settled.

use super::Pass;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::token::Kind::{self, *};
use crate::token::Token;

/// Where an expression stands, which decides what `||`, `=` and `, ...,` are in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    Condition,
    /// A variable or a call, which ends at any operator.
    Target,
    /// A type or a list of `case` labels, which may hold `..`.
    Range,
}

impl Pass<'_> {
    pub(super) fn expression(&mut self, role: Role) {
        let mut open: Vec<Token> = Vec::new();
        let (mut after_operand, mut colons, mut operators) = (false, 0, 0);
        loop {
            let (token, before) = (self.peek().clone(), self.previous().kind);
            let in_index = open.last().map_or(role == Role::Range, |it| it.kind == LeftBracket);
            if after_operand && in_index && self.skip_range_dots() {
                self.emit_spelled(DotDot, "..");
                after_operand = false;
                continue;
            }
            if open.is_empty() && !self.continues(role, after_operand, colons) {
                return;
            }
            operators += usize::from(after_operand && token.kind != Comma && !token.kind.ends_operand());
            operators += usize::from(matches!(token.kind, Not | Minus | Plus) && !after_operand && before != Comma);
            if operators > limits::OPERATORS || open.len() > limits::NESTING {
                let (most, deep) = (limits::OPERATORS, limits::NESTING);
                let message =
                    format!("this expression has more than {most} operators, or brackets more than {deep} deep");
                return self.give_up(Diagnostic::error("limit", token.span, message));
            }
            let closer = |open: &Token| match open.kind {
                LeftParen => (RightParen, ")"),
                LeftBracket => (RightBracket, "]"),
                _ => (RightBrace, "}"),
            };
            if let Some(innermost) =
                open.last().filter(|it| token.kind != closer(it).0 && self.ends_brackets(after_operand))
            {
                let (message, text) = (format!("this `{}` is never closed", innermost.text), closer(innermost).1);
                let missing = self.previous().span.after();
                let error = Diagnostic::error("unclosed-bracket", innermost.span, message)
                    .related(missing, format!("`{text}` was expected here"));
                if before != Broken {
                    self.report(error.fix(missing, text));
                }
                self.skip_all(&[RightParen, RightBracket]);
                return self.emit(Broken);
            }
            after_operand = token.kind.ends_operand() || token.kind == Prose;
            match token.kind {
                LeftParen | LeftBracket | LeftBrace => open.push(token.clone()),
                RightParen | RightBracket | RightBrace => drop(open.pop()),
                Forall | Exists if open.is_empty() => colons += 1,
                Colon if open.is_empty() => colons -= 1,
                _ => {}
            }
            self.copy_symbol(&token, before);
        }
    }

    fn copy_symbol(&mut self, token: &Token, before: Kind) {
        match token.kind {
            LeftBrace => self.copy_as(LeftParen),
            RightBrace => self.copy_as(RightParen),
            Bars => self.copy_as(Or),
            LessMinus => {
                self.copy_as(Less);
                self.out.push(token.with(Minus));
            }
            Ampersand if matches!(before, LeftParen | Comma) => drop(self.take()),
            Word if self.ahead(1) == Word
                && self.token(self.at + 1).line == token.line
                && token.is_word(&["empty"]) =>
            {
                self.copy();
                self.emit(LeftParen);
                self.nested(|pass| pass.expression(Role::Target));
                self.emit(RightParen);
            }
            _ => self.copy(),
        }
    }

    /// Drops the middle of `1,...,n` or `0....n`.
    fn skip_range_dots(&mut self) -> bool {
        let length = match (self.kind(), self.ahead(1), self.ahead(2)) {
            (Comma, Dots | DotDot, Comma) => 3,
            (Dots, next, _) if next.starts_operand() && !self.peek().starts_line() => 1,
            _ => 0,
        };
        self.at += length;
        length > 0
    }

    /// Whether the next token, outside all brackets, is still part of the expression.
    fn continues(&self, role: Role, after_operand: bool, colons: u32) -> bool {
        let token = self.peek();
        if !after_operand {
            let is_statement = role != Role::Target
                && token.starts_line()
                && self.previous().kind != Dot
                && self.assigns_at(self.at, false);
            return (token.kind.starts_operand()
                || token.kind.is_operator() && !token.starts_line() && token.kind != Bars)
                && !(token.kind == Greater && self.body.atomic > 0)
                && !is_statement;
        }
        match token.kind {
            LeftParen | LeftBracket | Broken => !token.starts_line(),
            Dot => self.ahead(1) == Word && !self.token(self.at + 1).starts_line(),
            _ if role == Role::Target => false,
            DotDot => role == Role::Range || colons > 0,
            In | Colon => colons > 0,
            kind if role == Role::Range => {
                matches!(kind, Plus | Minus | Star | Slash | Div | Mod) && !token.starts_line()
            }
            Less => !token.starts_line() && !self.assigns_at(self.at + 1, true) && self.ahead(1) != Await,
            Greater => self.body.atomic == 0 || !self.closes_atomic(),
            Bars => {
                !self.body.bars
                    || role == Role::Condition && !token.starts_line() && !self.assigns_at(self.at + 1, false)
            }
            Minus => {
                !(token.starts_line() && self.ahead(1) == Integer && matches!(self.ahead(2), Colon | Comma | DotDot))
            }
            Ampersand => true,
            kind => kind.is_operator(),
        }
    }

    /// Whether the next token shows that an open bracket will not be closed.
    fn ends_brackets(&self, after_operand: bool) -> bool {
        let kind = self.kind();
        let inside = matches!(
            kind,
            Comma | Colon | Dot | DotDot | In | LeftBracket | Ampersand | Assign | Increment | Decrement | Update
        );
        !(inside || kind.is_operator() || kind.starts_operand())
            || after_operand && self.peek().starts_line() && kind == Word
    }

    /// The end of the variable that starts at `at`.
    pub(super) fn designator_end(&self, mut at: usize) -> usize {
        let mut depth = 0;
        loop {
            at += 1;
            match self.token(at).kind {
                LeftBracket => depth += 1,
                RightBracket if depth > 0 => depth -= 1,
                Dot if depth == 0 && self.token(at + 1).kind == Word => at += 1,
                Semicolon | EndOfFile => return at,
                _ if depth == 0 || depth > limits::NESTING => return at,
                _ => {}
            }
        }
    }

    /// Whether an assignment starts at `at`. One written with `=` counts only if `loosely`.
    pub(super) fn assigns_at(&self, at: usize, loosely: bool) -> bool {
        let after = || self.token(self.designator_end(at)).kind;
        self.token(at).kind == Word
            && (matches!(after(), Assign | Update | Increment | Decrement)
                || loosely
                    && after() == Equal
                    && self.token(at - 1).kind == Less
                    && self.token(at - 2).kind == RightParen)
    }

    /// Whether the `>` that is next ends a `< >` instead of comparing.
    fn closes_atomic(&self) -> bool {
        let next = self.token(self.at + 1);
        if !next.kind.starts_operand() || next.starts_line() || self.assigns_at(self.at + 1, false) {
            return true;
        }
        if next.kind != Word {
            return false;
        }
        // A name follows on this line. It is an operand if some later `>` is left to close the brackets.
        let later = self.tokens[self.at + 1..].iter().take(2000);
        let mut previous = Word;
        let decisive = later.map(|it| (std::mem::replace(&mut previous, it.kind), it)).find(|(before, token)| {
            matches!(token.kind, Greater | Coend)
                || token.kind.starts_unit()
                || token.kind == Less && !before.ends_operand()
        });
        decisive.is_none_or(|(_, token)| token.kind != Greater)
    }
}
