//! The quantities that results are made of, as people read them.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};
pub(crate) use tourgate_formats::Distance;

/// Percent of `lower`: a deviation, a threshold, or a difference of two in points.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Percent(pub(crate) f64);

impl Percent {
    /// A tolerance or a margin: finite, and from 0 up.
    pub(crate) fn margin(value: f64) -> Option<Self> {
        (0.0..f64::INFINITY).contains(&value).then_some(Self(value))
    }

    /// `100·(length − lower)/lower`. Over a `lower` of 0, only a length of 0 has a deviation.
    pub(crate) fn deviation(length: Distance, lower: Distance) -> Option<Self> {
        let length = length.value();
        let lower = lower.value();
        if lower > 0.0 {
            Some(Self(100.0 * (length - lower) / lower))
        } else {
            (length == 0.0).then_some(Self(0.0))
        }
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.3}%", self.0)
    }
}

impl FromStr for Percent {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let value = text.trim_end_matches('%').parse().ok();
        value.and_then(Self::margin).ok_or_else(|| "expected a number from 0 up".to_owned())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Seconds(pub(crate) f64);

impl Seconds {
    /// The longest time, of thirty years. It is far from where the clock's arithmetic overflows.
    pub(crate) const MOST: f64 = 1e9;

    pub(crate) fn checked(self) -> Result<Self, String> {
        let is_valid = (0.0..=Self::MOST).contains(&self.0);
        is_valid.then_some(self).ok_or_else(|| format!("expected seconds from 0 to {}", Self::MOST))
    }

    pub(crate) fn duration(self) -> Duration {
        Duration::from_secs_f64(self.0)
    }
}

impl From<Duration> for Seconds {
    fn from(duration: Duration) -> Self {
        Self(duration.as_micros() as f64 / 1e6)
    }
}

impl std::iter::Sum for Seconds {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        Self(times.fold(0.0, |sum, time| sum + time.0))
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.*} s", if self.0 < 1.0 { 3 } else { 2 }, self.0)
    }
}

impl FromStr for Seconds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self(text.parse().unwrap_or(f64::NAN)).checked()
    }
}

/// An amount of memory. People give and read it in megabytes of 2²⁰ bytes, as contest judges do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Bytes(pub(crate) u64);

impl Bytes {
    pub(crate) const fn megabytes(count: u32) -> Self {
        Self((count as u64) << 20)
    }

    pub(crate) fn in_megabytes(self) -> f64 {
        self.0 as f64 / f64::from(1 << 20)
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.0} MB", self.in_megabytes())
    }
}

impl FromStr for Bytes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse()
            .map(Self::megabytes)
            .map_err(|_| "expected a whole number of megabytes".to_owned())
    }
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard deviation of a sample. It is `None` for fewer than two values.
pub(crate) fn standard_deviation(values: &[f64]) -> Option<f64> {
    // From the first value, so that equal ones give exactly 0.
    let offsets: Vec<_> = values.iter().map(|value| value - values[0]).collect();
    let center = mean(&offsets);
    let squares: f64 = offsets.iter().map(|offset| (offset - center).powi(2)).sum();
    (values.len() > 1).then(|| (squares / (values.len() - 1) as f64).sqrt())
}

/// Which way a score is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Better {
    /// The score is a cost, as a tour's length is.
    #[default]
    Lower,
    /// The score is a gain.
    Higher,
}

impl Better {
    /// A score as a cost, which is lower where it is better.
    pub(crate) fn cost(self, score: f64) -> f64 {
        match self {
            Self::Lower => score,
            Self::Higher => 0.0 - score,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lower => "lower",
            Self::Higher => "higher",
        }
    }
}

/// One value for each side of a comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Pair<T> {
    pub(crate) base: T,
    pub(crate) change: T,
}

impl<T> Pair<T> {
    pub(crate) fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Pair<U> {
        Pair { base: convert(self.base), change: convert(self.change) }
    }

    pub(crate) fn as_ref(&self) -> Pair<&T> {
        Pair { base: &self.base, change: &self.change }
    }

    pub(crate) fn zip<U>(self, other: Pair<U>) -> Pair<(T, U)> {
        Pair { base: (self.base, other.base), change: (self.change, other.change) }
    }

    pub(crate) fn both(self) -> impl Iterator<Item = T> {
        [self.base, self.change].into_iter()
    }
}

impl<T> Pair<Option<T>> {
    pub(crate) fn transpose(self) -> Option<Pair<T>> {
        Some(Pair { base: self.base?, change: self.change? })
    }
}

impl Pair<f64> {
    /// The rise from the base to the change.
    pub(crate) fn rise(self) -> f64 {
        self.change - self.base
    }
}
