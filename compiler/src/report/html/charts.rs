//! The coordinates of the line charts of `time`.

use serde_json::{Value, json};

use crate::report::time::{Timings, duration};

/// The edges of the plot within the template's picture.
const LEFT: f64 = 80.0;
const RIGHT: f64 = 500.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 270.0;

type Series = (String, Vec<(f64, f64)>);

/// Values on an axis, each with its label. The axis runs from the least to the greatest.
type Ticks = Vec<(f64, String)>;

pub fn speedup(timings: &Timings) -> Option<Value> {
    let most = timings.rows.iter().map(|row| row.cpus).max()?;
    let series = |group: &[crate::report::time::Row]| {
        (
            group[0].title().replace('`', ""),
            group[1..].iter().map(|row| (row.cpus as f64, group[0].median() / row.median())).collect(),
        )
    };
    let mut all: Vec<Series> = timings.groups().map(series).collect();
    all.insert(0, ("ideal".into(), vec![(1.0, 1.0), (most as f64, most as f64)]));
    let highest = all.iter().flat_map(|series| &series.1).map(|point| point.1).fold(1.0, f64::max).ceil() as usize;
    let ticks = |least: usize, most: usize| {
        (least..=most)
            .filter(move |it| it % most.div_ceil(8) == 0 || *it == most || *it == least)
            .map(|it| (it as f64, it.to_string()))
            .collect()
    };
    Some(chart("Speed-up over the sequential run", "CPUs", &all, &ticks(1, most), &ticks(0, highest), 0))
}

/// Both axes are logarithmic, so that the slope is the exponent.
pub fn growth(timings: &Timings) -> Option<Value> {
    let (name, series) = (timings.varied()?.1, timings.series());
    let points: Vec<(f64, f64)> = series.iter().flat_map(|series| series.1.clone()).collect();
    let (least, most) = points
        .iter()
        .fold((f64::MAX, f64::MIN), |(least, most), point| (least.min(point.1.ln()), most.max(point.1.ln())));
    let sizes: Ticks = series
        .first()
        .filter(|first| first.1.len() > 1)?
        .1
        .iter()
        .map(|point| (point.0.ln(), point.0.to_string()))
        .collect();
    let times: Ticks =
        (0..=4).map(|part| least + (most - least) * f64::from(part) / 4.0).map(|it| (it, duration(it.exp()))).collect();
    let all: Vec<Series> = series
        .into_iter()
        .map(|(row, points)| {
            (format!("{} {}", row.subject, row.mode()), points.into_iter().map(|(x, y)| (x.ln(), y.ln())).collect())
        })
        .collect();
    Some(chart("Growth of the time, on logarithmic axes", name, &all, &sizes, &times, 1))
}

/// Colour 0 is that of the ideal line.
fn chart(title: &str, axis: &str, all: &[Series], across: &Ticks, up: &Ticks, first_colour: usize) -> Value {
    let scale = |ticks: &Ticks, value: f64, from: f64, to: f64| {
        let (least, most) =
            ticks.iter().fold((f64::MAX, f64::MIN), |(least, most), tick| (least.min(tick.0), most.max(tick.0)));
        (from + (to - from) * (value - least) / (most - least).max(1e-9)).round()
    };
    let (x, y) = (|value: f64| scale(across, value, LEFT, RIGHT), |value: f64| scale(up, value, BOTTOM, TOP));
    let line = |((name, points), number): (&Series, usize)| {
        let colour = if number == 0 { "ideal".into() } else { format!("p{}", (number - 1) % 8) };
        json!({"name": name, "colour": colour, "points": Vec::from_iter(points.iter().map(|point| [x(point.0), y(point.1)]))})
    };
    json!({"title": title, "axis": axis, "lines": Vec::from_iter(all.iter().zip(first_colour..).map(line)),
        "across": Vec::from_iter(across.iter().map(|tick| json!([x(tick.0), tick.1]))), "up": Vec::from_iter(up.iter().map(|tick| json!([y(tick.0), tick.1])))})
}
