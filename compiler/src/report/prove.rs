//! The report of `prove`: whether each triple is true, and then whether its outline proves it.

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_logic::{Formula, smt2};
use serde_json::{Value, json};

use super::style::{Style, counted};
use super::{diagnostics, formula};
use crate::prove::{Counterexample, Derivation, Finding, Ground, Hole, Line, Obligation, Proof, Proofs, Rule, Subject};
use crate::source::Sources;
use crate::verdict::Verdict;

/// The ways to one assertion that `--steps` shows.
const SHOWN_WAYS: usize = 8;

fn verdict(finding: &Finding) -> &'static str {
    match finding {
        Finding::Holds => "holds",
        Finding::Fails(_) => "fails",
        Finding::Unknown => "unknown",
    }
}

/// Its key in the JSON, its name, and what is wrong if it fails.
fn wording(rule: Rule) -> (&'static str, &'static str, &'static str) {
    match rule {
        Rule::Step => ("step", "consequence", "this does not follow from what comes before it"),
        Rule::InvariantEntry => {
            ("invariant-entry", "iteration, on entry", "the invariant can be false on entry to the loop")
        }
        Rule::InvariantKept => {
            ("invariant-kept", "iteration, for one turn", "a turn of the loop can break the invariant")
        }
        Rule::InvariantExit => {
            ("invariant-exit", "iteration, on leaving", "the invariant is too weak to give this after the loop")
        }
        Rule::Variant => {
            ("variant", "termination", "a turn can start with the variant negative, or leave it no smaller")
        }
        Rule::Interference => ("interference", "non-interference", "a step of another process can make this false"),
        Rule::MonitorInit => ("monitor-init", "initialisation", "the initialisation does not establish the invariant"),
        Rule::MonitorExit => ("monitor-exit", "monitor procedures", "the monitor can be left with its invariant false"),
        Rule::Wait => ("wait", "wait", "the invariant can be false when this frees the monitor"),
        Rule::Signal => ("signal", "signal", "the waiter can be resumed without what it is promised"),
    }
}

/// A plain step has the rules of all that it passes through.
fn rule_name(obligation: &Obligation) -> String {
    let mut rules = Vec::new();
    for rule in obligation.ways.iter().flat_map(Derivation::rules).filter(|_| obligation.kind == Rule::Step) {
        if !rules.iter().any(|known| known == rule) {
            rules.push(rule.to_owned());
        }
    }
    rules.push(wording(obligation.kind).1.into());
    cobegin_runtime::waits::list(&rules)
}

pub fn json(proofs: &Proofs, sources: &Sources) -> Value {
    let entry = |span: Span, finding: &Finding| {
        let mut entry =
            json!({"file": sources.file(span).name, "line": sources.line(span), "verdict": verdict(finding)});
        if let Finding::Fails(Counterexample { before, after, .. }) = finding {
            entry["counterexample"] =
                json!({"before": Value::from_iter(before.clone()), "after": Value::from_iter(after.clone())});
        }
        entry
    };
    let (mut triples, mut obligations, mut inferred) = (Vec::new(), Vec::new(), Vec::new());
    for proof in &proofs.pieces {
        if let Subject::Triple(finding) = &proof.subject {
            triples.push(entry(proof.span, finding));
        }
        for obligation in &proof.obligations {
            let mut entry = entry(obligation.span, &obligation.finding);
            entry["kind"] = wording(obligation.kind).0.into();
            obligations.push(entry);
        }
        let text = |hole: &Hole| hole.formula.as_ref().map(|it| formula::formula(it, &proof.names));
        inferred.extend(proof.holes.iter().map(|hole| json!({"line": sources.line(hole.span), "formula": text(hole)})));
    }
    let mut document = json!({"triples": triples, "obligations": obligations, "inferred": inferred});
    document["diagnostics"] = diagnostics::json_of(sources, &proofs.diagnostics)["diagnostics"].take();
    document
}

