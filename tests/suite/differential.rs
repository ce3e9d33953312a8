//! Random sequential programs do the same optimised, unoptimised and in the step engine, failures included.

use cobegin::codegen::jit;
use cobegin::pipeline::for_threads;
use cobegin_runtime::steps::schedule::Schedule;
use cobegin_runtime::steps::trace::replay;
use cobegin_runtime::threads::{Ending, Options, Threads};
use fastrand::Rng;

use crate::{lowered, pick, seeds};

/// `level` is how many of the functions it may call.
fn number(random: &mut Rng, depth: u32, level: usize) -> String {
    let mut inner = || number(random, depth.saturating_sub(1), level);
    let [left, right] = if depth == 0 { Default::default() } else { [inner(), inner()] };
    match random.u8(..if depth == 0 { 6 } else { 16 }) {
        0..=3 => pick(random, &["g", "h", "small", "p", "q", "r", "i"]).into(),
        4 => random.i8(-3..9).to_string(),
        5 if random.u8(..4) == 0 => pick(random, &["maxint", "(-maxint - 1)", "4611686018427387904"]).into(),
        5 => random.u8(1..5).to_string(),
        6..=9 => format!("({left} {} {right})", pick(random, &["+", "-", "*"])),
        10 => format!(
            "({left} {} {})",
            pick(random, &["div", "mod"]),
            pick(random, &["2", "7", "(-3)", "(-1)", "small", "8", "(i + 9)"])
        ),
        11 => format!("{}({left}, {right})", pick(random, &["min", "max"])),
        12 => format!("abs({left})"),
        13 => format!("a[{}]", index(random, &left)),
        14 if level > 0 => format!("f{}({left}, {})", random.usize(..level), pick(random, &["g", "q", "r", "a[3]"])),
        _ => format!("ord({left} < {right})"),
    }
}

fn index(random: &mut Rng, value: &str) -> String {
    match random.u8(..12) {
        0..=2 => value.into(),
        3..=5 => "i".into(),
        _ => format!("({value}) mod 10 - 2"),
    }
}

fn block(random: &mut Rng, depth: u32, level: usize) -> String {
    let statement = |random: &mut Rng| {
        let (value, other, relation) =
            (number(random, 2, level), number(random, 1, level), pick(random, &["<", "<=", "=", "<>", ">", ">="]));
        let [first, second] =
            if depth == 0 { Default::default() } else { [(); 2].map(|()| block(random, depth - 1, level)) };
        match random.u8(..if depth == 0 { 6 } else { 11 }) {
            0..=2 => format!("{} := {value}", pick(random, &["g", "h", "p", "q", "r"])),
            3 => format!("a[{}] := {value}", index(random, &other)),
            4 => format!(
                "if {value} > 0 then small := min({other} mod 9 + 1, {})",
                random.u8(5..8).min(5 + u8::from(random.u8(..9) == 0))
            ),
            5 => format!("print({value})"),
            6 | 7 => format!("if {value} {relation} {other} then {first} else {second}"),
            8 => format!(
                "for k{depth} := {} to {} do begin i := k{depth}; {first} end",
                random.i8(-2..3),
                random.i8(0..9)
            ),
            9 => format!("for k{depth} := min({other}, 7) downto 4 do begin i := k{depth}; {first} end"),
            _ => format!(
                "begin w{depth} := 0; while w{depth} < 3 and {value} {relation} {other} do begin w{depth} += 1; {first} end end"
            ),
        }
    };
    format!("begin {} end", Vec::from_iter((0..random.usize(1..4)).map(|_| statement(random))).join(";\n"))
}

fn program(random: &mut Rng) -> String {
    let mut text = String::from("var g, h : integer; small : 1..5; a : array[-2..7] of integer;\n");
    for level in 0..3 {
        let (body, result) = (block(random, level as u32 % 2 + 1, level), number(random, 1, 0));
        text += &format!(
            "function f{level}(p : integer; var q : integer) : integer;\nvar r, i, w1, w2 : integer;\nbegin {body}; result := {result} end\n"
        );
    }
    // The main block's variables are globals, which are optimised in another way than a process's.
    let header = pick(random, &["process Main;", ""]);
    text + &format!(
        "{header}\nvar p, q, r, i, w1, w2, w3 : integer;\nbegin {}; print(g, h, small, a, p, q, r) end",
        block(random, 3, 3)
    )
}

#[test]
fn optimising_changes_nothing() {
    let mut failures = 0;
    for mut random in seeds(300) {
        let text = program(&mut random);
        let on_threads = |optimised: bool| {
            let executable = jit::for_threads(&for_threads(lowered(&text), false, optimised), false).unwrap();
            let report = Threads::new(executable).run(Options { capture: true, ..Options::default() });
            (report.output, if let Ending::Failed(failure) = report.ending { Some(failure.headline) } else { None })
        };
        let plain = on_threads(false);
        assert_eq!(on_threads(true), plain, "{text}");
        let whole = Schedule::Sampled { seed: 0, run: 0, steps: u64::MAX };
        let trace = replay(jit::for_steps(lowered(&text)).unwrap(), &Default::default(), &whole).ok().unwrap();
        assert_eq!((trace.output, trace.failure.map(|failure| failure.headline)), plain, "{text}");
        failures += u32::from(plain.1.is_some());
    }
    assert!(failures > 10, "the programs should reach the checks that the optimiser must keep");
}
