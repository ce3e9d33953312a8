//! Runs cobegin beside its peers, and prints ratios. Arguments choose among the groups; the default is all.
//!
//! Needs `fpc`, `gcc`, `spin` and `z3`. `docs/performance.md` gives the method and the current figures.

mod measure;

use measure::{Bench, Neighbours, Usage};

type Group = (&'static str, fn(&Bench));

const GROUPS: [Group; 11] = [
    ("unshared", unshared),
    ("threads", threads),
    ("busy", busy),
    ("race", race),
    ("shapes", shapes),
    ("verify", verify),
    ("large", large),
    ("scale", scale),
    ("grade", grade),
    ("prove", prove),
    ("rewrite", rewrite),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for name in &wanted {
        assert!(GROUPS.iter().any(|group| group.0 == name), "the groups are {:?}", GROUPS.map(|group| group.0));
    }
    let bench = Bench::new();
    println!("{:<52} {:>10} {:>10} {:>7}  target", "", "cobegin", "peer", "ratio");
    GROUPS
        .iter()
        .filter(|group| wanted.is_empty() || wanted.iter().any(|name| name == group.0))
        .for_each(|group| group.1(&bench));
}

fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

/// Gives the ratio of our figure to the peer's.
fn row(name: &str, [ours, theirs]: [f64; 2], unit: &str, at_most: Option<f64>) -> f64 {
    let ratio = ours / theirs;
    let target = at_most.map_or(String::new(), |most| format!("≤ {most} {}", verdict(ratio <= most)));
    println!("{name:<52} {ours:>8.3} {unit} {theirs:>8.3} {unit} {ratio:>7.3}  {target}");
    ratio
}

fn seconds(usages: &[Usage; 2]) -> [f64; 2] {
    [usages[0].seconds, usages[1].seconds]
}

/// Twins must print the same.
fn twins(bench: &Bench, ours: &str, theirs: &str) -> [f64; 2] {
    let usages = bench.side_by_side([ours, theirs], 9);
    assert_eq!(usages[0].output, usages[1].output, "{ours} and {theirs} disagree");
    seconds(&usages)
}

fn unshared(bench: &Bench) {
    let programs = ["sieve", "recursion", "queens", "matrices", "sorting"];
    let mut product = 1.0;
    for name in programs {
        bench.run(&format!("cp $HERE/unshared/{name}.pas . && cobegin build {name}.pas -o ours && fpc -O2 -ofree {name}.pas && fpc -B -O2 -Cr -Co -ochecked {name}.pas"));
        product *= row(&format!("{name}, against fpc -O2"), twins(bench, "./ours", "./free"), "s", None);
        row(&format!("{name}, against fpc -O2 -Cr -Co"), twins(bench, "./ours", "./checked"), "s", Some(1.0));
    }
    let mean = product.powf(1.0 / programs.len() as f64);
    println!("{:<74} {mean:>7.3}  ≤ 1.25 {}", "geometric mean against fpc -O2", verdict(mean <= 1.25));
}

fn threads(bench: &Bench) {
    for (name, peer, at_most) in [
        ("halves", "C11 atomics", 0.8),
        ("monitor", "POSIX semaphores", 0.33),
        ("ping_pong", "POSIX semaphores", 0.33),
        ("starts", "pthread_create", 0.33),
    ] {
        bench.run(&format!(
            "cobegin build $HERE/twins/{name}.pas -o ours && gcc -O2 -pthread -o twin $HERE/twins/{name}.c"
        ));
        row(&format!("{name}, against {peer}"), twins(bench, "./ours", "./twin"), "s", Some(at_most));
    }
    let usages = bench.side_by_side(
        ["cobegin run $HERE/twins/monitor.pas -D items=10", "gcc -O2 -pthread -o twin $HERE/twins/monitor.c"],
        15,
    );
    row("run of 50 lines, against gcc compiling the twin", seconds(&usages), "s", Some(0.25));
}

/// Our worst run against the peer's median, beside processes that only compute.
fn busy(bench: &Bench) {
    let cores = std::thread::available_parallelism().unwrap().get();
    for name in ["monitor", "busy_wait"] {
        bench.run(&format!(
            "cobegin build $HERE/twins/{name}.pas -o ours && gcc -O2 -pthread -o twin $HERE/twins/{name}.c"
        ));
        for count in [1, cores] {
            let _neighbours = Neighbours::start(count);
            let [ours, theirs] = bench.in_turns(["./ours", "./twin"], 15);
            assert!(ours.iter().all(|run| run.output == theirs[0].output), "the twins of {name} disagree");
            let (worst, median) = (ours[ours.len() - 1].seconds, theirs[theirs.len() / 2].seconds);
            row(&format!("{name} beside {count} busy, worst against median"), [worst, median], "s", Some(1.0));
        }
    }
}

fn race(bench: &Bench) {
    bench.run("gcc -O2 -pthread -o twin $HERE/twins/lost_update.c");
    let [ours, theirs] =
        seconds(&bench.side_by_side(["cobegin race $EXAMPLES/lost_update.pas --runs 2000000", "./twin"], 5));
    let (ours, theirs) = (2e6 / ours, 1e4 / theirs);
    println!(
        "{:<52} {ours:>10.0} {theirs:>10.0} {:>7.1}  ≥ 60 {}",
        "lost update, runs a second, against pthreads",
        ours / theirs,
        verdict(ours >= 60.0 * theirs)
    );
    let usage = bench.run("cobegin race $EXAMPLES/lost_update.pas --threads --runs 20000 --json");
    let report: serde_json::Value = serde_json::from_str(&usage.output).unwrap();
    let counts: Vec<u64> =
        report["outcomes"].as_array().unwrap().iter().map(|outcome| outcome["count"].as_u64().unwrap()).collect();
    let (rate, rarest) = (2e4 / usage.seconds, counts.get(2).map_or(0.0, |&count| count as f64 / 200.0));
    println!(
        "{:<52} {rate:>10.0} {:>18}  ≥ 2000 {}",
        "lost update on threads, runs a second",
        "",
        verdict(rate >= 2000.0)
    );
    println!(
        "{:<52} {rarest:>8.1} % {:>18}  ≥ 5 {}",
        "lost update on threads, the rarest result",
        "",
        verdict(rarest >= 5.0)
    );
}

fn shapes(bench: &Bench) {
    const SEEDS: usize = 100;
    for (name, below) in [
        ("half_update", Some(13.0)),
        ("two_stages", Some(20.0)),
        ("wrong_lock", None),
        ("late_window", None),
        ("philosophers", None),
    ] {
        let first_failure = |seed: usize| {
            let report: serde_json::Value = serde_json::from_str(
                &bench.run(&format!("cobegin race $HERE/shapes/{name}.pas --seed {seed} --json || test $? = 1")).output,
            )
            .unwrap();
            report["outcomes"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|it| it["status"] != "finished")
                .filter_map(|it| it["first_run"].as_u64())
                .min()
        };
        let found: Vec<u64> = (1..=SEEDS).filter_map(first_failure).collect();
        let mean = found.iter().sum::<u64>() as f64 / found.len() as f64;
        let met = 20 * found.len() >= 19 * SEEDS && below.is_none_or(|below| mean < below);
        let target = below.map_or(String::new(), |below| format!(", < {below}"));
        println!(
            "{:<52} {mean:>10.1} {:>18}  ≥ 95 seeds{target} {}",
            format!("{name}, mean runs to the first failure"),
            format!("{} of {SEEDS} seeds", found.len()),
            verdict(met)
        );
    }
}

fn verify(bench: &Bench) {
    for (processes, at_most) in [(2, 0.02), (4, 0.5)] {
        let ours = format!("cobegin verify $EXAMPLES/exclusion/filter.pas -D n={processes}");
        let theirs = format!(
            "cp $HERE/twins/filter.pml . && spin -DN={processes} -a filter.pml && gcc -O2 -DSAFETY -w -o pan pan.c && ./pan -m1000000"
        );
        let usages = bench.side_by_side([&ours, &theirs], 3);
        assert!(
            usages[1].output.contains("errors: 0") && !usages[1].output.contains("too small"),
            "{}",
            usages[1].output
        );
        row(&format!("filter lock for {processes}, against spin, gcc and pan"), seconds(&usages), "s", Some(at_most));
    }
}

fn large(bench: &Bench) {
    bench.run("cp $HERE/twins/counters.pml . && spin -DN=3 -DROUNDS=10 -a counters.pml && gcc -O2 -DSAFETY -DMEMLIM=16000 -w -o pan pan.c");
    let usages =
        bench.side_by_side(["cobegin verify $HERE/twins/counters.pas -D n=3 -D rounds=10 --json", "./pan -w24"], 3);
    let ours = serde_json::from_str::<serde_json::Value>(&usages[0].output).unwrap()["states"].as_f64().unwrap();
    let theirs: f64 =
        usages[1].output.lines().find_map(|line| line.trim().strip_suffix(" states, stored")).unwrap().parse().unwrap();
    row("large model, millions of states, against pan", [ours / 1e6, theirs / 1e6], " ", None);
    row("large model, time", seconds(&usages), "s", Some(1.0));
    row("large model, peak bytes for each state", [usages[0].bytes / ours, usages[1].bytes / theirs], "B", Some(1.0));
}

fn scale(bench: &Bench) {
    bench.run(
        "cp $HERE/twins/philosophers.pml . && spin -DN=10 -a philosophers.pml && gcc -O2 -DSAFETY -w -o pan pan.c",
    );
    let ours = "cobegin verify $EXAMPLES/semaphores/philosophers.pas -D n=10 -D careful=true";
    let usages = bench.side_by_side([ours, "./pan -m30000000 -w25"], 1);
    assert!(usages[1].output.contains("errors: 0") && !usages[1].output.contains("too small"), "{}", usages[1].output);
    row("ten philosophers, against pan", seconds(&usages), "s", Some(0.5));

    for (name, program) in [
        ("buffer monitor for 12", "$HERE/scale/buffer.pas"),
        ("readers and writers for 12", "$HERE/grading/exercise.pas $HERE/grading/answer.pas -D readers=6 -D writers=6"),
    ] {
        let usage = bench.run(&format!("cobegin verify {program} --json"));
        let states = serde_json::from_str::<serde_json::Value>(&usage.output).unwrap()["states"].as_u64().unwrap();
        let met = verdict(states < 1_000_000 && usage.seconds < 5.0);
        println!("{name:<52} {:>8.3} s {states:>11} states  < 5 s, < 1,000,000 {met}", usage.seconds);
    }
}

/// The peer is what a teacher would do without `grade`: verify the answers one after another.
fn grade(bench: &Bench) {
    bench.run("mkdir class && for n in $(seq 200); do cp $HERE/grading/answer.pas class/$n.pas; done");
    let one_by_one = "for answer in class/*; do cobegin verify $HERE/grading/exercise.pas $answer --strict; done";
    let usages = bench.side_by_side(["cobegin grade $HERE/grading/exercise.pas class", one_by_one], 3);
    row("200 answers, against verifying one by one", seconds(&usages), "s", None);
    println!(
        "{:<52} {:>8.3} s {:>18}  < 10 {}",
        "200 answers",
        usages[0].seconds,
        "",
        verdict(usages[0].seconds < 10.0)
    );
}

/// The peer is given the obligations ready made.
fn prove(bench: &Bench) {
    for name in ["odd_numbers", "two_deposits", "car_park"] {
        let ours = format!("cobegin prove $EXAMPLES/proofs/{name}.pas");
        bench.run(&format!("{ours} --emit smt2 > obligations.smt2"));
        let usages = bench.side_by_side([&ours, "z3 obligations.smt2"], 9);
        row(&format!("{name}, against z3"), seconds(&usages), "s", None);
        println!("{name:<52} {:>8.3} s {:>18}  < 0.05 {}", usages[0].seconds, "", verdict(usages[0].seconds < 0.05));
    }
}

/// A grid of 15 by 20 nodes, and a random graph. The peer only draws the graph of the program that was written.
fn rewrite(bench: &Bench) {
    let mut random = fastrand::Rng::with_seed(1);
    let pairs = || (0..300_usize).flat_map(|to| (0..to).map(move |from| (from, to)));
    let grid = Vec::from_iter(pairs().filter(|&(from, to)| to == from + 20 || to == from + 1 && to % 20 > 0));
    let scattered = Vec::from_iter(pairs().filter(|_| random.u8(..100) < 3));
    for (name, edges) in [("grid", grid), ("random", scattered)] {
        let arrows: String = edges.iter().map(|(from, to)| format!("N{from}->N{to};")).collect();
        bench.run(&format!("echo '{arrows}' > graph.txt"));
        for form in ["cobegin", "conway", "semaphores", "binary-semaphores"] {
            let ours = format!("cobegin rewrite graph.txt --with {form} > written.pas; test $? -le 1");
            let usages = bench.side_by_side([&ours, "cobegin graph written.pas 2> notes.txt"], 3);
            row(&format!("{name} with {form}, against its graph"), seconds(&usages), "s", None);
            println!("{name:<52} {:>8.3} s {:>18}  < 1 {}", usages[0].seconds, "", verdict(usages[0].seconds < 1.0));
        }
    }
}
