//! Tokens, which every pass reads and writes.

use std::rc::Rc;

use logos::Logos;

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// A name after normalisation, the contents of a string, or the token as written.
    pub text: Rc<str>,
    pub span: Span,
    pub line: u32,
    pub column: u32,
    /// The column of the first token on its line.
    pub indent: u32,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[\s\u{200b}\u{feff}\u{ad}]+")]
pub enum Kind {
    #[regex(r"[\p{Alphabetic}_][\p{Alphabetic}\p{M}_0-9₀-₉]*")] Word,
    #[regex("[0-9]+")] Integer,
    #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")] Real,
    #[regex("['\"“”„‘’«]")] Quote,
    #[token("//")] #[token("\\\\")] LineComment,
    #[token("(*")] #[token("/*")] BlockComment,

    #[token("(")] LeftParen, #[token(")")] RightParen,
    #[token("[")] LeftBracket, #[token("]")] RightBracket,
    #[token("{")] LeftBrace, #[token("}")] RightBrace,
    #[token(";")] Semicolon, #[token(",")] Comma, #[token(":")] Colon, #[token("::")] DoubleColon,
    #[token(".")] Dot, #[token("..")] DotDot, #[regex(r"\.\.\.+|…|⋮|⋯")] Dots,
    #[token(":=")] #[token("≔")] #[token("←")] Assign,
    #[regex("<[-−–]")] LessMinus,
    #[regex(r"[-−–+*]=")] Update,
    #[token("++")] Increment, #[regex("[-−–][-−–]")] Decrement,
    #[token("=")] #[token("==")] Equal,
    #[token("<>")] #[token("!=")] #[token("≠")] NotEqual,
    #[token("<")] #[token("⟨")] #[token("〈")] Less,
    #[token(">")] #[token("⟩")] #[token("〉")] Greater,
    #[token("<=")] #[token("≤")] LessEqual, #[token(">=")] #[token("≥")] GreaterEqual,
    #[token("+")] Plus, #[regex("[-−–‐‑]")] Minus, #[regex("[*∗×]")] Star, #[token("/")] Slash,
    #[token("%")] Mod, #[token("!")] #[token("¬")] Not,
    #[token("&&")] #[token("∧")] And, #[token("∨")] Or, #[token("&")] Ampersand,
    #[token("||")] #[token("|")] #[token("‖")] #[token("∥")] Bars,
    #[regex("[-−–]>|→")] Implies,

    // Given by `words`.
    Text, Prose, True, False, Div, Forall, Exists, In,
    Program, Const, Type, Var, Label, Procedure, Function, Process, Class, Monitor, Export, Invariant,
    Array, Of, Record, Channel, Binary,
    Begin, End, If, Then, Elif, Else, While, Do, For, To, Downto, Repeat, Until, Forever, Loop, Case,
    Return, Break, Null, Goto, Cobegin, Coend, Fork, Join, Quit, Await, Select, When,
    EndIf, EndDo, EndWhile, EndFor, EndSelect,

    // Given by `structure`.
    Open, Close, Template, Bare, Marker, Atomic,
    /// Stands where an error has been reported.
    Broken,
    EndOfFile,
}

impl Token {
    pub fn starts_line(&self) -> bool {
        self.column == self.indent
    }

    pub fn with(&self, kind: Kind) -> Token {
        Token { kind, ..self.clone() }
    }

    pub fn spelled(&self, kind: Kind, text: &str) -> Token {
        Token { kind, text: text.into(), ..self.clone() }
    }

    /// Whether it is one of these names, whatever its case and accents.
    pub fn is_word(&self, words: &[&str]) -> bool {
        self.kind == Kind::Word && words.contains(&&*crate::names::fold(&self.text))
    }

    /// The token as a message quotes it.
    pub fn quoted(&self) -> String {
        match self.kind {
            Kind::EndOfFile => "the end of the file".into(),
            Kind::Text => "a string".into(),
            _ => format!("`{}`", self.text),
        }
    }
}

impl Kind {
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Word | Integer | Real | Text | True | False | RightParen | RightBracket | RightBrace | Dots | Broken
        )
    }

    pub fn starts_operand(self) -> bool {
        use Kind::*;
        matches!(self, Word | Integer | Real | Text | True | False | LeftParen | LeftBrace | Dots | Broken | Prose)
            || matches!(self, Minus | Plus | Not | Forall | Exists)
    }

    pub fn is_operator(self) -> bool {
        use Kind::*;
        matches!(self, Equal | NotEqual | Less | LessMinus | Greater | LessEqual | GreaterEqual | Implies | Bars)
            || matches!(self, Plus | Minus | Star | Slash | Div | Mod | And | Or)
    }

    pub fn is_named_closer(self) -> bool {
        matches!(self, Kind::EndIf | Kind::EndDo | Kind::EndWhile | Kind::EndFor | Kind::EndSelect)
    }

    /// Whether it starts a routine, a process or a monitor.
    pub fn starts_unit(self) -> bool {
        matches!(self, Kind::Procedure | Kind::Function | Kind::Process | Kind::Monitor | Kind::Class | Kind::Template)
    }

    pub fn starts_declaration(self) -> bool {
        use Kind::*;
        self.starts_unit() || matches!(self, Program | Const | Type | Var | Label | Export | Invariant)
    }
}
