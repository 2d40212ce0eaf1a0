//! `customSmallerIsBetter` of github-action-benchmark. It compares by ratio, so the value is
//! length ÷ lower.

use serde_json::{Value, json};

use super::{Report, views};
use crate::record::Outcome;
use crate::score::{GroupResult, Standing};

/// The value of a group with a bad answer. The action says nothing of a missing value, reads null
/// as the best there is, and stops at an empty list. This one alerts at any threshold.
const NO_TOUR: f64 = 1e6;

pub(super) fn render(report: &Report) -> String {
    let entry = |group: &GroupResult| {
        let value = group.deviation().map_or(NO_TOUR, |deviation| 1.0 + deviation.0 / 100.0);
        let mut entry = json!({ "name": group.name, "unit": "length / lower", "value": value });
        if let (Some(score), Some(better)) = (group.mean_score(), group.results[0].direction()) {
            // The action needs a positive value that is smaller where it is better.
            let cost = better.cost(score);
            entry["value"] = if cost < 0.0 { -1.0 / cost } else { cost }.into();
            entry["unit"] = if cost < 0.0 { "1 / |score|" } else { "|score|" }.into();
        }
        let mut changes = report.comparison.iter().flat_map(|comparison| &comparison.groups);
        let change =
            changes.find(|change| change.name == group.name && change.outcome > Outcome::Ok);
        if group.deviation().is_none() {
            entry["extra"] = "no valid answer: the value is no length".into();
        } else if let Some(change) = change {
            let outcome = views::changes::outcome(change.outcome).words;
            entry["extra"] =
                format!("{outcome}: {}", views::changes::reasons(change).join("; ")).into();
        }
        entry
    };
    let whole = report.record.groups.iter().filter(|group| group.standing() != Standing::Partial);
    super::json::render(&whole.map(entry).collect::<Vec<Value>>())
}
