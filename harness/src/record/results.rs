//! The one table of results that every run gives: a row for each solver, instance and seed.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::program::{CodeState, ProgramFiles};
use super::{Growth, Origin, RecordedOutcomes, empty_if_none};
use crate::instance::Fingerprint;
use crate::margins::Margins;
use crate::quantity::{Distance, Percent, Seconds};
use crate::run::Shard;
use crate::score::Score;
use crate::suite::LowerKind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RunKind {
    /// A gate's results stand for one state of the code, and are saved as a record.
    Gate,
    /// A race's results can gain entrants and seeds, and are saved as a study.
    Race,
}

#[derive(Clone, Debug)]
pub(crate) struct Results {
    pub(crate) kind: RunKind,
    /// The origin of the last solver, which is the one that a gate judges.
    pub(crate) origin: Origin,
    /// How many rows all its shards have on the suite's own instances. A record does not say.
    pub(crate) planned: Option<usize>,
    /// The rows by position: by group, then solver, instance and seed. Those of trials come last.
    pub(crate) rows: Vec<Row>,
    pub(crate) against: Option<Against>,
    /// How it fared, if it was compared with anything.
    pub(crate) outcomes: Option<RecordedOutcomes>,
}

/// What a comparison on trials is judged by, beside its rows.
#[derive(Clone, Debug)]
pub(crate) struct Against {
    pub(crate) base: Origin,
    pub(crate) margins: Margins,
    pub(crate) findings: BTreeMap<String, Findings>,
}

/// What was found of one group after its last trial.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// The reason why its results may mislead.
    pub(crate) caveat: Option<String>,
    pub(crate) growth: Option<Growth>,
    /// How the two answers of its worst trial fall short.
    pub(crate) explanation: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// The row's place in the unsharded run.
    pub(crate) position: usize,
    pub(crate) conditions: Arc<Conditions>,
    /// The row's trial, unless it is of the pass over the suite's own instances.
    pub(crate) trial: Option<Trial>,
    pub(crate) score: Score,
}

/// One instance and one seed that are given to every solver.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trial {
    /// The trial's round, counted from 1 in each group.
    pub(crate) round: usize,
    /// The place in the group of the instance that it stands for.
    pub(crate) original: usize,
    /// Whether its instance was drawn in place of that one.
    pub(crate) is_fresh: bool,
}

/// What one solver's results on one group were measured under. The names are a study's columns.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conditions {
    #[serde(rename = "file")]
    pub(crate) group: String,
    pub(crate) threshold: Option<Percent>,
    #[serde(skip)]
    pub(crate) tolerance: Option<Percent>,
    /// How many rows the solver has on the group's own instances. A study does not say.
    #[serde(skip)]
    pub(crate) group_rows: Option<usize>,
    pub(crate) solver: String,
    pub(crate) settings: String,
    /// The program that the solver is a setting of.
    pub(crate) family: String,
    /// A fingerprint of the solver's command, its limits and the kind of `lower`.
    pub(crate) terms: Fingerprint,
    pub(crate) program: ProgramFiles,
    pub(crate) startup_seconds: Option<Seconds>,
    /// The name of one start of the run. Only times with the same one were taken in turns.
    #[serde(rename = "sitting")]
    pub(crate) start_id: String,
    pub(crate) machine: String,
    #[serde(default, with = "empty_if_none")]
    pub(crate) code: Option<CodeState>,
}

/// The columns that all rows of a study share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub(crate) suite: String,
    pub(crate) time: String,
    #[serde(with = "empty_if_none")]
    pub(crate) shard: Option<Shard>,
    pub(crate) plan: Fingerprint,
    pub(crate) planned: usize,
}

/// Tells one result of a run from its others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) solver: String,
    pub(super) group: String,
    pub(super) instance: String,
    pub(super) content: Fingerprint,
    pub(super) seed: Option<u64>,
    pub(super) round: Option<usize>,
}

