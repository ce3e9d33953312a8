//! Standard input as `read`, `readln` and the streams of `leer` see it.

use std::io::BufRead;

use crate::Word;
use crate::fault::{Fault, FaultKind};
use crate::manifest::{Manifest, SiteId};
use crate::types::{BOOLEAN, CHAR, REAL};

/// What a read asks for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Request {
    /// A value of the site's type, which must be there.
    Value,
    /// The same, but 0 once the input has run out.
    Stream,
    /// Whether a read has found nothing.
    Ended,
    RestOfLine,
}

impl Request {
    pub(crate) fn from_word(word: Word) -> Self {
        [Self::Value, Self::Stream, Self::Ended, Self::RestOfLine][word as usize]
    }
}

#[derive(Default, Clone)]
pub struct Input {
    text: std::sync::Arc<String>,
    /// Whether more lines may come from the real standard input.
    live: bool,
    pub(crate) position: usize,
    pub(crate) ended: bool,
}

impl Input {
    pub fn fixed(text: &str) -> Self {
        Input { text: text.to_owned().into(), ..Input::default() }
    }

    pub fn live() -> Self {
        Input { live: true, ..Input::default() }
    }

    pub(crate) fn read(&mut self, manifest: &Manifest, site: SiteId, request: Request) -> Result<Word, Fault> {
        let ty = manifest.types.base(manifest.site(site).ty);
        let item = match request {
            Request::Ended => return Ok(self.ended.into()),
            Request::RestOfLine => {
                while self.next().is_some_and(|next| next != '\n') {}
                return Ok(0);
            }
            _ if ty == CHAR => self.next().map(String::from),
            _ => self.item(),
        };
        let Some(item) = item else {
            self.ended = true;
            return if request == Request::Stream { Ok(0) } else { Err(Fault::new(FaultKind::InputEnded, site, &[])) };
        };
        let value = match ty {
            CHAR => item.chars().next().map(|it| it as Word),
            REAL => item.parse().ok().filter(|it: &f64| it.is_finite()).map(|it| it.to_bits() as Word),
            BOOLEAN => item.to_lowercase().parse().ok().map(|it: bool| it.into()),
            _ => item.parse().ok(),
        };
        value.ok_or_else(|| Fault::quoting(FaultKind::InputMalformed, site, &item))
    }

    fn item(&mut self) -> Option<String> {
        let blank = |it: char| it.is_whitespace() || it == '\u{feff}';
        while blank(self.peek()?) {
            self.next();
        }
        let rest = &self.text[self.position..];
        let item = &rest[..rest.find(blank).unwrap_or(rest.len())];
        self.position += item.len();
        Some(item.to_owned())
    }

    fn next(&mut self) -> Option<char> {
        self.peek().inspect(|next| self.position += next.len_utf8())
    }

    fn peek(&mut self) -> Option<char> {
        if self.live && self.position == self.text.len() {
            let mut line = Vec::new();
            self.live = std::io::stdin().lock().read_until(b'\n', &mut line).is_ok_and(|length| length > 0);
            (self.text, self.position) = (String::from_utf8_lossy(&line).into_owned().into(), 0);
        }
        self.text[self.position..].chars().next()
    }
}
