//! What stands on either side of a pair of braces.

use crate::diagnostic::Span;
use crate::lexer::scanner::end_of;
use crate::token::{Kind, Token};
use crate::vocabulary::{self, Role};

#[derive(Clone, Copy, Default)]
pub struct Braces {
    /// How many are open, and on trial.
    pub(super) depth: usize,
    /// Whether those that are open are sure to be C's.
    pub(super) in_body: bool,
    pub(super) in_values: bool,
    /// The header that is being read, if it has had no `then`, `do` or `;`.
    header: Option<Role>,
    brackets: u32,
    /// Whether the last token is the `;` that ends the header of a routine.
    after_unit: bool,
    /// Whether the last token is a `;` after a body in braces.
    after_braces: bool,
    /// Whether the latest `if` had a `then`.
    pascal_if: bool,
    /// Whether the statement that is being read assigns.
    assigns: bool,
    pub(super) cobegins: u32,
    pub(super) has_bodies: bool,
    /// The latest comment that held a `{`, whose author may expect comments to nest.
    pub(super) nested: Option<Span>,
}

/// What stands before a `{`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// A header with no `then` or `do`, as in C.
    Header,
    /// `then` or `do`, after which Pascal has comments and C has nothing.
    Keyword,
    /// The `else` of an `if` that has a `then`.
    Else,
    /// A header of a routine that has its `;`.
    Routine,
    /// What looks like a call, but could be a header that this language does not have.
    Call,
    /// The start of a branch of a `cobegin`.
    Branch,
    Value,
    Elsewhere,
}

/// What stands after a `}`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    /// `then` or `do`.
    Keyword,
    /// `begin`, or a declaration.
    Block,
    /// A statement on the same line, or one that is indented as a body.
    Body,
    Semicolon,
    /// `||`, `coend` or a `{`.
    Branch,
    Other,
}

impl Braces {
    pub fn is_on_trial(&self) -> bool {
        self.depth > 0
    }

    /// The state just inside a `{`.
    pub(super) fn inside(&self, place: Place) -> Braces {
        Braces {
            depth: self.depth + 1,
            in_body: self.in_body || place == Place::Header,
            in_values: place == Place::Value,
            has_bodies: self.has_bodies,
            ..Braces::default()
        }
    }

