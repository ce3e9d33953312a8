//! Changes to a text, each at its place in the original.

use std::collections::BTreeMap;
use std::ops::Range;

pub struct Edits<'e> {
    pub text: &'e str,
    /// By their starts and ends, so an insertion comes before a replacement at the same place.
    changes: BTreeMap<(usize, usize), String>,
}

impl<'e> Edits<'e> {
    pub fn new(text: &'e str) -> Self {
        Edits { text, changes: BTreeMap::new() }
    }

    pub fn replace(&mut self, range: Range<usize>, new: impl Into<String>) {
        self.changes.insert((range.start, range.end), new.into());
    }

    /// After all that has been inserted there.
    pub fn insert(&mut self, at: u32, new: &str) {
        *self.changes.entry((at as usize, at as usize)).or_default() += new;
    }

    /// The position after the next `;`.
    pub fn past_semicolon(&self, from: u32) -> usize {
        self.text[from as usize..].find(';').map_or(self.text.len(), |at| from as usize + at + 1)
    }

    pub fn line_start(&self, at: u32) -> usize {
        self.text[..at as usize].rfind('\n').map_or(0, |end| end + 1)
    }

    /// A part of the text as it now reads. A change within what another replaces is lost with it.
    pub fn applied(&self, part: Range<usize>) -> String {
        let (mut out, mut copied) = (String::new(), part.start);
        for (&(start, end), new) in self.changes.range((part.start, 0)..=(part.end, part.end)) {
            if start >= copied {
                out += &self.text[copied..start];
                out += new;
                copied = end;
            }
        }
        out + self.text.get(copied..part.end).unwrap_or("")
    }
}
