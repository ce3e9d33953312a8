//! Loose text, beside the canonical text that it means or the diagnostic that it draws.

use cobegin::check::Settings;
use cobegin::pipeline::Front;
use cobegin::source::Sources;
use cobegin_grammar::ast::Item;
use cobegin_grammar::diagnostic::Severity;

use crate::front_end::{check_formatting, meaning};
use crate::{front, messages};

const GLOBALS: &str = "var x, y : integer; b : boolean; s : semaphore := 1;\n";

fn codes(front: &Front) -> Vec<&'static str> {
    front.checked.diagnostics.iter().filter(|it| it.severity != Severity::Note).map(|it| it.code).collect()
}

/// `written` compiles to the same code as `canonical`, and draws exactly these warnings.
#[track_caller]
fn reads_as(written: &str, canonical: &str, warnings: &[&str]) {
    let (loose, plain) = (front(written), front(canonical));
    assert_eq!(codes(&loose), warnings, "{written}\n{}", messages(&loose));
    assert!(!plain.has_errors(), "{}", messages(&plain));
    assert!(meaning(&loose) == meaning(&plain), "{written}\nis read as\n{}", loose.formatted().unwrap()[0]);
    check_formatting(written);
}

#[track_caller]
fn with_globals(written: &str, canonical: &str, warnings: &[&str]) {
    reads_as(&format!("{GLOBALS}{written}"), &format!("{GLOBALS}{canonical}"), warnings);
}

/// Gives the message.
#[track_caller]
fn draws(text: &str, code: &str) -> String {
    let front = front(&format!("{GLOBALS}{text}"));
    assert!(codes(&front).contains(&code), "{text}\n{}", messages(&front));
    messages(&front)
}

fn strictly(text: &str) -> Front {
    Front::new(Sources::single("test.pas", text), Settings { strict: true, ..Settings::default() })
}

#[test]
fn braces_that_hold_statements_are_bodies() {
    let two = "process P; begin x := 1; y := x end";
    with_globals("process P { x = 1; y = x; }", two, &[]);
    with_globals("process P {\n  x = 1\n  y = x\n}", two, &[]);
    with_globals("process P { atomic { x = 1; y = x; } }", "process P; begin < x := 1; y := x > end", &[]);
    with_globals("process P { loop { x = 1; } }", "process P; begin while true do x := 1 end", &[]);
    with_globals(
        "process P { if (b) { x = 1; } elseif (x < 2) { x = 2; } y = 3; }",
        "process P; begin if b then x := 1 else if x < 2 then x := 2; y := 3 end",
        &[],
    );
    with_globals("cobegin { x = 1; y = x; } || { y = 2; } coend", "cobegin x := 1; y := x || y := 2 coend", &[]);
    with_globals("begin x := 1; { one more for y } y := x end", "begin x := 1; y := x end", &[]);
    draws("begin if b then { x := 1; y := 2; } x := 3 end", "ambiguous-braces");
}

#[test]
fn braces_are_never_dropped_in_silence() {
    with_globals(
        "process P { if (x == 1) { x = 4 } print(x); }",
        "process P; begin if x = 1 then x := 4; print(x) end",
        &[],
    );
    with_globals(
        "begin cobegin { x := 1 }; { y := 2; x := 2 }; coend end",
        "begin cobegin x := 1 || y := 2; x := 2 coend end",
        &[],
    );
    draws("process P { while (true) { think a bit; x = 1; } }", "syntax");
    draws("begin if (x == 1) { x = 4 } print(x) end", "braces-as-comment");
    draws("void main() {\n  cobegin {\n    x := 1; y := 2;\n  }\n}", "syntax");
    draws("process A;   process B;\nbegin        begin\nend          end", "side-by-side");
}

