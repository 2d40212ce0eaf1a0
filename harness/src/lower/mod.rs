//! The value that a tour is measured against.

pub(crate) mod certificate;
pub(crate) mod given;
mod score;

use std::path::PathBuf;
use std::time::Instant;

use tourgate_solver::{
    Control, Effort, Length, MAX_PROVEN_CITIES, Options, Progress, QuickBounds, Tour, held_karp,
    prove, solve,
};

use crate::instance::Problem;
use crate::monitor::Monitor;
use crate::quantity::Distance;
use crate::suite::{LowerChoice, LowerKind, catalogue};
use certificate::Certificate;

/// Up to this many cities, a bound is found sooner than its file is written.
const MOST_UNCACHED: usize = 30;
/// Under a time limit a proof may not come far. So a Held–Karp bound goes first, with at most this share.
const HELD_KARP_SHARE: f64 = 0.25;
/// Up to this many cities, a proof with little effort comes close.
const MOST_CHEAP: usize = 300;
/// A proof with the first effort costs about what a solve does, and with the second about a second.
#[cfg(feature = "cli")]
const CHEAP_EFFORT: f64 = 0.0003;
const VERDICT_EFFORT: f64 = 0.005;
/// A search this short beats most tours that are not optimal, and saves their proofs.
const SCREENING_EFFORT: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lower {
    pub(crate) length: Length,
    pub(crate) kind: LowerKind,
}

/// Finds `lower`, and keeps the slow bounds in a cache.
#[derive(Clone)]
pub(crate) struct LowerFinder<'a> {
    pub(crate) cache: Option<PathBuf>,
    pub(crate) monitor: &'a Monitor,
    /// The moment at which a slow bound must settle for what it has proven.
    pub(crate) deadline: Option<Instant>,
}

impl LowerFinder<'_> {
    pub(crate) fn find(&self, problem: &Problem, choice: LowerChoice) -> Lower {
        let instance = &problem.instance;
        let published = || catalogue::by_fingerprint(problem.fingerprint());
        let (length, kind) = match choice {
            LowerChoice::Published if let Some(length) = problem.given => {
                (length, LowerKind::Given)
            }
            LowerChoice::Published
                if let Some(entry) = published()
                    && let Some(length) = entry.best_tour =>
            {
                (Length::new(length), entry.best_kind)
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
            LowerChoice::HeldKarp => return self.held_karp(problem).claim(instance),
            LowerChoice::Optimum => return self.optimum(problem).claim(instance),
        };
        Lower { length, kind }
    }

    pub(crate) fn held_karp(&self, problem: &Problem) -> Certificate {
        self.cached(problem, "", || {
            let ascend = |control: Control<'_>| held_karp(&problem.instance, &control);
            Certificate::of_penalties(problem, self.watched(problem, self.deadline, ascend))
        })
    }

    /// The proof of the optimum, or else the best bound that there is time for.
    pub(crate) fn optimum(&self, problem: &Problem) -> Certificate {
        let instance = &problem.instance;
        let now = Instant::now();
        if instance.cities() > MAX_PROVEN_CITIES || self.monitor.is_cancelled() {
            return self.held_karp(problem);
        }
        let search = |control: Control<'_>| {
            let mut options = Options::default();
            options.control = control;
            Certificate::of_proof(problem, prove(instance, &options).ok()?)
        };
        self.cached(problem, "-optimum", || {
            let share = |end: Instant| now + end.duration_since(now).mul_f64(HELD_KARP_SHARE);
            let early = self
                .deadline
                .map(|end| Self { deadline: Some(share(end)), ..self.clone() }.held_karp(problem));
            match self.watched(problem, self.deadline, search) {
                Some(proof) if proof.claim(instance).kind == LowerKind::Optimum => proof,
                partial => {
                    let best = [early.unwrap_or_else(|| self.held_karp(problem))]
                        .into_iter()
                        .chain(partial);
                    best.max_by_key(|certificate| certificate.claim(instance).length)
                        .expect("there is one")
                }
            }
        })
    }

    /// What can be proven about this tour at little cost.
    #[cfg(feature = "cli")]
    pub(crate) fn cheap(&self, problem: &Problem, tour: &Tour) -> Option<Lower> {
        self.proven_with(CHEAP_EFFORT, problem, tour)
    }

    /// The optimum, if this tour has it and that is soon proven.
    pub(crate) fn if_optimal(&self, problem: &Problem, tour: &Tour) -> Option<Lower> {
        let instance =
            Some(&problem.instance).filter(|instance| instance.cities() <= MOST_CHEAP)?;
        let mut options = Options::default();
        options.effort = Effort::new(SCREENING_EFFORT);
        options.control = self.monitor.control();
        if solve(instance, &options)
            .is_ok_and(|other| instance.length(&other) < instance.length(tour))
        {
            return None;
        }
        let lower = self.proven_with(VERDICT_EFFORT, problem, tour)?;
        (lower.kind == LowerKind::Optimum && lower.length == instance.length(tour)).then_some(lower)
    }

    fn proven_with(&self, effort: f64, problem: &Problem, tour: &Tour) -> Option<Lower> {
        let instance =
            Some(&problem.instance).filter(|instance| instance.cities() <= MOST_CHEAP)?;
        let mut options = Options::default();
        options.initial = Some(tour);
        options.effort = Effort::new(effort);
        options.control = self.monitor.control();
        options.control.deadline = self.deadline;
        Some(Certificate::of_proof(problem, prove(instance, &options).ok()?)?.claim(instance))
    }

    fn watched<T>(
        &self,
        problem: &Problem,
        deadline: Option<Instant>,
        work: impl FnOnce(Control<'_>) -> T,
    ) -> T {
        let task = self.monitor.task("bounding");
        let watch = |progress: Progress| {
            task.advance(
                progress.done,
                Distance::new(progress.best, &problem.instance).to_string(),
            );
        };
        let mut control = self.monitor.control();
        control.deadline = deadline;
        control.progress = Some(&watch);
        work(control)
    }

    /// The cache holds certificates, not values, and each is verified again: it cannot lie.
    fn cached(
        &self,
        problem: &Problem,
        kind: &str,
        find: impl FnOnce() -> Certificate,
    ) -> Certificate {
        if problem.instance.cities() <= MOST_UNCACHED {
            return find();
        }
        let Some(folder) = &self.cache else {
            return find();
        };
        let name = format!("{}-{}{kind}.json", problem.fingerprint(), env!("CARGO_PKG_VERSION"));
        let path = folder.join("bounds").join(name);
        if path.exists() {
            let is_sound = |stored: &Certificate| {
                stored.verify(problem).is_ok_and(|lower| lower == stored.claim(&problem.instance))
            };
            match certificate::read(&path).ok().and_then(|mut all| all.pop()).filter(is_sound) {
                Some(certificate) => return certificate,
                None => self
                    .monitor
                    .warn(format!("ignoring a damaged bound in the cache: {}", path.display())),
            }
        }
        let found = find();
        // A bound that was cut short would make later runs differ from fresh ones.
        let is_whole = found.claim(&problem.instance).kind == LowerKind::Optimum
            || (self.deadline.is_none() && !self.monitor.is_cancelled());
        if is_whole && let Err(error) = certificate::write(&path, std::slice::from_ref(&found)) {
            self.monitor.warn(format!("the bound is not cached: {error}"));
        }
        found
    }
}
