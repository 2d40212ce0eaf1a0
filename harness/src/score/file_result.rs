use std::collections::BTreeSet;

use super::{LowerKind, Outcome, mean_deviation};
use crate::quantity::{Percent, Seconds};

/// All outcomes for one file of a suite.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FileResult {
    pub(crate) name: String,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    /// How many results the whole run has for this file. A shard may hold fewer.
    pub(crate) expected: usize,
    pub(crate) results: Vec<Outcome>,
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

impl FileResult {
    pub(crate) fn deviation(&self) -> Option<Percent> {
        mean_deviation(&self.results)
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
        self.results.iter().map(|outcome| outcome.seed).collect()
    }

    pub(crate) fn instances(&self) -> usize {
        self.results.len().div_ceil(self.seeds().len().max(1))
    }

    /// For one pass over the file: the mean over the seeds.
    pub(crate) fn seconds(&self) -> Seconds {
        let total: Seconds = self.results.iter().map(|outcome| outcome.seconds).sum();
        Seconds(total.0 / self.seeds().len().max(1) as f64)
    }

    /// What `lower` is, in a word or two.
    pub(crate) fn lower_kinds(&self) -> String {
        let word = |kind: LowerKind| match kind {
            LowerKind::NearestNeighbor | LowerKind::Geometric => "bounds".to_owned(),
            _ => kind.to_string(),
        };
        let words: BTreeSet<String> =
            self.results.iter().map(|outcome| word(outcome.lower_kind)).collect();
        Vec::from_iter(words).join(", ")
    }
}
