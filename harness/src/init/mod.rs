//! A first suite, fitted to the user's solver.

mod answers;
mod drafts;
mod earlier_files;
mod fit;
mod forms;
mod noise;
mod scored;
mod sizes;
mod suite_file;
mod workflow;

use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::error::{Result, ensure};
use crate::git::Repository;
use crate::output;
use crate::quantity::{Better, Bytes, Percent, Seconds};
use crate::record::Record;
use crate::run::{Choice, Solver};
use crate::setup::{Context, RunOptions, Setup};
use crate::suite::{LOCAL, Suite};
use fit::Fit;
use scored::OwnProblem;
use suite_file::SuiteFile;
use workflow::Workflow;

const DEFAULT_BUDGET: Seconds = Seconds(60.0);
const FIRST_MEMORY_LIMIT: Bytes = Bytes::megabytes(2048);
/// The time limit for a command with `{time_limit}`, unless the user gives one.
const DEFAULT_TIME_LIMIT: Seconds = Seconds(0.1);
/// The suite's limits lie this many times above what the solver took, for slower and busier machines.
const TIMEOUT_FACTOR: f64 = 20.0;
const MEMORY_FACTOR: f64 = 4.0;
const LEAST_TIMEOUT: Seconds = Seconds(10.0);
const LEAST_MEGABYTES: u32 = 512;
/// The floor for time is that of the quickest group, within these seconds.
const TIME_FLOORS: (f64, f64) = (0.02, 0.1);
/// The floor for memory is the solver's peak, and at least this many megabytes.
const LEAST_MEMORY_FLOOR: u32 = 16;

/// Each field means what its flag does.
#[derive(Default)]
pub(crate) struct InitOptions {
    pub(crate) run: RunOptions,
    pub(crate) budget: Option<Seconds>,
    pub(crate) workflow: Option<String>,
    pub(crate) nightly: bool,
    pub(crate) check: Option<String>,
    pub(crate) better: Option<Better>,
    pub(crate) generator: Option<String>,
}

/// What `init` has written.
pub(crate) struct Written {
    pub(crate) suite: Option<Fitted>,
    pub(crate) workflows: Vec<PathBuf>,
}

pub(crate) struct Fitted {
    /// The run that the thresholds come from.
    pub(crate) record: Record,
    /// The loss that a gate catches in any file, and about how long a gate takes.
    pub(crate) rise: Percent,
    pub(crate) time: Seconds,
    pub(crate) budget: Seconds,
    pub(crate) min_trials: usize,
    /// What the suite does not try each solver on, in words.
    pub(crate) uncovered: Vec<String>,
}

/// Writes a suite if the options name a solver, and a workflow if they ask for one.
pub(crate) fn run(
    instances: &[PathBuf],
    options: InitOptions,
    context: Context,
) -> Result<Written> {
    let has_solver = !options.run.solvers.is_empty();
    ensure!(
        has_solver || (options.workflow.is_some() && instances.is_empty()),
        Usage,
        "init needs your solver, as --command or --function; or --workflow alone"
    );
    ensure!(options.workflow.is_some() || !options.nightly, Usage, "--nightly needs --workflow");
    let mut workflows = Vec::new();
    if let Some(action) = &options.workflow {
        // The nightly job may be added to a project that has its gate already.
        match Workflow::new(workflow::GATE, action) {
            Err(_) if options.nightly => {}
            gate => workflows.push(gate?),
        }
        if options.nightly {
            workflows.push(Workflow::new(workflow::HISTORY, action)?);
        }
    }
    let suite = if has_solver { Some(write_suite(instances, options, context)?) } else { None };
    Ok(Written {
        suite,
        workflows: workflows.into_iter().map(Workflow::write).collect::<Result<_>>()?,
    })
}

/// The time that `init` may take, and that a gate of its suite may take.
#[derive(Clone, Copy)]
struct Allowance {
    start: Instant,
    budget: Seconds,
    /// Whether the user has chosen the budget.
    is_given: bool,
}

impl Allowance {
    fn share_spent(self) -> f64 {
        self.start.elapsed().as_secs_f64() / self.budget.0
    }

    fn left(self) -> Seconds {
        Seconds((self.budget.0 - self.start.elapsed().as_secs_f64()).max(0.0))
    }
}

