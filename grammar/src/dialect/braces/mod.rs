//! The notations in braces: Andrews's, and the C of textbooks and of BACI. One grammar serves them, and their words
//! differ.
//!
//! The way through: `tokens`, `macros`, `words` finds the keywords, `headers` and `roles` supply the punctuation that a
//! plain grammar needs, and `syntax.lalrpop` parses.

mod build;
mod calls;
mod clues;
mod declarations;
mod headers;
mod macros;
mod messages;
mod parameters;
mod quantifiers;
mod roles;
mod statements;
mod tokens;
mod whole;
mod words;

use std::collections::HashSet;

pub use clues::clues;

use super::bodies::Bodies;
use super::depth::{self, Shape};
use super::{Dialect, File, Include, mistakes};
use crate::diagnostic::{Diagnostic, Span};
use crate::{Code, Parsed, listing};
use build::Builder;
use macros::Macros;
use tokens::{Kind, Lexed, Token};

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::undocumented_unsafe_blocks)]
    syntax,
    "/dialect/braces/syntax.rs"
);

pub fn includes(dialect: Dialect, number: u32, code: &str) -> Vec<Include> {
    macros::includes(dialect, code, &tokens::lex(dialect, number, code))
}

/// A macro or a routine of one file is known in all.
pub fn read(dialect: Dialect, files: &[File]) -> Vec<(Parsed, Code)> {
    let mut all = Vec::from_iter(files.iter().map(|_| Parsed::default()));
    let find = |((file, parsed), number): ((&File, &mut Parsed), u32)| {
        listing::find(number, file.text, file.options.markdown, file.block, &mut parsed.diagnostics)
    };
    let listings = Vec::from_iter(files.iter().zip(&mut all).zip(0..).map(find));
    let lexed =
        Vec::from_iter(listings.iter().zip(0..).map(|(listing, number)| tokens::lex(dialect, number, &listing.code)));

    let mut macros = Macros::of(&lexed);
    let prepared = Vec::from_iter(lexed.iter().zip(&listings).zip(&mut all).map(|((lexed, listing), parsed)| {
        prepare(dialect, &listing.code, lexed, &mut macros, &mut parsed.diagnostics)
    }));
    let defined = prepared.iter().flatten().filter(|token| token.kind == Kind::Defined);
    let routines = HashSet::from_iter(defined.map(|token| token.text));

    let mut new_names = Vec::new();
    for (number, parsed) in all.iter_mut().enumerate() {
        let (tokens, Lexed { tokens: written, comments, .. }) = (&prepared[number], &lexed[number]);
        parsed.diagnostics.extend(words::refusals(dialect, tokens, &routines));
        if !parsed.diagnostics.iter().any(Diagnostic::is_error) {
            let spans = written.iter().map(|token| token.span).collect();
            let bodies = Bodies::new(&listings[number].code, spans, comments, files[number].options);
            parse(Builder::new(dialect, number as u32, tokens, &routines, bodies), tokens, parsed);
        }
        parsed.comments.clone_from(comments);
        let names = tokens.iter().filter(|token| matches!(token.kind, Kind::Name | Kind::Defined | Kind::TypeName));
        new_names.push(crate::document::new_names(names.map(|token| (token.span, token.text))));
    }

    if dialect != Dialect::Andrews && all.iter().all(|parsed| parsed.sound) {
        whole::start_uncalled_functions(&mut all);
    }
    let codes = listings.into_iter().zip(new_names).map(|(listing, names)| Code::new(listing).of_dialect(names));
    all.into_iter().zip(codes).collect()
}

