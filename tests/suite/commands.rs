//! The command line: files, streams, signals and exit statuses.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};

use cobegin::report::time::{Row, Timings};

use crate::folder_with;
use crate::launch::{COMPILER, cobegin, finish};

const CHATTY: &str = "process P[i : 1..2]; begin while true do print(i) end";

#[test]
fn wrong_usage_is_status_2_and_says_why() {
    let folder = folder_with("begin print(1) end.");
    let cases = [
        ("run missing.pas", "no such file"),
        ("run .", "is a directory"),
        ("run a.pas a.pas", "named twice"),
        ("run a.pas -D n", "NAME=VALUE"),
        ("run a.pas -D n=1,2", "only `time`"),
        ("run a.pas -D n=99999999999999999999", "64-bit"),
        ("run a.pas --timeout nan", "seconds"),
        ("race a.pas --runs 0", "from 1 up"),
        ("race a.pas --signal all", "only for `verify`"),
        ("time a.pas --compare nothing", "no procedure `nothing`"),
        ("build a.pas -o a.pas", "overwrite a source"),
        ("build a.pas -o nowhere/a", "no such folder"),
        ("verify a.pas --html ./a.pas", "overwrite a source"),
    ];
    for (arguments, saying) in cases {
        let ran = cobegin(folder.path(), &Vec::from_iter(arguments.split(' ').chain(["--json"])), "");
        assert!(
            ran.status == Some(2) && ran.stderr.contains(saying) && ran.json()["error"].is_string(),
            "{arguments}: {ran:#?}"
        );
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("a.pas")).unwrap(), "begin print(1) end.");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn without_a_linker_only_build_fails() {
    let folder = folder_with("begin print(1) end.");
    let without = |arguments: &[&str]| {
        finish(Command::new(COMPILER).current_dir(folder.path()).env("PATH", "").args(arguments), "")
    };
    let built = without(&["build", "a.pas", "-o", "a"]);
    assert!(
        built.status == Some(2) && built.stderr.contains("apt install gcc") && !folder.path().join("a").exists(),
        "{built:#?}"
    );
    assert_eq!(without(&["run", "a.pas"]).stdout, "1\n");
}

#[test]
fn an_executable_has_any_name_and_takes_its_seed() {
    let folder = folder_with("begin print(random(1, 1000000000000000)) end.");
    assert_eq!(cobegin(folder.path(), &["build", "a.pas", "--yields", "-o=-x; $(y)"], "").status, Some(0));
    let run = |seed: &str| finish(Command::new(folder.path().join("-x; $(y)")).env("COBEGIN_SEED", seed), "");
    assert_eq!(run("7").stdout, cobegin(folder.path(), &["run", "a.pas", "--yields", "--seed", "7"], "").stdout);
    assert_ne!(run("7").stdout, run("8").stdout);
    assert_eq!(run("seven").status, Some(2));
}

#[test]
fn code_has_yields_only_when_asked() {
    let folder = folder_with("var x : integer; process P[i : 1..2]; begin x := x + 1 end");
    let listing = |flags: &str| {
        cobegin(folder.path(), &Vec::from_iter(format!("build a.pas --emit {flags}").split(' ')), "").stdout
    };
    assert!(listing("ir").contains("load shared") && !listing("ir").contains("step"));
    assert_eq!(listing("ir --yields").matches("step ").count(), 2);
    assert!(listing("clif").contains("atomic_load"));
}

#[test]
fn only_a_loop_that_may_stand_still_is_watched() {
    let program = |steps: &str| {
        folder_with(format!(
            "var i, j : integer;
            begin for i := {steps} do begin j := 1; while (j < 9000) and (j > -9000) do j := j + i end; print(j) end."
        ))
    };
    for (steps, may_spin) in [("1 to 9", false), ("-1 downto -9", false), ("9 downto 0", true), ("-1 to 1", true)] {
        let folder = program(steps);
        let listing = cobegin(folder.path(), &["build", "a.pas", "--emit", "ir"], "").stdout;
        assert_eq!(listing.contains("look"), may_spin, "{steps}\n{listing}");
        assert_eq!(cobegin(folder.path(), &["run", "a.pas"], "").stderr.contains("deadlock"), may_spin, "{steps}");
    }
}

