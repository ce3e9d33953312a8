//! Processes for a monitor that comes alone: those that `--client` gives, and those that `verify` writes itself.

mod arguments;
mod names;
pub mod protocol;

use cobegin_grammar::ast::Item;
use cobegin_grammar::names::fold;
use cobegin_runtime::MAX_PROCESSES;

/// What reports call the source of the clients.
pub const FILE: &str = "--client";
/// Each kind has a letter.
pub const MOST_KINDS: usize = 26;
const MOST_BYTES: usize = 10_000;

/// Some processes that repeat the same statements for ever.
#[derive(Clone, PartialEq, Eq)]
pub struct Client {
    pub count: usize,
    pub statements: String,
}

impl std::str::FromStr for Client {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form =
            || String::from("write how many processes, a colon and what they repeat, as in \"2: put(1); take()\"");
        let (count, statements) = text.split_once(':').ok_or_else(form)?;
        let count: usize = count.trim().parse().map_err(|_| form())?;
        if statements.trim().is_empty() {
            return Err(form());
        } else if !(1..=MAX_PROCESSES).contains(&count) {
            return Err(format!("the number of processes must be from 1 to {MAX_PROCESSES}"));
        } else if statements.len() > MOST_BYTES {
            return Err(format!("the statements are longer than the limit of {MOST_BYTES} bytes"));
        }
        Ok(Client { count, statements: statements.trim().into() })
    }
}

impl std::fmt::Display for Client {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}: {}", self.count, self.statements)
    }
}

/// One array of processes for each, under a name that none of `items` has.
pub fn source(clients: &[Client], items: &[Item]) -> String {
    let taken = Vec::from_iter(items.iter().flat_map(Item::names).map(|name| fold(&name.text)));
    let mut stem = String::from("Client");
    while taken.iter().any(|name| name.strip_prefix(&fold(&stem)).is_some_and(|rest| rest.len() <= 1)) {
        stem += "_";
    }

    let mut text = String::new();
    for (Client { count, statements }, letter) in clients.iter().zip('A'..='Z') {
        let name = if clients.len() == 1 { stem.clone() } else { format!("{stem}{letter}") };
        text +=
            &format!("process {name}[i : 1..{count}];\nbegin\n  while true do begin\n    {statements}\n  end\nend\n");
    }
    text
}
