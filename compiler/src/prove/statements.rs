//! Statements as commands, with each assertion in its place among them.

use std::collections::VecDeque;

use cobegin_grammar::ast::{self, Body, Expr, ExprKind, Statement, StatementKind};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::names::fold;
use cobegin_grammar::proof::{Claim, ClaimKind};
use cobegin_grammar::vocabulary;
use cobegin_logic::{Formula, Operator, Relation, Term};

use super::command::{self, Assertion, Block, Cell, Command, Loop};
use super::counting::counters;
use super::expressions::{Names, Read, arithmetic, refusal};

/// The calls of a monitor's own procedures that are written out, in all.
const MOST_CALLS: usize = 200;

pub struct Translator<'t> {
    pub names: &'t mut Names,
    /// The source without its assertions.
    pub code: &'t str,
    /// Those that have yet to be placed.
    pub claims: VecDeque<Claim>,
    /// Given in a monitor.
    pub procedures: Option<Vec<&'t ast::Routine>>,
    pub calls: usize,
    /// How many assertions it has placed.
    pub placed: usize,
    /// How many `< >` and written-out calls it is in.
    pub brackets: usize,
    pub variant: Option<(Term, Span)>,
    /// The variants and the ranges of `for`s so far, which no other process may change.
    pub measures: Vec<(Term, Span)>,
}

