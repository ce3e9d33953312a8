//! Settles which words are keywords. Many are keywords only in some positions, and stay usable as names elsewhere.

use crate::names::fold;
use crate::token::Kind::{self, *};
use crate::token::Token;

pub const TYPE_NAMES: [&str; 23] = [
    "integer",
    "int",
    "long_integer",
    "longint",
    "int64",
    "entero",
    "real",
    "float",
    "double",
    "boolean",
    "bool",
    "char",
    "string",
    "semaphore",
    "semaforo",
    "sem",
    "condition",
    "cond",
    "condicion",
    "handle",
    "resguardo",
    "booleano",
    "long",
];

fn reserved(word: &str) -> Option<Kind> {
    Some(match word {
        "begin" => Begin,
        "end" => End,
        "if" => If,
        "then" => Then,
        "else" => Else,
        "elif" | "elsif" | "elseif" => Elif,
        "while" => While,
        "do" => Do,
        "for" => For,
        "downto" => Downto,
        "repeat" => Repeat,
        "until" => Until,
        "case" => Case,
        "of" => Of,
        "cobegin" | "parbegin" => Cobegin,
        "coend" | "parend" => Coend,
        "var" => Var,
        "const" => Const,
        "procedure" => Procedure,
        "function" => Function,
        "return" => Return,
        "goto" => Goto,
        "and" => And,
        "or" => Or,
        "not" => Not,
        "div" => Div,
        "mod" => Mod,
        "true" | "verdadero" => True,
        "false" | "falso" => False,
        "endif" => EndIf,
        "enddo" => EndDo,
        "endwhile" => EndWhile,
        "endfor" => EndFor,
        "endselect" => EndSelect,
        _ => return None,
    })
}

pub fn is_reserved(token: &Token) -> bool {
    reserved(&fold(&token.text)).is_some()
}

pub fn is_type_name(token: &Token) -> bool {
    token.is_word(&TYPE_NAMES)
}

/// Whether a declared name can follow this word.
pub fn introduces_name(token: &Token) -> bool {
    is_type_name(token)
        || token.is_word(&["procedure", "function", "operation", "process", "proceso", "monitor", "var", "const"])
}

/// Whether code, and not only prose, can have another word right after this one.
pub fn may_precede_name(word: &str) -> bool {
    let word = fold(word);
    let soft =
        ["print", "await", "fork", "join", "operation", "export", "invariant", "select", "binary", "loop", "seccion"];
    reserved(&word).is_some() || TYPE_NAMES.contains(&&*word) || soft.contains(&&*word)
}

/// Makes one token of what is written as several: `. . .`, `no-op`, `SECCIÓN CRÍTICA`, `<Some prose>`.
pub fn join_phrases(tokens: Vec<Token>, code: &str) -> Vec<Token> {
    let (mut joined, mut at) = (Vec::<Token>::with_capacity(tokens.len()), 0);
    while at < tokens.len() {
        let (first, rest) = (&tokens[at], &tokens[at..]);
        let length = match phrase(joined.last(), rest, code) {
            Some((kind, text, length)) => {
                joined.push(Token { span: first.span.to(rest[length - 1].span), ..first.spelled(kind, &text) });
                length
            }
            None => {
                joined.push(first.clone());
                1
            }
        };
        at += length;
    }
    joined
}

