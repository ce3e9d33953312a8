//! The small edits that are worth a trial, and how each is shown.

use std::ops::Range;

use super::REPAIRED;
use crate::declared::Declared;
use crate::diagnostic::{Diagnostic, Span};
use crate::explain::{partner, unpaired_brackets};
use crate::layout::RepairedBlock;
use crate::token::Kind::{self, *};
use crate::token::{Token, after_variable};
use crate::vocabulary::{self, Role};

/// Positions are those of tokens.
#[derive(Clone, Copy)]
pub enum Edit<'a> {
    /// Before this position.
    Insert(usize, Kind, &'a str),
    Replace(usize, Kind, &'a str),
    Delete(usize),
}

/// The tokens of the clause in which the grammar stopped at `offset`.
pub fn clause(tokens: &[Token], offset: u32) -> Range<usize> {
    let found = tokens.partition_point(|token| token.span.start < offset).min(tokens.len() - 1);
    let is_written_there =
        tokens[found].span.start == offset && tokens[found].kind != Semicolon && tokens[found].kind != EndOfFile;
    let inside = if is_written_there { found } else { found.saturating_sub(1) };

    let ends_line =
        |at: usize| tokens[at].starts_line && tokens[at - 1].kind.ends_operand() && !tokens[at].kind.is_operator();
    let is_separator = |token: &Token| {
        token.kind == Semicolon || matches!(token.kind.role(), Role::Opener | Role::Joint | Role::Closer)
    };
    let follows_separator = |at: usize| {
        is_separator(&tokens[at - 1]) && (at < inside || tokens[at].starts_line || tokens[at - 1].kind == Semicolon)
    };
    let start = (1..=inside).rev().find(|&at| ends_line(at) || follows_separator(at)).unwrap_or(0);
    let end = (inside + 1..tokens.len())
        .find(|&at| ends_line(at) || is_separator(&tokens[at]) || tokens[at].kind == EndOfFile);
    start..end.unwrap_or(tokens.len())
}

pub fn in_clause<'a>(tokens: &[Token], offset: u32, declared: &Declared) -> Vec<Edit<'a>> {
    let clause = clause(tokens, offset);
    let mut edits = misspellings(tokens, clause.clone(), declared);
    if let [bracket] = unpaired_brackets(tokens[clause.clone()].iter())[..] {
        let at = clause.start + tokens[clause.clone()].iter().take_while(|token| token.span != bracket.span).count();
        let (kind, text) = partner(bracket.kind);
        let places = if bracket.kind.opens_bracket() { at + 1..clause.end + 1 } else { clause.start + 1..at };
        let fits = |&place: &usize| {
            if bracket.kind.opens_bracket() {
                tokens[place - 1].kind.ends_operand() || place == at + 1
            } else {
                // Right after an operand, a bracket before a sign would make a call of it.
                let is_binary = matches!(tokens[place].kind, Plus | Minus) && tokens[place - 1].kind.ends_operand();
                let is_unknown =
                    |token: &Token| token.kind == Word && !declared.is_anything(token) && !declared.is_procedure(token);
                let is_prose = is_unknown(&tokens[place - 1]) && is_unknown(&tokens[place]);
                tokens[place].kind.starts_operand() && !is_binary && !is_prose
            }
        };
        edits.extend(places.rev().filter(fits).map(|place| Edit::Insert(place, kind, text)));
        edits.insert(if bracket.kind.opens_bracket() { edits.len() } else { 0 }, Edit::Delete(at));
    }

    let Some(found) = clause.clone().find(|&at| tokens[at].span.start == offset && at > 0) else { return edits };
    let keyword = tokens[clause.start..found]
        .iter()
        .rev()
        .map(|token| token.kind)
        .find(|kind| kind.role() == Role::Header || *kind == Elif);
    let first = &tokens[clause.start];
    let follows_unknown_word = found == clause.start + 1 && first.kind == Word && !declared.is_procedure(first);
    match (tokens[found].kind, keyword) {
        (CommentCloser, _) if tokens[found].starts_line || tokens[found - 1].kind != Word => {
            edits.push(Edit::Delete(found))
        }
        _ if !starts_statement(tokens, found, keyword.is_some(), declared) => {}
        (_, Some(If | Elif)) => edits.push(Edit::Insert(found, Then, "then")),
        (_, Some(_)) => edits.push(Edit::Insert(found, Do, "do")),
        (_, None) if follows_unknown_word => {}
        (_, None) => edits.push(Edit::Insert(found, Semicolon, ";")),
    }
    edits
}

/// Whether no operator could be what is missing before a token.
fn starts_statement(tokens: &[Token], at: usize, after_header: bool, declared: &Declared) -> bool {
    let token = &tokens[at];
    let next = after_variable(tokens, at);
    let mut before = tokens[..at].iter().rev().take_while(|it| it.line == token.line && it.kind != Semicolon);
    let follows_call =
        tokens[at - 1].kind == RightParen && next == Some(LeftParen) && !before.any(|it| it.kind.may_assign());
    let is_activity = after_header && !declared.is_anything(token) && token.entries.is_empty();
    let is_method = tokens[at + 1].kind == Dot && !next.is_some_and(Kind::is_operator);
    let is_call = declared.is_procedure(token) || follows_call || is_activity || is_method;
    let is_keyword = token.kind.role() != Role::None || token.kind == TypeName;
    is_keyword || next.is_some_and(|sign| sign.may_assign() || sign == Colon || is_call)
}

/// The tokens from the start of the routine that holds `first` to the start of the one after `last`.
pub fn region(tokens: &[Token], first: Span, last: Span) -> Range<usize> {
    let is_unit = |token: &Token| token.kind.role() == Role::Unit;
    let position = |span: Span| tokens.partition_point(|token| token.span.start < span.start).min(tokens.len() - 1);
    let start = tokens[..position(first)].iter().rposition(is_unit).unwrap_or(0);
    let last = position(last).max(start + 1).min(tokens.len() - 1);
    start..tokens[last..].iter().position(is_unit).map_or(tokens.len() - 1, |length| last + length)
}

pub fn in_structure<'a>(
    tokens: &[Token],
    region: Range<usize>,
    missing: Option<Kind>,
    declared: &Declared,
) -> Vec<Edit<'a>> {
    let mut edits = misspellings(tokens, region.clone(), declared);
    let has_braces = tokens[region.clone()].iter().any(|token| token.text == "{" && token.kind == Begin);
    let is_boundary = |&at: &usize| {
        tokens[at].starts_line
            || tokens[at - 1].kind == Semicolon
            || matches!(tokens[at].kind.role(), Role::Closer | Role::Joint)
    };
    let boundaries = (region.start + 1..=region.end).rev().filter(is_boundary);
    if let Some(closer) = missing {
        let text = if has_braces && closer == End { "}" } else { closer.spelling() };
        edits.extend(boundaries.map(|at| Edit::Insert(at, closer, text)));
    }

    // A closer that seems to be missing may be one that a spare `end` has pushed out of its block.
    let ends = region.clone().rev().filter(|&at| tokens[at].kind == End);
    edits.extend(ends.map(Edit::Delete));
    let starts_body = |&at: &usize| {
        (tokens[at].starts_line || matches!(tokens[at - 1].kind, Then | Do | Else)) && tokens[at].kind != End
    };
    let bodies = (region.start + 1..region.end).filter(starts_body);
    edits.extend(
        bodies
            .filter(|_| missing != Some(Coend))
            .map(|at| Edit::Insert(at, Begin, if has_braces { "{" } else { "begin" })),
    );
    edits
}

