//! A program of a dialect in the canonical notation. A translation is read back, and counts only if it gives the same
//! typed program.

use std::mem::{Discriminant, discriminant};

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::dialect::Dialect;
use cobegin_runtime::Word;

use crate::asked::Asked;
use crate::hir::{ExprKind, Node, Operator, Program, StatementKind, VariableId};
use crate::pipeline::Front;
use crate::source::Sources;

/// A node without its place and its children.
#[derive(PartialEq)]
enum Shape {
    Statement(Discriminant<StatementKind>),
    Constant(Word),
    Binary(Operator),
    Value(Discriminant<ExprKind>),
    Place(VariableId),
}

/// The program must have no errors but missing constants.
pub fn checked(original: &Front) -> Result<Front, Box<Diagnostic>> {
    let asked = Asked { dialect: Some(Dialect::Course), block: None, ..original.asked.clone() };
    let translated = Front::asked(sources(original, &original.canonical_program()), original.settings.clone(), asked);
    let refusal =
        |span: Span| Diagnostic::error("untranslatable", span, "this cannot be put into the canonical notation");

    if let Some(error) = translated.checked.diagnostics.iter().find(|it| it.is_error() && it.code != "missing-constant")
    {
        let hint = format!("there, at `{}`, {}", translated.sources.slice(error.span), error.message);
        return Err(refusal(Span::default()).hint(hint).into());
    }
    let (before, after) = (shapes(&original.checked.program), shapes(&translated.checked.program));
    match (0..before.len().max(after.len())).find(|&at| before.get(at).map(|it| &it.0) != after.get(at).map(|it| &it.0))
    {
        Some(at) => {
            let span = before.get(at).map_or(Span::default(), |&(_, span)| span);
            Err(refusal(span)
                .hint("it would mean something else there; a name of its own may be that of a built-in routine")
                .into())
        }
        None => Ok(translated),
    }
}

/// What `prove` reads: the comments that are wholly in braces become its assertions.
pub fn with_assertions(original: &mut Front) -> Sources {
    for comment in original.comments() {
        let text = original.sources.slice(comment).trim_start_matches(['#', '/', '*', '(', '-', ' ']);
        let text = text.trim_end().trim_end_matches(['/', '*', ')', ' ']);
        if text.starts_with('{') && text.ends_with('}') {
            original.checked.spellings.insert(comment, text.into());
        }
    }
    sources(original, &original.canonical_program())
}

fn sources(original: &Front, text: &str) -> Sources {
    Sources::single(&format!("{} (translated)", original.sources.files[0].name), text)
}

fn shapes(program: &Program) -> Vec<(Shape, Span)> {
    let prologue = program.prologue.iter().flat_map(|statement| statement.nodes());
    let shape = |node: Node| match node {
        Node::Statement(statement) => (Shape::Statement(discriminant(&statement.kind)), statement.span),
        Node::Expr(expr) => match expr.kind {
            ExprKind::Constant(value) => (Shape::Constant(value), expr.span),
            ExprKind::Binary(operator, ..) => (Shape::Binary(operator), expr.span),
            _ => (Shape::Value(discriminant(&expr.kind)), expr.span),
        },
        Node::Place(place) => (Shape::Place(place.variable), place.span),
    };
    let mut shapes =
        Vec::from_iter(prologue.chain(program.routines.iter().flat_map(|routine| routine.nodes())).map(shape));
    let disciplines = program.monitors.iter().map(|monitor| monitor.discipline as Word);
    let facts = disciplines.chain(program.processes.iter().map(|process| Word::from(process.automatic)));
    shapes.extend(facts.map(|fact| (Shape::Constant(fact), Span::default())));
    shapes
}