#[test]
fn a_look_at_a_loop_leaves_its_registers_alone() {
    let folder = folder_with("var n : integer; begin read(n); while n mod 7 <> 0 do n := n * n mod 91; print(n) end.");
    let listing = cobegin(folder.path(), &["build", "a.pas", "--emit", "clif"], "").stdout;
    assert!(listing.contains("preserve_all"), "{listing}");
    assert!(cobegin(folder.path(), &["run", "a.pas"], "1").stderr.contains("deadlock"));
}

#[test]
fn another_linker_can_be_named() {
    let folder = folder_with("begin print(1) end.");
    let build = |linker: &str| {
        let mut command = Command::new(COMPILER);
        finish(command.args(["build", "a.pas"]).current_dir(folder.path()).env("COBEGIN_LINKER", linker), "")
    };
    assert!(build("./none").stderr.contains("cannot run the linker `./none`, which COBEGIN_LINKER names"));
    assert!(build("false").stderr.contains("the linker `false` failed"));
    assert!(!folder.path().join("a").exists());
    assert_eq!(build("cc").status, Some(0));
}

#[test]
fn objects_are_made_for_other_machines() {
    let folder = folder_with(std::fs::read(crate::launch::root().join("examples/timing/sort.pas")).unwrap());
    let headers: [(&str, usize, &[u8]); 3] = [
        ("aarch64-unknown-linux-gnu", 18, &[183, 0]),
        ("aarch64-apple-darwin", 0, &[0xcf, 0xfa, 0xed, 0xfe, 12]),
        ("x86_64-apple-darwin", 0, &[0xcf, 0xfa, 0xed, 0xfe, 7]),
    ];
    for (target, at, header) in headers {
        let ran = cobegin(folder.path(), &["build", "a.pas", "--emit", "obj", "--target", target], "");
        assert_eq!(ran.status, Some(0), "{ran:#?}");
        assert!(std::fs::read(folder.path().join("a.o")).unwrap()[at..].starts_with(header), "{target}");
    }
}

