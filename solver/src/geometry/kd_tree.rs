use std::ops::Range;

use super::{Bounds, NO_CITY};
use crate::parallel::{self, GRAIN};
use crate::space::Space;

/// A leaf holds at most this many cities, and at least half as many unless it is the root.
const LEAF_SIZE: usize = 12;

/// A balanced k-d tree that renumbers its cities in the order of its leaves.
///
/// That order is a space-filling curve which follows the density of the points, so cities
/// that are near in space are near in memory. All cities in this interface are new numbers.
/// Nodes are numbered as in a heap: the root is 1, and the children of `i` are `2i` and `2i + 1`.
pub(crate) struct KdTree<S: Space> {
    pub(crate) space: S,
    pub(crate) sites: Vec<S::Site>,
    /// The number that each city was given by the caller.
    pub(crate) labels: Vec<u32>,
    /// Empty, or for each city those that every tour must join it to.
    pins: Vec<[u32; 2]>,
    bounds: Vec<Bounds>,
    depth: u32,
}

/// The question that a walk through the tree answers.
pub(crate) trait Search {
    /// Whether `node`, whose cities are at least so far away, can hold a better answer.
    fn enters(&self, node: usize, bounds: &Bounds, at_least: i64) -> bool;

    fn visit(&mut self, city: u32, distance: i64);
}

impl<S: Space> KdTree<S> {
    /// A tree of an instance's first `cities` cities.
    pub(crate) fn of_all(space: S, cities: usize) -> Self {
        Self::new(space, (0..cities).map(|city| (space.site(city), city as u32)).collect())
    }

    pub(crate) fn new(space: S, mut labelled: Vec<(S::Site, u32)>) -> Self {
        let depth = labelled.len().div_ceil(LEAF_SIZE).next_power_of_two().ilog2();
        let total = labelled.len();
        Self::arrange(&mut labelled, total, 0, 0, depth);
        let (sites, labels) = labelled.into_iter().unzip();
        let mut tree = Self { space, sites, labels, pins: Vec::new(), bounds: Vec::new(), depth };
        let of_city = |city: usize| Bounds::point(S::position(&tree.sites[city]));
        tree.bounds = tree.summarize(of_city, |a, b| a.union(&b));
        tree
    }

