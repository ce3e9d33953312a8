//! The tokens of a formula. Each sign and each word of logic has one canonical spelling.

use crate::diagnostic::Span;
use crate::names::fold;

#[rustfmt::skip]
const SPELLINGS: &[(&str, &[&str])] = &[
    ("⇔", &["<==>", "<=>", "<->", "⇔", "↔", "⟺", "≡", "iff", "sii"]),
    ("⇒", &["==>", "=>", "->", "⇒", "→", "⟹", "implies", "implica"]),
    ("∧", &["&&", "/\\", "&", "∧", "and"]), ("∨", &["||", "\\/", "∨", "or"]),
    ("<>", &["<>", "!=", "≠"]), ("<=", &["<=", "≤", "⩽"]), (">=", &[">=", "≥", "⩾"]), ("=", &["==", "="]),
    ("¬", &["¬", "~", "not"]), ("^", &["**", "^"]), ("*", &["*", "·", "×", "⋅", "∗"]), ("-", &["-", "−", "–"]),
    ("div", &["/", "÷", "div"]), ("mod", &["%", "mod"]), ("..", &["...", "..", "…"]), ("∈", &["∈", "in"]),
    ("∀", &["∀", "forall"]), ("∃", &["∃", "exists"]), ("∑", &["∑", "Σ"]), ("∏", &["∏", "Π"]),
    ("true", &["⊤", "true", "verdad", "verdadero", "cierto"]), ("false", &["⊥", "false", "falso"]),
    ("frac", &["\\frac"]), ("⋀", &["⋀"]), ("⋁", &["⋁"]),
    ("<", &["<"]), (">", &[">"]), ("+", &["+"]), ("!", &["!"]), ("?", &["?"]), ("|", &["|"]), ("_", &["_"]),
    ("(", &["("]), (")", &[")"]), ("[", &["["]), ("]", &["]"]), ("{", &["{"]), ("}", &["}"]),
    (",", &[","]), (":", &[":"]), (".", &["."]),
];
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, PartialEq, Eq)]
pub enum Kind {
    Sign(&'static str),
    Name(String),
    Number(String),
    Superscript(String),
    /// A character that no formula has.
    Stray,
    End,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

fn is_letter(it: char) -> bool {
    it.is_alphabetic() && !['Σ', 'Π'].contains(&it)
}

/// The last one is [`Kind::End`].
pub fn tokens(code: &str, span: Span) -> Vec<Token> {
    let (mut all, mut rest) = (Vec::new(), code[span.range()].trim_start());
    while !rest.is_empty() {
        let (length, kind) = first_token(rest);
        let start = span.end - rest.len() as u32;
        all.push(Token { kind, span: Span { start, end: start + length as u32, ..span } });
        rest = rest[length..].trim_start();
    }
    all.push(Token { kind: Kind::End, span: span.after() });
    all
}

fn first_token(text: &str) -> (usize, Kind) {
    let run = |test: &dyn Fn(char) -> bool| &text[..text.find(|it| !test(it)).unwrap_or(text.len())];
    let digits = run(&|it| it.is_ascii_digit());
    let raised = run(&|it| SUPERSCRIPTS.contains(&it));
    let word = run(&|it| is_letter(it) || it.is_ascii_digit() || it == '_' || ('₀'..='₉').contains(&it));
    // In `sum_{k=1}`, the `_` is a sign of its own.
    let word = if text[word.len()..].starts_with('{') { word.trim_end_matches('_') } else { word };

    let mut spellings = SPELLINGS.iter().flat_map(|(sign, all)| all.iter().map(move |spelling| (*sign, *spelling)));
    if !digits.is_empty() {
        (digits.len(), Kind::Number(digits.into()))
    } else if !raised.is_empty() {
        let digit = |raised: char| SUPERSCRIPTS.iter().position(|&it| it == raised).map(|it| it.to_string());
        (raised.len(), Kind::Superscript(raised.chars().filter_map(digit).collect()))
    } else if word.starts_with(is_letter) {
        let sign = spellings.find(|(_, spelling)| *spelling == fold(word));
        (word.len(), sign.map_or(Kind::Name(crate::names::normalise(word)), |(sign, _)| Kind::Sign(sign)))
    } else {
        let sign = spellings.find(|(_, spelling)| text.starts_with(spelling));
        sign.map_or((text.ceil_char_boundary(1), Kind::Stray), |(sign, spelling)| (spelling.len(), Kind::Sign(sign)))
    }
}
