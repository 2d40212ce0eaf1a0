//! The gate: a solver on a suite, held against thresholds and a baseline.

mod against;
#[cfg(feature = "criterion")]
mod bench;
mod conclusion;
mod growth;
pub(crate) mod isolation;
mod loosening;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod recorded;
pub(crate) mod repeats;
pub(crate) mod revision;
mod run;
mod sides;
#[cfg(feature = "cli")]
pub(crate) mod thresholds;
pub(crate) mod trials;

use std::path::PathBuf;
use std::time::Duration;

use tourgate_solver::Instance;

use crate::error::Error;
use crate::quantity::{Bytes, Percent};
use crate::report::{ExtraReport, Format, Report};
use crate::run::{Choice, Functions};
use crate::setup::{Builder, run_settings};
use crate::suite::{Inconclusive, Suite};
pub(crate) use conclusion::ConclusionOptions;
pub(crate) use options::{Base, GateOptions};
pub(crate) use run::run;

/// Runs a solver over a [`Suite`], verifies every tour, and holds each group's mean deviation
/// against its threshold. Each setting has the name and the meaning of a flag of `tourgate gate`.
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
    builder: Builder,
    options: GateOptions,
    /// What a function is called.
    name: String,
}

/// Settings.
impl Gate {
    /// A gate with one seed, and with no record or baseline.
    pub fn new(suite: Suite) -> Self {
        Self {
            builder: Builder::new(suite),
            options: GateOptions::default(),
            name: "function".to_owned(),
        }
    }

    run_settings!();

    /// What reports and records call a function.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// One threshold, in percent, in place of each group's own.
    pub fn threshold(mut self, percent: f64) -> Self {
        self.options.threshold = Some(Percent(percent));
        self
    }

    /// Compares with this record, or with the records of this git revision.
    pub fn baseline(mut self, record_or_revision: impl Into<PathBuf>) -> Self {
        self.options.conclusion.baseline = Some(record_or_revision.into());
        self
    }

    /// The folder in which a revision's records are looked up. The default is `results`.
    pub fn records(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.conclusion.records = folder.into();
        self
    }

    /// Compares with a base on fresh trials, until a verdict is certain. The base is a git
    /// revision, or else another solver: a name, a command, or a Python function.
    pub fn against(mut self, base: impl Into<String>) -> Self {
        self.options.against = Some(Base::Named(base.into()));
        self
    }

    /// The time after which a comparison on trials ends with what it has.
    pub fn budget(mut self, time: Duration) -> Self {
        self.options.budget = Some(time.into());
        self
    }

    /// Repeats the instances that an earlier comparison drew. Its report has the number.
    pub fn draws(mut self, number: u32) -> Self {
        self.options.draws = Some(number);
        self
    }

    /// Trials use neighbours of your own instances: shuffled, turned, and with a few cities dropped.
    pub fn fresh(mut self) -> Self {
        self.options.fresh = true;
        self
    }

    /// The rise in a group's deviation, in points, that is still no regression.
    pub fn tolerance(mut self, points: f64) -> Self {
        self.options.conclusion.margins.tolerance =
            self.builder.valid("tolerance", Percent::margin(points));
        self
    }

    /// A group's time may rise by this share, or by `floor` if that is more.
    pub fn time_margin(mut self, percent: f64, floor: Duration) -> Self {
        self.options.conclusion.margins.time_margin =
            self.builder.valid("time margin", Percent::margin(percent));
        self.options.conclusion.margins.time_floor = Some(floor.into());
        self
    }

    /// The [`time_margin`](Self::time_margin) is for the time to this deviation, in percent.
    pub fn target(mut self, percent: f64) -> Self {
        self.options.conclusion.margins.target =
            self.builder.valid("target", Percent::margin(percent));
        self
    }

    /// Holds the primal integral to the tolerance too. It needs a [`time_limit`](Self::time_limit).
    pub fn integral(mut self) -> Self {
        self.options.conclusion.margins.integral = true;
        self
    }

    /// A group's peak memory may rise by this share, or by `floor_megabytes` if that is more.
    pub fn memory_margin(mut self, percent: f64, floor_megabytes: u32) -> Self {
        self.options.conclusion.margins.memory_margin =
            self.builder.valid("memory margin", Percent::margin(percent));
        self.options.conclusion.margins.memory_floor = Some(Bytes::megabytes(floor_megabytes));
        self
    }

