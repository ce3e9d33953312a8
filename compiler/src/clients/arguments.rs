//! The few values to try for a parameter, from its type and from what the procedure does with it.

use std::collections::BTreeSet;

use cobegin_runtime::Word;
use cobegin_runtime::types::{Type, TypeId};

use super::names;
use crate::hir::{self, Argument, Expr, ExprKind, Operator, RoutineId, Selector, StatementKind, VariableId};

/// Of a larger range, only the first few are tried.
const MOST_VALUES: Word = 6;
const FEW: Word = 3;
/// How far a parameter is followed into the procedures that it is handed to.
const CALLS: usize = 4;

#[derive(Clone)]
pub struct Values {
    /// As they are written. None if only a variable can be passed.
    pub all: Vec<String>,
    pub is_reference: bool,
    /// Whether the procedure indexes an array with it.
    pub is_index: bool,
    /// Whether it says who is calling, so that no two processes share a value.
    pub is_identity: bool,
    /// Whether it picks a counter, as a kind does that several processes may share.
    pub is_counted: bool,
    /// Whether a value may be one that the procedure is not meant for.
    pub are_guessed: bool,
}

/// What a procedure does with an integer.
#[derive(Default)]
struct Uses {
    indexes: Option<TypeId>,
    equals: BTreeSet<Word>,
    is_computed_with: bool,
    is_counted: bool,
}

pub fn values(program: &hir::Program, routine: RoutineId, parameter: VariableId) -> Values {
    let (types, declared) = (&program.types, &program.variables[parameter]);
    let mut uses = Uses::default();
    uses.gather(program, routine, parameter, CALLS);

    let of_range = |ty: TypeId| {
        let count = if types.count(ty) > MOST_VALUES { FEW } else { types.count(ty) };
        Vec::from_iter((0..count).map(|position| types.ordinal(ty, types.low(ty) + position)))
    };
    let numbers = |all: &[Word]| Vec::from_iter(all.iter().map(Word::to_string));
    let equals = Vec::from_iter(uses.equals.iter().copied().take(MOST_VALUES as usize));
    let all = match (&types[declared.ty], uses.indexes, &equals[..]) {
        (Type::Boolean | Type::Enumeration { .. } | Type::Range { .. }, ..) => of_range(declared.ty),
        (Type::Integer, Some(range), _) => of_range(range),
        (Type::Integer, None, &[only]) => numbers(&[only, only.wrapping_add(1)]),
        (Type::Integer, None, [_, ..]) => numbers(&equals),
        (Type::Integer, None, []) => numbers(if uses.is_computed_with { &[1, 2] } else { &[1] }),
        (Type::Real, ..) => vec!["1.0".into()],
        _ => Vec::new(),
    };

    let is_index = uses.indexes.is_some();
    let is_identity = names::is_identity(&declared.name) && all.len() > 1 || is_index && all.len() >= FEW as usize;
    let are_guessed = types[declared.ty] == Type::Integer && !is_index && uses.is_computed_with;
    Values {
        all,
        is_reference: matches!(declared.home, hir::Home::Reference(_)),
        is_index,
        is_identity,
        is_counted: uses.is_counted,
        are_guessed,
    }
}

impl Uses {
    fn gather(&mut self, program: &hir::Program, routine: RoutineId, parameter: VariableId, calls: usize) {
        let is_it = |value: &Expr| matches!(&value.kind, ExprKind::Load(place) if place.variable == parameter);
        for selector in program.routines[routine].places().flat_map(|place| &place.path) {
            if let Selector::Index { index, range, .. } = selector
                && is_it(index)
            {
                self.indexes = Some(*range);
            }
        }
        let is_picked = |place: &hir::Place| {
            place.path.iter().any(|selector| matches!(selector, Selector::Index { index, .. } if is_it(index)))
        };
        self.is_counted |= program.routines[routine].statements().any(|statement| match &statement.kind {
            StatementKind::Update(place, ..) => is_picked(place),
            StatementKind::Assign(place, Expr { kind: ExprKind::Binary(Operator::Add, ..), .. }) => is_picked(place),
            _ => false,
        });
        for value in program.routines[routine].expressions() {
            match &value.kind {
                ExprKind::Binary(operator, left, right) if is_it(left) || is_it(right) => {
                    self.is_computed_with = true;
                    if matches!(operator, Operator::Equal | Operator::NotEqual) {
                        self.equals.extend(left.value().or(right.value()));
                    }
                }
                ExprKind::Call { routine, arguments, .. } if calls > 0 => {
                    for (argument, &inner) in arguments.iter().zip(&program.routines[*routine].parameters) {
                        if matches!(argument, Argument::Value(value) if is_it(value)) {
                            self.gather(program, *routine, inner, calls - 1);
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
