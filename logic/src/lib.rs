//! Formulas about unbounded integers and arrays of them. Knows no syntax and does no I/O.
//!
//! [`decide`] looks for values that make a formula false. `normal` makes polynomials of its terms, `search` splits its
//! cases, `arithmetic` and `omega` solve each case, and `lemmas` supplies what those do not know about arrays,
//! quantifiers, sums and factorials. So "valid" is a proof, and a counterexample is one that [`Model`] has evaluated.

mod arithmetic;
mod eliminate;
mod evaluate;
mod lemmas;
mod normal;
mod omega;
mod polynomial;
mod search;
mod simplify;
pub mod smt2;
mod term;
mod work;

pub use evaluate::Model;
pub use num_bigint::BigInt;
pub use search::{Answer, decide};
pub use simplify::{simplify, tidy};
pub use term::{Fold, Formula, Name, Operator, Quantifier, Relation, Symbols, Term};
pub use work::Work;
