//! `cobegin graph`.

use cobegin_grammar::diagnostic::Span;
use cobegin_runtime::interrupt;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::precedence::{MOST_NODES, NoGraph, precedence};

use super::cli::{self, GraphFormat};
use super::{AT_FAULT, Console, FINE, NO_ANSWER, Status, Stop, load};
use crate::codegen::jit;
use crate::lower;
use crate::pipeline::Front;
use crate::report::graph::Graph;
use crate::sheets::dependencies;
use crate::sheets::drawing::{self, Drawing};
use crate::sheets::work::Work;

/// What the files hold.
pub enum Given {
    Drawing(Drawing),
    /// Under `--dependencies`.
    Sequence(Work),
    Program(Box<Front>),
}

pub fn graph(given: &cli::Graph, console: &Console) -> Status {
    let graph = Graph::of(match read(&given.source, console)? {
        Given::Drawing(drawing) => drawing,
        Given::Sequence(Work { labels, order, .. }) => Drawing { labels, order },
        Given::Program(mut front) => of_program(&mut front, console)?.0,
    });
    let drawn = |_| match given.format {
        GraphFormat::Text => graph.text(),
        GraphFormat::Svg => graph.svg(),
        GraphFormat::Dot => graph.dot(),
        GraphFormat::Mermaid => graph.mermaid(),
    };
    console.report(|| graph.json(), drawn).map(|()| FINE)
}

pub fn read(given: &cli::GraphSource, console: &Console) -> Result<Given, Stop> {
    let (settings, sources) = (load::settings(&given.program.meaning)?, given.program.sources()?);
    if let Some(drawing) = drawing::read(&sources.files[0].text) {
        if given.dependencies || sources.files.len() > 1 {
            let name = &sources.files[0].name;
            return Err(
                format!("{name} is a graph already, so it takes neither `--dependencies` nor another file").into()
            );
        }
        return drawing.map(Given::Drawing).map_err(|error| load::refuse_with(&sources, *error, console));
    }

    let front = Front::asked(sources, settings, given.program.asked());
    if !given.dependencies {
        return Ok(Given::Program(load::shown(front, console)?.into()));
    }
    let mut front = dependencies::completed(front);
    front.checked.diagnostics.retain(|diagnostic| !dependencies::is_about_completion(diagnostic, &front.sources));
    let front = load::shown(front, console)?;
    dependencies::work(&front).map(Given::Sequence).map_err(|error| load::refuse_with(&front.sources, *error, console))
}

/// Also gives the place of each node.
pub fn of_program(front: &mut Front, console: &Console) -> Result<(Drawing, Vec<Span>), Stop> {
    let program = load::lowered(front, lower::Options { nodes: true, ..lower::Options::default() }, console)?;
    let input = console.input_for(&program)?;
    let executable = jit::for_steps(program)?;
    interrupt::install();
    let manifest = executable.manifest;
    let found = precedence(executable, &input).map_err(|reason| explain(manifest, reason))?;
    let sites = found.nodes.iter().map(|&site| manifest.site(site));
    let places = sites.map(|site| Span { file: site.file, start: site.start, end: site.end }).collect();
    Ok((Drawing::of_program(manifest, &found), places))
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
