//! The results of `grade`: a table, a spreadsheet and JSON.

use cobegin_runtime::steps::verify::Property;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::style::{Style, counted, folded, line, padded, shortened};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grade {
    Passes,
    Fails,
    DoesNotCompile,
    NotAllowed,
    Unknown,
}

impl Grade {
    const ALL: [Grade; 5] = [Grade::Passes, Grade::Fails, Grade::DoesNotCompile, Grade::NotAllowed, Grade::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Grade::Passes => "passes",
            Grade::Fails => "fails",
            Grade::DoesNotCompile => "does-not-compile",
            Grade::NotAllowed => "not-allowed",
            Grade::Unknown => "unknown",
        }
    }
}

pub struct Graded {
    pub file: String,
    pub grade: Grade,
    /// As in the JSON of `verify`. Empty if it was not verified.
    pub properties: Value,
    pub reason: String,
}

impl Graded {
    pub fn unverified(file: String, grade: Grade, reason: String) -> Self {
        Graded { file, grade, properties: json!({}), reason }
    }

    pub fn json(&self) -> Value {
        json!({"file": self.file, "verdict": self.grade.name(), "properties": self.properties, "reason": self.reason})
    }

    pub fn from_json(entry: &Value) -> Option<Self> {
        Some(Graded {
            file: entry["file"].as_str()?.into(),
            grade: Grade::ALL.into_iter().find(|grade| entry["verdict"] == grade.name())?,
            properties: entry["properties"].clone(),
            reason: entry["reason"].as_str()?.into(),
        })
    }
}

pub fn json(all: &[Graded]) -> Value {
    json!({"answers": Vec::from_iter(all.iter().map(Graded::json))})
}

pub fn text(all: &[Graded], style: Style) -> String {
    let count = |grade: Grade| all.iter().filter(|graded| graded.grade == grade).count();
    let passed = count(Grade::Passes);
    let heading = format!(
        "{passed} of {} pass{}.",
        counted(all.len() as u64, "answer"),
        if passed == 1 || all.len() == 1 { "es" } else { "" }
    );
    let mut text = format!("{}\n\n", style.strong(&heading));

    let grade_width = all.iter().map(|graded| graded.grade.name().len()).max().unwrap_or(0);
    let room = style.width.saturating_sub(grade_width + 4);
    for graded in all {
        let grade = padded(graded.grade.name(), grade_width);
        let mut grade = match graded.grade {
            Grade::Passes => style.good(&grade),
            Grade::Unknown => style.doubtful(&grade),
            Grade::Fails | Grade::DoesNotCompile | Grade::NotAllowed => style.bad(&grade),
        };
        for part in folded(&shortened(&graded.file, graded.file.len().max(graded.file.width())), room) {
            text += &line(&[std::mem::replace(&mut grade, padded("", grade_width)), part]);
        }
        if graded.grade != Grade::Passes {
            let reason = folded(&shortened(&graded.reason, 3 * room), room.saturating_sub(2));
            text.extend(reason.iter().map(|part| line(&[padded("", grade_width + 2), style.faint(part)])));
        }
    }
    text
}

pub fn csv(all: &[Graded]) -> Result<String, String> {
    let properties = Vec::from_iter(Property::ALL.into_iter().chain([Property::Order]).map(Property::name));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |cells: Vec<&str>| writer.write_record(cells.into_iter().map(as_text)).map_err(|it| it.to_string());
    write([&["file", "verdict"], &properties[..], &["reason"]].concat())?;
    for graded in all {
        let verdicts = Vec::from_iter(properties.iter().map(|name| graded.properties[name].as_str().unwrap_or("")));
        write([&[&*graded.file, graded.grade.name()], &verdicts[..], &[&*graded.reason]].concat())?;
    }
    let bytes = writer.into_inner().map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// An apostrophe keeps a spreadsheet from taking a cell as a formula. Where its lists are separated by semicolons, a
/// cell also starts after each of those.
fn as_text(cell: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    cell.replace(char::is_control, " ").split_inclusive(';').map(guarded).collect()
}
