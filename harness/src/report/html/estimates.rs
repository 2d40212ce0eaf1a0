//! The estimates that `cargo bench` leaves behind, as a table.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::monitor::Monitor;
use crate::quantity::Percent;
use crate::report::criterion::Benchmark;
use crate::report::document::{Table, optional, plain};

#[derive(Deserialize)]
struct Estimates {
    mean: Estimate,
    /// The slope of time over iterations, which criterion prints as the time wherever it has one.
    slope: Option<Estimate>,
}

/// An estimate of criterion's, in nanoseconds.
#[derive(Deserialize)]
struct Estimate {
    point_estimate: f64,
    confidence_interval: Interval,
}

#[derive(Deserialize)]
struct Interval {
    lower_bound: f64,
    upper_bound: f64,
}

/// The table of criterion's estimates. It is empty if there are none.
pub(crate) fn estimates(folder: &Path, monitor: &Monitor) -> Table {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().ends_with("new/estimates.json"));
    let read_both = |entry: walkdir::DirEntry| {
        Some((
            read(&entry.path().with_file_name("benchmark.json"), monitor)?,
            read(entry.path(), monitor)?,
        ))
    };
    let mut found: Vec<(Benchmark, Estimates)> = files.filter_map(read_both).collect();
    // Shorter first, so that sizes come in their numeric order.
    found.sort_by_key(|(benchmark, _)| {
        (
            benchmark.group_id.clone(),
            benchmark.function_id.clone(),
            benchmark.value_str.as_ref().map(String::len),
            benchmark.value_str.clone(),
        )
    });
    let milliseconds = |nanoseconds: f64| plain(format!("{:.3} ms", nanoseconds / 1e6));
    let row = |(benchmark, Estimates { mean, slope }): (Benchmark, Estimates)| {
        let time = slope.unwrap_or(mean);
        let path = Some(benchmark.deviation_path(folder)).filter(|path| path.exists());
        let deviation: Option<Percent> = path.and_then(|path| read(&path, monitor));
        let name = [Some(benchmark.group_id), benchmark.function_id]
            .into_iter()
            .flatten()
            .collect::<Vec<String>>()
            .join(" / ");
        let Interval { lower_bound, upper_bound } = time.confidence_interval;
        vec![
            plain(name),
            optional(benchmark.value_str),
            optional(deviation),
            milliseconds(time.point_estimate),
            milliseconds(lower_bound),
            milliseconds(upper_bound),
        ]
    };
    Table::new(
        &["benchmark", ">input", ">deviation", ">time", ">at least", ">at most"],
        found.into_iter().map(row),
    )
}

fn read<T: DeserializeOwned>(path: &Path, monitor: &Monitor) -> Option<T> {
    let parsed = std::fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
    parsed.inspect_err(|error| monitor.warn(format!("{}: {error}", path.display()))).ok()
}
