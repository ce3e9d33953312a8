//! What the grammar's actions share, and those for expressions.
//!
//! An assignment is an expression in C. It becomes a call, which `statements` turns back where it stands alone.

use std::collections::HashSet;

use super::tokens::{Kind, Token};
use crate::ast::{Body, Expr, ExprKind, Item, Name, Node, Operator};
use crate::construct::Reader;
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::bodies::Bodies;
use crate::dialect::tree::{self, as_builtin, bracketed, builtin};
use crate::dialect::{Dialect, mistakes};
use crate::names::{key, normalise};

pub struct Builder<'a> {
    pub dialect: Dialect,
    pub reader: Reader<'static>,
    pub bodies: Bodies,
    /// The names of the program's routines.
    pub routines: &'a HashSet<&'a str>,
    /// Those that something other than a `for` may declare.
    pub declared: HashSet<&'a str>,
    /// The folded names that stand nowhere but after a `!` or a `?`.
    pub bare_ports: HashSet<String>,
    /// What the file declares for the whole program, wherever it does so.
    pub hoisted: Vec<Item>,
    pub types: HashSet<String>,
    pub conditions: HashSet<String>,
    /// The names of the declarations that have `const`.
    pub constants: HashSet<Span>,
    /// The parameters of the routine in hand that are pointers, and the places where one is followed.
    pub pointers: HashSet<String>,
    followed: HashSet<Span>,
    /// Those that are strings of C--, which are lent.
    pub strings: HashSet<String>,
    pub labels: usize,
    /// The `n` of the last `([n] v)`.
    pub copies: Option<Expr>,
}

impl<'a> Builder<'a> {
    pub fn new(
        dialect: Dialect,
        file: u32,
        tokens: &[Token<'a>],
        routines: &'a HashSet<&'a str>,
        bodies: Bodies,
    ) -> Self {
        let (mut declared, mut sent, mut elsewhere) = (HashSet::new(), HashSet::new(), HashSet::new());
        let mut is_in_heading = false;
        for (before, token) in tokens.iter().zip(&tokens[tokens.len().min(1)..]) {
            is_in_heading = matches!(before.kind, Kind::Defined | Kind::Process | Kind::Monitor)
                || is_in_heading && before.kind != Kind::LeftBrace;
            match before.kind {
                _ if token.kind != Kind::Name => continue,
                Kind::Output => drop(sent.insert(key(token.text))),
                Kind::Input => {}
                _ => drop(elsewhere.insert(key(token.text))),
            }
            if is_in_heading || matches!(before.kind, Kind::TypeName | Kind::Comma | Kind::Const) {
                declared.insert(token.text);
            }
        }

        Builder {
            dialect,
            reader: Reader { file, ..Reader::default() },
            bodies,
            routines,
            declared,
            bare_ports: &sent - &elsewhere,
            hoisted: Vec::new(),
            types: HashSet::new(),
            conditions: HashSet::new(),
            constants: HashSet::new(),
            pointers: HashSet::new(),
            followed: HashSet::new(),
            strings: HashSet::new(),
            labels: 0,
            copies: None,
        }
    }

    pub fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>, hint: &str) {
        self.reader.diagnostics.push(Diagnostic::error(code, span, message).hint(hint));
    }

    pub fn refuse_pointer(&mut self, text: &str, span: Span) {
        let error = mistakes::left_out(text, span, "the use of pointers");
        let hint = "a pointer can only be a parameter `T *x`, which is used as `*x` and given `&v`";
        self.reader.diagnostics.push(error.hint(hint));
    }

    /// A leading 0 would make it octal.
    pub fn integer(&mut self, token: Token) -> ExprKind {
        if self.dialect != Dialect::Andrews
            && token.text.starts_with('0')
            && token.text.trim_start_matches('0').len() > 1
        {
            self.reader.diagnostics.push(mistakes::left_out(token.text, token.span, "C's octal numbers"));
        }
        ExprKind::Integer(token.text.into())
    }

    /// `NULL` is a message or a value that says nothing.
    pub fn named(&self, name: Name) -> Expr {
        let is_null = key(&name.text) == "null" && !self.declared.contains(&*name.text);
        if is_null { tree::integer(0, name.span) } else { tree::named(name) }
    }

