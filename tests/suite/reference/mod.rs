//! A small, slow evaluator of the typed program, which tries every interleaving and reduces nothing.
//!
//! It is written from the manual, and shares only the checker with the product: no lowering, no analysis, no compiled
//! code and none of the runtime's rules. It knows the part of the language that `random_programs` uses. Those make
//! three promises: a variable named `dead` is dead at the head of every loop, one named `total` only grows and decides
//! nothing, and every message is a scalar.

mod code;
mod flatten;
mod graph;
mod judge;
mod machine;
mod messages;
mod rendezvous;
mod state;
mod synchronise;
mod trying;

use std::collections::{BTreeMap, BTreeSet};

use cobegin::hir;
use cobegin_runtime::Word;
use cobegin_runtime::steps::verify::{Overtaking, Property};

/// The global variables at the end of a run, but for `total`.
pub type Outcome = BTreeMap<String, Vec<Word>>;

#[derive(Debug, PartialEq)]
pub struct Judgement {
    pub violated: BTreeSet<Property>,
    pub outcomes: BTreeSet<Outcome>,
    pub overtaking: Option<Overtaking>,
}

/// With more than `most_states`, gives the failures found so far as an error.
pub fn judge(program: &hir::Program, most_states: usize) -> Result<Judgement, BTreeSet<Property>> {
    let code = flatten::flatten(program);
    let graph = graph::Graph::explore(&code, most_states);
    if graph.is_complete() { Ok(judge::judge(&code, &graph)) } else { Err(graph.failures) }
}
