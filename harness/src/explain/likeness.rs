//! A tour beside that of the built-in solver.

use std::cmp::Reverse;

use tourgate_solver::{Effort, Instance, Length, Options, Tour, solve};

use super::{Flaws, edges};
use crate::monitor::Monitor;

const COSTLIEST_EDGES: usize = 5;
/// Above this size, the tour to compare with is found with less effort, so that it comes as quickly.
const FULL_EFFORT_CITIES: f64 = 20_000.0;

/// How a tour stands to the built-in solver's.
pub(crate) struct Likeness {
    pub(crate) own_length: Length,
    /// The share of the tour's edges that both have.
    pub(crate) shared: f64,
    /// The longest of its other edges.
    pub(crate) costliest: Vec<[u32; 2]>,
}

pub(crate) struct Explanation {
    pub(crate) flaws: Flaws,
    /// There is none if the built-in solver finds no tour.
    pub(crate) likeness: Option<Likeness>,
}

impl Likeness {
    fn of(instance: &Instance, tour: &Tour, monitor: &Monitor) -> Option<Self> {
        let mut options = Options::default();
        options.effort = Effort::new((FULL_EFFORT_CITIES / instance.cities() as f64).min(1.0));
        options.control = monitor.control();
        let own = solve(instance, &options).ok()?;
        let mut next = vec![None; instance.cities()];
        for [from, to] in edges(instance, &own) {
            next[from as usize] = Some(to);
        }
        let is_shared = |&[from, to]: &[u32; 2]| {
            next[from as usize] == Some(to)
                || (instance.is_symmetric() && next[to as usize] == Some(from))
        };
        let mut others: Vec<_> = edges(instance, tour).filter(|edge| !is_shared(edge)).collect();
        let shared = 1.0 - others.len() as f64 / edges(instance, tour).count() as f64;
        others.sort_by_cached_key(|&[from, to]| {
            Reverse(instance.distance(from as usize, to as usize))
        });
        others.truncate(COSTLIEST_EDGES);
        Some(Self { own_length: instance.length(&own), shared, costliest: others })
    }
}

impl Explanation {
    pub(crate) fn of(instance: &Instance, tour: &Tour, monitor: &Monitor) -> Self {
        Self { flaws: Flaws::of(instance, tour), likeness: Likeness::of(instance, tour, monitor) }
    }
}
