//! Graphs as input, and the programs that `rewrite` makes of them.

use std::collections::BTreeSet;

use cobegin::codegen::jit;
use cobegin::lower::Options;
use cobegin_runtime::steps::Executable;
use cobegin_runtime::steps::precedence::{NoGraph, Precedence, by_search, precedence};
use serde_json::{Value, json};

use crate::launch::{Ran, cobegin};
use crate::{folder_with, front, messages, pick, seeds};

type Pairs = BTreeSet<(String, String)>;

const FORMS: [&str; 5] = ["cobegin", "fork", "conway", "semaphores", "binary-semaphores"];

fn run(text: &str, command: &str, flags: &[&str]) -> Ran {
    cobegin(folder_with(text).path(), &[&[command, "a.pas", "--json"], flags].concat(), "")
}

fn edges(text: &str, flags: &[&str]) -> String {
    let ran = run(text, "graph", flags);
    let edge = |edge: &Value| format!("{}>{}", edge[0].as_str().unwrap(), edge[1].as_str().unwrap());
    let mut edges =
        Vec::from_iter(ran.json()["edges"].as_array().unwrap_or_else(|| panic!("{ran:#?}")).iter().map(edge));
    edges.sort();
    edges.join(" ")
}

fn rewritten(text: &str, form: &str, flags: &[&str]) -> String {
    let ran = run(text, "rewrite", &[&["--with", form], flags].concat());
    ran.json()["program"].as_str().unwrap_or_else(|| panic!("{ran:#?}")).into()
}

fn with_nodes(text: &str) -> &'static Executable {
    let front = front(text);
    assert!(!front.has_errors(), "{}{text}", messages(&front));
    jit::for_steps(front.lowered(Options { nodes: true, ..Options::default() }).unwrap()).unwrap()
}

fn pairs(executable: &Executable, found: Result<Precedence, NoGraph>) -> Option<Pairs> {
    let found = found.ok()?;
    let label = |node: usize| executable.manifest.text(found.nodes[node]);
    Some(
        (0..found.nodes.len())
            .flat_map(|from| found.later[from].iter().map(move |&to| (label(from), label(to))))
            .collect(),
    )
}

fn closure(mut pairs: Pairs) -> Pairs {
    loop {
        let onwards = |(a, b): &(String, String)| {
            Vec::from_iter(pairs.iter().filter(|it| it.0 == *b).map(|it| (a.clone(), it.1.clone())))
        };
        let longer = &pairs | &pairs.iter().flat_map(onwards).collect();
        if std::mem::replace(&mut pairs, longer) == pairs {
            return pairs;
        }
    }
}

/// The graph of each result comes from the full search, which `rewrite` does not use.
#[test]
fn each_form_has_the_graph_that_it_was_given() {
    let mut obstacles = 0;
    for mut random in seeds(30) {
        let (count, density) = (random.usize(1..=8), random.u32(15..60));
        let all = (0..count).flat_map(|to| (0..to).map(move |from| (format!("N{from}"), format!("N{to}"))));
        let given = Pairs::from_iter(all.filter(|_| random.u32(..100) < density));
        let lines =
            given.iter().map(|(from, to)| format!("{from} -> {to};")).chain((0..count).map(|it| format!("N{it};")));
        let text = format!("digraph {{ {} }}", lines.collect::<String>());

        let order = closure(given);
        let is_apart = |set: &u32| {
            order.iter().all(|(a, b)| [a, b].iter().any(|it| set >> it[1..].parse::<u32>().unwrap() & 1 == 0))
        };
        let graph = run(&text, "graph", &[]).json();
        assert_eq!(graph["width"], (0..1 << count).filter(is_apart).map(u32::count_ones).max().unwrap(), "{text}");
        for form in FORMS {
            let ran = run(&text, "rewrite", &["--with", form]);
            let (report, is_blocked) = (ran.json(), form == "cobegin" && graph["series_parallel"] == false);
            assert_eq!(ran.status, Some(is_blocked.into()), "{text}\n{ran:#?}");
            let added = report["added"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| (it[0].as_str().unwrap().into(), it[1].as_str().unwrap().into()));
            let executable = with_nodes(report["program"].as_str().unwrap());
            let found = pairs(executable, by_search(executable, &Default::default()));
            assert_eq!(
                found,
                Some(closure(order.iter().cloned().chain(added).collect())),
                "{text}\n{}",
                report["program"]
            );
            obstacles += usize::from(is_blocked);
        }
    }
    assert!(obstacles > 2);
}

