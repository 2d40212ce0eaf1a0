//! The evidence of one group's trials. A trial is one instance and one seed, given to both sides.
//!
//! The test counts *rounds*, which are independent and alike. Where all of a group's instances
//! are drawn afresh, a round is one trial. Otherwise it is a pass, with a trial for each instance.

use serde::Serialize;

use super::figure::{Figure, Scale, length};
use super::pairing::Mover;
use super::statistics::Sample;
use crate::quantity::{Bytes, Pair, Percent, mean};
use crate::score::Score;
use crate::verify::Verdict;

/// A failure or a large loss in one round of twenty stays hidden in this many with a chance below
/// 5%. No interval can allow for what has not been seen, so no verdict comes sooner, unless the
/// budget ends.
pub(crate) const LEAST_ROUNDS: usize = 60;
/// The outcome is worked out anew when the rounds have grown by about one part in this many.
const LOOKS_PER_DOUBLING: usize = 32;
/// No clock tells shorter times apart, and a ratio needs more than 0.
pub(super) const LEAST_SECONDS: f64 = 1e-6;

pub(crate) struct Trial {
    pub(crate) scores: Pair<Score>,
    /// The time of its instance over the mean of the group's, so that a slowdown of the large
    /// instances counts as much as it does in a pass.
    pub(crate) time_weight: f64,
}

/// Its size does not grow with the number of trials.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trials {
    /// How many of the group's instances are drawn afresh, and how many are not.
    pub(crate) drawn_instances: usize,
    pub(crate) fixed_instances: usize,
    pub(crate) rounds: usize,
    pub(crate) count: usize,
    /// Of the differences in the rounds that have valid answers on both sides.
    pub(super) deviation: Sample,
    pub(super) integral: Sample,
    /// Of the logarithm of the ratio of times, which a slow spell of the machine leaves alone.
    pub(super) slowdown: Sample,
    /// Of a single trial.
    pub(super) seconds: Pair<Sample>,
    pub(super) peak_memory: Pair<Option<Bytes>>,
    pub(crate) worst: Option<Mover>,
    pub(super) failures_of_change: Failures,
    pub(super) failures_of_base: Failures,
    pub(super) failures_of_both: Failures,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Failures {
    pub(crate) count: usize,
    pub(super) first: Option<Failure>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub(crate) instance: String,
    pub(crate) seed: Option<u64>,
    pub(crate) verdict: Verdict,
    pub(crate) message: String,
}

impl Trials {
    pub(crate) fn new(drawn_instances: usize, fixed_instances: usize) -> Self {
        Self { drawn_instances, fixed_instances, ..Self::default() }
    }

    /// Times are those to the `target`, if there is one.
    pub(crate) fn add_round(&mut self, round: &[Trial], target: Option<Percent>) {
        self.rounds += 1;
        self.count += round.len();
        let mut deviations = Vec::new();
        let mut integrals = Vec::new();
        let mut slowdowns = Vec::new();
        for Trial { scores, time_weight } in round {
            let Pair { base, change } = scores;
            match (base.is_valid(), change.is_valid()) {
                (true, false) => self.failures_of_change.add(change),
                (false, true) => self.failures_of_base.add(base),
                (false, false) => self.failures_of_both.add(change),
                (true, true) => {
                    let scale = Scale::new([base, change].into_iter());
                    let figures =
                        |figure| scores.as_ref().map(|score| scale.measure(figure, score));
                    let seconds = figures(Figure::Seconds(target));
                    deviations.push(figures(Figure::Deviation).rise());
                    integrals.push(figures(Figure::PrimalIntegral).rise());
                    slowdowns.push(
                        time_weight * seconds.map(|time| time.max(LEAST_SECONDS).ln()).rise(),
                    );
                    self.seconds.base.push(seconds.base);
                    self.seconds.change.push(seconds.change);
                    self.peak_memory = self
                        .peak_memory
                        .zip(scores.as_ref())
                        .map(|(peak, score)| peak.max(score.peak_memory_bytes));
                    let mover = Mover::new(
                        &change.instance,
                        change.seed,
                        scores.as_ref().map(length),
                        scale,
                    );
                    if mover.change > self.worst.as_ref().map_or(Percent(0.0), |worst| worst.change)
                    {
                        self.worst = Some(mover);
                    }
                }
            }
        }
        if !deviations.is_empty() {
            self.deviation.push(mean(&deviations));
            self.integral.push(mean(&integrals));
            self.slowdown.push(mean(&slowdowns));
        }
    }

    /// Whether it is time to look at the outcome.
    pub(crate) fn is_due(&self) -> bool {
        let step = (self.rounds / LOOKS_PER_DOUBLING).next_power_of_two();
        self.failures_of_change.count > 0
            || (self.rounds >= LEAST_ROUNDS && self.rounds.is_multiple_of(step))
    }

    /// The instance and the seed that only the change failed, or else on which it lost most.
    pub(crate) fn worst_trial(&self) -> Option<(&str, Option<u64>)> {
        let failed = self
            .failures_of_change
            .first
            .as_ref()
            .map(|failure| (&*failure.instance, failure.seed));
        failed.or(self.worst.as_ref().map(|worst| (&*worst.instance, worst.seed)))
    }

    /// Whether every trial gave both sides the same length.
    pub(crate) fn are_all_ties(&self) -> bool {
        self.worst.is_none() && self.deviation.mean == 0.0
    }

    /// A failure in a greater share of rounds would have shown with a chance of 95%.
    pub(super) fn hidden_share(&self) -> Percent {
        Percent(100.0 * (1.0 - 0.05_f64.powf(1.0 / self.deviation.count as f64)))
    }
}

impl Failures {
    fn add(&mut self, score: &Score) {
        let Score { instance, seed, verdict, message, .. } = score.clone();
        self.count += 1;
        self.first.get_or_insert(Failure { instance, seed, verdict, message });
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { instance, seed, verdict, message } = self;
        write!(formatter, "{instance}, seed {}: {verdict}: {message}", seed.unwrap_or_default())
    }
}
