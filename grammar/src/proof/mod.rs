//! A file as `prove` reads it: the assertions are taken out, and what is left is parsed as any program is.

mod formula;
mod latex;
mod signs;

use std::ops::Range;

use crate::ast::{self, Expr, Item, Name};
use crate::diagnostic::{Diagnostic, Span};
use crate::names::fold;
use crate::{Options, limits};
pub use formula::operations;
use signs::{Kind, Token};

/// The triples of a file. Each is parsed in a copy of the whole, so both are kept small.
const MOST_PIECES: usize = 200;
const MOST_BYTES: usize = 100_000;

#[derive(Default)]
pub struct Sheet {
    pub pieces: Vec<Piece>,
    pub diagnostics: Vec<Diagnostic>,
    /// The text without its assertions, byte for byte.
    pub code: String,
}

/// One triple, or one monitor.
pub struct Piece {
    pub items: Vec<Item>,
    /// In the order of the source.
    pub claims: Vec<Claim>,
}

#[derive(Clone)]
pub struct Claim {
    pub kind: ClaimKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum ClaimKind {
    Formula(Expr),
    Hole,
    Variant(Expr),
    /// A monitor's.
    Invariant(Expr),
    /// `{ c: B }`, if `c` turns out to be a condition. Otherwise the name only labels the formula.
    Labelled(Name, Expr),
}

pub fn read(file: u32, text: &str, options: Options, block: Option<usize>) -> Sheet {
    let mut sheet = Sheet::default();
    if text.len() > MOST_BYTES {
        let message = format!("a file of proofs may have at most {MOST_BYTES} bytes");
        sheet.diagnostics.push(Diagnostic::error("limit", Span::default(), message));
        return sheet;
    }
    let code = crate::listing::find(file, &latex::plain(text), options.markdown, block, &mut sheet.diagnostics).code;
    let claims = claims(file, &code, &mut sheet.diagnostics);
    sheet.code = claims.iter().fold(code, |code, claim| blanked(code, claim.span.range()));

    // A blank line between two assertions ends a triple, unless what comes before it is not whole.
    let is_gap = |pair: &&[Claim]| {
        let between = &sheet.code[pair[0].span.end as usize..pair[1].span.start as usize];
        let lines = Vec::from_iter(between.split('\n').map(str::trim));
        lines.len() > 2 && lines[1..lines.len() - 1].contains(&"") && parse(file, between).items.is_empty()
    };
    let ends = Vec::from_iter(claims.windows(2).filter(is_gap).map(|pair| pair[0].span.end as usize).take(MOST_PIECES));
    if ends.len() == MOST_PIECES {
        let message = format!("a file may have at most {MOST_PIECES} triples");
        sheet.diagnostics.push(Diagnostic::error("limit", Span::default(), message));
        return sheet;
    }
    let mut start = 0;
    for end in ends.into_iter().chain([sheet.code.len()]) {
        let mut parsed = parse_range(file, &sheet.code, start..end);
        let own = Vec::from_iter(claims.iter().filter(|claim| (start..end).contains(&(claim.span.start as usize))));
        let is_whole = (!parsed.items.is_empty() || own.len() > 1)
            && parsed.diagnostics.iter().all(|it| !it.is_error() && it.code != crate::REPAIRED);
        if is_whole && !parsed.items.iter().any(|item| matches!(item, Item::Monitor(_))) || end == sheet.code.len() {
            sheet.pieces.push(Piece { items: parsed.items, claims: own.into_iter().cloned().collect() });
            // The hint of a repair would show its line without the assertions.
            parsed.diagnostics.iter_mut().filter(|it| it.code == crate::REPAIRED).for_each(|it| it.hints.clear());
            sheet.diagnostics.append(&mut parsed.diagnostics);
            start = end;
        }
    }
    sheet
}

fn parse(file: u32, code: &str) -> crate::Parsed {
    let mut parsed = crate::parse(file, code, Options { markdown: false, plain_comments: true });
    parsed.items.retain(|item| !matches!(item, Item::Assertion(_)));
    parsed
}

/// The notes also write `S || T` with no `cobegin` around it.
fn parse_range(file: u32, code: &str, range: Range<usize>) -> crate::Parsed {
    let only = |range: Range<usize>| parse(file, &blanked(code[..range.end].into(), 0..range.start));
    let own = &code[range.clone()];
    let bars = Vec::from_iter(["||", "∥", "‖"].into_iter().flat_map(|bar| own.match_indices(bar)));
    let is_between_brackets =
        |(at, _): &(usize, &str)| own[..*at].trim_end().trim_end_matches(';').ends_with(['>', '⟩']);
    if bars.is_empty() || !bars.is_sorted() || !bars.iter().all(is_between_brackets) || fold(own).contains("begin") {
        return only(range);
    }

    let (mut whole, mut branches, mut start) = (crate::Parsed::default(), Vec::new(), range.start);
    for (at, bar) in bars.into_iter().chain([(own.len(), "")]) {
        let mut parsed = only(start..range.start + at);
        whole.diagnostics.append(&mut parsed.diagnostics);
        let [Item::Block { body, .. }] = &parsed.items[..] else { return only(range) };
        branches.push(body.clone());
        start = range.start + at + bar.len();
    }
    let span = branches[0].span.to(branches[branches.len() - 1].span);
    let statements = vec![ast::Statement { kind: ast::StatementKind::Cobegin(branches), span }];
    whole.items.push(Item::Block { body: ast::Body { statements, span }, bare: true });
    whole
}

fn blanked(mut code: String, range: Range<usize>) -> String {
    let blanks: String = code[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
    code.replace_range(range, &blanks);
    code
}

fn claims(file: u32, code: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Claim> {
    let (mut all, mut at) = (Vec::new(), 0);
    while at < code.len() {
        let (rest, start) = (&code[at..], at);
        let span = |from: usize, to: usize| Span { file, start: (start + from) as u32, end: (start + to) as u32 };
        let word = rest.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or("");
        let skipped =
            [("//", "\n"), ("(*", "*)"), ("/*", "*/"), ("\"", "\"")].into_iter().find(|it| rest.starts_with(it.0));

        at += if let Some((opener, closer)) = skipped {
            rest[opener.len()..].find(closer).map_or(rest.len(), |end| opener.len() + end + closer.len())
        } else if let Some(end) = closing_brace(rest).filter(|&end| !holds_code(&rest[1..end])) {
            let kind = claim(&signs::tokens(code, span(1, end))).unwrap_or_else(|error| {
                diagnostics.push(*error);
                None
            });
            all.extend(kind.map(|kind| Claim { kind, span: span(0, end + 1) }));
            end + 1
        } else if let Some(end) = rest.find(';').filter(|_| ["invariant", "invariante"].contains(&&*fold(word))) {
            let tokens = signs::tokens(code, span(word.len(), end));
            match formula::parse(&tokens) {
                Ok(formula) => all.push(Claim { kind: ClaimKind::Invariant(formula), span: span(0, end + 1) }),
                Err(formula::Unexpected(at)) => diagnostics.push(unreadable(at)),
            }
            end + 1
        } else {
            rest.ceil_char_boundary(word.len().max(1))
        };
    }
    all
}

fn closing_brace(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        if depth == 0 || depth > limits::NESTING as i32 {
            return (at > 0 && depth == 0).then_some(at);
        }
    }
    None
}

/// Such braces are a body, which may hold assertions, or else a comment.
fn holds_code(inside: &str) -> bool {
    inside.contains(';') || inside.contains(":=")
}

/// Nothing for a comment.
fn claim(tokens: &[Token]) -> Result<Option<ClaimKind>, Box<Diagnostic>> {
    let is_variant = |word: &str| ["variant", "variante", "cota", "bound"].contains(&&*fold(word));
    let kinds = Vec::from_iter(tokens.iter().map(|token| &token.kind));
    let (label, rest) = match kinds[..] {
        [Kind::End] | [Kind::Sign("?"), Kind::End] => return Ok(Some(ClaimKind::Hole)),
        [Kind::Name(text), Kind::Sign(":"), ..] => {
            (Some(Name { text: text.clone(), span: tokens[0].span }), &tokens[2..])
        }
        [Kind::Name(text), ..] if is_variant(text) && formula::parse(&tokens[1..]).is_ok() => {
            (Some(Name { text: text.clone(), span: tokens[0].span }), &tokens[1..])
        }
        [..] => (None, tokens),
    };
    let is_variant = label.as_ref().is_some_and(|it| is_variant(&it.text));
    let parsed = match rest.len() > limits::OPERATORS {
        true => return Err(Diagnostic::error("limit", tokens[0].span, "this formula is too long").into()),
        false => formula::parse(rest),
    };
    match (parsed, label) {
        (Ok(formula), _) if is_variant => Ok(Some(ClaimKind::Variant(formula))),
        (Ok(formula), Some(label)) => Ok(Some(ClaimKind::Labelled(label, formula))),
        (Ok(formula), None) => Ok(Some(ClaimKind::Formula(formula))),
        (Err(formula::Unexpected(at)), _) if is_variant || looks_like_a_formula(rest) => Err(unreadable(at).into()),
        (Err(_), _) if matches!(kinds[..], [Kind::Name(_), Kind::Name(verb), ..] if verb == "es" || verb == "is") => {
            let warning =
                Diagnostic::warning("formula", tokens[0].span.to(tokens[1].span), "this is taken as a comment");
            Err(warning.hint("an assertion is a formula, such as `x mod 3 = 0` or `x es par`").into())
        }
        (Err(_), _) => Ok(None),
    }
}

/// It compares something, and has no words in a row.
fn looks_like_a_formula(tokens: &[Token]) -> bool {
    let is_relation =
        |token: &Token| matches!(token.kind, Kind::Sign("=" | "<>" | "<" | "<=" | ">" | ">=" | "∧" | "∨"));
    let is_operand = |token: &Token| matches!(token.kind, Kind::Name(_) | Kind::Number(_));
    let is_word = |token: &Token| matches!(&token.kind, Kind::Name(word) if word.chars().count() > 1 && word != "es");
    let has_words = tokens
        .windows(2)
        .any(|pair| pair.iter().all(is_operand) && pair.iter().any(is_word) && pair[0].span.end < pair[1].span.start);
    let starts_as_prose = tokens.iter().take(2).all(is_operand) && has_words;
    let words = tokens.windows(2).filter(|pair| pair.iter().all(is_word)).count();
    tokens.iter().any(is_relation) && !is_relation(&tokens[0]) && !starts_as_prose && words < 2
}

fn unreadable(at: Span) -> Diagnostic {
    Diagnostic::error("formula", at, "this formula cannot be read from here on")
        .hint("if it is only a comment, write it between `(*` and `*)`")
}