    /// A pointer parameter is a `var` parameter, so to follow it is to name it.
    pub fn dereference(&mut self, sign: Token, pointer: Expr) -> Expr {
        match pointer.unbracketed().as_name().filter(|name| self.pointers.contains(&name.text)) {
            Some(name) => drop(self.followed.insert(name.span)),
            None => self.refuse_pointer(sign.text, sign.span),
        }
        pointer
    }

    /// A pointer that is not followed can only be handed on.
    pub fn check_pointers(&mut self, body: &Body) {
        let (pointers, mut allowed) = (std::mem::take(&mut self.pointers), std::mem::take(&mut self.followed));
        let mut misused = None;
        Node::Body(body).walk(&mut |node| {
            let Node::Expr(expr) = node else { return };
            let (callee, arguments) = expr.as_call();
            if !callee
                .as_name()
                .is_some_and(|name| name.text.starts_with("system.c_") || name.text == "system.signed_mod")
            {
                allowed.extend(arguments.iter().filter_map(Expr::as_name).map(|name| name.span));
            }
            let is_bare = |name: &&Name| pointers.contains(&name.text) && !allowed.contains(&name.span);
            misused = misused.take().or(expr.as_name().filter(is_bare));
        });
        misused.into_iter().for_each(|name| self.refuse_pointer(&name.text, name.span));
    }

    pub fn assignment(&mut self, target: Expr, sign: Token, value: Expr) -> Expr {
        let span = target.span.to(value.span);
        let target = match target.unbracketed() {
            inner if matches!(inner.kind, ExprKind::List(_)) => target,
            inner => inner.clone(),
        };
        let value = match sign.text.chars().next().filter(|_| sign.kind == Kind::Update) {
            None => value,
            Some('+') => return builtin("c_add", vec![target, value], span),
            Some(operator @ ('*' | '/' | '%')) => self.updated(&target, operator, value),
            Some(_) => {
                return builtin("c_add", vec![target, Expr { span: value.span, kind: tree::negative(value) }], span);
            }
        };
        builtin("c_assign", vec![target, value], span)
    }

    /// The target is written a second time, so it may have no effect.
    fn updated(&mut self, target: &Expr, operator: char, value: Expr) -> Expr {
        let mut has_call = false;
        Node::Expr(target)
            .walk(&mut |node| has_call |= matches!(node, Node::Expr(Expr { kind: ExprKind::Call(..), .. })));
        if has_call {
            self.error(
                "left-out",
                target.span,
                format!("the target of `{operator}=` can hold no call and no `++`"),
                "work the index out first",
            );
        }
        match operator {
            '*' => tree::binary(target.clone(), Operator::Multiply, value),
            '/' => tree::binary(target.clone(), Operator::Divide, value),
            _ => remainder(target.clone(), value),
        }
    }

    /// The condition of a header.
    pub fn test(&mut self, condition: Expr) -> Expr {
        let mut pending = vec![&condition];
        while let Some(part) = pending.pop() {
            match &part.kind {
                ExprKind::Binary(Operator::And | Operator::Or, left, right) => {
                    pending.extend([left.unbracketed(), right.unbracketed()])
                }
                _ if as_builtin(part, "c_assign").is_some() => {
                    let warning = Diagnostic::warning(
                        "assignment-in-condition",
                        part.span,
                        "this assigns, and then tests the value",
                    );
                    self.reader.diagnostics.push(warning.hint("to compare, write `==`"));
                }
                _ => {}
            }
        }
        condition
    }
}

pub fn name(token: Token) -> Name {
    Name { text: normalise(token.text), span: token.span }
}

/// C binds `<` tighter than `==`, and the canonical notation does not.
pub fn equality(left: Expr, operator: Operator, right: Expr) -> Expr {
    tree::binary(whole_value(left), operator, right)
}

/// A comparison in brackets, so that the `a = b` of a value is not taken for another assignment.
pub fn whole_value(value: Expr) -> Expr {
    if matches!(value.kind, ExprKind::Binary(operator, ..) if operator.is_comparison()) {
        bracketed(value)
    } else {
        value
    }
}

pub fn remainder(left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    builtin("signed_mod", vec![left, right], span)
}

/// `++` or `--`.
pub fn step(routine: &str, span: Span, target: Expr, sign: Token) -> Expr {
    let one = tree::integer(1, sign.span);
    let amount = if sign.kind == Kind::Increment { one } else { Expr { kind: tree::negative(one), span: sign.span } };
    builtin(routine, vec![target.unbracketed().clone(), amount], span)
}
