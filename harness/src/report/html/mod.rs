//! One page, with nothing to load, from a folder of records.

mod estimates;
mod history;
mod study;

use askama::Template;

use super::document::{Table, Text, Tone};
use super::plot::chart::{Chart, Mark, Scale, Series};
use super::views;
use crate::compare::history::{Lineage, Step};
use crate::compare::ranking::Standings;
use crate::record::{Origin, Outcome, Record};
pub(crate) use estimates::estimates;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    studies: Vec<study::Study>,
    sections: Vec<Section<'a>>,
    benchmarks: Table,
    /// Files that could not be read.
    faults: Vec<String>,
}

/// One solver on one suite, through time.
struct Section<'a> {
    latest: &'a Origin,
    runs: usize,
    badge: Text,
    thresholds: Table,
    failures: Vec<Text>,
    /// Whether any run has a verdict against another.
    is_compared: bool,
    findings: Table,
    histories: Vec<String>,
    scaling: Option<String>,
    instances: Table,
}

pub(crate) fn render(
    races: &[Standings],
    lineages: &[Lineage<'_>],
    benchmarks: Table,
    faults: Vec<String>,
) -> String {
    let studies = races.iter().enumerate().map(study::Study::new).collect();
    let sections = lineages.iter().map(Section::new).collect();
    Page { studies, sections, benchmarks, faults }.to_string() + "\n"
}

impl<'a> Section<'a> {
    fn new(Lineage { steps }: &Lineage<'a>) -> Self {
        let latest = latest(steps);
        let (record, groups) = (latest.record, || latest.record.groups.iter());
        Self {
            latest: &record.origin,
            runs: steps.len(),
            badge: badge(latest),
            thresholds: views::thresholds(record),
            failures: groups()
                .flat_map(views::failures)
                .chain(groups().flat_map(views::remarks))
                .collect(),
            is_compared: steps.iter().any(|step| step.outcome().is_some()),
            findings: history::findings(steps),
            histories: history::charts(steps),
            scaling: scaling(record).as_ref().map(Chart::to_svg),
            instances: views::instances(record),
        }
    }
}

/// The step to show as the latest. Of the last commit's runs, a partial one must not stand in front
/// of a whole one.
fn latest<'s, 'a>(steps: &'s [Step<'a>]) -> &'s Step<'a> {
    let last = &steps[steps.len() - 1];
    let state = |step: &Step<'a>| (&step.record.origin.commit, &step.record.origin.edits);
    let same = steps
        .iter()
        .filter(|step| last.record.origin.commit.is_some() && state(step) == state(last));
    same.max_by_key(|step| step.record.groups.len()).unwrap_or(last)
}

fn badge(step: &Step<'_>) -> Text {
    match step.outcome() {
        Some(Outcome::Regressed) => Text::judged("regressed", false),
        _ if !step.record.meets_thresholds() => Text::judged("fails", false),
        Some(Outcome::Inconclusive) => Text::toned("inconclusive", Tone::Open),
        _ => Text::judged("passes", true),
    }
}

/// The chart of time over size. Only instances that had a process of their own have a measured
/// time.
fn scaling(record: &Record) -> Option<Chart> {
    let measured = record
        .scores()
        .map(|(_, score)| score)
        .filter(|score| score.is_valid() && score.instances_in_process == 1 && score.cities > 0);
    let marks: Vec<Mark> = measured
        .map(|score| {
            let tip = format!("{}: {} cities in {}", score.instance, score.cities, score.seconds);
            Mark { x: score.cities as f64, y: score.seconds.0, tip, ..Mark::default() }
        })
        .collect();
    (!marks.is_empty()).then(|| Chart {
        title: "each instance of the latest run".to_owned(),
        x: ("cities".to_owned(), Scale::Logarithmic),
        y: ("seconds", Scale::Logarithmic),
        series: vec![Series { marks, ..Series::default() }],
        limit: None,
    })
}