#[test]
fn one_run_gives_the_graph_that_the_search_gives() {
    let mut with_graphs = 0;
    for mut random in seeds(400) {
        let mut branches = vec![Vec::new(); random.usize(2..=4)];
        // In the order in which they are made, the operations have a run that ends.
        let mut units = [random.usize(..4) / 3, 0];
        let first = units[0];
        for number in 0..random.usize(4..12) {
            let (branch, semaphore) = (random.usize(..branches.len()), random.usize(..2));
            let times = if random.u8(..4) == 0 { 2 } else { 1 };
            if random.bool() {
                branches[branch].push(format!("A{number}"));
            }
            if units[semaphore] > 0 && random.u8(..3) > 0 {
                units[semaphore] -= 1;
                branches[branch].extend([format!("wait(s{semaphore})"), format!("B{number}")]);
            } else {
                units[semaphore] += times;
                branches[branch].extend(vec![format!("signal(s{semaphore})"); times]);
            }
        }
        let bodies = Vec::from_iter(branches.iter().map(|it| format!("begin {} end", it.join("; ")))).join("; ");
        let ty = pick(&mut random, &["semaphore", "semaphore", "binary semaphore"]);
        let text = format!("var s0 : semaphore := {first}; s1 : {ty} := 0; begin cobegin {bodies} coend end");

        let executable = with_nodes(&text);
        let expected = pairs(executable, by_search(executable, &Default::default()));
        assert_eq!(pairs(executable, precedence(executable, &Default::default())), expected, "{text}");
        with_graphs += usize::from(expected.is_some());
    }
    assert!(with_graphs > 100, "only {with_graphs} had a graph");
}

#[test]
fn three_hundred_nodes_are_written_and_checked() {
    let grid: String = (0..280)
        .map(|it| format!("N{it} -> N{}, N{}\n", it + 20, if it % 20 < 19 { it + 1 } else { it + 20 }))
        .collect();
    let comb: String = (0..149).map(|it| format!("A{it} -> B{it}, A{}\n", it + 1)).collect();
    for (text, form) in [(&grid, "conway"), (&grid, "semaphores"), (&grid, "binary-semaphores"), (&comb, "cobegin")] {
        assert_eq!(edges(&rewritten(text, form, &[]), &[]), edges(text, &[]));
    }
    let refused = run(&format!("{grid}N0 -> More"), "graph", &[]);
    assert!(refused.status == Some(2) && refused.stderr.contains("the limit is 300"), "{refused:#?}");
}

#[test]
fn an_obstacle_need_not_be_made_of_edges() {
    let graph = run("B -> M -> C; B -> D; A -> C", "graph", &[]).json();
    assert_eq!((&graph["series_parallel"], &graph["obstacle"]), (&json!(false), &json!(["A", "B", "C", "D"])));
}

#[test]
fn three_notations_give_one_graph() {
    for text in [
        "A -> B, C\nB, C → D  // the last",
        "# a diamond\nA --> B -> D; A->C->D; A -> D",
        "strict digraph G {\n rankdir=LR; node [shape=box]\n A -> {B; C} [color=red]\n subgraph x { B C } -> n:s\n n [label=\"D\"] }",
        "---\ntitle: x\n---\nflowchart LR\n a[A] -->|go| B & C\n subgraph one\n B -- so --> D:::big\n end\n C ==> D((D))\n style a fill:#fff",
        "Draw this:\n\n```mermaid\ngraph TD;\n  A-->B; A-->C; B-->D; C-.->D\n```\n",
    ] {
        assert_eq!(edges(text, &[]), "A>B A>C B>D C>D", "{text}");
    }

    let program = "var x : integer; begin print(\"a & \\\"b\\\" #1; [c]\"); cobegin x := 1; Log(x) coend end";
    for format in ["dot", "mermaid"] {
        let drawn = cobegin(folder_with(program).path(), &["graph", "a.pas", "--format", format], "").stdout;
        assert_eq!(edges(&drawn, &[]), edges(program, &[]), "{drawn}");
    }
}

#[test]
fn what_is_no_precedence_graph_is_refused() {
    for (text, words) in [
        ("A -> B -> C\nC -> B", "cycle: B -> C -> B"),
        ("A -> A", "cycle: A -> A"),
        ("graph { a -- b }", "which end comes first"),
        ("graph TD\nA --- B", "which end comes first"),
        ("digraph { a -> b [dir=back] }", "which end comes first"),
        ("A -> B C", "an arrow, a comma or the end of the line"),
        ("A ->\nB", "name of a node is missing"),
        ("digraph { a -> b", "`}` is missing"),
        ("flowchart TD\nsubgraph S\nA\nend\nB --> S", "subgraph `S`"),
    ] {
        let ran = run(text, "graph", &[]);
        assert!(ran.status == Some(2) && ran.stderr.contains(words), "{text}\n{ran:#?}");
    }
}

