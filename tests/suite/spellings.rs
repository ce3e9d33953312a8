//! A random program in any mix of accepted spellings is the same tree, which its canonical text shows.

use fastrand::Rng;

use crate::{front, messages, pick, seeds};

/// `shape` decides the program, and `spelling` only how it is written.
struct Writer {
    shape: Rng,
    spelling: Rng,
    style: Style,
    text: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Pascal,
    NamedClosers,
    BareEnds,
    Indented,
    Braces,
}

impl Writer {
    fn spell(&mut self, all: &[&'static str]) -> &'static str {
        pick(&mut self.spelling, all)
    }

    fn word(&mut self, word: &str) -> String {
        if self.spelling.u8(..4) == 0 { word.to_uppercase() } else { word.into() }
    }

    fn variable(&mut self) -> &'static str {
        let spellings: [&[&str]; 3] = [&["x"], &["año", "ano", "Año"], &["fila", "ﬁla"]];
        let chosen = spellings[self.shape.usize(..3)];
        self.spell(chosen)
    }

    fn number(&mut self, depth: u32) -> String {
        match self.shape.u8(..if depth == 0 { 2 } else { 5 }) {
            0 => self.variable().into(),
            1 => self.shape.u8(1..9).to_string(),
            2 => format!("{} {} {}", self.number(depth - 1), self.spell(&["-", "−", "–"]), self.number(0)),
            3 => format!("({} + {}) {} 7", self.number(depth - 1), self.number(0), self.spell(&["mod", "%", "MOD"])),
            _ => format!("{}(1, {})", self.spell(&["random", "aleatorio"]), self.number(depth - 1)),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let relations: [&[&str]; 5] = [&["=", "=="], &["<>", "!=", "≠"], &["<=", "≤"], &[">=", "≥"], &["<"]];
        let relation = relations[self.shape.usize(..5)];
        match self.shape.u8(..if depth == 0 { 1 } else { 4 }) {
            0 => format!("{} {} {}", self.variable(), self.spell(relation), self.number(1)),
            1 => format!("{} {} {}", self.condition(depth - 1), self.spell(&["and", "&&", "∧"]), self.condition(0)),
            2 => format!("{} {} {}", self.condition(depth - 1), self.spell(&["or", "||", "∨"]), self.condition(0)),
            _ => format!("{}({})", self.spell(&["not ", "!", "¬"]), self.condition(depth - 1)),
        }
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.text += &format!("{}{text}\n", "  ".repeat(depth));
    }

    fn simple(&mut self) -> String {
        let (target, assign) = (self.variable(), self.spell(&[":=", "=", "<-", "←"]));
        match self.shape.u8(..6) {
            0 => self.spell(&["x := x + 1", "x++", "x += 1", "x = x + 1"]).into(),
            1 => self.spell(&["sem_wait(s)", "wait(s)", "P(s)", "espera(s)", "s.wait()", "s.P"]).into(),
            2 => format!("{}(s)", self.spell(&["sem_signal", "signal", "V", "señal", "sem_post"])),
            3 => self.spell(&["print(\"hi\", x)", "imprime(“hi”, x)", "print 'hi', x"]).into(),
            4 => format!("< {target} {assign} {} >", self.number(1)),
            _ => format!("{target} {assign} {}", self.number(2)),
        }
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.shape.usize(1..4) {
            match self.shape.u8(..if depth > 3 { 1 } else { 6 }) {
                0..=2 => {
                    let statement =
                        self.simple() + if self.style == Style::Braces { ";" } else { self.spell(&[";", ""]) };
                    self.line(depth, &statement);
                }
                3 => {
                    let header = format!("{} ({})", self.word("while"), self.condition(1));
                    self.compound(depth, &header, "do", &["end while", "end do", "enddo"], false);
                }
                4 => {
                    let header =
                        format!("{} k{depth} {} 1 to ({})", self.word("for"), self.spell(&[":=", "="]), self.number(0));
                    self.compound(depth, &header, "do", &["end for", "end do"], false);
                }
                _ => {
                    let (header, has_else) =
                        (format!("{} ({})", self.word("if"), self.condition(2)), self.shape.bool());
                    self.compound(depth, &header, "then", &["end if", "endif", "fi"], has_else);
                }
            }
        }
    }

    fn compound(&mut self, depth: usize, header: &str, keyword: &str, closers: &[&'static str], has_else: bool) {
        let keyword = format!(" {}", self.word(keyword));
        let keyword = if self.spelling.bool() { &keyword } else { "" };
        let (opener, between, closer) = match self.style {
            Style::Pascal => (format!("{keyword} begin"), "end else begin", "end"),
            Style::NamedClosers => (keyword.into(), "else", self.spell(closers)),
            Style::BareEnds => (keyword.into(), "else", "end"),
            Style::Indented => (self.spell(&[":", ""]).into(), self.spell(&["else:", "else"]), ""),
            Style::Braces => (" {".into(), "} else {", "}"),
        };
        self.line(depth, &format!("{header}{opener}"));
        self.statements(depth + 1);
        if has_else {
            self.line(depth, between);
            self.statements(depth + 1);
        }
        self.line(depth, closer);
    }
}

fn program(shape: &Rng, mut spelling: Rng) -> String {
    let style =
        [Style::Pascal, Style::NamedClosers, Style::BareEnds, Style::Indented, Style::Braces][spelling.usize(..5)];
    let mut writer = Writer { shape: shape.clone(), spelling, style, text: String::new() };
    let declarations = [
        ["var x, año, fila : integer;", "int x, año, fila", "VAR x, año, ﬁla : entero"],
        ["var s : semaphore := 1;", "semaphore s = 1;", "var s : semáforo (:= 1)"],
    ];
    for spellings in
        declarations.into_iter().chain([["process Q[i : 1..2];", "Proceso Q[ i : 1..2 ]", "process Q[i : 1,...,2]"]])
    {
        let line = writer.spell(&spellings);
        writer.line(0, line);
    }
    writer.line(0, if style == Style::Indented { "" } else { "begin" });
    writer.statements(1);
    writer.line(0, if style == Style::Indented { "" } else { "end" });
    writer.text
}

#[test]
fn all_spellings_give_one_tree() {
    for mut random in seeds(400) {
        let shape = random.fork();
        let [first, second] = [(); 2].map(|()| {
            let text = program(&shape, random.fork());
            let front = front(&text);
            crate::front_end::check_formatting(&text);
            (front.formatted().unwrap_or_else(|| panic!("{text}{}", messages(&front))), text)
        });
        assert!(first.0 == second.0, "{}is read as\n{}but\n{}as\n{}", first.1, first.0[0], second.1, second.0[0]);
    }
}
