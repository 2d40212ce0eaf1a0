//! The change in each family of a group whose trials are drawn from several.

use serde::Serialize;

use super::statistics::{Estimate, Test};
use super::trials::Trials;
use crate::quantity::Percent;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct FamilyChange {
    pub(crate) name: &'static str,
    pub(crate) trials: usize,
    pub(crate) change: Percent,
    pub(crate) interval: Option<[Percent; 2]>,
    /// Whether it is shown to have lost, by more than the tolerance and twice the others' mean.
    pub(crate) stands_out: bool,
}

/// The families share the `error`. A group of one family has no breakdown.
pub(super) fn by_family(trials: &Trials, tolerance: Percent, error: f64) -> Vec<FamilyChange> {
    let families = &trials.families;
    if families.len() < 2 {
        return Vec::new();
    }
    let sum: f64 = families.values().map(|differences| differences.mean).sum();
    let mut all = Vec::new();
    for (family, &differences) in families {
        // It decides no outcome, so it need not hold at every look.
        let interval = Estimate::of_differences(differences, Test::Paired)
            .interval(error / families.len() as f64);
        let of_others = (sum - differences.mean) / (families.len() - 1) as f64;
        all.push(FamilyChange {
            name: family.name(),
            trials: differences.count,
            change: Percent(differences.mean),
            interval: interval.map(|ends| ends.map(Percent)),
            stands_out: interval.is_some_and(|[low, _]| low > 0.0)
                && differences.mean > tolerance.0.max(2.0 * of_others),
        });
    }
    all.sort_by(|a, b| b.change.0.total_cmp(&a.change.0));
    all
}