impl Row {
    pub(super) fn key(&self) -> Key {
        Key {
            solver: self.conditions.solver.clone(),
            group: self.conditions.group.clone(),
            instance: self.score.instance.clone(),
            content: self.score.fingerprint.clone(),
            seed: self.score.seed,
            round: self.trial.map(|trial| trial.round),
        }
    }
}

impl Results {
    pub(crate) fn new(kind: RunKind, origin: Origin, rows: Vec<Row>) -> Self {
        Self { kind, origin, planned: None, rows, against: None, outcomes: None }
    }

    pub(crate) fn is_shard(&self) -> bool {
        self.origin.shard.is_some()
    }

    pub(crate) fn heading(&self) -> Heading {
        let Origin { suite, time, shard, plan, .. } = self.origin.clone();
        Heading { suite, time, shard, plan, planned: self.planned.unwrap_or(self.rows.len()) }
    }

    /// The rows of the suite's own instances, and those of the trials.
    pub(crate) fn split_at_trials(&self) -> (&[Row], &[Row]) {
        self.rows.split_at(self.rows.iter().take_while(|row| row.trial.is_none()).count())
    }

    /// The rows on the suite's own instances, by group and then by solver.
    pub(crate) fn groups(&self) -> Vec<Vec<&[Row]>> {
        let (own, _) = self.split_at_trials();
        own.chunk_by(|a, b| a.conditions.group == b.conditions.group)
            .map(|rows| rows.chunk_by(|a, b| a.conditions.solver == b.conditions.solver).collect())
            .collect()
    }

    /// Each measurement, by a name that it keeps wherever it is copied to.
    pub(super) fn measurements(&self) -> HashSet<(Key, &str)> {
        self.rows.iter().map(|row| (row.key(), &*row.conditions.start_id)).collect()
    }

    /// Gives all rows of an instance one `lower`. Where any solver's answer was proven optimal,
    /// all are measured against it. Where nothing is known, they are measured against the best of them.
    pub(super) fn settle_lowers(&mut self) {
        let instance = |row: &Row| (row.conditions.group.clone(), row.score.fingerprint.clone());
        let proven = self.rows.iter().filter(|row| row.score.lower_kind == LowerKind::Optimum);
        let optima: HashMap<_, _> = proven.map(|row| (instance(row), row.score.lower)).collect();
        for row in self.rows.iter_mut().filter(|row| !row.score.lower_kind.is_attainable()) {
            if let Some(&optimum) = optima.get(&instance(row)) {
                row.score.measure_against(optimum, LowerKind::Optimum);
            }
        }
        if self.kind == RunKind::Race {
            self.take_closest_lowers();
        }
        let mut best: HashMap<_, Distance> = HashMap::new();
        for row in self.rows.iter().filter(|row| !row.score.has_reference()) {
            let cost =
                |score: Distance| row.score.direction().unwrap_or_default().cost(score.value());
            if let Some(score) = row.score.length
                && best.get(&instance(row)).is_none_or(|&best| cost(score) < cost(best))
            {
                best.insert(instance(row), score);
            }
        }
        for row in self.rows.iter_mut().filter(|row| !row.score.has_reference()) {
            if let Some(&best) = best.get(&instance(row)) {
                row.score.measure_against(best, LowerKind::BestOfRun);
            }
        }
    }

