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
    spokes.select_nth_unstable_by_key(1, |edge| weights.of(edge));

    let mut edges = minimum_spanning_tree(tree, weights, Some(special));
    edges.extend(&spokes[..2]);

    let weight: i128 = edges.iter().map(|edge| i128::from(weights.of(edge))).sum();
    let penalties: i128 = weights.penalties.iter().map(|&penalty| i128::from(penalty)).sum();
    let scale = i128::from(weights.scale);
    let bound = (weight - 2 * penalties + scale - 1).div_euclid(scale).max(0);
    OneTree { edges, bound: i64::try_from(bound).expect("at most a tour's length") }
}
