//! Holds the compiler for another platform against this machine's. `.ci/platforms` sets that up.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::launch::{Ran, files_in, finish, root};
use crate::platform::Platform;
use crate::sample::Sample;

/// Seconds for a program that need not end.
const PATIENCE: &str = "0.3";
/// The same for a built one, which must also start within them.
const PATIENCE_IF_BUILT: &str = "1";
/// The status with which `timeout` says that it has stopped a program.
const STOPPED: i32 = 124;

pub fn trials(platform: Platform) -> Vec<Trial> {
    let platform = Arc::new(platform);
    let mut trials = Vec::new();
    let mut add = |name: String, test: Box<dyn Fn(&Platform) + Send>| {
        let platform = platform.clone();
        trials.push(Trial::test(name, move || {
            test(&platform);
            Ok(())
        }));
    };

    let name = |path: &Path| path.strip_prefix(root()).unwrap().display().to_string();
    for path in files_in("examples", &crate::PROGRAMS) {
        add(name(&path), Box::new(move |platform| example(platform, &Sample::read(&path))));
    }
    for path in files_in("tests/programs", &["pas"]) {
        add(name(&path), Box::new(move |platform| runs_as_written(platform, &Sample::read(&path))));
    }
    add("system/the other commands".into(), Box::new(other_commands));
    add("system/paths, line ends and accents".into(), Box::new(paths_line_ends_and_accents));
    add("system/a closed pipe".into(), Box::new(closed_pipe));
    add("system/no linker".into(), Box::new(no_linker));
    trials
}

fn runs_as_written(platform: &Platform, sample: &Sample) {
    for transcript in sample.transcripts.iter().filter(|it| it.arguments[0] == "run") {
        transcript.check(platform, &sample.folder);
    }
}

fn example(platform: &Platform, sample: &Sample) {
    // Verdicts, state counts and tokens are the same everywhere.
    let alike = |command: &str| {
        let [own, foreign] = [&Platform::Own, platform].map(|it| sample.run(it, &format!("{command} --json")));
        assert_eq!((foreign.status, &foreign.stdout), (own.status, &own.stdout), "{command}: {}", foreign.stderr);
        own
    };
    if sample.is_for("prove") {
        return drop(alike("prove"));
    } else if sample.is_heavy() {
        return drop(alike("check"));
    }

    let verified = alike("verify --output --max-states 3000");
    if verified.status == Some(2) || verified.json()["clients"][0].is_string() {
        return;
    }
    let raced = alike("race --runs 10 --steps 2000 --seed 1").json();
    alike(&format!("replay --schedule {}", raced["outcomes"][0]["schedule"].as_str().unwrap()));
    on_threads(platform, sample, &verified);
}

/// Whatever `run` and a built executable do, `verify` must have foreseen.
fn on_threads(platform: &Platform, sample: &Sample, verified: &Ran) {
    let report = verified.json();
    let outputs = Vec::from_iter(report["outcomes"].as_array().unwrap().iter().filter_map(|it| it["output"].as_str()));
    let (is_complete, all_hold) = (report["complete"] == true, verified.status == Some(0));
    let must_end = is_complete && all_hold && !outputs.is_empty();

    let scratch = tempfile::tempdir().unwrap();
    let built = scratch.path().join("built.exe");
    let building = sample.run(platform, &format!("build -o {}", built.display()));
    assert_eq!(building.status, Some(0), "{building:#?}");
    let (run, seconds) = match must_end {
        true => ("run".into(), "0"),
        false => (format!("run --timeout {PATIENCE}"), PATIENCE_IF_BUILT),
    };
    let alone = finish(Command::new("timeout").arg(seconds).args(platform.words(&built)), &sample.input);

    for ran in [sample.run(platform, &run), alone] {
        // A program that prints nothing has its variables printed instead.
        let is_possible = |output: &&str| output.is_empty() || *output == ran.stdout;
        let is_foreseen = match ran.status {
            Some(0) => !is_complete || outputs.iter().any(is_possible),
            Some(1) => !all_hold && !ran.stderr.is_empty(),
            Some(3 | STOPPED) => !must_end,
            _ => false,
        };
        assert!(is_foreseen, "{} bytes, then {:?}: {}", ran.stdout.len(), ran.status, ran.stderr);
    }
}

