//! Cuts code into tokens and comments, each with its line and column.

use std::collections::HashSet;

use logos::Logos;

use super::Lexed;
use super::braces::Braces;
use crate::columns::{Cursor, Margin};
use crate::declared::Declared;
use crate::diagnostic::{Diagnostic, Span};
use crate::names::key;
use crate::noise::Noise;
use crate::token::{Comment, Kind, Token};
use crate::{limits, strings, vocabulary};

pub struct Scanner<'a, 'm> {
    pub file: u32,
    pub code: &'a str,
    margins: &'m [Margin],
    pub at: Position,
    pub out: Lexed<'a>,
    pub braces: Braces,
    /// Every word so far, as written.
    pub words: HashSet<&'a str>,
    /// How many more bytes may be scanned, since what braces hold may be scanned again.
    fuel: usize,
}

/// All that the scanner needs to go on from a place.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub offset: usize,
    cursor: Cursor,
    /// The line on which the last token or comment ended, and the column in which that line's text starts.
    started: Option<(u32, u32)>,
    in_formula: bool,
}

pub fn scan<'a>(file: u32, code: &'a str, margins: &[Margin]) -> Lexed<'a> {
    let out = Lexed {
        tokens: Vec::new(),
        comments: Vec::new(),
        formulas: Vec::new(),
        declared: Declared::default(),
        dropped: Vec::new(),
        diagnostics: Vec::new(),
        complete: true,
    };
    let fuel = limits::BRACE_SCANS * (code.len() + 1000);
    let mut scanner = Scanner {
        file,
        code,
        margins,
        at: Position::default(),
        out,
        braces: Braces::default(),
        words: HashSet::new(),
        fuel,
    };
    while let Some(brace) = scanner.scan_to_brace(code.len()) {
        scanner.stray_brace(brace);
    }

    let end = end_of(file, &scanner.out.tokens);
    scanner.out.tokens.push(end);
    scanner.out
}

/// The token that ends a run of tokens.
pub fn end_of<'a>(file: u32, tokens: &[Token]) -> Token<'a> {
    let span = tokens.last().map_or(Span { file, start: 0, end: 0 }, |last| last.span.after());
    Token {
        kind: Kind::EndOfFile,
        text: "",
        entries: &[],
        span,
        line: u32::MAX,
        column: 0,
        indent: 0,
        starts_line: true,
    }
}

