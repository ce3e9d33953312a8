//! Blanks out what surrounds a program: Markdown prose and a listing's line numbers. Offsets stay as they were.

use std::ops::Range;

/// Fences of these languages hold commands or output, not the program.
const NOT_CODE: [&str; 11] =
    ["sh", "bash", "shell", "console", "output", "json", "mermaid", "dot", "diff", "promela", "python"];

pub fn code_only(text: &str, markdown: bool) -> String {
    let mut code = text.to_owned();
    let blocks = fenced_blocks(text);
    if !blocks.is_empty() && (markdown || text.trim_start().starts_with(['`', '#'])) {
        code = blank(text);
        for block in blocks {
            code.replace_range(block.clone(), &without_line_numbers(&text[block]));
        }
        return code;
    }
    without_line_numbers(&code)
}

fn blank(text: &str) -> String {
    text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect()
}

/// The insides of a Markdown text's code fences.
fn fenced_blocks(text: &str) -> Vec<Range<usize>> {
    let (mut blocks, mut open, mut offset) = (Vec::new(), None, 0);
    for line in text.split_inclusive('\n') {
        let trimmed = line.trim();
        let language = trimmed.trim_start_matches(['`', '~']);
        let fence = &trimmed[..trimmed.len() - language.len()];
        match open {
            None if fence.len() >= 3 && !language.contains('`') => {
                open = Some((fence, offset + line.len(), !NOT_CODE.contains(&language.trim())));
            }
            Some((opener, start, is_code)) if fence.starts_with(opener) && language.is_empty() => {
                blocks.extend(is_code.then_some(start..offset));
                open = None;
            }
            _ => {}
        }
        offset += line.len();
    }
    blocks.extend(open.filter(|open| open.2).map(|(_, start, _)| start..text.len()));
    blocks
}

/// Numbers in the margin are told from the labels of a `case` and the rows of an array by counting up in ones or
/// fives, with no `:` or `,` after them.
fn without_line_numbers(text: &str) -> String {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let numbers: Vec<Option<(u64, usize)>> = lines.iter().map(|line| margin_number(line)).collect();
    let found: Vec<u64> = numbers.iter().flatten().map(|&(number, _)| number).collect();
    let written = lines.iter().filter(|line| !line.trim().is_empty()).count();
    let counting = |step: u64| found.windows(2).all(|pair| pair[1] == pair[0] + step || pair[1] <= step);
    let every_line = found.len() * 4 >= written * 3 && found.windows(2).all(|pair| pair[1] > pair[0] || pair[1] == 1);
    let fifths = found.iter().all(|number| number % 5 == 0 || *number == 1)
        && (counting(5) || found.starts_with(&[1, 5]))
        && lines.len() / 5 <= found.len() + 1
        && !numbers.iter().zip(&lines).any(|(number, line)| number.is_some() && line.starts_with("    "));
    if found.is_empty() || !(every_line || fifths) {
        return text.to_owned();
    }
    let strip = |(line, number): (&&str, &Option<(u64, usize)>)| {
        let end = number.map_or(0, |(_, end)| end);
        blank(&line[..end]) + &line[end..]
    };
    lines.iter().zip(&numbers).map(strip).collect()
}

fn margin_number(line: &str) -> Option<(u64, usize)> {
    let digits = line.trim_start();
    let rest = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    let number = digits[..digits.len() - rest.len()].parse().ok().filter(|&number| number < 1_000_000)?;
    let rest = rest.strip_prefix('.').filter(|rest| rest.starts_with(char::is_whitespace)).unwrap_or(rest);
    let next = rest.trim_start();
    let continues =
        next.starts_with([':', ',', ')', ']', ';', '+', '*']) || next.starts_with("..") && !next.starts_with("...");
    (!continues && !rest.starts_with('.')).then_some((number, line.len() - rest.len()))
}
