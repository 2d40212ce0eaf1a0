//! The one loop that runs the jobs of gates, comparisons and races.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use super::job::{Job, JobResult, JobSource, Purpose, Turn};
use super::{Budget, Engine};
use crate::error::{Result, error};
use crate::problem::Judged;
use crate::quantity::Seconds;
use crate::record::Row;
use crate::run::{Functions, kept_tour};

/// A turn that has ended: with results, with an error, or with a panic on another thread.
type Ended<Tag> = (Tag, thread::Result<Result<Vec<Vec<JobResult>>>>);

impl Engine<'_> {
    /// Runs the turns of a source until it has no more. No turn starts after an error. If there
    /// are `functions`, all jobs run on this thread.
    pub(super) fn run<S: JobSource>(
        &self,
        source: &mut S,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<()> {
        let slots = self.slots(functions).min(source.turns().unwrap_or(usize::MAX));
        let (sender, ended) = channel();
        let play = |jobs: &[Job], functions: &mut Functions<'_>| {
            jobs.iter().map(|job| self.recall_or_run(job, functions, budget)).collect()
        };
        let outcome = if slots <= 1 {
            drive(source, 1, &ended, |turn| {
                sender.send((turn.tag, Ok(play(&turn.jobs, functions)))).ok();
            })
        } else {
            // Parallel loops inside a job then use this pool. The global one may have no free
            // thread: with `--threads 1` its only one is the caller, which waits here.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(slots).build();
            let pool = pool.map_err(|cause| error!(Io, "cannot start threads: {cause}"))?;
            let play = &play;
            let sender = &sender;
            pool.in_place_scope(|scope| {
                drive(source, slots, &ended, |turn| {
                    scope.spawn(move |_| {
                        let work = || play(&turn.jobs, &mut Functions::default());
                        sender.send((turn.tag, catch_unwind(AssertUnwindSafe(work)))).ok();
                    });
                })
            })
        };
        outcome.inspect_err(|_| self.store().advise_resuming(&self.setup.context.monitor))
    }

    /// How many turns may run at once.
    pub(super) fn slots(&self, functions: &Functions<'_>) -> usize {
        if functions.is_empty() { self.setup.options.jobs.get() } else { 1 }
    }

    /// The rows that an earlier start has for all of a job's instances.
    pub(super) fn recall(&self, job: &Job) -> Option<Vec<Row>> {
        if let Purpose::Check = job.purpose {
            return None;
        }
        let store = self.store();
        job.wanted().map(|wanted| store.recall(wanted).cloned()).collect()
    }

    fn recall_or_run(
        &self,
        job: &Job,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Vec<JobResult>> {
        let Some(rows) = self.recall(job) else { return self.run_job(job, functions, budget) };
        if let Some(budget) = budget {
            let took: Seconds = rows.iter().map(|row| row.score.seconds).sum();
            budget.charge(Seconds(took.0 / self.slots(functions) as f64));
            budget.observe(job.size(), rows.iter().map(|row| &row.score));
        }
        Ok(rows.into_iter().map(|row| JobResult { row, solution: None }).collect())
    }

    fn run_job(
        &self,
        job: &Job,
        functions: &mut Functions<'_>,
        budget: Option<&Budget>,
    ) -> Result<Vec<JobResult>> {
        let judged = self.call_until_answered(job, functions, budget)?;
        let (scores, solutions): (Vec<_>, Vec<_>) =
            judged.into_iter().map(|Judged { score, solution }| (score, solution)).unzip();
        if let (Some(folder), Purpose::Suite) = (&self.setup.options.keep_tours, &job.purpose) {
            for ((index, label), solution) in job.part.clone().zip(job.labels()).zip(&solutions) {
                let path = kept_tour(folder, &self.solvers[job.solver].name, &label.name, job.seed);
                solution
                    .iter()
                    .try_for_each(|solution| job.instances.save(index, solution, &path))?;
            }
        }
        let mut store = self.store();
        let rows = store.rows(job.wanted().zip(scores).collect());
        if !matches!(job.purpose, Purpose::Check) {
            store.keep(&rows)?;
        }
        let result = |(row, solution)| JobResult { row, solution };
        Ok(rows.into_iter().zip(solutions).map(result).collect())
    }
}

/// Keeps up to `slots` turns running, and hands each one's results back to the source.
fn drive<S: JobSource>(
    source: &mut S,
    slots: usize,
    ended: &Receiver<Ended<S::Tag>>,
    mut start: impl FnMut(Turn<S::Tag>),
) -> Result<()> {
    let mut running = 0;
    loop {
        while running < slots
            && let Some(turn) = source.next()?
        {
            start(turn);
            running += 1;
        }
        if running == 0 {
            return Ok(());
        }
        let (tag, results) = ended.recv().expect("the caller holds a sender");
        running -= 1;
        source.take(tag, results.unwrap_or_else(|panic| resume_unwind(panic))?)?;
    }
}
