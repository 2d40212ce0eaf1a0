//! Edge assembly crossover (Nagata and Kobayashi 2013). A child is its mother with the edges of
//! some AB-cycles exchanged for the father's. That may split the tour, and then the smallest
//! subtour is joined to another where it is cheapest, until one is left:
//!
//! ```text
//!                                               ┌─────────────┐
//!   p ─ a ─── b ─ r       p ─ a     b ─ r       p ─ a     b ─ r
//!   │             │   →   │   │     │   │   →       │     │
//!   q ─ d ─── c ─ s       q ─ d     c ─ s       q ─ d     c ─ s
//!                                               └─────────────┘
//!     the mother          with the cycle abcd     joined again
//! ```
//!
//! Nothing here walks the whole tour: subtours are traced over the mother's uncut stretches.

use std::ops::Range;

use super::population::Member;
use crate::geometry::{Bounds, FORBIDDEN, KdTree, NO_CITY, Search};
use crate::space::Space;

/// Where two subtours may be joined: each city's candidates, with their distances.
pub(super) const NEAR: usize = 10;
/// One-way subtours are dear to join, and a child in more pieces is seldom the best.
const MOST_ONE_WAY_SUBTOURS: usize = 6;
pub(super) struct Near {
    pub(super) cities: [u32; NEAR],
    pub(super) distances: [i64; NEAR],
}

/// If no candidate leaves a subtour, so many of its cities look for the nearest other one.
const SCOUTS: usize = 16;

/// A part of the mother's order that no cycle has cut. The first one wraps around.
#[derive(Clone, Copy)]
struct Stretch {
    last: u32,
    subtour: u32,
}

pub(super) struct Child<'a, S: Space> {
    tree: &'a KdTree<S>,
    near: &'a [Near],
    pub(super) links: Vec<[u32; 2]>,
    /// The cities whose links may differ from the mother's, some of them twice.
    pub(super) touched: Vec<u32>,
    stretches: Vec<Stretch>,
    sizes: Vec<u32>,
    /// The cities of the subtour to be joined, and a mark on each.
    inside: Vec<u32>,
    is_inside: Vec<bool>,
    /// Cities looked at.
    pub(super) work: usize,
}

impl<'a, S: Space> Child<'a, S> {
    pub(super) fn new(tree: &'a KdTree<S>, near: &'a [Near]) -> Self {
        let (links, touched, stretches, sizes, inside) = Default::default();
        let is_inside = vec![false; tree.len()];
        Self { tree, near, links, touched, stretches, sizes, inside, is_inside, work: 0 }
    }

    pub(super) fn copy(&mut self, mother: &Member) {
        self.links.clone_from(&mother.links);
        self.touched.clear();
        self.work = 0;
    }

