//! Telling a change from noise.

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::quantity::Pair;

/// Of all groups' intervals, at least one misses the truth in at most this share of comparisons.
pub(crate) const FAMILY_ERROR: f64 = 0.05;
/// The `c²` of the sequential test. It sets where the interval is tightest: at a few dozen trials.
const PRIOR_PRECISION: f64 = 1.0;
/// Differences that are all equal show no spread. Fewer of them than this bound nothing: a change
/// that shows in one trial of three would stay hidden with a chance above 5%.
const LEAST_EQUAL: usize = 8;
/// The most seeds that `--seeds` takes.
const MOST_SEEDS: usize = u16::MAX as usize;

/// A group's mean deviation for each seed.
pub(super) type BySeed = BTreeMap<Option<u64>, f64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Test {
    /// Neither side varies with the seed, or no result has changed.
    Exact,
    /// Student's t on the differences, seed by seed.
    Paired,
    /// All seeds of one side against all of the other.
    Unpaired,
    /// One side has a single seed, and is set against the spread of the other.
    OneAgainstMany,
    /// Student's t on the differences, in a form that is valid however often it is looked at.
    Sequential,
    /// Each side has one seed, and not the same.
    None,
}

/// A running mean and variance (Welford), so that its size does not grow with its values.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub(super) count: usize,
    pub(super) mean: f64,
    /// The variance. It is 0 for a single value, and exactly 0 for equal ones.
    pub(super) variance: f64,
}

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut sample = Self::default();
        for value in values {
            sample.push(value);
        }
        sample
    }
}

impl Sample {
    pub(super) fn push(&mut self, value: f64) {
        let squares = self.variance * self.count.saturating_sub(1) as f64;
        let offset = value - self.mean;
        self.count += 1;
        self.mean += offset / self.count as f64;
        self.variance = (squares + offset * (value - self.mean)) / (self.count - 1).max(1) as f64;
    }

    /// The sample of its values times this factor.
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { mean: factor * self.mean, variance: factor * factor * self.variance, ..self }
    }

    /// Half of Student's interval for its mean.
    fn radius(self, error: f64) -> f64 {
        t_quantile(self.count - 1, error) * (self.variance / self.count as f64).sqrt()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) test: Test,
    pub(super) change: f64,
    /// Each side's sample. For a paired test, both are that of the differences.
    samples: Pair<Sample>,
}

impl Estimate {
    /// Estimates the change from all the data of two finished runs.
    pub(super) fn of_runs(sides: &Pair<BySeed>) -> Self {
        let samples = sides.as_ref().map(|side| side.values().copied().collect::<Sample>());
        let Pair { base, change } = samples;
        let is_unchanged =
            sides.change.iter().all(|(seed, value)| sides.base.get(seed) == Some(value));
        let have_same_seeds = sides.base.keys().eq(sides.change.keys());
        let test = match (base.count, change.count) {
            _ if is_unchanged && change.count < base.count => {
                return Self { test: Test::Exact, change: 0.0, samples };
            }
            (1, 1) if !have_same_seeds && base.mean != change.mean => Test::None,
            _ if base.variance == 0.0 && change.variance == 0.0 => Test::Exact,
            (1, _) | (_, 1) => Test::OneAgainstMany,
            _ if have_same_seeds => return Self::paired(sides),
            _ => Test::Unpaired,
        };
        Self { test, change: change.mean - base.mean, samples }
    }

    /// Estimates the change from the seeds that both sides have, where [`Self::of_runs`] cannot
    /// pair them.
    pub(super) fn of_shared_seeds(sides: &Pair<BySeed>) -> Option<Self> {
        let shared = Self::paired(sides);
        (Self::of_runs(sides).test == Test::Unpaired && shared.samples.change.count > 1)
            .then_some(shared)
    }

    /// A change that is known, and not estimated.
    pub(super) fn exact(change: f64) -> Self {
        Self { test: Test::Exact, change, samples: Pair::default() }
    }

    /// Estimates the change from the differences of the trials so far.
    pub(super) fn sequential(differences: Sample) -> Self {
        let is_exact = differences.variance == 0.0 && differences.count >= LEAST_EQUAL;
        Self::of_differences(differences, if is_exact { Test::Exact } else { Test::Sequential })
    }

    fn paired(Pair { base, change }: &Pair<BySeed>) -> Self {
        let differences = change.iter().filter_map(|(seed, value)| Some(value - base.get(seed)?));
        Self::of_differences(differences.collect(), Test::Paired)
    }

