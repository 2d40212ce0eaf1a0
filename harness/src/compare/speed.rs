//! What a comparison says of speed, beside the margin: the ratio of times, and their growth with size.

use serde::Serialize;

use super::evidence::Evidence;
use super::figure::{Figure, Margin};
use super::statistics::Estimate;
use crate::quantity::Pair;
use crate::record::Growth;

/// Two builds of the same code can differ by a smaller factor than this, by their place in memory.
const LEAST_FACTOR: f64 = 1.03;
/// Growth has changed if the exponent has by this much, and every time at the largest size by this
/// factor.
const LEAST_EXPONENT_CHANGE: f64 = 0.4;
const LEAST_FACTOR_AT_SIZE: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Speed {
    Faster,
    Slower,
}

/// The change's time over the base's.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct TimeRatio {
    pub(crate) ratio: f64,
    /// Only trials give an interval, since only they time both sides in turns.
    pub(crate) interval: Option<[f64; 2]>,
}

impl TimeRatio {
    pub(super) fn of(evidence: &Evidence<'_>, error: f64) -> Option<Self> {
        let levels = evidence.levels(Figure::Time).filter(|levels| levels.base > 0.0)?;
        let Some(trials) = evidence.trials else {
            return Some(Self { ratio: levels.change / levels.base, interval: None });
        };
        let estimate = Estimate::sequential(trials.tally(Figure::Time).log_ratios);
        Some(Self {
            ratio: estimate.change.exp(),
            interval: estimate.interval(error).map(|ends| ends.map(f64::exp)),
        })
    }

    pub(super) fn speed(self) -> Option<Speed> {
        match self.interval? {
            [low, _] if low > LEAST_FACTOR => Some(Speed::Slower),
            [_, high] if high * LEAST_FACTOR < 1.0 => Some(Speed::Faster),
            _ => None,
        }
    }
}

impl Growth {
    /// The rise of the exponent. A side that is too quick to measure counts as linear.
    fn exponent_rise(&self) -> f64 {
        self.exponents.map(|exponent| exponent.unwrap_or(1.0)).rise()
    }

    pub(super) fn is_over(&self, margin: Margin) -> bool {
        let seconds = self.seconds.map(|time| time.0);
        self.ratios[0] > LEAST_FACTOR_AT_SIZE
            && self.exponent_rise() > LEAST_EXPONENT_CHANGE
            && seconds.rise() > margin.allowance(seconds.base)
    }

    /// What has changed at the larger size, if anything has.
    pub(super) fn describe(&self) -> Option<String> {
        let rise = self.exponent_rise();
        let has_new_exponent = match self.ratios {
            [least, _] if least > LEAST_FACTOR_AT_SIZE => rise > LEAST_EXPONENT_CHANGE,
            [_, most] if most * LEAST_FACTOR_AT_SIZE < 1.0 => -rise > LEAST_EXPONENT_CHANGE,
            _ => return None,
        };
        let Self { cities, seconds: Pair { base, change }, exponents, .. } = self;
        let times = format!("on {cities} cities it goes from {base} to {change}");
        let power = exponents.map(|exponent| {
            exponent.map_or("too little to measure".to_owned(), |exponent| {
                format!("as n^{exponent:.1}")
            })
        });
        Some(if has_new_exponent {
            format!("time grows {}, and in the base {}: {times}", power.change, power.base)
        } else {
            format!("time grows about as in the base, but {times}")
        })
    }
}
