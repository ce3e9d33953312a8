//! What only the whole of a C program tells: with no `main`, which functions are its processes.

use std::collections::HashSet;

use crate::Parsed;
use crate::ast::{Expr, Operator};
use crate::ast::{Item, Node, Parameters, Routine, RoutineKind, Type, TypeKind};
use crate::diagnostic::{Diagnostic, Severity};
use crate::dialect::tree::{self, is_named};

/// Each `void` function that nobody calls is a process. With one `int` parameter it is an array `0..N-1`.
pub fn start_uncalled_functions(files: &mut [Parsed]) {
    let items = || files.iter().flat_map(|file| &file.items);
    if items().any(|item| matches!(item, Item::Block { .. })) {
        return;
    }
    let mut called = HashSet::new();
    for item in items() {
        Node::Item(item).walk(&mut |node| {
            if let Node::Statement(statement) = node
                && let crate::ast::StatementKind::Call(call) = &statement.kind
            {
                called.extend(call.as_call().0.as_name().map(|name| name.text.clone()));
            }
        });
    }

    for file in files {
        let mut started = Vec::new();
        for item in &mut file.items {
            if let Item::Routine(routine) = item
                && routine.kind == RoutineKind::Procedure
                && !called.contains(&routine.name.text)
                && let Some(name) = make_process(routine)
            {
                started.push((routine.name.span, name));
            }
        }
        if let Some(&(first, _)) = started.first() {
            let message = "there is no `main`, so each `void` function that nobody calls is a process";
            let names = Vec::from_iter(started.into_iter().map(|(_, name)| name)).join(", ");
            file.diagnostics.push(Diagnostic::new(Severity::Note, "no-main", first, message).hint(names));
        }
    }
}

/// Gives its name as a note shows it, unless its parameters are not those of a process.
fn make_process(routine: &mut Routine) -> Option<String> {
    let is_number = |ty: &Type| matches!(&ty.kind, TypeKind::Named(name) if is_named(name, "int"));
    let shown = match &routine.parameters[..] {
        [] => format!("`{}`", routine.name.text),
        [Parameters { by_reference: false, ty, .. }] if is_number(ty) => {
            let (mut index, span) = (routine.parameters.remove(0), routine.name.span.after());
            let count = tree::named(tree::name("N", span));
            let last = Expr::binary(count, Operator::Subtract, tree::integer(1, span));
            index.ty = Type { kind: TypeKind::Range(Box::new(tree::integer(0, span)), Box::new(last)), span };
            routine.indices.push(index);
            format!("`{}[0..N-1]`", routine.name.text)
        }
        [..] => return None,
    };
    routine.kind = RoutineKind::Process;
    Some(shown)
}
