//! The greedy tour: take edges from the best to the worst, unless they would give a city a third
//! edge or close a cycle.

use rayon::slice::ParallelSliceMut;

use crate::geometry::{Edge, FORBIDDEN, KdTree, NO_CITY, nearest};
use crate::islands::Islands;
use crate::parallel::{self, GRAIN};
use crate::space::Space;
use crate::tour::walk_cycle;

/// Paths that cover all cities.
struct Fragments {
    /// A city's neighbours on its path; free slots come last.
    links: Vec<[u32; 2]>,
    /// For the end of a path, its other end.
    far_end: Vec<u32>,
    count: usize,
}

impl Fragments {
    fn is_end(&self, city: u32) -> bool {
        self.links[city as usize][1] == NO_CITY
    }

    fn link(&mut self, a: u32, b: u32) {
        for (city, other) in [(a, b), (b, a)] {
            let links = &mut self.links[city as usize];
            links[usize::from(links[0] != NO_CITY)] = other;
        }
    }

    /// Joins some of these ends, of more than one path, and drops those that are ends no more.
    fn bridge<S: Space>(&mut self, tree: &KdTree<S>, ends: &mut Vec<u32>) {
        let bridges = edges_among(tree, ends);
        let order = ranked(bridges.len(), |index| bridges[index].length as f64);
        self.take_greedily(order.map(|index| bridges[index]));
        ends.retain(|&city| self.is_end(city));
    }

    fn take_greedily(&mut self, edges: impl Iterator<Item = Edge>) {
        for Edge { a, b, .. } in edges.filter(|edge| edge.length < FORBIDDEN) {
            if self.is_end(a) && self.is_end(b) && self.far_end[a as usize] != b {
                self.link(a, b);
                let (end_a, end_b) = (self.far_end[a as usize], self.far_end[b as usize]);
                self.far_end[end_a as usize] = end_b;
                self.far_end[end_b as usize] = end_a;
                self.count -= 1;
            }
        }
    }
}

/// `0..count` from the least score to the greatest, compared in single precision.
pub(crate) fn ranked(
    count: usize,
    score: impl Fn(usize) -> f64 + Sync,
) -> impl Iterator<Item = usize> {
    let key = |index: usize| {
        let bits = (score(index) as f32).to_bits() as i32;
        let ordered = bits ^ ((bits >> 31) & i32::MAX);
        i64::from(ordered) << 32 | index as i64
    };
    let mut keys = parallel::map(count, 8 * GRAIN, key);
    keys.par_sort_unstable();
    keys.into_iter().map(|key| key as u32 as usize)
}

/// A tour of at least 3 cities, from the shortest of `edges` first.
pub(crate) fn greedy_tour<S: Space>(tree: &KdTree<S>, edges: &[Edge]) -> Vec<u32> {
    greedy_tour_by(tree, &Islands::default(), edges, |index| edges[index].length as f64)
}

/// The same, from `edges` by the `score` of their indices as far as they go, and then from the
/// shortest edges between the ends of the paths: on each island first, and then anywhere.
pub(crate) fn greedy_tour_by<S: Space>(
    tree: &KdTree<S>,
    islands: &Islands,
    edges: &[Edge],
    score: impl Fn(usize) -> f64 + Sync,
) -> Vec<u32> {
    let mut ends: Vec<u32> = (0..tree.len() as u32).collect();
    let links = vec![[NO_CITY; 2]; tree.len()];
    let mut fragments = Fragments { links, far_end: ends.clone(), count: tree.len() };
    fragments.take_greedily(tree.pins().map(|[a, b]| Edge::between(tree, a, b)));
    let best_first = ranked(edges.len(), score).map(|index| edges[index]);
    fragments.take_greedily(best_first.filter(|edge| !islands.separate(edge.a, edge.b)));
    ends.retain(|&city| fragments.is_end(city));
    islands.group(&mut ends);
    let by_island = ends.chunk_by(|&a, &b| islands.island_of(a) == islands.island_of(b));
    for mut ends in
        by_island.filter(|ends| islands.island_of(ends[0]).is_some()).map(<[u32]>::to_vec)
    {
        while ends.len() > 2 {
            fragments.bridge(tree, &mut ends);
        }
    }
    ends.retain(|&city| fragments.is_end(city));
    while fragments.count > 1 {
        fragments.bridge(tree, &mut ends);
    }
    fragments.link(ends[0], ends[1]);
    walk_cycle(&fragments.links, 0).collect()
}

fn edges_among<S: Space>(tree: &KdTree<S>, cities: &[u32]) -> Vec<Edge> {
    let labelled = cities.iter().map(|&city| (tree.sites[city as usize], city));
    let subset = &KdTree::new(tree.space, labelled.collect());
    let edges_from = |from: u32| {
        let found = nearest::<5, S>(subset, from).into_iter().filter(|&(_, to)| to != NO_CITY);
        found.map(move |(_, to)| {
            Edge::between(tree, subset.labels[from as usize], subset.labels[to as usize])
        })
    };
    parallel::gather(cities.len(), GRAIN, |city| edges_from(city as u32))
}
