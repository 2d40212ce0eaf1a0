use std::fmt;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Instance, Length};

/// A length in the user's own units. Rounded metrics keep all 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Distance {
    /// The length in a metric that rounds.
    Whole(i64),
    /// The length in a metric that does not.
    Real(f64),
}

impl Distance {
    /// A length that was measured on this instance.
    pub fn new(length: Length, instance: &Instance) -> Self {
        if instance.is_rounded() {
            Self::Whole(length.units())
        } else {
            Self::Real(instance.in_user_units(length))
        }
    }

    /// The length as a float.
    pub fn value(self) -> f64 {
        match self {
            Self::Whole(units) => units as f64,
            Self::Real(value) => value,
        }
    }
}

impl fmt::Display for Distance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(units) => units.fmt(formatter),
            Self::Real(value) => write!(formatter, "{value:?}"),
        }
    }
}
