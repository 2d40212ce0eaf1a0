//! Bencher's metric format. Its built-in `latency` is in nanoseconds.

use serde_json::{Map, Value, json};

use crate::record::Record;
use crate::score::{GroupResult, Standing, peak_memory};

pub(super) fn render(record: &Record) -> String {
    let entry = |group: &GroupResult| {
        if group.standing() == Standing::Partial {
            return None;
        }
        let mut measures = json!({
                    "deviation": { "value": group.deviation()? },
                    "latency": { "value": (group.seconds().0 * 1e9).round() },
        });
        if let Some(score) = group.mean_score() {
            measures = json!({ "score": { "value": score }, "latency": measures["latency"] });
        }
        if let Some(peak) = peak_memory(&group.results) {
            measures["peak-memory"] = json!({ "value": peak });
        }
        Some((group.name.clone(), measures))
    };
    super::json::render(&record.groups.iter().filter_map(entry).collect::<Map<String, Value>>())
}
