//! Matching one file's results with the baseline's, by content.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::statistics::BySeed;
use crate::instance::Fingerprint;
use crate::quantity::{Bytes, Percent, Seconds, mean};
use crate::score::{FileResult, Outcome};

/// One instance's outcomes, over all seeds.
pub(super) type ByInstance<'a> = BTreeMap<&'a Fingerprint, Vec<&'a Outcome>>;

pub(super) fn by_instance(file: &FileResult) -> ByInstance<'_> {
    let mut groups = ByInstance::new();
    file.results
        .iter()
        .for_each(|outcome| groups.entry(&outcome.fingerprint).or_default().push(outcome));
    groups
}

/// An instance that has only valid answers on both sides.
pub(super) struct Pair<'a> {
    /// The baseline's outcomes, and the new ones.
    sides: [&'a [&'a Outcome]; 2],
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mover {
    pub(crate) instance: String,
    pub(crate) base_length: f64,
    pub(crate) new_length: f64,
    pub(crate) change: Percent,
}

impl<'a> Pair<'a> {
    pub(super) fn new(base: &'a [&'a Outcome], new: &'a [&'a Outcome]) -> Option<Self> {
        base.iter()
            .chain(new)
            .all(|outcome| outcome.is_valid())
            .then_some(Self { sides: [base, new] })
    }

    /// Both sides are measured against the baseline's `lower`, so only lengths can differ.
    /// Where that is 0, one unit stands in for it.
    fn deviation(&self, length: f64) -> f64 {
        let lower = self.sides[0][0].lower.value();
        100.0 * (length - lower) / if lower > 0.0 { lower } else { 1.0 }
    }

    fn mean_of(&self, figure: impl Fn(&Outcome) -> f64) -> [f64; 2] {
        self.sides
            .map(|side| mean(&side.iter().map(|outcome| figure(outcome)).collect::<Vec<f64>>()))
    }

    pub(super) fn mover(&self) -> Mover {
        let [base_length, new_length] = self.mean_of(length);
        let change = Percent(self.deviation(new_length) - self.deviation(base_length));
        Mover { instance: self.sides[1][0].instance.clone(), base_length, new_length, change }
    }
}

fn length(outcome: &Outcome) -> f64 {
    outcome.length.map_or(0.0, |length| length.value())
}

/// For each side, the mean deviation of the pairs under each seed.
pub(super) fn deviations(pairs: &[Pair<'_>]) -> [BySeed; 2] {
    [0, 1].map(|side| {
        let mut by_seed: BTreeMap<Option<u64>, Vec<f64>> = BTreeMap::new();
        for pair in pairs {
            // An instance that a file lists twice counts once, on both sides.
            let lengths: HashMap<Option<u64>, f64> =
                pair.sides[side].iter().map(|outcome| (outcome.seed, length(outcome))).collect();
            lengths.into_iter().for_each(|(seed, length)| {
                by_seed.entry(seed).or_default().push(pair.deviation(length))
            });
        }
        by_seed.into_iter().map(|(seed, values)| (seed, mean(&values))).collect()
    })
}

pub(super) fn seconds(pairs: &[Pair<'_>]) -> [Seconds; 2] {
    [0, 1].map(|side| {
        pairs.iter().map(|pair| Seconds(pair.mean_of(|outcome| outcome.seconds.0)[side])).sum()
    })
}

pub(super) fn peak_memory(pairs: &[Pair<'_>]) -> [Bytes; 2] {
    [0, 1].map(|side| {
        pairs
            .iter()
            .flat_map(|pair| pair.sides[side])
            .filter_map(|outcome| outcome.peak_memory_bytes)
            .max()
            .unwrap_or_default()
    })
}
