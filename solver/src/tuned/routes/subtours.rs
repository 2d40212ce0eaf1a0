//! Depth-first branch and bound on the assignment's subtours (Carpaneto and Toth 1980), cut off
//! after some work as Zhang (1993) does. Where distances have no geometry, the assignment is a few
//! long cycles and nearly as long as a tour, and a local search does not come as close.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::assignment::{Prices, less};
use crate::bound::best_ways_at;
use crate::control::Control;
use crate::geometry::NO_CITY;
use crate::parallel;
use crate::round_trip::RoundTrip;
use crate::tour::inverse;

/// Out of each stop, and into it.
const WAYS: usize = 12;
/// A random permutation has about ln n cycles. Roads give a cycle for every few stops.
const MOST_SUBTOURS: usize = 24;
/// For each stop, how often the search may look at some stop's ways.
const WORK_PER_STOP: usize = 1500;
/// Each level keeps a copy of the assignment.
const MOST_DEPTH: usize = 200;

/// An optimal assignment under some exclusions, and the prices that prove it.
#[derive(Clone)]
struct Node {
    before: Vec<u32>,
    leaving: Vec<i64>,
    entering: Vec<i64>,
    /// The stops whose way in may not change.
    is_fixed: Vec<bool>,
    excluded: Vec<[u32; 2]>,
    /// Above the first assignment's.
    cost: i64,
}

/// Dijkstra's step to a stop: its distance, the stop, and the one from which it is entered.
type Arrival = (i64, u32, u32);

struct Search<'a> {
    /// For each stop: where it may go, and at what cost.
    ways: Vec<Vec<(u32, i64)>>,
    best: Option<Node>,
    work_left: usize,
    control: &'a Control<'a>,
    /// Scratch for each stop, `i64::MAX` between searches.
    distances: Vec<i64>,
}

/// The stops in the order of a tour, if the assignment is complete, has few subtours, and leads to one.
pub(super) fn branch(
    trip: &RoundTrip<'_>,
    assignment: &Prices,
    control: &Control<'_>,
) -> Option<Vec<u32>> {
    let Prices { leaving, entering, before } = assignment;
    if before.contains(&NO_CITY) || subtours(before).len() > MOST_SUBTOURS {
        return None;
    }
    let stops = trip.stops();
    let cheapest = parallel::gather(stops as usize, 64, |stop| {
        let stop = stop as u32;
        let costs = [less(trip.costs_from(stop), entering), less(trip.costs_into(stop), leaving)];
        best_ways_at(stop, WAYS, costs)
    });
    let mut ways = vec![Vec::new(); stops as usize];
    for (_, [from, to]) in cheapest {
        let way = (to, trip.cost(from, to));
        if !ways[from as usize].contains(&way) {
            ways[from as usize].push(way);
        }
    }
    let (stops, [leaving, entering]) = (stops as usize, [leaving, entering].map(Vec::clone));
    let mut search = Search {
        ways,
        best: None,
        work_left: WORK_PER_STOP * stops,
        control,
        distances: vec![i64::MAX; stops],
    };
    search.explore(Node {
        before: before.clone(),
        leaving,
        entering,
        is_fixed: vec![false; stops],
        excluded: Vec::new(),
        cost: 0,
    });
    let mut order = subtours(&search.best?.before).pop()?;
    order.reverse();
    Some(order)
}

/// Each against its direction.
fn subtours(before: &[u32]) -> Vec<Vec<u32>> {
    let (mut is_seen, mut all) = (vec![false; before.len()], Vec::new());
    for first in 0..before.len() as u32 {
        let backwards = std::iter::successors(Some(first), |&stop| Some(before[stop as usize]));
        let cycle: Vec<_> = backwards
            .take_while(|&stop| !std::mem::replace(&mut is_seen[stop as usize], true))
            .collect();
        all.extend((!cycle.is_empty()).then_some(cycle));
    }
    all
}