#[test]
fn a_marker_is_printed_once_however_it_is_written() {
    let lock = |marker: &str| {
        format!("process P[i : 1..2]; begin\n  while test_and_set(b) do ;\n  {marker}\n  b := false\nend")
    };
    for marker in [
        "// critical section",
        "// critical section (x = x + 1)",
        "// critical section - go over the list",
        "<critical section: update it>;",
        "<<sección crítica>>",
        "CS_i;",
    ] {
        with_globals(&lock(marker), &lock("critical_section;"), &[]);
    }
    with_globals(&lock("// critical section finished"), &lock(""), &[]);
}

#[test]
fn families_and_numbered_lines_in_more_spellings() {
    for header in ["P(i) for i := 1 to 3", "P(i), 1 <= i <= 3", "P(int i : 1..3)", "P(i = 1, ..., 3)"] {
        with_globals(&format!("process {header}; begin x := i end"), "process P[i : 1..3]; begin x := i end", &[]);
    }
    for (open, close) in [("", ":"), ("", " |"), ("[", "]")] {
        let lines = ["var x : integer", "process P", "  while x < 2 do", "    x := x + 1", "  print(x)"];
        let numbered = (1..).zip(lines).map(|(number, line)| format!("{open}{number}{close} {line}\n"));
        reads_as(&numbered.collect::<String>(), &lines.join("\n"), &[]);
    }
}

#[test]
fn a_formula_in_braces_is_kept_with_its_place() {
    let text = "begin x := 1; { x = 1, y >= 0 } y := x; { all is well } end";
    let parsed = cobegin_grammar::parse(0, text, Default::default());
    let assertions: Vec<_> =
        parsed.items.iter().filter_map(|item| if let Item::Assertion(it) = item { Some(it) } else { None }).collect();
    let [only] = assertions[..] else { panic!("{assertions:?}") };
    let places = [only.after.unwrap(), only.span, only.before.unwrap()].map(|span| &text[span.range()]);
    assert_eq!(places, ["x := 1", "{ x = 1, y >= 0 }", "y := x"]);
}

#[test]
fn loose_statements() {
    let choice = "begin while x < 3 do begin if b then y := 1 else y := 2; x := x + 1 end end";
    with_globals(
        "inicio\n  mientras x < 3 hacer\n    si b entonces y := 1 sino y := 2 finsi\n    x := x + 1\n  finmientras\nfin",
        choice,
        &[],
    );
    with_globals(
        "void main() { do { x++; } while (x < 3); }",
        "begin repeat x := x + 1 until not (x < 3) end",
        &["other-dialect"],
    );
    with_globals(
        "void main() { for (x = 0; x < 3; x++) y += x; }",
        "begin x := 0; while x < 3 do begin y := y + x; x := x + 1 end end",
        &["other-dialect"],
    );
    with_globals(
        "begin\n  if b then\n    x := 1;\n    y := 2;\n  else\n    x := 3;\nend",
        "begin if b then begin x := 1; y := 2 end else x := 3 end",
        &[],
    );
    with_globals("< x = y > || < y = x >", "cobegin < x := y >; < y := x > coend", &[]);
    with_globals(
        "cobegin\n  A:: x := 1;\n      y := x;\n  B:: y := 2;\ncoend",
        "cobegin x := 1; y := x || y := 2 coend",
        &[],
    );
    with_globals("process P\n  ++x\n  --y", "process P; begin x := x + 1; y := y - 1 end", &["double-minus"]);
    with_globals(
        "process P\nloop forever\nx <- 1\ny <- 2",
        "process P; begin while true do begin x := 1; y := 2 end end",
        &[],
    );
    with_globals(
        "procedure Q; begin x := 1 end begin fork Q; join; y := x end",
        "procedure Q; begin x := 1 end begin fork Q; join Q; y := x end",
        &[],
    );
    with_globals(
        "procedure Q; begin if b then exit; x := 1 end begin while x < 3 do begin if b then continue; Q end end",
        "procedure Q; begin if b then return; x := 1 end begin while x < 3 do begin if b then goto L; Q; L: end end",
        &[],
    );
}