/// One question for each way to each assertion.
pub fn smt2(proofs: &Proofs, sources: &Sources) -> String {
    let mut text = String::from("; An obligation holds if each of its questions is answered `unsat`.\n");
    for obligation in proofs.pieces.iter().flat_map(|proof| &proof.obligations) {
        for way in &obligation.ways {
            let title = format!("line {}: {}", sources.line(obligation.span), wording(obligation.kind).0);
            text += &format!("\n(echo \"{title}\")\n(push)\n{}(pop)\n", smt2::script(&way.question));
        }
    }
    text
}

fn values(all: &[(String, Value)]) -> String {
    Vec::from_iter(all.iter().map(|(name, value)| format!("{name} = {}", value.to_string().trim_matches('"'))))
        .join(", ")
}

fn states(example: &Counterexample) -> Vec<String> {
    let sides = [("before: ", &example.before), ("after:  ", &example.after)];
    let mut lines =
        Vec::from_iter(sides.iter().filter(|it| !it.1.is_empty()).map(|(when, all)| format!("{when}{}", values(all))));
    lines.extend(example.divides_by_zero.then(|| "and then it divides by zero".into()));
    lines
}

/// Those that do not hold, as the editor shows them too.
pub fn complaints(proof: &Proof) -> Vec<Diagnostic> {
    let complaint = |obligation: &Obligation| {
        let ((code, _, fault), span) = (wording(obligation.kind), obligation.span);
        let mut diagnostic = match &obligation.finding {
            Finding::Holds => return None,
            Finding::Fails(example) => {
                states(example).into_iter().fold(Diagnostic::error(code, span, fault), Diagnostic::hint)
            }
            Finding::Unknown if obligation.lacks_invariant => {
                Diagnostic::warning(code, span, "this is not proved, since an assertion is missing before it")
                    .hint("give each loop an invariant, and each branch a postcondition")
            }
            Finding::Unknown => Diagnostic::warning(code, span, "this could be neither proved nor refuted"),
        };
        if obligation.cause != span && obligation.cause != Span::default() {
            let is_a_step = obligation.kind == Rule::Interference && !obligation.ways.is_empty();
            diagnostic = diagnostic.related(obligation.cause, if is_a_step { "with this" } else { "from this" });
        }
        Some(diagnostic.hint(format!("by the rule of {}", rule_name(obligation))))
    };
    proof.obligations.iter().filter_map(complaint).collect()
}

fn heading(proof: &Proof, sources: &Sources) -> String {
    let has = |verdict: Verdict| proof.obligations.iter().any(|it| it.finding.verdict() == verdict);
    let (has_failure, has_doubt) = (has(Verdict::Violated), has(Verdict::Unknown));
    let is_only_termination =
        proof.obligations.iter().all(|it| it.kind == Rule::Variant || it.finding.verdict() == Verdict::Holds);
    let triple = format!("The triple at line {}", sources.line(proof.span));
    match &proof.subject {
        Subject::Triple(Finding::Fails(_)) => format!("{triple} is false."),
        Subject::Triple(Finding::Holds) if !has_failure && !has_doubt => format!("{triple} is true, and proved."),
        Subject::Triple(Finding::Holds) if is_only_termination => {
            format!("{triple} is true of the runs that end, but the variant does not prove that all do.")
        }
        Subject::Triple(Finding::Holds) if has_failure => {
            format!("{triple} is true, but this outline does not prove it.")
        }
        Subject::Triple(Finding::Holds) => format!("{triple} is true, but whether this outline proves it is unknown."),
        Subject::Triple(Finding::Unknown) if has_failure => {
            format!("{triple} may be true or false, and this outline does not prove it.")
        }
        Subject::Triple(Finding::Unknown) => format!("{triple} could be neither proved nor refuted."),
        Subject::Monitor { name, discipline } if has_failure => {
            format!("Under {discipline}, the axioms do not prove the invariant of {name}.")
        }
        Subject::Monitor { name, discipline } if has_doubt => {
            format!("Under {discipline}, there is no verdict on the invariant of {name}.")
        }
        Subject::Monitor { name, discipline } => {
            format!("Under {discipline}, the invariant of {name} holds for any number of clients.")
        }
    }
}

