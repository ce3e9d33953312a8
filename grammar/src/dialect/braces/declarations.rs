//! Types, variables, routines and monitors.
//!
//! The grammar reads each variable's declaration as a statement. Those of a file or a monitor become its items here.

use super::build::{self, Builder};
use super::quantifiers::Binding;
use super::tokens::Token;
use crate::ast::{
    Body, Counter, Expr, ExprKind, Item, Monitor, Name, Node, Operator, Parameters, Routine, RoutineKind, Statement,
    StatementKind, Type, TypeKind, Variables,
};
use crate::construct;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::dialect::bodies::indivisible;
use crate::dialect::tree::{self, as_builtin, is_named, named, statement};
use crate::dialect::{Dialect, mistakes};
use crate::names::key;
use crate::vocabulary::type_named;

/// What a file or a monitor is made of.
pub enum Entry {
    Statements(Vec<Statement>),
    /// With the statements that set them up.
    Items(Vec<Item>, Vec<Statement>),
    Main(Body),
    /// `monitor M;`, which runs to the next bare block.
    OpenMonitor(Span, Name),
}

pub struct Heading {
    pub is_atomic: bool,
    pub name: Name,
    pub parameters: Vec<Parameters>,
    pub result: Option<Type>,
}

pub struct Declarator {
    pub is_pointer: bool,
    pub name: Name,
    pub bounds: Vec<Bound>,
    pub value: Option<Expr>,
}

#[derive(Clone)]
pub enum Bound {
    Count(Expr),
    Range(Expr, Expr),
    /// `[]`.
    Open(Span),
}

