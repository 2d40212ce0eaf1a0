use std::fmt::Write;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::{ProgramFiles, empty_if_none};
use crate::error::Result;
use crate::git::{CommitId, Repository};
use crate::instance::Fingerprint;
use crate::monitor::Monitor;
use crate::platform;
use crate::run::{Shard, Solver};

/// Where a run comes from. These are the columns that all of one solver's rows share in a record.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Origin {
    /// A random name, so that no two records share one.
    pub(crate) run: String,
    /// The time in UTC, in a form that sorts.
    pub(crate) time: String,
    /// There is no commit outside a git checkout.
    #[serde(with = "empty_if_none")]
    pub(crate) commit: Option<CommitId>,
    pub(crate) dirty: bool,
    pub(crate) commit_time: String,
    /// How many commits it descends from. That orders commits of the same second.
    pub(crate) commit_depth: u64,
    pub(crate) suite: String,
    pub(crate) solver: String,
    pub(crate) settings: RecordedSettings,
    pub(crate) machine: String,
    #[serde(with = "empty_if_none")]
    pub(crate) shard: Option<Shard>,
    /// A fingerprint of all that the shards of one run must agree on.
    pub(crate) plan: Fingerprint,
    /// A fingerprint of the uncommitted changes. Early records lack it.
    #[serde(skip)]
    pub(crate) edits: Option<Fingerprint>,
    #[serde(skip)]
    pub(crate) program: ProgramFiles,
    /// Whether it is known to have run all groups of its suite.
    #[serde(skip)]
    pub(crate) whole_suite: bool,
    /// The number that decides the instances of its trials, if it has trials.
    #[serde(skip)]
    pub(crate) draws: Option<u32>,
}

/// A solver's settings in words. The number of threads is held apart, since no score depends on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct RecordedSettings {
    pub(crate) without_threads: String,
    threads: Option<usize>,
}

impl From<String> for RecordedSettings {
    fn from(words: String) -> Self {
        if let Some((rest, count)) = words.rsplit_once("--threads ")
            && let Ok(threads) = count.parse()
        {
            return Self { without_threads: rest.trim_end().to_owned(), threads: Some(threads) };
        }
        Self { without_threads: words, threads: None }
    }
}

impl From<RecordedSettings> for String {
    fn from(RecordedSettings { without_threads, threads }: RecordedSettings) -> Self {
        match threads {
            Some(count) => format!("{without_threads} --threads {count}").trim_start().to_owned(),
            None => without_threads,
        }
    }
}

impl Origin {
    /// An origin that says nothing but the suite and the plan.
    pub(crate) fn new(suite: &str, plan: Fingerprint) -> Self {
        Self {
            run: Self::new_id(),
            time: Self::now(),
            commit: None,
            dirty: false,
            commit_time: String::new(),
            commit_depth: 0,
            suite: suite.to_owned(),
            solver: String::new(),
            settings: RecordedSettings::default(),
            machine: String::new(),
            shard: None,
            plan,
            edits: None,
            program: ProgramFiles::default(),
            whole_suite: false,
            draws: None,
        }
    }

    /// The same run, on this machine and in this checkout. Changes in the folder of `records` are
    /// no changes to the code.
    pub(crate) fn here(mut self, records: &Path, monitor: &Monitor) -> Self {
        self.machine = platform::machine();
        if let Err(error) = self.read_checkout(records) {
            monitor.warn(format!("this run belongs to no commit, because {error}"));
        }
        self
    }

    /// The same run, of this solver.
    pub(crate) fn of_solver(self, solver: &Solver) -> Self {
        Self { solver: solver.name.clone(), settings: solver.describe_settings().into(), ..self }
    }

    fn read_checkout(&mut self, records: &Path) -> Result<()> {
        let Some(repository) = Repository::here()? else { return Ok(()) };
        let Some(commit) = repository.head()? else { return Ok(()) };
        let patch = repository.edits(&commit, records)?;
        *self = self.at(&repository, &commit)?;
        if !patch.is_empty() {
            self.edits = Fingerprint::of_bytes(&patch[..]).ok();
            self.dirty = true;
        }
        Ok(())
    }

    /// The same run, of just this commit.
    pub(crate) fn at(&self, repository: &Repository, commit: &CommitId) -> Result<Self> {
        let age = repository.age(commit)?;
        Ok(Self {
            commit: Some(commit.clone()),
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
            Some("the suite, the solver, the seeds, the margins or the limits")
        } else if self.draws.zip(other.draws).is_some_and(|(own, theirs)| own != theirs) {
            Some("the draws")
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
        self.commit.as_ref().map(CommitId::short).unwrap_or_default()
    }

    /// The commit, or outside git the time.
    pub(crate) fn label(&self) -> String {
        match (self.commit.is_none(), self.dirty) {
            (true, _) => self.time.chars().take(19).collect::<String>().replace('T', " "),
            (false, true) => self.short_commit() + " (dirty)",
            (false, false) => self.short_commit(),
        }
    }

    pub(crate) fn solver_with_settings(&self) -> String {
        format!("{} {}", self.solver, String::from(self.settings.clone())).trim_end().to_owned()
    }

    /// The date of the commit, and not of the measurement: old commits are often measured late.
    #[cfg(feature = "cli")]
    pub(crate) fn date(&self) -> &str {
        if self.commit_time.is_empty() { &self.time } else { &self.commit_time }
    }
}

/// A time as text. It is in UTC, so that the order of the texts is that of the times, and empty
/// after the year 9999.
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
