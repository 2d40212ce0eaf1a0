//! The proof behind the Held–Karp bound.
//!
//! A *1-tree* is a spanning tree of all cities but a special one, plus two edges at that one.
//! Every tour is a 1-tree. Give each city `i` any penalty `π(i)`, and weigh an edge as
//! `scale · d(i, j) + π(i) + π(j)`. A tour has two edges at each city, so one of length `L`
//! weighs `scale · L + 2·Σπ`, and that is at least the weight `W` of a minimum 1-tree. Hence
//!
//! ```text
//! L ≥ ⌈(W − 2·Σπ) / scale⌉
//! ```
//!
//! for *any* penalties: poor or damaged ones give a weak bound, never a false one. What it does
//! need is a 1-tree that is minimal on the complete graph, and arithmetic that is exact.
//!
//! An open route is itself a spanning tree, with one edge fewer at its two ends `s` and `t`. So with
//! `W` the weight of a minimum spanning tree, `L ≥ ⌈(W − 2·Σπ + π(s) + π(t)) / scale⌉`. For an end
//! that is free, the least penalty stands in.
//!
//! Fixed edges are in every tour, so only trees that have them count. They are pinned, and have no
//! length there. So a bound is on the rest of a tour, and their length is added to it.

use super::spanning_tree::{Weights, minimum_spanning_tree};
use crate::geometry::{Edge, KdTree};
use crate::space::Space;

/// With these limits and lengths below 2³⁶, a weight stays below 2⁶².
pub(super) const MAX_SCALE: i64 = 1 << 20;
pub(super) const MAX_PENALTY: i64 = 1 << 59;

pub(super) struct OneTree {
    pub(super) edges: Vec<Edge>,
    /// No tour is shorter.
    pub(super) bound: i64,
}

/// The minimum 1-tree of at least 3 cities.
pub(super) fn minimum_one_tree<S: Space>(
    tree: &KdTree<S>,
    weights: Weights<'_>,
    special: u32,
) -> OneTree {
    let others = (0..tree.len() as u32).filter(|&city| city != special);
    let mut spokes: Vec<Edge> = others.map(|city| Edge::between(tree, special, city)).collect();
    spokes.select_nth_unstable_by_key(1, |edge| {
        (!tree.is_pinned(edge.a, edge.b), weights.weight_of(edge))
    });

    let mut edges = minimum_spanning_tree(tree, weights, Some(special));
    edges.extend(&spokes[..2]);

    OneTree { bound: rounded_up(beyond_penalties(&edges, weights), weights.scale), edges }
}

/// The same for an open route with these ends.
pub(super) fn minimum_open_tree<S: Space>(
    tree: &KdTree<S>,
    weights: Weights<'_>,
    ends: [Option<u32>; 2],
) -> OneTree {
    let edges = minimum_spanning_tree(tree, weights, None);
    let at_ends = least_at_ends(weights.penalties, ends);
    OneTree { bound: rounded_up(beyond_penalties(&edges, weights) + at_ends, weights.scale), edges }
}

/// The least sum of the `values` of a route's two ends.
pub(super) fn least_at_ends(values: &[i64], ends: [Option<u32>; 2]) -> i128 {
    let fixed = ends.into_iter().flatten().map(|city| values[city as usize]);
    let others = (0..).zip(values).filter(|(city, _)| !ends.contains(&Some(*city)));
    let least = others.fold([i64::MAX; 2], |[a, b], (_, &value)| [a.min(value), value.clamp(a, b)]);
    fixed.chain(least).take(2).map(i128::from).sum()
}

fn beyond_penalties(edges: &[Edge], weights: Weights<'_>) -> i128 {
    let weight: i128 = edges.iter().map(|edge| i128::from(weights.weight_of(edge))).sum();
    weight - 2 * weights.penalties.iter().map(|&penalty| i128::from(penalty)).sum::<i128>()
}

pub(super) fn rounded_up(weight: i128, scale: i64) -> i64 {
    let bound = (weight + i128::from(scale) - 1).div_euclid(scale.into()).max(0);
    i64::try_from(bound).expect("at most a tour's length")
}
