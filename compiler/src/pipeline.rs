//! The passes in order, from source text to code for either engine.

use cobegin_grammar::ast::Item;
use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::dialect::{Dialect, File, Include};
use cobegin_grammar::{Code, Options, Parsed, REPAIRED};
use cobegin_runtime::internal;
use cobegin_runtime::steps::room;
#[cfg(feature = "native")]
use cobegin_runtime::threads;

use crate::analyse::{self, loops};
use crate::asked::Asked;
use crate::check::{self, Checked, Settings};
use crate::clients::{self, Client};
#[cfg(feature = "native")]
use crate::codegen;
use crate::source::Sources;
use crate::{ir, lower, optimise, prove};

/// The passes recurse as deep as the limits on a source allow.
const STACK_BYTES: usize = 128 << 20;

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::scope(|scope| {
        let bytes = room::share(8).map_or(STACK_BYTES, |share| STACK_BYTES.min(share as usize));
        let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work);
        let thread = thread.unwrap_or_else(|_| internal::out_of_memory());
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A program that has been parsed and checked, with or without errors.
pub struct Front {
    pub sources: Sources,
    pub settings: Settings,
    /// Its diagnostics include the parser's, and are in the order of the source.
    pub checked: Checked,
    items: Vec<Item>,
    files: Vec<ReadFile>,
    pub(crate) asked: Asked,
    pub(crate) dialect: Dialect,
    /// Whether it has no syntax errors.
    pub(crate) parses: bool,
}

struct ReadFile {
    /// Its share of the program's items.
    items: std::ops::Range<usize>,
    comments: Vec<Span>,
    code: Code,
}

/// The files that have been parsed so far.
#[derive(Default)]
struct Reading {
    items: Vec<Item>,
    files: Vec<ReadFile>,
    diagnostics: Vec<Diagnostic>,
    is_unsound: bool,
}

impl Reading {
    fn add(&mut self, (mut parsed, code): (Parsed, Code)) {
        let items = self.items.len()..self.items.len() + parsed.items.len();
        self.files.push(ReadFile { items, comments: parsed.comments, code });
        self.items.append(&mut parsed.items);
        self.diagnostics.append(&mut parsed.diagnostics);
        self.is_unsound |= !parsed.sound;
    }

    fn add_clients(&mut self, all: &[Client], sources: &mut Sources, plain_comments: bool) {
        let (text, first) = (clients::source(all, &self.items), self.items.len());
        let options = Options { markdown: false, plain_comments };
        self.add(cobegin_grammar::read(sources.files.len() as u32, &text, options, None));
        sources.add(clients::FILE.into(), text);

        let added = self.items[first..].iter().filter(|item| !matches!(item, Item::Assertion(_))).count();
        if added != all.len() || all.len() > clients::MOST_KINDS {
            let most = clients::MOST_KINDS;
            let message = format!("`--client` takes only statements, and can be given at most {most} times");
            self.diagnostics.push(Diagnostic::error("syntax", Span::default(), message));
        }
    }
}

impl Front {
    pub fn new(sources: Sources, settings: Settings) -> Front {
        Front::asked(sources, settings, Asked::default())
    }

    /// The same files, read with other flags.
    pub(crate) fn again(&self, settings: Settings, asked: Asked) -> Front {
        let own = self.sources.files.len() - usize::from(!self.asked.clients.is_empty());
        Front::asked(Sources { files: self.sources.files[..own].to_vec() }, settings, asked)
    }

    pub(crate) fn asked(mut sources: Sources, settings: Settings, asked: Asked) -> Front {
        let dialect = asked.dialect_of(&sources);
        let mut reading = Reading::default();
        let written = asked.files(&sources, settings.plain_comments);
        let second_opinion = asked.second_opinion(dialect, &written);
        for (read, number) in dialect.read(&written).into_iter().zip(0..) {
            let (first, is_answer) = (reading.items.len(), asked.answer == Some(number));
            reading.add(read);
            reading.diagnostics.extend(unread_includes(&sources, dialect, number, written[number as usize]));
            for item in reading.items[first..].iter_mut().filter(|_| is_answer) {
                if let Item::Monitor(monitor) = item {
                    monitor.discipline = None;
                }
            }
        }
        if !asked.clients.is_empty() {
            reading.add_clients(&asked.clients, &mut sources, settings.plain_comments);
        }

        let Reading { items, files, mut diagnostics, is_unsound } = reading;
        if let Some(number @ 2..) = asked.block.filter(|_| files.iter().all(|file| file.code.programs() < 2)) {
            let message = format!(
                "there is no program {number}: `--block` picks one of several in a document, and here is only one"
            );
            diagnostics.push(Diagnostic::error("several-programs", Span::default(), message));
        }
        if settings.strict {
            diagnostics.iter_mut().filter(|diagnostic| diagnostic.code == REPAIRED).for_each(refuse_repair);
        }

        let mut checked = if is_unsound {
            Checked::default()
        } else {
            check::check_with(&sources, &items, &settings, dialect.meanings())
        };
        let parses = !diagnostics.iter().any(Diagnostic::is_error);
        if !parses {
            // What a syntax error swallowed may be just what a warning would miss.
            checked.diagnostics.retain(Diagnostic::is_error);
        }
        checked.diagnostics.iter_mut().for_each(|diagnostic| dialect.reword(&mut diagnostic.hints));
        asked.adjust(&mut checked.diagnostics, sources.files.len() as u32 - 1);
        checked.diagnostics.append(&mut diagnostics);
        checked.diagnostics.extend(dialect.announcement().or(second_opinion));
        if !checked.diagnostics.iter().any(Diagnostic::is_error) {
            checked.diagnostics.extend(asked.apply(&mut checked.program));
        }
        checked.diagnostics.sort_by_key(|diagnostic| (diagnostic.severity == Severity::Note, diagnostic.span));
        Front { sources, settings, checked, items, files, asked, dialect, parses }
    }

    pub(crate) fn items(&self) -> &[Item] {
        &self.items
    }

    pub(crate) fn items_by_file(&self) -> impl Iterator<Item = &[Item]> {
        self.files.iter().map(|file| &self.items[file.items.clone()])
    }

    pub(crate) fn comments(&self) -> Vec<Span> {
        self.files.iter().flat_map(|file| file.comments.clone()).collect()
    }

    /// Some items of one file in the canonical notation, without comments.
    pub(crate) fn canonical(&self, file: u32, items: &[Item]) -> String {
        self.files[file as usize].code.alone(items, &[], &self.checked.spellings)
    }

    /// The code of all the files as one, with its comments.
    pub(crate) fn canonical_program(&self) -> String {
        let code =
            |(file, items): (&ReadFile, &[Item])| file.code.alone(items, &file.comments, &self.checked.spellings);
        Vec::from_iter(self.files.iter().zip(self.items_by_file()).map(code)).join("\n")
    }

    /// For an editor. A file of triples is no program, so its obligations take the place of the checker's diagnostics. A monitor with
    /// assertions gets them as well.
    pub(crate) fn add_proofs(&mut self) {
        let text = &self.sources.files[0].text;
        if !text.contains('{') || self.dialect != Dialect::Course {
            return;
        }
        let proofs = prove::prove_what_is_asserted(&self.sources, &self.settings);
        if proofs.pieces.iter().any(|proof| matches!(proof.subject, prove::Subject::Triple(_))) {
            self.checked.diagnostics.clone_from(&proofs.diagnostics);
        }
        self.checked.diagnostics.extend(proofs.pieces.iter().flat_map(crate::report::prove::complaints));
    }

    pub fn has_errors(&self) -> bool {
        self.checked.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Each file with its code in the canonical notation. Constants that `-D` would supply need no values for this.
    pub fn formatted(&self) -> Option<Vec<String>> {
        let is_fit = self
            .checked
            .diagnostics
            .iter()
            .all(|diagnostic| !diagnostic.is_error() || diagnostic.code == "missing-constant");
        let format = |(source, file): (&crate::source::SourceFile, &ReadFile)| {
            file.code.formatted(&source.text, &self.items[file.items.clone()], &file.comments, &self.checked.spellings)
        };
        is_fit.then(|| self.sources.files.iter().zip(&self.files).map(format).collect())
    }

    /// The analysed IR of a program without errors.
    pub fn lowered(&self, options: lower::Options) -> Result<ir::Program, Box<Diagnostic>> {
        let options = lower::Options { weak_semaphores: self.settings.weak_semaphores, ..options };
        let mut program = lower::lower(&self.checked.program, &self.sources, &options)?;
        analyse::analyse(&mut program);
        Ok(program)
    }
}

/// Whoever reads the files follows `#include`, if it may. What was left unread would pass for undefined names.
fn unread_includes(sources: &Sources, dialect: Dialect, number: u32, written: File) -> Vec<Diagnostic> {
    let file = &sources.files[number as usize];
    let mut includes = dialect.includes(number, written);
    includes.retain(|include| !sources.has(&file.beside(&include.path)));
    let error = |include: Include| {
        Diagnostic::error("include", include.span, format!("`{}` has not been read", include.path))
            .hint("`#include` is not followed under `grade` or in an editor")
    };
    includes.into_iter().map(error).collect()
}

fn refuse_repair(repair: &mut Diagnostic) {
    repair.severity = Severity::Error;
    repair.label = "`--strict` makes no repairs".into();
}

/// Gets analysed IR ready for the threads engine.
pub fn for_threads(mut program: ir::Program, yields: bool, optimised: bool) -> ir::Program {
    program.drop_marks();
    loops::spins::watch(&mut program, loops::spins::Engine::Threads { yields });
    program.functions.iter_mut().for_each(loops::mark_spin_exits);
    if optimised {
        optimise::optimise(&mut program, yields);
    }
    program
}

#[cfg(feature = "native")]
pub fn on_threads(program: ir::Program, yields: bool) -> Result<threads::Executable, codegen::Error> {
    codegen::jit::for_threads(&for_threads(program, yields, true), yields)
}
