//! Types by use. One pass of the checker notes what is asked of each name that has no declaration or no type, and the
//! next declares it accordingly.

use std::collections::BTreeMap;

use cobegin_grammar::ast::{self, ExprKind as Syntax, Name};
use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::names::{fold, one_slip_apart};
use cobegin_runtime::types::{BOOLEAN, CONDITION, INTEGER, REAL, Type, TypeId, UNKNOWN};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::{self, Builtin, Operation};
use super::processes::indexed_name;
use super::scope::{COMPARED_NAMES, Meaning, Source, Wanted};
use super::{Checker, Position};
use crate::hir::{Home, MAIN, RoutineKind, VariableId};

/// What earlier passes have decided.
#[derive(Clone, Default, PartialEq)]
pub struct Inferred {
    /// By where the variable is declared, or first used. Nothing if no type fits.
    types: BTreeMap<Span, Option<TypeId>>,
    /// The undeclared variables of each site, by their first use.
    variables: BTreeMap<Site, BTreeMap<Span, String>>,
}

/// Where an undeclared variable lives. A monitor or a routine is known by the span of its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    Global,
    Monitor(Span),
    Routine(Span),
}

#[derive(Default)]
pub struct ByUse {
    pub inferred: Inferred,
    /// The variables whose type is open, and whether each has one that only a semaphore's operations can change.
    open: FxHashMap<VariableId, bool>,
    uses: BTreeMap<Subject, Vec<Use>>,
    /// Whether the program declares a global variable, and so seems to declare what it uses.
    pub has_declarations: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    /// A name, in the monitor or the program that uses it.
    Undeclared(Site, String),
    Untyped {
        declared: Span,
        has_type: bool,
    },
}

struct Use {
    span: Span,
    /// The routine that it is in, or the site of the main block or the initialisation.
    site: Site,
    demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// A value of this type, which does not come from its own.
    Given(TypeId),
    Read(Option<TypeId>),
    /// Read by a busy-wait or an `await`, which expects another process to change it.
    Watched,
    /// `is_sure` unless an activity could have the operation's name.
    Operated {
        operation: Operation,
        on_condition: bool,
        is_sure: bool,
    },
    Indexed,
    /// It stands before the `.` of a call.
    Called,
}

impl<'a> Checker<'a> {
    fn subject(&mut self, name: &Name) -> Option<Subject> {
        let Some(&entity) = self.peek(&name.text, Wanted::Value).first() else {
            let is_defined = self.settings.defines.iter().any(|(given, _)| fold(given) == fold(&name.text));
            let is_other =
                [Wanted::Callable, Wanted::Type].iter().any(|&it| self.find_exactly(&name.text, it).is_some());
            let is_free = !is_defined && !is_other && self.private_to_a_monitor(name).is_none();
            return is_free.then(|| Subject::Undeclared(self.outer_site(), name.text.clone()));
        };
        let is_variable =
            matches!(self.entities[entity].source, Source::Variable(..) | Source::Given | Source::Inferred);
        let Meaning::Variable(variable) = is_variable.then(|| self.resolve(entity))? else { return None };
        let has_type = *self.by_use.open.get(&variable)?;
        Some(Subject::Untyped { declared: self.variable(variable).span, has_type })
    }

    fn outer_site(&self) -> Site {
        let program = &self.out.program;
        self.here
            .monitor
            .map_or(Site::Global, |monitor| Site::Monitor(program.routines[program.monitors[monitor].initialise].span))
    }

    fn site(&self) -> Site {
        let program = &self.out.program;
        let mut enclosing = self.effects.enclosing(self.here.routine);
        let routine = enclosing.find(|&routine| program.routines[routine].kind != RoutineKind::Branch).unwrap_or(MAIN);
        let initialises = self.here.monitor.is_some_and(|monitor| program.monitors[monitor].initialise == routine);
        if routine == MAIN || initialises { self.outer_site() } else { Site::Routine(program.routines[routine].span) }
    }

    fn has_open_type(&mut self, written: &ast::Expr) -> bool {
        written.as_name().is_some_and(|name| self.subject(name).is_some())
    }

    /// Whether `object.name` would be an operation, if its use made `object` a semaphore or a condition.
    pub(super) fn may_be_operation(&mut self, object: &ast::Expr, name: &Name) -> bool {
        matches!(builtins::named(&name.text), Some((Builtin::Operation(_), _))) && self.has_open_type(object)
    }

