//! Orders a sequence of assignments only where Bernstein's conditions do: where one writes what another uses.

use std::collections::BTreeSet;

use cobegin_grammar::ast::{self, Expr, ExprKind, Item, Operator, StatementKind as Syntax};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::Word;
use cobegin_runtime::steps::precedence::MOST_NODES;
use cobegin_runtime::types::{BOOLEAN, INTEGER, REAL};

use super::names::Names;
use super::order::{Order, distinct};
use super::touches::{self, Way};
use super::work::{Task, Work};
use crate::hir::{self, Home, MAIN, Node, Selector, StatementKind, VariableId};
use crate::pipeline::Front;
use crate::source::Sources;

/// The name of the file that declares what the user's do not.
const UNDECLARED: &str = "(undeclared names)";
const INPUT: &str = " : integer := 1";

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Thing {
    /// With each index and field that is known.
    Variable(VariableId, Vec<Option<Word>>),
    Input,
    Output,
}

impl Thing {
    fn overlaps(&self, other: &Thing) -> bool {
        let (Thing::Variable(one, path), Thing::Variable(another, other_path)) = (self, other) else {
            return self == other;
        };
        one == another
            && path.iter().zip(other_path).all(|(own, others)| own.is_none() || others.is_none() || own == others)
    }
}

/// The program with a declaration for each name that has none, and with a lone assignment split into its operations.
/// Exercises of this kind declare nothing, and give their inputs no values.
pub fn completed(front: Front) -> Front {
    let front = with_target(front);
    if !front.parses {
        return front;
    }
    let front = with_declarations(front);
    if front.has_errors() { front } else { split(&front).unwrap_or(front) }
}

/// Whether it only remarks on what [`completed`] has added.
pub fn is_about_completion(diagnostic: &Diagnostic, sources: &Sources) -> bool {
    !diagnostic.is_error() && sources.file(diagnostic.span).name == UNDECLARED
}

/// A bare expression is assigned to a variable.
fn with_target(front: Front) -> Front {
    let [file] = &front.sources.files[..] else { return front };
    if file.text.contains(['=', '←']) || front.parses && !front.has_errors() {
        return front;
    }
    let assigned = reread(
        &front,
        Sources::single(&file.name, &format!("{} :=\n{}", fresh_names(&front).fresh("value"), file.text)),
    );
    if assigned.parses { assigned } else { front }
}

fn reread(front: &Front, sources: Sources) -> Front {
    Front::asked(sources, front.settings.clone(), front.asked.clone())
}

fn fresh_names(front: &Front) -> Names {
    let mut names = Names::default();
    front.sources.files.iter().for_each(|file| names.reserve_words(&file.text));
    names
}

fn statements(front: &Front) -> impl Iterator<Item = &ast::Statement> {
    let blocks =
        front.items().iter().filter_map(|item| if let Item::Block { body, .. } = item { Some(body) } else { None });
    blocks.flat_map(|body| &body.statements)
}

fn with_declarations(front: Front) -> Front {
    let mut declared = BTreeSet::from_iter(front.settings.defines.iter().map(|(name, _)| fold(name)));
    declared.insert("maxint".into());
    for item in front.items() {
        declared.extend(item.names().iter().map(|name| fold(&name.text)));
        ast::Node::Item(item).walk(&mut |node| {
            if let ast::Node::Type(ast::Type { kind: ast::TypeKind::Enumeration(members), .. }) = node {
                declared.extend(members.iter().map(|name| fold(&name.text)));
            }
        });
    }

    // An input is read before anything has assigned it.
    let (mut inputs, mut results, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for statement in statements(&front) {
        let targets = if let Syntax::Assign { targets, .. } = &statement.kind { &targets[..] } else { &[] };
        let targets = Vec::from_iter(targets.iter().filter_map(Expr::as_name));
        let is_target = |name: &&ast::Name| targets.iter().any(|target| std::ptr::eq(*target, *name));
        let (written, read): (Vec<_>, Vec<_>) = scalars(statement).into_iter().partition(is_target);
        for (names, kind) in [(read, &mut inputs), (written, &mut results)] {
            let new = names.into_iter().filter(|name| !declared.contains(&fold(&name.text)) && seen.insert(&name.text));
            kind.extend(new.map(|name| &name.text));
        }
    }
    let line = |names: Vec<&String>, rest: &str| {
        (!names.is_empty()).then(|| format!("var {}{rest};\n", Vec::from_iter(names.into_iter().cloned()).join(", ")))
    };
    let text: String = line(inputs, INPUT).into_iter().chain(line(results, "")).collect();
    if text.is_empty() {
        return front;
    }
    let mut sources = front.sources.clone();
    sources.add(UNDECLARED.into(), text);
    reread(&front, sources)
}

/// The names of a statement that are neither called nor indexed.
fn scalars(statement: &ast::Statement) -> Vec<&ast::Name> {
    let (mut names, mut wholes) = (Vec::new(), BTreeSet::new());
    if let Syntax::Call(call) = &statement.kind {
        wholes.extend(call.as_name().map(|name| name.span));
    }
    ast::Node::Statement(statement).walk(&mut |node| {
        let ast::Node::Expr(expr) = node else { return };
        if let ExprKind::Call(whole, _) | ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &expr.kind {
            wholes.insert(whole.span);
        }
        names.extend(expr.as_name().filter(|name| !wholes.contains(&name.span)));
    });
    names
}

/// All but the statements, with the type of each variable written out.
fn declarations(front: &Front) -> String {
    let (program, mut text) = (&front.checked.program, String::new());
    for (file, items) in front.items_by_file().enumerate() {
        let mut kept = Vec::new();
        for item in items.iter().filter(|item| !matches!(item, Item::Block { .. })) {
            match item {
                Item::Var(ast::Variables { names, ty: None, value: None }) => {
                    let own = program.variables.iter().filter(|it| names.iter().any(|name| name.span == it.span));
                    text += &by_type(own.map(|it| (it.name.clone(), program.types.name(it.ty))));
                }
                other => kept.push(other.clone()),
            }
        }
        text += &front.canonical(file as u32, &kept);
    }
    text
}

/// One declaration for each type.
fn by_type(variables: impl Iterator<Item = (String, String)>) -> String {
    let mut groups = std::collections::BTreeMap::<String, Vec<String>>::new();
    variables.for_each(|(name, ty)| groups.entry(ty).or_default().push(name));
    groups.into_iter().map(|(ty, names)| format!("var {} : {ty};\n", names.join(", "))).collect()
}

/// Gives each operation of an expression a statement and a variable.
struct Splitter<'s> {
    front: &'s Front,
    names: Names,
    /// Each with its type.
    variables: Vec<(String, String)>,
    statements: Vec<ast::Statement>,
}

