//! Times shell commands in a scratch folder, and takes their peak memory.

use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

pub struct Bench {
    folder: tempfile::TempDir,
}

pub struct Usage {
    pub seconds: f64,
    pub bytes: f64,
    pub output: String,
}

impl Bench {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_cobegin-under-test"), folder.path().join("cobegin")).unwrap();
        let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
        std::os::unix::fs::symlink(tests.join("benchmarks"), folder.path().join("here")).unwrap();
        std::os::unix::fs::symlink(tests.join("../examples"), folder.path().join("examples")).unwrap();
        Bench { folder }
    }

    /// In `script`, `$HERE` is this folder and `$EXAMPLES` the examples. It must succeed.
    pub fn run(&self, script: &str) -> Usage {
        let path = format!("{}:{}", self.folder.path().display(), std::env::var("PATH").unwrap());
        let began = Instant::now();
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(self.folder.path()).envs([
            ("PATH", &*path),
            ("HERE", "here"),
            ("EXAMPLES", "examples"),
        ]);
        let (mut child, mut output, mut status) = (command.stdout(Stdio::piped()).spawn().unwrap(), String::new(), 0);
        child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
        // Unlike `Child::wait`, this also gives the memory.
        // SAFETY: the child has not been waited for, and all zeros is a `rusage`.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::wait4(child.id() as i32, &raw mut status, 0, &raw mut usage);
            usage
        };
        assert_eq!(status, 0, "`{script}` failed\n{output}");
        Usage { seconds: began.elapsed().as_secs_f64(), bytes: 1024.0 * usage.ru_maxrss as f64, output }
    }

    /// The runs of each, fastest first.
    pub fn in_turns(&self, scripts: [&str; 2], rounds: usize) -> [Vec<Usage>; 2] {
        let mut all = [Vec::new(), Vec::new()];
        for _ in 0..rounds {
            all.iter_mut().zip(scripts).for_each(|(usages, script)| usages.push(self.run(script)));
        }
        for usages in &mut all {
            usages.sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
        }
        all
    }

    /// Each gives its fastest run, which other work on the machine disturbed least.
    pub fn side_by_side(&self, scripts: [&str; 2], rounds: usize) -> [Usage; 2] {
        self.in_turns(scripts, rounds).map(|mut usages| usages.remove(0))
    }
}

/// Processes that keep a core each busy, until they are dropped.
pub struct Neighbours(Vec<Child>);

impl Neighbours {
    pub fn start(count: usize) -> Self {
        let start = |_| Command::new("sh").args(["-c", "while :; do :; done"]).spawn().unwrap();
        Neighbours((0..count).map(start).collect())
    }
}

impl Drop for Neighbours {
    fn drop(&mut self) {
        for child in &mut self.0 {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }
}
