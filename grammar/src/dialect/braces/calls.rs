//! The routines that a dialect has under names or in forms of its own, unless the program declares them.

use super::build::Builder;
use crate::ast::{Expr, ExprKind, Item, StatementKind, Type, TypeKind, Variables};
use crate::diagnostic::Span;
use crate::dialect::Dialect;
use crate::dialect::tree::{self, builtin, is_named};
use crate::names::key;

/// Folded names, each with the built-in routine that it is.
type Synonyms = &'static [(&'static str, &'static str)];

const OF_C: Synonyms = &[
    ("semwaitb", "wait"),
    ("semsignalb", "signal"),
    ("cnotify", "notify"),
    ("cbroadcast", "broadcast"),
    ("exchange", "swap"),
    ("puts", "writeln"),
];
const OF_ANDREWS: Synonyms = &[("fa", "fetch_and_add"), ("ts", "test_and_set")];
/// Of queues, also as methods.
const OF_QUEUES: Synonyms = &[("isempty", "empty"), ("is_empty", "empty"), ("length", "size"), ("len", "size")];

/// `%f` shows this many decimals.
const DECIMALS: usize = 6;

impl Builder<'_> {
    pub fn call(&mut self, mut callee: Expr, mut arguments: Vec<Expr>, span: Span) -> Expr {
        let (is_method, is_andrews) = (callee.as_name().is_none(), self.dialect == Dialect::Andrews);
        let (ExprKind::Name(name) | ExprKind::Field(_, name)) = &mut callee.kind else {
            return tree::call(callee, arguments, span);
        };
        let word = if self.routines.contains(&*name.text) { String::new() } else { key(&name.text) };
        let synonym = |table: Synonyms| table.iter().find(|(own, _)| *own == word).map(|&(_, routine)| routine);

        match &*word {
            _ if is_andrews
                && let Some(routine) = synonym(OF_QUEUES).filter(|_| is_method || word.ends_with("empty")) =>
            {
                name.text = routine.into()
            }
            _ if is_method => {}
            _ if let Some(routine) = synonym(if is_andrews { OF_ANDREWS } else { OF_C }) => {
                return builtin(routine, arguments, span);
            }
            "sem_init" if arguments.len() == 3 => drop(arguments.remove(1)),
            "printf" => return self.printf(arguments, span),
            "scanf" if !arguments.is_empty() => return builtin("read", arguments.split_off(1), span),
            "send" | "receive" if !is_andrews => arguments.reverse(),
            _ => {}
        }
        tree::call(callee, arguments, span)
    }

    /// `create_mailbox(box)` declares a channel. Says whether the call is one.
    pub fn declares_mailbox(&mut self, call: &Expr) -> bool {
        let (callee, [mailbox]) = call.as_call() else { return false };
        let Some(name) = mailbox
            .as_name()
            .filter(|_| is_named(callee, "create_mailbox") && !self.routines.contains("create_mailbox"))
        else {
            return false;
        };
        let element = tree::plain_type(if self.types.contains("message") { "message" } else { "integer" }, call.span);
        let ty = Type { kind: TypeKind::Channel(Box::new(element)), span: name.span };
        self.hoisted.push(Item::Var(Variables { names: vec![name.clone()], ty: Some(ty), value: None }));
        true
    }

    /// `cout << a << endl`.
    pub fn output(&mut self, values: Vec<Expr>, span: Span) -> StatementKind {
        let plain = |value: Expr| if is_named(&value, "endl") { tree::text("\n", value.span) } else { value };
        StatementKind::Call(builtin("write", values.into_iter().map(plain).collect(), span))
    }

    fn printf(&mut self, arguments: Vec<Expr>, span: Span) -> Expr {
        let mut values = arguments.into_iter();
        let Some(Expr { kind: ExprKind::Text(format), span: place }) = values.next() else {
            self.error("left-out", span, "`printf` needs its format as a string", "write `printf(\"%d\\n\", x)`");
            return tree::discarded(span);
        };

        let (mut pieces, mut rest) = (Vec::new(), &format[..]);
        while let Some((before, after)) = rest.split_once('%') {
            pieces.extend((!before.is_empty()).then(|| tree::text(before, place)));
            let length = after.find(|it: char| it == '%' || it.is_alphabetic() && it != 'l').unwrap_or(after.len());
            let (sizes, letter) = (after[..length].trim_end_matches('l'), after[length..].chars().next());
            rest = &after[length + letter.map_or(0, char::len_utf8)..];
            let piece = match letter {
                Some('%') if sizes.is_empty() => Some(tree::text("%", place)),
                Some(letter) => values.next().and_then(|value| converted(value, sizes, letter)),
                None => None,
            };
            if piece.is_none() {
                let message = format!(
                    "`%{}` is not a conversion that cobegin knows, or has no value",
                    &after[..after.len() - rest.len()]
                );
                self.error(
                    "left-out",
                    place,
                    message,
                    "there are `%d`, `%s`, `%c` and `%f`, with a width, and `%f` with decimals",
                );
            }
            pieces.extend(piece);
        }
        pieces.extend((!rest.is_empty()).then(|| tree::text(rest, place)));
        if let Some(spare) = values.next() {
            self.error("argument-count", spare.span, "the format has no place for this value", "add a `%d` for it");
        }
        builtin("write", pieces, span)
    }
}

/// A value as `%`, `sizes` and `letter` would print it.
fn converted(value: Expr, sizes: &str, letter: char) -> Option<Expr> {
    let (span, end) = (value.span, value.span.after());
    let number = |digits: &str| digits.parse::<usize>().ok().filter(|_| digits.bytes().all(|it| it.is_ascii_digit()));
    let (width, decimals) = sizes.split_once('.').map_or((sizes, None), |(width, decimals)| (width, Some(decimals)));
    let width = if width.is_empty() { None } else { Some(number(width).filter(|_| !width.starts_with('0'))?) };
    let code = |value: Expr| builtin("ord", vec![value], end);

    let (value, widths) = match (letter, decimals) {
        ('d' | 'i' | 'u', None) => (code(value), Vec::from_iter(width)),
        ('s', None) => (value, Vec::from_iter(width)),
        ('c', None) => (builtin("chr", vec![code(value)], span), Vec::from_iter(width)),
        ('f', _) => (value, vec![width.unwrap_or(0), decimals.map_or(Some(DECIMALS), number)?]),
        _ => return None,
    };
    let widths = Vec::from_iter(widths.into_iter().map(|width| tree::integer(width, end)));
    Some(if widths.is_empty() { value } else { Expr { kind: ExprKind::Formatted(Box::new(value), widths), span } })
}
