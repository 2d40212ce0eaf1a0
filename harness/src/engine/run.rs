//! The one description of a run. Every front builds it, and the engine executes it.

use std::num::{NonZeroU16, NonZeroUsize};
use std::ops::Range;
use std::path::PathBuf;

use super::Context;
use crate::error::{Error, Result, ensure, error};
use crate::platform::Limits;
use crate::quantity::{Bytes, Seconds};
use crate::run::{Choice, Settings, Shard, Solver};
use crate::score::given;
use crate::suite::{Group, LowerChoice, Only, Suite};

pub(crate) const DEFAULT_TIMEOUT: Seconds = Seconds(600.0);

/// Where one of the options is not set, the suite decides.
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) suite: Suite,
    pub(crate) only: Only,
    pub(crate) solvers: Vec<Choice>,
    /// A shell line.
    pub(crate) build: Option<String>,
    pub(crate) settings: Settings,
    pub(crate) first_seed: u64,
    pub(crate) seeds: Option<NonZeroU16>,
    pub(crate) lower: Option<LowerChoice>,
    pub(crate) timeout: Option<Seconds>,
    pub(crate) memory_limit: Option<Bytes>,
    pub(crate) jobs: NonZeroUsize,
    pub(crate) keep: Option<PathBuf>,
    pub(crate) shard: Option<Shard>,
    pub(crate) record: Option<PathBuf>,
    pub(crate) resume: bool,
    pub(crate) context: Context,
    /// A setting that is out of range. A builder cannot fail, so it is told when the run begins.
    pub(crate) fault: Option<Error>,
}

impl Run {
    pub(crate) fn new(suite: Suite, context: Context) -> Self {
        Self {
            suite,
            only: Only::default(),
            solvers: Vec::new(),
            build: None,
            settings: Settings::default(),
            first_seed: 1,
            seeds: None,
            lower: None,
            timeout: None,
            memory_limit: None,
            jobs: NonZeroUsize::MIN,
            keep: None,
            shard: None,
            record: None,
            resume: false,
            context,
            fault: None,
        }
    }

    /// Passes on a setting's value. `None` stands for one that is out of range.
    pub(crate) fn valid<T>(&mut self, setting: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.fault = Some(error!(Usage, "the {setting} is out of range"));
        }
        value
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)?;
        ensure!(!self.resume || self.record.is_some(), Usage, "--resume needs --record");
        Ok(())
    }

    pub(crate) fn seeds_or(&self, default: u16) -> Result<Range<u64>> {
        let end = self.first_seed.checked_add(self.seeds.map_or(default, NonZeroU16::get).into());
        Ok(self.first_seed
            ..end.ok_or(error!(Usage, "--seed is too large for that many --seeds"))?)
    }

    pub(crate) fn load_groups(&self) -> Result<Vec<Group>> {
        let mut groups = self.suite.load(&self.only, &self.context.data, &self.context.monitor)?;
        given::give_groups(&mut groups, &self.context.monitor).map(|()| groups)
    }

    /// With the suite's time limit, unless the run has its own.
    pub(crate) fn solver_settings(&self) -> Settings {
        let time_limit = self.settings.time_limit.or(self.suite.definition.time_limit);
        Settings { time_limit, ..self.settings }
    }

    /// For one call with this many instances.
    pub(crate) fn limits(&self, solver: &Solver, instances: usize) -> Limits {
        let suite = &self.suite.definition;
        let planned = solver.settings.time_limit.unwrap_or_default().0 * instances as f64;
        // A suite's timeout is fitted to its own time limit, and must not cut a longer one short.
        let suite_planned = suite.time_limit.map_or(planned, |limit| limit.0 * instances as f64);
        let of_suite =
            suite.timeout.map(|timeout| Seconds(timeout.0 + (planned - suite_planned).max(0.0)));
        let memory = self.memory_limit.or(suite.memory_limit.map(Bytes::megabytes));
        Limits {
            timeout: self.timeout.or(of_suite).unwrap_or(Seconds(DEFAULT_TIMEOUT.0 + planned)),
            memory: memory.filter(|limit| limit.0 > 0),
        }
    }

    pub(crate) fn lower_choice(&self, group: &Group) -> LowerChoice {
        self.lower.or(group.lower).unwrap_or_default()
    }
}

