//! Sorts the blocks of a document into output and programs, and chooses one program.

use std::collections::HashSet;

use super::{Block, Heading, Label, alone};
use crate::ast::Item;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::names::{fold, key};
use crate::token::Kind;
use crate::vocabulary::Role;
use crate::{lexer, limits, parser};

/// Blocks in these languages hold commands, output or another tool's input.
#[rustfmt::skip]
const NOT_CODE: &[&str] = &[
    "sh", "bash", "shell", "console", "zsh", "powershell", "terminal", "output", "out", "stdout", "salida", "log",
    "json", "yaml", "toml", "mermaid", "dot", "diff", "promela", "math", "latex", "tex", "make",
];
/// Blocks in these may be code, since authors borrow Python's colours for pseudo-code.
const PLAIN_TEXT: [&str; 5] = ["text", "txt", "plain", "plaintext", "python"];
const WORDS_FOR_OUTPUT: [&str; 10] =
    ["output", "outputs", "prints", "printed", "result", "salida", "imprime", "muestra", "resultado", "traza"];

/// What a block's language and the prose before it say that it holds. Nothing if that is surely no program.
pub fn label(language: &str, prose: &str) -> Option<Label> {
    let language = language.trim().to_lowercase();
    let last_sentence = key(prose.trim_end_matches(['.', ':', '\n']).rsplit(". ").next().unwrap_or(""));
    let speaks_of_output =
        last_sentence.split(|it: char| !it.is_alphabetic()).any(|word| WORDS_FOR_OUTPUT.contains(&word));
    match &*language {
        other if NOT_CODE.contains(&other) => None,
        other if PLAIN_TEXT.contains(&other) => Some(Label::Text),
        "" if speaks_of_output => Some(Label::Announced),
        "" => Some(Label::Unlabelled),
        _ => Some(Label::Code),
    }
}

/// What a block, or a program of several, holds.
#[derive(Clone, Default)]
struct Contents {
    blocks: Vec<usize>,
    /// Its top-level names and all its words, folded.
    declared: HashSet<String>,
    words: HashSet<String>,
    has_variables: bool,
    has_main_block: bool,
    has_processes: bool,
    /// Whether it has a main block, statements, a process or a monitor.
    is_exercise: bool,
    /// Whether it has a keyword, a `;` or a `:=`, as output seldom does.
    has_syntax: bool,
    /// Whether its last block can be read with no other.
    is_whole: bool,
}

/// The blocks of the chosen program, and how many programs there are.
pub fn choose(
    file: u32,
    text: &str,
    blocks: Vec<Block>,
    choice: Option<usize>,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Block>, usize) {
    let span = |block: usize| {
        let line =
            blocks[block].lines.iter().find(|line| !text[(*line).clone()].trim().is_empty()).cloned().unwrap_or(0..0);
        Span { file, start: line.start as u32, end: line.end as u32 }
    };
    let contents = blocks.iter().enumerate().map(|(position, block)| Contents::of(text, block, position));
    let (code, output) = without_output(&blocks, contents.filter(|it| !it.words.is_empty()).collect());
    if let Some(&first) = output.first() {
        let note =
            Diagnostic::new(Severity::Note, "output-block", span(first), "this block is taken as output, not as code");
        let note = output[1..]
            .iter()
            .take(limits::DIAGNOSTICS)
            .fold(note, |note, &block| note.related(span(block), "and so is this"));
        diagnostics.push(note.hint("to make it part of the program, mark it as `pascal`"));
    }

    let programs = programs(&blocks, &code);
    let chosen = match (choice, &programs[..]) {
        (_, []) => return (Vec::new(), 0),
        (_, [only]) => Some(only),
        _ => choice.and_then(|number| programs.get(number.checked_sub(1)?)),
    };
    let Some(chosen) = chosen else {
        let starts: Vec<Span> = programs.iter().map(|program| span(program.blocks[0])).collect();
        diagnostics.push(no_choice(text, &starts, choice));
        return (Vec::new(), programs.len());
    };
    (with_shared_declarations(chosen, &code).into_iter().map(|block| blocks[block].clone()).collect(), programs.len())
}

fn no_choice(text: &str, starts: &[Span], choice: Option<usize>) -> Diagnostic {
    let count = format!("{} programs", starts.len());
    let message = match choice {
        Some(number) => format!("there is no program {number}: this file holds {count}"),
        None => format!("this file holds {count}, and one has to be chosen"),
    };
    let mut error = Diagnostic::error("several-programs", starts[1], message);
    for (start, number) in starts.iter().take(limits::DIAGNOSTICS).zip(1..) {
        let line = 1 + text[..start.start as usize].matches('\n').count();
        let first: String = text[start.range()].trim().chars().take(50).collect();
        error = error.hint(format!("`--block {number}` takes the one at line {line}: {first}"));
    }
    error
}

