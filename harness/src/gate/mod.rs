//! The gate: a solver on a suite, held against thresholds and a baseline.

mod against;
#[cfg(feature = "criterion")]
mod bench;
mod build;
mod loosening;
mod recorded;
mod revision;
mod session;
mod verdict;

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use tourgate_solver::Instance;

use crate::engine::{Context, RunOptions};
use crate::error::{Error, error};
use crate::monitor::Event;
use crate::quantity::{Bytes, Percent, Seconds};
use crate::report::{Format, Report};
use crate::run::{Choice, Invocation, Reply, Settings, Shard, Solver};
use crate::suite::{Inconclusive, LowerChoice, PublicData, Suite};
pub(crate) use build::Build;
pub(crate) use recorded::{compare, merge};
pub(crate) use session::Subject;
pub(crate) use verdict::{Concluded, Judge};

/// Runs a solver over a [`Suite`], verifies every tour, and holds each group's mean deviation
/// against its threshold. It does all that `tourgate gate` does, and each setting has the name
/// and the meaning of that command's flag.
///
/// ```
/// use tourgate::{Gate, Instance, Suite};
///
/// fn my_solver(instance: &Instance, _seed: u64) -> Vec<usize> {
///     let tour = tourgate::solver::solve(instance, &Default::default()).unwrap();
///     tour.order().iter().map(|&city| city as usize).collect()
/// }
///
/// let report = Gate::new(Suite::builtin()).only("dec-0").seeds(3).run(my_solver)?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), tourgate::Error>(())
/// ```
///
/// A record of one run is the baseline of a later one:
///
/// ```
/// # use tourgate::{Gate, Outcome, Suite};
/// # let folder = tempfile::tempdir()?;
/// # let base = folder.path().join("base.csv");
/// let gate = Gate::new(Suite::builtin()).only("dec-0");
/// let before = gate.clone().record(&base).run_solver("tuned")?;
/// let after = gate.baseline(&base).run_solver("reference")?;
/// assert!(before.passed() && !after.passed());
/// assert_eq!(after.outcome(), Some(Outcome::Regressed));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use = "a gate does nothing until it is run"]
pub struct Gate {
    pub(crate) suite: Suite,
    pub(crate) context: Context,
    pub(crate) options: RunOptions,
    pub(crate) settings: Settings,
    pub(crate) judge: Judge,
    /// In place of each group's own.
    pub(crate) threshold: Option<Percent>,
    pub(crate) shard: Option<Shard>,
    pub(crate) resume: bool,
    pub(crate) against: Option<String>,
    pub(crate) build: Option<String>,
    pub(crate) budget: Option<Seconds>,
    /// Of a function.
    name: String,
    /// A setting that is out of range. It is told when the gate runs.
    fault: Option<Error>,
}

