//! Bencher's metric format. Its built-in `latency` is in nanoseconds.

use serde_json::{Map, Value, json};

use crate::record::Record;
use crate::score::{GroupResult, Standing, peak_memory};

pub(super) fn render(record: &Record) -> String {
    let entry = |group: &GroupResult| {
        if group.standing() == Standing::Partial {
            return None;
        }
        // Bencher can alert only on a measure that it gets, so this one is always there.
        let bad = group.results.iter().filter(|score| !score.is_valid()).count();
        let mut measures = json!({ "bad-answers": { "value": bad } });
        let Some(deviation) = group.deviation() else {
            return Some((group.name.clone(), measures));
        };
        match group.mean_score() {
            Some(score) => measures["score"] = json!({ "value": score }),
            None => measures["deviation"] = json!({ "value": deviation }),
        }
        measures["latency"] = json!({ "value": (group.seconds().0 * 1e9).round() });
        if let Some(peak) = peak_memory(&group.results) {
            measures["peak-memory"] = json!({ "value": peak });
        }
        Some((group.name.clone(), measures))
    };
    super::json::render(&record.groups.iter().filter_map(entry).collect::<Map<String, Value>>())
}