    /// Splits the cities of the `index`th node on `level` at the median of their widest axis.
    fn arrange(cities: &mut [(S::Site, u32)], total: usize, index: usize, level: u32, depth: u32) {
        if level == depth {
            return;
        }
        let axis =
            Bounds::around(cities.iter().map(|(site, _)| S::position(site))).axes_by_width()[0];
        let middle = (((2 * index + 1) * total) >> (level + 1)) - ((index * total) >> level);
        let coordinate = |city: &(S::Site, u32)| S::position(&city.0)[axis];
        cities.select_nth_unstable_by(middle, |a, b| coordinate(a).total_cmp(&coordinate(b)));
        let (left, right) = cities.split_at_mut(middle);
        let arrange = |half: &mut [(S::Site, u32)], child: usize| {
            Self::arrange(half, total, 2 * index + child, level + 1, depth);
        };
        if middle > 2 * GRAIN {
            parallel::join(|| arrange(left, 0), || arrange(right, 1));
        } else {
            arrange(left, 0);
            arrange(right, 1);
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.sites.len()
    }

    /// Whether the cities spread along all three axes.
    pub(crate) fn has_depth(&self) -> bool {
        (0..3).all(|axis| self.bounds[1].side(axis) > 0.0)
    }

    /// From now on the edge is in every tour, and has no length.
    pub(crate) fn pin(&mut self, [a, b]: [u32; 2]) {
        self.pins.resize(self.len(), [NO_CITY; 2]);
        for (city, other) in [(a, b), (b, a)] {
            let pins = &mut self.pins[city as usize];
            pins[usize::from(pins[0] != NO_CITY)] = other;
        }
    }

    #[inline]
    pub(crate) fn is_pinned(&self, a: u32, b: u32) -> bool {
        self.pins.get(a as usize).is_some_and(|pins| pins.contains(&b))
    }

    pub(crate) fn pins_at(&self, city: u32) -> usize {
        self.pins
            .get(city as usize)
            .into_iter()
            .flatten()
            .filter(|&&other| other != NO_CITY)
            .count()
    }

    /// Each edge once.
    pub(crate) fn pins(&self) -> impl Iterator<Item = [u32; 2]> {
        let all = (0..).zip(&self.pins).flat_map(|(city, pins)| pins.map(|other| [other, city]));
        all.filter(|[a, b]| a < b)
    }

    #[inline]
    pub(crate) fn distance(&self, a: u32, b: u32) -> i64 {
        if self.is_pinned(a, b) { 0 } else { self.unpinned_distance(a, b) }
    }

    #[inline]
    pub(crate) fn unpinned_distance(&self, a: u32, b: u32) -> i64 {
        self.space.distance(&self.sites[a as usize], &self.sites[b as usize])
    }

    #[inline]
    pub(crate) fn position(&self, city: u32) -> [f64; 3] {
        S::position(&self.sites[city as usize])
    }

    pub(crate) fn tour_length(&self, order: &[u32]) -> i64 {
        let parts = parallel::map_ranges(order.len() - 1, 16 * GRAIN, |places| {
            let path = order[places.start..=places.end].array_windows();
            path.map(|&[a, b]| self.distance(a, b)).sum::<i64>()
        });
        self.distance(order[0], order[order.len() - 1]) + parts.iter().sum::<i64>()
    }

    pub(crate) fn leaves(&self) -> Range<usize> {
        1 << self.depth..2 << self.depth
    }

    #[inline]
    pub(crate) fn cities_in(&self, leaf: usize) -> Range<usize> {
        let index = leaf - (1 << self.depth);
        (index * self.len()) >> self.depth..((index + 1) * self.len()) >> self.depth
    }

    fn leaf_of(&self, city: u32) -> usize {
        (1 << self.depth) + (((city as usize + 1) << self.depth) - 1) / self.len()
    }

    /// The box around a few dozen cities near `city`.
    pub(crate) fn surroundings(&self, city: u32) -> &Bounds {
        &self.bounds[(self.leaf_of(city) / 4).max(1)]
    }

    /// The distance across those surroundings.
    pub(crate) fn spacing(&self, city: u32) -> i64 {
        self.space.at_least([0, 1, 2].map(|axis| self.surroundings(city).side(axis)))
    }

    /// The cities of a leaf at or near `position`.
    pub(crate) fn cities_near(&self, position: [f64; 3]) -> impl Iterator<Item = u32> {
        let away =
            |node: usize| self.space.at_least(self.bounds[node].gap(&Bounds::point(position)));
        let leaf = (0..self.depth)
            .fold(1, |node, _| 2 * node + usize::from(away(2 * node + 1) < away(2 * node)));
        self.cities_in(leaf).map(|city| city as u32)
    }

    /// For each node, the values of its cities combined.
    pub(crate) fn summarize<T: Copy>(
        &self,
        of_city: impl Fn(usize) -> T,
        combine: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut nodes = vec![of_city(0); self.leaves().end];
        for leaf in self.leaves() {
            let values = self.cities_in(leaf).map(&of_city);
            nodes[leaf] = values.reduce(&combine).expect("no leaf is empty");
        }
        for node in (1..self.leaves().start).rev() {
            nodes[node] = combine(nodes[2 * node], nodes[2 * node + 1]);
        }
        nodes
    }

    /// Shows `search` every other city in the nodes that it enters, from `from`'s leaf outwards.
    #[inline]
    pub(crate) fn search(&self, from: u32, search: &mut impl Search) {
        let site = &self.sites[from as usize];
        let mut node = self.leaf_of(from);
        for city in self.cities_in(node).filter(|&city| city != from as usize) {
            search.visit(city as u32, self.space.distance(site, &self.sites[city]));
        }
        while node > 1 {
            let sibling = node ^ 1;
            if search.enters(sibling, &self.bounds[sibling], self.at_least(site, sibling)) {
                self.descend(site, sibling, search);
            }
            node /= 2;
        }
    }

    #[inline]
    fn at_least(&self, site: &S::Site, node: usize) -> i64 {
        self.space.at_least(self.bounds[node].gap(&Bounds::point(S::position(site))))
    }

    fn descend(&self, site: &S::Site, node: usize, search: &mut impl Search) {
        if node >= self.leaves().start {
            for city in self.cities_in(node) {
                search.visit(city as u32, self.space.distance(site, &self.sites[city]));
            }
            return;
        }
        let away = [self.at_least(site, 2 * node), self.at_least(site, 2 * node + 1)];
        let nearer = usize::from(away[1] < away[0]);
        for side in [nearer, 1 - nearer] {
            let child = 2 * node + side;
            if search.enters(child, &self.bounds[child], away[side]) {
                self.descend(site, child, search);
            }
        }
    }
}
