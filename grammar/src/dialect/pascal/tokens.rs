//! Cuts Pascal into tokens, comments and `#include` lines.

use logos::{Lexer, Logos};

use crate::diagnostic::Span;
use crate::dialect::depth::Shape;
use crate::dialect::{Dialect, Include};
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
    #[token("=>")] Arrow, #[token("!")] Output, #[token("?")] Input,

    Program, Const, Type, Var, Procedure, Function, Forward, Process, Atomic, Monitor, Array, Of, Record,
    Begin, End, If, Then, Else, Case, While, Do, Repeat, Until, For, To, Downto, Cobegin, Coend, Return,
    And, Or, Not, Div, Mod, True, False,
    Provides, Entry, Accept, Channel, Pri, Select, When, Replicate, Timeout, Terminate,
    Resource, Export, Guarded, Requeue, Forever, Null,
    /// jBACI's `process`, which is a procedure.
    LooseProcess,
    /// `or` and `else` where they belong to a `select`.
    NextAlternative, LastAlternative,

    /// No production takes these.
    Unclosed, Stray,
}

#[rustfmt::skip]
const KEYWORDS: &[(&str, Kind)] = {
    use Kind::*;
    &[
        ("program", Program), ("const", Const), ("type", Type), ("var", Var), ("procedure", Procedure),
        ("function", Function), ("forward", Forward), ("monitor", Monitor), ("array", Array), ("of", Of),
        ("record", Record), ("begin", Begin), ("end", End), ("if", If), ("then", Then), ("else", Else), ("case", Case),
        ("while", While), ("do", Do), ("repeat", Repeat), ("until", Until), ("for", For), ("to", To),
        ("downto", Downto), ("cobegin", Cobegin), ("coend", Coend), ("and", And), ("or", Or),
        ("not", Not), ("div", Div), ("mod", Mod), ("true", True), ("false", False),
    ]
};

const OF_BACI: &[(&str, Kind)] =
    &[("atomic", Kind::Atomic), ("return", Kind::Return), ("parbegin", Kind::Cobegin), ("parend", Kind::Coend)];

#[rustfmt::skip]
const OF_PASCAL_FC: &[(&str, Kind)] = {
    use Kind::*;
    &[
        ("process", Process), ("provides", Provides), ("entry", Entry), ("accept", Accept), ("channel", Channel),
        ("pri", Pri), ("select", Select), ("when", When), ("replicate", Replicate), ("timeout", Timeout),
        ("terminate", Terminate), ("resource", Resource), ("export", Export), ("guarded", Guarded),
        ("requeue", Requeue), ("forever", Forever), ("null", Null),
    ]
};

impl Kind {
    pub fn shape(self) -> Shape {
        use Kind::*;
        match self {
            Procedure | Function | Process | LooseProcess | Monitor | Resource => Shape::Routine,
            LeftParen | Begin | Repeat | Case | Record | Cobegin | Select | Provides => Shape::Open,
            LeftBracket => Shape::OpenIndices,
            RightParen | Until | Forever | Coend => Shape::Close,
            RightBracket => Shape::CloseIndices,
            End | Forward => Shape::CloseBlock,
            Comma => Shape::Comma,
            Semicolon | NextAlternative => Shape::Separator,
            If | While | For | Array | Channel | Accept => Shape::Header,
            _ => Shape::Other,
        }
    }
}

#[derive(Default)]
pub struct Lexed<'a> {
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Span>,
    pub includes: Vec<Include>,
}

pub fn lex(dialect: Dialect, file: u32, code: &str) -> Lexed<'_> {
    let (mut lexed, own) = (Lexed::default(), if dialect == Dialect::Baci { OF_BACI } else { OF_PASCAL_FC });
    for (kind, range) in Kind::lexer(code).spanned() {
        let (text, span) = (&code[range.clone()], Span { file, start: range.start as u32, end: range.end as u32 });
        let kind = match kind {
            Ok(Kind::Comment) => {
                lexed.comments.push(span);
                continue;
            }
            Ok(Kind::Include) if dialect == Dialect::Baci => {
                let quoted = text.trim_start_matches(|it| !"\"'<".contains(it));
                lexed.includes.push(Include { path: quoted[1..quoted.len() - 1].into(), span });
                continue;
            }
            Ok(Kind::Name) => {
                let key = key(text);
                KEYWORDS.iter().chain(own).find(|(word, _)| *word == key).map_or(Kind::Name, |&(_, kind)| kind)
            }
            Ok(kind) => kind,
            Err(()) if text.starts_with(['\'', '"', '{', '(']) => Kind::Unclosed,
            Err(()) => Kind::Stray,
        };

        // `process` is jBACI's word for a procedure, and a fair name for a procedure in BACI.
        if let Some(before) = lexed.tokens.last_mut()
            && (before.kind, kind) == (Kind::Name, Kind::Name)
            && before.text.eq_ignore_ascii_case("process")
        {
            before.kind = Kind::LooseProcess;
        }
        let shown = if kind == Kind::Unclosed { Span { end: span.start + 1, ..span } } else { span };
        lexed.tokens.push(Token { kind, text, span: shown });
    }
    if dialect == Dialect::PascalFc {
        mark_alternatives(&mut lexed.tokens);
        end_at_full_stop(&mut lexed);
    }
    lexed
}

/// An `else` belongs to a `select` if no `if` waits for one, and an `or` if it follows a statement.
fn mark_alternatives(tokens: &mut [Token]) {
    use Kind::*;
    // For each open block: what opened it, and how many `if`s of its last statement have no `else` yet.
    let mut blocks = vec![(Program, 0_usize)];
    for at in 1..tokens.len() {
        let (before, next) = (tokens[at - 1].kind, tokens.get(at + 1).map(|next| next.kind));
        let (kind, outermost) = (tokens[at].kind, blocks.len() == 1);
        let Some((opener, open_ifs)) = blocks.last_mut() else { return };
        let is_between = matches!(before, Semicolon | End | Null | Terminate | Do)
            || matches!(next, Some(When | Accept | Terminate | Timeout | For))
            || kind == Or && starts_message(&tokens[at + 1..]);
        match kind {
            Begin | Select | Case | Repeat | Cobegin | Record => blocks.push((kind, 0)),
            End | Until | Forever | Coend if !outermost => drop(blocks.pop()),
            Semicolon => *open_ifs = 0,
            Then => *open_ifs += 1,
            Else if *open_ifs > 0 => *open_ifs -= 1,
            Else if *opener == Select => tokens[at].kind = LastAlternative,
            Or if *opener == Select && is_between => (tokens[at].kind, *open_ifs) = (NextAlternative, 0),
            _ => {}
        }
    }
}

fn starts_message(tokens: &[Token]) -> bool {
    use Kind::*;
    let mut kinds = tokens.iter().map(|token| token.kind);
    let first = kinds.find(|kind| matches!(kind, Input | Output | Or | Semicolon | End | Else | Then | Do | Of));
    matches!(first, Some(Input | Output))
}

/// Its compiler reads nothing after the program's `end.`
fn end_at_full_stop(lexed: &mut Lexed) {
    if let Some(at) = lexed.tokens.windows(2).position(|pair| (pair[0].kind, pair[1].kind) == (Kind::End, Kind::Dot)) {
        let end = lexed.tokens.get(at + 2).map_or(u32::MAX, |next| next.span.start);
        lexed.tokens.truncate(at + 2);
        lexed.comments.retain(|comment| comment.start < end);
    }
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
