//! Cuts Pascal into tokens, comments and `#include` lines.

use logos::{Lexer, Logos};

use crate::diagnostic::Span;
use crate::dialect::Include;
use crate::names::key;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\x1a\u{feff}]+")]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex(r"[0-9]+")] Integer,
    #[regex(r"[0-9]+\.[0-9]+")] Real,
    #[token("'", string)] #[token("\"", string)] Text,
    #[token("{", |lexer| until(lexer, "}"))] #[token("(*", |lexer| until(lexer, "*)"))] #[token("//", rest_of_line)] Comment,
    #[regex(r#"#[ \t]*(?i:include)[ \t]*("[^"\n]*"|'[^'\n]*'|<[^>\n]*>)"#)] Include,

    #[token("(")] LeftParen, #[token(")")] RightParen, #[token("[")] LeftBracket, #[token("]")] RightBracket,
    #[token(";")] Semicolon, #[token(",")] Comma, #[token(":")] Colon, #[token(".")] Dot, #[token("..")] DotDot,
    #[token(":=")] Assign, #[token("+")] Plus, #[token("-")] Minus, #[token("*")] Star, #[token("/")] Slash,
    #[token("=")] Equal, #[token("<>")] NotEqual,
    #[token("<")] Less, #[token("<=")] LessEqual, #[token(">")] Greater, #[token(">=")] GreaterEqual,

    Program, Const, Type, Var, Procedure, Function, Process, Atomic, Monitor, Array, Of, Record,
    Begin, End, If, Then, Else, Case, While, Do, Repeat, Until, For, To, Downto, Cobegin, Coend, Return,
    And, Or, Not, Div, Mod, True, False,

    /// No production takes these.
    Unclosed, Stray,
}

#[rustfmt::skip]
const KEYWORDS: &[(&str, Kind)] = {
    use Kind::*;
    &[
        ("program", Program), ("const", Const), ("type", Type), ("var", Var), ("procedure", Procedure),
        ("function", Function), ("atomic", Atomic), ("monitor", Monitor), ("array", Array), ("of", Of),
        ("record", Record), ("begin", Begin), ("end", End), ("if", If), ("then", Then), ("else", Else), ("case", Case),
        ("while", While), ("do", Do), ("repeat", Repeat), ("until", Until), ("for", For), ("to", To),
        ("downto", Downto), ("cobegin", Cobegin), ("coend", Coend), ("return", Return), ("and", And), ("or", Or),
        ("not", Not), ("div", Div), ("mod", Mod), ("true", True), ("false", False),
        ("parbegin", Cobegin), ("parend", Coend),
    ]
};

#[derive(Default)]
pub struct Lexed<'a> {
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Span>,
    pub includes: Vec<Include>,
}

pub fn lex(file: u32, code: &str) -> Lexed<'_> {
    let mut lexed = Lexed::default();
    for (kind, range) in Kind::lexer(code).spanned() {
        let (text, span) = (&code[range.clone()], Span { file, start: range.start as u32, end: range.end as u32 });
        let kind = match kind {
            Ok(Kind::Comment) => {
                lexed.comments.push(span);
                continue;
            }
            Ok(Kind::Include) => {
                let quoted = text.trim_start_matches(|it| !"\"'<".contains(it));
                lexed.includes.push(Include { path: quoted[1..quoted.len() - 1].into(), span });
                continue;
            }
            Ok(Kind::Name) => {
                let key = key(text);
                KEYWORDS.iter().find(|(word, _)| *word == key).map_or(Kind::Name, |&(_, kind)| kind)
            }
            Ok(kind) => kind,
            Err(()) if text.starts_with(['\'', '"', '{', '(']) => Kind::Unclosed,
            Err(()) => Kind::Stray,
        };

        // `process` is jBACI's word for a procedure, and a fair name for a procedure in BACI.
        if let Some(before) = lexed.tokens.last_mut()
            && kind == Kind::Name
            && before.text.eq_ignore_ascii_case("process")
        {
            before.kind = Kind::Process;
        }
        let shown = if kind == Kind::Unclosed { Span { end: span.start + 1, ..span } } else { span };
        lexed.tokens.push(Token { kind, text, span: shown });
    }
    lexed
}

/// One that is never closed takes all the rest, so that time stays linear.
fn until(lexer: &mut Lexer<Kind>, closer: &str) -> bool {
    let found = lexer.remainder().find(closer);
    lexer.bump(found.map_or(lexer.remainder().len(), |at| at + closer.len()));
    found.is_some()
}

fn rest_of_line(lexer: &mut Lexer<Kind>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

fn string(lexer: &mut Lexer<Kind>) -> bool {
    let scanned = crate::strings::scan(&lexer.source()[lexer.span().start..]);
    match scanned {
        Some((_, length)) => lexer.bump(length - 1),
        None => rest_of_line(lexer),
    }
    scanned.is_some()
}
