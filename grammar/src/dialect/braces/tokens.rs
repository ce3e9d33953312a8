//! Cuts the code into tokens, comments and the lines of the preprocessor.

use logos::{Lexer, Logos};

use crate::diagnostic::Span;
use crate::dialect::Dialect;
use crate::dialect::depth::Shape;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// Empty if the source does not have the token.
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"([\s\x1a\u{feff}\u{200b}]|\\\r?\n)+")]
pub enum Kind {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex(r"[0-9]+")] Integer,
    #[regex(r"[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?")] Real,
    #[regex("['\"“”‘’]", string)] Text,
    #[token("/*", |lexer| until(lexer, "*/"))] #[regex(r"\(\*\s", |lexer| until(lexer, "*)"))] Comment,
    #[token("//")] Slashes, #[token("#")] Hash,

    #[token("(")] LeftParen, #[token(")")] RightParen, #[token("[")] LeftBracket, #[token("]")] RightBracket,
    #[token("{")] LeftBrace, #[token("}")] RightBrace,
    #[token(";")] Semicolon, #[token(",")] Comma, #[token(":")] Colon, #[token("::")] DoubleColon,
    #[token(".")] Dot, #[token("..")] DotDot, #[regex(r"\.\.\.+|\. \. \.|…")] Dots,
    #[regex("=|:=")] Assign, #[regex(r"[-−–+*/%]=")] Update, #[token(":=:")] Swap,
    #[token("++")] Increment, #[regex("[-−–][-−–]")] Decrement,
    #[token("+")] Plus, #[regex("[-−–]")] Minus, #[regex("[*∗]")] Star, #[token("/")] Slash, #[token("%")] Percent,
    #[token("==")] Equal, #[regex("!=|<>|≠")] NotEqual, #[regex("<=|≤")] LessEqual, #[regex(">=|≥")] GreaterEqual,
    #[regex("[<⟨〈]")] Less, #[regex("[>⟩〉]")] Greater,
    #[regex("&&|∧")] And, #[regex(r"\|\||∨")] Or, #[regex("[!¬]")] Not, #[token("?")] Question,
    #[token("&")] Ampersand, #[token("<<")] ShiftLeft, #[token(">>")] ShiftRight, #[regex(r"[&|^]=|[|^~]")] Bitwise,
    #[regex("[-−–]>|→")] Arrow, #[regex("[□☐▯◻▢❑⎕]")] Box, #[regex(r"\[ ?\* ?\]")] AnyMember,

    // From `words`.
    Const, Typedef, Struct, Enum, Atomic, Monitor, Init, Process, Procedure, Returns, Chan,
    If, Else, While, Do, For, Repeat, Until, Switch, Case, Default, Break, Continue, Return, Goto, Cobegin,
    Co, Oc, Bars, Fi, Od, Await, Send, Receive, Cout, Cin,
    To, By, SuchThat, In, Mod, Div, True, False,

    // From `headers` and `roles`.
    GuardedIf, GuardedDo, GuardArrow, Loop, EndingWhile,
    TypeName, Defined, Prose,
    OpenAtomic, CloseAtomic, OpenList, CloseList, Output, Input,

    /// No production takes these.
    Unclosed, Stray,
}

impl Kind {
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Integer | Real | Text | True | False | Dots | Prose | Increment | Decrement)
            || matches!(self, RightParen | RightBracket | AnyMember | CloseList)
    }

    pub fn starts_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Integer | Real | Text | True | False | LeftParen | Minus | Not)
    }

    pub fn ends_statement(self) -> bool {
        use Kind::*;
        matches!(self, Semicolon | RightBrace | CloseAtomic | Oc | Fi | Od | Box | Bars)
    }

    pub fn shape(self) -> Shape {
        use Kind::*;
        match self {
            LeftParen | LeftBrace | OpenList | OpenAtomic | Co | GuardedIf | GuardedDo | Loop => Shape::Open,
            LeftBracket => Shape::OpenIndices,
            RightParen | RightBrace | CloseList | CloseAtomic | Oc | Fi | Od => Shape::Close,
            RightBracket => Shape::CloseIndices,
            Comma => Shape::Comma,
            If | While | Do | For | Switch | Await => Shape::Header,
            _ => Shape::Other,
        }
    }
}

impl<'a> Token<'a> {
    pub fn with(self, kind: Kind) -> Token<'a> {
        Token { kind, ..self }
    }

    /// A token that the source does not have, right after this one.
    pub fn implied_after(self, kind: Kind) -> Token<'a> {
        Token { kind, text: "", span: self.span.after(), starts_line: false }
    }

    pub fn is(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text.eq_ignore_ascii_case(word)
    }
}

#[derive(Default)]
pub struct Lexed<'a> {
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Span>,
    /// Each starts with its `#`.
    pub directives: Vec<Vec<Token<'a>>>,
}

