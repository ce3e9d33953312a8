//! Declares the items of a program, a routine or a monitor, and resolves each when it is first needed.

use cobegin_grammar::ast::{self, ExprKind as Syntax, Item, Name, TypeKind};
use cobegin_grammar::diagnostic::{Diagnostic, Span};
use cobegin_grammar::names::fold;
use cobegin_runtime::Word;
use cobegin_runtime::types::{INTEGER, Type, TypeId, UNKNOWN};

use super::by_use::Site;
use super::routines::{Unchecked, Work};
use super::scope::{EntityId, GLOBAL, Meaning, Source, Wanted};
use super::{Checker, Position};
use crate::hir::{
    Block, Expr, ExprKind, Home, MAIN, Place, RoutineKind, Statement, StatementKind, Variable, VariableId,
};

/// The most declarations that may each need the next.
const LONGEST_CHAIN: usize = 1000;

impl<'a> Checker<'a> {
    pub(super) fn top_level(&mut self, items: &'a [Item]) {
        self.new_routine("main", Span::default(), RoutineKind::Process);
        self.declare_items(items);
        self.declare_template_size(items);
        self.by_use.has_declarations = items.iter().any(|item| matches!(item, Item::Var(_)));
        let blocks = self.main_blocks(items);
        if let Some(&(last, _)) = blocks.last() {
            for &(body, _) in blocks.iter().filter(|(_, bare)| *bare) {
                if !self.by_use.has_declarations {
                    self.declare_assigned(body);
                }
            }
            self.routine(MAIN).span = last.span;
            let position = self.nested();
            self.queue
                .push_back(Unchecked { position, work: Work::Main(blocks.iter().map(|block| block.0).collect()) });
        }
        self.declare_by_use(Site::Global, Home::Global);
        self.resolve_scope();
        self.find_instances();
        self.out.program.prologue = self.summarised(Self::initialisers);
        self.out.program.invariants = self.invariants(items);
        self.refuse_exports(items);
        for id in self.scopes[GLOBAL].entities.clone() {
            match self.entities[id].meaning {
                Some(Meaning::Routine(routine)) if self.out.program.routines[routine].parameters.is_empty() => {
                    self.out.subjects.push((self.entities[id].name.text.clone(), routine));
                }
                _ => {}
            }
        }
        self.out.runnable = !blocks.is_empty() || !self.out.program.processes.is_empty();
    }

    /// The main block, after any loose assignments before it, each with whether it has no `begin`.
    fn main_blocks(&mut self, items: &'a [Item]) -> Vec<(&'a ast::Body, bool)> {
        let block = |item: &'a Item| if let Item::Block { body, bare } = item { Some((body, *bare)) } else { None };
        let mut blocks: Vec<(&ast::Body, bool)> = items.iter().filter_map(block).collect();
        let sets_up = |(body, bare): &&(&ast::Body, bool)| {
            *bare && body.statements.iter().all(|it| matches!(it.kind, ast::StatementKind::Assign { .. }))
        };
        let count = (blocks.iter().take_while(sets_up).count() + 1).min(blocks.len());
        for (extra, _) in blocks.split_off(count) {
            let error = Diagnostic::error(
                "two-main-blocks",
                self.sources.first_line(extra.span),
                "this is a second main block",
            );
            let hint = "to run both at once, make each a `process`; otherwise an `end` above may be one too many";
            self.report(
                error.related(self.sources.first_line(blocks[count - 1].0.span), "the first starts here").hint(hint),
            );
        }
        blocks
    }

    pub(super) fn declare_items(&mut self, items: &'a [Item]) {
        for item in items {
            match item {
                Item::Const { name, ty, value } => {
                    _ = self.declare(name, Source::Constant(ty.as_ref(), value.as_ref()), None)
                }
                Item::Type { name, ty } => {
                    self.declare(name, Source::Type(ty), None);
                    self.declare_members(ty);
                }
                Item::Var(variables) => _ = self.declare_variables(variables),
                Item::Routine(routine) => _ = self.declare(&routine.name, Source::Routine(routine), None),
                Item::Monitor(monitor) => {
                    let entity = self.declare(&monitor.name, Source::Monitor(monitor), None);
                    self.monitors.declared.push(entity);
                }
                Item::Broken(span) => {
                    let words = self.sources.slice(*span).split(|it: char| !it.is_alphanumeric() && it != '_');
                    self.excused.extend(words.map(fold));
                }
                Item::Program(_) | Item::Export(_) | Item::Invariant(_) | Item::Block { .. } | Item::Assertion(_) => {}
            }
        }
    }

    pub(super) fn declare_variables(&mut self, variables: &'a ast::Variables) -> Vec<EntityId> {
        variables.ty.iter().for_each(|ty| self.declare_members(ty));
        let names = variables.names.iter().enumerate();
        names.map(|(position, name)| self.declare(name, Source::Variable(variables, position), None)).collect()
    }

