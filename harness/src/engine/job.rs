//! The unit of the engine's work, and where it comes from.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::problem::{Instances, Solution};
use crate::record::{Row, Trial, Wanted};
use crate::score::Label;

/// One call of a solver.
#[derive(Clone)]
pub(crate) struct Job {
    /// The solver's place among those of the run.
    pub(crate) solver: usize,
    /// The group's place among those of the run.
    pub(crate) group: usize,
    pub(crate) instances: Arc<dyn Instances>,
    /// The part of the instances that this call is given.
    pub(crate) part: Range<usize>,
    pub(crate) seed: u64,
    pub(crate) purpose: Purpose,
}

#[derive(Clone)]
pub(crate) enum Purpose {
    /// The job is of the pass over the suite's own instances.
    Suite,
    /// The job is of a round of trials. There is a trial for each of the instances.
    Trials(Arc<[Trial]>),
    /// The job looks into how the solver behaves, and its results are not kept.
    Check,
}

/// A job's result for one instance.
pub(crate) struct JobResult {
    /// The result as a row, which gets its position from the job's source.
    pub(crate) row: Row,
    /// A result that was recalled from an earlier start has no solution.
    pub(crate) solution: Option<Solution>,
}

/// Jobs that run one after another, and what their source knows them by.
pub(super) struct Turn<Tag> {
    pub(super) tag: Tag,
    pub(super) jobs: Vec<Job>,
}

/// Where the engine takes its jobs from.
pub(super) trait JobSource {
    type Tag: Send;

    /// The next turn, if there is one now. There may be another once a running turn has ended.
    fn next(&mut self) -> Result<Option<Turn<Self::Tag>>>;

    /// Takes the results of each job of a turn. Turns may end in any order.
    fn take(&mut self, tag: Self::Tag, results: Vec<Vec<JobResult>>) -> Result<()>;

    /// How many turns it has, if it knows.
    fn turns(&self) -> Option<usize>;
}

impl Job {
    pub(crate) fn labels(&self) -> &[Label] {
        &self.instances.labels()[self.part.clone()]
    }

    /// The summed size of its instances.
    pub(super) fn size(&self) -> usize {
        self.labels().iter().map(|label| label.size).sum()
    }

    /// The results that it is run for.
    pub(super) fn wanted(&self) -> impl Iterator<Item = Wanted<'_>> {
        self.part.clone().zip(self.labels()).map(|(index, instance)| Wanted {
            solver: self.solver,
            group: self.group,
            instance,
            seed: self.seed,
            trial: match &self.purpose {
                Purpose::Trials(trials) => Some(trials[index]),
                Purpose::Suite | Purpose::Check => None,
            },
        })
    }
}
