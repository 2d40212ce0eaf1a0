//! Bencher's metric format. Its built-in `latency` is in nanoseconds.

use anyhow::Result;
use serde_json::{Map, Value, json};

use crate::record::Run;
use crate::score::{FileResult, Standing, peak_memory};

pub(super) fn render(run: &Run) -> Result<String> {
    let entry = |file: &FileResult| {
        let measures = json!({
            "deviation": { "value": file.deviation().filter(|_| file.standing() != Standing::Partial)? },
            "latency": { "value": (file.seconds().0 * 1e9).round() },
            "peak-memory": { "value": peak_memory(&file.results) },
        });
        Some((file.name.clone(), measures))
    };
    super::json::render(&run.files.iter().filter_map(entry).collect::<Map<String, Value>>())
}
