//! Schedules, and the tokens that stand for them.
//!
//! A token is a stored format: letters and digits only, of which the first is its version. In version `1` the rest
//! is numbers in base 31, lowest digit first. A number's last digit is from the first half of [`DIGITS`], and each
//! digit before it from the second. They are the fingerprint, the settings, the kind, the kind's own numbers, and a
//! check on all of those:
//!
//! - kind 0 lists the moves. After the cycle's start plus one (or 0), each group is `4 * process + 2 * repeated +
//!   chooses`, then the count if repeated, then the number of choices and each choice if it chooses.
//! - kind 1 names a sampled run by its seed, its number and its length. So the policies of [`super::sample`], their
//!   rotation and [`crate::random`] may change only with a new version.
//!
//! Version `2` is written only for a schedule that has names to remember. Its numbers start with how many names there
//! are, and each name as its length and its characters. The rest is as in version `1`.

use crate::rules::Pid;

const DIGITS: &[u8; 62] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const BASE: u64 = 31;
/// No token that this program writes lists more moves.
const MOST_MOVES: u64 = 100_000_000;

/// One step: who takes it, and its free choices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub pid: Pid,
    pub choices: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// With `cycle_from`, the moves from there on repeat for ever.
    Listed {
        moves: Vec<Move>,
        cycle_from: Option<usize>,
    },
    Sampled {
        seed: u64,
        run: u64,
        steps: u64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    /// Of the program and its `-D` values.
    pub fingerprint: u64,
    /// The flags that change the program's meaning, as the compiler packs them.
    pub settings: u64,
    pub schedule: Schedule,
}

impl Schedule {
    pub fn of(moves: Vec<Move>) -> Self {
        Schedule::Listed { moves, cycle_from: None }
    }

    pub(super) fn prepend(&mut self, earlier: &[Move]) {
        if let Schedule::Listed { moves, cycle_from } = self {
            moves.splice(..0, earlier.iter().cloned());
            *cycle_from = cycle_from.map(|start| start + earlier.len());
        }
    }
}

fn check(numbers: &[u64]) -> u64 {
    numbers.iter().fold(7, |sum, number| (sum * 29 + number % 953) % 953)
}

impl std::fmt::Display for Token {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.with_names(&[]))
    }
}

impl Token {
    pub fn with_names(&self, names: &[String]) -> String {
        let mut numbers = Vec::from_iter((!names.is_empty()).then_some(names.len() as u64));
        for name in names {
            numbers.push(name.chars().count() as u64);
            numbers.extend(name.chars().map(u64::from));
        }
        numbers.extend([self.fingerprint, self.settings]);
        match &self.schedule {
            Schedule::Sampled { seed, run, steps } => numbers.extend([1, *seed, *run, *steps]),
            Schedule::Listed { moves, cycle_from } => {
                numbers.extend([0, cycle_from.map_or(0, |start| start as u64 + 1)]);
                for group in moves.chunk_by(Move::eq) {
                    let (Move { pid, choices }, repeated) = (&group[0], group.len() > 1);
                    numbers.push(4 * u64::from(*pid) + 2 * u64::from(repeated) + u64::from(!choices.is_empty()));
                    numbers.extend(repeated.then_some(group.len() as u64));
                    numbers.extend((!choices.is_empty()).then_some(choices.len() as u64).iter().chain(choices));
                }
            }
        }
        numbers.push(check(&numbers));
        let mut text = String::from(if names.is_empty() { "1" } else { "2" });
        for mut number in numbers {
            while number >= BASE {
                text.push(DIGITS[(BASE + number % BASE) as usize].into());
                number /= BASE;
            }
            text.push(DIGITS[number as usize].into());
        }
        text
    }

    /// White space and backslashes are ignored, since a report may have had to break the token's line.
    pub fn parse_with_names(text: &str) -> Result<(Token, Vec<String>), String> {
        let text = text.replace(|it: char| it.is_whitespace() || it == '\\', "");
        match text.split_at_checked(1) {
            Some((version @ ("1" | "2"), digits)) => parse(digits, version == "2")
                .ok_or_else(|| "this schedule is damaged or incomplete; copy it again, whole".into()),
            Some((version, _)) if version.parse::<u8>().is_ok_and(|version| version > 2) => {
                Err("this schedule is damaged, or comes from a later version of cobegin".into())
            }
            _ => Err("this is not a schedule; `race` and `verify` print one with each outcome".into()),
        }
    }
}

impl std::str::FromStr for Token {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Token::parse_with_names(text).map(|(token, _)| token)
    }
}

fn take_names(numbers: &mut impl Iterator<Item = u64>) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for _ in 0..numbers.next()? {
        let name = (0..numbers.next()?).map(|_| char::from_u32(numbers.next()?.try_into().ok()?));
        names.push(name.collect::<Option<_>>()?);
    }
    Some(names)
}

fn parse(digits: &str, has_names: bool) -> Option<(Token, Vec<String>)> {
    let mut numbers = Vec::new();
    let values: Vec<u64> = digits
        .bytes()
        .map(|byte| DIGITS.iter().position(|&digit| digit == byte).map(|at| at as u64))
        .collect::<Option<_>>()?;
    for number in values.split_inclusive(|&digit| digit < BASE) {
        number.last().filter(|&&last| last < BASE)?;
        numbers.push(
            number.iter().rev().try_fold(0_u64, |high, digit| high.checked_mul(BASE)?.checked_add(digit % BASE))?,
        );
    }
    numbers.pop().filter(|&given| given == check(&numbers))?;
    let mut numbers = numbers.into_iter();
    let names = if has_names { take_names(&mut numbers)? } else { Vec::new() };
    let (fingerprint, settings, schedule) = match *numbers.as_slice() {
        [fingerprint, settings, 1, seed, run, steps] => (fingerprint, settings, Schedule::Sampled { seed, run, steps }),
        [fingerprint, settings, 0, cycle, ref groups @ ..] => {
            let (mut groups, mut moves) = (groups.iter().copied(), Vec::new());
            while let Some(head) = groups.next() {
                let count = if head & 2 != 0 {
                    groups.next().filter(|count| count.saturating_add(moves.len() as u64) <= MOST_MOVES)?
                } else {
                    1
                };
                let choices = (0..if head & 1 != 0 { groups.next()? } else { 0 })
                    .map(|_| groups.next())
                    .collect::<Option<_>>()?;
                moves.extend(std::iter::repeat_n(Move { pid: (head / 4).try_into().ok()?, choices }, count as usize));
            }
            (cycle <= moves.len() as u64 + 1).then_some(())?;
            (fingerprint, settings, Schedule::Listed { moves, cycle_from: (cycle as usize).checked_sub(1) })
        }
        _ => return None,
    };
    Some((Token { fingerprint, settings, schedule }, names))
}
