//! Mends a small mistake by trying every small edit near it. An edit is taken only if all that do as well give the
//! same program. Otherwise the error shows two of them.

mod edits;
mod shape;

use crate::diagnostic::Diagnostic;
use crate::layout::RepairedBlock;
use crate::lexer::Lexed;
use crate::limits;
use crate::noise::Noise;
use crate::parser::{self, Attempt, Trouble};
use crate::token::Token;
use edits::Edit;

/// The code of the warning that each repair draws.
pub const REPAIRED: &str = "repaired";

/// An edit that gets past the mistake.
struct Candidate<'a> {
    edit: Edit<'a>,
    /// The errors that are left, and then the lines and operands that look wrong. Fewer is better.
    cost: (usize, usize),
    shape: u64,
    block: Option<RepairedBlock>,
}

struct Search<'s, 'a> {
    lexed: &'s Lexed<'a>,
    code: &'s str,
    /// How many more tokens may be read.
    budget: usize,
}

/// Parses the tokens, after any repairs, which it reports in `lexed`.
pub fn parse<'a>(lexed: &mut Lexed<'a>, code: &str) -> Attempt<'a> {
    let mut attempt = parser::attempt(&lexed.tokens, &lexed.comments, &lexed.declared);
    let mut budget = limits::REPAIR_TOKENS;
    for _ in 0..limits::REPAIRS {
        let (Some(trouble), Some(error)) = (attempt.trouble, attempt.errors.first_mut()) else { break };
        if lexed.diagnostics.iter().any(Diagnostic::is_error) {
            break;
        }

        let mut search = Search { lexed, code, budget };
        let chosen = search.choose(trouble, error);
        budget = search.budget;
        let Some(Candidate { edit, block, .. }) = chosen else { break };

        lexed.diagnostics.push(edit.warning(&lexed.tokens, code, block));
        lexed.dropped.extend(edit.removed(&lexed.tokens).map(|token| (token.span, Noise::Repaired)));
        lexed.tokens = edit.applied(&lexed.tokens);
        attempt = parser::attempt(&lexed.tokens, &lexed.comments, &lexed.declared);
    }
    attempt
}

impl<'a> Search<'_, 'a> {
    /// The one repair, if there is one. If there are several, the error gets to say so.
    fn choose(&mut self, trouble: Trouble, error: &mut Diagnostic) -> Option<Candidate<'a>> {
        let tokens = &self.lexed.tokens[..];
        let places = || error.related.iter().map(|related| related.0).chain([error.span]);
        let (edits, next_unit) = match trouble {
            Trouble::Refused => return None,
            Trouble::Clause(offset) => (edits::in_clause(tokens, offset, &self.lexed.declared), None),
            Trouble::Structure(missing) => {
                let region = edits::region(tokens, places().min()?, places().max()?);
                (edits::in_structure(tokens, region.clone(), missing, &self.lexed.declared), Some(region.end))
            }
        };

        let mut candidates = self.try_all(tokens, &edits, trouble)?;
        if let Some(end) = next_unit.filter(|&end| candidates.is_empty() && end + 1 < tokens.len()) {
            // Another routine may have a mistake of its own.
            candidates = self.try_all(&[&tokens[..end], &tokens[tokens.len() - 1..]].concat(), &edits, trouble)?;
        }
        candidates.sort_by_key(|candidate| candidate.cost);

        let best = candidates.first()?;
        let Some(rival) = candidates.iter().find(|other| other.shape != best.shape && other.cost.0 == best.cost.0)
        else {
            return candidates.into_iter().next();
        };
        if best.cost < rival.cost && best.block.is_none_or(|block| block.fits) {
            return candidates.into_iter().next();
        }

        error.fix = None;
        error.hints = vec!["there are two ways to mend it, which give different programs:".into()];
        error.hints.extend([best, rival].map(|candidate| candidate.edit.shown(tokens, self.code)));
        None
    }

    /// Nothing if the budget does not cover them all, since then none could be known to be the only one.
    fn try_all(&mut self, tokens: &[Token<'a>], edits: &[Edit<'a>], trouble: Trouble) -> Option<Vec<Candidate<'a>>> {
        self.budget = self.budget.checked_sub(edits.len().checked_mul(tokens.len() + self.lexed.comments.len())?)?;
        Some(edits.iter().filter_map(|edit| self.try_one(tokens, edit, trouble)).collect())
    }

    fn try_one(&self, tokens: &[Token<'a>], edit: &Edit<'a>, trouble: Trouble) -> Option<Candidate<'a>> {
        let attempt = parser::attempt(&edit.applied(tokens), &self.lexed.comments, &self.lexed.declared);
        let gets_past = match (trouble, attempt.trouble) {
            (_, None) => true,
            (_, Some(Trouble::Structure(_) | Trouble::Refused)) | (Trouble::Refused, _) => false,
            (Trouble::Structure(_), Some(Trouble::Clause(later))) => !edit.is_on_line_of(tokens, later),
            (Trouble::Clause(first), Some(Trouble::Clause(later))) => {
                later > tokens[edits::clause(tokens, first).end - 1].span.end
            }
        };
        gets_past.then(|| Candidate {
            edit: *edit,
            cost: (attempt.errors.len(), attempt.layout.misfits + shape::oddities(&attempt.items)),
            shape: shape::of(&attempt.items),
            block: attempt.layout.repaired,
        })
    }
}