    /// Notes what a place in the program asks of a variable, in case its type is open.
    pub(super) fn note_demand(&mut self, written: &ast::Expr, demand: Demand) {
        let Some((name, indices)) = indexed_name(written).filter(|_| !self.here.quiet) else { return };
        let Some(subject) = self.subject(name) else { return };
        let (span, site) = (name.span, self.site());
        let is_watched = self.here.waiting && matches!(demand, Demand::Read(_));
        let demands =
            [Some(demand), is_watched.then_some(Demand::Watched), (!indices.is_empty()).then_some(Demand::Indexed)];
        self.by_use.uses.entry(subject).or_default().extend(demands.into_iter().flatten().map(|demand| Use {
            span,
            site,
            demand,
        }));
    }

    /// For an assignment whose value has been checked.
    pub(super) fn note_assignment(&mut self, targets: &'a [ast::Expr], value: &'a ast::Expr) {
        let mut targets: Vec<&ast::Expr> = targets.iter().collect();
        let is_bare = |this: &Self, last: &ast::Expr| {
            this.sources.slice(Span { start: last.span.end, end: value.span.start, ..value.span }).trim() == "="
        };
        let chain = value.as_chain().filter(|(more, _)| {
            is_bare(self, targets[targets.len() - 1]) && more.iter().all(|it| self.has_open_type(it))
        });
        let value = chain.map_or(value, |(more, last)| {
            targets.extend(more);
            last
        });

        for target in targets {
            let Some(subject) = indexed_name(target).and_then(|(name, _)| self.subject(name)) else { continue };
            let reads = |latest: &Use| value.span.contains(latest.span);
            let is_update = matches!(&value.kind, Syntax::Binary(_, old, _) if old.span == target.span);
            if is_update || self.by_use.uses.get(&subject).and_then(|uses| uses.last()).is_some_and(reads) {
                continue;
            }
            let ty = self.at(Position { quiet: true, ..self.here.clone() }, |this| this.expression(value, None).ty);
            self.note_demand(target, Demand::Given(self.base(ty)));
        }
    }

    /// For a call of `name` on `object`, whether or not it turns out to be an operation.
    pub(super) fn note_operation(&mut self, name: &Name, object: &ast::Expr, is_method: bool) {
        let Some((Builtin::Operation(operation), _)) = builtins::named(&name.text) else {
            if is_method {
                self.note_demand(object, Demand::Called);
            }
            return;
        };
        let key = fold(&name.text);
        let of_semaphores = key.starts_with("sem") || key.len() == 1 || operation == Operation::Initialise;
        let is_sure =
            is_method || builtins::is_unmistakable(&key) || matches!(operation, Operation::Empty | Operation::Queue);
        self.note_demand(
            object,
            Demand::Operated { operation, on_condition: self.here.monitor.is_some() && !of_semaphores, is_sure },
        );
    }

    /// Makes a variable whose type is not written. `usual` is the one that its first value gives it.
    pub(super) fn untyped_variable(
        &mut self,
        name: &Name,
        usual: Option<TypeId>,
        create: impl FnOnce(&mut Self, TypeId) -> VariableId,
    ) -> VariableId {
        let ty = self.by_use.inferred.types.get(&name.span).copied().flatten().or(usual);
        let variable = create(self, ty.unwrap_or(UNKNOWN));
        self.by_use.open.insert(variable, usual.is_some());
        self.by_use.uses.entry(Subject::Untyped { declared: name.span, has_type: usual.is_some() }).or_default();
        variable
    }

    /// Declares the variables that earlier passes have found to belong to the current scope.
    pub(super) fn declare_by_use(&mut self, site: Site, home: Home) {
        for (span, text) in self.by_use.inferred.variables.get(&site).cloned().unwrap_or_default() {
            let name = Name { text, span };
            let variable = self.untyped_variable(&name, None, |this, ty| this.new_variable(&name, ty, home));
            self.declare(&name, Source::Inferred, Some(Meaning::Variable(variable)));
        }
    }

    /// Decides what the next pass declares, and completes this pass's messages in case it is the last.
    pub(super) fn settle_uses(&mut self) {
        let uses = std::mem::take(&mut self.by_use.uses);
        let names: Vec<String> = uses
            .keys()
            .filter_map(|it| if let Subject::Undeclared(_, name) = it { Some(fold(name)) } else { None })
            .take(COMPARED_NAMES)
            .collect();
        let mut hints = FxHashMap::default();
        self.report_inferred();
        for (subject, uses) in &uses {
            let ty = self.fitting_type(uses);
            match subject {
                Subject::Untyped { declared, has_type } => self.settle_untyped(*declared, *has_type, ty, uses),
                Subject::Undeclared(site, name) => {
                    let is_declared = self.settle_undeclared(*site, name, ty, uses, &names);
                    if !is_declared {
                        hints.extend(uses.iter().map(|it| (it.span, self.declaration_hint(name, ty, uses))));
                    }
                }
            }
        }
        for error in self.out.diagnostics.iter_mut().filter(|it| it.code == "unknown-name" && it.hints.is_empty()) {
            error.hints.extend(hints.remove(&error.span));
        }
    }