fn other_commands(platform: &Platform) {
    let folder = tempfile::tempdir().unwrap();
    for (from, to) in [("examples/lost_update.pas", "a.pas"), ("tests/benchmarks/grading/exercise.pas", "exercise.pas")]
    {
        std::fs::copy(root().join(from), folder.path().join(to)).unwrap();
    }
    std::fs::copy(root().join("tests/benchmarks/grading/answer.pas"), folder.path().join("answer.pas")).unwrap();
    std::fs::write(folder.path().join("graph.txt"), "A -> B; A -> C; B -> D; C -> D").unwrap();
    let run = |platform: &Platform, command: &str, input: &str| {
        let ran = platform.cobegin(folder.path(), &Vec::from_iter(command.split(' ')), input);
        assert_eq!(ran.status, Some(0), "{command}: {ran:#?}");
        ran
    };

    let message = |text: &str| format!("Content-Length: {}\r\n\r\n{text}", text.len());
    let conversation = [
        r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#,
        r#"{"jsonrpc":"2.0","method":"initialized"}"#,
        r#"{"jsonrpc":"2.0","id":2,"method":"shutdown"}"#,
        r#"{"jsonrpc":"2.0","method":"exit"}"#,
    ];
    for (command, input) in [
        ("fmt a.pas", ""),
        ("graph a.pas", ""),
        ("rewrite graph.txt --with semaphores", ""),
        ("grade exercise.pas answer.pas -D readers=1 -D writers=1 --json", ""),
        ("completions powershell", ""),
        ("lsp", &conversation.map(message).concat()),
    ] {
        // `grade` starts cobegin again, and QEMU does not follow a program into another.
        if command.starts_with("grade") && !platform.is_windows() {
            continue;
        }
        assert_eq!(run(platform, command, input).stdout, run(&Platform::Own, command, input).stdout, "{command}");
    }

    let raced = run(platform, "race a.pas --threads --runs 50 --html race.html --json", "").json();
    let is_possible = |outcome: &Value| (2..=4).contains(&outcome["variables"]["x"].as_i64().unwrap());
    assert!(raced["outcomes"].as_array().unwrap().iter().all(is_possible), "{raced}");
    assert!(std::fs::read_to_string(folder.path().join("race.html")).unwrap().contains("</html>"));
    assert!(run(platform, "time a.pas --repeat 1 --json", "").json()["disturbed"].is_boolean());
}

fn paths_line_ends_and_accents(platform: &Platform) {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("año 2/señal.pas");
    std::fs::create_dir(source.parent().unwrap()).unwrap();
    std::fs::write(&source, "var n : integer;\r\nbegin\r\n  read(n);\r\n  print('¿señal? ', n+1)\r\nend.\r\n").unwrap();
    let named = if platform.is_windows() { r"año 2\señal.pas" } else { "año 2/señal.pas" };
    let run = |arguments: &[&str]| platform.cobegin(folder.path(), arguments, "41\r\n");

    assert_eq!(run(&["run", named]).stdout, "¿señal? 42\n");
    assert!(run(&["check", named, "./año 2/../año 2/señal.pas"]).stderr.contains("it is named twice"));
    assert!(run(&["check", "none.pas"]).stderr.contains("no such file or directory"));
    assert_eq!(run(&["fmt", "--write", named]).status, Some(0));
    assert!(std::fs::read_to_string(&source).unwrap().contains("n + 1"));

    if platform.is_windows() {
        assert_eq!(run(&["check", r"año*\*.pas"]).status, Some(0));
    }
    assert!(run(&["build", named, "-o", "año 2"]).stderr.contains("it is a folder"));
    assert_eq!(run(&["build", named]).status, Some(0));
    let built = folder.path().join(if platform.is_windows() { "señal.exe" } else { "señal" });
    assert_eq!(finish(&mut platform.command(&built), "41\r\n").stdout, "¿señal? 42\n");

    // `script` gives it a terminal, which Wine turns into a console.
    std::fs::write(folder.path().join("a.pas"), "begin print('¿señal?') end.").unwrap();
    let mut on_terminal = Command::new("script");
    on_terminal.args(["-qec", "$EMULATOR \"$COMPILER\" run a.pas", "/dev/null"]).current_dir(folder.path());
    on_terminal.env("EMULATOR", std::env::var("COBEGIN_EMULATOR").unwrap_or_default());
    let shown = finish(on_terminal.env("COMPILER", platform.compiler()).env("SHELL", "/bin/sh"), "");
    assert!(shown.stdout.contains("¿señal?"), "{shown:#?}");
}

fn no_linker(platform: &Platform) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(root().join("examples/lost_update.pas"), folder.path().join("a.pas")).unwrap();
    let run = |command: &str| {
        let mut bare = platform.command(platform.compiler());
        bare.env_remove("COBEGIN_LINKER").env_remove("WINEPATH").env("PATH", folder.path());
        finish(bare.current_dir(folder.path()).args([command, "a.pas"]), "")
    };

    let refused = run("build");
    assert!(refused.status == Some(2) && refused.stderr.contains("install one with"), "{refused:#?}");
    assert_eq!(["run", "race", "verify"].map(|command| run(command).status), [Some(0); 3]);
}

fn closed_pipe(platform: &Platform) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.pas"), "begin while true do print(1) end.").unwrap();
    let mut command = platform.command(platform.compiler());
    let mut child = command.args(["run", "a.pas"]).current_dir(folder.path()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}
