//! Braces by trial. What they hold is scanned and parsed as code, and that and their place decide what they are:
//! a body, a list of values, or a comment, which may hold a formula.

mod place;
mod prose;

use super::scanner::{Position, Scanner, end_of};
use super::words;
use crate::ast::Expr;
use crate::diagnostic::{Diagnostic, Span};
use crate::token::{Kind, Token};
use crate::vocabulary::Role;
use crate::{limits, parser};
pub use place::Braces;
use place::{Place, Sequel, sequel};
use prose::starts_as_prose;

/// What braces hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Nothing,
    /// One word, which is a call as much as it is prose.
    Word,
    /// One statement on one line, with no `;`.
    Statement,
    /// Statements with a `;`, or on several lines.
    Statements,
    /// It does not parse, but has the marks of code.
    Damaged,
    Prose,
}

struct Trial<'a> {
    open: Token<'a>,
    close: Option<Token<'a>>,
    /// The position of the `{` among the tokens.
    first: usize,
    place: Place,
    contents: Contents,
    formula: Option<Expr>,
    sequel: Sequel,
    /// Whether the `{` ends its line and the `}` starts one, as no comment's do but by chance.
    c_layout: bool,
}

/// What to go back to if the braces turn out to be a comment.
struct Checkpoint {
    position: Position,
    braces: Braces,
    comments: usize,
    formulas: usize,
    dropped: usize,
    diagnostics: usize,
}