/// The settings that every public builder with a field `run` has.
macro_rules! run_settings {
    () => {
        /// Runs only this group of the suite, and those of further calls.
        pub fn only(mut self, group: impl Into<String>) -> Self {
            self.run.only.0.push(group.into());
            self
        }

        /// The first seed. The default is 1.
        pub fn seed(mut self, first: u64) -> Self {
            self.run.first_seed = first;
            self
        }

        /// Runs each instance with this many seeds.
        pub fn seeds(mut self, count: u16) -> Self {
            self.run.seeds = self.run.valid("number of seeds", std::num::NonZeroU16::new(count));
            self
        }

        /// Runs this many programs at once. A function always runs alone.
        pub fn jobs(mut self, count: usize) -> Self {
            let count = self.run.valid("number of jobs", std::num::NonZeroUsize::new(count));
            self.run.jobs = count.unwrap_or(self.run.jobs);
            self
        }

        /// Runs part `index` of `count`, counted from 1. `tourgate merge` joins the parts' records.
        pub fn shard(mut self, index: usize, count: usize) -> Self {
            let shard = (1..=count).contains(&index).then_some($crate::run::Shard { index, count });
            self.run.shard = self.run.valid("shard", shard);
            self
        }

        /// Saves the run: in a new file, or in a folder of records.
        pub fn record(mut self, target: impl Into<std::path::PathBuf>) -> Self {
            self.run.record = Some(target.into());
            self
        }

        /// Runs only the jobs that an earlier start with the same [`record`](Self::record) has no result for.
        pub fn resume(mut self) -> Self {
            self.run.resume = true;
            self
        }

        /// Where public instances are looked for.
        pub fn data(mut self, data: $crate::suite::PublicData) -> Self {
            self.run.context.data = data;
            self
        }

        $crate::engine::call_settings!();
    };
}

/// The part of those settings that is about a single call of a solver.
macro_rules! call_settings {
    () => {
        /// A shell line that builds the program, in place of the suite's.
        pub fn build(mut self, line: impl Into<String>) -> Self {
            self.run.build = Some(line.into());
            self
        }

        /// What to measure against, in place of each group's own choice.
        pub fn lower(mut self, choice: $crate::suite::LowerChoice) -> Self {
            self.run.lower = Some(choice);
            self
        }

        /// The time for each instance. A program is told it, and an overrun is shown.
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            let limit = $crate::quantity::Seconds::from(limit).checked().ok();
            self.run.settings.time_limit = self.run.valid("time limit", limit);
            self
        }

        /// A call that takes longer has failed.
        pub fn timeout(mut self, limit: std::time::Duration) -> Self {
            let most = std::time::Duration::from_secs_f64($crate::quantity::Seconds::MOST);
            self.run.timeout = Some(limit.min(most).into());
            self
        }

        /// A program that takes more, with its children, has failed; 0 for no limit.
        pub fn memory_limit(mut self, megabytes: u32) -> Self {
            self.run.memory_limit = Some($crate::quantity::Bytes::megabytes(megabytes));
            self
        }

        /// Saves the files of each failure in this folder.
        pub fn keep(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
            self.run.keep = Some(folder.into());
            self
        }

        /// Hears of progress, notes and warnings, from any thread.
        pub fn observer(
            mut self,
            observer: impl Fn($crate::monitor::Event<'_>) + Send + Sync + 'static,
        ) -> Self {
            self.run.context.monitor.observer = Some(std::sync::Arc::new(observer));
            self
        }

        /// Once this is set, the run ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
        /// A program is stopped at once, and a function when it returns.
        pub fn cancel_on(mut self, flag: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Self {
            self.run.context.monitor.cancel = flag;
            self
        }
    };
}

pub(crate) use {call_settings, run_settings};
