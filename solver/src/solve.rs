use std::fmt;
use std::str::FromStr;

use crate::space::with_space;
use crate::{Control, Instance, Metric, Tour, reference, tuned};

/// A way to find a tour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Chained k-opt search, on many regions at once.
    #[default]
    Tuned,
    /// The contest's rectangle decomposition, with no local search: the yardstick.
    Reference,
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Tuned => "tuned",
            Self::Reference => "reference",
        })
    }
}

impl FromStr for Algorithm {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "tuned" => Ok(Self::Tuned),
            "reference" => Ok(Self::Reference),
            _ => Err("the algorithms are tuned and reference".to_owned()),
        }
    }
}

/// How much counted work [`Algorithm::Tuned`] does, as a multiple of the default.
/// At 0 it returns its first tour.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Effort(f64);

impl Effort {
    /// `None` unless `multiple` is finite and not negative.
    pub fn new(multiple: f64) -> Option<Self> {
        (multiple.is_finite() && multiple >= 0.0).then_some(Self(multiple))
    }

    pub(crate) fn multiple(self) -> f64 {
        self.0
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromStr for Effort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let effort = text.parse().ok().and_then(Self::new);
        effort.ok_or_else(|| "an effort is a number from 0 up; the default is 1".to_owned())
    }
}

/// The settings of [`solve`]. Start from the default and change what you need.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The default is [`Algorithm::Tuned`]; the reference method ignores all other settings.
    pub algorithm: Algorithm,
    /// The default is 1.
    pub seed: u64,
    /// Without one, the search runs until the deadline, or with effort 1 if there is none.
    pub effort: Option<Effort>,
    /// A tour to improve. The result is never longer.
    pub initial: Option<&'a Tour>,
    /// The deadline, the interrupt and the progress callback.
    pub control: Control<'a>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        let (algorithm, control) = Default::default();
        Self { algorithm, seed: 1, effort: None, initial: None, control }
    }
}

/// Why [`solve`] cannot start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The reference method was asked for where there is no plane.
    #[error("the reference method does not apply: it cuts a plane, and this {0} instance has none")]
    NoPlane(Metric),
    /// The reference method was given a tour to improve.
    #[error("the reference method builds its own tour and cannot improve one")]
    CannotImprove,
    /// The initial tour belongs to another instance.
    #[error("the initial tour has another number of cities than the instance")]
    ForeignTour,
}

/// Finds a tour. It starts at city 0, unless it is the initial one.
pub fn solve(instance: &Instance, options: &Options<'_>) -> Result<Tour, SolveError> {
    let cities = instance.cities();
    let mut order = match (options.algorithm, options.initial) {
        (Algorithm::Reference, Some(_)) => return Err(SolveError::CannotImprove),
        (Algorithm::Reference, None) => {
            reference::solve(instance.plane().ok_or(SolveError::NoPlane(instance.metric()))?)
        }
        (_, Some(initial)) if initial.order().len() != cities => {
            return Err(SolveError::ForeignTour);
        }
        (Algorithm::Tuned, _) => {
            with_space!(instance, |space| tuned::solve(space, cities, options))
        }
    };
    let home = order.iter().position(|&city| city == 0).unwrap_or(0);
    order.rotate_left(home);
    let tour = Tour::new(order, cities).expect("both algorithms visit every city once");
    // The search visits repeated points in one go, which rounding can make a little longer.
    let shorter =
        options.initial.filter(|initial| instance.length(initial) < instance.length(&tour));
    Ok(shorter.cloned().unwrap_or(tour))
}
