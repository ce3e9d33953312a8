//! Works out how a monitor is meant to be called.

use cobegin_grammar::ast::Item;
use cobegin_grammar::names::fold;
use cobegin_runtime::types::Type;

use super::arguments::{self, Values};
use super::{Client, MOST_KINDS, names};
use crate::hir::{self, ExprKind, Home, RoutineId, StatementKind};
use crate::pipeline::Front;

/// The numbers of processes of each kind that are tried, until every `wait` has run.
const SIZES: [usize; 7] = [2, 3, 4, 5, 6, 8, 11];
/// With more combinations of arguments than this, the parameters go through their values side by side.
const COMBINATIONS: usize = 8;

#[derive(Default)]
pub struct Protocol {
    /// Whether a stock that is only added to and taken from is thought to start empty.
    starts_empty: bool,
    /// Whether the clients rest on that.
    pub has_stock: bool,
    kinds: Vec<Kind>,
    /// The procedures whose names pair them with no other, so that how they are called is a mere try.
    pub unpaired: Vec<String>,
    /// Whether an argument may be one that the monitor is not meant for.
    pub guesses_values: bool,
}

struct Kind {
    statements: String,
    is_unique: bool,
}

/// A procedure that processes can call.
struct Procedure<'p> {
    /// As in `M.p`.
    path: String,
    routine: &'p hir::Routine,
    values: Vec<Values>,
    waits: bool,
    /// The types of its parameters and of its result, as they are written.
    types: Vec<String>,
}

impl Protocol {
    /// Nothing if there is no monitor with anything to call.
    pub fn of(front: &Front, starts_empty: bool) -> Option<Protocol> {
        let (program, mut protocol) = (&front.checked.program, Protocol { starts_empty, ..Protocol::default() });
        for variable in program.variables.iter().filter(|variable| variable.home == Home::Global) {
            if let Type::Monitor { number, .. } = program.types[variable.ty] {
                protocol.add_monitor(procedures(front, &variable.name, number as usize));
            }
        }
        (1..=MOST_KINDS).contains(&protocol.kinds.len()).then_some(protocol)
    }

    /// From the fewest processes to the most.
    pub fn candidates(&self) -> Vec<Vec<Client>> {
        let client = |kind: &Kind, size: usize| Client {
            count: if kind.is_unique { 1 } else { size },
            statements: kind.statements.clone(),
        };
        let mut all = Vec::from_iter(SIZES.map(|size| self.kinds.iter().map(|kind| client(kind, size)).collect()));
        all.dedup();
        all
    }

    fn add_monitor(&mut self, all: Vec<Procedure>) {
        let mut is_paired = vec![false; all.len()];
        for (first, opener) in all.iter().enumerate() {
            let fit = |(second, closer): (usize, &Procedure)| Some((opener.closed_by(closer)?, second));
            if let Some((_, second)) = all.iter().enumerate().filter(|it| it.0 != first).filter_map(fit).min() {
                (is_paired[first], is_paired[second]) = (true, true);
                self.add(&[opener, &all[second]]);
            }
        }

        let rest = Vec::from_iter(all.iter().zip(is_paired).filter(|it| !it.1).map(|it| it.0));
        let trades = |one: &Procedure, other: &Procedure| {
            let (one, other) = (&one.routine.name, &other.routine.name);
            names::as_giver_and_taker(one, other) || names::as_giver_and_taker(other, one)
        };
        let unpaired = rest.iter().filter(|one| !rest.iter().any(|other| trades(one, other)));
        let unpaired = Vec::from_iter(unpaired.map(|procedure| procedure.routine.name.clone()));
        let stock = match rest[..] {
            [one, other] if one.refills(other) => Some((one, other)),
            [one, other] if other.refills(one) => Some((other, one)),
            _ => None,
        };
        // Givers and takers that went their own ways would make the stock grow for ever.
        if let Some((giver, taker)) = stock.filter(|(giver, _)| !self.starts_empty || !giver.values.is_empty()) {
            self.has_stock = true;
            self.add(&[taker, giver]);
            if self.starts_empty {
                self.add(&[giver, taker]);
            }
            return;
        }
        match rest[..] {
            [one, other] if !unpaired.is_empty() && one.waits != other.waits => {
                self.add(&if one.waits { [one, other] } else { [other, one] })
            }
            _ => rest.iter().for_each(|procedure| self.add(&[procedure])),
        }
        self.unpaired.extend(unpaired);
    }

    /// One kind of client for each value of the first procedure's parameters. The others get the same.
    fn add(&mut self, calls: &[&Procedure]) {
        let all = || calls.iter().flat_map(|procedure| &procedure.values);
        let given = Vec::from_iter((0..calls[0].values.len()).map(|position| {
            let alike = calls.iter().filter_map(|procedure| procedure.values.get(position));
            alike.rev().max_by_key(|values| values.all.len()).map(|values| values.all.clone()).unwrap_or_default()
        }));
        self.guesses_values |= all().any(|values| values.are_guessed);
        let is_unique = all().any(|values| values.is_identity) && !all().any(|values| values.is_counted);
        let counts = Vec::from_iter(given.iter().map(|values| values.len().max(1)));
        let combinations = counts.iter().fold(1_usize, |product, &count| product.saturating_mul(count));
        let tries_all = combinations <= COMBINATIONS && !is_unique;
        for choice in 0..if tries_all { combinations } else { counts.iter().copied().max().unwrap_or(1) } {
            let pick = |(position, values): (usize, &Vec<String>)| {
                let period: usize = if tries_all { counts[..position].iter().product() } else { 1 };
                values.get(choice / period % counts[position]).cloned()
            };
            let statements = statements(calls, given.iter().enumerate().map(pick).collect());
            if self.kinds.iter().all(|kind| kind.statements != statements) {
                self.kinds.push(Kind { statements, is_unique });
            }
        }
    }
}

