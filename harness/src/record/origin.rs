use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::ProgramFiles;
use crate::error::Result;
use crate::git::Repository;
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::platform;
use crate::run::Solver;

/// Where a run comes from: the columns that all its rows share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// Random, so that no two records share a name.
    pub(crate) run: String,
    /// In UTC, in a form that sorts.
    pub(crate) time: String,
    /// Empty outside a git checkout.
    pub(crate) commit: String,
    pub(crate) dirty: bool,
    pub(crate) commit_time: String,
    /// How many commits it descends from: it orders commits of the same second.
    pub(crate) commit_depth: u64,
    pub(crate) suite: String,
    pub(crate) solver: String,
    pub(crate) settings: String,
    pub(crate) machine: String,
    /// Empty, or such as `2 of 4`: a spreadsheet would read `2/4` as a date.
    pub(crate) shard: String,
    /// Names all that the shards of one run must agree on.
    pub(crate) plan: Fingerprint,
    /// Tells one set of uncommitted changes from another. Early records lack it.
    #[serde(skip)]
    pub(crate) edits: Option<Fingerprint>,
    #[serde(skip)]
    pub(crate) program: ProgramFiles,
    /// Whether it is known to have run all groups of its suite.
    #[serde(skip)]
    pub(crate) whole_suite: bool,
}

impl Origin {
    /// Changes in the folder of `records` are no changes to the code.
    pub(crate) fn here_and_now(
        suite: &str,
        solver: &Solver,
        plan: Fingerprint,
        records: &Path,
        monitor: &Monitor,
    ) -> Self {
        let mut origin = Self {
            run: Self::new_id(),
            time: Self::now(),
            commit: String::new(),
            dirty: false,
            commit_time: String::new(),
            commit_depth: 0,
            suite: suite.to_owned(),
            solver: solver.name.clone(),
            settings: solver.describe_settings(),
            machine: platform::machine(),
            shard: String::new(),
            plan,
            edits: None,
            program: ProgramFiles::default(),
            whole_suite: false,
        };
        if let Err(error) = origin.read_checkout(records) {
            monitor.warn(format!("this run belongs to no commit, because {error}"));
        }
        origin
    }

    fn read_checkout(&mut self, records: &Path) -> Result<()> {
        let Some(repository) = Repository::here()? else { return Ok(()) };
        let Some(commit) = repository.head()? else { return Ok(()) };
        let patch = repository.edits(&commit, records)?;
        *self = self.at(&repository, &commit)?;
        self.edits = Fingerprint::of_bytes(&patch[..]).ok().filter(|_| !patch.is_empty());
        self.dirty = self.edits.is_some();
        Ok(())
    }

    /// The same run, of just this commit.
    pub(crate) fn at(&self, repository: &Repository, commit: &str) -> Result<Self> {
        let age = repository.age(commit)?;
        Ok(Self {
            commit: commit.to_owned(),
            dirty: false,
            edits: None,
            commit_time: age.time.map_or(String::new(), timestamp),
            commit_depth: age.depth,
            ..self.clone()
        })
    }

    /// What keeps two parts of a run from being one run.
    pub(crate) fn difference_from(&self, other: &Self) -> Option<&'static str> {
        if self.commit != other.commit {
            Some("the commit")
        } else if (self.dirty, &self.edits) != (other.dirty, &other.edits) {
            Some("the uncommitted changes")
        } else if self.plan != other.plan {
            Some("the suite, the solver, the seeds or the limits")
        } else {
            None
        }
    }

    pub(crate) fn now() -> String {
        timestamp(SystemTime::now())
    }

    /// The letter keeps a spreadsheet from reading it as a number.
    pub(crate) fn new_id() -> String {
        format!("r{:012x}", RandomState::new().hash_one(std::process::id()) >> 16)
    }

    pub(crate) fn short_commit(&self) -> String {
        self.commit.chars().take(8).collect()
    }

    /// The commit, or outside git the time.
    pub(crate) fn label(&self) -> String {
        match (self.commit.is_empty(), self.dirty) {
            (true, _) => self.time.chars().take(19).collect::<String>().replace('T', " "),
            (false, true) => self.short_commit() + " (dirty)",
            (false, false) => self.short_commit(),
        }
    }

    pub(crate) fn solver_with_settings(&self) -> String {
        format!("{} {}", self.solver, self.settings).trim_end().to_owned()
    }

    /// Without the number of threads, on which no tour depends.
    pub(crate) fn settings_for_tours(&self) -> &str {
        let threads = self.settings.rsplit_once("--threads ");
        let threads = threads.filter(|(_, count)| count.parse::<usize>().is_ok());
        threads.map_or(&self.settings, |(rest, _)| rest.trim_end())
    }

    /// Of the commit, not of the measurement: old commits are often measured late.
    #[cfg(feature = "cli")]
    pub(crate) fn date(&self) -> &str {
        if self.commit_time.is_empty() { &self.time } else { &self.commit_time }
    }
}

/// In UTC, so that the order of the texts is that of the times. Empty after the year 9999.
fn timestamp(time: SystemTime) -> String {
    let mut text = String::new();
    _ = write!(text, "{}", humantime::format_rfc3339_millis(time.max(SystemTime::UNIX_EPOCH)));
    text
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_timestamp_has_the_form_of_released_records() {
        let at = |millis| timestamp(SystemTime::UNIX_EPOCH + Duration::from_millis(millis));
        assert_eq!(at(951_782_400_000), "2000-02-29T00:00:00.000Z");
        assert_eq!(at(1_700_000_000_042), "2023-11-14T22:13:20.042Z");
        assert_eq!(at(300_000_000_000_000), "");
    }
}
