//! The code blocks of a Markdown file.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::{Block, Heading, ends_in_comment, lines_of, programs};
use crate::diagnostic::Diagnostic;

/// Nothing if the text has no blocks. A fence makes it Markdown whatever the file is called.
pub fn blocks(text: &str, named_markdown: bool) -> Option<Vec<Block>> {
    let first_fence = lines_of(text, 0..text.len()).into_iter().find(|line| fence(&text[line.clone()]).is_some());
    let is_markdown = match &first_fence {
        Some(line) => named_markdown || text.trim_start().starts_with('#') || !ends_in_comment(&text[..line.start]),
        None => named_markdown && (text.trim_start().starts_with('#') || starts_with_a_sentence(text)),
    };
    if !is_markdown {
        return None;
    }

    let mut finder = Finder { text, blocks: Vec::new(), heading: Heading::None, prose: "", seen: 0 };
    let mut events = Parser::new(text).into_offset_iter();
    while let Some((event, range)) = events.next() {
        match event {
            Event::Start(Tag::Heading { .. }) => {
                finder.prose = &text[range];
                finder.heading = finder.heading.max(Heading::of(finder.prose));
            }
            Event::Rule => finder.heading = finder.heading.max(Heading::Plain),
            Event::Start(Tag::Paragraph) => finder.prose = &text[range],
            Event::Start(Tag::HtmlBlock) if !text[range.clone()].trim_start().starts_with("<!--") => {
                finder.add_hidden_fences(range)
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) if first_fence.is_some() => {
                finder.add_hidden_fences(range)
            }
            Event::Start(Tag::CodeBlock(kind)) => {
                let inside = events.by_ref().take_while(|(event, _)| *event != Event::End(TagEnd::CodeBlock));
                let lines = inside.flat_map(|(_, range)| lines_of(text, range)).collect();
                let language = if let CodeBlockKind::Fenced(language) = &kind { &**language } else { "" };
                finder.add(language, lines);
            }
            _ => {}
        }
    }
    (finder.seen > 0).then_some(finder.blocks)
}

fn starts_with_a_sentence(text: &str) -> bool {
    let line = text.trim_start_matches('\n').lines().next().unwrap_or("").trim_end();
    let words = line.split(' ').count();
    let is_long = words >= 5 || words >= 2 && line.ends_with([':', '.', '?']);
    let is_code = || !crate::parse(0, line, crate::Options::default()).diagnostics.iter().any(Diagnostic::is_error);
    line.starts_with(char::is_alphabetic) && is_long && !line.contains([';', '=', '←']) && !is_code()
}

struct Finder<'t> {
    text: &'t str,
    blocks: Vec<Block>,
    heading: Heading,
    /// The paragraph before the next block.
    prose: &'t str,
    /// How many blocks there were, code or not.
    seen: usize,
}

impl Finder<'_> {
    fn add(&mut self, language: &str, lines: Vec<Range<usize>>) {
        self.seen += 1;
        let language = language.split(|it: char| it.is_whitespace() || it == ',').next().unwrap_or("");
        if let Some(label) = programs::label(language, std::mem::take(&mut self.prose)) {
            self.blocks.push(Block { lines, label, heading: std::mem::take(&mut self.heading) });
        }
    }

    /// Authors mean a fence as one even where CommonMark does not: indented too far, or right under an HTML tag.
    fn add_hidden_fences(&mut self, range: Range<usize>) {
        let text = self.text;
        let mut lines = lines_of(text, range).into_iter();
        while let Some(language) = lines.find_map(|line| fence(&text[line])) {
            self.add(language, lines.by_ref().take_while(|line| fence(&text[line.clone()]).is_none()).collect());
        }
    }
}

/// What follows the fence on a line that is one.
fn fence(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(|it: char| it == '>' || it.is_whitespace());
    let language = line.strip_prefix("```").or_else(|| line.strip_prefix("~~~"))?.trim_start_matches(['`', '~']);
    (!language.contains('`')).then_some(language.trim())
}
