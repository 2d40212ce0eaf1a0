//! One page, with nothing to load, from a folder of records.

pub(crate) mod criterion;
mod history;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use askama::Template;

use super::document::{Table, Text, Tone};
use super::plot::chart::{Chart, Mark, Scale, Series};
use super::views;
use crate::compare::Margins;
use crate::record::{Origin, Run};
use history::History;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    sections: Vec<Section<'a>>,
    benchmarks: Table,
    /// Files that could not be read.
    faults: Vec<String>,
}

/// One solver on one suite, through time.
struct Section<'a> {
    latest: &'a Origin,
    runs: usize,
    passed: bool,
    thresholds: Table,
    failures: Vec<Text>,
    regressions: Table,
    histories: Vec<String>,
    scaling: Option<String>,
    instances: Table,
}

impl Text {
    fn class(&self) -> &'static str {
        match self.tone {
            Tone::Plain => "",
            Tone::Good => "good",
            Tone::Bad => "bad",
        }
    }
}

/// `runs` are in the order of history.
pub(crate) fn render(
    runs: &[Run],
    margins: &Margins,
    benchmarks: Table,
    faults: Vec<String>,
) -> Result<String> {
    let sections =
        lineages(runs).iter().map(|runs| Section::of(runs, margins)).collect::<Result<_>>()?;
    Ok(Page { sections, benchmarks, faults }.render()? + "\n")
}

/// A suite's runs are one story even if a commit changes the solver's settings. They are several
/// once some commit was measured with more than one solver.
fn lineages(runs: &[Run]) -> Vec<Vec<&Run>> {
    let mut solvers_at: BTreeMap<(&str, &str), BTreeSet<String>> = BTreeMap::new();
    for Run { origin, .. } in runs {
        solvers_at
            .entry((&origin.suite, &origin.commit))
            .or_default()
            .insert(origin.solver_with_settings());
    }
    let mixed: BTreeSet<&str> = solvers_at
        .iter()
        .filter(|(_, solvers)| solvers.len() > 1)
        .map(|((suite, _), _)| *suite)
        .collect();
    let mut lineages: BTreeMap<(&str, Option<String>), Vec<&Run>> = BTreeMap::new();
    for run in runs {
        let suite = run.origin.suite.as_str();
        lineages
            .entry((suite, mixed.contains(suite).then(|| run.origin.solver_with_settings())))
            .or_default()
            .push(run);
    }
    let mut lineages: Vec<Vec<&Run>> = lineages.into_values().collect();
    lineages.sort_by_key(|runs| std::cmp::Reverse(runs.len()));
    lineages
}

impl<'a> Section<'a> {
    fn of(runs: &[&'a Run], margins: &Margins) -> Result<Self> {
        let latest = runs[runs.len() - 1];
        let history = History::of(runs, margins);
        Ok(Self {
            latest: &latest.origin,
            runs: runs.len(),
            passed: latest.passed(),
            thresholds: views::thresholds(latest),
            failures: latest.files.iter().flat_map(views::failures).collect(),
            regressions: history.regressions(),
            histories: history.charts().iter().map(Chart::to_svg).collect::<Result<_>>()?,
            scaling: scaling(latest).as_ref().map(Chart::to_svg).transpose()?,
            instances: views::instances(latest),
        })
    }
}

/// Only instances that had a process of their own have a measured time.
fn scaling(run: &Run) -> Option<Chart> {
    let measured = run
        .files
        .iter()
        .flat_map(|file| &file.results)
        .filter(|outcome| outcome.is_valid() && outcome.instances_in_process == 1);
    let marks: Vec<Mark> = measured
        .map(|outcome| {
            let tip =
                format!("{}: {} cities in {}", outcome.instance, outcome.cities, outcome.seconds);
            Mark { x: outcome.cities as f64, y: outcome.seconds.0, tip, is_alarm: false }
        })
        .collect();
    (!marks.is_empty()).then(|| Chart {
        title: "each instance of the latest run".to_owned(),
        x: ("cities", Scale::Logarithmic),
        y: ("seconds", Scale::Logarithmic),
        series: vec![Series { marks, is_joined: false }],
    })
}
