//! Line numbers, in either margin, on every line or on some.

use std::collections::HashSet;
use std::ops::Range;

use super::Line;
use crate::columns::column_after;
use crate::names::key;
use crate::noise::Noise;
use crate::token::Kind;
use crate::vocabulary::{self, Meaning, Role};

/// A number that could be a line's.
#[derive(Clone)]
struct Number {
    /// The line's position in the listing.
    line: usize,
    value: usize,
    /// Within the line's code, with its `.` or its brackets.
    range: Range<usize>,
}

/// How the width of the numbers bears on the indentation of the code after them.
#[derive(Clone, Copy)]
enum Alignment {
    /// They are padded, or written over the indentation.
    Padded,
    /// A longer number pushes its line to the right.
    Pushing,
}

pub fn remove(text: &str, lines: &mut [Line]) {
    let code = |lines: &[Line]| Vec::from_iter(lines.iter().map(|line| &text[line.code.clone()]));
    let texts = code(lines);
    for run in runs(&texts, on_the_right).into_iter().filter(|run| counts_lines_on_the_right(run, &texts)) {
        for number in run {
            let line = &mut lines[number.line];
            (line.code.end, line.right) = (line.code.start + number.range.start, Noise::LineNumber);
        }
    }

    let texts = code(lines);
    let written = texts.iter().filter(|line| !line.trim().is_empty()).count();
    let ruled = runs(&texts, before_a_rule).into_iter().find(|run| run.len() >= written.max(3));
    let runs = ruled.map_or_else(|| runs(&texts, on_the_left), |run| vec![run]);
    let numbered: usize = runs.iter().map(Vec::len).sum();
    let is_all_numbered = numbered * 4 >= written * 3;
    let plain = texts.iter().filter(|line| !line.trim().is_empty() && on_the_left(line).is_none());
    let columns: HashSet<u32> =
        plain.map(|line| line.chars().take_while(|&it| is_blank(it)).fold(0, column_after)).collect();
    for run in runs.iter().filter(|run| is_all_numbered || counts_lines_on_the_left(run, &texts)) {
        remove_on_the_left(run, &texts, &columns, lines);
    }
}

/// The numbers that `find` sees, cut wherever they stop counting up.
fn runs(texts: &[&str], find: impl Fn(&str) -> Option<(usize, Range<usize>)>) -> Vec<Vec<Number>> {
    let mut runs: Vec<Vec<Number>> = Vec::new();
    for (line, text) in texts.iter().enumerate() {
        let Some((value, range)) = find(text) else { continue };
        let number = Number { line, value, range };
        // A page break or a lost empty line makes the count jump a little.
        let follows = |last: &Number| value > last.value && value - last.value <= line - last.line + 5;
        match runs.last_mut().filter(|run| run.last().is_some_and(follows)) {
            Some(run) => run.push(number),
            None => runs.push(vec![number]),
        }
    }
    runs
}

/// `12`, `12.`, `12)` or `(12)`, unless what follows makes it a label, an element or an operand.
fn on_the_left(line: &str) -> Option<(usize, Range<usize>)> {
    let start = line.len() - line.trim_start_matches(is_blank).len();
    let digits = line[start..].strip_prefix('(').unwrap_or(&line[start..]);
    let rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    let value = digits[..digits.len() - rest.len()].parse().ok().filter(|&value| value < 1_000_000)?;

    let is_apart = |rest: &&str| rest.starts_with(char::is_whitespace);
    let rest = match line[start..].starts_with('(') {
        true => rest.strip_prefix(')')?,
        false => rest.strip_prefix(['.', ')']).filter(is_apart).filter(|rest| !rest.trim().is_empty()).unwrap_or(rest),
    };
    let next = rest.trim_start();
    let is_range = next.starts_with("..") && !next.starts_with("...");
    let is_operand = next.starts_with([':', ',', ')', ']', ';', '+', '*']) || is_range || rest.starts_with('.');
    (!is_operand).then_some((value, start..line.len() - rest.len()))
}

/// `12:`, `12 |` or `[12]`, which are line numbers only if every line has one.
fn before_a_rule(line: &str) -> Option<(usize, Range<usize>)> {
    let start = line.len() - line.trim_start_matches(is_blank).len();
    let digits = line[start..].trim_start_matches('[');
    let rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    let value = digits[..digits.len() - rest.len()].parse().ok().filter(|&value| value < 1_000_000)?;
    let code = rest.trim_start().strip_prefix([':', '|', '│', ']']).filter(|code| !code.starts_with(['=', '|']))?;
    let jumps = key(code).split(|it: char| !it.is_alphabetic()).any(|word| {
        vocabulary::entries(word).iter().any(|entry| matches!(entry.meaning, Meaning::Keyword(Kind::Goto | Kind::Fork)))
    });
    (!jumps).then_some((value, start..line.len() - code.len()))
}

/// A number that ends its line, well apart from the code.
fn on_the_right(line: &str) -> Option<(usize, Range<usize>)> {
    let end = line.trim_end().len();
    let before = line[..end].trim_end_matches(|it: char| it.is_ascii_digit());
    let value = line[before.len()..end].parse().ok().filter(|&value| value < 1_000_000)?;
    (before.ends_with("  ") || before.ends_with('\t')).then_some((value, before.len()..end))
}

