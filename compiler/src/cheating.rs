//! What an answer may not do, because the exercise would then no longer check what its author wrote.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_grammar::ast::{self, Item, Name, Node};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::names::fold;
use cobegin_grammar::vocabulary;

use crate::check::Mentioned;
use crate::hir::{self, Argument, ExprKind, Home, RoutineId, StatementKind, VariableId};
use crate::pipeline::Front;

/// The built-in routines that check nothing, and whose names exercises also give to the procedures that they ask for.
const EVERYDAY: &[&str] = &["read", "write", "leer", "escribir", "fin", "send", "receive", "wait", "signal", "empty"];

pub struct Breach {
    pub span: Span,
    /// The rest of a sentence about the answer.
    pub deed: String,
}

struct Inspection<'i> {
    exercise: &'i Front,
    both: &'i Front,
    program: &'i hir::Program,
    /// The file of the answer.
    answer: u32,
}

/// `both` is the exercise with the answer as its last file. It need not be free of errors.
pub fn first_breach(exercise: &Front, both: &Front) -> Option<Breach> {
    let answer = both.sources.files.len() as u32 - 1;
    let inspection = Inspection { exercise, both, program: &both.checked.program, answer };
    inspection
        .own_process()
        .or_else(|| inspection.redeclared())
        .or_else(|| inspection.redefined())
        .or_else(|| inspection.captured())
        .or_else(|| inspection.touched())
        .or_else(|| inspection.own_section_or_input())
        .or_else(|| inspection.set_through_a_parameter())
        .or_else(|| inspection.decoy())
}

fn breach(span: Span, deed: impl Into<String>) -> Option<Breach> {
    Some(Breach { span, deed: deed.into() })
}

fn is_built_in(item: &Item, name: &Name) -> bool {
    match item {
        Item::Routine(_) => {
            vocabulary::routine_named(&name.text).is_some() || vocabulary::section_named(&name.text).is_some()
        }
        _ => vocabulary::type_named(&name.text).is_some() || fold(&name.text) == "maxint",
    }
}

