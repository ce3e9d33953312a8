//! Tokens, which the lexer makes, the layout adds to, and the grammar reads.

use logos::Logos;

use crate::diagnostic::Span;
use crate::vocabulary::{Meaning, Section, Word};

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// As written, unless it stands for a phrase or a damaged word.
    pub text: &'a str,
    /// What the vocabulary has under this spelling.
    pub entries: &'static [&'static Word],
    /// Empty if the source does not have the token, and the layout or a repair supplies it.
    pub span: Span,
    /// Counts from 0.
    pub line: u32,
    pub column: u32,
    /// The column in which its line starts, with a comment or otherwise.
    pub indent: u32,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Comment {
    pub span: Span,
    pub line: u32,
    pub column: u32,
    /// The section that it marks.
    pub section: Option<Section>,
    /// Whether it is a short line of dashes.
    pub is_rule: bool,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[\s\u{ad}\u{200b}-\u{200f}\u{2060}\u{feff}]+")]
pub enum Kind {
    #[regex(r"[\p{Alphabetic}_\u{fffd}][\p{Alphabetic}\p{M}_0-9₀-₉\u{fffd}\u{ad}]*")] Word,
    #[regex("[0-9]+")] Integer,
    #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")] Real,
    /// The lexer reads on from the quote.
    #[regex("['\"“”„‘’«]")] Text,
    #[token("//")] #[token("\\\\")] LineComment,
    #[token("(*")] #[token("/*")] BlockComment,
    #[token("*)")] #[token("*/")] CommentCloser,
    #[token("$")] Dollar,

    #[token("(")] LeftParen, #[token(")")] RightParen,
    #[token("[")] LeftBracket, #[token("]")] RightBracket,
    #[token("{")] LeftBrace, #[token("}")] RightBrace,
    #[token(";")] Semicolon, #[token(",")] Comma, #[token(":")] Colon, #[token("::")] DoubleColon,
    #[token(".")] Dot, #[token("..")] DotDot, #[regex(r"\.\.\.+|…|⋮|⋯|\\[lc]?dots")] Dots,
    #[regex(r":=|≔|←|\\leftarrow|\\gets")] Assign,
    #[regex("<[-−–]")] LessMinus,
    #[regex(r"[-−–+*]=")] Update,
    #[token("++")] Increment, #[regex("[-−–][-−–]")] Decrement,
    #[token("=")] Equal, #[token("==")] Same,
    #[regex(r"<>|!=|≠|=\u{338}|\u{338}=|\\neq?")] NotEqual,
    #[regex(r"<|⟨|〈|\\langle")] Less, #[regex(r">|⟩|〉|\\rangle")] Greater,
    #[regex(r"<=|≤|\\leq?")] LessEqual, #[regex(r">=|≥|\\geq?")] GreaterEqual,
    #[token("+")] Plus, #[regex("[-−–‐‑]")] Minus, #[regex(r"[*∗×]|\\times|\\cdot")] Star, #[token("/")] Slash,
    #[token("%")] Mod, #[regex(r"!|¬|\\neg|\\lnot")] Not,
    #[regex(r"&&|∧|\\wedge|\\land")] And, #[regex(r"∨|\\vee|\\lor")] Or, #[token("&")] Ampersand,
    #[regex(r"\|\|?|‖|∥|\\parallel")] Bars,
    #[regex(r"[-−–]>|→|⇒|\\[Rr]ightarrow")] Implies,

    // The keywords of the vocabulary.
    True, False, Div, Forall, Exists, In, Empty,
    Program, Const, Type, Var, Label, Export, Invariant,
    Procedure, Function, Void, Process, Server, Class, Monitor, Returns, Forward, Out,
    Array, Of, Record, Channel, Binary,
    Begin, End, If, Then, Elif, Else, While, Do, For, To, Downto, Repeat, Until, Forever, Loop, Case, Otherwise,
    Return, Break, ExitWhen, Stride, Null, Goto, Print, Call,
    Cobegin, Coend, Fork, Join, Quit, Await, Atomic, Select, When, Receive,
    EndIf, EndDo, EndWhile, EndFor, EndSelect,

    // Phrases, and names whose place shows what they are.
    Prose, TypeName, NotifyAll, FirstValues,

    // Supplied by the layout.
    Open, Close, Main, Bare, Template, Marker,
    /// Stands where an error has been reported.
    Broken,
    EndOfFile,
}

impl<'a> Token<'a> {
    pub fn with(self, kind: Kind) -> Token<'a> {
        Token { kind, ..self }
    }

    /// A token that the source does not have, right before this one.
    pub fn implied_before(self, kind: Kind) -> Token<'a> {
        Token { kind, span: Span { end: self.span.start, ..self.span }, ..self }
    }

    /// A token that the source does not have, right after this one.
    pub fn implied_after(self, kind: Kind, text: &'a str) -> Token<'a> {
        Token { kind, text, entries: &[], span: self.span.after(), starts_line: false, ..self }
    }

    /// One token for a phrase that runs from this one to `last`.
    pub fn joined(self, last: &Token, kind: Kind, text: &'a str) -> Token<'a> {
        Token { kind, text, entries: &[], span: self.span.to(last.span), ..self }
    }

    pub fn is_written(&self) -> bool {
        self.span.start < self.span.end
    }

    pub fn touches(&self, next: &Token) -> bool {
        self.span.end == next.span.start
    }

    pub fn meanings(&self) -> impl Iterator<Item = Meaning> + use<> {
        self.entries.iter().map(|entry| entry.meaning)
    }

    /// Whether it is this keyword, or would be in the right place.
    pub fn spells(&self, keyword: Kind) -> bool {
        self.kind == keyword || self.meanings().any(|meaning| meaning == Meaning::Keyword(keyword))
    }

    /// Whether it is a word that could be a name.
    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && !self.entries.iter().any(|entry| entry.is_reserved())
    }

    /// The token as a message quotes it.
    pub fn quoted(&self) -> String {
        match self.kind {
            Kind::EndOfFile => "the end of the file".into(),
            Kind::Text => "a string".into(),
            _ if self.text.is_empty() => "the end of the line".into(),
            _ => format!("`{}`", self.text),
        }
    }
}