    /// Whether an inconclusive comparison fails the gate, in place of the suite's choice.
    pub fn inconclusive(mut self, policy: Inconclusive) -> Self {
        self.options.conclusion.inconclusive = Some(policy);
        self
    }

    /// Also writes the report to this file. It may be called again for other formats.
    pub fn report(mut self, format: Format, path: impl Into<PathBuf>) -> Self {
        self.options.conclusion.outputs.reports.push(ExtraReport(format, path.into()));
        self
    }

    /// Lists each instance in the table too.
    pub fn instances(mut self) -> Self {
        self.options.conclusion.lists_instances = true;
        self
    }
}

/// The ways to run a gate. An error means that there is no verdict, or that a record or report
/// could not be written.
impl Gate {
    /// Gates a function, on this thread. It gets an instance and a seed, and returns the cities in
    /// visiting order, numbered from 0. A panic is the verdict `crashed`.
    ///
    /// In this process, nothing can be stopped or told apart from the caller:
    /// - A call past the timeout fails when it returns, and one that never returns hangs the gate.
    /// - Memory is neither limited nor measured, and CPU time is not measured.
    /// - An abort, a stack overflow, or a panic under `panic = "abort"` ends the caller too.
    pub fn run(self, solver: impl FnMut(&Instance, u64) -> Vec<usize>) -> Result<Report, Error> {
        let mut functions = Functions::default();
        let choice = functions.add_plain(&self.name, solver);
        self.run_choice(choice, functions)
    }

    /// Gates one function, and compares it with another on fresh trials, as
    /// [`against`](Self::against) does with a revision.
    ///
    /// ```
    /// use tourgate::{Gate, Instance, Outcome, Suite};
    ///
    /// fn sorted(instance: &Instance, _seed: u64) -> Vec<usize> {
    ///     let points = instance.points().unwrap();
    ///     let mut tour: Vec<usize> = (0..points.len()).collect();
    ///     tour.sort_by_key(|&city| points[city].x as i64);
    ///     tour
    /// }
    ///
    /// let suite = "file = [{ name = 'a', threshold = 900, generated = [{ kind = 'uniform', cities = 30, seeds = [1] }] }]";
    /// let in_order = |instance: &Instance, _seed| (0..instance.cities()).collect();
    /// let report = Gate::new(suite.parse::<Suite>()?).run_against(sorted, in_order)?;
    /// assert_eq!(report.outcome(), Some(Outcome::Improved));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_against(
        mut self,
        solver: impl FnMut(&Instance, u64) -> Vec<usize>,
        base: impl FnMut(&Instance, u64) -> Vec<usize>,
    ) -> Result<Report, Error> {
        let mut functions = Functions::default();
        self.options.against = Some(Base::Solver(functions.add_plain("the base", base)));
        let choice = functions.add_plain(&self.name, solver);
        self.run_choice(choice, functions)
    }

    /// Gates a function on a [`scored`](Suite::scored) suite. It gets an instance and a seed, and
    /// returns its answer.
    pub fn run_scored(self, mut solver: impl FnMut(&str, u64) -> String) -> Result<Report, Error> {
        let mut functions = Functions::default();
        let choice = functions.add_of_text(&self.name, |instance, seed| Ok(solver(instance, seed)));
        self.run_choice(choice, functions)
    }

    /// The same, and compares it with another function on fresh trials.
    pub fn run_scored_against(
        mut self,
        mut solver: impl FnMut(&str, u64) -> String,
        mut base: impl FnMut(&str, u64) -> String,
    ) -> Result<Report, Error> {
        let mut functions = Functions::default();
        let base = functions.add_of_text("the base", |instance, seed| Ok(base(instance, seed)));
        self.options.against = Some(Base::Solver(base));
        let choice = functions.add_of_text(&self.name, |instance, seed| Ok(solver(instance, seed)));
        self.run_choice(choice, functions)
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
        self.run_choice(Choice::command(line), Functions::default())
    }

    /// Gates a solver by its name, as `--solver` does. A built-in one runs as a function.
    pub fn run_solver(self, name_and_options: &str) -> Result<Report, Error> {
        self.run_choice(Choice::Named(name_and_options.to_owned()), Functions::default())
    }

    fn run_choice(mut self, choice: Choice, functions: Functions<'_>) -> Result<Report, Error> {
        self.options.run.solvers = vec![choice];
        let (suite, context) = self.builder.finish()?;
        run(suite, self.options, context, functions)?.into_result()
    }
}