#[test]
fn loose_headers() {
    for header in ["process P(i : 1..2)", "process P[i = 1 to 2]", "Proceso P(i), i=1..2", "procedure P[i : 1..2]"] {
        with_globals(&format!("{header}\nbegin x := i end"), "process P[i : 1..2]; begin x := i end", &[]);
    }
    for parameter in ["out v : integer", "v : in out integer", "int &v", "out v"] {
        let program = |parameter: &str| format!("procedure Q({parameter}); begin v := 1 end begin Q(x) end");
        with_globals(&program(parameter), &program("var v : integer"), &[]);
    }
}

#[test]
fn a_main_with_more_in_its_header_is_no_main_block() {
    for header in ["void main() : integer", "void main[i : 1..2]", "void main(i), i = 1..2"] {
        assert!(!codes(&front(&format!("{header}\nbegin print(1) end"))).contains(&"lost-text"), "{header}");
    }
}

#[test]
fn titles_and_loose_headings_make_processes() {
    let two = "process P1; begin x := 1; y := x end process P2; begin x := 2 end";
    with_globals("P1\n  x := 1;\n  y := x;\nP2\n  x := 2;", two, &[]);
    with_globals("P1:\nx := 1;\ny := x;\n\nP2:\nx := 2;", two, &[]);
    with_globals("P1: x := 1; y := x;\nP2: x := 2;", two, &[]);
    with_globals(
        "Left\n  x := 1\nRight:\n  x := 2",
        "process Left; begin x := 1 end process Right; begin x := 2 end",
        &[],
    );
    with_globals("P1\nP2\nx := 1\nP3\nP4\ny := 1", "begin P1(); P2(); x := 1; P3(); P4(); y := 1 end", &[]);
    draws("process A;\n                    process B;\nbegin\n                    begin end\nend", "side-by-side");
    draws(
        "process A;\n  begin\n                    process B;\n  x := 1\n                    begin end\n  end",
        "side-by-side",
    );
    draws("process A;\n  var k : integer;      process B;\n  begin end", "side-by-side");
    draws("begin x := 1; // any value (this one,\n for instance)\nend", "syntax");
    draws("begin parbegin(Work(1), ..., Work(5)) end", "dots-between-branches");
    with_globals("P1\nP2\nx := 1", "begin P1(); P2(); x := 1 end", &[]);
    with_globals("begin\nP1\nx := 1\nP2\nx := 2\nend", "begin P1(); x := 1; P2(); x := 2 end", &[]);
    draws("P1        P2\nx := 1;   x := 2;", "side-by-side");

    with_globals("Proceso Pi;\nbegin x := i end", "Pi: begin x := i end", &[]);
    with_globals(
        "process Pi; begin for i := 1 to 2 do x := i end",
        "process Pi(); begin for i := 1 to 2 do x := i end",
        &[],
    );
    with_globals("const N = 3; process W[N]; begin x := 1 end", "const N = 3; process W[1..N]; begin x := 1 end", &[]);
    with_globals("begin parbegin(x := 1, Work(2)); y := x end", "begin cobegin x := 1; Work(2) coend; y := x end", &[]);
}

#[test]
fn loops_with_a_step_or_an_exit() {
    let printed = |text: &str| crate::launch::cobegin(crate::folder_with(text).path(), &["run", "a.pas"], "").stdout;
    for (header, values) in [
        ("for i := 1 to 6 step 2 do", "135"),
        ("para i desde 0 hasta 4 con paso (1 + 1) hacer", "024"),
        ("for i := 9 to 4 step down do", "975"),
        ("for i := 9 downto 0 by 4 do", "951"),
        ("for i := 8 to 1 step -6 div 2 do", "852"),
        ("for i := 1 to 0 step 2 do", ""),
    ] {
        assert_eq!(
            printed(&format!("const down = -2; var i : 0..9; begin {header} write(i); write('.') end")),
            format!("{values}.")
        );
    }
    draws("begin for x := y to 9 step 2 do y := 0 end", "syntax");
    with_globals(
        "while x < 3 loop\n  x := x + 1;\nend loop;\ny := x",
        "begin while x < 3 do x := x + 1; y := x end",
        &[],
    );
    draws("procedure p(k : integer); begin y := k end cobegin for x := 1 to 9 step 2 do p(x) coend", "sequential-for");

    let left = "begin while true do begin x := x + 1; if x = 3 then break end end";
    with_globals("loop\n  x := x + 1;\n  exit when x = 3;\nend loop", left, &[]);
    assert!(
        draws("begin while true do begin x := x + 1; if x = 3 then salir end end", "activity-or-jump")
            .contains("`break`")
    );
    with_globals("begin if b then salir(); stop end", "begin if b then salir(); stop() end", &[]);
}

