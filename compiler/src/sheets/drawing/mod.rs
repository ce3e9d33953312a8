//! Reads a graph: a list of arrows, or the plain edges of DOT or Mermaid.

mod scan;

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;

use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::limits::NESTING;
use cobegin_runtime::manifest::{Manifest, one_line};
use cobegin_runtime::steps::precedence::{MOST_NODES, Precedence};
use petgraph::algo::{astar, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::order::{Order, distinct};
use scan::{Kind, Notation, Token};

pub struct Drawing {
    pub labels: Vec<String>,
    pub order: Order,
}

impl Drawing {
    pub fn of_program(manifest: &Manifest, precedence: &Precedence) -> Self {
        let edges =
            precedence.later.iter().enumerate().flat_map(|(from, later)| later.iter().map(move |&to| (from, to)));
        let labels = distinct(precedence.nodes.iter().map(|&site| manifest.text(site)));
        Drawing { order: Order::new(labels.len(), edges), labels }
    }
}

type Read<T> = Result<T, Box<Diagnostic>>;

/// Nothing if the text is no graph.
pub fn read(text: &str) -> Option<Read<Drawing>> {
    let (notation, within) = recognise(text)?;
    let tokens = scan::tokens(text, within.clone(), notation).collect();
    let (graph, numbers, clusters, edges) = Default::default();
    let mut reader = Reader { notation, tokens, last: within.start..within.start, graph, numbers, clusters, edges };
    Some(reader.file().and_then(|()| reader.drawing()))
}

/// The notation, and the part of the text that is written in it.
fn recognise(text: &str) -> Option<(Notation, Range<usize>)> {
    let fenced = text.find("```").and_then(|fence| {
        let start = fence + text[fence..].find('\n')?;
        Some(start..start + text[start..].find("```")?)
    });
    let mut within = fenced.unwrap_or(0..text.len());
    // Mermaid's front matter.
    if let Some(rest) = text[within.clone()].trim_start().strip_prefix("---\n") {
        within.start = within.end - rest.split_once("\n---").map_or(rest, |(_, after)| after).len();
    }

    let tokens = || scan::tokens(text, within.clone(), Notation::Arrows).map(|token| token.kind);
    let opening = Vec::from_iter(tokens().filter(|kind| *kind != Kind::End).take(4));
    let word =
        |at: usize| if let Some(Kind::Name(word)) = opening.get(at) { word.to_lowercase() } else { String::new() };
    let is_direction = ["td", "tb", "bt", "lr", "rl"].contains(&&*word(1));
    let is_dot = ["digraph", "graph"].contains(&&*word(usize::from(word(0) == "strict")));
    if is_dot && opening.contains(&Kind::Sign('{')) && (word(0) != "graph" || !is_direction) {
        return Some((Notation::Dot, within));
    } else if word(0) == "flowchart" || word(0) == "graph" && is_direction {
        return Some((Notation::Mermaid, within));
    }

    // No statement of a program is names and then an arrow, though an invariant can be.
    let is_listed = |kind: &Kind| matches!(kind, Kind::Name(_) | Kind::Quoted(_) | Kind::And | Kind::End);
    let starts_with_edge = tokens().find(|kind| !is_listed(kind)) == Some(Kind::Arrow);
    let is_no_program =
        || cobegin_grammar::parse(0, text, Default::default()).diagnostics.iter().any(Diagnostic::is_error);
    let starts_with_keyword = ["invariant", "begin"].contains(&&*word(0)) && !word(1).is_empty();
    (starts_with_edge && !starts_with_keyword && is_no_program()).then_some((Notation::Arrows, within))
}

struct Reader {
    notation: Notation,
    tokens: VecDeque<Token>,
    /// The place of the token that was taken last.
    last: Range<usize>,
    /// Nodes have their labels, and edges their places.
    graph: DiGraph<String, Span>,
    numbers: FxHashMap<String, NodeIndex>,
    /// The names of Mermaid's subgraphs.
    clusters: BTreeSet<String>,
    edges: BTreeSet<(NodeIndex, NodeIndex)>,
}

fn span(range: &Range<usize>) -> Span {
    Span { file: 0, start: range.start as u32, end: range.end as u32 }
}

impl Reader {
    fn peek(&self) -> Option<&Kind> {
        self.tokens.front().map(|token| &token.kind)
    }

    fn take(&mut self) -> Option<Kind> {
        let token = self.tokens.pop_front()?;
        self.last = token.range;
        Some(token.kind)
    }

    fn skip(&mut self, kind: Kind) -> bool {
        self.peek() == Some(&kind) && self.take().is_some()
    }

    fn is_at(&self, words: &[&str]) -> bool {
        let is_it =
            |name: &str, word: &str| name == word || self.notation == Notation::Dot && name.eq_ignore_ascii_case(word);
        matches!(self.peek(), Some(Kind::Name(name)) if words.iter().any(|word| is_it(name, word)))
    }

    fn refuse<T>(&self, code: &'static str, message: &str, hint: &str) -> Read<T> {
        Err(Diagnostic::error(code, span(&self.last), message).hint(hint).into())
    }

    fn unexpected<T>(&mut self, message: &str) -> Read<T> {
        let hint = match self.notation {
            Notation::Arrows => "write each line as `A -> B, C`, and a name of several words in quotes",
            Notation::Dot | Notation::Mermaid => "only nodes, their labels and plain edges are read",
        };
        self.refuse("syntax", message, hint)
    }

    fn file(&mut self) -> Read<()> {
        if self.notation == Notation::Dot {
            while self.take().is_some_and(|kind| kind != Kind::Sign('{')) {}
            self.group(0)?;
            while self.skip(Kind::End) {}
            return self.take().map_or(Ok(()), |_| self.unexpected("this stands after the end of the graph"));
        }
        while self.peek().is_some() {
            self.statement(0)?;
            if self.take().is_some_and(|kind| kind != Kind::End) {
                return self.unexpected("an arrow, a comma or the end of the line is missing before this");
            }
        }
        Ok(())
    }

    /// The nodes of the statements up to a `}`.
    fn group(&mut self, depth: usize) -> Read<BTreeSet<NodeIndex>> {
        if depth > NESTING {
            return self.refuse("limit", "the braces are nested too deeply", &format!("the limit is {NESTING}"));
        }
        let mut nodes = BTreeSet::new();
        while !self.skip(Kind::Sign('}')) {
            if self.peek().is_none() {
                return self.unexpected("a `}` is missing after this");
            }
            nodes.extend(self.statement(depth + 1)?);
            self.skip(Kind::End);
        }
        Ok(nodes)
    }

    /// Gives the nodes that it names.
    fn statement(&mut self, depth: usize) -> Read<BTreeSet<NodeIndex>> {
        let is_dot = self.notation == Notation::Dot;
        if self.peek() == Some(&Kind::End) {
            return Ok(BTreeSet::new());
        } else if self.notation == Notation::Mermaid && self.is_at(&["subgraph", "end"]) {
            self.take();
            if let Some(Kind::Name(name)) = self.peek() {
                self.clusters.insert(name.clone());
            }
            while self.peek().is_some_and(|kind| *kind != Kind::End) {
                self.take();
            }
            return Ok(BTreeSet::new());
        } else if is_dot && self.is_at(&["node", "edge", "graph"]) {
            self.take();
            return self.attributes().map(|_| BTreeSet::new());
        } else if is_dot && self.tokens.get(1).is_some_and(|token| token.kind == Kind::Sign('=')) {
            (0..3).for_each(|_| _ = self.take());
            return Ok(BTreeSet::new());
        }

        let mut sources = self.ends(depth)?;
        let (mut named, mut is_edge) = (sources.clone(), false);
        while self.skip(Kind::Arrow) {
            let (arrow, targets) = (span(&self.last), self.ends(depth)?);
            for edge in sources.iter().flat_map(|&from| targets.iter().map(move |&to| (from, to))) {
                if self.edges.insert(edge) {
                    self.graph.add_edge(edge.0, edge.1, arrow);
                }
            }
            named.extend(&targets);
            (sources, is_edge) = (targets, true);
        }
        if self.skip(Kind::Undirected) {
            return self.undirected();
        }
        if let Some(label) = self.attributes()?.filter(|_| !is_edge) {
            named.iter().for_each(|&node| self.relabel(node, &label));
        }
        Ok(named)
    }

    fn undirected<T>(&self) -> Read<T> {
        self.refuse(
            "undirected",
            "this edge does not plainly say which end comes first",
            "write an arrow from the earlier to the later",
        )
    }

    /// The nodes on one side of an arrow.
    fn ends(&mut self, depth: usize) -> Read<BTreeSet<NodeIndex>> {
        let mut nodes = BTreeSet::new();
        loop {
            if self.notation == Notation::Dot && self.is_at(&["subgraph"]) {
                self.take();
                if self.peek() != Some(&Kind::Sign('{')) {
                    self.take();
                }
            }
            let before = self.last.clone();
            match self.take() {
                Some(Kind::Sign('{')) => nodes.extend(self.group(depth)?),
                Some(Kind::Name(name) | Kind::Quoted(name)) => _ = nodes.insert(self.node(name)?),
                None | Some(Kind::End) => {
                    self.last = before;
                    return self.unexpected("the name of a node is missing after this");
                }
                Some(_) => return self.unexpected("the name of a node was expected here"),
            }
            if !self.skip(Kind::And) {
                return Ok(nodes);
            }
        }
    }

    /// With its caption or its port.
    fn node(&mut self, name: String) -> Read<NodeIndex> {
        if !self.numbers.contains_key(&name) && self.numbers.len() == MOST_NODES {
            return self.refuse("limit", "the graph has too many nodes", &format!("the limit is {MOST_NODES}"));
        }
        let node = *self.numbers.entry(name).or_insert_with_key(|name| self.graph.add_node(one_line(name)));
        if let Some(Kind::Caption(caption)) = self.peek().cloned() {
            self.take();
            self.relabel(node, &caption);
        }
        while self.notation == Notation::Dot && self.skip(Kind::Sign(':')) {
            self.take();
        }
        Ok(node)
    }

    fn relabel(&mut self, node: NodeIndex, label: &str) {
        if !label.trim().is_empty() {
            self.graph[node] = one_line(label);
        }
    }

    /// DOT's. Gives the label among them.
    fn attributes(&mut self) -> Read<Option<String>> {
        let mut label = None;
        while self.notation == Notation::Dot && self.skip(Kind::Sign('[')) {
            while !self.skip(Kind::Sign(']')) {
                let Some(key) = self.take() else { return self.unexpected("a `]` is missing after this") };
                let value = if self.skip(Kind::Sign('=')) { self.take() } else { None };
                match (key, value) {
                    (Kind::Name(key), Some(Kind::Name(value) | Kind::Quoted(value))) => match (&*key, &*value) {
                        ("label", _) => label = Some(value),
                        ("dir", "back" | "both" | "none") | ("style", "invis") => return self.undirected(),
                        _ => {}
                    },
                    _ => continue,
                }
            }
        }
        Ok(label)
    }

    fn drawing(&self) -> Read<Drawing> {
        if let Some(name) = self.clusters.iter().find(|name| self.numbers.contains_key(*name)) {
            let error = Diagnostic::error("syntax", Span::default(), format!("an edge ends at the subgraph `{name}`"));
            return Err(error.hint("draw it to the nodes inside").into());
        }
        let mut sorted = toposort(&self.graph, None).map_err(|_| self.cycle())?;

        // By depth, and then as they were written.
        let mut depths = vec![0; sorted.len()];
        for &node in &sorted {
            for next in self.graph.neighbors(node) {
                depths[next.index()] = depths[next.index()].max(depths[node.index()] + 1);
            }
        }
        sorted.sort_by_key(|node| (depths[node.index()], *node));
        let mut numbers = vec![0; sorted.len()];
        sorted.iter().enumerate().for_each(|(number, node)| numbers[node.index()] = number);
        let edges = self.edges.iter().map(|(from, to)| (numbers[from.index()], numbers[to.index()]));
        let labels = distinct(sorted.iter().map(|&node| self.graph[node].clone()));
        Ok(Drawing { labels, order: Order::new(sorted.len(), edges) })
    }

    /// Names a shortest one through the last edge that lies on any.
    fn cycle(&self) -> Box<Diagnostic> {
        let parts = petgraph::algo::kosaraju_scc(&self.graph);
        let part_of =
            FxHashMap::from_iter(parts.iter().zip(0..).flat_map(|(part, at)| part.iter().map(move |&it| (it, at))));
        let closing = self.graph.raw_edges().iter().rfind(|edge| part_of[&edge.source()] == part_of[&edge.target()]);
        let closing = closing.expect("a graph that cannot be sorted has a cycle");
        let way = astar(&self.graph, closing.target(), |node| node == closing.source(), |_| 1, |_| 0);
        let nodes = way.into_iter().flat_map(|(_, nodes)| nodes).chain([closing.target()]);
        let names = Vec::from_iter(nodes.map(|node| &*self.graph[node])).join(" -> ");
        let error = Diagnostic::error("cycle", closing.weight, format!("the graph has a cycle: {names}"));
        error.label("this closes it").hint("each of these would wait for itself, so no program has this graph").into()
    }
}
