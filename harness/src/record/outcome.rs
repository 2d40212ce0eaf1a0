//! How a comparison has ended.

use serde::{Deserialize, Serialize};

/// How a group compares with a baseline, from the best news to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// A fall beyond the tolerance is shown.
    Improved,
    /// A rise beyond the tolerance is ruled out.
    Ok,
    /// A regression is neither shown nor ruled out.
    Inconclusive,
    /// A regression is shown.
    Regressed,
}

/// What a record keeps of a comparison, so that no later report has to work it out again.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecordedOutcomes {
    /// The baseline's label.
    pub(crate) baseline: String,
    pub(crate) groups: Vec<GroupOutcome>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GroupOutcome {
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
    pub(crate) reason: String,
}
