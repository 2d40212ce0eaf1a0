//! The 2-opt and Or-opt moves that would still shorten a tour.
//!
//! An improving move adds an edge that is shorter than what it takes from one of that edge's ends
//! (the gain criterion of Lin and Kernighan). So a search within that radius of each city misses none.

use std::collections::VecDeque;

use crate::geometry::{Bounds, KdTree, Search};
use crate::instance::{Instance, with_space};
use crate::length::Length;
use crate::route::Route;
use crate::space::Space;
use crate::tour::Tour;

const LONGEST_SEGMENT: usize = 3;
/// The work that a search may take, counted in distances. A random tour would need quadratic work.
const LEAST_WORK: usize = 30_000_000;
const WORK_PER_CITY: usize = 400;
/// Moving this many cities in the array counts as one distance.
const SHIFTS_PER_WORK: usize = 8;

/// A kind of move of local search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MoveKind {
    /// Reversing a stretch of the tour.
    TwoOpt,
    /// Moving up to three cities in a row to another place, in either direction.
    OrOpt,
}

/// What one kind of move would still gain on a tour. The ends of an open route, and any fixed
/// edges, stay where they are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MissedMoves {
    /// The gain of applying such moves until none is left.
    pub gain: Length,
    /// The gain of the best single move.
    pub best_gain: Length,
    /// The edges that the best move removes. There are none if no move gains.
    pub removed: Vec<[u32; 2]>,
    /// The edges that it adds.
    pub added: Vec<[u32; 2]>,
    /// Whether the search ran to its end. If not, the true gains are greater.
    pub is_complete: bool,
}

/// Finds what moves of this kind would gain. With one-way distances, no stretch is reversed.
///
/// # Panics
/// If the tour is for another number of cities.
pub fn missed_moves(instance: &Instance, tour: &Tour, kind: MoveKind) -> MissedMoves {
    assert_eq!(tour.order().len(), instance.cities(), "the tour is for another instance");
    with_space!(instance, |space| {
        Descent::new(instance, KdTree::of_all(space, instance.cities()), tour, kind).run()
    })
}

/// A move, by places in the tour.
#[derive(Clone, Copy)]
enum Move {
    /// The edges after these two places are replaced.
    Reverse(usize, usize),
    /// The segment goes into the edge after the place `after`.
    Shift { first: usize, count: usize, after: usize, is_reversed: bool },
}

/// A tour under local search. Cities have the numbers of the tree.
struct Descent<'a, S: Space> {
    instance: &'a Instance,
    tree: KdTree<S>,
    kind: MoveKind,
    order: Vec<u32>,
    places: Vec<u32>,
    work_left: usize,
}

/// The cities that are nearer than a radius.
struct Within {
    radius: i64,
    found: Vec<u32>,
    visited: usize,
}

impl Search for Within {
    fn enters(&self, _: usize, _: &Bounds, at_least: i64) -> bool {
        at_least < self.radius
    }

    fn visit(&mut self, city: u32, distance: i64) {
        self.visited += 1;
        if distance < self.radius {
            self.found.push(city);
        }
    }
}

impl<'a, S: Space> Descent<'a, S> {
    fn new(instance: &'a Instance, tree: KdTree<S>, tour: &Tour, kind: MoveKind) -> Self {
        let mut renumbered = vec![0; tree.len()];
        for (city, &label) in (0..).zip(&tree.labels) {
            renumbered[label as usize] = city;
        }
        let order = tour.order().iter().map(|&label| renumbered[label as usize]).collect();
        let mut descent = Self { instance, places: renumbered, tree, kind, order, work_left: 0 };
        descent.note_places(0, descent.order.len() - 1);
        descent
    }