impl Search<'_> {
    /// The first tour comes soon, and is far shorter than a greedy one, so no deadline prevents it.
    fn is_over(&self) -> bool {
        self.work_left == 0 || (self.best.is_some() && self.control.should_stop())
    }

    /// A tour lacks one of a subtour's ways. The child for each keeps those before it, so that no
    /// two children share a tour.
    fn explore(&mut self, mut node: Node) {
        let mut cycles = subtours(&node.before);
        self.work_left = self.work_left.saturating_sub(node.before.len() / 16);
        if cycles.len() == 1 {
            self.best = Some(node);
            return;
        } else if node.excluded.len() >= MOST_DEPTH {
            return;
        }
        for cycle in &mut cycles {
            cycle.retain(|&stop| !node.is_fixed[stop as usize]);
        }
        let free = cycles.into_iter().min_by_key(Vec::len).unwrap_or_default();
        let mut children = Vec::new();
        for (index, &stop) in free.iter().enumerate() {
            children.extend(
                self.shortest_path(&node, stop).map(|path| (path[path.len() - 1].0, index)),
            );
            node.is_fixed[stop as usize] = true;
        }
        children.sort_unstable();
        for (_, index) in children {
            for (place, &stop) in (0..).zip(&free) {
                node.is_fixed[stop as usize] = place < index;
            }
            let Some(path) = self.shortest_path(&node, free[index]) else { return };
            self.explore(node.after(&path));
        }
    }

    /// The cheapest way to give the predecessor of `goal` another successor and `goal` another
    /// predecessor, unless that is too dear. These are all stops that were reached, the goal last.
    fn shortest_path(&mut self, node: &Node, goal: u32) -> Option<Vec<Arrival>> {
        if self.is_over() {
            return None;
        }
        let limit = self.best.as_ref().map_or(i64::MAX, |best| best.cost - node.cost);
        let (first, mut touched) = (node.before[goal as usize], Vec::new());
        let (mut heap, mut reached) = (BinaryHeap::<Reverse<Arrival>>::new(), Vec::new());
        let (mut from, mut so_far) = (first, 0);
        let is_found = loop {
            self.work_left = self.work_left.saturating_sub(1);
            for &(to, cost) in &self.ways[from as usize] {
                let distance =
                    so_far + cost - node.leaving[from as usize] - node.entering[to as usize];
                if distance < self.distances[to as usize].min(limit)
                    && !node.is_fixed[to as usize]
                    && [from, to] != [first, goal]
                    && !node.excluded.contains(&[from, to])
                {
                    self.distances[to as usize] = distance;
                    touched.push(to);
                    heap.push(Reverse((distance, to, from)));
                }
            }
            let mut nearest = std::iter::from_fn(|| heap.pop());
            let Some(Reverse(arrival)) =
                nearest.find(|Reverse(arrival)| arrival.0 == self.distances[arrival.1 as usize])
            else {
                break false;
            };
            reached.push(arrival);
            if arrival.1 == goal {
                break true;
            }
            (so_far, from) = (arrival.0, node.before[arrival.1 as usize]);
        };
        for stop in touched {
            self.distances[stop as usize] = i64::MAX;
        }
        is_found.then_some(reached)
    }
}

impl Node {
    /// With the assignment changed along a shortest path, and prices under which no way costs below 0.
    fn after(&self, reached: &[Arrival]) -> Self {
        let (mut child, successor) = (self.clone(), inverse(&self.before));
        let (length, goal, _) = reached[reached.len() - 1];
        let first = self.before[goal as usize];
        child.cost += length;
        child.excluded.push([first, goal]);
        child.leaving[first as usize] += length;
        let mut wanted = goal;
        for &(distance, stop, from) in reached.iter().rev() {
            child.entering[stop as usize] -= length - distance;
            child.leaving[self.before[stop as usize] as usize] += length - distance;
            if stop == wanted {
                child.before[stop as usize] = from;
                wanted = successor[from as usize];
            }
        }
        child
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Instance;
    use crate::tour::cycle_edges;

    #[test]
    fn with_all_ways_and_enough_work_it_finds_the_optimum() {
        let (mut rng, control) = (fastrand::Rng::with_seed(1), Control::default());
        for _ in 0..200 {
            let (stops, most) = (rng.usize(4..=10), rng.u32(2..1000));
            let costs: Vec<_> = (0..stops * stops).map(|_| f64::from(rng.u32(..most))).collect();
            let instance =
                Instance::from_distances(stops, |from, to| costs[from * stops + to]).unwrap();
            let trip = RoundTrip::new(&instance);
            let length = |order: Vec<u32>| {
                assert_eq!(order.len(), stops);
                cycle_edges(&order).map(|(from, to)| trip.cost(from, to)).sum::<i64>()
            };
            let found = branch(&trip, &Prices::optimal(&trip, 100, &control), &control);
            assert_eq!(found.map(length), super::super::exactly(&trip).map(length));
        }
    }
}
