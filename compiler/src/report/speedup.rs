//! What lies behind the speed-ups of `time`: other work on the machine, the sequential share, and time spent blocked.

use super::time::{Row, Timings, duration};

/// With less of a CPU than this, someone else is using it.
const WHOLE_CPU: f64 = 0.75;

#[derive(Default)]
pub struct Circumstances {
    /// For each round, the least share of its CPU that any thread of a probe got.
    pub shares: Vec<f64>,
    /// For each row, the seconds that its processes were blocked in one run, all together, and those of the run.
    pub blocked: Vec<(f64, f64)>,
}

impl Circumstances {
    /// The median, since one bad round does not move the median of the times either.
    fn share(&self) -> f64 {
        let mut sorted = self.shares.clone();
        sorted.sort_by(f64::total_cmp);
        sorted.get(sorted.len() / 2).copied().unwrap_or(1.0)
    }

    pub fn is_disturbed(&self) -> bool {
        self.share() < WHOLE_CPU
    }

    pub fn remarks(&self, timings: &Timings) -> Vec<String> {
        if self.is_disturbed() {
            let percent = 100.0 * self.share();
            return vec![format!(
                "These figures are disturbed: other work left only {percent:.0}% of one of the CPUs. Stop it, and time again."
            )];
        }
        let (mut remarks, mut rows) = (Vec::new(), 0);
        for group in timings.groups() {
            rows += group.len();
            remarks.extend(explanation(&group[0], &group[group.len() - 1], self.blocked[rows - 1]));
        }
        remarks
    }
}

/// The share of the work that Amdahl's law takes to be sequential, if this is the speed-up (Karp and Flatt, 1990).
fn sequential_share(speedup: f64, cpus: f64) -> f64 {
    (cpus / speedup - 1.0) / (cpus - 1.0)
}

fn explanation(sequential: &Row, fastest: &Row, (blocked, elapsed): (f64, f64)) -> Option<String> {
    if !sequential.has_processes || sequential.is_too_small() || fastest.cpus < 2 {
        return None;
    }
    let speedup = sequential.median() / fastest.median();
    let law = match sequential_share(speedup, fastest.cpus as f64) {
        ..0.005 => "as if none of its work were sequential".into(),
        1.0.. => "so starting and synchronising its processes costs all that they gain".into(),
        share => format!(
            "as if {:.0}% of its work were sequential. By Amdahl's law no number of CPUs would give more than {:.1}",
            100.0 * share,
            1.0 / share
        ),
    };
    let waiting = match blocked / elapsed.max(1e-9) {
        ..0.005 => "Its processes hardly block, joins aside.".into(),
        mean => format!(
            "Its processes were blocked for {} in all, joins aside: {mean:.2} of them on average.",
            duration(blocked)
        ),
    };
    Some(format!("The speed-up of {} {} is {speedup:.2}, {law}. {waiting}", fastest.title(), fastest.mode()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remarks(seconds: [f64; 2], shares: &[f64]) -> String {
        let row = |sequential: bool, cpus, seconds| Row {
            subject: "program".into(),
            defines: Vec::new(),
            sequential,
            cpus,
            seconds: vec![seconds],
            agrees: true,
            has_processes: true,
        };
        let timings = Timings { rows: vec![row(true, 1, seconds[0]), row(false, 4, seconds[1])], has_affinity: true };
        Circumstances { shares: shares.to_vec(), blocked: vec![(0.0, 1.0), (0.2, 0.4)] }.remarks(&timings).concat()
    }

    #[test]
    fn a_speed_up_is_explained_unless_the_machine_was_busy() {
        let explained = remarks([1.0, 0.4], &[1.0, 0.5, 0.98]);
        assert!(
            ["2.50", "20% of its work", "more than 5.0", "200.0 ms", "0.50 of them"]
                .iter()
                .all(|it| explained.contains(it)),
            "{explained}"
        );
        assert!(remarks([1.0, 1.5], &[1.0]).contains("costs all that they gain"));
        assert!(remarks([1.0, 0.4], &[0.5, 0.5, 1.0]).contains("only 50%"));
    }
}
