//! Which column a character stands in, as far as indentation goes.

const TAB: u32 = 8;

/// Where the code of a line starts after a margin, and the column that this counts as.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub offset: usize,
    pub column: u32,
}

/// The column after a character. What cannot be seen takes no room.
pub fn column_after(column: u32, character: char) -> u32 {
    match character {
        '\t' => (column / TAB + 1) * TAB,
        '\u{b}' | '\u{c}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => column,
        _ => column + 1,
    }
}

/// Follows lines and columns through a text.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    offset: usize,
    /// How many margins it has passed.
    margins: usize,
    /// Counts from 0.
    pub line: u32,
    pub column: u32,
}

impl Cursor {
    pub fn advance(&mut self, code: &str, margins: &[Margin], to: usize) {
        while let Some(margin) = margins.get(self.margins).filter(|margin| margin.offset <= to) {
            self.pass(code, margin.offset);
            self.column = margin.column;
            self.margins += 1;
        }
        self.pass(code, to);
    }

    fn pass(&mut self, code: &str, to: usize) {
        for character in code[self.offset..to].chars() {
            match character {
                '\n' => (self.line, self.column) = (self.line + 1, 0),
                _ => self.column = column_after(self.column, character),
            }
        }
        self.offset = to;
    }
}
