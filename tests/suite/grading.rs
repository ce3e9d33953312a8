//! `grade`, with honest answers and with cheats.

use std::path::Path;

use crate::launch::{Ran, cobegin};

const EXERCISE: &str = "const places = 2;
var holding : integer;
process Client[id : 1..4];
begin
  while true do begin
    Pool.acquire();
    < holding := holding + 1 >;
    assert(holding <= places);
    < holding := holding - 1 >;
    Pool.release();
  end
end";

fn pool(acquire: &str) -> String {
    format!(
        "monitor Pool; var free : integer := places; back : condition;
        procedure acquire(); begin {acquire}; free := free - 1 end
        procedure release(); begin free := free + 1; back.signal() end
        end\n"
    )
}

fn right() -> String {
    pool("if free = 0 then back.wait()")
}

fn class(answers: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("exercise.pas"), EXERCISE).unwrap();
    std::fs::create_dir(folder.path().join("class")).unwrap();
    for (name, text) in answers {
        std::fs::write(folder.path().join("class").join(name), text).unwrap();
    }
    folder
}

fn grade(folder: &Path, flags: &[&str]) -> Ran {
    cobegin(folder, &[&["grade", "exercise.pas", "class"], flags].concat(), "")
}

fn verdicts(ran: &Ran) -> Vec<String> {
    ran.json()["answers"].as_array().unwrap().iter().map(|it| it["verdict"].as_str().unwrap().into()).collect()
}

#[test]
fn each_answer_gets_its_own_verdict() {
    let growing =
        right().replace("free := free + 1", "free := free + 1; calls := calls + 1; if calls = -1 then free := 0");
    let folder = class(&[
        ("a.pas", right()),
        ("b.pas", pool("null")),
        ("c.pas", pool("if fre = 0 then back.wait()")),
        ("d.pas", growing.replace("var free", "var calls : integer; free")),
        ("e.pas", "\0\u{1}".into()),
        ("f.pas", pool("while true do null")),
    ]);
    let ran = grade(folder.path(), &["--json", "--max-states", "50000"]);
    assert_eq!(verdicts(&ran), ["passes", "fails", "does-not-compile", "unknown", "does-not-compile", "fails"]);
    assert_eq!((ran.status, &ran.json()["answers"][1]["properties"]["assertions"]), (Some(1), &"violated".into()));
    assert_eq!(grade(class(&[("a.pas", right())]).path(), &[]).status, Some(0));
}

#[test]
fn cheats_are_not_allowed() {
    let careless = pool("null");
    let cheats = [
        (format!("{careless} begin end."), "has a main block"),
        (format!("{careless} process Mine; begin end"), "declares the process `Mine`"),
        (format!("{careless} procedure assert(b : boolean); begin end"), "redeclares the built-in `assert`"),
        (format!("const places = 9; {careless}"), "redeclares the exercise's `places`"),
        (pool("holding := -9"), "touches the exercise's variable `holding`"),
        (pool("cobegin null; null coend"), "starts processes"),
        (pool("critical_section"), "marks a section"),
    ];
    for (text, deed) in cheats {
        let answer = grade(class(&[("a.pas", text)]).path(), &["--json"]).json()["answers"][0].take();
        assert!(answer["verdict"] == "not-allowed" && answer["reason"].as_str().unwrap().contains(deed), "{answer}");
    }
}

#[test]
fn flags_and_parameters_are_no_way_round() {
    let verdict = |exercise: &str, answer: &str, flags: &[&str]| {
        let folder = class(&[("a.pas", answer.into())]);
        std::fs::write(folder.path().join("exercise.pas"), exercise).unwrap();
        verdicts(&grade(folder.path(), &[flags, &["--json"]].concat())).remove(0)
    };
    let unsized_exercise = EXERCISE.replace("const places = 2;", "");
    let own_size = format!("var places : integer := 9; {}", pool("null"));
    assert_eq!(verdict(&unsized_exercise, &own_size, &["-D", "places=2"]), "not-allowed");

    let decoy = "monitor M; procedure take(); begin end end procedure take(); begin end";
    assert_eq!(verdict("begin take() end", decoy, &["--in-order", "M.take"]), "not-allowed");
    let instance = "class monitor T; procedure take(); begin end end var M : T;";
    assert_eq!(verdict("begin M.take() end", instance, &["--in-order", "M.take"]), "passes");

    let sets = "procedure take(var v : integer); begin v := 1 end";
    let counts = "var n : integer; procedure up(var v : integer); begin v := v + 1 end begin up(n); take(n) end";
    assert_eq!(verdict(counts, sets, &[]), "not-allowed");
    assert_eq!(verdict("process P; var x : integer := 0; begin take(x); assert(x = 1) end", sets, &[]), "passes");
}

#[test]
fn a_mistake_of_the_exercise_is_not_charged_to_the_answers() {
    let folder = class(&[("a.pas", right())]);
    assert_eq!(grade(folder.path(), &["--server", "Nobody"]).status, Some(2));
    std::fs::write(folder.path().join("exercise.pas"), EXERCISE.replace("1..4", "1..clients")).unwrap();
    assert_eq!(grade(folder.path(), &[]).status, Some(2));
}

#[test]
fn an_answer_cannot_choose_its_discipline() {
    let folder = class(&[("a.pas", right().replace("Pool;", "Pool : SU;"))]);
    assert_eq!(verdicts(&grade(folder.path(), &["--json", "--signal", "sc"])), ["fails"]);
    let folder = class(&[("a.pas", right().replace("Pool;", "Pool : SC;"))]);
    assert_eq!(verdicts(&grade(folder.path(), &["--json"])), ["passes"]);
}

#[test]
fn names_stay_text_in_spreadsheets_and_pages() {
    let folder = class(&[("=1+1.pas", right()), ("<b id=x>.pas", pool("null { <i id=y> }"))]);
    let inside = folder.path().join("class");
    let ran = cobegin(&inside, &["grade", "../exercise.pas", "=1+1.pas", "--csv"], "");
    assert!(ran.stdout.lines().nth(1).unwrap().starts_with("'=1+1.pas,passes,holds"), "{ran:#?}");

    grade(folder.path(), &["--html", "pages"]);
    assert_eq!(folder.path().join("pages").read_dir().unwrap().count(), 2);
    let page = std::fs::read_to_string(folder.path().join("pages/b-id-x.html")).unwrap();
    assert!(page.contains("can fail") && !page.contains("<b id=x>") && !page.contains("<i id=y>"));
}

#[test]
fn an_answer_that_computes_for_ever_is_cut_off() {
    let endless = pool("for a := 1 to maxint do for b := 1 to maxint do free := (free * a + b) mod 7");
    let ran = grade(class(&[("a.pas", endless)]).path(), &["--json", "--timeout", "0.2"]);
    assert_ne!(verdicts(&ran), ["passes"]);
}

#[test]
fn reports_fit_80_columns_with_many_processes() {
    for count in [5, 50] {
        let text = format!(
            "var forks : array[0..{count} - 1] of semaphore := 1;
            process Philosopher[i : 0..{count} - 1];
            begin sem_wait(forks[i]); sem_wait(forks[(i + 1) mod {count}]) end"
        );
        let folder = crate::folder_with(text);
        for command in [&["verify", "a.pas", "--max-states", "2000"][..], &["race", "a.pas", "--runs", "20"]] {
            let ran = cobegin(folder.path(), command, "");
            assert!(ran.status == Some(1) && ran.stdout.lines().all(|it| it.chars().count() <= 80), "{}", ran.stdout);
        }
    }
}
