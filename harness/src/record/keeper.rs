//! What the engine asks of whoever keeps its results.

use crate::error::Result;
use crate::instance::{Fingerprint, Problem};
use crate::score::Score;

/// `names` are those of the solver and the group.
pub(crate) trait Keeper: Send {
    /// The result, if an earlier start has it.
    fn recall(&self, names: [&str; 2], problem: &Problem, seed: u64) -> Option<&Score>;

    fn keep(&mut self, names: [&str; 2], scores: &[Score]) -> Result<()>;
}

/// Tells one result of a run from its others.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    names: [String; 2],
    instance: String,
    content: Fingerprint,
    seed: Option<u64>,
}

impl Key {
    pub(super) fn of(names: [&str; 2], problem: &Problem, seed: u64) -> Self {
        let (instance, content) = (problem.name.clone(), problem.fingerprint().clone());
        Self { names: names.map(str::to_owned), instance, content, seed: Some(seed) }
    }

    pub(super) fn of_score(names: [&str; 2], score: &Score) -> Self {
        let (instance, content) = (score.instance.clone(), score.fingerprint.clone());
        Self { names: names.map(str::to_owned), instance, content, seed: score.seed }
    }
}
