//! A first suite, fitted to the user's solver.

mod drafts;
mod earlier_files;
mod forms;
mod noise;
mod sizes;
mod suite_file;
mod workflow;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Instant;

use crate::compare::resolution;
use crate::engine::{Engine, Storage};
use crate::error::{Result, bail, ensure, error};
use crate::gate::{repeats, thresholds};
use crate::git::Repository;
use crate::instance::Problem;
use crate::margins::{DEFAULT_MIN_TRIALS, DEFAULT_TOLERANCE, LOWEST_MIN_TRIALS};
use crate::output;
use crate::problem::tsp::{self, Proving};
use crate::quantity::{Bytes, Percent, Seconds, mean};
use crate::record::{Record, RunKind};
use crate::run::{Choice, Functions, Solver};
use crate::score::{GroupResult, Score};
use crate::setup::{Context, RunOptions, Setup};
use crate::suite::{Group, LOCAL, StressLimits, Suite};
use suite_file::{FittedGroup, SuiteFile};
use workflow::Workflow;

const DEFAULT_BUDGET: Seconds = Seconds(60.0);
const FIRST_MEMORY_LIMIT: Bytes = Bytes::megabytes(2048);
/// The time limit for a command with `{time_limit}`, unless the user gives one.
const DEFAULT_TIME_LIMIT: Seconds = Seconds(0.1);
/// A neutral change is meant to take this share of the budget. Bad luck can triple that.
const TYPICAL_SHARE: f64 = 0.25;
/// The suite's limits lie this many times above what the solver took, for slower and busier machines.
const TIMEOUT_FACTOR: f64 = 20.0;
const MEMORY_FACTOR: f64 = 4.0;
const LEAST_TIMEOUT: Seconds = Seconds(10.0);
const LEAST_MEGABYTES: u32 = 512;
/// A solver with a time limit meets its thresholds with this share of a core too.
const BUSY_SHARE: f64 = 0.25;

/// It takes this many calls to see how a solver uses its seed.
const SEED_CALLS: f64 = 4.0;

