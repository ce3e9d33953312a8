//! The decision procedure, held against brute force and against Z3.

use std::process::Command;

use cobegin_logic::{Answer, Formula, Model, Operator, Quantifier, Relation, Term, Work, decide, simplify, smt2};
use fastrand::Rng;

use crate::launch::finish;
use crate::{pick, seeds};

const WORK: u64 = 2_000_000;
const NAMES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Linear,
    /// With quantifiers over all integers, which brute force cannot evaluate.
    Quantified,
    /// With products, arrays and quantifiers over ranges.
    Rich,
}

fn term(random: &mut Rng, names: &[&str], kind: Kind, depth: u32) -> Term {
    let part = |random: &mut Rng| term(random, names, kind, depth - 1);
    match random.u32(
        ..if depth == 0 {
            3
        } else if kind == Kind::Rich {
            11
        } else {
            9
        },
    ) {
        0 => random.i64(-4..=4).into(),
        1 | 2 => Term::Variable(pick(random, names).into()),
        3 | 4 => part(random).apply(Operator::Add, part(random)),
        5 => part(random).apply(Operator::Subtract, part(random)),
        6 | 7 => part(random).apply(Operator::Multiply, random.i64(-3..=5)),
        8 => part(random).apply([Operator::Div, Operator::Mod][random.usize(..2)], [-3, 2, 3][random.usize(..3)]),
        9 => part(random).apply(Operator::Multiply, part(random)),
        _ => Term::Element("a".into(), vec![part(random)]),
    }
}

fn formula(random: &mut Rng, names: &[&str], kind: Kind, depth: u32) -> Formula {
    use Relation::*;
    let part = |random: &mut Rng| formula(random, names, kind, depth - 1);
    match random.u32(..if depth == 0 { 1 } else { 6 }) {
        0 => {
            let relation = [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual][random.usize(..6)];
            term(random, names, kind, 2).is(relation, term(random, names, kind, 1))
        }
        1 => Formula::all([part(random), part(random)]),
        2 => Formula::any([part(random), part(random)]),
        5 if kind != Kind::Linear && !names.contains(&"k") => {
            let range = (kind == Kind::Rich).then(|| [0, 0].map(|depth| term(random, names, kind, depth)));
            let body = formula(random, &[names, &["k"]].concat(), kind, depth.min(2) - 1);
            Formula::Quantified(Quantifier { is_all: random.bool(), variable: "k".into(), range, body }.into())
        }
        _ => Formula::all([part(random), part(random)]).implies(part(random)),
    }
}

/// Each name from -2 to 2, each time with another array.
fn small_models(random: &mut Rng) -> Vec<Model> {
    let model = |number: i64| {
        let scalars = (0..3).map(|at| ((NAMES[at].into(), Vec::new()), (number / 5_i64.pow(at as u32) % 5 - 2).into()));
        let cells = (-4..=4).map(|index| (("a".into(), vec![index.into()]), random.i64(-2..=2).into()));
        Model { values: scalars.chain(cells).collect() }
    };
    (0..125).map(model).collect()
}

#[test]
fn no_small_values_refute_a_proof_or_tell_a_simplification_apart() {
    let mut proofs = 0;
    for mut random in seeds(600) {
        let kind = if random.bool() { Kind::Linear } else { Kind::Rich };
        let question = formula(&mut random, &NAMES, kind, 2);
        let answer = decide(&question, &Work::new(WORK));
        let simple = simplify(&question, &[], &Work::new(WORK / 10));
        let truth = |formula: &Formula, model: &Model| model.truth(formula, &Work::new(WORK));
        for model in small_models(&mut random) {
            let expected = truth(&question, &model).unwrap();
            assert!(expected || answer != Answer::Valid, "{question:?} is false in {model:?}");
            assert_eq!(truth(&simple, &model), Some(expected), "{question:?} became {simple:?}");
        }
        proofs += usize::from(answer == Answer::Valid);
    }
    assert!(proofs > 20, "only {proofs} were proved");
}

#[test]
#[ignore = "needs z3"]
fn z3_never_disagrees_and_few_linear_formulas_are_unknown() {
    for kind in [Kind::Linear, Kind::Quantified, Kind::Rich] {
        let questions = Vec::from_iter(seeds(300).map(|mut random| formula(&mut random, &NAMES, kind, 3)));
        let script = |it: &Formula| format!("(reset)\n(set-option :rlimit 200000)\n{}", smt2::script(it));
        let folder = crate::folder_with(questions.iter().map(script).collect::<String>());
        let replies = finish(Command::new("z3").arg("-smt2").arg(folder.path().join("a.pas")), "").stdout;
        assert_eq!(replies.lines().count(), questions.len(), "{replies}");

        let (mut unknown, mut compared) = (0, 0);
        for (question, reply) in questions.iter().zip(replies.lines()) {
            match (decide(question, &Work::new(WORK)), reply) {
                (Answer::Unknown, _) => unknown += 1,
                (_, "unknown") => {}
                (Answer::Valid, "unsat") | (Answer::Invalid(_), "sat") => compared += 1,
                (answer, _) => panic!("{answer:?} against {reply} for\n{}", smt2::script(question)),
            }
        }
        println!("{compared} agree and {unknown} are unknown, of {}", questions.len());
        assert!(2 * compared > questions.len() && (kind != Kind::Linear || 50 * unknown < questions.len()));
    }
}

#[test]
#[ignore = "needs z3"]
fn z3_settles_what_is_left_unknown() {
    let folder = crate::folder_with(
        "{ x > 0, y > 0 } z := x * x * x + y * y * y { z >= x * y }\n\n{ x > 1000, y > 1000 } z := x * y { z <> 1022117 }",
    );
    let triples = |flags: &[&str]| {
        crate::launch::cobegin(folder.path(), &[&["prove", "a.pas", "--json"], flags].concat(), "").json()["triples"]
            .take()
    };
    let (alone, helped) = (triples(&[]), triples(&["--solver", "z3"]));
    assert_eq!([&alone[0]["verdict"], &alone[1]["verdict"]], ["unknown"; 2]);
    assert_eq!([&helped[0]["verdict"], &helped[1]["verdict"]], ["holds", "fails"]);
    assert_eq!(helped[1]["counterexample"]["after"]["z"], 1_022_117);
}