    /// Declares the names of every enumeration that is written out inside a type.
    fn declare_members(&mut self, ty: &'a ast::Type) {
        match &ty.kind {
            TypeKind::Enumeration(names) => {
                for (position, name) in names.iter().enumerate() {
                    let twin =
                        self.find_in(self.here.scope, &name.text, Wanted::Value).map(|id| self.entities[id].source);
                    let same = |other: &[Name]| other.iter().map(|it| &it.text).eq(names.iter().map(|it| &it.text));
                    if !matches!(twin, Some(Source::Member(other, at)) if at == position && same(other)) {
                        self.declare(name, Source::Member(names, position), None);
                    }
                }
            }
            TypeKind::Array(index, element) => [index, element].into_iter().for_each(|it| self.declare_members(it)),
            TypeKind::Record(fields) => fields.iter().flat_map(|it| &it.ty).for_each(|it| self.declare_members(it)),
            TypeKind::Channel(element) => self.declare_members(element),
            TypeKind::Named(_) | TypeKind::Range(..) | TypeKind::BinarySemaphore => {}
        }
    }

    /// In a fragment that declares no variable, those that it assigns are global, and typed by their first value.
    fn declare_assigned(&mut self, body: &'a ast::Body) {
        body.walk(&mut |statement| {
            let ast::StatementKind::Assign { targets, value } = &statement.kind else { return };
            let (mut targets, mut value) = (targets.iter().collect::<Vec<_>>(), value);
            if let Some((more, last)) = value.as_chain().filter(|_| self.is_chain_among_fragments(value)) {
                targets.extend(more);
                value = last;
            }
            for name in targets.into_iter().filter_map(ast::Expr::as_name) {
                if self.peek(&name.text, Wanted::Value).is_empty() {
                    let ty =
                        self.at(Position { quiet: true, ..self.here.clone() }, |this| this.expression(value, None).ty);
                    let ty = if ty == UNKNOWN { INTEGER } else { self.base(ty) };
                    let variable =
                        self.untyped_variable(name, Some(ty), |this, ty| this.new_variable(name, ty, Home::Global));
                    self.declare(name, Source::Given, Some(Meaning::Variable(variable)));
                }
            }
        });
    }

    /// `a = b = 0` compares only if `b` already has a value.
    fn is_chain_among_fragments(&self, value: &ast::Expr) -> bool {
        let first = value.as_chain().and_then(|(targets, _)| targets[0].as_name());
        first.is_some_and(|name| self.peek(&name.text, Wanted::Value).is_empty())
    }

    pub(super) fn resolve_scope(&mut self) {
        for id in self.scopes[self.here.scope].entities.clone() {
            self.mention(self.entities[id].name.span, id);
        }
    }

    pub(super) fn resolve(&mut self, id: EntityId) -> Meaning {
        let entity = &mut self.entities[id];
        if let Some(meaning) = &entity.meaning {
            return meaning.clone();
        }
        let (name, source, position) = (entity.name.clone(), entity.source, entity.position.clone());
        if entity.resolving || self.resolving >= LONGEST_CHAIN || self.depth > LONGEST_CHAIN * 10 {
            let error = match entity.resolving {
                true => {
                    Diagnostic::error("cyclic", name.span, format!("`{}` is defined in terms of itself", name.text))
                }
                false => Diagnostic::error(
                    "limit",
                    name.span,
                    format!("more than {LONGEST_CHAIN} declarations, or fewer long ones, each need the next"),
                ),
            };
            self.at(position, |this| this.report(error));
            return Meaning::Unknown;
        }
        entity.resolving = true;
        self.resolving += 1;
        let meaning = self.at(position, |this| match source {
            Source::Constant(ty, value) => this.constant_declaration(&name, ty, value),
            Source::Member(names, position) => {
                let ty = this.intern(Type::Enumeration { names: names.iter().map(|it| it.text.clone()).collect() });
                Meaning::Constant { value: Expr::constant(position as Word, ty, name.span), whole: None }
            }
            Source::Type(ty) => Meaning::Type(this.resolve_type(ty)),
            Source::Variable(variables, position) => this.variable_declaration(variables, position),
            Source::Routine(routine) => this.signature(routine),
            Source::Monitor(monitor) => this.monitor_declaration(id, monitor),
            Source::Given | Source::Counter | Source::Inferred => Meaning::Unknown,
        });
        self.resolving -= 1;
        self.entities[id].resolving = false;
        self.entities[id].meaning = Some(meaning.clone());
        meaning
    }

    fn constant_declaration(
        &mut self,
        name: &Name,
        ty: Option<&'a ast::Type>,
        value: Option<&'a ast::Expr>,
    ) -> Meaning {
        let ty = ty.map(|ty| self.resolve_type(ty));
        let value = value.filter(|value| !matches!(value.kind, Syntax::Placeholder));
        if let (Some(ty), Some(value)) = (ty.filter(|&ty| self.out.program.types.is_aggregate(ty)), value) {
            let variable = self.new_variable(name, ty, Home::Hidden);
            let value = self.at(Position { constant: true, ..self.here.clone() }, |this| this.converted(value, ty));
            let place = self.whole(variable, name.span);
            self.guesses.tables.push(Statement { kind: StatementKind::Initialise(place, value), span: name.span });
            return Meaning::Variable(variable);
        }
        let (value, whole) = match (self.defined(name, true), value) {
            (Some(defined), _) => (defined, None),
            (None, Some(value)) => (self.constant(value, ty), self.whole_reading(value).filter(|_| ty.is_none())),
            (None, None) => (self.missing_constant(name), None),
        };
        Meaning::Constant { value: if let Some(ty) = ty { self.convert(value, ty) } else { value }, whole }
    }

