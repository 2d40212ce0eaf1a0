//! The value that a tour is measured against.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tourgate_solver::{Certificate, Control, Length, QuickBounds, held_karp};

use super::certificate::{self, Proof};
use crate::instance::Problem;
use crate::output::warn;
use crate::progress;
use crate::suite::catalogue;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LowerChoice {
    /// The published optimum or best-known length; without one, `bounds`
    #[default]
    Published,
    /// The greater of the two quick bounds
    Bounds,
    /// The nearest-neighbour bound
    NearestNeighbor,
    /// The geometric bound
    Geometric,
    /// The Held–Karp bound: slower, and within about 1% of the optimum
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lower {
    pub(crate) length: Length,
    pub(crate) kind: LowerKind,
}

/// Finds `lower`, and keeps Held–Karp bounds in a cache.
#[derive(Clone)]
pub(crate) struct Lowers<'a> {
    pub(crate) cache: Option<PathBuf>,
    pub(crate) control: Control<'a>,
}

impl Lowers<'_> {
    pub(crate) fn of(&self, problem: &Problem, choice: LowerChoice) -> Lower {
        let instance = &problem.instance;
        let published = || catalogue::by_fingerprint(problem.fingerprint());
        let (length, kind) = match choice {
            LowerChoice::Published if let Some(entry) = published() => {
                (Length::new(entry.best_tour), entry.best_kind)
            }
            LowerChoice::Published | LowerChoice::Bounds => {
                let QuickBounds { nearest_neighbor, geometric, .. } = QuickBounds::of(instance);
                if nearest_neighbor > geometric {
                    (nearest_neighbor, LowerKind::NearestNeighbor)
                } else {
                    (geometric, LowerKind::Geometric)
                }
            }
            LowerChoice::NearestNeighbor => {
                (QuickBounds::nearest_neighbor_of(instance), LowerKind::NearestNeighbor)
            }
            LowerChoice::Geometric => (QuickBounds::geometric_of(instance), LowerKind::Geometric),
            LowerChoice::HeldKarp => (self.held_karp(problem).0, LowerKind::HeldKarp),
        };
        Lower { length, kind }
    }

    /// The cache holds certificates, not values, and each is verified again: it cannot lie.
    pub(crate) fn held_karp(&self, problem: &Problem) -> (Length, Certificate) {
        let name = format!("{}-{}.json", problem.fingerprint(), env!("CARGO_PKG_VERSION"));
        let path = self.cache.as_ref().map(|folder| folder.join("bounds").join(name));
        if let Some(path) = path.as_ref().filter(|path| path.exists()) {
            let proof = certificate::read(path).ok().and_then(|mut proofs| proofs.pop());
            match proof
                .filter(|proof| proof.verify(problem).is_ok_and(|bound| bound == proof.claimed()))
            {
                Some(proof) => return (proof.claimed(), proof.certificate()),
                None => warn(format!("ignoring a damaged bound in the cache: {}", path.display())),
            }
        }
        let watch = progress::watch("bounding", &problem.instance);
        let mut control = self.control;
        control.progress = Some(&watch);
        let (bound, certificate) = held_karp(&problem.instance, &control);
        // A bound that was cut short would make later runs differ from fresh ones.
        let is_whole = control.deadline.is_none() && crate::interrupt::check().is_ok();
        if let Some(path) = path.filter(|_| is_whole)
            && let Err(error) =
                certificate::write(&path, vec![Proof::new(problem, bound, certificate.clone())])
        {
            warn(format!("the bound is not cached: {error:#}"));
        }
        (bound, certificate)
    }
}