/// Each field means what its flag does.
#[derive(Default)]
pub(crate) struct InitOptions {
    pub(crate) run: RunOptions,
    pub(crate) budget: Option<Seconds>,
    pub(crate) workflow: Option<String>,
    pub(crate) nightly: bool,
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
    let suite =
        if has_solver { Some(fit(instances, options.run, options.budget, context)?) } else { None };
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
fn fit(
    instances: &[PathBuf],
    mut options: RunOptions,
    given_budget: Option<Seconds>,
    context: Context,
) -> Result<Fitted> {
    refuse_to_overwrite(LOCAL.as_ref())?;
    let given_memory = options.memory_limit;
    options.memory_limit = given_memory.or(Some(FIRST_MEMORY_LIMIT));
    let choice = options.one_solver()?;
    if matches!(&choice, Choice::Command { line, .. } if line.contains("{time_limit}")) {
        options.settings.time_limit.get_or_insert(DEFAULT_TIME_LIMIT);
    }
    let setup = &Setup::new(Suite::default(), options, context)?;
    let given = drafts::of_instances(instances, &setup.context)?;
    let solver = setup
        .build_here(vec![choice.solver(setup.options.settings, &setup.suite)?])?
        .remove(0)
        .required()?;
    let budget = given_budget.unwrap_or(DEFAULT_BUDGET);
    let allowance = Allowance { start: Instant::now(), budget };
    let problems = given.iter().flat_map(|draft| &draft.group.problems);
    let solver = forms::working(
        setup,
        solver,
        problems.min_by_key(|problem| problem.instance.cities()),
        allowance,
    )?;
    let (drafts, stress) = if given.is_empty() {
        let sizes::Sizes { chosen, limits } = sizes::choose(setup, &solver, allowance)?;
        let drafts = chosen.into_iter().map(|(kind, cities)| drafts::generated(kind, cities));
        (drafts.collect::<Result<_>>()?, limits)
    } else {
        (given, StressLimits::default())
    };

    let groups: Vec<_> = drafts.iter().map(|draft| draft.group.clone()).collect();
    let mut record = measure(setup, &solver, &groups)?;
    let hurried = match solver.settings.time_limit {
        Some(limit) => {
            let mut hurried = solver.clone();
            hurried.settings.time_limit = Some(Seconds(BUSY_SHARE * limit.0));
            measure(setup, &hurried, &groups).ok()
        }
        None => None,
    };
    let mut fitted = Vec::new();
    let mut time = 2.0 * record.groups.iter().map(|group| group.seconds().0).sum::<f64>();
    let mut noises = Vec::new();
    for (index, (draft, result)) in drafts.iter().zip(&record.groups).enumerate() {
        let time = Seconds(allowance.left().0 / 2.0 / (drafts.len() - index) as f64);
        noises.push(noise::measure(setup, &solver, draft, result, time)?);
    }
    // Fewer trials miss more faults, so only the user's own budget can ask for that.
    let all_rounds: f64 = noises.iter().map(|noise| noise.round.0).sum();
    let min_trials = match given_budget {
        Some(budget) => {
            (((budget.0 - time) / all_rounds) as usize).clamp(LOWEST_MIN_TRIALS, DEFAULT_MIN_TRIALS)
        }
        None => DEFAULT_MIN_TRIALS,
    };
    let share = TYPICAL_SHARE * budget.0 / groups.len() as f64;
    for (index, (draft, noise)) in drafts.into_iter().zip(noises).enumerate() {
        let result = &mut record.groups[index];
        let most_rounds = ((share / noise.round.0) as usize).max(min_trials);
        let (tolerance, rounds) =
            affordable_tolerance(noise.spread, min_trials..=most_rounds, groups.len());
        time += rounds as f64 * noise.round.0;
        let results =
            [&*result].into_iter().chain(hurried.as_ref().map(|record| &record.groups[index]));
        let threshold = results.filter_map(|result| thresholds::fitted(result, Some(noise.spread)));
        let threshold = threshold.max_by(|a, b| a.0.total_cmp(&b.0));
        result.threshold = threshold.ok_or(error!(Solver, "{} has no deviation", result.name))?;
        result.tolerance = Some(tolerance);
        cap_threshold(setup, &draft.group, result);
        let reached = result.deviation().unwrap_or_default();
        fitted.push(FittedGroup { draft, threshold: result.threshold, reached, tolerance, noise });
    }
    let largest = groups
        .iter()
        .flat_map(|group| &group.problems)
        .max_by_key(|problem| problem.instance.cities());
    if let Some(problem) = largest
        && allowance.left().0 > SEED_CALLS * all_rounds / 2.0
    {
        note_use_of_seed(setup, &solver, problem)?;
    }

    let scores = || record.scores().map(|(_, score)| score);
    let longest = scores()
        .map(|score| score.seconds.0 * score.instances_in_process as f64)
        .fold(0.0, f64::max);
    let peak = scores().filter_map(|score| score.peak_memory_bytes).max().unwrap_or_default();
    let memory =
        ((MEMORY_FACTOR * peak.in_megabytes()) as u32).next_power_of_two().max(LEAST_MEGABYTES);
    let rise = Percent(2.0 * fitted.iter().map(|group| group.tolerance.0).fold(0.0, f64::max));
    let file = SuiteFile {
        solver: &solver,
        build: setup.options.build.as_deref(),
        // A build would install them for each side.
        shares_node_modules: setup.options.build.is_none() && Path::new("node_modules").is_dir(),
        timeout: setup
            .options
            .timeout
            .unwrap_or(Seconds(LEAST_TIMEOUT.0.max(TIMEOUT_FACTOR * longest).ceil())),
        memory_megabytes: given_memory.map_or(memory, |limit| limit.in_megabytes() as u32),
        usual_time: Seconds(time),
        min_trials,
        stress,
        branch: &default_branch(),
        groups: &fitted,
    };
    output::create_new(LOCAL.as_ref(), &file.to_string())?;
    Ok(Fitted { record, rise, time: Seconds(time), budget, min_trials })
}

/// One pass over the groups. A bad answer is an error.
fn measure(setup: &Setup, solver: &Solver, groups: &[Group]) -> Result<Record> {
    let workloads = tsp::workloads(groups.to_vec(), setup, Proving::OverThreshold);
    let engine = Engine::new(
        setup,
        workloads,
        vec![solver.clone()],
        setup.seeds()?,
        Storage::plain(RunKind::Gate),
    )?;
    let results = engine.run_plan(&mut Functions::default(), None)?;
    if let Some(score) =
        results.rows.iter().map(|row| &row.score).find(|score| score.deviation.is_none())
    {
        bail!(
            Solver,
            "no suite is written, because on {}: {}: {}",
            score.instance,
            score.verdict,
            score.message
        );
    }
    Ok(results.record())
}

/// The least tolerance, in tenths of a point, that so many `rounds` can settle for one of `groups`
/// groups, and the rounds that it takes.
fn affordable_tolerance(
    noise: Percent,
    mut rounds: RangeInclusive<usize>,
    groups: usize,
) -> (Percent, usize) {
    // Both sides of a neutral change may have all the noise, and each its own.
    let settled = |rounds: usize| resolution(std::f64::consts::SQRT_2 * noise.0, rounds, groups);
    let most = *rounds.end();
    let tolerance = ((10.0 * settled(most)).ceil() / 10.0).max(DEFAULT_TOLERANCE.0);
    (Percent(tolerance), rounds.find(|&rounds| settled(rounds) <= tolerance).unwrap_or(most))
}

/// Keeps a threshold from being one that even a random tour would meet.
fn cap_threshold(setup: &Setup, group: &Group, result: &mut GroupResult) {
    let mut rng = fastrand::Rng::with_seed(1);
    let of_random_tour = |(problem, score): (&Problem, &Score)| {
        let instance = &problem.instance;
        let mut order: Vec<_> = (0..instance.cities()).collect();
        rng.shuffle(&mut order);
        let edges = order
            .windows(2)
            .map(|edge| instance.in_user_units(instance.distance(edge[0], edge[1])));
        100.0 * (edges.sum::<f64>() / score.lower.value() - 1.0)
    };
    let random =
        mean(&group.problems.iter().zip(&result.results).map(of_random_tour).collect::<Vec<_>>());
    let reached = result.deviation().unwrap_or_default().0;
    if result.threshold.0 < random {
        return;
    }
    let consequence = if reached < random / 2.0 {
        result.threshold = Percent(reached.midpoint(random).ceil());
        format!("so its threshold is cut to {}, which bad luck may miss", result.threshold)
    } else {
        "and the solver is hardly better, so few losses can fail its threshold".to_owned()
    };
    let name = &group.name;
    setup
        .context
        .monitor
        .warn(format!("{name}: a random tour reaches {random:.0}%, {consequence}"));
}

fn note_use_of_seed(setup: &Setup, solver: &Solver, problem: &Problem) -> Result<()> {
    let length = |seed: u64| {
        let invocation = setup.invocation(solver, std::slice::from_ref(problem), seed);
        Ok::<_, crate::error::Error>(
            setup.call(invocation, &mut Functions::default())?[0].length(problem),
        )
    };
    let first = length(1)?;
    thread::sleep(repeats::CLOCK_TICK);
    let varies = length(1)? != first;
    let takes_seed = solver.has("{seed}");
    let note = if varies && (takes_seed || !solver.is_command()) {
        "the solver's tours vary from run to run with one seed, so a failure may not repeat"
    } else if varies {
        "the solver's tours vary from run to run; give it {seed}, and an unchanged one passes sooner and a failure repeats"
    } else if takes_seed && length(2)? == first && length(3)? == first {
        "the solver gave one length with three seeds: it ignores its {seed}, or is that good"
    } else {
        return Ok(());
    };
    setup.context.monitor.note(note);
    Ok(())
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
