//! The grammar's actions, where a spelling has to be brought into the one form that the tree has.

use lalrpop_util::ErrorRecovery;

use crate::ast::{
    Alternative, Body, Counter, Expr, ExprKind, Item, Name, Node, Operator, Parameters, Routine, RoutineKind,
    Statement, StatementKind, Type, TypeKind, Variables,
};
use crate::diagnostic::{Diagnostic, Span};
use crate::noise::{Dropped, Noise};
use crate::token::{Kind, Token};
use crate::{limits, names, strings, vocabulary};

/// What the actions leave behind beside the tree.
#[derive(Default)]
pub struct Reader<'a> {
    pub file: u32,
    pub errors: Vec<ErrorRecovery<u32, Token<'a>, ()>>,
    pub diagnostics: Vec<Diagnostic>,
    pub dropped: Dropped,
}

/// One declared name, with its own bounds and first value.
pub struct Declarator {
    pub name: Name,
    pub bounds: Vec<Type>,
    pub value: Option<Expr>,
}

pub struct Heading {
    pub keyword: Kind,
    pub name: Name,
    pub indices: Option<Vec<Parameter>>,
    pub parameters: Option<Vec<Parameter>>,
    pub result: Option<Type>,
    /// `, k = 1..3` after the brackets.
    pub ranges: Vec<(Name, Type)>,
}

/// One name of a list of parameters. In `a, b : T`, only `b` has the type.
pub struct Parameter {
    pub name: Name,
    pub ty: Option<Type>,
    pub by_reference: bool,
    /// Whether it cannot share its type with the names before it.
    pub starts_group: bool,
}

/// `i := 1` at the start of a `for`.
pub struct Start {
    /// Whether a type or `var` stands before it.
    pub declares: bool,
    pub variable: Name,
    pub first: Expr,
}

/// `server process` is one token, so that every pass before the parser takes it as it does `process`.
pub fn process_or_server(keyword: &Token) -> Kind {
    if keyword.text.to_lowercase().starts_with("server") { Kind::Server } else { Kind::Process }
}

/// Each of these keywords has a variant that is laid out as it is.
pub fn for_or_cofor((keyword, range): (Token, Counter), body: Body) -> StatementKind {
    if names::key(keyword.text) == "cofor" {
        StatementKind::Cofor { range, body }
    } else {
        StatementKind::For { range, body }
    }
}

pub fn cobegin(keyword: Token, branches: Vec<Body>, closer: Token) -> StatementKind {
    if names::key(keyword.text) != "cobegin_in_order" {
        return StatementKind::Cobegin(branches);
    }
    let in_order = |branch: Body| match <[Statement; 1]>::try_from(branch.statements) {
        Ok([only]) => only,
        Err(statements) => {
            Statement { span: branch.span, kind: StatementKind::Block(Body { statements, span: branch.span }) }
        }
    };
    StatementKind::CobeginInOrder(Body::new(branches.into_iter().map(in_order).collect(), keyword.span.to(closer.span)))
}

pub fn select(keyword: Token, alternatives: Vec<Alternative>) -> StatementKind {
    let is_ordered = names::key(keyword.text) == "pri_select";
    if is_ordered { StatementKind::PriSelect(alternatives) } else { StatementKind::Select(alternatives) }
}

impl Parameter {
    pub fn named(name: Name, ty: Option<Type>) -> Parameter {
        Parameter { name, ty, by_reference: false, starts_group: false }
    }
}