impl<'a> Scanner<'a, '_> {
    pub fn open_brace(&mut self, open: Token<'a>, limit: usize) {
        if self.braces.depth >= limits::NESTING {
            let message = format!("braces are nested more than {} deep", limits::NESTING);
            return self.give_up(Diagnostic::error("limit", open.span, message));
        }
        self.update_declared();
        let checkpoint = Checkpoint {
            position: self.at,
            braces: self.braces,
            comments: self.out.comments.len(),
            formulas: self.out.formulas.len(),
            dropped: self.out.dropped.len(),
            diagnostics: self.out.diagnostics.len(),
        };

        let trial = self.try_braces(open, limit);
        if !self.out.complete {
            return;
        }
        let (reading, doubt) = self.decide(&trial, checkpoint.braces.in_body);
        let has_bodies = self.braces.has_bodies;
        self.braces = checkpoint.braces;
        self.braces.has_bodies = has_bodies;
        match reading {
            Some((opener, closer)) => {
                self.out.tokens[trial.first].kind = opener;
                self.braces.has_bodies |= opener == Kind::Begin;
                trial.close.into_iter().for_each(|close| self.push(close.with(closer)));
            }
            None => self.take_as_comment(trial, checkpoint, limit),
        }
        self.out.diagnostics.extend(doubt);
    }

    /// What braces on trial declare may yet turn out to be a comment.
    pub fn update_declared(&mut self) {
        if !self.braces.is_on_trial() {
            self.out.declared.catch_up(&self.out.tokens);
        }
    }

    /// Scans what the braces hold as code.
    fn try_braces(&mut self, open: Token<'a>, limit: usize) -> Trial<'a> {
        let rest = &self.code[self.at.offset..limit];
        let opens_line =
            matches!(rest.trim_start_matches([' ', '\t']).as_bytes(), [b'\n', ..] | [b'/', b'/' | b'*', ..]);
        let place = self.braces.place(self.out.tokens.last(), &open, opens_line);
        let (first, errors) = (self.out.tokens.len(), self.out.diagnostics.len());

        // A comment ends at its first `}`, so only what may be more than that is followed further.
        let may_be_code = !matches!(place, Place::Elsewhere) && !starts_as_prose(rest)
            || opens_line && (place == Place::Header || self.braces.in_body);
        let reach = if may_be_code { limit } else { rest.find('}').map_or(limit, |at| self.at.offset + at + 1) };
        self.braces = self.braces.inside(place);
        self.push(open.with(if place == Place::Value { Kind::LeftBrace } else { Kind::Begin }));
        let close = self.scan_to_brace(reach);

        let c_layout = opens_line && close.is_none_or(|close| close.starts_line);
        let has_errors = self.out.diagnostics[errors..].iter().any(Diagnostic::is_error);
        let (contents, formula) = self.contents(first, close.filter(|_| !has_errors), c_layout);
        let header_indent = first.checked_sub(1).map_or(0, |before| self.out.tokens[before].indent);
        let sequel = sequel(&self.code[self.at.offset..], header_indent + self.margin_width(open));
        Trial { open, close, first, place, contents, formula, sequel, c_layout }
    }

    /// How far the text of a token's line is from where its columns count.
    fn margin_width(&self, token: Token) -> u32 {
        let before = &self.code[..token.span.start as usize];
        let start = before.floor_char_boundary(before.len().saturating_sub(token.column as usize + 64));
        let line = before[start..].rsplit('\n').next().unwrap_or("");
        line.chars().fold(0, crate::columns::column_after).saturating_sub(token.column)
    }

    fn contents(&self, first: usize, close: Option<Token<'a>>, c_layout: bool) -> (Contents, Option<Expr>) {
        let (open, inside) = (self.out.tokens[first], &self.out.tokens[first + 1..]);
        let has = |test: fn(&Token) -> bool| inside.iter().any(test);
        let is_prose = starts_as_prose(&self.code[open.span.end as usize..]);
        let damaged = || {
            let has_marks = has(|it| matches!(it.kind, Kind::Semicolon | Kind::End))
                || c_layout && has(|it| it.kind.may_assign() || it.kind == Kind::LeftParen);
            if has_marks && (c_layout || !is_prose) { Contents::Damaged } else { Contents::Prose }
        };
        let Some(close) = close else { return (damaged(), None) };
        if inside.is_empty() {
            return (Contents::Nothing, None);
        }
        // The body inside has had its own trial, and another would make the time quadratic.
        if has(|token| token.kind == Kind::End) {
            return (if is_prose && !c_layout { Contents::Prose } else { Contents::Statements }, None);
        }

        let block = [&[open.with(Kind::Begin)], inside, &[close.with(Kind::End), end_of(self.file, inside)]].concat();
        let block = words::classify(&block, self.code, &self.out.declared, &mut Vec::new());
        let formula = parser::formula(&block[1..block.len() - 2]);
        let contents = match inside {
            _ if !parser::is_code(&block, &self.out.declared) => damaged(),
            _ if has(|token| token.kind == Kind::Semicolon) || c_layout => Contents::Statements,
            _ if block.len() == 4 && matches!(block[1].kind, Kind::Word | Kind::Dots | Kind::Null) => Contents::Word,
            _ if is_prose => Contents::Prose,
            _ if inside[1..].iter().any(|token| token.starts_line) => Contents::Statements,
            _ => Contents::Statement,
        };
        (contents, formula)
    }

    /// The kinds of the two braces, unless they are a comment, and what to say if they could be either.
    fn decide(&self, trial: &Trial, in_body: bool) -> (Option<(Kind, Kind)>, Option<Diagnostic>) {
        use Contents::{Damaged, Nothing, Prose, Statement, Statements, Word};
        let Trial { place, contents, sequel, .. } = *trial;
        let (body, comment) = (Some((Kind::Begin, Kind::End)), None);
        let whole = trial.close.map_or(trial.open.span, |close| trial.open.span.to(close.span));
        let inside = self.code[whole.range()].trim_start_matches('{').trim_end_matches('}').trim();
        let is_code = matches!(contents, Statements | Damaged);
        let ends_as_code = inside.ends_with([';', '}']) || trial.c_layout;
        let is_only_body = !matches!(sequel, Sequel::Keyword | Sequel::Block | Sequel::Body);
        let is_statement = contents == Statement && trial.formula.is_none();

        match (place, contents) {
            (Place::Value, _) if self.are_values(trial) => (Some((Kind::LeftBrace, Kind::RightBrace)), None),
            (Place::Value, _) | (_, Prose) => (comment, None),
            _ if sequel == Sequel::Keyword && !(in_body && is_code) => (comment, None),
            (Place::Header, _) if sequel == Sequel::Block && !ends_as_code => (comment, None),
            (Place::Header, Nothing | Statements | Damaged) => (body, None),
            (Place::Header, Statement) if is_only_body || is_statement && sequel != Sequel::Body => (body, None),
            (Place::Header, Word) if is_only_body && self.is_in_unit_header(trial) => (body, None),
            (Place::Header, Word) if is_only_body => (body, Some(taken_as_body(whole))),
            _ if in_body && is_code => (body, None),
            (Place::Keyword | Place::Else, Statement) if in_body && is_only_body => (body, None),
            (Place::Else, Statements) if is_only_body => (body, Some(taken_as_body(whole))),
            (Place::Keyword | Place::Else, Statements | Damaged) if sequel != Sequel::Block || ends_as_code => {
                (body, Some(two_readings(&self.out.tokens[trial.first - 1], whole, inside)))
            }
            (Place::Keyword | Place::Else, Nothing) if !matches!(sequel, Sequel::Semicolon | Sequel::Block) => {
                (body, Some(two_readings(&self.out.tokens[trial.first - 1], whole, inside)))
            }
            (Place::Routine, Statements | Damaged) if is_only_body || trial.c_layout && !self.owns_block() => {
                (body, None)
            }
            (Place::Call, Statements | Damaged) if sequel != Sequel::Semicolon || trial.c_layout => (body, None),
            (Place::Branch, Statements) if sequel == Sequel::Branch => (body, None),
            (Place::Branch, Statement | Word) if sequel == Sequel::Branch && self.is_whole_branch(trial) => {
                (body, (!is_statement).then(|| taken_as_body(whole)))
            }
            (Place::Header | Place::Keyword | Place::Else, Statement) if is_statement && sequel != Sequel::Block => {
                (comment, Some(taken_as_comment(whole)))
            }
            (Place::Keyword | Place::Else, Statement) if is_only_body => (comment, Some(taken_as_comment(whole))),
            (Place::Branch, Statements) => (comment, Some(taken_as_comment(whole))),
            (Place::Elsewhere, Statements)
                if trial.c_layout || sequel == Sequel::Branch && self.braces.cobegins > 0 =>
            {
                (comment, Some(taken_as_comment(whole)))
            }
            _ => (comment, None),
        }
    }

    /// In `x := { why } 5` the braces are a comment, since a value follows them.
    fn are_values(&self, trial: &Trial) -> bool {
        let after = self.code[self.at.offset..].trim_start_matches([' ', '\t']);
        let value_follows = after.starts_with(|it: char| it.is_alphanumeric() || "('\"".contains(it));
        trial.close.is_some() && !value_follows && !starts_as_prose(&self.code[trial.open.span.end as usize..])
    }

    fn is_in_unit_header(&self, trial: &Trial) -> bool {
        let line = self.out.tokens[..trial.first].iter().rev().take_while(|token| token.line == trial.open.line);
        line.take_while(|token| token.kind != Kind::End)
            .any(|token| token.entries.iter().any(|entry| entry.role == Role::Unit))
    }

    /// Whether a `begin` or a declaration comes next, and so the routine's own body is still to come.
    fn owns_block(&self) -> bool {
        sequel(&self.code[self.at.offset..], 0) == Sequel::Block
    }

    /// Whether only separators stand on either side, and no other braces, which could be the branch of this comment.
    fn is_whole_branch(&self, trial: &Trial) -> bool {
        let follows_statement = self.out.tokens[trial.first - 1].kind == Kind::End;
        let precedes_braces = self.code[self.at.offset..].trim_start().starts_with('{');
        trial.formula.is_none() && trial.contents == Contents::Statement || !follows_statement && !precedes_braces
    }

    fn take_as_comment(&mut self, trial: Trial<'a>, checkpoint: Checkpoint, limit: usize) {
        self.out.tokens.truncate(trial.first);
        self.out.comments.truncate(checkpoint.comments);
        self.out.formulas.truncate(checkpoint.formulas);
        self.out.dropped.truncate(checkpoint.dropped);
        self.out.diagnostics.truncate(checkpoint.diagnostics);
        (self.at, self.braces) = (checkpoint.position, checkpoint.braces);

        self.comment(trial.open, "}", limit);
        let span = Span { end: self.at.offset as u32, ..trial.open.span };
        let is_all = trial.close.is_some_and(|close| close.span.end == span.end);
        self.out.formulas.extend(trial.formula.filter(|_| is_all).map(|formula| (span, formula)));

        let inside = &self.code[trial.open.span.end as usize..self.at.offset];
        if let Some(inner) = inside.find('{') {
            self.out.diagnostics.push(nested_comment(trial.open.span, inside, inner));
            self.braces.nested = Some(trial.open.span);
        }
    }

    /// A `}` that closes nothing is left for a repair, unless it shows that comments were thought to nest.
    pub fn stray_brace(&mut self, brace: Token<'a>) {
        let Some(comment) = self.braces.nested.take() else {
            return self.push(brace.with(if self.braces.has_bodies { Kind::End } else { Kind::CommentCloser }));
        };
        let is_its_warning = |it: &Diagnostic| it.code == "nested-comment" && it.related[0].0 == comment;
        self.out.diagnostics.retain(|diagnostic| !is_its_warning(diagnostic));
        let error = Diagnostic::error("stray-brace", brace.span, "this `}` closes nothing");
        self.report(
            error.related(comment, "this comment ended at its first `}`").hint("comments in braces do not nest"),
        );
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

fn nested_comment(outer: Span, inside: &str, inner: usize) -> Diagnostic {
    let start = outer.end + inner as u32;
    let swallows = inside[..inner].contains(";\n") || inside[..inner].contains(":=");
    let message =
        if swallows { "statements are swallowed by a comment that is still open" } else { "a `{` inside a comment" };
    Diagnostic::warning("nested-comment", Span { start, end: start + 1, ..outer }, message)
        .related(outer, "the comment starts here")
        .hint("if the first comment should have ended, close it with `}`")
}
