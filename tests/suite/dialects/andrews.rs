//! Andrews's notation.

use super::{assert_refused, faults, folder_of, outputs, run};

/// With a form that tells the dialect.
fn marked(text: &str) -> String {
    format!("chan unused();\n{text}")
}

#[test]
fn one_process_computes_as_the_book_says() {
    for (statements, output) in [
        ("write(7 / 2, ' ', -7 % 2, ' ', -7 mod 2)", "3 -1 1"),
        ("int a[3] = {4, 5, 6}; write(a[0], a[2])", "46"),
        ("int a[1:3] = ([3] 7); a[1] = 2; a[1] :=: a[3]; write(a[1], a[3])", "72"),
        ("for [i = 1 to 7 by 2 st i != 3] write(i)", "157"),
        ("for [i = 1 to 2, j = i to 2] write(i, j)", "111222"),
        ("for i in 1..2 { write(i); } for i = 3 to 4 { write(i); }", "1234"),
        ("int k = 1; if (k = 2) write(1); else write(k); # note\n -- note\n k--; write(k)", "10"),
        ("int k = 5; bool b; write(FA(k, 2), k); if (!TS(b)) write(1); if (TS(b)) write(2)", "5712"),
        ("queue q; push(q, 1); q.push(2); int x; pop(q, x); write(x, q.pop()); if (empty(q)) write(3)", "123"),
        ("cola q; q.push(1, true); int x; bool b; pop(q, x, b); if (b) write(x)", "1"),
        ("int k = 0; do k < 3 -> k++; [] k == 3 -> k = 9; od write(k)", "9"),
        ("if false -> write(1); fi write(2)", "2"),
        ("for i = 1 to 2 write(i); if 1 > 2 then write(3)", "12"),
        ("int k = 0; if (k == 0) write(1);\nelseif (k > 0)\n  write(2)", "1"),
        ("for [r = 1 to 2] { queue q; write(size(q)); push(q, r); }", "00"),
        ("int n = 0; do n < 1 -> if n == 0 -> n = 1; fi od write(n)", "1"),
        ("type kind = enum(A, B); kind k = B; write(k)", "1"),
        ("bool a = false, b = true, c; co c = a || b; // skip; oc if (c) write(1)", "1"),
        ("int k = 0; while (++k < 3); write(k)", "3"),
    ] {
        assert_eq!(outputs("a.txt", &marked(&format!("process P {{ {statements}; }}"))), [output], "{statements}");
    }
}

#[test]
fn co_runs_its_arms_together() {
    assert_eq!(outputs("a.txt", "int x = 0;\nco x = x + 1; // x = x + 2; oc\nwrite(x);"), ["1", "2", "3"]);
    assert_eq!(outputs("a.txt", "int x = 0;\nco [i = 1 to 3] <x = x + i;> oc\nwrite(x);"), ["6"]);
    assert_eq!(outputs("a.txt", "int x = 0;\nco <await (x == 1) x = 5;> // x = 1; oc\nwrite(x);"), ["5"]);
}

#[test]
fn a_semaphore_is_weak() {
    let text = "sem s = 1;\nprocess P[i = 1 to 2] { while (true) { P(s); critical section; V(s); } } # two";
    assert_eq!(faults("a.txt", text), ["starvation-freedom"]);
}

#[test]
fn a_monitor_signals_and_continues() {
    let program = |test: &str| {
        marked(&format!(
            "monitor M {{ int free; cond c;
               procedure take() {{ {test} (free == 0) wait(c); free--; assert(free >= 0); }}
               procedure give() {{ free++; signal(c); }}
               {{ free = 1; }} }}
             process P[i = 1 to 3] {{ call M.take(); M.give(); }}"
        ))
    };
    assert_eq!(faults("a.txt", &program("if")), ["assertions"]);
    assert!(faults("a.txt", &program("while")).is_empty());
    assert!(run(folder_of(&[("a.txt", &program("while"))]).path(), "verify a.txt").stdout.contains("promise no order"));
}

#[test]
fn a_monitor_has_ranks_modes_and_copies() {
    let text = "monitor M[m: 0..1] { cond c; int come = 0;
          procedure stay(k: in int) { come++; wait(c, k); }
          procedure look(n: out int, int out rank) { n = come; if (come == 2) { rank = minrank(c) + m; signal_all(c); } } }
        process P[i = 3 to 4] { M[1].stay(i); }
        process Q { int n = 0, rank; while (n < 2) M[1].look(n, rank); write(rank); }";
    assert_eq!(outputs("a.txt", text), ["4"]);
    let empty = "monitor M { cond c; procedure p() { write(minrank(c)); } } process P { M.p(); }";
    assert_eq!(faults("a.txt", empty), ["error-freedom"]);
}

#[test]
fn await_on_a_condition_waits() {
    let text = "Monitor M { cond c; bool set = false;
          Procedure stay() { if (!set) { await(c); } write(2); }
          Procedure go() { set = true; signal(c); write(1); } }
        Process P { M.stay(); } Process Q { M.go(); }";
    assert_eq!(outputs("a.txt", text), ["12"]);
}

#[test]
fn a_channel_carries_records() {
    let text = "chan ask(int id, bool b), reply[2]();
        process C[i = 0 to 1] { send ask(i, i == 1); receive reply[i](); }
        process S { int who; bool b; for [k = 1 to 2] { receive ask(who, b); if (b) write(who); sync_send reply[who](); }
                    if (empty(ask)) write(0); }";
    assert_eq!(outputs("a.txt", text), ["10"]);
}

#[test]
fn ports_must_match() {
    let program = |port: &str| format!("process P {{ Q!a(1); }} process Q {{ int x; P?{port}(x); write(x); }}");
    assert_eq!(outputs("a.txt", &program("a")), ["1"]);
    assert_eq!(faults("a.txt", &program("b")), ["deadlock-freedom", "starvation-freedom"]);
}

#[test]
fn a_guarded_choice_takes_any_that_is_ready() {
    let text = "process P[i = 1 to 2] { Q!a(i); } process R { int y; Q?b(y); }
        process Q { int x, n = 0; bool sent = false;
          do n < 2; P[*]?a(x) → n++; write(x); □ !sent; R!b(n) → sent = true; write(0); od }";
    assert_eq!(outputs("a.txt", text), ["012", "021", "102", "120", "201", "210"]);
    let endless = "process P { Q!a(1); } process Q { int x; do P?a(x) -> write(x); od }";
    assert_eq!(faults("a.txt", endless), ["deadlock-freedom", "starvation-freedom"]);
}

#[test]
fn popping_nothing_is_an_error() {
    let text = "queue q; process P { push(q, 1); } process Q { int x; pop(q, x); }";
    assert_eq!(faults("a.txt", text), ["error-freedom"]);
}

#[test]
fn mistakes_are_named() {
    for (text, expected) in [
        ("process P { V(s[0]; }", "never closed"),
        ("process P { int k;\n when (k > 0)\n   k = 1; }", "looks like a header"),
        ("int a[4] = ([2] 7);", "has 4 elements"),
        ("process P { int a[3]; write(max(a[1:2])); }", "slices"),
        ("process P { int k; FA(k); }", "`FA` takes 2"),
        ("process P { } }", "closes nothing"),
        ("process P { int x; x == 1; }", "does nothing with the answer"),
        ("process P { colaPrioridad q; }", "queues with priorities"),
        ("process P { int x = 1 | 2; }", "operators on bits"),
        (&format!("process P {{ {} skip; }}", "if (true) ".repeat(100_000)), "nested too deeply"),
    ] {
        assert_refused("a.txt", &marked(text), expected);
    }
}