/// Nothing unless the program is one assignment, whose calls change nothing.
fn split(front: &Front) -> Option<Front> {
    let [only] = Vec::from_iter(statements(front).filter(|it| !matches!(it.kind, Syntax::Label(_))))[..] else {
        return None;
    };
    let Syntax::Assign { targets, value } = &only.kind else { return None };
    let writes = uses(front, only).ok()?.into_iter().filter(|(_, way)| *way == Way::Write).count();
    let mut splitter = Splitter { front, names: fresh_names(front), variables: Vec::new(), statements: Vec::new() };
    let value = splitter.with_plain_operands(value);
    if writes != 1 || splitter.statements.is_empty() {
        return None;
    }

    splitter
        .statements
        .push(ast::Statement { kind: Syntax::Assign { targets: targets.clone(), value }, span: only.span });
    let lines = splitter.statements.iter().map(|statement| format!("  {};\n", Task::of(front, statement).statement));
    let text = format!(
        "{}{}begin\n{}end.",
        declarations(front),
        by_type(splitter.variables.into_iter()),
        lines.collect::<String>()
    );
    let name = &front.sources.files[front.sources.files.len() - 1].name;
    Some(reread(front, Sources::single(name, &text))).filter(|split| !split.has_errors())
}

impl Splitter<'_> {
    /// The right of `and`, `or` and `->` may not be evaluated at all, so it stays whole.
    fn with_plain_operands(&mut self, expr: &Expr) -> Expr {
        let kind = match &expr.kind {
            ExprKind::List(inner) if inner.len() == 1 => return self.with_plain_operands(&inner[0]),
            ExprKind::Binary(operator @ (Operator::And | Operator::Or | Operator::Implies), left, right) => {
                ExprKind::Binary(*operator, self.operand(left).into(), right.clone())
            }
            ExprKind::Binary(operator, left, right) => {
                ExprKind::Binary(*operator, self.operand(left).into(), self.operand(right).into())
            }
            ExprKind::Not(inner) => ExprKind::Not(self.operand(inner).into()),
            ExprKind::Negate(inner) => ExprKind::Negate(self.operand(inner).into()),
            ExprKind::Call(callee, arguments) => {
                ExprKind::Call(callee.clone(), arguments.iter().map(|argument| self.operand(argument)).collect())
            }
            other => other.clone(),
        };
        Expr { kind, span: expr.span }
    }

    fn operand(&mut self, written: &Expr) -> Expr {
        let mut expr = written;
        while let ExprKind::List(inner) = &expr.kind
            && let [only] = &inner[..]
        {
            expr = only;
        }
        // A conversion has the place of what it converts, and comes before it.
        let program = &self.front.checked.program;
        let typed =
            program.routines[MAIN].expressions().filter(|it| it.span == expr.span || it.span == written.span).last();
        let ty = typed.filter(|it| it.value().is_none()).map(|it| program.types.base(it.ty));
        let is_operation =
            matches!(expr.kind, ExprKind::Binary(..) | ExprKind::Not(_) | ExprKind::Negate(_) | ExprKind::Call(..));
        let Some(ty) = ty.filter(|ty| is_operation && [INTEGER, REAL, BOOLEAN].contains(ty)) else {
            return written.clone();
        };

        let value = self.with_plain_operands(expr);
        let name = ast::Name { text: self.names.numbered("t"), span: Span::default() };
        self.variables.push((name.text.clone(), program.types.name(ty)));
        let variable = Expr { kind: ExprKind::Name(name), span: Span::default() };
        self.statements
            .push(ast::Statement { kind: Syntax::Assign { targets: vec![variable.clone()], value }, span: expr.span });
        variable
    }
}