impl Builder<'_> {
    /// Students name a queue after what it holds, as in `colaPedidos`.
    pub fn type_called(&mut self, mut name: Name) -> Type {
        let word = key(&name.text);
        let is_queue = word.starts_with("cola") || word.starts_with("queue") || word.ends_with("queue");
        if self.dialect == Dialect::Andrews && is_queue && !self.types.contains(&name.text) {
            if ["prio", "orden", "sort"].iter().any(|part| word.contains(part)) {
                self.reader.diagnostics.push(mistakes::left_out(&name.text, name.span, "the queues with priorities"));
            }
            name.text = "fifo_queue".into();
        }
        construct::named_type(name)
    }

    /// Any string is as long as it needs to be.
    pub fn named_type(&mut self, token: Token, mut bounds: Vec<Bound>) -> Type {
        bounds.retain(|bound| !matches!(bound, Bound::Open(_)) && !token.text.eq_ignore_ascii_case("string"));
        let element = self.type_called(build::name(token));
        self.array(bounds, element, None)
    }

    /// `value` can give the size that `[]` leaves open.
    pub fn array(&mut self, bounds: Vec<Bound>, element: Type, value: Option<&Expr>) -> Type {
        let mut index = |bound: Bound| match (bound, value.map(|value| &value.kind)) {
            (Bound::Range(low, high), _) => {
                Type { span: low.span.to(high.span), kind: TypeKind::Range(Box::new(low), Box::new(high)) }
            }
            (Bound::Count(count), _) => Type { span: count.span, kind: TypeKind::Named(Box::new(count)) },
            (Bound::Open(span), Some(ExprKind::List(values))) => {
                Type { span, kind: TypeKind::Named(Box::new(tree::integer(values.len(), span))) }
            }
            (Bound::Open(span), _) => {
                self.error(
                    "left-out",
                    span,
                    "an array needs its size",
                    "write it in the brackets; a name such as `N` can get its value from `-D`",
                );
                tree::plain_type("boolean", span)
            }
        };
        construct::array(bounds.into_iter().map(&mut index).collect(), element)
    }

    pub fn record(&mut self, tag: Option<Name>, fields: Vec<Statement>, span: Span) -> Type {
        let field =
            |field: Statement| if let StatementKind::Declare(variables) = field.kind { Some(variables) } else { None };
        let ty = Type { kind: TypeKind::Record(fields.into_iter().filter_map(field).collect()), span };
        let Some(name) = tag else { return ty };
        self.define_type(name.clone(), ty);
        construct::named_type(name)
    }

    /// Its members are integers, as in C.
    pub fn enumeration(&mut self, keyword: Span, tag: Option<Name>, members: Vec<(Name, Option<Expr>)>) -> Type {
        let (mut base, mut distance): (Option<Name>, _) = (None, 0);
        for (name, given) in members {
            let next = tree::integer(distance, name.span.after());
            let value = match (given, &base) {
                (Some(given), _) => {
                    (base, distance) = (Some(name.clone()), 0);
                    given
                }
                (None, Some(base)) => tree::binary(named(base.clone()), Operator::Add, next),
                (None, None) => next,
            };
            distance += 1;
            self.hoisted.push(Item::Const { name, ty: None, value: Some(value) });
        }
        let ty = tree::plain_type("integer", keyword);
        tag.into_iter().for_each(|tag| self.define_type(tag, ty.clone()));
        ty
    }

    fn define_type(&mut self, name: Name, ty: Type) {
        // As in `typedef struct node { ... } node`.
        if self.types.insert(name.text.clone())
            || !matches!(&ty.kind, TypeKind::Named(own) if is_named(own, &key(&name.text)))
        {
            self.hoisted.push(Item::Type { name, ty });
        }
    }

    /// Textbooks write `typedef int semaphore`, and C-- needs `typedef int bool`.
    pub fn typedef(&mut self, ty: Type, names: Vec<Declarator>) {
        for Declarator { is_pointer, name, bounds, .. } in names {
            let is_integer = matches!(&ty.kind, TypeKind::Named(own) if is_named(own, "int"));
            if is_pointer {
                self.refuse_pointer(&name.text, name.span);
            } else if !(is_integer && type_named(&name.text).is_some_and(|own| own.ends_with("semaphore"))) {
                let own = self.array(bounds, ty.clone(), None);
                self.define_type(name, own);
            }
        }
    }

    pub fn variables(&mut self, ty: Option<Type>, names: Vec<Declarator>, is_constant: bool) -> Vec<Statement> {
        let written =
            ty.as_ref().and_then(|ty| if let TypeKind::Named(name) = &ty.kind { name.as_name() } else { None });
        let built_in = written.and_then(|name| type_named(&name.text)).unwrap_or_default();
        let mut declarations = Vec::new();
        for Declarator { is_pointer, name, bounds, value } in names {
            if is_pointer {
                self.refuse_pointer(&name.text, name.span);
            } else if !bounds.is_empty() {
                value.iter().for_each(|value| self.check_partial(value, &bounds, built_in.ends_with("semaphore")));
            }
            self.conditions.extend((built_in == "condition").then(|| name.text.clone()));
            self.constants.extend(is_constant.then_some(name.span));

            let ty = ty.clone().map(|ty| self.array(bounds, ty, value.as_ref()));
            let span = value.as_ref().map_or(name.span, |value| name.span.to(value.span));
            declarations.push(statement(StatementKind::Declare(Variables { names: vec![name], ty, value }), span));
        }
        declarations
    }

    /// `([n] v)` fills the array, so where both sizes are numbers they must agree.
    pub fn check_copies(&mut self, bounds: &[Bound]) {
        let number =
            |expr: &Expr| if let ExprKind::Integer(digits) = &expr.kind { digits.parse::<i128>().ok() } else { None };
        let size = match bounds.first() {
            Some(Bound::Count(count)) => number(count),
            Some(Bound::Range(low, high)) => number(low).zip(number(high)).map(|(low, high)| high - low + 1),
            Some(Bound::Open(_)) | None => None,
        };
        if let (Some(count), Some(size)) = (self.copies.take(), size)
            && number(&count).is_some_and(|count| count != size)
        {
            self.error("array-value", count.span, format!("the array has {size} elements"), "give as many copies");
        }
    }

    /// `= {1}` sets only the first element in C, and all of them in textbooks.
    fn check_partial(&mut self, value: &Expr, bounds: &[Bound], is_semaphore: bool) {
        let ExprKind::List(values) = &value.kind else { return };
        let is_zero = |only: &Expr| {
            matches!(&only.unbracketed().kind, ExprKind::Boolean(false))
                || matches!(&only.unbracketed().kind, ExprKind::Integer(digits) if digits == "0")
        };
        let has_one_element = matches!(bounds, [Bound::Open(_)])
            || matches!(bounds, [Bound::Count(Expr { kind: ExprKind::Integer(digits), .. })] if digits == "1");
        let is_unclear =
            self.dialect != Dialect::Andrews && !has_one_element && matches!(&values[..], [only] if !is_zero(only));
        if is_unclear && is_semaphore {
            let message = "every semaphore gets this value, as textbooks mean it";
            self.reader.diagnostics.push(Diagnostic::new(Severity::Note, "array-value", value.span, message));
        } else if is_unclear {
            self.error(
                "array-value",
                value.span,
                "it is not clear whether this value is for the first element or for all",
                "write every element",
            );
        }
    }

    pub fn routine(&mut self, heading: Heading, mut body: Body) -> Entry {
        let Heading { is_atomic, name, mut parameters, result } = heading;
        self.check_pointers(&body);
        let strings = std::mem::take(&mut self.strings);
        for group in parameters.iter_mut().filter(|group| strings.contains(&group.names[0].text)) {
            group.by_reference |= tree::is_assigned(&group.names[0], &body);
        }
        if is_atomic {
            body = indivisible(body, &mut self.reader.diagnostics);
        }

        if name.text == "main" {
            without_results(&mut body);
            return Entry::Main(body);
        } else if key(&name.text) == "initialization_code" && parameters.is_empty() {
            return initialisation(body);
        }
        let result = result.filter(|ty| !matches!(&ty.kind, TypeKind::Named(own) if is_named(own, "void")));
        let kind = if result.is_some() { RoutineKind::Function } else { RoutineKind::Procedure };
        Entry::Items(
            vec![Item::Routine(Routine { result, ..tree::routine(kind, name, parameters, Vec::new(), body) })],
            Vec::new(),
        )
    }

    pub fn process(&mut self, name: Name, bindings: Vec<Binding>, body: Body) -> Entry {
        let (indices, filter) = self.indices(bindings);
        let body = filter.into_iter().fold(body, |body, filter| tree::provided(filter, body));
        let routine = Routine { indices, ..tree::routine(RoutineKind::Process, name, Vec::new(), Vec::new(), body) };
        Entry::Items(vec![Item::Routine(routine)], Vec::new())
    }

    pub fn monitor(&mut self, name: Name, bindings: Vec<Binding>, entries: Vec<Entry>, span: Span) -> Entry {
        let (indices, filter) = self.indices(bindings);
        filter.into_iter().for_each(|it| {
            self.error("left-out", it.span, "an array of monitors has every member", "leave out `st` and `by`")
        });
        let (mut items, first) = self.members(entries, !indices.is_empty());
        let first =
            first.map(|body| Body { span: if span.contains(body.span) { body.span } else { span.after() }, ..body });
        let mut monitor =
            Monitor { name, is_class: false, parameters: Vec::new(), discipline: None, items: Vec::new(), span };
        let is_index = |name: &str| indices.iter().any(|index| index.names[0].text == name);
        let mut nodes = items.iter().map(Node::Item).chain(first.iter().map(Node::Body));
        let needs_indices = nodes.any(|node| tree::mentions_any(node, &is_index));

        let mut setting_up = Vec::new();
        match first {
            first if needs_indices => setting_up.push(number_members(&monitor.name, &indices, &mut items, first)),
            first => items.extend(first.map(|body| Item::Block { body, bare: false })),
        }
        monitor.discipline = self.discipline(&items, &monitor.name);
        monitor.items = items;
        if indices.is_empty() {
            return Entry::Items(vec![Item::Monitor(monitor)], setting_up);
        }

        let class = tree::name(format!("{}_class", monitor.name.text), monitor.name.span.after());
        let ty =
            construct::array(indices.into_iter().map(|index| index.ty).collect(), construct::named_type(class.clone()));
        let array = Variables { names: vec![std::mem::replace(&mut monitor.name, class)], ty: Some(ty), value: None };
        Entry::Items(vec![Item::Monitor(Monitor { is_class: true, ..monitor }), Item::Var(array)], setting_up)
    }

    /// Andrews's monitors signal and continue, and so do a textbook's that notify.
    fn discipline(&mut self, items: &[Item], monitor: &Name) -> Option<Name> {
        let (mut notifies, mut hands_over) = (false, None);
        for item in items {
            Node::Item(item).walk(&mut |node| {
                let Node::Expr(call) = node else { return };
                notifies |= as_builtin(call, "notify").or(as_builtin(call, "broadcast")).is_some();
                hands_over = hands_over.or(is_named(call, "csignal").then_some(call.span));
            });
        }
        if let Some(span) = hands_over.filter(|_| notifies) {
            self.error(
                "unknown-discipline",
                span,
                "`csignal` hands the monitor over, and `cnotify` keeps it",
                "use one of them in a monitor",
            );
        }
        (notifies || self.dialect == Dialect::Andrews).then(|| tree::name("SC", monitor.span.after()))
    }

    pub fn file(&mut self, entries: Vec<Entry>) -> Vec<Item> {
        let (mut entries, mut closed) = (entries.into_iter(), Vec::new());
        while let Some(entry) = entries.next() {
            let Entry::OpenMonitor(keyword, name) = entry else {
                closed.push(entry);
                continue;
            };
            let (mut own, mut end) = (Vec::new(), None);
            for entry in entries.by_ref() {
                if let Entry::Statements(statements) = &entry
                    && let [Statement { kind: StatementKind::Block(_), span }] = statements[..]
                {
                    end = Some(span);
                }
                own.push(entry);
                if end.is_some() {
                    break;
                }
            }
            if end.is_none() {
                self.error(
                    "syntax",
                    name.span,
                    "this monitor has no end",
                    "it runs to a bare `{ }`, which initialises it",
                );
            }
            closed.push(self.monitor(name, Vec::new(), own, keyword.to(end.unwrap_or(keyword))));
        }

        let (items, main) = self.members(closed, false);
        let mut all = [std::mem::take(&mut self.hoisted), items].concat();
        all.sort_by_key(|item| item.names().first().map(|name| name.span.start));
        all.extend(main.map(|body| Item::Block { body, bare: false }));
        all
    }

    /// The declarations, and all the statements as one body. With `is_late`, each value that needs working out is given
    /// there too, as it is after a statement.
    fn members(&mut self, entries: Vec<Entry>, mut is_late: bool) -> (Vec<Item>, Option<Body>) {
        let (mut items, mut statements, mut setting_up, mut main) = (Vec::new(), Vec::new(), Vec::new(), None);
        for entry in entries {
            match entry {
                Entry::Items(own, first) => {
                    items.extend(own);
                    setting_up.extend(first);
                }
                Entry::Main(body) if main.is_none() => main = Some(body),
                Entry::Main(body) => self.error("two-main-blocks", body.span, "this is a second `main`", "remove one"),
                Entry::OpenMonitor(span, _) => {
                    self.error("misplaced", span, "a monitor cannot be declared inside another", "a `}` may be missing")
                }
                Entry::Statements(own) => {
                    for statement in own {
                        let StatementKind::Declare(variables) = statement.kind else {
                            is_late = true;
                            statements.push(statement);
                            continue;
                        };
                        items.push(self.member(variables, is_late.then_some(&mut statements)));
                    }
                }
            }
        }

        let loose = statements.first().zip(statements.last()).map(|(first, last)| first.span.to(last.span));
        let mut body = loose.map(|span| self.bodies.body(statements, span));
        for part in [main, setting_up.first().map(|first| first.span.after()).map(|span| tree::body(Vec::new(), span))]
            .into_iter()
            .flatten()
        {
            match &mut body {
                Some(body) => body.statements.extend(part.statements),
                None => body = Some(part),
            }
        }
        body.iter_mut().for_each(|body| drop(body.statements.splice(..0, std::mem::take(&mut setting_up))));
        (items, body)
    }

    fn member(&self, mut variables: Variables, statements: Option<&mut Vec<Statement>>) -> Item {
        let name = variables.names[0].clone();
        if self.constants.contains(&name.span) {
            return Item::Const { name, ty: variables.ty, value: variables.value };
        }
        let is_array = variables.ty.as_ref().is_some_and(|ty| matches!(ty.kind, TypeKind::Array(..)));
        let needs_working_out = |value: &mut Expr| !is_array && tree::mentions_any(Node::Expr(value), &|_| true);
        if let Some(statements) = statements
            && let Some(value) = variables.value.take_if(needs_working_out)
        {
            let span = name.span.to(value.span);
            statements.push(statement(
                StatementKind::Assign { targets: vec![named(name)], value: build::whole_value(value) },
                span,
            ));
        }
        Item::Var(variables)
    }
}

