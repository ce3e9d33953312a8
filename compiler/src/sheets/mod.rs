//! The course's paper exercises: from a graph to its program, from monitors to semaphores, and which assignments are
//! indivisible.

pub mod dependencies;
pub mod drawing;
pub mod forms;
pub mod monitors;
mod names;
pub mod once;
pub mod order;
mod survey;
mod touches;
pub mod work;

/// A program that `rewrite` has written.
#[derive(Default)]
pub struct Rewritten {
    /// With the remarks as its first comments.
    pub program: String,
    pub remarks: Vec<String>,
    /// How many it has that the original had not.
    pub semaphores: usize,
    /// Whether no program of its form could have fewer.
    pub is_least: bool,
    /// The edges that it has and the graph has not, because `cobegin` cannot do without.
    pub added: Vec<(usize, usize)>,
}

impl Rewritten {
    fn headed(self) -> Rewritten {
        /// With its `// `, a line fits 80 columns.
        const WIDTH: usize = 77;
        let lines = self.remarks.iter().flat_map(|remark| crate::report::style::folded(remark, WIDTH));
        Rewritten { program: lines.map(|line| format!("// {line}\n")).chain([self.program]).collect(), ..self }
    }
}
