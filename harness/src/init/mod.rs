//! A first suite, fitted to the user's solver.

mod drafts;
mod forms;
mod noise;
mod suite_file;

use std::path::{Path, PathBuf};
use std::thread;

use crate::compare::{DEFAULT_TOLERANCE, LEAST_ROUNDS, resolution};
use crate::engine::{Engine, Run, Storage};
use crate::error::{Result, bail, ensure, error};
use crate::gate::{repeats, thresholds};
use crate::git::Repository;
use crate::instance::Problem;
use crate::output;
use crate::quantity::{Bytes, Percent, Seconds};
use crate::record::{Record, StoredAs};
use crate::run::{Choice, Functions, Solver};
use crate::suite::{Group, LOCAL};
use crate::words::printable;
use suite_file::{FittedGroup, SuiteFile};

const WORKFLOW: &str = ".github/workflows/tourgate.yml";
const FIRST_MEMORY_LIMIT: Bytes = Bytes::megabytes(2048);
/// For a command with `{time_limit}`, unless the user gives one.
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

pub(crate) struct Init<'a> {
    /// Its solver is a command or a Python function.
    pub(crate) run: Run,
    pub(crate) instances: &'a [PathBuf],
    /// What a gate against a revision should take at most.
    pub(crate) budget: Seconds,
}

pub(crate) struct Fitted {
    /// The run that the thresholds come from.
    pub(crate) record: Record,
    /// The loss that a gate catches in any file, and about how long a gate takes.
    pub(crate) rise: Percent,
    pub(crate) time: Seconds,
}

impl Init<'_> {
    /// Writes the suite.
    pub(crate) fn run(mut self) -> Result<Fitted> {
        refuse_to_overwrite(LOCAL.as_ref())?;
        let given_memory = self.run.memory_limit;
        self.run.memory_limit = given_memory.or(Some(FIRST_MEMORY_LIMIT));
        let choice = self.run.solvers.first().cloned().unwrap_or_default();
        if matches!(&choice, Choice::Command { line, .. } if line.contains("{time_limit}")) {
            self.run.settings.time_limit.get_or_insert(DEFAULT_TIME_LIMIT);
        }
        let run = &self.run;
        let given = drafts::of_instances(self.instances, &run.context)?;
        let solver =
            run.build_here(vec![choice.solver(run.settings, &run.suite)?])?.remove(0).required()?;
        let problems = given.iter().flat_map(|draft| &draft.group.problems);
        let solver =
            forms::working(run, solver, problems.min_by_key(|problem| problem.instance.cities()))?;
        let drafts =
            if given.is_empty() { drafts::of_sizes(run, &solver, self.budget)? } else { given };

        let groups: Vec<_> = drafts.iter().map(|draft| draft.group.clone()).collect();
        let mut record = measure(run, &solver, &groups)?;
        let hurried = match solver.settings.time_limit {
            Some(limit) => {
                let mut hurried = solver.clone();
                hurried.settings.time_limit = Some(Seconds(BUSY_SHARE * limit.0));
                measure(run, &hurried, &groups).ok()
            }
            None => None,
        };
        let mut fitted = Vec::new();
        let mut time = 2.0 * record.groups.iter().map(|group| group.seconds().0).sum::<f64>();
        let share = TYPICAL_SHARE * self.budget.0 / groups.len() as f64;
        for (index, (draft, result)) in drafts.into_iter().zip(&mut record.groups).enumerate() {
            let noise = noise::measure(run, &solver, &draft.group)?;
            let (tolerance, rounds) =
                affordable_tolerance(noise.spread, share / noise.round.0, groups.len());
            time += rounds as f64 * noise.round.0;
            let results =
                [&*result].into_iter().chain(hurried.as_ref().map(|record| &record.groups[index]));
            let threshold =
                results.filter_map(|result| thresholds::fitted(result, Some(noise.spread)));
            let threshold = threshold.max_by(|a, b| a.0.total_cmp(&b.0));
            result.threshold =
                threshold.ok_or(error!(Solver, "{} has no deviation", result.name))?;
            result.tolerance = Some(tolerance);
            let reached = result.deviation().unwrap_or_default();
            fitted.push(FittedGroup {
                draft,
                threshold: result.threshold,
                reached,
                tolerance,
                noise,
            });
        }
        let largest = groups
            .iter()
            .flat_map(|group| &group.problems)
            .max_by_key(|problem| problem.instance.cities());
        largest.map_or(Ok(()), |problem| note_use_of_seed(run, &solver, problem))?;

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
            build: run.build.as_deref(),
            // A build would install them for each side.
            shares_node_modules: run.build.is_none() && Path::new("node_modules").is_dir(),
            timeout: run
                .timeout
                .unwrap_or(Seconds(LEAST_TIMEOUT.0.max(TIMEOUT_FACTOR * longest).ceil())),
            memory_megabytes: given_memory.map_or(memory, |limit| limit.in_megabytes() as u32),
            usual_time: Seconds(time),
            branch: &default_branch(),
            groups: &fitted,
        };
        output::create_new(LOCAL.as_ref(), &file.to_string())?;
        Ok(Fitted { record, rise, time: Seconds(time) })
    }
}