fn phrase(before: Option<&Token>, tokens: &[Token], code: &str) -> Option<(Kind, String, usize)> {
    let on_line = || tokens.iter().take_while(|token| token.line == tokens[0].line);
    match tokens {
        [first, ..] if matches!(first.kind, Dot | DotDot | Dots) => {
            let run = on_line().take_while(|token| matches!(token.kind, Dot | DotDot | Dots));
            let (length, dots) = run.fold((0, 0), |(length, dots), token| (length + 1, dots + token.text.len()));
            (dots >= 3).then(|| (Dots, "...".into(), length))
        }
        [first, ..] if first.kind == Less => {
            let length =
                1 + on_line().skip(1).take(40).take_while(|it| matches!(it.kind, Word | Integer | Comma)).count();
            let words = &tokens[1..length];
            let expects_statement = before.is_none_or(|it| {
                it.line != first.line || !it.kind.ends_operand() || it.kind == RightParen || is_reserved(it)
            });
            let is_code = words.first().is_some_and(|it| {
                it.is_word(&["await", "return", "goto", "fork", "join", "if", "while"])
                    || it.is_word(&["print"]) && words.len() == 2
            });
            let adjacent =
                words.windows(2).any(|pair| pair[0].kind == Word && pair[1].kind != Comma && !is_reserved(&pair[1]));
            // After a bracket, as in `f(x) < n and y > 0`, the `<` compares unless two plain words follow it.
            let compares = before.is_some_and(|it| it.kind == RightParen && it.line == first.line)
                && words.iter().take(2).any(|it| it.kind != Word || is_reserved(it));
            if !(expects_statement && adjacent && !is_code && !compares && tokens[length].kind == Greater) {
                return None;
            }
            let prose = code[words[0].span.to(words[words.len() - 1].span).range()].to_owned();
            Some(section_named(&prose).map_or((Prose, prose, length + 1), |name| (Word, name.into(), length + 1)))
        }
        [no, hyphen, op, ..] if hyphen.kind == Minus && no.is_word(&["no"]) && op.is_word(&["op", "operacion"]) => {
            Some((Null, "no-op".into(), 3))
        }
        [non, hyphen, critical, section, ..]
            if hyphen.kind == Minus
                && non.is_word(&["non"])
                && critical.is_word(&["critical"])
                && section.is_word(&["section"]) =>
        {
            Some((Word, "remainder_section".into(), 4))
        }
        [open, notify, hyphen, all, close, ..]
            if (open.kind, hyphen.kind, close.kind) == (LeftParen, Minus, RightParen)
                && notify.is_word(&["notify"])
                && all.is_word(&["all"]) =>
        {
            Some((Marker, "(notify-all)".into(), 5))
        }
        [first, second, ..] if (first.kind, second.kind) == (Word, Word) && first.line == second.line => {
            let words: Vec<&str> = on_line().take(4).take_while(|it| it.kind == Word).map(|it| &*it.text).collect();
            let named = |length: usize| Some((Word, section_named(&words[..length].join(" "))?.into(), length));
            (2..=words.len()).rev().find_map(named)
        }
        _ => None,
    }
}

/// The marker that a phrase or a comment stands for.
pub fn section_named(phrase: &str) -> Option<&'static str> {
    if phrase.len() > 60 {
        return None;
    }
    let folded = fold(&crate::names::normalise(phrase)).replace(['_', '-'], " ").replace('.', "");
    match &*folded.split_whitespace().collect::<Vec<_>>().join(" ") {
        "seccion critica" | "sc" | "critical section" | "cs" | "region critica" => Some("critical_section"),
        "seccion residual"
        | "resto de sentencias"
        | "resto sentencias"
        | "resto de las sentencias"
        | "resto"
        | "rs"
        | "remainder"
        | "remainder section"
        | "seccion no critica"
        | "non critical section"
        | "noncritical section"
        | "ncs"
        | "snc"
        | "seccion restante"
        | "resto de codigo"
        | "resto del codigo"
        | "resto de instrucciones"
        | "resto del proceso" => Some("remainder_section"),
        _ => None,
    }
}

pub fn classify(tokens: Vec<Token>) -> Vec<Token> {
    let (mut out, mut at) = (Vec::<Token>::with_capacity(tokens.len()), 0);
    while at < tokens.len() {
        let mut token = tokens[at].clone();
        at += 1;
        if token.kind == Word {
            let word = fold(&token.text);
            token.kind =
                reserved(&word).or_else(|| contextual(&word, out.last(), &token, &tokens[at..])).unwrap_or(Word);
            if let Some(closer) = named_closer(&token, &tokens[at..]) {
                let text = format!("{} {}", token.text, tokens[at].text);
                token = Token { span: token.span.to(tokens[at].span), ..token.spelled(closer, &text) };
                at += 1;
            }
        }
        out.push(token);
    }
    out
}

