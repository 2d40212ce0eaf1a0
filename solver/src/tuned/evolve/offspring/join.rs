//! Joins the smallest subtour of an intermediate solution to another one, by the cheapest exchange of two edges.

use std::ops::Range;

use super::{Offspring, ParentA};
use crate::geometry::{Bounds, FORBIDDEN, NO_CITY, Search, spread_neighbors};
use crate::space::Space;
use crate::tuned::round::Context;

/// The cities near each one that a join tries, as in Nagata's GA-EAX.
const NEAR: usize = 10;
/// Joins are sought within this many places of a cut, so that a large subtour costs no more than a small one.
const REACH: usize = 300;
/// If no candidate leaves a subtour, this many of its cities look for the nearest other one.
const TREE_SEARCHES: usize = 16;

/// Its cost, and the cities `[a, a2, b, b2]` whose edges a–a2 and b–b2 become a–b and a2–b2.
type Join = (i64, [u32; 4]);

/// Where a city may be joined to another subtour.
#[derive(Clone, Default)]
pub(in super::super) struct Near {
    cities: [u32; NEAR],
    distances: [i64; NEAR],
}

impl Near {
    /// Its candidates, and then its neighbours. The city itself fills what is left.
    pub(in super::super) fn new<S: Space>(context: &Context<'_, S>, city: u32) -> Self {
        let mut cities = [city; NEAR];
        let mut count = 0;
        let neighbors = spread_neighbors::<NEAR, S>(context.tree, city);
        for other in context.candidates.lists[city as usize].into_iter().chain(neighbors) {
            if count < NEAR && other != NO_CITY && !cities.contains(&other) {
                cities[count] = other;
                count += 1;
            }
        }
        Self { cities, distances: cities.map(|other| context.tree.unpinned_distance(city, other)) }
    }
}

impl<S: Space> Offspring<'_, S> {
    /// Returns what that costs.
    pub(super) fn join_smallest(&mut self, parent_a: &ParentA) -> Option<i64> {
        let smallest = (0..self.sizes.len()).min_by_key(|&subtour| self.sizes[subtour])? as u32;
        self.inside.clear();
        for index in
            (0..self.stretches.len()).filter(|&index| self.stretches[index].subtour == smallest)
        {
            self.inside.extend(self.places(index).into_iter().filter(|places| !places.is_empty()));
        }
        for places in &self.inside {
            self.is_inside[places.clone()].fill(true);
        }
        let mut best = (FORBIDDEN / 2, [NO_CITY; 4]);
        let mut work = self.stretches.len() / 4;
        for places in self.inside.iter().flat_map(near_the_cuts) {
            for &city in &parent_a.order[places] {
                work += 1 + 3 * self.try_candidates(parent_a, city, &mut best);
            }
        }
        if best.1[0] == NO_CITY {
            work += 3 * self.search_tree(parent_a, &mut best);
        }
        self.work += work;
        for places in &self.inside {
            self.is_inside[places.clone()].fill(false);
        }

        let (cost, [a, a2, b, b2]) = Some(best).filter(|best| best.1[0] != NO_CITY)?;
        for (city, old, new) in [(a, a2, b), (a2, a, b2), (b, b2, a), (b2, b, a2)] {
            self.relink(city, old, new);
        }
        let host = self.stretches[self.stretch_at(parent_a.place[b as usize])].subtour;
        let joined = self.stretches.iter_mut().filter(|stretch| stretch.subtour == smallest);
        for stretch in joined {
            stretch.subtour = host;
        }
        self.sizes[host as usize] +=
            std::mem::replace(&mut self.sizes[smallest as usize], u32::MAX);
        Some(cost)
    }

    /// Returns how many lie outside the subtour.
    #[inline(always)]
    fn try_candidates(&self, parent_a: &ParentA, a: u32, best: &mut Join) -> usize {
        let near = &self.near[a as usize];
        let is_outside = |city: u32| !self.is_inside[parent_a.place[city as usize] as usize];
        let exits = (0..NEAR)
            .fold(0, |exits, slot| exits | u32::from(is_outside(near.cities[slot])) << slot);
        if exits == 0 {
            return 0;
        }
        for a2 in self.free_links(a) {
            let saved = self.tree.unpinned_distance(a, a2);
            let mut exits = exits;
            while exits != 0 {
                let slot = exits.trailing_zeros() as usize;
                exits &= exits - 1;
                // One of a join's two halves makes up at most half its cost. It is tried from that.
                let so_far = near.distances[slot] - saved;
                if 2 * so_far < best.0 {
                    self.try_exchanges([a, a2, near.cities[slot]], so_far, best);
                }
            }
        }
        exits.count_ones() as usize
    }

    #[inline(always)]
    fn free_links(&self, city: u32) -> impl Iterator<Item = u32> {
        self.links[city as usize]
            .into_iter()
            .filter(move |&other| !self.tree.is_pinned(city, other))
    }

    /// The two ways to join subtours once the edge from `a` leads to `b` instead of `a2`.
    #[inline(always)]
    fn try_exchanges(&self, [a, a2, b]: [u32; 3], so_far: i64, best: &mut Join) {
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
    fn search_tree(&self, parent_a: &ParentA, best: &mut Join) -> usize {
        let mut looked = 0;
        let places = self.inside.iter().flat_map(Range::clone);
        let stride = places.clone().count().div_ceil(TREE_SEARCHES) | 1;
        for a in places.step_by(stride).map(|place| parent_a.order[place]) {
            let mut search = NearestOutside {
                is_inside: &self.is_inside,
                place: &parent_a.place,
                found: (FORBIDDEN, NO_CITY),
                looked: 0,
            };
            self.tree.search(a, &mut search);
            let (distance, b) = search.found;
            if b != NO_CITY {
                for a2 in self.free_links(a) {
                    self.try_exchanges(
                        [a, a2, b],
                        distance - self.tree.unpinned_distance(a, a2),
                        best,
                    );
                }
            }
            looked += search.looked;
        }
        looked / 8
    }
}

fn near_the_cuts(places: &Range<usize>) -> [Range<usize>; 2] {
    let middle = places.end.min(places.start + REACH);
    [places.start..middle, places.end.saturating_sub(REACH).max(middle)..places.end]
}

struct NearestOutside<'a> {
    is_inside: &'a [bool],
    place: &'a [u32],
    found: (i64, u32),
    looked: usize,
}

impl Search for NearestOutside<'_> {
    fn enters(&self, _: usize, _: &Bounds, at_least: i64) -> bool {
        at_least < self.found.0
    }

    fn visit(&mut self, city: u32, distance: i64) {
        self.looked += 1;
        if distance < self.found.0 && !self.is_inside[self.place[city as usize] as usize] {
            self.found = (distance, city);
        }
    }
}
