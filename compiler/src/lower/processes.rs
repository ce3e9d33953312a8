//! Starting and joining processes.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::Word;
use cobegin_runtime::failure::FaultKind;
use cobegin_runtime::manifest::{ProcessKind, Role};
use cobegin_runtime::routines::Routine;
use cobegin_runtime::rules::family::INHERITED_ENDPOINT;
use cobegin_runtime::types::{INTEGER, aligned};
use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::routines::{Passed, passed};
use super::values::Target;
use super::{ANY_LABEL, Version, members};
use crate::hir::{self, Argument, Expr, Group, Home, LabelId, ProcessId, RoutineId, StatementKind, VariableId};
use crate::ir::{Manner, Operand, Operator, Place};

/// A process about to start, with the block of arguments that it gets a copy of.
struct Launch {
    version: Version,
    arguments: Place,
    bytes: Word,
}

impl Builder<'_, '_> {
    /// Fills in the arguments after the first `skipped` words.
    fn launch(&mut self, routine: RoutineId, label: Option<LabelId>, skipped: usize, given: &[Argument]) -> Launch {
        let passed = passed(self.hir, routine, label.is_some());
        let size = |passed: &Passed| {
            if let Passed::Value(variable) = passed {
                aligned(self.types.size(self.hir.variables[*variable].ty))
            } else {
                8
            }
        };
        let sizes: Vec<Word> = passed.iter().map(size).collect();
        let bytes = sizes.iter().sum::<Word>() + if label == Some(ANY_LABEL) { 8 } else { 0 };
        // All who start this routine share one root for its arguments, or each would get a version of its own.
        let root = match self.all.argument_roots.get(&routine) {
            Some(&root) => root,
            None => self.new_root(),
        };
        self.all.argument_roots.insert(routine, root);
        let arguments = Place { root, ..self.temporary(bytes) };
        let (mut roots, mut next) = (vec![root], arguments.shifted(8 * skipped as Word));
        for (position, (passed, size)) in passed.into_iter().zip(sizes).skip(skipped).enumerate() {
            let (Passed::Value(variable) | Passed::Address(variable)) = passed;
            let lent = match given.get(position) {
                Some(Argument::Value(value)) if self.types.is_aggregate(value.ty) => {
                    self.assign(Target { initial: true, ..Target::at(next, value.ty, value.span) }, value);
                    None
                }
                Some(Argument::Value(value)) => {
                    let value = self.scalar(value);
                    self.store_word(next, value);
                    None
                }
                Some(Argument::Reference(place)) => Some(self.place(place)),
                None => Some(self.whole(variable).place()),
            };
            if let Some(place) = lent {
                self.all.out.roots[place.root].visible = true;
                roots.push(place.root);
                let address = self.address(place);
                self.store_word(next, address);
            }
            next = next.shifted(size);
        }
        Launch { version: Version { routine, roots, label, ..Version::default() }, arguments, bytes }
    }

    /// `birth` is the group, the index and the endpoint.
    fn take_off(&mut self, launch: &Launch, kind: ProcessKind, alone: bool, birth: [Operand; 3], span: Span) {
        self.begin_checking_invariants(span);
        self.all.out.starts_in_monitor |= self.routine.monitor.is_some();
        let function = self.all.function(launch.version.clone());
        let kind = ProcessKind { argument_words: (launch.bytes / 8) as u32, ..kind };
        let role = match &self.hir.routines[launch.version.routine] {
            hir::Routine { is_server: true, .. } => Role::Server,
            hir::Routine { never_ends: true, .. } if launch.version.label.is_none() => Role::Endless,
            _ => Role::Client,
        };
        let kind = self.all.kind(function, kind, role, alone.then_some(self.id)) as Word;
        let [group, index, endpoint] = birth;
        let arguments = self.address(launch.arguments);
        self.simple(Routine::Start, span, &[kind.into(), group, index, endpoint, arguments]);
    }

    fn anonymous(&mut self, launch: &Launch, name: &str, group: Operand, span: Span) {
        let kind = ProcessKind { name: name.into(), indices: Vec::new(), argument: None, argument_words: 0 };
        self.take_off(launch, kind, true, [group, Operand::Constant(0), INHERITED_ENDPOINT.into()], span);
    }

    pub fn spawn(&mut self, routine: RoutineId, arguments: &[Argument], group: Group, span: Span) {
        let launch = self.launch(routine, None, 0, arguments);
        let branch = &self.hir.routines[routine];
        let [Argument::Value(index)] = arguments.split_at(usize::from(branch.is_indexed)).0 else {
            return self.anonymous(&launch, &branch.name, group.into(), span);
        };
        let argument = Some(self.types.base(index.ty));
        let kind = ProcessKind { name: branch.name.clone(), indices: Vec::new(), argument, argument_words: 0 };
        let birth = [group.into(), self.load_word(launch.arguments).into(), INHERITED_ENDPOINT.into()];
        self.take_off(&launch, kind, false, birth, span);
    }

