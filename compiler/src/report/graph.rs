//! The precedence graph, in each of its formats.

use std::fmt::Write;

use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::precedence::Precedence;
use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::style::{aligned, counted, line};
use crate::sheets::drawing::Drawing;
use crate::sheets::order::{Order, Split};

pub struct Graph {
    labels: Vec<String>,
    order: Order,
    /// The transitive reduction.
    edges: Vec<(usize, usize)>,
}

impl Graph {
    pub fn new(manifest: &Manifest, precedence: &Precedence) -> Self {
        Graph::of(Drawing::of_program(manifest, precedence))
    }

    pub(crate) fn of(Drawing { labels, order }: Drawing) -> Self {
        Graph { labels, edges: order.edges(), order }
    }

    /// Four nodes that `cobegin` alone cannot order as the graph does.
    pub fn obstacle(&self) -> Option<[usize; 4]> {
        self.order.obstacle()
    }

    /// The statement that has these nodes' order, in a graph with no obstacle.
    fn as_cobegin(&self, nodes: &[usize]) -> String {
        let joined =
            |parts: Vec<Vec<usize>>, sign: &str| Vec::from_iter(parts.iter().map(|it| self.as_cobegin(it))).join(sign);
        match self.order.split(nodes) {
            Split::Single(node) => self.labels[node].clone(),
            Split::Series(parts) => joined(parts, "; "),
            Split::Parallel(parts) => format!("cobegin {} coend", joined(parts, " || ")),
            Split::Neither => unreachable!("the graph has no obstacle"),
        }
    }

    /// If all nodes take the same time.
    fn speedup(&self) -> f64 {
        self.order.count().max(1) as f64 / self.order.span().max(1) as f64
    }

    fn measures(&self) -> String {
        let (work, span, width) = (self.order.count(), self.order.span(), self.order.width());
        format!(
            "Work {work} (the nodes), span {span} (the longest chain), width {width} (the most at once).\n\
             If the nodes take equal times, the best speed-up is {work}/{span} = {:.2}, and more than\n{} cannot help.\n",
            self.speedup(),
            counted(width as u64, "processor"),
        )
    }

    pub fn json(&self) -> Value {
        let edges: Vec<[&String; 2]> =
            self.edges.iter().map(|&(from, to)| [&self.labels[from], &self.labels[to]]).collect();
        let obstacle = self.obstacle().map(|nodes| nodes.map(|node| &self.labels[node]));
        json!({"nodes": self.labels, "edges": edges, "series_parallel": obstacle.is_none(), "obstacle": obstacle,
            "work": self.order.count(), "span": self.order.span(), "width": self.order.width(), "speedup": self.speedup()})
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
            .chain([format!("\n{}", self.measures())])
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
