//! What the public builders `Gate`, `Race` and `Stress` share.

use super::Context;
use crate::error::{Error, Result, error};
use crate::suite::Suite;

/// What a builder holds beside its options.
#[derive(Clone)]
pub(crate) struct Builder {
    suite: Suite,
    pub(crate) context: Context,
    /// A builder's methods cannot fail, so a value that is out of range is told when the run begins.
    fault: Option<Error>,
}

impl Builder {
    pub(crate) fn new(suite: Suite) -> Self {
        Self { suite, context: Context::default(), fault: None }
    }

    /// Passes on a setting's value. `None` stands for one that is out of range.
    pub(crate) fn valid<T>(&mut self, setting: &str, value: Option<T>) -> Option<T> {
        if value.is_none() {
            self.fault = Some(error!(Usage, "the {setting} is out of range"));
        }
        value
    }

    pub(crate) fn finish(self) -> Result<(Suite, Context)> {
        match self.fault {
            Some(fault) => Err(fault),
            None => Ok((self.suite, self.context)),
        }
    }
}

/// The settings that every public builder has, given its fields `builder` and `options.run`.
macro_rules! run_settings {
    () => {
        /// Runs only this group of the suite, and those of further calls.
        pub fn only(mut self, group: impl Into<String>) -> Self {
            self.options.run.only.0.push(group.into());
            self
        }

        /// The first seed. The default is 1.
        pub fn seed(mut self, first: u64) -> Self {
            self.options.run.first_seed = first;
            self
        }

        /// Runs each instance with this many seeds.
        pub fn seeds(mut self, count: u16) -> Self {
            self.options.run.seeds =
                self.builder.valid("number of seeds", std::num::NonZeroU16::new(count));
            self
        }

        /// Runs this many programs at once. A function always runs alone.
        pub fn jobs(mut self, count: usize) -> Self {
            let count = self.builder.valid("number of jobs", std::num::NonZeroUsize::new(count));
            self.options.run.jobs = count.unwrap_or(self.options.run.jobs);
            self
        }

        /// Runs part `index` of `count`, counted from 1. `tourgate merge` joins the parts' records.
        pub fn shard(mut self, index: usize, count: usize) -> Self {
            let shard = (1..=count).contains(&index).then_some($crate::run::Shard { index, count });
            self.options.run.shard = self.builder.valid("shard", shard);
            self
        }

        /// Saves the run: in a new file, or in a folder of records.
        pub fn record(mut self, target: impl Into<std::path::PathBuf>) -> Self {
            self.options.run.record = Some(target.into());
            self
        }

        /// Runs only the jobs that an earlier start with the same [`record`](Self::record) has no result for.
        pub fn resume(mut self) -> Self {
            self.options.run.resume = true;
            self
        }

        /// Says where public instances are looked for.
        pub fn data(mut self, data: $crate::suite::PublicData) -> Self {
            self.builder.context.data = data;
            self
        }

        $crate::setup::call_settings!();
    };
}

/// The part of those settings that is about a single call of a solver.
macro_rules! call_settings {
    () => {
        /// A shell line that builds the program, in place of the suite's.
        pub fn build(mut self, line: impl Into<String>) -> Self {
            self.options.run.build = Some(line.into());
            self
        }

        /// What to measure against, in place of each group's own choice.
        pub fn lower(mut self, choice: $crate::suite::LowerChoice) -> Self {
            self.options.run.lower = Some(choice);
            self
        }

        /// The time for each instance. A program is told it, and an overrun is shown.
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            let limit = $crate::quantity::Seconds::from(limit).checked().ok();
            self.options.run.settings.time_limit = self.builder.valid("time limit", limit);
            self
        }

        /// A call that takes longer has failed.
        pub fn timeout(mut self, limit: std::time::Duration) -> Self {
            let most = std::time::Duration::from_secs_f64($crate::quantity::Seconds::MOST);
            self.options.run.timeout = Some(limit.min(most).into());
            self
        }

        /// A program that takes more, with its children, has failed; 0 for no limit.
        pub fn memory_limit(mut self, megabytes: u32) -> Self {
            self.options.run.memory_limit = Some($crate::quantity::Bytes::megabytes(megabytes));
            self
        }

        /// Saves the files of each failure in this folder.
        pub fn keep(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
            self.options.run.keep = Some(folder.into());
            self
        }

        /// Hears of progress, notes and warnings, from any thread.
        pub fn observer(
            mut self,
            observer: impl Fn($crate::monitor::Event<'_>) + Send + Sync + 'static,
        ) -> Self {
            self.builder.context.monitor.observer = Some(std::sync::Arc::new(observer));
            self
        }

        /// Gives a flag that cancels the run. Once it is set, the run ends with
        /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). A program is stopped at once, and
        /// a function when it returns.
        pub fn cancel_on(mut self, flag: std::sync::Arc<std::sync::atomic::AtomicBool>) -> Self {
            self.builder.context.monitor.cancel = flag;
            self
        }
    };
}

pub(crate) use {call_settings, run_settings};
