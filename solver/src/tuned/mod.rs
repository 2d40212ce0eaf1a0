//! The default algorithm: an anytime local search on many regions at once.
//!
//! Each folder is a stage, and uses only those above it:
//!
//! ```text
//!   search    chained Lin–Kernighan on one region
//!   start     neighbour graph → ascent → candidates → greedy tour
//!   round     cut into regions, search each, stitch
//!   improve   rounds, and passes over the long edges, until they stop gaining
//!   trials    new tours, improved the same way, whose best parts are merged in
//!   evolve    with a large budget: a population, crossed until it agrees
//! ```

mod budget;
mod evolve;
mod exact;
mod improve;
mod round;
pub(crate) mod routes;
mod search;
mod spots;
mod start;
#[cfg(test)]
mod tests;
mod trials;

use fastrand::Rng;

use crate::geometry::{Edge, KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::instance::FixedPaths;
use crate::options::Options;
use crate::space::Space;
use budget::Budget;
use improve::Improver;
use round::{Context, Incumbent};
use spots::Spots;
use start::Start;

/// In units of work. A search that is long for each city and in all begins with a long ascent. So a
/// quick search goes first, and an interrupt finds a decent tour.
const LONG_PER_CITY: f64 = 4000.0;
const LONG_IN_ALL: f64 = 3e7;
/// What that quick search gets for each city.
const STOPGAP: f64 = 70.0;
/// What the neighbour graph and the greedy tour cost, in the plane and in space.
const FIRST_TOUR: [f64; 2] = [30.0, 60.0];

pub(crate) fn solve<S: Space>(
    space: S,
    cities: usize,
    paths: &FixedPaths,
    options: &Options<'_>,
) -> Vec<u32> {
    // Rounding can make it shorter to part the cities of one spot, so a few keep their own.
    if cities <= exact::MAX_CITIES {
        let sites: Vec<S::Site> = (0..cities).map(|city| space.site(city)).collect();
        let is_pinned = |a: usize, b: usize| paths.beside(a as u32).contains(&(b as u32));
        return exact::optimal_tour(space, &sites, is_pinned);
    }
    let (spots, tree) = Spots::new(space, cities, paths);
    if tree.len() <= exact::MAX_CITIES {
        let is_pinned = |a: usize, b: usize| tree.is_pinned(a as u32, b as u32);
        return spots.expand(&exact::optimal_tour(space, &tree.sites, is_pinned));
    }
    let initial = options.initial.map(|tour| spots.contract(tour.order()));
    options.translating(
        |order| spots.expand(&order),
        |options| search(&tree, || neighbor_graph(&tree), initial, options),
    )
}

fn search<S: Space>(
    tree: &KdTree<S>,
    edges: impl FnOnce() -> Vec<Edge>,
    initial: Option<Vec<u32>>,
    options: &Options<'_>,
) -> Vec<u32> {
    let mut budget = Budget::new(tree.len(), S::HAS_POSITIONS, options);
    let edges = edges();
    let greedy = greedy_tour(tree, &edges);
    // Without positions, finding neighbours takes quadratic time and says little about the speed.
    if S::HAS_POSITIONS {
        budget.note_overhead(FIRST_TOUR[usize::from(tree.has_depth())]);
        budget.measure_speed();
    } else {
        budget = Budget::new(tree.len(), false, options);
    }
    let improve = |edges: Vec<Edge>, mut budget: Budget<'_>| {
        let Start { order, candidates, islands } = Start::new(tree, edges, &greedy, &mut budget)?;
        let context =
            Context { tree, candidates: &candidates, islands: &islands, control: &options.control };
        let mut improver = Improver::new(context, budget, Rng::with_seed(options.seed));
        let mut tour = Incumbent::new(tree, order);
        improver.rough_out(&mut tour);
        // A poor tour is harder to mend than a new one is to make.
        tour.keep_shorter(initial.clone().map(|order| Incumbent::new(tree, order)));
        evolve::run(&mut improver, &mut tour);
        improver.improve_until_stuck(&mut tour);
        Some(trials::run(improver, tour))
    };
    let mut best = Incumbent::new(tree, initial.clone().unwrap_or_else(|| greedy.clone()));
    budget.report(&best.order, best.length);
    if budget.left_per_city() > LONG_PER_CITY.max(LONG_IN_ALL / tree.len() as f64) {
        best.keep_shorter(improve(edges.clone(), budget.part(STOPGAP)));
        budget.report(&best.order, best.length);
    }
    // A start is made to be easy to improve, not to be short, and an early end can show that.
    best.keep_shorter(improve(edges, budget));
    best.order
}