impl Reader<'_> {
    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end: end.max(start) }
    }

    pub fn routine(&mut self, heading: Heading, items: Vec<Item>, body: Body) -> Item {
        let Heading { keyword, mut name, indices, parameters, result, ranges } = heading;
        let (mut indices, mut parameters) = (indices.unwrap_or_default(), parameters.unwrap_or_default());
        let is_family = !indices.is_empty() || !ranges.is_empty();
        for (index, range) in ranges {
            self.give_range(&mut indices, &mut parameters, index, range);
        }

        let is_plain = parameters.is_empty() && items.is_empty() && result.is_none() && !is_family;
        if keyword == Kind::Void && name.text == "main" && is_plain {
            self.dropped.push((name.span, Noise::Formality));
            return Item::Block { body, bare: false };
        }
        let kind = match (keyword, names::template_stem(&name.text)) {
            (Kind::Template, Some(stem)) => {
                name.text = stem.into();
                RoutineKind::Template
            }
            (Kind::Template | Kind::Process | Kind::Server, _) => RoutineKind::Process,
            _ if keyword == Kind::Function || result.is_some() => RoutineKind::Function,
            _ if is_family => RoutineKind::Process,
            _ => RoutineKind::Procedure,
        };
        Item::Routine(Routine {
            kind,
            is_server: keyword == Kind::Server,
            name,
            indices: groups(indices),
            parameters: groups(parameters),
            result,
            items,
            body,
        })
    }

    /// `P(k), k = 1..3` is `P[k : 1..3]`.
    fn give_range(&mut self, indices: &mut Vec<Parameter>, parameters: &mut Vec<Parameter>, index: Name, range: Type) {
        let is_it = |parameter: &mut Parameter| parameter.name.text == index.text;
        for mentioned in indices.extract_if(.., is_it).chain(parameters.extract_if(.., is_it)) {
            let span = mentioned.ty.map_or(mentioned.name.span, |ty| ty.span);
            self.dropped.extend([(mentioned.name.span, Noise::Formality), (span, Noise::Formality)]);
        }
        indices.push(Parameter { starts_group: true, ..Parameter::named(index, Some(range)) });
    }

    /// `(:= 0, n)` gives the names their values in order, or one value to all.
    pub fn by_position(
        &mut self,
        mut names: Vec<Declarator>,
        ty: Type,
        (mut values, span): (Vec<Expr>, Span),
    ) -> Vec<Variables> {
        if values.len() == 1 {
            return variables(names, Some(ty), values.pop());
        }
        if values.len() != names.len() {
            let message = format!("this needs one value, or one for each of the {} names", names.len());
            self.diagnostics.push(Diagnostic::error("syntax", span, message));
        }
        names.iter_mut().zip(values).for_each(|(name, value)| name.value = Some(value));
        variables(names, Some(ty), None)
    }

    pub fn refuse_cofor(&mut self, keyword: Token) {
        if names::key(keyword.text) == "cofor" {
            self.diagnostics.push(Diagnostic::error(
                "syntax",
                keyword.span,
                "a `cofor` can only count by ones, with `to`",
            ));
        }
    }

    /// `signal(c) (notify-all)`.
    pub fn signal_all(&mut self, mut call: Expr, remark: Token) -> StatementKind {
        let callee = if let ExprKind::Call(callee, _) = &mut call.kind { &mut **callee } else { &mut call };
        match &mut callee.kind {
            ExprKind::Name(name) | ExprKind::Field(_, name)
                if vocabulary::routine_named(&name.text) == Some("signal") =>
            {
                name.text = "signal_all".into();
            }
            _ => self.diagnostics.push(Diagnostic::error(
                "syntax",
                remark.span,
                format!("{} can only follow a signal", remark.quoted()),
            )),
        }
        StatementKind::Call(call)
    }

    /// `for (i = 0; i < n; i++)` tests `n` at every turn, so it is a `while`, and not Pascal's `for`.
    pub fn for_as_in_c(&mut self, start: Start, condition: Expr, step: Statement, mut body: Body) -> StatementKind {
        body.walk(&mut |statement| {
            let name = if let StatementKind::Call(call) = &statement.kind { call.as_name() } else { None };
            if name.is_some_and(|name| vocabulary::routine_named(&name.text) == Some("continue")) {
                let error =
                    Diagnostic::error("syntax", statement.span, "`continue` cannot be used in a `for` of this form");
                self.diagnostics.push(error.hint("write the loop as `for i := first to last do`"));
            }
        });

        let Start { declares, variable, first } = start;
        let (first_span, span) = (variable.span.to(first.span), variable.span.to(body.span));
        let kind = match declares {
            true => StatementKind::Declare(Variables { names: vec![variable], ty: None, value: Some(first) }),
            false => StatementKind::Assign { targets: vec![named(variable)], value: first },
        };
        body.statements.push(step);
        let repetition =
            Statement { span: condition.span.to(body.span), kind: StatementKind::While { condition, body } };
        StatementKind::Block(Body { statements: vec![Statement { kind, span: first_span }, repetition], span })
    }

    /// `for i := a to b step k` counts its turns, and works `i` out from them. So a step of either sign will do, and `i`
    /// never passes `b`.
    pub fn for_with_stride(
        &mut self,
        start: Start,
        downward: bool,
        [last, stride]: [Expr; 2],
        mut body: Body,
    ) -> StatementKind {
        let Start { variable, first, .. } = start;
        self.refuse_changes(&variable, [&first, &stride], &body);
        let stride = match stride.kind {
            ExprKind::Negate(_) => stride,
            _ if downward => Expr { span: stride.span, kind: ExprKind::Negate(Box::new(bracketed(stride))) },
            _ => bracketed(stride),
        };

        let (first, place) = (bracketed(first), variable.span.after());
        let one = Expr { kind: ExprKind::Integer("1".into()), span: place };
        let turn = Name { text: format!("{}_turn", variable.text), span: place };
        let distance =
            Expr::binary(Expr::binary(last, Operator::Subtract, first.clone()), Operator::Add, stride.clone());
        let turns = Expr::binary(bracketed(distance), Operator::Div, stride.clone());
        let before = bracketed(Expr::binary(named(turn.clone()), Operator::Subtract, one.clone()));
        let value = Expr::binary(first, Operator::Add, Expr::binary(before, Operator::Multiply, stride));
        let (span, targets) = (variable.span, vec![named(variable)]);
        body.statements.insert(0, Statement { span, kind: StatementKind::Assign { targets, value } });
        StatementKind::For { range: Counter { variable: turn, first: one, last: turns, downward: false }, body }
    }

    /// The first value and the step are evaluated at each turn, so they must give the same each time.
    fn refuse_changes(&mut self, counter: &Name, values: [&Expr; 2], body: &Body) {
        let mut assigned = vec![counter.text.clone()];
        body.walk(&mut |statement| {
            if let StatementKind::Assign { targets, .. } = &statement.kind {
                assigned.extend(targets.iter().filter_map(Expr::as_name).map(|name| name.text.clone()));
            }
        });
        let mut may_change = assigned[1..].contains(&counter.text);
        for value in values {
            Node::Expr(value).walk(&mut |node| {
                may_change |= matches!(node, Node::Name(name) if assigned.contains(&name.text));
                may_change |= matches!(node, Node::Expr(Expr { kind: ExprKind::Call(..) | ExprKind::Index(..), .. }));
            });
        }
        let message =
            "a `for` with a step needs a plain first value and step, and a body that leaves them and the counter alone";
        let error = Diagnostic::error("syntax", counter.span.to(values[1].span), message);
        self.diagnostics.extend(may_change.then(|| error.hint("write the loop with `while`")));
    }

    /// `a[i, j]` is `a[i][j]`.
    pub fn indexed(&mut self, array: Expr, mut indices: Vec<Expr>, brackets: Span) -> ExprKind {
        if indices.len() > limits::NESTING {
            self.diagnostics.push(Diagnostic::error(
                "limit",
                brackets,
                format!("this has more than {} indices", limits::NESTING),
            ));
            indices.truncate(1);
        }
        let nest = |array: Expr, index: Expr| Expr {
            span: array.span.to(index.span),
            kind: ExprKind::Index(Box::new(array), Box::new(index)),
        };
        indices.into_iter().fold(array, nest).kind
    }
}

