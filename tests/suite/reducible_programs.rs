//! Random programs that are nearly symmetric, nearly independent, or have counters that nearly matter only by their
//! differences.

use fastrand::Rng;

use crate::pick;
use crate::random_programs::{LOCALS, LOCKS, MONITORS, SCRATCH, VARIABLES, with_declarations};

const ALIKE: &[&str] = &[
    "cell[i] := 1 - cell[i]",
    "if cell[i] = 1 then x := 1 - x",
    "bump(cell[i])",
    "bump(lent)",
    "print(i, x)",
    "Work(i + 1)",
    "if i < 2 then y := 1 - y",
    "if i mod 2 = 0 then sem_signal(once)",
    "x := i mod 2",
    "sem_wait(once)",
    "begin sem_wait(s); x := 1 - x; sem_signal(s) end",
    "begin sem_wait(s); x := 1 - x; sem_signal_any(s) end",
    "s_send(own, box)",
    "receive(own, box)",
    "while x = 1 do begin cell[i] := 1; cell[i] := 0 end",
    "assert(cell[i] = 0 or x = 0)",
    "M.take_first(i div 2)",
    "M.put()",
];

/// `@` is the element of a process's own group, and `^` that of the other group.
const APART: &[&str] = &[
    "cell[@] := 1 - cell[@]",
    "own := cell[@]",
    "cell[@] := own",
    "cell[@] := random(0, 1)",
    "repeat dead := random(0, 1) until dead = cell[@]",
    "while cell[@] = 1 do null",
    "< await cell[@] = 0 >",
    "< await cell[@] = cell[^] >",
    "assert(cell[@] = own)",
    "own := own div cell[@]",
    "begin sem_wait(lock[@]); cell[@] := 1 - cell[@]; sem_signal(lock[@]) end",
    "begin sem_wait(lock[@]); sem_wait(lock[^]); sem_signal(lock[^]); sem_signal(lock[@]) end",
    "sem_wait(lock[@])",
    "sem_signal(gate[@])",
    "sem_wait(gate[@])",
    "s_send(own, line[@])",
    "receive(own, line[@])",
    "select when receive(own, line[@]) do null; when true do own := 1 - own end",
    "if own = 1 then cell[^] := 1",
    "if own = 1 then sem_wait(gate[^])",
    "M.put()",
    "M.take()",
    "Work",
    "remainder_section",
];
const APART_SECTIONS: &[&str] = &[
    "begin sem_wait(lock[@]); critical_section(\"any\", 4); sem_signal(lock[@]) end",
    "begin sem_wait(s); critical_section; sem_signal(s) end",
    "begin sem_wait(s); critical_section; sem_signal_any(s) end",
    "begin M.take(); critical_section; M.put() end",
    "begin while cell[@] = 1 do null; critical_section(\"any\", 4) end",
];
const APART_GLOBALS: &str = "var lock : array[0..1] of semaphore := 1; gate : array[0..1] of binary semaphore;
    line : array[0..1] of channel of integer;\n";

fn looping(random: &mut Rng, statements: &[String]) -> String {
    let header = pick(random, &["", "while true do", "while true do", "for k := 1 to 2 do"]);
    format!("begin {header} begin\n  {}\nend end\n", statements.join(";\n  "))
}

pub fn nearly_symmetric(random: &mut Rng) -> String {
    let mut text = format!("// {}\n", random.get_seed());
    let theme = [ALIKE, ALIKE, VARIABLES, SCRATCH, LOCKS, MONITORS][random.usize(..6)];
    let count = random.usize(2..4);
    for (name, last) in [("P", count - 1), ("Q", 3 - count)].into_iter().take(random.usize(1..3)) {
        let statement = |random: &mut Rng| {
            let from = if random.u8(..4) == 0 { ALIKE } else { theme };
            pick(random, from).replace('?', pick(random, &["0", "i", "(1 - i mod 2)"]))
        };
        let statements = Vec::from_iter((0..random.usize(1..4)).map(|_| statement(random)));
        text += &format!("process {name}[i : 0..{last}]; {LOCALS}\n{}", looping(random, &statements));
    }
    with_declarations(random, text)
}

pub fn nearly_independent(random: &mut Rng) -> String {
    let mut text = format!("// {}\n{APART_GLOBALS}", random.get_seed());
    let (has_sections, first) = (random.u8(..3) == 0, random.usize(..APART.len()));
    // Statements that are listed together make sense together.
    let near = |random: &mut Rng| match random.u8(..4) {
        0 if has_sections => pick(random, APART_SECTIONS),
        1 => pick(random, APART),
        _ => APART[(first + random.usize(..5)) % APART.len()],
    };
    for number in 0..random.usize(3..5) {
        let statements = Vec::from_iter((0..random.usize(1..3)).map(|_| near(random).to_owned()));
        let body = looping(random, &statements).replace('@', "i").replace('^', "1 - i");
        text += &format!("process P{number}; {LOCALS} i : integer := {};\n{body}", number % 2);
    }
    with_declarations(random, text)
}

/// The program, and a twin that counts modulo 6. No difference gets that large, so they do the same.
pub fn counting(random: &mut Rng) -> [String; 2] {
    let odd_use = pick(random, &["null", "null", "null", "assert(mine <> 5)", "if mine mod 3 = 2 then x := 1 - x"]);
    let wait = pick(
        random,
        &["while served <> mine do null", "< await served = mine >", "repeat dead := served until dead = mine", "null"],
    );
    let rest = pick(random, &["remainder_section", "null", "while x = 1 do null"]);
    let room = random.u8(1..3);
    let body = match random.u8(..3) {
        0 => format!(
            "process P[i : 0..1]; var mine, dead : integer; begin while true do begin
            < mine := issued; issued := (issued + 1)% >; {odd_use}; {wait}; critical_section; < served := (served + 1)% >; {rest}
            end end"
        ),
        1 => format!(
            "process A; var mine : integer; begin while true do begin
            while (issued - served)% >= {room} do null; mine := issued; {odd_use}; issued := (mine + 1)% end end
            process B; begin while true do begin < await issued <> served >; served := (served + 1)%; assert((issued - served)% < 2); {rest} end end"
        ),
        _ => format!(
            "process A; var mine : integer; begin while true do begin mine := (mine + 1)%; s_send(mine, B) end end
            process B; var mine, dead : integer; begin while true do begin
            receive(mine, A); served := (served + 1)%; assert(served = mine); {odd_use}; {rest} end end"
        ),
    };
    let text = format!("// {}\nvar issued, served, x : integer;\n{body}", random.get_seed());
    [text.replace('%', ""), text.replace('%', " mod 6")]
}
