//! Whether a critical section lies ahead. A process that its index keeps away from the section is not trying, and one
//! that only others keep out is.

use std::sync::Arc;

use cobegin_runtime::routines::Routine;
use cobegin_runtime::steps::Foresight;

use super::Ahead;
use super::walk::{GivenUp, Quest, Spot};
use crate::analyse::traits::Traits;
use crate::ir::{FunctionId, Instruction};

pub fn foresight(ahead: Arc<Ahead>) -> Foresight {
    Box::new(move |outlook| {
        ahead.follow(outlook, None, &mut Section { stops_at_remainder: outlook.stops_at_remainder }).is_err()
    })
}

struct Section {
    stops_at_remainder: bool,
}

impl Quest for Section {
    const VARIETY: usize = 16;

    fn meets(&mut self, instruction: &Instruction, _: &Spot) -> Result<bool, GivenUp> {
        let Instruction::Runtime { routine, .. } = instruction else { return Ok(true) };
        if *routine == Routine::EnterSection {
            return Err(GivenUp);
        }
        Ok(*routine != Routine::Remainder || !self.stops_at_remainder)
    }

    fn minds(&self, all: &Ahead, function: FunctionId) -> Result<bool, GivenUp> {
        Ok(all.summary.functions[function].any(Traits::SECTION))
    }
}
