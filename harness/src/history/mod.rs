//! Finding the commits that changed a solver, and by how much.

mod builds;
mod edge;
mod findings;
mod line;
mod measure;
mod page;
mod report;
mod run;
mod search;
mod series;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Duration;

use crate::error::Error;
use crate::margins::Margins;
use crate::output::Guard;
use crate::quantity::{Percent, Seconds};
use crate::run::Choice;
use crate::setup::{Builder, RunOptions};
use crate::suite::Suite;
pub use report::{HistoryReport, Step};
pub(crate) use run::run;

/// Finds the commits that made a solver better or worse, in the git checkout around the current
/// folder. Each setting has the name and the meaning of a flag of `tourgate history`.
///
/// ```no_run
/// use tourgate::{History, Suite};
///
/// let report = History::new(Suite::open("tourgate.toml")?).range("v1.0..main").run()?;
/// for step in report.steps() {
///     println!("{}: {} {:+.2}", step.commit(), step.figure(), step.change());
/// }
/// # Ok::<(), tourgate::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "a history does nothing until it is run"]
pub struct History {
    builder: Builder,
    options: HistoryOptions,
}

/// Each field means what its flag does.
#[derive(Clone, Default)]
pub(crate) struct HistoryOptions {
    pub(crate) range: Option<String>,
    pub(crate) run: RunOptions,
    pub(crate) margins: Margins,
    pub(crate) budget: Option<Seconds>,
    pub(crate) draws: Option<u32>,
    pub(crate) page: Option<PathBuf>,
}

impl History {
    /// A history on the instances of this suite.
    pub fn new(suite: Suite) -> Self {
        Self { builder: Builder::new(suite), options: HistoryOptions::default() }
    }

    /// A git range, such as `v1.0..main`. The default is all of the current branch.
    pub fn range(mut self, range: impl Into<String>) -> Self {
        self.options.range = Some(range.into());
        self
    }

    /// The time after which no further comparison begins. The default is ten minutes.
    pub fn budget(mut self, time: Duration) -> Self {
        self.options.budget = Some(time.into());
        self
    }

    /// The change in deviation, in points, that is still no step. The default is each group's own.
    pub fn tolerance(mut self, points: f64) -> Self {
        self.options.margins.tolerance = self.builder.valid("tolerance", Percent::margin(points));
        self
    }

    /// Keeps the comparisons in this folder, and uses those that are there.
    pub fn record(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.run.record = Some(folder.into());
        self
    }

    crate::setup::call_settings!();

    /// Follows the suite's own solver.
    pub fn run(self) -> Result<HistoryReport, Error> {
        let (suite, context) = self.builder.finish()?;
        run(suite, self.options, context, Guard::default())?.into_result()
    }

    /// Follows a program, as `--command` does. [`serve`](crate::serve) makes one of a function.
    pub fn run_command(mut self, line: &str) -> Result<HistoryReport, Error> {
        self.options.run.solvers = vec![Choice::command(line)];
        self.run()
    }
}