    /// The value of a constant expression where an integer is needed.
    fn whole_reading(&mut self, value: &'a ast::Expr) -> Option<Expr> {
        let whole = self.at(Position { quiet: true, ..self.here.clone() }, |this| this.constant(value, Some(INTEGER)));
        (whole.ty == INTEGER).then_some(whole)
    }

    fn variable_declaration(&mut self, variables: &'a ast::Variables, position: usize) -> Meaning {
        let name = &variables.names[position];
        let home = match self.here.monitor {
            Some(monitor) if self.monitors.scope(monitor) == self.here.scope => Home::Field { monitor, offset: 0 },
            _ if self.here.scope == GLOBAL => Home::Global,
            _ => Home::Local(self.here.routine),
        };
        let create = |this: &mut Self, ty: TypeId| {
            this.check_home(name, ty, home);
            this.new_variable(name, ty, home)
        };
        if let Some(ty) = &variables.ty {
            let ty = self.type_for(name, ty);
            return Meaning::Variable(create(self, ty));
        }

        let usual = self.initial_value(variables, position, false).map(|value| {
            let ty = self.at(Position { quiet: true, ..self.here.clone() }, |this| this.expression(value, None).ty);
            if ty == UNKNOWN { INTEGER } else { self.base(ty) }
        });
        Meaning::Variable(self.untyped_variable(name, usual, create))
    }

    pub(super) fn type_for(&mut self, name: &Name, ty: &'a ast::Type) -> TypeId {
        self.at(Position { declaring: name.span, ..self.here.clone() }, |this| this.resolve_type(ty))
    }

    /// The part of a declaration's initialiser that belongs to one of its names.
    pub(super) fn initial_value(
        &self,
        variables: &'a ast::Variables,
        position: usize,
        aggregate: bool,
    ) -> Option<&'a ast::Expr> {
        let value = variables.value.as_ref().filter(|value| !matches!(value.kind, Syntax::Placeholder))?;
        match &value.kind {
            Syntax::List(values) if !aggregate && values.len() == variables.names.len() => Some(&values[position]),
            _ => Some(value),
        }
    }

    pub(super) fn new_variable(&mut self, name: &Name, ty: TypeId, home: Home) -> VariableId {
        let id = self.out.program.variables.len();
        let variable = Variable {
            name: name.text.clone(),
            span: name.span,
            ty,
            home,
            assigned: false,
            addressed: false,
            private: false,
        };
        self.out.program.variables.push(variable);
        if let Home::Local(routine) = home {
            self.routine(routine).locals.push(id);
        }
        id
    }

    /// A private variable that the program cannot name.
    pub(super) fn temporary(&mut self, ty: TypeId, span: Span) -> Place {
        let variable = self.new_variable(&Name { text: String::new(), span }, ty, Home::Local(self.here.routine));
        self.variable(variable).private = true;
        self.whole(variable, span)
    }

    /// The statements that give the current scope's variables their first values, monitors last.
    pub(super) fn initialisers(&mut self) -> Block {
        let entities = self.scopes[self.here.scope].entities.clone();
        let mut block: Block = entities.iter().filter_map(|&id| self.initialiser(id)).collect();
        // Constant values go first, so that another initialiser can use them whatever the order of the declarations.
        block.sort_by_key(|it| !matches!(&it.kind, StatementKind::Initialise(_, value) if value.is_literal()));
        for id in entities {
            let Some(Meaning::Variable(variable)) = self.entities[id].meaning else { continue };
            let place = self.whole(variable, self.entities[id].name.span);
            if let Some(monitor) = self.monitor_within(place.ty) {
                self.note_call(self.out.program.monitors[monitor].initialise, place.span);
                block.push(Statement { span: place.span, kind: StatementKind::InitialiseMonitor(place) });
            }
        }
        block
    }

    pub(super) fn initialiser(&mut self, id: EntityId) -> Option<Statement> {
        let (Source::Variable(variables, position), Meaning::Variable(variable)) =
            (self.entities[id].source, self.resolve(id))
        else {
            return None;
        };
        let place = self.whole(variable, variables.names[position].span);
        let value = self.initial_value(variables, position, self.out.program.types.is_aggregate(place.ty))?;
        let value = self.filled(value, place.ty);
        self.note_copy(&value, variable);
        self.evidence.given_value.insert(variable, !matches!(value.kind, ExprKind::Constant(0)));
        Some(Statement { span: place.span.to(value.span), kind: StatementKind::Initialise(place, value) })
    }

    pub(super) fn refuse_exports(&mut self, items: &[Item]) {
        for item in items {
            if let Item::Export(names) = item {
                self.error("misplaced", names[0].span, "only a monitor has an `export` list");
            }
        }
    }
}
