//! `cobegin graph`.

use cobegin_runtime::interrupt;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::precedence::{MOST_NODES, NoGraph, precedence};

use super::cli::{self, GraphFormat};
use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, load};
use crate::codegen::jit;
use crate::lower;
use crate::report::graph::Graph;

pub fn graph(given: &cli::Graph, console: &Console) -> Status {
    let mut front = load::checked(&given.program, console)?;
    let program = load::lowered(&mut front, lower::Options { nodes: true, ..lower::Options::default() }, console)?;
    let input = console.input_for(&program)?;
    let executable = jit::for_steps(program)?;
    interrupt::install();
    let graph = Graph::new(
        executable.manifest,
        &precedence(executable, &input).map_err(|reason| explain(executable.manifest, reason))?,
    );
    let drawn = |_| match given.format {
        GraphFormat::Text => graph.text(),
        GraphFormat::Svg => graph.svg(),
        GraphFormat::Dot => graph.dot(),
        GraphFormat::Mermaid => graph.mermaid(),
    };
    console.report(|| graph.json(), drawn).map(|()| FINE)
}

fn explain(manifest: &Manifest, reason: NoGraph) -> Stop {
    let (status, why) = match reason {
        NoGraph::Fails(failure) => {
            (AT_FAULT, format!("some of its executions fail\n{}`cobegin verify` shows how", failure.render(manifest)))
        }
        NoGraph::Varies(site) => (
            AT_FAULT,
            format!(
                "its actions differ from one execution to another\n`{}`, at {}, happens in some and not in others",
                manifest.text(site),
                manifest.place(site)
            ),
        ),
        NoGraph::NeverEnds => (NO_ANSWER, "it never ends".into()),
        NoGraph::TooManyNodes => (NO_ANSWER, format!("it does not end within {MOST_NODES} actions")),
        NoGraph::TooManyStates => (NO_ANSWER, "the search of its interleavings was stopped before its end".into()),
    };
    Stop::Message(status, format!("the program has no single precedence graph, because {why}"))
}
