//! From the typed program to the IR.
//!
//! Every access to memory outside `< >` is lowered as a step. [`crate::analyse`] then removes the steps on what no
//! other process can see, since only the whole program tells which locals those are.

mod builder;
mod calls;
mod choices;
mod expressions;
mod messages;
mod monitors;
mod processes;
mod queues;
mod regions;
mod rendezvous;
mod requeue;
mod routines;
mod statements;
mod values;

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_runtime::Word;
use cobegin_runtime::manifest::{Endpoints, Global, Piece, ProcessKind, Role, Site, SiteId, Source};
use cobegin_runtime::types::{INTEGER, Type, TypeId, aligned};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::hir::{self, Home, LabelId, MAIN, RoutineId, VariableId};
use crate::ir::{self, Entry, FunctionId, Manner, Root, RootId};
use crate::source::Sources;

/// The most instructions that the copies of routines for different `var` arguments may add.
const COPIED_INSTRUCTIONS: usize = 2_000_000;

#[derive(Clone, Default)]
pub struct Options {
    pub weak_semaphores: bool,
    /// Marks the two ends of each action of the precedence graph.
    pub nodes: bool,
    /// The procedures that `time` chooses among after the main block, in place of the declared processes.
    pub subjects: Vec<RoutineId>,
}

pub fn lower(program: &hir::Program, sources: &Sources, options: &Options) -> Result<ir::Program, Box<Diagnostic>> {
    let mut lowering = Lowering::new(program, sources, options);
    let main = lowering.function(Version { routine: MAIN, ..Version::default() });
    lowering.kind(
        main,
        ProcessKind { name: "main".into(), indices: Vec::new(), argument: None, argument_words: 0 },
        Role::Client,
        None,
    );
    lowering.finish_functions()?;
    let is_watched_transfer = |&variable: &VariableId| lowering.out.roots[variable].transferred;
    if program.watched.iter().any(is_watched_transfer) {
        lowering.add_transfer_check();
        lowering.finish_functions()?;
    }
    Ok(lowering.out)
}

/// A graph needs no name for a process, so one function serves all the labels of a routine, and its last argument says
/// where to start. A copy for each label would take time that is quadratic in a graph's nodes.
const ANY_LABEL: LabelId = LabelId::MAX;

/// What one function is lowered from.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Version {
    routine: RoutineId,
    /// What its references stand for.
    roots: Vec<RootId>,
    manner: Manner,
    /// Where a process starts that Conway's `fork` makes, or [`ANY_LABEL`].
    label: Option<LabelId>,
    /// Whether it runs within a node of the precedence graph.
    in_node: bool,
}

struct Lowering<'a> {
    hir: &'a hir::Program,
    sources: &'a Sources,
    options: &'a Options,
    out: ir::Program,
    functions: FxHashMap<Version, FunctionId>,
    pending: Vec<(FunctionId, Version)>,
    kinds: FxHashMap<FunctionId, usize>,
    argument_roots: FxHashMap<RoutineId, RootId>,
    sites: FxHashMap<Site, SiteId>,
    strings: FxHashMap<&'a str, Word>,
    offsets: FxHashMap<VariableId, Word>,
    /// The variables of each monitor.
    fields: Vec<Vec<VariableId>>,
    /// The variables that a routine other than their own uses.
    captured: Vec<bool>,
    /// For a graph, the counters at which a `join` is no step.
    lone_counters: FxHashSet<VariableId>,
    /// The root of the first global word, which says that top-level invariants are being checked.
    started: RootId,
}

