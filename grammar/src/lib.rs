//! From bytes to a syntax tree, and back to canonical text. Knows no types and does no I/O.
//!
//! There is one way through: [`decode`], `listing` finds the code, `lexer` makes its tokens, `layout` marks where
//! bodies end, and the grammar in `syntax.lalrpop` parses. All of them ask the [`vocabulary`] what a word is. A
//! mistake goes to `repair`, which runs the last two again on small edits.

mod account;
mod assertions;
pub mod ast;
mod columns;
mod construct;
mod declared;
pub mod decode;
pub mod diagnostic;
pub mod dialect;
mod document;
mod explain;
pub mod format;
mod layout;
mod lexer;
pub mod limits;
mod listing;
pub mod names;
mod noise;
mod parser;
pub mod proof;
mod repair;
mod strings;
mod token;
pub mod vocabulary;

use diagnostic::{Diagnostic, Span};
pub use document::Code;
pub use repair::REPAIRED;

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
    read(file, text, options, None).0
}

/// As [`parse`], and also tells where the code stands. `block` picks one of a document's programs, from 1.
pub fn read(file: u32, text: &str, options: Options, block: Option<usize>) -> (Parsed, Code) {
    let mut parsed = Parsed::default();
    let listing = listing::find(file, text, options.markdown, block, &mut parsed.diagnostics);
    let mut lexed = lexer::lex(file, &listing.code, &listing.margins);
    parsed.comments = lexed.comments.iter().map(|comment| comment.span).collect();
    if options.plain_comments {
        lexed.comments.iter_mut().for_each(|comment| comment.section = None);
    }

    if lexed.complete && !parsed.diagnostics.iter().any(Diagnostic::is_error) {
        let mut attempt = repair::parse(&mut lexed, &listing.code);
        lexed.diagnostics.append(&mut attempt.layout.warnings);
        lexed.diagnostics.append(&mut attempt.errors);
        if !lexed.diagnostics.iter().any(Diagnostic::is_error) {
            let dropped = [&listing.dropped[..], &lexed.dropped, &attempt.layout.dropped].concat();
            lexed.diagnostics.extend(account::check(
                file,
                text,
                &attempt.items,
                &attempt.layout.tokens,
                &parsed.comments,
                &dropped,
            ));
        }
        let assertions = assertions::place(&attempt.items, lexed.formulas);
        (parsed.items, parsed.sound) = (attempt.items, attempt.sound);
        parsed.items.extend(assertions);
    }
    parsed.diagnostics.append(&mut lexed.diagnostics);
    (parsed, Code::new(listing))
}

/// The parts of a file that are code, with all else blanked out byte for byte.
pub fn code_only(text: &str, markdown: bool) -> String {
    listing::find(0, text, markdown, None, &mut Vec::new()).code
}
