//! Programs keep their meaning on one CPU, where processes that hand over all the time come to share a thread.

use std::process::Command;

use cobegin_runtime::system::cpus;
use cobegin_runtime::threads::{Options, Threads};

use crate::folder_with;
use crate::launch::{COMPILER, Ran, finish};

/// `A` and `B` hand over for long enough to share a thread, and then each does something else.
fn after_many_handoffs(then_a: &str, then_b: &str) -> Ran {
    on_one_cpu(&format!(
        "var ping, pong : semaphore := 0; hits, turn : integer; done : boolean;
        process A; begin for k := 1 to 50000 do begin sem_signal(ping); sem_wait(pong) end; {then_a} end;
        process B; begin for k := 1 to 50000 do begin sem_wait(ping); hits := hits + 1; sem_signal(pong) end; {then_b} end;
        begin cobegin A; B coend; print(hits) end."
    ))
}

fn on_one_cpu(text: &str) -> Ran {
    let folder = folder_with(text);
    finish(confined(&[COMPILER, "run", "a.pas"]).current_dir(folder.path()), "")
}

fn confined(words: &[&str]) -> Command {
    let mut command = Command::new("taskset");
    command.args(["-c", &cpus::usable().unwrap()[0].to_string()]).args(words);
    command
}

#[test]
fn a_woken_process_runs_though_its_waker_never_blocks() {
    for waiting in ["null", "sleep(1)", "turn := turn + 1"] {
        let ran = after_many_handoffs(
            &format!("sem_signal(ping); while not done do {waiting}"),
            "sem_wait(ping); done := true",
        );
        assert_eq!((ran.status, &*ran.stdout), (Some(0), "50000\n"), "{waiting}: {ran:#?}");
    }
}

#[test]
fn busy_waits_take_their_turns() {
    let turns = |me: u8| {
        format!("for k := 1 to 500 do begin while turn <> {me} do null; hits := hits + 1; turn := 1 - {me} end")
    };
    assert_eq!(after_many_handoffs(&turns(0), &turns(1)).stdout, "51000\n");
}

#[test]
fn failures_are_still_reported() {
    for (then_a, then_b, expected) in [
        ("sem_wait(pong)", "sem_wait(ping)", "B waits on semaphore ping"),
        ("while not done do null", "while turn = 0 do null", "B busy-waits on"),
        ("assert(hits = 0)", "sem_wait(ping)", "assertion failed in A"),
    ] {
        let ran = after_many_handoffs(then_a, then_b);
        assert!(ran.status == Some(1) && ran.stderr.contains(expected), "{ran:#?}");
    }
}

#[test]
fn many_processes_lose_no_item() {
    let ran = on_one_cpu(
        "var room : semaphore := 2; items : semaphore := 0; sum : integer;
        process Producer[i : 1..5]; begin for k := 1 to 20000 do begin sem_wait(room); sem_signal(items) end end;
        process Consumer[i : 1..4];
        begin for k := 1 to 25000 do begin sem_wait(items); < sum := sum + 1 >; sem_signal(room) end end;",
    );
    assert_eq!(ran.stdout, "sum = 100000\n", "{ran:#?}");
}

#[test]
fn a_ring_of_busy_waits_goes_round() {
    let ran = on_one_cpu(
        "var ping, pong : semaphore := 0; turn, hits : integer;
        process P[me : 0..3];
        begin
          for k := 1 to 50000 do
            if me = 0 then begin sem_signal(ping); sem_wait(pong) end
            else if me = 1 then begin sem_wait(ping); sem_signal(pong) end;
          for k := 1 to 300 do begin while turn <> me do null; hits := hits + 1; turn := (me + 1) mod 4 end
        end",
    );
    assert_eq!(ran.stdout, "turn = 0\nhits = 1200\n", "{ran:#?}");
}

#[test]
fn time_notices_busy_neighbours() {
    let folder = folder_with("process P[i : 1..2]; begin sleep(1) end");
    let start = |_| confined(&["timeout", "60", "sh", "-c", "while :; do :; done"]).spawn().unwrap();
    let neighbours = Vec::from_iter((0..5).map(start));
    let ran = finish(confined(&[COMPILER, "time", "a.pas", "--repeat", "9", "--json"]).current_dir(folder.path()), "");
    for mut neighbour in neighbours {
        // SAFETY: it only sends a signal, which `timeout` passes on.
        unsafe { libc::kill(neighbour.id() as i32, libc::SIGTERM) };
        neighbour.wait().unwrap();
    }
    assert_eq!(ran.json()["disturbed"], true, "{ran:#?}");
}

#[test]
fn every_kind_of_wait_but_a_join_counts_as_blocked() {
    for (wait, release, is_counted) in
        [("sem_wait(s)", "sem_signal(s)", true), ("< await go >", "go := true", true), ("null", "null", false)]
    {
        let text =
            format!("var s : semaphore; go : boolean; begin cobegin {wait}; begin sleep(20); {release} end coend end");
        let threads = Threads::new(cobegin::pipeline::on_threads(crate::lowered(&text), false).unwrap());
        let (_, blocked) = threads.run_timing_waits(Options { sequential: true, capture: true, ..Options::default() });
        assert_eq!(blocked.as_millis() >= 20, is_counted, "{wait}");
    }
}

#[test]
fn time_keeps_few_threads_between_its_modes() {
    let folder = folder_with(
        "var go : semaphore; process P[i : 1..100]; begin if i = 100 then for k := 1 to 99 do sem_signal(go) else sem_wait(go) end",
    );
    let script = format!("ulimit -v 1000000; exec {COMPILER} time a.pas --repeat 1");
    let ran = finish(Command::new("sh").args(["-c", &script]).current_dir(folder.path()), "");
    assert_eq!(ran.status, Some(0), "{ran:#?}");
}
