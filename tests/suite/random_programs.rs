//! Small concurrent programs, aimed at what the analyses and the reductions assume. They keep the promises that
//! `reference` lists.

use fastrand::Rng;

use crate::pick;

/// In a statement, `i` is the number of its process, `?` that of another, and `#` that other process.
pub const VARIABLES: &[&str] = &[
    "x := (x + 1) mod 3",
    "y := x",
    "own := (own + y) mod 2",
    "x := own",
    "< x := (x + y) mod 3 >",
    "cell[i] := (cell[i] + 1) mod 2",
    "y := cell[?]",
    "while x = 1 do null",
    "< await y <> 1 >",
    "y := random(0, 1)",
    "assert(x + y < 2)",
    "assert(x = y)",
    "own := (own + 2 div (2 - x)) mod 2",
    "sleep(0)",
    "swap(x, y)",
    "own := compare_and_swap(x, own, 1) mod 2",
    "if fetch_and_add(y, 1) > 0 then y := 0",
    "own := c_if(c_assign(x, y) = 1, c_add_after(small, 0), c_add(small, 0))",
    "cobegin x := 1; y := 2 coend",
    "Work",
];
pub const SCRATCH: &[&str] = &[
    "repeat dead := x until dead <> 1",
    "repeat dead := random(0, 1) until dead = 1",
    "while x = 0 do dead := random(0, 1)",
    "begin last := y; while last = 0 do last := y; last := 0 end",
    "while not all_set() do null",
    "while snapshot() = 0 do null",
    "while not is_set(cell[?]) do null",
    "begin repeat fetch(lent) until lent <> 0; lent := 0 end",
    "repeat dead := x until exchanged(x, dead + 1, 0)",
    "begin last := 1; repeat swap(last, y) until last = 0; last := 0 end",
    "while y = 0 do begin cell[i] := 1; cell[i] := 0 end",
    "while y = 0 do own := 1 - own",
    "repeat sem_wait(s); dead := x; sem_signal(s) until dead = 1",
    "repeat sem_wait(s); dead := x; sem_signal_any(s) until dead = 1",
    "repeat if x = 1 then break until false",
    "< await counted() >",
    "< await not test_and_set(b) >",
    "b := false",
    "cell[i] := 1",
    "x := 1 - x",
    "y := 1 - y",
];
pub const LOCKS: &[&str] = &[
    "begin sem_wait(s); critical_section; sem_signal(s) end",
    "begin sem_wait(s); critical_section; sem_signal_any(s) end",
    "begin sem_wait(s); critical_section; < sem_signal_any(s) > end",
    "sem_signal_any(once)",
    "begin sem_wait_weak(s); critical_section; sem_signal(s) end",
    "begin while test_and_set(b) do null; critical_section; b := false end",
    "begin while x <> i do null; critical_section; x := ? end",
    "begin cell[i] := 1; while cell[?] = 1 do begin cell[i] := 0; cell[i] := 1 end; critical_section; cell[i] := 0 end",
    "begin cell[i] := 1; y := ?; while cell[?] = 1 and y = ? do null; critical_section; cell[i] := 0 end",
    "if i = 0 then locked()",
    "ask(i)",
    "if role[0] = 1 then locked()",
    "begin while y <> 0 and y <> i + 1 do null; y := i + 1; group_section(i mod 2, 1 + i mod 2); y := 0 end",
    "if i = 0 then writing_section else reading_section",
    "cobegin locked(); Work coend",
    "begin fork locked(); join locked end",
    "remainder_section",
    "remainder_section",
    "own := 1 - own",
    "Work",
    "sem_signal(once)",
    "sem_wait(once)",
];
pub const MONITORS: &[&str] = &[
    "M.put()",
    "M.put_for_any()",
    "M.take()",
    "M.take_first(i)",
    "M.everyone()",
    "while not M.ready() do null",
    "M.until_full()",
    "x := M.lowest()",
    "x := ord(M.ready())",
    "M.nested()",
    "N.touch()",
    "Work",
];
const MESSAGES: &[&str] = &[
    "s_send(x, #)",
    "receive(y, #)",
    "s_send(own, box)",
    "receive(y, box)",
    "x := 1 - x",
    "begin i_send(cell[i], #, h); cell[i] := 1; wait_send(h) end",
    "begin i_receive(cell[i], #, h); x := cell[i]; wait_recv(h) end",
    "begin i_receive(small, box, h); while not test_recv(h) do null end",
    "s_send(2, box)",
    "select when receive(x, #) do y := 1; when receive(x, box) do y := 0; when y = 0 do own := 1 - own end",
    "while y = 0 do select when receive(y, box) do null; when true do null; when x = 1 do y := 1 end",
];
const RENDEZVOUS: &[&str] = &[
    "r_send(x, #, \"a\")",
    "r_send(1, #, \"b\")",
    "r_receive(y, #, \"a\")",
    "r_send(own, box)",
    "r_receive(own, box)",
    "x := 1 - x",
    "select when r_receive(x, #, \"a\") do y := 1; when r_receive(x, #, \"b\") do null; when y = 0 r_send(1, #, \"a\") do null end",
    "pri_select when r_receive(x, #, \"b\") do y := 1; when r_receive(x, #, \"a\") do y := 0; when x = 1 do null end",
    "select when r_send(1, #, \"a\") do y := 1; when r_send(0, #, \"b\") do y := 0; when r_else() do own := 1 end",
    "select when x = 0 r_receive(y, #, \"a\") do null; when r_closed() do run_error(\"closed\") end",
    "select when r_receive(y, #, \"a\") do null; when r_timeout(0) do x := 1 end",
    "select when r_receive(y, #, \"a\") do null; when r_terminate() do null end",
    "while y = 0 do select when r_receive(y, #, \"b\") do null; when r_else() do null end",
];
const ENTRIES: &[&str] = &[
    "r_call(x, #, \"e\", y)",
    "r_call(i, #, \"e\", own)",
    "begin r_accept(\"e\"); r_arguments(own, \"e\"); x := own mod 2; r_reply(y) end",
    "select when r_accept(\"e\") do r_reply(1); when r_terminate() do null end",
    "select when x = 0 r_accept(\"e\") do r_reply(0); when r_else() do y := 1 end",
    "x := 1 - x",
];
const QUEUES: &[&str] = &[
    "< if size(fifo) < 2 then push(fifo, i) >",
    "if size(fifo) = 0 then push(fifo, x)",
    "< await not empty(fifo); y := pop(fifo) >",
    "if not empty(fifo) then own := pop(fifo)",
    "while empty(fifo) do null",
    "s_send(own, box)",
    "if not empty(box) then receive(y, box)",
    "while empty(box) do null",
    "x := size(fifo)",
];
const RESOURCES: &[&str] = &["R.give()", "R.give()", "x := R.take(i)", "R.pass(i)", "Work"];
const FAMILIES: &[&str] = &[
    "handshake()",
    "x := (x + leftover(i)) mod 2",
    "cobegin for j := 0 to 1 do bump(j) coend",
    "cobegin bump(own); y := own coend",
    "cobegin while x = 1 do null; x := 0 coend",
    "begin fork bump(x); y := x; join bump end",
    "cobegin sem_wait(once); sem_signal(once) coend",
    "x := 1 - x",
];
const GROWING: &[&str] = &[
    "total := total + 1",
    "< total := total + x + 1 >",
    "print(total)",
    "< debt := debt * 100000 + 1 >",
    "while x = 1 do < total := total + 1 >",
    "while y = 0 do null",
    "x := 1 - x",
    "y := 1 - y",
    "sem_wait(once)",
    "sem_signal(once)",
];
const THEMES: &[&[&str]] = &[
    VARIABLES, SCRATCH, SCRATCH, LOCKS, LOCKS, MONITORS, MESSAGES, RENDEZVOUS, ENTRIES, QUEUES, RESOURCES, FAMILIES,
    GROWING,
];

