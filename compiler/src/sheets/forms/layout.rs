//! The text of a draft, laid out as on a blackboard.

use unicode_width::UnicodeWidthStr;

use super::{Draft, Step};
use crate::report::style::folded;
use crate::sheets::work::Task;

const WIDTH: usize = 80;
const INDENT: usize = 2;
/// Past this column, branches stand between `||` and not in blocks, which halves the nesting.
const DEEPEST_BLOCK: usize = 80;

struct Page<'p> {
    tasks: &'p [Task],
    text: String,
}

pub fn text(draft: &Draft, tasks: &[Task], declarations: &str) -> String {
    let mut page = Page { tasks, text: declarations.into() };
    for (names, ty) in &draft.variables {
        let lines = folded(&format!("{} : {ty};", names.join(", ")), WIDTH - "var ".len());
        page.text += &format!("var {}\n", lines.join("\n    "));
    }
    for (name, body) in &draft.processes {
        page.paragraph();
        page.line(0, &format!("process {name};"));
        page.enclosed(0, ["begin", "end;"], body);
    }
    page.paragraph();
    page.enclosed(0, ["begin", "end."], &draft.main);
    page.text
}

impl Page<'_> {
    fn paragraph(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.text.extend(text.lines().map(|line| format!("{:indent$}{line}\n", "")));
    }

    fn enclosed(&mut self, indent: usize, [opener, closer]: [&str; 2], steps: &[Step]) {
        self.line(indent, opener);
        self.body(indent, steps);
        self.line(indent, closer);
    }

    /// Labels stand in a margin of their own.
    fn body(&mut self, indent: usize, steps: &[Step]) {
        let labels =
            steps.iter().filter_map(|step| if let Step::Label(name) = step { Some(name.len() + 2) } else { None });
        let (margin, mut label) = (labels.max().unwrap_or(0), String::new());
        for step in steps {
            match step {
                Step::Label(name) => label = format!("{name}:"),
                Step::Cobegin(branches) => self.cobegin(indent + INDENT, branches),
                Step::Node(_) | Step::Fork(_) | Step::Join(_) | Step::Other(_) => {
                    let text = format!("{:margin$}{}", std::mem::take(&mut label), self.commented(step));
                    self.line(indent + INDENT, &text);
                }
            }
        }
    }

    fn cobegin(&mut self, indent: usize, branches: &[Vec<Step>]) {
        self.line(indent, "cobegin");
        for (position, branch) in branches.iter().enumerate() {
            if indent > DEEPEST_BLOCK {
                self.line(indent, if position > 0 { "||" } else { "" });
                self.body(indent, branch);
                continue;
            }
            let plain = branch.iter().map(|step| self.simple(step).filter(|_| self.comment(step).is_none()));
            let line = plain.collect::<Option<Vec<_>>>().map(|all| format!("begin {} end;", all.join("; ")));
            let fits = |line: &String| indent + INDENT + line.width() <= WIDTH && !line.contains('\n');
            match (&branch[..], line.filter(fits)) {
                ([only @ Step::Node(_)], _) => self.line(indent + INDENT, &self.commented(only)),
                (_, Some(line)) => self.line(indent + INDENT, &line),
                (_, None) => self.enclosed(indent + INDENT, ["begin", "end;"], branch),
            }
        }
        self.line(indent, "coend;");
    }

    fn simple(&self, step: &Step) -> Option<String> {
        match step {
            Step::Node(node) => Some(self.tasks[*node].statement.clone()),
            Step::Fork(node) => Some(format!("fork {}", self.tasks[*node].statement)),
            Step::Join(node) => self.tasks[*node].callee.as_ref().map(|callee| format!("join {callee}")),
            Step::Other(text) => Some(text.clone()),
            Step::Label(_) | Step::Cobegin(_) => None,
        }
    }

    fn comment(&self, step: &Step) -> Option<&String> {
        if let Step::Node(node) | Step::Fork(node) = step { self.tasks[*node].comment.as_ref() } else { None }
    }

    /// A label comes after a word, so that no comment is taken for the marker of a section.
    fn commented(&self, step: &Step) -> String {
        let comment = self.comment(step).map_or(String::new(), |label| format!("  // node {label}"));
        format!("{};{comment}", self.simple(step).unwrap_or_default())
    }
}
