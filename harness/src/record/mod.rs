//! The results of a run, and how they are kept: in a journal while it lasts, and then as a
//! gate's record or a race's study.

mod baseline;
pub(crate) mod csv;
mod entrant;
pub(crate) mod folder;
mod journal;
#[cfg(feature = "cli")]
mod merge;
mod origin;
mod program;
mod record_format;
mod results;
mod resume;
mod store;
mod study_format;

use serde::{Deserialize, Serialize};

use crate::quantity::Percent;
use crate::score::{GroupResult, Score};
use crate::suite::Group;
pub(crate) use baseline::{Criteria, Selection};
pub(crate) use entrant::Entrant;
#[cfg(feature = "cli")]
pub(crate) use merge::{latest_study, merge};
pub(crate) use origin::Origin;
pub(crate) use program::{CodeState, ProgramFiles};
pub(crate) use record_format::is_record;
pub(crate) use results::{Conditions, Heading, Results, Row};
pub(crate) use store::{Store, StoredAs};
pub(crate) use study_format::is_study;

/// One solver's results, group by group: what a gate reads of the table of results.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) origin: Origin,
    pub(crate) groups: Vec<GroupResult>,
    /// For each score in turn, its place in the unsharded run.
    positions: Vec<usize>,
    /// How it fared, if it was held against a baseline.
    pub(crate) verdict: Option<RecordedOutcomes>,
}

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

/// The columns that place a row in its run and its group.
#[derive(Serialize, Deserialize)]
pub(crate) struct Place {
    /// How many rows the record has, so that a lost one shows.
    pub(crate) rows: usize,
    pub(crate) position: usize,
    #[serde(rename = "file")]
    pub(crate) group: String,
    #[serde(rename = "file_rows")]
    pub(crate) group_rows: usize,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
}

impl Record {
    /// The `results` of the solver that is called `solver`, on these groups with `seeds` seeds.
    pub(crate) fn of_solver(
        origin: Origin,
        results: &Results,
        solver: &str,
        groups: &[Group],
        seeds: usize,
    ) -> Self {
        let rows = results.rows.iter().filter(|row| row.conditions.solver == solver);
        let place = |row: &Row| {
            let group = groups.iter().find(|group| group.name == row.conditions.group)?;
            let Group { threshold, tolerance, .. } = *group;
            let position = row.position;
            let group_rows = group.problems.len() * seeds;
            let place = Place {
                rows: 0,
                position,
                group: group.name.clone(),
                group_rows,
                threshold,
                tolerance,
            };
            Some((place, row.score.clone()))
        };
        Self::from_rows(origin, rows.filter_map(place).collect())
    }

    pub(crate) fn whole(origin: Origin, groups: Vec<GroupResult>) -> Self {
        let positions = (0..groups.iter().map(|group| group.results.len()).sum()).collect();
        Self { origin, groups, positions, verdict: None }
    }

    pub(crate) fn from_rows(origin: Origin, mut rows: Vec<(Place, Score)>) -> Self {
        rows.sort_by_key(|(place, _)| place.position);
        let positions = rows.iter().map(|(place, _)| place.position).collect();
        let mut groups: Vec<GroupResult> = Vec::new();
        for (Place { group: name, group_rows: expected, threshold, tolerance, .. }, score) in rows {
            match groups.last_mut().filter(|group| group.name == name) {
                Some(group) => group.results.push(score),
                None => {
                    let results = vec![score];
                    groups.push(GroupResult {
                        name,
                        threshold,
                        tolerance,
                        expected,
                        results,
                        is_excused: false,
                    });
                }
            }
        }
        Self { origin, groups, positions, verdict: None }
    }

    pub(crate) fn scores(&self) -> impl Iterator<Item = (&GroupResult, &Score)> {
        self.groups.iter().flat_map(|group| group.results.iter().map(move |score| (group, score)))
    }

    fn rows(&self) -> impl Iterator<Item = (Place, &Score)> {
        self.scores().zip(&self.positions).map(|((group, score), &position)| {
            let GroupResult { threshold, tolerance, expected: group_rows, .. } = *group;
            let rows = self.positions.len();
            let group = group.name.clone();
            (Place { rows, position, group, group_rows, threshold, tolerance }, score)
        })
    }

    /// For a whole run.
    #[cfg(feature = "cli")]
    pub(crate) fn retain(&mut self, keeps: impl Fn(&GroupResult) -> bool) {
        self.groups.retain(keeps);
        self.positions = (0..self.scores().count()).collect();
    }

    pub(crate) fn is_shard(&self) -> bool {
        !self.origin.shard.is_empty()
    }

    pub(crate) fn meets_thresholds(&self) -> bool {
        !self.groups.iter().any(|group| group.standing().is_failure())
    }

    fn checked(self) -> Result<Self, String> {
        if !self.positions.is_sorted_by(|a, b| a < b) {
            return Err("a row is there twice".to_owned());
        }
        let is_miscounted = |group: &&GroupResult| {
            let count = group.results.len();
            count > group.expected || (count < group.expected && !self.is_shard())
        };
        match self.groups.iter().find(is_miscounted) {
            Some(GroupResult { name, results, expected, .. }) => {
                Err(format!("{name} has {} of its {expected} rows", results.len()))
            }
            None => Ok(self),
        }
    }
}
