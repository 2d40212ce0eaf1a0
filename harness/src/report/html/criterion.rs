//! The estimates that `cargo bench` leaves behind.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::output::warn;
use crate::report::document::{Table, optional, plain};

#[derive(Deserialize)]
struct Benchmark {
    group_id: String,
    function_id: Option<String>,
    value_str: Option<String>,
}

#[derive(Deserialize)]
struct Estimates {
    mean: Estimate,
}

/// In nanoseconds.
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

/// Empty if there are none.
pub(crate) fn estimates(folder: &Path) -> Table {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().ends_with("new/estimates.json"));
    let read_both = |entry: walkdir::DirEntry| {
        Some((read(&entry.path().with_file_name("benchmark.json"))?, read(entry.path())?))
    };
    let mut found: Vec<(Benchmark, Estimates)> = files.filter_map(read_both).collect();
    // Shorter first, so that sizes come in their numeric order.
    found.sort_by_key(|(it, _)| {
        (
            it.group_id.clone(),
            it.function_id.clone(),
            it.value_str.as_ref().map(String::len),
            it.value_str.clone(),
        )
    });
    let milliseconds = |nanoseconds: f64| plain(format!("{:.3} ms", nanoseconds / 1e6));
    let row = |(benchmark, Estimates { mean }): (Benchmark, Estimates)| {
        let name = [Some(benchmark.group_id), benchmark.function_id]
            .into_iter()
            .flatten()
            .collect::<Vec<String>>()
            .join(" / ");
        let Interval { lower_bound, upper_bound } = mean.confidence_interval;
        vec![
            plain(name),
            optional(benchmark.value_str),
            milliseconds(mean.point_estimate),
            milliseconds(lower_bound),
            milliseconds(upper_bound),
        ]
    };
    Table::new(
        &["benchmark", ">input", ">mean", ">at least", ">at most"],
        found.into_iter().map(row),
    )
}

fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let parsed = std::fs::read(path)
        .map_err(anyhow::Error::from)
        .and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
    parsed.inspect_err(|error| warn(format!("{}: {error}", path.display()))).ok()
}
