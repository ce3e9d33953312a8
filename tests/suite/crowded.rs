//! Programs keep their meaning on one CPU, where processes that hand over all the time come to share a thread.

use std::process::Command;

use cobegin_runtime::system::cpus;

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
    let mut command = Command::new("taskset");
    command.args(["-c", &cpus::usable().unwrap()[0].to_string(), COMPILER, "run", "a.pas"]);
    finish(command.current_dir(folder.path()), "")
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
