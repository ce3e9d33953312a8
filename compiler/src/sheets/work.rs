//! A graph together with the statement that each of its nodes stands for.

use cobegin_grammar::ast::{self, Item};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::vocabulary;

use super::drawing::Drawing;
use super::names::Names;
use super::order::Order;
use super::survey::Survey;
use crate::check::Settings;
use crate::hir::{self, StatementKind};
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
