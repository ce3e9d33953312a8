//! What a piece of a file asks to be proved: a triple, or the invariants of its monitors.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_grammar::ast::{self, Expr, Item, Node, TypeKind};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_grammar::proof::{Claim, ClaimKind, Piece};
use cobegin_grammar::vocabulary;
use cobegin_logic::{Formula, Name, Term};
use cobegin_runtime::rules::monitor::Discipline;

use super::command::{self, Assertion, Block, Cell, Command};
use super::expressions::{Names, Read, queue_of, refusal};
use super::statements::Translator;
use crate::check::{Define, Settings};

pub enum Problem {
    Triple(Triple),
    Monitor(Box<Monitor>),
}

/// It starts and ends with an assertion.
pub struct Triple(pub Block);

pub struct Monitor {
    pub name: ast::Name,
    pub discipline: Discipline,
    pub invariant: (Formula, Span),
    /// What a signal promises, by the name of the condition's queue.
    pub promises: BTreeMap<Name, (Formula, Span)>,
    /// Its variables and its queues.
    pub fields: BTreeSet<Name>,
    pub initialisation: Block,
    pub procedures: Vec<(Block, Span)>,
}

impl Monitor {
    pub fn has_assertions(&self) -> bool {
        !self.promises.is_empty() || self.procedures.iter().any(|(block, _)| !command::assertions(block).is_empty())
    }
}

pub fn problems(piece: &Piece, code: &str, settings: &Settings) -> Read<Vec<(Problem, Names)>> {
    let monitors =
        Vec::from_iter(piece.items.iter().filter_map(|it| if let Item::Monitor(it) = it { Some(it) } else { None }));
    if monitors.is_empty() {
        let is_empty = piece.items.is_empty() && piece.claims.is_empty();
        let read = |names: &mut Names| triple(piece, code, names).map(Problem::Triple);
        return (!is_empty).then(|| in_passes(piece, settings, read)).into_iter().collect();
    }
    let read = |it: &ast::Monitor| {
        in_passes(piece, settings, |names| {
            monitor(it, piece, code, settings, names).map(|it| Problem::Monitor(it.into()))
        })
    };
    monitors.into_iter().map(read).collect()
}

/// What a name is shows only in its uses, so the piece is read until nothing new is learnt.
fn in_passes(piece: &Piece, settings: &Settings, read: impl Fn(&mut Names) -> Read<Problem>) -> Read<(Problem, Names)> {
    let mut names = Names::default();
    for (name, value) in &settings.defines {
        match value {
            Define::Integer(value) => _ = names.meanings.insert(name.clone(), (*value).into()),
            Define::Boolean(truth) => _ = names.meanings.insert(name.clone(), i64::from(*truth).into()),
            Define::Real(_) | Define::Text(_) => {
                return refusal(Span::default(), format!("`prove` needs an integer for `{name}`"));
            }
        }
    }
    declare_all(&piece.items, &mut names)?;
    loop {
        let known = (names.booleans.len(), names.assigned.len(), names.all.len());
        names.start_pass();
        let problem = read(&mut names)?;
        if known == (names.booleans.len(), names.assigned.len(), names.all.len()) {
            return names.check().map(|()| (problem, names));
        }
    }
}

fn declare_all(items: &[Item], names: &mut Names) -> Read<()> {
    for item in items {
        if let Item::Const { name, value: Some(value), .. } = item
            && !names.meanings.contains_key(&name.text)
        {
            let value = names.stored(&name.text.as_str().into(), value)?;
            names.meanings.insert(name.text.clone(), value);
        } else if let Item::Var(ast::Variables { names: declared, ty: Some(ty), .. }) = item {
            declared.iter().try_for_each(|name| declare(name, ty, 0, names))?;
        }
    }
    Ok(())
}

fn declare(name: &ast::Name, ty: &ast::Type, indices: usize, names: &mut Names) -> Read<()> {
    let own: Name = name.text.as_str().into();
    let canonical = |it: &Expr| it.as_name().and_then(|name| vocabulary::type_named(&name.text));
    match &ty.kind {
        TypeKind::Array(_, element) => {
            names.bounded.get_or_insert(name.span);
            return declare(name, element, indices + 1, names);
        }
        TypeKind::Named(it) if canonical(it) == Some("condition") => _ = names.all.insert(queue_of(&own), indices),
        TypeKind::Named(it) if canonical(it) == Some("boolean") => _ = names.booleans.insert(own.clone()),
        TypeKind::Named(it) if matches!(canonical(it), Some("integer" | "semaphore") | None) => {}
        TypeKind::Range(..) => {}
        TypeKind::Named(_)
        | TypeKind::Enumeration(_)
        | TypeKind::Record(_)
        | TypeKind::Channel(_)
        | TypeKind::BinarySemaphore => {
            return refusal(ty.span, "`prove` knows only integers, booleans and arrays of them");
        }
    }
    names.declared.insert(own.clone());
    names.all.insert(own, indices);
    Ok(())
}

