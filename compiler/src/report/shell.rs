//! Commands that a report offers for pasting into the user's shell.

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy)]
pub(crate) enum Shell {
    Unix,
    /// PowerShell, and `cmd` too unless a word needs single quotes.
    Windows,
}

impl Shell {
    pub const OWN: Shell = if cfg!(windows) { Shell::Windows } else { Shell::Unix };

    /// Bare if it can be.
    pub fn word(self, word: &str) -> String {
        let plain = match self {
            Shell::Unix => "_-./=+,",
            Shell::Windows => "_-./=+\\:",
        };
        if word.chars().all(|it| it.is_alphanumeric() || plain.contains(it)) {
            return word.into();
        }
        match self {
            Shell::Unix => self.in_single_quotes(word),
            Shell::Windows => self.in_quotes(word),
        }
    }

    /// In double quotes, unless the shell would still act on something inside them.
    pub fn in_quotes(self, text: &str) -> String {
        let active = match self {
            Shell::Unix => "\"$`\\!%\n",
            Shell::Windows => "\"“”„$`%\n",
        };
        if text.contains(|it| active.contains(it)) { self.in_single_quotes(text) } else { format!("\"{text}\"") }
    }

    fn in_single_quotes(self, text: &str) -> String {
        let mut quoted = String::from("'");
        for letter in text.chars() {
            match (self, letter) {
                (Shell::Unix, '\'') => quoted += "'\\''",
                // PowerShell takes the curly ones for quotes too.
                (Shell::Windows, '\'' | '‘' | '’' | '‚' | '‛') => quoted.extend([letter, letter]),
                _ => quoted.push(letter),
            }
        }
        quoted + "'"
    }

    /// On Windows it is one line, since its two shells continue a line differently.
    pub fn command(self, start: &str, words: &[String], width: usize) -> String {
        match self {
            Shell::Unix => continued(start, words, width),
            Shell::Windows => format!("{start}{}\n", words.join(" ")),
        }
    }
}

/// Goes on in the next line after a backslash. A word is broken only if it is too wide
/// by itself, and then its rest starts the line, as the shell demands.
fn continued(start: &str, words: &[String], width: usize) -> String {
    let (mut text, mut line) = (String::new(), start.to_owned());
    for (position, word) in words.iter().enumerate() {
        let ending = if position + 1 < words.len() { 2 } else { 0 };
        if position > 0 && line.width() + 1 + word.width() + ending > width {
            text += &format!("{line} \\\n");
            line = "   ".into();
        }
        line.extend((position > 0).then_some(' '));
        let may_break = !word.contains('\'') && line.width() + word.width() + ending > width;
        for letter in word.chars() {
            if may_break && line.width() + 3 >= width {
                text += &format!("{}\\\n", std::mem::take(&mut line));
            }
            line.push(letter);
        }
    }
    text + &line + "\n"
}

#[cfg(test)]
mod tests {
    use super::Shell::{Unix, Windows};

    #[test]
    fn each_shell_reads_a_name_back_as_it_was() {
        for (name, on_unix, on_windows) in [
            (r"C:\año\a.pas", r"'C:\año\a.pas'", r"C:\año\a.pas"),
            ("my lock & key.pas", "'my lock & key.pas'", "\"my lock & key.pas\""),
            ("it's $(x).pas", r"'it'\''s $(x).pas'", "'it''s $(x).pas'"),
        ] {
            assert_eq!([Unix.word(name), Windows.word(name)], [on_unix, on_windows]);
        }
    }

    #[test]
    fn only_a_unix_command_is_continued() {
        let words = ["cobegin replay", "a_long_name.pas"].map(String::from);
        assert_eq!(Unix.command("", &words, 25), "cobegin replay \\\n    a_long_name.pas\n");
        assert_eq!(Windows.command("", &words, 25), "cobegin replay a_long_name.pas\n");
    }
}
