//! A program has the same outcomes and the same verdicts on safety once its monitors are semaphores.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::launch::{Ran, cobegin};
use crate::{folder_with, pick, seeds};

const DISCIPLINES: [&str; 4] = ["su", "sc", "ss", "se"];

fn run(text: &str, arguments: &[&str]) -> Ran {
    cobegin(folder_with(text).path(), &[arguments, &["a.pas", "--json"]].concat(), "")
}

/// The values of `log` with the outputs, and the verdicts.
fn behaviour(text: &str, discipline: &str) -> (BTreeSet<String>, Vec<Value>) {
    let ran = run(text, &["verify", "--output", "--signal", discipline]);
    let report = ran.json();
    assert_eq!(report["complete"], true, "{text}\n{ran:#?}");
    let outcome = |it: &Value| format!("{} {}", it["variables"]["log"], it["output"]);
    let verdicts = ["assertions", "error-freedom", "deadlock-freedom"].map(|it| report["properties"][it].clone());
    (report["outcomes"].as_array().unwrap().iter().map(outcome).collect(), verdicts.into())
}

#[track_caller]
fn same_with_semaphores(text: &str, discipline: &str, form: &str) -> String {
    let ran = run(text, &["rewrite", "--with", form, "--signal", discipline]);
    let program = ran.json()["program"].as_str().unwrap_or_else(|| panic!("{text}\n{discipline}\n{ran:#?}")).to_owned();
    assert!(program.lines().all(|line| !line.trim_start().starts_with("monitor ")), "{program}");
    assert_eq!(behaviour(&program, discipline), behaviour(text, discipline), "{text}\n{discipline}\n{program}");
    program
}

fn random_monitor(random: &mut Rng) -> String {
    let statements = [
        "if n = 0 then c.wait()",
        "if n = 0 then c.wait()",
        "while n = 0 do d[k mod 2].wait()",
        "n := n + 1; c.signal()",
        "n := 1; d[0].signal(); d[1].signal()",
        "if c.queue() then c.signal()",
        "if c.empty() then n := 0 else return",
        "note(k); c.signal()",
        "pass()",
        "assert(n <= 2)",
    ];
    let mut body = || Vec::from_iter((0..random.usize(1..=2)).map(|_| pick(random, &statements))).join("; ");
    let (first, second) = (body(), body());
    let invariant = pick(random, &["", "invariant n + c.queue() <= 2;"]);
    let clients: String = (1..=3)
        .map(|k| format!("process P{k}; begin M.{}({k}) end\n", pick(random, &["first", "first", "second"])))
        .collect();
    format!(
        "var log : integer;
        monitor M; var n : integer; c : condition; d : array[0..1] of condition; {invariant}
          procedure note(k : integer); begin log := 4 * log + k end
          procedure pass(); begin c.signal(); n := n + 1 end
          procedure first(k : integer); begin {first}; note(k); c.signal() end
          procedure second(k : integer); begin {second}; note(k); n := 1; c.signal() end
        end
        {clients} process Last; begin M.pass() end"
    )
}

#[test]
fn random_monitors_under_each_discipline() {
    let (mut exact, mut all) = (0, 0);
    for mut random in seeds(6) {
        let (text, form) =
            (random_monitor(&mut random), pick(&mut random, &["semaphores", "semaphores", "binary-semaphores"]));
        for discipline in DISCIPLINES {
            exact += usize::from(same_with_semaphores(&text, discipline, form).contains("take_place"));
            all += 1;
        }
    }
    assert!(0 < exact && exact < all, "{exact} of {all} needed the exact construction");
}

#[test]
fn waiters_keep_their_order() {
    let text = "var log : integer;
        monitor Line; var came, left : integer; go : condition;
          procedure join_it(k : integer); var mine : integer := came;
          begin came := came + 1; if came < 3 then go.wait() else begin go.signal(); return end; assert(mine = left); left := left + 1; go.signal() end
        end
        process P[i : 1..3]; begin Line.join_it(i) end";
    for discipline in DISCIPLINES {
        assert!(same_with_semaphores(text, discipline, "semaphores").contains("behaves otherwise"));
    }
}

#[test]
fn names_do_not_clash_and_comments_stay() {
    let text = "var log, n, enter_A, Waiters : integer;
        class monitor Box(k : integer); var n : integer; { how many are in it }
          export write, get;
          procedure write(v : integer); begin n := n + v * k; // adds it
            full.signal() end
          function get() : integer; begin if n < 2 then full.wait(); return n end
        begin n := 1 end
        var A : Box(1); B : Box(10);
        process P; begin A.write(1); print('.'); B.write(2) end
        process Q; var get : integer; begin get := A.get(); log := get + B.get() + n end";
    for discipline in DISCIPLINES {
        let program = same_with_semaphores(text, discipline, "semaphores");
        assert!(program.contains("{ how many are in it }") && program.contains("// adds it"), "{program}");
    }
}

#[test]
fn what_the_construction_cannot_express_is_named() {
    let monitor = |body: &str| {
        format!(
            "monitor M; var c : condition; b : boolean; procedure p(); begin {body} end end process P; begin M.p() end"
        )
    };
    for (body, words) in [("c.wait(3)", "a priority"), ("await b", "`await`"), ("c.signal_all()", "`signal_all`")] {
        let ran = run(&monitor(body), &["rewrite", "--with", "semaphores"]);
        assert!(ran.status == Some(2) && ran.stderr.contains(words), "{ran:#?}");
    }
    same_with_semaphores(&monitor("c.signal_all()"), "sc", "semaphores");
}

#[test]
fn an_argument_of_a_class_keeps_its_meaning() {
    let text = "const size = 1; var log : integer;
        class monitor C(first, size : integer); function get() : integer; begin result := 10 * first + size end end
        var m : C(size, size + 6);
        begin log := m.get() end.";
    same_with_semaphores(text, "su", "semaphores");
}
