//! An exact minimum spanning tree of the *complete* graph, without visiting all pairs.
//!
//! Borůvka's algorithm: every component takes a lightest edge that leaves it, until one is left.
//! The k-d tree finds that edge. It skips a node only if all its cities are in the same
//! component, or if `scale · (least distance to its box) + (its least penalty)` shows that none
//! can be lighter than an edge already known. Ties need no rule: picks can only form a cycle of
//! equal weights, and leaving out any one edge of it gives the same total.

use crate::geometry::{Bounds, Edge, KdTree, NO_CITY, Search};
use crate::parallel::{self, GRAIN};
use crate::space::Space;
use crate::union_find::UnionFind;

/// The weight of an edge is `scale · length` plus the penalties of both ends.
#[derive(Clone, Copy)]
pub(super) struct Weights<'a> {
    pub(super) scale: i64,
    pub(super) penalties: &'a [i64],
}

impl Weights<'_> {
    pub(super) fn weight_of(&self, edge: &Edge) -> i64 {
        self.scale * edge.length + self.penalties[edge.a as usize] + self.penalties[edge.b as usize]
    }
}

/// What a city knows of its lightest edge into another component. Components only grow, so
/// `weight` stays a lower bound for good, and is exact while `to` is still outside.
#[derive(Clone, Copy)]
struct Exit {
    weight: i64,
    to: u32,
}

/// Marks a node with cities of several components.
const MIXED: u32 = u32::MAX;

/// The edges of a minimum spanning tree of all cities but `without`, among those with all pinned edges.
pub(super) fn minimum_spanning_tree<S: Space>(
    tree: &KdTree<S>,
    weights: Weights<'_>,
    without: Option<u32>,
) -> Vec<Edge> {
    let least_penalty = tree.summarize(|city| weights.penalties[city], i64::min);
    let mut exits = vec![Exit { weight: i64::MIN, to: NO_CITY }; tree.len()];
    if let Some(city) = without {
        exits[city as usize].weight = i64::MAX;
    }
    let mut sets = UnionFind::new(tree.len());
    let mut edges = Vec::with_capacity(tree.len());
    for [a, b] in tree.pins().filter(|pin| without.is_none_or(|city| !pin.contains(&city))) {
        if sets.join(a, b) {
            edges.push(Edge::between(tree, a, b));
        }
    }
    while edges.len() + 1 + usize::from(without.is_some()) < tree.len() {
        let component = sets.roots();
        let round = Round {
            weights,
            least_penalty: &least_penalty,
            component,
            node_component: &tree
                .summarize(|city| component[city], |a, b| if a == b { a } else { MIXED }),
            without: without.unwrap_or(NO_CITY),
        };
        let known = round.lightest_exits(&exits);
        parallel::for_chunks(&mut exits, 2 * GRAIN, |first, exits| {
            round.search_chunk(tree, first, exits, &known);
        });
        for (_, from) in round.lightest_exits(&exits) {
            if from != NO_CITY && sets.join(from, exits[from as usize].to) {
                edges.push(Edge::between(tree, from, exits[from as usize].to));
            }
        }
    }
    edges
}

struct Round<'a> {
    weights: Weights<'a>,
    least_penalty: &'a [i64],
    component: &'a [u32],
    node_component: &'a [u32],
    without: u32,
}

impl Round<'_> {
    /// For each component, the (weight, city) of its lightest exit that is exact.
    fn lightest_exits(&self, exits: &[Exit]) -> Vec<(i64, u32)> {
        let mut lightest = vec![(i64::MAX, NO_CITY); exits.len()];
        for (city, exit) in exits.iter().enumerate() {
            let own = self.component[city];
            if exit.to != NO_CITY && self.component[exit.to as usize] != own {
                lightest[own as usize] = lightest[own as usize].min((exit.weight, city as u32));
            }
        }
        lightest
    }

    /// Searches again from each city that might beat what its component knows. Chunks share
    /// nothing, so the tree does not depend on the threads.
    fn search_chunk<S: Space>(
        &self,
        tree: &KdTree<S>,
        first: usize,
        exits: &mut [Exit],
        known: &[(i64, u32)],
    ) {
        let mut recent = [(MIXED, i64::MAX); 64];
        for (city, exit) in (first..).zip(exits) {
            let own = self.component[city];
            let recent = &mut recent[(own.wrapping_mul(0x9E37_79B9) >> 26) as usize];
            let to_beat = if recent.0 == own { recent.1 } else { known[own as usize].0 };
            if exit.weight < to_beat {
                let best = Exit { weight: to_beat, to: NO_CITY };
                let mut search =
                    ExitSearch { round: self, own, penalty: self.weights.penalties[city], best };
                tree.search(city as u32, &mut search);
                *exit = search.best;
                *recent = (own, exit.weight);
            }
        }
    }
}

struct ExitSearch<'a> {
    round: &'a Round<'a>,
    own: u32,
    penalty: i64,
    best: Exit,
}

impl Search for ExitSearch<'_> {
    #[inline]
    fn enters(&self, node: usize, _: &Bounds, at_least: i64) -> bool {
        let lightest =
            self.round.weights.scale * at_least + self.penalty + self.round.least_penalty[node];
        lightest < self.best.weight && self.round.node_component[node] != self.own
    }

    #[inline]
    fn visit(&mut self, city: u32, distance: i64) {
        let Round { weights, component, without, .. } = self.round;
        let weight = weights.scale * distance + self.penalty + weights.penalties[city as usize];
        if (weight < self.best.weight) & (component[city as usize] != self.own) & (city != *without)
        {
            self.best = Exit { weight, to: city };
        }
    }
}
