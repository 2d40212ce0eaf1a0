//! Telling a change from seed-to-seed noise.

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::quantity::{mean, standard_deviation};

/// Of all groups' intervals, at least one misses the truth in at most this share of comparisons.
pub(super) const FAMILY_ERROR: f64 = 0.05;
/// The `c²` of the sequential test. It sets where the interval is tightest: at a few dozen rounds.
const PRIOR_PRECISION: f64 = 1.0;
/// Differences that are all equal show no spread. After so many, a change that shows on one
/// seed in three has stayed hidden with a chance below 5%.
const EQUAL_ROUNDS: usize = 8;
/// As many as `--seeds` takes.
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
    /// As `Paired`, but valid however often it is looked at.
    Sequential,
    /// Each side has one seed, and not the same.
    None,
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    count: usize,
    mean: f64,
    /// 0 for a single value.
    variance: f64,
}

impl Sample {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.collect();
        let variance = standard_deviation(&values).unwrap_or(0.0).powi(2);
        // The mean of equal values is that value, whatever the rounding of their sum.
        let first = values.first().copied().unwrap_or(0.0);
        Self {
            count: values.len(),
            mean: if variance == 0.0 { first } else { mean(&values) },
            variance,
        }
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
    /// For a paired test, the second is that of the differences.
    samples: [Sample; 2],
}

impl Estimate {
    /// From all the data of two finished runs.
    pub(super) fn of(base: &BySeed, new: &BySeed) -> Self {
        let samples = [base, new].map(|side| Sample::of(side.values().copied()));
        let [old, now] = samples;
        let is_unchanged = new.iter().all(|(seed, value)| base.get(seed) == Some(value));
        let test = match (old.count, now.count) {
            _ if is_unchanged && now.count < old.count => {
                return Self { test: Test::Exact, change: 0.0, samples };
            }
            (1, 1) if !base.keys().eq(new.keys()) && old.mean != now.mean => Test::None,
            _ if old.variance == 0.0 && now.variance == 0.0 => Test::Exact,
            (1, _) | (_, 1) => Test::OneAgainstMany,
            _ if base.keys().eq(new.keys()) => return Self::paired(base, new, Test::Paired),
            _ => Test::Unpaired,
        };
        Self { test, change: now.mean - old.mean, samples }
    }

    /// From the seeds that both sides have, where [`Self::of`] cannot pair them.
    pub(super) fn of_shared_seeds(base: &BySeed, new: &BySeed) -> Option<Self> {
        let shared = Self::paired(base, new, Test::Paired);
        (Self::of(base, new).test == Test::Unpaired && shared.samples[1].count > 1)
            .then_some(shared)
    }

    /// From the rounds so far of two solvers that take turns.
    pub(super) fn sequential(base: &BySeed, new: &BySeed) -> Self {
        let samples = [base, new].map(|side| Sample::of(side.values().copied()));
        match samples.iter().all(|side| side.count > 1 && side.variance == 0.0) {
            true => Self { test: Test::Exact, change: samples[1].mean - samples[0].mean, samples },
            false => Self::paired(base, new, Test::Sequential),
        }
    }

    /// The same, for differences of any kind.
    pub(super) fn of_rounds(differences: impl Iterator<Item = f64>) -> Self {
        let sample = Sample::of(differences);
        Self { test: Test::Sequential, change: sample.mean, samples: [sample; 2] }
    }

    fn paired(base: &BySeed, new: &BySeed, test: Test) -> Self {
        let differences = new.iter().filter_map(|(seed, value)| Some(value - base.get(seed)?));
        Self { test, ..Self::of_rounds(differences) }
    }

    /// It misses the true change with a chance of at most `error`. `None` if it has no ends.
    pub(super) fn interval(self, error: f64) -> Option<[f64; 2]> {
        let [old, now] = self.samples;
        let [below, above] = match self.test {
            Test::None => return None,
            Test::Exact => [0.0; 2],
            Test::Paired => [now.radius(error); 2],
            Test::Sequential => [sequential_radius(now, error)?; 2],
            Test::OneAgainstMany => [pooled_radius(old, now, error); 2],
            // The lower end refutes "nothing has changed", under which the spreads are equal.
            // The upper end may not assume that, and Banerjee's (1961) holds for any two.
            Test::Unpaired => {
                [pooled_radius(old, now, error), old.radius(error).hypot(now.radius(error))]
            }
        };
        Some([self.change - below, self.change + above])
    }

    /// About how many seeds on each side would bring the interval's ends within `room` of the change.
    pub(super) fn seeds_needed(self, room: f64, error: f64) -> Option<usize> {
        let [old, now] = self.samples;
        let variance = match self.test {
            Test::Exact | Test::None => return None,
            Test::Paired | Test::Sequential => now.variance,
            Test::OneAgainstMany => 2.0 * old.variance.max(now.variance),
            Test::Unpaired => old.variance + now.variance,
        };
        let is_too_few = |count: usize| {
            let sample = Sample { count, variance, ..now };
            match self.test {
                Test::Sequential => sequential_radius(sample, error).is_none_or(|it| it > room),
                _ => sample.radius(error) > room,
            }
        };
        let (mut too_few, mut enough) = (old.count.min(now.count), MOST_SEEDS + 1);
        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            *if is_too_few(middle) { &mut too_few } else { &mut enough } = middle;
        }
        (enough <= MOST_SEEDS).then_some(enough)
    }
}

/// Student's 95% interval for the mean of several values that differ.
pub(crate) fn interval_of_mean(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let sample = Sample::of(values);
    let ends = || [-1.0, 1.0].map(|sign| sample.mean + sign * sample.radius(FAMILY_ERROR));
    (sample.variance > 0.0).then(ends)
}

/// For a two-sided interval.
fn t_quantile(freedom: usize, error: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(0.0, |t| t.inverse_cdf(1.0 - error / 2.0))
}

fn pooled_radius(a: Sample, b: Sample, error: f64) -> f64 {
    let freedom = a.count + b.count - 2;
    let squares = (a.count - 1) as f64 * a.variance + (b.count - 1) as f64 * b.variance;
    let weight = 1.0 / a.count as f64 + 1.0 / b.count as f64;
    t_quantile(freedom, error) * (squares / freedom as f64 * weight).sqrt()
}

/// A confidence sequence for a normal mean of unknown variance: with a chance of `1 − error`, the
/// mean lies within this radius after *every* round, so any rule for stopping is fair.
/// It is the normal mixture of Wang and Ramdas, "Anytime-valid t-tests" (2023).
fn sequential_radius(Sample { count, variance, .. }: Sample, error: f64) -> Option<f64> {
    if variance == 0.0 {
        return (count >= EQUAL_ROUNDS).then_some(0.0);
    }
    let (rounds, weight) = (count as f64, count as f64 + PRIOR_PRECISION);
    let root = (error * error * PRIOR_PRECISION / weight).powf(1.0 / rounds);
    let below = root * weight - PRIOR_PRECISION;
    let plain_variance = variance * (rounds - 1.0) / rounds;
    (below > 0.0).then(|| (plain_variance * weight * (1.0 - root) / below).sqrt())
}
