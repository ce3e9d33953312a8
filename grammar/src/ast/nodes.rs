//! One view of every part of the tree, for the passes that visit all of it.

use super::{
    Body, Counter, Expr, ExprKind, Item, Name, Parameters, Statement, StatementKind, Type, TypeKind, Variables,
};

#[derive(Clone, Copy)]
pub enum Node<'t> {
    Item(&'t Item),
    Type(&'t Type),
    Body(&'t Body),
    Statement(&'t Statement),
    Expr(&'t Expr),
    Name(&'t Name),
}

impl<'t> Node<'t> {
    /// Visits this node and all below it, outer ones first.
    pub fn walk(self, visit: &mut impl FnMut(Node<'t>)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// In the order of the canonical text.
    pub fn children(self) -> Vec<Node<'t>> {
        let mut children = Children(Vec::new());
        match self {
            Node::Item(item) => children.of_item(item),
            Node::Type(ty) => children.of_type(ty),
            Node::Body(body) => children.add(&body.statements, Node::Statement),
            Node::Statement(statement) => children.of_statement(statement),
            Node::Expr(expr) => children.of_expr(expr),
            Node::Name(_) => &mut children,
        };
        children.0
    }
}

struct Children<'t>(Vec<Node<'t>>);

impl<'t> Children<'t> {
    fn add<T: 't>(&mut self, parts: impl IntoIterator<Item = &'t T>, node: fn(&'t T) -> Node<'t>) -> &mut Self {
        self.0.extend(parts.into_iter().map(node));
        self
    }

    fn names(&mut self, names: impl IntoIterator<Item = &'t Name>) -> &mut Self {
        self.add(names, Node::Name)
    }

    fn types(&mut self, types: impl IntoIterator<Item = &'t Type>) -> &mut Self {
        self.add(types, Node::Type)
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'t Expr>) -> &mut Self {
        self.add(exprs, Node::Expr)
    }

    fn bodies(&mut self, bodies: impl IntoIterator<Item = &'t Body>) -> &mut Self {
        self.add(bodies, Node::Body)
    }

    fn variables(&mut self, variables: &'t Variables) -> &mut Self {
        self.names(&variables.names).types(&variables.ty).exprs(&variables.value)
    }

    fn parameters(&mut self, groups: &'t [Parameters]) -> &mut Self {
        groups.iter().fold(self, |children, group| children.names(&group.names).types([&group.ty]))
    }

    fn counter(&mut self, counter: &'t Counter) -> &mut Self {
        self.names([&counter.variable]).exprs([&counter.first, &counter.last])
    }

    fn of_item(&mut self, item: &'t Item) -> &mut Self {
        match item {
            Item::Program(name) => self.names([name]),
            Item::Const { name, ty, value } => self.names([name]).types(ty).exprs(value),
            Item::Type { name, ty } => self.names([name]).types([ty]),
            Item::Var(variables) => self.variables(variables),
            Item::Routine(routine) => {
                self.names([&routine.name]).parameters(&routine.indices).parameters(&routine.parameters);
                self.types(&routine.result).add(&routine.items, Node::Item).bodies([&routine.body])
            }
            Item::Monitor(monitor) => {
                self.names([&monitor.name]).parameters(&monitor.parameters);
                self.names(&monitor.discipline).add(&monitor.items, Node::Item)
            }
            Item::Export(names) => self.names(names),
            Item::Invariant(condition) => self.exprs([condition]),
            Item::Block { body, .. } => self.bodies([body]),
            Item::Assertion(assertion) => self.exprs([&assertion.formula]),
            Item::Broken(_) => self,
        }
    }

    fn of_type(&mut self, ty: &'t Type) -> &mut Self {
        match &ty.kind {
            TypeKind::Named(name) => self.exprs([&**name]),
            TypeKind::Range(low, high) => self.exprs([&**low, high]),
            TypeKind::Enumeration(names) => self.names(names),
            TypeKind::Array(index, element) => self.types([&**index, element]),
            TypeKind::Record(fields) => fields.iter().fold(self, Children::variables),
            TypeKind::Channel(element) => self.types([&**element]),
            TypeKind::BinarySemaphore => self,
        }
    }

    fn of_statement(&mut self, statement: &'t Statement) -> &mut Self {
        use StatementKind::*;
        match &statement.kind {
            Assign { targets, value } => self.exprs(targets).exprs([value]),
            Update { target, value, .. } => self.exprs([target, value]),
            Call(value) | Await(value) | Fork(value) | Join(value) => self.exprs([value]),
            Declare(variables) => self.variables(variables),
            Block(body) | Atomic(body) | CobeginInOrder(body) => self.bodies([body]),
            If { condition, then, otherwise } => self.exprs([condition]).bodies([then]).bodies(otherwise),
            While { condition, body } => self.exprs([condition]).bodies([body]),
            For { range, body } | Cofor { range, body } => self.counter(range).bodies([body]),
            Repeat { body, until } => self.bodies([body]).exprs([until]),
            Case { subject, arms, otherwise } => {
                let arms =
                    arms.iter().fold(self.exprs([subject]), |all, (labels, body)| all.exprs(labels).bodies([body]));
                arms.bodies(otherwise)
            }
            Cobegin(branches) => self.bodies(branches),
            Select(alternatives) | PriSelect(alternatives) => {
                alternatives.iter().fold(self, |children, alternative| {
                    let children = alternative.counters.iter().fold(children, Children::counter);
                    children.exprs(&alternative.guard).exprs(&alternative.receive).bodies([&alternative.body])
                })
            }
            Label(name) | Goto(name) | Marker(name) => self.names([name]),
            Return(value) => self.exprs(value),
            Break | Quit | Broken => self,
        }
    }

    fn of_expr(&mut self, expr: &'t Expr) -> &mut Self {
        use ExprKind::*;
        match &expr.kind {
            Name(name) => self.names([name]),
            Index(left, right) | Binary(_, left, right) | Range(left, right) => self.exprs([&**left, right]),
            Field(record, field) => self.exprs([&**record]).names([field]),
            Call(first, rest) | Formatted(first, rest) => self.exprs([&**first]).exprs(rest),
            Not(operand) | Negate(operand) => self.exprs([&**operand]),
            List(values) => self.exprs(values),
            Quantifier { range, condition, .. } => self.counter(range).exprs([&**condition]),
            Integer(_) | Real(_) | Text(_) | Boolean(_) | Prose(_) | Placeholder | Broken => self,
        }
    }
}

impl Item {
    /// The names that it declares, the members of an enumeration aside.
    pub fn names(&self) -> &[Name] {
        match self {
            Item::Const { name, .. } | Item::Type { name, .. } => std::slice::from_ref(name),
            Item::Routine(routine) => std::slice::from_ref(&routine.name),
            Item::Monitor(monitor) => std::slice::from_ref(&monitor.name),
            Item::Var(variables) => &variables.names,
            Item::Program(_)
            | Item::Export(_)
            | Item::Invariant(_)
            | Item::Block { .. }
            | Item::Broken(_)
            | Item::Assertion(_) => &[],
        }
    }
}
