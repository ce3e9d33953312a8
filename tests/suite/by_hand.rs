//! `cobegin step`.

use serde_json::Value;

use crate::launch::cobegin;

const LOCK: &str = "var busy : boolean;
    process P[i : 0..1]; begin while busy do null; busy := true; critical_section; busy := false end";

fn folder_with(text: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.pas"), text).unwrap();
    folder
}

/// The position after these processes have moved.
fn after(folder: &tempfile::TempDir, movers: &[&str]) -> Value {
    let start = cobegin(folder.path(), &["step", "a.pas", "--json"], "").json();
    movers.iter().fold(start, |position, mover| {
        let way = position["next"].as_array().unwrap().iter().find(|way| way["process"] == *mover).unwrap();
        cobegin(folder.path(), &["step", "a.pas", "--json", "--schedule", way["schedule"].as_str().unwrap()], "").json()
    })
}

#[test]
fn a_dialogue_can_break_a_lock_and_its_token_replays() {
    let folder = folder_with(LOCK);
    let ran = cobegin(folder.path(), &["step", "a.pas"], "1\n1\nu\nwhat\np[1]\n1\n1\n2\n2\n");
    assert!(ran.status == Some(1) && ran.stdout.contains("critical section at once"), "{ran:#?}");
    let token = ran.stdout.split_whitespace().last().unwrap();
    let replayed = cobegin(folder.path(), &["replay", "a.pas", "--json", "--schedule", token], "").json();
    assert_eq!(
        (replayed["status"].as_str(), replayed["steps"].as_array().unwrap().len()),
        (Some("mutual-exclusion"), 6)
    );
}

#[test]
fn what_can_go_wrong_depends_on_the_steps_taken() {
    let folder = folder_with(LOCK);
    let asked = |movers: &[&str]| {
        let position = after(&folder, movers);
        let token = position["schedule"].as_str().unwrap();
        cobegin(folder.path(), &["step", "a.pas", "--json", "--verify", "--schedule", token], "").json()
    };
    assert_eq!(asked(&["P[0]", "P[0]"])["properties"]["mutual-exclusion"], "holds");

    let doubtful = asked(&["P[1]"]);
    let token = doubtful["counterexamples"]["mutual-exclusion"]["schedule"].as_str().unwrap();
    let replayed = cobegin(folder.path(), &["replay", "a.pas", "--json", "--schedule", token], "").json();
    assert_eq!(replayed["status"], "mutual-exclusion");
    assert_eq!(replayed["steps"][0]["process"], "P[1]");
}

#[test]
fn a_cycle_found_from_a_position_replays_as_one() {
    let text = "var busy : boolean;
        process P[i : 0..1]; begin while true do begin while test_and_set(busy) do null; critical_section; busy := false end end";
    let folder = folder_with(text);
    let position = after(&folder, &["P[1]", "P[1]"]);
    let found = cobegin(
        folder.path(),
        &["step", "a.pas", "--json", "--verify", "--schedule", position["schedule"].as_str().unwrap()],
        "",
    )
    .json();
    let token = found["counterexamples"]["starvation-freedom"]["schedule"].as_str().unwrap();
    let replayed = cobegin(folder.path(), &["replay", "a.pas", "--json", "--schedule", token], "").json();
    assert!(replayed["cycle_from"].as_u64().unwrap() >= 2, "{replayed}");
}

#[test]
fn what_holds_from_the_start_holds_from_here() {
    let folder = folder_with(
        "var s : semaphore := 1; n : integer;
         process P[i : 0..1]; begin while true do begin wait(s); critical_section; n := n + 1; signal(s) end end",
    );
    let token = after(&folder, &["P[0]"])["schedule"].as_str().unwrap().to_owned();
    assert_eq!(cobegin(folder.path(), &["step", "a.pas", "--verify", "--schedule", &token], "").status, Some(0));
}

#[test]
fn a_process_may_be_called_q() {
    let folder = folder_with("var x : integer; process Q; begin x := 1; x := 2; x := 3 end");
    let ran = cobegin(folder.path(), &["step", "a.pas"], "Q\nq\nQ\n");
    assert!(ran.stdout.contains("After 1 step") && !ran.stdout.contains("After 2 steps"), "{ran:#?}");
}

#[test]
fn a_queue_shows_its_values() {
    let folder = folder_with("var q : fifo_queue; process A; begin push(q, 4); push(q, 5); pop(q) end");
    assert!(cobegin(folder.path(), &["step", "a.pas"], "1\n1\n").stdout.contains("q  [4, 5]"));
}

#[test]
fn each_free_choice_is_a_way_and_the_blocked_say_why() {
    let folder = folder_with(
        "var s : semaphore := 0; x : integer;
         process A; begin sem_wait(s) end process B; begin < await x = 1 > end process C; begin x := random(1, 1000) end",
    );
    let position = after(&folder, &["A"]);
    assert_eq!((position["next"].as_array().unwrap().len(), &position["more"]), (20, &Value::Bool(true)));
    let reasons = position["waiting"].to_string();
    assert!(reasons.contains("semaphore s") && reasons.contains("await x = 1"), "{reasons}");
}