/// Settings.
impl Gate {
    /// A gate with one seed, and with no record or baseline.
    pub fn new(suite: Suite) -> Self {
        let (context, options, settings, judge, threshold, shard) = Default::default();
        let (resume, against, build, budget, fault) = Default::default();
        let name = "function".to_owned();
        Self {
            suite,
            context,
            options,
            settings,
            judge,
            threshold,
            shard,
            resume,
            against,
            build,
            budget,
            name,
            fault,
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// Sets a value that is `None` if it is out of range.
    fn with_valid<T>(self, what: &str, value: Option<T>, set: impl FnOnce(&mut Self, T)) -> Self {
        self.with(|gate| match value {
            Some(value) => set(gate, value),
            None => gate.fault = Some(error!(Usage, "the gate's {what} is out of range")),
        })
    }

    /// Runs only this group of the suite, and those of further calls.
    pub fn only(self, group: impl Into<String>) -> Self {
        self.with(|gate| gate.judge.only.0.push(group.into()))
    }

    /// What reports and records call a function.
    pub fn name(self, name: impl Into<String>) -> Self {
        self.with(|gate| gate.name = name.into())
    }

    /// The first seed. The default is 1.
    pub fn seed(self, first: u64) -> Self {
        self.with(|gate| gate.options.first_seed = first)
    }

    /// Repeats each instance with so many seeds.
    pub fn seeds(self, count: u16) -> Self {
        let count = NonZeroU16::new(count);
        self.with_valid("number of seeds", count, |gate, it| gate.options.seeds = Some(it))
    }

    /// One threshold, in percent, in place of each group's own.
    pub fn threshold(self, percent: f64) -> Self {
        self.with(|gate| gate.threshold = Some(Percent(percent)))
    }

    /// What to measure against, in place of each group's own choice.
    pub fn lower(self, choice: LowerChoice) -> Self {
        self.with(|gate| gate.options.lower = Some(choice))
    }

    /// The time for each instance. A program is told it, and an overrun is shown.
    pub fn time_limit(self, limit: Duration) -> Self {
        let limit = Seconds::from(limit).checked().ok();
        self.with_valid("time limit", limit, |gate, it| gate.settings.time_limit = Some(it))
    }

    /// A call that takes longer has failed.
    pub fn timeout(self, limit: Duration) -> Self {
        self.with(|gate| gate.options.timeout = Some(limit.into()))
    }

    /// A program that takes more, with its children, has failed; 0 for no limit.
    pub fn memory_limit(self, megabytes: u32) -> Self {
        self.with(|gate| gate.options.memory_limit = Some(Bytes::megabytes(megabytes)))
    }

    /// Runs so many programs at once. A function always runs alone.
    pub fn jobs(self, count: usize) -> Self {
        self.with_valid("number of jobs", NonZeroUsize::new(count), |gate, it| {
            gate.options.jobs = it
        })
    }

    /// Saves the files of each failure in this folder.
    pub fn keep(self, folder: impl Into<PathBuf>) -> Self {
        self.with(|gate| gate.options.keep = Some(folder.into()))
    }

    /// Runs part `index` of `count`, counted from 1. `tourgate merge` joins the parts' records.
    pub fn shard(self, index: usize, count: usize) -> Self {
        let shard = (1..=count).contains(&index).then_some(Shard { index, count });
        self.with_valid("shard", shard, |gate, it| gate.shard = Some(it))
    }

    /// Saves the run: in a new file, or in a folder of records.
    pub fn record(self, target: impl Into<PathBuf>) -> Self {
        self.with(|gate| gate.judge.record = Some(target.into()))
    }

    /// Runs only the jobs that an earlier start with the same [`record`](Self::record) has no result for.
    pub fn resume(self) -> Self {
        self.with(|gate| gate.resume = true)
    }

    /// Compares with this record, or with the records of this git revision.
    pub fn baseline(self, record_or_revision: impl Into<PathBuf>) -> Self {
        self.with(|gate| gate.judge.baseline = Some(record_or_revision.into()))
    }

    /// The folder in which a revision's records are looked up. The default is `results`.
    pub fn records(self, folder: impl Into<PathBuf>) -> Self {
        self.with(|gate| gate.judge.records = folder.into())
    }

    /// Builds this git revision, and runs its program in turns with the working tree's.
    pub fn against(self, revision: impl Into<String>) -> Self {
        self.with(|gate| gate.against = Some(revision.into()))
    }

    /// A shell line that builds the program, in place of the suite's.
    pub fn build(self, line: impl Into<String>) -> Self {
        self.with(|gate| gate.build = Some(line.into()))
    }

    /// After so long, [`against`](Self::against) begins no further round.
    pub fn budget(self, time: Duration) -> Self {
        self.with(|gate| gate.budget = Some(time.into()))
    }

    /// The rise in a group's deviation, in points, that is still no regression.
    pub fn tolerance(self, points: f64) -> Self {
        let points = Percent::margin(points);
        self.with_valid("tolerance", points, |gate, it| gate.judge.margins.tolerance = Some(it))
    }

    /// A group's time may rise by this share, or by `floor` if that is more.
    pub fn time_margin(self, percent: f64, floor: Duration) -> Self {
        self.with_valid("time margin", Percent::margin(percent), |gate, margin| {
            let margins = &mut gate.judge.margins;
            (margins.time_margin, margins.time_floor) = (Some(margin), floor.into());
        })
    }

    /// The [`time_margin`](Self::time_margin) is for the time to this deviation, in percent.
    pub fn target(self, percent: f64) -> Self {
        self.with_valid("target", Percent::margin(percent), |gate, it| {
            gate.judge.margins.target = Some(it)
        })
    }

    /// Holds the primal integral to the tolerance too. It needs a [`time_limit`](Self::time_limit).
    pub fn integral(self) -> Self {
        self.with(|gate| gate.judge.margins.integral = true)
    }

    /// A group's peak memory may rise by this share, or by `floor_megabytes` if that is more.
    pub fn memory_margin(self, percent: f64, floor_megabytes: u32) -> Self {
        self.with_valid("memory margin", Percent::margin(percent), |gate, margin| {
            let (margins, floor) = (&mut gate.judge.margins, Bytes::megabytes(floor_megabytes));
            (margins.memory_margin, margins.memory_floor) = (Some(margin), floor);
        })
    }

    /// Whether an inconclusive comparison fails the gate, in place of the suite's choice.
    pub fn inconclusive(self, policy: Inconclusive) -> Self {
        self.with(|gate| gate.judge.inconclusive = Some(policy))
    }

    /// Also writes the report to this file. It may be called again for other formats.
    pub fn report(self, format: Format, path: impl Into<PathBuf>) -> Self {
        self.with(|gate| gate.judge.reports.push((format, path.into(), "--report")))
    }

    /// Lists each instance in the table too.
    pub fn instances(self) -> Self {
        self.with(|gate| gate.judge.lists_instances = true)
    }

    /// Where public instances are looked for.
    pub fn data(self, data: PublicData) -> Self {
        self.with(|gate| gate.context.data = data)
    }

    /// Hears of progress, notes and warnings, from any thread.
    pub fn observer(self, observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.with(|gate| gate.context.monitor.observer = Some(Arc::new(observer)))
    }

    /// Once this is set, the gate ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    /// A program is stopped at once, and a function when it returns.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        self.with(|gate| gate.context.monitor.cancel = flag)
    }
}

/// Running. An error means that there is no verdict, or that a record or report could not be written.
impl Gate {
    /// Gates a function, on this thread. It gets an instance and a seed, and returns the cities in
    /// visiting order, numbered from 0. A panic is the verdict `crashed`.
    ///
    /// In this process, nothing can be stopped or told apart from the caller:
    /// - A call past the timeout fails when it returns, and one that never returns hangs the gate.
    /// - Memory is neither limited nor measured, and CPU time is not measured.
    /// - An abort, a stack overflow, or a panic under `panic = "abort"` ends the caller too.
    pub fn run(
        self,
        mut solver: impl FnMut(&Instance, u64) -> Vec<usize>,
    ) -> Result<Report, Error> {
        let mut function =
            |call: Invocation<'_>| Reply::of_places(solver(&call.problems[0].instance, call.seed));
        let named = Solver::function(&self.name, self.settings);
        self.conclude(Subject::Function(named.into(), &mut function))?.into_result()
    }

    /// Gates a program, as `--command` does.
    ///
    /// ```
    /// # use tourgate::{Gate, Suite};
    /// let report = Gate::new(Suite::builtin()).only("dec-0").run_command("git no-such-command")?;
    /// assert!(report.to_string().contains("crashed: it ended with exit code 1"));
    /// # Ok::<(), tourgate::Error>(())
    /// ```
    pub fn run_command(self, line: &str) -> Result<Report, Error> {
        self.run_choice(Choice::Command(line.to_owned()))?.into_result()
    }

    /// Gates a solver by its name, as `--solver` does. A built-in one runs as a function.
    pub fn run_solver(self, name_and_options: &str) -> Result<Report, Error> {
        self.run_choice(Choice::Named(name_and_options.to_owned()))?.into_result()
    }

    pub(crate) fn run_choice(self, choice: Choice) -> Result<Concluded, Error> {
        self.conclude(Subject::Chosen(choice))
    }
}
