//! Pascal reads from the top down, and the course takes declarations in any order. Where that would give a name another
//! meaning, the program is refused.

use std::collections::HashMap;

use crate::ast::{Body, Item, Name, Node, Parameters, StatementKind};
use crate::diagnostic::{Diagnostic, Span};

/// Names that some code uses and does not declare, each with its first use.
type Free<'t> = HashMap<&'t str, Span>;

#[derive(Default)]
struct Walk<'t> {
    /// How many of the scopes that are open have declared each name so far.
    visible: HashMap<&'t str, usize>,
    errors: Vec<Diagnostic>,
}

pub fn check(items: &[Item]) -> Vec<Diagnostic> {
    let mut walk = Walk::default();
    walk.scope(&[], items, None);
    walk.errors
}

impl<'t> Walk<'t> {
    fn scope(&mut self, parameters: &'t [Parameters], items: &'t [Item], body: Option<&'t Body>) -> Free<'t> {
        let (mut free, mut declared) = (Free::new(), Vec::new());
        for name in parameters.iter().flat_map(|group| &group.names) {
            self.declare(name, &free, &mut declared);
        }
        for item in items {
            for name in item.names() {
                self.declare(name, &free, &mut declared);
            }
            let used = match item {
                Item::Routine(routine) => self.scope(&routine.parameters, &routine.items, Some(&routine.body)),
                Item::Monitor(monitor) => self.scope(&[], &monitor.items, None),
                other => names_in(Node::Item(other)),
            };
            free.extend(used);
        }

        free.extend(body.map(|body| names_in(Node::Body(body))).unwrap_or_default());
        for name in declared {
            free.remove(name);
            *self.visible.entry(name).or_default() -= 1;
        }
        free
    }

    fn declare(&mut self, name: &'t Name, used_before: &Free, declared: &mut Vec<&'t str>) {
        let outer = self.visible.entry(&name.text).or_default();
        if let Some(&used) = used_before.get(name.text.as_str()).filter(|_| *outer > 0) {
            let message = format!("`{}` is declared here, after an outer one of that name has been used", name.text);
            let error =
                Diagnostic::error("declared-late", name.span, message).related(used, "this means the outer one");
            self.errors.push(error.hint("give one of them another name"));
        }
        *outer += 1;
        declared.push(&name.text);
    }
}

fn names_in(node: Node<'_>) -> Free<'_> {
    let mut free = Free::new();
    node.walk(&mut |node| {
        let name = match node {
            Node::Expr(expr) => expr.as_name(),
            Node::Statement(statement) if let StatementKind::For { range, .. } = &statement.kind => {
                Some(&range.variable)
            }
            Node::Item(_) | Node::Type(_) | Node::Body(_) | Node::Statement(_) | Node::Name(_) => None,
        };
        if let Some(name) = name {
            free.entry(&name.text).or_insert(name.span);
        }
    });
    free
}