pub fn name(token: Token) -> Name {
    Name { text: names::normalise(token.text), span: token.span }
}

fn named(name: Name) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(name) }
}

pub fn text(token: Token) -> ExprKind {
    ExprKind::Text(strings::scan(token.text).map_or(String::new(), |(contents, _)| contents))
}

pub fn boolean(value: bool, keyword: Token) -> Expr {
    Expr { kind: ExprKind::Boolean(value), span: keyword.span }
}

/// A call of a routine whose name the lexer has taken as a keyword.
pub fn call(keyword: Token, arguments: Vec<Expr>) -> Expr {
    let span = arguments.last().map_or(keyword.span, |last| keyword.span.to(last.span));
    Expr { kind: ExprKind::Call(Box::new(named(name(keyword))), arguments), span }
}

/// A label may be a number.
pub fn label_or_call(target: Expr) -> Expr {
    if let ExprKind::Integer(text) = target.kind { named(Name { text, span: target.span }) } else { target }
}

fn bracketed(value: Expr) -> Expr {
    let has_operator = matches!(value.kind, ExprKind::Binary(..) | ExprKind::Quantifier { .. });
    if has_operator { Expr { span: value.span, kind: ExprKind::List(vec![value]) } } else { value }
}

pub fn negation(condition: Expr) -> Expr {
    Expr { span: condition.span, kind: ExprKind::Not(Box::new(bracketed(condition))) }
}

pub fn exit_when(keyword: Token, condition: Expr) -> StatementKind {
    let span = condition.span.after();
    let then = Body { statements: vec![Statement { kind: StatementKind::Break, span: keyword.span }], span };
    StatementKind::If { condition, then, otherwise: None }
}

/// `return := e`.
pub fn set_result(keyword: Token, value: Expr) -> StatementKind {
    StatementKind::Assign { targets: vec![named(Name { text: "result".into(), span: keyword.span })], value }
}

