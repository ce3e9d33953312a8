//! What the names of two procedures say about how they are used.

use cobegin_grammar::names::fold;

#[rustfmt::skip]
const OPENING: &[&str] = &[
    "start", "begin", "enter", "entry", "open", "acquire", "request", "lock", "arrive", "book", "borrow", "reserve",
    "allocate", "pickup", "want", "in",
    "ini", "inicio", "iniciar", "comenzar", "comienzo", "empezar", "empieza", "entrar", "entra", "entrada", "abrir",
    "pedir", "pide", "solicitar", "reservar", "adquirir", "llegar", "llega", "llegada", "ocupar",
];
#[rustfmt::skip]
const CLOSING: &[&str] = &[
    "end", "finish", "stop", "done", "exit", "leave", "close", "release", "free", "unlock", "depart", "vacate", "repay",
    "return", "giveback", "deallocate", "putdown", "drop", "out",
    "fin", "final", "finalizar", "terminar", "termina", "acabar", "salir", "sale", "salida", "cerrar", "liberar",
    "libera", "soltar", "suelta", "dejar", "deja", "devolver", "desocupar",
];
#[rustfmt::skip]
const GIVING: &[&str] = &[
    "put", "insert", "deposit", "produce", "append", "add", "push", "write", "send", "enqueue", "store",
    "insertar", "poner", "depositar", "producir", "escribir", "enviar", "meter", "anadir", "ingresar",
];
#[rustfmt::skip]
const TAKING: &[&str] = &[
    "take", "get", "remove", "extract", "fetch", "consume", "pop", "read", "receive", "dequeue", "withdraw",
    "extraer", "tomar", "toma", "sacar", "retirar", "consumir", "leer", "recibir", "obtener", "quitar", "coger", "coge",
];

/// How well two names go together, better ones first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// The second is the more general, as `leave` is beside `enter_from_north`.
    Loose,
}

/// As `start_read` and `end_read`, or `take_forks` and `release_forks`.
pub fn as_brackets(opener: &str, closer: &str) -> Option<Fit> {
    [OPENING, TAKING].into_iter().filter_map(|words| fit(opener, words, closer, CLOSING)).min()
}

/// As `put_item` and `get_item`.
pub fn as_giver_and_taker(giver: &str, taker: &str) -> bool {
    fit(giver, GIVING, taker, TAKING).or(fit(taker, TAKING, giver, GIVING)).is_some()
}

/// As `try_lock`, after which what comes next depends on the result.
pub fn is_attempt(name: &str) -> bool {
    ["try", "intenta"].iter().any(|word| fold(name).starts_with(word))
}

/// Whether a parameter of this name says who is calling.
pub fn is_identity(parameter: &str) -> bool {
    ["i", "id", "pid", "me", "who", "yo", "quien"].contains(&&*fold(parameter))
}

fn fit(first: &str, first_words: &[&str], second: &str, second_words: &[&str]) -> Option<Fit> {
    let (first, second) = (stems(first, first_words), stems(second, second_words));
    if second.iter().any(|stem| first.contains(stem)) {
        return Some(Fit::Exact);
    }
    let is_more_general = |stem: &String| first.iter().any(|own| own.starts_with(stem));
    second.iter().any(is_more_general).then_some(Fit::Loose)
}

/// What is left of a name without one of these words at either end.
fn stems(name: &str, words: &[&str]) -> Vec<String> {
    let joined = fold(name).replace('_', "");
    let mut found = Vec::new();
    for word in words {
        // Two or three letters start and end too many other words, unless the name sets them apart.
        let is_apart = |part: &str| fold(part) == *word;
        if word.len() > 3 || parts(name).into_iter().any(is_apart) || ["end", "ini", "fin"].contains(word) {
            found
                .extend([joined.strip_prefix(word), joined.strip_suffix(word)].into_iter().flatten().map(String::from));
        }
    }
    found
}

/// The words of `start_read` or `StartRead`.
fn parts(name: &str) -> Vec<&str> {
    let capitals = name.char_indices().filter(|(_, letter)| letter.is_uppercase()).map(|(at, _)| at);
    let cuts = Vec::from_iter([0].into_iter().chain(capitals).chain([name.len()]));
    let humps = cuts.windows(2).map(|pair| &name[pair[0]..pair[1]]);
    humps.chain([name]).flat_map(|hump| hump.split('_')).collect()
}
