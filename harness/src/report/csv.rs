//! A comparison, with a row for each group.

use serde::Serialize;

use crate::compare::{Comparison, GroupChange, Test};
use crate::quantity::{Bytes, Percent, Seconds};
use crate::record::{Outcome, csv};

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

pub(super) fn render(comparison: &Comparison) -> String {
    csv::render(comparison.groups.iter().map(row))
}

fn row(group: &GroupChange) -> Row<'_> {
    let measured = group.measured;
    Row {
        file: &group.name,
        paired: group.paired,
        change: measured.map(|found| found.change),
        interval_low: measured.and_then(|found| Some(found.interval?[0])),
        interval_high: measured.and_then(|found| Some(found.interval?[1])),
        test: measured.map(|found| found.test),
        tolerance: group.tolerance,
        base_seconds: measured.and_then(|found| found.costs.base_seconds),
        new_seconds: measured.and_then(|found| found.costs.new_seconds),
        base_peak_memory_bytes: measured.and_then(|found| found.costs.base_peak_memory_bytes),
        new_peak_memory_bytes: measured.and_then(|found| found.costs.new_peak_memory_bytes),
        regressions: group.regressions.join("; "),
        outcome: group.outcome,
        doubts: group.doubts.join("; "),
        seeds_needed: group.seeds_needed,
        left_out: group.left_out.join("; "),
    }
}
