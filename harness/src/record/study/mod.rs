//! A study: the results of several solvers on the same instances and seeds.

mod format;
mod notebook;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::merge::check_all_there;
use super::{Key, ProgramFiles, store};
use crate::error::{Result, bail, error};
use crate::instance::Fingerprint;
use crate::quantity::{Percent, Seconds};
use crate::score::Score;
pub(crate) use format::is_study;
pub(crate) use notebook::Notebook;

#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub(crate) heading: Heading,
    /// By position: by group, then entrant, instance and seed.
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
    /// Its place in the unsharded study.
    pub(crate) position: usize,
    pub(crate) lane: Lane,
    pub(crate) score: Score,
}

/// One entrant on one group, in one sitting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lane {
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
    /// Names one start of the race. Only times of the same sitting were taken in turns.
    pub(crate) sitting: String,
    pub(crate) machine: String,
}

impl Lane {
    fn names(&self) -> [&str; 2] {
        [&self.solver, &self.group]
    }

    fn key(&self, score: &Score) -> Key {
        Key::of_score(self.names(), score)
    }
}

impl Study {
    pub(crate) fn is_shard(&self) -> bool {
        !self.heading.shard.is_empty()
    }

    /// Each measurement, wherever it has been copied to.
    fn measurements(&self) -> HashSet<(Key, &str)> {
        self.rows.iter().map(|row| (row.lane.key(&row.score), &*row.lane.sitting)).collect()
    }

    /// The studies in a file, or in a folder. Each comes with its path, or with what is wrong with it.
    pub(crate) fn all_in(source: &Path) -> Result<Vec<Result<(PathBuf, Self)>>> {
        let paths =
            if source.is_dir() { store::paths_in(source)? } else { vec![source.to_owned()] };
        let read = |path: PathBuf| Self::read(&path).map(|study| (path, study));
        Ok(paths.into_par_iter().filter(|path| is_study(path)).map(read).collect())
    }

    /// The whole ones that no later one has grown from, the latest first.
    pub(crate) fn current(mut studies: Vec<Self>) -> Vec<Self> {
        studies.retain(|study| !study.is_shard());
        studies.sort_by(|a, b| b.heading.time.cmp(&a.heading.time));
        let all = Vec::from_iter(studies.iter().map(Self::measurements));
        let is_within = |own: usize, other: usize| {
            (other < own || all[own].len() < all[other].len()) && all[own].is_subset(&all[other])
        };
        let stays = Vec::from_iter(
            (0..all.len()).map(|own| !(0..all.len()).any(|other| is_within(own, other))),
        );
        studies.into_iter().zip(stays).filter_map(|(study, stays)| stays.then_some(study)).collect()
    }

    /// The study that was written last, with its other shards if it is one.
    pub(crate) fn merge(mut parts: Vec<(PathBuf, Self)>) -> Result<Self> {
        parts.sort_by(|a, b| b.1.heading.time.cmp(&a.1.heading.time));
        let (_, latest) = parts.first().ok_or(error!(Record, "there is no study"))?;
        if !latest.is_shard() {
            return Ok(parts.swap_remove(0).1);
        }
        let heading = Heading { shard: String::new(), ..latest.heading.clone() };
        // A folder keeps the shards from before an entrant was added or changed.
        parts.retain(|(_, it)| it.is_shard() && it.heading.plan == heading.plan);
        check_all_there(parts.iter().map(|(path, it)| (path.as_path(), &*it.heading.shard)))?;
        let mut rows = Vec::from_iter(parts.into_iter().flat_map(|(_, study)| study.rows));
        rows.sort_by_key(|row| row.position);
        let merged = Self { heading, rows };
        match merged.fault() {
            Some(cause) => bail!(Record, "the shards do not fit together: {cause}"),
            None => Ok(merged),
        }
    }

    /// Writes a new file at `target`, or in that folder.
    pub(crate) fn save(&self, target: &Path) -> Result<PathBuf> {
        let path = self.heading.destination(target)?;
        crate::output::create_new(&path, &self.to_csv()).map(|()| path)
    }

    /// Rankings rely on every entrant having the same runs.
    fn fault(&self) -> Option<String> {
        let Heading { planned, .. } = self.heading;
        if !self.rows.is_sorted_by(|a, b| a.position < b.position) {
            return Some("a row is there twice".to_owned());
        } else if !self.is_shard() && self.rows.len() != planned {
            return Some(format!("it has {} of its {planned} rows", self.rows.len()));
        }
        let runs =
            |rows: &[Row]| Vec::from_iter(rows.iter().map(|it| Key::of_score([""; 2], &it.score)));
        let entrants =
            |lanes: &[&[Row]]| Vec::from_iter(lanes.iter().map(|it| it[0].lane.solver.clone()));
        let groups = self.groups();
        let is_square = |lanes: &Vec<&[Row]>| {
            entrants(lanes) == entrants(&groups[0])
                && lanes.iter().all(|it| runs(it) == runs(lanes[0]))
        };
        let odd = groups.iter().find(|lanes| !is_square(lanes))?;
        Some(format!("the entrants differ in their runs of {}", odd[0][0].lane.group))
    }

    /// For each group, each entrant's rows.
    pub(crate) fn groups(&self) -> Vec<Vec<&[Row]>> {
        let groups = self.rows.chunk_by(|a, b| a.lane.group == b.lane.group);
        groups.map(|rows| rows.chunk_by(|a, b| a.lane.solver == b.lane.solver).collect()).collect()
    }
}

impl Heading {
    pub(crate) fn destination(&self, target: &Path) -> Result<PathBuf> {
        let name = [&*self.suite, "study", &self.shard.replace(' ', ""), &super::Origin::new_id()];
        store::new_path(target, &self.time, &name)
    }
}