/// `x += e`, or without a value `x++`.
pub fn update(target: Expr, sign: Token, value: Option<Expr>) -> StatementKind {
    let operator = match sign.text.chars().next() {
        Some('+') => Operator::Add,
        Some('*') => Operator::Multiply,
        _ => Operator::Subtract,
    };
    let value = value.unwrap_or(Expr { kind: ExprKind::Integer("1".into()), span: sign.span.max(target.span.after()) });
    updated(target, operator, value)
}

pub fn updated(target: Expr, operator: Operator, value: Expr) -> StatementKind {
    fn has_index(target: &Expr) -> bool {
        if let ExprKind::Field(record, _) = &target.kind { has_index(record) } else { target.as_name().is_none() }
    }

    if has_index(&target) {
        return StatementKind::Update { target, operator, value };
    }
    StatementKind::Assign { value: Expr::binary(target.clone(), operator, bracketed(value)), targets: vec![target] }
}

pub fn named_type(name: Name) -> Type {
    Type { span: name.span, kind: TypeKind::Named(Box::new(named(name))) }
}

/// Names in brackets are an enumeration.
pub fn named_or_enumeration(written: Expr) -> TypeKind {
    let names = if let ExprKind::List(values) = &written.kind {
        values.iter().map(|it| it.as_name().cloned()).collect()
    } else {
        None
    };
    names.map_or_else(|| TypeKind::Named(Box::new(written)), TypeKind::Enumeration)
}

/// Past the limit on nesting, one more dimension is enough for the checker to refuse it.
pub fn array(bounds: Vec<Type>, element: Type) -> Type {
    let nest = |element: Type, index: Type| {
        let span = Span {
            start: index.span.start.min(element.span.start),
            end: index.span.end.max(element.span.end),
            ..index.span
        };
        Type { span, kind: TypeKind::Array(Box::new(index), Box::new(element)) }
    };
    bounds.into_iter().take(limits::NESTING + 1).rev().fold(element, nest)
}

/// One declaration for all the names, or one for each if they differ.
pub fn variables(names: Vec<Declarator>, ty: Option<Type>, value: Option<Expr>) -> Vec<Variables> {
    if names.iter().all(|it| it.bounds.is_empty() && it.value.is_none()) {
        return vec![Variables { names: names.into_iter().map(|it| it.name).collect(), ty, value }];
    }
    let own = |declarator: Declarator| {
        let implied = || Some(implied_integer(&declarator.name)).filter(|_| !declarator.bounds.is_empty());
        let ty = ty.clone().or_else(implied).map(|ty| array(declarator.bounds, ty));
        Variables { names: vec![declarator.name], ty, value: declarator.value.or_else(|| value.clone()) }
    };
    names.into_iter().map(own).collect()
}

/// `int a, b, bool c`, in which a type holds until the next.
pub fn typed_first(all: Vec<(Option<Type>, Declarator)>) -> Vec<Variables> {
    let mut groups: Vec<(Option<Type>, Vec<Declarator>)> = Vec::new();
    for (ty, declarator) in all {
        match groups.last_mut().filter(|_| ty.is_none()) {
            Some((_, names)) => names.push(declarator),
            None => groups.push((ty, vec![declarator])),
        }
    }
    groups.into_iter().flat_map(|(ty, names)| variables(names, ty, None)).collect()
}

pub fn declarations(groups: Vec<Variables>, span: Span) -> impl Iterator<Item = Statement> {
    groups.into_iter().map(move |variables| Statement { kind: StatementKind::Declare(variables), span })
}

/// The type of a name that has none written. Its span is empty.
fn implied_integer(name: &Name) -> Type {
    named_type(Name { text: "integer".into(), span: name.span.after() })
}

/// The index of `process P[1..n]`.
pub fn unnamed_index(range: Type) -> Parameter {
    Parameter::named(Name { text: "_".into(), span: Span { end: range.span.start, ..range.span } }, Some(range))
}

/// Gathers the names that share a type.
pub fn groups(parameters: Vec<Parameter>) -> Vec<Parameters> {
    let (mut groups, mut is_open) = (Vec::<Parameters>::new(), false);
    for Parameter { name, ty, by_reference, starts_group } in parameters {
        let (has_type, ty) = (ty.is_some(), ty.unwrap_or_else(|| implied_integer(&name)));
        match groups.last_mut().filter(|_| is_open && !starts_group) {
            Some(group) => {
                group.names.push(name);
                (group.ty, group.by_reference) = (ty, group.by_reference || by_reference);
            }
            None => groups.push(Parameters { by_reference, names: vec![name], ty }),
        }
        is_open = !has_type;
    }
    groups
}