/// The tokens as the grammar takes them. None after an error.
fn prepare<'a>(
    dialect: Dialect,
    code: &'a str,
    lexed: &Lexed<'a>,
    macros: &mut Macros<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Token<'a>> {
    let mut warnings = Vec::new();
    let prepared = macros.expand(lexed).and_then(|tokens| {
        let tokens = headers::bracket(dialect, words::classify(dialect, tokens))?;
        roles::assign(dialect, code, &tokens, &mut warnings)
    });
    diagnostics.append(&mut warnings);
    diagnostics.extend(prepared.as_ref().err().map(|error| (**error).clone()));

    let tokens = prepared.unwrap_or_default();
    let shapes = tokens.iter().enumerate().flat_map(|(at, token)| {
        // What an `else` or a `while` continues is not over yet.
        let goes_on = tokens.get(at + 1).is_some_and(|next| matches!(next.kind, Kind::Else | Kind::EndingWhile));
        let ends = token.kind.ends_statement() && !goes_on;
        [token.kind.shape(), if ends { Shape::Separator } else { Shape::Other }]
            .into_iter()
            .take(1 + usize::from(ends))
            .map(|shape| (shape, token.span))
    });
    diagnostics.extend(depth::check(shapes));
    tokens
}

fn parse<'a>(mut builder: Builder<'a>, tokens: &[Token<'a>], parsed: &mut Parsed) {
    let stream = tokens.iter().map(|token| (token.span.start, *token, token.span.end));
    match syntax::FileParser::new().parse(&mut builder, stream) {
        Ok(items) => {
            (parsed.items, parsed.sound) = (items, !builder.reader.diagnostics.iter().any(Diagnostic::is_error))
        }
        Err(error) => {
            let mistake = explain(builder.reader.file, tokens, mistakes::found_and_expected(error));
            builder.reader.diagnostics.push(mistake);
        }
    }
    parsed.diagnostics.append(&mut builder.reader.diagnostics);
}

fn explain(file: u32, tokens: &[Token], (found, expected): (Option<Token>, Vec<String>)) -> Diagnostic {
    let unclosed = |before: u32| {
        let mut open = Vec::new();
        for token in tokens.iter().take_while(|token| token.span.start < before) {
            match token.kind {
                Kind::LeftBrace => open.push(token.span),
                Kind::RightBrace => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    };
    let with_brace = |error: Diagnostic, before: u32| match unclosed(before) {
        Some(brace) => {
            Diagnostic { hints: vec!["a `}` may be missing".into()], ..error }.related(brace, "this is still open")
        }
        None => error,
    };

    let Some(token) = found else {
        let last = tokens.last().map_or(Span { file, ..Span::default() }, |token| token.span);
        return with_brace(mistakes::syntax_error(last, "the file ends too soon".into(), &expected), u32::MAX);
    };
    let what = if token.text.is_empty() { "the end of this statement".into() } else { format!("`{}`", token.text) };
    let error = mistakes::syntax_error(token.span, format!("{what} cannot stand here"), &expected);
    let before = &tokens[..tokens.iter().position(|it| (it.span, it.kind) == (token.span, token.kind)).unwrap_or(0)];
    if let [.., open, ty, close] = before
        && (open.kind, close.kind) == (Kind::LeftParen, Kind::RightParen)
        && words::is_type(ty)
    {
        return mistakes::left_out(&format!("({})", ty.text), open.span.to(close.span), "C's casts");
    }
    match token.kind {
        Kind::AnyMember => mistakes::left_out(token.text, token.span, "the arrays that have no size"),
        Kind::Colon | Kind::DotDot if expected.iter().any(|it| it == "\"]\"") => {
            mistakes::left_out(token.text, token.span, "the slices of arrays")
        }
        Kind::Unclosed => mistakes::never_closed(token.span),
        Kind::Bitwise | Kind::ShiftLeft | Kind::ShiftRight => {
            mistakes::left_out(token.text, token.span, "the operators on bits")
        }
        Kind::Ampersand => {
            mistakes::left_out(token.text, token.span, "the operators on bits, or to pointers other than parameters")
        }
        Kind::Else | Kind::Process | Kind::Monitor | Kind::Procedure => with_brace(error, token.span.start),
        Kind::RightBrace if unclosed(token.span.start).is_none() => {
            Diagnostic::error("syntax", token.span, "this `}` closes nothing")
        }
        _ => error,
    }
}
