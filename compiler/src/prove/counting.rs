//! The `for` loop, which the rules see as a `while`.

use cobegin_grammar::ast::{self, Body, Expr, ExprKind, Statement, StatementKind};
use cobegin_grammar::diagnostic::Span;
use cobegin_grammar::proof::ClaimKind;
use cobegin_logic::{Name, Operator, Relation, Term};

use super::command::{self, Block, Cell, Command, Loop};
use super::expressions::{Read, refusal};
use super::statements::{Translator, add_loop};

impl Translator<'_> {
    /// As a `while`, whose invariant holds once the counter has its first value.
    pub fn counting(&mut self, range: &ast::Counter, body: &Body, span: Span, out: &mut Block) -> Read<()> {
        let (variant, invariant) = (self.variant.take(), out.pop_if(|last| matches!(last, Command::Assert(_))));
        let counter = Expr { kind: ExprKind::Name(range.variable.clone()), span: range.variable.span };
        let (counter, start) = (self.names.cell(&counter)?, out.len());
        let (first, last) = (self.names.term(&range.first)?, self.names.term(&range.last)?);
        let (before, header) =
            (Cell::variable(format!("{}#before{}", counter.name, span.start).into()), range.variable.span);
        let is_seen_later = self.is_used_after(&range.variable.text, span);
        out.extend(is_seen_later.then(|| Command::Assign(before.clone(), counter.term(), header)));
        self.store(counter.clone(), first.clone(), header.to(range.first.span), out);
        // The precondition of the triple, and an assertion that does not mention the counter, hold before it is set.
        let is_precondition = start == 0 && self.placed == 1 && self.procedures.is_none();
        let is_general = |it: &Command| matches!(it, Command::Assert(it) if it.formula.as_ref().is_none_or(|it| !it.symbols().contains_key(&counter.name)));
        match invariant {
            Some(general) if is_precondition || is_general(&general) => out.insert(start, general),
            own => out.extend(own),
        }

        let mut body = self.block(&body.statements, span.end)?;
        let ends = if is_seen_later { first.clone().apply(Operator::Add, last.clone()) } else { last.clone() };
        let is_at_stake = |name: &Name| ends.symbols().contains_key(name);
        if is_at_stake(&counter.name) || command::written(&body).iter().any(|it| is_at_stake(it) || *it == counter.name)
        {
            return refusal(
                span,
                "`prove` needs a `for` that leaves its range alone, and a body that leaves the counter",
            );
        }
        self.measures.push((ends, header.to(range.last.span)));
        let (relation, by) = if range.downward { (Relation::GreaterEqual, -1) } else { (Relation::LessEqual, 1) };
        body.push(Command::Assign(counter.clone(), counter.term().apply(Operator::Add, by), range.variable.span));
        let condition = counter.term().is(relation, last.clone());
        add_loop(Loop { invariant: None, variant, test: Vec::new(), condition, body, span }, out);
        if is_seen_later {
            // The counter keeps the value of the last turn, or with no turn the one that it had.
            let left = Term::choice(first.is(relation, last.clone()), last, before.term());
            out.push(Command::Assign(counter, left, header));
        }
        Ok(())
    }

    /// Whether a name stands anywhere outside a loop, but for the assertions before it.
    fn is_used_after(&self, name: &str, span: Span) -> bool {
        let mut is_used = [&self.code[..span.start as usize], &self.code[span.end as usize..]]
            .iter()
            .any(|code| code.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name));
        for claim in self.claims.iter().filter(|claim| claim.span.start >= span.end) {
            match &claim.kind {
                ClaimKind::Hole => is_used = true,
                ClaimKind::Variant(it)
                | ClaimKind::Formula(it)
                | ClaimKind::Invariant(it)
                | ClaimKind::Labelled(_, it) => ast::Node::Expr(it).walk(&mut |node| {
                    is_used |= matches!(node, ast::Node::Expr(it) if it.as_name().is_some_and(|it| it.text == name))
                }),
            }
        }
        is_used
    }
}

/// Those of the `for`s in a body.
pub fn counters(body: &Body) -> Vec<String> {
    let mut all = Vec::new();
    for statement in &body.statements {
        ast::Node::Statement(statement).walk(&mut |node| {
            if let ast::Node::Statement(Statement { kind: StatementKind::For { range, .. }, .. }) = node {
                all.push(range.variable.text.clone());
            }
        });
    }
    all
}