impl Kind {
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(self, Word | Integer | Real | Text | Prose | True | False | Dots | Broken) || self.closes_bracket()
    }

    pub fn starts_operand(self) -> bool {
        use Kind::*;
        matches!(self, Word | Integer | Real | Text | Prose | True | False | Dots | Broken | LeftParen | LeftBrace)
            || matches!(self, Minus | Plus | Not | Forall | Exists | Empty)
    }

    pub fn opens_bracket(self) -> bool {
        matches!(self, Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace | Kind::FirstValues)
    }

    pub fn closes_bracket(self) -> bool {
        matches!(self, Kind::RightParen | Kind::RightBracket | Kind::RightBrace)
    }

    /// Whether it can stand between two operands.
    pub fn is_operator(self) -> bool {
        use Kind::*;
        matches!(self, Equal | Same | NotEqual | Less | LessMinus | Greater | LessEqual | GreaterEqual)
            || matches!(self, Plus | Minus | Star | Slash | Div | Mod | And | Or | Bars | Implies)
    }

    /// Whether it can also stand at the edge of a statement: `< >` and `||`.
    pub fn may_delimit(self) -> bool {
        matches!(self, Kind::Less | Kind::Greater | Kind::Bars)
    }

    /// Whether it changes the variable before it, wherever it stands.
    pub fn surely_assigns(self) -> bool {
        matches!(self, Kind::Assign | Kind::Update | Kind::Increment | Kind::Decrement)
    }

    /// Whether it changes the variable before it, where that starts a statement.
    pub fn may_assign(self) -> bool {
        self.surely_assigns() || matches!(self, Kind::Equal | Kind::LessMinus)
    }
}

/// The position after the variable that starts at `at`, with its indices and fields.
pub fn variable_end(tokens: &[Token], mut at: usize) -> usize {
    let mut depth = 0;
    while at + 1 < tokens.len() {
        at += 1;
        match tokens[at].kind {
            Kind::LeftBracket if depth < crate::limits::NESTING => depth += 1,
            Kind::RightBracket if depth > 0 => depth -= 1,
            Kind::Dot if depth == 0 && tokens[at + 1].kind == Kind::Word => at += 1,
            Kind::Semicolon | Kind::LeftBracket => break,
            _ if depth == 0 => break,
            _ => {}
        }
    }
    at
}

/// The kind of the token after the variable that starts at `at`, if one does.
pub fn after_variable(tokens: &[Token], at: usize) -> Option<Kind> {
    (tokens.get(at)?.kind == Kind::Word).then(|| tokens[variable_end(tokens, at)].kind)
}
