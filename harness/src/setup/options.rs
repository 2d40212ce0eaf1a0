//! The options that every kind of run shares.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;

use crate::error::{Result, ensure};
use crate::quantity::{Bytes, Seconds};
use crate::run::{Answering, Choice, Settings, Shard};
use crate::suite::{LowerChoice, Only};

/// Each field means what its flag does. Where one is not set, the suite decides.
#[derive(Clone, Debug)]
pub(crate) struct RunOptions {
    pub(crate) only: Only,
    pub(crate) solvers: Vec<Choice>,
    pub(crate) answer: Answering,
    pub(crate) build: Option<String>,
    pub(crate) settings: Settings,
    pub(crate) time_per_city: Option<Seconds>,
    pub(crate) first_seed: u64,
    pub(crate) seeds: Option<NonZeroU16>,
    pub(crate) lower: Option<LowerChoice>,
    pub(crate) timeout: Option<Seconds>,
    pub(crate) memory_limit: Option<Bytes>,
    pub(crate) jobs: NonZeroUsize,
    pub(crate) keep: Option<PathBuf>,
    pub(crate) keep_tours: Option<PathBuf>,
    pub(crate) shard: Option<Shard>,
    pub(crate) record: Option<PathBuf>,
    pub(crate) resume: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            only: Only::default(),
            solvers: Vec::new(),
            answer: Answering::default(),
            build: None,
            settings: Settings::default(),
            time_per_city: None,
            first_seed: 1,
            seeds: None,
            lower: None,
            timeout: None,
            memory_limit: None,
            jobs: NonZeroUsize::MIN,
            keep: None,
            keep_tours: None,
            shard: None,
            record: None,
            resume: false,
        }
    }
}

impl RunOptions {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(!self.resume || self.record.is_some(), Usage, "--resume needs --record");
        let is_a_command = matches!(self.solvers[..], [Choice::Command { .. }]);
        ensure!(self.answer.file.is_none() || is_a_command, Usage, "--answer needs --command");
        ensure!(
            self.answer == Answering::default() || is_a_command,
            Usage,
            "--tour-form and --claim-form need --command; a suite's solver has keys of those names"
        );
        Ok(())
    }

    /// The solver of a run that takes one.
    pub(crate) fn one_solver(&self) -> Result<Choice> {
        ensure!(self.solvers.len() <= 1, Usage, "give one solver, not two");
        Ok(match self.solvers.first().cloned().unwrap_or_default() {
            Choice::Command { line, .. } => Choice::Command { line, answer: self.answer.clone() },
            other => other,
        })
    }
}
