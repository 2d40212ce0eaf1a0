//! What the search starts from: a first tour, and candidate edges from a short ascent.

use super::budget::Budget;
use super::candidates::Candidates;
use crate::ascent::{Ascent, Schedule};
use crate::geometry::{KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::space::Space;

/// One step of the ascent, for each city, in the search's units of work.
const STEP_WORK: f64 = 2.0;
/// Of a small budget, the ascent gets this share; of a large one, ever less.
const ASCENT_SHARE: f64 = 0.18;
const MOST_STEPS: f64 = 1000.0;
/// Among edges of about equal α-nearness, the shorter ranks first.
const LENGTH_WEIGHT: f64 = 0.03;

/// The candidates are `None` if the budget ended before there were any.
pub(super) fn prepare<S: Space>(
    tree: &KdTree<S>,
    initial: Option<Vec<u32>>,
    budget: &mut Budget<'_>,
) -> (Vec<u32>, Option<Candidates>) {
    let edges = neighbor_graph(tree);
    let is_given = initial.is_some();
    let first =
        initial.unwrap_or_else(|| greedy_tour(tree, &edges, |index| edges[index].length as f64));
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

    let ranks = rank_edges(&ascent);
    if budget.is_spent() {
        return (first, None);
    }
    let candidates = Candidates::new(tree, &ascent, &ranks);
    let keeps_first = is_given || budget.is_spent();
    let order =
        if keeps_first { first } else { greedy_tour(tree, ascent.edges(), |index| ranks[index]) };
    (order, Some(candidates))
}

/// The lower an edge's rank, the likelier it is in a good tour: first those that were in the
/// last 1-trees, by how often, and then the others by α-nearness.
fn rank_edges(ascent: &Ascent) -> Vec<f64> {
    let mut ranks = ascent.nearness();
    for (index, (rank, edge)) in ranks.iter_mut().zip(ascent.edges()).enumerate() {
        let length = edge.length as f64;
        *rank += LENGTH_WEIGHT * length;
        if ascent.tally(index) > 0 {
            // Below 1, so that it only breaks ties between equal tallies.
            *rank = *rank / (*rank + length + 1.0) - f64::from(ascent.tally(index));
        }
    }
    ranks
}
