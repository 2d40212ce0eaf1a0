//! The kinds of value that a tour can be measured against.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a tour's deviation is measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LowerChoice {
    /// The published optimum or best-known length; without one, `bounds`.
    #[default]
    Published,
    /// The greater of the two quick bounds.
    Bounds,
    /// The nearest-neighbour bound.
    NearestNeighbor,
    /// The geometric bound.
    Geometric,
    /// The Held–Karp bound: slower, and within about 1% of the optimum.
    HeldKarp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LowerKind {
    Optimum,
    BestKnown,
    NearestNeighbor,
    Geometric,
    HeldKarp,
}

impl LowerKind {
    /// Whether no tour can be shorter.
    pub(crate) fn is_proven(self) -> bool {
        self != Self::BestKnown
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Optimum => "published optimum",
            Self::BestKnown => "best-known length",
            Self::NearestNeighbor => "nearest-neighbour bound",
            Self::Geometric => "geometric bound",
            Self::HeldKarp => "Held–Karp bound",
        }
    }
}

impl fmt::Display for LowerKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
