//! How far a figure has moved between two versions, to either side. A gate asks only about losses,
//! and a history about gains too.

use std::collections::BTreeMap;

use serde::Serialize;

use super::figure::{Figure, Margin};
use super::statistics::{Estimate, Sample};
use super::trials::{LEAST_LEVEL, Trials};
use crate::margins::Margins;
use crate::quantity::{Pair, Percent};

/// A change in the share of failed runs is a step from this many percentage points.
const FAILURE_MARGIN: f64 = 5.0;

/// A figure that a history follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Aspect {
    Deviation,
    Time,
    Memory,
    Failures,
}

/// The change of one aspect. It is in points, or for time and memory the logarithm of a ratio.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shift {
    pub(crate) change: f64,
    /// Half the width of its interval.
    pub(crate) radius: f64,
    /// A smaller change is no step.
    pub(crate) margin: f64,
    /// Each side's level, in the figure's own unit.
    pub(crate) levels: Pair<f64>,
}

impl Aspect {
    pub(crate) const ALL: [Self; 4] = [Self::Deviation, Self::Time, Self::Memory, Self::Failures];

    pub(crate) fn is_a_ratio(self) -> bool {
        matches!(self, Self::Time | Self::Memory)
    }
}

impl Shift {
    /// `error` is the chance that its interval may have of missing the truth.
    fn of_sample(differences: Sample, margin: f64, error: f64) -> Self {
        let interval = Estimate::sequential(differences).interval(error);
        let radius = interval.map_or(f64::INFINITY, |[low, high]| (high - low) / 2.0);
        Self { change: differences.mean, radius, margin, levels: Pair::default() }
    }

    #[cfg(test)]
    pub(crate) fn of_differences(differences: &[f64], margin: f64, error: f64) -> Self {
        Self::of_sample(differences.iter().copied().collect(), margin, error)
    }

    pub(crate) fn has_moved(self) -> bool {
        self.change.abs() > self.margin.max(self.radius)
    }

    /// Whether more trials would hardly change [`Self::has_moved`]. If it has not moved, a change of
    /// twice the margin is then ruled out.
    pub(crate) fn is_settled(self) -> bool {
        self.radius <= self.margin || self.change.abs() - self.radius > self.margin
    }
}

impl Trials {
    /// The shift of each aspect that was measured. All their intervals together may miss the truth
    /// with a chance of `error`.
    pub(crate) fn shifts(
        &self,
        margins: &Margins,
        tolerance: Percent,
        error: f64,
    ) -> BTreeMap<Aspect, Shift> {
        // Memory has no interval.
        let error = error / (Aspect::ALL.len() - 1) as f64;
        let of_figure = |figure: Figure| {
            let levels = self.levels(figure)?;
            let tally = self.tally(figure);
            let least = levels.base.min(levels.change).max(LEAST_LEVEL);
            let margin = match figure.margin(margins, tolerance)? {
                Margin::Points(points) => points,
                share => (share.allowance(least) / least).ln_1p(),
            };
            let shift = match figure {
                Figure::Time => Shift::of_sample(tally.log_ratios, margin, error),
                Figure::Memory => {
                    let change = levels.map(|level| level.max(LEAST_LEVEL).ln()).rise();
                    Shift { change, margin, ..Shift::default() }
                }
                Figure::Deviation | Figure::PrimalIntegral => {
                    Shift::of_sample(tally.differences, margin, error)
                }
            };
            Some(Shift { levels, ..shift })
        };
        let shift = |aspect: Aspect| match aspect {
            Aspect::Deviation => of_figure(Figure::Deviation),
            Aspect::Time => of_figure(Figure::Time),
            Aspect::Memory => of_figure(Figure::Memory),
            Aspect::Failures => {
                let shift = Shift::of_sample(self.failure_rates.differences, FAILURE_MARGIN, error);
                Some(Shift { levels: self.failure_rates.means(), ..shift })
            }
        };
        Aspect::ALL.into_iter().filter_map(|aspect| Some((aspect, shift(aspect)?))).collect()
    }
}
