//! The page of a history: its steps, and a chart for each figure.

use askama::Template;

use super::edge::Key;
use super::report::{self, HistoryReport, Step, StepKind};
use super::series::{Series, State};
use crate::compare::Aspect;
use crate::quantity::mean;
use crate::report::document::{Table, Text};
use crate::report::plot::chart::{self, Backdrop, Chart, Gap, Mark, Plateau, Scale};
use crate::words::printable;

#[derive(Template)]
#[template(path = "history.html")]
struct Page<'a> {
    headline: Text,
    steps: Table,
    /// The address of each step's commit, where it is known.
    links: Vec<Option<String>>,
    remarks: Vec<Text>,
    charts: &'a [String],
}

impl HistoryReport {
    /// One page of HTML, with nothing to load.
    pub fn page(&self) -> String {
        let link = |step: &Step| Some(format!("{}{}", self.pages.as_ref()?, step.commit));
        let links = self.steps.iter().map(link).collect();
        Page {
            headline: self.headline(),
            steps: self.table(),
            links,
            remarks: self.remarks(),
            charts: &self.charts,
        }
        .to_string()
            + "\n"
    }
}

/// The charts as SVG. Failures get one only if there were any.
pub(super) fn charts(
    series: &Series<'_>,
    steps: &[Step],
    names: &[&str],
    pages: Option<&str>,
) -> Vec<String> {
    let has_failures = |key: &Key| {
        let mut shifts = series.edges.values().filter_map(|edge| edge.shifts.get(key));
        shifts.any(|shift| shift.levels.both().any(|level| level > 0.0))
    };
    let keys =
        series.keys().into_iter().filter(|key| key.1 != Aspect::Failures || has_failures(key));
    keys.map(|key| draw(series, key, steps, names[key.0], pages)).collect()
}

fn draw(series: &Series<'_>, key: Key, steps: &[Step], name: &str, pages: Option<&str>) -> String {
    let versions = &series.line.versions;
    let levels =
        || series.working.iter().filter_map(|&place| Some((place, series.levels[place].as_ref()?)));
    // All heights count from the newest comparison, since people know the solver's figures of today.
    let newest = series
        .edges
        .iter()
        .filter_map(|(span, edge)| Some((span.1, edge.shifts.get(&key)?)))
        .max_by_key(|(place, _)| *place);
    let (anchor, anchor_level) =
        newest.map_or((0, 0.0), |(place, shift)| (place, shift.levels.change));
    let anchor_change = series.levels[anchor].as_ref().map_or(0.0, |level| level.get(key).change);
    let height = |change: f64| match key.1 {
        Aspect::Deviation | Aspect::Failures => anchor_level + change - anchor_change,
        Aspect::Time => anchor_level * (change - anchor_change).exp(),
        Aspect::Memory => anchor_level * (change - anchor_change).exp() / f64::from(1 << 20),
    };
    let (unit, scale) = match key.1 {
        Aspect::Deviation => ("deviation, %", Scale::Linear),
        Aspect::Time => ("seconds", Scale::FromZero),
        Aspect::Memory => ("MB", Scale::FromZero),
        Aspect::Failures => ("failed runs, %", Scale::FromZero),
    };
    let mark = |(place, level): (usize, &super::series::Level)| {
        let version = &versions[place];
        let y = height(level.get(key).change);
        let own = steps.iter().filter(|step| {
            step.key == key && step.place == version.place && step.kind != StepKind::Unconfirmed
        });
        let own: Vec<_> = own.collect();
        let found: String = own
            .iter()
            .map(|step| {
                let cells: Vec<_> = step.row().into_iter().map(|cell| cell.words).collect();
                format!("; {} of {} at {}", cells[1], cells[4], cells[0])
            })
            .collect();
        let net: f64 = own.iter().map(|step| step.change).sum();
        Mark {
            x: version.place as f64,
            y,
            range: None,
            tip: printable(&format!(
                "{} {}: {y:.3}{found}",
                version.commit.id.short(),
                version.commit.subject
            )),
            is_alarm: net > 0.0,
            is_gain: net < 0.0,
            link: pages.map(|pages| format!("{pages}{}", version.commit.id)),
        }
    };

    let extent = |first: usize, last: usize| {
        [
            versions[first].place as f64 - 0.5,
            (versions[last].place + versions[last].commits) as f64 - 0.5,
        ]
    };
    let mut backdrop = Backdrop::default();
    for stretch in series.stretches(key) {
        let known: Vec<_> =
            stretch.iter().filter_map(|&place| series.levels[place].as_ref()).collect();
        let level = mean(&known.iter().map(|level| level.get(key).change).collect::<Vec<_>>());
        // The comparison that leads into a stretch spans a step, and is no measure of its noise.
        let inner = series
            .edges
            .iter()
            .filter(|((from, to), _)| stretch[0] <= *from && *to <= stretch[stretch.len() - 1]);
        let mut radii: Vec<_> = inner
            .filter_map(|(_, edge)| Some(edge.shifts.get(&key)?.radius))
            .filter(|radius| radius.is_finite())
            .collect();
        radii.sort_by(f64::total_cmp);
        let noise = radii.get(radii.len() / 2).copied().unwrap_or(0.0);
        let is_unbroken = |&from: &usize, &to: &usize| {
            !series.states[from..to].iter().any(|state| matches!(state, State::Broken(_)))
        };
        for part in stretch.chunk_by(is_unbroken) {
            let x = extent(part[0], part[part.len() - 1]);
            backdrop.plateaus.push(Plateau {
                x,
                y: height(level),
                band: [level - noise, level + noise].map(height),
            });
        }
    }
    for (place, state) in series.states.iter().enumerate() {
        if let State::Broken(_) = state {
            let commit = &versions[place].commit;
            let tip = printable(&format!("{} {}: broken", commit.id.short(), commit.subject));
            backdrop.gaps.push(Gap { x: extent(place, place), tip });
        }
    }
    let chart = Chart {
        title: format!("{name}: {}", report::name(key.1)),
        x: ("commits, the oldest first".to_owned(), Scale::Named(series.line.names.clone())),
        y: (unit, scale),
        series: vec![chart::Series {
            marks: levels().map(mark).collect(),
            ..chart::Series::default()
        }],
        limit: None,
    };
    chart.to_svg_over(backdrop)
}
