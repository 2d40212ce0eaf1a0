use std::collections::BTreeSet;

use super::{Score, mean_deviation};
use crate::quantity::{Percent, Seconds};
use crate::suite::LowerKind;

/// All scores for one group of a suite.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GroupResult {
    pub(crate) name: String,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    /// How many results the whole run has for this group. A shard may hold fewer.
    pub(crate) expected: usize,
    pub(crate) results: Vec<Score>,
    /// Whether it stands for a commit, though it was measured with uncommitted changes.
    pub(crate) is_dirty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Passed,
    OverThreshold,
    BadAnswer,
    /// A shard has valid answers, but too few for a mean.
    Partial,
}

impl Standing {
    pub(crate) fn is_failure(self) -> bool {
        matches!(self, Self::OverThreshold | Self::BadAnswer)
    }
}

impl GroupResult {
    pub(crate) fn deviation(&self) -> Option<Percent> {
        mean_deviation(&self.results)
    }

    /// The mean score, where no reference gives the deviation a meaning.
    pub(crate) fn mean_score(&self) -> Option<f64> {
        let score = |score: &Score| {
            score.length.filter(|_| !score.has_reference()).map(|length| length.value())
        };
        Some(crate::quantity::mean(&self.results.iter().map(score).collect::<Option<Vec<_>>>()?))
    }

    pub(crate) fn standing(&self) -> Standing {
        match self.deviation() {
            None => Standing::BadAnswer,
            Some(_) if self.results.len() < self.expected => Standing::Partial,
            Some(deviation) if deviation <= self.threshold => Standing::Passed,
            Some(_) => Standing::OverThreshold,
        }
    }

    pub(crate) fn seeds(&self) -> BTreeSet<Option<u64>> {
        self.results.iter().map(|score| score.seed).collect()
    }

    /// The mean deviation under each seed, unless there is a bad answer.
    #[cfg(feature = "cli")]
    pub(crate) fn deviation_by_seed(&self) -> Option<Vec<f64>> {
        let mut by_seed: std::collections::BTreeMap<Option<u64>, Vec<f64>> =
            std::collections::BTreeMap::new();
        for score in &self.results {
            by_seed.entry(score.seed).or_default().push(score.deviation?.0);
        }
        Some(by_seed.values().map(|deviations| crate::quantity::mean(deviations)).collect())
    }

    pub(crate) fn instances(&self) -> usize {
        self.results.len().div_ceil(self.seeds().len().max(1))
    }

    /// The time of one pass over the group, as the mean over the seeds.
    pub(crate) fn seconds(&self) -> Seconds {
        let total: Seconds = self.results.iter().map(|score| score.seconds).sum();
        Seconds(total.0 / self.seeds().len().max(1) as f64)
    }

    /// What `lower` is, in a word or two.
    pub(crate) fn lower_kinds(&self) -> String {
        let word = |kind: LowerKind| match kind {
            LowerKind::NearestNeighbor | LowerKind::Geometric => "bounds".to_owned(),
            _ => kind.to_string(),
        };
        let words: BTreeSet<String> =
            self.results.iter().map(|score| word(score.lower_kind)).collect();
        words.into_iter().collect::<Vec<_>>().join(", ")
    }
}
