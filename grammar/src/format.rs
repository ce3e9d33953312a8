//! Prints a syntax tree in the canonical notation, with its comments.

use std::collections::{HashMap, HashSet};

use crate::ast::{
    Alternative, Body, Counter, Expr, ExprKind, Item, Monitor, Name, Node, Operator, Parameters, Routine, RoutineKind,
    Statement, StatementKind, Type, TypeKind, Variables,
};
use crate::diagnostic::Span;
use crate::names::SYSTEM;

/// Canonical spellings for names whose meaning only the checker knows, such as `P` for `sem_wait`. The value of
/// `a = b = 0` is spelled `:=` if it is a chain. A whole operation on a semaphore or a condition is spelled as its
/// name, after a `.` if it is a method. A call or an operator that means something else in a dialect is spelled as a
/// pattern, with `{}` for each operand. A comment can be respelled too.
pub type Spellings = HashMap<Span, String>;

/// The key of a pattern that encloses the expression at `span`, such as a conversion.
pub fn around(span: Span) -> Span {
    Span { file: !span.file, ..span }
}

/// `text` is the source of `items`, which must have no syntax errors.
pub fn format(text: &str, items: &[Item], comments: &[Span], spellings: &Spellings) -> String {
    // A comment that marks a section is printed with its marker, and nowhere else.
    let mut markers = HashSet::new();
    for item in items {
        Node::Item(item).walk(&mut |node| {
            if let Node::Statement(Statement { kind: StatementKind::Marker(name), .. }) = node {
                markers.insert(name.span);
            }
        });
    }
    let comments = &Vec::from_iter(comments.iter().copied().filter(|comment| !markers.contains(comment)));

    let mut printer = Printer { text, comments, spellings, out: String::new(), depth: 0 };
    printer.items(items, true);
    printer.comments_before(u32::MAX);
    printer.out
}

struct Printer<'a> {
    text: &'a str,
    /// Those not yet printed.
    comments: &'a [Span],
    spellings: &'a Spellings,
    out: String,
    depth: usize,
}

impl<'a> Printer<'a> {
    fn line(&mut self, text: &str) {
        self.out += &format!("{}{text}\n", "  ".repeat(self.depth));
    }

    fn blank_line(&mut self) {
        if !self.out.is_empty() && !self.out.ends_with("\n\n") {
            self.out.push('\n');
        }
    }

    /// Prints a line that comes from the source at `offset`, after the comments before it.
    fn line_at(&mut self, offset: u32, text: &str) {
        self.comments_before(offset);
        self.line(text);
    }