    /// A study that has grown or was joined may have several references for one instance. The
    /// shortest tour among them counts, or else the greatest bound.
    fn take_closest_lowers(&mut self) {
        let instance = |row: &Row| (row.conditions.group.clone(), row.score.fingerprint.clone());
        let closeness = |(lower, kind): (Distance, LowerKind)| {
            (
                kind.is_attainable(),
                if kind.is_attainable() { -lower.value() } else { lower.value() },
            )
        };
        let is_of_a_tour = |row: &Row| row.score.direction().is_none();
        let mut closest = HashMap::new();
        for row in self.rows.iter().filter(|row| is_of_a_tour(row)) {
            let own = (row.score.lower, row.score.lower_kind);
            let so_far = closest.entry(instance(row)).or_insert(own);
            if closeness(own) > closeness(*so_far) {
                *so_far = own;
            }
        }
        for row in self.rows.iter_mut().filter(|row| is_of_a_tour(row)) {
            let (lower, kind) = closest[&instance(row)];
            if (lower, kind) != (row.score.lower, row.score.lower_kind) {
                row.score.measure_against(lower, kind);
            }
        }
    }

    /// Keeps the whole studies that no later one has grown from, the latest first.
    #[cfg(feature = "cli")]
    pub(crate) fn current(mut studies: Vec<Self>) -> Vec<Self> {
        studies.retain(|study| !study.is_shard());
        studies.sort_by(|a, b| b.origin.time.cmp(&a.origin.time));
        let all: Vec<_> = studies.iter().map(Self::measurements).collect();
        let is_within = |own: usize, other: usize| {
            (other < own || all[own].len() < all[other].len()) && all[own].is_subset(&all[other])
        };
        let stays: Vec<_> =
            (0..all.len()).map(|own| !(0..all.len()).any(|other| is_within(own, other))).collect();
        studies.into_iter().zip(stays).filter_map(|(study, stays)| stays.then_some(study)).collect()
    }

    /// Fails if a row is lost or doubled. Every reading relies on all solvers having the same runs.
    pub(super) fn check_whole(&self) -> Result<(), String> {
        if !self.rows.is_sorted_by(|a, b| a.position < b.position) {
            return Err("a row is there twice".to_owned());
        }
        let is_miscounted = |count: usize, expected: usize| {
            count > expected || (count < expected && !self.is_shard())
        };
        let (own, trials) = self.split_at_trials();
        if let Some(planned) = self.planned.filter(|&planned| is_miscounted(own.len(), planned)) {
            return Err(format!("it has {} of its {planned} rows", own.len()));
        }
        let groups = self.groups();
        let runs = |rows: &[Row]| -> Vec<_> {
            rows.iter().map(|row| Key { solver: String::new(), ..row.key() }).collect()
        };
        let solvers = |by_solver: &[&[Row]]| -> Vec<_> {
            by_solver.iter().map(|rows| rows[0].conditions.solver.clone()).collect()
        };
        for by_solver in &groups {
            let Conditions { group, group_rows, .. } = &*by_solver[0][0].conditions;
            let count = by_solver[0].len();
            if let Some(expected) = group_rows.filter(|&expected| is_miscounted(count, expected)) {
                return Err(format!("{group} has {count} of its {expected} rows"));
            }
            if solvers(by_solver) != solvers(&groups[0])
                || by_solver.iter().any(|rows| runs(rows) != runs(by_solver[0]))
            {
                return Err(format!("the entrants differ in their runs of {group}"));
            }
        }
        let all_solvers = groups.first().map(|first| solvers(first)).unwrap_or_default();
        if all_solvers.is_empty() {
            return Err("it has no rows of the suite's own instances".to_owned());
        }
        for rows in trials.chunks(all_solvers.len()) {
            let (Some(trial), group) = (rows[0].trial, &rows[0].conditions.group) else {
                return Err("a row is out of place".to_owned());
            };
            let own = groups.iter().find(|by_solver| by_solver[0][0].conditions.group == *group);
            let is_whole = own.is_some_and(|by_solver| trial.original < by_solver[0].len())
                && rows.iter().map(|row| &row.conditions.solver).eq(&all_solvers)
                && rows
                    .iter()
                    .all(|row| row.trial == Some(trial) && row.conditions.group == *group);
            if !is_whole {
                return Err(format!("trial {} of {group} is not whole", trial.round));
            }
        }
        Ok(())
    }
}