/// `end if` is one token, unless the `if` starts a statement of its own.
fn named_closer(end: &Token, rest: &[Token]) -> Option<Kind> {
    let [name, next, ..] = rest else { return None };
    if end.kind != End || name.line != end.line || name.kind != Word {
        return None;
    }
    let alone = next.line != name.line
        || matches!(next.kind, Semicolon | Greater | Bars | End)
        || next.is_word(&["end", "else", "coend", "until", "when"]);
    let kinds =
        [("if", EndIf), ("do", EndDo), ("while", EndWhile), ("for", EndFor), ("select", EndSelect), ("loop", EndDo)];
    let bare =
        [("case", End), ("record", End), ("monitor", End), ("process", End), ("procedure", End), ("function", End)];
    kinds.into_iter().chain(bare).find(|(word, _)| alone && name.is_word(&[word])).map(|(_, kind)| kind)
}

fn contextual(word: &str, before: Option<&Token>, token: &Token, rest: &[Token]) -> Option<Kind> {
    let next = &rest[0];
    let on_line = next.line == token.line;
    let before_name = on_line && next.kind == Word && !is_reserved(next);
    let before = before.filter(|before| before.line == token.line);
    let after_operand = before.is_some_and(|it| it.kind.ends_operand());
    let as_operand = before.is_some_and(|it| {
        it.kind.is_operator() && !matches!(it.kind, Less | Greater | Bars)
            || matches!(
                it.kind,
                Dot | Comma | LeftParen | LeftBracket | Assign | Update | Not | If | Elif | While | Until
            )
            || matches!(it.kind, Var | Procedure | Function | Process | Goto | Fork | Join | Await | Return | To)
            || is_type_name(it)
    });
    let as_target = on_line
        && matches!(
            next.kind,
            Assign | Equal | LessMinus | Update | Increment | Decrement | Colon | Comma | Dot | LeftBracket
        );
    let statement = !as_operand && !as_target;
    let alone = statement
        && !(on_line && (next.kind == LeftParen || next.kind.is_operator() && !matches!(next.kind, Greater | Bars)));
    let (kind, holds) = match word {
        "program" => (Program, statement && before_name),
        "type" => (Type, statement && next.kind == Word && !is_reserved(next)),
        "label" => (Label, statement && (before_name || next.kind == Integer)),
        "operation" => (Procedure, statement && before_name),
        "process" | "proceso" => (Process, statement && before_name),
        "class" => (Class, next.is_word(&["monitor"])),
        "monitor" => (Monitor, statement && before_name),
        "export" | "exports" => (Export, statement && next.kind == Word),
        "invariant" => (Invariant, statement && next.kind.starts_operand()),
        "array" => (
            Array,
            next.kind == LeftBracket && before.is_none_or(|it| !it.kind.is_operator() || it.kind == Equal)
                || next.is_word(&["of"]),
        ),
        "record" => (Record, before.is_none_or(|it| matches!(it.kind, Equal | Colon | Of)) && next.kind == Word),
        "channel" => (Channel, next.is_word(&["of"])),
        "binary" => (Binary, next.is_word(&["semaphore", "semaforo", "sem"])),
        "to" => (To, after_operand),
        "in" => (In, after_operand && !before.is_some_and(is_type_name) && next.kind.starts_operand()),
        "forall" => (Forall, before_name),
        "exists" => (Exists, before_name),
        "loop" => (Loop, statement && next.is_word(&["forever"])),
        "forever" => (Forever, !as_operand && (!as_target || next.kind == Colon && before.is_some())),
        "fork" => (Fork, statement && (before_name || next.kind == Integer)),
        "join" => (Join, statement && before_name),
        "await" => (Await, statement && next.kind.starts_operand()),
        "select" => (Select, statement && next.is_word(&["when", "for"])),
        "when" => (When, statement && next.kind.starts_operand()),
        "fi" => (EndIf, alone),
        "od" => (EndDo, alone),
        "quit" => (Quit, alone),
        "break" => (Break, alone),
        "null" | "skip" => (Null, alone),
        _ => return None,
    };
    holds.then_some(kind)
}