/// Starts the compiler, and waits until the program has printed.
fn printing(folder: &tempfile::TempDir) -> (Child, BufReader<std::process::ChildStdout>) {
    let mut child = Command::new(COMPILER)
        .current_dir(folder.path())
        .args(["run", "a.pas"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    output.read_line(&mut String::new()).unwrap();
    (child, output)
}

#[test]
fn a_closed_pipe_ends_a_program_cleanly() {
    let folder = folder_with(CHATTY);
    let (mut child, output) = printing(&folder);
    drop(output);
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn ctrl_c_ends_a_program_cleanly() {
    let folder = folder_with(CHATTY);
    let (mut child, mut output) = printing(&folder);
    // SAFETY: the signal goes to a child that has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    output.read_to_end(&mut Vec::new()).unwrap();
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&child.wait().unwrap()), Some(libc::SIGINT));
}

#[test]
fn a_timeout_ends_a_program_whose_output_nobody_reads() {
    let folder = folder_with(CHATTY);
    let mut command = Command::new(COMPILER);
    command.current_dir(folder.path()).args(["run", "a.pas", "--timeout", "0.5"]).stderr(Stdio::null());
    assert_eq!(command.stdout(Stdio::piped()).spawn().unwrap().wait().unwrap().code(), Some(3));
}

#[test]
fn a_target_that_cannot_be_served_is_refused() {
    let folder = folder_with(CHATTY);
    for target in [
        "aarch64-pc-windows-msvc",
        "aarch64_be-unknown-linux-gnu",
        "aarch64-unknown-linux-gnu_ilp32",
        "riscv64gc-unknown-linux-gnu",
    ] {
        let ran = cobegin(folder.path(), &["build", "a.pas", "--emit", "obj", "--target", target], "");
        assert!(ran.status == Some(2) && ran.stderr.contains(target), "{ran:#?}");
    }
}

/// Others may see each value of a shared variable, so the optimiser must leave every store where it is.
#[test]
fn a_shared_store_is_kept_though_it_is_overwritten_or_repeats_a_value() {
    let folder = folder_with(
        "var x : integer; process P; begin x := 287454020; x := 287454020; x := 1; x := 2 end process Q; begin print(x) end",
    );
    let flags = ["build", "a.pas", "--emit", "obj", "--target", "x86_64-unknown-linux-gnu", "-o", "a.o"];
    assert_eq!(cobegin(folder.path(), &flags, "").status, Some(0));
    let object = std::fs::read(folder.path().join("a.o")).unwrap();
    assert_eq!(object.windows(4).filter(|bytes| *bytes == 287_454_020_u32.to_le_bytes()).count(), 2);
}

#[test]
fn a_limit_on_memory_gives_no_verdict() {
    let folder = folder_with("var n : integer; process P[i : 1..2]; begin while n >= 0 do n := n + 1 end");
    let ran = cobegin(folder.path(), &["verify", "a.pas", "--max-memory", "2"], "");
    assert!(
        ran.status == Some(3)
            && ran.stdout.contains("--max-memory")
            && ran.stdout.contains("growing: `n`")
            && !ran.stdout.contains("holds"),
        "{ran:#?}"
    );
}

#[test]
fn time_draws_only_what_the_figures_allow() {
    let remarks = |sequential: [f64; 2], concurrent: [f64; 2]| {
        let row = |sequential: bool, seconds: [f64; 2]| Row {
            subject: "program".into(),
            defines: Vec::new(),
            sequential,
            cpus: 2,
            seconds: seconds.into(),
            agrees: true,
            has_processes: true,
        };
        Timings { rows: vec![row(true, sequential), row(false, concurrent)], has_affinity: true }.remarks().concat()
    };
    assert!(remarks([0.0002, 0.0003], [0.0001, 0.0001]).contains("too small to time"));
    assert!(remarks([1.0, 1.2], [0.9, 1.1]).contains("within the noise"));
    assert_eq!(remarks([1.0, 1.2], [0.5, 0.6]), "");
}

#[test]
fn time_says_when_results_differ() {
    // Sequentially a sleep gives nobody else a turn, so the first branch ends first. Concurrently it waits for the second.
    let folder = folder_with(
        "var x : integer; begin cobegin for k := 1 to 200 do if x = 0 then sleep(5); x := x + 1 || x := 10 * x + 2 coend end.",
    );
    let report = cobegin(folder.path(), &["time", "a.pas", "--repeat", "1", "--json"], "").json();
    assert_eq!((&report["rows"][0]["agrees"], &report["rows"][1]["agrees"]), (&true.into(), &false.into()));
}

#[test]
fn fmt_writes_only_a_program_without_errors() {
    for (text, status, after) in
        [("int x\nx++", 0, "var x : integer;\n\nx := x + 1;\n"), ("int x\nx := true", 2, "int x\nx := true")]
    {
        let folder = folder_with(text);
        assert_eq!(cobegin(folder.path(), &["fmt", "a.pas", "--write"], "").status, Some(status));
        assert_eq!(std::fs::read_to_string(folder.path().join("a.pas")).unwrap(), after);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn help_version_completions_and_colour() {
    let folder = folder_with("begin x := 1 end.");
    let run = |arguments: &str| cobegin(folder.path(), &Vec::from_iter(arguments.split(' ')), "");
    assert!(run("--help").stdout.contains("Examples:") && run("verify --help").stdout.contains("--signal all"));
    assert_eq!(run("--version").stdout, format!("cobegin {}\n", env!("CARGO_PKG_VERSION")));
    ["bash", "zsh", "fish"]
        .iter()
        .for_each(|shell| assert!(run(&format!("completions {shell}")).stdout.contains("max-states")));
    for (arguments, is_coloured) in [
        ("check a.pas", false),
        ("check --color a.pas", true),
        ("check a.pas --color always", true),
        ("check a.pas --color=never", false),
    ] {
        assert_eq!(run(arguments).stderr.contains('\x1b'), is_coloured, "{arguments}");
    }
}

#[test]
fn an_internal_fault_blames_cobegin_and_has_its_own_status() {
    const NAME: &str = "commands::an_internal_fault_blames_cobegin_and_has_its_own_status";
    if std::env::var_os("COBEGIN_TEST_PANICS").is_some() {
        cobegin_runtime::internal::report_panics(|_| ());
        _ = std::thread::spawn(|| panic!("a slot has no frame")).join();
        return;
    }
    let mut itself = Command::new(std::env::current_exe().unwrap());
    let ran = finish(itself.args(["--exact", NAME]).env("COBEGIN_TEST_PANICS", "1"), "");
    assert_eq!(ran.status, Some(70));
    assert!(ran.stderr.contains("cobegin is at fault here, not your program\n  a slot has no frame"), "{ran:#?}");
}
