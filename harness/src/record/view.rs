//! One solver's part of the table, as gates and comparisons read it.

use std::path::Path;

use super::{Origin, RecordedOutcomes, Results, Row, RunKind};
use crate::error::Result;
use crate::quantity::Percent;
use crate::score::{GroupResult, Score};

/// One solver's results on the suite's own instances, group by group.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) origin: Origin,
    pub(crate) groups: Vec<GroupResult>,
    /// How it fared, if it was compared with anything.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) outcomes: Option<RecordedOutcomes>,
}

impl Results {
    /// The results of the solver that a gate judges.
    pub(crate) fn record(&self) -> Record {
        Record { outcomes: self.outcomes.clone(), ..self.record_of(&self.origin) }
    }

    /// The results of the solver that has this origin.
    pub(crate) fn record_of(&self, origin: &Origin) -> Record {
        let group = |rows: &[Row]| {
            let conditions = &rows[0].conditions;
            GroupResult {
                name: conditions.group.clone(),
                threshold: conditions.threshold.unwrap_or(Percent(f64::INFINITY)),
                tolerance: conditions.tolerance,
                expected: conditions.group_rows.unwrap_or(rows.len()),
                results: rows.iter().map(|row| row.score.clone()).collect(),
                is_dirty: false,
            }
        };
        let all = self.groups().into_iter().flatten();
        let own = all.filter(|rows| rows[0].conditions.solver == origin.solver);
        Record::new(origin.clone(), own.map(group).collect())
    }
}

impl Record {
    pub(crate) fn new(origin: Origin, groups: Vec<GroupResult>) -> Self {
        Self { origin, groups, outcomes: None }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        Ok(Results::read(path, RunKind::Gate)?.record())
    }

    pub(crate) fn scores(&self) -> impl Iterator<Item = (&GroupResult, &Score)> {
        self.groups.iter().flat_map(|group| group.results.iter().map(move |score| (group, score)))
    }

    pub(crate) fn is_shard(&self) -> bool {
        self.origin.shard.is_some()
    }

    /// Whether its answers are tours, and not those of a problem that a checker scores.
    pub(crate) fn has_tours(&self) -> bool {
        self.scores().all(|(_, score)| score.direction().is_none())
    }

    pub(crate) fn meets_thresholds(&self) -> bool {
        !self.groups.iter().any(|group| group.standing().is_failure())
    }
}
