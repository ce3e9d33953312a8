//! The listings of a LaTeX file.

use super::{Block, Heading, Label, ends_in_comment, lines_of};

const ENVIRONMENTS: [&str; 6] = ["lstlisting", "minted", "verbatim", "Verbatim", "alltt", "code"];
const HEADINGS: [&str; 7] =
    ["\\chapter", "\\section", "\\subsection", "\\subsubsection", "\\paragraph", "\\item", "\\question"];

/// Nothing if the text is not LaTeX.
pub fn blocks(text: &str) -> Option<Vec<Block>> {
    if !text.contains("\\begin{") {
        return None;
    }
    let mut blocks = Vec::new();
    let (mut heading, mut prose, mut is_first) = (Heading::None, "", true);
    let mut lines = lines_of(text, 0..text.len()).into_iter();
    while let Some(line) = lines.next() {
        let written = text[line.clone()].trim();
        if HEADINGS.iter().any(|command| written.starts_with(command)) {
            heading = heading.max(Heading::of(written));
        }
        if written.starts_with("\\begin{comment}") {
            lines.find(|line| text[line.clone()].contains("\\end{comment}"));
        }
        let Some((environment, options)) = opened(written) else {
            prose = if written.is_empty() { prose } else { written };
            continue;
        };
        if std::mem::take(&mut is_first) && ends_in_comment(&text[..line.start]) && !text.contains("\\documentclass") {
            return None;
        }

        let mut options = options.to_owned();
        while options.starts_with('[') && !options.contains(']') {
            options += &text[lines.next()?];
        }
        let closer = format!("\\end{{{environment}}}");
        let mut inside = Vec::new();
        for line in lines.by_ref() {
            let Some(length) = text[line.clone()].find(&closer) else {
                inside.push(line);
                continue;
            };
            inside.extend(Some(line.start..line.start + length).filter(|last| !text[last.clone()].trim().is_empty()));
            break;
        }

        let label = super::programs::label(language(environment, &options), std::mem::take(&mut prose));
        let label = label
            .map(|label| if environment == "lstlisting" && label == Label::Unlabelled { Label::Code } else { label });
        blocks.extend(label.map(|label| Block { lines: inside, label, heading: std::mem::take(&mut heading) }));
    }
    (!blocks.is_empty()).then_some(blocks)
}

/// The environment that a line opens, and what follows its name.
fn opened(line: &str) -> Option<(&str, &str)> {
    let is_listing = |(environment, _): &(&str, &str)| ENVIRONMENTS.contains(environment);
    let (before, last) = line.rsplit_once("\\begin{")?;
    let is_markup = before.is_empty() || before.starts_with('\\') && !before.contains('%');
    last.split_once('}').filter(|it| is_markup && is_listing(it))
}

fn language<'o>(environment: &str, options: &'o str) -> &'o str {
    let named = match environment {
        "minted" => options.rsplit_once('{'),
        _ => options.split_once("language="),
    };
    named.and_then(|(_, rest)| rest.trim_start_matches('{').split([',', ']', '}']).next()).unwrap_or("")
}