fn refusal(span: Span, message: &str) -> Box<Diagnostic> {
    let error = Diagnostic::error("not-a-sequence", span, message);
    error.hint("`--dependencies` takes a sequence of assignments, with `read` and `print` among them").into()
}

/// Of a program that has been [`completed`], and has no errors.
pub fn work(front: &Front) -> Result<Work, Box<Diagnostic>> {
    let program = &front.checked.program;
    if let Some(process) = program.processes.first() {
        return Err(refusal(program.routines[process.routine].span, "this program has processes already"));
    }

    let (mut tasks, mut used, mut label) = (Vec::new(), Vec::new(), None);
    for statement in statements(front) {
        if let Syntax::Label(name) = &statement.kind {
            label = Some(name.text.clone());
        } else if tasks.len() == MOST_NODES {
            return Err(
                Diagnostic::error("limit", statement.span, format!("a graph has at most {MOST_NODES} nodes")).into()
            );
        } else {
            used.push(uses(front, statement)?);
            tasks.push(Task { comment: label.take(), callee: None, ..Task::of(front, statement) });
        }
    }

    let conflict = |&(first, second): &(usize, usize)| {
        let clash = |(one, way): &(Thing, Way)| {
            used[second].iter().any(|(other, others_way)| Way::Write == *way.max(others_way) && one.overlaps(other))
        };
        used[first].iter().any(clash)
    };
    let pairs = (0..tasks.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let order = Order::new(tasks.len(), pairs.filter(conflict));
    let labels = distinct(tasks.iter().map(|task| task.comment.clone().unwrap_or_else(|| task.statement.clone())));
    let declarations = declarations(front);
    let remark = "A variable that is read before it is given a value starts at 1 here.";
    let is_invented =
        front.sources.files.last().is_some_and(|file| file.name == UNDECLARED) && declarations.contains(INPUT);
    Ok(Work { labels, order, tasks, declarations, remarks: Vec::from_iter(is_invented.then(|| remark.into())) })
}

/// All that a statement of the main block reads and writes, with its callees.
fn uses(front: &Front, written: &ast::Statement) -> Result<BTreeSet<(Thing, Way)>, Box<Diagnostic>> {
    let (program, span) = (&front.checked.program, written.span);
    let is_own = |it: &&hir::Statement| it.span.file == span.file && span.range().contains(&(it.span.start as usize));
    let parts = Vec::from_iter(program.routines[MAIN].body.iter().filter(is_own));
    let is_plain = |part: &&hir::Statement| {
        use StatementKind::{Assign, Initialise, Print, Swap, Update};
        matches!(part.kind, Assign(..) | Initialise(..) | Update(..) | Swap(..) | Print { activity: false, .. })
    };
    if !matches!(written.kind, Syntax::Assign { .. } | Syntax::Update { .. } | Syntax::Call(_))
        || !parts.iter().all(is_plain)
    {
        return Err(refusal(front.sources.first_line(span), "this is no assignment"));
    }

    let (mut found, mut called) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = Vec::from_iter(parts.into_iter().flat_map(hir::Statement::nodes));
    while let Some(node) = pending.pop() {
        let lent = touches::lent(node).map(|place| (place, Way::Write));
        for (place, way) in touches::direct(node).into_iter().chain(lent) {
            let known = |selector: &Selector| match selector {
                Selector::Index { index, .. } => index.value(),
                Selector::Field(offset) => Some(*offset),
            };
            if matches!(program.variables[place.variable].home, Home::Global | Home::Local(MAIN)) {
                found.insert((Thing::Variable(place.variable, place.path.iter().map(known).collect()), way));
            }
        }
        match node {
            Node::Statement(hir::Statement { kind: StatementKind::Print { .. }, .. }) => {
                _ = found.insert((Thing::Output, Way::Write))
            }
            Node::Expr(hir::Expr { kind: hir::ExprKind::Read(_), .. }) => _ = found.insert((Thing::Input, Way::Write)),
            Node::Expr(hir::Expr { kind: hir::ExprKind::Call { routine, instance, .. }, .. }) => {
                if instance.is_some() || program.routines[*routine].synchronises {
                    return Err(refusal(span, "this calls something that synchronises"));
                }
                pending
                    .extend(called.insert(*routine).then(|| program.routines[*routine].nodes()).into_iter().flatten());
            }
            Node::Statement(_) | Node::Expr(_) | Node::Place(_) => {}
        }
    }
    Ok(found)
}