impl Procedure<'_> {
    fn closed_by(&self, closer: &Procedure) -> Option<names::Fit> {
        // `take_forks(i)` and `put_forks(i)` are a pair, and `take()` and `put(item)` are not.
        let has_index = |procedure: &Procedure| procedure.values.iter().any(|it| it.is_index || it.is_identity);
        let (own, other) = (&self.routine.name, &closer.routine.name);
        let gives_back = has_index(self) && has_index(closer) && !closer.waits && names::as_giver_and_taker(other, own);
        let fit = names::as_brackets(own, other).or(gives_back.then_some(names::Fit::Loose));
        fit.filter(|_| !names::is_attempt(own))
    }

    /// As `deposit(amount)` does what `withdraw(amount)` takes, with no limit.
    fn refills(&self, taker: &Procedure) -> bool {
        let gives_nothing_back = taker.routine.result.is_none() && taker.values.iter().all(|it| !it.is_reference);
        let is_alike = self.types == taker.types && gives_nothing_back;
        is_alike && taker.waits && !self.waits && names::as_giver_and_taker(&self.routine.name, &taker.routine.name)
    }
}

/// What the first call hands back goes to the parameters that the second has beyond the first's.
fn statements(calls: &[&Procedure], mut given: Vec<Option<String>>) -> String {
    let (mut declarations, mut statements) = (Vec::new(), Vec::new());
    let mut declare = |ty: &String| {
        let name = format!("v{}", declarations.len() + 1);
        declarations.push(format!("var {name} : {ty}"));
        name
    };
    for procedure in calls {
        let mut arguments = Vec::new();
        for position in 0..procedure.values.len() {
            given.resize(given.len().max(position + 1), procedure.values[position].all.first().cloned());
            let needs_variable = procedure.values[position].is_reference;
            let value = given[position]
                .take()
                .filter(|_| !needs_variable)
                .unwrap_or_else(|| declare(&procedure.types[position]));
            arguments.push(given[position].insert(value).clone());
        }
        let call = format!("{}({})", procedure.path, arguments.join(", "));
        statements.push(match procedure.types.get(arguments.len()).map(&mut declare) {
            Some(result) => {
                given.push(Some(result.clone()));
                format!("{result} := {call}")
            }
            None => call,
        });
    }
    [declarations, statements].concat().join("; ")
}

/// Those that are exported, or else that nothing in the program calls, unless they only look.
fn procedures<'f>(front: &'f Front, instance: &str, monitor: hir::MonitorId) -> Vec<Procedure<'f>> {
    let program = &front.checked.program;
    let is_own = |item: &&Item| matches!(item, Item::Monitor(it) if it.name.text == program.monitors[monitor].name);
    let Some(Item::Monitor(written)) = front.items().iter().find(is_own) else { return Vec::new() };
    let lists = written.items.iter().filter_map(|item| if let Item::Export(names) = item { Some(names) } else { None });
    let exported = Vec::from_iter(lists.flatten().map(|name| fold(&name.text)));
    let called = Vec::from_iter((0..program.routines.len()).flat_map(|routine| callees(program, routine)));

    let mut found = Vec::new();
    for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.monitor == Some(monitor)) {
        let declaration = written.items.iter().find_map(|item| match item {
            Item::Routine(declared) if declared.name.span == routine.span => Some(declared),
            _ => None,
        });
        let Some(declaration) = declaration else { continue };
        let is_public =
            if exported.is_empty() { !called.contains(&id) } else { exported.contains(&fold(&routine.name)) };
        let sets_field = |statement: &hir::Statement| {
            matches!(&statement.kind, StatementKind::Assign(place, _) | StatementKind::Update(place, ..)
                if matches!(program.variables[place.variable].home, Home::Field { .. }))
        };
        let only_looks = routine.result.is_some() && !routine.synchronises && !routine.statements().any(sets_field);
        if is_public && !only_looks {
            let values =
                routine.parameters.iter().map(|&parameter| arguments::values(program, id, parameter)).collect();
            let waits = routine.statements().any(|statement| statement.is_wait());
            let groups = declaration.parameters.iter().flat_map(|group| group.names.iter().map(|_| &group.ty));
            let mut written = groups.chain(&declaration.result).map(|ty| front.sources.slice(ty.span));
            let text = |&variable: &hir::VariableId| match written.next() {
                None | Some("") => program.types.name(program.variables[variable].ty),
                Some(written) => Vec::from_iter(written.split_whitespace()).join(" "),
            };
            let types = routine.parameters.iter().chain(&routine.result).map(text).collect();
            found.push(Procedure { path: format!("{instance}.{}", routine.name), routine, values, waits, types });
        }
    }
    found
}

fn callees(program: &hir::Program, caller: RoutineId) -> impl Iterator<Item = RoutineId> {
    program.routines[caller].expressions().filter_map(move |value| match value.kind {
        ExprKind::Call { routine, .. } if routine != caller => Some(routine),
        _ => None,
    })
}