    pub fn fork_at(&mut self, label: LabelId, name: &str, span: Span) {
        let is_shared = self.all.options.nodes;
        let launch = self.launch(self.routine_id, Some(if is_shared { ANY_LABEL } else { label }), 0, &[]);
        if is_shared {
            self.store_word(launch.arguments.shifted(launch.bytes - 8), label as Word);
        }
        let name = if is_shared { "a forked process" } else { name };
        self.anonymous(&launch, name, self.conway_group.expect("the routine forks at a label").into(), span);
    }

    pub fn start(&mut self, id: ProcessId, indices: Option<&[Expr]>, arguments: &[Argument], group: Group, span: Span) {
        let (process, types) = (&self.hir.processes[id], self.types);
        let position = indices.map(|indices| self.position(process, indices));
        let launch = self.launch(process.routine, None, process.indices.len(), arguments);
        let first_argument = match (&process.indices[..], arguments.first()) {
            ([], Some(Argument::Value(value))) if types.bounds(value.ty).is_some() => Some(types.base(value.ty)),
            _ => None,
        };
        let name = self.hir.routines[process.routine].name.clone();
        let kind = ProcessKind { name, indices: process.indices.clone(), argument: first_argument, argument_words: 0 };
        let alone = self.loops.is_empty() && (position.is_some() || members(self.hir, process) == 1);
        if self.loops.is_empty() && position.is_none() && members(self.hir, process) > 0 {
            let function = self.all.function(launch.version.clone());
            self.all.out.started_whole.insert(function);
        }
        let start_one = |this: &mut Self, position: Operand| {
            let mut rest = position;
            for (at, &range) in process.indices.iter().enumerate().rev() {
                let offset = this.exact(rest, Operator::Mod, types.count(range));
                let index = this.exact(offset, Operator::Add, types.low(range));
                this.store_word(launch.arguments.shifted(8 * at as Word), index);
                rest = this.exact(rest, Operator::Div, types.count(range)).into();
            }
            let index = if first_argument.is_some() { this.load_word(launch.arguments).into() } else { position };
            let endpoint = this.exact(position, Operator::Add, this.all.out.manifest.endpoints[id].first);
            this.take_off(&launch, kind, alone, [group.into(), index, endpoint.into()], span);
        };
        match (position, members(self.hir, process)) {
            (_, 0) => {}
            (Some(position), _) => start_one(self, position),
            (None, count) => {
                let site = self.site(span, INTEGER);
                self.times(count, 1, site, |this, position| start_one(this, position.into()));
            }
        }
    }

    /// The place of a process within its array, counting from 0.
    pub fn position(&mut self, process: &hir::Process, indices: &[Expr]) -> Operand {
        let values: Vec<Operand> =
            indices.iter().zip(&process.indices).map(|(index, &range)| self.process_index(index, range)).collect();
        self.position_of(process, &values)
    }

    pub fn process_index(&mut self, index: &Expr, range: cobegin_runtime::types::TypeId) -> Operand {
        let value = self.scalar(index);
        self.check(value, range, FaultKind::ProcessIndex, index.span);
        value
    }

    pub fn position_of(&mut self, process: &hir::Process, indices: &[Operand]) -> Operand {
        indices.iter().zip(&process.indices).fold(Operand::Constant(0), |position, (&index, &range)| {
            let before = self.exact(position, Operator::Multiply, self.types.count(range));
            let within = self.exact(index, Operator::Subtract, self.types.low(range));
            self.exact(before, Operator::Add, within).into()
        })
    }

    pub fn join(&mut self, group: Operand, span: Span) {
        self.simple(Routine::Join, span, &[group]);
    }

    pub fn join_count(&mut self, counter: &hir::Place, span: Span) {
        let target = self.target(counter);
        let count_down = |this: &mut Self| {
            let before = this.load(target);
            let left = this.binary(Operator::Subtract, before.into(), Operand::Constant(1), INTEGER, span);
            this.store_checked(target, left.into());
            left
        };
        let left = match self.all.lone_counters.contains(&counter.variable) {
            true => self.in_manner(Manner::Watching, count_down),
            false => self.indivisibly(span, Manner::Atomic, count_down),
        };
        self.unless(left, Operator::Equal, 0, |this| this.jump(this.finish));
    }
}

/// The counters that one `join` uses and nothing else does, in routines whose processes have nothing of their own. It
/// makes no difference who comes to such a `join` first, so for a graph it need not be a step.
pub fn lone_counters(program: &hir::Program) -> FxHashSet<VariableId> {
    let mut uses = vec![0; program.variables.len()];
    program.routines.iter().flat_map(hir::Routine::places).for_each(|place| uses[place.variable] += 1);
    let is_plain = |routine: &&hir::Routine| routine.locals.iter().all(|&local| !program.variables[local].private);
    let counter = |statement: &hir::Statement| match &statement.kind {
        StatementKind::JoinCount(place) if place.path.is_empty() => Some(place.variable),
        _ => None,
    };
    let counters = program.routines.iter().filter(is_plain).flat_map(hir::Routine::statements).filter_map(counter);
    counters.filter(|&it| uses[it] == 1 && program.variables[it].home == Home::Global).collect()
}
