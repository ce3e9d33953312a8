//! Headings of processes that only the whole file shows to be what they are.

use crate::declared::Declared;
use crate::noise::{Dropped, Noise};
use crate::token::Kind::*;
use crate::token::Token;
use crate::vocabulary::Role;

pub fn settle<'a>(mut tokens: Vec<Token<'a>>, declared: &Declared, dropped: &mut Dropped) -> Vec<Token<'a>> {
    mark_templates(&mut tokens, declared);
    close_bracketed_branches(&mut tokens, dropped);
    let has_titles = are_titles_processes(&tokens, declared);

    let mut out = Vec::with_capacity(tokens.len());
    for (at, token) in tokens.iter().enumerate() {
        if has_titles && is_title(&tokens[at..], declared) {
            out.extend([token.implied_before(Process), Token { starts_line: false, ..*token }]);
        } else if at >= 3 && counts_members(&tokens[at - 3..], declared) {
            let bracket = tokens[at - 1];
            out.extend([bracket.implied_after(Integer, "1"), bracket.implied_after(DotDot, ".."), *token]);
        } else {
            out.push(*token);
        }
    }
    out
}

/// `process Pi` is the family `Pi:` if it uses an `i` that nothing declares or assigns.
fn mark_templates(tokens: &mut [Token], declared: &Declared) {
    let mut templates = Vec::new();
    for (at, heading) in tokens.windows(3).enumerate() {
        let is_plain = heading[0].kind == Process && !heading[0].text.contains(' ') && !heading[2].kind.opens_bracket();
        if !is_plain || crate::names::template_stem(heading[1].text).is_none() {
            continue;
        }
        let body = tokens[at + 1..].windows(3).take_while(|three| three[1].kind.role() != Role::Unit);
        let uses = Vec::from_iter(body.filter(|three| three[1].text == "i"));
        let is_own = |three: &&[Token]| three[0].kind == For || three[2].kind == Colon || declared.is_value(&three[1]);
        if !uses.is_empty() && !uses.iter().any(is_own) {
            templates.push(at);
        }
    }
    for at in templates {
        tokens[at].kind = Template;
    }
}

/// `process Worker[N]`, where `N` is a constant, has the members 1 to `N`.
fn counts_members(tokens: &[Token], declared: &Declared) -> bool {
    let [keyword, _, open, count, close, ..] = tokens else { return false };
    [keyword.kind, open.kind, close.kind] == [Process, LeftBracket, RightBracket] && declared.is_constant(count)
}

/// In a file with no `coend`, the brackets of `parbegin(A, B)` hold all the branches.
fn close_bracketed_branches(tokens: &mut Vec<Token>, dropped: &mut Dropped) {
    if tokens.iter().any(|token| token.kind == Coend) {
        return;
    }
    // For each open bracket, whether it is such a one.
    let (mut open, mut follows_opener) = (Vec::new(), false);
    tokens.retain_mut(|token| {
        let holds_branches = std::mem::replace(&mut follows_opener, token.kind == Cobegin) && token.kind == LeftParen;
        match token.kind {
            LeftParen => open.push(holds_branches),
            RightParen if open.pop() == Some(true) => token.kind = Coend,
            _ => {}
        }
        dropped.extend(holds_branches.then_some((token.span, Noise::Punctuation)));
        !holds_branches
    });
}

/// Whether titles such as `P1` and `P2` head the processes, because nothing else in the file would make any.
fn are_titles_processes(tokens: &[Token], declared: &Declared) -> bool {
    let makes_processes = |token: &Token| matches!(token.kind, Process | Template | Cobegin | Fork | Bars | Goto);
    let titles = Vec::from_iter((0..tokens.len()).filter(|&at| is_title(&tokens[at..], declared)));
    let is_at_top = |&first: &usize| {
        let count = |kind| tokens[..first].iter().filter(|token| token.kind == kind).count();
        count(Begin) <= count(End) && titles.iter().all(|&at| tokens[at].indent == 0)
    };
    titles.len() > 1 && titles.first().is_some_and(is_at_top) && !tokens.iter().any(makes_processes)
}

/// A name that processes usually have, alone on its line but for a colon, over something that is no such name.
fn is_title(tokens: &[Token], declared: &Declared) -> bool {
    let [name, rest @ ..] = tokens else { return false };
    let next = rest.iter().take(2).find(|token| token.kind != Colon);
    let has_body = |next: &Token| next.starts_line && next.kind != EndOfFile && !is_process_name(next, declared);
    name.starts_line && is_process_name(name, declared) && next.is_some_and(has_body)
}

/// `P`, `Q`, `P1`, `T_2`, `Proceso1`.
pub fn is_process_name(token: &Token, declared: &Declared) -> bool {
    const STEMS: [&str; 11] = ["p", "q", "r", "t", "h", "proc", "process", "proceso", "thread", "hebra", "hilo"];
    let stem = token.text.trim_end_matches(|it: char| it.is_numeric() || it == '_');
    token.kind == Word && STEMS.iter().any(|it| it.eq_ignore_ascii_case(stem)) && !declared.is_anything(token)
}