    fn fitting_type(&mut self, uses: &[Use]) -> TypeId {
        let operations = || uses.iter().filter(|it| matches!(it.demand, Demand::Operated { .. }));
        let operated: FxHashSet<Span> = operations().map(|it| it.span).collect();
        let is_read = uses.iter().any(|it| matches!(it.demand, Demand::Read(_)) && !operated.contains(&it.span));
        let is_sure = operations().any(|it| matches!(it.demand, Demand::Operated { is_sure: true, .. }));
        if !is_read && (is_sure || waits_and_signals(uses)) {
            let is_condition = operations().all(|it| matches!(it.demand, Demand::Operated { on_condition: true, .. }));
            return if is_condition && !is_given(uses) {
                CONDITION
            } else {
                self.intern(Type::Semaphore { binary: false })
            };
        }

        let given = || {
            uses.iter()
                .filter_map(|it| if let Demand::Given(ty) = it.demand { Some(ty) } else { None })
                .filter(|&ty| ty != UNKNOWN)
        };
        let as_condition = || uses.iter().any(|it| it.demand == Demand::Read(Some(BOOLEAN))).then_some(BOOLEAN);
        given().find(|&ty| ty == REAL).or(given().next()).or_else(as_condition).unwrap_or(INTEGER)
    }

    fn settle_untyped(&mut self, declared: Span, has_type: bool, ty: TypeId, uses: &[Use]) {
        let is_data = self.out.program.types.is_data(ty);
        let fits = !uses.iter().any(|it| matches!(it.demand, Demand::Indexed | Demand::Called))
            && (!is_data || is_given(uses) || uses.is_empty());
        if has_type && (is_data || !fits || self.settings.strict) {
            return;
        }
        let is_undeclared = || self.by_use.inferred.variables.values().any(|site| site.contains_key(&declared));
        if fits && !self.settings.strict || is_undeclared() {
            self.by_use.inferred.types.insert(declared, Some(ty));
            return;
        }
        self.by_use.inferred.types.insert(declared, None);
        let name = self.text(declared);
        let error = Diagnostic::error("missing-type", declared, format!("`{name}` has no type"));
        self.report(
            error.hint(format!("write `{name} : {}`, or give it a value with `:=`", self.type_for_hint(ty, uses))),
        );
    }

    /// Says whether the name gets a variable.
    fn settle_undeclared(&mut self, outer: Site, name: &str, ty: TypeId, uses: &[Use], others: &[String]) -> bool {
        let has = |test: fn(Demand) -> bool| uses.iter().any(|it| test(it.demand));
        let is_used = has(|it| matches!(it, Demand::Read(_) | Demand::Operated { .. }));
        let key = fold(name);
        let has_twin = || {
            others.iter().any(|other| {
                key.len() > 3 && one_slip_apart(&key, other) && !key.ends_with(|it: char| it.is_ascii_digit())
            })
        };
        // What is only ever written is more likely a slip than a variable, unless the program declares nothing.
        let is_suspect = !is_used && (self.by_use.has_declarations || outer != Site::Global || has_twin());
        let is_suspect = is_suspect || key == "result" || ty == CONDITION && self.has_idle_condition();
        let has_value = if ty == CONDITION { waits_and_signals(uses) } else { is_given(uses) };
        let is_slip = uses.iter().any(|it| self.slips.contains(&it.span));
        let is_compound = has(|it| matches!(it, Demand::Indexed | Demand::Called));
        if self.settings.strict || is_suspect || is_slip || is_compound || !has_value {
            return false;
        }

        // It is a routine's own only if each routine gives it a value before anything else.
        let mut firsts: BTreeMap<Site, &Use> = BTreeMap::new();
        for usage in uses {
            firsts.entry(usage.site).or_insert(usage);
        }
        let is_own = |(site, first): (&Site, &&Use)| *site != outer && matches!(first.demand, Demand::Given(_));
        let is_shared = !is_used
            || has(|it| it == Demand::Watched)
            || !self.out.program.types.is_data(ty)
            || !firsts.iter().all(is_own);
        let homes = if is_shared {
            Vec::from_iter(uses.iter().map(|it| (outer, it.span)).min())
        } else {
            firsts.iter().map(|(site, first)| (*site, first.span)).collect()
        };
        for (site, span) in homes {
            self.by_use.inferred.variables.entry(site).or_default().insert(span, name.into());
            self.by_use.inferred.types.insert(span, Some(ty));
        }
        true
    }

