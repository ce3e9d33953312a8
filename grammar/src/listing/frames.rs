//! The border of a listing, which comes along when it is pasted from a PDF or a terminal.

use super::Line;

pub fn remove(text: &str, lines: &mut [Line]) {
    let has_rules = lines.iter().any(|line| is_rule(&text[line.code.clone()]));
    for line in lines {
        let code = &text[line.code.clone()];
        let trimmed = code.trim();
        if is_rule(code) || !trimmed.is_empty() && trimmed.chars().all(|it| it.is_whitespace() || is_corner(it)) {
            line.code.start = line.code.end;
            continue;
        }

        let is_boxed = has_rules && trimmed.len() > 2 && trimmed.starts_with('|') && trimmed.ends_with('|');
        let is_side = |character: char| is_glyph(character) || is_boxed && character == '|';
        if let Some(inside) = trimmed.strip_prefix(is_side) {
            line.code.start += code.trim_end().len() - inside.len();
        }
        let rest = &text[line.code.clone()];
        let is_apart = |inside: &&str| inside.ends_with(char::is_whitespace) || rest.len() < code.len();
        if let Some(inside) = rest.trim_end().strip_suffix(is_side).filter(is_apart) {
            line.code.end = line.code.start + inside.len();
        }
    }
}

/// `+-----+`.
fn is_rule(line: &str) -> bool {
    let inside = line.trim().strip_prefix('+').and_then(|rest| rest.strip_suffix('+'));
    inside.is_some_and(|inside| inside.len() > 2 && inside.chars().all(|it| "-=+".contains(it)))
}

/// What draws frames and nothing else: box drawing, and the corners of LaTeX's line font as PDF readers map them.
fn is_glyph(character: char) -> bool {
    matches!(character, '\u{2500}'..='\u{259f}' | '\u{e000}'..='\u{f8ff}')
        || "✞☎✝✆✄✂✁✟✡✠☛⌥⌅⌃⇧".contains(character)
        || character < ' ' && !character.is_whitespace()
}

/// What is a frame when a line holds nothing else.
fn is_corner(character: char) -> bool {
    is_glyph(character) || "§¤¦¥¨©\u{fffd}".contains(character)
}
