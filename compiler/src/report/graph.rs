//! The precedence graph, in each of its formats.

use std::collections::BTreeMap;
use std::fmt::Write;

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::precedence::Precedence;
use fixedbitset::FixedBitSet;
use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::style::{aligned, line};

pub struct Graph {
    labels: Vec<String>,
    /// For each node, all that come after it, which have higher numbers.
    later: Vec<FixedBitSet>,
    /// The transitive reduction.
    edges: Vec<(usize, usize)>,
}

impl Graph {
    pub fn new(manifest: &Manifest, precedence: &Precedence) -> Self {
        let (count, mut seen) = (precedence.nodes.len(), BTreeMap::<String, usize>::new());
        let label = |&site: &u32| {
            let text = manifest.text(site);
            let times = seen.entry(text.clone()).and_modify(|times| *times += 1).or_insert(1);
            if *times == 1 { text } else { format!("{text}#{times}") }
        };
        let later: Vec<FixedBitSet> = precedence.later.iter().map(|later| later.iter().copied().collect()).collect();
        let is_direct = |&(from, to): &(usize, usize)| {
            later[from].contains(to) && !later[from].ones().any(|between| later[between].contains(to))
        };
        let edges = (0..count).flat_map(|from| (0..count).map(move |to| (from, to))).filter(is_direct).collect();
        Graph { labels: precedence.nodes.iter().map(label).collect(), later, edges }
    }

    fn is_ordered(&self, first: usize, second: usize) -> bool {
        self.later[first].contains(second) || self.later[second].contains(first)
    }

    /// Four nodes with `a < c`, `b < c`, `b < d` and no other order. A graph can be written with `cobegin` alone
    /// exactly when it has none (Valdes, Tarjan and Lawler, 1982), and then it has one with an edge from `b` to `c`.
    pub fn obstacle(&self) -> Option<[usize; 4]> {
        self.edges.iter().find_map(|&(b, c)| {
            let mut sides = (0..c).filter(|&a| a != b && self.later[a].contains(c) && !self.is_ordered(a, b));
            sides.find_map(|a| {
                self.later[b]
                    .ones()
                    .find(|&d| d != c && !self.is_ordered(c, d) && !self.is_ordered(a, d))
                    .map(|d| [a, b, c, d])
            })
        })
    }

    /// The statement that has these nodes' order, in a graph with no obstacle.
    fn as_cobegin(&self, nodes: &[usize]) -> String {
        let splits = |at: &usize| {
            nodes[..*at].iter().all(|&first| nodes[*at..].iter().all(|&second| self.later[first].contains(second)))
        };
        if let [only] = nodes {
            return self.labels[*only].clone();
        } else if let Some(at) = (1..nodes.len()).find(splits) {
            return format!("{}; {}", self.as_cobegin(&nodes[..at]), self.as_cobegin(&nodes[at..]));
        }
        let mut branches: Vec<Vec<usize>> = Vec::new();
        for &node in nodes {
            let joined = branches.extract_if(.., |branch| branch.iter().any(|&other| self.is_ordered(node, other)));
            let mut branch: Vec<usize> = joined.flatten().chain([node]).collect();
            branch.sort_unstable();
            branches.push(branch);
        }
        branches.sort();
        format!(
            "cobegin {} coend",
            branches.iter().map(|branch| self.as_cobegin(branch)).collect::<Vec<_>>().join(" || ")
        )
    }

    pub fn json(&self) -> Value {
        let edges: Vec<[&String; 2]> =
            self.edges.iter().map(|&(from, to)| [&self.labels[from], &self.labels[to]]).collect();
        let obstacle = self.obstacle().map(|nodes| nodes.map(|node| &self.labels[node]));
        json!({"nodes": self.labels, "edges": edges, "series_parallel": obstacle.is_none(), "obstacle": obstacle})
    }

    pub fn text(&self) -> String {
        if self.labels.is_empty() {
            return "The program has no actions.\n".into();
        }
        let row = |(node, label): (usize, &String)| {
            let next: Vec<&str> =
                self.edges.iter().filter(|edge| edge.0 == node).map(|edge| &*self.labels[edge.1]).collect();
            vec![label.clone(), if next.is_empty() { String::new() } else { format!("->  {}", next.join(", ")) }]
        };
        let table: String = aligned(&Vec::from_iter(self.labels.iter().enumerate().map(row)), &[])
            .iter()
            .map(|row| line(row))
            .collect();
        match self.obstacle().map(|nodes| nodes.map(|node| &self.labels[node])) {
            Some([a, b, c, d]) => format!(
                "{table}\ncobegin alone cannot express this graph, because these four form an N:\n  {c} waits for {a} and {b}, but {d} waits for {b} and not for {a}.\n"
            ),
            None => format!(
                "{table}\ncobegin alone can express this graph:\n  {}\n",
                self.as_cobegin(&Vec::from_iter(0..self.labels.len()))
            ),
        }
    }

    fn listing(&self, opening: &str, node: impl Fn(usize, &str) -> String, arrow: &str, closing: &str) -> String {
        let mut text = self
            .labels
            .iter()
            .enumerate()
            .fold(opening.to_owned(), |text, (number, label)| text + &node(number, label));
        self.edges.iter().for_each(|(from, to)| _ = writeln!(text, "  n{from} {arrow} n{to}"));
        text + closing
    }

    pub fn dot(&self) -> String {
        let node = |number: usize, label: &str| {
            format!(
                "  n{number} [label=\"{}\"]\n",
                label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
            )
        };
        self.listing("digraph precedence {\n  node [shape=box, style=rounded]\n", node, "->", "}\n")
    }

    pub fn mermaid(&self) -> String {
        let escaped = |it: char| {
            if it.is_alphanumeric() || " ,.+-/=:".contains(it) { it.to_string() } else { format!("#{};", it as u32) }
        };
        self.listing(
            "flowchart TD\n",
            |number, label| format!("  n{number}[\"{}\"]\n", String::from_iter(label.chars().map(escaped))),
            "-->",
            "",
        )
    }

    /// The nodes of an obstacle are tinted.
    pub fn svg(&self) -> String {
        let (mut drawing, mut svg, obstacle) =
            (VisualGraph::new(Orientation::TopToBottom), SVGWriter::new(), self.obstacle());
        let node = |(number, label): (usize, &String)| {
            let tint = if obstacle.is_some_and(|nodes| nodes.contains(&number)) { "#ffe2b8" } else { "#e8f0fe" };
            let look = StyleAttr::new(
                layout::core::color::Color::fast("#444444"),
                1,
                layout::core::color::Color::from_name(tint),
                8,
                15,
            );
            drawing.add_node(Element::create(
                ShapeKind::new_box(label),
                look,
                Orientation::TopToBottom,
                Point::new(28.0 + 8.5 * label.width() as f64, 34.0),
            ))
        };
        let nodes: Vec<_> = self.labels.iter().enumerate().map(node).collect();
        self.edges.iter().for_each(|&(from, to)| drawing.add_edge(Arrow::simple(""), nodes[from], nodes[to]));
        if !nodes.is_empty() {
            drawing.do_it(false, false, false, &mut svg);
        }
        svg.finalize() + "\n"
    }
}
