//! Several solvers on the same instances, side by side.

mod confirmation;
mod entrants;
mod run;

use std::path::PathBuf;

use tourgate_solver::Instance;

use crate::error::{Error, Result};
use crate::quantity::{Percent, Seconds};
use crate::report::{Outputs, RaceReport};
use crate::run::{Choice, Functions};
use crate::setup::{Builder, RunOptions, run_settings};
use crate::suite::Suite;
use entrants::Parameter;
pub(crate) use run::run;

/// Runs several solvers in turns on the same instances, verifies every tour, and ranks them. Each
/// setting has the name and the meaning of a flag of `tourgate race`.
///
/// ```
/// use tourgate::{Instance, Race, Suite};
///
/// fn mine(instance: &Instance, _seed: u64) -> Vec<usize> {
///     (0..instance.cities()).collect()
/// }
///
/// let race = Race::new(Suite::builtin()).only("dec-0").seeds(3).function("mine", mine).solver("tuned").run()?;
/// for result in race.results() {
///     println!("{} {:?}", result.solver(), result.deviation());
/// }
/// assert_eq!(race.results().count(), 2 * 2 * 3);
/// assert_eq!((race.rank("tuned"), race.rank("mine")), (Some(1), Some(2)));
/// # Ok::<(), tourgate::Error>(())
/// ```
#[must_use = "a race does nothing until it is run"]
pub struct Race<'a> {
    builder: Builder,
    options: RaceOptions,
    functions: Functions<'a>,
}

/// Each field means what its flag does.
#[derive(Default)]
pub(crate) struct RaceOptions {
    pub(crate) run: RunOptions,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) relative_to: Option<String>,
    pub(crate) at: Vec<Seconds>,
    pub(crate) lists_instances: bool,
    pub(crate) target: Option<Percent>,
    pub(crate) plot: Option<PathBuf>,
    pub(crate) outputs: Outputs,
}

impl<'a> Race<'a> {
    /// A race with one seed. Without entrants it has the suite's solvers, or the built-in ones.
    pub fn new(suite: Suite) -> Self {
        Self {
            builder: Builder::new(suite),
            options: RaceOptions::default(),
            functions: Functions::default(),
        }
    }

    /// Enters a function, which runs on this thread as in [`Gate::run`](crate::Gate::run).
    pub fn function(
        mut self,
        name: &str,
        solver: impl FnMut(&Instance, u64) -> Vec<usize> + 'a,
    ) -> Self {
        self.options.run.solvers.push(self.functions.add_plain(name, solver));
        self
    }

    /// Enters a function for a [`scored`](Suite::scored) suite.
    pub fn scored_function(
        mut self,
        name: &str,
        mut solver: impl FnMut(&str, u64) -> String + 'a,
    ) -> Self {
        let choice =
            self.functions.add_of_text(name, move |instance, seed| Ok(solver(instance, seed)));
        self.options.run.solvers.push(choice);
        self
    }

    /// Enters a solver by its name, as in `"quick=tuned --effort 0.1"` or `"lkh"`.
    pub fn solver(mut self, name_and_options: &str) -> Self {
        self.options.run.solvers.push(Choice::Named(name_and_options.to_owned()));
        self
    }

    /// Enters a program, as in `"mine=./solver {instance}"`.
    pub fn command(mut self, line: &str) -> Self {
        self.options.run.solvers.push(Choice::command(line));
        self
    }

    /// Enters tours that were made elsewhere, as in `"model=tours.npy --seconds 0.004"`.
    pub fn tours(mut self, path_and_options: &str) -> Self {
        self.options.run.solvers.push(Choice::Tours(path_and_options.to_owned()));
        self
    }

    /// The entrant that ratios refer to. The default is the first.
    pub fn relative_to(mut self, name: impl Into<String>) -> Self {
        self.options.relative_to = Some(name.into());
        self
    }

    /// Takes the time until this deviation, in percent, is reached. The default is 1.
    pub fn target(mut self, percent: f64) -> Self {
        self.options.target = self.builder.valid("target", Percent::margin(percent));
        self
    }

    /// Gives each instance a row in the report's tables.
    pub fn instances(mut self) -> Self {
        self.options.lists_instances = true;
        self
    }

    /// Draws the results in this SVG or PNG file.
    pub fn plot(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.plot = Some(path.into());
        self
    }

    run_settings!();

    /// An error means that there is no ranking, or that the study could not be written.
    pub fn run(self) -> Result<RaceReport, Error> {
        let (suite, context) = self.builder.finish()?;
        run(suite, self.options, context, self.functions)?.into_result()
    }
}
