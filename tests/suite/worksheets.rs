//! `verify --list` and `check --at-most-once`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::launch::cobegin;
use crate::{folder_with, pick, seeds};

fn report(text: &str, arguments: &[&str]) -> Value {
    cobegin(folder_with(text).path(), &[arguments, &["a.pas", "--json"]].concat(), "").json()
}

#[test]
fn as_many_sequences_are_listed_as_are_counted() {
    let statements = [
        "x := x + 1",
        "y := x",
        "< x := 2 * x >",
        "wait(s)",
        "signal(s)",
        "< await x > 0 >",
        "y := random(1, 2)",
        "assert(y = 0)",
    ];
    for mut random in seeds(25) {
        let mut branch = || format!("begin {}; {} end", pick(&mut random, &statements), pick(&mut random, &statements));
        let text =
            format!("var x, y : integer; s : semaphore := 0; begin cobegin {}; {} coend end", branch(), branch());
        let report = report(&text, &["verify", "--list=1000"]);
        let sequences = report["sequences"].as_array().unwrap();
        let distinct = BTreeSet::from_iter(sequences.iter().map(|it| it["schedule"].to_string()));
        assert_eq!(report["interleavings"], distinct.len().to_string(), "{text}");

        let finished = sequences.iter().filter(|it| it["status"] == "finished");
        let outcomes = report["outcomes"].as_array().unwrap().iter();
        let values = |it: &Value| it["variables"].to_string();
        assert_eq!(BTreeSet::from_iter(finished.map(values)), outcomes.map(values).collect(), "{text}");
    }
}

#[test]
fn a_list_is_cut_short_and_passes_over_spins() {
    let many = report("var x : integer; process P[i : 1..4]; begin x := x + 1 end", &["verify", "--list"]);
    assert_eq!((&many["interleavings"], many["sequences"].as_array().unwrap().len()), (&"2520".into(), 50));
    assert_eq!(many["sequences"][0]["steps"][1]["values"]["x"], "1");

    let spin = report("var b : boolean; begin cobegin while not b do null; b := true coend end", &["verify", "--list"]);
    assert_eq!(spin["interleavings"], "infinite");
    assert!(spin["sequences"].as_array().unwrap().iter().all(|it| it["status"] == "finished"));
    let endless = report("var x : integer; begin while true do x := 1 - x end", &["verify", "--list"]);
    assert!(endless["sequences"][0]["cycle_from"].is_number(), "{endless}");
}

/// Each line that ends in `{yes}` or `{no}` has that verdict, and no other has any.
#[track_caller]
fn at_most_once(text: &str) {
    let verdict = |(line, number): (&str, usize)| {
        let verdict = [("{no}", false), ("{yes}", true)].into_iter().find(|(mark, _)| line.ends_with(mark))?;
        Some((number.to_string(), verdict.1))
    };
    let expected = Value::from_iter(text.lines().zip(1..).filter_map(verdict));
    let report = report(text, &["check", "--at-most-once"]);
    assert_eq!(report["at_most_once"], expected, "{report:#}");
}

#[test]
fn the_rule_of_at_most_once() {
    at_most_once(
        "var x, y, z, w : integer;
        begin
          x := y + y;
          cobegin
            x := y + 1; {no}
            y := x + 1; {no}
            z := z + z; {yes}
            w := x; {yes}
            < x := x + y >; {yes}
          coend;
          cobegin
            y := x + x; {yes}
            z := y + y; {no}
          coend
        end",
    );
}

#[test]
fn elements_and_members_are_told_apart() {
    at_most_once(
        "var own, seen : array[0..2] of integer; sum : integer; half : array[1..10] of integer;
        procedure bump(var v : integer; first : integer);
        begin
          v := v + v; {yes}
          for k := first to first + 2 do half[k] := half[k] + half[k]; {yes}
        end
        process P[i : 0..2];
        var next : integer;
        begin
          next := (i + 1) mod 3; {yes}
          own[i] := own[i] + 1; {yes}
          seen[i] := own[next]; {yes}
          seen[i] := own[next] + own[next]; {no}
          sum := sum + 1; {no}
          bump(own[i], 3 * i + 1);
        end",
    );
}

#[test]
fn calls_monitors_and_wholes_count_as_references() {
    at_most_once(
        "var x, a, b, c : integer; v, w : array[1..2] of integer;
        function both() : integer; begin return x + x end
        monitor M; var n : integer;
          function next() : integer; begin
            n := n + n; {yes}
            return n
          end
        end
        process P; begin
          a := both(); {no}
          b := M.next(); {yes}
          c := M.next() + M.next(); {no}
          v := w; {no}
        end
        process Q; begin
          x := v[1] + M.next(); {no}
        end",
    );
}

#[test]
fn only_what_runs_meanwhile_is_another_process() {
    at_most_once(
        "var x, y : integer;
        procedure p(); begin
          x := x + 1; {no}
        end
        begin
          y := x + x;
          fork p;
          x := x + 1; {no}
          join p;
          y := x + x;
        end",
    );
    at_most_once(
        "var x, y, z : integer; count : integer := 2;
        begin
          x := y + y;
          fork L;
          x := x + x; {yes}
          z := y + y; {no}
          goto J;
          L: y := y + y; {yes}
          J: join count;
          x := y + y;
        end",
    );
}

#[test]
fn a_join_that_may_be_skipped_orders_nothing() {
    for main in [
        "if y = 0 then fork p; if y = 1 then join p; x := 5",
        "if y = 0 then fork p else join p; x := 5",
        "fork p; if y = 0 then goto L; join p; L: x := 5",
        "L: fork p; y := y + 1; if y < 2 then goto L",
        "repeat fork p; if y = 0 then break; join p until true; x := 5",
    ] {
        let text = format!("var x, y : integer;\nprocedure p(); begin x := x + x end\nbegin {main} end");
        assert_eq!(report(&text, &["check", "--at-most-once"])["at_most_once"]["2"], false, "{main}");
    }
    let joined = "var x, y : integer;\nprocedure p(); begin x := x + x end\nbegin fork p; while true do break; join p; x := 5 end";
    assert_eq!(report(joined, &["check", "--at-most-once"])["at_most_once"]["2"], true);
}