    pub(super) fn of_differences(sample: Sample, test: Test) -> Self {
        Self { test, change: sample.mean, samples: Pair { base: sample, change: sample } }
    }

    /// An interval that misses the true change with a chance of at most `error`. It is `None` if it
    /// has no ends.
    pub(super) fn interval(self, error: f64) -> Option<[f64; 2]> {
        let Pair { base, change: new } = self.samples;
        let [below, above] = match self.test {
            Test::None => return None,
            Test::Exact => [0.0; 2],
            Test::Paired => [new.radius(error); 2],
            Test::Sequential => [sequential_radius(new, error)?; 2],
            Test::OneAgainstMany => [pooled_radius(base, new, error); 2],
            // The lower end refutes "nothing has changed", under which the spreads are equal.
            // The upper end may not assume that, and Banerjee's (1961) holds for any two.
            Test::Unpaired => {
                [pooled_radius(base, new, error), base.radius(error).hypot(new.radius(error))]
            }
        };
        Some([self.change - below, self.change + above])
    }

    /// About how many seeds on each side would bring the interval's ends within `room` of the change.
    pub(super) fn seeds_needed(self, room: f64, error: f64) -> Option<usize> {
        let Pair { base, change: new } = self.samples;
        let variance = match self.test {
            Test::Exact | Test::None => return None,
            Test::Paired | Test::Sequential => new.variance,
            Test::OneAgainstMany => 2.0 * base.variance.max(new.variance),
            Test::Unpaired => base.variance + new.variance,
        };
        let is_too_few = |count: usize| {
            let sample = Sample { count, variance, ..new };
            match self.test {
                Test::Sequential => {
                    sequential_radius(sample, error).is_none_or(|radius| radius > room)
                }
                // As `sample.radius(error) > room`, without the slow inverse of the distribution.
                _ => {
                    let t = room / (variance / count as f64).sqrt();
                    t.is_finite() && t_tails(count - 1, t) > error
                }
            }
        };
        let mut too_few = base.count.min(new.count);
        let mut enough = MOST_SEEDS + 1;
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            *if is_too_few(middle) { &mut too_few } else { &mut enough } = middle;
        }
        (enough <= MOST_SEEDS).then_some(enough)
    }
}

/// Student's 95% interval for the mean of several values that differ.
pub(crate) fn interval_of_mean(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let sample: Sample = values.collect();
    let ends = || [-1.0, 1.0].map(|sign| sample.mean + sign * sample.radius(FAMILY_ERROR));
    (sample.variance > 0.0).then(ends)
}

/// Student's quantile for a two-sided interval.
fn t_quantile(freedom: usize, error: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(0.0, |t| t.inverse_cdf(1.0 - error / 2.0))
}

/// The chance of a value further from 0 than `t`.
fn t_tails(freedom: usize, t: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(0.0, |students| 2.0 * students.sf(t))
}

fn pooled_radius(a: Sample, b: Sample, error: f64) -> f64 {
    let freedom = a.count + b.count - 2;
    let squares = (a.count - 1) as f64 * a.variance + (b.count - 1) as f64 * b.variance;
    let weight = 1.0 / a.count as f64 + 1.0 / b.count as f64;
    t_quantile(freedom, error) * (squares / freedom as f64 * weight).sqrt()
}

/// A confidence sequence for a normal mean of unknown variance: with a chance of `1 − error`, the
/// mean lies within this radius after *every* trial, so any rule for stopping is fair.
/// It is the normal mixture of Wang and Ramdas, "Anytime-valid t-tests" (2023).
fn sequential_radius(Sample { count, variance, .. }: Sample, error: f64) -> Option<f64> {
    if variance == 0.0 {
        return None;
    }
    let trials = count as f64;
    let weight = count as f64 + PRIOR_PRECISION;
    let root = (error * error * PRIOR_PRECISION / weight).powf(1.0 / trials);
    let below = root * weight - PRIOR_PRECISION;
    let plain_variance = variance * (trials - 1.0) / trials;
    (below > 0.0).then(|| (plain_variance * weight * (1.0 - root) / below).sqrt())
}

/// The least rise that `trials` with this standard deviation of their differences rule out, for
/// one of `groups` groups whose mean has not changed.
#[cfg(feature = "cli")]
pub(crate) fn resolution(spread: f64, trials: usize, groups: usize) -> f64 {
    let sample = Sample { count: trials, mean: 0.0, variance: spread * spread };
    sequential_radius(sample, FAMILY_ERROR / groups as f64).unwrap_or(0.0)
}
