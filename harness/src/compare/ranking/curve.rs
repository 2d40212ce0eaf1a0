//! The figures behind a study's charts.

use super::Runs;
use super::signed_ranks::mean_or_worst;
use crate::quantity::{Seconds, mean};

const STEPS: u8 = 40;

/// The mean deviation from some time on, and those of the best and the worst seed.
pub(crate) struct Step {
    pub(crate) time: Seconds,
    pub(crate) mean: f64,
    pub(crate) spread: [f64; 2],
}

/// The mean deviation over time, from when every run has a tour until the last has ended. It is
/// empty after a bad answer.
pub(crate) fn over_time(runs: &Runs<'_>) -> Vec<Step> {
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
    steps
}

/// Dolan and Moré's performance profile. For each entrant, in rising order: the percent by which
/// its mean length is above the best entrant's, on each instance that it always answers.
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
