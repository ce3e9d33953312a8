//! Follows the code of every process once, and notes what each touches, and when.

use std::collections::BTreeSet;

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use rustc_hash::FxHashMap;

use super::ranges::{self, ANY, Range};
use super::strands;
use super::survey::{Assignment, Cell, Moment, Process, Survey, Touch};
use crate::hir::{
    self, Argument, Counter, Expr, ExprKind, Group, Home, MAIN, Node, Place, RoutineId, Selector, Statement,
    StatementKind, VariableId, any_statement,
};
use crate::sheets::touches::{self, Way};

/// The statements and expressions that are followed.
pub const EFFORT: usize = 5_000_000;
/// Of more processes than this, two with any index stand for all.
const MOST_MEMBERS: Word = 100;
const DEEPEST_CALL: usize = 200;

/// What is known where the walk stands.
#[derive(Clone, Default)]
struct Scope {
    cells: FxHashMap<VariableId, Cell>,
    values: FxHashMap<VariableId, Range>,
    process: usize,
    monitor: Option<Cell>,
    is_bracketed: bool,
    /// The arms and the loops around this place, each by a number of its own.
    within: Vec<usize>,
    loops: usize,
}

struct Walk<'w> {
    program: &'w hir::Program,
    survey: Survey,
    /// How many statements write each variable.
    writers: Vec<usize>,
    calls: Vec<RoutineId>,
    /// The references of the assignments that are being followed, and the loops that each stands in.
    open: Vec<(Vec<(Cell, Span)>, usize)>,
    frames: usize,
    /// The `goto`s and `break`s that have been passed in this routine, and may lead past what follows.
    jumps: usize,
    time: usize,
    effort: usize,
}

pub fn survey(program: &hir::Program) -> Option<Survey> {
    let mut writers = vec![0; program.variables.len()];
    for node in program.routines.iter().flat_map(hir::Routine::nodes) {
        let written = touches::direct(node).into_iter().filter(|(_, way)| *way == Way::Write).map(|(place, _)| place);
        written.chain(touches::lent(node)).for_each(|place| writers[place.variable] += 1);
    }
    let survey = Survey { processes: vec![Process::default()], ..Survey::default() };
    let mut walk = Walk {
        program,
        survey,
        writers,
        calls: Vec::new(),
        open: Vec::new(),
        frames: 0,
        jumps: 0,
        time: 0,
        effort: EFFORT,
    };

    let scope = Scope::default();
    walk.routine(MAIN, &[], &[], &scope, scope.clone())?;
    for (id, _) in program.processes.iter().enumerate().filter(|(_, process)| process.automatic) {
        walk.start_all(id, None, &[], None, &scope)?;
    }
    Some(walk.survey)
}

