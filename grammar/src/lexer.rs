//! Text to tokens with their lines and columns. Comments and strings are scanned here, around the logos automaton.

use logos::Logos;

use crate::braces::{Braces, Reading};
use crate::diagnostic::{Diagnostic, Span};
use crate::token::{Kind, Token};
use crate::{limits, names};

const TAB: u32 = 8;

pub struct Lexed {
    /// Ends in [`Kind::EndOfFile`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// False when the text could not be read to its end.
    pub complete: bool,
}

pub fn lex(file: u32, code: &str, diagnostics: &mut Vec<Diagnostic>) -> Lexed {
    let mut lexed = Lexed { tokens: Vec::new(), comments: Vec::new(), complete: true };
    let (mut lexer, mut braces, mut place) = (Kind::lexer(code), Braces::default(), Place::default());
    while let Some(kind) = lexer.next() {
        let (start, opener, rest) = (lexer.span().start, lexer.slice(), lexer.remainder());
        let span = |more: usize| Span { file, start: start as u32, end: (start + opener.len() + more) as u32 };
        let line_rest = || rest.split('\n').next().unwrap_or("");
        let mut text = None;
        place.advance(code, start);
        let scanned = match kind {
            Ok(Kind::LineComment) => Scanned::Comment(line_rest().len()),
            Ok(Kind::Decrement) if !is_decrement(&lexed.tokens, place.line, rest) => {
                diagnostics.extend(double_minus(&code[..start], rest, span(0)));
                Scanned::Comment(line_rest().len())
            }
            Ok(Kind::BlockComment) => comment(rest, if opener == "(*" { "*)" } else { "*/" }),
            Ok(Kind::LeftBrace) => match braces.open(&lexed.tokens, place.line, rest, span(0), diagnostics) {
                Reading::Block => Scanned::Token(Kind::Begin, 0),
                Reading::Values => Scanned::Token(Kind::LeftBrace, 0),
                Reading::Comment => comment(rest, "}"),
            },
            Ok(Kind::RightBrace) => {
                braces.close(span(0), diagnostics).map_or(Scanned::Nothing, |it| Scanned::Token(it, 0))
            }
            Ok(Kind::Quote) => match string(opener, rest) {
                Some((contents, length)) => {
                    text = Some(contents);
                    Scanned::Token(Kind::Text, length)
                }
                None => {
                    let error = Diagnostic::error("unclosed-string", span(0), "this string is never closed");
                    diagnostics.push(error.hint("a string ends on its own line, with the quote that began it"));
                    Scanned::Token(Kind::Broken, line_rest().len())
                }
            },
            Ok(Kind::Word) => {
                text = Some(names::normalise(opener));
                Scanned::Token(Kind::Word, 0)
            }
            Ok(kind) => Scanned::Token(kind, 0),
            Err(()) => {
                if lexed.tokens.last().is_none_or(|last| last.kind != Kind::Broken || last.line != place.line) {
                    diagnostics.push(stray(opener, span(0)));
                }
                Scanned::Token(Kind::Broken, 0)
            }
        };
        match scanned {
            Scanned::Token(kind, more) => {
                lexed.tokens.push(place.token(
                    kind,
                    text.as_deref().unwrap_or(opener),
                    span(more),
                    lexed.tokens.last(),
                ));
                braces.saw(&lexed.tokens);
                lexer.bump(more);
            }
            Scanned::Comment(more) => {
                lexed.comments.push(span(more));
                lexer.bump(more);
            }
            Scanned::Nothing => {}
            Scanned::Unclosed(closer) => {
                let error = Diagnostic::error("unclosed-comment", span(0), "this comment is never closed");
                diagnostics
                    .push(error.label("it swallows the rest of the file").hint(format!("end it with `{closer}`")));
                lexed.complete = false;
                break;
            }
        }
        if diagnostics.len() > limits::DIAGNOSTICS && diagnostics.last().is_some_and(Diagnostic::is_error) {
            lexed.complete = false;
            break;
        }
    }
    let end = lexed.tokens.last().map_or(Span { file, start: 0, end: 0 }, |last| last.span.after());
    lexed.tokens.push(Token {
        kind: Kind::EndOfFile,
        text: "".into(),
        span: end,
        line: u32::MAX,
        column: 0,
        indent: 0,
    });
    lexed
}

