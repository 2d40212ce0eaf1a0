use std::time::Duration;

use crate::score::Score;
use crate::verify::Verdict;

/// One solver's answer to one instance with one seed.
#[derive(Clone, Copy, Debug)]
pub struct RunResult<'a> {
    pub(super) solver: &'a str,
    pub(super) group: &'a str,
    pub(super) score: &'a Score,
}

impl<'a> RunResult<'a> {
    /// The solver's name.
    pub fn solver(&self) -> &'a str {
        self.solver
    }

    /// The name of the suite's group.
    pub fn group(&self) -> &'a str {
        self.group
    }

    /// The instance's name.
    pub fn instance(&self) -> &'a str {
        &self.score.instance
    }

    /// The instance's size.
    pub fn cities(&self) -> usize {
        self.score.cities
    }

    /// The seed that the solver was given.
    pub fn seed(&self) -> u64 {
        self.score.seed.unwrap_or_default()
    }

    /// Whether the answer is a tour, and why not.
    pub fn verdict(&self) -> Verdict {
        self.score.verdict
    }

    /// What went wrong, or a remark; otherwise empty.
    pub fn message(&self) -> &'a str {
        &self.score.message
    }

    /// The tour's length in the instance's own units, if the tour is valid.
    pub fn length(&self) -> Option<f64> {
        self.score.length.map(|length| length.value())
    }

    /// The optimum or the bound that the tour is measured against.
    pub fn lower(&self) -> f64 {
        self.score.lower.value()
    }

    /// `100·(length − lower)/lower`, if the tour is valid.
    pub fn deviation(&self) -> Option<f64> {
        self.score.deviation.map(|deviation| deviation.0)
    }

    /// The solver's time by the wall clock.
    pub fn time(&self) -> Duration {
        self.score.seconds.duration()
    }

    /// The solver's peak memory in bytes, where it was measured.
    pub fn peak_memory(&self) -> Option<u64> {
        self.score.peak_memory_bytes.map(|peak| peak.0)
    }
}
