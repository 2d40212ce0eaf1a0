//! The figures behind a study's charts.

use super::Runs;
#[cfg(feature = "cli")]
use super::signed_ranks::mean_or_worst;
use crate::quantity::{Percent, Seconds, mean};
use crate::score::Score;

const STEPS: u8 = 40;
/// A fit needs this many sizes, of which the largest is this many times the smallest.
const LEAST_SIZES: usize = 3;
const LEAST_SPAN: f64 = 2.0;

/// The mean deviation from some time on, and those of the best and the worst seed.
pub(crate) struct Step {
    pub(crate) time: Seconds,
    pub(crate) mean: f64,
    pub(crate) spread: [f64; 2],
}

/// The mean deviation over time, from when every run has a tour until the `horizon`. It is empty
/// after a bad answer, and for stored tours without a time.
pub(crate) fn over_time(runs: &Runs<'_>, horizon: Seconds) -> Vec<Step> {
    if !runs.scores().all(Score::is_timed) {
        return Vec::new();
    }
    let firsts =
        runs.scores().map(|score| score.improvements().next().map_or(f64::NAN, |point| point.0.0));
    let start = firsts.fold(1e-6, f64::max);
    let end = runs.scores().map(|score| score.seconds.0).fold(start, f64::max);
    let times =
        (0..STEPS).map(|step| start * (end / start).powf(f64::from(step) / f64::from(STEPS)));
    let step = |time: Seconds| {
        let seeds = runs.by_seed(|score| score.deviation_at(time))?;
        let spread = [f64::min, f64::max].map(|pick| seeds.iter().copied().fold(seeds[0], pick));
        Some(Step { time, mean: mean(&seeds), spread })
    };
    let mut steps: Vec<_> =
        times.filter(|&time| time < end).map(Seconds).filter_map(step).collect();
    steps.dedup_by(|later, earlier| later.mean == earlier.mean);
    steps.extend(step(Seconds(end)));
    steps.extend(step(horizon).filter(|_| horizon.0 > end));
    steps
}

/// The mean deviation at a time, if every run has a tour by then.
pub(super) fn at(runs: &Runs<'_>, time: Seconds) -> Option<Percent> {
    let seeds = runs.by_seed(|score| score.deviation_at(time).filter(|_| score.is_timed()))?;
    Some(Percent(mean(&seeds)))
}

/// The mean of a figure at each size, the smallest first. A size at which a run lacks it is left out.
pub(crate) fn by_size(runs: &Runs<'_>, figure: fn(&Score) -> Option<f64>) -> Vec<(usize, f64)> {
    let mut scores: Vec<_> = runs.scores().filter(|score| score.cities > 0).collect();
    scores.sort_by_key(|score| score.cities);
    let point = |scores: &[&Score]| {
        let figures: Option<Vec<_>> = scores.iter().map(|score| figure(score)).collect();
        Some((scores[0].cities, mean(&figures?)))
    };
    scores.chunk_by(|a, b| a.cities == b.cities).filter_map(point).collect()
}

/// The mean time to an answer at each size. A late answer has its time too.
pub(crate) fn times_by_size(runs: &Runs<'_>) -> Vec<(usize, f64)> {
    by_size(runs, |score| {
        (score.has_answered() && score.seconds.0 > 0.0).then_some(score.seconds.0)
    })
}

/// Time as a power of the size, by least squares on their logarithms.
#[derive(Clone, Copy)]
pub(crate) struct PowerLaw {
    pub(crate) exponent: f64,
    factor: f64,
}

impl PowerLaw {
    pub(crate) fn of_times(runs: &Runs<'_>) -> Option<Self> {
        let (sizes, times): (Vec<_>, Vec<_>) = times_by_size(runs)
            .into_iter()
            .map(|(size, time)| ((size as f64).ln(), time.ln()))
            .unzip();
        if sizes.len() < LEAST_SIZES || sizes[sizes.len() - 1] - sizes[0] < LEAST_SPAN.ln() {
            return None;
        }
        let [size, time] = [mean(&sizes), mean(&times)];
        let covariance: f64 = sizes.iter().zip(&times).map(|(x, y)| (x - size) * (y - time)).sum();
        let exponent = covariance / sizes.iter().map(|x| (x - size).powi(2)).sum::<f64>();
        Some(Self { exponent, factor: (time - exponent * size).exp() })
    }

    pub(crate) fn time_at(self, size: usize) -> Seconds {
        Seconds(self.factor * (size as f64).powf(self.exponent))
    }
}

/// Dolan and Moré's performance profile. For each entrant, in rising order: the percent by which
/// its mean length is above the best entrant's, on each instance that it always answers.
#[cfg(feature = "cli")]
pub(crate) fn profile(all: &[Runs<'_>]) -> Vec<Vec<f64>> {
    let lengths: Vec<_> = all
        .iter()
        .map(|runs| {
            runs.0.iter().map(|instance| 100.0 + mean_or_worst(instance.1)).collect::<Vec<_>>()
        })
        .collect();
    let best: Vec<_> = (0..lengths[0].len())
        .map(|instance| lengths.iter().map(|own| own[instance]).fold(f64::INFINITY, f64::min))
        .collect();
    let excesses = |own: &Vec<f64>| {
        let excesses = own.iter().zip(&best).map(|(own, best)| 100.0 * (own / best - 1.0));
        let mut excesses: Vec<_> = excesses.filter(|excess| excess.is_finite()).collect();
        excesses.sort_by(f64::total_cmp);
        excesses
    };
    lengths.iter().map(excesses).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quantity::Distance;

    #[test]
    fn the_fit_recovers_a_power_and_needs_three_sizes() {
        let score = |cities: usize| Score {
            cities,
            seconds: Seconds(3e-6 * (cities as f64).powf(1.5)),
            ..Score::of_length(Distance::Whole(2), Distance::Whole(1))
        };
        let fit = |sizes: &[usize]| {
            let scores: Vec<_> = sizes.iter().copied().map(score).collect();
            PowerLaw::of_times(&Runs(vec![(1.0, &scores)]))
        };
        let law = fit(&[100, 400, 900]).unwrap();
        assert!((law.exponent - 1.5).abs() < 1e-9 && (law.time_at(10_000).0 - 3.0).abs() < 1e-9);
        assert!(fit(&[100, 900, 900]).is_none() && fit(&[100, 110, 120]).is_none());
    }
}
