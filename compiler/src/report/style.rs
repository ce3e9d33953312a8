//! Colour, numbers, bars and columns for the terminal.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The spaces between two columns, as [`line`] writes them.
pub(crate) const GAP: usize = 2;

#[derive(Clone, Copy)]
pub struct Style {
    pub color: bool,
    pub width: usize,
}

impl Style {
    fn paint(self, code: &str, text: &str) -> String {
        if self.color && !text.is_empty() { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
    }

    pub fn good(self, text: &str) -> String {
        self.paint("32", text)
    }

    pub fn bad(self, text: &str) -> String {
        self.paint("1;31", text)
    }

    pub fn doubtful(self, text: &str) -> String {
        self.paint("33", text)
    }

    pub fn strong(self, text: &str) -> String {
        self.paint("1", text)
    }

    pub fn faint(self, text: &str) -> String {
        self.paint("2", text)
    }

    /// Ends each line, and breaks those that are too wide. The rest of an indented one is indented a little more.
    pub(crate) fn wrapped(self, text: &str) -> String {
        let mut wrapped = String::new();
        for line in text.lines() {
            let (words, depth) = (line.trim_start(), line.len() - line.trim_start().len());
            let mut margin = depth;
            for part in folded(words, self.width.saturating_sub(depth + 2 * usize::from(depth > 0))) {
                wrapped += &format!("{}{part}\n", " ".repeat(margin));
                margin = depth + 2 * usize::from(depth > 0);
            }
        }
        wrapped
    }
}

/// "12,345".
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// "1 step" or "1,200 steps".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Any share above 0 shows.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = ((share.clamp(0.0, 1.0) * 8.0 * width as f64).round() as usize).max(1);
    padded(&("█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]), width)
}

pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// On one line, and no wider than `width`.
pub fn shortened(text: &str, width: usize) -> String {
    let text: String = text.chars().take(4 * width + 1).map(|it| if it.is_control() { ' ' } else { it }).collect();
    if text.width() <= width {
        return text;
    }
    let mut used = 1;
    let fits = |it: &char| {
        used += it.width().unwrap_or(0);
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// In lines no wider than `width`. There is at least one.
pub(crate) fn folded(text: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width.max(8)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// Pads every cell to its column's width. Those of the columns in `right` end at the same place.
pub fn aligned(rows: &[Vec<String>], right: &[usize]) -> Vec<Vec<String>> {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let pad = |(column, cell): (usize, &String)| {
        if right.contains(&column) {
            " ".repeat(widths[column] - cell.width()) + cell
        } else {
            padded(cell, widths[column])
        }
    };
    rows.iter().map(|row| row.iter().enumerate().map(pad).collect()).collect()
}

/// One indented line of cells.
pub fn line(cells: &[String]) -> String {
    format!("  {}\n", cells.join("  ").trim_end())
}
