//! A graph together with the statement that each of its nodes stands for.

use std::collections::BTreeSet;

use cobegin_grammar::ast::{self, Item, Node};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::vocabulary;
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::Drawing;
use super::names::Names;
use super::order::Order;
use crate::check::{Mention, Mentioned, Settings};
use crate::hir::{self, Home, StatementKind};
use crate::pipeline::Front;
use crate::source::Sources;

pub struct Work {
    pub labels: Vec<String>,
    pub order: Order,
    pub tasks: Vec<Task>,
    /// Those that the statements need.
    pub declarations: String,
    pub remarks: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Task {
    /// Without its `;`.
    pub statement: String,
    /// What it calls, if `fork` can start it.
    pub callee: Option<String>,
    /// Whether it is a bare name that nothing declares.
    pub is_activity: bool,
    /// The node's label, if the statement does not show it.
    pub comment: Option<String>,
}

impl Task {
    fn activity(name: String) -> Task {
        Task { callee: Some(name.clone()), statement: name, is_activity: true, comment: None }
    }

    /// An activity that is named after a label.
    fn standing_for(label: &str, names: &mut Names) -> Task {
        let words = label.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty());
        let stem = Vec::from_iter(words).join("_");
        let spellings = [stem.clone(), format!("S{stem}"), format!("Do_{stem}")];
        let is_number = stem.starts_with(char::is_numeric);
        let fits = |(at, name): &(usize, &String)| (*at != 1 || is_number) && is_activity(name);
        let name = spellings.iter().enumerate().find(fits).map_or("Action", |(_, name)| name);
        Task { comment: Some(label.into()), ..Task::activity(names.fresh(name)) }
    }

    pub(super) fn of(front: &Front, statement: &ast::Statement) -> Task {
        let body = ast::Body { statements: vec![statement.clone()], span: statement.span };
        let text = front.canonical(statement.span.file, &[Item::Block { body, bare: true }]);
        let call = if let ast::StatementKind::Call(call) = &statement.kind { call.as_call().0.as_name() } else { None };
        let callee = call.map(|name| name.text.clone()).filter(|name| vocabulary::routine_named(name).is_none());
        Task { statement: text.trim_end().trim_end_matches(';').into(), callee, ..Task::default() }
    }
}

/// Whether the language takes a name as an activity, wherever a rewritten program puts it.
fn is_activity(name: &str) -> bool {
    let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(|it| it.is_alphanumeric() || it == '_');
    if !is_word || name.is_ascii() && !vocabulary::is_known(name) {
        return is_word;
    }
    let text = format!("begin\n  {name};\n  cobegin\n    {name};\n  coend;\n  fork {name};\n  join {name};\nend.");
    let front = Front::new(Sources::single("", &text), Settings::default());
    let is_it = |statement: &&hir::Statement| {
        matches!(statement.kind, StatementKind::Print { activity: true, .. })
            && front.sources.slice(statement.span) == name
    };
    !front.has_errors()
        && front.checked.program.routines.iter().flat_map(hir::Routine::statements).filter(is_it).count() == 3
}

impl Work {
    pub fn of_drawing(Drawing { labels, order }: Drawing) -> Work {
        let mut names = Names::default();
        let is_kept = Vec::from_iter(labels.iter().map(|label| is_activity(label)));
        labels.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).for_each(|(label, _)| names.reserve_words(label));
        let task = |(label, is_kept): (&String, bool)| match is_kept {
            true => Task::activity(label.clone()),
            false => Task::standing_for(label, &mut names),
        };
        let tasks = labels.iter().zip(is_kept).map(task).collect();
        Work { labels, order, tasks, declarations: String::new(), remarks: Vec::new() }
    }

    /// `places` are those of the nodes in the program.
    pub fn of_program(front: &Front, Drawing { labels, order }: Drawing, places: &[Span]) -> Work {
        let (survey, mut names) = (Survey::of(front), Names::default());
        front.sources.files.iter().for_each(|file| names.reserve_words(&file.text));
        let (mut tasks, mut kept) = (Vec::new(), Vec::new());
        for (&place, label) in places.iter().zip(&labels) {
            match survey.movable(place) {
                Some(statement) => {
                    let task = Task::of(front, &statement);
                    let is_activity = task.callee.as_ref() == Some(&task.statement) && survey.within(place).is_empty();
                    tasks.push(Task { is_activity, ..task });
                    kept.push(place);
                }
                None => tasks.push(Task::standing_for(label, &mut names)),
            }
        }

        let remark = "Some actions cannot stand in the main block, so activities take their places.";
        let mut remarks = Vec::from_iter((kept.len() < places.len()).then(|| remark.into()));
        if has_more_than_actions(&front.checked.program) {
            remarks.push("Only the actions are kept, and not the conditions, loops, assertions or messages.".into());
        }
        Work { labels, order, tasks, declarations: survey.declarations(kept), remarks }
    }
}

fn has_more_than_actions(program: &hir::Program) -> bool {
    use StatementKind::{Assert, Atomic, For, If, Repeat, Select, Send, While};
    let is_opened = |(id, routine): &(usize, &hir::Routine)| {
        *id == hir::MAIN
            || routine.kind != hir::RoutineKind::Procedure
            || routine.synchronises && routine.monitor.is_none()
    };
    program.routines.iter().enumerate().filter(is_opened).flat_map(|(_, routine)| &routine.body).any(|statement| {
        matches!(
            statement.kind,
            If(..)
                | While(..)
                | Repeat(..)
                | For(..)
                | Assert { .. }
                | Send { .. }
                | Select(_)
                | Atomic { guard: Some(_), .. }
        )
    })
}

/// Where a program declares and uses its names.
struct Survey<'f> {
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

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

impl<'f> Survey<'f> {
    fn of(front: &'f Front) -> Self {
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

    fn within(&self, place: Span) -> &[&'f Mention] {
        let position =
            |offset: u32| self.mentions.partition_point(|it| (it.span.file, it.span.start) < (place.file, offset));
        &self.mentions[position(place.start)..position(place.end)]
    }

    /// The item at top level that declares a name for all to use.
    fn owner(&self, declaration: Span) -> Option<usize> {
        let declares = |(extent, item): &(Span, &Item)| match item {
            Item::Routine(routine) => routine.name.span == declaration,
            Item::Const { .. } | Item::Type { .. } | Item::Var(_) | Item::Monitor(_) => holds(*extent, declaration),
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
    fn movable(&self, place: Span) -> Option<ast::Statement> {
        let is_reachable = |mention: &&Mention| {
            let is_global = self.owner(mention.declaration).is_some() || self.undeclared(mention).is_some();
            let is_given = matches!(mention.meaning, Mentioned::Constant(_)) && mention.declaration == Span::default();
            is_global && !self.counters.contains(&mention.declaration) || is_given || holds(place, mention.declaration)
        };
        let call =
            || Some(ast::Statement { kind: ast::StatementKind::Call((*self.calls.get(&place)?).clone()), span: place });
        let statement = self.statements.get(&place).map(|&it| it.clone()).or_else(call)?;
        let is_one_node = self.parts.get(&place).is_none_or(|&parts| parts == 1);
        (is_one_node && self.within(place).iter().all(is_reachable)).then_some(statement)
    }

    /// All that the statements at these places need, and the variables that nothing changes.
    fn declarations(&self, mut pending: Vec<Span>) -> String {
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
