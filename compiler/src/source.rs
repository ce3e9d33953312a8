//! The decoded files of one program, and places within them.

use std::path::{Path, PathBuf};

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::manifest::one_line;

#[derive(Clone, Default)]
pub struct Sources {
    pub files: Vec<SourceFile>,
}

#[derive(Clone)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The offset at which each line starts.
    pub lines: Vec<usize>,
}

impl SourceFile {
    pub fn is_markdown(&self) -> bool {
        let name = self.name.to_lowercase();
        name.ends_with(".md") || name.ends_with(".markdown")
    }

    /// The name of a file that this one includes.
    pub(crate) fn beside(&self, path: &str) -> PathBuf {
        Path::new(&self.name).with_file_name("").join(path)
    }

    /// With its line end.
    pub fn line_range(&self, line: usize) -> std::ops::Range<usize> {
        let start = |line: usize| self.lines.get(line).copied().unwrap_or(self.text.len());
        start(line)..start(line + 1)
    }

    /// The line of an offset, counting from 0.
    pub fn line_index(&self, offset: usize) -> usize {
        self.lines.partition_point(|&start| start <= offset) - 1
    }
}

impl Sources {
    pub fn single(name: &str, text: &str) -> Self {
        let mut sources = Sources::default();
        sources.add(name.into(), text.into());
        sources
    }

    pub fn add(&mut self, name: String, text: String) {
        let lines = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        self.files.push(SourceFile { name, text, lines });
    }

    pub(crate) fn has(&self, path: &Path) -> bool {
        let plain = |path: &Path| PathBuf::from_iter(path.components().filter(|part| part.as_os_str() != "."));
        self.files.iter().any(|file| plain(Path::new(&file.name)) == plain(path))
    }

    pub fn file(&self, span: Span) -> &SourceFile {
        &self.files[span.file as usize]
    }

    pub fn slice(&self, span: Span) -> &str {
        self.file(span).text.get(span.range()).unwrap_or("")
    }

    /// The text of a span, on one line and short enough for a message.
    pub fn excerpt(&self, span: Span) -> String {
        one_line(self.slice(span))
    }

    pub fn line_at(&self, file: u32, offset: u32) -> &str {
        let file = &self.files[file as usize];
        &file.text[file.line_range(file.line_index(offset as usize))]
    }

    pub fn first_line(&self, span: Span) -> Span {
        let length = self.slice(span).split('\n').next().unwrap_or("").trim_end().len();
        Span { end: span.start + length as u32, ..span }
    }

    /// Counting from 1.
    pub fn line(&self, span: Span) -> usize {
        self.file(span).line_index(span.start as usize) + 1
    }

    /// In characters, counting from 1.
    pub fn column(&self, span: Span) -> usize {
        let file = self.file(span);
        file.text.get(file.lines[self.line(span) - 1]..span.start as usize).map_or(0, |it| it.chars().count()) + 1
    }
}
