//! A run that a person schedules, and the steps that could come next.

use std::collections::BTreeMap;

use cobegin_runtime::failure::Status;
use cobegin_runtime::manifest::Manifest;
use cobegin_runtime::steps::by_hand::{MOST_WAYS, Position, Way};
use cobegin_runtime::steps::schedule::{Move, Schedule};
use cobegin_runtime::steps::trace::Trace;
use cobegin_runtime::steps::view::CellKind;
use serde_json::{Value, json};

use super::style::{Style, aligned, counted, line};
use super::tokens::Tokens;
use super::trace;

/// As many as the player holds.
pub const MOST_STEPS: usize = 5000;

pub struct Scene {
    pub manifest: &'static Manifest,
    pub trace: Trace,
    pub position: Position,
    pub moves: Vec<Move>,
    pub tokens: Tokens,
}

impl Scene {
    pub fn is_over(&self) -> bool {
        self.trace.status != Status::Cut
    }

    pub fn heading(&self) -> String {
        if self.is_over() {
            trace::summary(&self.trace)
        } else {
            format!("After {}", counted(self.moves.len() as u64, "step"))
        }
    }

    pub fn token(&self) -> String {
        self.token_of(&self.moves)
    }

    fn token_of(&self, moves: &[Move]) -> String {
        self.tokens.token(Schedule::of(moves.into()))
    }

    pub fn json(&self) -> Value {
        let way = |way: &Way| {
            let schedule = self.token_of(&[&self.moves[..], std::slice::from_ref(&way.taken)].concat());
            json!({"process": way.process, "line": way.line, "action": way.action, "schedule": schedule})
        };
        let mut document = trace::json(self.manifest, &self.trace);
        document["schedule"] = self.token().into();
        document["before"] = self.moves.split_last().map(|(_, earlier)| self.token_of(earlier)).into();
        document["next"] = self.position.ways.iter().map(way).collect();
        document["more"] = self.position.has_more.into();
        document["waiting"] =
            self.position.waiting.iter().map(|(process, why)| json!({"process": process, "reason": why})).collect();
        document
    }

    pub fn text(&self, style: Style) -> String {
        let last = self.trace.steps.last().filter(|step| !step.printed.is_empty());
        let printed = last.map_or(String::new(), |step| format!("  printed: {}\n", step.printed.trim_end()));
        let title = style.strong(&format!("After {}:", counted(self.moves.len() as u64, "step")));
        let mut text = format!("\n{title}\n{printed}{}", table(&self.cells(), &[]));
        if self.is_over() {
            return text + &trace::ending(self.manifest, &self.trace, style);
        }

        let way = |(way, number): (&Way, usize)| {
            vec![number.to_string(), way.process.clone(), format!("line {}: {}", way.line, way.action)]
        };
        let waiting = |(process, why): &(String, String)| vec![String::new(), process.clone(), why.clone()];
        let rows = self.position.ways.iter().zip(1..).map(way).chain(self.position.waiting.iter().map(waiting));
        text += &format!("\n{}", table(&Vec::from_iter(rows), &[0]));
        if self.position.has_more {
            text += &format!("Only the first {MOST_WAYS} ways of each process are listed.\n");
        }
        text
    }

    pub fn farewell(&self, style: Style) -> String {
        format!("\n{}\n{}\n", self.heading(), self.tokens.see_again(&self.token(), style).trim_end())
    }

    /// Each variable and each queue, as it is now.
    fn cells(&self) -> Vec<Vec<String>> {
        let changes = [&self.trace.start].into_iter().chain(self.trace.steps.iter().map(|step| &step.changes));
        let contents = BTreeMap::from_iter(changes.flat_map(|it| &it.cells).map(|(cell, content)| (*cell, content)));
        let row = |(number, cell): (usize, &cobegin_runtime::steps::view::Cell)| {
            let content = contents.get(&number).map_or("[]".into(), ToString::to_string);
            let is_shown =
                contents.contains_key(&number) || !matches!(cell.kind, CellKind::Automatic | CellKind::Messages);
            is_shown.then(|| vec![cell.name.clone(), content])
        };
        self.trace.cells.iter().enumerate().filter_map(row).collect()
    }
}

fn table(rows: &[Vec<String>], right: &[usize]) -> String {
    aligned(rows, right).iter().map(|cells| line(cells)).collect()
}
