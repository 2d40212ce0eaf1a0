//! Which jobs a run consists of, and which of them fall to a shard.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::solver::Solver;
use crate::error::{Result, ensure};
use crate::platform::Host;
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
pub(crate) fn plan(
    solvers: &[Solver],
    groups: &[Group],
    seeds: Range<u64>,
    host: &Host,
) -> Result<Vec<Job>> {
    let mut jobs = Vec::new();
    for (group, loaded) in groups.iter().enumerate() {
        for (index, solver) in solvers.iter().enumerate() {
            loaded.problems.iter().try_for_each(|problem| solver.check_applies(problem))?;
            for problems in solver.batches(loaded, host) {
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

/// Part `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// The largest turn goes first, each to the shard with the fewest cities so far.
    pub(crate) fn select(self, jobs: &[Job], groups: &[Group]) -> Result<Vec<Job>> {
        let turns = turns(jobs);
        let mut sizes = vec![0; turns.iter().max().map_or(0, |last| last + 1)];
        for (job, &turn) in jobs.iter().zip(&turns) {
            let problems = groups[job.group].problems[job.problems.clone()].iter();
            sizes[turn] += problems.map(|problem| problem.instance.cities()).sum::<usize>();
        }
        ensure!(
            self.count <= sizes.len(),
            Usage,
            "--shard {self} would leave a shard empty; this run has work for at most {}",
            sizes.len()
        );
        let mut by_size: Vec<_> = (0..sizes.len()).collect();
        by_size.sort_by_key(|&turn| Reverse(sizes[turn]));
        let mut loads = vec![0; self.count];
        let mut is_mine = vec![false; sizes.len()];
        for turn in by_size {
            let lightest = (0..self.count).min_by_key(|&shard| loads[shard]).unwrap_or(0);
            loads[lightest] += sizes[turn];
            is_mine[turn] = lightest + 1 == self.index;
        }
        let mine = jobs.iter().zip(turns).filter(|&(_, turn)| is_mine[turn]);
        Ok(mine.map(|(job, _)| job.clone()).collect())
    }

    /// As a record has it: a spreadsheet would read `2/4` as a date.
    pub(crate) fn in_words(self) -> String {
        format!("{} of {}", self.index, self.count)
    }
}

/// Numbers each job by its turn: all solvers on an instance and a seed, which one machine must run.
fn turns(jobs: &[Job]) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let mut reach = (0, 0..0);
    let number = |job: &Job| {
        // Jobs come by their first problem, and a batch holds all that begin inside it.
        reach = if job.group == reach.0 && reach.1.contains(&job.problems.start) {
            (job.group, reach.1.start..reach.1.end.max(job.problems.end))
        } else {
            (job.group, job.problems.clone())
        };
        let next = numbers.len();
        *numbers.entry((job.group, reach.1.start, job.seed)).or_insert(next)
    };
    jobs.iter().map(number).collect()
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
