//! What Cranelift cannot do for code on threads, because it knows nothing of sharing, checks or callees.

mod cache;
mod inline;
mod looks;
mod ranges;
mod rotate;

use crate::analyse::traits::{Summary, Traits};
use crate::analyse::{dissolve_regions, flow};
use crate::ir::{Instruction, Program};

/// With `yields`, steps stay where they are.
pub fn optimise(program: &mut Program, yields: bool) {
    if !yields {
        let summary = Summary::of(program);
        for id in 0..program.functions.len() {
            let mut regions = summary.of_regions(program, id);
            regions.retain(|_, traits| !traits.any(Traits::SHARED | Traits::ACTS | Traits::POLLS));
            dissolve_regions(&mut program.functions[id], &Vec::from_iter(regions.into_keys()));
            program.functions[id].rewrite(|instruction, kept| {
                kept.extend(
                    Some(instruction).filter(|it| !matches!(it, Instruction::Step { .. } | Instruction::Scrub(_))),
                )
            });
        }
        inline::inline(program, &summary);
        cache::cache_globals(program);
    }
    for function in &mut program.functions {
        flow::remove_unreachable(function);
        ranges::remove_checks(function, &program.manifest);
        looks::drop_needless(function, &program.manifest);
        rotate::rotate_loops(function);
        flow::remove_unreachable(function);
    }
}
