//! Pascal-FC.

use super::{assert_refused, faults, outputs};

fn program(declarations: &str, processes: &str) -> String {
    format!("program T;\n{declarations}\nbegin cobegin {processes} coend; write('.') end.")
}

#[test]
fn cobegin_names_the_processes_and_starts_them_at_its_end() {
    let declarations = "var x, i : integer;
        process Idle; begin write(9) end;
        process type T(k : integer); begin write(k + x) end;
        var a : array[1..2] of T;";
    let text = program(declarations, "for i := 1 to 2 do a[i](i); x := 5");
    assert_eq!(outputs("a.pfc", &text), ["67.", "76."]);
}

#[test]
fn random_includes_its_bound() {
    assert_eq!(outputs("a.pfc", "program T; begin write(random(-2)) end."), ["0", "1", "2"]);
}

#[test]
fn a_signal_wakes_any_waiter() {
    let text = "program T; var s : semaphore;
        process type R; begin repeat wait(s); (* critical section *) signal(s) forever end;
        var a, b, c : R;
        begin initial(s, 1); cobegin a; b; c coend end.";
    assert_eq!(faults("a.pfc", text), ["starvation-freedom"]);
}

#[test]
fn resume_hands_the_monitor_over() {
    let declarations = "monitor M; export stay, go; var c : condition; done : boolean;
          procedure stay; begin if not done then begin delay(c); write(1) end end;
          procedure go; begin done := true; resume(c); write(2) end;
        end;
        process P; begin M.stay end; process Q; begin M.go end;";
    assert_eq!(outputs("a.pfc", &program(declarations, "P; Q")), ["12.", "2."]);
}

#[test]
fn a_channel_joins_one_sender_with_one_receiver() {
    let declarations = "var c : channel of integer; s : channel of synchronous;
        process type Sender; begin c ! 4; s ? any; write(2) end; var P, R : Sender;
        process Q; var x : integer; begin c ? x; write(x); s ! any end;";
    assert_eq!(outputs("a.pfc", &program(declarations, "P; Q")), ["42."]);
    assert!(faults("a.pfc", &program(declarations, "P; Q; R")).contains(&"error-freedom".into()));
}

#[test]
fn a_caller_waits_for_the_end_of_the_accept() {
    let declarations = "process S; entry double(var x : integer);
          begin accept double(var x : integer) do begin write(1); x := 2 * x end end;
        process C; var k : integer; begin k := 3; S.double(k); write(k); AGAIN end;";
    assert_eq!(outputs("a.pfc", &program(&declarations.replace("AGAIN", ""), "S; C")), ["16."]);
    let again = faults("a.pfc", &program(&declarations.replace("AGAIN", "S.double(k)"), "S; C"));
    assert!(again.contains(&"error-freedom".into()));
}

#[test]
fn a_var_argument_stays_the_same_element() {
    let declarations = "var a : array[1..2] of integer; i : integer;
        process S; entry e(var x : integer); begin accept e(var x : integer) do begin i := 2; x := 5 end end;
        process C; begin i := 1; S.e(a[i]); write(a[1], a[2]) end;";
    assert_eq!(outputs("a.pfc", &program(declarations, "S; C")), ["50."]);
}

#[test]
fn terminate_ends_a_server_when_its_clients_have() {
    let declarations = "process S; entry e; begin repeat select accept e do write(1) or terminate end forever end;
        process type T; begin S.e end; var a, b : T;";
    assert_eq!(outputs("a.pfc", &program(declarations, "S; a; b")), ["11."]);
}

#[test]
fn select_has_its_last_resorts() {
    let with = |select: &str| {
        let declarations = format!(
            "var c : array[1..2] of channel of integer;
             process P; begin c[2] ! 7 end;
             process Q; var x, i : integer; begin {select}; if x = 0 then c[2] ? x; write(x) end;"
        );
        program(&declarations, "P; Q")
    };
    for (select, expected) in [
        ("select for i := 1 to 2 replicate c[i] ? x; write(i) end", &["27."][..]),
        ("select c[2] ? x else write(0) end", &["07.", "7."]),
        ("select c[2] ? x or timeout 0; write(0) end", &["07.", "7."]),
        ("pri select when false => c[2] ? x else write(0) end", &["07."]),
    ] {
        assert_eq!(outputs("a.pfc", &with(select)), expected, "{select}");
    }
    assert_eq!(faults("a.pfc", &with("select when false => c[2] ? x end")), ["error-freedom"]);
}

#[test]
fn pri_select_takes_the_first_that_is_ready() {
    let with = |word: &str| {
        let declarations = format!(
            "var c : channel of integer; process P; begin c ! 1 end;
             process Q; var x : integer; begin {word} c ? x; write(1) or c ? x; write(2) end end;"
        );
        outputs("a.pfc", &program(&declarations, "P; Q"))
    };
    assert_eq!(with("select"), ["1.", "2."]);
    assert_eq!(with("pri select"), ["1."]);
}

#[test]
fn a_resource_lets_any_waiter_go_and_requeues() {
    let declarations = "resource R; export enter; var come : integer;
          guarded procedure leave(k : integer) when come = 3; begin write(k) end;
          guarded procedure enter when true;
          var k : integer;
          begin come := come + 1; k := come; requeue leave(k); write(0) end;
        end;
        process type T; begin R.enter end; var a, b, c : T;";
    let found = outputs("a.pfc", &program(declarations, "a; b; c"));
    assert!(found.contains(&"321.".into()) && found.contains(&"312.".into()), "{found:?}");
    assert!(found.iter().all(|output| !output.contains('0')));
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    for (text, expected) in [
        ("var b : bitset; begin end.", "`bitset`"),
        ("var b at 16 : integer; begin end.", "`at`"),
        ("process type T; begin end; procedure p(var s : T); begin end; begin end.", "processes as parameters"),
        ("begin write(clock) end.", "`clock`"),
        ("process P; begin priority(1) end; begin end.", "`priority`"),
    ] {
        assert_refused("a.pfc", &format!("program T; {text}"), expected);
    }
}