/// Not the values of aligned assignments, which count up as easily.
fn counts_lines_on_the_right(run: &[Number], texts: &[&str]) -> bool {
    let is_complete = |number: &&Number| {
        let before = &texts[number.line][..number.range.start];
        !before.trim().is_empty() && !before.contains("//") && !awaits_operand(before)
    };
    run.len() >= 3 && run.iter().filter(is_complete).count() * 2 > run.len()
}

/// Not the items of a list in a comment, nor an operand that has a line of its own.
fn counts_lines_on_the_left(run: &[Number], texts: &[&str]) -> bool {
    let after = |number: &Number| texts[number.line][number.range.end..].trim();
    let follows_statement = |number: &Number| texts[..number.line].last().is_none_or(|before| !awaits_operand(before));
    let by_fives =
        run.iter().all(|number| (number.value == 1 || number.value.is_multiple_of(5)) && number.range.start < 4);
    let is_list = texts[run[0].line][run[0].range.clone()].ends_with('.') && run.len() == 1;
    let as_code = run.iter().filter(|number| looks_like_code(after(number))).count();
    let is_column = run.len() >= 3 && run.iter().all(|number| after(number).is_empty());

    (is_column || by_fives && !is_list || run.len() > 1 && as_code * 2 >= run.len())
        && run.iter().any(follows_statement)
}

fn looks_like_code(line: &str) -> bool {
    let first = line.split(|it: char| !it.is_alphabetic()).next().unwrap_or("");
    line.ends_with(';')
        || line.contains(['=', '(', '←', '<'])
        || vocabulary::entries(&key(first)).iter().any(|it| it.role != Role::None)
}

fn awaits_operand(line: &str) -> bool {
    use crate::token::Kind::{Await, Downto, Print, Return, To, Until};
    let line = line.trim_end();
    let last = line.rsplit(|it: char| !it.is_alphabetic()).next().unwrap_or("");
    let takes_operand = |meaning: Meaning| matches!(meaning, Meaning::Keyword(kind) if kind.is_operator() || matches!(kind, Await | Downto | Print | Return | To | Until));
    let is_comment_end = line.ends_with("*/") || line.ends_with("++") || line.ends_with("--");
    line.ends_with(['=', '+', '-', '*', '/', ',', '(', '[', '←']) && !is_comment_end
        || last.len() > 1 && vocabulary::entries(&key(last)).iter().any(|entry| takes_operand(entry.meaning))
}

/// `columns` are those in which lines without a number start.
fn remove_on_the_left(run: &[Number], texts: &[&str], columns: &HashSet<u32>, lines: &mut [Line]) {
    let (first, last) = (run[0].line, run[run.len() - 1].line);
    let is_dense =
        run.len() > 1 && run.len() * 2 > texts[first..=last].iter().filter(|it| !it.trim().is_empty()).count();
    let written = || run.iter().filter(|number| !texts[number.line][number.range.end..].trim().is_empty());
    let indents = |alignment: Alignment| written().map(move |number| indent(texts[number.line], number, alignment));

    // The true alignment is the one under which the most lines share their columns.
    let variety = |alignment: Alignment| indents(alignment).collect::<HashSet<u32>>().len();
    let pushes = is_dense && variety(Alignment::Pushing) < variety(Alignment::Padded);
    let alignment = if pushes { Alignment::Pushing } else { Alignment::Padded };

    // A listing of its own starts at the left edge. Numbered lines amid others keep their columns.
    let is_paragraph = texts[..first]
        .last()
        .is_none_or(|before| !looks_like_code(before.trim()) || before.trim_start().starts_with("//"));
    let is_own_listing = is_dense
        && (is_paragraph
            || run[0].value == 1
                && indents(alignment).min() == indents(alignment).next()
                && starts_unit(texts, &run[0]));
    let shift = if is_own_listing { indents(alignment).min().unwrap_or(0) } else { 0 };
    let width = if pushes && !is_own_listing { run[0].range.end as u32 } else { 0 };

    for number in run {
        let (text, line) = (texts[number.line], &mut lines[number.line]);
        line.column = (indent(text, number, alignment) + width).saturating_sub(shift);
        // A number on every fifth line is often put before it, with a space, and not over its indentation.
        let pushed = indent(text, number, Alignment::Pushing).saturating_sub(1);
        if !is_dense && !columns.contains(&line.column) && columns.contains(&pushed) {
            line.column = pushed;
        }
        line.code.start += text.len() - text[number.range.end..].trim_start_matches(is_blank).len();
        line.left = Noise::LineNumber;
    }
}

fn starts_unit(texts: &[&str], number: &Number) -> bool {
    let first = texts[number.line][number.range.end..].split_whitespace().next().unwrap_or("");
    vocabulary::entries(&key(first)).iter().any(|entry| entry.role == Role::Unit)
}

/// The column of the code after a number.
fn indent(line: &str, number: &Number, alignment: Alignment) -> u32 {
    let code = line.len() - line[number.range.end..].trim_start_matches(is_blank).len();
    let start = match alignment {
        Alignment::Padded => 0,
        Alignment::Pushing => number.range.end,
    };
    line[start..code].chars().fold(0, column_after)
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || column_after(0, character) == 0
}
