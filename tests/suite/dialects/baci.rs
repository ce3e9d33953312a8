//! BACI's Pascal: how it is told apart, how it is read, and what it means.

use serde_json::{Value, json};

use super::{folder_of, run};

fn meaning(text: &str) -> (Value, Vec<String>) {
    super::meaning("a.pm", text)
}

#[test]
fn is_told_apart_by_extension_and_then_by_its_words() {
    let semaphore = "var s : binarysem; begin initialsem(s, 1) end.";
    for (name, text, flags, expected) in [
        ("a.pm", "begin end.", "", "baci"),
        ("a.pm", "begin end.", " --dialect course", "course"),
        ("a.pas", semaphore, "", "baci"),
        ("a.pas", "atomic procedure p; begin end; begin p end.", "", "baci"),
        ("a.pas", "var s : binarysem := 1; process P; begin wait(s) end", "", "course"),
        ("a.pas", "{ initialsem } begin writeln('atomic procedure') end.", "", "course"),
        ("a.tex", "Not initialsem.\n\\begin{verbatim}\nbegin print(1) end.\n\\end{verbatim}\n", "", "course"),
        ("a.md", "Not `initialsem`.\n\n```\nbegin print(1) end.\n```\n", "", "course"),
    ] {
        let folder = folder_of(&[(name, text)]);
        let checked = run(folder.path(), &format!("check --json {name}{flags}"));
        assert_eq!((checked.status, &checked.json()["dialect"]), (Some(0), &json!(expected)), "{text}\n{checked:#?}");
        assert_eq!(checked.stderr.contains("read as BACI's Pascal"), expected == "baci");
    }
}

#[test]
fn is_read_as_pascal() {
    for (declarations, statements, output) in [
        ("", "if false then\n    write(1);\n    write(2)", "2"),
        ("", "if true then\n  if false then write(1)\nelse write(2)", "2"),
        ("var x : integer;", "if x = 0 then { x := 5; } ; write(x)", "0"),
        ("var a, b : boolean;", "if not a = b then write(1); if a and b = b then write(2)", "2"),
        ("const N = 3; procedure p(n : integer); begin write(N) end;", "P(7)", "7"),
        ("var s : string[3]; procedure p(t : string); begin t := 'new' end;", "s := 'old'; p(s); write(s)", "new"),
        ("var s : semaphore := init(0);", "parbegin begin p(s); write(2) end; begin write(1); v(s) end parend", "12"),
        ("var s : string[9]; k : integer := 2;", "s := 'ab'; while k do begin write(s); k := k - 1 end", "abab"),
        ("var k : integer := -7;", "write(k mod 2, ' ', 7 mod (k + 5), ' ', -7 mod 4)", "-1 1 -3"),
        ("var t : array[1..2, 0..1] of integer;", "t[2, 1] := 3; case t[2][1] of 1, 2 : ; 3 : write(3:2) end", " 3"),
    ] {
        let text = format!("program T;\n{declarations}\nbegin\n{statements}\nend.");
        assert_eq!(meaning(&text).1, [output], "{text}");
    }
}

#[test]
fn names_that_the_course_needs_are_ordinary() {
    let text = "var result : integer; function f : integer; begin result := 4; f := 1 end; begin write(f, result) end.";
    assert_eq!(meaning(text).1, ["14"]);
}

#[test]
fn no_comment_that_names_a_section_is_lost() {
    for branch in ["{ critical section } n := 1", "if n = 0 then { critical section }", "begin {critical section} end"]
    {
        let text = format!("var n : integer; begin cobegin {branch}; {branch} coend end.");
        assert_eq!(meaning(&text).0["mutual-exclusion"], "violated", "{branch}");
    }
}

#[test]
fn random_is_below_its_bound() {
    assert_eq!(meaning("begin write(random(1 + 2)) end.").1, ["0", "1", "2"]);
}

fn rivals(count: usize) -> String {
    format!(
        "var s : semaphore := 1;
        procedure R; begin while true do begin p(s); (* critical section *) v(s) end end;
        begin cobegin {} coend end.",
        "R; ".repeat(count)
    )
}

#[test]
fn of_three_rivals_one_can_starve_and_of_two_neither() {
    assert_eq!(meaning(&rivals(2)).0["starvation-freedom"], "holds");
    assert_eq!(meaning(&rivals(3)).0["starvation-freedom"], "violated");
    assert_eq!(meaning(&rivals(2).replace("p(s);", "").replace("v(s)", "")).0["mutual-exclusion"], "violated");

    let folder = folder_of(&[("two.pm", &rivals(2)), ("three.pm", &rivals(3))]);
    assert_eq!(run(folder.path(), "verify two.pm --semaphores weak").status, Some(1));
    assert_eq!(run(folder.path(), "verify three.pm --semaphores fifo").status, Some(0));
}

#[test]
fn a_binary_semaphore_may_not_go_above_one() {
    let text = "var b : binarysem := 1; begin v(b) end.";
    assert_eq!(meaning(text).0["error-freedom"], "violated");
    let ran = run(folder_of(&[("a.pm", text)]).path(), "run a.pm --semaphores fifo");
    assert!(ran.stderr.contains("`v(b)` would take a binary semaphore above 1"), "{ran:#?}");
}