/// One word in braces is a comment, unless it is a boolean. So is what has no comparison and no connective.
fn is_meant(claim: &Claim, names: &Names) -> bool {
    let (ClaimKind::Formula(formula) | ClaimKind::Labelled(_, formula)) = &claim.kind else { return true };
    let mut is_logical = false;
    Node::Expr(formula).walk(&mut |node| {
        if let Node::Expr(part) = node {
            let is_constant = part.as_name().is_some_and(|name| ["V", "T", "F"].contains(&&*name.text));
            let is_list = matches!(&part.kind, ast::ExprKind::Binary(ast::Operator::And, ..));
            is_logical |=
                is_constant || names.is_boolean(part) && !is_list || matches!(part.kind, ast::ExprKind::Field(..));
        }
    });
    is_logical
}

fn translator<'t>(claims: &[Claim], within: Span, code: &'t str, names: &'t mut Names) -> Translator<'t> {
    let is_own = |claim: &&Claim| within.range().contains(&(claim.span.start as usize)) && is_meant(claim, names);
    let claims = claims.iter().filter(is_own).cloned().collect();
    Translator {
        names,
        code,
        claims,
        procedures: None,
        calls: 0,
        placed: 0,
        brackets: 0,
        variant: None,
        measures: Vec::new(),
    }
}

fn triple(piece: &Piece, code: &str, names: &mut Names) -> Read<Triple> {
    let (mut statements, mut span) = (Vec::new(), piece.claims.first().map(|claim| claim.span).unwrap_or_default());
    for item in &piece.items {
        match item {
            Item::Block { body, .. } => statements.extend(body.statements.iter().cloned()),
            Item::Var(variables) if variables.value.is_some() => {
                let kind = ast::StatementKind::Declare(variables.clone());
                statements.push(ast::Statement { kind, span: variables.names[0].span });
            }
            Item::Routine(routine) => {
                return refusal(routine.name.span, "`prove` takes triples of statements, and monitors");
            }
            _ => {}
        }
    }
    span = statements.first().map_or(span, |first| first.span);
    let is_letter = |claim: &&Claim| matches!(&claim.kind, ClaimKind::Formula(it) if it.as_name().is_some_and(|it| it.text.len() == 1) && !is_meant(claim, names));
    let letter = piece.claims.iter().find(is_letter).map(|claim| claim.span);

    let mut block = translator(&piece.claims, Span { start: 0, end: u32::MAX, ..span }, code, names)
        .block(&statements, u32::MAX)?;
    let truth = Command::Assert(Assertion { formula: Some(Formula::Constant(true)), span, is_invariant: false });
    let has_variant = command::has_variant(&block);
    if let Some(letter) = letter.filter(|_| !names.all.is_empty() || block.is_empty()) {
        let error = Diagnostic::error("not-provable", letter, "this only names a formula");
        return Err(error.hint("write the formula out, or ask for it with `{ ? }`").into());
    } else if !matches!(block.last(), Some(Command::Assert(_))) && !has_variant {
        let error = Diagnostic::error(
            "not-provable",
            statements.last().map_or(span, |it| it.span),
            "no postcondition follows this",
        );
        return Err(error
            .hint("write one in braces, or ask for it with `{ ? }`; for a whole program, use `cobegin verify`")
            .into());
    } else if !matches!(block.last(), Some(Command::Assert(_))) {
        block.push(truth.clone());
    }
    if !matches!(block[..], [Command::Assert(_), _, ..]) {
        block.insert(0, truth);
    }
    if command::assertions(&block).iter().all(|it| it.formula.is_none()) {
        return refusal(span, "a hole needs an assertion to start from");
    }
    Ok(Triple(block))
}