impl Translator<'_> {
    /// With the assertions that start before `end`.
    pub fn block(&mut self, statements: &[Statement], end: u32) -> Read<Block> {
        let mut out = Vec::new();
        for statement in statements {
            self.assertions(statement.span.start, &mut out)?;
            let is_loop = matches!(
                statement.kind,
                StatementKind::While { .. } | StatementKind::For { .. } | StatementKind::Repeat { .. }
            );
            if !is_loop {
                self.refuse_variant()?;
            }
            self.statement(statement, &mut out)?;
        }
        self.assertions(end, &mut out)?;
        self.refuse_variant().map(|()| out)
    }

    fn refuse_variant(&self) -> Read<()> {
        self.variant.as_ref().map_or(Ok(()), |(_, span)| refusal(*span, "a variant must stand right before its loop"))
    }

    fn assertions(&mut self, end: u32, out: &mut Block) -> Read<()> {
        while let Some(Claim { kind, span }) = self.claims.pop_front_if(|claim| claim.span.start < end) {
            let formula = match &kind {
                ClaimKind::Hole => None,
                ClaimKind::Variant(value) => {
                    let variant = (self.names.term(value)?, span);
                    self.measures.push(variant.clone());
                    if self.variant.replace(variant).is_some() {
                        return refusal(span, "a loop can have only one variant");
                    }
                    continue;
                }
                ClaimKind::Formula(it) | ClaimKind::Invariant(it) | ClaimKind::Labelled(_, it) => {
                    Some(self.names.formula(it)?)
                }
            };
            out.push(Command::Assert(Assertion { formula, span, is_invariant: false }));
            self.placed += 1;
        }
        self.names.divisors.clear();
        Ok(())
    }

    /// Adds the checks for the expressions that have just been read.
    fn check(&mut self, span: Span, out: &mut Block) {
        out.extend(self.names.divisors.drain(..).map(|divisor| Command::Check(divisor, span)));
    }

    /// Of an expression whose value goes nowhere, only the divisions matter.
    fn divisions(&mut self, value: &Expr, out: &mut Block) -> Read<()> {
        let mut divides = false;
        ast::Node::Expr(value).walk(&mut |node| {
            if let ast::Node::Expr(Expr { kind: ExprKind::Binary(operator, ..), .. }) = node {
                divides |= matches!(arithmetic(*operator), Some(Operator::Div | Operator::Mod));
            }
        });
        match (divides, self.names.is_boolean(value)) {
            (false, _) => Ok(()),
            (true, true) => self.condition(value, out).map(drop),
            (true, false) => self.names.term(value).map(|_| self.check(value.span, out)),
        }
    }

    fn condition(&mut self, condition: &Expr, out: &mut Block) -> Read<Formula> {
        self.names.formula(condition).inspect(|_| self.check(condition.span, out))
    }

    pub fn store(&mut self, cell: Cell, value: Term, span: Span, out: &mut Block) {
        self.names.assigned.insert(cell.name.clone());
        self.check(span, out);
        out.push(Command::Assign(cell, value, span));
    }

    fn assign(&mut self, target: &Expr, value: &Expr, span: Span, out: &mut Block) -> Read<()> {
        let cell = self.names.cell(target)?;
        let value = self.names.stored(&cell.name, value)?;
        self.store(cell, value, span, out);
        Ok(())
    }

    pub fn declare(&mut self, variables: &ast::Variables, out: &mut Block) -> Read<()> {
        for (name, value) in variables.names.iter().flat_map(|name| variables.value.iter().map(move |it| (name, it))) {
            let target = Expr { kind: ExprKind::Name(name.clone()), span: name.span };
            self.assign(&target, value, name.span.to(value.span), out)?;
        }
        Ok(())
    }

    fn statement(&mut self, Statement { kind, span }: &Statement, out: &mut Block) -> Read<()> {
        let span = *span;
        match kind {
            StatementKind::Assign { targets, value } => {
                let chain = value
                    .as_chain()
                    .filter(|_| !self.code[targets[0].span.end as usize..value.span.start as usize].contains(':'));
                let (more, value) =
                    chain.filter(|_| !self.names.is_boolean(&targets[0])).unwrap_or((Vec::new(), value));
                let all = Vec::from_iter(targets.iter().chain(more));
                self.assign(all[all.len() - 1], value, span, out)?;
                for pair in all.windows(2).rev() {
                    self.assign(pair[0], pair[1], span, out)?;
                }
            }
            StatementKind::Update { target, operator, value } if arithmetic(*operator).is_some() => {
                let kind = ExprKind::Binary(*operator, target.clone().into(), value.clone().into());
                self.assign(target, &Expr { kind, span }, span, out)?;
            }
            StatementKind::Declare(variables) => self.declare(variables, out)?,
            StatementKind::Call(call) => self.call(call, out)?,
            StatementKind::Block(body) => out.extend(self.block(&body.statements, span.end)?),
            StatementKind::If { condition, then, otherwise } => {
                let condition = self.condition(condition, out)?;
                let middle = otherwise.as_ref().map_or(span.end, |next| self.border(then, next));
                let then = self.block(&then.statements, middle)?;
                let otherwise = self.block(otherwise.as_ref().map_or(&[], |it| &it.statements), span.end)?;
                out.push(Command::If { condition, then, otherwise, span });
            }
            StatementKind::While { condition, body } => {
                let (mut test, variant) = (Vec::new(), self.variant.take());
                let (condition, body) =
                    (self.condition(condition, &mut test)?, self.block(&body.statements, span.end)?);
                add_loop(Loop { invariant: None, variant, test, condition, body, span }, out);
            }
            StatementKind::Repeat { body, until } => {
                let variant = self.variant.take();
                let mut test = self.block(&body.statements, until.span.start)?;
                let condition = self.condition(until, &mut test)?.negated();
                add_loop(Loop { invariant: None, variant, test, condition, body: Vec::new(), span }, out);
            }
            StatementKind::For { range, body } => self.counting(range, body, span, out)?,
            StatementKind::Cobegin(bodies) if self.procedures.is_none() => out.push(self.parallel(bodies, span)?),
            StatementKind::Atomic(body) => {
                self.brackets += 1;
                let block = self.block(&body.statements, span.end)?;
                self.brackets -= 1;
                if let Some(inner) = command::assertions(&block).first() {
                    return refusal(inner.span, "an assertion cannot stand inside `< >`");
                }
                out.push(Command::Atomic(block, span));
            }
            StatementKind::Await(condition) => {
                let condition = self.condition(condition, out)?;
                out.push(if self.procedures.is_some() {
                    Command::AwaitSignal(condition, span)
                } else {
                    Command::Await(condition, span)
                });
            }
            StatementKind::Return(value) if self.procedures.is_some() && self.brackets == 0 => {
                value.iter().try_for_each(|value| self.divisions(value, out))?;
                out.push(Command::Return(span))
            }
            StatementKind::Marker(_) => {}
            StatementKind::Update { .. }
            | StatementKind::Cobegin(_)
            | StatementKind::Case { .. }
            | StatementKind::Select(_)
            | StatementKind::PriSelect(_)
            | StatementKind::CobeginInOrder(_)
            | StatementKind::Cofor { .. }
            | StatementKind::Fork(_)
            | StatementKind::Join(_)
            | StatementKind::Label(_)
            | StatementKind::Goto(_)
            | StatementKind::Return(_)
            | StatementKind::Break
            | StatementKind::Quit
            | StatementKind::Broken => return refusal(span, "`prove` has no rule for this statement here"),
        }
        Ok(())
    }

    /// Where the assertions of one body end, and those of the next start.
    fn border(&self, one: &Body, next: &Body) -> u32 {
        let start = one.statements.last().map_or(one.span.start, |last| last.span.end);
        let end = next.statements.first().map_or(next.span.end, |first| first.span.start).max(start);
        let gap = self.code[start as usize..end as usize].to_ascii_lowercase();
        let place = |words: &[&str]| words.iter().filter_map(|word| gap.find(word)).min().map(|at| start + at as u32);
        let between =
            Vec::from_iter(self.claims.iter().map(|claim| claim.span.start).filter(|it| (start..end).contains(it)));
        // Between two branches with only a `;`, the last of several is the next one's precondition.
        let last_of_several = between.last().copied().filter(|_| between.len() > 1);
        place(&["||", "∥", "‖", "else", "sino", "si no", "begin"])
            .or(last_of_several)
            .or(place(&[";", "\n"]))
            .unwrap_or(start)
    }

    fn parallel(&mut self, bodies: &[Body], span: Span) -> Read<Command> {
        let (mut branches, mut measures) = (Vec::new(), Vec::new());
        for (position, body) in bodies.iter().enumerate() {
            let end = bodies.get(position + 1).map_or(span.end, |next| self.border(body, next));
            let (outer, earlier) = (self.names.meanings.clone(), self.measures.len());
            for name in counters(body).into_iter().filter(|name| !self.names.declared.contains(&**name)) {
                let is_shared = |(other, body)| other != position && counters(body).contains(&name);
                if bodies.iter().enumerate().any(is_shared) {
                    let own = Term::Variable(format!("{name}#branch{}.{position}", span.start).into());
                    self.names.meanings.insert(name, own);
                }
            }
            branches.push(self.block(&body.statements, end)?);
            measures.extend(self.measures[earlier..].iter().map(|measure| (position, measure.clone())));
            self.names.meanings = outer;
        }
        for (own, (measure, span)) in measures {
            let foreign = command::written_by_others(&branches, own);
            if let Some(name) = measure.symbols().keys().find(|name| foreign.contains(*name)) {
                return refusal(
                    span,
                    format!("`prove` needs no other branch to change `{name}`, which this depends on"),
                );
            }
        }
        if let Some(hole) = branches.iter().flat_map(|it| command::assertions(it)).find(|it| it.formula.is_none()) {
            return refusal(hole.span, "`prove` cannot fill a hole inside a `cobegin`");
        }
        let split = |own: usize| command::split(branches[own].clone(), &command::written_by_others(&branches, own));
        Ok(Command::Parallel((0..branches.len()).map(split).collect(), span))
    }

    fn call(&mut self, call: &Expr, out: &mut Block) -> Read<()> {
        let ((callee, given), span) = (call.as_call(), call.span);
        let (name, arguments) = match &callee.kind {
            ExprKind::Field(owner, name) => (name, Vec::from_iter([&**owner].into_iter().chain(given))),
            ExprKind::Name(name) => (name, given.iter().collect()),
            _ => return refusal(span, "`prove` has no rule for this statement"),
        };
        let own = self.procedures.iter().flatten().copied().find(|it| fold(&it.name.text) == fold(&name.text));
        if let Some(procedure) = own.filter(|_| callee.as_name().is_some()) {
            return self.write_out(procedure, given, span, out);
        }

        let in_monitor = self.procedures.is_some();
        let step = |cell: &Cell, by: Term| Command::Assign(cell.clone(), cell.term().apply(Operator::Add, by), span);
        match (vocabulary::routine_named(&name.text).unwrap_or(&fold(&name.text)), &arguments[..]) {
            ("null" | "skip" | "nada" | "print" | "write" | "writeln" | "sleep", all) => {
                all.iter().try_for_each(|argument| self.divisions(argument, out))?
            }
            ("assert", [condition, ..]) => {
                let formula = Some(self.names.formula(condition)?);
                out.push(Command::Assert(Assertion { formula, span, is_invariant: false }));
            }
            (operation @ ("inc" | "dec"), [target]) => {
                let cell = self.names.cell(target)?;
                let value = cell.term().apply(Operator::Add, if operation == "inc" { 1 } else { -1 });
                self.store(cell, value, span, out);
            }
            ("wait", [condition, ..]) if in_monitor => out.push(Command::Wait(self.names.queue(condition)?, span)),
            (operation @ ("signal" | "signal_all" | "signal_any"), [condition]) if in_monitor => {
                out.push(Command::Signal {
                    queue: self.names.queue(condition)?,
                    wakes_all: operation == "signal_all",
                    span,
                })
            }
            ("wait", [semaphore]) => {
                let cell = self.names.cell(semaphore)?;
                let is_open = Command::Await(cell.term().is(Relation::Greater, 0), span);
                out.push(Command::Atomic(vec![is_open, step(&cell, (-1).into())], span));
            }
            ("signal", [semaphore]) => {
                out.push(Command::Atomic(vec![step(&self.names.cell(semaphore)?, 1.into())], span))
            }
            _ => return refusal(span, format!("`prove` does not know what `{}` does", name.text)),
        }
        Ok(())
    }

    /// A call of a procedure of the same monitor, with variables of its own.
    fn write_out(&mut self, procedure: &ast::Routine, arguments: &[Expr], span: Span, out: &mut Block) -> Read<()> {
        let parameters = Vec::from_iter(procedure.parameters.iter().flat_map(|group| &group.names));
        self.calls += 1;
        if self.calls > MOST_CALLS {
            return refusal(span, format!("`prove` follows no recursion, and at most {MOST_CALLS} calls"));
        } else if parameters.len() != arguments.len() || procedure.parameters.iter().any(|group| group.by_reference) {
            return refusal(span, "`prove` follows only calls that give each parameter a value");
        }

        let mut meanings = self.names.meanings.clone();
        let mut rename = |name: &ast::Name| {
            let own = Cell::variable(format!("{}#call{}", name.text, self.calls).into());
            meanings.insert(name.text.clone(), own.term());
            own
        };
        let locals = procedure
            .items
            .iter()
            .filter_map(|it| if let ast::Item::Var(variables) = it { Some(variables) } else { None });
        let zeroed = Vec::from_iter(locals.clone().flat_map(|it| &it.names).map(&mut rename));
        let given = Vec::from_iter(parameters.into_iter().map(rename));
        for (cell, argument) in given.into_iter().zip(arguments) {
            let value = self.names.stored(&cell.name, argument)?;
            self.store(cell, value, span, out);
        }
        out.extend(zeroed.into_iter().map(|cell| Command::Assign(cell, 0.into(), span)));

        let (outer, claims) = (std::mem::replace(&mut self.names.meanings, meanings), std::mem::take(&mut self.claims));
        self.brackets += 1;
        locals.into_iter().try_for_each(|variables| self.declare(variables, out))?;
        out.extend(self.block(&procedure.body.statements, 0)?);
        (self.names.meanings, self.claims, self.brackets) = (outer, claims, self.brackets - 1);
        Ok(())
    }
}

pub fn add_loop(mut new: Loop, out: &mut Block) {
    if let Some(Command::Assert(Assertion { formula: Some(formula), span, is_invariant })) = out.last_mut() {
        (new.invariant, *is_invariant) = (Some((formula.clone(), *span)), true);
    }
    out.push(Command::Loop(new));
}