#[test]
fn a_condition_wakes_the_lowest_priority_and_any_of_equals() {
    let (_, outputs) = meaning(
        "monitor M;
          var c : condition; come : integer;
          procedure stay(k, priority : integer);
          begin
            come := come + 1;
            if priority = 0 then waitc(c) else waitc(c, priority);
            write(k)
          end;
          function all : boolean; begin all := come = 4 end;
          procedure free; begin while not empty(c) do signalc(c) end;
        begin end;
        program Order;
        procedure last; begin while not all do; free end;
        begin cobegin stay(0, 11); stay(1, 0); stay(2, 10); stay(3, 9); last coend end.",
    );
    assert_eq!(outputs, ["3120", "3210"]);
}

#[test]
fn an_atomic_routine_is_one_step_after_its_arguments() {
    let program = |call: &str| {
        format!(
            "var x : integer; atomic procedure add(k : integer); begin x := x + k end;
            begin x := 1; cobegin {call}; {call} coend; write(x) end."
        )
    };
    assert_eq!(meaning(&program("add(1)")).1, ["3"]);
    assert_eq!(meaning(&program("add(x)")).1, ["3", "4"]);
}

#[test]
fn a_token_remembers_how_its_program_was_read() {
    let text = "var s : binarysem; procedure W(k : integer); begin p(s); write(k) end;
        begin cobegin W(1); W(2); begin v(s); write(-7 mod 2) end coend end.";
    let folder = folder_of(&[("a.pas", text)]);
    for flags in ["", " --dialect course", " --semaphores fifo"] {
        let raced = run(folder.path(), &format!("race a.pas --json --seed 1{flags}")).json();
        for outcome in raced["outcomes"].as_array().unwrap() {
            let command = format!("replay a.pas --json --schedule {}", outcome["schedule"].as_str().unwrap());
            assert_eq!(run(folder.path(), &command).json()["output"], outcome["output"], "{flags}");
            let other = if flags.contains("course") { "baci" } else { "course" };
            assert_eq!(run(folder.path(), &format!("{command} --dialect {other}")).status, Some(2));
        }
    }
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    for (text, expected) in [
        ("begin suspend end.", "`suspend` belongs to BACI's control"),
        ("begin write(which_proc) end.", "`which_proc` belongs"),
        ("atomic procedure u; begin { critical section } end; begin u end.", "an atomic routine cannot hold"),
        ("var x : integer; procedure o; procedure i; begin x := 5 end; var x : integer; begin end;", "an outer one"),
        ("procedure p;\n#include 'a.pm'\nbegin end; begin end.", "only among the global declarations"),
        ("begin postnote('a') end.", "jBACI's Linda"),
        ("external var x : integer; begin end.", "separate compilation"),
        ("atomic procedure p; begin if true writeln end; begin end.", "expected `then`"),
        ("atomic procedure p; begin end; begin { end.", "never closed"),
        (&format!("begin {} end.", "if true then ".repeat(100_000)), "nested too deeply"),
        (&format!("begin write(a[{}1]) end.", "1,".repeat(100_000)), "nested too deeply"),
        (&"procedure p; ".repeat(100_000), "nested too deeply"),
    ] {
        let checked = run(folder_of(&[("a.pm", text)]).path(), "check a.pm");
        assert!(checked.status == Some(2) && checked.stderr.contains(expected), "{expected}: {:.900}", checked.stderr);
    }
    assert_eq!(meaning("procedure create; begin write(1) end; begin create end.").1, ["1"]);
}

#[test]
fn what_is_not_quite_pascal_keeps_its_meanings() {
    let ran = run(folder_of(&[("a.pm", "int k = -7;\nbegin\n  print(k mod 2)\nend.")]).path(), "run a.pm");
    assert!(ran.stdout == "-1\n" && ran.stderr.contains("looser rules"), "{ran:#?}");
}

#[test]
fn a_dialect_is_never_overwritten() {
    let folder = folder_of(&[("a.pm", "begin  write(1) end.")]);
    assert_eq!(run(folder.path(), "fmt --write a.pm").status, Some(2));
    assert_eq!(std::fs::read_to_string(folder.path().join("a.pm")).unwrap(), "begin  write(1) end.");
}

#[test]
fn include_stays_within_the_folder() {
    let with = |path: &str| format!("#include \"{path}\"\nbegin write(k) end.");
    let folder = folder_of(&[
        ("secret.pm", "const k = 1;"),
        ("own/lib/first.pm", "#INCLUDE <second.pm>"),
        ("own/lib/second.pm", "#include \"first.pm\"\nconst k = 2;"),
        ("own/a.pm", &with("lib/first.pm")),
        ("own/up.pm", &with("../secret.pm")),
        ("own/linked.pm", &with("link.pm")),
        ("own/lost.pm", &with("none.pm")),
        ("own/exercise.pm", "begin answer end."),
        ("own/answer.pm", "#include \"lib/first.pm\"\nprocedure answer; begin end;"),
    ]);
    let own = folder.path().join("own");
    std::os::unix::fs::symlink("../secret.pm", own.join("link.pm")).unwrap();

    assert_eq!(run(&own, "run a.pm").stdout, "2");
    assert_eq!(run(folder.path(), "run own/a.pm own/lib/second.pm").stdout, "2");
    for (file, reason) in
        [("up.pm", "not in the program"), ("linked.pm", "not in the program"), ("lost.pm", "no such file")]
    {
        let ran = run(&own, &format!("run {file}"));
        assert!(ran.status == Some(2) && ran.stderr.contains(reason), "{ran:#?}");
    }
    assert!(run(&own, "grade exercise.pm answer.pm").stdout.contains("has not been read"));
}