/// One pass over the groups. A bad answer is an error.
fn measure(run: &Run, solver: &Solver, groups: &[Group]) -> Result<Record> {
    let storage =
        Storage { stored_as: StoredAs::Record, records: Path::new("results"), context: "" };
    let engine = Engine::new(run, groups, std::slice::from_ref(solver), run.seeds_or(1)?, storage)?;
    let results = engine.execute(&mut Functions::default(), None)?;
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
    let origin = engine.store().origin_of(&results);
    Ok(Record::of_solver(origin, &results, &solver.name, groups, 1))
}

/// The least tolerance, in tenths of a point, that `rounds` can settle for one of `groups` groups,
/// and the rounds that it takes.
fn affordable_tolerance(noise: Percent, rounds: f64, groups: usize) -> (Percent, usize) {
    // Both sides of a neutral change may have all the noise, and each its own.
    let settled = |rounds: usize| resolution(std::f64::consts::SQRT_2 * noise.0, rounds, groups);
    let most = (rounds as usize).max(LEAST_ROUNDS);
    let tolerance = ((10.0 * settled(most)).ceil() / 10.0).max(DEFAULT_TOLERANCE.0);
    (
        Percent(tolerance),
        (LEAST_ROUNDS..most).find(|&rounds| settled(rounds) <= tolerance).unwrap_or(most),
    )
}

fn note_use_of_seed(run: &Run, solver: &Solver, problem: &Problem) -> Result<()> {
    let length = |seed: u64| {
        let invocation = run.invocation(solver, std::slice::from_ref(problem), seed);
        Ok::<_, crate::error::Error>(
            run.call(invocation, &mut Functions::default())?[0].length(problem),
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
    run.context.monitor.note(note);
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

/// A GitHub workflow that gates the current folder.
pub(crate) struct Workflow {
    pub(crate) path: PathBuf,
    text: String,
}

impl Workflow {
    /// `action` is such as `owner/tourgate@main`.
    pub(crate) fn new(action: &str) -> Result<Self> {
        // GitHub looks for workflows only at the top of a repository.
        let folder = Repository::here()?
            .and_then(|repository| repository.inside(".".as_ref()))
            .unwrap_or_default();
        let path = folder.iter().map(|_| "..").collect::<PathBuf>().join(WORKFLOW);
        refuse_to_overwrite(&path)?;
        let mut text =
            include_str!("../../templates/workflow.yml").replace("ACTION", &printable(action));
        if folder.parent().is_some() {
            let folder =
                folder.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            text += &format!(
                "        with:\n          working-directory: {}\n",
                serde_json::Value::from(folder)
            );
        }
        Ok(Self { path, text })
    }

    pub(crate) fn write(&self) -> Result<()> {
        output::create_new(&self.path, &self.text)
    }
}
