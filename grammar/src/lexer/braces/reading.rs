//! What a pair of braces is, by what it holds and where it stands.

use super::place::{Place, Sequel, sequel};
use super::prose::starts_as_prose;
use super::{Contents, Trial};
use crate::diagnostic::{Diagnostic, Span};
use crate::lexer::scanner::Scanner;
use crate::token::{Kind, Token};
use crate::vocabulary::Role;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Body,
    Values,
    Comment,
    /// These two draw a warning, since the other could be meant.
    ProbablyBody,
    ProbablyComment,
    /// Pascal's comment and C's block, which is an error.
    Either,
}

impl Scanner<'_, '_> {
    pub(super) fn decide(&self, trial: &Trial, in_body: bool) -> Reading {
        let is_code = matches!(trial.contents, Contents::Statements | Contents::Damaged);
        let is_sure_body = in_body && is_code;
        if trial.place == Place::Value {
            return if self.are_values(trial) { Reading::Values } else { Reading::Comment };
        }
        if trial.contents == Contents::Prose || trial.sequel == Sequel::Keyword && !is_sure_body {
            return Reading::Comment;
        }

        let (is_last, is_before_branch) = (trial.is_only_body(), trial.sequel == Sequel::Branch);
        let body_if = |is_body: bool| if is_body { Reading::Body } else { Reading::Comment };
        match trial.place {
            Place::Header => self.after_header(trial, in_body),
            _ if is_sure_body => Reading::Body,
            Place::Keyword | Place::Else => self.after_keyword(trial, in_body),
            Place::Routine => body_if(is_code && (is_last || trial.c_layout && !self.owns_block())),
            Place::Call => body_if(is_code && (trial.sequel != Sequel::Semicolon || trial.c_layout)),
            Place::Branch => self.as_branch(trial),
            Place::Value | Place::Elsewhere => {
                let looks_like_body = trial.c_layout || is_before_branch && self.braces.cobegins > 0;
                let is_doubtful = trial.contents == Contents::Statements && looks_like_body;
                if is_doubtful { Reading::ProbablyComment } else { Reading::Comment }
            }
        }
    }

    /// After a header with no `then` or `do`.
    fn after_header(&self, trial: &Trial, in_body: bool) -> Reading {
        if trial.sequel == Sequel::Block && !self.ends_as_code(trial) {
            return Reading::Comment;
        }
        match trial.contents {
            Contents::Nothing | Contents::Statements | Contents::Damaged => Reading::Body,
            Contents::Statement if trial.is_only_body() || in_body => Reading::Body,
            Contents::Statement if trial.is_one_statement() && trial.sequel != Sequel::Body => Reading::Body,
            Contents::Word if trial.is_only_body() && self.is_in_unit_header(trial) => Reading::Body,
            Contents::Word if trial.is_only_body() || in_body => Reading::ProbablyBody,
            Contents::Statement | Contents::Word if !self.is_in_unit_header(trial) => Reading::ProbablyComment,
            Contents::Statement if trial.is_one_statement() => Reading::ProbablyComment,
            Contents::Statement | Contents::Word | Contents::Prose => Reading::Comment,
        }
    }

    /// After `then`, `do`, or the `else` of Pascal.
    fn after_keyword(&self, trial: &Trial, in_body: bool) -> Reading {
        let has_own_block = trial.sequel == Sequel::Block;
        match trial.contents {
            Contents::Statement if in_body && trial.is_only_body() => Reading::Body,
            Contents::Statement if trial.is_only_body() => Reading::ProbablyComment,
            Contents::Statement if trial.is_one_statement() && !has_own_block => Reading::ProbablyComment,
            Contents::Statements if trial.place == Place::Else && trial.is_only_body() => Reading::ProbablyBody,
            Contents::Statements | Contents::Damaged if !has_own_block || self.ends_as_code(trial) => Reading::Either,
            Contents::Nothing if !has_own_block && trial.sequel != Sequel::Semicolon => Reading::Either,
            Contents::Nothing
            | Contents::Word
            | Contents::Statement
            | Contents::Statements
            | Contents::Damaged
            | Contents::Prose => Reading::Comment,
        }
    }