impl<'a> Scanner<'a, '_> {
    /// Scans up to the offset `limit`, or up to a `}` that closes nothing on the way, which it returns.
    pub fn scan_to_brace(&mut self, limit: usize) -> Option<Token<'a>> {
        while self.out.complete {
            let token = self.next_token(limit)?;
            let rest = &self.code[self.at.offset..limit];
            match token.kind {
                Kind::RightBrace => return Some(token),
                Kind::LeftBrace => self.open_brace(token, limit),
                Kind::LineComment => self.line_comment(token, limit),
                Kind::BlockComment => self.comment(token, if token.text == "(*" { "*)" } else { "*/" }, limit),
                Kind::Decrement => self.dashes(token, limit),
                Kind::Text => self.string(token, limit),
                Kind::Dollar if self.at.in_formula || first_line(rest).contains('$') => {
                    self.at.in_formula = !self.at.in_formula;
                    self.out.dropped.push((token.span, Noise::Punctuation));
                }
                Kind::Word if token.text.chars().any(|it| it != '\u{fffd}') => {
                    self.words.insert(token.text);
                    self.push(Token { entries: vocabulary::entries(&key(token.text)), ..token });
                }
                Kind::Word | Kind::Dollar | Kind::Broken => self.stray(token),
                _ => self.push(token),
            }
        }
        None
    }

    fn next_token(&mut self, limit: usize) -> Option<Token<'a>> {
        let mut lexer = Kind::lexer(self.code.get(self.at.offset..limit)?);
        let kind = lexer.next()?.unwrap_or(Kind::Broken);
        let (start, end) = (self.at.offset + lexer.span().start, self.at.offset + lexer.span().end);
        self.at.cursor.advance(self.code, self.margins, start);
        self.move_to(end);

        let Cursor { line, column, .. } = self.at.cursor;
        let indent = self.at.started.filter(|started| started.0 == line).map_or(column, |started| started.1);
        self.at.started = Some((line, indent));
        let starts_line = self.out.tokens.last().is_none_or(|last| last.line != line);
        let span = Span { file: self.file, start: start as u32, end: end as u32 };
        Some(Token { kind, text: lexer.slice(), entries: &[], span, line, column, indent, starts_line })
    }

    fn move_to(&mut self, offset: usize) {
        self.spend(offset - self.at.offset);
        self.at.offset = offset;
    }

    /// Accounts for looking at some bytes.
    pub fn spend(&mut self, bytes: usize) {
        self.fuel = self.fuel.saturating_sub(bytes);
        if self.fuel == 0 && self.out.complete {
            let here = Span { file: self.file, start: self.at.offset as u32, end: self.at.offset as u32 };
            let error = Diagnostic::error("limit", here, "these braces are too tangled to tell comments from bodies");
            self.give_up(error.hint("a `}` is probably missing above"));
        }
    }

    pub fn push(&mut self, token: Token<'a>) {
        self.out.tokens.push(token);
        self.braces.follow(&self.out.tokens);
    }

    pub fn give_up(&mut self, error: Diagnostic) {
        self.out.diagnostics.push(error);
        self.out.complete = false;
    }

    pub fn report(&mut self, error: Diagnostic) {
        let is_flood = self.out.diagnostics.len() >= limits::DIAGNOSTICS && !self.braces.is_on_trial();
        if is_flood { self.give_up(error) } else { self.out.diagnostics.push(error) }
    }

    pub fn line_comment(&mut self, opener: Token, limit: usize) {
        self.end_comment(opener, self.at.offset + first_line(&self.code[self.at.offset..limit]).len());
    }

    pub fn comment(&mut self, opener: Token<'a>, closer: &str, limit: usize) {
        match self.code[self.at.offset..limit].find(closer) {
            Some(length) => self.end_comment(opener, self.at.offset + length + closer.len()),
            // Braces on trial may hold half a comment, and then they are no code.
            None if self.braces.is_on_trial() => {
                self.spend(limit - self.at.offset);
                self.stray(opener);
            }
            None => {
                let error = Diagnostic::error("unclosed-comment", opener.span, "this comment is never closed");
                self.give_up(error.label("it swallows the rest of the file").hint(format!("end it with `{closer}`")));
            }
        }
    }

    fn end_comment(&mut self, opener: Token, end: usize) {
        let span = Span { end: end as u32, ..opener.span };
        let section = vocabulary::section_named(&self.code[span.range()]);
        let text = self.code[span.range()].trim_end();
        let is_rule = (3..=20).contains(&text.len()) && text.bytes().all(|byte| byte == b'-');
        self.out.comments.push(Comment { span, line: opener.line, column: opener.column, section, is_rule });
        self.move_to(end);
    }

    fn string(&mut self, quote: Token<'a>, limit: usize) {
        let rest = &self.code[quote.span.start as usize..limit];
        let (kind, length) = match strings::scan(rest) {
            Some((_, length)) => (Kind::Text, length),
            None => {
                let error = Diagnostic::error("unclosed-string", quote.span, "this string is never closed");
                self.report(error.hint("a string ends on its own line, with the quote that began it"));
                (Kind::Broken, first_line(rest).len())
            }
        };
        let span = Span { end: quote.span.start + length as u32, ..quote.span };
        self.move_to(span.end as usize);
        self.push(Token { kind, text: &rest[..length], span, ..quote });
    }

    fn stray(&mut self, token: Token<'a>) {
        if token.starts_line || self.out.tokens.last().is_none_or(|last| last.kind != Kind::Broken) {
            let message = format!("`{}` has no meaning in a program", token.text.escape_debug());
            let error = Diagnostic::error("stray-character", token.span, message);
            self.report(match token.text {
                "#" => error.hint("a comment starts with `//`, or stands between `{` and `}`"),
                "^" => error.hint("there are no powers or pointers; for a square, write `sqr(x)`"),
                _ => error,
            });
        }
        self.push(token.with(Kind::Broken));
    }
}

pub fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or("")
}
