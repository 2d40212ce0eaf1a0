//! The kinds of value that a tour can be measured against.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a tour's deviation is measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LowerChoice {
    /// Your own optimum or reference tour, or else the published one; without either, `bounds`, or
    /// in a race the Held–Karp bound.
    #[default]
    Published,
    /// The greater of the two quick bounds.
    Bounds,
    /// The nearest-neighbour bound.
    NearestNeighbor,
    /// The geometric bound.
    Geometric,
    /// The Held–Karp bound: slower, and on ordinary instances within about 1% of the optimum.
    HeldKarp,
    /// The optimum, proven here, of up to about 1,500 ordinary cities. Where that takes more than
    /// about two minutes, the best bound proven by then.
    Optimum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LowerKind {
    Optimum,
    BestKnown,
    /// The user's own.
    Given,
    NearestNeighbor,
    Geometric,
    HeldKarp,
    /// What an unfinished proof of the optimum shows.
    BranchAndCut,
    /// The scale of a trial on a fresh instance, which is no bound.
    Estimated,
    /// No best score is known, so the best of the run stands in for it. Only a problem of the user's has this.
    BestOfRun,
}

impl LowerKind {
    /// Whether no tour can be shorter.
    pub(crate) fn is_proven(self) -> bool {
        !matches!(self, Self::BestKnown | Self::Given | Self::Estimated | Self::BestOfRun)
    }

    /// Whether it is the length of a tour, which a solver can hit.
    pub(crate) fn is_attainable(self) -> bool {
        matches!(self, Self::Optimum | Self::BestKnown | Self::Given)
    }

    pub(crate) fn is_loose(self) -> bool {
        matches!(self, Self::NearestNeighbor | Self::Geometric)
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::BestKnown => "best-known length",
            Self::Given => "given length",
            Self::NearestNeighbor => "nearest-neighbour bound",
            Self::Geometric => "geometric bound",
            Self::HeldKarp => "Held–Karp bound",
            Self::BranchAndCut => "branch-and-cut bound",
            Self::Estimated => "estimated length",
            Self::BestOfRun => "best of this run",
        }
    }
}

impl fmt::Display for LowerKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
