//! Deviation against time: a chart for each file, and a line for each program's settings.

use std::path::Path;

use askama::Template;

use super::chart::{COLORS, Chart, HEIGHT, Line, Mark, Scale, Series, WIDTH};
use crate::compare::ranking::{Entry, Ranking, Standings};
use crate::error::{Result, ensure};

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

pub(crate) fn check_name(path: &Path) -> Result<()> {
    let is_svg = path.extension().is_some_and(|end| end == "svg");
    ensure!(is_svg, Usage, "--plot {} must end in .svg", path.display());
    Ok(())
}

/// The settings of one program share a line.
pub(crate) fn render(race: &Standings) -> String {
    let programs: Vec<_> = race.overall.entries.iter().map(|entry| &entry.family).collect();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (solver, program) in programs.iter().enumerate() {
        match groups.iter_mut().find(|group| programs[group[0]] == *program) {
            Some(group) => group.push(solver),
            None => groups.push(vec![solver]),
        }
    }
    let line = |((index, group), color): ((usize, &Vec<usize>), &&'static str)| {
        let names: Vec<&str> =
            group.iter().map(|&solver| race.overall.entries[solver].solver.as_str()).collect();
        let words = if names.len() == 1 {
            names[0].to_owned()
        } else {
            format!("{}: {}", programs[group[0]], names.join(" · "))
        };
        ((index + 1) as f64 * LEGEND_LINE, *color, words)
    };
    let top = (groups.len() as f64 + 0.7) * LEGEND_LINE;
    let count = race.rankings().count();
    let columns = if count > 4 { 3 } else { count.min(2) };
    let corner =
        |index: usize| [(index % columns) as f64 * WIDTH, top + (index / columns) as f64 * HEIGHT];
    let charts = race
        .rankings()
        .enumerate()
        .map(|(index, ranking)| (corner(index), chart(ranking, &groups).to_svg()));
    let sheet = Sheet {
        size: [columns as f64 * WIDTH, top + count.div_ceil(columns) as f64 * HEIGHT],
        legend: groups.iter().enumerate().zip(COLORS.iter().cycle()).map(line).collect(),
        charts: charts.collect(),
    };
    sheet.to_string() + "\n"
}

fn chart(ranking: &Ranking, groups: &[Vec<usize>]) -> Chart {
    let mark = |entry: &Entry| {
        let tip = format!("{}: {} in {}", entry.solver, entry.deviation?, entry.seconds);
        Some(Mark { x: entry.seconds.0, y: entry.deviation?.0, tip, ..Mark::default() })
    };
    let series = |group: &Vec<usize>| {
        let mut marks: Vec<Mark> =
            group.iter().filter_map(|&solver| mark(&ranking.entries[solver])).collect();
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        Series { marks, line: Line::Straight, ..Series::default() }
    };
    let all_above_zero = ranking
        .entries
        .iter()
        .filter_map(|entry| entry.deviation)
        .all(|deviation| deviation.0 > 0.0);
    Chart {
        title: ranking.name.clone(),
        x: ("seconds", Scale::Logarithmic),
        y: ("deviation, %", if all_above_zero { Scale::Logarithmic } else { Scale::Linear }),
        series: groups.iter().map(series).collect(),
        limit: None,
    }
}
