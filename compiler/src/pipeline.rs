//! The passes in order, from source text to code for either engine.

use cobegin_grammar::ast::Item;
use cobegin_grammar::diagnostic::{Diagnostic, Severity, Span};
use cobegin_grammar::{Code, Options, REPAIRED};
use cobegin_runtime::threads;

use crate::analyse::{self, loops};
use crate::check::{self, Checked, Settings};
use crate::source::Sources;
use crate::{codegen, ir, lower, optimise};

/// The passes recurse as deep as the limits on a source allow.
const STACK_BYTES: usize = 128 << 20;

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread =
            thread.unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<[u8; STACK_BYTES]>()));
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
    /// Which of a document's programs it is, from 1.
    block: Option<usize>,
}

struct ReadFile {
    /// Its share of the program's items.
    items: std::ops::Range<usize>,
    comments: Vec<Span>,
    code: Code,
}

impl Front {
    pub fn new(sources: Sources, settings: Settings) -> Front {
        Front::of_block(sources, settings, None)
    }

    /// `block` picks one program, from 1, of each file that holds several.
    pub(crate) fn of_block(sources: Sources, settings: Settings, block: Option<usize>) -> Front {
        let (mut items, mut files, mut diagnostics, mut is_sound) = (Vec::new(), Vec::new(), Vec::new(), true);
        for (file, number) in sources.files.iter().zip(0..) {
            let options = Options { markdown: file.is_markdown(), plain_comments: settings.plain_comments };
            let (mut parsed, code) = cobegin_grammar::read(number, &file.text, options, block);
            files.push(ReadFile {
                items: items.len()..items.len() + parsed.items.len(),
                comments: parsed.comments,
                code,
            });
            items.append(&mut parsed.items);
            diagnostics.append(&mut parsed.diagnostics);
            is_sound &= parsed.sound;
        }
        if let Some(number @ 2..) = block.filter(|_| files.iter().all(|file| file.code.programs() < 2)) {
            let message = format!(
                "there is no program {number}: `--block` picks one of several in a document, and here is only one"
            );
            diagnostics.push(Diagnostic::error("several-programs", Span::default(), message));
        }
        if settings.strict {
            diagnostics.iter_mut().filter(|diagnostic| diagnostic.code == REPAIRED).for_each(refuse_repair);
        }

        let mut checked = if is_sound { check::check(&sources, &items, &settings) } else { Checked::default() };
        if diagnostics.iter().any(Diagnostic::is_error) {
            // What a syntax error swallowed may be just what a warning would miss.
            checked.diagnostics.retain(Diagnostic::is_error);
        }
        checked.diagnostics.append(&mut diagnostics);
        checked.diagnostics.sort_by_key(|diagnostic| (diagnostic.severity == Severity::Note, diagnostic.span));
        Front { sources, settings, checked, items, files, block }
    }

    pub(crate) fn block(&self) -> Option<usize> {
        self.block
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

fn refuse_repair(repair: &mut Diagnostic) {
    repair.severity = Severity::Error;
    repair.label = "`--strict` makes no repairs".into();
}

/// Gets analysed IR ready for the threads engine.
pub fn for_threads(mut program: ir::Program, yields: bool, optimised: bool) -> ir::Program {
    loops::spins::watch(&mut program, loops::spins::Engine::Threads { yields });
    program.functions.iter_mut().for_each(loops::mark_spin_exits);
    if optimised {
        optimise::optimise(&mut program, yields);
    }
    program
}

pub fn on_threads(program: ir::Program, yields: bool) -> Result<threads::Executable, codegen::Error> {
    codegen::jit::for_threads(&for_threads(program, yields, true), yields)
}
