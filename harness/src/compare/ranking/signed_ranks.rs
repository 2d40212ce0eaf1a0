//! Wilcoxon's signed-rank test with Holm's correction, as SciPy's `wilcoxon` has it by default.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal};

use super::{Ranking, Runs};
use crate::quantity::Distance;
use crate::score::Score;

const LEVEL: f64 = 0.05;
/// Up to this many pairs the chance is counted exactly: without ties and zeros, and with them.
const MOST_EXACT: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

/// A test of two entrants, by their mean deviation on each instance. The first stands higher in the
/// ranking.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PairTest {
    pub(crate) solver: String,
    pub(crate) against: String,
    pub(crate) wins: usize,
    pub(crate) ties: usize,
    pub(crate) losses: usize,
    /// The smaller of the two sums of ranks.
    pub(crate) statistic: f64,
    /// The two-sided p-value.
    pub(crate) p_value: f64,
    /// The p-value with Holm's correction for all pairs.
    pub(crate) holm_p_value: f64,
    /// The one that is ahead at the 5% level.
    pub(crate) winner: Option<String>,
    #[serde(skip)]
    pub(crate) are_neighbors: bool,
}

impl PairTest {
    pub(super) fn of_all(overall: &Ranking, all: &[Runs<'_>]) -> Vec<Self> {
        let means: Vec<_> = all
            .iter()
            .map(|runs| runs.0.iter().map(|instance| mean_or_worst(instance.1)).collect::<Vec<_>>())
            .collect();
        let order = overall.order();
        let pairs =
            (0..order.len()).flat_map(|high| (high + 1..order.len()).map(move |low| (high, low)));
        let test = |(high, low): (usize, usize)| {
            let own = order[high];
            let other = order[low];
            let gain = |(own, other): (&f64, &f64)| if own == other { 0.0 } else { other - own };
            let gains: Vec<_> = means[own].iter().zip(&means[other]).map(gain).collect();
            let count = |is_it: fn(&f64) -> bool| gains.iter().copied().filter(is_it).count();
            let ([ahead, behind], p_value) = signed_ranks(&gains);
            let [solver, against] =
                [own, other].map(|entrant| overall.entries[entrant].solver.clone());
            Self {
                winner: Some(if ahead > behind { &solver } else { &against }.clone()),
                wins: count(|gain| *gain > 0.0),
                ties: count(|gain| *gain == 0.0),
                losses: count(|gain| *gain < 0.0),
                statistic: ahead.min(behind),
                holm_p_value: p_value,
                are_neighbors: high + 1 == low,
                solver,
                against,
                p_value,
            }
        };
        let mut tests: Vec<_> = if means.iter().all(|own| own.len() > 1) {
            pairs.map(test).collect()
        } else {
            Vec::new()
        };
        let corrected = holm(&tests.iter().map(|test| test.p_value).collect::<Vec<_>>());
        for (test, corrected) in tests.iter_mut().zip(corrected) {
            test.holm_p_value = corrected;
            test.winner.take_if(|_| corrected > LEVEL);
        }
        tests
    }
}

/// The mean deviation of an instance's runs, or the worst value after a bad answer. It comes from
/// the summed lengths, so that the same lengths in another order give the same figure.
pub(super) fn mean_or_worst(runs: &[Score]) -> f64 {
    let sum: Option<f64> = runs.iter().map(|score| Some(score.length?.value())).sum();
    let deviation =
        sum.and_then(|sum| runs[0].deviation_of(Distance::Real(sum / runs.len() as f64)));
    deviation.map_or(f64::INFINITY, |deviation| deviation.0)
}

/// The sums of the ranks above and below 0, and the chance of sums so far apart. Zeros are left out.
fn signed_ranks(differences: &[f64]) -> ([f64; 2], f64) {
    let mut sorted: Vec<_> =
        differences.iter().copied().filter(|difference| *difference != 0.0).collect();
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Doubled, so that the mean rank of a tie is whole.
    let mut ranks = Vec::new();
    let mut sums = [0; 2];
    let mut runs = 0;
    for tied in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        let rank = 2 * ranks.len() + tied.len() + 1;
        for &difference in tied {
            sums[usize::from(difference < 0.0)] += rank;
        }
        ranks.resize(ranks.len() + tied.len(), rank);
        runs += 1;
    }
    let smaller = sums[0].min(sums[1]);
    let tail = if ranks.is_empty()
        || differences.len()
            <= if runs < differences.len() { MOST_EXACT_WITH_TIES } else { MOST_EXACT }
    {
        let mut chances = vec![0.0; smaller + 1];
        chances[0] = 1.0;
        for &rank in &ranks {
            for sum in (0..=smaller).rev() {
                chances[sum] =
                    (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
            }
        }
        chances.iter().sum()
    } else {
        let spread = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>().sqrt();
        Normal::standard().sf(sums[0].abs_diff(sums[1]) as f64 / spread)
    };
    (sums.map(|sum| sum as f64 / 2.0), f64::min(2.0 * tail, 1.0))
}

fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; order.len()];
    let mut highest = 0.0_f64;
    for (place, &test) in order.iter().enumerate() {
        highest = highest.max((order.len() - place) as f64 * p_values[test]);
        corrected[test] = highest.min(1.0);
    }
    corrected
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_test_equals_scipys_with_ties_and_zeros() {
        let cases = include_str!("../../../tests/fixtures/wilcoxon.txt")
            .lines()
            .filter(|line| !line.starts_with('#'));
        assert!(cases.clone().count() >= 20);
        for case in cases {
            let numbers: Vec<f64> = case.split(' ').map(|word| word.parse().unwrap()).collect();
            let ([ahead, behind], p_value) = signed_ranks(&numbers[2..]);
            assert_eq!(ahead.min(behind), numbers[0], "{case}");
            assert!((p_value / numbers[1] - 1.0).abs() < 1e-8, "{p_value} for {case}");
        }
        assert_eq!(signed_ranks(&[0.0; 20]), ([0.0; 2], 1.0));
    }

    #[test]
    fn holms_correction_steps_down_and_never_falls() {
        assert_eq!(holm(&[0.25, 0.0625, 0.125, 0.140625, 0.75]), [0.5, 0.3125, 0.5, 0.5, 0.75]);
    }
}
