//! Subgradient ascent on a sparse graph: penalties under which the minimum 1-tree looks as much
//! like a tour as it can. The Held–Karp bound proves them; the search picks its candidates by them.
//!
//! Nothing here has to be exact. A step raises the penalty of cities with more than two edges in
//! the 1-tree and lowers that of the leaves, and does the same for whole clusters.

mod boruvka;
mod clusters;
mod nearness;
mod sparse_tree;

use std::ops::Range;
use std::time::Instant;

use rayon::slice::ParallelSliceMut;

use crate::control::Control;
use crate::geometry::{Edge, KdTree, NO_CITY};
use crate::parallel;
use crate::space::Space;
use crate::tour::cycle_edges;
pub(crate) use boruvka::{Contraction, Keys, Link};
pub(crate) use clusters::Clusters;
use nearness::Nearness;
use sparse_tree::{SparseTree, Special};

/// The length that keeps a pinned edge in every 1-tree.
const PINNED: i64 = -(1 << 52);

/// Step sizes, in strides, from 0 to 1 on the schedule. They shrink evenly in ratio.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(crate) first_step: f64,
    pub(crate) last_step: f64,
    /// The weight of the earlier steps in the direction of the next.
    pub(crate) momentum: f32,
    /// From here on, the edges of each 1-tree are tallied.
    pub(crate) tally_from: f64,
}

pub(crate) struct Ascent {
    /// Distinct. They include a tour, which keeps the penalties from running away.
    edges: Vec<Edge>,
    special: Special,
    penalties: Vec<f64>,
    /// The minimum 1-tree without penalties, from the shortest edge to the longest.
    first_tree: Vec<Edge>,
    clusters: Clusters,
    /// For each edge, in how many of the tallied 1-trees it was.
    tallies: Vec<u16>,
}

impl Ascent {
    /// For an open route with these `ends`, a depot comes after the cities, and is the special one.
    pub(crate) fn new<S: Space>(
        tree: &KdTree<S>,
        mut edges: Vec<Edge>,
        tour: &[u32],
        ends: Option<[Option<u32>; 2]>,
    ) -> Self {
        // The steps go by the true distances.
        let pinned = |edge: &&mut Edge| tree.is_pinned(edge.a, edge.b);
        for edge in edges.iter_mut().filter(pinned) {
            edge.length = tree.unpinned_distance(edge.a, edge.b);
        }
        let (mut near, missing) = parallel::join(
            || nearest_lengths(tree.len(), &edges),
            || missing_edges(tree, &edges, tour),
        );
        let true_length =
            |edge: Edge| Edge { length: tree.unpinned_distance(edge.a, edge.b), ..edge };
        edges.extend(missing.into_iter().map(true_length));
        let remotest =
            (0..tree.len() as u32).max_by_key(|&city| near[city as usize][1]).unwrap_or(0);
        let mut special = Special { city: remotest, neighbors: ends.unwrap_or_default() };
        if let Some(ends) = ends {
            special.city = tree.len() as u32;
            edges.extend((0..special.city).map(|a| Edge { a, b: special.city, length: 0 }));
            edges.extend(path_between(tree, tour, ends).map(true_length));
            edges.par_sort();
            edges.dedup();
            near.push([0; 2]);
        }
        let mut ascent = Self::on_graph(edges, special, &near);
        for edge in ascent.edges.iter_mut().filter(pinned) {
            edge.length = PINNED;
        }
        // A city between two pinned edges needs no third, and a high penalty says so at once.
        let longest = ascent.first_tree.last().map_or(0.0, |edge| edge.length as f64);
        for city in (0..tree.len()).filter(|&city| tree.pins_at(city as u32) == 2) {
            ascent.penalties[city] = 2.0 * longest;
        }
        ascent
    }

    fn on_graph(edges: Vec<Edge>, special: Special, near: &[[i64; 2]]) -> Self {
        let cities = near.len();
        let penalties = vec![0.0; cities];
        let mut first_tree = one_tree(&edges, special, &penalties);
        first_tree.par_sort_unstable_by_key(|edge| (edge.length, edge.a, edge.b));
        let clusters = Clusters::new(&first_tree, near);
        Self { edges, special, penalties, first_tree, clusters, tallies: Vec::new() }
    }

    pub(crate) fn add_edges(&mut self, edges: Vec<Edge>) {
        self.edges.extend(edges);
        self.edges.par_sort();
        self.edges.dedup_by_key(|edge| (edge.a, edge.b));
    }