enum Scanned {
    /// With the bytes that it takes beyond what logos matched.
    Token(Kind, usize),
    Comment(usize),
    Unclosed(&'static str),
    Nothing,
}

fn comment(rest: &str, closer: &'static str) -> Scanned {
    rest.find(closer).map_or(Scanned::Unclosed(closer), |at| Scanned::Comment(at + closer.len()))
}

#[derive(Default)]
struct Place {
    offset: usize,
    /// Counts from 0.
    line: u32,
    column: u32,
}

impl Place {
    fn advance(&mut self, code: &str, to: usize) {
        for character in code[self.offset..to].chars() {
            match character {
                '\n' => (self.line, self.column) = (self.line + 1, 0),
                '\t' => self.column = (self.column / TAB + 1) * TAB,
                _ => self.column += 1,
            }
        }
        self.offset = to;
    }

    fn token(&self, kind: Kind, text: &str, span: Span, previous: Option<&Token>) -> Token {
        let indent = previous.filter(|previous| previous.line == self.line).map_or(self.column, |it| it.indent);
        Token { kind, text: text.into(), span, line: self.line, column: self.column, indent }
    }
}

/// The contents of a string and the bytes up to its end. A doubled quote stands for itself, and between double
/// quotes so do C's escapes.
fn string(opener: &str, rest: &str) -> Option<(String, usize)> {
    let closers = match opener {
        "'" => "'",
        "\"" => "\"",
        "‘" | "’" => "’‘'",
        "«" => "»",
        _ => "”“\"",
    };
    let (mut contents, mut characters) = (String::new(), rest.char_indices().peekable());
    while let Some((at, character)) = characters.next().filter(|&(_, character)| character != '\n') {
        if closers.contains(character) && characters.next_if(|&(_, next)| next == character).is_none() {
            return Some((contents, at + character.len_utf8()));
        }
        let escapes = character == '\\' && closers.contains('"');
        contents.push(match characters.next_if(|&(_, next)| escapes && "nt\\\"".contains(next)) {
            Some((_, 'n')) => '\n',
            Some((_, 't')) => '\t',
            Some((_, escaped)) => escaped,
            None => character,
        });
    }
    None
}

/// `--` is a decrement where it completes a statement that is only a variable, or starts one such as `--x;`.
fn is_decrement(before: &[Token], line: u32, rest: &str) -> bool {
    let mut on_line = before.iter().rev().take_while(|token| token.line == line).take(64).peekable();
    let after_variable = on_line.peek().is_some_and(|last| {
        last.kind == Kind::RightBracket || last.kind == Kind::Word && !crate::words::is_reserved(last)
    });
    if !after_variable {
        let after = rest.trim_start_matches(|it: char| it.is_alphanumeric() || "_[].".contains(it));
        return after.len() < rest.len() && after.trim_start_matches(' ').starts_with(';');
    }
    let mut depth = 0;
    let mut names = 0;
    let first_other = on_line.find(|token| {
        depth += i32::from(token.kind == Kind::RightBracket) - i32::from(token.kind == Kind::LeftBracket);
        names += i32::from(depth == 0 && token.kind == Kind::Word) - i32::from(depth == 0 && token.kind == Kind::Dot);
        depth == 0 && (names > 1 || !matches!(token.kind, Kind::Word | Kind::Dot | Kind::LeftBracket))
    });
    let in_expression = first_other.is_some_and(|token| {
        let operator = token.kind.is_operator() && !matches!(token.kind, Kind::Less | Kind::Greater | Kind::Bars);
        operator || token.kind == Kind::Assign
    });
    let next = rest.trim_start_matches([' ', '\t']);
    let word: String = next.chars().take_while(|it| it.is_alphabetic()).take(8).collect();
    let closes = next.is_empty()
        || next.starts_with(['\n', ';', '}', '>', '|', '{', '/', '-', ')'])
        || next.starts_with("(*")
        || ["end", "else", "elif", "until", "coend", "fi", "endif"].contains(&&*word.to_lowercase());
    closes && !in_expression
}

fn double_minus(before: &str, rest: &str, span: Span) -> Option<Diagnostic> {
    let operand = |it: char| it.is_alphanumeric() || "()]".contains(it);
    let spaced_operand =
        || before.trim_end_matches(' ').ends_with(operand) && rest.starts_with(|it: char| it.is_ascii_digit());
    (before.ends_with(operand) && (rest.starts_with(operand) || rest.starts_with(';')) || spaced_operand()).then(|| {
        Diagnostic::warning("double-minus", span, "`--` starts a comment here, so the rest of the line is ignored")
            .hint("to subtract a negative number, write `a - (-b)`; a decrement is a statement of its own")
    })
}

fn stray(text: &str, span: Span) -> Diagnostic {
    let error =
        Diagnostic::error("stray-character", span, format!("`{}` has no meaning in a program", text.escape_debug()));
    match text {
        "#" => error.hint("a comment starts with `//`, or stands between `{` and `}`"),
        "^" => error.hint("there are no powers or pointers; for a square, write `sqr(x)`"),
        _ => error,
    }
}