    /// Becomes the child of these cycles, and returns by how much that is shorter than the mother.
    pub(super) fn assemble<'c>(
        &mut self,
        mother: &Member,
        cycles: impl Iterator<Item = &'c [u32]> + Clone,
    ) -> Option<i64> {
        for city in self.touched.drain(..) {
            self.links[city as usize] = mother.links[city as usize];
        }
        self.stretches.clear();
        let mut gain = 0;
        for edge in cycles.clone().flat_map(|cycle| cycle.chunks_exact(2)) {
            let (a, b) = (edge[0], edge[1]);
            gain += self.tree.distance(a, b);
            self.relink(a, b, NO_CITY);
            self.relink(b, a, NO_CITY);
            let earlier = if mother.links[a as usize][1] == b { a } else { b };
            self.stretches.push(Stretch { last: mother.place[earlier as usize], subtour: NO_CITY });
        }
        for cycle in cycles {
            for index in (1..cycle.len()).step_by(2) {
                let (a, b) = (cycle[index], *cycle.get(index + 1).unwrap_or(&cycle[0]));
                gain -= self.tree.distance(a, b);
                self.relink(a, NO_CITY, b);
                self.relink(b, NO_CITY, a);
            }
        }
        self.work += 2 * self.touched.len();
        self.trace(mother);
        if self.tree.space.is_doubled() && self.sizes.len() > MOST_ONE_WAY_SUBTOURS {
            return None;
        }
        for _ in 1..self.sizes.len() {
            gain -= self.join_smallest(mother)?;
        }
        Some(gain)
    }

    fn relink(&mut self, city: u32, old: u32, new: u32) {
        let links = &mut self.links[city as usize];
        links[usize::from(links[0] != old)] = new;
        if old != NO_CITY {
            self.touched.push(city);
        }
    }

    fn stretch_at(&self, place: u32) -> usize {
        let index = self.stretches.partition_point(|stretch| stretch.last < place);
        if index == self.stretches.len() { 0 } else { index }
    }

    /// The places of a stretch, in two parts of which one is mostly empty.
    fn places(&self, index: usize) -> [Range<usize>; 2] {
        let end = |index: usize| self.stretches[index].last as usize + 1;
        match index {
            0 => [end(self.stretches.len() - 1)..self.links.len(), 0..end(0)],
            _ => [0..0, end(index - 1)..end(index)],
        }
    }

    fn trace(&mut self, mother: &Member) {
        self.stretches.sort_unstable_by_key(|stretch| stretch.last);
        self.sizes.clear();
        for first in 0..self.stretches.len() {
            let (mut index, mut size, mut from, mut entry) = (first, 0, NO_CITY, NO_CITY);
            while self.stretches[index].subtour == NO_CITY {
                self.stretches[index].subtour = self.sizes.len() as u32;
                let [wrapped, rest] = self.places(index);
                let head =
                    mother.order[if wrapped.is_empty() { rest.start } else { wrapped.start }];
                let tail = mother.order[rest.end - 1];
                size += wrapped.len() + rest.len();
                // Each city's links stay as the mother's, back and forth, where they were not cut.
                let (exit, side) = if entry == tail { (head, 0) } else { (tail, 1) };
                let links = self.links[exit as usize];
                entry = links[if head == tail { usize::from(links[0] == from) } else { side }];
                (from, index) = (exit, self.stretch_at(mother.place[entry as usize]));
            }
            self.sizes.extend((size > 0).then_some(size as u32));
        }
    }

    /// Returns what that costs.
    fn join_smallest(&mut self, mother: &Member) -> Option<i64> {
        let smallest = (0..self.sizes.len()).min_by_key(|&it| self.sizes[it])? as u32;
        self.inside.clear();
        for index in (0..self.stretches.len()).filter(|&it| self.stretches[it].subtour == smallest)
        {
            for places in self.places(index) {
                self.inside.extend_from_slice(&mother.order[places]);
            }
        }
        self.inside.iter().for_each(|&city| self.is_inside[city as usize] = true);
        let (mut best, mut tried) = ((FORBIDDEN / 2, [NO_CITY; 4]), 0);
        // A join has two new edges, and one of them makes up at most half of its cost. Where
        // distances are slow to look up, it is tried from that one alone.
        let is_doubled = self.tree.space.is_doubled();
        for &a in &self.inside {
            let near = &self.near[a as usize];
            let is_outside = |slot: usize| u32::from(!self.is_inside[near.cities[slot] as usize]);
            let exits = (0..NEAR).fold(0, |exits, slot| exits | is_outside(slot) << slot);
            if exits == 0 {
                continue;
            }
            tried += exits.count_ones() as usize;
            for a2 in self.free_links(a) {
                let saved = self.tree.unpinned_distance(a, a2);
                let mut exits = exits;
                while exits != 0 {
                    let slot = exits.trailing_zeros() as usize;
                    exits &= exits - 1;
                    let so_far = near.distances[slot] - saved;
                    if is_doubled && 2 * so_far >= best.0 {
                        continue;
                    }
                    self.try_exchanges([a, a2, near.cities[slot]], so_far, &mut best);
                }
            }
        }
        if best.1[0] == NO_CITY {
            tried += self.scout(&mut best);
        }
        self.work += self.inside.len() + 3 * tried + self.stretches.len() / 4;
        self.inside.iter().for_each(|&city| self.is_inside[city as usize] = false);

        let (cost, [a, a2, b, b2]) = Some(best).filter(|best| best.1[0] != NO_CITY)?;
        for (city, old, new) in [(a, a2, b), (a2, a, b2), (b, b2, a), (b2, b, a2)] {
            self.relink(city, old, new);
        }
        let host = self.stretches[self.stretch_at(mother.place[b as usize])].subtour;
        let joined = self.stretches.iter_mut().filter(|stretch| stretch.subtour == smallest);
        joined.for_each(|stretch| stretch.subtour = host);
        self.sizes[host as usize] +=
            std::mem::replace(&mut self.sizes[smallest as usize], u32::MAX);
        Some(cost)
    }

    #[inline(always)]
    fn free_links(&self, city: u32) -> impl Iterator<Item = u32> {
        self.links[city as usize].into_iter().filter(move |&it| !self.tree.is_pinned(city, it))
    }

    /// The two ways to join subtours once the edge from `a` leads to `b` instead of `a2`.
    #[inline(always)]
    fn try_exchanges(&self, [a, a2, b]: [u32; 3], so_far: i64, best: &mut (i64, [u32; 4])) {
        for b2 in self.free_links(b) {
            let cost =
                so_far - self.tree.unpinned_distance(b, b2) + self.tree.unpinned_distance(a2, b2);
            if cost < best.0 {
                *best = (cost, [a, a2, b, b2]);
            }
        }
    }

    /// Returns the cities looked at.
    #[cold]
    fn scout(&self, best: &mut (i64, [u32; 4])) -> usize {
        let mut looked = 0;
        for &a in self.inside.iter().step_by(self.inside.len().div_ceil(SCOUTS) | 1) {
            let mut search = NearestOutside {
                is_inside: &self.is_inside,
                found: (FORBIDDEN, NO_CITY),
                looked: 0,
            };
            self.tree.search(a, &mut search);
            let (distance, b) = search.found;
            for a2 in self.free_links(a).filter(|_| b != NO_CITY) {
                self.try_exchanges([a, a2, b], distance - self.tree.unpinned_distance(a, a2), best);
            }
            looked += search.looked;
        }
        looked / 8
    }
}

struct NearestOutside<'a> {
    is_inside: &'a [bool],
    found: (i64, u32),
    looked: usize,
}

impl Search for NearestOutside<'_> {
    fn enters(&self, _: usize, _: &Bounds, at_least: i64) -> bool {
        at_least < self.found.0
    }

    fn visit(&mut self, city: u32, distance: i64) {
        self.looked += 1;
        if distance < self.found.0 && !self.is_inside[city as usize] {
            self.found = (distance, city);
        }
    }
}