    fn run(mut self) -> MissedMoves {
        let cities = self.order.len();
        let mut missed = MissedMoves::default();
        let mut waiting = VecDeque::new();
        let mut best = None;
        // Without positions, one look at every city is quadratic anyway.
        let per_city = if S::HAS_POSITIONS { WORK_PER_CITY } else { 4 * cities };
        let work = LEAST_WORK.max(per_city * cities);
        self.work_left = work;
        for city in 0..cities as u32 {
            if let Some(found) = self.best_move_at(city) {
                waiting.push_back(city);
                if best.is_none_or(|(gain, _)| found.0 > gain) {
                    best = Some(found);
                }
            }
        }
        missed.is_complete = self.work_left > 0;
        let Some((best_gain, best_move)) = best else { return missed };
        missed.best_gain = Length::new(best_gain);
        [missed.removed, missed.added] = self.edges(best_move).map(|edges| {
            edges.into_iter().map(|edge| edge.map(|city| self.tree.labels[city as usize])).collect()
        });

        self.work_left = work;
        let mut gain = best_gain;
        self.apply(best_move, &mut waiting);
        while let Some(city) = waiting.pop_front() {
            if let Some((gained, found)) = self.best_move_at(city) {
                gain += gained;
                self.apply(found, &mut waiting);
            }
        }
        missed.gain = Length::new(gain);
        missed.is_complete &= self.work_left > 0;
        missed
    }

    /// The city at a place that may lie up to one round past the end.
    fn at(&self, place: usize) -> u32 {
        self.order[if place < self.order.len() { place } else { place - self.order.len() }]
    }

    fn before(&self, place: usize, steps: usize) -> usize {
        if place >= steps { place - steps } else { place + self.order.len() - steps }
    }

    fn distance(&self, [from, to]: [u32; 2]) -> i64 {
        if S::HAS_POSITIONS {
            return self.tree.distance(from, to);
        }
        let [from, to] = [from, to].map(|city| self.tree.labels[city as usize] as usize);
        self.instance.distance(from, to).units()
    }

    fn edge_after(&self, place: usize) -> [u32; 2] {
        [self.at(place), self.at(place + 1)]
    }

    /// The segments that have this place at one end, each as its first place and its count.
    fn segments_at(&self, place: usize) -> impl Iterator<Item = (usize, usize)> {
        let longest = LONGEST_SEGMENT.min(self.order.len().saturating_sub(2));
        let backward = (2..=longest).map(move |count| (self.before(place, count - 1), count));
        (1..=longest).map(move |count| (place, count)).chain(backward)
    }

    /// What the tour saves by leaving out a segment.
    fn saving(&self, first: usize, count: usize) -> i64 {
        let into = self.edge_after(self.before(first, 1));
        let out = self.edge_after(first + count - 1);
        self.distance(into) + self.distance(out) - self.distance([into[0], out[1]])
    }

    fn best_move_at(&mut self, city: u32) -> Option<(i64, Move)> {
        if self.work_left == 0 {
            return None;
        }
        let own = self.places[city as usize] as usize;
        let beside = [own, self.before(own, 1)].map(|place| self.distance(self.edge_after(place)));
        let mut radius = beside[0].max(beside[1]);
        if self.kind == MoveKind::OrOpt {
            radius = self
                .segments_at(own)
                .map(|(first, count)| self.saving(first, count))
                .fold(radius, i64::max);
        }
        let mut within = Within { radius, found: Vec::new(), visited: 0 };
        self.tree.search(city, &mut within);
        let mut best = None;
        let mut work = within.visited;
        let mut weigh = |candidate: Move| {
            work += 4;
            let gain = self.gain(candidate);
            if gain > best.map_or(0, |(gain, _)| gain) && !self.removes_fixed_edge(candidate) {
                best = Some((gain, candidate));
            }
        };
        for &near in &within.found {
            let other = self.places[near as usize] as usize;
            if self.kind == MoveKind::TwoOpt {
                weigh(Move::Reverse(own, other));
                weigh(Move::Reverse(self.before(own, 1), self.before(other, 1)));
                continue;
            }
            for [end, target] in [[own, other], [other, own]] {
                for (first, count) in self.segments_at(end) {
                    let is_last = first != end;
                    weigh(Move::Shift { first, count, after: target, is_reversed: is_last });
                    let is_reversed = !is_last && count > 1;
                    weigh(Move::Shift { first, count, after: self.before(target, 1), is_reversed });
                }
            }
        }
        self.work_left = self.work_left.saturating_sub(work);
        best
    }

