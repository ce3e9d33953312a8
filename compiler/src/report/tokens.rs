//! Ties a schedule to its program. The fingerprint and the packed settings are part of the token's stored format.

use std::collections::BTreeMap;

use cobegin_grammar::dialect::Dialect;
use cobegin_runtime::rules::monitor::Discipline;
use cobegin_runtime::steps::schedule::{Schedule, Token};

use super::shell::Shell;
use super::style::Style;
use crate::check::Settings;
use crate::clients::{self, Client};
use crate::pipeline::Front;

/// Four digits of a token.
const FINGERPRINTS: u64 = 923_521;

/// The combinations of `--signal`, `--semaphores` and `--plain-comments`. Multiples of it give the `--block`.
const SETTINGS: u64 = 20;

/// Multiples of this give the dialect, and those of the next say that `--semaphores fifo` has overridden a signal.
const BLOCKS: u64 = SETTINGS << 16;
const DIALECTS: u64 = BLOCKS * 8;

pub struct Tokens {
    pub fingerprint: u64,
    settings: u64,
    /// Those of `--server`, and then with a leading dot those of `--in-order`.
    names: Vec<String>,
    /// The files and the `-D` flags, each ready for a shell.
    arguments: Vec<String>,
    clients: Vec<Client>,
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
            .filter(|file| file.name != clients::FILE)
            .map(|file| Shell::OWN.word(&file.name))
            .chain(defines.values().map(|it| format!("-D {}", Shell::OWN.word(it))));
        let packed = settings.signal.map_or(0, |signal| signal as u64 + 1)
            + 5 * u64::from(settings.weak_semaphores)
            + 10 * u64::from(settings.plain_comments)
            + SETTINGS * front.asked.block.unwrap_or(0) as u64
            + BLOCKS * front.dialect as u64
            + DIALECTS * u64::from(front.checked.program.keeps_queues);
        Tokens {
            fingerprint: hash % FINGERPRINTS,
            settings: packed,
            names: front
                .asked
                .servers
                .iter()
                .cloned()
                .chain(front.asked.in_order.iter().map(|it| format!(".{it}")))
                .collect(),
            arguments: arguments.collect(),
            clients: front.asked.clients.clone(),
        }
    }

    pub fn token(&self, schedule: Schedule) -> String {
        Token { fingerprint: self.fingerprint, settings: self.settings, schedule }.with_names(&self.names)
    }

    pub fn command(&self, token: &str) -> String {
        self.words(token).join(" ")
    }

    fn words(&self, token: &str) -> Vec<String> {
        let mut words = vec!["cobegin replay".to_owned()];
        words.extend(self.arguments.iter().cloned().chain(self.clients.iter().map(Tokens::client_flag)));
        words.push(format!("--schedule {token}"));
        words
    }

    pub(crate) fn see_again(&self, token: &str, style: Style) -> String {
        Shell::OWN.command("See it again:  ", &self.words(token), style.width)
    }

    pub(crate) fn see_any(&self, style: Style) -> String {
        Shell::OWN.command("See a run step by step:  ", &self.words("TOKEN"), style.width)
    }

    pub(crate) fn clients(&self) -> &[Client] {
        &self.clients
    }

    pub(crate) fn client_flag(client: &Client) -> String {
        format!("--client {}", Shell::OWN.in_quotes(&client.to_string()))
    }
}

/// The servers that a token remembers, and the procedures that must keep their order.
pub(crate) fn split_names(names: Vec<String>) -> (Vec<String>, Vec<String>) {
    let (in_order, servers): (Vec<String>, Vec<String>) = names.into_iter().partition(|name| name.starts_with('.'));
    (servers, in_order.into_iter().map(|name| name[1..].into()).collect())
}

/// The flags that give these settings, but for `-D`.
pub(crate) fn meaning_flags(settings: &Settings) -> Vec<String> {
    let mut flags = Vec::from_iter(settings.signal.map(|signal| format!("--signal={}", signal.name())));
    let switches = [
        (settings.weak_semaphores, "--semaphores=weak"),
        (settings.strict, "--strict"),
        (settings.plain_comments, "--plain-comments"),
    ];
    flags.extend(switches.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    flags
}

/// All the flags on which the meaning of a program depends.
pub(crate) fn flags(front: &Front) -> Vec<String> {
    let (settings, asked) = (&front.settings, &front.asked);
    let mut flags = Vec::from_iter(settings.defines.iter().map(|(name, value)| format!("-D {name}={value}")));
    flags.extend(meaning_flags(settings).iter().map(|flag| flag.replace('=', " ")));
    flags.extend(front.checked.program.keeps_queues.then(|| "--semaphores fifo".into()));
    let is_worth_naming = asked.dialect.is_some() || front.dialect != Dialect::Course;
    flags.extend(is_worth_naming.then(|| format!("--dialect {}", front.dialect.name())));
    flags.extend(asked.block.map(|block| format!("--block {block}")));
    flags.extend(asked.servers.iter().map(|name| format!("--server {name}")));
    flags.extend(asked.in_order.iter().map(|name| format!("--in-order {name}")));
    flags.extend(asked.clients.iter().map(Tokens::client_flag));
    flags
}

/// How the program of a token was read.
pub(crate) struct Remembered {
    pub settings: Settings,
    pub block: Option<u16>,
    pub dialect: Dialect,
    pub keeps_queues: bool,
}

pub(crate) fn remembered(packed: u64) -> Option<Remembered> {
    (packed < 2 * DIALECTS).then_some(Remembered {
        settings: unpack(packed % SETTINGS)?,
        block: Some((packed % BLOCKS / SETTINGS) as u16).filter(|&block| block > 0),
        dialect: *Dialect::ALL.get((packed % DIALECTS / BLOCKS) as usize)?,
        keeps_queues: packed >= DIALECTS,
    })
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
