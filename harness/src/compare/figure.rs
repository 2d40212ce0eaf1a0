//! The figures that a comparison holds against the base's.
//!
//! All that tells one figure from another is here: how a result gives its value, how values make
//! a group's level, the margin that it may worsen by, and its words. Each is measured so that a
//! higher value is worse.

use crate::margins::Margins;
use crate::quantity::{Better, Bytes, Percent, Seconds, mean};
use crate::score::Score;

/// A run that misses the target counts as this many times the longest run on its instance.
const MISS_FACTOR: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Figure {
    Deviation,
    /// The time until the run ends, or until it reaches the target if there is one.
    Time,
    Memory,
    PrimalIntegral,
}

/// How the values of a pass over a group make its level. That also decides how it is tested.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pooling {
    /// The differences between the sides are tested.
    Mean,
    /// The values are summed. In trials the sums are tested, and so are the ratios between the sides,
    /// which a slow spell of the machine leaves alone. Two records are held to the margin as they are.
    Sum,
    /// The highest values are held to the margin as they are.
    Peak,
}

/// How much worse a figure may become.
#[derive(Clone, Copy)]
pub(super) enum Margin {
    Points(f64),
    /// A share of the base's level, or the floor if that is more.
    Share {
        share: Percent,
        floor: f64,
    },
}

impl Margin {
    /// The rise from the `base` level that is still no regression.
    pub(super) fn allowance(self, base: f64) -> f64 {
        match self {
            Self::Points(points) => points,
            Self::Share { share, floor } => floor.max(base * share.0 / 100.0),
        }
    }
}

impl Figure {
    pub(super) const ALL: [Self; 4] =
        [Self::Deviation, Self::Time, Self::Memory, Self::PrimalIntegral];

    pub(super) fn pooling(self) -> Pooling {
        match self {
            Self::Deviation | Self::PrimalIntegral => Pooling::Mean,
            Self::Time => Pooling::Sum,
            Self::Memory => Pooling::Peak,
        }
    }

    /// Whether it belongs to a whole process, which may have answered several instances.
    pub(super) fn is_a_cost(self) -> bool {
        self.pooling() != Pooling::Mean
    }

    /// The figure's margin, if it is gated.
    pub(super) fn margin(self, margins: &Margins, tolerance: Percent) -> Option<Margin> {
        let share =
            |share: Option<Percent>, floor: f64| Some(Margin::Share { share: share?, floor });
        match self {
            Self::Deviation => Some(Margin::Points(tolerance.0)),
            Self::Time => share(margins.time_margin, margins.time_floor().0),
            Self::Memory => share(margins.memory_margin, margins.memory_floor().0 as f64),
            Self::PrimalIntegral => margins.integral.then_some(Margin::Points(tolerance.0)),
        }
    }

    /// The figure's value in a valid answer, if that was measured.
    pub(super) fn value(self, score: &Score, scale: Scale) -> Option<f64> {
        match (self, scale.target) {
            (Self::Deviation, _) => Some(scale.deviation(score.length?.value())),
            (Self::Time, None) => Some(score.seconds.0),
            (Self::Time, Some(target)) => {
                Some(score.seconds_to(target).map_or(MISS_FACTOR * scale.longest.0, |time| time.0))
            }
            (Self::Memory, _) => Some(score.peak_memory_bytes?.0 as f64),
            (Self::PrimalIntegral, _) => {
                Some(score.primal_integral(scale.lower, score.time_limit?)?.0)
            }
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Deviation => "deviation",
            Self::Time => "time",
            Self::Memory => "peak memory",
            Self::PrimalIntegral => "the primal integral",
        }
    }

    /// What it is called when it becomes worse.
    pub(super) fn worsening(self) -> &'static str {
        match self {
            Self::Deviation => "a rise",
            Self::Time => "a slowdown",
            Self::Memory => "a rise in memory",
            Self::PrimalIntegral => "a rise of the primal integral",
        }
    }

    /// The flag of its floor, if its margin has one.
    pub(super) fn floor_flag(self) -> Option<&'static str> {
        match self {
            Self::Time => Some("--time-floor"),
            Self::Memory => Some("--memory-floor"),
            Self::Deviation | Self::PrimalIntegral => None,
        }
    }

    /// A level of it, with its unit.
    pub(crate) fn show(self, level: f64) -> String {
        match self {
            Self::Deviation | Self::PrimalIntegral => Percent(level).to_string(),
            Self::Time => Seconds(level).to_string(),
            Self::Memory => Bytes(level as u64).to_string(),
        }
    }
}

/// What both sides' results on one instance are measured by.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The base's `lower`, so that a better bound is no change in the solver.
    lower: f64,
    /// What is 100 points. Without a reference, it is the mean size of the two sides' scores.
    unit: f64,
    better: Better,
    longest: Seconds,
    /// The deviation up to which times are taken.
    target: Option<Percent>,
}

impl Scale {
    /// The first of the `scores` is the base's.
    pub(super) fn new<'a>(
        scores: impl Iterator<Item = &'a Score> + Clone,
        margins: &Margins,
    ) -> Self {
        let lower = scores.clone().next().map_or(0.0, |score| score.lower.value());
        let better = scores.clone().find_map(Score::direction).unwrap_or_default();
        let sizes: Vec<_> =
            scores.clone().filter_map(|score| Some(score.length?.value().abs())).collect();
        let unit =
            if scores.clone().all(Score::has_reference) { lower.abs() } else { mean(&sizes) };
        let time = |score: &Score| score.seconds.0.max(score.time_limit.unwrap_or_default().0);
        let longest = scores.filter(|score| score.is_valid()).map(time).fold(0.0, f64::max);
        Self { lower, unit, better, longest: Seconds(longest), target: margins.timed_target() }
    }

    /// The deviation of a length. Where `lower` is 0, one unit stands in for it.
    pub(super) fn deviation(self, length: f64) -> f64 {
        100.0 * self.better.cost(length - self.lower)
            / if self.unit > 0.0 { self.unit } else { 1.0 }
    }
}

pub(super) fn length(score: &Score) -> f64 {
    score.length.map_or(0.0, |length| length.value())
}