    fn removes_fixed_edge(&self, candidate: Move) -> bool {
        let fixed = self.instance.fixed_edges();
        let is_fixed = |edge: &[u32; 2]| {
            let [a, b] = edge.map(|city| self.tree.labels[city as usize]);
            fixed.binary_search(&[a, b]).or(fixed.binary_search(&[b, a])).is_ok()
        };
        !fixed.is_empty() && self.edges(candidate)[0].iter().any(is_fixed)
    }

    /// The gain of a move, or 0 if it is none that this tour allows.
    fn gain(&self, candidate: Move) -> i64 {
        let cities = self.order.len();
        let is_way_back =
            |place: usize| place == cities - 1 && self.instance.route() != Route::Closed;
        match candidate {
            Move::Reverse(i, j) => {
                if !self.instance.is_symmetric() || is_way_back(i) || is_way_back(j) {
                    return 0;
                }
                let [[a, b], [c, d]] = [i, j].map(|place| self.edge_after(place));
                self.distance([a, b]) + self.distance([c, d])
                    - self.distance([a, c])
                    - self.distance([b, d])
            }
            Move::Shift { first, count, after, is_reversed } => {
                let into = self.before(first, 1);
                let touches_segment = self.before(after, into) <= count;
                let moves_an_end =
                    is_way_back(after) || (is_way_back(cities - 1) && into + count >= cities - 1);
                if touches_segment || moves_an_end || (is_reversed && !self.instance.is_symmetric())
                {
                    return 0;
                }
                let [head, tail] = self.ends(first, count, is_reversed);
                let [c, d] = self.edge_after(after);
                self.saving(first, count) + self.distance([c, d])
                    - self.distance([c, head])
                    - self.distance([tail, d])
            }
        }
    }

    fn ends(&self, first: usize, count: usize, is_reversed: bool) -> [u32; 2] {
        let [head, tail] = [self.at(first), self.at(first + count - 1)];
        if is_reversed { [tail, head] } else { [head, tail] }
    }

    /// The edges that a move removes, and those that it adds.
    fn edges(&self, chosen: Move) -> [Vec<[u32; 2]>; 2] {
        match chosen {
            Move::Reverse(i, j) => {
                let [[a, b], [c, d]] = [i, j].map(|place| self.edge_after(place));
                [vec![[a, b], [c, d]], vec![[a, c], [b, d]]]
            }
            Move::Shift { first, count, after, is_reversed } => {
                let [into, out, target] = [self.before(first, 1), first + count - 1, after]
                    .map(|place| self.edge_after(place));
                let [head, tail] = self.ends(first, count, is_reversed);
                [
                    vec![into, out, target],
                    vec![[into[0], out[1]], [target[0], head], [tail, target[1]]],
                ]
            }
        }
    }

    /// Makes a move, and puts the cities whose edges it changes among the `waiting`.
    fn apply(&mut self, chosen: Move, waiting: &mut VecDeque<u32>) {
        let cities = self.order.len();
        let [removed, _] = self.edges(chosen);
        waiting.extend(removed.as_flattened());
        match chosen {
            Move::Reverse(i, j) => {
                self.order[i.min(j) + 1..=i.max(j)].reverse();
                self.note_places(i.min(j) + 1, i.max(j));
            }
            Move::Shift { mut first, count, mut after, is_reversed } => {
                if first + count > cities {
                    self.order.rotate_right(count);
                    self.note_places(0, cities - 1);
                    [first, after] = [first, after].map(|place| (place + count) % cities);
                }
                if is_reversed {
                    self.order[first..first + count].reverse();
                }
                if first < after {
                    self.order[first..=after].rotate_left(count);
                    self.note_places(first, after);
                } else {
                    self.order[after + 1..first + count].rotate_right(count);
                    self.note_places(after + 1, first + count - 1);
                }
            }
        }
    }

