//! The value that a tour is measured against.

use std::path::PathBuf;
use std::time::Instant;

use tourgate_solver::{Certificate, Length, Progress, QuickBounds, held_karp};

use super::certificate::{self, Proof};
use crate::instance::Problem;
use crate::monitor::Monitor;
use crate::quantity::Distance;
use crate::suite::{LowerChoice, LowerKind, catalogue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lower {
    pub(crate) length: Length,
    pub(crate) kind: LowerKind,
}

/// Finds `lower`, and keeps Held–Karp bounds in a cache.
#[derive(Clone)]
pub(crate) struct LowerFinder<'a> {
    pub(crate) cache: Option<PathBuf>,
    pub(crate) monitor: &'a Monitor,
    /// When a slow bound must settle for what it has proven.
    pub(crate) deadline: Option<Instant>,
}

impl LowerFinder<'_> {
    pub(crate) fn of(&self, problem: &Problem, choice: LowerChoice) -> Lower {
        let instance = &problem.instance;
        let published = || catalogue::by_fingerprint(problem.fingerprint());
        let (length, kind) = match choice {
            LowerChoice::Published if let Some(length) = problem.given => {
                (length, LowerKind::Given)
            }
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
                None => self
                    .monitor
                    .warn(format!("ignoring a damaged bound in the cache: {}", path.display())),
            }
        }
        let task = self.monitor.task("bounding");
        let watch = |progress: Progress| {
            task.advance(progress.done, Distance::of(progress.best, &problem.instance).to_string());
        };
        let mut control = self.monitor.control();
        control.deadline = self.deadline;
        control.progress = Some(&watch);
        let (bound, certificate) = held_karp(&problem.instance, &control);
        // A bound that was cut short would make later runs differ from fresh ones.
        let is_whole = control.deadline.is_none() && !self.monitor.is_cancelled();
        if let Some(path) = path.filter(|_| is_whole)
            && let Err(error) =
                certificate::write(&path, vec![Proof::new(problem, bound, certificate.clone())])
        {
            self.monitor.warn(format!("the bound is not cached: {error}"));
        }
        (bound, certificate)
    }
}
