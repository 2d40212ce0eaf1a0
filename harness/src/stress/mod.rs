//! Looking for inputs that break a solver, and shrinking each to a small example.

mod input;
mod oracle;
mod report;
mod search;
mod shapes;
mod shrink;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tourgate_solver::Instance;

use crate::error::{self, Error, Result, ensure, error};
use crate::output::{self, Finished, Guard};
use crate::quantity::{Bytes, Percent, Seconds};
use crate::run::{Choice, Functions, Solver};
use crate::setup::{Builder, Context, RunOptions, Setup, call_settings};
use crate::suite::Suite;
use crate::verify::Verdict;
use input::Input;
use oracle::Oracle;
pub use report::{StressFault, StressReport};
use search::{Found, Search};

const DEFAULT_BUDGET: Seconds = Seconds(30.0);
/// A broken solver may take all the memory there is.
const DEFAULT_MEMORY_LIMIT: Bytes = Bytes::megabytes(2048);
const DEFAULT_FOLDER: &str = "stress";
/// A report lists the numbers of an input that has no more than this.
const MOST_NUMBERS_SHOWN: usize = 16;
/// A hang is repeated with this timeout, and any tour passes this threshold.
const REPEAT_TIMEOUT: &str = "--timeout 5";
const ANY_TOUR: &str = "--threshold 1e9";

/// Looks for inputs that break a solver: very few cities, repeated points, lines, grids, odd
/// numbers and more. It shrinks each failure, and saves it. Each setting has the name and the
/// meaning of a flag of `tourgate stress`.
///
/// ```
/// use std::time::Duration;
/// use tourgate::{Instance, Stress, Suite};
///
/// fn forgets_repeats(instance: &Instance, _seed: u64) -> Vec<usize> {
///     let is_first = |&city: &usize| (0..city).all(|other| instance.distance(other, city).units() > 0);
///     (0..instance.cities()).filter(is_first).collect()
/// }
///
/// # let folder = tempfile::tempdir()?;
/// let stress = Stress::new(Suite::builtin()).budget(Duration::from_secs(1)).keep(folder.path());
/// let report = stress.run(forgets_repeats)?;
/// let fault = report.faults().iter().find(|fault| fault.cause() == "two cities at one point");
/// assert_eq!(fault.map(|fault| fault.cities()), Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use = "a stress test does nothing until it is run"]
pub struct Stress {
    builder: Builder,
    options: StressOptions,
}

/// Each field means what its flag does.
#[derive(Clone, Default)]
pub(crate) struct StressOptions {
    pub(crate) run: RunOptions,
    pub(crate) budget: Option<Seconds>,
    pub(crate) threshold: Option<Percent>,
}

impl Stress {
    /// A stress test that takes the solvers, the build, the limits and the `[stress]` table from a
    /// suite.
    pub fn new(suite: Suite) -> Self {
        Self { builder: Builder::new(suite), options: StressOptions::default() }
    }

    /// How long it searches. The default is 30 seconds.
    pub fn budget(mut self, time: Duration) -> Self {
        self.options.budget = Some(time.into());
        self
    }

    /// A tour more than this many percent above [`lower`](Self::lower) is a fault too. That is
    /// the proven optimum, unless another is chosen.
    pub fn threshold(mut self, percent: f64) -> Self {
        self.options.threshold = self.builder.valid("threshold", Percent::margin(percent));
        self
    }

    /// The seed of the inputs, and the one that the solver gets. The default is 1.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.run.first_seed = seed;
        self
    }

    call_settings!();

    /// Tests a function, as [`Gate::run`](crate::Gate::run) calls it. One that hangs cannot be stopped.
    pub fn run(
        self,
        solver: impl FnMut(&Instance, u64) -> Vec<usize>,
    ) -> Result<StressReport, Error> {
        let mut functions = Functions::default();
        let choice = functions.add_plain("function", solver);
        self.run_choice(choice, functions)
    }

    /// Tests a program, as `--command` does.
    pub fn run_command(self, line: &str) -> Result<StressReport, Error> {
        self.run_choice(Choice::command(line), Functions::default())
    }

    /// Tests a solver by its name, as `--solver` does.
    pub fn run_solver(self, name_and_options: &str) -> Result<StressReport, Error> {
        self.run_choice(Choice::Named(name_and_options.to_owned()), Functions::default())
    }

    fn run_choice(
        mut self,
        choice: Choice,
        functions: Functions<'_>,
    ) -> Result<StressReport, Error> {
        self.options.run.solvers = vec![choice];
        let (suite, context) = self.builder.finish()?;
        run(suite, self.options, context, functions, Guard::default())?.into_result()
    }
}

