//! What is known of one group on both sides, and what it says about one figure.

use super::figure::{Figure, Margin, Pooling};
use super::pairing::Pairing;
use super::statistics::{Estimate, Test};
use super::trials::{LEAST_LEVEL, Trials};
use crate::quantity::{Pair, Percent};
use crate::record::{Growth, Outcome};
use crate::score::Score;

/// A blatant loss is this many times its margin.
pub(super) const BLATANT_CHANGE: f64 = 10.0;
/// Its whole interval lies above this many times its margin.
const BLATANT_LOWER_END: f64 = 2.0;

/// All that a group's outcome is decided from.
#[derive(Default)]
pub(super) struct Evidence<'a> {
    pub(super) name: &'a str,
    /// The tolerance that the suite gives the group.
    pub(super) tolerance: Option<Percent>,
    /// How far the deviation is known to move from one run to the next, if the data cannot show that.
    pub(super) noise: Option<Percent>,
    /// The change's results on the suite's own instances.
    pub(super) own: &'a [Score],
    /// The same results, matched with the base's.
    pub(super) pairing: Pairing<'a>,
    /// The trials, if there are any. They alone then decide, since a solver can know the suite's
    /// own instances.
    pub(super) trials: Option<&'a Trials>,
    /// The base's instances in a group of this name that the change has nowhere.
    pub(super) vanished: Vec<&'a str>,
    /// The reasons why the results may not be those of the two sides.
    pub(super) caveats: Vec<&'a str>,
    pub(super) growth: Option<Growth>,
}

/// An estimate of how much a figure has risen, and what it is held to.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub(super) estimate: Estimate,
    /// The rise that is still no regression.
    pub(super) allowed: f64,
    /// The unit of both of those.
    pub(super) unit: Unit,
    /// The chance that its interval may have of missing the truth.
    pub(super) error: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    /// The figure's own, such as points or seconds.
    Own,
    /// A share of the base's level.
    Share,
    /// The logarithm of the ratio between the sides.
    LogRatio,
}

impl Evidence<'_> {
    /// Whether its deviation is tested, and so needs a share of the error. In trials any group may
    /// yet be, and its interval must hold from the first round.
    pub(super) fn is_statistical(&self) -> bool {
        let sides = self.pairing.by_seed(Figure::Deviation);
        let test = sides.map(|sides| Estimate::of_runs(&sides).test);
        self.trials.is_some() || test.is_some_and(|test| !matches!(test, Test::Exact | Test::None))
    }

    /// Each side's level of a figure in one pass over the group, if both were measured alike.
    pub(super) fn levels(&self, figure: Figure) -> Option<Pair<f64>> {
        match self.trials {
            Some(trials) => trials.levels(figure),
            None => Some(self.pairing.by_seed(figure)?.map(|passes| match figure.pooling() {
                Pooling::Mean | Pooling::Sum => passes.values().sum::<f64>() / passes.len() as f64,
                Pooling::Peak => passes.into_values().fold(0.0, f64::max),
            })),
        }
    }

    /// Tests a figure against its margin.
    pub(super) fn find(&self, figure: Figure, margin: Margin, error: f64) -> Option<Finding> {
        let levels = self.levels(figure)?;
        let allowed = margin.allowance(levels.base);
        let finding = |estimate| Finding { estimate, allowed, unit: Unit::Own, error };
        Some(match (figure.pooling(), self.trials) {
            (Pooling::Mean, Some(trials)) => {
                finding(Estimate::sequential(trials.tally(figure).differences))
            }
            (Pooling::Mean, None) => {
                let sides = self.pairing.by_seed(figure)?;
                let all = finding(Estimate::of_runs(&sides));
                let shares_all_seeds =
                    sides.change.keys().all(|seed| sides.base.contains_key(seed));
                match Estimate::of_shared_seeds(&sides) {
                    Some(shared) => decisive(all, finding(shared), shares_all_seeds),
                    None => all,
                }
            }
            (Pooling::Sum, Some(trials)) => {
                let tally = trials.tally(figure);
                let level = levels.base.max(LEAST_LEVEL);
                let error = error / 2.0;
                let of_ratios = Finding {
                    estimate: Estimate::sequential(tally.log_ratios),
                    allowed: (allowed / level).ln_1p(),
                    unit: Unit::LogRatio,
                    error,
                };
                let of_sums = Finding {
                    estimate: Estimate::sequential(
                        tally.differences.scaled(trials.pass_size() / level),
                    ),
                    allowed: allowed / level,
                    unit: Unit::Share,
                    error,
                };
                let is_worse = of_sums.outcome() > of_ratios.outcome().max(Outcome::Ok);
                if is_worse { of_sums } else { of_ratios }
            }
            (Pooling::Sum, None) | (Pooling::Peak, _) => finding(Estimate::exact(levels.rise())),
        })
    }
}

/// Chooses between the test of all seeds and that of the seeds which both sides share. The two
/// tests share the error. The shared seeds can show a regression, but can rule one out only if the
/// change has no others.
fn decisive(all: Finding, shared: Finding, shares_all_seeds: bool) -> Finding {
    let [all, shared] = [all, shared].map(|test| Finding { error: test.error / 2.0, ..test });
    let prefers_shared = match (all.outcome(), shared.outcome()) {
        (Outcome::Regressed, _) => false,
        (_, Outcome::Regressed) => true,
        (Outcome::Inconclusive, Outcome::Ok | Outcome::Improved) => shares_all_seeds,
        _ => false,
    };
    if prefers_shared { shared } else { all }
}

impl Finding {
    pub(super) fn interval(self) -> Option<[f64; 2]> {
        self.estimate.interval(self.error)
    }

    /// Its interval in percent of the base's level, unless it is in the figure's own unit.
    pub(super) fn interval_in_percent(self) -> Option<[f64; 2]> {
        match self.unit {
            Unit::Own => None,
            Unit::Share => Some(self.interval()?.map(|end| 100.0 * end)),
            Unit::LogRatio => Some(self.interval()?.map(|end| 100.0 * end.exp_m1())),
        }
    }

    /// Whether the loss is so far beyond its margin that rare gains are unlikely to make up for it.
    pub(super) fn is_blatant(self) -> bool {
        let is_far = |[low, _]: [f64; 2]| low > BLATANT_LOWER_END * self.allowed;
        self.allowed > 0.0
            && self.estimate.change > BLATANT_CHANGE * self.allowed
            && self.interval().is_some_and(is_far)
    }

    pub(super) fn outcome(self) -> Outcome {
        let tolerance = self.allowed;
        match self.interval() {
            Some([low, _]) if low > 0.0 && self.estimate.change > tolerance => Outcome::Regressed,
            Some([_, high]) if high < 0.0 && -self.estimate.change > tolerance => Outcome::Improved,
            Some([_, high]) if high <= tolerance => Outcome::Ok,
            _ => Outcome::Inconclusive,
        }
    }

    /// About how many seeds or rounds would settle its outcome.
    pub(super) fn seeds_needed(self) -> Option<usize> {
        let tolerance = self.allowed;
        let change = self.estimate.change;
        self.estimate
            .seeds_needed(if change > tolerance { change } else { tolerance - change }, self.error)
    }
}
