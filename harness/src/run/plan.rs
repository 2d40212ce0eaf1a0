//! Which jobs a run consists of, and which of them fall to a shard.

use std::cmp::Reverse;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use tourgate_solver::{Metric, Point, Route};

use super::solver::{Kind, Solver};
use crate::error::{Result, ensure};
use crate::instance::Problem;
use crate::suite::Group;

/// One call of a solver: indices into the solvers, the groups, and that group's problems.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub(crate) solver: usize,
    pub(crate) group: usize,
    pub(crate) problems: Range<usize>,
    pub(crate) seed: u64,
}

/// The solvers take turns on each instance and seed, so that a slow spell of the machine hits all.
pub(crate) fn plan(solvers: &[Solver], groups: &[Group], seeds: Range<u64>) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for (group, loaded) in groups.iter().enumerate() {
        for (index, solver) in solvers.iter().enumerate() {
            loaded.problems.iter().try_for_each(|problem| solver.check_applies(problem))?;
            for problems in batches(solver, loaded) {
                jobs.extend(seeds.clone().map(|seed| Job {
                    solver: index,
                    group,
                    problems: problems.clone(),
                    seed,
                }));
            }
        }
    }
    jobs.sort_by_key(|job| (job.group, job.problems.start, job.seed));
    Ok(jobs)
}

fn batches(solver: &Solver, group: &Group) -> Vec<Range<usize>> {
    let singly =
        |range: Range<usize>| range.map(|index| index..index + 1).collect::<Vec<Range<usize>>>();
    let fits_judge_format = |problem: &Problem| {
        let instance = &problem.instance;
        let is_in_range =
            |points: &[Point]| points.iter().all(|it| it.check(Metric::Euc2d).is_ok());
        matches!(instance.metric(), Metric::Euc2d | Metric::Euclidean)
            && instance.route() == Route::Closed
            && instance.plane().is_some_and(is_in_range)
    };
    let all = 0..group.problems.len();
    match solver.kind {
        Kind::JudgeCommand => vec![all],
        Kind::BuiltIn(_) => {
            let split = |source: Range<usize>| {
                if source.len() > 1 && group.problems[source.clone()].iter().all(fits_judge_format)
                {
                    vec![source]
                } else {
                    singly(source)
                }
            };
            group.sources.iter().cloned().flat_map(split).collect()
        }
        _ => singly(all),
    }
}

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The largest job goes first, each to the shard with the fewest cities so far.
    pub(crate) fn select(self, jobs: &[Job], groups: &[Group]) -> Result<Vec<Job>> {
        ensure!(
            self.count <= jobs.len(),
            Usage,
            "--shard {self} would leave a shard empty; this run has work for at most {}",
            jobs.len()
        );
        let size = |job: &Job| -> usize {
            groups[job.group].problems[job.problems.clone()]
                .iter()
                .map(|problem| problem.instance.cities())
                .sum()
        };
        let mut by_size: Vec<usize> = (0..jobs.len()).collect();
        by_size.sort_by_cached_key(|&job| Reverse(size(&jobs[job])));
        let mut loads = vec![0; self.count];
        let mut is_mine = vec![false; jobs.len()];
        for job in by_size {
            let lightest = (0..self.count).min_by_key(|&shard| loads[shard]).unwrap_or(0);
            loads[lightest] += size(&jobs[job]);
            is_mine[job] = lightest + 1 == self.index;
        }
        Ok(jobs
            .iter()
            .zip(is_mine)
            .filter(|(_, is_mine)| *is_mine)
            .map(|(job, _)| job.clone())
            .collect())
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(index, count): (&str, &str)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').or_else(|| text.split_once(" of ")).and_then(parse);
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or_else(|| "expected I/N with I from 1 to N, such as 2/4".to_owned())
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
