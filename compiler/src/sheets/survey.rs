//! Where a program declares and uses its names, which tells what a statement needs in order to stand elsewhere.

use std::collections::BTreeSet;

use cobegin_grammar::ast::{self, Item, Node};
use cobegin_grammar::diagnostic::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Mention, Mentioned};
use crate::hir::{self, Home, StatementKind};
use crate::pipeline::Front;

pub struct Survey<'f> {
    front: &'f Front,
    /// In the order of their places.
    mentions: Vec<&'f Mention>,
    /// The items at top level, each with all that it spans.
    items: Vec<(Span, &'f Item)>,
    statements: FxHashMap<Span, &'f ast::Statement>,
    calls: FxHashMap<Span, &'f ast::Expr>,
    /// How many statements of the typed program each place gives.
    parts: FxHashMap<Span, usize>,
    /// The variables that get their values from something that is no node.
    counters: FxHashSet<Span>,
}

impl<'f> Survey<'f> {
    pub fn of(front: &'f Front) -> Self {
        let mut mentions = Vec::from_iter(&front.checked.mentions);
        mentions.sort_by_key(|mention| mention.span);
        let (items, statements, calls, parts, counters) = Default::default();
        let mut survey = Survey { front, mentions, items, statements, calls, parts, counters };
        for item in front.items().iter().filter(|item| !matches!(item, Item::Assertion(_))) {
            let mut extent: Option<Span> = None;
            Node::Item(item).walk(&mut |node| {
                let span = match node {
                    Node::Item(_) => return,
                    Node::Type(ty) => ty.span,
                    Node::Body(body) => body.span,
                    Node::Name(name) => name.span,
                    Node::Expr(expr) => survey.calls.entry(expr.span).or_insert(expr).span,
                    Node::Statement(statement) => {
                        if let ast::StatementKind::Declare(variables) = &statement.kind {
                            survey.counters.extend(variables.names.iter().map(|name| name.span));
                        }
                        survey.statements.entry(statement.span).or_insert(statement).span
                    }
                };
                extent = Some(extent.map_or(span, |it| Span {
                    start: it.start.min(span.start),
                    end: it.end.max(span.end),
                    ..it
                }));
            });
            survey.items.extend(extent.map(|extent| (extent, item)));
        }

        let program = &front.checked.program;
        for statement in program.routines.iter().flat_map(hir::Routine::statements) {
            match &statement.kind {
                StatementKind::For(counter, _) => {
                    _ = survey.counters.insert(program.variables[counter.variable.variable].span)
                }
                StatementKind::Spawn { .. } => {}
                _ => *survey.parts.entry(statement.span).or_default() += 1,
            }
        }
        survey
    }

    pub fn within(&self, place: Span) -> &[&'f Mention] {
        let position =
            |offset: u32| self.mentions.partition_point(|it| (it.span.file, it.span.start) < (place.file, offset));
        &self.mentions[position(place.start)..position(place.end)]
    }

    /// The item at top level that declares a name for all to use.
    fn owner(&self, declaration: Span) -> Option<usize> {
        let declares = |(extent, item): &(Span, &Item)| match item {
            Item::Routine(routine) => routine.name.span == declaration,
            Item::Const { .. } | Item::Type { .. } | Item::Var(_) | Item::Monitor(_) => extent.contains(declaration),
            Item::Program(_)
            | Item::Export(_)
            | Item::Invariant(_)
            | Item::Block { .. }
            | Item::Broken(_)
            | Item::Assertion(_) => false,
        };
        self.items.iter().position(declares)
    }

    /// The variable of a mention, if it is shared and nothing declares it.
    fn undeclared(&self, mention: &Mention) -> Option<&'f hir::Variable> {
        let Mentioned::Variable(id) = mention.meaning else { return None };
        let program = &self.front.checked.program;
        let variable = &program.variables[id];
        let is_captured = || program.routines.iter().any(|routine| routine.captures.contains(&id));
        let is_shared = variable.home == Home::Global || variable.home == Home::Local(hir::MAIN) && is_captured();
        (is_shared && self.owner(mention.declaration).is_none()).then_some(variable)
    }

    /// The statement at a place, if it is one node and means the same in the main block.
    pub fn movable(&self, place: Span) -> Option<ast::Statement> {
        let is_reachable = |mention: &&Mention| {
            let is_global = self.owner(mention.declaration).is_some() || self.undeclared(mention).is_some();
            let is_given = matches!(mention.meaning, Mentioned::Constant(_)) && mention.declaration == Span::default();
            is_global && !self.counters.contains(&mention.declaration)
                || is_given
                || place.contains(mention.declaration)
        };
        let call =
            || Some(ast::Statement { kind: ast::StatementKind::Call((*self.calls.get(&place)?).clone()), span: place });
        let statement = self.statements.get(&place).map(|&it| it.clone()).or_else(call)?;
        let is_one_node = self.parts.get(&place).is_none_or(|&parts| parts == 1);
        (is_one_node && self.within(place).iter().all(is_reachable)).then_some(statement)
    }

    /// All that the statements at these places need, and the variables that nothing changes.
    pub fn declarations(&self, mut pending: Vec<Span>) -> String {
        let program = &self.front.checked.program;
        let is_idle = |it: &&hir::Variable| it.home == Home::Global && !it.assigned && program.types.is_data(it.ty);
        let mut needed =
            BTreeSet::from_iter(program.variables.iter().filter(is_idle).filter_map(|it| self.owner(it.span)));
        pending.extend(needed.iter().map(|&item| self.items[item].0));

        let mut undeclared = BTreeSet::new();
        while let Some(place) = pending.pop() {
            for mention in self.within(place) {
                let new = self.owner(mention.declaration).filter(|&item| needed.insert(item));
                pending.extend(new.map(|item| self.items[item].0));
                let declaration = |it: &hir::Variable| format!("var {} : {};\n", it.name, program.types.name(it.ty));
                undeclared.extend(self.undeclared(mention).map(declaration));
            }
        }
        let written = |file: usize| {
            let own = needed.iter().map(|&item| self.items[item]).filter(|(extent, _)| extent.file as usize == file);
            self.front.canonical(file as u32, &Vec::from_iter(own.map(|(_, item)| item.clone())))
        };
        undeclared.into_iter().chain((0..self.front.sources.files.len()).map(written)).collect()
    }
}
