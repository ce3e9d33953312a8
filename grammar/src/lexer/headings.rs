//! Headings of processes that only the whole file shows to be what they are.

use std::collections::HashMap;

use crate::declared::Declared;
use crate::names::template_stem;
use crate::noise::{Dropped, Noise};
use crate::token::Kind::*;
use crate::token::Token;
use crate::vocabulary::Role;

pub fn settle<'a>(mut tokens: Vec<Token<'a>>, declared: &Declared, dropped: &mut Dropped) -> Vec<Token<'a>> {
    mark_templates(&mut tokens, declared);
    close_bracketed_branches(&mut tokens, dropped);

    let mut out = Vec::with_capacity(tokens.len());
    for (at, token) in tokens.iter().enumerate() {
        if at >= 3 && counts_members(&tokens[at - 3..], declared) {
            let bracket = tokens[at - 1];
            out.extend([bracket.implied_after(Integer, "1"), bracket.implied_after(DotDot, ".."), *token]);
        } else {
            out.push(*token);
        }
    }
    out
}

/// `process Pi` is the family `Pi:` if it uses an `i` that nothing declares or assigns, and nothing starts it.
fn mark_templates(tokens: &mut [Token], declared: &Declared) {
    let (mut templates, mut mentions) = (Vec::new(), HashMap::<&str, usize>::new());
    for token in tokens.iter().filter(|token| template_stem(token.text).is_some()) {
        *mentions.entry(token.text).or_default() += 1;
    }
    for (at, heading) in tokens.windows(3).enumerate() {
        let is_plain = heading[0].kind == Process && !heading[0].text.contains(' ') && !heading[2].kind.opens_bracket();
        if !is_plain || template_stem(heading[1].text).is_none() {
            continue;
        }
        let body = tokens[at..].windows(4).take_while(|four| four[2].kind.role() != Role::Unit);
        let uses = Vec::from_iter(body.filter(|four| four[2].text == "i"));
        let is_own = |four: &&[Token]| {
            let is_read = four[0].meanings().any(|it| matches!(it.as_routine(), Some("read" | "readln" | "receive")));
            is_read
                || matches!(four[1].kind, For | Forall | Exists)
                || four[3].kind == Colon
                || declared.is_value(&four[2])
        };
        if !uses.is_empty() && !uses.iter().any(is_own) && mentions[heading[1].text] == 1 {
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
