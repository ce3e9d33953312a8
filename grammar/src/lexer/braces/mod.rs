//! Braces by trial. What they hold is scanned and parsed as code, and that and their place decide what they are:
//! a body, a list of values, or a comment, which may hold a formula.

mod place;
mod prose;
mod reading;

use super::scanner::{Position, Scanner, end_of};
use super::words;
use crate::ast::Expr;
use crate::diagnostic::{Diagnostic, Span};
use crate::token::{Kind, Token};
use crate::{limits, parser};
pub use place::Braces;
use place::{Place, Sequel, sequel};
use prose::starts_as_prose;
use reading::Reading;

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
        let reading = self.decide(&trial, checkpoint.braces.in_body);
        let doubt = self.doubt(&trial, reading);
        let has_bodies = self.braces.has_bodies;
        self.braces = checkpoint.braces;
        self.braces.has_bodies = has_bodies;
        match reading {
            Reading::Body | Reading::ProbablyBody | Reading::Either => self.take_as(&trial, Kind::Begin, Kind::End),
            Reading::Values => self.take_as(&trial, Kind::LeftBrace, Kind::RightBrace),
            Reading::Comment | Reading::ProbablyComment => self.take_as_comment(trial, checkpoint, limit),
        }
        self.out.diagnostics.extend(doubt);
    }

    fn take_as(&mut self, trial: &Trial<'a>, opener: Kind, closer: Kind) {
        self.out.tokens[trial.first].kind = opener;
        self.braces.has_bodies |= opener == Kind::Begin;
        if let Some(close) = trial.close {
            self.push(close.with(closer));
        }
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
        let (contents, formula) = self.contents(first, close.filter(|_| !has_errors), c_layout, place);
        let header_indent = first.checked_sub(1).map_or(0, |before| self.out.tokens[before].indent);
        let sequel = sequel(&self.code[self.at.offset..], || header_indent + self.margin_width(open));
        Trial { open, close, first, place, contents, formula, sequel, c_layout }
    }

    /// How far the text of a token's line is from where its columns count.
    fn margin_width(&self, token: Token) -> u32 {
        let before = &self.code[..token.span.start as usize];
        let start = before.floor_char_boundary(before.len().saturating_sub(token.column as usize + 64));
        let line = before[start..].rsplit('\n').next().unwrap_or("");
        line.chars().fold(0, crate::columns::column_after).saturating_sub(token.column)
    }

    fn contents(
        &self,
        first: usize,
        close: Option<Token<'a>>,
        c_layout: bool,
        place: Place,
    ) -> (Contents, Option<Expr>) {
        let (open, inside) = (self.out.tokens[first], &self.out.tokens[first + 1..]);
        let has = |test: fn(&Token) -> bool| inside.iter().any(test);
        let is_prose = starts_as_prose(&self.code[open.span.end as usize..]);
        // Where only a body is expected, a statement outweighs a first line that reads like a sentence.
        let ends_as_code = inside.last().is_some_and(|last| last.kind == Kind::Semicolon)
            || has(|it| it.kind == Kind::Semicolon) && has(|it| it.kind.may_assign());
        let is_prose = is_prose && !(place == Place::Header && ends_as_code);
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

fn nested_comment(outer: Span, inside: &str, inner: usize) -> Diagnostic {
    let start = outer.end + inner as u32;
    let swallows = inside[..inner].contains(";\n") || inside[..inner].contains(":=");
    let message =
        if swallows { "statements are swallowed by a comment that is still open" } else { "a `{` inside a comment" };
    Diagnostic::warning("nested-comment", Span { start, end: start + 1, ..outer }, message)
        .related(outer, "the comment starts here")
        .hint("if the first comment should have ended, close it with `}`")
}
