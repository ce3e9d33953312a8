//! Where one run of many is cut, on either engine.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub steps: u64,
    /// Turns of loops and calls, which bounds what takes no step.
    pub fuel: u64,
}
