//! What is known of one group on both sides, and what it says about one figure.

use super::figure::Figure;
use super::pairing::Pairing;
use super::statistics::{Estimate, Test};
use super::trials::Trials;
use crate::quantity::Percent;
use crate::record::Outcome;

pub(super) struct Evidence<'a> {
    /// Of the suite's own instances.
    pub(super) pairing: Pairing<'a>,
    /// Where there are trials, they alone decide: a solver can know the suite's own instances.
    pub(super) trials: Option<&'a Trials>,
}

/// An estimate, and the chance that its interval may have of missing the truth.
#[derive(Clone, Copy)]
pub(super) struct Finding {
    pub(super) estimate: Estimate,
    pub(super) error: f64,
}

impl Evidence<'_> {
    /// In trials, any group may yet be tested, and its interval must hold from the first round.
    pub(super) fn is_statistical(&self) -> bool {
        let test =
            || self.pairing.by_seed(Figure::Deviation).map(|sides| Estimate::of_runs(&sides).test);
        self.trials.is_some()
            || test().is_some_and(|test| !matches!(test, Test::Exact | Test::None))
    }

    /// The finding that decides. Where the sides' seeds differ, those that they share are tested
    /// too, and the two tests share the `error`. The shared seeds can show a regression, but can
    /// rule one out only if the change has no others.
    pub(super) fn find(&self, figure: Figure, tolerance: Percent, error: f64) -> Option<Finding> {
        if let Some(trials) = self.trials {
            let sample = if matches!(figure, Figure::Deviation) {
                trials.deviation
            } else {
                trials.integral
            };
            return (sample.count > 0)
                .then(|| Finding { estimate: Estimate::sequential(sample), error });
        }
        let sides = self.pairing.by_seed(figure)?;
        let all = Finding { estimate: Estimate::of_runs(&sides), error };
        let Some(shared) = Estimate::of_shared_seeds(&sides) else { return Some(all) };
        let [all, shared] =
            [all.estimate, shared].map(|estimate| Finding { estimate, error: error / 2.0 });
        let shares_all_seeds = sides.change.keys().all(|seed| sides.base.contains_key(seed));
        let prefers_shared = match (all.outcome(tolerance), shared.outcome(tolerance)) {
            (Outcome::Regressed, _) => false,
            (_, Outcome::Regressed) => true,
            (Outcome::Inconclusive, Outcome::Ok | Outcome::Improved) => shares_all_seeds,
            _ => false,
        };
        Some(if prefers_shared { shared } else { all })
    }
}

impl Finding {
    pub(super) fn interval(self) -> Option<[f64; 2]> {
        self.estimate.interval(self.error)
    }

    pub(super) fn outcome(self, Percent(tolerance): Percent) -> Outcome {
        match self.interval() {
            Some([low, _]) if low > 0.0 && self.estimate.change > tolerance => Outcome::Regressed,
            Some([_, high]) if high < 0.0 && -self.estimate.change > tolerance => Outcome::Improved,
            Some([_, high]) if high <= tolerance => Outcome::Ok,
            _ => Outcome::Inconclusive,
        }
    }

    /// About how many seeds or rounds would settle its outcome.
    pub(super) fn seeds_needed(self, Percent(tolerance): Percent) -> Option<usize> {
        let change = self.estimate.change;
        self.estimate
            .seeds_needed(if change > tolerance { change } else { tolerance - change }, self.error)
    }
}