    fn as_branch(&self, trial: &Trial) -> Reading {
        let is_apart = matches!(trial.sequel, Sequel::Branch | Sequel::Semicolon);
        match trial.contents {
            Contents::Statements if is_apart => Reading::Body,
            Contents::Statements => Reading::ProbablyComment,
            Contents::Statement if is_apart && trial.is_one_statement() => Reading::Body,
            Contents::Statement | Contents::Word if is_apart && self.is_whole_branch(trial) => Reading::ProbablyBody,
            Contents::Nothing | Contents::Word | Contents::Statement | Contents::Damaged | Contents::Prose => {
                Reading::Comment
            }
        }
    }

    pub(super) fn doubt(&self, trial: &Trial, reading: Reading) -> Option<Diagnostic> {
        match reading {
            Reading::Body | Reading::Values | Reading::Comment => None,
            Reading::ProbablyBody => Some(taken_as_body(trial.span())),
            Reading::ProbablyComment => Some(taken_as_comment(trial.span())),
            Reading::Either => Some(two_readings(&self.out.tokens[trial.first - 1], trial.span(), self.inside(trial))),
        }
    }

    fn inside(&self, trial: &Trial) -> &str {
        self.code[trial.span().range()].trim_start_matches('{').trim_end_matches('}').trim()
    }

    fn ends_as_code(&self, trial: &Trial) -> bool {
        self.inside(trial).ends_with([';', '}']) || trial.c_layout
    }

    /// In `x := { why } 5` the braces are a comment, since a value follows them.
    fn are_values(&self, trial: &Trial) -> bool {
        let after = self.code[self.at.offset..].trim_start_matches([' ', '\t']);
        let value_follows = after.starts_with(|it: char| it.is_alphanumeric() || "('\"".contains(it));
        trial.close.is_some() && !value_follows && !starts_as_prose(&self.code[trial.open.span.end as usize..])
    }

    fn is_in_unit_header(&self, trial: &Trial) -> bool {
        let line = self.out.tokens[..trial.first].iter().rev().take_while(|token| token.line == trial.open.line);
        line.take_while(|token| !matches!(token.kind, Kind::Begin | Kind::End))
            .any(|token| token.entries.iter().any(|entry| entry.role == Role::Unit))
    }

    /// Whether a `begin` or a declaration comes next, and so the routine's own body is still to come.
    fn owns_block(&self) -> bool {
        sequel(&self.code[self.at.offset..], || 0) == Sequel::Block
    }

    /// Whether only separators stand on either side, and no other braces, which could be the branch of this comment.
    fn is_whole_branch(&self, trial: &Trial) -> bool {
        let follows_statement = self.out.tokens[trial.first - 1].kind == Kind::End;
        let precedes_braces = self.code[self.at.offset..].trim_start().starts_with('{');
        !follows_statement && !precedes_braces
    }
}

impl Trial<'_> {
    fn span(&self) -> Span {
        self.close.map_or(self.open.span, |close| self.open.span.to(close.span))
    }

    /// Whether nothing follows that could be the body instead.
    fn is_only_body(&self) -> bool {
        !matches!(self.sequel, Sequel::Keyword | Sequel::Block | Sequel::Body)
    }

    /// Whether they hold one statement, which is no formula.
    fn is_one_statement(&self) -> bool {
        self.contents == Contents::Statement && self.formula.is_none()
    }
}

fn taken_as_body(braces: Span) -> Diagnostic {
    Diagnostic::warning("braces-as-body", braces, "these braces are taken as a body, not as a comment")
        .hint("to say so, write `begin` and `end`; for a comment, write `(*` and `*)`")
}

fn taken_as_comment(braces: Span) -> Diagnostic {
    Diagnostic::warning("braces-as-comment", braces, "these braces are a comment, not a body")
        .hint("if they hold the body, write it between `begin` and `end`")
}

fn two_readings(keyword: &Token, braces: Span, inside: &str) -> Diagnostic {
    let message = format!("braces after `{}` could be a comment or the body", keyword.text);
    let error = Diagnostic::error("ambiguous-braces", braces, message)
        .label("in Pascal this is a comment, in C a block")
        .hint("to run these statements, write them between `begin` and `end`")
        .hint("to keep them as a comment, write them between `(*` and `*)`");
    if inside.contains('{') { error } else { error.fix(braces, format!("begin {inside} end")) }
}
