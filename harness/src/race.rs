//! Several solvers on the same instances, side by side.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tourgate_solver::Instance;

use crate::compare::ranking::Standings;
use crate::engine::{Engine, Storage};
use crate::error::{self, Error, Result, ensure, error};
use crate::instance::{Distribution, Problem};
use crate::output::{Finished, Guard};
use crate::problem::{self, Proving};
use crate::quantity::{Percent, Seconds};
use crate::record::{RunKind, folder};
use crate::report::{Outputs, RaceReport, plot};
use crate::run::{Choice, Functions, Solver};
use crate::setup::{Builder, Context, RunOptions, Setup, run_settings};
use crate::suite::Suite;

/// A start-up is timed on an instance of this size, and given up after this long.
const STARTUP_CITIES: usize = 10;
const STARTUP_TIMEOUT: Seconds = Seconds(10.0);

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
    pub(crate) relative_to: Option<String>,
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

    /// Draws deviation against time in this SVG file.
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

pub(crate) fn run(
    suite: Suite,
    options: RaceOptions,
    context: Context,
    mut functions: Functions<'_>,
) -> Result<Finished<RaceReport>> {
    let RaceOptions { run, relative_to, target, plot, outputs } = options;
    let setup = &Setup::new(suite, run, context)?;
    if let Some(path) = &plot {
        plot::race::check_name(path)?;
    }
    let workloads = problem::load(setup, Default::default(), Proving::WhereLoose)?;
    let solvers = entrants(setup)?;
    let names: Vec<_> = solvers.iter().map(|solver| solver.name.as_str()).collect();
    let reference =
        relative_to.as_ref().map_or(Some(0), |chosen| names.iter().position(|name| name == chosen));
    let reference = reference.ok_or_else(|| {
        error!(Usage, "--relative-to names no entrant; they are {}", names.join(", "))
    })?;

    let engine =
        Engine::new(setup, workloads, solvers, setup.seeds()?, Storage::plain(RunKind::Race))?;
    let destination = match setup.options.record.as_deref() {
        Some(file) if setup.options.resume && file.is_file() => Some(file.to_owned()),
        Some(target) => Some(folder::destination(target, RunKind::Race, &engine.store().origin)?),
        None => None,
    };
    let files = folder::spare_stored(outputs.guard(Guard::default()).writes("--plot", &plot));
    engine.guard(files.writes("--record", destination)).check()?;
    engine.resume()?;
    for solver in engine.jobs_to_run().map(|job| job.solver).collect::<BTreeSet<_>>() {
        let startup = startup(setup, &engine.solvers[solver])?;
        engine.store().entrant(solver).update(|conditions| conditions.startup_seconds = startup);
    }
    let results = engine.run_plan(&mut functions, None)?;
    let saved = engine.save(&results);
    let report = RaceReport(Standings::new(&results, reference, target));
    let written = error::all([saved, report.write(&outputs, plot.as_deref())]);
    Ok(Finished { result: report, written })
}

/// Builds the entrants, in the order of entry. A program that is missing loses, and does not end
/// the race.
fn entrants(setup: &Setup) -> Result<Vec<Solver>> {
    let of_suite = setup.suite.definition.solver_names();
    let default = if of_suite.is_empty() { vec!["tuned", "reference"] } else { of_suite };
    let default: Vec<_> = default.into_iter().map(|name| Choice::Named(name.to_owned())).collect();
    let solver = |choice: &Choice| {
        // Only here does a command have a label: elsewhere `A=1 ./solver` is a mistake.
        let (label, choice) = choice.clone().without_label();
        let solver = choice.solver(setup.solver_settings(), &setup.suite)?;
        let name = label.unwrap_or_else(|| solver.name.clone());
        Ok(solver.called(&name))
    };
    let choices = if setup.options.solvers.is_empty() { &default } else { &setup.options.solvers };
    let solvers: Vec<Solver> = choices.iter().map(solver).collect::<Result<_>>()?;
    for (index, Solver { name, .. }) in solvers.iter().enumerate() {
        ensure!(
            solvers[..index].iter().all(|other| other.name != *name),
            Usage,
            "two entrants are called {name}; label one, as in 'second={name}'"
        );
    }
    let solvers = setup.build_here(solvers)?;
    let absences: Vec<_> = solvers.iter().filter_map(|solver| solver.absence()).collect();
    if absences.len() == solvers.len() {
        return Err(absences[0].clone());
    }
    for absence in &absences {
        setup.context.monitor.warn(absence.to_string());
    }
    Ok(solvers)
}

/// Measures a solver's time for a tiny instance, with no time to spend.
fn startup(setup: &Setup, solver: &Solver) -> Result<Option<Seconds>> {
    let Some(idling) =
        solver.idling(&setup.context.host).filter(|_| setup.suite.definition.problem.is_none())
    else {
        return Ok(None);
    };
    let problem = Problem::generated(Distribution::Uniform, STARTUP_CITIES, 1, 1)?.remove(0);
    let (_, measured) =
        setup.probe(&idling, &problem, STARTUP_TIMEOUT, &mut Functions::default())?;
    Ok(measured.answer.is_ok().then_some(measured.cost.seconds))
}
