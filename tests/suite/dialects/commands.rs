//! How the dialects are told apart, and that every command takes them.

use super::{assert_refused, folder_of, run};
use crate::front_end::survive_damage;
use crate::launch::files_in;

const RACES: [(&str, &str); 3] = [
    ("a.txt", "int x = 0;\nco x = x + 1; // x = x + 1; oc\nassert(x == 2);"),
    ("a.c", "int x; void p() { x++; } void main() { parbegin(p, p); assert(x == 2); }"),
    (
        "a.pfc",
        "program T; var x : integer; process type P; begin x := x + 1 end; var a, b : P;
         begin cobegin a; b coend; assert(x = 2) end.",
    ),
];

#[test]
fn the_first_clue_decides() {
    for (text, expected) in [
        ("program T; process type P; begin end; begin end.", "pascal-fc"),
        ("program T; var c : channel of integer; process P; begin c ! 1 end; begin end.", "pascal-fc"),
        ("chan c(int); process P { }", "andrews"),
        ("process P { for [i = 1 to 2] write(i); }", "andrews"),
        ("#define N 2\nvoid f() { }", "c"),
        ("int b; void main() { do b = 1\n while (b != 1); }", "c"),
        ("sem s = 1;\nprocess P { P(s); }", "course"),
        ("// co x oc, main() { }\nbegin writeln('process type') end.", "course"),
    ] {
        let checked = run(folder_of(&[("a.txt", text)]).path(), "check --json a.txt");
        assert_eq!((checked.status, checked.json()["dialect"].as_str()), (Some(0), Some(expected)), "{text}");
    }
}

#[test]
fn a_program_that_andrews_would_read_otherwise_gets_a_note() {
    let folder = folder_of(&[("a.txt", "sem s = 1;\nprocess P { P(s); }")]);
    assert!(run(folder.path(), "check a.txt").stderr.contains("--dialect andrews"));
    assert!(!run(folder.path(), "check a.txt --dialect course").stderr.contains("--dialect andrews"));
}

#[test]
fn every_command_takes_every_dialect() {
    for (name, text) in RACES {
        let folder = folder_of(&[(name, text)]);
        let verified = run(folder.path(), &format!("verify {name}"));
        let token = verified
            .stdout
            .split_whitespace()
            .skip_while(|&word| word != "--schedule")
            .find(|it| it.len() > 1 && *it != "--schedule");
        let replayed = run(folder.path(), &format!("replay {name} --schedule {}", token.unwrap()));
        assert!(replayed.status == Some(1) && replayed.stderr.contains("this is read as"), "{replayed:#?}");
        assert_eq!(run(folder.path(), &format!("race {name} --seed 1")).status, Some(1));
        assert_eq!(run(folder.path(), &format!("fmt --write {name}")).status, Some(2));

        let safe = folder_of(&[(name, &text.replace("assert", "write"))]);
        for command in ["run", "graph", "rewrite --with fork"] {
            let ran = run(safe.path(), &format!("{command} {name}"));
            assert_eq!(ran.status, Some(0), "{command} {name}: {ran:#?}");
        }
    }
}

#[test]
fn prove_takes_its_assertions_from_comments() {
    let with = |result: i32| {
        let text = format!("int x;\nmain() {{\n  // {{ x = 1 }}\n  x++;\n  // {{ x = {result} }}\n}}");
        run(folder_of(&[("a.c", &text)]).path(), "prove a.c").status
    };
    assert_eq!((with(2), with(3)), (Some(0), Some(1)));
}

#[test]
fn an_answer_is_read_in_the_dialect_of_its_exercise() {
    let folder = folder_of(&[
        ("exercise.txt", "process P[i: 1..2] { while (true) { enter(); critical_section; leave(); } }"),
        ("answer.txt", "sem s = 1;\nprocedure enter() { P(s); }\nprocedure leave() { V(s); }"),
    ]);
    assert_eq!(run(folder.path(), "grade exercise.txt answer.txt").status, Some(0));
    assert_eq!(run(folder.path(), "grade exercise.txt answer.txt --dialect andrews").status, Some(1));
}

#[test]
fn a_token_for_weak_semaphores_is_not_one_for_queues() {
    let text = "sem s = 1; # weak\nprocess P[i = 1 to 2] { P(s); write(i); V(s); }";
    let folder = folder_of(&[("a.txt", text)]);
    let raced = run(folder.path(), "race a.txt --json --seed 1").json();
    let command = format!("replay a.txt --schedule {}", raced["outcomes"][0]["schedule"].as_str().unwrap());
    assert_eq!(run(folder.path(), &command).status, Some(0));
    assert_eq!(run(folder.path(), &format!("{command} --semaphores fifo")).status, Some(2));
}

#[test]
fn a_call_needs_a_process_that_is_there_from_the_start() {
    let text =
        "process S; begin r_accept('e'); r_reply(1) end process C; var x : integer; begin r_call(1, S, 'e', x) end";
    assert_refused("a.pas", &text.replace("'e'", "\"entry\""), "`cobegin_in_order` starts");
}

#[test]
fn the_names_that_dialects_need_are_free_in_the_course() {
    let text = "var x : integer; q : queue; begin push(q, 3); x := pop(); x := size(x); cofor; write(q, x) end.";
    assert_eq!(run(folder_of(&[("a.pas", text)]).path(), "run a.pas").stdout, "push(0, 3)\ncofor\n01");
}

#[test]
fn damaged_programs_never_panic_or_hang() {
    let paths = files_in("examples/dialects", &["pm", "pfc", "cm", "c", "andrews"]);
    survive_damage(&Vec::from_iter(paths.iter().map(|path| std::fs::read_to_string(path).unwrap())), 3000);
}

#[test]
fn messages_use_the_words_of_the_dialect() {
    let folder = folder_of(&[("a.c", "semaphore s; void main() { up(&s); down(&s); down(&s); }")]);
    let ran = run(folder.path(), "verify a.c");
    assert!(ran.stderr.contains("write `= 0`") && ran.stdout.contains("passes down(s)"), "{ran:#?}");
}
