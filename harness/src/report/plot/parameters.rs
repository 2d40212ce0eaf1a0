//! Deviation against a solver's parameters: a line for one, and a heat map for two.

use askama::Template;

use super::chart::{Chart, HEIGHT, Line, Mark, Scale, Series, WIDTH};
use super::study::{DEVIATION, color_of};
use crate::compare::ranking::{Entry, Standings};

/// Values that span this factor get a logarithmic axis.
const WIDE_SPAN: f64 = 8.0;
/// The corners of a heat map's cells, in pixels.
const TOP_LEFT: [f64; 2] = [72.0, 28.0];
const BOTTOM_RIGHT: [f64; 2] = [WIDTH - 24.0, HEIGHT - 40.0];

#[derive(Template)]
#[template(path = "heat_map.svg")]
struct HeatMap<'a> {
    solver: &'a str,
    /// The parameter across, and the one down.
    axes: [Parameter<'a>; 2],
    cell_size: [f64; 2],
    cells: Vec<Cell>,
}

struct Parameter<'a> {
    name: &'a str,
    /// Each value, and the pixel of its cells' middle.
    ticks: Vec<(&'a str, f64)>,
}

struct Cell {
    middle: [f64; 2],
    /// From 0 for the best to 1 for the worst.
    shade: f64,
    words: String,
    is_best: bool,
}

/// A chart as SVG for each solver that has one or two parameters.
pub(crate) fn charts(race: &Standings) -> Vec<String> {
    let chart = |mut settings: Vec<usize>| {
        let best = &race.overall.entries[settings[0]];
        settings.sort_unstable();
        let entries: Vec<_> =
            settings.iter().map(|&entrant| &race.overall.entries[entrant]).collect();
        match &best.setting.parameters[..] {
            [(name, _)] => Some(line(name, &entries, color_of(race, settings[0])).to_svg()),
            [(down, _), (across, _)] => Some(heat_map([across, down], &entries, best).to_string()),
            _ => None,
        }
    };
    race.varied().into_iter().filter_map(chart).collect()
}

/// A parameter's values, in the order of entry.
fn values<'a>(parameter: &str, entries: &[&'a Entry]) -> Vec<&'a str> {
    let mut values = Vec::new();
    for value in entries.iter().filter_map(|entry| entry.setting.value(parameter)) {
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values
}

fn line(parameter: &str, entries: &[&Entry], color: Option<usize>) -> Chart {
    let values = values(parameter, entries);
    let number = |value: &&str| value.parse().ok().filter(|number: &f64| number.is_finite());
    let (places, scale) = match values.iter().map(number).collect::<Option<Vec<f64>>>() {
        Some(numbers) => {
            let [least, most] =
                [f64::min, f64::max].map(|pick| numbers.iter().copied().fold(numbers[0], pick));
            let is_wide = least > 0.0 && most >= WIDE_SPAN * least;
            (numbers, if is_wide { Scale::Logarithmic } else { Scale::Linear })
        }
        None => (
            (0..values.len()).map(|place| place as f64).collect(),
            Scale::Named(values.iter().map(ToString::to_string).collect()),
        ),
    };
    let mark = |entry: &&Entry| {
        let value = entry.setting.value(parameter)?;
        Some(Mark {
            x: places[values.iter().position(|own| *own == value)?],
            y: entry.deviation?.0,
            range: entry.best.zip(entry.worst).map(|(best, worst)| [best.0, worst.0]),
            tip: format!("{}: {}", entry.solver, entry.deviation?),
            ..Mark::default()
        })
    };
    let mut marks: Vec<_> = entries.iter().filter_map(mark).collect();
    marks.sort_by(|a, b| a.x.total_cmp(&b.x));
    Chart {
        title: format!("{}: deviation against {parameter}", entries[0].family),
        x: (parameter.to_owned(), scale),
        y: (DEVIATION.0, Scale::Linear),
        series: vec![Series { marks, line: Line::Straight, color, ..Series::default() }],
        limit: None,
    }
}

fn heat_map<'a>(names: [&'a str; 2], entries: &[&'a Entry], best: &'a Entry) -> HeatMap<'a> {
    let values = names.map(|name| values(name, entries));
    let cell_size =
        [0, 1].map(|axis| (BOTTOM_RIGHT[axis] - TOP_LEFT[axis]) / values[axis].len() as f64);
    let axes = [0, 1].map(|axis| {
        let middles =
            (0..).map(|place| TOP_LEFT[axis] + (f64::from(place) + 0.5) * cell_size[axis]);
        Parameter { name: names[axis], ticks: values[axis].iter().copied().zip(middles).collect() }
    });
    let deviations = || entries.iter().filter_map(|entry| Some(entry.deviation?.0));
    let least = deviations().fold(f64::INFINITY, f64::min);
    let span = (deviations().fold(least, f64::max) - least).max(f64::MIN_POSITIVE);
    let cell = |entry: &&Entry| {
        let middle = |Parameter { name, ticks }: &Parameter<'_>| {
            Some(ticks.iter().find(|tick| entry.setting.value(name) == Some(tick.0))?.1)
        };
        let lack = if entry.failures == entry.late { "late" } else { "failed" };
        Some(Cell {
            middle: [middle(&axes[0])?, middle(&axes[1])?],
            shade: entry.deviation.map_or(1.0, |deviation| (deviation.0 - least) / span),
            words: entry.deviation.map_or(lack.to_owned(), |deviation| deviation.to_string()),
            is_best: entry.solver == best.solver,
        })
    };
    let cells = entries.iter().filter_map(cell).collect();
    HeatMap { solver: &best.family, axes, cell_size, cells }
}