pub fn text(proofs: &Proofs, sources: &Sources, with_steps: bool, style: Style) -> String {
    let mut paragraphs = Vec::new();
    for proof in &proofs.pieces {
        let (heading, complaints) = (style.wrapped(&heading(proof, sources)), complaints(proof));
        let is_false = matches!(proof.subject, Subject::Triple(Finding::Fails(_)));
        let mut text = match &complaints[..] {
            _ if is_false || complaints.iter().any(Diagnostic::is_error) => style.bad(heading.trim_end()),
            [] if !matches!(proof.subject, Subject::Triple(Finding::Unknown)) => style.good(heading.trim_end()),
            [..] => style.doubtful(heading.trim_end()),
        } + "\n";
        // A triple whose hole has been filled is true by that alone.
        if !proof.holes.is_empty() && complaints.is_empty() && matches!(proof.subject, Subject::Triple(Finding::Holds))
        {
            text.clear();
        }
        if let Subject::Triple(Finding::Fails(example)) = &proof.subject {
            text.extend(states(example).iter().map(|line| style.wrapped(&format!("  {line}"))));
        }
        if proof.has_bare_loop && complaints.is_empty() && matches!(proof.subject, Subject::Triple(Finding::Holds)) {
            text += &style.wrapped("A loop here has no invariant. Write yours right before it, to have it checked.");
        }
        for hole in &proof.holes {
            let what = if hole.is_precondition { "weakest precondition" } else { "strongest postcondition" };
            text += &style.wrapped(&match &hole.formula {
                Some(it) => format!(
                    "The {what} at line {} is\n  {{ {} }}",
                    sources.line(hole.span),
                    formula::formula(it, &proof.names)
                ),
                None => {
                    format!("The {what} at line {} was not found. A loop needs its invariant.", sources.line(hole.span))
                }
            });
        }
        if !complaints.is_empty() {
            text += &format!("\n{}\n", diagnostics::fitted(sources, &complaints, style).trim_end());
        }
        text.extend(proof.obligations.iter().filter(|_| with_steps).map(|it| steps(it, proof, sources, style)));
        paragraphs.push(text);
    }
    paragraphs.join("\n")
}

/// Whether another solver might settle something.
pub fn has_hard_questions(proofs: &Proofs) -> bool {
    proofs
        .pieces
        .iter()
        .flat_map(|proof| &proof.obligations)
        .any(|it| matches!(it.finding, Finding::Unknown) && !it.lacks_invariant)
}

fn steps(obligation: &Obligation, proof: &Proof, sources: &Sources, style: Style) -> String {
    let (braced, term) =
        (|it: &Formula| format!("{{ {} }}", formula::formula(it, &proof.names)), |it| formula::term(it, &proof.names));
    let (line, rule) = (sources.line(obligation.span), rule_name(obligation));
    let mut lines = vec![format!("\nLine {line}, by the rule of {rule}: {}.", verdict(&obligation.finding))];
    let derivations = Vec::from_iter(obligation.ways.iter().take(SHOWN_WAYS).map(|way| way.lines()));
    for line in derivations.iter().flatten() {
        lines.push(match line {
            Line::Goal(goal) => format!("  to reach {}", braced(goal)),
            Line::Substitution(target, value, before) => {
                format!("    assignment, put {} for {}:  {}", term(value), term(target), braced(before))
            }
            Line::Test(ground, test, before) => {
                let rule = match ground {
                    Ground::Conditional => "conditional, ",
                    Ground::Iteration => "iteration, ",
                    Ground::Await => "await, ",
                    Ground::Hypothesis => "",
                };
                format!("    {rule}where {}:  {}", formula::formula(test, &proof.names), braced(before))
            }
            Line::Split => "    concurrent composition: each branch starts from what holds at the `cobegin`".into(),
            Line::Join => "    concurrent composition: at the `coend`, each branch's postcondition holds".into(),
            Line::Afresh(span, question) => format!(
                "    with all that is known after line {}, it must be that {}",
                sources.line(*span),
                braced(question)
            ),
            Line::Implication(from, needed) => {
                format!("    consequence, so it must be that {} -> {}", braced(from), braced(needed))
            }
        });
    }
    let more = obligation.ways.len().saturating_sub(SHOWN_WAYS);
    lines.extend((more > 0).then(|| format!("  and {} more", counted(more as u64, "way"))));
    style.wrapped(&lines.join("\n"))
}
