//! macOS and the other systems do not let a program choose its CPUs.

pub fn allowed() -> Option<Vec<usize>> {
    None
}

pub fn first_of_core(_cpu: usize) -> Option<usize> {
    None
}

/// Says that it could not.
pub fn confine(_cpus: &[usize]) -> bool {
    false
}

pub fn pin_thread(_cpu: usize) {}

pub fn current() -> Option<u32> {
    None
}
