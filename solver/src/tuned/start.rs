//! What the search starts from: a first tour, and candidate edges from a short ascent.

use rayon::prelude::*;

use super::budget::Budget;
use super::candidates::Candidates;
use crate::ascent::{Ascent, Schedule};
use crate::geometry::{GRAIN, KdTree, neighbor_graph};
use crate::greedy::{greedy_tour, greedy_tour_by};
use crate::islands::Islands;
use crate::space::Space;

/// One step of the ascent, for each city, in the search's units of work.
const STEP_WORK: f64 = 2.0;
/// Of a small budget, the ascent gets this share; of a large one, ever less.
const ASCENT_SHARE: f64 = 0.18;
const MOST_STEPS: f64 = 1000.0;
/// Among edges of about equal α-nearness, the shorter ranks first.
const LENGTH_WEIGHT: f64 = 0.03;

/// Only the tour comes back if the budget ends before there are candidates.
pub(super) fn prepare<S: Space>(
    tree: &KdTree<S>,
    initial: Option<Vec<u32>>,
    budget: &mut Budget<'_>,
) -> (Vec<u32>, Option<(Candidates, Islands)>) {
    let edges = neighbor_graph(tree);
    let is_given = initial.is_some();
    let first = initial.unwrap_or_else(|| greedy_tour(tree, &edges));
    budget.report(tree.tour_length(&first));
    if budget.is_spent() {
        return (first, None);
    }

    let mut ascent = Ascent::new(tree, edges, &first);
    let steps = (ASCENT_SHARE * budget.left_per_city() / STEP_WORK)
        .min(5.0 * budget.left_per_city().sqrt())
        .min(MOST_STEPS);
    // The direction averages over about a tenth of the steps.
    let schedule = Schedule {
        first_step: 0.3,
        last_step: 0.013,
        momentum: (1.0 - 10.0 / steps).clamp(0.3, 0.9) as f32,
        tally_from: 0.5,
    };
    let control = budget.control.with_time_share(0.5);
    let steps = ascent.climb(schedule, 0.0..1.0, steps as usize, &control);
    budget.spend(STEP_WORK * (steps * tree.len()) as f64);
    if budget.is_spent() {
        return (first, None);
    }

    let find_islands =
        || if S::HAS_POSITIONS { Islands::new(ascent.first_tree()) } else { Islands::default() };
    let (ranks, islands) = rayon::join(|| rank_edges(&ascent), find_islands);
    if budget.is_spent() {
        return (first, None);
    }
    let second = || greedy_tour_by(tree, &islands, ascent.edges(), |index| ranks[index]);
    let (order, candidates) = rayon::join(
        || if is_given { first } else { second() },
        || Candidates::new(tree, &ascent, &ranks),
    );
    (order, Some((candidates, islands)))
}

/// The lower an edge's rank, the likelier it is in a good tour: first those that were in the
/// last 1-trees, by how often, and then the others by α-nearness.
fn rank_edges(ascent: &Ascent) -> Vec<f64> {
    let mut ranks = ascent.nearness();
    let pairs = ranks.par_iter_mut().zip(ascent.edges()).with_min_len(16 * GRAIN);
    pairs.enumerate().for_each(|(index, (rank, edge))| {
        let length = edge.length as f64;
        *rank += LENGTH_WEIGHT * length;
        if ascent.tally(index) > 0 {
            // Below 1, so that it only breaks ties between equal tallies.
            *rank = *rank / (*rank + length + 1.0) - f64::from(ascent.tally(index));
        }
    });
    ranks
}