pub fn lex(dialect: Dialect, file: u32, code: &str) -> Lexed<'_> {
    let is_andrews = dialect == Dialect::Andrews;
    let has_oc = is_andrews && code.split(|it: char| !it.is_alphanumeric()).any(|word| word.eq_ignore_ascii_case("oc"));
    let (mut lexer, mut lexed) = (Kind::lexer(code), Lexed::default());
    // The open `co`s and braces, and where the last token ended.
    let (mut open, mut end, mut is_in_directive) = (Vec::new(), None, false);
    while let Some(found) = lexer.next() {
        let start = lexer.span().start;
        let starts_line =
            end.is_none_or(|end| code[end..start].replace("\\\n", "").replace("\\\r\n", "").contains('\n'));
        let before = lexed.tokens.last().filter(|_| !starts_line);
        let kind = match found {
            Ok(Kind::Slashes) if open.last() == Some(&Kind::Co) => Kind::Bars,
            Ok(Kind::Slashes) => rest_of_line(&mut lexer),
            Ok(Kind::Hash) if is_andrews && !is_directive(lexer.remainder()) => rest_of_line(&mut lexer),
            Ok(Kind::Decrement) if is_andrews && !is_decrement(before, start, lexer.remainder()) => {
                rest_of_line(&mut lexer)
            }
            Ok(Kind::Name) if has_oc && lexer.slice().eq_ignore_ascii_case("co") => Kind::Co,
            Ok(Kind::Name) if has_oc && lexer.slice().eq_ignore_ascii_case("oc") => Kind::Oc,
            Ok(kind) => kind,
            Err(()) if lexer.slice().starts_with(['\'', '"', '“', '”', '‘', '’', '/', '(']) => Kind::Unclosed,
            Err(()) => Kind::Stray,
        };
        let span = Span { file, start: start as u32, end: lexer.span().end as u32 };
        match kind {
            Kind::Comment => {
                lexed.comments.push(span);
                // A line that starts with a comment still starts with its first token.
                end = (!starts_line).then_some(lexer.span().end);
                continue;
            }
            Kind::Co | Kind::LeftBrace => open.push(kind),
            Kind::Oc | Kind::RightBrace => drop(open.pop()),
            _ => {}
        }

        end = Some(lexer.span().end);
        is_in_directive = is_in_directive && !starts_line || kind == Kind::Hash && starts_line;
        if is_in_directive && starts_line {
            lexed.directives.push(Vec::new());
        }
        let shown =
            if kind == Kind::Unclosed { Span { end: code.ceil_char_boundary(start + 1) as u32, ..span } } else { span };
        let own = lexed.directives.last_mut().filter(|_| is_in_directive).unwrap_or(&mut lexed.tokens);
        own.push(Token { kind, text: lexer.slice(), span: shown, starts_line });
    }
    lexed
}

fn is_directive(rest: &str) -> bool {
    rest.starts_with("define ") || rest.starts_with("include ")
}

/// To Andrews `--` also starts a comment.
fn is_decrement(before: Option<&Token>, start: usize, rest: &str) -> bool {
    let ends = |rest: &str| {
        rest.trim_start_matches([' ', '\t']).starts_with([';', ')', ']', '>', '<', '=', '!', ',', '}', '['])
    };
    let is_last = rest.trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
    match before.filter(|before| matches!(before.kind, Kind::Name | Kind::RightBracket)) {
        Some(operand) => operand.span.end as usize == start || ends(rest) || is_last,
        None => {
            rest.starts_with(char::is_alphabetic)
                && ends(rest.trim_start_matches(|it: char| it.is_alphanumeric() || it == '_' || it == '.'))
        }
    }
}

/// One that is never closed takes all the rest, so that time stays linear.
fn until(lexer: &mut Lexer<Kind>, closer: &str) -> bool {
    let found = lexer.remainder().find(closer);
    lexer.bump(found.map_or(lexer.remainder().len(), |at| at + closer.len()));
    found.is_some()
}

fn rest_of_line(lexer: &mut Lexer<Kind>) -> Kind {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
    Kind::Comment
}

fn string(lexer: &mut Lexer<Kind>) -> bool {
    let scanned = scan(&lexer.source()[lexer.span().start..]);
    match scanned {
        Some((_, length)) => lexer.bump(length - lexer.span().len()),
        None => drop(rest_of_line(lexer)),
    }
    scanned.is_some()
}

/// The contents and the length of the string or character that a text starts with, with C's escapes.
pub fn scan(text: &str) -> Option<(String, usize)> {
    let mut characters = text.char_indices().take_while(|&(_, character)| character != '\n');
    let closers = match characters.next()?.1 {
        '\'' => "'",
        '"' => "\"",
        '‘' | '’' => "’‘",
        _ => "”“\"",
    };
    let mut contents = String::new();
    while let Some((at, character)) = characters.next() {
        contents.push(match character {
            _ if closers.contains(character) => return Some((contents, at + character.len_utf8())),
            '\\' => match characters.next()?.1 {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                '0' => '\0',
                escaped => escaped,
            },
            plain => plain,
        });
    }
    None
}
