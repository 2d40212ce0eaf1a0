//! Edge assembly crossover (Nagata and Kobayashi 2013). An offspring is parent A with the edges of
//! an E-set exchanged for parent B's. That intermediate solution may have subtours, and the smallest
//! one is joined to another where it is cheapest, until one is left:
//!
//! ```text
//!                                               ┌─────────────┐
//!   p ─ a ─── b ─ r       p ─ a     b ─ r       p ─ a     b ─ r
//!   │             │   →   │   │     │   │   →       │     │
//!   q ─ d ─── c ─ s       q ─ d     c ─ s       q ─ d     c ─ s
//!                                               └─────────────┘
//!      parent A           with the cycle abcd     joined again
//! ```
//!
//! Nothing here walks the whole tour: subtours are traced over parent A's uncut stretches.

mod join;

use std::ops::Range;

use super::diversity::Exchange;
use super::individual::{ParentA, Segment};
use crate::geometry::{KdTree, NO_CITY};
use crate::space::Space;
pub(super) use join::Near;

/// A part of parent A's order that no cycle has cut. The first one wraps around.
#[derive(Clone, Copy)]
struct Stretch {
    last: u32,
    subtour: u32,
}

impl Stretch {
    fn sort(all: &mut [Self]) {
        all.sort_by_key(|stretch| stretch.last);
    }
}

pub(super) struct Offspring<'a, S: Space> {
    tree: &'a KdTree<S>,
    near: &'a [Near],
    links: Vec<[u32; 2]>,
    /// The cities whose links may differ from parent A's, some of them twice.
    touched: Vec<u32>,
    stretches: Vec<Stretch>,
    sizes: Vec<u32>,
    /// The stretches as they were last traced, and whether each is passed backwards.
    course: Vec<(usize, bool)>,
    /// The places of the subtour to be joined, and a mark on each.
    inside: Vec<Range<usize>>,
    is_inside: Vec<bool>,
    /// Cities looked at.
    pub(super) work: usize,
}

impl<'a, S: Space> Offspring<'a, S> {
    pub(super) fn new(tree: &'a KdTree<S>, near: &'a [Near]) -> Self {
        let (links, touched, stretches, sizes, course, inside) = Default::default();
        let is_inside = vec![false; tree.len()];
        Self { tree, near, links, touched, stretches, sizes, course, inside, is_inside, work: 0 }
    }

    pub(super) fn copy(&mut self, parent_a: &ParentA) {
        self.links.clone_from(&parent_a.links);
        self.touched.clear();
        self.work = 0;
    }

    /// Becomes the offspring of this E-set, and returns by how much that is shorter than parent A.
    pub(super) fn assemble<'c>(
        &mut self,
        parent_a: &ParentA,
        cycles: impl Iterator<Item = &'c [u32]> + Clone,
        most_subtours: usize,
    ) -> Option<i64> {
        self.revert(parent_a);
        let mut gain = 0;
        for &[a, b] in cycles.clone().flat_map(|cycle| cycle.as_chunks().0) {
            gain += self.tree.distance(a, b);
            self.cut(parent_a, [a, b]);
        }
        for cycle in cycles {
            for index in (1..cycle.len()).step_by(2) {
                let (a, b) = (cycle[index], *cycle.get(index + 1).unwrap_or(&cycle[0]));
                gain -= self.tree.distance(a, b);
                self.link([a, b]);
            }
        }
        self.work += 2 * self.touched.len();
        self.trace(parent_a);
        if self.sizes.len() > most_subtours {
            return None;
        }
        for _ in 1..self.sizes.len() {
            gain -= self.join_smallest(parent_a)?;
        }
        Some(gain)
    }

    /// Becomes parent A again.
    pub(super) fn revert(&mut self, parent_a: &ParentA) {
        for city in self.touched.drain(..) {
            self.links[city as usize] = parent_a.links[city as usize];
        }
        self.stretches.clear();
    }

    pub(super) fn exchange(&mut self, parent_a: &ParentA) -> Exchange {
        self.touched.sort_unstable();
        self.touched.dedup();
        Exchange::between(&parent_a.links, &self.links, &self.touched)
    }

    /// Makes one more exchange, unless it meets an earlier one or they split the tour together.
    pub(super) fn merge(&mut self, parent_a: &ParentA, exchange: &Exchange) -> bool {
        let cities = exchange.removed.iter().flatten().map(|&city| city as usize);
        if cities.clone().any(|city| self.links[city] != parent_a.links[city]) {
            return false;
        }
        let before = self.stretches.clone();
        for &edge in &exchange.removed {
            self.cut(parent_a, edge);
        }
        for &edge in &exchange.added {
            self.link(edge);
        }
        self.trace(parent_a);
        self.work += self.stretches.len();
        let is_one_tour = self.sizes.len() == 1;
        if !is_one_tour {
            for city in cities {
                self.links[city] = parent_a.links[city];
            }
            self.stretches = before;
        }
        is_one_tour
    }

    /// The tour after an exchange that was merged.
    pub(super) fn segments(&self) -> impl Iterator<Item = Segment> {
        self.course.iter().flat_map(|&(index, is_reversed)| {
            let [first, second] = self.places(index);
            let parts = if is_reversed { [second, first] } else { [first, second] };
            parts
                .into_iter()
                .filter(|part| !part.is_empty())
                .map(move |places| Segment { places, is_reversed })
        })
    }

    fn cut(&mut self, parent_a: &ParentA, [a, b]: [u32; 2]) {
        self.relink(a, b, NO_CITY);
        self.relink(b, a, NO_CITY);
        self.stretches.push(Stretch { last: parent_a.place_of([a, b]), subtour: NO_CITY });
    }

    fn link(&mut self, [a, b]: [u32; 2]) {
        self.relink(a, NO_CITY, b);
        self.relink(b, NO_CITY, a);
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

    fn trace(&mut self, parent_a: &ParentA) {
        Stretch::sort(&mut self.stretches);
        for stretch in &mut self.stretches {
            stretch.subtour = NO_CITY;
        }
        self.course.clear();
        self.sizes.clear();
        for first in 0..self.stretches.len() {
            let (mut index, mut size, mut from, mut entry) = (first, 0, NO_CITY, NO_CITY);
            while self.stretches[index].subtour == NO_CITY {
                self.stretches[index].subtour = self.sizes.len() as u32;
                let [wrapped, rest] = self.places(index);
                let head =
                    parent_a.order[if wrapped.is_empty() { rest.start } else { wrapped.start }];
                let tail = parent_a.order[rest.end - 1];
                size += wrapped.len() + rest.len();
                // Each city's links stay as parent A's, back and forth, where they were not cut.
                let (exit, side) = if entry == tail { (head, 0) } else { (tail, 1) };
                self.course.push((index, side == 0));
                let links = self.links[exit as usize];
                entry = links[if head == tail { usize::from(links[0] == from) } else { side }];
                (from, index) = (exit, self.stretch_at(parent_a.place[entry as usize]));
            }
            self.sizes.extend((size > 0).then_some(size as u32));
        }
    }
}