#[test]
fn more_of_what_pages_do_to_a_listing() {
    reads_as("1\n2\n3\nvar x : integer;\nbegin x := 1 end", "var x : integer; begin x := 1 end", &[]);
    assert!(draws("begin x := 1; // a comment that the\n page has wrapped\nend", "syntax").contains("comment above"));
    let marked = "process P[i : 0..1]; begin x := 1; critical_section; x := 0 end";
    with_globals("process P[i : 0..1]; begin x := 1;\n// here goes the critical section\nx := 0 end", marked, &[]);
    with_globals("process P[i : 0..1]; begin x := 1; { aquí viene la sección crítica } x := 0 end", marked, &[]);

    with_globals(
        "begin x := 1;\n// only one may be\n// in the critical section\nx := 0 end",
        "begin x := 1; x := 0 end",
        &[],
    );

    let page = "Solve this:\n\n    var x : integer;\n    begin x := 1 end\n\nWhat is x?\n";
    let page = Front::new(Sources::single("page.md", page), Settings::default());
    assert!(meaning(&page) == meaning(&front("var x : integer; begin x := 1 end")), "{}", messages(&page));
}

#[test]
fn margins_are_no_indentation() {
    let canonical = "var x, y : integer; process P; begin while x < 3 do x := x + 1; y := 1 end";
    for written in [
        " 7 var x, y : integer\n 8 process P\n 9   while x < 3 do\n10     x := x + 1\n11   y := 1\n",
        "7 var x, y : integer\n8 process P\n9   while x < 3 do\n10     x := x + 1\n11   y := 1\n",
        "var x, y : integer    1\nprocess P             2\n  while x < 3 do      3\n    x := x + 1        4\n  y := 1              5\n",
        "var x, y : integer\nprocess P\n  while x < 3 do\n    x := x + 1\n\u{c}  y := 1\n",
        "var x, y : integer\nprocess P\n  while x < 3 do\n    x := x + 1\n\u{200b}  y := 1\n",
        "var x, y : integer\nprocess P\n  while x < 3 do\n    x := x + 1\n  (* last *) y := 1\n",
        "✞      ☎\nvar x, y : integer\nprocess P\n  while x < 3 do\n    x := x + 1\n  y := 1\n✝      ✆\n",
    ] {
        reads_as(written, canonical, &[]);
    }
    with_globals("begin repeat x := x + 1 un\u{fffd}l x > 2 end", "begin repeat x := x + 1 until x > 2 end", &[]);
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    let bytes = ["// versi".as_bytes(), &[0xf3], "n\nprint('año, camión')".as_bytes()].concat();
    assert_eq!(cobegin_grammar::decode::decode(&bytes).unwrap(), "// versión\nprint('año, camión')");
}

#[test]
fn sections_are_marked_by_their_names() {
    let lock = |critical: &str, remainder: &str| {
        format!("process P[i : 1..2]; begin while true do begin\n P(s);\n {critical}\n V(s);\n {remainder}\n end end")
    };
    let canonical = lock("critical_section;", "remainder_section;");
    with_globals(&lock("// critical section: update the total", "{ resto sección }"), &canonical, &[]);
    with_globals(&lock("SC;", "non_critical_section;"), &canonical, &[]);
    with_globals(&lock("// critical section ends here", ""), &lock("", ""), &[]);
}

