use std::hash::{BuildHasher, RandomState};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::git;
use crate::input::printable;
use crate::instance::Fingerprint;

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
}

impl Origin {
    pub(crate) fn here_and_now(
        suite: &str,
        solver: &str,
        settings: String,
        plan: Fingerprint,
    ) -> Self {
        let head = git::head().unwrap_or_default();
        Self {
            run: Self::new_id(),
            time: format!("{:.3}", Timestamp::now()),
            commit: head.commit,
            dirty: head.dirty,
            commit_time: head.time.map_or(String::new(), |time| format!("{time:.3}")),
            commit_depth: head.depth,
            suite: suite.to_owned(),
            solver: solver.to_owned(),
            settings,
            machine: machine(),
            shard: String::new(),
            plan,
        }
    }

    /// The letter keeps a spreadsheet from reading it as a number.
    pub(super) fn new_id() -> String {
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

    /// By commit, not by when it was measured: old commits are often measured late.
    pub(crate) fn history_order(&self) -> (&str, u64, &str) {
        (
            if self.commit_time.is_empty() { &self.time } else { &self.commit_time },
            self.commit_depth,
            &self.time,
        )
    }
}

/// The kind of machine. Its name would differ between equal CI runners, and is nobody's business.
fn machine() -> String {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find(|line| line.starts_with("model name"))
        .and_then(|line| line.split_once(':'));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let model = model.map_or("unknown processor", |(_, model)| model.trim());
    printable(&format!(
        "{model}, {}, {} {}",
        crate::output::counted(cores, "core"),
        std::env::consts::OS,
        std::env::consts::ARCH
    ))
}
