//! Braces by trial. What they hold is scanned and parsed as code, and that and their place decide what they are:
//! a body, a list of values, or a comment, which may hold a formula.

use super::scanner::{Position, Scanner, end_of, first_line};
use super::words;
use crate::ast::Expr;
use crate::diagnostic::{Diagnostic, Span};
use crate::token::{Kind, Token};
use crate::vocabulary::Role;
use crate::{limits, parser};

#[derive(Clone, Copy, Default)]
pub struct Braces {
    /// How many are open, and on trial.
    depth: usize,
    /// Whether those that are open are sure to be C's.
    in_body: bool,
    in_values: bool,
    /// The header that is being read, if it has had no `then`, `do` or `;`.
    header: Option<Role>,
    brackets: u32,
    /// Whether the last token is the `;` that ends the header of a routine.
    after_unit: bool,
    /// Whether the latest `if` had a `then`.
    pascal_if: bool,
    /// Whether the statement that is being read assigns.
    assigns: bool,
    cobegins: u32,
    has_bodies: bool,
    /// The latest comment that held a `{`, whose author may expect comments to nest.
    nested: Option<Span>,
}

/// What stands before a `{`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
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

/// What stands after a `}`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequel {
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

impl Braces {
    pub fn is_on_trial(&self) -> bool {
        self.depth > 0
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
        } else if has_role(Role::Header)
            || [Kind::Elif, Kind::Do, Kind::Repeat, Kind::Forever].into_iter().any(|kind| word.spells(kind))
        {
            self.pascal_if &= !word.spells(Kind::If);
            self.header = Some(Role::Header);
        }
        self.cobegins =
            (self.cobegins + u32::from(word.spells(Kind::Cobegin))).saturating_sub(word.spells(Kind::Coend).into());
    }

    fn place(&self, before: Option<&Token>, open: &Token, c_layout: bool) -> Place {
        let Some(before) = before else { return Place::Elsewhere };
        let is_near = before.line + 1 >= open.line || c_layout;
        let is_branch = before.spells(Kind::Cobegin) || matches!(before.kind, Kind::Bars | Kind::End);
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
        self.braces = Braces { has_bodies: self.braces.has_bodies, ..checkpoint.braces };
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
        let in_body = self.braces.in_body || place == Place::Header;
        self.braces = Braces {
            depth: self.braces.depth + 1,
            in_body,
            in_values: place == Place::Value,
            has_bodies: self.braces.has_bodies,
            ..Braces::default()
        };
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

/// Whether a text starts like a sentence: with two words in a row, which no statement does unless by a keyword.
fn starts_as_prose(text: &str) -> bool {
    let text = text.trim_start();
    let mut words = first_line(&text[..text.floor_char_boundary(200)])
        .split([';', '{', '}'])
        .next()
        .unwrap_or("")
        .split_whitespace();
    let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };
    let entries = |word: &str| crate::vocabulary::entries(&crate::names::key(word));
    let may_precede_name = entries(first).iter().any(|it| {
        it.role != Role::None && it.language == crate::vocabulary::Language::English
            || it.is_reserved()
            || it.meaning.as_type().is_some()
    });
    let is_operator = entries(second).iter().any(|entry| entry.is_reserved() && entry.role == Role::None);
    let is_declaration = words.next().is_some_and(|third| ["=", ":=", "<-"].contains(&third))
        && text[..text.floor_char_boundary(200)].contains(';');
    first.trim_end_matches([',', ':']).chars().all(char::is_alphabetic)
        && second.starts_with(char::is_alphabetic)
        && !(first.ends_with(',')
            && second.trim_end_matches(',').chars().all(char::is_alphanumeric)
            && (second.ends_with(',') || text.split('}').next().is_some_and(|it| it.split_whitespace().count() == 2)))
        && !may_precede_name
        && !is_operator
        && !is_declaration
        && crate::vocabulary::section_named(&format!("{first} {second}")).is_none()
}

/// `indent` is that of the line that the braces follow.
fn sequel(rest: &str, indent: u32) -> Sequel {
    let next = rest.trim_start();
    let gap = &rest[..rest.len() - next.len()];
    let word = &next[..next.find(|it: char| !it.is_alphabetic()).unwrap_or(next.len())];
    let word = Token { entries: crate::vocabulary::entries(&crate::names::key(word)), ..end_of(0, &[]) };
    let has_role = |role: Role| word.entries.iter().any(|entry| entry.role == role && entry.is_reserved());
    let is_deeper =
        gap.rsplit_once('\n').is_none_or(|(_, margin)| margin.chars().fold(0, crate::columns::column_after) > indent);
    match next.as_bytes() {
        _ if word.spells(Kind::Then) || word.spells(Kind::Do) => Sequel::Keyword,
        _ if word.spells(Kind::Begin) || has_role(Role::Declaration) => Sequel::Block,
        _ if word.spells(Kind::Coend) || next.starts_with(['|', '‖', '∥', '{']) => Sequel::Branch,
        [b';', ..] => Sequel::Semicolon,
        [] | [b'}' | b'>', ..] | [b'/', b'/' | b'*', ..] => Sequel::Other,
        _ if has_role(Role::Closer)
            || has_role(Role::Joint)
            || word.entries.iter().any(|entry| entry.role == Role::Unit) =>
        {
            Sequel::Other
        }
        _ if word.spells(Kind::While) && !gap.contains('\n') => Sequel::Other,
        _ if is_deeper => Sequel::Body,
        _ => Sequel::Other,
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
