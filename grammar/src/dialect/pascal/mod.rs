//! Pascal as its compilers read it: indentation means nothing, braces are comments, and case does not tell names apart.

mod build;
mod limits;
mod order;
mod refusals;
mod tokens;

use lalrpop_util::ParseError;

use super::Include;
use crate::ast::Item;
use crate::diagnostic::{Diagnostic, Span};
use crate::{Code, Options, Parsed, listing};
use build::Builder;
use tokens::{Kind, Lexed, Token};

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::undocumented_unsafe_blocks)]
    syntax,
    "/dialect/pascal/syntax.rs"
);

/// With more ways to go on than this, a list of them would not help.
const MOST_EXPECTED: usize = 4;

/// C-- has the same words for semaphores, and the course's own programs that borrow them have processes.
pub fn looks_like_baci(text: &str, is_markdown: bool) -> bool {
    let lowered = text.to_ascii_lowercase();
    if !["atomic", "initialsem", "binarysem"].iter().any(|word| lowered.contains(word)) {
        return false;
    }

    let code = crate::code_only(text, is_markdown).to_ascii_lowercase();
    let tokens = tokens::lex(0, &code).tokens;
    let has = |word: &str| tokens.iter().any(|token| token.text == word);
    let is_atomic_routine =
        |pair: &[Token]| pair[0].text == "atomic" && ["procedure", "function"].contains(&pair[1].text);
    let has_its_semaphores = has("initialsem") || has("binarysem");
    tokens.windows(2).any(is_atomic_routine) || has_its_semaphores && has("begin") && !has("process") && !has("proceso")
}

pub fn includes(file: u32, code: &str) -> Vec<Include> {
    tokens::lex(file, code).includes
}

/// What is not quite Pascal may still be clear by the course's looser rules. A warning then says so.
pub fn read(file: u32, text: &str, options: Options, block: Option<usize>) -> (Parsed, Code) {
    let mut parsed = Parsed::default();
    let listing = listing::find(file, text, options.markdown, block, &mut parsed.diagnostics);
    let lexed = tokens::lex(file, &listing.code);
    parsed.diagnostics.extend(refusals::find(&lexed.tokens));
    parsed.diagnostics.extend(limits::check(&lexed.tokens));
    if parsed.diagnostics.iter().any(Diagnostic::is_error) {
        return (parsed, Code::new(listing));
    }

    let mut builder = Builder::new(file, &listing.code, &lexed, options);
    let stream = lexed.tokens.iter().map(|token| (token.span.start, *token, token.span.end));
    match syntax::FileParser::new().parse(&mut builder, stream) {
        Ok(items) => {
            parsed.diagnostics.append(&mut builder.errors);
            parsed.diagnostics.extend(order::check(&items));
            parsed.diagnostics.extend(inner_includes(&items, &lexed.includes));
            parsed = Parsed { items, comments: lexed.comments, sound: true, ..parsed };
            (parsed, Code::new(listing).with_braces_as_comments())
        }
        Err(error) => {
            let mistake = explain(file, &lexed, error);
            let (mut loosely, code) = crate::read(file, text, options, block);
            if loosely.diagnostics.iter().any(Diagnostic::is_error) {
                parsed.diagnostics.push(mistake);
                return (parsed, code);
            }
            let message = "this is not BACI's Pascal, so the file is read by the course's looser rules";
            let warning = Diagnostic::warning("loose-dialect", mistake.span, message).hint(mistake.message);
            loosely.diagnostics.push(warning.hint("`cobegin fmt` shows how it was read"));
            (loosely, code)
        }
    }
}

/// An included file is one more file of the program, so what it declares is global.
fn inner_includes(items: &[Item], includes: &[Include]) -> Vec<Diagnostic> {
    let extent = |item: &Item| match item {
        Item::Routine(routine) => Some(routine.name.span.to(routine.body.span)),
        Item::Monitor(monitor) => Some(monitor.span),
        Item::Block { body, .. } => Some(body.span),
        _ => None,
    };
    let extents = Vec::from_iter(items.iter().filter_map(extent));
    let is_inner = |include: &&Include| {
        let next = extents.partition_point(|extent| extent.end <= include.span.start);
        extents.get(next).is_some_and(|extent| extent.contains(include.span))
    };
    let error = |include: &Include| {
        Diagnostic::error("include", include.span, "`#include` can stand only among the global declarations")
    };
    includes.iter().filter(is_inner).map(error).collect()
}

fn explain(file: u32, lexed: &Lexed, error: ParseError<u32, Token, ()>) -> Diagnostic {
    let (found, expected) = match error {
        ParseError::UnrecognizedToken { token, expected } => (Some(token.1), expected),
        ParseError::ExtraToken { token } => (Some(token.1), Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::InvalidToken { .. } | ParseError::User { .. } => (None, Vec::new()),
    };
    let last = lexed.tokens.last().map_or(Span { file, ..Span::default() }, |token| token.span);
    let (span, message) = match found {
        Some(Token { kind: Kind::Unclosed, span, .. }) => {
            return Diagnostic::error("syntax", span, "this comment or string is never closed");
        }
        Some(token) => (token.span, format!("`{}` cannot stand here", token.text)),
        None => (last, "the file ends too soon".into()),
    };

    let named = |terminal: &String| match terminal.trim_matches('"') {
        kind @ ("name" | "number" | "text") => format!("a {kind}"),
        sign => format!("`{sign}`"),
    };
    // After a value, any operator could also follow.
    let can_end_a_value = |terminal: &&String| {
        ["\";\"", "\")\"", "\"]\"", "\"then\"", "\"do\"", "\"of\"", "\"to\"", "\"end\""].contains(&terminal.as_str())
    };
    let likely = Vec::from_iter(expected.iter().filter(|it| expected.len() <= MOST_EXPECTED || can_end_a_value(it)));
    let error = Diagnostic::error("syntax", span, message);
    match likely.len() {
        1..=MOST_EXPECTED => {
            error.hint(format!("expected {}", Vec::from_iter(likely.into_iter().map(named)).join(" or ")))
        }
        _ => error,
    }
}