impl Walk<'_> {
    fn spend(&mut self, units: usize) -> Option<()> {
        self.effort = self.effort.checked_sub(units)?;
        Some(())
    }

    fn cell(&self, place: &Place, scope: &Scope) -> Cell {
        let global = Cell { variable: place.variable, frame: 0, path: Vec::new() };
        let mut cell = scope.cells.get(&place.variable).cloned().unwrap_or(global);
        cell.path.extend(place.path.iter().map(|selector| match selector {
            Selector::Index { index, .. } => ranges::of(index, &scope.values).unwrap_or(ANY),
            Selector::Field(offset) => (*offset, *offset),
        }));
        cell
    }

    /// A monitor's own variables are never touched by two at once.
    fn touch(&mut self, place: &Place, way: Way, scope: &Scope) {
        let cell = self.cell(place, scope);
        if !matches!(self.program.variables[cell.variable].home, Home::Field { .. }) {
            let touch = Touch { way, at: self.now(scope), monitor: scope.monitor.clone(), cell: cell.clone() };
            self.survey.touches.entry((cell.variable, cell.frame)).or_default().insert(touch);
        }
    }

    fn refer(&mut self, place: &Place, is_whole: bool, scope: &Scope) {
        let reference = (self.cell(place, scope), place.span);
        for (references, loops) in &mut self.open {
            let times = if is_whole || scope.loops > *loops { 2 } else { 1 };
            references.extend(std::iter::repeat_n(reference.clone(), times));
        }
    }

    fn now(&self, scope: &Scope) -> Moment {
        Moment { process: scope.process, time: self.time }
    }

    /// `inner` is the caller's scope, but for the process and the monitor.
    fn routine(
        &mut self,
        id: RoutineId,
        indices: &[Range],
        arguments: &[Argument],
        caller: &Scope,
        mut inner: Scope,
    ) -> Option<()> {
        let routine = &self.program.routines[id];
        // Twice shows all that two calls of a recursion can do to each other.
        if self.calls.iter().filter(|&&it| it == id).count() == 2 {
            return Some(());
        }
        (self.calls.len() < DEEPEST_CALL).then_some(())?;
        self.spend(inner.cells.len() + routine.locals.len() + 1)?;
        self.frames += 1;
        for &variable in routine.parameters.iter().chain(&routine.locals) {
            inner.cells.insert(variable, Cell { variable, frame: self.frames, path: Vec::new() });
            inner.values.remove(&variable);
        }

        let is_fixed = |parameter: &VariableId| self.writers[*parameter] == 0 && !self.calls.contains(&id);
        inner
            .values
            .extend(routine.parameters.iter().copied().zip(indices.iter().copied()).filter(|it| is_fixed(&it.0)));
        for (parameter, argument) in routine.parameters.iter().skip(indices.len()).zip(arguments) {
            match argument {
                Argument::Reference(place) => _ = inner.cells.insert(*parameter, self.cell(place, caller)),
                Argument::Value(value) => {
                    let range = ranges::of(value, &caller.values).filter(|_| is_fixed(parameter));
                    inner.values.extend(range.map(|range| (*parameter, range)));
                }
            }
        }

        self.calls.push(id);
        let (outer_jumps, known) = (std::mem::take(&mut self.jumps), self.survey.processes.len());
        self.block(&routine.prologue, &mut inner)?;
        if routine.forks_at_label {
            self.strands(id, &inner)?;
        } else {
            self.block(&routine.body, &mut inner)?;
            // A `goto` may make a loop of any part.
            if self.jumps > 0 && self.has_left_running(known) {
                self.block(&routine.body, &mut inner)?;
            }
        }
        routine.forks.iter().for_each(|&group| self.join(group, &inner, true));
        self.jumps = outer_jumps;
        self.calls.pop();
        Some(())
    }

    /// Whether any process from this one on has not been joined.
    fn has_left_running(&self, first: usize) -> bool {
        self.survey.processes[first..].iter().any(|process| process.joined.is_none())
    }

    /// Each statement is taken as a process, or as two if it can run beside itself.
    fn strands(&mut self, id: RoutineId, scope: &Scope) -> Option<()> {
        let body = &self.program.routines[id].body;
        self.spend(body.len().saturating_pow(3) / 2000)?;
        let beside = self.survey.beside.entry(id).or_insert_with(|| strands::beside(body)).clone();
        let mut started = Vec::new();
        for (position, statement) in body.iter().enumerate() {
            for _ in 0..=usize::from(beside[position].contains(position)) {
                let mut inner = self.child(None, scope);
                self.survey.processes[inner.process].strand = Some((id, position));
                started.push(inner.process);
                self.statement(statement, &mut inner)?;
            }
        }
        self.time += 1;
        started.into_iter().for_each(|process| self.survey.processes[process].joined = Some(self.time));
        Some(())
    }

    fn child(&mut self, group: Option<Group>, scope: &Scope) -> Scope {
        self.time += 1;
        self.survey.processes.push(Process {
            start: self.now(scope),
            group,
            within: scope.within.clone(),
            jumps: self.jumps,
            ..Process::default()
        });
        Scope { process: self.survey.processes.len() - 1, monitor: None, ..scope.clone() }
    }

    /// A join counts only for a process from whose start every way leads to it.
    fn join(&mut self, group: Group, scope: &Scope, is_unavoidable: bool) {
        self.time += 1;
        for child in &mut self.survey.processes[scope.process..] {
            let is_reached = is_unavoidable || child.within.starts_with(&scope.within) && child.jumps == self.jumps;
            if child.start.process == scope.process && child.group == Some(group) && is_reached {
                child.joined.get_or_insert(self.time);
            }
        }
    }

    fn start_all(
        &mut self,
        id: usize,
        indices: Option<&[Expr]>,
        arguments: &[Argument],
        group: Option<Group>,
        scope: &Scope,
    ) -> Option<()> {
        let (process, types) = (&self.program.processes[id], &self.program.types);
        let count = process.indices.iter().fold(1, |count: Word, &range| count.saturating_mul(types.count(range)));
        let members = match indices {
            Some(given) => vec![given.iter().map(|index| ranges::of(index, &scope.values).unwrap_or(ANY)).collect()],
            None if count > MOST_MEMBERS => vec![vec![ANY; process.indices.len()]; 2],
            None => process.indices.iter().fold(vec![Vec::new()], |members, &range| {
                let values = || (0..types.count(range)).map(|offset| types.low(range) + offset);
                members.iter().flat_map(|first| values().map(|it| [&first[..], &[(it, it)]].concat())).collect()
            }),
        };
        for member in members {
            let inner = self.child(group, scope);
            self.routine(process.routine, &member, arguments, scope, inner)?;
        }
        Some(())
    }

    fn block(&mut self, block: &[Statement], scope: &mut Scope) -> Option<()> {
        block.iter().try_for_each(|statement| self.statement(statement, scope))
    }

    fn maybe(&mut self, block: &[Statement], scope: &Scope) -> Option<()> {
        self.spend(scope.cells.len() / 8)?;
        let mut inner = scope.clone();
        self.frames += 1;
        inner.within.push(self.frames);
        self.block(block, &mut inner)
    }

    fn statement(&mut self, statement: &Statement, scope: &mut Scope) -> Option<()> {
        use StatementKind::*;
        let (outer_loops, was_bracketed) = (scope.loops, scope.is_bracketed);
        scope.loops += usize::from(matches!(statement.kind, While(..) | Repeat(..)));
        scope.is_bracketed |= matches!(statement.kind, Atomic { .. });
        let target = if let Assign(place, _) | Update(place, ..) = &statement.kind { Some(place) } else { None };
        let target = target.filter(|place| self.program.types.is_data(place.ty));

        self.open.extend(target.map(|_| (Vec::new(), scope.loops)));
        self.parts(statement, scope)?;
        if let Some((place, (references, _))) = target.and_then(|place| Some((place, self.open.pop()?))) {
            // To an assignment that calls it, a write is one more use of the variable.
            self.refer(place, false, scope);
            self.survey.assignments.push(Assignment {
                span: statement.span,
                at: self.now(scope),
                monitor: scope.monitor.clone(),
                is_bracketed: scope.is_bracketed,
                target: self.cell(place, scope),
                target_span: place.span,
                is_aggregate: self.program.types.is_aggregate(place.ty),
                references,
            });
        }

        if let Assign(place, value) | Initialise(place, value) = &statement.kind {
            let is_only_write = self.writers[place.variable] == usize::from(matches!(statement.kind, Assign(..)));
            let is_local =
                matches!(self.program.variables[place.variable].home, Home::Local(_)) && place.path.is_empty();
            let range = ranges::of(value, &scope.values).filter(|_| is_only_write && is_local);
            scope.values.extend(range.map(|range| (place.variable, range)));
        }
        let jumps = self.jumps;
        self.bodies(statement, scope)?;
        if matches!(statement.kind, While(..) | Repeat(..) | For(..)) && !may_jump_out(statement) {
            self.jumps = jumps;
        }
        (scope.loops, scope.is_bracketed) = (outer_loops, was_bracketed);
        Some(())
    }

    /// All of a statement but its blocks.
    fn parts(&mut self, statement: &Statement, scope: &Scope) -> Option<()> {
        let nodes = statement.own_nodes();
        let quantified = Vec::from_iter(nodes.iter().filter_map(|node| match node {
            Node::Expr(Expr { kind: ExprKind::Quantifier { condition, .. }, .. }) => Some(condition.span),
            Node::Expr(_) | Node::Statement(_) | Node::Place(_) => None,
        }));
        self.spend(nodes.len() * (1 + quantified.len() + self.open.len()))?;
        for node in nodes {
            for (place, way) in touches::direct(node) {
                self.touch(place, way, scope);
                let is_repeated = quantified.iter().any(|it| it.range().contains(&(place.span.start as usize)));
                if way == Way::Read {
                    self.refer(place, is_repeated || self.program.types.is_aggregate(place.ty), scope);
                }
            }
            if let Node::Expr(Expr { kind: ExprKind::Call { routine, instance, arguments }, .. }) = node {
                self.call(*routine, instance.as_ref(), arguments, scope)?;
            }
        }
        Some(())
    }

    /// A call of a monitor is one reference to it.
    fn call(
        &mut self,
        routine: RoutineId,
        instance: Option<&Place>,
        arguments: &[Argument],
        scope: &Scope,
    ) -> Option<()> {
        let Some(instance) = instance else { return self.routine(routine, &[], arguments, scope, scope.clone()) };
        self.touch(instance, Way::Write, scope);
        self.refer(instance, false, scope);
        let monitor = Some(self.cell(instance, scope)).filter(|cell| cell.path.iter().all(|(low, high)| low == high));
        let open = std::mem::take(&mut self.open);
        self.routine(routine, &[], arguments, scope, Scope { monitor, ..scope.clone() })?;
        self.open = open;
        Some(())
    }

    fn bodies(&mut self, statement: &Statement, scope: &Scope) -> Option<()> {
        match &statement.kind {
            StatementKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    match ranges::of(condition, &scope.values) {
                        Some((0, 0)) => {}
                        Some((1, 1)) => return self.maybe(body, scope),
                        Some(_) | None => self.maybe(body, scope)?,
                    }
                }
                self.maybe(otherwise, scope)
            }
            StatementKind::Goto(_) | StatementKind::Break => {
                self.jumps += 1;
                Some(())
            }
            StatementKind::For(counter, body) => self.counting(counter, body, scope),
            StatementKind::While(_, body) | StatementKind::Repeat(body, _) => self.turns(body, scope),
            StatementKind::Spawn { routine, arguments, group } => {
                let inner = self.child(Some(*group), scope);
                self.routine(*routine, &[], arguments, scope, inner)
            }
            StatementKind::Start { process, indices, arguments, group } => {
                self.start_all(*process, indices.as_deref(), arguments, Some(*group), scope)
            }
            StatementKind::Join(group) => {
                self.spend(self.survey.processes.len() / 16).map(|()| self.join(*group, scope, false))
            }
            _ => statement.blocks().into_iter().try_for_each(|block| self.maybe(block, scope)),
        }
    }

    /// A second turn meets the processes that the first has left running.
    fn turns(&mut self, body: &[Statement], scope: &Scope) -> Option<()> {
        let known = self.survey.processes.len();
        self.maybe(body, scope)?;
        if self.has_left_running(known) { self.maybe(body, scope) } else { Some(()) }
    }

    fn counting(&mut self, counter: &Counter, body: &[Statement], scope: &Scope) -> Option<()> {
        let ends = ranges::of(&counter.first, &scope.values).zip(ranges::of(&counter.last, &scope.values));
        let variable = counter.variable.variable;
        let is_own = !counter.disturbed && matches!(self.program.variables[variable].home, Home::Local(_));
        let range = ends.map(|(first, last)| if counter.downward { (last.0, first.1) } else { (first.0, last.1) });
        let mut inner = Scope { loops: scope.loops + 1, ..scope.clone() };
        let starts =
            any_statement(body, &mut |kind| matches!(kind, StatementKind::Start { .. } | StatementKind::Spawn { .. }));
        match range.filter(|_| is_own || starts && !counter.disturbed) {
            Some((low, high)) if starts && high.saturating_sub(low) < MOST_MEMBERS => {
                (low..=high).try_for_each(|value| {
                    inner.values.insert(variable, (value, value));
                    self.maybe(body, &inner)
                })
            }
            known => {
                inner.values.extend(known.map(|range| (variable, range)));
                self.turns(body, &inner)
            }
        }
    }
}

/// Whether a loop holds a `goto` to a label outside it.
fn may_jump_out(statement: &Statement) -> bool {
    let (mut labels, mut targets) = (BTreeSet::new(), BTreeSet::new());
    for block in statement.blocks() {
        any_statement(block, &mut |kind| {
            labels.extend(if let StatementKind::Label(label) = kind { Some(*label) } else { None });
            targets.extend(if let StatementKind::Goto(label) = kind { Some(*label) } else { None });
            false
        });
    }
    !targets.is_subset(&labels)
}