/// Writes a suite with which a gate against a revision takes at most the budget.
fn write_suite(instances: &[PathBuf], options: InitOptions, context: Context) -> Result<Fitted> {
    refuse_to_overwrite(LOCAL.as_ref())?;
    let problem = OwnProblem::new(&options, instances)?;
    let InitOptions { run: mut options, budget: given_budget, .. } = options;
    let given_memory = options.memory_limit;
    options.memory_limit = given_memory.or(Some(FIRST_MEMORY_LIMIT));
    let choices = named_choices(&options)?;
    if choices.iter().any(|(_, choice)| matches!(choice, Choice::Command { line, .. } if line.contains("{time_limit}"))) {
        options.settings.time_limit.get_or_insert(DEFAULT_TIME_LIMIT);
    }
    let setup = &Setup::new(Suite::default(), options, context)?;
    let given = if problem.is_some() {
        Vec::new()
    } else {
        drafts::of_instances(instances, &setup.context)?
    };
    let solvers = choices.iter().map(|(name, choice)| {
        Ok(choice.solver(setup.options.settings, &setup.suite)?.called(name))
    });
    let solvers = setup.build_here(solvers.collect::<Result<_>>()?)?;
    let solvers: Vec<_> = solvers.into_iter().map(Solver::required).collect::<Result<_>>()?;
    let budget = given_budget.unwrap_or(DEFAULT_BUDGET);
    let mut fits = Vec::new();
    for solver in solvers {
        let share = Seconds(budget.0 / choices.len() as f64);
        let allowance =
            Allowance { start: Instant::now(), budget: share, is_given: given_budget.is_some() };
        let name = solver.name.clone();
        let fit = match &problem {
            Some(problem) => problem.fit(setup, solver, allowance),
            None => fit::fit(setup, solver, given.clone(), allowance),
        };
        fits.push(match choices.len() {
            1 => fit?,
            _ => fit
                .map_err(|error| error.after(format_args!("with {name}")))?
                .named_after_its_solver(),
        });
    }

    let groups: Vec<_> = fits.iter().flat_map(|fit| fit.record.groups.clone()).collect();
    let scores = || groups.iter().flat_map(|group| &group.results);
    let longest = scores()
        .map(|score| score.seconds.0 * score.instances_in_process as f64)
        .fold(0.0, f64::max);
    let peak = scores().filter_map(|score| score.peak_memory_bytes).max().unwrap_or_default();
    let memory =
        ((MEMORY_FACTOR * peak.in_megabytes()) as u32).next_power_of_two().max(LEAST_MEGABYTES);
    let quickest = groups.iter().map(|group| group.seconds().0).fold(f64::MAX, f64::min);
    let file = SuiteFile {
        build: setup.options.build.as_deref(),
        // A build would install them for each side.
        shares_node_modules: setup.options.build.is_none() && Path::new("node_modules").is_dir(),
        timeout: setup.options.timeout.unwrap_or(timeout_after(Seconds(longest))),
        memory_megabytes: given_memory.map_or(memory, |limit| limit.in_megabytes() as u32),
        time_floor: Seconds((100.0 * quickest.clamp(TIME_FLOORS.0, TIME_FLOORS.1)).round() / 100.0),
        memory_floor_megabytes: (peak.in_megabytes() as u32).max(LEAST_MEMORY_FLOOR),
        usual_time: fits.iter().map(|fit| fit.time).sum(),
        min_trials: fits.iter().map(|fit| fit.min_trials).min().unwrap_or_default(),
        branch: &default_branch(),
        problem: problem.as_ref().map(OwnProblem::table),
        fits: &fits,
    };
    output::create_new(LOCAL.as_ref(), &file.to_string())?;
    let tolerances = groups.iter().filter_map(|group| group.tolerance);
    Ok(Fitted {
        rise: Percent(2.0 * tolerances.map(|tolerance| tolerance.0).fold(0.0, f64::max)),
        time: file.usual_time,
        budget,
        min_trials: file.min_trials,
        uncovered: fits.iter().map(Fit::describe_uncovered).collect(),
        record: Record::new(fits[0].record.origin.clone(), groups),
    })
}

/// Each solver with its name in the suite. Of several, one without a label is named after its place.
fn named_choices(options: &RunOptions) -> Result<Vec<(String, Choice)>> {
    if let [_] = options.solvers[..] {
        let (label, choice) = options.one_solver()?.without_label();
        return Ok(vec![(label.unwrap_or_else(|| "mine".to_owned()), choice)]);
    }
    let mut named: Vec<(String, Choice)> = Vec::new();
    for (number, choice) in (1..).zip(&options.solvers) {
        let (label, choice) = choice.clone().without_label();
        let name = label.unwrap_or_else(|| format!("solver{number}"));
        ensure!(
            named.iter().all(|(other, _)| *other != name),
            Usage,
            "two solvers are called {name}"
        );
        named.push((name, choice));
    }
    Ok(named)
}

/// The timeout for a solver whose longest call took this time.
fn timeout_after(longest: Seconds) -> Seconds {
    Seconds(LEAST_TIMEOUT.0.max(TIMEOUT_FACTOR * longest.0).ceil())
}

pub(crate) fn default_branch() -> String {
    let found =
        Repository::here().ok().flatten().and_then(|repository| repository.default_branch());
    found.unwrap_or_else(|| "main".to_owned())
}

fn refuse_to_overwrite(path: &Path) -> Result<()> {
    ensure!(
        path.symlink_metadata().is_err(),
        Usage,
        "{} exists, and init overwrites nothing",
        path.display()
    );
    output::check_writable(path)
}
