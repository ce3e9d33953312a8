//! Which statements of a routine with Conway's `fork` can run at once.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::hir::{Node, Statement, StatementKind};

/// For each statement of a body, those that may run beside it.
pub fn beside(body: &[Statement]) -> Vec<FixedBitSet> {
    let kinds = |at: usize| {
        body[at]
            .nodes()
            .into_iter()
            .filter_map(|node| if let Node::Statement(it) = node { Some(&it.kind) } else { None })
    };
    let mut places = FxHashMap::default();
    for at in 0..body.len() {
        places.extend(
            kinds(at).filter_map(|kind| if let StatementKind::Label(label) = kind { Some((*label, at)) } else { None }),
        );
    }

    let is_join = |at: usize| matches!(body[at].kind, StatementKind::JoinCount(_));
    let (mut onwards, mut forks) = (vec![Vec::new(); body.len()], Vec::new());
    for (at, statement) in body.iter().enumerate() {
        let goes_on = !matches!(statement.kind, StatementKind::Goto(_) | StatementKind::Return) && at + 1 < body.len();
        onwards[at].extend(goes_on.then_some(at + 1));
        for kind in kinds(at) {
            if let StatementKind::Goto(label) | StatementKind::ForkAt(label, _) = kind {
                onwards[at].extend(places.get(label));
            }
            if let StatementKind::ForkAt(label, _) = kind {
                let own = if statement.blocks().is_empty() { at + 1 } else { at };
                forks.extend(places.get(label).map(|&child| [child, own]).filter(|_| own < body.len()));
            }
        }
    }

    let reached = |start: usize, follows: &dyn Fn(usize, usize) -> bool| {
        let (mut seen, mut pending) = (FixedBitSet::with_capacity(body.len()), vec![start]);
        while let Some(at) = pending.pop() {
            if !seen.put(at) {
                pending.extend(onwards[at].iter().filter(|&&next| follows(at, next)));
            }
        }
        seen
    };
    // A jump back starts another turn of a loop, unless it leads to a `join`.
    let within_a_turn = |from: usize, to: usize| to > from || is_join((to + 1).min(from));
    let later = Vec::from_iter((0..body.len()).map(|at| reached(at, &within_a_turn)));

    let mut beside = vec![FixedBitSet::with_capacity(body.len()); body.len()];
    for sides in forks {
        let unjoined = sides.map(|start| reached(start, &|from, _| !is_join(from)));
        for [own, other] in [[0, 1], [1, 0]] {
            unjoined[own].ones().for_each(|at| beside[at].union_with(&unjoined[other]));
            for at in later[sides[own]].ones() {
                let is_unordered = |&it: &usize| !later[at].contains(it) && !later[it].contains(at);
                beside[at].extend(later[sides[other]].ones().filter(is_unordered));
            }
        }
    }
    beside
}
