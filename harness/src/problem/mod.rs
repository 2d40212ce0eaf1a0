//! The seam between the engine and a problem.
//!
//! The engine, the store and the statistics know scores. Drawing an instance, writing it for a
//! solver and judging the answer stand behind [`Instances`]. The travelling salesman problem is
//! the one that comes built in, and any other is scored by the user's checker.

pub(crate) mod scored;
pub(crate) mod tsp;

use std::any::Any;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::error::Result;
use crate::platform::{Host, Limits};
use crate::quantity::{Distance, Pair, Percent, Seconds};
use crate::run::{Attempt, Functions, Solver};
use crate::score::{Label, Score};
use crate::setup::{Context, Setup};
pub(crate) use tsp::Proving;

/// One group of a suite, as the engine runs it.
#[derive(Clone)]
pub(crate) struct Workload {
    pub(crate) name: String,
    /// The name of the solver that it is for, in a suite that has several.
    pub(crate) solver: Option<String>,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    /// The time limit that the suite gives this group in place of its own.
    pub(crate) time_limit: Option<Seconds>,
    /// The files that it was read from.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) instances: Arc<dyn Instances>,
}

/// What the caller asks of every group, in place of the suite's own choice.
#[derive(Clone, Copy, Default)]
pub(crate) struct Overrides {
    pub(crate) threshold: Option<Percent>,
    pub(crate) fresh: bool,
}

/// Loads the groups that a run is for, whatever their problem.
pub(crate) fn load(setup: &Setup, overrides: Overrides, proving: Proving) -> Result<Vec<Workload>> {
    if let Some(problem) = &setup.suite.definition.problem {
        return scored::workloads(setup, problem, overrides);
    }
    let mut groups = setup.load_groups()?;
    for group in &mut groups {
        group.threshold = overrides.threshold.unwrap_or(group.threshold);
        group.fresh = overrides.fresh.then_some(true).or(group.fresh);
    }
    Ok(tsp::workloads(groups, setup, proving))
}

impl Workload {
    pub(crate) fn smallest_size(&self) -> usize {
        self.instances.labels().iter().map(|label| label.size).min().unwrap_or_default()
    }
}

/// The places of the groups that each member of a solver runs on.
pub(crate) fn groups_by_solver(solver: &Solver, workloads: &[Workload]) -> Vec<Vec<usize>> {
    let groups_of = |(name, _): (Option<&str>, _)| {
        let is_own = |&group: &usize| name.is_none() || workloads[group].solver.as_deref() == name;
        (0..workloads.len()).filter(is_own).collect()
    };
    solver.members().into_iter().map(groups_of).collect()
}

/// A list of instances of one problem. An `index` or a `part` counts in that list.
pub(crate) trait Instances: Send + Sync {
    fn labels(&self) -> &[Label];

    fn terms(&self) -> Terms;

    /// The parts that a solver takes in one call each. It fails if the solver cannot take them.
    fn batches(&self, solver: &Solver, host: &Host) -> Result<Vec<Range<usize>>>;

    /// What is known to go wrong with a solver on one instance.
    fn caveats(&self, _index: usize, _solver: &Solver, _limits: Limits) -> Vec<String> {
        Vec::new()
    }

    /// Finds what an instance's scores are measured against, so that no call has to.
    fn prepare(&self, _index: usize, _context: &Context) {}

    /// Makes the instances of one round of trials.
    fn draw(&self, draws: &[Draw]) -> Result<Arc<dyn Instances>>;

    /// Makes one instance like these but of another `size`, if the problem can.
    fn draw_of_size(&self, _size: usize, _seed: u32) -> Option<Arc<dyn Instances>> {
        None
    }

    /// Calls a solver on one small instance, for a caller that looks at the files of the call.
    /// It also returns whether the answer is valid.
    fn probe(&self, call: Call<'_>) -> Result<(Attempt, bool)>;

    /// Writes the instances for a solver, calls it, and judges its answer to each.
    fn solve(
        &self,
        part: Range<usize>,
        call: Call<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Judged>>;

    /// Says in one line how both sides' solutions of an instance fall short, in points of `lower`.
    fn explain(
        &self,
        _index: usize,
        _solutions: Pair<&Solution>,
        _lower: Distance,
    ) -> Option<String> {
        None
    }

    /// Saves one solution, if the problem can read such a file again.
    fn save(&self, _index: usize, _solution: &Solution, _path: &Path) -> Result<()> {
        Ok(())
    }

    /// Saves an instance and both sides' solutions of it in a folder, for people to look at.
    fn keep(&self, index: usize, solutions: Pair<Option<&Solution>>, folder: &Path) -> Result<()>;
}

/// All that decides the scores of a list of instances, as parts of fingerprints.
pub(crate) struct Terms {
    /// What the scores are measured against.
    pub(crate) lower: Value,
    /// Whether the user has given optima.
    pub(crate) has_optima: bool,
    /// The content of each instance.
    pub(crate) contents: Vec<Value>,
}

/// An instance of a trial.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    /// The index of the instance that it stands for.
    pub(crate) original: usize,
    /// The seed of a fresh instance like that one. Without a seed, it is the original itself.
    pub(crate) seed: Option<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) solver: &'a Solver,
    pub(crate) seed: u64,
    pub(crate) limits: Limits,
    /// A trial's scores get no `lower` here. Its comparison gives them one.
    pub(crate) is_a_trial: bool,
    /// Whether the files of a failure are kept, if the run asks for that.
    pub(crate) keeps_failure: bool,
}

pub(crate) struct Judged {
    pub(crate) score: Score,
    /// The answer, if it is valid.
    pub(crate) solution: Option<Solution>,
}

/// A valid answer, which only its own problem can look into.
pub(crate) type Solution = Box<dyn Any + Send>;