    fn comment(&self, comment: Span) -> &'a str {
        self.spellings.get(&comment).map_or(self.text[comment.range()].trim_end(), String::as_str)
    }

    fn comments_before(&mut self, offset: u32) {
        while let Some((comment, rest)) = self.comments.split_first().filter(|(first, _)| first.start < offset) {
            let before = self.text[..comment.start as usize].trim_end_matches([' ', '\t']);
            let text = self.comment(*comment);
            let text = ["--", "\\\\", "−−", "––"]
                .iter()
                .find_map(|it| text.strip_prefix(it))
                .map_or(text.into(), |it| format!("//{it}"));
            let last_line = self.out.trim_end_matches('\n').rsplit('\n').next().unwrap_or("");
            if !before.is_empty()
                && !before.ends_with('\n')
                && !last_line.is_empty()
                && !last_line.contains("//")
                && !self.out.ends_with("\n\n")
            {
                self.out.pop();
                self.out += &format!("  {text}\n");
            } else {
                self.line(&text);
            }
            self.comments = rest;
        }
    }

    /// Prints the comments that end the source line on which `offset` lies.
    fn comments_beside(&mut self, offset: u32) {
        let rest = &self.text[offset as usize..];
        let beside = |comment: &&Span| {
            comment.start < offset
                || rest[..(comment.start - offset) as usize].trim_matches([' ', '\t', ';']).is_empty()
        };
        let is_marker = |comment: &&Span| crate::vocabulary::section_named(&self.text[comment.range()]).is_some();
        if let Some(comment) = self.comments.first().filter(beside).filter(|it| !is_marker(it)) {
            self.comments_before(comment.end);
        }
    }

    fn items(&mut self, items: &[Item], spaced: bool) {
        let mut after_unit = false;
        // An assertion is printed with the comments.
        for item in items.iter().filter(|item| !matches!(item, Item::Assertion(_))) {
            let is_unit = matches!(item, Item::Routine(_) | Item::Monitor(_) | Item::Block { .. });
            if spaced && (is_unit || after_unit) {
                self.blank_line();
            }
            after_unit = is_unit;
            let (span, text) = match item {
                Item::Program(name) => (name.span, format!("program {}", self.name(name))),
                Item::Const { name, ty, value } => {
                    let end = value.as_ref().map_or(name.span, |value| value.span);
                    (
                        name.span.to(end),
                        format!(
                            "const {}{}{}",
                            self.name(name),
                            self.typed(ty.as_ref()),
                            self.valued(" =", value.as_ref())
                        ),
                    )
                }
                Item::Type { name, ty } => {
                    (name.span.to(ty.span), format!("type {} = {}", self.name(name), self.ty(ty)))
                }
                Item::Var(variables) => (extent(variables), format!("var {}", self.variables(variables))),
                Item::Export(names) => {
                    (names[0].span.to(names[names.len() - 1].span), format!("export {}", self.names(names)))
                }
                Item::Invariant(condition) => (condition.span, format!("invariant {}", self.expr(condition))),
                Item::Routine(routine) => {
                    self.routine(routine);
                    continue;
                }
                Item::Monitor(monitor) => {
                    self.monitor(monitor);
                    continue;
                }
                Item::Block { body, bare: true } => {
                    self.statements(body);
                    continue;
                }
                Item::Block { body, .. } => {
                    self.enclosed("begin", body, if self.depth == 0 { "end." } else { "end" });
                    continue;
                }
                Item::Assertion(_) | Item::Broken(_) => continue,
            };
            self.line_at(span.start, &format!("{text};"));
            self.comments_beside(span.end);
        }
    }

    fn routine(&mut self, routine: &Routine) {
        let (name, parameters) = (self.name(&routine.name), self.parameters(&routine.parameters));
        let header = match routine.kind {
            RoutineKind::Template => format!("{name}i:"),
            RoutineKind::Process => {
                let list = |open: &str, list: String, close: &str| {
                    if list.is_empty() { list } else { format!("{open}{list}{close}") }
                };
                let (indices, parameters) = routine.indices_and_parameters();
                format!(
                    "{}process {name}{}{};",
                    if routine.is_server { "server " } else { "" },
                    list("[", self.parameters(indices), "]"),
                    list("(", self.parameters(parameters), ")")
                )
            }
            RoutineKind::Procedure => format!("procedure {name}({parameters});"),
            RoutineKind::Function => format!("function {name}({parameters}){};", self.typed(routine.result.as_ref())),
        };
        self.line_at(routine.name.span.start, &header);
        self.depth += 1;
        self.items(&routine.items, false);
        self.depth -= 1;
        self.enclosed("begin", &routine.body, "end");
    }

    fn monitor(&mut self, monitor: &Monitor) {
        let (name, discipline) = (self.name(&monitor.name), monitor.discipline.as_ref());
        let discipline = discipline.map_or(String::new(), |it| format!(" : {}", it.text.to_uppercase()));
        let header = match monitor.is_class {
            true => format!("class monitor {name}({}){discipline};", self.parameters(&monitor.parameters)),
            false => format!("monitor {name}{discipline};"),
        };
        self.line_at(monitor.span.start, &header);
        self.depth += 1;
        self.items(&monitor.items, true);
        self.comments_before(monitor.span.end);
        self.depth -= 1;
        self.line("end");
    }

    fn enclosed(&mut self, opener: &str, body: &Body, closer: &str) {
        self.line_at(body.span.start, opener);
        self.indented(body);
        self.line(closer);
    }

    fn indented(&mut self, body: &Body) {
        self.depth += 1;
        self.statements(body);
        self.comments_before(body.span.end);
        self.depth -= 1;
    }

    fn statements(&mut self, body: &Body) {
        body.statements.iter().for_each(|statement| self.statement(statement));
    }

    /// A header and its body, which has `begin` and `end` unless it is one simple statement.
    fn headed(&mut self, header: &str, body: &Body) {
        let has_comments = self.comments.first().is_some_and(|it| it.start < body.span.end);
        match &body.statements[..] {
            [] if !has_comments => self.line(&format!("{header} null;")),
            [only]
                if !has_comments
                    && !matches!(only.kind, StatementKind::Declare(_))
                    && let Some(text) = self.simple(only) =>
            {
                self.line(&format!("{header} {text};"));
                self.comments_beside(only.span.end);
            }
            [..] => {
                self.line(&format!("{header} begin"));
                self.indented(body);
                self.line("end;");
            }
        }
    }

    /// The text of a statement that takes one line.
    fn simple(&self, statement: &Statement) -> Option<String> {
        Some(match &statement.kind {
            StatementKind::Assign { targets, value } => {
                let is_chain = self.spellings.get(&value.span).is_some_and(|sign| sign == ":=");
                let (more, value) = value.as_chain().filter(|_| is_chain).unwrap_or((Vec::new(), value));
                targets.iter().chain(more).chain([value]).map(|it| self.expr(it)).collect::<Vec<_>>().join(" := ")
            }
            StatementKind::Update { target, operator, value } => {
                format!("{} {}= {}", self.expr(target), operator.text(), self.expr(value))
            }
            StatementKind::Call(call) => self.expr(call),
            StatementKind::Declare(variables) => format!("var {}", self.variables(variables)),
            StatementKind::Await(condition) => format!("await {}", self.expr(condition)),
            StatementKind::Fork(call) => format!("fork {}", self.expr(call)),
            StatementKind::Join(name) => format!("join {}", self.expr(name)),
            StatementKind::Goto(label) => format!("goto {}", self.name(label)),
            StatementKind::Return(value) => format!("return{}", self.valued("", value.as_ref())),
            StatementKind::Break => "break".into(),
            StatementKind::Quit => "quit".into(),
            StatementKind::Atomic(body) if !body.statements.is_empty() => {
                let inner: Option<Vec<String>> = body.statements.iter().map(|it| self.simple(it)).collect();
                // A lone call in brackets must not be read back as prose.
                let inner = inner?.join("; ");
                format!(
                    "< {inner}{} >",
                    if inner.contains(['=', '(', ';']) || inner.starts_with("await") { "" } else { ";" }
                )
            }
            StatementKind::Atomic(_)
            | StatementKind::Block(_)
            | StatementKind::If { .. }
            | StatementKind::While { .. }
            | StatementKind::For { .. }
            | StatementKind::Repeat { .. }
            | StatementKind::Case { .. }
            | StatementKind::Cobegin(_)
            | StatementKind::Select(_)
            | StatementKind::PriSelect(_)
            | StatementKind::CobeginInOrder(_)
            | StatementKind::Cofor { .. }
            | StatementKind::Label(_)
            | StatementKind::Marker(_)
            | StatementKind::Broken => return None,
        })
    }

    fn statement(&mut self, statement: &Statement) {
        self.comments_before(statement.span.start);
        if let Some(text) = self.simple(statement) {
            self.line(&format!("{text};"));
            return self.comments_beside(statement.span.end);
        }
        match &statement.kind {
            StatementKind::Label(label) => self.line(&format!("{}:", self.name(label))),
            StatementKind::Marker(name) => {
                // The comment stays beside its marker, where it only describes it.
                self.line(&format!("{};  {}", name.text, self.comment(name.span)));
            }
            StatementKind::Block(body) => self.enclosed("begin", body, "end;"),
            StatementKind::Atomic(body) => self.enclosed("<", body, ">;"),
            StatementKind::If { .. } => self.conditional("", statement),
            StatementKind::While { condition, body } => {
                self.headed(&format!("while {} do", self.condition(condition)), body)
            }
            StatementKind::For { range, body } => self.headed(&format!("{} do", self.counter(range)), body),
            StatementKind::Repeat { body, until } => {
                self.enclosed("repeat", body, &format!("until {};", self.expr(until)))
            }
            StatementKind::Case { subject, arms, otherwise } => {
                self.line(&format!("case {} of", self.expr(subject)));
                self.depth += 1;
                arms.iter().for_each(|(labels, body)| self.headed(&format!("{} :", self.list(labels)), body));
                otherwise.iter().for_each(|body| self.headed("else", body));
                self.depth -= 1;
                self.line("end;");
            }
            StatementKind::Cobegin(branches) => {
                self.line("cobegin");
                self.depth += 1;
                for branch in branches {
                    match &branch.statements[..] {
                        [only] if !matches!(only.kind, StatementKind::Marker(_) | StatementKind::Label(_)) => {
                            self.statement(only)
                        }
                        [..] => self.enclosed("begin", branch, "end;"),
                    }
                }
                self.depth -= 1;
                self.line("coend;");
            }
            StatementKind::Cofor { range, body } => self.headed(&format!("co{} do", self.counter(range)), body),
            StatementKind::CobeginInOrder(body) => self.enclosed("cobegin_in_order", body, "coend;"),
            StatementKind::Select(alternatives) | StatementKind::PriSelect(alternatives) => {
                self.line(if matches!(statement.kind, StatementKind::Select(_)) { "select" } else { "pri_select" });
                self.depth += 1;
                alternatives.iter().for_each(|alternative| self.alternative(alternative));
                self.depth -= 1;
                self.line("end;");
            }
            StatementKind::Assign { .. }
            | StatementKind::Update { .. }
            | StatementKind::Call(_)
            | StatementKind::Declare(_)
            | StatementKind::Await(_)
            | StatementKind::Fork(_)
            | StatementKind::Join(_)
            | StatementKind::Goto(_)
            | StatementKind::Return(_)
            | StatementKind::Break
            | StatementKind::Quit
            | StatementKind::Broken => {}
        }
    }

    fn conditional(&mut self, prefix: &str, statement: &Statement) {
        let StatementKind::If { condition, then, otherwise } = &statement.kind else { return };
        self.headed(&format!("{prefix}if {} then", self.condition(condition)), then);
        let Some(otherwise) = otherwise else { return };
        // Pascal has no `;` before `else`.
        if self.out.ends_with(";\n") {
            self.out.remove(self.out.len() - 2);
        }
        match &otherwise.statements[..] {
            [chained @ Statement { kind: StatementKind::If { .. }, .. }] => self.conditional("else ", chained),
            [..] => self.headed("else", otherwise),
        }
    }

    fn alternative(&mut self, alternative: &Alternative) {
        let counters = alternative.counters.iter().map(|it| self.counter(it) + " ").collect::<String>();
        let (guard, receive) =
            (self.valued("", alternative.guard.as_ref()), self.valued("", alternative.receive.as_ref()));
        self.line(&format!("{counters}when{guard}{receive} do"));
        self.indented(&alternative.body);
    }

    fn counter(&self, range: &Counter) -> String {
        let direction = if range.downward { "downto" } else { "to" };
        format!(
            "for {} := {} {direction} {}",
            self.name(&range.variable),
            self.expr(&range.first),
            self.expr(&range.last)
        )
    }

    fn variables(&self, variables: &Variables) -> String {
        format!(
            "{}{}{}",
            self.names(&variables.names),
            self.typed(variables.ty.as_ref()),
            self.valued(" :=", variables.value.as_ref())
        )
    }

    fn parameters(&self, groups: &[Parameters]) -> String {
        let group = |it: &Parameters| {
            format!("{}{} : {}", if it.by_reference { "var " } else { "" }, self.names(&it.names), self.ty(&it.ty))
        };
        groups.iter().map(group).collect::<Vec<_>>().join("; ")
    }

    fn typed(&self, ty: Option<&Type>) -> String {
        ty.map_or(String::new(), |ty| format!(" : {}", self.ty(ty)))
    }

    fn valued(&self, sign: &str, value: Option<&Expr>) -> String {
        value.map_or(String::new(), |value| format!("{sign} {}", self.expr(value)))
    }

    fn ty(&self, ty: &Type) -> String {
        match &ty.kind {
            TypeKind::Named(name) => self.expr(name),
            TypeKind::Range(low, high) => format!("{}..{}", self.expr(low), self.expr(high)),
            TypeKind::Enumeration(names) => format!("({})", self.names(names)),
            TypeKind::Array(index, element) => match self.ty(element) {
                inner if matches!(element.kind, TypeKind::Array(..)) => {
                    format!("array[{}, {}", self.ty(index), &inner["array[".len()..])
                }
                inner => format!("array[{}] of {inner}", self.ty(index)),
            },
            TypeKind::Record(fields) => {
                format!("record {}end", fields.iter().map(|it| self.variables(it) + "; ").collect::<String>())
            }
            TypeKind::Channel(element) => format!("channel of {}", self.ty(element)),
            TypeKind::BinarySemaphore => "binary semaphore".into(),
        }
    }

    fn name<'n>(&'n self, name: &'n Name) -> &'n str {
        let spelled = || self.spellings.get(&name.span).map_or(name.text.as_str(), String::as_str);
        name.text.strip_prefix(SYSTEM).unwrap_or_else(spelled)
    }

    fn names(&self, names: &[Name]) -> String {
        names.iter().map(|name| self.name(name)).collect::<Vec<_>>().join(", ")
    }

    fn list(&self, values: &[Expr]) -> String {
        values.iter().map(|value| self.expr(value)).collect::<Vec<_>>().join(", ")
    }

    fn operation(&self, call: &Expr, name: &str) -> String {
        let (callee, arguments) = call.as_call();
        let owner = if let ExprKind::Field(owner, _) = &callee.kind { Some(&**owner) } else { None };
        let operands: Vec<String> = owner.into_iter().chain(arguments).map(|it| self.expr(it)).collect();
        if name.contains("{}") {
            return filled(name, &operands);
        }
        match operands.split_first().filter(|_| name.starts_with('.')) {
            Some((object, rest)) => format!("{object}{name}({})", rest.join(", ")),
            None => format!("{name}({})", operands.join(", ")),
        }
    }

    /// Without brackets around the whole.
    fn condition(&self, condition: &Expr) -> String {
        self.expr(if self.enclosure(condition).is_some() { condition } else { condition.unbracketed() })
    }

    /// Brackets that were not written have the place of what they hold, and so leave its pattern to it.
    fn enclosure(&self, expr: &Expr) -> Option<&String> {
        let is_implied = matches!(&expr.kind, ExprKind::List(parts) if parts.len() == 1 && parts[0].span == expr.span);
        self.spellings.get(&around(expr.span)).filter(|_| !is_implied)
    }

    fn expr(&self, expr: &Expr) -> String {
        match self.enclosure(expr) {
            Some(pattern) => filled(pattern, &[self.plain(expr)]),
            None => self.plain(expr),
        }
    }

    /// The tree keeps the brackets that were written, so none need adding.
    fn plain(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Binary(Operator::Divide, left, right) if let Some(pattern) = self.spellings.get(&expr.span) => {
                filled(pattern, &[self.expr(left), self.expr(right)])
            }
            ExprKind::Call(..) | ExprKind::Field(..) if let Some(name) = self.spellings.get(&expr.span) => {
                self.operation(expr, name)
            }
            ExprKind::Binary(Operator::Mod, left, right) if let Some(pattern) = self.spellings.get(&expr.span) => {
                filled(pattern, &[self.expr(left.unbracketed()), self.expr(right.unbracketed())])
            }
            ExprKind::Integer(digits) | ExprKind::Real(digits) => digits.clone(),
            ExprKind::Text(text) if text.chars().count() == 1 && !text.contains(['\'', '\n', '\t']) => {
                format!("'{text}'")
            }
            ExprKind::Text(text) => {
                format!(
                    "\"{}\"",
                    text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
                )
            }
            ExprKind::Boolean(value) => value.to_string(),
            ExprKind::Name(name) => self.name(name).into(),
            ExprKind::Index(array, index) => match self.expr(array) {
                outer if matches!(array.kind, ExprKind::Index(..)) => {
                    format!("{}, {}]", &outer[..outer.len() - 1], self.expr(index))
                }
                outer => format!("{outer}[{}]", self.expr(index)),
            },
            ExprKind::Field(record, field) => format!("{}.{}", self.expr(record), self.name(field)),
            ExprKind::Call(callee, arguments) => format!("{}({})", self.expr(callee), self.list(arguments)),
            ExprKind::Not(operand) => format!("not {}", self.expr(operand)),
            // Two minus signs in a row would start a comment.
            ExprKind::Negate(operand) if matches!(operand.kind, ExprKind::Negate(_)) => {
                format!("- {}", self.expr(operand))
            }
            ExprKind::Negate(operand) => format!("-{}", self.expr(operand)),
            ExprKind::Binary(operator, left, right) => {
                format!("{} {} {}", self.expr(left), operator.text(), self.expr(right))
            }
            ExprKind::List(values) => format!("({})", self.list(values)),
            ExprKind::Quantifier { all, range, condition } => {
                let (word, first, last) =
                    (if *all { "forall" } else { "exists" }, self.expr(&range.first), self.expr(&range.last));
                format!("{word} {} in {first}..{last} : {}", range.variable.text, self.expr(condition))
            }
            ExprKind::Range(low, high) => format!("{}..{}", self.expr(low), self.expr(high)),
            ExprKind::Formatted(value, widths) => {
                widths.iter().fold(self.expr(value), |text, it| format!("{text}:{}", self.expr(it)))
            }
            ExprKind::Prose(prose) => format!("<{prose}>"),
            ExprKind::Placeholder | ExprKind::Broken => "...".into(),
        }
    }
}

fn filled(pattern: &str, operands: &[String]) -> String {
    let after_each = operands.iter().map(String::as_str).chain([""]);
    pattern.split("{}").zip(after_each).flat_map(|(text, operand)| [text, operand]).collect()
}

fn extent(variables: &Variables) -> Span {
    let ends = [variables.ty.as_ref().map(|it| it.span), variables.value.as_ref().map(|it| it.span)];
    let last = ends.into_iter().flatten().chain(variables.names.iter().map(|it| it.span)).max_by_key(|it| it.end);
    variables.names[0].span.to(last.unwrap_or_default())
}
