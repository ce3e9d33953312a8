//! Finds the code in a file: the blocks of a document, without frames and line numbers. Offsets stay as they were.

mod frames;
mod latex;
mod markdown;
mod numbers;
mod programs;

use std::ops::Range;

use crate::columns::Margin;
use crate::diagnostic::{Diagnostic, Span};
use crate::noise::{Dropped, Noise};

/// The code of one program.
#[derive(Debug, Default)]
pub struct Listing {
    /// The file, with all that is not code blanked out byte for byte.
    pub code: String,
    /// In the order of the file.
    pub margins: Vec<Margin>,
    /// Where the code stands, if the file is a document.
    pub blocks: Option<Vec<Range<usize>>>,
    /// How many the file holds.
    pub programs: usize,
    pub dropped: Dropped,
}

/// One listing of a document.
#[derive(Clone, Debug)]
struct Block {
    /// Each without its line end, and without the marks of a quotation.
    lines: Vec<Range<usize>>,
    label: Label,
    heading: Heading,
}

/// What stands between a block and the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    #[default]
    None,
    Plain,
    /// One that names an exercise.
    Exercise,
}

impl Heading {
    fn of(text: &str) -> Heading {
        const EXERCISES: [&str; 5] = ["exercise", "problem", "question", "ejercicio", "problema"];
        let text = crate::names::key(text);
        let names_exercise = text.split(|it: char| !it.is_alphabetic()).any(|word| EXERCISES.contains(&word));
        if names_exercise { Heading::Exercise } else { Heading::Plain }
    }
}

/// What a document says that a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Label {
    Code,
    Unlabelled,
    Text,
    /// The prose before it speaks of output.
    Announced,
}

/// `choice` counts a document's programs from 1. What is left is empty if there is no such program, or no choice.
pub fn find(
    file: u32,
    text: &str,
    markdown: bool,
    choice: Option<usize>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Listing {
    let mut listing = Listing { programs: 1, ..Listing::default() };
    let mut cutter = Cutter { file, text, listing: &mut listing };
    match latex::blocks(text).or_else(|| markdown::blocks(text, markdown)) {
        Some(blocks) => {
            let (chosen, count) = programs::choose(file, text, blocks, choice, diagnostics);
            cutter.listing.programs = count;
            cutter.listing.blocks = Some(chosen.iter().filter_map(Block::range).collect());
            chosen.into_iter().for_each(|block| cutter.keep(block.lines));
        }
        None => cutter.keep(lines_of(text, 0..text.len())),
    }
    cutter.blank_up_to(text.len(), Noise::Prose);
    listing
}

/// The code of one block, as if it were a file.
fn alone(text: &str, block: &Block) -> Listing {
    let text = Vec::from_iter(block.lines.iter().map(|line| &text[line.clone()])).join("\n");
    let mut listing = Listing::default();
    Cutter { file: 0, text: &text, listing: &mut listing }.keep(lines_of(&text, 0..text.len()));
    listing
}

fn lines_of(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let mut start = range.start;
    let line = |line: &str| {
        let found = start..start + line.trim_end_matches('\n').len();
        start += line.len();
        found
    };
    text[range].split_inclusive('\n').map(line).collect()
}

/// Whether a comment in brackets is open at the end of a text, so that what follows is no document's markup.
fn ends_in_comment(text: &str) -> bool {
    [("{", "}"), ("(*", "*)"), ("/*", "*/")].into_iter().any(|(opener, closer)| text.rfind(opener) > text.rfind(closer))
}

/// One line of code, which shrinks as its edges are found to be noise.
struct Line {
    /// All of it.
    whole: Range<usize>,
    code: Range<usize>,
    /// The column of the start of `code`.
    column: u32,
    left: Noise,
    right: Noise,
}

/// Copies the code out of a text, from its start to its end.
struct Cutter<'c> {
    file: u32,
    text: &'c str,
    listing: &'c mut Listing,
}

impl Cutter<'_> {
    fn keep(&mut self, lines: Vec<Range<usize>>) {
        let line = |whole: Range<usize>| Line {
            code: whole.clone(),
            whole,
            column: 0,
            left: Noise::Frame,
            right: Noise::Frame,
        };
        let mut lines: Vec<Line> = lines.into_iter().map(line).collect();
        frames::remove(self.text, &mut lines);
        numbers::remove(self.text, &mut lines);

        for line in lines {
            self.blank_up_to(line.whole.start, Noise::Prose);
            self.blank_up_to(line.code.start, line.left);
            if !self.listing.code.is_empty() && !self.listing.code.ends_with('\n') || line.column > 0 {
                self.listing.margins.push(Margin { offset: line.code.start, column: line.column });
            }
            self.listing.code += &self.text[line.code];
            self.blank_up_to(line.whole.end, line.right);
        }
    }

    fn blank_up_to(&mut self, end: usize, noise: Noise) {
        let start = self.listing.code.len();
        let skipped = &self.text[start..end];
        self.listing.code.extend(skipped.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        if !skipped.trim().is_empty() {
            self.listing.dropped.push((Span { file: self.file, start: start as u32, end: end as u32 }, noise));
        }
    }
}

impl Block {
    fn range(&self) -> Option<Range<usize>> {
        Some(self.lines.first()?.start..self.lines.last()?.end)
    }
}
