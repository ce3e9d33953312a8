//! Replaces the LaTeX of a pasted formula with the signs that it stands for, byte for byte, so that spans stay.

#[rustfmt::skip]
const SIGNS: &[(&[&str], &str)] = &[
    (&["wedge", "land"], "∧"), (&["vee", "lor"], "∨"), (&["neg", "lnot"], "¬"),
    (&["Rightarrow", "Longrightarrow", "rightarrow", "longrightarrow", "implies", "to"], "->"),
    (&["Leftrightarrow", "Longleftrightarrow", "leftrightarrow", "iff", "equiv"], "⇔"),
    (&["leq", "le", "leqslant"], "<="), (&["geq", "ge", "geqslant"], ">="), (&["neq", "ne"], "<>"),
    (&["lt"], "<"), (&["gt"], ">"), (&["cdot", "times", "ast"], "*"), (&["div"], "div"), (&["mod", "bmod"], "mod"),
    (&["forall"], "∀"), (&["exists"], "∃"), (&["in"], "∈"), (&["top"], "⊤"), (&["bot"], "⊥"),
    (&["sum"], "∑"), (&["prod"], "∏"), (&["bigwedge"], "⋀"), (&["bigvee"], "⋁"),
    (&["langle"], "⟨"), (&["rangle"], "⟩"), (&["parallel"], "||"), (&["gets", "leftarrow"], ":="),
    (&["min"], "min"), (&["max"], "max"), (&["dots", "ldots"], ".."), (&["dfrac", "tfrac", "frac"], "\\frac"),
    (&["left", "right", "big", "Big", "quad", "qquad", "displaystyle", "limits"], ""),
];
/// These only change how their argument looks.
const STYLES: &[&str] = &["text", "textbf", "textit", "texttt", "mathrm", "mathit", "mathbf", "mathtt", "operatorname"];

pub fn plain(text: &str) -> String {
    let commands = || text.split('\\').skip(1);
    if !commands().any(|rest| rest.starts_with('{') || sign(word(rest)).is_some()) {
        return text.into();
    }
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let (length, replacement) = match first {
            '\\' if !plain.ends_with('/') => command(&rest[1..]),
            '$' => (1, String::new()),
            '&' if !rest.starts_with("&&") && !plain.ends_with('&') => (1, String::new()),
            other => (other.len_utf8(), other.into()),
        };
        plain += &replacement;
        plain += &" ".repeat(length - replacement.len());
        rest = &rest[length..];
    }
    plain
}

fn word(text: &str) -> &str {
    text.split(|it: char| !it.is_ascii_alphabetic()).next().unwrap_or("")
}

fn sign(command: &str) -> Option<&'static str> {
    SIGNS.iter().find(|(names, _)| names.contains(&command)).map(|(_, sign)| *sign)
}

/// The length of the command whose backslash comes before `rest`, and what it is replaced by.
fn command(rest: &str) -> (usize, String) {
    fn group(text: &str) -> Option<&str> {
        text.strip_prefix('{')?.split_once('}').map(|(inside, _)| inside)
    }
    let name = word(rest);
    let argument = group(&rest[name.len()..]);
    match (name, argument) {
        ("", _) if rest.starts_with(['{', '}']) => (2, rest[..1].into()),
        ("", _) if rest.starts_with('|') => (2, "||".into()),
        ("", _) if rest.starts_with('\\') => (2, "\n".into()),
        ("", _) if rest.starts_with([',', ';', ':', '!', ' ', '(', ')', '[', ']']) => (2, String::new()),
        ("begin" | "end", Some(environment @ ("aligned" | "align" | "align*" | "array" | "gathered" | "equation"))) => {
            let length = name.len() + environment.len() + 2;
            let columns = group(&rest[length..]).filter(|_| name == "begin" && environment == "array");
            (1 + length + columns.map_or(0, |columns| columns.len() + 2), String::new())
        }
        (_, Some(inside)) if STYLES.contains(&name) => (name.len() + inside.len() + 3, format!(" {inside}")),
        _ => sign(name).map_or((1, "\\".into()), |sign| (1 + name.len(), sign.into())),
    }
}
