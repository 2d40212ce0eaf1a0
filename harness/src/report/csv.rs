//! A gate as CSV: its solver's rows in the form of a record. A comparison alone has a row for each group.

use serde::Serialize;

use super::{Costs, Report};
use crate::compare::{GroupChange, Test};
use crate::quantity::{Bytes, Percent, Seconds};
use crate::record::{Outcome, Results, csv};

#[derive(Serialize)]
struct Row<'a> {
    file: &'a str,
    paired: usize,
    change: Option<Percent>,
    interval_low: Option<Percent>,
    interval_high: Option<Percent>,
    test: Option<Test>,
    tolerance: Percent,
    base_seconds: Option<Seconds>,
    new_seconds: Option<Seconds>,
    base_peak_memory_bytes: Option<Bytes>,
    new_peak_memory_bytes: Option<Bytes>,
    regressions: String,
    outcome: Outcome,
    doubts: String,
    seeds_needed: Option<usize>,
    left_out: String,
}

pub(super) fn render(report: &Report) -> String {
    let Some(table) = &report.table else {
        let groups = report.comparison.iter().flat_map(|comparison| &comparison.groups);
        return csv::render(groups.map(row));
    };
    let (own, _) = table.split_at_trials();
    let rows = own.iter().filter(|row| row.conditions.solver == table.origin.solver);
    let origin = table.origin.clone();
    Results {
        outcomes: table.outcomes.clone(),
        ..Results::new(table.kind, origin, rows.cloned().collect())
    }
    .to_csv()
}

fn row(group: &GroupChange) -> Row<'_> {
    let measured = group.measured;
    let costs = Costs::of(group);
    Row {
        file: &group.name,
        paired: group.paired,
        change: measured.map(|found| found.change),
        interval_low: measured.and_then(|found| Some(found.interval?[0])),
        interval_high: measured.and_then(|found| Some(found.interval?[1])),
        test: measured.map(|found| found.test),
        tolerance: group.tolerance,
        base_seconds: costs.base_seconds,
        new_seconds: costs.new_seconds,
        base_peak_memory_bytes: costs.base_peak_memory_bytes,
        new_peak_memory_bytes: costs.new_peak_memory_bytes,
        regressions: group.regressions.join("; "),
        outcome: group.outcome,
        doubts: group.doubts.join("; "),
        seeds_needed: group.seeds_needed,
        left_out: group.left_out.join("; "),
    }
}
