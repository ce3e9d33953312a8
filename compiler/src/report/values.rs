//! Variables and outputs, as an outcome shows them.

use cobegin_runtime::value::{Value, Variables};
use serde_json::Value as Json;

pub fn json(variables: &Variables) -> Json {
    Json::from_iter(variables.iter().map(|(name, value)| (name.clone(), of(value))))
}

fn of(value: &Value) -> Json {
    match value {
        Value::Integer(value) => (*value).into(),
        Value::Real(value) => (*value).into(),
        Value::Boolean(value) => (*value).into(),
        Value::Text(text) => text.clone().into(),
        Value::Array(elements) => elements.iter().map(of).collect(),
        Value::Record(fields) => json(fields),
    }
}

pub fn listed<'v>(variables: impl IntoIterator<Item = &'v (String, Value)>) -> String {
    variables.into_iter().map(|(name, value)| format!("{name} = {}", value.brief())).collect::<Vec<_>>().join(", ")
}

/// One line for each way to finish, with just what tells them apart, and one for what they all share.
pub fn contrasted(outcomes: &[(&Variables, &str)]) -> (Vec<String>, String) {
    let Some(&(first, first_output)) = outcomes.first() else { return Default::default() };
    let is_alone = outcomes.len() == 1;
    let differs: Vec<bool> = (0..first.len())
        .map(|at| is_alone || outcomes.iter().any(|(variables, _)| variables[at] != first[at]))
        .collect();
    let output_differs = is_alone || outcomes.iter().any(|(_, output)| *output != first_output);
    let describe = |variables: &Variables, output: &str, different: bool| {
        let variables = listed(variables.iter().zip(&differs).filter(|it| *it.1 == different).map(|it| it.0));
        let shown = output_differs == different && (!output.is_empty() || different && !is_alone);
        let lines: Vec<&str> = output.lines().take(200).collect();
        let output = shown
            .then(|| if output.is_empty() { "prints nothing".into() } else { format!("prints {}", lines.join(" / ")) });
        Some(variables).filter(|it| !it.is_empty()).into_iter().chain(output).collect::<Vec<_>>().join("; ")
    };
    let own = |&(variables, output): &(&Variables, &str)| {
        Some(describe(variables, output, true)).filter(|it| !it.is_empty()).unwrap_or("finishes".into())
    };
    (outcomes.iter().map(own).collect(), describe(first, first_output, false))
}