fn monitor(written: &ast::Monitor, piece: &Piece, code: &str, settings: &Settings, names: &mut Names) -> Read<Monitor> {
    declare_all(&written.items, names)?;
    let discipline = match (&written.discipline, settings.signal) {
        (Some(name), None) => {
            Discipline::from_name(&name.text).map_or_else(|| refusal(name.span, "this is no discipline"), Ok)?
        }
        (_, given) => given.unwrap_or(Discipline::UrgentWait),
    };
    let procedures =
        Vec::from_iter(written.items.iter().filter_map(|it| if let Item::Routine(it) = it { Some(it) } else { None }));
    let variables = |items| {
        Vec::from_iter(<[Item]>::iter(items).filter_map(|it| if let Item::Var(it) = it { Some(it) } else { None }))
    };
    let own = |name: &ast::Name| [Name::from(name.text.as_str()), queue_of(&name.text)];
    let mut fields = BTreeSet::from_iter(variables(&written.items).into_iter().flat_map(|it| &it.names).flat_map(own));
    fields.retain(|name| names.all.contains_key(name));

    let claims = Vec::from_iter(
        piece.claims.iter().filter(|it| written.span.range().contains(&(it.span.start as usize))).cloned(),
    );
    let (mut invariants, mut promises, mut others) = (Vec::new(), BTreeMap::new(), Vec::new());
    for claim in claims {
        match &claim.kind {
            ClaimKind::Labelled(name, formula) if fields.contains(&queue_of(&name.text)) => {
                promises.insert(queue_of(&name.text), (names.formula(formula)?, claim.span));
            }
            ClaimKind::Labelled(name, formula) if ["im", "invariant", "invariante"].contains(&&*fold(&name.text)) => {
                invariants.push((names.formula(formula)?, claim.span))
            }
            ClaimKind::Invariant(formula) => invariants.push((names.formula(formula)?, claim.span)),
            _ => others.push(claim),
        }
    }
    let Some(&(_, span)) = invariants.first() else {
        return refusal(written.name.span, "this monitor has no `invariant` to prove");
    };
    let invariant = (Formula::all(invariants.into_iter().map(|it| it.0)), span);

    let mut placed = BTreeSet::new();
    let mut translate = |items: &[Item], body: Option<&ast::Body>, names: &mut Names| {
        declare_all(items, names)?;
        let declared = items.iter().filter_map(|it| if let Item::Var(it) = it { Some(it) } else { None });
        let mut block = Vec::new();
        let mut translator = translator(&others, body.map_or(Span::default(), |body| body.span), code, names);
        translator.procedures = Some(procedures.clone());
        placed.extend(translator.claims.iter().map(|claim| claim.span));
        for variables in declared {
            let scalars =
                variables.names.iter().filter(|it| translator.names.all.get(&*it.text).is_none_or(|it| *it == 0));
            block.extend(
                scalars.map(|it| Command::Assign(Cell::variable(it.text.as_str().into()), Term::from(0), it.span)),
            );
            translator.declare(variables, &mut block)?;
        }
        block.extend(translator.block(body.map_or(&[], |body| &body.statements), u32::MAX)?);
        Read::Ok(block)
    };
    let body = written.items.iter().find_map(|it| if let Item::Block { body, .. } = it { Some(body) } else { None });
    let initialisation = translate(&written.items, body, names)?;
    let exported = Vec::from_iter(
        written.items.iter().filter_map(|it| if let Item::Export(it) = it { Some(it) } else { None }).flatten(),
    );
    let (mut blocks, mut private) = (Vec::new(), BTreeSet::new());
    for procedure in &procedures {
        let locals =
            procedure.parameters.iter().flat_map(|it| &it.names).chain(procedure.items.iter().flat_map(Item::names));
        if let Some(twin) = locals.clone().find(|it| fields.contains(&*it.text)) {
            return refusal(twin.span, "`prove` needs this to have another name than the monitor's variable");
        }
        private.extend(locals.chain([&procedure.name]).map(|it| Name::from(it.text.as_str())));
        let block = translate(&procedure.items, Some(&procedure.body), names)?;
        let references =
            Vec::from_iter(procedure.parameters.iter().filter(|it| it.by_reference).flat_map(|it| &it.names));
        let read = command::read(&block);
        if let Some(name) = references.iter().find(|it| references.len() > 1 && read.contains(&*it.text)) {
            return refusal(
                name.span,
                "`prove` cannot read this, since another `var` parameter may be the same variable",
            );
        }
        if exported.is_empty() || exported.iter().any(|it| fold(&it.text) == fold(&procedure.name.text)) {
            blocks.push((block, procedure.name.span));
        }
    }

    if let Some(claim) = others.iter().find(|it| is_meant(it, names) && !placed.contains(&it.span)) {
        return refusal(claim.span, "this assertion stands outside every procedure, and names no condition");
    }
    let outer = variables(&piece.items)
        .into_iter()
        .flat_map(|it| &it.names)
        .filter(|it| !fields.contains(&*it.text) && !private.contains(&*it.text));
    if let Some(global) = outer.into_iter().find(|it| {
        code[written.span.range()].split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == it.text)
    }) {
        return refusal(global.span, "the monitor uses this variable, which other processes could change at any time");
    }
    let is_changing =
        |name: &&Name| !fields.contains(*name) && (private.contains(*name) || names.assigned.contains(*name));
    for (formula, span) in promises.values().chain([&invariant]) {
        if let Some(name) = formula.symbols().keys().find(is_changing) {
            return refusal(*span, format!("`{name}` is not a variable of the monitor, nor a fixed value"));
        }
    }
    Ok(Monitor {
        name: written.name.clone(),
        discipline,
        invariant,
        promises,
        fields,
        initialisation,
        procedures: blocks,
    })
}
