//! Telling a change from seed-to-seed noise.

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::quantity::{Percent, mean};

/// Of all files' intervals, at least one misses the truth in at most this share of comparisons.
const FAMILY_ERROR: f64 = 0.05;

/// A file's mean deviation for each seed.
pub(super) type BySeed = BTreeMap<Option<u64>, f64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Test {
    /// Neither side varies with the seed.
    Exact,
    /// Student's t on the differences, seed by seed.
    Paired,
    /// One side has a single seed, and is set against the spread of the other.
    OneAgainstMany,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) test: Test,
    pub(super) change: f64,
    standard_error: f64,
    samples: usize,
}

impl Estimate {
    pub(super) fn of(base: &BySeed, new: &BySeed) -> Self {
        let [base_values, new_values] =
            [base, new].map(|side| side.values().copied().collect::<Vec<f64>>());
        let is_constant = |values: &[f64]| values.iter().all(|&value| value == values[0]);
        if is_constant(&base_values) && is_constant(&new_values) {
            return Self {
                test: Test::Exact,
                change: new_values[0] - base_values[0],
                standard_error: 0.0,
                samples: 1,
            };
        }
        if base.len() == 1 || new.len() == 1 {
            let many = if base.len() == 1 { &new_values } else { &base_values };
            let standard_error = (variance(many) * (1.0 + 1.0 / many.len() as f64)).sqrt();
            return Self {
                test: Test::OneAgainstMany,
                change: mean(&new_values) - mean(&base_values),
                standard_error,
                samples: many.len(),
            };
        }
        let mut differences: Vec<f64> =
            new.iter().filter_map(|(seed, value)| Some(value - base.get(seed)?)).collect();
        if differences.len() < base.len().min(new.len()) {
            // With other seeds on each side, any pairing that is blind to the results is fair.
            differences =
                new_values.iter().zip(&base_values).map(|(new, base)| new - base).collect();
        }
        let standard_error = (variance(&differences) / differences.len() as f64).sqrt();
        Self {
            test: Test::Paired,
            change: mean(&differences),
            standard_error,
            samples: differences.len(),
        }
    }

    /// With Bonferroni's correction for the number of files that are `tested` statistically.
    pub(super) fn interval(self, tested: usize) -> [Percent; 2] {
        let quantile =
            |t: StudentsT| t.inverse_cdf(1.0 - FAMILY_ERROR / 2.0 / tested.max(1) as f64);
        let half = StudentsT::new(0.0, 1.0, self.samples as f64 - 1.0).map_or(0.0, quantile)
            * self.standard_error;
        [Percent(self.change - half), Percent(self.change + half)]
    }
}

fn variance(values: &[f64]) -> f64 {
    let center = mean(values);
    values.iter().map(|value| (value - center).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}
