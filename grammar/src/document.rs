//! Formats the code of a file in place, so that a document keeps its prose.

use std::collections::HashSet;
use std::ops::Range;

use crate::ast::{Item, Node};
use crate::diagnostic::Span;
use crate::format::{Spellings, format};
use crate::listing::Listing;
use crate::names::key;
use crate::vocabulary;

/// Where the code stands in a file.
#[derive(Debug, Default)]
pub struct Code {
    /// The file, with all that is not code blanked out.
    text: String,
    /// Nothing if the whole file is code.
    blocks: Option<Vec<Range<usize>>>,
    programs: usize,
    /// In a dialect: the names that the canonical notation needs for itself, each with what it becomes.
    new_names: Option<Vec<(Span, String)>>,
}

impl Code {
    pub(crate) fn new(listing: Listing) -> Code {
        Code { text: listing.code, blocks: listing.blocks, programs: listing.programs, new_names: None }
    }

    pub(crate) fn of_dialect(self, new_names: Vec<(Span, String)>) -> Code {
        Code { new_names: Some(new_names), ..self }
    }

    fn format(&self, items: &[Item], comments: &[Span], spellings: &Spellings) -> String {
        let Some(new_names) = &self.new_names else { return format(&self.text, items, comments, spellings) };
        let mut spellings = spellings.clone();
        spellings.extend(new_names.iter().cloned());
        // Braces are not always comments in the canonical notation, and `#` never starts one.
        for &comment in comments {
            let text = self.text[comment.range()].trim_end();
            if let Some(words) = text.strip_prefix('{').and_then(|it| it.strip_suffix('}')) {
                spellings.entry(comment).or_insert(format!("(*{}*)", words.replace("*)", "* )")));
            } else if let Some(words) = text.strip_prefix('#') {
                spellings.entry(comment).or_insert(format!("//{words}"));
            }
        }
        format(&self.text, items, comments, &spellings)
    }

    /// How many programs the file holds.
    pub fn programs(&self) -> usize {
        self.programs
    }

    /// Some of its items in the canonical notation, with none of a document's prose.
    pub fn alone(&self, items: &[Item], comments: &[Span], spellings: &Spellings) -> String {
        self.format(items, comments, spellings)
    }

    /// The file `source` with its code in the canonical notation. `items` must have no syntax errors. The blocks of a
    /// routine that runs from one into the next stay as they are.
    pub fn formatted(&self, source: &str, items: &[Item], comments: &[Span], spellings: &Spellings) -> String {
        let Some(blocks) = &self.blocks else { return self.format(items, comments, spellings) };
        let items: Vec<(Range<usize>, &Item)> =
            items.iter().filter(|item| !matches!(item, Item::Assertion(_))).map(|item| (extent(item), item)).collect();

        let (mut out, mut copied) = (String::new(), 0);
        for block in blocks {
            let own = &items[items.partition_point(|(extent, _)| extent.end <= block.start)..];
            let own = &own[..own.partition_point(|(extent, _)| extent.start < block.end)];
            let remarks = &comments[comments.partition_point(|comment| comment.end as usize <= block.start)..];
            let remarks = &remarks[..remarks.partition_point(|comment| (comment.start as usize) < block.end)];
            let mut extents =
                own.iter().map(|(extent, _)| extent.clone()).chain(remarks.iter().map(|comment| comment.range()));
            if own.is_empty() || extents.any(|extent| extent.start < block.start || extent.end > block.end) {
                continue;
            }

            // Each line keeps the marks of the quotation or the list that the block stands in.
            let margin = source[..block.start].rsplit('\n').next().unwrap_or("");
            let own: Vec<Item> = own.iter().map(|&(_, item)| item.clone()).collect();
            let text = self.format(&own, remarks, spellings);
            out += &source[copied..block.start];
            for (number, line) in text.trim_end().lines().enumerate() {
                if number > 0 {
                    out.push('\n');
                    out += if line.is_empty() { margin.trim_end() } else { margin };
                }
                out += line;
            }
            copied = block.end;
        }
        out + &source[copied..]
    }
}

/// Those of a dialect's names that cannot stand in the canonical notation, each with a name that can.
pub(crate) fn new_names<'t>(names: impl Iterator<Item = (Span, &'t str)> + Clone) -> Vec<(Span, String)> {
    let taken = HashSet::<String>::from_iter(names.clone().map(|(_, text)| key(text)));
    let renamed = |(span, text): (Span, &str)| {
        let mut name = key(text);
        let is_needed = name == "result" || vocabulary::entries(&name).iter().any(|word| word.is_reserved());
        while is_needed && taken.contains(&name) {
            name.push('_');
        }
        is_needed.then(|| (span, format!("{text}{}", &name[name.trim_end_matches('_').len()..])))
    };
    names.filter_map(renamed).collect()
}

/// From an item's first name or body to its last.
fn extent(item: &Item) -> Range<usize> {
    let mut spans = Vec::new();
    Node::Item(item).walk(&mut |node| match node {
        Node::Item(Item::Monitor(monitor)) => spans.push(monitor.span),
        Node::Item(_) | Node::Statement(_) => {}
        Node::Type(ty) => spans.push(ty.span),
        Node::Body(body) => spans.push(body.span),
        Node::Expr(expr) => spans.push(expr.span),
        Node::Name(name) => spans.push(name.span),
    });
    let written = || spans.iter().filter(|span| span.start < span.end);
    written().map(|span| span.start as usize).min().unwrap_or(0)
        ..written().map(|span| span.end as usize).max().unwrap_or(0)
}
