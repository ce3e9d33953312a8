//! From code to tokens. `scanner` finds them, with `braces` and `dashes` for the signs that may start a comment.
//! `spelling` mends names, `words` settles which are keywords, and `headings` and `titles` which head processes.

mod braces;
mod dashes;
mod headings;
mod scanner;
mod slips;
mod spelling;
mod titles;
mod words;

use crate::ast::Expr;
use crate::columns::Margin;
use crate::declared::Declared;
use crate::diagnostic::{Diagnostic, Span};
use crate::noise::Dropped;
use crate::token::{Comment, Token};
pub use titles::is_process_name;

pub struct Lexed<'a> {
    /// The last is the end of the file.
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Comment>,
    /// The comments that hold a formula.
    pub formulas: Vec<(Span, Expr)>,
    pub declared: Declared,
    pub dropped: Dropped,
    pub diagnostics: Vec<Diagnostic>,
    /// False when the text could not be read to its end.
    pub complete: bool,
}

pub fn lex<'a>(file: u32, code: &'a str, margins: &[Margin]) -> Lexed<'a> {
    let mut lexed = tokens(file, code, margins);
    let slips = slips::find(&lexed, code);
    lexed.diagnostics.extend(slips);
    lexed
}

fn tokens<'a>(file: u32, code: &'a str, margins: &[Margin]) -> Lexed<'a> {
    let mut lexed = scanner::scan(file, code, margins);
    spelling::restore_ligatures(&mut lexed.tokens, &mut lexed.diagnostics);
    let spelled = spelling::join_hyphens(std::mem::take(&mut lexed.tokens), code);

    // Twice the end of the file lets it see the last name too.
    lexed.declared = Declared::default();
    lexed.declared.catch_up(&[&spelled[..], &spelled[spelled.len() - 1..]].concat());
    let classified = words::classify(&spelled, code, &lexed.declared, &mut lexed.dropped);
    let headed = headings::settle(classified, &lexed.declared, &mut lexed.dropped);
    lexed.tokens = titles::head_processes(headed, &lexed.declared, &mut lexed.diagnostics);
    lexed
}