/// The blocks of code, and the positions of those that are output.
fn without_output(blocks: &[Block], all: Vec<Contents>) -> (Vec<Contents>, Vec<usize>) {
    let has_labelled_code = blocks.iter().any(|block| block.label == Label::Code);
    let has_syntax = all.iter().any(|contents| contents.has_syntax);
    let (mut code, mut output) = (Vec::<Contents>::new(), Vec::new());
    for contents in all {
        let block = &blocks[contents.blocks[0]];
        let follows_program = block.heading == Heading::None
            && code.last().is_some_and(|last| last.is_exercise && last.is_whole && last.has_syntax);
        let lacks_syntax = has_syntax && !contents.has_syntax;
        let is_output = match block.label {
            Label::Code => false,
            Label::Unlabelled => lacks_syntax && follows_program,
            Label::Text => lacks_syntax || has_labelled_code && !contents.is_whole,
            Label::Announced => !code.is_empty() && (lacks_syntax || follows_program && !contents.is_whole),
        };
        if is_output { output.push(contents.blocks[0]) } else { code.push(contents) }
    }
    (code, output)
}

/// A program is made of parts, each of which is declarations and then what uses them.
fn programs(blocks: &[Block], code: &[Contents]) -> Vec<Contents> {
    let mut parts: Vec<Contents> = Vec::new();
    for contents in code {
        match parts.last_mut().filter(|part| !part.is_whole || !part.is_exercise && !part.clashes_with(contents)) {
            Some(part) => part.add(contents),
            None => parts.push(contents.clone()),
        }
    }

    let mut programs: Vec<Contents> = Vec::new();
    for part in parts {
        let stands_apart = |program: &Contents| {
            let heading = blocks[part.blocks[0]].heading;
            let is_marked_off = heading != Heading::None || program.has_variables && part.has_variables;
            let is_next_exercise = heading == Heading::Exercise && program.has_processes;
            part.is_exercise && (is_next_exercise || is_marked_off && !program.shares_names_with(&part))
        };
        match programs.last_mut().filter(|program| !program.clashes_with(&part) && !stands_apart(program)) {
            Some(program) => program.add(&part),
            None => programs.push(part),
        }
    }
    programs
}

/// Several attempts at one exercise often share the declarations above the first.
fn with_shared_declarations(program: &Contents, code: &[Contents]) -> Vec<usize> {
    let mut whole = program.clone();
    for earlier in code.iter().rev().filter(|it| it.blocks[0] < program.blocks[0] && !it.is_exercise) {
        if !earlier.declared.is_disjoint(&whole.words) && !whole.clashes_with(earlier) {
            whole.add(earlier);
        }
    }
    whole.blocks.sort_unstable();
    whole.blocks
}

impl Contents {
    fn of(text: &str, block: &Block, position: usize) -> Contents {
        let listing = alone(text, block);
        let lexed = lexer::lex(0, &listing.code, &listing.margins);
        let attempt = parser::attempt(&lexed.tokens, &[], &lexed.declared);
        let written = || lexed.tokens.iter().filter(|token| token.is_written());
        let is_whole = attempt.sound && lexed.complete;
        // In a block that does not parse, a word such as `for` may well be English.
        let is_syntax = |kind: Kind| match kind.role() {
            Role::None => matches!(kind, Kind::Semicolon | Kind::Assign | Kind::TypeName),
            Role::Unit | Role::Declaration | Role::Closer | Role::Joint => true,
            Role::Statement | Role::Header | Role::Opener => is_whole || kind == Kind::Begin,
        };
        let mut contents = Contents {
            blocks: vec![position],
            words: written().map(|token| key(token.text)).collect(),
            has_syntax: written().any(|token| is_syntax(token.kind)),
            is_whole,
            ..Contents::default()
        };
        attempt.items.iter().for_each(|item| contents.note(item));
        contents
    }

    fn note(&mut self, item: &Item) {
        match item {
            Item::Const { name, .. } | Item::Type { name, .. } => _ = self.declared.insert(fold(&name.text)),
            Item::Program(_) => _ = self.declared.insert("program".into()),
            Item::Var(variables) => {
                self.has_variables = true;
                self.declared.extend(variables.names.iter().map(|name| fold(&name.text)));
            }
            Item::Routine(routine) => {
                self.is_exercise |= routine.is_process();
                self.has_processes |= routine.is_process();
                self.declared.insert(fold(&routine.name.text));
            }
            Item::Monitor(monitor) => {
                self.is_exercise = true;
                self.declared.insert(fold(&monitor.name.text));
            }
            Item::Block { bare, .. } => {
                self.is_exercise = true;
                self.has_main_block |= !bare;
            }
            Item::Export(_) | Item::Invariant(_) | Item::Assertion(_) | Item::Broken(_) => {}
        }
    }

    fn add(&mut self, other: &Contents) {
        self.blocks.extend(&other.blocks);
        self.declared.extend(other.declared.iter().cloned());
        self.words.extend(other.words.iter().cloned());
        self.has_variables |= other.has_variables;
        self.has_processes |= other.has_processes;
        self.has_main_block |= other.has_main_block;
        self.is_exercise |= other.is_exercise;
        self.is_whole = other.is_whole || !self.is_whole;
    }

    fn clashes_with(&self, other: &Contents) -> bool {
        self.has_main_block && other.has_main_block || !self.declared.is_disjoint(&other.declared)
    }

    fn shares_names_with(&self, other: &Contents) -> bool {
        !self.declared.is_disjoint(&other.words) || !other.declared.is_disjoint(&self.words)
    }
}
