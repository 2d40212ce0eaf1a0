//! The figures of a result that a comparison can hold against the base's.

use crate::quantity::{Percent, Seconds};
use crate::score::Score;

/// A run that misses the target counts as this many times the longest run on its instance.
const MISS_FACTOR: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) enum Figure {
    Deviation,
    PrimalIntegral,
    /// Until the run ends, or until it reaches this deviation.
    Seconds(Option<Percent>),
}

/// What both sides' results on one instance are measured by.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The base's, so that only lengths can differ.
    lower: f64,
    longest: Seconds,
}

impl Scale {
    /// The first of the `scores` is the base's.
    pub(super) fn new<'a>(scores: impl Iterator<Item = &'a Score> + Clone) -> Self {
        let lower = scores.clone().next().map_or(0.0, |score| score.lower.value());
        let time = |score: &Score| score.seconds.0.max(score.time_limit.unwrap_or_default().0);
        Self {
            lower,
            longest: Seconds(scores.filter(|score| score.is_valid()).map(time).fold(0.0, f64::max)),
        }
    }

    /// Where `lower` is 0, one unit stands in for it.
    pub(super) fn deviation(self, length: f64) -> f64 {
        100.0 * (length - self.lower) / if self.lower > 0.0 { self.lower } else { 1.0 }
    }

    /// For a valid answer.
    pub(super) fn measure(self, figure: Figure, score: &Score) -> f64 {
        match figure {
            Figure::Deviation => self.deviation(length(score)),
            Figure::PrimalIntegral => {
                score
                    .time_limit
                    .and_then(|limit| score.primal_integral(self.lower, limit))
                    .unwrap_or_default()
                    .0
            }
            Figure::Seconds(None) => score.seconds.0,
            Figure::Seconds(Some(target)) => {
                score.seconds_to(target).map_or(MISS_FACTOR * self.longest.0, |time| time.0)
            }
        }
    }
}

pub(super) fn length(score: &Score) -> f64 {
    score.length.map_or(0.0, |length| length.value())
}