    /// It is as large as the instance, so only the first call gets it.
    pub(crate) fn take_first_tree(&mut self) -> Vec<Edge> {
        std::mem::take(&mut self.first_tree)
    }

    pub(crate) fn into_edges(self) -> Vec<Edge> {
        self.edges
    }

    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(crate) fn tally(&self, edge: usize) -> u16 {
        self.tallies.get(edge).copied().unwrap_or(0)
    }

    pub(crate) fn special(&self) -> u32 {
        self.special.city
    }

    pub(crate) fn integer_penalties(&self, scale: i64, limit: i64) -> Vec<i64> {
        let scaled = self.penalties.iter().map(|penalty| (penalty * scale as f64).round() as i64);
        scaled.map(|penalty| penalty.clamp(-limit, limit)).collect()
    }

    pub(crate) fn nearness(&self) -> Nearness<'_> {
        let one_tree = one_tree(&self.edges, self.special, &self.penalties);
        Nearness::new(one_tree, &self.penalties, self.special.city)
    }

    /// Goes through `span` of the schedule, in `steps` steps or as many as the deadline allows,
    /// and returns their number.
    pub(crate) fn climb(
        &mut self,
        schedule: Schedule,
        span: Range<f64>,
        steps: usize,
        control: &Control<'_>,
    ) -> usize {
        let start = Instant::now();
        if control.should_stop() {
            return 0;
        }
        let mut sparse = SparseTree::new(self.penalties.len(), &self.edges, self.special);
        let Schedule { first_step, last_step, momentum, tally_from } = schedule;
        let mut excess = vec![0; self.penalties.len()];
        for step in 0..steps {
            sparse.update(&self.penalties, &mut excess);
            if control.should_stop() || excess.iter().all(|&excess| excess == 0) {
                return step + 1;
            }
            let done = (step as f64 / steps as f64).max(control.time_used(start));
            let at = span.start + done * (span.end - span.start);
            let size = first_step * (last_step / first_step).powf(at);
            if at > tally_from {
                self.tallies.resize(self.edges.len(), 0);
                for edge in sparse.last_tree() {
                    self.tallies[edge as usize] += 1;
                }
            }
            self.clusters.step(&excess, size, momentum, &mut self.penalties);
        }
        steps
    }
}

fn one_tree(edges: &[Edge], special: Special, penalties: &[f64]) -> Vec<Edge> {
    let mut sparse = SparseTree::new(penalties.len(), edges, special);
    sparse.update(penalties, &mut vec![0; penalties.len()]);
    sparse.last_tree().map(|index| edges[index as usize]).collect()
}

/// What turns a tour into a path between two fixed ends, so that the graph holds such a path.
fn path_between<S: Space>(tree: &KdTree<S>, tour: &[u32], ends: [Option<u32>; 2]) -> Option<Edge> {
    let after = |end: Option<u32>| {
        let place = tour.iter().position(|&city| Some(city) == end)?;
        Some(tour[(place + 1) % tour.len()])
    };
    Some(Edge::between(tree, after(ends[0])?, after(ends[1])?))
}

/// The edges of `tour` that are not among `edges`.
fn missing_edges<S: Space>(tree: &KdTree<S>, edges: &[Edge], tour: &[u32]) -> Vec<Edge> {
    let mut next = vec![NO_CITY; tour.len()];
    for (a, b) in cycle_edges(tour) {
        next[a as usize] = b;
    }
    for (from, to) in edges.iter().flat_map(|&Edge { a, b, .. }| [(a, b), (b, a)]) {
        let next = &mut next[from as usize];
        *next = std::hint::select_unpredictable(*next == to, NO_CITY, *next);
    }
    let missing = (0..).zip(next).filter(|&(_, to)| to != NO_CITY);
    missing.map(|(from, to)| Edge::between(tree, from, to)).collect()
}

/// The lengths of the two shortest edges at each city.
fn nearest_lengths(cities: usize, edges: &[Edge]) -> Vec<[i64; 2]> {
    let mut nearest = vec![[i64::MAX; 2]; cities];
    for edge in edges {
        for city in [edge.a, edge.b] {
            let [first, second] = nearest[city as usize];
            let length = edge.length;
            nearest[city as usize] = [first.min(length), length.clamp(first, second)];
        }
    }
    nearest
}
