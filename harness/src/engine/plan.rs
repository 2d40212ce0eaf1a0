//! The fixed plan of a run: every solver on every one of the suite's own instances, with each seed.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use super::job::{Job, JobResult, JobSource, Purpose, Turn};
use super::progress::Progress;
use crate::error::{Result, ensure};
use crate::platform::Host;
use crate::problem::Workload;
use crate::record::Row;
use crate::run::{Shard, Solver};

/// The solvers take turns on each instance and seed, so that a slow spell of the machine hits all.
pub(super) fn jobs(
    solvers: &[Solver],
    workloads: &[Workload],
    seeds: Range<u64>,
    host: &Host,
) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for (group, Workload { instances, solver: member, .. }) in workloads.iter().enumerate() {
        for (index, solver) in solvers.iter().enumerate() {
            for part in instances.batches(solver.member(member.as_deref()), host)? {
                jobs.extend(seeds.clone().map(|seed| Job {
                    solver: index,
                    group,
                    instances: instances.clone(),
                    part: part.clone(),
                    seed,
                    purpose: Purpose::Suite,
                }));
            }
        }
    }
    jobs.sort_by_key(|job| (job.group, job.part.start, job.seed));
    Ok(jobs)
}

/// A source of jobs that are known beforehand.
pub(super) struct FixedJobs<'a> {
    jobs: &'a [Job],
    started: usize,
    progress: Option<Progress<'a>>,
    /// The rows of each job.
    pub(super) rows: Vec<Vec<Row>>,
}

impl<'a> FixedJobs<'a> {
    pub(super) fn new(jobs: &'a [Job], progress: Option<Progress<'a>>) -> Self {
        Self { jobs, started: 0, progress, rows: vec![Vec::new(); jobs.len()] }
    }
}

impl JobSource for FixedJobs<'_> {
    /// The job's place in the list.
    type Tag = usize;

    fn next(&mut self) -> Result<Option<Turn<usize>>> {
        let Some(job) = self.jobs.get(self.started) else { return Ok(None) };
        self.started += 1;
        Ok(Some(Turn { tag: self.started - 1, jobs: vec![job.clone()] }))
    }

    fn take(&mut self, place: usize, results: Vec<Vec<JobResult>>) -> Result<()> {
        self.rows[place] = results.into_iter().flatten().map(|result| result.row).collect();
        if let Some(progress) = &mut self.progress {
            progress.finish(&self.jobs[place], self.rows[place].iter().map(|row| &row.score));
        }
        Ok(())
    }

    fn turns(&self) -> Option<usize> {
        Some(self.jobs.len())
    }
}

/// The jobs that fall to a shard. The largest bundle goes first, each to the shard with the least
/// work so far.
pub(super) fn of_shard(shard: Shard, jobs: Vec<Job>) -> Result<Vec<Job>> {
    let bundles = bundles(&jobs);
    let mut sizes = vec![0; bundles.iter().max().map_or(0, |last| last + 1)];
    for (job, &bundle) in jobs.iter().zip(&bundles) {
        sizes[bundle] += job.size();
    }
    ensure!(
        shard.count <= sizes.len(),
        Usage,
        "--shard {shard} would leave a shard empty; this run has work for at most {}",
        sizes.len()
    );
    let mut by_size: Vec<_> = (0..sizes.len()).collect();
    by_size.sort_by_key(|&bundle| Reverse(sizes[bundle]));
    let mut loads = vec![0; shard.count];
    let mut is_mine = vec![false; sizes.len()];
    for bundle in by_size {
        let lightest = (0..shard.count).min_by_key(|&other| loads[other]).unwrap_or(0);
        loads[lightest] += sizes[bundle];
        is_mine[bundle] = lightest + 1 == shard.index;
    }
    let mine = jobs.into_iter().zip(bundles).filter(|&(_, bundle)| is_mine[bundle]);
    Ok(mine.map(|(job, _)| job).collect())
}

/// Numbers each job by its bundle: all solvers on an instance and a seed, which one machine must run.
fn bundles(jobs: &[Job]) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let mut reach = (0, 0..0);
    let number = |job: &Job| {
        // Jobs come by their first instance, and a batch holds all that begin inside it.
        reach = if job.group == reach.0 && reach.1.contains(&job.part.start) {
            (job.group, reach.1.start..reach.1.end.max(job.part.end))
        } else {
            (job.group, job.part.clone())
        };
        let next = numbers.len();
        *numbers.entry((job.group, reach.1.start, job.seed)).or_insert(next)
    };
    jobs.iter().map(number).collect()
}