/// Each is declared if its name is used, by a process or by one above it.
const DECLARATIONS: &[(&str, &str)] = &[
    (
        "all_set",
        "function all_set() : boolean; var at : integer;
         begin while at < 2 and cell[at] <> 0 do at := at + 1; result := at = 2 end",
    ),
    (
        "snapshot",
        "function snapshot() : integer; var copy : array[0..1] of integer;
         begin copy[0] := x; copy[1] := y; result := copy[0] + copy[1] end",
    ),
    ("is_set", "function is_set(var v : integer) : boolean; begin result := v <> 0 end"),
    ("fetch", "procedure fetch(var v : integer); begin v := y end"),
    (
        "exchanged",
        "function exchanged(var v : integer; old, new : integer) : boolean;
         begin < result := v <> old - 1 or v = 0; if result then v := new > end",
    ),
    ("counted", "function counted() : boolean; begin y := 1 - y; result := x = 1 end"),
    ("ask", "procedure ask(who : integer); begin if who = 1 then locked() else Work end"),
    ("locked", "procedure locked(); begin sem_wait(s); critical_section; sem_signal(s) end"),
    (
        "handshake",
        "procedure handshake(); var ready : semaphore := 0; got : integer;
         begin cobegin begin got := x; sem_signal(ready); sem_signal(ready) end; begin sem_wait(ready); y := got end coend end",
    ),
    (
        "leftover",
        "function leftover(k : integer) : integer; var line : channel of integer;
         begin send(k, line); send(1, line); receive(result, line) end",
    ),
    ("bump", "procedure bump(var v : integer); begin v := (v + 1) mod 2; y := v end"),
    (
        "M.",
        "monitor M : DISCIPLINE; var n : integer; c : condition; invariant n >= 0;
         procedure put(); begin n := min(n + 1, 2); c.signal() end
         procedure put_for_any(); begin n := min(n + 1, 2); c.signal_any() end
         procedure take(); begin if n = 0 then c.wait(); n := n - 1 end
         procedure take_first(k : integer); begin while n = 0 do c.wait(k); n := n - 1 end
         procedure everyone(); begin n := 1; c.signal_all() end
         procedure until_full(); begin await n = 2 end
         procedure nested(); begin N.touch(); if c.queue() then n := 1 end
         function lowest() : integer; begin result := minrank(c) end
         function ready() : boolean; begin result := n > 0 end
         end",
    ),
    (
        "R.",
        "monitor R; var n, latest : integer;
         procedure give(); begin n := min(n + 1, 2) end
         function take(k : integer) : integer; begin await_any(n > 0); n := n - 1; result := latest; latest := k end
         procedure later(k : integer); begin await_any(n = 2); latest := k end
         procedure pass(k : integer); begin await_any(n > 0); if k <> latest then requeue_call(later(k)); n := 0 end
         end",
    ),
    ("(fifo", "var fifo : fifo_queue;"),
    ("N.", "monitor N; var m : integer; procedure touch(); begin m := 1 - m end end"),
];

