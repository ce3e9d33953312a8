//! The passes in order, from source text to code for either engine.

use cobegin_grammar::ast::Item;
use cobegin_grammar::diagnostic::{Diagnostic, Severity};
use cobegin_grammar::{Options, Parsed};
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
    /// For each file, its share of the items, and its comments.
    files: Vec<(std::ops::Range<usize>, Parsed)>,
}

impl Front {
    pub fn new(sources: Sources, settings: Settings) -> Front {
        let (mut items, mut files, mut diagnostics) = (Vec::new(), Vec::new(), Vec::new());
        for (file, number) in sources.files.iter().zip(0..) {
            let options = Options { markdown: file.is_markdown(), plain_comments: settings.plain_comments };
            let (mut parsed, first) = (cobegin_grammar::parse(number, &file.text, options), items.len());
            items.append(&mut parsed.items);
            diagnostics.append(&mut parsed.diagnostics);
            files.push((first..items.len(), parsed));
        }
        let mut checked = if files.iter().all(|(_, parsed)| parsed.sound) {
            check::check(&sources, &items, &settings)
        } else {
            Checked::default()
        };
        if diagnostics.iter().any(Diagnostic::is_error) {
            // What a syntax error swallowed may be just what a warning would miss.
            checked.diagnostics.retain(Diagnostic::is_error);
        }
        checked.diagnostics.append(&mut diagnostics);
        checked.diagnostics.sort_by_key(|diagnostic| (diagnostic.severity == Severity::Note, diagnostic.span));
        Front { sources, settings, checked, items, files }
    }

    pub fn has_errors(&self) -> bool {
        self.checked.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The canonical text of each file. Constants that `-D` would supply need no values for this.
    pub fn formatted(&self) -> Option<Vec<String>> {
        let is_fit = self
            .checked
            .diagnostics
            .iter()
            .all(|diagnostic| !diagnostic.is_error() || diagnostic.code == "missing-constant");
        let format = |(file, (items, parsed)): (&crate::source::SourceFile, &(std::ops::Range<usize>, Parsed))| {
            let code = cobegin_grammar::code_only(&file.text, file.is_markdown());
            cobegin_grammar::format::format(
                &code,
                &self.items[items.clone()],
                &parsed.comments,
                &self.checked.spellings,
            )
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

/// Gets analysed IR ready for the threads engine.
pub fn for_threads(mut program: ir::Program, yields: bool, optimised: bool) -> ir::Program {
    program.functions.iter_mut().for_each(loops::mark_spin_exits);
    if optimised {
        optimise::optimise(&mut program, yields);
    }
    program
}

pub fn on_threads(program: ir::Program, yields: bool) -> Result<threads::Executable, codegen::Error> {
    codegen::jit::for_threads(&for_threads(program, yields, true), yields)
}
