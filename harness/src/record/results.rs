//! The table of results that every run gives: a row for each solver, instance and seed.

use std::collections::HashSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::program::{CodeState, ProgramFiles};
use crate::instance::Fingerprint;
use crate::quantity::{Percent, Seconds};
use crate::score::Score;

#[derive(Clone, Debug)]
pub(crate) struct Results {
    pub(crate) heading: Heading,
    /// By position: by group, then solver, instance and seed.
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub(crate) suite: String,
    /// When it was written, in UTC, in a form that sorts.
    pub(crate) time: String,
    /// Empty, or such as `2 of 4`.
    pub(crate) shard: String,
    /// Names all that its shards must agree on.
    pub(crate) plan: Fingerprint,
    /// How many rows all its shards have together.
    pub(crate) planned: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// Its place in the unsharded run.
    pub(crate) position: usize,
    pub(crate) conditions: Arc<Conditions>,
    pub(crate) score: Score,
}

/// What one solver's results on one group were measured under. The names are a study's columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conditions {
    #[serde(rename = "file")]
    pub(crate) group: String,
    pub(crate) threshold: Option<Percent>,
    pub(crate) solver: String,
    pub(crate) settings: String,
    /// The program that it is a setting of.
    pub(crate) family: String,
    /// Names all but its files that decides a result: its words, its limits and the kind of `lower`.
    pub(crate) terms: Fingerprint,
    pub(crate) program: ProgramFiles,
    pub(crate) startup_seconds: Option<Seconds>,
    /// Names one start of the run. Only times with the same one were taken in turns.
    #[serde(rename = "sitting")]
    pub(crate) start_id: String,
    pub(crate) machine: String,
    #[serde(default)]
    pub(crate) code: CodeState,
}

/// Tells one result of a run from its others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) solver: String,
    pub(super) group: String,
    pub(super) instance: String,
    pub(super) content: Fingerprint,
    pub(super) seed: Option<u64>,
}

impl Conditions {
    pub(super) fn key(&self, score: &Score) -> Key {
        let solver = self.solver.clone();
        let group = self.group.clone();
        Key {
            solver,
            group,
            instance: score.instance.clone(),
            content: score.fingerprint.clone(),
            seed: score.seed,
        }
    }
}

impl Results {
    pub(crate) fn is_shard(&self) -> bool {
        !self.heading.shard.is_empty()
    }

    /// Each measurement, wherever it has been copied to.
    pub(super) fn measurements(&self) -> HashSet<(Key, &str)> {
        self.rows
            .iter()
            .map(|row| (row.conditions.key(&row.score), &*row.conditions.start_id))
            .collect()
    }

    /// The whole ones that no later one has grown from, the latest first.
    #[cfg(feature = "cli")]
    pub(crate) fn current(mut studies: Vec<Self>) -> Vec<Self> {
        studies.retain(|study| !study.is_shard());
        studies.sort_by(|a, b| b.heading.time.cmp(&a.heading.time));
        let all: Vec<_> = studies.iter().map(Self::measurements).collect();
        let is_within = |own: usize, other: usize| {
            (other < own || all[own].len() < all[other].len()) && all[own].is_subset(&all[other])
        };
        let stays: Vec<_> =
            (0..all.len()).map(|own| !(0..all.len()).any(|other| is_within(own, other))).collect();
        studies.into_iter().zip(stays).filter_map(|(study, stays)| stays.then_some(study)).collect()
    }

    /// Rankings rely on every entrant having the same runs.
    pub(super) fn fault(&self) -> Option<String> {
        let Heading { planned, .. } = self.heading;
        if !self.rows.is_sorted_by(|a, b| a.position < b.position) {
            return Some("a row is there twice".to_owned());
        } else if !self.is_shard() && self.rows.len() != planned {
            return Some(format!("it has {} of its {planned} rows", self.rows.len()));
        }
        let runs = |rows: &[Row]| {
            rows.iter()
                .map(|row| {
                    (row.score.instance.clone(), row.score.fingerprint.clone(), row.score.seed)
                })
                .collect::<Vec<_>>()
        };
        let entrants = |by_solver: &[&[Row]]| {
            by_solver.iter().map(|rows| rows[0].conditions.solver.clone()).collect::<Vec<_>>()
        };
        let groups = self.groups();
        let is_square = |by_solver: &Vec<&[Row]>| {
            entrants(by_solver) == entrants(&groups[0])
                && by_solver.iter().all(|rows| runs(rows) == runs(by_solver[0]))
        };
        let odd = groups.iter().find(|by_solver| !is_square(by_solver))?;
        Some(format!("the entrants differ in their runs of {}", odd[0][0].conditions.group))
    }

    /// For each group, each entrant's rows.
    pub(crate) fn groups(&self) -> Vec<Vec<&[Row]>> {
        let groups = self.rows.chunk_by(|a, b| a.conditions.group == b.conditions.group);
        groups
            .map(|rows| rows.chunk_by(|a, b| a.conditions.solver == b.conditions.solver).collect())
            .collect()
    }
}