    /// Whether nobody waits on some declared condition, which may be the one that an undeclared name means.
    fn has_idle_condition(&self) -> bool {
        let awaited: FxHashSet<VariableId> = self.evidence.waits.iter().map(|wait| wait.0).collect();
        let mut signalled = self.evidence.signals.iter().map(|signal| signal.0);
        signalled.any(|it| self.out.program.variables[it].ty == CONDITION && !awaited.contains(&it))
    }

    fn type_for_hint(&self, ty: TypeId, uses: &[Use]) -> String {
        let name = self.type_name(ty);
        if uses.iter().any(|it| it.demand == Demand::Indexed) { format!("array[1..n] of {name}") } else { name }
    }

    fn declaration_hint(&self, name: &str, ty: TypeId, uses: &[Use]) -> String {
        let written = self.type_for_hint(ty, uses);
        match self.ty(ty) {
            _ if uses.iter().any(|it| it.demand == Demand::Called) => {
                format!(
                    "declare a `class monitor`, and `{name}` as an array of it; if that is in another file, name that file too"
                )
            }
            Type::Condition => format!("declare it among the monitor's variables: `{name} : {written}`"),
            Type::Semaphore { .. } => format!("declare it with its first value, as in `var {name} : {written} := 1;`"),
            _ if is_given(uses) => format!("declare it with its type, as in `var {name} : {written};`"),
            _ => format!("nothing gives it a value; declare it with one, as in `var {name} : {written} := ...;`"),
        }
    }

    /// One note for all that this pass has typed by use, and a warning where sharing could have been meant.
    fn report_inferred(&mut self) {
        let Inferred { types, variables } = self.by_use.inferred.clone();
        let sites: FxHashMap<Span, Site> =
            variables.iter().flat_map(|(&site, all)| all.keys().map(move |&span| (span, site))).collect();
        let typed = || types.iter().filter_map(|(&span, &ty)| Some((span, ty?)));
        let Some((first, _)) = typed().next() else { return };

        let mut note =
            Diagnostic::new(Severity::Note, "typed-by-use", first, "some variables take their types from their use");
        let program = &self.out.program;
        let arrays = program.processes.iter().filter(|process| !process.indices.is_empty());
        let families: FxHashSet<Span> = arrays.map(|process| program.routines[process.routine].span).collect();
        let mut owners: FxHashMap<String, Span> = FxHashMap::default();
        for (position, (span, ty)) in typed().enumerate() {
            let name = self.text(span);
            let home = match sites.get(&span) {
                Some(Site::Global) => ", global".into(),
                Some(Site::Monitor(monitor)) => format!(", in the monitor `{}`", self.text(*monitor)),
                Some(Site::Routine(routine)) => format!(", private to each run of `{}`", self.text(*routine)),
                None => String::new(),
            };
            if position < cobegin_grammar::limits::DIAGNOSTICS {
                note = note.hint(format!("`{name} : {}`{home}", self.type_name(ty)));
            }
            let other = owners.insert(name.clone(), span);
            let Some(&Site::Routine(routine)) = sites.get(&span) else { continue };
            let warning = |message: String| {
                let hint = format!("to share one, declare `var {name} : {};` above the routines", self.type_name(ty));
                Diagnostic::warning("private-by-use", span, format!("`{name}` is not declared, so {message}"))
                    .hint(hint)
            };
            if let Some(other) = other {
                self.report(
                    warning("this one is this routine's own".into()).related(other, "this is another variable"),
                );
            } else if families.contains(&routine) {
                self.report(warning(format!("each `{}` has its own", self.text(routine))));
            }
        }
        self.report(note.hint("`--strict` turns this off"));
    }
}

fn is_given(uses: &[Use]) -> bool {
    uses.iter()
        .any(|it| matches!(it.demand, Demand::Given(_) | Demand::Operated { operation: Operation::Initialise, .. }))
}

fn waits_and_signals(uses: &[Use]) -> bool {
    let has = |wanted: &[Operation]| {
        uses.iter().any(|it| matches!(it.demand, Demand::Operated { operation, .. } if wanted.contains(&operation)))
    };
    has(&[Operation::Wait, Operation::WeakWait])
        && has(&[Operation::Signal, Operation::SignalAny, Operation::SignalAll])
}
