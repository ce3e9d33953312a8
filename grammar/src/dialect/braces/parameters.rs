//! Reads a parameter from its words, which the notations put in different orders.

use super::build::Builder;
use super::declarations::Bound;
use crate::ast::{Name, Parameters, Type};
use crate::diagnostic::Span;
use crate::dialect::{Dialect, tree};
use crate::names::key;
use crate::vocabulary::type_named;

#[derive(Clone)]
pub enum Word {
    Name(Name),
    Colon,
    Reference,
    Pointer,
    Bounds(Vec<Bound>),
}

/// One that is only a name has the type and the mode of its neighbour.
#[derive(Default)]
struct Parameter {
    name: Option<Name>,
    ty: Option<Name>,
    bounds: Vec<Bound>,
    has_colon: bool,
    has_mode: bool,
    by_reference: bool,
    pointers: usize,
    /// A word that is neither its name nor its type.
    spare: Option<Name>,
}

impl Builder<'_> {
    pub fn parameters(&mut self, rows: Vec<Vec<Word>>) -> Vec<Parameters> {
        let mut all = Vec::from_iter(rows.into_iter().map(|words| self.sorted(words)));
        all.retain(|it| it.ty.is_some() || it.name.as_ref().is_some_and(|name| name.text != "void"));
        let is_bare = |it: &Parameter| it.ty.is_none() && !it.has_colon && !it.has_mode;
        let lend = |from: &Parameter, to: &mut Parameter| {
            (to.ty, to.has_colon, to.by_reference) =
                (from.ty.clone(), from.has_colon, to.by_reference || from.by_reference && from.has_colon);
        };
        // As in `a, b: out int`, and then as in `int a, b`.
        for at in (1..all.len()).rev().chain(1..all.len()) {
            let [before, after] = &mut all[at - 1..=at] else { continue };
            if is_bare(before) && after.has_colon {
                lend(after, before);
            } else if is_bare(after) && !before.has_colon {
                lend(before, after);
            }
        }
        all.into_iter().filter_map(|parameter| self.parameter(parameter)).collect()
    }

    fn parameter(&mut self, parameter: Parameter) -> Option<Parameters> {
        let name = parameter.name?;
        if let Some(spare) = parameter.spare {
            self.error(
                "syntax",
                spare.span,
                format!("`{}` cannot stand in this parameter", spare.text),
                "a `,` may be missing",
            );
        } else if parameter.pointers > 1 {
            self.refuse_pointer("**", name.span);
        }
        self.pointers.extend((parameter.pointers > 0).then(|| name.text.clone()));

        // As in C, an array is not copied, and nor is a string in C--.
        let is_string =
            self.dialect == Dialect::CMinusMinus && parameter.ty.as_ref().is_some_and(|ty| ty.text == "string");
        let is_lent = !parameter.bounds.is_empty() && !parameter.has_mode;
        let by_reference = parameter.by_reference || parameter.pointers > 0 || is_lent;
        let element = parameter.ty.map_or_else(|| tree::plain_type("integer", name.span), |ty| self.type_called(ty));
        self.strings.extend(is_string.then(|| name.text.clone()));
        Some(Parameters { by_reference, ty: self.array(parameter.bounds, element, None), names: vec![name] })
    }

    /// A channel's field may have a type alone.
    pub fn field_type(&mut self, words: Vec<Word>, near: Span) -> Type {
        let Parameter { name, ty, bounds, .. } = self.sorted(words);
        let element = ty.or(name).map_or_else(|| tree::plain_type("integer", near), |ty| self.type_called(ty));
        self.array(bounds, element, None)
    }

    fn sorted(&self, words: Vec<Word>) -> Parameter {
        let (mut parameter, mut names, mut before_colon) = (Parameter::default(), Vec::new(), 0);
        for word in words {
            match word {
                Word::Name(name) if ["const", "struct"].contains(&&*name.text) => {}
                Word::Name(name) => names.push(name),
                Word::Colon => (parameter.has_colon, before_colon) = (true, names.len()),
                Word::Reference => parameter.by_reference = true,
                Word::Pointer => parameter.pointers += 1,
                Word::Bounds(_) if names.last().is_some_and(|name| name.text == "string") => {}
                Word::Bounds(bounds) => parameter.bounds.extend(bounds),
            }
        }

        // A word is a mode unless it is the only one that could be the name.
        let own = if parameter.has_colon { before_colon.checked_sub(1) } else { names.len().checked_sub(1) };
        let has_other_name =
            !parameter.has_colon && names.iter().any(|name| mode(name).is_none() && type_named(&name.text).is_none());
        let mut plain = Vec::new();
        for (position, name) in names.into_iter().enumerate() {
            match mode(&name).filter(|_| self.dialect == Dialect::Andrews && (Some(position) != own || has_other_name))
            {
                Some(is_lent) => {
                    (parameter.has_mode, parameter.by_reference) = (true, parameter.by_reference || is_lent)
                }
                None => plain.push(name),
            }
        }
        if !parameter.has_colon {
            plain.reverse();
        }
        let mut plain = plain.into_iter();
        Parameter { name: plain.next(), ty: plain.next(), spare: plain.next(), ..parameter }
    }
}

/// Whether it passes a variable, if the word is a mode.
fn mode(word: &Name) -> Option<bool> {
    match &*key(&word.text) {
        "in" | "val" => Some(false),
        "out" | "inout" | "in_out" | "var" | "ref" => Some(true),
        _ => None,
    }
}