#[test]
fn a_label_that_is_no_name_gets_one() {
    let text = "1 -> End, \"wake up\", SC, read, P, count1, L1, sem1, a, A -> Last";
    for form in FORMS {
        let graph = run(&rewritten(text, form, &[]), "graph", &[]).json();
        assert_eq!([&graph["work"], &graph["span"], &graph["width"]], [12, 3, 10], "{form}");
        assert!(
            ["S1", "wake_up", "count1", "a", "A"]
                .iter()
                .all(|it| graph["nodes"].as_array().unwrap().contains(&json!(it))),
            "{graph}"
        );
    }
}

#[test]
fn a_program_keeps_its_statements_and_what_they_need() {
    let text = "const k = 2; var x, y, c : integer; unused : boolean; s : semaphore := 0;
        function twice(v : integer) : integer; begin result := k * v end
        procedure double(); begin y := twice(x) end
        process A; begin x := 4; signal(s) end
        process B; begin wait(s); double(); for i := 1 to 2 do Work(i); print(y) end";
    for form in FORMS {
        let program = rewritten(text, form, &[]);
        assert_eq!(
            cobegin(folder_with(&program).path(), &["run", "a.pas"], "").stdout,
            "Work_i\nWork_i_2\n8\n",
            "{program}"
        );
    }
}

#[test]
fn bernstein_orders_only_what_shares_a_written_variable() {
    let of = |text: &str| edges(text, &["--dependencies"]);
    assert_eq!(
        of("S1: a := x + y\nS2: b := z + x\nS3: c := a - b\nS4: x := 1\nS5: c := 0"),
        "S1>S3 S1>S4 S2>S3 S2>S4 S3>S5"
    );
    assert_eq!(
        of("var v : array[1..3] of integer; i : integer := 1;\nA: v[1] := 1\nB: v[2] := 2\nC: i := v[i]"),
        "A>C B>C"
    );
    assert_eq!(of("A: read(a)\nB: read(b)\nC: c := 1\nD: print(a)\nE: print(c)"), "A>B A>D C>E D>E");
    assert_eq!(
        of("var g, x, y : integer; function f() : integer; begin g := 1 end\nbegin A: x := f(); B: y := g end"),
        "A>B"
    );
    assert!(run("a := 1; if a = 1 then b := 2", "graph", &["--dependencies"]).stderr.contains("this is no assignment"));

    let graph = run("(a + b) * (c + d) - e / f", "graph", &["--dependencies"]).json();
    assert_eq!([&graph["work"], &graph["span"], &graph["width"]], [5, 3, 3]);
    for (ty, value) in [("integer", json!(17)), ("real", json!(16.5))] {
        let text =
            format!("var a : integer := 2; b : integer := 7; r : {ty}; begin r := (a + a) * (b - a) - b / a end");
        let report = run(&rewritten(&text, "fork", &["--dependencies"]), "verify", &[]).json();
        assert_eq!(
            (report["outcomes"].as_array().unwrap().len(), &report["outcomes"][0]["variables"]["r"]),
            (1, &value)
        );
    }
}

#[test]
fn few_semaphores_are_found() {
    let count = |text: &str, form: &str| run(text, "rewrite", &["--with", form]).json()["semaphores"].take();
    assert_eq!(count("A -> B; C -> D", "semaphores"), 0);
    assert_eq!(count("A -> B, C -> D", "semaphores"), 1);
    assert_eq!(count("A -> B, C, D, E", "semaphores"), 1);
    assert_eq!(count("A -> B, C, D, E", "binary-semaphores"), 1);
    assert_eq!(count("A, B, C -> D", "binary-semaphores"), 2);
}

#[test]
fn odd_names_and_undeclared_inputs() {
    assert_eq!(edges("Begin -> A, End", &[]), "Begin>A Begin>End");
    assert_eq!(edges("graph TD\nA[Read f(x)] --> B([Go])", &[]), "Read f(x)>Go");
    let program = rewritten("x := x + 1; a := b div c; c := a * 2", "cobegin", &["--dependencies"]);
    assert_eq!(
        run(&program, "verify", &[]).json()["outcomes"][0]["variables"],
        json!({"x": 2, "a": 1, "b": 1, "c": 2})
    );
}
