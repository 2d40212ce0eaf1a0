//! Finding local cuts: a few nodes on which a solution is no mixture of tours.
//!
//! An inequality for linear forests on them is found on the solution's edges, and is lifted to other
//! edges. In a shrunk graph each node is a set that a tour may enter twice. So the inequality is put
//! in *tight triangular* form, in which a second visit never lowers the count.

use fastrand::Rng;

use super::facet;
use super::linear_forests::{Ends, Search};
use super::shrunk::Shrunk;
use super::{Cut, WHOLE};
use crate::optimum::check::local_cut::{LocalCut, MOST_PARTS, lower_triangle};
use crate::parallel;

/// A set has this many nodes. Its first few are its middle.
const SET_NODES: usize = 13;
const MIDDLE_NODES: usize = 3;
/// A node's ties to a set count by this share for each edge from the set's first node, and by the
/// lesser one for a whole edge. They get this much noise, so that the sets vary.
const DECAY: f64 = 0.8;
const DECAY_BEYOND_WHOLE: f64 = 0.5;
const NOISE: f64 = 0.3;
/// An inequality is given up unless its weights are whole for a limit up to this.
const MOST_LIMIT: u32 = 100;

type Weights = [[i32; MOST_PARTS + 1]; MOST_PARTS + 1];

/// Tries sets until each node is in the middle of one.
pub(super) fn find(shrunk: &Shrunk, rng: &mut Rng, work: &mut u64) -> Vec<Cut> {
    let size = SET_NODES.min(shrunk.len() - 1);
    let mut seeds: Vec<_> =
        shrunk.edges().filter(|edge| edge.1 < WHOLE).flat_map(|edge| edge.0).collect();
    rng.shuffle(&mut seeds);
    let (mut is_covered, mut sets) = (vec![false; shrunk.around.len()], Vec::new());
    for seed in seeds {
        if !is_covered[seed as usize] {
            let mut set = grow(shrunk, seed, size, rng);
            for &node in set.iter().take(MIDDLE_NODES) {
                is_covered[node as usize] = true;
            }
            set.sort_unstable();
            sets.push(set);
        }
    }
    sets.sort_unstable();
    sets.dedup();
    let found = parallel::map(sets.len(), 2, |index| {
        let mut work = 0;
        (cut_on(shrunk, &sets[index], &mut work), work)
    });
    *work += found.iter().map(|tried| tried.1).sum::<u64>();
    found.into_iter().filter_map(|tried| tried.0).collect()
}

/// Adds the node that is most closely tied to the set, again and again.
fn grow(shrunk: &Shrunk, seed: u32, size: usize, rng: &mut Rng) -> Vec<u32> {
    let (mut set, mut ties) = (Vec::new(), vec![(seed, 1.0, 1.0)]);
    while set.len() < size
        && let Some(best) = (0..ties.len()).max_by(|&a, &b| f64::total_cmp(&ties[a].1, &ties[b].1))
    {
        let (node, _, nearness) = ties.swap_remove(best);
        set.push(node);
        for &(other, value) in
            shrunk.around[node as usize].iter().filter(|edge| !set.contains(&edge.0))
        {
            let tie = nearness * value * (1.0 + NOISE * rng.f64());
            let onward = nearness * if value > WHOLE { DECAY_BEYOND_WHOLE } else { DECAY };
            match ties.iter_mut().find(|known| known.0 == other) {
                Some(known) => *known = (other, known.1 + tie, f64::max(known.2, onward)),
                None => ties.push((other, tie, onward)),
            }
        }
    }
    set
}

fn cut_on(shrunk: &Shrunk, set: &[u32], work: &mut u64) -> Option<Cut> {
    let (mut edges, mut fractions) = (Vec::new(), Vec::new());
    for (a, &node) in set.iter().enumerate() {
        for &(other, value) in &shrunk.around[node as usize] {
            if let Ok(b) = set[..a].binary_search(&other) {
                edges.push([a, b]);
                fractions.push(value);
            }
        }
    }
    let prices = facet::beyond(&edges, &fractions, work)?;
    let is_whole = |value: f64| (value - value.round()).abs() < 1e-4;
    let limit = (1..=MOST_LIMIT)
        .map(f64::from)
        .find(|limit| prices.iter().all(|price| is_whole(limit * price)))?;
    let weights =
        lift(edges, prices.iter().map(|price| (limit * price).round()).collect(), limit, work);
    let used: Vec<_> =
        (0..set.len()).filter(|&node| weights[node].iter().any(|&weight| weight > 0)).collect();
    *work += 20 << used.len();
    let parts = used.iter().map(|&node| shrunk.expand(&[set[node]])).collect();
    LocalCut::new(parts, &tight_triangular(&weights, &used), shrunk.around.len()).map(Cut::Local)
}

/// Gives further edges the greatest weight that keeps to the `limit`: those between nodes in use
/// that have a common neighbour, as the likeliest to matter.
fn lift(mut edges: Vec<Ends>, mut weights: Vec<f64>, limit: f64, work: &mut u64) -> Weights {
    let (mut neighbors, mut is_used) = ([0_u32; MOST_PARTS], [false; MOST_PARTS]);
    for (&[a, b], &weight) in edges.iter().zip(&weights) {
        (neighbors[a], neighbors[b]) = (neighbors[a] | 1 << b, neighbors[b] | 1 << a);
        (is_used[a], is_used[b]) = (is_used[a] || weight > 0.0, is_used[b] || weight > 0.0);
    }
    let is_new = |&(a, b): &(usize, usize)| is_used[a] && is_used[b] && neighbors[a] >> b & 1 == 0;
    let is_near = |&(a, b): &(usize, usize)| neighbors[a] & neighbors[b] != 0;
    for (a, b) in lower_triangle(MOST_PARTS).filter(is_new).filter(is_near) {
        let Ok(heaviest) = Search::heaviest_beside([a, b], &edges, &weights, limit, work) else {
            break;
        };
        edges.push([a, b]);
        weights.push(limit - heaviest);
    }
    let mut table = Weights::default();
    for ([a, b], weight) in edges.into_iter().zip(weights) {
        (table[a][b], table[b][a]) = (weight as i32, weight as i32);
    }
    table
}

/// The counts between the `used` nodes and the rest, whose edges have no weight. Each node gets the
/// least price at which no detour through it pays, and a count is two prices less the weight.
fn tight_triangular(weights: &Weights, used: &[usize]) -> Vec<u32> {
    let all = [used, &[MOST_PARTS]].concat();
    let pairs = || lower_triangle(all.len()).map(|(a, b)| (all[a], all[b]));
    let twice_price = |node: usize| {
        let others = pairs().filter(|&(a, b)| a != node && b != node);
        others.map(|(a, b)| weights[node][a] + weights[node][b] - weights[a][b]).fold(0, i32::max)
    };
    let prices: [i32; MOST_PARTS + 1] = std::array::from_fn(twice_price);
    let twice: Vec<_> =
        pairs().map(|(a, b)| (prices[a] + prices[b] - 2 * weights[a][b]).max(0) as u32).collect();
    let divisor = if twice.iter().all(|count| count % 2 == 0) { 2 } else { 1 };
    twice.into_iter().map(|count| count / divisor).collect()
}
