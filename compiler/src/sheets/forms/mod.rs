//! Writes a graph as a program, in each of the course's forms, and checks that the program has that graph.

mod conway;
mod forks;
mod layout;
mod nearest;
mod semaphores;

use cobegin_grammar::diagnostic::Diagnostic;
use cobegin_grammar::names::fold;
use cobegin_runtime::input::Input;
use cobegin_runtime::steps::precedence::precedence;
use cobegin_runtime::waits::list;
use rustc_hash::FxHashMap;

use super::Rewritten;
use super::names::Names;
use super::order::{Order, Split};
use super::work::{Task, Work};
use crate::check::Settings;
use crate::codegen::jit;
use crate::lower;
use crate::pipeline::Front;
use crate::source::Sources;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Cobegin,
    Fork,
    Conway,
    Semaphores { binary: bool },
}

enum Step {
    Node(usize),
    /// Of the routine that a node calls.
    Fork(usize),
    Join(usize),
    Label(String),
    Other(String),
    Cobegin(Vec<Vec<Step>>),
}

/// A program, but for what its nodes do.
#[derive(Default)]
struct Draft {
    /// Some names, and what follows their colon.
    variables: Vec<(Vec<String>, String)>,
    processes: Vec<(String, Vec<Step>)>,
    main: Vec<Step>,
}

/// An error says why the program is past a limit.
pub fn rewrite(work: &Work, form: Form, settings: &Settings) -> Result<Rewritten, String> {
    let mut names = Names::default();
    names.reserve_words(&work.declarations);
    work.tasks.iter().for_each(|task| names.reserve_words(&task.statement));

    let (mut order, mut tasks, mut result) = (work.order.clone(), work.tasks.clone(), Rewritten::default());
    let draft = match form {
        Form::Cobegin => {
            if let Some(obstacle) = order.obstacle() {
                let (nearest, nodes) = nearest::series_parallel(&work.order);
                let edges = nearest.edges().into_iter().map(|(from, to)| (nodes[from], nodes[to]));
                result.added = edges.filter(|&(from, to)| !work.order.precedes(from, to)).collect();
                (order, tasks) = (nearest, nodes.iter().map(|&node| work.tasks[node].clone()).collect());
                result.remarks = obstacle_remarks(&work.labels, obstacle, &result.added);
            }
            Draft { main: nested(&order, &order.nodes()), ..Draft::default() }
        }
        Form::Fork => forks::draft(&order, &can_be_forked(&work.tasks), names.clone()).unwrap_or_else(|| {
            let remark = "A `join` by name waits only for what its own process has forked, and no way was found to write this graph so. This is Conway's form, which joins at counters.";
            result.remarks.push(remark.into());
            conway::draft(&order, names.clone())
        }),
        Form::Conway => conway::draft(&order, names.clone()),
        Form::Semaphores { binary } => {
            let draft = semaphores::draft(&order, binary, names.clone());
            result.semaphores = draft.variables.iter().map(|(names, _)| names.len()).sum();
            // With none, the branches would be independent.
            result.is_least = result.semaphores <= 1;
            result.remarks.push(match result.semaphores {
                0 => "No semaphore is needed.".into(),
                1 => "One semaphore, which is the least that one `cobegin` of sequential branches can have.".into(),
                count => format!("{count} semaphores, the fewest that were found. It is not known whether that is the least."),
            });
            draft
        }
    };

    result.remarks.extend(work.remarks.iter().cloned());
    result.program = layout::text(&draft, &tasks, &work.declarations);
    let result = result.headed();
    compiled(&result.program, settings)?;
    check(&draft, &tasks, &order, names)?;
    Ok(result)
}

fn obstacle_remarks(labels: &[String], obstacle: [usize; 4], added: &[(usize, usize)]) -> Vec<String> {
    let [a, b, c, d] = obstacle.map(|node| &labels[node]);
    let edges = Vec::from_iter(added.iter().map(|&(from, to)| format!("{} -> {}", labels[from], labels[to])));
    vec![
        format!(
            "`cobegin` alone cannot express this graph, because four nodes form an N: {c} waits for {a} and {b}, but {d} waits for {b} and not for {a}."
        ),
        format!("This is a nearest program. It adds {}.", list(&edges)),
        "`--with conway` and `--with semaphores` add nothing.".into(),
    ]
}

/// Of an order that is series-parallel.
fn nested(order: &Order, nodes: &[usize]) -> Vec<Step> {
    match order.split(nodes) {
        Split::Single(node) => vec![Step::Node(node)],
        Split::Series(parts) => parts.iter().flat_map(|part| nested(order, part)).collect(),
        Split::Parallel(parts) => vec![Step::Cobegin(parts.iter().map(|part| nested(order, part)).collect())],
        Split::Neither => unreachable!("the order has no obstacle"),
    }
}

/// A `join` waits for all that were forked under one name.
fn can_be_forked(tasks: &[Task]) -> Vec<bool> {
    let mut calls = FxHashMap::<String, usize>::default();
    tasks.iter().flat_map(|task| &task.callee).for_each(|callee| *calls.entry(fold(callee)).or_default() += 1);
    tasks.iter().map(|task| task.callee.as_ref().is_some_and(|callee| calls[&fold(callee)] == 1)).collect()
}

pub(super) fn compiled(text: &str, settings: &Settings) -> Result<Front, String> {
    let front = Front::new(Sources::single("rewritten", text), Settings { strict: false, ..settings.clone() });
    match front.checked.diagnostics.iter().find(|it| Diagnostic::is_error(it)) {
        Some(error) => {
            Err(format!("this cannot be rewritten so, since the result would not compile: {}", error.message))
        }
        None => Ok(front),
    }
}

/// Draws the graph of the program. Activities stand in for the statements, whose values are not at stake here.
fn check(draft: &Draft, tasks: &[Task], order: &Order, mut names: Names) -> Result<(), String> {
    let mut numbers = FxHashMap::default();
    let stand_in = |(node, task): (usize, &Task)| {
        let is_own = task.is_activity && !numbers.contains_key(&task.statement);
        let name = if is_own { task.statement.clone() } else { names.numbered("Action") };
        numbers.insert(name.clone(), node);
        Task { callee: Some(name.clone()), statement: name, ..Task::default() }
    };
    let stand_ins = Vec::from_iter(tasks.iter().enumerate().map(stand_in));
    let front = compiled(&layout::text(draft, &stand_ins, ""), &Settings::default())?;
    let options = lower::Options { nodes: true, ..lower::Options::default() };
    let executable = jit::for_steps(front.lowered(options).map_err(|error| error.message)?)?;
    let drawn = precedence(executable, &Input::default())
        .map_err(|_| "the program was written, but its graph is too large to check, so it is not shown")?;

    let nodes = Vec::from_iter(drawn.nodes.iter().map(|&site| numbers[&executable.manifest.text(site)]));
    let agrees = |(position, &node): (usize, &usize)| {
        order.set_of(&Vec::from_iter(drawn.later[position].iter().map(|&later| nodes[later]))) == *order.later(node)
    };
    assert!(nodes.len() == order.count() && nodes.iter().enumerate().all(agrees), "the program has another graph");
    Ok(())
}
