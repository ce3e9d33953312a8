//! Long queues, many endings, and limits on memory.

use std::process::Command;

use crate::folder_with;
use crate::launch::{COMPILER, cobegin, finish};

const MANY_ENDINGS: &str = "var a : integer; begin while random(0, 1) = 1 and a < 12000 do a := a + 1 end";

#[test]
fn a_report_too_large_for_memory_gives_fewer_schedules() {
    let report =
        cobegin(folder_with(MANY_ENDINGS).path(), &["verify", "a.pas", "--json", "--max-memory", "300"], "").json();
    let outcomes = report["outcomes"].as_array().unwrap();
    assert_eq!((outcomes.len(), &report["complete"]), (12_001, &true.into()));
    assert!(outcomes[0]["schedule"].is_string() && outcomes[12_000]["schedule"].is_null());
    assert!(report["notes"].to_string().contains("no schedule is given"));
}

#[test]
fn a_limit_on_address_space_gives_an_answer_or_unknown() {
    let wide = "var x : array[1..9] of integer; process P[i : 1..9]; begin while x[i] < 50 do x[i] := (x[i mod 9 + 1] + i) mod 50 end";
    for (text, status) in [("var x : integer; begin cobegin x := 1; x := 2 coend end", 0), (wide, 3)] {
        let folder = folder_with(text);
        let script = "ulimit -v 200000 && exec \"$0\" verify a.pas --json";
        let ran = finish(Command::new("sh").current_dir(folder.path()).args(["-c", script, COMPILER]), "");
        assert_eq!((ran.status, &ran.json()["complete"]), (Some(status), &(status == 0).into()), "{ran:#?}");
    }
}

/// The queues are long enough to be stowed, and the order of the two senders' messages decides the outcome.
#[test]
fn long_queues_keep_their_messages_in_order() {
    let text = "var digest : integer; go : semaphore := 0;
        process A; begin for k := 1 to 70 do send(k, C); sem_signal(go); sem_wait(go); for k := 1 to 40 do send(7, C); sem_signal(go) end
        process B; begin sem_wait(go); send(1000, C); sem_signal(go) end
        process C; var v : integer; begin
          for k := 1 to 111 do begin select when receive(v, A) do null; when receive(v, B) do null end; digest := (3 * digest + v) mod 1000003 end
        end";
    let digest = |values: Vec<u64>| values.iter().fold(0, |digest, value| (3 * digest + value) % 1_000_003);
    let first = || 1..=70;
    let mut expected = [
        digest(first().chain([1000]).chain([7; 40]).collect()),
        digest(first().chain([7; 40]).chain([1000]).collect()),
    ];
    expected.sort();
    for flags in [&[][..], &["--no-reductions"]] {
        let report = cobegin(folder_with(text).path(), &[&["verify", "a.pas", "--json"], flags].concat(), "").json();
        let found = report["outcomes"].as_array().unwrap().iter().map(|it| it["variables"]["digest"].as_u64().unwrap());
        assert_eq!(Vec::from_iter(found), expected);
    }
}

#[test]
fn forty_processes_run_in_a_gigabyte_and_a_refusal_is_not_their_fault() {
    let text = "const n = 40; var go : semaphore := 0; came : integer;
        process P[i : 1..n]; begin < came := came + 1 >; if i = n then < await came = n > else sem_wait(go); sem_signal(go) end";
    let folder = folder_with(text);
    for (size, status) in [("n=40", 0), ("n=2000", 3)] {
        assert_eq!(cobegin(folder.path(), &["build", "a.pas", "-D", size, "-o", "built"], "").status, Some(0));
        for command in ["./built", "\"$0\" run a.pas -D $1"] {
            let script = format!("ulimit -v 1000000 && exec {command}");
            let ran = finish(Command::new("sh").current_dir(folder.path()).args(["-c", &script, COMPILER, size]), "");
            assert_eq!(ran.status, Some(status), "{command} {size}\n{ran:#?}");
        }
    }
}
