//! From bytes to a syntax tree, and back to canonical text. Knows no types and does no I/O.
//!
//! Loose notation is settled before the grammar, by passes that keep true spans: [`decode`], `mask`, `lexer`,
//! `words`, `names` and `structure`. What reaches the grammar has one spelling, and every body delimited.

pub mod ast;
mod braces;
pub mod decode;
pub mod diagnostic;
mod explain;
pub mod format;
mod lexer;
pub mod limits;
mod mask;
pub mod names;
mod structure;
mod token;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::undocumented_unsafe_blocks)]
    syntax
);

use diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub markdown: bool,
    /// Never takes a comment as a section marker.
    pub plain_comments: bool,
}

#[derive(Debug, Default)]
pub struct Parsed {
    pub items: Vec<ast::Item>,
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the tree has the shape that the author meant, errors aside. If not, checking it would only add noise.
    pub sound: bool,
}

/// Parses the decoded text of the program's `file`th source.
pub fn parse(file: u32, text: &str, options: Options) -> Parsed {
    let mut diagnostics = Vec::new();
    let code = mask::code_only(text, options.markdown);
    let lexed = lexer::lex(file, &code, &mut diagnostics);
    let comments = lexed.comments;
    if !lexed.complete {
        return Parsed { comments, diagnostics, ..Parsed::default() };
    }
    let tokens = words::classify(names::join_hyphens(words::join_phrases(lexed.tokens, &code)));
    let markers = if options.plain_comments { Vec::new() } else { structure::section_comments(&comments, &code) };
    let (tokens, sound) = structure::delimit(tokens, markers, &mut diagnostics);
    let mut errors = Vec::new();
    let stream = tokens.iter().map(|token| (token.span.start, token, token.span.end));
    let items = syntax::FileParser::new().parse(file, &mut errors, stream);
    let errors = errors.into_iter().map(|recovery| recovery.error).chain(items.as_ref().err().cloned());
    diagnostics.extend(errors.take(limits::DIAGNOSTICS).filter_map(|error| explain::syntax_error(&error, &tokens)));
    Parsed { sound: sound && items.is_ok(), items: items.unwrap_or_default(), comments, diagnostics }
}

/// The parts of a file that are code, with all else blanked out byte for byte.
pub use mask::code_only;
