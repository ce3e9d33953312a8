//! Blocks, conditionals and loops.

use cobegin_grammar::ast::{self, ExprKind as Value, Operator, StatementKind as Syntax};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::vocabulary;
use cobegin_runtime::Word;
use cobegin_runtime::types::{BOOLEAN, INTEGER, STRING, UNKNOWN};

use super::by_use::Demand;
use super::effects::{Summary, Usage};
use super::expressions::operation;
use super::scope::{Meaning, Source, Wanted};
use super::{Checker, Position};
use crate::hir::{
    Block, Counter, Expr, Home, Place, RoutineId, Statement, StatementKind, Variable, VariableId, any_statement,
};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Statement]) -> Block {
        let mut block = Vec::new();
        statements.iter().for_each(|statement| self.statement(statement, &mut block));
        block
    }

    /// Checks a body in a scope of its own.
    pub(super) fn body(&mut self, body: &'a ast::Body, adjust: impl FnOnce(&mut Position)) -> Block {
        let declares = body.statements.iter().any(|statement| matches!(statement.kind, Syntax::Declare(_)));
        let mut position = if declares { self.nested() } else { self.here.clone() };
        adjust(&mut position);
        self.at(position, |this| this.statements(&body.statements))
    }

    fn arm(&mut self, body: &'a ast::Body) -> Block {
        let block = self.body(body, |position| position.under_if = !position.in_loop);
        if let Some((written, checked)) = body.statements.last().zip(block.last()) {
            self.warn_of_jump_like(written, checked);
        }
        block
    }

    fn statement(&mut self, statement: &'a ast::Statement, block: &mut Block) {
        let span = statement.span;
        let kind = match &statement.kind {
            Syntax::Assign { targets, value } => {
                self.assignment(targets, value, span, block);
                return self.note_assignment(targets, value);
            }
            Syntax::Update { target, operator, value } => self.update(target, *operator, Some(value), span),
            Syntax::Call(call) => return self.call_statement(call, block),
            Syntax::Declare(variables) => {
                let declared = self.declare_variables(variables);
                block.extend(declared.iter().filter_map(|&entity| self.emptying(entity)));
                return block.extend(
                    declared
                        .into_iter()
                        .filter_map(|entity| self.initialiser(entity))
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|it| self.declared_midway(it)),
                );
            }
            Syntax::Block(body) => return block.extend(self.body(body, |_| {})),
            Syntax::If { condition, then, otherwise } => {
                let arm = (self.condition(condition), self.arm(then));
                Some(StatementKind::If(vec![arm], otherwise.as_ref().map_or(Vec::new(), |body| self.arm(body))))
            }
            Syntax::While { condition, body } => {
                let ((condition, body), summary) =
                    self.region(|this| (this.loop_condition(condition, body), this.loop_body(body)));
                self.note_spin(&summary, &condition, span);
                Some(StatementKind::While(condition, body))
            }
            Syntax::Repeat { body, until } => {
                let ((body, until), summary) =
                    self.region(|this| (this.loop_body(body), this.loop_condition(until, body)));
                self.note_spin(&summary, &until, span);
                Some(StatementKind::Repeat(body, until))
            }
            Syntax::For { range, body } => return self.for_loop(range, body, span, block),
            Syntax::Case { subject, arms, otherwise } => Some(self.case(subject, arms, otherwise.as_ref(), block)),
            Syntax::Cobegin(branches) => return self.cobegin(branches, span, block),
            Syntax::Atomic(body) => Some(self.atomic(&body.statements)),
            Syntax::Await(condition) => self.await_statement(statement, condition),
            Syntax::Select(alternatives) => Some(self.select(alternatives, span)),
            Syntax::PriSelect(alternatives) => Some(self.choice(alternatives, true, span)),
            Syntax::CobeginInOrder(body) => return self.cobegin_in_order(body, span, block),
            Syntax::Cofor { range, body } => return self.cofor(range, body, span, block),
            Syntax::Fork(target) => self.fork(target, span),
            Syntax::Join(target) => self.join(target, span),
            Syntax::Label(name) => self.label(&name.text).map(StatementKind::Label),
            Syntax::Goto(name) => self.jump_target(name, false).map(StatementKind::Goto),
            Syntax::Return(value) => return self.return_statement(value.as_ref(), span, block),
            Syntax::Break => self.break_statement(span),
            Syntax::Quit => {
                self.evidence.quits.push((self.here.routine, span));
                Some(StatementKind::Return)
            }
            Syntax::Marker(name) => {
                vocabulary::section_named(&name.text).map(|section| self.guessed_marker(section, span, true))
            }
            Syntax::Broken => None,
        };
        block.extend(kind.map(|kind| Statement { kind, span }));
    }

    fn loop_condition(&mut self, condition: &'a ast::Expr, body: &ast::Body) -> Expr {
        self.at(Position { waiting: body.statements.is_empty(), ..self.here.clone() }, |this| this.condition(condition))
    }

    fn note_spin(&mut self, summary: &Summary, condition: &Expr, span: Span) {
        if !summary.only_reads() || summary.uses.is_empty() || condition.value().is_some() {
            return;
        }
        let span = self.sources.first_line(span);
        self.evidence.spins.push((self.here.routine, span));
        if self.here.monitor.is_some()
            && summary.uses.iter().any(|it| matches!(self.variable(it.0).home, Home::Field { .. }))
        {
            let warning = Diagnostic::warning(
                "spin-in-monitor",
                span,
                "this loop waits for a change that only another process could make",
            );
            self.report(warning.hint("none can enter the monitor while it spins; wait on a condition instead"));
        }
    }

    /// Processes that a loop starts run together, so their branch waits for them only after the outermost loop.
    fn for_loop(&mut self, range: &'a ast::Counter, body: &'a ast::Body, span: Span, block: &mut Block) {
        let starting = self.here.starting;
        let position = Position { starting: starting.map(|(group, _)| (group, true)), ..self.nested() };
        let (mut counter, (body, summary)) =
            self.at(position, |this| (this.counter(range, false), this.region(|this| this.loop_body(body))));
        let variable = counter.variable.variable;
        counter.disturbed = summary.uses.iter().any(|it| it.0 == variable && it.1 != Usage::Read)
            || summary.calls.iter().any(|call| self.can_reach(call.0, variable));
        let starts = |group| {
            any_statement(&body, &mut |it| matches!(it, StatementKind::Start { group: own, .. } if *own == group))
        };
        let join = starting.filter(|&(group, deferred)| !deferred && starts(group));
        block.push(Statement { kind: StatementKind::For(Box::new(counter), body), span });
        block.extend(join.map(|(group, _)| Statement { kind: StatementKind::Join(group), span }));
    }

    /// Whether a routine is declared where it could name a variable.
    fn can_reach(&self, routine: RoutineId, variable: VariableId) -> bool {
        match &self.out.program.variables[variable] {
            Variable { private: true, .. } => false,
            Variable { home: Home::Local(owner), .. } => {
                self.effects.enclosing(routine).skip(1).any(|outer| outer == *owner)
            }
            _ => true,
        }
    }

    /// Declares the variable in the current scope, unless the program declares it and it may be that one.
    pub(super) fn counter(&mut self, range: &'a ast::Counter, always_private: bool) -> Counter {
        let (first, last) = self.ordinal_pair(&range.first, &range.last);
        let (name, downward) = (&range.variable, range.downward);
        let declared = self.find_exactly(&name.text, Wanted::Value).filter(|_| !always_private);
        let variable = match declared.map(|entity| (entity, self.mention(name.span, entity))) {
            Some((entity, Meaning::Variable(variable))) => {
                if matches!(self.entities[entity].source, Source::Counter)
                    && self.variable(variable).owner() == Some(self.here.routine)
                {
                    let warning = Diagnostic::warning(
                        "counter-reused",
                        name.span,
                        format!("`{}` already counts the loop around this one", name.text),
                    );
                    self.report(warning.hint("give the inner loop a variable of its own"));
                }
                self.evidence.loops.push((variable, self.here.routine, name.span));
                variable
            }
            _ => {
                let ty = if first.ty == UNKNOWN { INTEGER } else { self.base(first.ty) };
                let variable = self.new_variable(name, ty, Home::Local(self.here.routine));
                self.variable(variable).private = true;
                let entity = self.declare(name, Source::Counter, Some(Meaning::Variable(variable)));
                self.mention(name.span, entity);
                variable
            }
        };
        self.note_demand(
            &ast::Expr { kind: Value::Name(name.clone()), span: name.span },
            Demand::Given(self.base(first.ty)),
        );
        self.note_use(variable, Usage::Write, name.span);
        let variable = self.whole(variable, name.span);
        let ty = self.base(variable.ty);
        if self.out.program.types.bounds(ty).is_none() && ty != UNKNOWN {
            self.error(
                "type-mismatch",
                name.span,
                format!("`{}` has type {}, which a `for` cannot count", name.text, self.type_name(ty)),
            );
            return Counter { variable, first, last, downward, disturbed: false };
        }
        let first = self.convert(first, ty);
        Counter {
            variable,
            last: if first.ty == UNKNOWN { last } else { self.convert(last, ty) },
            first,
            downward,
            disturbed: false,
        }
    }

    /// A chain of tests on a copy of the subject.
    fn case(
        &mut self,
        subject: &'a ast::Expr,
        arms: &'a [(Vec<ast::Expr>, ast::Body)],
        otherwise: Option<&'a ast::Body>,
        block: &mut Block,
    ) -> StatementKind {
        let subject = self.expression(subject, Some(INTEGER));
        let countable = subject.ty == STRING || self.out.program.types.bounds(subject.ty).is_some();
        let subject = if countable { subject } else { self.convert(subject, INTEGER) };
        let held = self.temporary(self.base(subject.ty), subject.span);
        block.push(Statement { span: subject.span, kind: StatementKind::Initialise(held.clone(), subject) });
        let (mut tests, mut covered) = (Vec::new(), Vec::new());
        for (labels, body) in arms {
            let mut matches: Vec<Expr> =
                labels.iter().map(|label| self.case_label(&held, label, &mut covered)).collect();
            // Pairing keeps the tree shallow however many labels there are.
            while matches.len() > 1 {
                let mut rest = matches.into_iter();
                let either = || {
                    rest.next().map(|left| {
                        rest.next()
                            .into_iter()
                            .fold(left, |left, right| operation(Operator::Or, left, right, BOOLEAN, held.span))
                    })
                };
                matches = std::iter::from_fn(either).collect();
            }
            let body = self.arm(body);
            tests.extend(matches.pop().map(|test| (test, body)));
        }
        covered.sort();
        for pair in covered.windows(2).filter(|pair| pair[0].1 >= pair[1].0) {
            let (first, second) = (pair[0].2.min(pair[1].2), pair[0].2.max(pair[1].2));
            self.report(
                Diagnostic::error("duplicate-label", second, "this value already has a case").related(first, "here"),
            );
        }
        StatementKind::If(tests, otherwise.map_or(Vec::new(), |body| self.arm(body)))
    }

    fn case_label(&mut self, subject: &Place, label: &'a ast::Expr, covered: &mut Vec<(Word, Word, Span)>) -> Expr {
        let mut compared = |operator: Operator, written: &'a ast::Expr| {
            let value = self.constant(written, Some(subject.ty));
            let value = self.convert(value, subject.ty);
            (
                value.value().filter(|_| value.ty != UNKNOWN),
                operation(operator, Expr::load(subject.clone()), value, BOOLEAN, label.span),
            )
        };
        let (low, high, test) = if let Value::Range(low, high) = &label.kind {
            let ((low, above), (high, below)) =
                (compared(Operator::GreaterEqual, low), compared(Operator::LessEqual, high));
            (low, high, operation(Operator::And, above, below, BOOLEAN, label.span))
        } else {
            let (value, test) = compared(Operator::Equal, label);
            (value, value, test)
        };
        covered.extend(low.zip(high).map(|(low, high)| (low, high, label.span)));
        test
    }

    /// A declaration among statements may run again, when others can already see its variable.
    fn declared_midway(&mut self, statement: Statement) -> Statement {
        let StatementKind::Initialise(place, value) = statement.kind else { return statement };
        self.note_use(place.variable, Usage::Write, place.span);
        Statement { kind: StatementKind::Assign(place, value), ..statement }
    }
}