    /// Follows the tokens as they come, to know the place of the next `{`.
    pub fn follow(&mut self, tokens: &[Token]) {
        let [.., token] = tokens else { return };
        let before = tokens.iter().rev().nth(1);
        let joins = |token: &Token| token.kind.is_operator() || token.spells(Kind::And) || token.spells(Kind::Or);
        if token.starts_line && self.brackets == 0 && !joins(token) && !before.is_some_and(joins) {
            (self.header, self.assigns) = (None, false);
        }

        self.after_unit = token.kind == Kind::Semicolon && self.header == Some(Role::Unit) && self.brackets == 0;
        self.after_braces = token.kind == Kind::Semicolon && before.is_some_and(|before| before.kind == Kind::End);
        self.assigns |= token.kind.may_assign() && self.brackets == 0;
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket => self.brackets += 1,
            Kind::RightParen | Kind::RightBracket => self.brackets = self.brackets.saturating_sub(1),
            Kind::Semicolon if self.brackets > 0 && self.header.is_some() => {}
            Kind::Semicolon | Kind::Begin | Kind::End => (self.header, self.brackets, self.assigns) = (None, 0, false),
            Kind::Word => self.follow_word(token, before),
            _ => {}
        }
    }

    fn follow_word(&mut self, word: &Token, before: Option<&Token>) {
        let starts_statement = word.starts_line
            || before.is_none_or(|it| {
                matches!(it.kind, Kind::Semicolon | Kind::Begin | Kind::End) || !it.is_name() && it.kind == Kind::Word
            });
        let has_role =
            |role: Role| word.entries.iter().any(|it| it.role == role && (it.is_reserved() || starts_statement));
        let heads_body = [Kind::Elif, Kind::Do, Kind::Repeat, Kind::Forever].into_iter().any(|kind| word.spells(kind));

        if word.spells(Kind::Then) || word.spells(Kind::Do) && self.header.is_some() {
            self.pascal_if |= word.spells(Kind::Then);
            (self.header, self.brackets) = (None, 0);
        } else if word.spells(Kind::Else) {
            let follows_body = before.is_some_and(|before| before.kind == Kind::End);
            self.header = (!self.pascal_if || follows_body).then_some(Role::Header);
        } else if word.spells(Kind::Begin) && !word.is_name() {
            (self.header, self.brackets) = (None, 0);
        } else if has_role(Role::Unit) {
            self.header = Some(Role::Unit);
        } else if has_role(Role::Header) || heads_body {
            self.pascal_if &= !word.spells(Kind::If);
            self.header = Some(Role::Header);
        }
        self.cobegins =
            (self.cobegins + u32::from(word.spells(Kind::Cobegin))).saturating_sub(word.spells(Kind::Coend).into());
    }

    pub(super) fn place(&self, before: Option<&Token>, open: &Token, c_layout: bool) -> Place {
        let Some(before) = before else { return Place::Elsewhere };
        let is_near = before.line + 1 >= open.line || c_layout;
        let is_branch =
            before.spells(Kind::Cobegin) || matches!(before.kind, Kind::Bars | Kind::End) || self.after_braces;
        let is_call = matches!(before.kind, Kind::RightParen | Kind::RightBracket) || before.is_name();
        match before.kind {
            Kind::LeftBrace | Kind::Comma if self.in_values => Place::Value,
            Kind::Assign | Kind::Equal | Kind::LessMinus => Place::Value,
            _ if self.brackets > 0 => Place::Elsewhere,
            _ if self.header.is_some() && is_near => Place::Header,
            _ if before.spells(Kind::Else) => Place::Else,
            _ if before.spells(Kind::Then) || before.spells(Kind::Do) => Place::Keyword,
            _ if self.after_unit => Place::Routine,
            _ if self.cobegins > 0 && is_branch => Place::Branch,
            _ if is_call && !self.assigns && (c_layout || !open.starts_line) => Place::Call,
            _ => Place::Elsewhere,
        }
    }
}

/// `indent` is that of the line that the braces follow.
pub fn sequel(rest: &str, indent: impl Fn() -> u32) -> Sequel {
    let next = rest.trim_start();
    let gap = &rest[..rest.len() - next.len()];
    let word = &next[..next.find(|it: char| !it.is_alphabetic()).unwrap_or(next.len())];
    let word = Token { entries: vocabulary::entries(&crate::names::key(word)), ..end_of(0, &[]) };
    let has_role = |role: Role| word.entries.iter().any(|entry| entry.role == role && entry.is_reserved());
    let is_deeper =
        gap.rsplit_once('\n').is_none_or(|(_, margin)| margin.chars().fold(0, crate::columns::column_after) > indent());
    let ends_body =
        has_role(Role::Closer) || has_role(Role::Joint) || word.entries.iter().any(|entry| entry.role == Role::Unit);
    match next.as_bytes() {
        _ if word.spells(Kind::Then) || word.spells(Kind::Do) => Sequel::Keyword,
        _ if word.spells(Kind::Begin) || has_role(Role::Declaration) => Sequel::Block,
        _ if word.spells(Kind::Coend) || next.starts_with(['|', '‖', '∥', '{']) => Sequel::Branch,
        [b';', ..] => Sequel::Semicolon,
        [] | [b'}' | b'>', ..] | [b'/', b'/' | b'*', ..] => Sequel::Other,
        _ if ends_body => Sequel::Other,
        _ if word.spells(Kind::While) && !gap.contains('\n') => Sequel::Other,
        _ if is_deeper => Sequel::Body,
        _ => Sequel::Other,
    }
}
