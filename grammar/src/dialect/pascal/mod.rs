//! Pascal as its compilers read it: indentation means nothing, braces are comments, and case does not tell names apart.
//! One grammar serves BACI and Pascal-FC, which differ in their keywords.

mod build;
mod order;
mod processes;
mod refusals;
mod tokens;

use super::bodies::Bodies;
use super::{Dialect, File, Include, depth, mistakes};
use crate::ast::Item;
use crate::diagnostic::{Diagnostic, Span};
use crate::{Code, Parsed, listing};
use build::Builder;
use tokens::{Kind, Token};

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::undocumented_unsafe_blocks)]
    syntax,
    "/dialect/pascal/syntax.rs"
);

#[derive(Default)]
pub struct Clues {
    pub of_baci: bool,
    pub of_pascal_fc: bool,
}

pub fn clues(code: &str) -> Clues {
    use Kind::*;
    let code = code.to_ascii_lowercase();
    let telling = ["atomic", "initialsem", "binarysem", "type", "accept", "resource", "=>", "channel"];
    if !telling.iter().any(|word| code.contains(word)) {
        return Clues::default();
    }

    let tokens = tokens::lex(Dialect::PascalFc, 0, &code).tokens;
    let has = |word: &str| tokens.iter().any(|token| token.text == word);
    let has_run = |kinds: &[Kind]| tokens.windows(kinds.len()).any(|run| run.iter().map(|it| &it.kind).eq(kinds));
    let is_atomic_routine = |pair: &[Token]| pair[0].text == "atomic" && matches!(pair[1].kind, Procedure | Function);
    // C-- has the same words for semaphores, and the course's own programs that borrow them have processes.
    let has_semaphores = (has("initialsem") || has("binarysem")) && has("begin") && !has("process") && !has("proceso");
    let uses_channel = has_run(&[Channel, Of]) && (has_run(&[Name, Output]) || has_run(&[RightBracket, Output]));
    Clues {
        of_baci: tokens.windows(2).any(is_atomic_routine) || has_semaphores,
        of_pascal_fc: has_run(&[Process, Type, Name])
            || has_run(&[Semicolon, Entry, Name]) && has("accept")
            || has_run(&[Resource, Name, Semicolon, Export])
            || has("when") && has("=>")
            || uses_channel,
    }
}

pub fn includes(number: u32, code: &str) -> Vec<Include> {
    tokens::lex(Dialect::Baci, number, code).includes
}

pub fn read(dialect: Dialect, number: u32, file: File) -> (Parsed, Code) {
    let mut parsed = Parsed::default();
    let listing = listing::find(number, file.text, file.options.markdown, file.block, &mut parsed.diagnostics);
    let lexed = tokens::lex(dialect, number, &listing.code);
    parsed.diagnostics.extend(refusals::find(dialect, &lexed.tokens));
    parsed.diagnostics.extend(depth::check(lexed.tokens.iter().map(|token| (token.kind.shape(), token.span))));
    if parsed.diagnostics.iter().any(Diagnostic::is_error) {
        return (parsed, Code::new(listing));
    }

    let spans = lexed.tokens.iter().map(|token| token.span).collect();
    let mut builder =
        Builder::new(dialect, number, &lexed, Bodies::new(&listing.code, spans, &lexed.comments, file.options));
    let stream = lexed.tokens.iter().map(|token| (token.span.start, *token, token.span.end));
    match syntax::FileParser::new().parse(&mut builder, stream) {
        Ok(items) => {
            parsed.diagnostics.append(&mut builder.reader.diagnostics);
            parsed.diagnostics.extend(order::check(&items));
            parsed.diagnostics.extend(inner_includes(&items, &lexed.includes));
            let names =
                lexed.tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| (token.span, token.text));
            let new_names = crate::document::new_names(names);
            parsed = Parsed { items, comments: lexed.comments, sound: true, ..parsed };
            (parsed, Code::new(listing).of_dialect(new_names))
        }
        Err(error) => {
            let mistake = explain(number, &lexed.tokens, mistakes::found_and_expected(error));
            let loosely = (dialect == Dialect::Baci).then(|| read_loosely(number, file, &mistake)).flatten();
            parsed.diagnostics.push(mistake);
            loosely.unwrap_or((parsed, Code::new(listing)))
        }
    }
}

/// What is not quite Pascal may still be clear by the course's looser rules. A warning then says so.
fn read_loosely(number: u32, file: File, mistake: &Diagnostic) -> Option<(Parsed, Code)> {
    let (mut parsed, code) = crate::read(number, file.text, file.options, file.block);
    let message = "this is not BACI's Pascal, so the file is read by the course's looser rules";
    let warning = Diagnostic::warning("loose-dialect", mistake.span, message).hint(&mistake.message);
    parsed.diagnostics.push(warning.hint("`cobegin fmt` shows how it was read"));
    (!parsed.diagnostics.iter().any(Diagnostic::is_error)).then_some((parsed, code))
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

fn explain(file: u32, tokens: &[Token], (found, expected): (Option<Token>, Vec<String>)) -> Diagnostic {
    let last = tokens.last().map_or(Span { file, ..Span::default() }, |token| token.span);
    match found {
        Some(Token { kind: Kind::Unclosed, span, .. }) => mistakes::never_closed(span),
        Some(token) => mistakes::syntax_error(token.span, format!("`{}` cannot stand here", token.text), &expected),
        None => mistakes::syntax_error(last, "the file ends too soon".into(), &expected),
    }
}