    fn note_places(&mut self, first: usize, last: usize) {
        for place in first..=last {
            self.places[self.order[place] as usize] = place as u32;
        }
        self.work_left = self.work_left.saturating_sub((last + 1 - first) / SHIFTS_PER_WORK);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::metric::Metric;
    use crate::point::Point;

    /// Every order that one move of this kind gives.
    fn neighbors(instance: &Instance, order: &[u32], kind: MoveKind) -> Vec<Vec<u32>> {
        let cities = order.len();
        let is_open = instance.route() != Route::Closed;
        let mut all = Vec::new();
        for turn in 0..if is_open { 1 } else { cities } {
            let mut order = order.to_vec();
            order.rotate_left(turn);
            let end = cities - usize::from(is_open);
            for (from, to) in (1..end).flat_map(|from| (from + 1..=end).map(move |to| (from, to))) {
                let reversed: Vec<u32> = order[from..to].iter().rev().copied().collect();
                let rest = [&order[..from], &order[to..]].concat();
                let put =
                    |part: &[u32], place: usize| [&rest[..place], part, &rest[place..]].concat();
                if kind == MoveKind::TwoOpt {
                    all.extend(instance.is_symmetric().then(|| put(&reversed, from)));
                } else if to - from <= LONGEST_SEGMENT {
                    for place in
                        (1..=rest.len() - usize::from(is_open)).filter(|&place| place != from)
                    {
                        all.push(put(&order[from..to], place));
                        all.extend(instance.is_symmetric().then(|| put(&reversed, place)));
                    }
                }
            }
        }
        all
    }

    proptest! {
        #[test]
        fn the_best_move_is_that_of_brute_force(
            draws in prop::collection::vec((0..40_u32, 0..40_u32), 2..28),
            form in 0..4,
            is_open: bool,
            is_good: bool,
        ) {
            let points = || draws.iter().map(|&(x, y)| Point::new(x.into(), y.into())).collect();
            let instance = match form {
                0 => Instance::from_points(points(), Metric::Euc2d),
                1 => Instance::from_points(points(), Metric::Geo),
                2 => Instance::from_distances(draws.len(), |a, b| f64::from(draws[a].0 * draws[b].0 % 37)),
                _ => Instance::from_distances(draws.len(), |a, b| f64::from(draws[a].0 * draws[b].1 % 37)),
            };
            let route = if is_open { Route::Open { start: None, end: None } } else { Route::Closed };
            let instance = instance.unwrap().with_route(route).unwrap();
            let mut order: Vec<u32> = (0..draws.len() as u32).collect();
            if is_good {
                order.sort_by_key(|&city| (draws[city as usize].0 / 10, draws[city as usize].1));
            }
            let tour = |order: &[u32]| Tour::new(order.to_vec(), draws.len()).unwrap();
            let length = |order: &[u32]| instance.length(&tour(order)).units();
            for kind in [MoveKind::TwoOpt, MoveKind::OrOpt] {
                let gains = neighbors(&instance, &order, kind).into_iter().map(|other| length(&order) - length(&other));
                let missed = missed_moves(&instance, &tour(&order), kind);
                prop_assert_eq!(missed.best_gain.units(), gains.fold(0, i64::max));
                let sum = |edges: &[[u32; 2]]| edges.iter().map(|&[a, b]| instance.distance(a as usize, b as usize).units()).sum::<i64>();
                prop_assert_eq!(missed.best_gain.units(), sum(&missed.removed) - sum(&missed.added));
                prop_assert!(missed.is_complete && (missed.best_gain.units()..=length(&order)).contains(&missed.gain.units()));
            }
        }
    }
}
