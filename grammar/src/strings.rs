//! String literals. A doubled quote stands for itself, and between double quotes so do C's escapes.

/// The contents and the length of the string that a text starts with, if it is closed on its line.
pub fn scan(text: &str) -> Option<(String, usize)> {
    let mut characters = text.char_indices().peekable();
    let closers = match characters.next()?.1 {
        '\'' => "'",
        '"' => "\"",
        '‘' | '’' => "’‘'",
        '«' => "»",
        _ => "”“\"",
    };

    let mut contents = String::new();
    while let Some((at, character)) = characters.next().filter(|&(_, character)| character != '\n') {
        if closers.contains(character) && characters.next_if(|&(_, next)| next == character).is_none() {
            return Some((contents, at + character.len_utf8()));
        }
        let escapes = character == '\\' && closers.contains('"');
        contents.push(match characters.next_if(|&(_, next)| escapes && "nt\\\"".contains(next)) {
            Some((_, 'n')) => '\n',
            Some((_, 't')) => '\t',
            Some((_, escaped)) => escaped,
            None => character,
        });
    }
    None
}
