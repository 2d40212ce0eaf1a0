//! The seam between the engine and a problem.
//!
//! The engine, the store and the statistics know scores. Drawing an instance, writing it for a
//! solver and judging the answer stand behind [`Instances`]. The travelling salesman problem is
//! the one that comes built in.

pub(crate) mod tsp;

use std::any::Any;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::error::Result;
use crate::platform::{Host, Limits};
use crate::quantity::{Pair, Percent};
use crate::run::{Functions, Solver};
use crate::score::{Label, Score};
use crate::setup::{Context, Setup};

/// One group of a suite, as the engine runs it.
#[derive(Clone)]
pub(crate) struct Workload {
    pub(crate) name: String,
    pub(crate) threshold: Percent,
    pub(crate) tolerance: Option<Percent>,
    /// The files that it was read from.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) instances: Arc<dyn Instances>,
}

/// A list of instances of one problem. An `index` or a `part` counts in that list.
pub(crate) trait Instances: Send + Sync {
    fn labels(&self) -> &[Label];

    fn terms(&self) -> Terms;

    /// The parts that a solver takes in one call each. It fails if the solver cannot take them.
    fn batches(&self, solver: &Solver, host: &Host) -> Result<Vec<Range<usize>>>;

    /// What is known to go wrong with a solver on one instance.
    fn caveats(&self, index: usize, solver: &Solver, limits: Limits) -> Vec<String>;

    /// Finds what an instance's scores are measured against, so that no call has to.
    fn prepare(&self, index: usize, context: &Context);

    /// Makes the instances of one round of trials.
    fn draw(&self, draws: &[Draw]) -> Result<Arc<dyn Instances>>;

    /// Writes the instances for a solver, calls it, and judges its answer to each.
    fn solve(
        &self,
        part: Range<usize>,
        call: Call<'_>,
        functions: &mut Functions<'_>,
    ) -> Result<Vec<Judged>>;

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
    /// Whether it repeats a call that has failed, whose files are kept already.
    pub(crate) is_repeated: bool,
}

pub(crate) struct Judged {
    pub(crate) score: Score,
    /// The answer, if it is valid.
    pub(crate) solution: Option<Solution>,
}

/// A valid answer, which only its own problem can look into.
pub(crate) type Solution = Box<dyn Any + Send>;