/// A member of an array of monitors learns its indices from a procedure, which also initialises it. Gives the loop that
/// calls that.
fn number_members(array: &Name, indices: &[Parameters], items: &mut Vec<Item>, first: Option<Body>) -> Statement {
    let span = array.span;
    let procedure = tree::name("start_as", span.after());
    let (mut parameters, mut statements) = (Vec::new(), Vec::new());
    for index in indices {
        let (own, ty) = (index.names[0].clone(), tree::plain_type("integer", span));
        let given = tree::name(format!("given_{}", own.text), span.after());
        items.insert(0, Item::Var(Variables { names: vec![own.clone()], ty: Some(ty.clone()), value: None }));
        statements
            .push(statement(StatementKind::Assign { targets: vec![named(own)], value: named(given.clone()) }, span));
        parameters.push(tree::value_parameter(given, ty));
    }
    statements.extend(first.into_iter().flat_map(|body| body.statements));
    let body = tree::body(statements, span);
    items.push(Item::Routine(tree::routine(
        RoutineKind::Procedure,
        procedure.clone(),
        parameters.clone(),
        Vec::new(),
        body,
    )));

    let values = Vec::from_iter(parameters.iter().map(|given| named(given.names[0].clone())));
    let member = values.iter().fold(named(array.clone()), |array, index| Expr {
        kind: ExprKind::Index(Box::new(array), Box::new(index.clone())),
        span,
    });
    let call =
        tree::called(tree::call(Expr { kind: ExprKind::Field(Box::new(member), procedure), span }, values, span));
    indices.iter().zip(parameters).rev().fold(call, |inner, (index, mut given)| {
        let TypeKind::Range(first, last) = index.ty.kind.clone() else { return inner };
        let range = Counter { variable: given.names.remove(0), first: *first, last: *last, downward: false };
        statement(StatementKind::For { range, body: tree::body(vec![inner], span) }, span)
    })
}

/// What it declares is its own, and not the monitor's.
pub fn initialisation(body: Body) -> Entry {
    Entry::Statements(vec![Statement { span: body.span, kind: StatementKind::Block(body) }])
}

/// The `return 0` of `main` gives its value to nobody.
fn without_results(body: &mut Body) {
    for statement in &mut body.statements {
        match &mut statement.kind {
            StatementKind::Return(value) => {
                drop(value.take_if(|value| !tree::mentions_any(Node::Expr(value), &|_| true)))
            }
            StatementKind::Block(body) | StatementKind::While { body, .. } | StatementKind::Repeat { body, .. } => {
                without_results(body)
            }
            StatementKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).for_each(without_results),
            _ => {}
        }
    }
}
