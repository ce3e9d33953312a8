//! Ties a schedule to its program. The fingerprint and the packed settings are part of the token's stored format.

use std::collections::BTreeMap;

use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::schedule::{Schedule, Token};

use crate::check::Settings;
use crate::pipeline::Front;

/// Four digits of a token.
const FINGERPRINTS: u64 = 923_521;

/// The combinations of `--signal`, `--semaphores` and `--plain-comments`. Multiples of it give the `--block`.
const SETTINGS: u64 = 20;

pub struct Tokens {
    pub fingerprint: u64,
    settings: u64,
    /// The files and the `-D` flags, ready for a shell.
    arguments: String,
}

impl Tokens {
    /// The fingerprint is FNV-1a over the text without its white space, then over the `-D` values in order of name.
    pub fn of(front: &Front) -> Self {
        let settings = &front.settings;
        let defines: BTreeMap<&str, String> =
            settings.defines.iter().map(|(name, value)| (&**name, format!("{name}={value}"))).collect();
        let words = front
            .sources
            .files
            .iter()
            .flat_map(|file| file.text.split_whitespace())
            .chain(defines.values().map(String::as_str));
        let hash = words
            .flat_map(str::bytes)
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
        let arguments = front
            .sources
            .files
            .iter()
            .map(|file| quoted(&file.name))
            .chain(defines.values().map(|it| format!("-D {}", quoted(it))));
        let packed = settings.signal.map_or(0, |signal| signal as u64 + 1)
            + 5 * u64::from(settings.weak_semaphores)
            + 10 * u64::from(settings.plain_comments)
            + SETTINGS * front.block().unwrap_or(0) as u64;
        Tokens {
            fingerprint: hash % FINGERPRINTS,
            settings: packed,
            arguments: arguments.collect::<Vec<_>>().join(" "),
        }
    }

    pub fn token(&self, schedule: Schedule) -> String {
        Token { fingerprint: self.fingerprint, settings: self.settings, schedule }.to_string()
    }

    pub fn command(&self, token: &str) -> String {
        format!("cobegin replay {} --schedule {token}", self.arguments)
    }
}

/// The `--block` that a token's settings hold, and the rest of them.
pub(crate) fn split_block(packed: u64) -> (Option<u16>, u64) {
    (u16::try_from(packed / SETTINGS).ok().filter(|&block| block > 0), packed % SETTINGS)
}

pub fn unpack(packed: u64) -> Option<Settings> {
    let signal = (packed % 5).checked_sub(1).map(|signal| Discipline::ALL[signal as usize]);
    (packed < SETTINGS).then(|| Settings {
        signal,
        weak_semaphores: packed % 10 >= 5,
        plain_comments: packed >= 10,
        ..Settings::default()
    })
}

fn quoted(word: &str) -> String {
    if word.chars().all(|it| it.is_alphanumeric() || "_-./=+,".contains(it)) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}
