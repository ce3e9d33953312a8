//! Writes each instance of a class of monitors as a monitor of its own.

use cobegin_grammar::ast::{self, Item, Node, TypeKind};
use cobegin_grammar::names::fold;

use super::edits::Edits;
use super::header_end;
use crate::pipeline::Front;
use crate::sheets::names::Names;

/// `front` is one file in the canonical notation. An error names a class that cannot be written so.
pub fn expanded(front: &Front) -> Result<String, String> {
    let text = &front.sources.files[0].text;
    let (mut edits, mut fresh) = (Edits::new(text), Names::default());
    fresh.reserve_words(text);
    for class in super::monitors_of(front).filter(|monitor| monitor.is_class) {
        let is_it = |name: &ast::Name| fold(&name.text) == fold(&class.name.text);
        let (mut instances, mut uses) = (0, 0);
        for item in front.items() {
            Node::Item(item).walk(&mut |node| {
                if let Node::Type(ast::Type { kind: TypeKind::Named(named), .. }) = node {
                    uses += usize::from(named.as_call().0.as_name().is_some_and(is_it));
                }
            });
            let Item::Var(ast::Variables { names, ty: Some(ty), .. }) = item else { continue };
            let TypeKind::Named(named) = &ty.kind else { continue };
            let (callee, arguments) = named.as_call();
            if callee.as_name().is_some_and(is_it) {
                let copies = names.iter().map(|name| instance(&edits, class, name, arguments, &mut fresh));
                let copies: String = copies.collect();
                edits.replace(edits.line_start(names[0].span.start)..edits.past_semicolon(ty.span.end), copies);
                instances += 1;
            }
        }

        if instances == 0 || instances < uses {
            let name = &class.name.text;
            return Err(format!(
                "the class `{name}` can be written with semaphores only for instances that are plain global variables, and not in an array, a record or a parameter"
            ));
        }
        edits.replace(class.span.range(), "");
    }
    Ok(edits.applied(0..text.len()))
}

fn instance(
    edits: &Edits,
    class: &ast::Monitor,
    name: &ast::Name,
    arguments: &[ast::Expr],
    names: &mut Names,
) -> String {
    let discipline = class.discipline.as_ref().map_or(String::new(), |it| format!(" : {}", it.text));
    let mut text = format!("monitor {}{discipline};\n", name.text);
    let parameters = class.parameters.iter().flat_map(|group| group.names.iter().map(|name| (name, &group.ty)));
    for ((parameter, ty), argument) in parameters.zip(arguments) {
        let [ty, value] = [ty.span, argument.span].map(|span| &edits.text[span.range()]);
        let mut value = value.to_owned();
        // Inside the monitor, its own names would hide those of the argument.
        if !matches!(argument.kind, ast::ExprKind::Integer(_)) {
            let outside = names.fresh(&format!("{}_for_{}", parameter.text, name.text));
            text.insert_str(0, &format!("const {outside} = {value};\n"));
            value = outside;
        }
        text += &format!("  const {} : {ty} = {value};\n", parameter.text);
    }
    text + &edits.text[header_end(edits, class)..class.span.end as usize] + "\n"
}