fn misspellings<'a>(tokens: &[Token], range: Range<usize>, declared: &Declared) -> Vec<Edit<'a>> {
    let is_suspect = |&at: &usize| {
        tokens[at].kind == Word
            && tokens[at].entries.is_empty()
            && !tokens[at + 1].kind.surely_assigns()
            && !declared.is_anything(&tokens[at])
    };
    let nearly = |at: usize| {
        vocabulary::nearly_keywords(tokens[at].text).map(move |(kind, spelling)| Edit::Replace(at, kind, spelling))
    };
    range.filter(is_suspect).flat_map(nearly).collect()
}

impl<'a> Edit<'a> {
    pub fn applied(&self, tokens: &[Token<'a>]) -> Vec<Token<'a>> {
        let mut edited = tokens.to_vec();
        match *self {
            Edit::Insert(at, kind, text) => edited.insert(at, tokens[at - 1].implied_after(kind, text)),
            Edit::Replace(at, kind, text) => edited[at] = Token { kind, text, ..tokens[at] },
            Edit::Delete(at) => {
                edited[at + 1].starts_line |= tokens[at].starts_line;
                edited.remove(at);
            }
        }
        edited
    }

    pub fn removed<'t>(&self, tokens: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
        if let Edit::Delete(at) = *self { Some(&tokens[at]) } else { None }
    }

    /// The token that it changes, or that it comes right after.
    fn token<'t>(&self, tokens: &'t [Token<'a>]) -> &'t Token<'a> {
        match *self {
            Edit::Insert(at, ..) => &tokens[at - 1],
            Edit::Replace(at, ..) | Edit::Delete(at) => &tokens[at],
        }
    }

    pub fn is_on_line_of(&self, tokens: &[Token<'a>], offset: u32) -> bool {
        let at = tokens.partition_point(|token| token.span.start < offset).min(tokens.len() - 1);
        tokens[at.saturating_sub(1)].line == self.token(tokens).line
    }

    /// What it does to the source.
    fn replacement(&self, tokens: &[Token<'a>]) -> (Span, String) {
        let span = self.token(tokens).span;
        match *self {
            Edit::Insert(at, LeftParen | LeftBracket, text) => {
                (Span { end: tokens[at].span.start, ..tokens[at].span }, text.into())
            }
            Edit::Insert(_, kind, text) if kind.role() == Role::None => (span.after(), text.into()),
            Edit::Insert(_, _, text) => (span.after(), format!(" {text}")),
            Edit::Replace(_, _, text) => (span, text.into()),
            Edit::Delete(_) => (span, String::new()),
        }
    }

    /// Its line as it would then read.
    fn line(&self, tokens: &[Token<'a>], code: &str) -> String {
        const SHOWN_BYTES: usize = 60;
        let (span, text) = self.replacement(tokens);
        let (before, after) = (&code[..span.start as usize], &code[span.end as usize..]);
        let before = before[before.floor_char_boundary(before.len().saturating_sub(SHOWN_BYTES))..]
            .rsplit('\n')
            .next()
            .unwrap_or("");
        let after = after[..after.floor_char_boundary(SHOWN_BYTES)].split('\n').next().unwrap_or("");
        format!("{before}{text}{after}").trim().into()
    }

    /// One of two ways to mend a mistake.
    pub fn shown(&self, tokens: &[Token<'a>], code: &str) -> String {
        let (token, line) = (self.token(tokens), self.token(tokens).line + 1);
        match *self {
            Edit::Insert(at, End | Coend | Begin, text) if tokens[at].starts_line => {
                format!("add `{text}` after line {line}")
            }
            Edit::Delete(_) if token.kind == End => format!("remove the {} of line {line}", token.quoted()),
            Edit::Insert(..) | Edit::Replace(..) | Edit::Delete(_) => {
                format!("write line {line} as `{}`", self.line(tokens, code))
            }
        }
    }

    pub fn warning(&self, tokens: &[Token<'a>], code: &str, block: Option<RepairedBlock>) -> Diagnostic {
        let (token, (span, mut text)) = (self.token(tokens), self.replacement(tokens));
        let message = match *self {
            Edit::Insert(_, _, word) => format!("`{word}` is missing here"),
            Edit::Replace(..) => format!("{} is not a keyword", token.quoted()),
            Edit::Delete(_) if token.kind.opens_bracket() => format!("this {} is never closed", token.quoted()),
            Edit::Delete(_) => format!("this {} closes nothing", token.quoted()),
        };
        if let (Edit::Insert(at, End | Coend, word), Some(block)) = (*self, block)
            && tokens[at].starts_line
        {
            text = format!("\n{}{word}", " ".repeat(block.indent as usize));
        }
        let warning = Diagnostic::warning(REPAIRED, span, message).label("the program is read as if this were mended");
        warning.hint(self.shown(tokens, code)).fix(span, text)
    }
}
