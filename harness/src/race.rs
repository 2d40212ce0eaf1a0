//! Several solvers on the same instances, side by side.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tourgate_solver::Instance;

use crate::compare::ranking::Standings;
use crate::engine::{Context, Engine, Run, Storage, run_settings};
use crate::error::{self, Error, Result, ensure, error};
use crate::instance::{Distribution, Problem};
use crate::output::{self, Finished, Guard};
use crate::quantity::{Percent, Seconds};
use crate::record::{StoredAs, folder};
use crate::report::{RaceReport, plot};
use crate::run::{Choice, Functions, Solver, split_label};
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
    pub(crate) run: Run,
    pub(crate) functions: Functions<'a>,
    pub(crate) relative_to: Option<String>,
    pub(crate) target: Option<Percent>,
    pub(crate) plot: Option<PathBuf>,
}

impl<'a> Race<'a> {
    /// A race with one seed. Without entrants it has the suite's solvers, or the built-in ones.
    pub fn new(suite: Suite) -> Self {
        Self::from_run(Run::new(suite, Context::default()))
    }

    pub(crate) fn from_run(run: Run) -> Self {
        Self { run, functions: Functions::default(), relative_to: None, target: None, plot: None }
    }

    /// Enters a function, which runs on this thread as in [`Gate::run`](crate::Gate::run).
    pub fn function(
        mut self,
        name: &str,
        solver: impl FnMut(&Instance, u64) -> Vec<usize> + 'a,
    ) -> Self {
        self.run.solvers.push(self.functions.add_plain(name, solver));
        self
    }

    /// Enters a solver by its name, as in `"quick=tuned --effort 0.1"` or `"lkh"`.
    pub fn solver(mut self, name_and_options: &str) -> Self {
        self.run.solvers.push(Choice::Named(name_and_options.to_owned()));
        self
    }

    /// Enters a program, as in `"mine=./solver {instance}"`.
    pub fn command(mut self, line: &str) -> Self {
        self.run.solvers.push(Choice::command(line));
        self
    }

    /// The entrant that ratios refer to. The default is the first.
    pub fn relative_to(mut self, name: impl Into<String>) -> Self {
        self.relative_to = Some(name.into());
        self
    }

    /// Takes the time until this deviation, in percent, is reached. The default is 1.
    pub fn target(mut self, percent: f64) -> Self {
        self.target = self.run.valid("target", Percent::margin(percent));
        self
    }

    /// Draws deviation against time in this SVG file.
    pub fn plot(mut self, path: impl Into<PathBuf>) -> Self {
        self.plot = Some(path.into());
        self
    }

    run_settings!();

    /// An error means that there is no ranking, or that the study could not be written.
    pub fn run(self) -> Result<RaceReport, Error> {
        self.finish(Guard::default())?.into_result()
    }

    pub(crate) fn finish(mut self, outputs: Guard) -> Result<Finished<RaceReport>> {
        let run = &self.run;
        run.check()?;
        self.plot.iter().try_for_each(|path| plot::race::check_name(path))?;
        let groups = run.load_groups()?;
        let solvers = entrants(run)?;
        let names: Vec<_> = solvers.iter().map(|solver| solver.name.as_str()).collect();
        let reference = self
            .relative_to
            .as_ref()
            .map_or(Some(0), |chosen| names.iter().position(|name| name == chosen));
        let reference = reference.ok_or_else(|| {
            error!(Usage, "--relative-to names no entrant; they are {}", names.join(", "))
        })?;

        let storage =
            Storage { stored_as: StoredAs::Study, records: Path::new("results"), context: "" };
        let engine = Engine::new(run, &groups, &solvers, run.seeds_or(1)?, storage)?;
        let destination = match run.record.as_deref() {
            Some(file) if run.resume && file.is_file() => Some(file.to_owned()),
            target => target
                .map(|target| folder::study_destination(target, &engine.heading()))
                .transpose()?,
        };
        engine
            .guard(
                folder::spare_stored(outputs.writes("--plot", &self.plot))
                    .writes("--record", destination),
            )
            .check()?;
        engine.resume()?;
        for solver in engine.jobs_to_run().map(|job| job.solver).collect::<BTreeSet<_>>() {
            engine.set_startup(solver, startup(run, &solvers[solver])?);
        }
        let results = engine.execute(&mut self.functions, None)?;
        let saved = engine.into_store().save_study(&results, &run.context.monitor);
        let standings = Standings::new(results, reference, self.target);
        let drawn =
            self.plot.map(|path| output::replace_text(&path, &plot::race::render(&standings)));
        Ok(Finished {
            result: RaceReport(standings),
            written: error::all([saved].into_iter().chain(drawn)),
        })
    }
}

/// In the order of entry. A program that is missing loses, and does not end the race.
fn entrants(run: &Run) -> Result<Vec<Solver>> {
    let of_suite = run.suite.definition.solver_names();
    let default = if of_suite.is_empty() { vec!["tuned", "reference"] } else { of_suite };
    let default: Vec<_> = default.into_iter().map(|name| Choice::Named(name.to_owned())).collect();
    let solver = |choice: &Choice| {
        // Only here does a command have a label: elsewhere `A=1 ./solver` is a mistake.
        let mut choice = choice.clone();
        let mut label = None;
        if let Choice::Command { line: words, .. } | Choice::Python(words) = &mut choice
            && let (Some(name), rest) = split_label(&words.clone())
        {
            label = Some(name.to_owned());
            *words = rest.to_owned();
        }
        let solver = choice.solver(run.solver_settings(), &run.suite)?;
        let name = label.unwrap_or_else(|| solver.name.clone());
        Ok(solver.called(&name))
    };
    let choices = if run.solvers.is_empty() { &default } else { &run.solvers };
    let solvers: Vec<Solver> = choices.iter().map(solver).collect::<Result<_>>()?;
    for (index, Solver { name, .. }) in solvers.iter().enumerate() {
        ensure!(
            solvers[..index].iter().all(|other| other.name != *name),
            Usage,
            "two entrants are called {name}; label one, as in 'second={name}'"
        );
    }
    let solvers = run.build_here(solvers)?;
    let absences: Vec<_> = solvers.iter().filter_map(|solver| solver.absence()).collect();
    if absences.len() == solvers.len() {
        return Err(absences[0].clone());
    }
    for absence in absences.iter() {
        run.context.monitor.warn(absence.to_string());
    }
    Ok(solvers)
}

/// Its time for a tiny instance, with no time to spend.
fn startup(run: &Run, solver: &Solver) -> Result<Option<Seconds>> {
    let Some(idling) = solver.idling(&run.context.host) else { return Ok(None) };
    let problem = Problem::generated(Distribution::Uniform, STARTUP_CITIES, 1, 1)?.remove(0);
    let (_, measured) = run.probe(&idling, &problem, STARTUP_TIMEOUT, &mut Functions::default())?;
    Ok(measured.answer.is_ok().then_some(measured.cost.seconds))
}