const GLOBALS: &str = "var x, y, total, debt : integer; small : 0..1; cell : array[0..2] of integer; b : boolean;
    s : semaphore := 1; once : binary semaphore := 0; box : channel of integer;\n";
pub const LOCALS: &str = "var own, dead, last, lent : integer; role : array[0..0] of integer; h : handle;";

pub fn program(random: &mut Rng) -> String {
    let seed = format!("// {}\n", random.get_seed());
    let (count, theme) = (random.usize(2..4), THEMES[random.usize(..THEMES.len())]);
    let mut text = String::new();
    match random.u8(..6) {
        0 | 1 => {
            let body = body(random, theme, &format!("((i + 1) mod {count})"), &format!("P[(i + 1) mod {count}]"));
            text += &format!("process P[i : 0..{}]; {LOCALS}\n{body}\n", count - 1);
        }
        2 if ![MESSAGES, RENDEZVOUS, ENTRIES].contains(&theme) => {
            text += &format!("process P(i : integer); {LOCALS}\n{}\n", body(random, theme, "(1 - i)", ""));
            text += &format!("begin {} cobegin P(0); P(1) coend end\n", pick(random, &["", "while true do"]));
        }
        _ => {
            for me in 0..count {
                let other = (me + random.usize(1..count)) % count;
                let body = body(random, theme, &other.to_string(), &format!("P{other}"));
                text += &format!("process P{me}; {LOCALS} i : integer := {me};\n{body}\n");
            }
        }
    }

    if theme == ENTRIES {
        let names =
            if text.contains("P0") { Vec::from_iter((0..count).map(|me| format!("P{me}"))) } else { vec!["P".into()] };
        text += &format!("begin cobegin_in_order {}; x := 1 coend; y := x end\n", names.join("; "));
    }
    with_declarations(random, seed + &text)
}

/// Adds the globals, all that the processes call, and perhaps an invariant.
pub fn with_declarations(random: &mut Rng, mut text: String) -> String {
    if random.u8(..6) == 0 {
        text = format!("invariant {};\n{text}", pick(random, &["x + y < 2", "cell[0] = 0", "small = 0"]));
    }
    for (name, declaration) in DECLARATIONS {
        if text.contains(name) {
            text = format!("{declaration}\n{text}");
        }
    }
    GLOBALS.to_owned() + &text.replace("DISCIPLINE", pick(random, &["SU", "SC", "SS", "SE"]))
}

fn body(random: &mut Rng, theme: &[&str], other: &str, peer: &str) -> String {
    let mut statements = Vec::new();
    for _ in 0..random.usize(1..4) {
        let guard = pick(random, &["", "", "", "", "if own = 0 then ", "if x = 1 then ", "if i = 0 then "]);
        statements.push(format!("  {guard}{}", pick(random, theme)));
    }
    let header = pick(random, &["", "", "while true do", "while true do", "for k := 1 to 2 do", "while y = 0 do"]);
    let body = format!("begin role[0] := i; {header} begin\n{}\nend end", statements.join(";\n"));
    body.replace('?', other).replace('#', peer)
}