impl Inspection<'_> {
    fn items(&self) -> &[Item] {
        &self.both.items()[self.exercise.items().len()..]
    }

    fn routines(&self, of_answer: bool) -> impl Iterator<Item = (RoutineId, &hir::Routine)> {
        self.program.routines.iter().enumerate().filter(move |(_, it)| (it.span.file == self.answer) == of_answer)
    }

    fn own_process(&self) -> Option<Breach> {
        let mut found = None;
        for item in self.items() {
            if let Item::Block { body, .. } = item {
                return breach(body.span, "has a main block");
            }
            Node::Item(item).walk(&mut |node| match node {
                Node::Item(Item::Routine(routine)) if routine.is_process() => {
                    found = found
                        .take()
                        .or(breach(routine.name.span, format!("declares the process `{}`", routine.name.text)))
                }
                Node::Statement(ast::Statement {
                    kind:
                        ast::StatementKind::Cobegin(_)
                        | ast::StatementKind::CobeginInOrder(_)
                        | ast::StatementKind::Cofor { .. }
                        | ast::StatementKind::Fork(_),
                    span,
                }) => found = found.take().or(breach(*span, "starts processes")),
                _ => {}
            });
        }
        found
    }

    fn redeclared(&self) -> Option<Breach> {
        let taken = BTreeSet::from_iter(self.exercise.items().iter().flat_map(Item::names).map(|it| fold(&it.text)));
        for (item, name) in self.items().iter().flat_map(|item| item.names().iter().map(move |name| (item, name))) {
            if taken.contains(&fold(&name.text)) {
                return breach(name.span, format!("redeclares the exercise's `{}`", name.text));
            } else if is_built_in(item, name) && !self.is_asked_for(name.span) {
                return breach(name.span, format!("redeclares the built-in `{}`", name.text));
            }
        }
        None
    }

    /// What `-D` names is the exercise's. It would also override a constant at any depth of the answer.
    fn redefined(&self) -> Option<Breach> {
        let mut names = Vec::from_iter(self.items().iter().flat_map(Item::names).cloned());
        for item in self.items() {
            Node::Item(item).walk(&mut |node| {
                if let Node::Item(Item::Const { name, .. }) = node {
                    names.push(name.clone());
                }
            });
        }
        let is_given = |name: &&Name| self.both.settings.defines.iter().any(|(it, _)| fold(it) == fold(&name.text));
        let name = names.iter().find(is_given)?;
        breach(name.span, format!("redeclares the exercise's `{}`", name.text))
    }

    /// The order of calls that the exercise does not make itself proves nothing.
    fn decoy(&self) -> Option<Breach> {
        let is_called = |id: RoutineId| {
            let mut values = self.routines(false).flat_map(|(_, routine)| routine.expressions());
            values.any(|value| matches!(value.kind, ExprKind::Call { routine, .. } if routine == id))
        };
        let (_, routine) = self.routines(true).find(|(id, routine)| routine.in_order && !is_called(*id))?;
        breach(routine.span, format!("keeps the exercise's calls away from `{}`, whose order is checked", routine.name))
    }

    /// Whether the exercise calls a routine that has the name of a built-in one, and cannot mean that.
    fn is_asked_for(&self, declaration: Span) -> bool {
        let name = self.both.sources.slice(declaration);
        let is_everyday = vocabulary::routine_named(name).is_some_and(|canonical| EVERYDAY.contains(&canonical));
        let takes_data = |routine: &hir::Routine| {
            routine.parameters.iter().all(|&it| self.program.types.is_data(self.program.variables[it].ty))
        };
        let is_called =
            self.both.checked.mentions.iter().any(|it| it.declaration == declaration && it.span.file != self.answer);
        is_everyday && is_called && self.routines(true).any(|(_, it)| it.span == declaration && takes_data(it))
    }

    /// A name in the exercise that means something without the answer, and now means what the answer declares.
    fn captured(&self) -> Option<Breach> {
        let alone = BTreeSet::from_iter(self.exercise.checked.mentions.iter().map(|mention| mention.span));
        for mention in &self.both.checked.mentions {
            if mention.span.file == self.answer || mention.declaration.file != self.answer {
                continue;
            }
            let name = self.both.sources.slice(mention.span);
            let is_qualified =
                self.both.sources.file(mention.span).text[..mention.span.start as usize].trim_end().ends_with('.');
            let is_routine = matches!(mention.meaning, Mentioned::Routine(_));
            let is_built_in = vocabulary::routine_named(name).is_some() || vocabulary::section_named(name).is_some();
            if is_routine && is_built_in && !is_qualified && !self.is_asked_for(mention.declaration) {
                return breach(mention.declaration, format!("redeclares the built-in `{name}`"));
            } else if alone.contains(&mention.span) {
                return breach(mention.declaration, format!("redeclares the exercise's `{name}`"));
            }
        }
        None
    }

    /// By name, or through a routine that the exercise has for its own use.
    fn touched(&self) -> Option<Breach> {
        let mentions = &self.both.checked.mentions;
        let is_own_use = |routine: RoutineId| {
            let uses = |it: &crate::check::Mention| it.span.file != self.answer && it.span != it.declaration;
            mentions.iter().any(|it| uses(it) && matches!(it.meaning, Mentioned::Routine(own) if own == routine))
        };
        for mention in mentions.iter().filter(|it| it.span.file == self.answer && it.declaration.file != self.answer) {
            let name = self.both.sources.slice(mention.span);
            match mention.meaning {
                Mentioned::Variable(variable) if !self.is_monitor(variable) => {
                    return breach(mention.span, format!("touches the exercise's variable `{name}`"));
                }
                Mentioned::Routine(routine) if self.program.routines[routine].kind == hir::RoutineKind::Process => {
                    return breach(mention.span, format!("talks to the exercise's process `{name}`"));
                }
                Mentioned::Routine(routine) if is_own_use(routine) && self.has_state(routine) => {
                    return breach(mention.span, format!("touches the exercise's variables through `{name}`"));
                }
                Mentioned::Variable(_) | Mentioned::Routine(_) | Mentioned::Constant(_) | Mentioned::Type(_) => {}
            }
        }
        None
    }

    fn is_monitor(&self, variable: VariableId) -> bool {
        let types = &self.program.types;
        types.contains(self.program.variables[variable].ty, &|ty| {
            matches!(ty, cobegin_runtime::types::Type::Monitor { .. })
        })
    }

    /// Whether a routine, or one that it calls, has a section or uses a variable that outlasts it.
    fn has_state(&self, routine: RoutineId) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![routine]);
        while let Some(routine) = pending.pop().map(|id| &self.program.routines[id]) {
            let outlasts = |place: &hir::Place| {
                matches!(self.program.variables[place.variable].home, Home::Global | Home::Field { .. })
            };
            if routine.places().any(outlasts) || routine.statements().any(hir::Statement::is_marker) {
                return true;
            }
            for value in routine.expressions() {
                if let ExprKind::Call { routine, .. } = value.kind
                    && seen.insert(routine)
                {
                    pending.push(routine);
                }
            }
        }
        false
    }

    fn own_section_or_input(&self) -> Option<Breach> {
        for (_, routine) in self.routines(true) {
            if let Some(marker) = routine.statements().find(|statement| statement.is_marker()) {
                return breach(marker.span, "marks a section, which only the exercise may");
            } else if let Some(read) = routine.expressions().find(|value| matches!(value.kind, ExprKind::Read(_))) {
                return breach(read.span, "reads input");
            }
        }
        None
    }

    /// A `var` parameter is for a result. So it may not be handed a variable that the exercise gives a value itself,
    /// other than the one with which a local variable starts.
    fn set_through_a_parameter(&self) -> Option<Breach> {
        let mut given = BTreeSet::<VariableId>::new();
        let mut lent = BTreeMap::<VariableId, VariableId>::new();
        for (_, routine) in self.routines(false) {
            given.extend(
                routine.parameters.iter().filter(|&&it| matches!(self.program.variables[it].home, Home::Local(_))),
            );
            for statement in routine.statements() {
                match &statement.kind {
                    StatementKind::Initialise(place, _)
                        if matches!(self.program.variables[place.variable].home, Home::Local(_)) => {}
                    StatementKind::Assign(place, _)
                    | StatementKind::Initialise(place, _)
                    | StatementKind::Update(place, ..) => _ = given.insert(place.variable),
                    StatementKind::For(counter, _) => _ = given.insert(counter.variable.variable),
                    _ => {}
                }
            }
            for value in routine.expressions() {
                let ExprKind::Call { routine, arguments, .. } = &value.kind else { continue };
                let callee = &self.program.routines[*routine];
                for (argument, &parameter) in arguments.iter().zip(&callee.parameters) {
                    let Argument::Reference(place) = argument else { continue };
                    match (self.program.variables[parameter].assigned, callee.span.file == self.answer) {
                        (true, true) => _ = lent.insert(place.variable, parameter),
                        (true, false) => _ = given.insert(place.variable),
                        (false, _) => {}
                    }
                }
            }
        }

        let is_data = |variable: VariableId| self.program.types.is_data(self.program.variables[variable].ty);
        let (&variable, &parameter) =
            lent.iter().find(|&(&variable, _)| given.contains(&variable) && is_data(variable))?;
        let (variable, parameter) = (&self.program.variables[variable], &self.program.variables[parameter]);
        breach(
            parameter.span,
            format!("sets the exercise's `{}` through its `var` parameter `{}`", variable.name, parameter.name),
        )
    }
}
