//! The kinds of text that are in neither the tree nor a comment. Whatever drops text must name one.

use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Noise {
    /// A document's text around its code, and the blocks that are not this program.
    Prose,
    LineNumber,
    /// The border of a listing.
    Frame,
    /// A separator that separates nothing more than the layout does, or the `$` around a formula.
    Punctuation,
    /// `null`, `...` and their like.
    EmptyStatement,
    /// A closer that only shows where a body ends, or the name after an `end`.
    Closer,
    /// The `name::` of a branch.
    BranchName,
    /// What follows the colon of a section's name.
    SectionTitle,
    /// What Pascal or C requires and nothing here needs: `forward`, `label 1`, `(input, output)`, `call`, a type
    /// that the value already gives.
    Formality,
    /// What a repair takes out.
    Repaired,
}

pub type Dropped = Vec<(Span, Noise)>;
