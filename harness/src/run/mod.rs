//! Running solvers. Ours and anybody's take the same path: a process, its output, the verifier.

mod invocation;
mod job;
mod plan;
pub(crate) mod process;
mod solver;

use std::collections::BTreeMap;
use std::num::{NonZeroU16, NonZeroUsize};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Context, Result};
use tourgate_solver::Control;

use crate::output::say;
use crate::quantity::{Bytes, Seconds};
use crate::score::{Lower, LowerChoice, Lowers, Outcome};
use crate::suite::public_data::PublicData;
use crate::suite::{LoadedFile, Suite};
use crate::{interrupt, progress};
use invocation::Invocation;
pub(crate) use plan::{Job, Shard, plan};
use process::Limits;
pub(crate) use solver::{Settings, Solver};

const DEFAULT_TIMEOUT: Seconds = Seconds(600.0);

/// What `gate` and `race` share.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct RunOptions {
    /// Run only this file of the suite; may be repeated
    #[arg(long, value_name = "FILE", value_delimiter = ',')]
    pub(crate) only: Vec<String>,
    /// The first seed
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Repeat each instance with so many seeds
    #[arg(long, default_value = "1", value_name = "N")]
    seeds: NonZeroU16,
    /// What to measure against [default: the file's own choice, or published]
    #[arg(long)]
    lower: Option<LowerChoice>,
    /// Stop a process after this wall-clock time [default: the suite's, or 600 more than --time-limit]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<Seconds>,
    /// Stop a process, with its children, above this memory; 0 for none [default: the suite's]
    #[arg(long, value_name = "MB")]
    memory_limit: Option<Bytes>,
    /// Run so many processes at once; more than 1 disturbs their times
    #[arg(long, default_value = "1", value_name = "N")]
    jobs: NonZeroUsize,
    /// Save the inputs, outputs and logs of failures here, and print how to repeat each
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

/// Everything that a run's jobs refer to.
pub(crate) struct Session<'a> {
    pub(crate) options: &'a RunOptions,
    pub(crate) suite: &'a Suite,
    pub(crate) files: &'a [LoadedFile],
    pub(crate) solvers: &'a [Solver],
}

impl RunOptions {
    pub(crate) fn seeds(&self) -> Result<Range<u64>> {
        Ok(self.seed
            ..self
                .seed
                .checked_add(self.seeds.get().into())
                .context("--seed is too large for so many --seeds")?)
    }
}

impl Session<'_> {
    pub(crate) fn limits(&self, solver: &Solver, instances: usize) -> Limits {
        let planned = solver.settings.time_limit.unwrap_or_default().0 * instances as f64;
        let timeout = self
            .options
            .timeout
            .or(self.suite.timeout())
            .unwrap_or(Seconds(DEFAULT_TIMEOUT.0 + planned));
        let memory = self.options.memory_limit.or(self.suite.memory_limit.map(Bytes::megabytes));
        Limits { timeout, memory: memory.filter(|limit| limit.0 > 0) }
    }

    pub(crate) fn lower_choice(&self, file: &LoadedFile) -> LowerChoice {
        self.options.lower.or(file.lower).unwrap_or_default()
    }

    /// Each job's outcomes, in the order of the jobs.
    pub(crate) fn execute(&self, jobs: &[Job], data: &PublicData) -> Result<Vec<Vec<Outcome>>> {
        let mut control = Control::default();
        control.interrupt = Some(interrupt::catch()?);
        // All bounds come first, so that they take no core from a solver that is being timed.
        let lowers = self.lowers(jobs, &Lowers { cache: data.cache_folder(), control })?;
        let bar = progress::bar("running", jobs.len());
        let run = |job: &Job| {
            let (file, solver) = (&self.files[job.file], &self.solvers[job.solver]);
            let problems = &file.problems[job.problems.clone()];
            bar.set_message(format!("{}: {}", file.name, problems[0].name));
            let lowers: Vec<Lower> =
                job.problems.clone().map(|problem| lowers[&(job.file, problem)]).collect();
            let invocation = Invocation {
                solver,
                problems,
                seed: job.seed,
                limits: self.limits(solver, problems.len()),
            };
            let finished = job::run(invocation, &lowers, self.options.keep.as_deref())?;
            if let Some(kept) = finished.kept {
                bar.suspend(|| say(kept));
            }
            bar.inc(1);
            Ok(finished.outcomes)
        };
        in_turn(jobs, self.options.jobs, run)
    }

    fn lowers(&self, jobs: &[Job], source: &Lowers<'_>) -> Result<BTreeMap<(usize, usize), Lower>> {
        let mut lowers = BTreeMap::new();
        for job in jobs {
            let file = &self.files[job.file];
            for problem in job.problems.clone() {
                lowers
                    .entry((job.file, problem))
                    .or_insert_with(|| source.of(&file.problems[problem], self.lower_choice(file)));
                interrupt::check()?;
            }
        }
        Ok(lowers)
    }
}

/// Starts the jobs in their order, so many at once, and starts no more after an error.
fn in_turn<T: Send>(
    jobs: &[Job],
    at_once: NonZeroUsize,
    run: impl Fn(&Job) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < jobs.len());
        let stop = |_: &anyhow::Error| next.store(jobs.len(), Ordering::Relaxed);
        indices
            .map(|index| (index, run(&jobs[index]).inspect_err(stop)))
            .collect::<Vec<(usize, Result<T>)>>()
    };
    let results: BTreeMap<usize, Result<T>> = thread::scope(|scope| {
        let workers = Vec::from_iter((0..at_once.get().min(jobs.len())).map(|_| scope.spawn(work)));
        workers
            .into_iter()
            .flat_map(|worker| {
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    });
    results.into_values().collect()
}