/// Runs a stress test. `outputs` are the files that the front will write.
pub(crate) fn run(
    suite: Suite,
    options: StressOptions,
    context: Context,
    mut functions: Functions<'_>,
    outputs: Guard,
) -> Result<Finished<StressReport>> {
    suite.require_tours()?;
    let StressOptions { mut run, budget, threshold } = options;
    ensure!(run.lower.is_none() || threshold.is_some(), Usage, "--lower needs --threshold");
    let budget = budget.unwrap_or(DEFAULT_BUDGET);
    ensure!(budget.0 > 0.0, Usage, "with a budget of 0, nothing is tried");
    if suite.definition.memory_limit.is_none() {
        run.memory_limit.get_or_insert(DEFAULT_MEMORY_LIMIT);
    }
    let folder = run.keep.take().unwrap_or_else(|| DEFAULT_FOLDER.into());
    ensure!(
        folder.is_dir() || !folder.exists(),
        Usage,
        "{} is no folder; give --keep one",
        folder.display()
    );
    let setup = &Setup::new(suite, run, context)?;
    let solver = setup.options.one_solver()?.solver(setup.solver_settings(), &setup.suite)?;
    let solver = setup.build_here(vec![solver])?.remove(0).required()?;
    outputs
        .reads("the suite", &setup.suite.path)
        .reads("a file of the solver", solver.files(None))
        .check()?;

    let start = Instant::now();
    let oracle = Oracle { setup, solver: &solver, functions: &mut functions, threshold, calls: 0 };
    let mut search = Search::new(oracle, budget);
    search.run()?;
    ensure!(search.oracle.calls > 0, Usage, "no input fits the suite's [stress] table");
    search.found.sort_by_key(|found| found.cause);
    let saver = Saver { setup, solver: &solver, threshold, folder: &folder };
    let saved = search.found.iter().map(|found| saver.save(found));
    let (faults, written): (Vec<_>, Vec<_>) =
        saved.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let result = StressReport {
        passed: faults.is_empty() && search.kinds_left == 0,
        kinds_left: search.kinds_left,
        solver: solver.name.clone(),
        calls: search.oracle.calls,
        most_cities: search.largest_tried,
        matrices: search.takes_matrices,
        seconds: start.elapsed().into(),
        faults,
    };
    Ok(Finished { result, written: error::all(written) })
}

/// Saves the inputs that break one solver.
struct Saver<'a> {
    setup: &'a Setup,
    solver: &'a Solver,
    threshold: Option<Percent>,
    folder: &'a Path,
}

impl Saver<'_> {
    /// Saves one input. Its name holds a fingerprint, so that no file is replaced by another input.
    fn save(&self, Found { input, failure, cause }: &Found) -> Result<(StressFault, Result<()>)> {
        let Self { solver, folder, .. } = *self;
        let problem =
            input.problem().ok_or(error!(Contradiction, "an input that failed is no instance"))?;
        let is_too_long = failure.verdict == Verdict::Valid;
        let kind = if is_too_long { "over-threshold".into() } else { serde_json::json!(cause) };
        let name = format!(
            "{}-{:06x}",
            kind.as_str().unwrap_or_default(),
            problem.fingerprint().to_seed() >> 40
        );
        let path = folder.join(format!("{name}.tsp"));
        let written = output::replace(&path, |file| {
            tourgate_formats::write_tsplib(file, &name, &problem.instance)
        });
        let from_suite = match self.setup.suite.folder() {
            Some(home) => path
                .strip_prefix(home)
                .map_or_else(|_| std::path::absolute(&path).unwrap_or_default(), PathBuf::from),
            None => path.clone(),
        };
        let fault = StressFault {
            kind: *cause,
            cause: if is_too_long { "a tour that is too long" } else { cause.in_words() },
            cities: input.cities(),
            verdict: failure.verdict,
            message: failure.message.clone(),
            command: (!solver.is_function()).then(|| {
                self.repeat_command(
                    solver,
                    failure.verdict,
                    if working_folder(solver).is_some() { &from_suite } else { &path },
                )
            }),
            suite_line: format!(
                "instances = [{}]",
                toml::Value::from(&*from_suite.to_string_lossy())
            ),
            shown: shown(input),
            path,
        };
        Ok((fault, written))
    }

    fn repeat_command(&self, solver: &Solver, verdict: Verdict, path: &Path) -> String {
        let quoted = |path: &Path| shell_words::quote(&path.to_string_lossy()).into_owned();
        let setup = self.setup;
        let lower =
            serde_json::json!(setup.options.lower.unwrap_or(crate::suite::LowerChoice::Optimum));
        let threshold = if verdict == Verdict::Valid { self.threshold } else { None };
        let memory = match verdict {
            Verdict::MemoryLimit | Verdict::TimeLimit => setup.limits(solver, 1).memory,
            _ => None,
        };
        let flags = [
            Some(threshold.map_or(ANY_TOUR.to_owned(), |threshold| {
                format!(
                    "--threshold {} --lower {}",
                    threshold.0,
                    lower.as_str().unwrap_or_default()
                )
            })),
            (verdict == Verdict::TimeLimit).then(|| REPEAT_TIMEOUT.to_owned()),
            memory.map(|limit| format!("--memory-limit {:.0}", limit.in_megabytes())),
            solver.settings.time_limit.map(|limit| format!("--time-limit {}", limit.0)),
            (setup.options.first_seed != 1).then(|| format!("--seed {}", setup.options.first_seed)),
        ];
        let command = format!(
            "tourgate gate {} {} {}",
            quoted(path),
            solver.as_flags(),
            flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
        );
        working_folder(solver)
            .map_or(command.clone(), |folder| format!("(cd {} && {command})", quoted(folder)))
    }
}

fn working_folder(solver: &Solver) -> Option<&Path> {
    solver.program()?.working_folder.as_deref()
}

fn shown(input: &Input) -> Option<String> {
    let parts = match input {
        _ if input.numbers().len() > MOST_NUMBERS_SHOWN => return None,
        Input::Points(points) => {
            points.iter().map(|[x, y]| format!("({x}, {y})")).collect::<Vec<_>>()
        }
        Input::Matrix(rows) => rows
            .iter()
            .map(|row| {
                format!("[{}]", row.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
            })
            .collect(),
    };
    Some(parts.join(" "))
}