impl<'a> Lowering<'a> {
    fn new(hir: &'a hir::Program, sources: &'a Sources, options: &'a Options) -> Self {
        let mut out = ir::Program { forks: hir.forks, answer: hir.answer, ..ir::Program::default() };
        let root = |it: &hir::Variable| {
            let visible = it.home == Home::Global || it.home == Home::Hidden && it.assigned;
            let home = if let Home::Field { .. } = it.home { ir::Home::Monitor } else { ir::Home::Routine };
            Root { name: it.name.clone(), declared: !it.name.is_empty(), visible, home, ..Root::default() }
        };
        out.roots = hir.variables.iter().map(root).chain([Root::default()]).collect();
        let mut captured = vec![false; hir.variables.len()];
        hir.routines.iter().flat_map(|routine| &routine.captures).for_each(|&variable| captured[variable] = true);
        let mut fields = vec![Vec::new(); hir.monitors.len()];
        for (id, variable) in hir.variables.iter().enumerate() {
            if let Home::Field { monitor, .. } = variable.home {
                fields[monitor].push(id);
            }
        }
        // In order, so that comparing two strings is comparing their numbers.
        let strings: Vec<&str> =
            [""].into_iter().chain(hir.strings.iter().map(String::as_str).filter(|it| !it.is_empty())).collect();

        let manifest = &mut out.manifest;
        manifest.types = hir.types.clone();
        manifest.strings = strings.iter().map(|&text| text.into()).collect();
        manifest.sources =
            sources.files.iter().map(|file| Source { name: file.name.clone(), text: file.text.clone() }).collect();
        manifest.global_bytes = 8;
        let mut globals: Vec<_> =
            hir.variables.iter().enumerate().filter(|it| matches!(it.1.home, Home::Global | Home::Hidden)).collect();
        globals.sort_by_key(|(_, variable)| variable.span);
        let mut offsets = FxHashMap::default();
        for (id, variable) in globals {
            let offset = manifest.global_bytes;
            offsets.insert(id, offset);
            out.roots[id].home = ir::Home::Global { offset, bytes: hir.types.size(variable.ty) };
            manifest.global_bytes += aligned(hir.types.size(variable.ty));
            if variable.home == Home::Global {
                manifest.globals.push(Global { name: variable.name.clone(), ty: variable.ty, offset });
            }
        }
        let mut first = 1;
        for process in &hir.processes {
            manifest.endpoints.push(Endpoints {
                name: hir.routines[process.routine].name.clone(),
                indices: process.indices.clone(),
                first,
            });
            first += members(hir, process).max(1);
        }
        out.manifest.each_part(&|ty| matches!(ty, Type::Monitor { .. }), &mut |_, ty, start| {
            let Type::Monitor { number, .. } = hir.types[ty] else { return };
            for &id in &fields[number as usize] {
                let Home::Field { offset, .. } = hir.variables[id].home else { continue };
                let extent = start + offset..start + offset + hir.types.size(hir.variables[id].ty);
                out.fields.entry(id).or_default().push(extent);
            }
        });
        let strings = strings.into_iter().zip(0..).collect();
        let (functions, kinds, argument_roots, sites) = Default::default();
        let started = hir.variables.len();
        let mut lowering = Lowering {
            hir,
            sources,
            options,
            out,
            functions,
            pending: Vec::new(),
            kinds,
            argument_roots,
            lone_counters: if options.nodes { processes::lone_counters(hir) } else { FxHashSet::default() },
            sites,
            strings,
            offsets,
            fields,
            captured,
            started,
        };
        // Site 0 is where a process stands before it has done anything.
        lowering.site(Span::default(), INTEGER, None);
        lowering
    }

    /// Lowers every function that has been asked for.
    fn finish_functions(&mut self) -> Result<(), Box<Diagnostic>> {
        let (mut lowered, mut copied) = (vec![false; self.hir.routines.len()], 0);
        while let Some((id, version)) = self.pending.pop() {
            let function = builder::Builder::new(self, id, &version).routine(&version);
            if std::mem::replace(&mut lowered[version.routine], true) {
                copied += function.instructions().count() + function.blocks.len();
            }
            if copied > COPIED_INSTRUCTIONS {
                let routine = &self.hir.routines[version.routine];
                let message =
                    format!("`{}` is called with too many different combinations of `var` arguments", routine.name);
                return Err(Diagnostic::error("limit", routine.span, message).into());
            }
            self.out.functions[id] = function;
        }
        Ok(())
    }

    /// The write of an `i_receive` is the step of no process, so the runtime needs code to check the invariants with.
    fn add_transfer_check(&mut self) {
        let id = self.out.functions.len();
        self.out.functions.push(ir::Function::default());
        self.out.functions[id] = builder::Builder::new(self, id, &Version::default()).transfer_check();
        let kind = ProcessKind { name: "transfer".into(), indices: Vec::new(), argument: None, argument_words: 0 };
        self.out.manifest.transfer_check = Some(self.kind(id, kind, Role::Client, None) as u32);
    }

    fn function(&mut self, version: Version) -> FunctionId {
        *self.functions.entry(version).or_insert_with_key(|version| {
            self.pending.push((self.out.functions.len(), version.clone()));
            self.out.functions.push(ir::Function::default());
            self.out.functions.len() - 1
        })
    }

    /// The kind of process that runs a function. `starter` is given if this place starts only one at a time.
    fn kind(&mut self, function: FunctionId, kind: ProcessKind, role: Role, starter: Option<FunctionId>) -> usize {
        if let Some(&known) = self.kinds.get(&function) {
            self.out.entries[known].sole_starter = None;
            return known;
        }
        self.kinds.insert(function, self.out.entries.len());
        self.out.entries.push(Entry { function, sole_starter: starter });
        self.out.manifest.processes.push(kind);
        self.out.manifest.roles.push(role);
        self.out.entries.len() - 1
    }

    fn site(&mut self, span: Span, ty: TypeId, pieces: Option<Vec<Piece>>) -> SiteId {
        let manifest = &mut self.out.manifest;
        let format = pieces.map(|pieces| {
            manifest.formats.push(pieces);
            manifest.formats.len() as u32 - 1
        });
        let site = Site {
            file: span.file,
            start: span.start,
            end: span.end,
            line: self.sources.line(span) as u32,
            ty,
            format,
        };
        *self.sites.entry(site).or_insert_with(|| {
            manifest.sites.push(site);
            manifest.sites.len() as SiteId - 1
        })
    }
}

/// How many processes a declaration stands for.
fn members(program: &hir::Program, process: &hir::Process) -> Word {
    process.indices.iter().map(|&index| program.types.count(index)).product()
}
