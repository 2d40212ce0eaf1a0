//! A study's plot: deviation against time for each file, and then against size and parameters.

use std::path::Path;

use askama::Template;

use super::chart::{Chart, HEIGHT, Line, Mark, Scale, Series, WIDTH, color};
use super::png::is_png;
use super::{parameters, png, study};
use crate::compare::ranking::{Ranking, Standings};
use crate::error::Result;
use crate::output;
use crate::words::counted;

const LEGEND_LINE: f64 = 18.0;

#[derive(Template)]
#[template(path = "race.svg")]
struct Sheet {
    size: [f64; 2],
    /// Each line's height, colour and words.
    legend: Vec<(f64, &'static str, String)>,
    /// Each chart's corner and SVG.
    charts: Vec<([f64; 2], String)>,
}

/// Fails if such a plot cannot be drawn.
pub(crate) fn check(path: &Path) -> Result<()> {
    if is_png(path)? { png::check() } else { Ok(()) }
}

pub(crate) fn write(path: &Path, race: &Standings) -> Result<()> {
    let svg = render(race);
    let bytes = if is_png(path)? { png::from_svg(&svg)? } else { svg.into_bytes() };
    output::replace(path, |file| file.write_all(&bytes))
}

pub(crate) fn render(race: &Standings) -> String {
    let legend = legend(race);
    let charts = charts(race);
    let top = (legend.len() as f64 + 0.7) * LEGEND_LINE;
    let columns = if charts.len() > 4 { 3 } else { charts.len().min(2) };
    let corner =
        |index: usize| [(index % columns) as f64 * WIDTH, top + (index / columns) as f64 * HEIGHT];
    let sheet = Sheet {
        size: [columns as f64 * WIDTH, top + charts.len().div_ceil(columns) as f64 * HEIGHT],
        legend,
        charts: charts.into_iter().enumerate().map(|(index, svg)| (corner(index), svg)).collect(),
    };
    sheet.to_string() + "\n"
}

fn legend(race: &Standings) -> Vec<(f64, &'static str, String)> {
    let entries = &race.overall.entries;
    let line = |(index, (name, entrants)): (usize, (&str, Vec<usize>))| {
        let first = &entries[entrants[0]];
        let words = match (entrants.len(), first.time_exponent) {
            (1, Some(exponent)) => format!("{name} (exponent of time: {exponent:.2})"),
            (1, None) => name.to_owned(),
            (count, _) if first.setting.varied.is_some() => format!("{name}: {count} settings"),
            _ => {
                let names: Vec<_> =
                    entrants.iter().map(|&entrant| &*entries[entrant].solver).collect();
                format!("{name}: {}", names.join(" · "))
            }
        };
        // A run without a result has no mark, and must not vanish without a word.
        let lacking: usize = entrants.iter().map(|&entrant| entries[entrant].failures).sum();
        let lack = if lacking > 0 {
            format!("; late or failed in {}", counted(lacking, "run"))
        } else {
            String::new()
        };
        ((index + 1) as f64 * LEGEND_LINE, color(index), words + &lack)
    };
    study::by_color(race).into_iter().enumerate().map(line).collect()
}

fn charts(race: &Standings) -> Vec<String> {
    let all = race.runs();
    let mut charts: Vec<_> = race.rankings().map(|ranking| answers(race, ranking)).collect();
    let scores = || race.scores().map(|(_, _, score)| score);
    if scores().all(|score| score.time_limit.is_some()) {
        charts.push(study::over_time(race, "deviation over time", &race.whole_runs()));
    }
    if scores().map(|score| score.cities).min() != scores().map(|score| score.cities).max() {
        charts.extend([study::deviation_by_size(race, &all), study::time_by_size(race, &all)]);
    }
    // The sheet has one legend for all.
    for series in charts.iter_mut().flat_map(|chart| &mut chart.series) {
        series.name.clear();
    }
    charts.iter().map(Chart::to_svg).chain(parameters::charts(race)).collect()
}

/// Each entrant's mean deviation against its time. A line joins the settings of one program.
fn answers(race: &Standings, ranking: &Ranking) -> Chart {
    let mark = |entrant: usize| {
        let entry = Some(&ranking.entries[entrant]).filter(|entry| entry.is_timed)?;
        let tip = format!("{}: {} in {}", entry.solver, entry.deviation?, entry.seconds);
        Some(Mark { x: entry.seconds.0, y: entry.deviation?.0, tip, ..Mark::default() })
    };
    let line = |family: Vec<usize>| {
        let color = study::color_of(race, family[0]);
        let mut marks: Vec<Mark> = family.into_iter().filter_map(mark).collect();
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        Series { marks, line: Line::Straight, color, hides_marks: true, ..Series::default() }
    };
    let mut series = study::by_rank(race, |entrant, _| Series {
        marks: mark(entrant).into_iter().collect(),
        ..Series::default()
    });
    series.extend(study::by_family(race).into_iter().map(line));
    let mut deviations = ranking.entries.iter().filter_map(|entry| entry.deviation);
    let all_above_zero = deviations.all(|deviation| deviation.0 > 0.0);
    Chart {
        title: ranking.name.clone(),
        x: ("seconds".to_owned(), Scale::Logarithmic),
        y: ("deviation, %", if all_above_zero { Scale::Logarithmic } else { Scale::Linear }),
        series,
        limit: None,
    }
}