#[test]
fn words_of_other_languages_are_refused_by_name() {
    for statement in ["halt", "lock(x)", "co", "switch(x)", "exit(1)", "printf('a')"] {
        let name = statement.split('(').next().unwrap();
        assert!(draws(&format!("begin {statement}; x := 1 end"), "foreign-word").contains(&format!("`{name}`")));
    }
    draws("var m : mutex; begin x := 1 end", "foreign-word");
    draws("begin x := weights[2] end", "unknown-name");
    draws("begin x := Scale.reading() end", "unknown-name");
}

#[test]
fn what_may_be_meant_otherwise_draws_a_warning() {
    draws("begin x =+ 1 end", "backwards-update");
    draws("begin x := y // 2;\nend", "swallowed-code");
    draws("cobegin x := 1 // y := 2\ncoend", "swallowed-code");
    draws("begin x := y --1;\nend", "double-minus");
    draws("begin while true do x := 1; y := 2 end", "never-runs");
    draws(
        "procedure Q; begin while true do x := 1 end process P; begin y := 1 end begin Q end",
        "main-holds-up-processes",
    );
    draws("const N = 9; procedure Q(n : integer); begin x := N end begin Q(1) end", "inner-twin");
    draws("begin\n  while not b do { nothing to do }\n  x := 1\nend", "comment-as-body");
    draws("begin while x < 3 do exit end", "exit-in-loop");
}

#[test]
fn types_come_from_use() {
    let cases = [
        ("begin n := 7; r := n / 2.0; ok := r > n; print(ok) end", "var n : integer; r : real; ok : boolean;\n"),
        ("gate := 0;\ncobegin sem_wait(gate); sem_signal(gate) coend", "var gate : semaphore;\n"),
    ];
    for (written, declarations) in cases {
        reads_as(written, &format!("{declarations}{written}"), &[]);
        let notes = front(written).checked.diagnostics.iter().filter(|it| it.code == "typed-by-use").count();
        assert_eq!(notes, 1);
        assert!(strictly(&format!("const k = 1; var other : integer;\n{written}")).has_errors());
    }

    let monitor = |declaration: &str| {
        format!(
            "monitor M; {declaration} procedure a(); begin c.wait() end procedure z(); begin c.signal() end end
             process P; begin M.a() end process Q; begin M.z() end"
        )
    };
    reads_as(&monitor(""), &monitor("var c : condition;"), &[]);

    assert!(draws("var total : integer; begin totl := 1; print(totl) end", "unknown-name").contains("`total`"));
    assert!(draws("begin sealed := true end", "unknown-name").contains("sealed : boolean"));
    draws("begin sem_wait(door); sem_signal(door) end", "unknown-name");
}

#[test]
fn one_small_repair_is_made_shown_and_refused_by_strict() {
    let mended = "begin\n  while x < 3 do begin\n    sem_wait(s);\n    if x > 1 then y := 1; x := x + 1;\n    sem_signal(s);\n  end;\n  y := 2;\nend";
    for (right, wrong) in [
        ("sem_wait(s)", "sem_wait(s"),
        ("then ", ""),
        ("1; x", "1 x"),
        ("while", "whlie"),
        ("  end;\n", ""),
        ("do begin", "do begin *)"),
    ] {
        let written = format!("{GLOBALS}{}", mended.replace(right, wrong));
        reads_as(&written, &format!("{GLOBALS}{mended}"), &["repaired"]);
        assert!(strictly(&written).has_errors());

        let front = front(&written);
        let (span, text) = front.checked.diagnostics[0].fix.clone().unwrap();
        let mut fixed = written.clone();
        fixed.replace_range(span.range(), &text);
        reads_as(&fixed, &format!("{GLOBALS}{mended}"), &[]);
    }
}

#[test]
fn two_repairs_that_differ_are_both_shown() {
    let message = draws("begin\n  x := (x + y * 3;\nend", "unclosed-bracket");
    assert!(message.contains("(x + y) * 3") && message.contains("(x + y * 3)"), "{message}");
    assert!(front(&format!("{GLOBALS}begin\nwhile x < 6 do begin\nx := x + 2;\ny := y + 1;\nend")).has_errors());
}
